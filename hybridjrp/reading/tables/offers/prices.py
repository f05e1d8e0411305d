"""Net prices for one unit, and checks on prices that stand side by side."""

import re
from collections import defaultdict
from collections.abc import Callable
from typing import Any

from hybridjrp.domain.faults import Faults, quoted
from hybridjrp.reading.options import Options
from hybridjrp.reading.tables.headers.layout import DISCOUNTS
from hybridjrp.reading.tables.offers.rows import Offers, Rows

_FAR_APART = 8  # times: as a case is from a piece, and quotes for one thing seldom are

Place = Callable[[int, str], str]


def net_prices(rows: Rows, faults: Faults) -> None:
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
                faults.add_text(rows.table.place(record, field), f"this must be {fix}.", field)


def check_repeats(offers: Offers, place: Place, options: Options, faults: Faults) -> None:
    """Two prices for one order size are allowed, but often mean that a column of breaks or dates was missed."""
    firsts: dict[tuple[Any, ...], int] = {}
    keys = zip(*map(offers.values, ("item", "supplier", "min_quantity", "pack_size")), strict=True)
    repeats = [(record, first) for record, key in enumerate(keys) if (first := firsts.setdefault(key, record)) < record]
    prices = offers.values("price")
    if not (repeats := [(record, first) for record, first in repeats if prices[record] != prices[first]]):
        return
    record, first = repeats[0]
    (table, later), (first_table, earlier) = offers.spots[record], offers.spots[first]
    text = (
        f"a second price for {quoted(offers.values('item')[record])} from {quoted(offers.values('supplier')[record])}"
    )
    if first_table.grid is not table.grid:
        fix = f"the first is at {place(first, 'price')}. Keep one list, or give both a column Valid From."
    elif "min_quantity" not in table.columns and (breaks := table.unread_break(options)):
        fix = f'If these are price breaks, give --column min_quantity="{breaks}"; if not, --column min_quantity='
        if re.search(r"\b(max\w*|to|bis|upto)\b", breaks, re.IGNORECASE):
            fix = f"{breaks!r} gives where breaks end. Add a column min_quantity with where each begins."
    elif "price_date" not in options.columns and (dates := table.unread_date(earlier, later)):
        fix = f'If the later one holds, give --column price_date="{dates}"; if the lower, --column price_date='
    else:
        options.notice(
            f"{place(record, 'price')}: {text} at the same minimum ({len(repeats):,} in all). The lowest counts."
        )
        return
    faults.add_text(place(record, "price"), f"{text}. {fix[0].upper()}{fix[1:]}")


def warn_of_spreads(offers: Offers, place: Place, options: Options) -> None:
    lowest: dict[str, dict[str, tuple[float, int]]] = defaultdict(dict)
    for record, ((item, supplier), price) in enumerate(zip(offers.pairs, offers.values("price"), strict=True)):
        if isinstance(price, float) and price > 0:
            lowest[item][supplier] = min((price, record), lowest[item].get(supplier, (price, record)))
    ranked = (sorted(found.values())[:2] for found in lowest.values() if len(found) > 1)
    if apart := [(low, other) for low, other in ranked if other[0] >= _FAR_APART * low[0]]:
        (price, record), (other, _) = apart[0]
        options.notice(
            f"Warning: {place(record, 'price')}: {quoted(price)} is far below the next supplier's {quoted(other)} "
            f"({len(apart):,} in all). Check that both are for the same unit and in the same currency."
        )
