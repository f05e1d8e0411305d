"""The cycles that groups may have."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from hybridjrp.durations import WHOLE_UNITS, years

SLACK = 1e-9  # rounding in comparisons of intervals and quantities


@dataclass(frozen=True)
class Calendar:
    """Listed cycles in rising order; or, if `whole` is "weeks" or "days", any whole number of those."""

    listed: tuple[str, ...] = ()
    whole: str | None = None

    @classmethod
    def of(cls, cycles: Iterable[str] | str) -> "Calendar":
        if isinstance(cycles, str):
            return cls(whole=cycles)
        distinct = {round(years(duration), 12): duration for duration in cycles}
        return cls(listed=tuple(distinct[length] for length in sorted(distinct)))

    @cached_property
    def cycles(self) -> list[float]:
        return [years(duration) for duration in self.listed]

    @cached_property
    def shortest(self) -> float:
        return years("1" + WHOLE_UNITS[self.whole]) if self.whole else self.cycles[0]

    def at_most(self, interval: float) -> float | None:
        interval *= 1 + SLACK
        if interval < self.shortest:
            return None
        if self.whole:
            return math.floor(interval / self.shortest) * self.shortest if interval < math.inf else math.inf
        return self.cycles[bisect_right(self.cycles, interval) - 1]

    def at_least(self, interval: float) -> float | None:
        interval *= 1 - SLACK
        if self.whole:
            return max(1, math.ceil(interval / self.shortest)) * self.shortest if interval < math.inf else None
        index = bisect_left(self.cycles, interval)
        return self.cycles[index] if index < len(self.cycles) else None

    def longest_interval(self, limit: float, nested: bool) -> float | None:
        """The longest time between a line's orders that stays within `limit`."""
        if self.whole or not nested:
            return self.at_most(limit)
        if limit == math.inf:
            return limit
        return max(math.floor(limit * (1 + SLACK) / cycle) * cycle for cycle in self.cycles) or None

    def intervals(self, low: float, high: float, nested: bool, most: int) -> list[float] | None:
        """Every time between a line's orders from `low` to `high`, or None if there are more than `most`."""
        low, high = low * (1 - SLACK), high * (1 + SLACK)
        if not (self.whole or nested):
            return self.cycles[bisect_left(self.cycles, low) : bisect_right(self.cycles, high)]
        if high - low > most * self.shortest:
            return None
        found = {
            round(multiple * cycle, 12): multiple * cycle
            for cycle in self._generators
            for multiple in range(max(1, math.ceil(low / cycle)), math.floor(high / cycle) + 1)
        }
        return sorted(found.values()) if len(found) <= most else None

    @cached_property
    def _generators(self) -> list[float]:
        """The cycles that are no multiple of the shortest, and that one."""
        ratios = [cycle / self.shortest for cycle in self.cycles]
        return [self.shortest] + [r * self.shortest for r in ratios if abs(r - round(r)) > SLACK]

    def up_to(self, reach: float, most: int, needed: Iterable[float]) -> "Calendar":
        """Whole units as a list. Past `most` of them, the long ones are thinned out, but the `needed` ones stay."""
        assert self.whole
        last = max(1, math.ceil(reach / self.shortest * (1 - SLACK)))
        counts = set(range(1, min(last, most) + 1))
        if last > most:
            dense, sparse = most // 2, most - most // 2
            counts = set(range(1, dense))
            counts |= {round(dense * (last / dense) ** (step / sparse)) for step in range(sparse + 1)}
            counts |= {round(cycle / self.shortest) for cycle in needed if cycle < reach}
        return Calendar(listed=tuple(f"{count}{WHOLE_UNITS[self.whole]}" for count in sorted(counts)))
