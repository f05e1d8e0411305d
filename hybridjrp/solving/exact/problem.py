"""A MILP's data and its answer, as plain values that can cross to another process."""

from dataclasses import dataclass, field
from typing import NamedTuple

Slot = tuple[int, int]  # (cell, copy)
Order = tuple[int, Slot]  # (supplier, slot)


class Line(NamedTuple):
    link: int
    supplier: int
    quantity: float
    every: float
    line_cost: float


class Option(NamedTuple):
    block: int
    slot: Slot
    cost: float
    lines: tuple[Line, ...]


class Flexible(NamedTuple):
    """A line that may take from `low` to `high` of its item's demand, for `fixed` and `unit` times that share."""

    item: int
    slot: Slot
    line: Line
    fixed: float
    unit: float
    low: float
    high: float


class Clash(NamedTuple):
    link: int
    other: int
    supplier: int
    amount: float
    factor: float
    other_factor: float


@dataclass
class Problem:
    nested: bool
    alone: dict[int, float]  # item -> its cost in a group of its own, which is always on offer
    order_cost: dict[Order, float]
    sourcings: list[tuple[int, tuple[int, ...]]]  # (item, blocks)
    options: list[Option]
    flexibles: list[Flexible]
    clashes: list[Clash] = field(default_factory=list)
    clashing: set[int] = field(default_factory=set)  # links
    beta: dict[int, float] = field(default_factory=dict)  # by cell
    # Slots that stand for any number of further groups: a second order there lifts all of a supplier's conflicts.
    overflow: set[Slot] = field(default_factory=set)

    @property
    def size(self) -> int:
        return len(self.options) + 2 * len(self.flexibles)


class Answer(NamedTuple):
    """The values of a solution's variables, where they are not 0."""

    alone: dict[int, float]
    sourcing: dict[int, float]
    option: dict[int, float]
    flexible: dict[int, float]
    order: dict[int, float]  # by position in `order_cost`
    second: dict[int, float]


class Limits(NamedTuple):
    cutoff: float  # only solutions below this are of interest
    seconds: float
    nodes: int | None = None
    gap: float = 1e-7
