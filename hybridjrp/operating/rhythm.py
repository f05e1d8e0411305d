"""The days on which a supplier gets a group's order."""

from fractions import Fraction
from functools import cache

from hybridjrp.domain.durations import DAYS_A_YEAR
from hybridjrp.operating.workdays import Workdays

_WEEKEND = 2  # days


def cycle_days(cycle_years: float) -> Fraction:
    """Exact, so that 7 days never turn into 6.999. Orders within one day merge."""
    return max(Fraction(1), Fraction(cycle_years * DAYS_A_YEAR).limit_denominator(10_000))


class Rhythm:
    """Order number k is due on day `first` + k x `cycle`, rounded down. The numbers run both ways without end."""

    def __init__(self, first: int, cycle: Fraction, workdays: Workdays) -> None:
        self.first, self.cycle, self.workdays = first, float(cycle), workdays
        self._days, self._orders = cycle.as_integer_ratio()
        self.day, self.number_from = cache(self._day), cache(self._number_from)

    @classmethod
    def beginning_by(cls, latest: int, cycle: Fraction, workdays: Workdays) -> "Rhythm":
        """Whole weeks stay on the weekday of the start, which the buyer chose, or on the next that takes orders."""
        if cycle % 7 == 0:
            latest -= (latest - workdays.next_open(0)) % 7
        return cls(latest, cycle, workdays)

    def due(self, number: int) -> int:
        return self.first + number * self._days // self._orders

    def number_due_from(self, day: int) -> int:
        """The first order that is due on this day or later."""
        return -((self.first - day) * self._orders // self._days)

    def _day(self, number: int) -> int:
        """Off a closed day an order moves earlier. Where that brings it close to the one before, it joins that one."""
        due = self.due(number)
        day = self.workdays.last_open(due)
        if due - day <= _WEEKEND:
            return day
        previous = self.workdays.last_open(self.due(self.number_due_from(day + 1) - 1))
        return previous if day - previous < self.cycle / 2 else day

    def _number_from(self, day: int) -> int:
        """The first order that is placed on this day or later."""
        number = self.number_due_from(self.workdays.next_open(day))
        while self.day(number) < day:
            number += 1
        return number

    def next_day(self, day: int) -> int:
        return self.day(self.number_from(day))
