"""Kernels: how they are declared and called, and their first compilation.

Numba compiles them, once. Running them takes only their machine code, so a later run never imports Numba, which
would take longer than most solves. That rests on Numba's insides, so `self_check` must pass in a child process before
any code is kept. Wherever this fails, `plain_numba` takes over.
"""

import os
import pickle
import threading
import time
from collections.abc import Callable
from contextvars import ContextVar
from functools import cache
from importlib import import_module
from typing import Any, TypeVar, cast

from hybridjrp.messages import Note, Notify, unheard
from hybridjrp.plumbing import machine_code
from hybridjrp.plumbing.clock import GLANCE, Clock

F = TypeVar("F", bound=Callable[..., Any])

SWITCH = "HYBRIDJRP_PLAIN_NUMBA"
_SELF_CHECK = f"{__package__}.self_check"

# Why this process uses plain Numba, or nothing. It is never saved, since the cause may pass.
why_plain = f"{SWITCH} is set" if os.environ.get(SWITCH, "") not in ("", "0") else ""
_in_child = False
_only_cached = ContextVar("only_cached", default=False)  # raise _NotCachedError rather than compile
_lock = threading.RLock()  # LLVM's engine is not for two threads at once

jitables: list[Callable[..., Any]] = []  # those that Numba has not been told of yet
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
        loaded = tuple(machine_code.add_argument(argument, []) for argument in arguments) in own.entries
        return own(*arguments) if loaded else own.function(*arguments)

    return cast(F, call)


class _NotCachedError(Exception):
    pass


class _Kernel:
    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function
        self.entries: dict[Any, Callable[..., Any]] = {}

    def __call__(self, *arguments: Any) -> Any:
        passed: list[Any] = []
        signature = tuple(machine_code.add_argument(argument, passed) for argument in arguments)
        if not (entry := self.entries.get(signature)):
            with _lock:
                entry = self._machine_code(signature, arguments, passed) or self._plain_numba(signature, arguments)
                self.entries[signature] = entry
        return entry(arguments, passed)

    def _machine_code(self, signature: Any, arguments: tuple[Any, ...], passed: list[Any]) -> Callable[..., Any] | None:
        global why_plain
        if why_plain:
            return None
        try:
            symbol, code = machine_code.find(self.function, signature)
            if not code and not _only_cached.get() and _passes_self_check():
                code = machine_code.build(self.function, arguments, symbol)
                if not _in_child:
                    machine_code.save({symbol: code})
            return machine_code.entry(symbol, code, passed) if code else None
        except Exception as error:
            if _in_child:
                raise
            why_plain = _in_a_line(error)
            return None

    def _plain_numba(self, signature: Any, arguments: tuple[Any, ...]) -> Callable[..., Any]:
        if _only_cached.get():  # Numba cannot be asked to load without compiling
            raise _NotCachedError
        symbol, folder = machine_code.symbol_for(self.function, signature), machine_code.cache_folders()[1]
        return import_module(f"{__package__}.plain_numba").entry(self.function, symbol, arguments, folder)


def _passes_self_check() -> bool:
    """Its code is in the cache only if it has passed before."""
    if not _in_child and not is_cached(_SELF_CHECK):
        _compile([_SELF_CHECK], Clock(float("inf")), unheard)
    return not why_plain


def _in_a_line(error: Exception) -> str:
    return f"{type(error).__name__}: {error}".splitlines()[0][:200]


@cache
def _warm(module: str) -> None:
    name, _, variant = module.partition(":")
    import_module(name).warm_up(**dict.fromkeys(variant.split(), True))


def is_cached(module: str) -> bool:
    """Load a module's kernels if they are on disk. Its `warm_up()` must call each of them once.

    "module:extended" stands for `warm_up(extended=True)`.
    """
    before = _only_cached.set(True)
    try:
        _warm(module)
    except _NotCachedError:
        return False
    finally:
        _only_cached.reset(before)
    return True


def load(clock: Clock, tell: Notify, *modules: str) -> bool:
    """Make the modules' kernels ready, unless the clock stops first. A first compilation is off the clock."""
    missing = [module for module in modules if not is_cached(module)]
    if not missing:
        return True
    with clock.paused():
        if not why_plain:
            what, seconds = ("the solver for these terms", 20) if ":" in missing[0] else ("the solver", 10)
            text = f"Compiling {what}. This happens once, and takes about {seconds} seconds on two free cores."
            tell(Note("compiling", text))
            _compile(missing, clock, tell)
        if why_plain and not clock.done:
            cost = "It counts references to every array at every call, so it compiles and searches far more slowly."
            tell(Note("plain-numba", f"Using plain Numba ({why_plain}). {cost}"))
            if machine_code.cache_folders()[1]:  # the children's work comes back only through Numba's cache
                _compile([module for module in missing if machine_code.read(_receipt(module)) is None], clock, tell)
        for module in missing:
            if not clock.done:
                _warm(module)
    return not clock.done


def _compile(modules: list[str], clock: Clock, tell: Notify) -> None:
    """In child processes, compilation uses several cores, Ctrl-C can end it, and a crash does no harm."""
    global why_plain
    from concurrent.futures import ThreadPoolExecutor, wait

    from hybridjrp.plumbing import children

    began, compilers = time.monotonic(), [children.start(__name__, module, why_plain) for module in modules]
    with ThreadPoolExecutor(len(modules) or 1) as readers:
        try:
            running = {readers.submit(child.communicate): child for child in compilers}
            while running and not clock.done:
                for ended in wait(running, GLANCE).done:
                    status, (output, _) = running.pop(ended).returncode, ended.result()
                    answer = f"the compiler ended with status {status}"
                    if output and not status:
                        answer = pickle.loads(output)
                    if isinstance(answer, str):
                        why_plain = why_plain or answer
                        return
                    machine_code.save(answer)
                    parts = f"{len(modules) - len(running)} of {len(modules)} parts"
                    tell(Note("compiled-part", f"Compiled {parts} in {time.monotonic() - began:.0f} s."))
        finally:
            for child in compilers:
                children.kill(child)


def _receipt(module: str) -> str:
    """The name of an empty entry in the cache, which says that Numba's own cache has the module's kernels."""
    return "plain-" + module.replace(":", "-")


def main(module: str, reason: str) -> None:
    """As a child process: answer with the code, once all of it has run, or else with what went wrong."""
    global why_plain, _in_child
    why_plain, _in_child = reason, True
    with os.fdopen(os.dup(1), "wb") as parent:
        os.dup2(2, 1)  # nothing else may write into the pickle
        try:
            if why_plain:
                machine_code.in_memory[_receipt(module)] = b""
            else:
                # Numba would optimise each jitable again in every caller; `compiler` does it once.
                os.environ |= {"NUMBA_OPT": "0", "NUMBA_LOOP_VECTORIZE": "0"}
                _warm(_SELF_CHECK)
            _warm(module)
            pickle.dump(machine_code.in_memory, parent)
        except Exception as error:
            pickle.dump(_in_a_line(error), parent)
    os._exit(0)
