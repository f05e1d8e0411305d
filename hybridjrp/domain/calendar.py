"""The cycles that groups may have."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from hybridjrp.domain.durations import WHOLE_UNITS, years

SLACK = 1e-9  # rounding in comparisons of intervals and quantities


@dataclass(frozen=True)
class Calendar:
    """The listed cycles, in rising order, and any whole number of the `unit`, such as "1w", if there is one.

    With neither, it allows any cycle.
    """

    listed: tuple[str, ...] = ()
    unit: str | None = None

    @classmethod
    def of(cls, cycles: Iterable[str] | str | None, unit: str | None = None) -> "Calendar":
        if isinstance(cycles, str):
            return cls(unit="1" + WHOLE_UNITS[cycles])
        distinct = {f"{years(duration):.12g}": duration for duration in sorted(cycles or ())}
        return cls(tuple(sorted(distinct.values(), key=years)), unit)

    @cached_property
    def cycles(self) -> list[float]:
        """The listed ones, in years."""
        return [years(duration) for duration in self.listed]

    @cached_property
    def step(self) -> float:
        """The unit in years, or 0."""
        return years(self.unit) if self.unit else 0.0

    @cached_property
    def shortest(self) -> float:
        return min([*self.cycles[:1], self.step or math.inf])

    def at_most(self, interval: float) -> float | None:
        if not (self.listed or self.unit):
            return interval
        interval *= 1 + SLACK
        index = bisect_right(self.cycles, interval)
        found = self.cycles[max(0, index - 1) : index]
        if self.step:
            found.append(_whole_times(self.step, interval))
        return max(found, default=0.0) or None

    def at_least(self, interval: float) -> float | None:
        if not (self.listed or self.unit):
            return interval
        interval *= 1 - SLACK
        index = bisect_left(self.cycles, interval)
        found = self.cycles[index : index + 1]
        if self.step and interval < math.inf:
            found.append(max(1, math.ceil(interval / self.step)) * self.step)
        return min(found, default=None)

    def near(self, interval: float) -> list[float]:
        """The next cycles on either side, or the one that it is."""
        below = self.at_most(interval)
        if below and math.isclose(below, interval):
            return [below]
        return [*filter(None, (below, self.at_least(interval)))]

    def after(self, cycle: float) -> float | None:
        return self.at_least(cycle * (1 + 3 * SLACK))

    def allows(self, cycle: float) -> bool:
        above = bisect_left(self.cycles, cycle)
        listed = any(math.isclose(cycle, each) for each in self.cycles[max(0, above - 1) : above + 1])
        return listed or self._is_whole(cycle) or not (self.listed or self.unit)

    def longest_interval(self, limit: float, nested: bool) -> float | None:
        """The longest time between a line's orders that stays within `limit`."""
        if not (nested and self.generators):
            return self.at_most(limit)
        return max(_whole_times(cycle, limit * (1 + SLACK)) for cycle in self.generators) or None

    def intervals(self, low: float, high: float, nested: bool, most: int) -> list[float] | None:
        """Every time between a line's orders from `low` to `high`, or None if there are more than `most`."""
        low, high = low * (1 - SLACK), high * (1 + SLACK)
        listed, steps = [], self.generators
        if not nested:
            listed = self.cycles[bisect_left(self.cycles, low) : bisect_right(self.cycles, high)]
            steps = [*filter(None, [self.step])]
        if not steps:
            return listed if self.listed else None
        if high - low > most * min(steps):
            return None
        multiples = (
            count * step for step in steps for count in range(max(1, math.ceil(low / step)), int(high / step) + 1)
        )
        found = {round(interval / self.shortest, 9): interval for interval in (*multiples, *listed)}
        return sorted(found.values()) if len(found) <= most else None

    @cached_property
    def generators(self) -> list[float]:
        """A few cycles of which every cycle is a multiple."""
        cycles = [*filter(None, [*self.cycles, self.step])]
        ratios = ((cycle, cycle / self.shortest) for cycle in cycles)
        return sorted(cycles)[:1] + [cycle for cycle, ratio in ratios if abs(ratio - round(ratio)) > SLACK]

    def up_to(self, longest: float) -> list[float]:
        """Every cycle as far as this one."""
        whole = [count * self.step for count in range(1, int(longest * (1 + SLACK) / (self.step or math.inf)) + 1)]
        return sorted({*whole, *(cycle for cycle in self.cycles if cycle <= longest and not self._is_whole(cycle))})

    def name(self, cycle: float) -> str:
        """A cycle of this calendar as a duration."""
        if self.unit and self._is_whole(cycle):
            return f"{round(cycle / self.step)}{self.unit[-1]}"
        return self.listed[bisect_left(self.cycles, cycle * (1 - SLACK))]

    def _is_whole(self, cycle: float) -> bool:
        return bool(self.step) and math.isclose(cycle, round(cycle / self.step) * self.step)


def _whole_times(step: float, limit: float) -> float:
    return math.floor(limit / step) * step if limit < math.inf else limit
