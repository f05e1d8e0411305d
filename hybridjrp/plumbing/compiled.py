"""Kernels: how they are declared and called, and their first compilation.

Numba compiles them, once. Running them takes only their machine code, so a later run never imports Numba, which
would take longer than most solves.
"""

import ctypes
import os
import pickle
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING, Any, TypeVar, cast

import numpy as np

from hybridjrp.plumbing import machine_code
from hybridjrp.plumbing.clock import Clock

if TYPE_CHECKING:
    from subprocess import Popen

F = TypeVar("F", bound=Callable[..., Any])

jitables: list[Callable[..., Any]] = []
stand_ins: dict[Callable[..., Any], Any] = {}


def jitable(function: F) -> F:
    """Let kernels call a function. Called from Python, it stays plain Python."""
    jitables.append(function)
    return function


def extension(stand_in: Any = 0.0) -> Callable[[F], F]:
    """A jitable that only some data needs: that which comes in a named tuple whose class is marked `extended`.

    For other data, kernels are compiled without it, which takes half the time. A call then does nothing, and returns
    the stand-in.
    """

    def declare(function: F) -> F:
        stand_ins[function] = stand_in
        return jitable(function)

    return declare


def kernel(function: F) -> F:
    """Compile a function that Python calls. It releases the GIL, and allocates nothing: callers pass in every array.

    It takes integers, floats, contiguous arrays and named tuples of those, and returns a number or nothing.
    """
    return cast(F, _Kernel(function))


def plain(function: F) -> F:
    """A kernel as plain Python unless it is already loaded, for work too small to be worth a first compilation."""
    own = cast(_Kernel, function)

    def call(*arguments: Any) -> Any:
        loaded = tuple(_pass(argument, []) for argument in arguments) in own.entries
        return (own if loaded else own.function)(*arguments)

    return cast(F, call)


class _Kernel:
    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function
        self.entries: dict[Any, machine_code.Entry] = {}

    def __call__(self, *arguments: Any) -> Any:
        passed: list[Any] = []
        signature = tuple(_pass(argument, passed) for argument in arguments)
        if not (entry := self.entries.get(signature)):
            entry = self.entries[signature] = machine_code.entry(self.function, signature, arguments, passed)
        return entry(passed)


def _pass(value: Any, passed: list[Any]) -> Any:
    """Add an argument in Numba's calling convention, and return its type. A named tuple goes by reference."""
    if isinstance(value, float):
        passed.append(ctypes.c_double(value))
        return "float"
    words: list[int] = []
    kind = _lay_out(value, words)
    passed += [(ctypes.c_int64 * len(words))(*words)] if isinstance(value, tuple) else map(ctypes.c_int64, words)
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


@cache
def _warm(module: str) -> None:
    name, _, variant = module.partition(":")
    import_module(name).warm_up(**{variant: True} if variant else {})


def is_cached(module: str) -> bool:
    """Load a module's kernels if they are on disk. Its `warm_up()` must call each of them once.

    "module:extended" stands for `warm_up(extended=True)`.
    """
    before = machine_code.only_cached.set(True)
    try:
        _warm(module)
    except machine_code.NotCachedError:
        return False
    finally:
        machine_code.only_cached.reset(before)
    return True


def load(clock: Clock, tell: Callable[[str], None], *modules: str) -> bool:
    """Make the modules' kernels ready, unless the clock stops first. A first compilation is off the clock."""
    missing = [module for module in modules if not is_cached(module)]
    if not missing:
        return True
    from hybridjrp.plumbing import children

    what, seconds = ("the solver for these terms", 20) if ":" in missing[0] else ("the solver", 10)
    tell(f"Compiling {what}. This happens once, and takes about {seconds} seconds on two free cores.")
    with clock.paused():
        # In child processes, compilation uses several cores, and Ctrl-C can end it.
        began, compilers = time.monotonic(), [children.start(__name__, module) for module in missing]
        collectors = [threading.Thread(target=_collect, args=(child,), daemon=True) for child in compilers]
        try:
            for collector in collectors:
                collector.start()
            told = 0
            while told < len(missing) and not clock.done:
                time.sleep(0.02)
                if (ended := sum(not collector.is_alive() for collector in collectors)) > told:
                    told = ended
                    tell(f"Compiled {told} of {len(missing)} parts in {time.monotonic() - began:.0f} s.")
        finally:
            for child in compilers:
                children.kill(child)
        for module in () if clock.done else missing:
            _warm(module)
    return not clock.done


def _collect(child: "Popen[bytes]") -> None:
    """The code comes back through the pipe as well, since the disk may have taken none of it."""
    with suppress(EOFError, pickle.UnpicklingError):
        machine_code.in_memory.update(pickle.loads(child.communicate()[0]))


def main(module: str) -> None:
    """As a child process. Numba would optimise each jitable again in every caller; `compiler` does it once."""
    with os.fdopen(os.dup(1), "wb") as parent:
        os.dup2(2, 1)  # nothing else may write into the pickle
        os.environ |= {"NUMBA_OPT": "0", "NUMBA_LOOP_VECTORIZE": "0"}
        _warm(module)
        pickle.dump(machine_code.in_memory, parent)
    os._exit(0)
