"""What a line costs in a segment, and its best multiple and price break there.

Its safety stock and waste go by the cost function's own formulas, or by a lower bound on them.
"""

import math
from typing import Any

from hybridjrp.domain import gamma
from hybridjrp.domain.cost import TOLERANCE
from hybridjrp.domain.stock import fill_time, variance, waste
from hybridjrp.plumbing.compiled import extension, jitable
from hybridjrp.solving.choices.terms import Terms, maybe_extended
from hybridjrp.solving.tuning import STOCK_MULTIPLES

ANY = 0.0
MANY = 1e15  # stands for "no limit" on a multiple: floats soon stop counting in ones

Pair = tuple[float, float]

AtTier = tuple[int, int, float]  # a line's source, tier and annual quantity

for _formula in (fill_time, variance, waste, *gamma.FORMULAS):
    jitable(_formula)


@jitable
def price_line(
    terms: Terms, index: int, quantity: float, segment: Any, for_plan: bool, only: float
) -> tuple[float, float, int]:
    """The (annual cost, multiple, tier) of a line in a segment at its best multiple, without the order cost.

    With `for_plan`, a line takes the cheapest price in reach, and pays for all its waste. Otherwise the cost is a
    lower bound. Unless it is ANY, `only` fixes the multiple. Trucks are paid for as if they all ran full.
    """
    source = terms.sources[index]
    most, haul, size = most_multiple(source, segment), 0.0, quantity
    if only:
        most = min(most, only)
    if maybe_extended(terms) and source.under_order_terms:
        haul = source.load * terms.sellers[source.supplier].truck_cost
        if not for_plan:  # the portion stands for part of a line that may be as large as its limit
            size = source.limit
    best, best_every, best_tier = math.inf, 1.0, int(source.first_tier)
    for number in range(source.first_tier, source.end_tier):
        fewest = max(only, fewest_multiple(terms.tiers[number], size, segment))
        if fewest > most:
            continue
        cost, every = price_tier(terms, (index, number, quantity), segment, for_plan, (fewest, most), haul)
        if cost < best:
            best, best_every, best_tier = cost, every, number
        if for_plan:
            most = fewest - 1
    return best, best_every, best_tier


@jitable
def counted_value(tier: Any, quantity: float, every: float) -> float:
    """What a line adds to its order's value in a year. It counts only if it is on every order."""
    return quantity * tier.value if every == 1 else 0.0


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
def price_tier(terms: Terms, line: AtTier, segment: Any, for_plan: bool, multiples: Pair, haul: float) -> Pair:
    """The least cost from the first of the `multiples` to the last, and that multiple. A unit's load costs `haul`."""
    (index, number, quantity), (fewest, most) = line, multiples
    tier = terms.tiers[number]
    holding, ordering = (tier.holding * segment.alpha + haul) * quantity, tier.line_cost * segment.beta
    every = fewest
    if most > fewest and ordering > 2 * holding:
        # m is no worse than m + 1 once m (m + 1) >= ordering / holding.
        ideal = min(most, math.sqrt(0.25 + ordering / holding) - 0.5) if holding > 0 else most
        every = max(fewest, float(math.ceil(ideal)))
    steady = tier.price * quantity + tier.pack_cost
    if maybe_extended(terms) and terms.sources[index].safety_or_waste:
        cost, best = _with_stock(terms, line, segment, for_plan, multiples, every, (holding, ordering))
        return steady + cost, best
    return steady + holding * every + ordering / every, every


@extension((0.0, 0.0))
def _with_stock(
    terms: Terms, line: AtTier, segment: Any, for_plan: bool, multiples: Pair, every: float, rates: Pair
) -> Pair:
    """Safety stock and waste follow no formula: try the multiples around `every` until the rest alone is too dear."""
    (index, number, quantity), (fewest, most), (holding, ordering) = line, multiples, rates
    best = holding * every + ordering / every + _stock_cost(terms, line, segment, every, for_plan)
    if fewest == most:
        return best, every
    best_every, rising = every, terms.sources[index].life == math.inf and not terms.risks[number].fill_rate
    floor = quantity * least_stock_cost(terms, number, fewest * segment.shortest)
    for step in (-1.0, 1.0):
        other, tried = every + step, 0
        while fewest <= other <= most and holding * other + ordering / other + floor < best:
            cost, tried = holding * other + ordering / other, tried + 1
            if tried > STOCK_MULTIPLES:
                if not for_plan:  # any of the rest might be the best
                    best = cost + floor
                    if step < 0:
                        best_every = fewest
                break
            cost += _stock_cost(terms, line, segment, other, for_plan)
            if cost < best:
                best, best_every = cost, other
            elif rising:  # then the cost has a single trough: see models/README.md
                break
            other += step
        if rising:  # a larger multiple only adds stock
            break
    return best, best_every


@jitable
def _stock_cost(terms: Terms, line: AtTier, segment: Any, every: float, for_plan: bool) -> float:
    """Of a line in a segment. Unless it is `for_plan`, only so much counts as no plan could avoid."""
    index, number, quantity = line
    if segment.shortest < segment.longest * (1 - 1e-9):
        return quantity * least_stock_cost(terms, number, every * segment.shortest)
    source, interval = terms.sources[index], every * segment.cycle
    cost = quantity * unit_stock_cost(terms, index, number, interval)
    if source.life < math.inf and for_plan:
        cost += remainder_cost(terms, index, number, quantity, interval)
    elif source.life < math.inf and source.second_line_cost and quantity >= source.limit:
        cost += min(source.second_line_cost, remainder_cost(terms, index, number, quantity, interval))
    return cost


@jitable
def unit_stock_cost(terms: Terms, index: int, number: int, interval: float) -> float:
    """The part that is linear in the quantity: safety stock, and the waste that there would be without packs."""
    tier, life, safety = terms.tiers[number], terms.sources[index].life, safety_time(terms, number, interval)
    if life == math.inf:
        return tier.holding * safety
    return tier.holding * safety + tier.value * waste(1.0, interval, life, safety, 0.0)


@jitable
def remainder_cost(terms: Terms, index: int, number: int, quantity: float, interval: float) -> float:
    """The waste that whole packs add."""
    life, safety = terms.sources[index].life, safety_time(terms, number, interval)
    added = waste(quantity, interval, life, safety, terms.risks[number].pack)
    return terms.tiers[number].value * max(0.0, added - waste(quantity, interval, life, safety, 0.0))


@jitable
def least_stock_cost(terms: Terms, number: int, shortest: float) -> float:
    """For a unit, at this interval or any longer one. Waste and a fill rate's stock can fall as the interval grows."""
    if terms.risks[number].fill_rate:
        return 0.0
    return terms.tiers[number].holding * safety_time(terms, number, shortest)


@jitable
def safety_time(terms: Terms, number: int, interval: float) -> float:
    risk = terms.risks[number]
    if not (risk.fill_rate or risk.safety_factor):
        return risk.fixed
    if not risk.fill_rate:
        spread = variance(risk.noise, risk.error, risk.lateness, risk.lead + interval)
        return risk.fixed + risk.safety_factor * math.sqrt(spread)
    steps = int(min(interval / terms.step + 0.5, 1e15))
    kept = steps < terms.memo.shape[1] and abs(steps * terms.step - interval) < 1e-12 * interval
    if kept and terms.memo[risk.memo, steps] > 0:
        return max(0.0, terms.memo[risk.memo, steps] - 1e-300)
    if kept:
        interval = steps * terms.step
    found = fill_time(risk.fill_rate, risk.lead, risk.noise, risk.error, risk.lateness, interval)
    if kept:  # threads may race here, but they write the same one word. A plain 0 means "not yet".
        terms.memo[risk.memo, steps] = found + 1e-300
    return found
