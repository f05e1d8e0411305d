"""Fills in the spreads that the data does not give, from its histories, and says what it did.

They tell how unsure each item's demand is: the noise about its rate, and the error of that rate. docs/service.md
says why.
"""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from datetime import date
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

import numpy as np

from hybridjrp.domain.faults import some
from hybridjrp.messages import Choice
from hybridjrp.reading.notation import TARGETS
from hybridjrp.reading.options import Options
from hybridjrp.reading.tables.histories.demand import PastDemand
from hybridjrp.reading.tables.histories.patterns import shapes
from hybridjrp.reading.tables.histories.purchases import Purchases
from hybridjrp.reading.tables.histories.series import MOST_YEARS, Buckets
from hybridjrp.reading.tables.joining.facts import Facts

_FEW = 5  # degrees of freedom
_ENOUGH = 11  # degrees of freedom, as in a year of months. With fewer, an item's own noise is not trusted alone.
_POWER = 0.5  # the dispersion of items grows about as this power of their demand
_OWN_SHARE = 0.1  # of an item's drift. One change from year to year says little, so the rest is that of all items.
_LARGEST_DRIFT = 0.3  # that one item adds to the drift of all
_USUAL_DRIFT = 0.18  # for a history too short to show its own
_ROUGH_DRIFT = 0.24  # of a rough year, which a calm one gives no warning of
_ROUGHER = 3  # times the drift seen, at most, so that rates which stand still are not charged for it
_LEAST_DRIFT = 0.03
_SPAN = 28  # days. Orders closer than this are taken together.


class Noise(NamedTuple):
    dispersion: np.ndarray  # variance over mean, which is the same for any length of time
    freedom: np.ndarray  # degrees of it behind that figure


def add_spreads(
    histories: Sequence[PastDemand], purchases: Purchases | None, items: Facts, settings: Mapping[str, Any]
) -> None:
    """Of two histories that have an item, the later one counts. `settings` are those that the data gives."""
    options = items.options
    for_all = any(settings.get(name) is not None or getattr(options, name) is not None for name in TARGETS)
    aiming = set(items.homes if for_all else ()).union(*map(items.of, TARGETS)) - items.of("safety_stock").keys()
    demands, left = items.of("demand"), set(items.homes)
    for history in reversed(histories):
        planned = [item for item in items.homes if item in left and history.yearly.get(item) and demands.get(item)]
        left -= history.yearly.keys()
        if not planned:
            continue
        with np.errstate(all="ignore"):  # only absurd quantities overflow, and validation names those
            dispersion, errors, freedom = _estimate(history, planned, options)
            deviations = np.sqrt(dispersion * np.abs([demands[item] for item in planned]))
        estimated = {}
        for field, values in (("demand_sd", deviations), ("forecast_error", errors)):
            if settings.get(field) is None:
                given = items.of(field)
                found = {item: float(f"{x:.4g}") for item, x in zip(planned, values, strict=True) if item not in given}
                given |= found
                estimated[field] = [item for item in found if item in aiming]
        if fields := [field for field, used in estimated.items() if used]:
            used = set(estimated.get("demand_sd", ()))
            few = [item for item, free in zip(planned, freedom, strict=True) if free < _FEW and item in used]
            _say_estimated(history, fields, few, options)
    if purchases and purchases.unsure_items & aiming:
        options.note("estimated", purchases.place, "lead_time_sd is estimated from the days from order to receipt.")


def _estimate(history: PastDemand, items: list[str], options: Options) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each item's dispersion and forecast error, and the degrees of freedom behind them."""
    buckets = moved = history.sales.only(items) if history.sales else Buckets.of(history.series, items, MOST_YEARS)
    spans = np.array([history.windows[item].years for item in items])
    counted = np.clip(np.round(spans * buckets.a_year), 1, buckets.count).astype(int)
    units = spans * [history.yearly[item] for item in items]
    if history.sales:
        ages, lumps = np.array([history.lives[item].age for item in items]), np.zeros(len(items))
        noise = noise_of_sales(buckets, counted, ages)
    else:
        orders = [history.series.by_item[item] for item in items]
        use, ages, *own = map(np.array, zip(*(use_behind(x, buckets.edges) for x in orders), strict=True))
        buckets, noise = Buckets(items, buckets.edges, use), Noise(*own)
        # The stock at either end of the window is anywhere between nothing and a whole order.
        sizes = [[size for size in each.values() if size > 0] for each in orders]
        lumps = np.minimum(1, [sum(each) / len(each) for each in sizes] / units) ** 2 / 6
    dispersion = trusted(noise, units / spans)
    errors = np.sqrt(dispersion / units + lumps + drifts(buckets, counted, ages, dispersion))
    if found := shapes(moved, ages, smooth_only=not history.sales):
        listed = "; ".join(f"{shape}: {some(own, 3)}" for shape, own in found.items())
        text = f"clearly {listed}. The plan takes their average demand, so plan again as it moves."
        options.warn("unsteady-demand", history.place, text)
    return dispersion, np.minimum(errors, 1), noise.freedom


def _say_estimated(history: PastDemand, fields: list[str], few: list[str], options: Options) -> None:
    subject = f"{' and '.join(fields)} are" if len(fields) > 1 else f"{fields[0]} is"
    text, ways = f"{subject} estimated from these sales.", []
    if not history.sales:
        text = f"{subject} estimated from the sizes and gaps of these orders."
        ways = [Choice("add sales or usage, which would tell them better", sales=...)]
    if few:
        text += f" The history is too short to be sure for {some(few, 3)}."
    options.note("estimated", history.place, text, *ways)


class _Sums:
    """Over each item's own range of periods, counted back from the last."""

    def __init__(self, quantities: np.ndarray) -> None:
        self._running = np.pad(quantities[:, ::-1].cumsum(axis=1), ((0, 0), (1, 0)))
        self._rows = np.arange(len(quantities))

    def __call__(self, start: np.ndarray | int, stop: np.ndarray) -> np.ndarray:
        return self._running[self._rows, stop] - self._running[self._rows, start]

    def mean(self, start: np.ndarray | int, stop: np.ndarray) -> np.ndarray:
        return np.maximum(0, self(start, stop)) / np.maximum(1, stop - start)


def noise_of_sales(buckets: Buckets, counted: np.ndarray, ages: np.ndarray) -> Noise:
    """`counted` periods gave each item's demand. Where good weeks come in runs, four at a time tell more."""
    own = _within(buckets.quantities, counted, ages)
    size = round(buckets.a_year / 13)
    if size < 2 or buckets.count < 4 * size:
        return own
    longer = _within(buckets.merged(size).quantities, counted // size, ages // size)
    runs = longer.dispersion > own.dispersion * (1 + 2 * np.sqrt(2 / np.maximum(1, longer.freedom)))
    return Noise(*np.where(runs, longer, own))


def _within(quantities: np.ndarray, counted: np.ndarray, ages: np.ndarray) -> Noise:
    """About the mean of the counted periods, and about that of as many before them."""
    sums, squares = _Sums(quantities), _Sums(quantities**2)
    ages = np.minimum(ages, np.maximum(2 * counted, 4))
    split = np.where(counted < 3, ages, np.minimum(counted, ages))
    scatter, weight, freedom = np.zeros((3, len(ages)))
    for start, stop in ((0 * split, split), (split, ages)):
        mean, free = sums.mean(start, stop), np.maximum(0, stop - start - 1)
        own = squares(start, stop) - mean * sums(start, stop)
        scatter += own * (own > 1e-12 * squares(0, stop))
        weight += free * mean
        freedom += free * (mean > 0)
    return Noise(scatter / np.where(weight > 0, weight, np.inf), freedom)


def use_behind(orders: dict[date, float], edges: np.ndarray) -> tuple[np.ndarray, int, float, int]:
    """An item's use in each period, the periods since its first order, and its dispersion with degrees of freedom.

    Orders are lumps, but the use between two of them is about what the first brought, or what the second replaced.
    """
    first = date.fromordinal(edges[0])
    placed = sorted((day.toordinal(), size) for day, size in orders.items() if size > 0 and day >= first)
    if len(placed) < 2:
        return np.zeros(len(edges) - 1), 0, 0.0, 0
    days, sizes = zip(*placed, strict=True)
    bought, length = [0.0, *accumulate(sizes)], days[-1] - days[0]
    runs_out = days[-1] + length / (len(days) - 1) * sizes[-1] * len(days) / bought[-1]
    used_by = np.interp(edges, (*days, runs_out), bought)
    use, age = used_by[1:] - used_by[:-1], len(edges) - 1 - int(edges.searchsorted(days[0]))
    marks = [0]
    while (following := bisect_left(days, days[marks[-1]] + min(_SPAN, length / 8))) < len(days):
        marks.append(following)
    if (freedom := len(marks) - 2) < 1:
        return use, max(0, age), 0.0, 0

    def dispersion(totals: list[float]) -> float:
        rate = (whole := totals[marks[-1]] - totals[0]) / (days[marks[-1]] - days[0])
        scatter = sum((totals[b] - totals[a] - rate * (days[b] - days[a])) ** 2 for a, b in pairwise(marks))
        return scatter / whole * (freedom + 1) / freedom

    # Even orders hide the use, but what is counted in pieces comes no more evenly than by chance.
    least = 0.0 if any(size % 1 for size in sizes) else 1.0
    return use, max(0, age), max(least, min(dispersion(bought), dispersion(bought[1:]))), freedom


def trusted(noise: Noise, demands: np.ndarray) -> np.ndarray:
    """The dispersions, with an allowance for short histories, which also borrow from the other items."""
    own, freedom = noise
    known = freedom >= min(_ENOUGH, max(1, np.median(freedom)))
    typical = np.median(own[known] / demands[known] ** _POWER) * demands**_POWER if known.any() else 1.0
    borrowed = np.maximum(0, 1 - freedom / 3)
    as_student = (1 + 2 / np.clip(freedom, 2, _ENOUGH)) / (1 + 2 / _ENOUGH)
    return ((1 - borrowed) * own + borrowed * typical) * as_student


def drifts(buckets: Buckets, counted: np.ndarray, ages: np.ndarray, dispersion: np.ndarray) -> np.ndarray:
    """The squared relative change that each rate may see next, beyond what noise explains."""
    sums, half = _Sums(buckets.quantities), np.minimum(counted, ages // 2)
    later, earlier = sums.mean(0, half), sums.mean(half, 2 * half)
    seen = later + earlier > 0
    level = np.where(seen, (later + earlier) / 2, 1)
    chance = 2 * dispersion / level / np.maximum(1, half)
    own = np.where(seen, ((later - earlier) / level) ** 2 - chance, 0)
    common = 0.0
    if seen.any():
        capped, weights = np.minimum(own, _LARGEST_DRIFT**2 + 4 * chance), seen / (chance + 0.01) ** 2
        common = float(np.average(capped, weights=weights))
        common = max(common, min(_ROUGHER**2 * common, _ROUGH_DRIFT**2), _LEAST_DRIFT**2)
    unseen = _USUAL_DRIFT**2 * (1 - ages / (2 * buckets.a_year))  # it takes two years to see a change between them

    # A mean lags behind a rise, and the rise may go on.
    whole = np.minimum(counted, ages)
    latest = np.maximum(whole // 4, np.minimum(1, whole))
    mean = np.where(sums.mean(0, whole) > 0, sums.mean(0, whole), np.inf)
    rise = np.maximum(0, sums.mean(0, latest) / mean - 1) ** 2 - dispersion / mean / np.maximum(1, latest)
    shared = np.maximum(common * _unsteadiness(dispersion / mean), unseen)
    return _OWN_SHARE * np.maximum(own, 0) + (1 - _OWN_SHARE) * shared + 2 * np.maximum(rise, 0)


def _unsteadiness(relative_variance: np.ndarray) -> np.ndarray:
    """Each item's noise against the median item's. Noisy items drift further, and large, smooth ones less."""
    noise = np.sqrt(relative_variance)
    return np.clip(noise / typical, 1 / 4, 4) if (typical := np.median(noise)) else np.ones(len(noise))
