"""Fills in the spreads that the data does not give, from its histories, and says what it did."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from hybridjrp.domain.faults import some
from hybridjrp.messages import Choice
from hybridjrp.reading.notation import TARGETS
from hybridjrp.reading.options import Options
from hybridjrp.reading.tables.histories import spreads
from hybridjrp.reading.tables.histories.buckets import Buckets
from hybridjrp.reading.tables.histories.demand import PastDemand
from hybridjrp.reading.tables.histories.patterns import shapes
from hybridjrp.reading.tables.histories.purchases import Purchases
from hybridjrp.reading.tables.histories.series import MOST_YEARS
from hybridjrp.reading.tables.joining.facts import Facts

_FEW = 5  # degrees of freedom


def add_spreads(
    histories: Sequence[PastDemand],
    purchases: Purchases | None,
    items: Facts,
    settings: Mapping[str, Any],
    options: Options,
) -> None:
    """Of two histories that have an item, the later one counts. `settings` are those that the data gives."""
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
        noise = spreads.noise_of_sales(buckets, counted, ages)
    else:
        orders = [history.series.by_item[item] for item in items]
        use, ages, *own = map(np.array, zip(*(spreads.use_behind(x, buckets.edges) for x in orders), strict=True))
        buckets, noise = Buckets(items, buckets.edges, use), spreads.Noise(*own)
        # The stock at either end of the window is anywhere between nothing and a whole order.
        sizes = [[size for size in each.values() if size > 0] for each in orders]
        lumps = np.minimum(1, [sum(each) / len(each) for each in sizes] / units) ** 2 / 6
    dispersion = spreads.trusted(noise, units / spans)
    errors = np.sqrt(dispersion / units + lumps + spreads.drifts(buckets, counted, ages, dispersion))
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
