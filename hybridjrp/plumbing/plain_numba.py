"""Kernels through Numba's public interface alone: slower, but it assumes nothing of how Numba works inside."""

import pickle
import shutil
from collections.abc import Callable
from pathlib import Path
from types import FunctionType
from typing import Any

import numba
import numpy as np
from numba.extending import overload

from hybridjrp.plumbing.compiled import jitables, stand_ins

OPTIONS: dict[str, Any] = {"error_model": "numpy"}


def entry(function: Any, symbol: str, arguments: tuple[Any, ...], folder: Path | None) -> Callable[..., Any]:
    """The kernel for arguments of these types, kept in Numba's cache under `folder`."""
    register_jitables()
    # Numba's cache would miss a change in a jitable's file. But it goes by name, and the symbol changes with any file.
    renamed = FunctionType(function.__code__, function.__globals__, symbol, closure=function.__closure__)
    renamed.__qualname__ = symbol
    signature = tuple(map(numba.typeof, _widened(arguments)))
    own_folder = str(folder / symbol) if folder else ""
    try:
        dispatcher = _compile(renamed, signature, own_folder)
    except (OSError, EOFError, pickle.UnpicklingError):  # the cache is full or damaged
        shutil.rmtree(own_folder, ignore_errors=True)
        dispatcher = _compile(renamed, signature, "")
    return lambda arguments, words: dispatcher(*_widened(arguments))


def _compile(function: Any, signature: tuple[Any, ...], folder: str) -> Any:
    config: Any = numba.config
    usual, config.CACHE_DIR = config.CACHE_DIR, folder
    try:
        dispatcher: Any = numba.njit(nogil=True, cache=bool(folder), **OPTIONS)(function)
    finally:
        config.CACHE_DIR = usual
    dispatcher.compile(signature)
    return dispatcher


def _widened(value: Any) -> Any:
    """Any integer or flag as a 64-bit integer, as in machine code."""
    if isinstance(value, tuple):
        return tuple.__new__(type(value), map(_widened, value))
    return value if isinstance(value, np.ndarray | float) else np.int64(value)


def register_jitables(**options: Any) -> None:
    """Each only once. Whether it counts references follows from the kernel that calls it, so it serves both kinds."""
    while jitables:
        _register(jitables.pop(), OPTIONS | options)


def _register(jitable: Callable[..., Any], options: Any) -> None:
    stand_in = stand_ins.get(jitable)

    def nothing(*arguments: Any) -> Any:
        return stand_in

    nothing.__qualname__ = f"without_{jitable.__name__}"  # cached code is linked by name

    @overload(jitable, jit_options=options, strict=False)
    def choose(*arguments: Any) -> Callable[..., Any]:
        if jitable in stand_ins and not any(map(_is_extended, arguments)):
            return nothing
        return jitable


def _is_extended(kind: Any) -> bool:
    kind = getattr(kind, "target", kind)  # of a `Reference`
    if not hasattr(kind, "instance_class"):
        return False
    return hasattr(kind.instance_class, "extended") or any(map(_is_extended, getattr(kind, "types", ())))
