"""A MILP's data and its answer, as plain values that can cross to another process."""

from dataclasses import dataclass, field
from typing import NamedTuple

GroupKey = tuple[int, int]  # (segment, copy)
Order = tuple[int, GroupKey]  # (supplier, group)


class Line(NamedTuple):
    source: int
    supplier: int
    quantity: float
    every: float
    line_cost: float


class Option(NamedTuple):
    bundle: int
    group: GroupKey
    cost: float
    lines: tuple[Line, ...]


class Flexible(NamedTuple):
    """A line that may take from `low` to `high` of its item's demand, for `fixed` and `unit` times that share."""

    item: int
    group: GroupKey
    line: Line
    fixed: float
    unit: float
    low: float
    high: float


class ConflictPair(NamedTuple):
    source: int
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
    allocations: list[tuple[int, tuple[int, ...]]]  # (item, bundles)
    options: list[Option]
    flexibles: list[Flexible]
    conflicts: list[ConflictPair] = field(default_factory=list)
    conflicting: set[int] = field(default_factory=set)  # sources
    beta: dict[int, float] = field(default_factory=dict)  # by segment
    # GroupKeys that stand for any number of further groups: a second order there lifts all of a supplier's conflicts.
    overflow: set[GroupKey] = field(default_factory=set)

    @property
    def size(self) -> int:
        return len(self.options) + 2 * len(self.flexibles)


class Answer(NamedTuple):
    """The values of a solution's variables, where they are not 0."""

    alone: dict[int, float]
    allocation: dict[int, float]
    option: dict[int, float]
    flexible: dict[int, float]
    order: dict[int, float]  # by position in `order_cost`
    second: dict[int, float]


class Limits(NamedTuple):
    cutoff: float  # only solutions below this are of interest
    seconds: float
    nodes: int | None = None
    gap: float = 1e-7
