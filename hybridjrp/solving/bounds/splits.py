"""The multipliers of the rule that the portions of a split come together.

Those of a listed split are *gain shares*, which sum to 1. An unlisted item's portions are credited its dual price by
the unit, and each pays a *linking dual*, which all get back in proportion to their size. Either way, no way of buying
the item is credited less than its dual price. Portions in one bundle have a multiplier in each segment, since they
must also come on the same cycle.

Splits under order terms have linking duals too. Such a split can be worth taking at a loss, with no gain to share.
"""

import math
from typing import Any

from hybridjrp.plumbing.compiled import jitable, kernel
from hybridjrp.solving import tuning
from hybridjrp.solving.bounds.dual import Dual, DualProblem
from hybridjrp.solving.choices.table import portion_cost

_GRAIN = 2.0**20  # shares are whole numbers of its inverse, so that their sum is exact


@kernel
def start(problem: DualProblem, dual: Dual) -> None:
    """Fill in the costs and the first multipliers. Each portion of a listed bundle carries all its cost."""
    table = problem.table
    for allocation in table.allocations:
        for portion in range(allocation.first, allocation.end):
            index, least = problem.row_of[portion], math.inf
            row, first, end = problem.rows[index], portion, portion + 1
            if allocation.bundle > 1 and not allocation.by_unit:
                first, end = allocation.first, allocation.end
            for segment in range(row.first_segment, row.end_segment):
                cost = 0.0
                for each in range(first, end):
                    cost += portion_cost(table, each, segment)
                dual.costs[row.offset + segment], least = cost, min(least, cost)
            dual.credited[index].least = least
        if allocation.unlisted or allocation.end - allocation.first > 1:
            first, end = (allocation.first_segment, allocation.end_segment) if allocation.bundle > 1 else (0, 1)
            for segment in range(first, end):
                _first_multipliers(problem, dual, allocation, segment)


@jitable
def _first_multipliers(problem: DualProblem, dual: Dual, allocation: Any, segment: int) -> None:
    """Equal shares; or linking duals that bring the cheap sources up to the price of the last one that is needed."""
    marginal = _marginal_price(problem, dual, allocation, segment) if allocation.by_unit else 0.0
    for portion in range(allocation.first, allocation.end):
        at = _place(problem, portion, segment)
        if at >= 0 and allocation.by_unit:
            below = max(0.0, marginal - _rate(problem, dual, allocation, portion, segment))
            dual.multipliers[at] = below * problem.table.portions[portion].quantity
        elif at >= 0:
            dual.multipliers[at] = 1.0
    _apply(problem, dual, allocation, segment)


@jitable
def _rate(problem: DualProblem, dual: Dual, allocation: Any, portion: int, segment: int) -> float:
    """About what a unit of the portion costs."""
    bought, terms = problem.table.portions[portion], problem.table.terms
    if allocation.unlisted:
        return terms.tiers[terms.sources[bought.source].first_tier].price
    if allocation.bundle > 1:
        return portion_cost(problem.table, portion, segment) / bought.quantity
    return dual.credited[problem.row_of[portion]].least / bought.quantity


@jitable
def _marginal_price(problem: DualProblem, dual: Dual, allocation: Any, segment: int) -> float:
    """The rate of the dearest portion that the item needs."""
    left, marginal = problem.table.items[allocation.item].demand, -math.inf
    for portion in range(allocation.first, allocation.end):
        rate = _rate(problem, dual, allocation, portion, segment)
        if allocation.unlisted:  # its portions run from the cheapest
            marginal, left = rate, left - problem.table.portions[portion].quantity
            if left <= 0:
                break
        elif rate < math.inf:
            marginal = max(marginal, rate)
    return marginal


@jitable
def move_splits(problem: DualProblem, dual: Dual) -> None:
    """A portion that is taken more often than the rest of its split gets less, and one that is taken less gets more."""
    for taken in dual.taken[: dual.tally[0].taken]:
        row, segment = problem.rows[taken.row], taken.segment
        if not dual.counts[row.multiplier + segment]:  # its split has had its turn
            continue
        allocation = problem.table.allocations[row.allocation]
        item, together, total = dual.items[allocation.item], 0.0, 0.0
        for portion in range(allocation.first, allocation.end):
            at = _place(problem, portion, segment)
            if at >= 0:
                size = _size(problem, dual, allocation, portion, at)
                together, total = together + size * dual.counts[at], total + size
        step = tuning.SPLIT_STEP * dual.tally[0].step * item.scale
        if not allocation.by_unit:
            cost = dual.costs[row.offset + segment] if row.bundled else allocation.least
            gain, together = item.charged - cost, together / total
            step = -min(tuning.MOST_SHARE_STEP, 2 * step / gain) / total if gain > 0 else 0.0
        elif not allocation.unlisted:
            step *= tuning.ORDER_TERMS_STEP
        for portion in range(allocation.first, allocation.end):
            at = _place(problem, portion, segment)
            if at >= 0:
                excess = min(tuning.MOST_ORDERS, max(-tuning.MOST_ORDERS, dual.counts[at] - together))
                change = step * _size(problem, dual, allocation, portion, at) * excess
                dual.multipliers[at], dual.counts[at] = max(0.0, dual.multipliers[at] + change), 0
        _apply(problem, dual, allocation, segment)


@jitable
def _size(problem: DualProblem, dual: Dual, allocation: Any, portion: int, at: int) -> float:
    """How far a portion's multiplier moves. A sliver needs a tiny share, and a step too far opens all its orders."""
    of_demand = problem.table.portions[portion].quantity / problem.table.items[allocation.item].demand
    return of_demand if allocation.by_unit else dual.multipliers[at] + tuning.IDLE_SHARE * of_demand


@jitable
def _place(problem: DualProblem, portion: int, segment: int) -> int:
    """Where its multiplier is kept. -1 for an unlisted item's portion that has no cost in this segment."""
    row = problem.rows[problem.row_of[portion]]
    if row.bundled and not row.first_segment <= segment < row.end_segment:
        return -1
    return row.multiplier + segment


@jitable
def _apply(problem: DualProblem, dual: Dual, allocation: Any, segment: int) -> None:
    if allocation.by_unit:
        _apply_linking_duals(problem, dual, allocation, segment)
    else:
        _apply_gain_shares(problem, dual, allocation, segment)


@jitable
def _apply_gain_shares(problem: DualProblem, dual: Dual, allocation: Any, segment: int) -> None:
    total, least, left = 0.0, 0.0, 1.0
    for portion in range(allocation.first, allocation.end):
        total += dual.multipliers[_place(problem, portion, segment)]
        least += dual.credited[problem.row_of[portion]].least
    for portion in range(allocation.first, allocation.end):
        row, credited = problem.rows[problem.row_of[portion]], dual.credited[problem.row_of[portion]]
        share = left
        if portion + 1 < allocation.end:
            share = min(left, int(dual.multipliers[row.multiplier + segment] / total * _GRAIN + 0.5) / _GRAIN)
        dual.multipliers[row.multiplier + segment], left = share, left - share
        if row.bundled:
            dual.gain_shares[row.offset + segment] = share
        else:  # it is credited its least cost, and its share of what the item's dual price leaves beyond those
            credited.weight, credited.shift = share, credited.least - share * least


@jitable
def _apply_linking_duals(problem: DualProblem, dual: Dual, allocation: Any, segment: int) -> None:
    total, barred, listed_bundle = 0.0, 0.0, allocation.bundle > 1 and not allocation.unlisted
    for portion in range(allocation.first, allocation.end):
        at = _place(problem, portion, segment)
        if at >= 0:
            total += dual.multipliers[at]
        if listed_bundle and portion_cost(problem.table, portion, segment) == math.inf:
            barred = math.inf  # a listed split needs all its portions
    for portion in range(allocation.first, allocation.end):
        if _place(problem, portion, segment) < 0:
            continue
        row, credited = problem.rows[problem.row_of[portion]], dual.credited[problem.row_of[portion]]
        moved = dual.multipliers[row.multiplier + segment] - credited.weight * total
        if row.bundled:
            dual.costs[row.offset + segment] = cost = portion_cost(problem.table, portion, segment) + moved + barred
            credited.least, span = min(credited.least, cost), dual.spans[problem.row_of[portion]]
            if cost < span.high:
                span.first, span.end = min(span.first, segment), max(span.end, segment + 1)
        else:
            credited.shift = -moved
