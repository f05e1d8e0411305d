"""The cheapest cover of an unlisted item's demand in one segment: a knapsack, in which the last line may be partial.

A candidate that is taken at all pays its `fixed` cost, and `unit` for each unit up to its `limit`.
"""

import math

from hybridjrp.plumbing.compiled import jitable
from hybridjrp.solving.choices.records import Records, record
from hybridjrp.solving.tuning import KNAPSACK_STEPS

# `taken` is how much of its fixed cost the answer pays. `rate` is its cost a unit at its limit.
CANDIDATE = record("entry before dearest", "fixed unit limit taken rate")


@jitable
def priced_cover(candidates: Records, count: int, demand: float, price: float) -> float:
    """A lower bound for any `price` of a unit: the demand at that price, less what each candidate gains at it."""
    total = price * demand
    for n in range(count):
        total += min(0.0, candidates[n].fixed + (candidates[n].unit - price) * candidates[n].limit)
    return total


@jitable
def fractional_cover(candidates: Records, count: int, demand: float) -> float:
    """Take the candidates that are cheapest by the unit, paying fixed costs in proportion. Return the last one's rate.

    That is the best price for `priced_cover`, and infinite where they cannot cover the demand.
    """
    for n in range(count):
        candidates[n].rate = candidates[n].unit + candidates[n].fixed / candidates[n].limit
    _sort_by_rate(candidates, count)
    _take_chain(candidates, count, -1)
    left = demand
    for each in candidates[:count]:
        each.taken = min(1.0, left / each.limit)
        left -= each.limit
        if left <= 1e-8 * demand:
            return each.rate
    return math.inf


@jitable
def whole_cover(candidates: Records, count: int, demand: float, cutoff: float) -> float:
    """The least cost with fixed costs paid in full, or `cutoff` if none is lower. Follows `fractional_cover`.

    Depth first in order of rate, with those taken chained through `before`. Any excess comes off the one that is
    dearest by the unit. If the search takes too many steps, the fractional cover stands.
    """
    best, spent, left = cutoff, 0.0, demand
    last, position, steps = -1, 0, 0
    while steps < KNAPSACK_STEPS:
        steps += 1
        if spent + least_for(candidates, position, count, left, 1e-8 * demand) < best:
            each = candidates[position]
            each.before, each.dearest = last, position
            if last >= 0 and candidates[candidates[last].dearest].unit > each.unit:
                each.dearest = candidates[last].dearest
            if each.limit < left - 1e-8 * demand:
                spent, left, last = spent + each.rate * each.limit, left - each.limit, position
            elif each.limit - left <= candidates[each.dearest].limit:  # or else the rest cover it, for less
                cost = spent + each.rate * each.limit - (each.limit - left) * candidates[each.dearest].unit
                if cost < best:
                    best = cost
                    _take_chain(candidates, count, position)
            position += 1
        elif last < 0:
            break
        else:
            each = candidates[last]
            spent, left = spent - each.rate * each.limit, left + each.limit
            position, last = last + 1, each.before
    if steps < KNAPSACK_STEPS:
        return best
    return priced_cover(candidates, count, demand, fractional_cover(candidates, count, demand))


@jitable
def least_for(candidates: Records, first: int, end: int, left: float, slack: float) -> float:
    """The least that these can charge for `left` units: their fixed costs are spread over their limits."""
    total = 0.0
    for n in range(first, end):
        total += candidates[n].rate * min(left, candidates[n].limit)
        left -= candidates[n].limit
        if left <= slack:
            return total
    return math.inf


@jitable
def _take_chain(candidates: Records, count: int, last: int) -> None:
    for n in range(count):
        candidates[n].taken = 0.0
    while last >= 0:
        candidates[last].taken, last = 1.0, candidates[last].before


@jitable
def _sort_by_rate(candidates: Records, count: int) -> None:
    """The row after the last is scratch."""
    for n in range(1, count):
        candidates[count], position = candidates[n], n
        while position and candidates[position - 1].rate > candidates[count].rate:
            candidates[position], position = candidates[position - 1], position - 1
        candidates[position] = candidates[count]
