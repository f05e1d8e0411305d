"""No signal loses a plan, and no child process outlives or disturbs its parent."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path
from types import SimpleNamespace

import pytest
from click.testing import CliRunner

import hybridjrp
from hybridjrp.cli import main
from hybridjrp.cli.inputs import Source
from hybridjrp.plumbing import children, signals
from hybridjrp.reporting import files
from hybridjrp.solving import solver
from hybridjrp.solving.watch import Watch
from hybridjrp.studies.generate import generate
from hybridjrp.writing.instances import write_instance

pytestmark = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")

SMALL = str(Path(__file__).parents[2] / "instances" / "small.json")
COMMAND = [sys.executable, "-m", "hybridjrp"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(Path(hybridjrp.__file__).parent.parent))


def handlers():
    return [signal.getsignal(number) for number in signals.STOPS]


def signal_before(monkeypatch, owner, name, number):
    usual = getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *given, **named: signal.raise_signal(number) or usual(*given, **named))


def wait_until(condition):
    patience = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < patience
        time.sleep(0.02)


@pytest.mark.parametrize("number", signals.STOPS)
def test_signals_at_the_start_of_the_solve_and_before_each_file(monkeypatch, number):
    before = handlers()
    signal_before(monkeypatch, solver, "run", number)
    signal_before(monkeypatch, files, "write_report", signal.SIGINT)
    done = CliRunner().invoke(main, ["solve", SMALL, "-o", "r.xlsx", "-o", "r.html", "-o", "r.json"])
    assert done.exit_code == 128 + number and done.stdout.startswith("Annual cost")
    assert done.stderr.split()[-5::2] == ["r.json", "r.html", "r.xlsx"]
    assert json.loads(Path("r.json").read_text())["stopped"] == "interrupted"
    assert handlers() == before


def test_a_signal_while_reading_ends_the_command(monkeypatch):
    signal_before(monkeypatch, Source, "read", signal.SIGTERM)
    done = CliRunner().invoke(main, ["solve", SMALL])
    assert (done.exit_code, done.stderr) == (143, "Interrupted.\n")


def test_an_ignored_signal_stays_ignored(monkeypatch):
    signal_before(monkeypatch, solver, "run", signal.SIGHUP)
    usual = signal.signal(signal.SIGHUP, signal.SIG_IGN)
    try:
        done = CliRunner().invoke(main, ["solve", SMALL])
    finally:
        signal.signal(signal.SIGHUP, usual)
    assert done.exit_code == 0 and "proven optimal" in done.stdout


def test_the_library_takes_ctrl_c_alone_and_gives_it_back():
    before, watch = handlers(), Watch(60, 0, 0)
    with signals.interruptible(watch):
        assert handlers()[1:] == before[1:]
        signal.raise_signal(signal.SIGINT)
    assert watch.stopped == "interrupted" and handlers() == before


@pytest.mark.parametrize(("options", "saved"), [(["-o", "r.json"], "r.json"), ([], "plan-saved-1.json")])
def test_a_closed_terminal_loses_no_plan(options, saved):
    write_instance(generate("freight", 120, 20, seed=1), "hard.json")
    screen, terminal = os.openpty()
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "120"}
    command = [*COMMAND, "solve", "hard.json", *options]
    with subprocess.Popen(command, stdout=terminal, stderr=terminal, env=environment) as process:
        os.close(terminal)
        wait_until(lambda: b"gap" in os.read(screen, 65536))
        os.close(screen)
        wait_until(lambda: process.send_signal(signal.SIGHUP) or process.poll() is not None)
    assert process.returncode == 129
    assert json.loads(Path(saved).read_text())["stopped"] == "interrupted"


def test_neither_the_files_nor_the_exit_wait_for_a_blocked_pipe():
    reading, writing = os.pipe()
    os.set_blocking(writing, False)
    with pytest.raises(BlockingIOError):
        while True:
            os.write(writing, b"x")
    os.set_blocking(writing, True)
    hasty = "from hybridjrp import cli; from hybridjrp.plumbing import signals; signals.PATIENCE = 0.1; cli.main()"
    process = subprocess.Popen([sys.executable, "-c", hasty, "solve", SMALL, "-o", "r.json"], stdout=writing)
    try:
        wait_until(Path("r.json").exists)
        process.terminate()
        assert process.wait(60) == 143
    finally:
        process.kill()
        os.close(reading)
        os.close(writing)


@pytest.fixture
def echo(monkeypatch):
    """A child's module, which says that it has started and then repeats a line."""
    Path("echo.py").write_text("def main():\n    print(flush=True)\n    print(input())\n")
    monkeypatch.syspath_prepend(Path.cwd())


def test_a_child_ignores_ctrl_c_that_reaches_it(echo):
    with children.start("echo") as child:
        child.stdout.readline()
        child.send_signal(signal.SIGINT)
        assert child.communicate(b"alive\n")[0] == b"alive\n"


def test_a_busy_child_leaves_with_a_killed_parent():
    Path("busy.py").write_text("import time\ndef main():\n    print(flush=True)\n    time.sleep(300)\n")
    code = (
        "import sys; sys.path.append('.'); from hybridjrp.plumbing import children;"
        "child = children.start('busy'); child.stdout.readline(); print(child.pid, flush=True); child.wait()"
    )
    with subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE, stderr=subprocess.PIPE) as parent:
        assert int(parent.stdout.readline())
        parent.kill()
        assert parent.communicate(timeout=60)[1] == b""  # the child holds this pipe open until it ends


def test_on_windows_a_child_gets_its_own_process_group(monkeypatch):
    monkeypatch.setattr(children, "_WINDOWS", True)
    monkeypatch.setattr(subprocess, "Popen", lambda command, **options: options)
    assert children.start("echo")["creationflags"] == 0x200


def test_on_windows_a_child_waits_on_its_parents_handle(monkeypatch):
    waited = []
    winapi = SimpleNamespace(
        SYNCHRONIZE=0x100000,
        INFINITE=0xFFFFFFFF,
        OpenProcess=lambda access, inherit, pid: (access, pid),
        WaitForSingleObject=lambda handle, patience: waited.append((handle, patience)),
    )
    monkeypatch.setattr(children, "_WINDOWS", True)
    monkeypatch.setitem(sys.modules, "_winapi", winapi)
    children._wait_for_end(42)
    assert waited == [((0x100000, 42), 0xFFFFFFFF)]
