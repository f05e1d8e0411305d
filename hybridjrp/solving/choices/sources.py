"""What a line costs in a segment, and its best multiple and price break there."""

import math
from typing import Any

from hybridjrp.domain.cost import TOLERANCE
from hybridjrp.plumbing.compiled import extension, jitable
from hybridjrp.solving.choices.stock import least_stock_cost, stock_cost
from hybridjrp.solving.choices.terms import Terms, maybe_extended
from hybridjrp.solving.tuning import STOCK_MULTIPLES

ANY = 0.0
MANY = 1e15  # stands for "no limit" on a multiple: floats soon stop counting in ones


@jitable
def price_line(
    terms: Terms, index: int, quantity: float, segment: Any, forced: bool, only: float
) -> tuple[float, float, int]:
    """The (annual cost, multiple, tier) of a line in a segment at its best multiple, without the order cost.

    A real plan is `forced` to take the cheapest price in reach, and pays for all its waste. Otherwise the cost is a
    lower bound. Unless it is ANY, `only` fixes the multiple. Trucks are paid for as if they all ran full.
    """
    source = terms.sources[index]
    most = min(most_multiple(source, segment), only) if only else most_multiple(source, segment)
    haul = source.load * terms.sellers[source.supplier].truck_cost if maybe_extended(terms) and source.load else 0.0
    # A loose portion stands for part of a line that may be as large as its limit.
    size = source.limit if maybe_extended(terms) and source.loose and not forced else quantity
    best, best_every, best_tier = math.inf, 1.0, int(source.first_tier)
    for number in range(source.first_tier, source.end_tier):
        fewest = max(only, fewest_multiple(terms.tiers[number], size, segment))
        if fewest > most:
            continue
        cost, every = price_tier(terms, index, number, quantity, segment, forced, fewest, most, haul)
        if cost < best:
            best, best_every, best_tier = cost, every, number
        if forced:
            most = fewest - 1
    return best, best_every, best_tier


@jitable
def most_multiple(source: Any, segment: Any) -> float:
    if source.longest == math.inf:
        return source.most_every
    return min(source.most_every, float(math.floor(min(MANY, source.longest * (1 + TOLERANCE) / segment.shortest))))


@jitable
def fewest_multiple(tier: Any, quantity: float, segment: Any) -> float:
    """At which an annual quantity reaches the tier."""
    if tier.least <= 0:
        return 1.0
    return max(1.0, float(math.ceil(min(2 * MANY, tier.least / (quantity * segment.longest * (1 + TOLERANCE))))))


@jitable
def price_tier(
    terms: Terms,
    index: int,
    number: int,
    quantity: float,
    segment: Any,
    forced: bool,
    fewest: float,
    most: float,
    haul: float,
) -> tuple[float, float]:
    """The least cost at one tier from `fewest` to `most` multiples, and that multiple. A unit's load costs `haul`."""
    tier = terms.tiers[number]
    holding, ordering = (tier.holding * segment.alpha + haul) * quantity, tier.line_cost * segment.beta
    every = fewest
    if most > fewest and ordering > 2 * holding:
        # m is no worse than m + 1 once m (m + 1) >= ordering / holding.
        ideal = min(most, math.sqrt(0.25 + ordering / holding) - 0.5) if holding > 0 else most
        every = max(fewest, float(math.ceil(ideal)))
    steady = tier.price * quantity + tier.pack_cost
    if maybe_extended(terms) and terms.sources[index].stocked:
        cost, best = _with_stock(
            terms, index, number, quantity, segment, forced, fewest, every, most, holding, ordering
        )
        return steady + cost, best
    return steady + holding * every + ordering / every, every


@extension((0.0, 0.0))
def _with_stock(
    terms: Terms,
    index: int,
    number: int,
    quantity: float,
    segment: Any,
    forced: bool,
    fewest: float,
    every: float,
    most: float,
    holding: float,
    ordering: float,
) -> tuple[float, float]:
    """Safety stock and waste follow no formula: try the multiples around `every` until the rest alone is too dear."""
    best = holding * every + ordering / every + stock_cost(terms, index, number, quantity, segment, every, forced)
    best_every, rising = every, terms.sources[index].life == math.inf and not terms.risks[number].fill_rate
    floor = quantity * least_stock_cost(terms, number, fewest * segment.shortest) if most > fewest else 0.0
    for side in range(1 if rising else 2):
        step = 2.0 * side - 1
        other, tried = every + step, 0
        while fewest <= other <= most and holding * other + ordering / other + floor < best:
            cost, tried = holding * other + ordering / other, tried + 1
            if tried > STOCK_MULTIPLES:
                if not forced:  # any of the rest might be the best
                    best, best_every = cost + floor, best_every if side else fewest
                break
            cost += stock_cost(terms, index, number, quantity, segment, other, forced)
            if cost < best:
                best, best_every = cost, other
            elif rising:  # then the cost has a single trough: see models/README.md
                break
            other += step
    return best, best_every
