"""What the user says about an input, beside the file itself, and the means to answer: notices and faults."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any

from hybridjrp.domain.durations import DURATION, years
from hybridjrp.domain.faults import Faults
from hybridjrp.errors import InputError
from hybridjrp.messages import Caution, Choice, Fault, Note, Notify, option, unheard
from hybridjrp.reading.notation import plain

FilePath = str | PathLike[str]
Input = Any  # a path, an open file or a DataFrame, or a list or a dict of them

DEMAND_PERIODS = {"year": "1y", "quarter": "3m", "month": "1m", "week": "1w", "day": "1d"}
_CHOICES = {
    "decimal": ("point", "comma"),
    "demand_per": tuple(DEMAND_PERIODS),
    "duration_unit": ("days", "weeks", "months", "years", "hours", "seconds"),
    "date_order": ("dmy", "mdy", "ymd"),
    "repeated_demand": ("sum", "max", "first", "last"),
}
# Why an option that was given may have had no effect.
_IDLE = {
    "order_cost": "every supplier has an order cost",
    "line_cost": "every offer has a line cost",
    "holding_rate": "it only fills a gap, and the data gives all holding costs",
    "encoding": "no file needed it",
    "decimal": "no number could be read two ways",
    "date_order": "no date could be read two ways",
    "demand_per": "the headers or the dates say what time the demand covers",
    "duration_unit": "no duration lacks a unit",
    "repeated_demand": "no item has two demands, and the lines of a history always add up",
    "supplier": "it is for one list that names no supplier",
    "demand_window": "there is no history of purchases or sales",
    "price_unit": "no table lacks the unit of its prices",
    "demand_unit": "it is for a demand with no unit, beside prices whose unit converts to it",
    "keep_zero_prices": "no table has a price of 0",
}


@dataclass(frozen=True, kw_only=True)
class Options:
    """The arguments of `hybridjrp.read`, which describes them."""

    items: Input = None
    columns: Mapping[str, Sequence[str]] = field(default_factory=dict)
    holding_rate: float | None = None
    order_cost: float | None = None
    line_cost: float | None = None
    policy: str | None = None
    cycles: str | Sequence[str] | None = None
    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    demand_per: str | None = None
    duration_unit: str | None = None
    repeated_demand: str | None = None
    exchange_rates: Mapping[str, float] = field(default_factory=dict)
    solvable: bool = True
    notice: Notify = unheard
    prices: Sequence[Input] = ()
    sales: Input = None
    supplier: str | None = None
    start: date | str | None = None
    demand_window: str | None = None
    date_order: str | None = None
    price_unit: str | None = None
    demand_unit: str | None = None
    leave_out: Mapping[str, Sequence[str]] = field(default_factory=dict)
    keep_zero_prices: bool = False
    service_level: float | str | None = None
    fill_rate: float | str | None = None
    max_suppliers: int | None = None
    stock: Input = None
    open_orders: Input = None
    forecast: Input = None
    faults: Faults = field(default_factory=Faults)  # no argument: those found so far
    _heeded: set[str] = field(default_factory=set, init=False)

    def __post_init__(self) -> None:
        if faults := [Fault("bad-option", text, at=option(name)) for name, text in self._problems()]:
            raise InputError(*faults)

    def _problems(self) -> Iterator[tuple[str, str]]:
        for name, choices in _CHOICES.items():
            if (value := getattr(self, name)) not in (None, *choices):
                yield name, f"{value!r} is not one of {', '.join(choices)}."
        for currency, rate in self.exchange_rates.items():
            if not (isinstance(rate, int | float) and 0 < rate < math.inf):
                yield "exchange_rates", f"the rate for {currency} must be a number above 0, not {rate!r}."
        if self.service_level is not None and self.fill_rate is not None:
            yield "fill_rate", "a service level is given too. Give one of the two."
        window = self.demand_window
        if window not in (None, "all") and not (DURATION.fullmatch(str(window)) and years(str(window)) >= 1 / 365):
            yield "demand_window", f"{window!r} is not a length of time. Write one such as 6m or 2y, or all."
        try:
            self.day  # noqa: B018
        except (ValueError, AttributeError):
            yield "start", f"{self.start!r} is not a date. Write the year, month and day, such as 2027-01-04."

    def note(self, code: str, place: Path | str, text: str, *choices: Choice) -> None:
        self.notice(Note(code, text, *choices, at=place))

    def warn(self, code: str, place: Path | str, text: str, *choices: Choice) -> None:
        self.notice(Caution(code, text, *choices, at=place))

    def fault(self, code: str, place: str, text: str, *choices: Choice, kind: str = "") -> None:
        self.faults.add(code, place, text, *choices, kind=kind)

    def warn_idle(self, name: str, reason: str) -> None:
        self.warn("idle-option", option(name), f"this had no effect: {reason}.")

    @cached_property
    def day(self) -> date:
        """On which prices must be valid."""
        start = date.fromisoformat(self.start) if isinstance(self.start, str) else self.start or date.today()
        return date.fromordinal(start.toordinal())

    def heed(self, name: str) -> None:
        """Note that an option has had an effect."""
        self._heeded.add(name)

    def was_heeded(self, name: str) -> bool:
        return name in self._heeded

    def warn_of_idle(self) -> None:
        for name, reason in _IDLE.items():
            given = getattr(self, name)
            if given is not None and given is not False and not self.was_heeded(name):
                self.warn_idle(name, reason)
        for header, values in self.leave_out.items():
            for value in values:
                if not self.was_heeded(f"leave_out {plain(header)}={plain(value)}"):
                    self.warn_idle("leave_out", f"no row has {value!r} under {header!r}")
