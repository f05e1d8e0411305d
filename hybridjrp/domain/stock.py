"""Safety stock and waste. Times are in years. The formulas use only what the solver's kernels can compile."""

import math
from functools import lru_cache
from typing import NamedTuple

from hybridjrp.domain.durations import years
from hybridjrp.domain.gamma import tail_and_shortage
from hybridjrp.domain.instance import Instance
from hybridjrp.domain.records import Offer

LONGEST_PATTERN = 1000  # orders: a remainder that spoils more rarely is less than a thousandth of a pack an order


class Risk(NamedTuple):
    """An item under an offer, as if its demand were 1 a year. At most one of the first three is above 0."""

    fixed: float = 0.0
    safety_factor: float = 0.0
    fill_rate: float = 0.0
    lead: float = 0.0
    noise: float = 0.0
    error: float = 0.0
    lateness: float = 0.0


NO_RISK = Risk()


def risk_of(instance: Instance, offer: Offer) -> Risk:
    item = instance.item_by_id[offer.item]
    if not (item.demand and (target := instance.target(item))):
        return NO_RISK
    if target.kind == "safety_stock":
        return Risk(fixed=target.value / item.demand)
    spread = (item.demand_sd or 0) / item.demand, instance.forecast_error_of(item), years(offer.lead_time_sd or "0d")
    if not any(spread):
        return NO_RISK
    if target.kind == "fill_rate":
        return Risk(0.0, 0.0, target.value, years(offer.lead_time or "0d"), *spread)
    return Risk(0.0, _safety_factor(target.value), 0.0, years(offer.lead_time or "0d"), *spread)


@lru_cache(maxsize=64)
def _safety_factor(service_level: float) -> float:
    from statistics import NormalDist

    return max(0.0, NormalDist().inv_cdf(service_level))


def safety_time(risk: Risk, interval: float) -> float:
    """The safety stock of a line with this interval, in years of its own demand.

    >>> weekly = Risk(safety_factor=_safety_factor(0.9), lead=2 / 52, noise=500 * 52**0.5 / 130_000)
    >>> round(130_000 * safety_time(weekly, 4 / 52))
    1570
    """
    if risk.fill_rate:
        return _remembered(risk.fill_rate, risk.lead, risk.noise, risk.error, risk.lateness, interval)
    if not risk.safety_factor:
        return risk.fixed
    return risk.safety_factor * math.sqrt(variance(risk.noise, risk.error, risk.lateness, risk.lead + interval))


def variance(noise: float, error: float, lateness: float, span: float) -> float:
    """Of the demand in a span of time."""
    return noise * noise * span + error * error * span * span + lateness * lateness


def fill_time(fill_rate: float, lead: float, noise: float, error: float, lateness: float, interval: float) -> float:
    """The least safety time at which the expected shortage between two deliveries is within the fill rate.

    Newton's method, kept inside a bracket of the root.
    """
    exposed, allowed = lead + interval, (1 - fill_rate) * interval
    whole, before = variance(noise, error, lateness, exposed), variance(noise, error, lateness, lead)
    if whole <= 4 * allowed * allowed:  # no distribution is short by more than half its deviation
        return 0.0
    stock, low, high, steps, step = 0.0, 0.0, math.inf, 0, math.inf
    while steps < 200 and abs(step) > 1e-11 * (stock + exposed):
        tail, short = tail_and_shortage(exposed, whole, exposed + stock)
        early_tail, early_short = tail_and_shortage(lead, before, exposed + stock)
        excess, slope = short - early_short - allowed, tail - early_tail
        if excess > 0:
            low = stock
        else:
            high = stock
        ahead = stock + excess / slope if slope > 0 else math.inf
        furthest = min(high, 4 * low + math.sqrt(whole))
        if not low <= ahead <= furthest:
            ahead = (low + high) / 2 if high < math.inf else furthest
        step, stock, steps = ahead - stock, ahead, steps + 1
    return stock


_remembered = lru_cache(maxsize=200_000)(fill_time)


def waste(quantity: float, interval: float, life: float, safety: float, pack: float) -> float:
    """The units a year that spoil on a line with this annual quantity, `safety` time and interval, oldest first.

    Each order is the fewest packs that leave the safety stock when the next one arrives. Once a lot has spoiled, the
    n orders after it must bring n intervals' use, less what the life leaves to spare, in whole packs. Deliveries
    settle at the highest rate that any such n calls for, and whatever exceeds the use is waste.
    """
    used, spare = quantity * interval, quantity * (life - interval - safety)
    orders = max(1.0, float(math.floor(min(1e15, life / interval * (1 + 1e-9)))))  # a lot outlives no more
    if pack <= 0:
        return max(0.0, -spare / orders / interval) if -spare > 1e-9 * used else 0.0
    most, last = 0.0, orders + LONGEST_PATTERN
    while pack - spare > most * orders and orders < last:
        needed = (orders * used - spare) / pack
        if needed < 1e15:
            surplus = pack * math.ceil(needed - 1e-9 * (1 + abs(needed))) - orders * used
            if surplus > 1e-8 * orders * used:
                most = max(most, surplus / orders)
        orders += 1
    return most / interval
