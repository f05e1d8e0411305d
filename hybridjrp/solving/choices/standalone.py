"""An item ordered on its own. That decides whether its own terms can be met, and caps what it may cost.

Terms on whole orders and on suppliers are left out here: see `Catalogue.ceiling`.
"""

import math
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from hybridjrp.domain.calendar import SLACK, Calendar
from hybridjrp.domain.cost import economic_cycle
from hybridjrp.domain.instance import Item
from hybridjrp.solving.choices.supply import Allocation, Supply


class Standalone(NamedTuple):
    cost: float
    allocation: Allocation
    cycle: float
    every: int


def order_alone(
    item: Item, supplies: list[Supply], calendar: Calendar | None, nested: bool, *, thorough: bool = False
) -> Standalone | None:
    """A good way to buy the item in a group of its own, or None if there is no way at all.

    A `thorough` look tries every single supplier, and every price break.
    """
    cheapest = [(n, supply.cheapest) for n, supply in enumerate(supplies) if supply.cheapest]
    if sum(quantity for _, quantity in cheapest) < item.demand * (1 - SLACK):
        return None
    singles, depth = [], 1
    if len(cheapest) > 1 or calendar:
        singles = [[(n, item.demand)] for n, each in enumerate(supplies) if each.limit >= item.demand > each.cheapest]
    if thorough:
        depth = max(len(supply.tiers) for supply in supplies)
    else:
        singles = singles[: min(2, len(cheapest))]
    found: list[Standalone] = []
    for tried, level in product([cheapest, *singles], range(depth)):
        found += _timings(item, supplies, tried, calendar, nested, level)
    longest = not found and calendar and calendar.longest_interval(item.longest_interval, nested)
    if longest and (allocation := meet_minimums(item.demand, supplies, longest)):
        found += _timings(item, supplies, allocation, calendar, nested)
    return min(found, default=None)


def meet_minimums(demand: float, supplies: list[Supply], interval: float) -> Allocation | None:
    """Any allocation whose orders, placed at this interval, all reach their minimums."""
    slack = SLACK * demand
    lows = [supply.tiers[-1].least / interval for supply in supplies]
    # totals[n]: the ranges of annual quantity that the first n supplies can make up between them.
    totals = [[(0.0, 0.0)]]
    for n, supply in enumerate(supplies):
        ranges = totals[-1]
        if lows[n] <= supply.limit + slack:
            lows[n] = min(lows[n], supply.limit)
            ranges = ranges + [(a + lows[n], b + supply.limit) for a, b in ranges if a + lows[n] <= demand + slack]
        totals.append(_merged(ranges))
        if min(_distance(demand, *each) for each in totals[-1]) <= slack:
            break
    else:
        return None
    # Back through the supplies, always to the nearest range: rounding may leave none that fits exactly.
    allocation, left = [], demand
    for n in reversed(range(len(totals) - 1)):
        low, limit = lows[n], supplies[n].limit
        if low > limit:
            continue
        miss, most = min((_distance(left, a + low, b + limit), -b) for a, b in totals[n])
        if miss + slack / 1000 < min(_distance(left, *each) for each in totals[n]):
            allocation.append((n, min(limit, max(low, left + most))))
            left -= allocation[-1][1]
    return allocation[::-1]


def _distance(value: float, low: float, high: float) -> float:
    return max(0.0, low - value, value - high)


def _merged(ranges: list[tuple[float, float]]) -> list[tuple[float, float]]:
    merged: list[tuple[float, float]] = []
    for low, high in sorted(ranges):
        if merged and low <= merged[-1][1]:
            merged[-1] = (merged[-1][0], max(high, merged[-1][1]))
        else:
            merged.append((low, high))
    return merged


def _timings(
    item: Item, supplies: list[Supply], allocation: Allocation, calendar: Calendar | None, nested: bool, level: int = 0
) -> Iterator[Standalone]:
    """The likely cycles for an allocation whose orders reach `level` price breaks beyond their minimums."""
    holding = orders = lines = shortest = 0.0
    for n, quantity in allocation:
        tier = supplies[n].tiers[max(0, len(supplies[n].tiers) - 1 - level)]
        holding += tier.holding * quantity
        orders += supplies[n].order_cost
        lines += tier.line_cost
        shortest = max(shortest, tier.least / quantity)
    ideal = economic_cycle(orders + lines, holding)
    options = [(ideal, 1)]
    if calendar:
        longest = item.longest_interval * (1 + 100 * SLACK)
        shortest *= 1 - 100 * SLACK
        target = min(max(ideal, shortest), item.longest_interval)
        near = [calendar.at_most(target), calendar.at_least(target)]
        for n, quantity in allocation:
            for each in supplies[n].sparing_intervals(supplies[n].tiers[-1], quantity, target):
                near += calendar.at_most(each), calendar.at_least(each)
        options = [(cycle, 1) for cycle in near if cycle and shortest <= cycle <= longest and cycle < math.inf]
        if nested and not options:
            multiples = ((cycle, max(1, math.ceil(shortest / cycle))) for cycle in calendar.generators)
            options = [(cycle, every) for cycle, every in multiples if cycle * every <= longest]
    for cycle, every in options:
        cost = orders / cycle + sum(supplies[n].cost(quantity, cycle * every) for n, quantity in allocation)
        if cost < math.inf:
            yield Standalone(cost, allocation, cycle, every)
