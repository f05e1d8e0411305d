"""The cache of compiled code mends itself, and nothing depends on it."""

import os
import random
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from types import SimpleNamespace

import pytest

from hybridjrp.plumbing import cache, compiled, machine_code
from hybridjrp.plumbing.clock import Clock

PACKAGE = Path(compiled.__file__).parents[1]
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX owners")

TINY = """
from hybridjrp.plumbing.compiled import kernel

@kernel
def double(number):
    return 2 * number

def warm_up():
    double(1)
"""


def double(number):
    return 2 * number


def compiles():
    """Whether a new process would have to compile the kernel. Either way, it must work."""
    machine_code.in_memory.clear()
    machine_code.cache_folders.cache_clear()
    assert compiled.kernel(double)(21) == 42
    return bool(machine_code.in_memory)


@pytest.fixture(autouse=True)
def root(tmp_path, monkeypatch):
    (tmp_path / "temp").mkdir()
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.setenv("TMPDIR", str(tmp_path / "temp"))
    monkeypatch.setattr(tempfile, "tempdir", None)
    monkeypatch.setattr(machine_code, "in_memory", {})
    monkeypatch.setattr(compiled, "_passes_self_check", lambda: True)  # or each new cache would start a child
    machine_code.cache_folders.cache_clear()
    yield tmp_path / "cache" / "hybridjrp"
    machine_code.cache_folders.cache_clear()


def flip_a_bit(content):
    at = content.index(b"double", 100)
    return content[:at] + b"e" + content[at + 1 :]


@pytest.mark.parametrize(
    "damage", [lambda _: b"", lambda whole: whole[:-1], lambda whole: random.Random(0).randbytes(999), flip_a_bit]
)
def test_a_damaged_file_is_compiled_again_once(root, damage):
    assert compiles()
    (file,) = root.rglob("double_*.nbc")
    file.write_bytes(damage(file.read_bytes()))
    assert compiles() and not compiles()


def test_each_signature_has_its_own_code():
    assert compiles() and compiled.kernel(double)(0.25) == 0.5 and not compiles()


@posix
def test_an_unwritable_cache_gives_way_to_a_private_folder(tmp_path):
    Path("cache").touch()
    assert compiles() and not compiles()
    (spare,) = (tmp_path / "temp").iterdir()
    assert spare.stat().st_mode & 0o777 == 0o700


@posix
def test_no_home_folder_leaves_nothing_in_the_current_one(monkeypatch):
    monkeypatch.delenv("XDG_CACHE_HOME")
    monkeypatch.setattr(os.path, "expanduser", lambda path: path)
    assert compiles() and not compiles() and os.listdir() == ["temp"]


def test_a_read_only_cache_is_still_read(monkeypatch):
    assert compiles()
    monkeypatch.setattr(cache, "try_writing", lambda folder: os.mkdir(folder))
    assert not compiles() and cache.folders("studies")[1] is None


@posix
@pytest.mark.parametrize("flaw", ["open", "link", "owner"])
def test_a_temporary_folder_that_another_could_have_made_is_not_used(monkeypatch, flaw):
    Path("cache").touch()
    if flaw == "owner":
        monkeypatch.setattr(os, "geteuid", lambda: 54321)
    spare = Path("temp", f"hybridjrp-{os.geteuid()}")
    Path("made").mkdir()
    Path("made").chmod(0o777 if flaw == "open" else 0o700)
    spare.symlink_to(Path("made").resolve()) if flaw == "link" else Path("made").rename(spare)
    assert cache.folders("studies") == ([], None)


@posix
def test_with_nowhere_to_write_the_children_still_do_the_compiling(monkeypatch, tmp_path):
    Path("cache").touch()
    Path("temp", f"hybridjrp-{os.geteuid()}").touch()
    Path("tiny_kernel.py").write_text(TINY)
    monkeypatch.syspath_prepend(tmp_path)
    assert not compiled.is_cached("tiny_kernel")
    assert compiled.load(Clock(60), print, "tiny_kernel") and compiled.is_cached("tiny_kernel")
    assert sys.modules.pop("tiny_kernel").double(4) == 8 and not list(tmp_path.rglob("*.nbc"))


def test_several_processes_fill_one_cache(root):
    Path("tiny_kernel.py").write_text(TINY)
    command = [sys.executable, "-c", "import tiny_kernel; print(tiny_kernel.double(21))"]
    environment = os.environ | {"PYTHONPATH": str(PACKAGE.parent)}
    started = [subprocess.Popen(command, stdout=subprocess.PIPE, env=environment, text=True) for _ in range(3)]
    assert [process.communicate()[0] for process in started] == ["42\n"] * 3
    assert sorted(file.name[:6] for file in root.glob("*/*")) == ["_probe", "_probe", "double"]


def test_the_key_follows_what_is_compiled_in_and_nothing_else(tmp_path, monkeypatch):
    copy = shutil.copytree(PACKAGE, tmp_path / "copy", ignore=shutil.ignore_patterns("__pycache__"))

    def changes_key(name):
        before = machine_code.source_key(copy)
        (copy / name).write_bytes((copy / name).read_bytes() + b"\n")
        return machine_code.source_key(copy) != before

    assert all(map(changes_key, ["domain/cost.py", "solving/choices/records.py", "plumbing/references.py"]))
    assert not any(map(changes_key, ["cli/solving.py", "writing/instances.py", "reporting/files.py"]))
    before = machine_code.source_key(copy)
    monkeypatch.setattr("llvmlite.__version__", "0")
    assert (after := machine_code.source_key(copy)) != before
    (tmp_path / "_version.py").write_text("another Numba")
    monkeypatch.setattr(machine_code, "find_spec", lambda _: SimpleNamespace(origin=tmp_path / "__init__.py"))
    assert machine_code.source_key(copy) != after


def test_what_the_key_leaves_out_declares_no_compiled_code():
    left_out = [
        file for file in PACKAGE.rglob("*.py") if file.relative_to(PACKAGE).parts[0] in machine_code.NEVER_COMPILED
    ]
    assert left_out and not [
        file for file in left_out if re.search(rb"@(compiled\.)?(kernel|jitable)", file.read_bytes())
    ]


def test_only_long_unused_code_is_removed(root):
    recent, old, still_read = "a" * 16, "b" * 16, "c" * 16
    for name in (recent, old, still_read, "studies"):
        (root / name).mkdir(parents=True)
        (root / name / "kernel.nbc").touch()
        if name != still_read:
            os.utime(root / name / "kernel.nbc", (0, 0))
        if name != recent:
            os.utime(root / name, (0, 0))
    assert compiles()
    assert set(os.listdir(root)) == {recent, still_read, "studies", machine_code.KEY}
