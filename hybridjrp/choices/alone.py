"""An item ordered on its own. That is always allowed, so it decides feasibility and caps what the item may cost."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from hybridjrp.choices.calendar import SLACK, Calendar
from hybridjrp.choices.supply import Allocation, Supply
from hybridjrp.instance import Item


class Alone(NamedTuple):
    cost: float
    allocation: Allocation
    cycle: float
    every: int


def order_alone(item: Item, supplies: list[Supply], calendar: Calendar | None, nested: bool) -> Alone | None:
    """A good way to buy the item in a group of its own, or None if there is no way at all."""
    tried = [_cheapest_first(item.demand, supplies)]
    if tried[0] is None:
        return None
    if len(tried[0]) > 1 or calendar:
        tried += [[(n, item.demand)] for n, supply in enumerate(supplies) if supply.limit >= item.demand][:2]
    found = [alone for each in tried if each for alone in _timings(item, supplies, each, calendar, nested)]
    if not found and calendar and (longest := calendar.longest_interval(item.longest_interval, nested)):
        allocation = meet_minimums(item.demand, supplies, longest)
        found = list(_timings(item, supplies, allocation, calendar, nested)) if allocation else []
    return min(found, default=None)


def _cheapest_first(demand: float, supplies: list[Supply]) -> Allocation | None:
    allocation: Allocation = []
    left = demand
    for n, supply in enumerate(supplies):
        if supply.limit >= left - SLACK * demand:
            return [*allocation, (n, min(left, supply.limit))]
        allocation.append((n, supply.limit))
        left -= supply.limit
    return None


def meet_minimums(demand: float, supplies: list[Supply], interval: float) -> Allocation | None:
    """Any allocation whose orders, placed at this interval, all reach their minimums."""
    slack = SLACK * demand
    lows = [supply.tiers[-1].least / interval for supply in supplies]
    # totals[n]: the ranges of annual quantity that the first n supplies can make up between them.
    totals = [[(0.0, 0.0)]]
    for supply, low in zip(supplies, lows, strict=True):
        ranges = totals[-1]
        if low <= supply.limit + slack:
            ranges = ranges + [(a + low, b + supply.limit) for a, b in ranges if a + low <= demand + slack]
        totals.append(_merged(ranges))
        if any(a - slack <= demand <= b + slack for a, b in totals[-1]):
            break
    else:
        return None
    allocation, left = [], demand
    for n in reversed(range(len(totals) - 1)):
        if not any(a - slack <= left <= b + slack for a, b in totals[n]):
            limit = supplies[n].limit
            most = next(b for a, b in reversed(totals[n]) if a + lows[n] - slack <= left <= b + limit + slack)
            allocation.append((n, min(limit, max(lows[n], left - most))))
            left -= allocation[-1][1]
    return allocation[::-1]


def _merged(ranges: list[tuple[float, float]]) -> list[tuple[float, float]]:
    merged: list[tuple[float, float]] = []
    for low, high in sorted(ranges):
        if merged and low <= merged[-1][1]:
            merged[-1] = (merged[-1][0], max(high, merged[-1][1]))
        else:
            merged.append((low, high))
    return merged


def _timings(
    item: Item, supplies: list[Supply], allocation: Allocation, calendar: Calendar | None, nested: bool
) -> Iterator[Alone]:
    holding = orders = lines = shortest = 0.0
    for n, quantity in allocation:
        tier = supplies[n].tiers[-1]
        holding += tier.holding * quantity
        orders += supplies[n].order_cost
        lines += tier.line_cost
        shortest = max(shortest, tier.least / quantity)
    ideal = math.sqrt(2 * (orders + lines) / holding) if holding else math.inf if orders + lines else 0.0
    options = [(ideal, 1)]
    if calendar:
        longest = item.longest_interval * (1 + 100 * SLACK)
        shortest *= 1 - 100 * SLACK
        target = min(max(ideal, shortest), item.longest_interval)
        near = (calendar.at_most(target), calendar.at_least(target))
        options = [(cycle, 1) for cycle in near if cycle and shortest <= cycle <= longest]
        if nested and not options:
            multiples = ((cycle, max(1, math.ceil(shortest / cycle))) for cycle in calendar.cycles)
            options = [(cycle, every) for cycle, every in multiples if cycle * every <= longest]
    for cycle, every in options:
        cost = orders / cycle + sum(supplies[n].cost(quantity, cycle * every) for n, quantity in allocation)
        if cost < math.inf:
            yield Alone(cost, allocation, cycle, every)
