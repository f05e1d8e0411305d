"""The cycles that a plan may use, for trying out changes to it."""

import math
from bisect import bisect_left
from collections.abc import Sequence

from hybridjrp.domain.durations import WHOLE_UNITS, years


class Cycles:
    def __init__(self, calendar: tuple[str, ...] | str | None) -> None:
        self.unit = years("1" + WHOLE_UNITS[calendar]) if isinstance(calendar, str) else None
        self.listed = [] if isinstance(calendar, str) else sorted(map(years, calendar or ()))

    def near(self, cycle: float) -> Sequence[float]:
        """The next allowed ones on either side."""
        if self.unit:
            return [self.unit * max(1, int(cycle / self.unit)), self.unit * max(1, math.ceil(cycle / self.unit))]
        above = bisect_left(self.listed, cycle)
        return self.listed[max(0, above - 1) : above + 1] or [cycle]
