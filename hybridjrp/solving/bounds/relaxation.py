"""The Lagrangian relaxation of a table as the rest of the solver sees it: its bound, its branches and its roundings."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from hybridjrp.plumbing.clock import Clock
from hybridjrp.plumbing.compiled import jitable, kernel
from hybridjrp.solving import tuning
from hybridjrp.solving.bounds import splits, subgradient
from hybridjrp.solving.bounds.branching import choose_run
from hybridjrp.solving.bounds.dual import CLOSED, FREE, Dual, DualProblem, blank_dual, new_problem
from hybridjrp.solving.choices import quick_plans, solution
from hybridjrp.solving.choices.catalogue import LINE, Catalogue
from hybridjrp.solving.choices.grid import for_plans
from hybridjrp.solving.choices.records import Flags, Floats, Ints, Records, expand, record, records, sum_by
from hybridjrp.solving.choices.sources import ANY, price_line
from hybridjrp.solving.choices.table import CostTable, portion_cost
from hybridjrp.solving.choices.warming import specimen

ALONE = -1
CHOICE = record("allocation", "cost")


class Room(NamedTuple):
    """A solution costs at least the bound, plus its items' costs above their dual prices, plus its orders' extras."""

    left: float  # between the bound and a cutoff
    dual_prices: Floats
    extra: Floats


class Branch(NamedTuple):
    """What a node of the tree has decided."""

    labels: Ints  # [supplier, segment]
    required: Flags  # [supplier]


class Relaxation:
    """One thread's view of it. `copy` gives another thread its own."""

    def __init__(self, problem: DualProblem, dual: Dual) -> None:
        self.problem, self.dual = problem, dual
        self.choices = records(CHOICE, len(dual.items))
        self._fees, self._most = problem.table.terms.sellers["fee"], problem.table.terms.most_suppliers
        self._charged = (self._fees > 0) | bool(self._most)  # the suppliers that it matters to use at all

    @classmethod
    def of(cls, table: CostTable, closed: Flags | None = None, dual_prices: Floats | None = None) -> "Relaxation":
        """At the root, from the `dual_prices` of a like table if there are any."""
        problem = new_problem(table)
        self = cls(problem, blank_dual(problem))
        splits.start(problem, self.dual)
        usable = np.ones(problem.order_costs.shape, bool)
        if closed is not None:
            usable[closed] = False
        self.value_on(usable)
        items = self.dual.items
        items["floor"] = least = np.where(np.isinf(self.choices["cost"]), items["usual"], self.choices["cost"])
        items["floor"][table.allocations["item"][table.allocations["unlisted"] > 0]] = 0  # it can gain at less
        # Under order terms, an item may be worth more to its order than it costs.
        items["lowest"] = np.where(table.items["under_order_terms"], -np.inf, items["floor"])
        source_duals, paid = self._first_source_duals()
        if dual_prices is None:
            order_cost = np.maximum(0, np.fmin(table.items["ceiling"], items["usual"]) - least)
            dual_prices = least + paid + tuning.FIRST_GAIN * order_cost
        # An order that costs nothing may as well be open.
        sellers = table.terms.sellers
        bound_by_terms = (sellers["has_terms"] > 0) | self._charged
        labels = np.where((problem.order_costs > 0) | bound_by_terms[:, None], FREE, 1 + np.arange(len(table.segments)))
        root = Branch(np.where(usable, labels, CLOSED), np.zeros(len(sellers), bool))
        self.move_to(root, np.clip(dual_prices, items["lowest"], items["ceiling"]), source_duals)
        return self

    def _first_source_duals(self) -> tuple[Floats, Floats]:
        """Each fee shared among the items that are cheapest at its supplier; and what that comes to for each item."""
        table, chosen = self.problem.table, self.choices["allocation"]
        if not self._fees.any():
            return self.source_duals, np.zeros(len(table.items))
        allocations = table.allocations[chosen[chosen != ALONE]]
        owner, portion = expand(allocations["first"], allocations["end"])
        item, portions, source_duals = allocations["item"][owner], table.portions[portion], self.source_duals
        weight, supplier = np.sqrt(np.abs(table.items["usual"][item])) + 1e-100, portions["supplier"]
        each = self._fees[supplier] * weight / np.bincount(supplier, weight)[supplier]
        source_duals[portions["source"]] = each
        return source_duals, sum_by(item, each, len(table.items))

    def copy(self) -> "Relaxation":
        return Relaxation(self.problem, self.dual.copy())

    def move_to(self, branch: Branch, dual_prices: Floats, source_duals: Floats) -> None:
        """Begin at another node. The splits' multipliers stay as they are, since any will do."""
        dual, labels = self.dual, branch.labels
        dual.suppliers["required"], dual.source_duals["amount"] = branch.required, source_duals
        dual.labels[:], dual.mean_open[:] = labels, 0
        dual.items["dual_price"] = dual.items["best"] = dual_prices
        dual.suppliers["first_segment"], dual.suppliers["end_segment"] = 0, labels.shape[1]
        dual.tally["steps"], dual.tally["best"], dual.tally["bound"] = 0, -math.inf, -math.inf

    @property
    def bound(self) -> float:
        """For the solutions at this node that cost no more than every cutoff so far."""
        return float(self.dual.tally["best"][0])

    @property
    def dual_prices(self) -> Floats:
        return self.dual.items["best"].copy()

    @property
    def source_duals(self) -> Floats:
        return self.dual.source_duals["amount"].astype(np.float32)

    @property
    def branch(self) -> Branch:
        return Branch(self.dual.labels.astype(np.int16), self.dual.suppliers["required"] > 0)

    def ascend(
        self, schedule: tuning.StepSchedule, cutoff: Callable[[], float], seconds: float = math.inf
    ) -> Iterator[None]:
        """Take the schedule's ever shorter steps, or fewer if `seconds` would not last. Pauses after each batch."""
        clock, done, progress = Clock(seconds), 0, 0.0
        batch = max(1, min(tuning.STEPS_A_CALL, tuning.ENTRIES_A_CALL // (len(self.dual.costs) + 1)))
        shrink = schedule.last / schedule.first
        while progress < 1 and self.bound < (limit := cutoff()):
            count = min(batch, schedule.steps - done)
            lengths = schedule.first * shrink**progress, shrink ** (1 / schedule.steps)
            subgradient.ascend(self.problem, self.dual, count, *lengths, float(limit))
            done += count
            progress = max(done / schedule.steps, clock.seconds / seconds)
            yield

    def settle(
        self, schedules: tuple[tuning.StepSchedule, ...], cost: Callable[[], float], seconds: float = math.inf
    ) -> Iterator[bool]:
        """At the root, go through the schedules while they pay. Yield after each batch whether one has just ended.

        Only orders that no plan up to the best one's `cost` uses get fixed, so the bound holds with no cutoff.
        """
        clock = Clock(seconds)
        for schedule in schedules:
            before = self.bound
            for _ in self.ascend(schedule, lambda: cost() * (1 + 1e-9), max(1e-3, clock.remaining)):
                yield False
            yield True
            if not clock.remaining or self.bound - before < tuning.WORTH_ANOTHER * (cost() - before) < math.inf:
                return

    def room(self, cutoff: float) -> Room:
        """As of the last step."""
        return Room(cutoff - float(self.dual.tally["bound"][0]), self.dual.items["charged"], self.dual.extra)

    def rounded(self) -> Flags:
        """Open an order wherever a supplier's running total of `mean_open` passes a half."""
        passed = np.floor(np.cumsum(self.dual.mean_open, axis=1) + 0.5)
        opened = np.diff(passed, axis=1, prepend=0) > 0
        opened |= (self.problem.order_costs == 0) & (self.dual.labels != CLOSED)
        if self.problem.on_suppliers:
            usage = self.dual.suppliers["usage"]
            opened[self._charged & (usage < 0.5)] = False
            opened[np.argsort(-usage, kind="stable")[self._most or len(usage) :]] = False
        return opened

    def value_on(self, opened: Flags) -> float:
        """What the table's best solution on these orders costs, conflicts aside. Its allocations are in `choices`."""
        cost = _cheapest(self.problem.table, opened, self.choices) + self.problem.order_costs[opened].sum()
        if not self.problem.on_suppliers:
            return cost
        used = opened.any(1)
        return math.inf if 0 < self._most < used.sum() else cost + self._fees[used].sum()

    def children(self) -> tuple[float, list[Branch]]:
        """How fractional the node is, and its two halves. None are left once every order and supplier is fixed."""
        some, none = self.branch, self.branch
        fractional, (supplier, doubt) = choose_run(self.problem, self.dual), self._doubtful_supplier(some)
        if supplier >= 0 and (doubt > tuning.FRACTIONAL_SUPPLIER or fractional < 0):
            some.required[supplier], none.labels[supplier] = True, CLOSED
            return doubt, [some, none]
        if fractional < 0:
            return 0.0, []
        supplier, first, end = self.dual.tally[["supplier", "first", "end"]][0].tolist()
        labels = some.labels[supplier]
        run = np.flatnonzero(labels == labels[first])
        if labels[first] != FREE:
            labels[run] = FREE
        run = run[(first <= run) & (run < end)]
        labels[run], none.labels[supplier, run] = first + 1, CLOSED
        return fractional, [some, none]

    def _doubtful_supplier(self, branch: Branch) -> tuple[int, float]:
        """Of those not yet decided, the one that is most worth deciding, and how fractional it is; or -1."""
        if not self.problem.on_suppliers:
            return -1, 0.0
        undecided = self._charged & ~branch.required & (branch.labels != CLOSED).any(1)
        if not undecided.any():
            return -1, 0.0
        usage, orders = self.dual.suppliers["usage"], (self.dual.mean_open * self.problem.order_costs).sum(1)
        doubt = np.minimum(usage, 1 - usage)
        best = int(np.where(undecided, doubt * (self._fees + self.dual.tally["limit_dual"] + orders), -1).argmax())
        return best, float(doubt[best])


def warm_up(extended: bool = False) -> None:
    """The table's own kernels come with these, to even out the two lots that compile side by side."""
    catalogue, table = specimen(True, extended)
    if extended:
        solution.warm_up(catalogue)
    quick_plans.warm_up(catalogue)
    relaxation = Relaxation.of(table)
    list(relaxation.ascend(tuning.NODE, lambda: 1e9))
    relaxation.children()
    lines_on(catalogue, table, relaxation.rounded(), relaxation.choices)


@kernel
def _cheapest(table: CostTable, opened: Flags, choices: Records) -> float:
    """Give each item its cheapest allocation on the open orders, and return their cost without the orders.

    For an unlisted item this is only a lower bound: all its demand at the lowest cost a unit.
    """
    total = 0.0
    for number in range(len(table.items)):
        item, choice = table.items[number], choices[number]
        choice.allocation = ALONE
        choice.cost = math.inf if item.no_standalone else item.standalone
        for index in range(item.first, item.end):
            allocation = table.allocations[index]
            if allocation.least >= choice.cost:
                break
            if allocation.unlisted:
                cost = math.inf
                for portion in range(allocation.first, allocation.end):
                    rate = _best_segment(table, opened, portion, 1)[0] / table.portions[portion].quantity
                    cost = min(cost, max(0.0, rate * item.demand))
            else:
                cost = 0.0
                for bundle in range(allocation.first, allocation.end, allocation.bundle):
                    cost += _best_segment(table, opened, bundle, allocation.bundle)[0]
            if cost < choice.cost:
                choice.allocation, choice.cost = index, cost
        total += choice.cost
    return total


@kernel
def _place(table: CostTable, segments: Records, opened: Flags, choices: Records, lines: Records) -> None:
    """Write the lines of the items' choices, each in the group that is named after its segment."""
    for choice in choices:
        if choice.allocation == ALONE:
            continue
        allocation = table.allocations[choice.allocation]
        for bundle in range(allocation.first, allocation.end, allocation.bundle):
            segment = _best_segment(table, opened, bundle, allocation.bundle)[1]
            for portion in table.portions[bundle : bundle + allocation.bundle]:
                line = lines[portion.source]
                line.group, line.quantity, line.cycle = segment, portion.quantity, segments[segment].cycle
                line.every = price_line(table.terms, portion.source, portion.quantity, segments[segment], True, ANY)[1]


@jitable
def _best_segment(table: CostTable, opened: Flags, bundle: int, size: int) -> tuple[float, int]:
    first, best, best_segment = table.portions[bundle], math.inf, 0
    for segment in range(first.first_segment, first.end_segment):
        if opened[first.supplier, segment]:
            cost = 0.0
            for portion in range(bundle, bundle + size):
                cost += portion_cost(table, portion, segment)
                if not opened[table.portions[portion].supplier, segment]:
                    cost = math.inf
            if cost < best:
                best, best_segment = cost, segment
    return best, best_segment


def lines_on(catalogue: Catalogue, table: CostTable, opened: Flags, choices: Records) -> Records:
    """The lines of a plan, from what `value_on` chose. The table must have no unlisted item."""
    lines = records(LINE, len(catalogue.sources))
    _place(table, for_plans(table.segments), opened, choices, lines)
    alone: Ints = np.flatnonzero((choices["allocation"] == ALONE)[catalogue.sources["item"]])
    lines[alone] = catalogue.standalone_plan[alone]
    lines["group"][alone] += len(table.segments)
    return lines
