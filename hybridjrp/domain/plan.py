"""What a buyer does: groups of order lines, each group on its own cycle."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from typing import NamedTuple

from hybridjrp.domain.grouping import grouped
from hybridjrp.domain.instance import Policy
from hybridjrp.messages import Message


@dataclass(frozen=True, slots=True)
class Line:
    """An item bought from a supplier on every `every`-th order of its group."""

    item: str
    supplier: str
    annual_quantity: float
    every: int = 1


@dataclass(frozen=True, slots=True)
class Group:
    cycle: float  # years between orders
    lines: tuple[Line, ...]

    def order_quantity(self, line: Line) -> float:
        """The average size of the line's orders."""
        return line.annual_quantity * line.every * self.cycle


class Dates(NamedTuple):
    """When a plan begins. Each line's turns come round from its first, so later weeks continue the rhythm."""

    start: date
    first_orders: Mapping[tuple[str, str], date]  # by item and supplier

    @classmethod
    def of(cls, start: date | None, first_orders: Mapping[tuple[str, str], date]) -> "Dates | None":
        """From a file, which may give either or neither."""
        start = start or min(first_orders.values(), default=None)
        return cls(start, first_orders) if start else None


@dataclass(frozen=True, slots=True, repr=False)
class Plan:
    groups: tuple[Group, ...]
    policy: Policy = "direct"
    dates: Dates | None = field(default=None, compare=False)
    # If it was read from a file: where each line stands there, and the safety stock beside it. By item and supplier.
    places: Mapping[tuple[str, str], str] | None = field(default=None, compare=False)
    safety_stocks: Mapping[tuple[str, str], float] | None = field(default=None, compare=False)
    notices: tuple[Message, ...] = field(default=(), compare=False)  # the warnings from reading it

    def __repr__(self) -> str:
        return f"<Plan {self.policy}: {len(self.groups)} groups, {sum(len(g.lines) for g in self.groups)} lines>"

    def as_nested(self) -> "Plan":
        """The same orders as a nested plan, which has one supplier in each group. The cost does not change."""
        groups = []
        for group in self.groups:
            by_supplier = grouped(group.lines, lambda line: line.supplier)
            groups += [Group(group.cycle, tuple(lines)) for lines in by_supplier.values()]
        return replace(self, groups=tuple(groups), policy="nested")
