"""Purchase orders with dates, and the stretch of time that they cover."""

import math
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple

from hybridjrp.domain.cost import Bill
from hybridjrp.domain.durations import DAYS_A_YEAR, years
from hybridjrp.domain.text import quantity
from hybridjrp.domain.tuples import WithAttributes
from hybridjrp.errors import InputError
from hybridjrp.messages import Fault, Message, option

DEFAULT_HORIZON = "6m"
MOST_LINES = 900_000  # a sheet of a workbook holds 1,048,576 rows
_LONGEST_HORIZON = 100  # years


@lru_cache(maxsize=4096)
def whole_days(duration: str | None) -> int:
    """A duration in days, rounded up. None is 0."""
    return math.ceil(years(duration) * DAYS_A_YEAR - 1e-9) if duration else 0


def _next_working_day() -> date:
    today = date.today()
    return today + timedelta(7 - today.weekday()) if today.weekday() >= 5 else today


class Window(NamedTuple):
    """The `days` days from `start` on, in which orders are placed."""

    start: date
    days: int

    @classmethod
    def of(cls, start: date | str | None = None, horizon: str | None = None) -> "Window":
        """From a user's words. The default is six months from today, or from Monday on a weekend."""
        faults = []
        try:
            first = date.fromisoformat(start) if isinstance(start, str) else start or _next_working_day()
        except ValueError:
            text = f"{start!r} is not a date. Write the year, month and day, such as 2027-01-04."
            faults.append(Fault("bad-option", text, at=option("start")))
        try:
            length = DEFAULT_HORIZON if horizon is None else horizon.strip().lower()
            if not 0 < years(length) <= _LONGEST_HORIZON:
                raise ValueError(f"{horizon!r} must be above 0 and at most {_LONGEST_HORIZON}y")
        except ValueError as error:
            faults.append(Fault("bad-option", f"{error}.", at=option("horizon")))
        if faults:
            raise InputError(*faults)
        window = cls(date.fromordinal(first.toordinal()), max(1, whole_days(length)))  # a datetime loses its time
        window.date(window.days)
        return window

    @property
    def end(self) -> date:
        """The last day."""
        return self.date(self.days - 1)

    def date(self, day: int) -> date:
        try:
            return self.start + timedelta(day)
        except OverflowError:
            text = "the orders run past the year 9999: check the start date and the lead times"
            raise InputError(Fault("date-out-of-range", text)) from None


# Scripts unpack the lines, orders and shortages, so what they gain is an attribute and not a field of the tuple.


class _OrderLine(NamedTuple):
    item: str
    quantity: float
    packs: int | None  # None where the offer has no pack size
    unit_price: float
    arrival: date


class OrderLine(WithAttributes, _OrderLine):
    top_up: float = 0.0  # the part of the quantity that is there only to reach a minimum value or free freight
    aim: str | None = None  # of the top-up, such as "to reach the minimum order value of 100.00"
    haste: str | None = None  # why it is ordered out of turn

    @property
    def reason(self) -> str | None:
        topped_up = self.aim and f"Topped up by {quantity(self.top_up)} {self.aim}."
        return " ".join(filter(None, (self.haste, topped_up))) or None

    @property
    def value(self) -> float:
        return self.quantity * self.unit_price


class _Order(NamedTuple):
    date: date
    supplier: str
    group: int  # index in plan.groups
    lines: tuple[OrderLine, ...]


class Order(WithAttributes, _Order):
    """One purchase order. Its lines can arrive on different days."""

    bill: Bill = Bill(0.0, 0.0, 0, 0.0, 0.0)
    reason: str | None = None  # why it is not on the day that the rhythm gives

    @property
    def value(self) -> float:
        """Of the goods."""
        return math.fsum(line.value for line in self.lines)

    @property
    def total(self) -> float:
        """What the supplier charges: the goods, freight and trucks."""
        return self.value + self.bill.freight + self.bill.truck_cost


class Cover(NamedTuple):
    """An order, at any supplier, that would end a shortage sooner. It is a proposal, and not among the orders."""

    supplier: str
    order_date: date
    arrival: date
    quantity: float
    unit_price: float


class _Shortage(NamedTuple):
    item: str
    quantity: float
    runs_out: date
    first_arrival: date


class Shortage(WithAttributes, _Shortage):
    """An item that runs out before the plan's suppliers can deliver. It is `quantity` short by then."""

    cover: Cover | None = None


class LateOrder(NamedTuple):
    """An open order that was due before the start. It still counts, so that it is not ordered twice."""

    item: str
    supplier: str | None
    quantity: float
    due: date
    needed_by: date | None  # when the item runs out without it, if that is within a year


class Drift(NamedTuple):
    """An estimate, made without the solver, of what planning again would save in a year."""

    saving: float
    from_suppliers: float  # by buying elsewhere
    from_cycles: float  # by ordering more or less often


@dataclass(frozen=True)
class Schedule:
    """The orders placed from `start` to `end`, both included, by date."""

    start: date
    end: date
    orders: tuple[Order, ...] = field(repr=False)
    shortages: tuple[Shortage, ...] = field(repr=False)
    notices: tuple[Message, ...] = ()
    late: tuple[LateOrder, ...] = field(default=(), repr=False)
    drift: Drift | None = None  # only where it is large enough to act on
    unoffered: tuple[str, ...] = ()  # items with a demand that no supplier offers any more
