"""Each item's quantities by day or by period, and the yearly demand that follows from them."""

import math
from calendar import monthrange
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hybridjrp.domain.durations import DAYS_A_YEAR
from hybridjrp.reading.tables.values.dates import years_before

ENOUGH_ORDERS = 3  # in the last twelve months. An item with fewer is averaged over more years.
MOST_YEARS = 3
_WEEKS_FROM = 28  # days of history. Whole weeks hide the pattern of the weekdays, which is no surprise to anyone.


class Lookback(NamedTuple):
    """The days after `before`, up to the last one of the history."""

    before: date
    years: float


@dataclass(frozen=True)
class Timeline:
    first: date
    last: date
    years: float  # that the history stands for
    step: float | None = None  # years from one day to the next, if they are evenly spaced, as weeks or months are

    @classmethod
    def of(cls, days: Iterable[date]) -> "Timeline":
        """The last day stands for a stretch too: twelve monthly orders span eleven months, and last for twelve."""
        ordered = sorted(set(days))
        first, last, count = ordered[0], ordered[-1], len(ordered)
        if count == 1:
            return cls(first, last, 0.0)
        months = {12 * (later.year - day.year) + later.month - day.month for day, later in pairwise(ordered)}
        gaps = {(later - day).days for day, later in pairwise(ordered)}
        monthly = len({day.day for day in ordered}) == 1 or all((day + timedelta(1)).day == 1 for day in ordered)
        if monthly and len(months) == 1:
            return cls(first, last, count * min(months) / 12, min(months) / 12)
        years = (last - first).days * count / (count - 1) / DAYS_A_YEAR
        if len(gaps) == 1 and 1 < min(gaps) < 100:
            return cls(first, last, years, min(gaps) / DAYS_A_YEAR)
        # An export of whole months seldom has rows on their very first and last days.
        calendar_months = 12 * (last.year - first.year) + last.month - first.month + 1
        margin = max(first.day - 1, monthrange(last.year, last.month)[1] - last.day)
        whole = calendar_months <= 12 and margin <= max(gaps) and 0.9 < 12 * years / calendar_months < 1.1
        return cls(first, last, calendar_months / 12 if whole else years)

    def window(self, years: float) -> Lookback:
        """The last so many years, or all that there is."""
        if years >= self.years:
            return Lookback(self.first - timedelta(1), self.years)
        if self.step:
            steps = max(1, round(years / self.step))
            return Lookback(self.last - timedelta(round((steps - 0.5) * self.step * DAYS_A_YEAR)), steps * self.step)
        return Lookback(years_before(self.last, years), years)


@dataclass(frozen=True)
class Series:
    """Net of returns. A day that an item lacks is a day on which none of it moved."""

    timeline: Timeline
    by_item: dict[str, dict[date, float]]

    @classmethod
    def of(cls, rows: Iterable[tuple[str, date, float]]) -> "Series":
        by_item: dict[str, dict[date, float]] = defaultdict(dict)
        for item, day, quantity in rows:
            days = by_item[item]
            days[day] = days.get(day, 0.0) + quantity
        return cls(Timeline.of(set().union(*by_item.values())), dict(by_item))

    def usual_window(self, item: str) -> Lookback:
        """The last twelve months, or more for an item that is slow rather than dying out."""
        timeline, year = self.timeline, self.timeline.window(1)
        longest = timeline.window(MOST_YEARS)
        days = sorted(day for day, quantity in self.by_item[item].items() if quantity > 0 and day > longest.before)
        recent = sum(day > year.before for day in days)
        if recent >= ENOUGH_ORDERS or recent == len(days) or len(days) == 1 or (timeline.step or 0) > 1 / 3:
            return year
        if (timeline.last - days[-1]).days > 2 * max((later - day).days for day, later in pairwise(days)):
            return year
        return next(window for window in map(timeline.window, range(2, MOST_YEARS + 1)) if window.before < days[0])

    def yearly(self, item: str, window: Lookback) -> float:
        """Below 0 where more came back than was bought."""
        quantities = [quantity for day, quantity in self.by_item[item].items() if day > window.before]
        total = math.fsum(quantities)
        return 0.0 if abs(total) <= 1e-12 * math.fsum(map(abs, quantities)) else float(f"{total / window.years:.12g}")


@dataclass(frozen=True)
class Buckets:
    """A history as a matrix, with a row for each item and a column for each period."""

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
