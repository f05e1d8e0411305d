"""Plans as arrays: their best groups and cycles, their cost, and the way to and from a `Plan`."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hybridjrp.domain.cost import TOLERANCE
from hybridjrp.domain.plan import Group, Line, Plan
from hybridjrp.plumbing.compiled import kernel, plain
from hybridjrp.solving.choices.catalogue import LINE, Catalogue
from hybridjrp.solving.choices.records import Flags, Floats, Ints, Records, records, sum_by, take
from hybridjrp.solving.choices.sources import remainder_cost, unit_stock_cost
from hybridjrp.solving.choices.terms import Terms, extra_freight, shortfall


class Solution(NamedTuple):
    """A settled plan, with a row for each source. A group is named after its first source."""

    lines: Records
    costs: Floats  # each group's cost above the price floor stands at its first source

    @property
    def cost(self) -> float:
        return float(self.costs.sum())

    @property
    def cycles(self) -> Floats:
        return np.unique(self.lines["cycle"][self.lines["quantity"] > 0])

    def taking(self, other: "Solution", sources: Flags) -> "Solution":
        """This plan with the other's rows for some sources, which must hold whole groups of both."""
        lines = self.lines.copy()
        lines[sources] = other.lines[sources]
        return Solution(lines, np.where(sources, other.costs, self.costs))


def connected(left: Ints, right: Ints) -> Ints:
    """For each edge of a bipartite graph, a number that it shares with the edges connected to it."""
    right = right + int(left.max()) + 1
    root = np.arange(int(right.max()) + 1)
    while (apart := root[left] != root[right]).any():
        ends = root[left[apart]], root[right[apart]]
        np.minimum.at(root, np.maximum(*ends), np.minimum(*ends))
        while (root != (higher := root[root])).any():
            root = higher
    return root[left]


def settle(
    catalogue: Catalogue, lines: Records, *, new_multiples: bool = True, part_free_orders: bool = True
) -> Solution:
    """Split each group into the parts that share no order, and give each part its best cycle.

    The cost is infinite if a line misses its minimum or passes its max_cycle, or a forbidden pair shares an order;
    or if an order misses its minimum value, or there are too many suppliers.
    """
    used = np.flatnonzero(lines["quantity"] > 0)
    sources, quantity = take(catalogue.sources, used), lines["quantity"][used]
    every, cycle = lines["every"][used], lines["cycle"][used]
    order_cost = catalogue.order_cost[sources["supplier"]]
    key = lines["group"][used].astype(np.int64) * len(catalogue.order_cost) + sources["supplier"]
    if part_free_orders and not catalogue.calendar:
        key = np.where(order_cost > 0, key, -1 - used)  # a free order need not be shared
    _, opener, order = np.unique(key, return_index=True, return_inverse=True)
    part = order if catalogue.nested else connected(sources["item"], order)
    _, leader, group = np.unique(part, return_index=True, return_inverse=True)
    major = np.bincount(group[opener], order_cost[opener])

    numbers, reached = _tiers(catalogue, sources, quantity * every * cycle)
    tiers = take(catalogue.terms.tiers, numbers)
    reached &= every * cycle <= sources["longest"] * (1 + TOLERANCE)
    holding = tiers["holding"] * quantity
    row = np.full(len(lines), -1)
    row[used] = np.arange(len(used))
    conflicts = catalogue.terms.conflicts
    one, other = row[conflicts["source"]], row[conflicts["other"]]
    meet = (one >= 0) & (other >= 0) & (order[one] == order[other])
    one, other = one[meet], other[meet]
    penalty = conflicts["amount"][meet] / 2 + conflicts["factor"][meet] * tiers["line_cost"][one]
    forbidden = np.isinf(penalty)
    reached[one[forbidden]] = False
    penalty[forbidden] = 0

    def rates(every: Floats) -> tuple[Floats, Floats]:
        """Each group's P and Q."""
        meetings = every[one] * every[other] / np.gcd(every[one].astype(np.int64), every[other].astype(np.int64))
        penalties = np.bincount(group[one], penalty / meetings, len(major))
        line_costs = np.bincount(group, tiers["line_cost"] / every)
        return sum_by(group, holding * every, len(major)), major + line_costs + penalties

    p, q = rates(every)
    cycles = cycle[leader] if catalogue.calendar else np.sqrt(2 * q / p)
    if new_multiples and not catalogue.calendar and sources["most_every"].max() > 1:
        for _ in range(20):
            ideal = np.ceil(np.sqrt(0.25 + 2 * tiers["line_cost"] / (holding * cycles[group] ** 2)) - 0.5)
            better = np.clip(ideal, 1, sources["most_every"])
            better[one] = every[one]  # a multiple also decides how often a penalty is paid
            if (better == every).all():
                break
            every = better
            p, q = rates(every)
            cycles = np.sqrt(2 * q / p)

    settled, costs = records(LINE, len(lines)), np.zeros(len(lines))
    settled["group"][used], settled["cycle"][used] = used[leader][group], cycles[group]
    settled["quantity"][used], settled["every"][used] = quantity, every
    steady = np.where(reached, tiers["price"] * quantity + tiers["pack_cost"], np.inf)
    terms = catalogue.terms
    if sources["safety_or_waste"].any():
        plain(_add_stock_costs)(terms, used, numbers, quantity, every * cycles[group], steady)
    if terms.on_orders:
        loads, sellers = quantity * every * sources["load"], take(terms.sellers, sources["supplier"][opener])
        steady += loads * sellers["truck_cost"][order]
        values, extra = sum_by(order, quantity * tiers["value"] * (every == 1), len(opener)), np.zeros(len(opener))
        plain(_extra_freights)(sellers, cycles[group[opener]], values, sum_by(order, loads, len(opener)), extra)
        steady[opener] += extra
    if terms.on_suppliers:
        suppliers, first = np.unique(sources["supplier"], return_index=True)
        steady[first] += terms.sellers["fee"][suppliers]
        if 0 < terms.most_suppliers < len(suppliers):
            steady[first] = np.inf
    costs[used[leader]] = np.bincount(group, steady) + p * cycles / 2 + q / cycles
    return Solution(settled, costs)


@kernel
def _add_stock_costs(terms: Terms, used: Ints, tiers: Ints, quantity: Floats, interval: Floats, costs: Floats) -> None:
    for n in range(len(used)):
        if terms.sources[used[n]].safety_or_waste and costs[n] < math.inf:
            costs[n] += quantity[n] * unit_stock_cost(terms, used[n], tiers[n], interval[n])
            if terms.sources[used[n]].life < math.inf:
                costs[n] += remainder_cost(terms, used[n], tiers[n], quantity[n], interval[n])


@kernel
def _extra_freights(sellers: Records, cycles: Floats, values: Floats, loads: Floats, extra: Floats) -> None:
    for n in range(len(sellers)):
        short = shortfall(sellers[n], cycles[n], values[n])
        extra[n] = math.inf if short else extra_freight(sellers[n], cycles[n], values[n], loads[n])


def warm_up(catalogue: Catalogue) -> None:
    rows, none = np.zeros(0, int), np.zeros(0)
    _add_stock_costs(catalogue.terms, rows, rows, none, none, none)
    _extra_freights(catalogue.terms.sellers[:0], none, none, none, none)


def _tiers(catalogue: Catalogue, sources: Records, size: Floats) -> tuple[Ints, Flags]:
    """The cheapest tier that each order size reaches, and whether it reaches one."""
    tiers, index = catalogue.terms.tiers, sources["first_tier"].copy()
    while True:
        reached = size * (1 + TOLERANCE) >= tiers["least"][index]
        step = ~reached & (index + 1 < sources["end_tier"])
        if not step.any():
            return index, reached
        index += step


def _ids(catalogue: Catalogue, sources: Records) -> tuple[list[str], list[str]]:
    items, suppliers = catalogue.items, catalogue.instance.suppliers
    return [items[n].id for n in sources["item"].tolist()], [suppliers[n].id for n in sources["supplier"].tolist()]


def to_plan(catalogue: Catalogue, solution: Solution) -> Plan:
    """The groups from the shortest cycle to the longest, and their lines by supplier."""
    used = np.flatnonzero(solution.lines["quantity"] > 0)
    lines, sources = solution.lines[used], take(catalogue.sources, used)
    order = np.lexsort((sources["item"], sources["supplier"], lines["group"], lines["cycle"]))
    lines, sources = lines[order], sources[order]
    made = list(map(Line, *_ids(catalogue, sources), lines["quantity"].tolist(), lines["every"].astype(int).tolist()))
    starts = np.flatnonzero(np.diff(lines["group"], prepend=-1)).tolist()
    ranges = pairwise([*starts, len(made)])
    groups = (Group(float(lines["cycle"][start]), tuple(made[start:end])) for start, end in ranges)
    return Plan(tuple(groups), catalogue.instance.policy)


def from_plan(catalogue: Catalogue, plan: Plan) -> Solution:
    """A feasible plan, settled."""
    source = {pair: index for index, pair in enumerate(zip(*_ids(catalogue, catalogue.sources), strict=True))}
    lines = records(LINE, len(source))
    for number, group in enumerate(plan.groups):
        for line in group.lines:
            row = lines[source[line.item, line.supplier]]
            row.group, row.quantity, row.every, row.cycle = number, line.annual_quantity, line.every, group.cycle
    # A file's rounding must not pass for a saving.
    item = catalogue.sources["item"]
    lines["quantity"] *= (catalogue.demand / np.bincount(item, lines["quantity"]))[item]
    return settle(catalogue, lines)
