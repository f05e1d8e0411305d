"""The clock and record of one solve: the best cost and bound so far, and when to stop."""

import math
import threading
import time
from typing import Protocol

from hybridjrp.result import PROOF_GAP, Progress, Stop, share_above


class Listener(Protocol):
    """Hears of a solve as it runs, possibly from other threads."""

    def notice(self, text: str) -> None: ...

    def progress(self, now: Progress, price_floor: float) -> None: ...


class Watch:
    """Shared by the threads of a solve. Costs and bounds are whole annual amounts, the price floor included."""

    def __init__(self, time_limit: float, gap: float, price_floor: float, listener: Listener | None = None) -> None:
        self.started = time.monotonic()
        self.deadline = self.started + time_limit
        self.price_floor = price_floor
        self.cost = math.inf
        self.bound: float | None = None
        self.iteration = 0
        self.history: list[Progress] = []
        self.notices: list[str] = []
        self.stopped: Stop | None = None
        self._spared_until = 0.0  # on the processor's clock
        self._target = gap
        self._listener = listener
        self._lock = threading.RLock()

    @property
    def seconds(self) -> float:
        return time.monotonic() - self.started

    @property
    def remaining(self) -> float:
        spared = self._spared_until and self._spared_until - time.process_time()
        return max(0.0, self.deadline - time.monotonic(), spared)

    @property
    def done(self) -> bool:
        if not self.remaining:
            self.stop("time_limit")
        return self.stopped is not None

    @property
    def gap(self) -> float:
        if self.bound is None or self.cost == math.inf:
            return math.inf
        return share_above(self.cost, self.bound, self.price_floor)

    def spare(self, seconds: float) -> None:
        """Let the solve use so much more processor time before the time limit can end it, however busy the machine."""
        self._spared_until = time.process_time() + seconds if seconds else 0.0

    def stop(self, reason: Stop) -> None:
        """End the solve. The first reason stands, but an interruption is always reported."""
        if self.stopped is None or reason == "interrupted":
            self.stopped = reason

    def found(self, cost: float) -> None:
        with self._lock:
            if cost < self.cost:
                self.cost = cost
                self._record()

    def proved(self, bound: float) -> None:
        with self._lock:
            if self.bound is None or bound > self.bound:
                self.bound = bound
                self._record()

    def notice(self, text: str, *, keep: bool = True) -> None:
        """Tell the user something; what is kept also goes into the result."""
        if keep:
            self.notices.append(text)
        if self._listener:
            self._listener.notice(text)

    def _record(self) -> None:
        now = Progress(self.seconds, self.cost if self.cost < math.inf else None, self.bound, self.iteration)
        # Keep the history short: a burst of small steps within one generation is one entry.
        if len(self.history) > 2 and self.history[-1].iteration == now.iteration:
            before = self.history[-2]
            if now.seconds < 1.02 * before.seconds and before.iteration == now.iteration:
                self.history.pop()
        self.history.append(now)
        if self._listener:
            self._listener.progress(now, self.price_floor)
        # Half the tolerance, so that pricing the plan once more cannot undo the proof.
        if self.gap <= PROOF_GAP / 2:
            self.stop("proven")
        elif self.gap <= self._target:
            self.stop("gap_reached")
