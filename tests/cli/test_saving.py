"""Outputs that cannot be written cost no result, and those that can keep their permissions."""

import errno
import json
import os
import shutil
import stat
import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import pytest
from click.testing import CliRunner
from shop import INSTANCE, PLAN

from hybridjrp import InputError, read, read_plan, write
from hybridjrp.cli import main
from hybridjrp.solving import solver
from hybridjrp.writing.instances import write_instance

EVALUATE = ("evaluate", "shop.json", "plan.json", "-q")
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions")


def run(*arguments):
    return CliRunner().invoke(main, arguments, catch_exceptions=False)


@pytest.fixture(autouse=True)
def shop(tmp_path, monkeypatch):
    for name in ("work", "home", "temp"):
        (tmp_path / name).mkdir()
    monkeypatch.chdir(tmp_path / "work")
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "temp"))
    write_instance(INSTANCE, "shop.json")
    write(INSTANCE, PLAN, "plan.json")


def lock(monkeypatch, path):
    """Windows' rule for a file that is open in Excel: it cannot be opened to write, moved or replaced."""

    def guarded(usual):
        def call(*given, **named):
            if any(isinstance(each, str | Path) and Path(each).resolve() == Path(path).resolve() for each in given):
                raise PermissionError(errno.EACCES, "Permission denied")
            return usual(*given, **named)

        return call

    for name in ("open", "replace"):
        monkeypatch.setattr(os, name, guarded(getattr(os, name)))


def fill(monkeypatch, *folders):
    home = Path.cwd().with_name("home")
    monkeypatch.setattr(Path, "home", lambda: home)
    usual = Path.open

    def refusing(path, mode="r", *given, **named):
        if "w" in mode and any(path.resolve().is_relative_to(folder) for folder in folders):
            raise OSError(errno.ENOSPC, "No space left on device")
        return usual(path, mode, *given, **named)

    monkeypatch.setattr(Path, "open", refusing)


def test_a_locked_workbook_is_warned_of_and_saved_beside_it(monkeypatch):
    for name in ("r.xlsx", "r-saved-1.xlsx"):
        Path(name).write_text("as it was")
    lock(monkeypatch, "r.xlsx")
    done = run(*EVALUATE, "-o", "r.xlsx", "-o", "r.html")
    warning, error = done.stderr.splitlines()
    assert done.exit_code == 2 and "close it there" in warning and "Saved as r-saved-2.xlsx" in error
    assert read_plan("r-saved-2.xlsx", INSTANCE).groups
    assert Path("r.xlsx").read_text() == Path("r-saved-1.xlsx").read_text() == "as it was"
    assert len(os.listdir()) == 6


def test_a_folder_that_goes_during_the_solve(monkeypatch):
    Path("out").mkdir()
    solve = solver.run
    monkeypatch.setattr(solver, "run", lambda *given, **named: shutil.rmtree("out") or solve(*given, **named))
    done = run("solve", "shop.json", "--iterations", "1", "-o", "out/r.json", "--json", "-q")
    assert done.exit_code == 2 and str(Path("r-saved-1.json").resolve()) in done.stderr
    assert Path("r-saved-1.json").read_text() == done.stdout


@pytest.mark.parametrize(("full", "place"), [(["work"], "home"), (["work", "home"], "temp")])
def test_a_full_disk_sends_the_file_elsewhere(monkeypatch, tmp_path, full, place):
    fill(monkeypatch, *(tmp_path / name for name in full))
    done = run(*EVALUATE, "-o", "r.csv")
    (saved,) = tmp_path.rglob("*.csv")
    assert done.exit_code == 2 and "Make room" in done.stderr and str(saved) in done.stderr
    assert saved.is_relative_to(tmp_path / place) and "bolts" in saved.read_text()


def test_with_no_room_anywhere_the_whole_plan_is_printed(monkeypatch, tmp_path):
    monkeypatch.setattr("hybridjrp.cli.terminal.summary.print_summary", lambda report, full, **_: print(f"{full=}"))
    before = set(tmp_path.rglob("*"))
    fill(monkeypatch, tmp_path)
    done = run(*EVALUATE, "-o", "r.csv")
    assert (done.exit_code, done.stdout) == (2, "full=True\n") and "r.csv: cannot write" in done.stderr
    assert set(tmp_path.rglob("*")) == before


@pytest.mark.parametrize(("other", "holder"), [((), "r-saved-1.json"), (("-o", "r.csv"), "r.csv")])
def test_a_format_that_cannot_be_built_costs_nothing_else(monkeypatch, other, holder):
    monkeypatch.setattr("hybridjrp.operating.schedule.schedule_for", lambda *_: 1 / 0)
    done = run(*EVALUATE, "--horizon", "1m", "-o", "r.xlsx", *other)
    assert done.exit_code == 2 and "r.xlsx: could not build" in done.stderr
    assert set(os.listdir()) == {"shop.json", "plan.json", holder} and read_plan(holder, INSTANCE).groups


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_standard_output_on_a_full_disk():
    environment = os.environ | {"PYTHONPATH": str(Path(solver.__file__).parents[2])}
    with open("/dev/full", "w") as full:
        command = [sys.executable, "-m", "hybridjrp", *EVALUATE, "--json"]
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True, env=environment)
    assert done.returncode == 2 and len(done.stderr.splitlines()) == 2
    assert json.loads(Path("plan-saved-1.json").read_text())["feasible"]


def test_a_denied_folder_is_tried_once_whatever_the_system_claims(monkeypatch):
    tries = []

    def deny(path, *given, **named):
        tries.append(path)
        raise PermissionError(errno.EACCES, "Permission denied")

    monkeypatch.setattr(Path, "write_bytes", deny)
    monkeypatch.setattr(os, "mkdir", deny)
    monkeypatch.setattr(tempfile, "_os", None)  # on Windows it would go on trying
    done = run(*EVALUATE, "-o", "r.csv")
    assert (done.exit_code, done.stdout) == (2, "") and "Permission denied" in done.stderr
    with pytest.raises(InputError, match="tables: cannot write this folder"):
        write_instance(INSTANCE, "tables")
    assert len(tries) == 2


@posix
@pytest.mark.parametrize(("target", "file"), [("a.xlsx",) * 2, ("a.json",) * 2, ("tables", "tables/items.csv")])
def test_permissions_follow_the_umask_and_then_stay(target, file):
    usual = os.umask(0o027)
    try:
        write_instance(INSTANCE, target)
    finally:
        os.umask(usual)
    assert stat.S_IMODE(os.stat(file).st_mode) == 0o640
    group = 4321 if os.geteuid() == 0 else os.getgroups()[-1]
    os.chown(file, -1, group)
    os.chmod(file, 0o660)
    write_instance(INSTANCE, target)
    assert (stat.S_IMODE(os.stat(file).st_mode), os.stat(file).st_gid) == (0o660, group)


@pytest.mark.parametrize("table", ["conflicts", "offers", "suppliers"])
def test_one_locked_table_leaves_the_whole_folder_as_it_was(monkeypatch, table):
    write_instance(replace(INSTANCE, conflicts=(), name="old"), "tables")
    before = {path: path.read_bytes() for path in Path("tables").iterdir()}
    lock(monkeypatch, f"tables/{table}.csv")
    done = run("convert", "shop.json", "tables")
    assert done.exit_code == 2 and "Saved as tables-saved-1" in done.stderr
    assert {path: path.read_bytes() for path in Path("tables").iterdir()} == before
    assert read("tables-saved-1") == read("shop.json")
