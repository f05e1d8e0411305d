"""Requests to stop, and the stretches of work that they must not break into."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from hybridjrp.watch import Watch


@contextmanager
def interruptible(watch: Watch) -> Iterator[None]:
    """Turn Ctrl-C into a request to stop, so that it cannot land in the middle of keeping or pricing a plan."""
    if (
        threading.current_thread() is not threading.main_thread()
        or signal.getsignal(signal.SIGINT) is not signal.default_int_handler
    ):
        yield
        return
    signal.signal(signal.SIGINT, lambda *_: watch.stop("interrupted"))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
