"""When a piece of work must stop, and why it did."""

import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

GLANCE = 0.02  # seconds between looks at a clock


class Clock:
    """Any thread may read or stop it."""

    def __init__(self, time_limit: float) -> None:
        self.stopped: str | None = None
        self.called_off = False  # by the event of `stopped_by`, rather than by a signal
        self._started = time.monotonic()
        self._deadline = self._started + time_limit
        self._spared_until = 0.0  # on the processor's clock

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._started

    @property
    def remaining(self) -> float:
        spared = self._spared_until and self._spared_until - time.process_time()
        return max(0.0, self._deadline - time.monotonic(), spared)

    @property
    def done(self) -> bool:
        if not self.remaining:
            self.stop("time_limit")
        return self.stopped is not None

    def stop(self, reason: str) -> None:
        """End the work. The first reason stands, but an interruption is always reported."""
        if self.stopped is None or reason == "interrupted":
            self.stopped = reason

    @contextmanager
    def stopped_by(self, event: threading.Event | None) -> Iterator[None]:
        """Stop once the event is set; and in any case at the end, so that no thread outlives an exception."""

        def listen() -> None:
            while event and not ended.is_set():
                if event.wait(GLANCE):
                    self.called_off = True
                    return self.stop("interrupted")

        ended = threading.Event()
        if event and event.is_set():
            listen()
        elif event:
            threading.Thread(target=listen, daemon=True).start()
        try:
            yield
        finally:
            ended.set()
            self.stop("interrupted")

    def keep_back(self, seconds: float) -> None:
        """Bring the time limit forward."""
        self._deadline -= seconds

    def spare(self, seconds: float) -> None:
        """Allow so much more processor time before the time limit can end the work, however busy the machine."""
        self._spared_until = time.process_time() + seconds if seconds else 0.0

    @contextmanager
    def paused(self) -> Iterator[None]:
        began, deadline, self._deadline = time.monotonic(), self._deadline, math.inf
        try:
            yield
        finally:
            pause = time.monotonic() - began
            self._started, self._deadline = self._started + pause, deadline + pause
