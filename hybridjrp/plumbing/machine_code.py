"""Keeps compiled kernels between runs, in the place of Numba's own cache.

Numba's trusts its files, so that a damaged one raises or crashes; it fails where it cannot write; and it misses a
change in any file but the kernel's own. Here a file that is not exactly right is just missing.
"""

import hashlib
import os
import pickle
import re
import shutil
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core import caching, compiler, serialize

from hybridjrp.plumbing.atomic import UnwritableError, replacing
from hybridjrp.plumbing.cache import folders

# These hold no compiled code, and lie above all that does, so nothing of theirs can be compiled in.
NEVER_COMPILED = {"cli", "api.py", "studies", "reporting", "operating", "reading", "writing"}
UNUSED_SECONDS = 30 * 86_400  # after which another version's folder goes

in_memory: dict[str, bytes] = {}  # by file name: what was compiled by or for this process, whether or not it was saved
only_cached = ContextVar("only_cached", default=False)  # raise NotCachedError rather than compile


class NotCachedError(Exception):
    pass


def source_key(package: Path) -> str:
    """Changes with anything that can change the machine code, but for a kernel's argument types and the processor."""
    tools = sys.version, numba.__version__, llvmlite.__version__, np.__version__, os.environ.get("NUMBA_BOUNDSCHECK")
    digest = hashlib.sha256(repr(tools).encode())
    for part in sorted(package.iterdir()):
        if part.name not in NEVER_COMPILED and part.name != "__pycache__":
            for path in [part] if part.suffix == ".py" else sorted(part.rglob("*.py")):
                with suppress(OSError):  # such as an editor's lock, which is a dangling link
                    digest.update(path.name.encode() + path.read_bytes())
    return digest.hexdigest()[:16]


KEY = source_key(Path(__file__).parents[1])  # now, while the files are the ones being imported


class KernelCache(caching.NullCache):
    """A file for each kernel, signature and processor. With no index, processes cannot undo each other's work."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._name = f"{function.__module__}.{function.__name__}"

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        target_context.refresh()
        name = self._file_name(sig, target_context.codegen())
        for content in _copies(name):
            seal, code = content[:32], content[32:]
            if seal == _seal(name, code):
                with suppress(Exception):  # whatever is wrong with it, compiling again mends it
                    return compiler.CompileResult._rebuild(target_context, *pickle.loads(code))
        if only_cached.get():
            raise NotCachedError
        return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        if cres.library.has_dynamic_globals:  # addresses, which hold in this process alone
            return
        name, code = self._file_name(sig, cres.codegen), serialize.dumps(cres._reduce())
        in_memory[name] = _seal(name, code) + code
        if folder := _folders()[1]:
            with suppress(OSError, UnwritableError):
                folder.mkdir(parents=True, exist_ok=True)  # the cache may be deleted at any time
                with replacing(folder / name) as scratch:
                    scratch.write_bytes(in_memory[name])

    def _file_name(self, sig: Any, codegen: Any) -> str:
        variant = repr((KEY, self._name, [str(argument) for argument in sig], codegen.magic_tuple()))
        return f"{self._name.rpartition('.')[2]}-{hashlib.sha256(variant.encode()).hexdigest()[:16]}.nbc"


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
                shutil.rmtree(folder)
