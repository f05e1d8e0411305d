"""What the user says about an input, beside the file itself."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from os import PathLike

FilePath = str | PathLike[str]
Notice = Callable[[str], None]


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
