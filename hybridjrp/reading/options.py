"""What the user says about an input, beside the file itself."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from os import PathLike

from hybridjrp.errors import InputError

FilePath = str | PathLike[str]
Notice = Callable[[str], None]

DEMAND_PERIODS = {"year": "1y", "quarter": "3m", "month": "1m", "week": "1w", "day": "1d"}
_CHOICES = {
    "decimal": ("point", "comma"),
    "demand_per": tuple(DEMAND_PERIODS),
    "duration_unit": ("days", "weeks", "months", "years"),
    "repeated_demand": ("sum", "max", "first", "last"),
}


def unheard(notice: str) -> None:
    """The place for notices when nobody asked for them."""


@dataclass(frozen=True, kw_only=True)
class Options:
    """The arguments of `hybridjrp.read`, which describes them."""

    items: FilePath | None = None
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
    notice: Notice = unheard

    def __post_init__(self) -> None:
        faults = [
            f"{name}: {value!r} is not one of {', '.join(choices)}."
            for name, choices in _CHOICES.items()
            if (value := getattr(self, name)) not in (None, *choices)
        ]
        faults += [
            f"--exchange-rate: the rate for {currency} must be a number above 0, not {rate!r}."
            for currency, rate in self.exchange_rates.items()
            if not (isinstance(rate, int | float) and 0 < rate < math.inf)
        ]
        if faults:
            raise InputError(*faults)
