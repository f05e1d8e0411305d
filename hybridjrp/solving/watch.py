"""The clock and record of one solve: the best cost and bound so far, and when to stop."""

import math
import threading
from collections.abc import Callable

from hybridjrp.domain.result import PROOF_GAP, Progress, Snapshot, Stop, share_above
from hybridjrp.messages import Message, Notify, unheard
from hybridjrp.plumbing.clock import Clock
from hybridjrp.solving import tuning


class Watch(Clock):
    """Shared by the threads of a solve. Costs and bounds are whole annual amounts, the price floor included."""

    stopped: Stop | None

    def __init__(
        self,
        time_limit: float,
        gap: float,
        price_floor: float,
        status: Notify = unheard,
        progress: Callable[[Snapshot], None] | None = None,
    ) -> None:
        super().__init__(time_limit)
        self.price_floor = price_floor
        self.cost = math.inf
        self.bound: float | None = None
        self.iteration = 0
        self.history: list[Progress] = []
        self.notices: list[Message] = []
        self.status = status  # tells the user what is going on, which is of no interest afterwards
        self.impatient = False
        self._target = gap
        self._last_gain = 0.0, math.inf  # the time and the gap
        self._expected_by = 0.0
        self._progress = progress
        self._lock = threading.RLock()

    @property
    def gap(self) -> float:
        if self.bound is None or self.cost == math.inf:
            return math.inf
        return share_above(self.cost, self.bound, self.price_floor)

    @property
    def done(self) -> bool:
        if self.impatient:
            seconds, (since, before), gap = self.seconds, self._last_gain, self.gap
            if gap <= self._target and seconds > tuning.QUICK_PROOF:
                self.stop("gap_reached")
            elif gap < before * (1 - tuning.GAIN):
                self._last_gain, self._expected_by = (seconds, gap), 0.0
            elif before < 1 and seconds > max(self._expected_by, since + max(tuning.PATIENT_SECONDS, since)):
                self.stop("converged")
        return super().done

    def expect_gain(self, within: float = 0.0) -> None:
        """Work is under way whose gain comes only at its end, so the wait for one starts anew, and lasts `within`."""
        self._expected_by = max(self._expected_by, self.seconds + within)
        self._last_gain = self.seconds, self._last_gain[1]

    def begin_again(self) -> None:
        """Forget the bound, and the notice of the calendar that it was for."""
        self.bound, self.history = None, []
        self.notices = [each for each in self.notices if each.code != "default-calendar"]
        if self.stopped == "proven":
            self.stopped = None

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

    def notice(self, message: Message) -> None:
        """Tell the user something, now and in the result."""
        self.notices.append(message)
        self.status(message)

    def _record(self) -> None:
        now = Progress(self.seconds, self.cost if self.cost < math.inf else None, self.bound, self.iteration)
        # Keep the history short: a burst of small steps within one generation is one entry.
        if len(self.history) > 2 and self.history[-1].iteration == now.iteration:
            before = self.history[-2]
            if now.seconds < 1.02 * before.seconds and before.iteration == now.iteration:
                self.history.pop()
        self.history.append(now)
        if self._progress and self.bound != math.inf:
            gap = self.gap if self.gap < math.inf else None
            self._progress(Snapshot(now.seconds, now.cost, now.lower_bound, gap))
        # Half the tolerance, so that pricing the plan once more cannot undo the proof.
        if self.gap <= PROOF_GAP / 2 or self.bound == math.inf:  # the latter: there is no plan
            self.stop("proven")
        elif self.gap <= self._target and not self.impatient:
            self.stop("gap_reached")
