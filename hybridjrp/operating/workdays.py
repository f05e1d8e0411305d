"""The days on which a supplier takes orders and delivers. Days count from the start of the orders."""

import math
from collections.abc import Sequence
from datetime import date
from functools import cache

from hybridjrp.domain.records import Closure, Supplier
from hybridjrp.domain.weekdays import weekdays
from hybridjrp.operating.orders import whole_days

_ANY_DAY, _WORKING_DAYS = frozenset(range(7)), frozenset(range(5))
_Spans = list[tuple[int, int]]


class Workdays:
    def __init__(self, supplier: Supplier, closures: Sequence[Closure], start: date, weekends: bool) -> None:
        """`weekends`: whether a supplier that names no days takes orders and delivers then."""
        usual = _ANY_DAY if weekends else _WORKING_DAYS
        self._order_days = weekdays(supplier.order_days) if supplier.order_days else usual
        self._delivery_days = weekdays(supplier.delivery_days) if supplier.delivery_days else usual
        self._weekday = start.weekday()
        self._not_working = _spans([each for each in closures if each.supplier == supplier.id], start)
        self._closed = self._not_working + _spans([each for each in closures if each.supplier is None], start)
        # A supplier's lines ask the same few questions.
        self.next_open, self.arrival = cache(self._next_open), cache(self._arrival)
        self.latest_order = cache(self._latest_order)

    def last_open(self, day: int) -> int:
        """This day if it takes orders, or else the last before it that does."""
        return self._nearest(day, self._order_days, self._closed, -1)

    def _next_open(self, day: int) -> int:
        return self._nearest(day, self._order_days, self._closed, 1)

    def _arrival(self, day: int, lead_time: str | None) -> int:
        """Of an order placed on this day. Working days do not pass while the supplier is closed."""
        if lead_time and lead_time.endswith("wd"):
            for _ in range(_least_days(lead_time)):
                day = self._nearest(day + 1, _WORKING_DAYS, self._not_working, 1)
        else:
            day += whole_days(lead_time)
        return self._nearest(day, self._delivery_days, self._closed, 1)

    def _latest_order(self, needed: int, lead_time: str | None) -> int:
        """The last day to order what must arrive by this one. It can be in the past."""
        day = self.last_open(needed - _least_days(lead_time))
        while self.arrival(day, lead_time) > needed:
            day = self.last_open(day - 1)
        return day

    def _nearest(self, day: int, allowed: frozenset[int], closed: _Spans, step: int) -> int:
        while True:
            if span := next((span for span in closed if span[0] <= day <= span[1]), None):
                day = span[1] + 1 if step > 0 else span[0] - 1
            elif (self._weekday + day) % 7 not in allowed:
                day += step
            else:
                return day


def day_number(day: str, start: date) -> int:
    return (date.fromisoformat(day) - start).days


def _spans(closures: Sequence[Closure], start: date) -> _Spans:
    return [(day_number(each.first, start), day_number(each.last or each.first, start)) for each in closures]


def _least_days(lead_time: str | None) -> int:
    return math.ceil(float(lead_time[:-2])) if lead_time and lead_time.endswith("wd") else whole_days(lead_time)
