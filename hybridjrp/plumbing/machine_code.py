"""Keeps kernels' machine code between runs, and loads it. A file that is not exactly right counts as missing."""

import ctypes
import hashlib
import os
import re
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from contextvars import ContextVar
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import llvmlite

from hybridjrp.plumbing.atomic import UnwritableError, replacing
from hybridjrp.plumbing.cache import folders

# These hold no compiled code, and lie above all that does, so nothing of theirs can be compiled in.
NEVER_COMPILED = {"cli", "api.py", "studies", "reporting", "operating", "simulating", "reading", "writing", "editing"}
UNUSED_SECONDS = 30 * 86_400  # after which another version's folder goes

in_memory: dict[str, bytes] = {}  # by file name: what was compiled by or for this process, whether or not it was saved
only_cached = ContextVar("only_cached", default=False)  # raise NotCachedError rather than compile


class NotCachedError(Exception):
    pass


def source_key(package: Path) -> str:
    """Changes with anything that can change the machine code, but for a kernel's argument types and the processor."""
    numba = find_spec("numba")  # its version, without the time that importing it takes
    digest = hashlib.sha256(repr((sys.version, llvmlite.__version__, os.environ.get("NUMBA_BOUNDSCHECK"))).encode())
    with suppress(OSError):
        digest.update(Path(str(numba and numba.origin)).with_name("_version.py").read_bytes())
    for part in sorted(package.iterdir()):
        if part.name not in NEVER_COMPILED and part.name != "__pycache__":
            for path in [part] if part.suffix == ".py" else sorted(part.rglob("*.py")):
                with suppress(OSError):  # such as an editor's lock, which is a dangling link
                    digest.update(path.name.encode() + path.read_bytes())
    return digest.hexdigest()[:16]


KEY = source_key(Path(__file__).parents[1])  # now, while the files are the ones being imported


Entry = Callable[[list[Any]], Any]
_RESULTS: dict[str, Any] = {"float": ctypes.c_double, "int": ctypes.c_int64, "none": ctypes.c_void_p}
_lock = threading.RLock()  # LLVM's engine is not for two threads at once


def entry(function: Callable[..., Any], signature: Any, arguments: tuple[Any, ...], passed: list[Any]) -> Entry:
    """A kernel's machine code for arguments of these types: from the cache, or else compiled now."""
    with _lock:
        llvm, machine, engine, processor = _engine()
        variant = repr((KEY, function.__module__, function.__name__, signature, processor))
        symbol = f"{function.__name__}_{hashlib.sha256(variant.encode()).hexdigest()[:16]}"
        name = f"{symbol}.nbc"
        code = next((each[32:] for each in _copies(name) if each[:32] == _seal(name, each[32:])), None)
        if code is None:
            if only_cached.get():
                raise NotCachedError
            returns, made = import_module(f"{__package__}.compiler").compile_kernel(
                function, arguments, symbol, machine
            )
            _save(name, code := returns.encode() + b"\n" + made)
        kind, _, object_file = code.partition(b"\n")
        if not engine.get_function_address(symbol):
            engine.add_object_file(llvm.ObjectFileRef.from_data(object_file))
            engine.finalize_object()
        prototype = ctypes.CFUNCTYPE(ctypes.c_int32, ctypes.c_void_p, ctypes.c_void_p, *map(type, passed))
        native = prototype(engine.get_function_address(symbol))

    def call(words: list[Any]) -> Any:
        result, exception = _RESULTS[kind.decode()](), ctypes.c_void_p()
        if native(ctypes.byref(result), ctypes.byref(exception), *words) not in (0, -2):  # a value, or None
            raise RuntimeError(f"The kernel {function.__name__} failed. Please report this.")
        return None if kind == b"none" else result.value

    return call


@cache
def _engine() -> tuple[Any, Any, Any, str]:
    """LLVM, set up for this processor as Numba sets it up."""
    import llvmlite.binding as llvm

    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    target, features = llvm.Target.from_triple(llvm.get_process_triple()), ""
    with suppress(RuntimeError):  # some systems do not tell
        features = llvm.get_host_cpu_features().flatten()
    relocation = "static" if target.name.startswith("x86") else "pic" if target.name.startswith("ppc") else "default"
    options = {"cpu": llvm.get_host_cpu_name(), "features": features, "reloc": relocation, "codemodel": "jitdefault"}
    machine, owned = (target.create_target_machine(jit=True, **options) for _ in range(2))
    return llvm, machine, llvm.create_mcjit_compiler(llvm.parse_assembly(""), owned), repr((target.triple, options))


def _save(name: str, code: bytes) -> None:
    in_memory[name] = _seal(name, code) + code
    if folder := _folders()[1]:
        with suppress(OSError, UnwritableError):
            folder.mkdir(parents=True, exist_ok=True)  # the cache may be deleted at any time
            with replacing(folder / name) as scratch:
                scratch.write_bytes(in_memory[name])


def _seal(name: str, code: bytes) -> bytes:
    return hashlib.sha256(name.encode() + code).digest()


def _copies(name: str) -> Iterator[bytes]:
    if name in in_memory:
        yield in_memory[name]
    for folder in _folders()[0]:
        with suppress(OSError):
            yield (folder / name).read_bytes()


@cache
def _folders() -> tuple[list[Path], Path | None]:
    readable, writable = folders(KEY)  # its trial file also dates the folder as used
    if writable:
        with suppress(OSError):
            remove_unused(writable.parent)
    return readable, writable


def remove_unused(root: Path) -> None:
    """Remove the folders of compiled code that no installed version has read or written for a long time."""
    since = time.time() - UNUSED_SECONDS
    for folder in root.iterdir():
        with suppress(OSError):
            old = re.fullmatch("[0-9a-f]{16}", folder.name) and folder.stat().st_mtime < since
            if old and all(file.stat().st_atime < since for file in folder.rglob("*.nbc")):
                import_module("shutil").rmtree(folder)
