"""A MILP's data and its answer, as plain values that can cross to another process."""

from dataclasses import dataclass, field
from typing import NamedTuple

GroupKey = tuple[int, int]  # (segment, copy)
Order = tuple[int, GroupKey]  # (supplier, group)


class MilpLine(NamedTuple):
    source: int
    supplier: int
    quantity: float
    every: float
    line_cost: float


class Option(NamedTuple):
    bundle: int
    group: GroupKey
    cost: float
    lines: tuple[MilpLine, ...]


class Remainder(NamedTuple):
    """A run of orders needs `packs` times the share, rounded up. It wastes `each` a pack, less `used` by the share."""

    packs: float
    each: float
    used: float


class ShareLine(NamedTuple):
    """A line that may take from `low` to `high` of its item's demand, for `fixed` and `unit` times that share."""

    item: int
    group: GroupKey
    line: MilpLine
    fixed: float
    unit: float
    low: float
    high: float
    multiples: tuple[int, int]  # the first and last that it stands for
    value: float  # a year, of the whole demand: what it would add to the lightest order
    load: float  # the same for the fullest order, in trucks
    remainders: list[Remainder]


class OrderTerms(NamedTuple):
    """An order's terms, in values and loads a year. The last two are those of lines that are not in the MILP."""

    least_value: float
    free_from: float
    freight: float  # a year
    truck_cost: float
    fewest_trucks: int
    shortest: float  # cycle, at which the load must fit
    beta: float
    value: float = 0.0
    load: float = 0.0


class ConflictPair(NamedTuple):
    source: int
    other: int
    supplier: int
    amount: float
    factor: float
    other_factor: float


@dataclass
class Milp:
    nested: bool
    standalone: dict[int, float]  # item -> its cost in a group of its own, or infinity if it has no such choice
    order_cost: dict[Order, float] = field(default_factory=dict)
    allocations: list[tuple[int, tuple[int, ...]]] = field(default_factory=list)  # (item, bundles)
    options: list[Option] = field(default_factory=list)
    share_lines: list[ShareLine] = field(default_factory=list)
    conflicts: list[ConflictPair] = field(default_factory=list)
    conflicting: set[int] = field(default_factory=set)  # sources
    beta: dict[int, float] = field(default_factory=dict)  # by segment
    # GroupKeys that stand for any number of further groups: a second order there lifts all of a supplier's conflicts.
    overflow: set[GroupKey] = field(default_factory=set)
    order_terms: dict[Order, OrderTerms] = field(default_factory=dict)
    fees: dict[int, float] = field(default_factory=dict)  # of the suppliers that have one, or count towards a limit
    most_suppliers: int | None = None
    kept: set[Order] = field(default_factory=set)  # open in any case, for lines that are not in the MILP
    # Minimise not the cost, but the shares by which suppliers' minimum values must fall, and the suppliers too many.
    elastic: bool = False

    @property
    def size(self) -> int:
        return len(self.options) + 2 * len(self.share_lines)

    @property
    def surely_enough(self) -> float:
        """The cost of a solution that is sure to exist, or infinity."""
        return sum(self.standalone.values())

    def orders_in(self, values: dict[int, float]) -> set[Order]:
        return {order for index, order in enumerate(self.order_cost) if values.get(index, 0) > 0.5}


class SupplierCover(NamedTuple):
    """The fewest suppliers whose limits cover every item's demand. The answer's `order` lists them."""

    shares: list[dict[int, float]]  # [item]: supplier -> the largest share of the demand that it can supply

    @property
    def size(self) -> int:
        return sum(map(len, self.shares))

    @property
    def surely_enough(self) -> float:
        return len({supplier for shares in self.shares for supplier in shares})


class Answer(NamedTuple):
    """The values of a solution's variables, where they are not 0."""

    alone: dict[int, float]
    allocation: dict[int, float]
    option: dict[int, float]
    flexible: dict[int, float]  # which of the `share_lines` are used
    order: dict[int, float]  # by position in `order_cost`
    second: dict[int, float]
    share: dict[int, float]


class Limits(NamedTuple):
    cutoff: float  # only solutions below this are of interest
    seconds: float
    nodes: int | None = None
    gap: float = 1e-7
    size: float = 1.0  # about what a solution costs, where there is no cutoff
    searching: bool = False  # whether HiGHS should look hard for solutions itself
