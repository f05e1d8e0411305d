"""A history as a matrix, with a row for each item and a column for each period."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise

import numpy as np

from hybridjrp.domain.durations import DAYS_A_YEAR
from hybridjrp.reading.tables.histories.series import Series

_WEEKS_FROM = 28  # days of history. Whole weeks hide the pattern of the weekdays, which is no surprise to anyone.


@dataclass(frozen=True)
class Buckets:
    items: Sequence[str]
    edges: np.ndarray  # the first day of each period and the day after the last, as ordinals
    quantities: np.ndarray

    @classmethod
    def of(cls, series: Series, items: Sequence[str], most_years: float, days: int | None = None) -> "Buckets":
        """The history's own periods, if it has any. Or else periods of so many `days`, counted from its end."""
        timeline = series.timeline
        edges = _own_periods(series)
        if edges is None:
            first, end = timeline.first.toordinal(), timeline.last.toordinal() + 1
            usual = 7 if end - first >= _WEEKS_FROM else 1
            edges = np.arange(end, first - 1, -(days or usual))[::-1]
        edges = edges[edges >= min(edges[-2], edges[-1] - most_years * (DAYS_A_YEAR + 1))]
        quantities = np.zeros((len(items), len(edges) - 1))
        for row, item in zip(quantities, items, strict=True):
            if moved := series.by_item.get(item):
                columns = np.searchsorted(edges, list(map(date.toordinal, moved)), "right")
                row[:] = np.bincount(columns, list(moved.values()), len(edges))[1:]
        return cls(items, edges, quantities)

    @property
    def count(self) -> int:
        return len(self.edges) - 1

    @property
    def a_year(self) -> int:
        """Periods in a year."""
        return max(1, round(DAYS_A_YEAR * self.count / (self.edges[-1] - self.edges[0])))

    def first_day(self, back: int) -> date:
        """Of the last so many periods."""
        return date.fromordinal(self.edges[-1 - back])

    def only(self, items: Sequence[str]) -> "Buckets":
        rows = {item: row for row, item in enumerate(self.items)}
        return Buckets(items, self.edges, self.quantities[[rows[item] for item in items]])

    def merged(self, size: int) -> "Buckets":
        """So many periods to one. What is left over at the start is dropped."""
        spare = self.count % size
        shape = len(self.items), self.count // size, size
        return Buckets(self.items, self.edges[spare::size], self.quantities[:, spare:].reshape(shape).sum(axis=2))


def _own_periods(series: Series) -> np.ndarray | None:
    """Where all rows fall on one day of each week, month or longer period, each of them stands for its period."""
    days = sorted(set().union(*series.by_item.values()))
    gaps = [(later - day).days for day, later in pairwise(days)]
    if not gaps:
        return None
    on_months = all(day.day == 1 for day in days) or all((day + timedelta(1)).day == 1 for day in days)
    is_even = min(gaps) >= 5 and max(gaps) <= 1.4 * min(gaps)
    if on_months and (min(gaps) <= 31 or not is_even):
        first, last = (12 * day.year + day.month - 1 for day in (days[0], days[-1]))
        return np.array([date(month // 12, month % 12 + 1, 1).toordinal() for month in range(first, last + 2)])
    if is_even:
        return np.array([day.toordinal() for day in days] + [days[-1].toordinal() + round(sum(gaps) / len(gaps))])
    if all(gap % 7 == 0 for gap in gaps):
        return np.arange(days[0].toordinal(), days[-1].toordinal() + 8, 7)
    return None
