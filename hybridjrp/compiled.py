"""Numba plumbing: how kernels are declared, where they are cached, and their first compilation."""

import hashlib
import os
import tempfile
import time
from collections.abc import Callable
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.core import event
from numba.extending import register_jitable

from hybridjrp import children
from hybridjrp.watch import Watch

F = TypeVar("F", bound=Callable[..., Any])

# Kernels allocate nothing: callers pass in every array. That spares the reference counting (`_nrt`), which would
# otherwise take most of the time of a small function that receives a tuple of arrays.
_OPTIONS: dict[str, Any] = {"no_cfunc_wrapper": True, "error_model": "numpy", "_nrt": False}


def kernel(function: F) -> F:
    """Compile a function that Python calls. It is cached on disk and releases the GIL."""
    config: Any = numba.config
    usual, config.CACHE_DIR = config.CACHE_DIR, _cache_folder()
    try:
        return numba.njit(cache=True, nogil=True, **_OPTIONS)(function)
    finally:
        config.CACHE_DIR = usual


def routine(function: F) -> F:
    """Let kernels call a function. Called from Python, it stays plain Python."""
    return register_jitable(**_OPTIONS)(function)


@cache
def _cache_folder() -> str:
    """A folder for this very source: Numba itself would miss a change in a routine that another file calls."""
    digest = hashlib.sha256()
    for path in sorted(Path(__file__).parent.rglob("*.py")):
        if b"hybridjrp.compiled import" in (source := path.read_bytes()) or b"numba" in source:
            digest.update(source)
    home = os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    folder = Path(home, "hybridjrp", digest.hexdigest()[:16])
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return ""  # Numba then looks for a place of its own
    return str(folder)


class _NotCachedError(Exception):
    pass


class _RefuseToCompile(event.Listener):
    def on_start(self, started: event.Event) -> None:
        if started.data["dispatcher"].py_func.__module__.startswith("hybridjrp."):
            raise _NotCachedError

    def on_end(self, ended: event.Event) -> None:
        pass


@cache
def _warm(module: str) -> None:
    import_module(module).warm_up()


def is_cached(module: str) -> bool:
    """Load a module's kernels if they are on disk. Its `warm_up()` must call each of them once."""
    try:
        with event.install_listener("numba:compile", _RefuseToCompile()):
            _warm(module)
    except _NotCachedError:
        return False
    return True


def load(watch: Watch, *modules: str) -> bool:
    """Make the modules' kernels ready, unless the solve ends first. A first compilation is off the clock."""
    missing = [module for module in modules if not is_cached(module)]
    if not missing:
        return True
    watch.notice("Compiling the solver. This happens once and takes up to 20 seconds.", keep=False)
    began, deadline = time.monotonic(), watch.deadline
    watch.deadline = float("inf")
    # In child processes, compilation uses every core, and Ctrl-C or an early proof can end it.
    compilers = [children.start(__name__, module) for module in missing]
    try:
        while any(child.poll() is None for child in compilers) and not watch.done:
            time.sleep(0.02)
    finally:
        for child in compilers:
            children.kill(child)
            child.communicate()
    if not watch.done:
        for module in missing:
            _warm(module)
    pause = time.monotonic() - began
    watch.started, watch.deadline = watch.started + pause, deadline + pause
    return not watch.done


def main(module: str) -> None:
    """As a child process. The kernels run no faster for the heavier optimisation, which doubles the wait."""
    os.environ |= {"NUMBA_OPT": "2", "NUMBA_LOOP_VECTORIZE": "0"}
    numba.config.reload_config()
    _warm(module)
