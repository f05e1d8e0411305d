"""Keeps kernels' machine code between runs, and calls it. A file that is not exactly right counts as missing."""

import ctypes
import hashlib
import os
import re
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import llvmlite
import numpy as np

from hybridjrp.plumbing.atomic import UnwritableError, replacing
from hybridjrp.plumbing.cache import folders

# These hold no compiled code, and lie above all that does, so nothing of theirs can be compiled in.
NEVER_COMPILED = {"cli", "api.py", "studies", "reporting", "operating", "simulating", "reading", "writing", "editing"}
UNUSED_SECONDS = 30 * 86_400  # after which another version's folder goes

in_memory: dict[str, bytes] = {}  # by symbol: what was compiled by or for this process, whether or not it was saved


def source_key(package: Path) -> str:
    """Changes with anything that can change the machine code, but for a kernel's argument types and the processor."""
    numba = find_spec("numba")  # its version, without the time that importing it takes
    digest = hashlib.sha256(repr((sys.version, llvmlite.__version__, os.environ.get("NUMBA_BOUNDSCHECK"))).encode())
    with suppress(OSError):
        digest.update(Path(str(numba and numba.origin)).with_name("_version.py").read_bytes())
    for part in sorted(package.iterdir()):
        if part.name not in NEVER_COMPILED and part.name != "__pycache__":
            paths = [part] if part.suffix == ".py" else sorted(part.rglob("*.py"))
            for path in paths:
                with suppress(OSError):  # such as an editor's lock, which is a dangling link
                    digest.update(path.name.encode() + path.read_bytes())
    return digest.hexdigest()[:16]


KEY = source_key(Path(__file__).parents[1])  # now, while the files are the ones being imported

_RESULTS: dict[bytes, Any] = {b"float": ctypes.c_double, b"int": ctypes.c_int64, b"none": ctypes.c_void_p}


def add_argument(value: Any, passed: list[Any]) -> Any:
    """Add an argument in Numba's calling convention, and return its type. A named tuple goes by reference."""
    if isinstance(value, float):
        passed.append(ctypes.c_double(value))
        return "float"
    words: list[int] = []
    kind = _lay_out(value, words)
    if isinstance(value, tuple):
        passed.append((ctypes.c_int64 * len(words))(*words))
    else:
        passed += map(ctypes.c_int64, words)
    return kind


def _lay_out(value: Any, words: list[int]) -> Any:
    """Add a value as Numba keeps it in memory, where every part is one word, and return its type."""
    if isinstance(value, np.ndarray):
        if not value.flags.c_contiguous:
            raise TypeError("a kernel takes only contiguous arrays")
        words += 0, 0, value.size, value.itemsize, value.ctypes.data, *value.shape, *value.strides
        return value.dtype, value.ndim
    if isinstance(value, tuple):
        return type(value), *(_lay_out(field, words) for field in value)
    if isinstance(value, float):
        words.append(int.from_bytes(ctypes.c_double(value), sys.byteorder, signed=True))
        return "float"
    words.append(int(value))
    return "int"


def symbol_for(function: Callable[..., Any], *variant: Any) -> str:
    about = repr((KEY, function.__module__, function.__name__, variant))
    return f"{function.__name__}_{hashlib.sha256(about.encode()).hexdigest()[:16]}"


def find(function: Callable[..., Any], signature: Any) -> tuple[str, bytes | None]:
    """The kernel's symbol for these types on this processor, and its code if that is at hand."""
    *_, processor = _engine()
    symbol = symbol_for(function, signature, processor)
    return symbol, read(symbol)


def build(function: Callable[..., Any], arguments: tuple[Any, ...], symbol: str) -> bytes:
    _, machine, _, _ = _engine()
    in_memory[symbol] = import_module(f"{__package__}.compiler").compile_kernel(function, arguments, symbol, machine)
    return in_memory[symbol]


def entry(symbol: str, code: bytes, passed: list[Any]) -> Callable[..., Any]:
    """Load the code, for arguments like those `passed`."""
    llvm, _, engine, _ = _engine()
    kind, _, object_file = code.partition(b"\n")
    if not engine.get_function_address(symbol):
        engine.add_object_file(llvm.ObjectFileRef.from_data(object_file))
        engine.finalize_object()
    if not (address := engine.get_function_address(symbol)):
        raise RuntimeError(f"{symbol} could not be loaded")
    native = ctypes.CFUNCTYPE(ctypes.c_int32, ctypes.c_void_p, ctypes.c_void_p, *map(type, passed))(address)

    def call(arguments: tuple[Any, ...], words: list[Any]) -> Any:
        result, exception = _RESULTS[kind](), ctypes.c_void_p()
        if native(ctypes.byref(result), ctypes.byref(exception), *words) not in (0, -2):  # a value, or None
            raise RuntimeError(f"The kernel {symbol} failed. Please report this.")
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
    relocation = {"x86": "static", "ppc": "pic"}.get(target.name[:3], "default")
    options = {"cpu": llvm.get_host_cpu_name(), "features": features, "reloc": relocation, "codemodel": "jitdefault"}
    machine, owned = (target.create_target_machine(jit=True, **options) for _ in range(2))
    return llvm, machine, llvm.create_mcjit_compiler(llvm.parse_assembly(""), owned), repr((target.triple, options))


def save(codes: dict[str, bytes]) -> None:
    in_memory.update(codes)
    if folder := cache_folders()[1]:
        with suppress(OSError, UnwritableError):
            folder.mkdir(parents=True, exist_ok=True)  # the cache may be deleted at any time
            for symbol, code in codes.items():
                with replacing(folder / f"{symbol}.nbc") as scratch:
                    scratch.write_bytes(_sealed(symbol, code))


def _sealed(symbol: str, code: bytes) -> bytes:
    return hashlib.sha256(symbol.encode() + code).digest() + code


def read(symbol: str) -> bytes | None:
    for folder in cache_folders()[0]:
        with suppress(OSError):
            content = (folder / f"{symbol}.nbc").read_bytes()
            if content == _sealed(symbol, content[32:]):
                return content[32:]
    return in_memory.get(symbol)


@cache
def cache_folders() -> tuple[list[Path], Path | None]:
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
