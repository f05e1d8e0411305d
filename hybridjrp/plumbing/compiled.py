"""Numba plumbing: how kernels are declared, and their first compilation."""

import os
import pickle
import subprocess
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib import import_module
from typing import Any, TypeVar

import numba
from numba.extending import register_jitable

from hybridjrp.plumbing import children, machine_code
from hybridjrp.plumbing.clock import Clock

F = TypeVar("F", bound=Callable[..., Any])

# Kernels allocate nothing: callers pass in every array. That spares the reference counting (`_nrt`), which would
# otherwise take most of the time of a small function that receives a tuple of arrays.
_OPTIONS: dict[str, Any] = {"no_cfunc_wrapper": True, "error_model": "numpy", "_nrt": False}


def kernel(function: F) -> F:
    """Compile a function that Python calls. It is cached on disk and releases the GIL."""
    dispatcher: Any = numba.njit(nogil=True, **_OPTIONS)(function)
    dispatcher._cache = machine_code.KernelCache(function)  # where `cache=True` would put Numba's own
    return dispatcher


def routine(function: F) -> F:
    """Let kernels call a function. Called from Python, it stays plain Python."""
    return register_jitable(**_OPTIONS)(function)


@cache
def _warm(module: str) -> None:
    import_module(module).warm_up()


def is_cached(module: str) -> bool:
    """Load a module's kernels if they are on disk. Its `warm_up()` must call each of them once."""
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
    tell("Compiling the solver. This happens once and takes up to 20 seconds.")
    with clock.paused():
        # In child processes, compilation uses every core, and Ctrl-C or an early proof can end it.
        compilers = [children.start(__name__, module) for module in missing]
        collectors = [threading.Thread(target=_collect, args=(child,), daemon=True) for child in compilers]
        try:
            for collector in collectors:
                collector.start()
            while any(collector.is_alive() for collector in collectors) and not clock.done:
                time.sleep(0.02)
        finally:
            for child in compilers:
                children.kill(child)
        for module in () if clock.done else missing:
            _warm(module)
    return not clock.done


def _collect(child: "subprocess.Popen[bytes]") -> None:
    """The code comes back through the pipe as well, since the disk may have taken none of it."""
    with suppress(EOFError, pickle.UnpicklingError):
        machine_code.in_memory.update(pickle.loads(child.communicate()[0]))


def main(module: str) -> None:
    """As a child process. The kernels run no faster for the heavier optimisation, which doubles the wait."""
    with os.fdopen(os.dup(1), "wb") as parent:
        os.dup2(2, 1)  # nothing else may write into the pickle
        os.environ |= {"NUMBA_OPT": "2", "NUMBA_LOOP_VECTORIZE": "0"}
        numba.config.reload_config()
        _warm(module)
        pickle.dump(machine_code.in_memory, parent)
