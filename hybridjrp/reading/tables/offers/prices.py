"""Net prices for one unit, and checks on prices that stand side by side."""

import re
from collections import defaultdict
from collections.abc import Callable
from typing import Any

from hybridjrp.domain.faults import quoted
from hybridjrp.messages import Choice, Place
from hybridjrp.reading.advice import read_as, skip
from hybridjrp.reading.options import Options
from hybridjrp.reading.tables.headers.layout import DISCOUNTS
from hybridjrp.reading.tables.offers.rows import Offers, Rows

_FAR_APART = 8  # times: as a case is from a piece, and quotes for one thing seldom are

Locate = Callable[[int, str], Place]  # an offer's field


def net_prices(rows: Rows) -> None:
    """Each discount is taken off what the ones before it left."""
    prices = rows.columns["price"]
    for field in (*DISCOUNTS, "price_per"):
        for record, value in enumerate(rows.columns.pop(field, ())):
            if value is None or prices[record] is None:
                continue
            if field == "price_per" and value > 0:
                prices[record] /= value
            elif field != "price_per" and 0 <= value <= 1:
                prices[record] *= 1 - value
            else:
                fix = "a number of units above 0" if field == "price_per" else "a share from 0% to 100%"
                rows.table.fault("out-of-range", record, field, f"this must be {fix}.", kind=field)


def check_repeats(offers: Offers, place: Locate, options: Options) -> None:
    """Two prices for one order size are allowed, but often mean that a column of breaks or dates was missed."""
    firsts: dict[tuple[Any, ...], int] = {}
    keys = zip(*map(offers.values, ("item", "supplier", "min_quantity", "pack_size")), strict=True)
    repeats = [(record, first) for record, key in enumerate(keys) if (first := firsts.setdefault(key, record)) < record]
    prices = offers.values("price")
    if not (repeats := [(record, first) for record, first in repeats if prices[record] != prices[first]]):
        return
    record, first = repeats[0]
    (table, later), (first_table, earlier) = offers.spots[record], offers.spots[first]
    item, supplier = offers.values("item")[record], offers.values("supplier")[record]
    text = f"a second price for {quoted(item)} from {quoted(supplier)}"
    if first_table.grid is not table.grid:
        text += f". The first is at {place(first, 'price')}"
        ways = [Choice("keep one list"), Choice("give both a column Valid From")]
    elif "min_quantity" not in table.columns and (breaks := table.unread_break()):
        ways = [read_as("min_quantity", breaks, f"read {breaks!r} as price breaks")]
        ways.append(skip("min_quantity", "take the lowest price"))
        if re.search(r"\b(max\w*|to|bis|upto)\b", breaks, re.IGNORECASE):
            text += f". {breaks!r} gives where breaks end"
            ways = [Choice("add a column min_quantity with where each begins")]
    elif "price_date" not in options.columns and (dates := table.unread_date(earlier, later)):
        ways = [read_as("price_date", dates, "take the later price"), skip("price_date", "take the lower")]
    else:
        text += f" at the same minimum ({len(repeats):,} in all). The lowest counts."
        options.warn("lowest-price-counts", place(record, "price"), text)
        return
    options.fault("second-price", place(record, "price"), f"{text}.", *ways)


def warn_of_spreads(offers: Offers, place: Locate, options: Options) -> None:
    lowest: dict[str, dict[str, tuple[float, int]]] = defaultdict(dict)
    for record, ((item, supplier), price) in enumerate(zip(offers.pairs, offers.values("price"), strict=True)):
        if isinstance(price, float) and price > 0:
            lowest[item][supplier] = min((price, record), lowest[item].get(supplier, (price, record)))
    ranked = (sorted(found.values())[:2] for found in lowest.values() if len(found) > 1)
    if apart := [(low, other) for low, other in ranked if other[0] >= _FAR_APART * low[0]]:
        (price, record), (other, _) = apart[0]
        text = f"{quoted(price)} is far below the next supplier's {quoted(other)} ({len(apart):,} in all)."
        fix = "Check that both are for the same unit and in the same currency."
        options.warn("prices-far-apart", place(record, "price"), f"{text} {fix}")
