"""Machine code serves where it can, and plain Numba wherever it cannot."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import hybridjrp
from hybridjrp.plumbing import compiled
from hybridjrp.solving.hybrid.stages import KERNELS
from hybridjrp.solving.solver import warm_up

ROOT = Path(__file__).parents[2]
PAPER_OPTIMUM = 118513.2778

HELPER = """
from hybridjrp.plumbing.compiled import jitable

@jitable
def weight():
    return 2
"""
TINY = """
import numpy as np
from helper import weight
from hybridjrp.plumbing.compiled import kernel

@kernel
def weigh(numbers, more):
    return weight() * numbers[-1] + more

@kernel
def wait(flags):
    while not flags[1]:
        flags[flags[2]] = 1  # the first, but for all that the compiler knows the second, so it reads that each time

def warm_up():
    weigh(np.ones(1), 0)
"""
LOAD = """
import json, sys
import numpy as np
from hybridjrp.plumbing import compiled
from hybridjrp.plumbing.clock import Clock

notes = []
compiled.load(Clock(600), notes.append, *MODULES)
"""
REPORT = """
print(json.dumps([answer, [note.code for note in notes], compiled.why_plain, "numba" in sys.modules]))
"""
WEIGH = "import tiny; answer = tiny.weigh(np.arange(21.0), True)"

# Each stands for a change in Numba or llvmlite, and runs at the start of every process, the children too.
NO_SUCH_CALL = "import llvmlite.binding as llvm; del llvm.ObjectFileRef"
REFUSED_OPTION = "from hybridjrp.plumbing import compiler; compiler._PRIVATE_OPTIONS['_gone'] = True"
LAYOUT = """
import numpy as np
from hybridjrp.plumbing import machine_code
usual = machine_code._lay_out
def lay_out(value, words):
    kind = usual(value, words)
    if isinstance(value, np.ndarray):
        {}
    return kind
machine_code._lay_out = lay_out
"""
WRONG_VALUES = LAYOUT.format("words[-2 * value.ndim - 3] += 1")  # the number of elements
CRASH = LAYOUT.format("words[-2 * value.ndim - 1] = 8")  # the address


@pytest.fixture
def run(tmp_path):
    (tmp_path / "helper.py").write_text(HELPER)
    (tmp_path / "tiny.py").write_text(TINY)

    def run(work=WEIGH, modules=("tiny",), sabotage="", **variables):
        (tmp_path / "sitecustomize.py").write_text(sabotage)
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache"), "HYBRIDJRP_PLAIN_NUMBA": ""}
        environment |= {"PYTHONPATH": f"{tmp_path}{os.pathsep}{ROOT}", "PYTHONDONTWRITEBYTECODE": "1"}
        script = f"MODULES = {modules!r}{LOAD}{work}{REPORT}"
        command = [sys.executable, "-c", script]
        done = subprocess.run(command, cwd=tmp_path, env=environment | variables, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)

    return run


def test_a_warm_start_needs_no_numba_unless_its_code_cannot_be_loaded(run):
    assert run() == [41, ["compiling", "compiled-part"], "", False]
    assert run() == [41, [], "", False]
    answer, codes, why, _ = run(sabotage=NO_SUCH_CALL)
    assert (answer, codes) == (41, ["plain-numba", "compiled-part"]) and "ObjectFileRef" in why


def test_no_kernel_of_the_solver_falls_back():
    warm_up(extended=True)
    assert not compiled.why_plain or os.environ.get(compiled.SWITCH)


@pytest.mark.parametrize(
    ("sabotage", "reason"), [(REFUSED_OPTION, "_gone"), (WRONG_VALUES, "wrong values")], ids=["option", "layout"]
)
def test_a_failed_self_check_falls_back(run, sabotage, reason):
    answer, codes, why, _ = run(sabotage=sabotage)
    assert answer == 41 and "plain-numba" in codes and reason in why


def test_a_kernel_that_was_never_loaded_is_checked_first_too(run):
    answer, _, why, _ = run(modules=(), sabotage=CRASH)
    assert answer == 41 and why


def test_plain_numba_keeps_its_code_but_never_stale_or_damaged_code(run, tmp_path):
    forced = {"HYBRIDJRP_PLAIN_NUMBA": "1"}
    assert run(**forced)[:2] == [41, ["plain-numba", "compiled-part"]]
    (index,) = (tmp_path / "cache" / "hybridjrp").rglob("*.nbi")
    index.write_bytes(index.read_bytes()[:5])
    assert run(**forced)[:2] == [41, ["plain-numba"]] and not index.exists()
    run(**forced)
    # Numba alone would miss this edit. In the package it changes the key.
    (tmp_path / "helper.py").write_text(HELPER.replace("2", "3"))
    edited = "from hybridjrp.plumbing import machine_code as code; code.cache_folders(); code.KEY = 'edited'"
    assert index.exists() and run(sabotage=edited, **forced)[0] == 61


def test_plain_numba_releases_the_gil(run):
    work = """
import threading, time, tiny
flags = np.zeros(4, np.int64)
threading.Thread(target=tiny.wait, args=(flags,)).start()
while not flags[0]:
    time.sleep(0.01)
flags[1] = answer = 1
"""
    stop_if_stuck = "import faulthandler; faulthandler.dump_traceback_later(300, exit=True)"
    assert run(work, modules=(), sabotage=stop_if_stuck, HYBRIDJRP_PLAIN_NUMBA="1")[0] == 1


def test_after_a_crash_plain_numba_proves_the_papers_optimum_with_the_same_figures(run):
    small = str(ROOT / "instances" / "small.json")
    work = f"""
import hybridjrp
found = hybridjrp.solve(hybridjrp.read({small!r}), "ide", warm_start="none", iterations=3, time_limit=600)
proven = hybridjrp.bound(hybridjrp.read({small!r}), time_limit=600)
answer = found.cost, proven.status, proven.cost
"""
    (found, status, cost), codes, why, _ = run(work, KERNELS, sabotage=CRASH)
    assert "plain-numba" in codes and why
    assert (status, cost) == ("optimal", pytest.approx(PAPER_OPTIMUM, abs=1e-4))
    assert found == hybridjrp.solve(hybridjrp.read(small), "ide", warm_start="none", iterations=3, time_limit=600).cost
