"""Requests to stop, and the stretches of work that they must not break into.

A command takes every such signal, with `caught`. At first one raises KeyboardInterrupt; from `hold` on, when there is
something to lose, it only ends the solve. As a library, we take Ctrl-C alone, and only during a solve.
"""

import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from hybridjrp.plumbing.clock import Clock

STOPS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)]
PATIENCE = 5.0  # seconds; `docker stop` waits for 10


@dataclass
class _Command:
    received: int | None = None  # the first signal
    holding: bool = False
    clock: "Clock | None" = None

    def receive(self, number: int, _: object) -> None:
        self.received = self.received or number
        if self.clock:
            self.clock.stop("interrupted")
        elif not self.holding:
            self.holding = True  # a second signal must not break into the tidying up
            raise KeyboardInterrupt


_command: _Command | None = None


@contextmanager
def caught(until_exit: bool = False) -> Iterator[None]:
    """Take the signals for a command. Those that are ignored, as under `nohup`, stay so."""
    global _command
    if not _in_main_thread():
        yield
        return
    usual = {number: handler for number in STOPS if (handler := signal.getsignal(number)) not in (signal.SIG_IGN, None)}
    _command = command = _Command()
    try:
        for number in usual:
            signal.signal(number, command.receive)
        yield
    finally:
        command.holding, _command = True, None
        # While Python shuts down, a signal must not print a traceback, nor a repeated one change the exit status.
        last = signal.SIG_IGN if command.received else signal.SIG_DFL
        for number, handler in usual.items():
            signal.signal(number, last if until_exit else handler)


def hold() -> None:
    """From here to the end of the command, a signal ends the solve and nothing else."""
    if _command:
        _command.holding = True


def received() -> bool:
    return bool(_command and _command.received)


def exit_status() -> int:
    """That of an interrupted command, as shells count it."""
    return 128 + ((_command and _command.received) or signal.SIGINT)


@contextmanager
def interruptible(clock: "Clock") -> Iterator[None]:
    """Turn a signal into a request to stop, so that it cannot land in the middle of keeping or pricing a plan."""
    if not _in_main_thread():
        yield
    elif command := _command:
        outer, command.clock = command.clock, clock
        if command.received:
            clock.stop("interrupted")
        try:
            yield
        finally:
            command.holding |= command.received is not None
            command.clock = outer
    elif signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, lambda *_: clock.stop("interrupted"))
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)
    else:
        yield


@contextmanager
def expendable() -> Iterator[None]:
    """For work that may block for ever, once all is saved: after a signal it gets a few seconds, and then we exit."""
    done = threading.Event()

    def leave() -> None:
        while not received():
            if done.wait(0.1):
                return
        if not done.wait(PATIENCE):
            os._exit(exit_status())

    threading.Thread(target=leave, daemon=True).start()
    try:
        yield
    finally:
        done.set()


def abandon_threads(status: int) -> None:
    """Once all is written and flushed, exit at once if Python would wait for a thread that is in a long step."""
    if any(not thread.daemon and thread is not threading.current_thread() for thread in threading.enumerate()):
        os._exit(status)


def _in_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()
