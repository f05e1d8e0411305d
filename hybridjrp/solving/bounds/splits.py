"""The multipliers that hold the portions of a split together.

The portions of a listed split each get a *part* of its gain, and the parts sum to 1. Those of a wide item are offered
its price by the unit, and each pays a *premium*, which all get back in proportion to their size. Either way, no way
of buying the item is offered less than its price. Portions in one bundle have a multiplier in each segment, since they
must also come on the same cycle.

A loose item's splits have premiums too. Terms on an order can make one worth taking at a loss, which has no parts.
"""

import math
from typing import Any

from hybridjrp.plumbing.compiled import jitable, kernel
from hybridjrp.solving.bounds.dual import Dual, DualProblem
from hybridjrp.solving.choices.table import portion_cost
from hybridjrp.solving.tuning import Steps

_GRAIN = 2.0**20  # parts are whole numbers of its inverse, so that their sum is exact


@kernel
def start(problem: DualProblem, dual: Dual) -> None:
    """Fill in the costs and the first multipliers. Each portion of a listed bundle carries all its cost."""
    table = problem.table
    for allocation in table.allocations:
        for portion in range(allocation.first, allocation.end):
            index, least = problem.row_of[portion], math.inf
            row, size = problem.rows[index], 1 if allocation.pooled else allocation.bundle
            first = allocation.first if size > 1 else portion
            for segment in range(row.first_segment, row.end_segment):
                cost = 0.0
                for each in range(first, first + size):
                    cost += portion_cost(table, each, segment)
                dual.costs[row.offset + segment], least = cost, min(least, cost)
            dual.offered[index].least = least
        if allocation.wide or allocation.end - allocation.first > 1:
            bundled = allocation.bundle > 1
            for segment in range(allocation.first_segment * bundled, allocation.end_segment if bundled else 1):
                _first_multipliers(problem, dual, allocation, segment)
                _apply(problem, dual, allocation, segment)


@jitable
def _first_multipliers(problem: DualProblem, dual: Dual, allocation: Any, segment: int) -> None:
    """Equal parts; or premiums that bring the cheap sources up to the price of the last one that is needed."""
    marginal = _marginal_price(problem, allocation) if allocation.wide else -math.inf
    for portion in range(allocation.first, allocation.end * (allocation.pooled and not allocation.wide)):
        rate = _rate(problem, dual, allocation, portion, segment)
        marginal = max(marginal, rate) if rate < math.inf else marginal
    for portion in range(allocation.first, allocation.end):
        at, premium = _place(problem, portion, segment), 1.0
        if allocation.pooled:
            below = max(0.0, marginal - _rate(problem, dual, allocation, portion, segment))
            premium = below * problem.table.portions[portion].quantity
        if at >= 0:
            dual.multipliers[at] = premium


@jitable
def _rate(problem: DualProblem, dual: Dual, allocation: Any, portion: int, segment: int) -> float:
    """About what a unit of the portion costs."""
    if allocation.wide:
        return _lowest_price(problem, portion)
    least = dual.offered[problem.row_of[portion]].least
    cost = portion_cost(problem.table, portion, segment) if allocation.bundle > 1 else least
    return cost / problem.table.portions[portion].quantity


@jitable
def _marginal_price(problem: DualProblem, allocation: Any) -> float:
    left, portion = problem.table.items[allocation.item].demand, allocation.first
    while portion + 1 < allocation.end and left > problem.table.portions[portion].quantity:
        left -= problem.table.portions[portion].quantity
        portion += 1
    return _lowest_price(problem, portion)


@jitable
def _lowest_price(problem: DualProblem, portion: int) -> float:
    terms = problem.table.terms
    return terms.tiers[terms.sources[problem.table.portions[portion].source].first_tier].price


@jitable
def move_splits(problem: DualProblem, dual: Dual, steps: Steps) -> None:
    """A portion that is taken more often than the rest of its split gets less, and one that is taken less gets more."""
    for taken in dual.taken[: dual.tally[0].taken]:
        row, segment = problem.rows[taken.row], taken.segment
        if not dual.counts[row.multiplier + segment]:  # its split has had its turn
            continue
        allocation = problem.table.allocations[row.allocation]
        item, together, total = dual.items[allocation.item], 0.0, 0.0
        for portion in range(allocation.first, allocation.end):
            at = _place(problem, portion, segment)
            size = _size(problem, dual, steps, allocation, portion, at) if at >= 0 else 0.0
            together, total = together + size * dual.counts[max(0, at)], total + size
        step = steps.splits * dual.tally[0].step * item.scale
        step *= steps.loose if allocation.pooled and not allocation.wide else 1.0
        if not allocation.pooled:
            gain = item.charged - (dual.costs[row.offset + segment] if row.bundled else allocation.least)
            step, together = -min(steps.most_part, 2 * step / gain) / total if gain > 0 else 0.0, together / total
        for portion in range(allocation.first, allocation.end):
            at = _place(problem, portion, segment)
            if at >= 0:
                excess = min(steps.most_orders, max(-steps.most_orders, dual.counts[at] - together))
                change = step * _size(problem, dual, steps, allocation, portion, at) * excess
                dual.multipliers[at], dual.counts[at] = max(0.0, dual.multipliers[at] + change), 0
        _apply(problem, dual, allocation, segment)


@jitable
def _size(problem: DualProblem, dual: Dual, steps: Steps, allocation: Any, portion: int, at: int) -> float:
    """How far a portion's multiplier moves. A sliver needs a tiny part, and a step too far opens all its orders."""
    of_demand = problem.table.portions[portion].quantity / problem.table.items[allocation.item].demand
    return of_demand if allocation.pooled else dual.multipliers[at] + steps.idle_part * of_demand


@jitable
def _place(problem: DualProblem, portion: int, segment: int) -> int:
    """Where its multiplier is kept. -1 for a wide item's portion that has no cost in this segment."""
    row = problem.rows[problem.row_of[portion]]
    return row.multiplier + segment if not row.bundled or row.first_segment <= segment < row.end_segment else -1


@jitable
def _apply(problem: DualProblem, dual: Dual, allocation: Any, segment: int) -> None:
    if allocation.pooled:
        _apply_premiums(problem, dual, allocation, segment)
    else:
        _apply_parts(problem, dual, allocation, segment)


@jitable
def _apply_parts(problem: DualProblem, dual: Dual, allocation: Any, segment: int) -> None:
    total, least, left = 0.0, 0.0, 1.0
    for portion in range(allocation.first, allocation.end):
        total += dual.multipliers[_place(problem, portion, segment)]
        least += dual.offered[problem.row_of[portion]].least
    for portion in range(allocation.first, allocation.end):
        row, offered = problem.rows[problem.row_of[portion]], dual.offered[problem.row_of[portion]]
        part = min(left, int(dual.multipliers[row.multiplier + segment] / total * _GRAIN + 0.5) / _GRAIN)
        part = left if portion + 1 == allocation.end else part
        dual.multipliers[row.multiplier + segment], left = part, left - part
        if row.bundled:
            dual.parts[row.offset + segment] = part
        else:  # it is offered its least cost, and its part of what the item's price leaves beyond those
            offered.weight, offered.shift = part, offered.least - part * least


@jitable
def _apply_premiums(problem: DualProblem, dual: Dual, allocation: Any, segment: int) -> None:
    total, barred = 0.0, 0.0
    for portion in range(allocation.first, allocation.end):
        at = _place(problem, portion, segment)
        total += dual.multipliers[at] if at >= 0 else 0.0
        if allocation.bundle > 1 and not allocation.wide and portion_cost(problem.table, portion, segment) == math.inf:
            barred = math.inf  # a listed split needs all its portions
    for portion in range(allocation.first, allocation.end):
        if _place(problem, portion, segment) < 0:
            continue
        row, offered = problem.rows[problem.row_of[portion]], dual.offered[problem.row_of[portion]]
        moved = dual.multipliers[row.multiplier + segment] - offered.weight * total
        if row.bundled:
            dual.costs[row.offset + segment] = cost = portion_cost(problem.table, portion, segment) + moved + barred
            offered.least, span = min(offered.least, cost), dual.spans[problem.row_of[portion]]
            if cost < span.high:
                span.first, span.end = min(span.first, segment), max(span.end, segment + 1)
        else:
            offered.shift = -moved
