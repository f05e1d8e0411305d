"""The MILP's lines for an item with no complete list of allocations: any share, at each tier and multiple."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from hybridjrp.domain.cost import TOLERANCE
from hybridjrp.solving.choices.sources import fewest_multiple, most_multiple, price_tier
from hybridjrp.solving.choices.stock import least_stock_cost, remainder_cost, unit_stock_cost
from hybridjrp.solving.choices.table import Table
from hybridjrp.solving.exact.problem import Flexible, Line
from hybridjrp.solving.tuning import EXACT_MULTIPLES, MULTIPLE_RANGES

Cuts = dict[tuple[int, float], set[int]]  # (source, cycle) -> further multiples at which a range begins


def flexible_lines(table: Table, index: int, segment_index: int, penalised: bool, cuts: Cuts) -> Iterator[Flexible]:
    """One for each tier and multiple. A range of multiples gets the best of each cost within it, which relaxes it."""
    terms, source, segment = table.terms, table.terms.sources[index], table.segments[segment_index]
    item, seller = table.items[source["item"]], terms.sellers[source.supplier]
    demand, limit, ceiling = float(item.demand), float(source.limit), math.inf if item.tied else float(item.alone)
    alpha, beta, shortest, longest = (float(segment[name]) for name in ("alpha", "beta", "shortest", "longest"))
    most, load = int(most_multiple(source, segment)), float(source.load * bool(seller.truck_cost))
    haul, own_cuts = load * float(seller.truck_cost), cuts.get((index, float(segment.cycle)), set())
    cheaper = math.inf  # an order this large reaches a cheaper tier, whose terms then apply
    for number in range(source.first_tier, source.end_tier):
        price, holding, line_cost, least, pack_cost, value = terms.tiers[number].tolist()
        fewest = first = int(fewest_multiple(terms.tiers[number], limit, segment))
        if cheaper == math.inf and holding and most > fewest and not (penalised or load or source.life < math.inf):
            # Smaller quantities only want larger multiples than the best one for the limit; or 1, which has a value.
            first = int(price_tier(terms, index, number, limit, segment, False, fewest, most, 0.0)[1])
        # A larger multiple only saves on the line cost, reaches a minimum, dodges a penalty or changes the stock.
        last = most if line_cost or least or penalised or source.stocked else min(first, most)
        lightest = [(1, 1)] if fewest == 1 < first and (seller.least_value or seller.freight) else []
        for low_every, high_every in (*lightest, *_multiples(first, last, own_cuts)):
            low = min(limit, least / (high_every * longest))
            reaching = cheaper / (low_every * shortest)
            high = limit if limit * (1 + TOLERANCE) < reaching else reaching * (1 - 2 * TOLERANCE)
            if low > high:
                continue
            running, fixed = (holding * alpha + haul) * low_every, pack_cost + line_cost * beta / high_every
            if source.stocked:
                each, once = _stock_costs(table, index, number, segment, low_every, high_every)
                running, fixed = running + each, fixed + once
            if fixed + running * low <= ceiling * (1 + 1e-9):
                line = Line(index, int(source.supplier), 0.0, low_every if low_every == high_every else 0, line_cost)
                yield Flexible(
                    int(source["item"]),
                    (segment_index, 0),
                    line,
                    fixed,
                    (price + running) * demand,
                    low / demand,
                    high / demand,
                    (low_every, high_every),
                    value * demand * (low_every == 1),
                    load * demand * low_every,
                )
        cheaper = least


def _stock_costs(table: Table, index: int, number: int, segment: Any, first: int, last: int) -> tuple[float, float]:
    """For each unit, and once. What packs add to the waste is known only where the line must bring all the demand."""
    terms, source = table.terms, table.terms.sources[index]
    if first < last or segment.shortest < segment.longest * (1 - 1e-9):
        return float(least_stock_cost(terms, number, first * segment.shortest)), 0.0
    interval = first * float(segment.cycle)
    once = remainder_cost(terms, index, number, source.limit, interval) if source.escape == math.inf else 0.0
    return float(unit_stock_cost(terms, index, number, interval)), float(once)


def _multiples(fewest: int, most: int, cuts: set[int]) -> Iterator[tuple[int, int]]:
    starts = [fewest + step for step in range(EXACT_MULTIPLES + 1)]
    for _ in range(MULTIPLE_RANGES):
        starts.append(2 * starts[-1] + 1)
    within = sorted(start for start in {*starts, *cuts} if fewest <= start <= most)
    return ((first, following - 1) for first, following in pairwise([*within, most + 1]))


def cut(cuts: Cuts, table: Table, used: Flexible, every: float) -> bool:
    """Part a range of multiples that a solution has used, most finely near the one that its line wants."""
    first, last = used.multiples
    near = int(min(max(every, first), last))
    starts = {start for start in (*range(near - 3, near + 5), math.isqrt(first * last) + 1) if first < start <= last}
    cuts.setdefault((used.line.source, float(table.segments[used.group[0]].cycle)), set()).update(starts)
    return bool(starts)
