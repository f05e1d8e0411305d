"""What a line's safety stock and waste cost, by the cost function's own formulas; or a lower bound on that."""

import math
from typing import Any

from hybridjrp.domain import gamma
from hybridjrp.domain.stock import fill_time, variance, waste
from hybridjrp.plumbing.compiled import jitable
from hybridjrp.solving.choices.terms import Terms

AtTier = tuple[int, int, float]  # a line's source, tier and annual quantity

for _formula in (fill_time, variance, waste, *gamma.FORMULAS):
    jitable(_formula)


@jitable
def stock_cost(terms: Terms, line: AtTier, segment: Any, every: float, for_plan: bool) -> float:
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
