"""Safety stock from SciPy's distributions, and waste by following the lots. They share no code with the product."""

import math
from functools import cache

from brute_force import years
from scipy.optimize import brentq
from scipy.special import gammaincc, ndtri


def safety_stock(instance, item, offer, interval):
    """What the whole item would need on this line."""
    if item.safety_stock is not None:
        return item.safety_stock
    owner = item if item.service_level or item.fill_rate else instance
    error = (instance.forecast_error if item.forecast_error is None else item.forecast_error) or 0
    lead, lateness = years(offer.lead_time or "0d"), years(offer.lead_time_sd or "0d")
    spread = item.demand, item.demand_sd or 0, error, lateness
    if owner.service_level:
        return max(0, ndtri(owner.service_level)) * math.sqrt(_variance(spread, lead + interval))
    return _for_fill_rate(owner.fill_rate, spread, lead, interval) if owner.fill_rate else 0


def _variance(spread, span):
    demand, sd, error, lateness = spread
    return sd**2 * span + (error * demand * span) ** 2 + (demand * lateness) ** 2


@cache
def _for_fill_rate(fill_rate, spread, lead, interval):
    demand = spread[0]

    def short(span, level):
        mean, variance = demand * span, _variance(spread, span)
        if not (mean and variance):
            return max(0, mean - level)
        shape, x = mean**2 / variance, level * mean / variance
        return mean * gammaincc(shape + 1, x) - level * gammaincc(shape, x)

    def excess(stock):
        level = demand * (lead + interval) + stock
        return short(lead + interval, level) - short(lead, level) - (1 - fill_rate) * demand * interval

    enough = math.sqrt(_variance(spread, lead + interval))
    if excess(0) <= 0:
        return 0
    while excess(enough) > 0:
        enough *= 2
    return brentq(excess, 0, enough, xtol=1e-13 * enough)


@cache
def spoiled(rate, interval, life, safety, pack, orders=3000):
    """Units a year, in the long run, where each order is the fewest packs that leave `safety` units at the next."""
    lots, lost, marks = [], 0.0, []

    def live_through(lots, start):
        """The lots that are left at the next order, and what has spoiled. Lots are [expiry, units], oldest first."""
        left, now, end, gone, short = [], start, start + interval, 0.0, 0.0
        for expiry, units in lots:
            used = min(units, rate * max(0.0, min(expiry, end) - now))
            now += used / rate
            if expiry < end - 1e-9 * interval:
                gone += units - used
            elif units > used:
                left.append((expiry, units - used))
        short = rate * (end - now)
        return left, gone, short

    for number in range(orders):
        start = number * interval
        left, _, short = live_through(lots, start)
        needed = max(0.0, short + safety - sum(units for _, units in left))
        lots.append((start + life, pack * math.ceil(needed / pack - 1e-7) if pack else needed))
        lots, gone, _ = live_through(lots, start)
        lost += gone
        marks.append(lost)
    return (marks[-1] - marks[orders // 3]) / ((orders - 1 - orders // 3) * interval)
