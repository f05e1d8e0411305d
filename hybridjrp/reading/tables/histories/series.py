"""Each item's quantities by day, and the yearly demand that follows from them."""

import math
from calendar import monthrange
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise
from typing import NamedTuple

from hybridjrp.domain.durations import DAYS_A_YEAR
from hybridjrp.reading.tables.values.dates import years_before

ENOUGH_ORDERS = 3  # in the last twelve months. An item with fewer is averaged over more years.
MOST_YEARS = 3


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
