"""A column or a block of columns for each supplier or price break. Each price column becomes a view of the table."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from statistics import median_low
from typing import Any

from hybridjrp.reading.grid import Cell, Formatted, shown
from hybridjrp.reading.notation import CURRENCIES, parse_amount, plain
from hybridjrp.reading.tables.headers.columns import found_columns
from hybridjrp.reading.tables.headers.header import parse_header
from hybridjrp.reading.tables.headers.vocabulary import ALL_HEADERS, NOT_A_PURCHASE_PRICE, RANKS, TOTAL_WORDS, listed
from hybridjrp.reading.tables.shapes.labels import Labelled, bare_quantity, labelled
from hybridjrp.reading.tables.shapes.periods import period_columns
from hybridjrp.reading.tables.table import Table
from hybridjrp.reading.tables.values.dates import MONTHS

_SAMPLE = 200  # rows
_OTHERS = ALL_HEADERS - RANKS["offers"]["price"].keys()  # such as "holding cost", which is no price from Holding
# A label made only of these is no supplier's name.
_NO_NAME = {*NOT_A_PURCHASE_PRICE, *TOTAL_WORDS, *MONTHS, *(code for code in CURRENCIES if len(code) == 3)} | set(
    listed(
        "old, new, previous, prior, last, current, latest, next, year, list, net, gross, base, regular, special, "
        "promo, discounted, contract, standard, wholesale, trade, dealer, member, our, your, customer, market, msrp, "
        "rrp, target, budget, estimated, actual, final, landed, best, lowest, highest, cheapest, low, high, min, max, "
        "minimum, maximum, avg, mean, median, saving, savings, difference, diff, variance, spread, change, margin, "
        "rank, score, line, ext, incl, excl, ex, inc, vat, tax, with, without, freight, shipping, holding, carrying, "
        "storage, order, exchange, fill, weight, length, width, height, depth, size, volume, stock, safety, reorder, "
        "level, point, row, no, number, pos, annual, value, amount, spend, unit, alt, alter, neu, neuer, netto, "
        "brutto, ht, ttc, ancien, nouveau, anterior, nuevo, 含税, 未税, 不含税, 最低, 最高, 平均"
    )
)


def quote_views(table: Table) -> list[Table]:
    """The table itself, unless it is wide."""
    mapped = {plain(header) for header in table.options.columns.get("price", ())}
    wide = _with_stacked_header(table)
    named = {column for column, header in enumerate(wide.headers) if header.text and plain(header.text) in mapped}
    if len(named) == 1 or (mapped and not named and wide is table):
        return [table]
    found = found_columns(wide)
    others = {column for field, column in found.items() if field in ("item", "name") or table.is_mapped(field)}
    others = (others - named) | set(period_columns(wide))
    parts = [labelled(column, header.text) for column, header in enumerate(wide.headers) if column not in others]
    parts = _with_one_break(_numbered([part for part in parts if part.header.text]))
    has_supplier = bool(table.options.supplier) or table.is_mapped("supplier")
    has_supplier |= any(part.column == found.get("supplier") and not (part.field and part.label) for part in parts)
    has_supplier |= any(part.field == "supplier" and not part.label for part in parts)
    prices = _paired(parts)
    if not prices and not has_supplier:
        prices = _by_supplier(wide, parts, named, found)
    prices = prices or _by_break(wide, parts)
    return _views(wide, parts, prices) if prices else [table]


def _with_stacked_header(table: Table) -> Table:
    """Two rows of headers as one: the suppliers over their fields, or Price over the suppliers or breaks."""
    grid, width = table.grid, len(table.headers)

    def texts(row: int) -> list[str]:
        return ([shown(cell) for cell in grid.rows[row]] + [""] * width)[:width]

    own, rows = [header.text for header in table.headers], table.rows
    below = texts(rows[0]) if rows else []
    items = [column for column, header in enumerate(table.headers) if header.is_item]
    if _repeats_price(own) and table.header_row and sum(map(bool, texts(table.header_row - 1))) > 1:
        upper, lower = texts(table.header_row - 1), own
    elif items and below and below[items[0]] in ("", own[items[0]]) and _is_second_header(own, below):
        upper, lower, rows = own, below, rows[1:]
    else:
        return table
    joined, label = [], ""
    for over, under in zip(upper, lower, strict=True):
        if over or not under:
            label = over
        is_own = over == "" and parse_header(under).is_about_item
        joined.append(under if is_own or label == under else f"{label} {under}".strip())
    return replace(table, headers=[parse_header(text) for text in joined], rows=rows)


def _repeats_price(texts: list[str]) -> bool:
    return sum(labelled(0, text)[1:3] == ("", "price") for text in texts) > 1


def _is_second_header(upper: list[str], lower: list[str]) -> bool:
    """Some cell of the upper row spans several columns, or is repeated over them."""
    spans = any(under and (not over or upper.count(over) > 1) for over, under in zip(upper, lower, strict=True))
    return spans and sum(map(bool, lower)) > 1


def _numbered(parts: list[Labelled]) -> list[Labelled]:
    """`Supplier, Price, Supplier, Price` as if its blocks had numbers."""
    counts = Counter(part.field for part in parts if not part.label and part.start is None and part.end is None)
    if counts["price"] < 2:
        return parts
    seen: Counter[str | None] = Counter()
    numbered = []
    for part in parts:
        repeated = part.field and not part.label and counts[part.field] == counts["price"]
        seen[part.field] += bool(repeated)
        partnered = counts["price"] in (counts["supplier"], counts["min_quantity"], counts["break"])
        numbered.append(part._replace(label=str(seen[part.field])) if repeated and partnered else part)
    return numbered


def _with_one_break(parts: list[Labelled]) -> list[Labelled]:
    """`Price, Break Qty, Break Price` as if the last two had a number."""
    price = next((part for part in parts if part.field == "price" and part.block in ("break", "tier", "volume")), None)
    starts = [part for part in parts if part.field == "min_quantity" and "break" in part.header.words]
    return [part._replace(label="1") if price and starts and part in (price, starts[0]) else part for part in parts]


def _paired(parts: list[Labelled]) -> list[Labelled]:
    """Prices that have a column of their own for the supplier or the quantity: `Qty 2, Price 2`."""
    prices = [part for part in parts if part.field == "price" and part.start is None]
    blocks = {part.block for part in parts if part.field == "supplier" and _is_name_or_number(part)}
    blocks |= {part.block for part in parts if part.field in ("break", "min_quantity") and _is_tier(part)}
    paired = [part for part in prices if part.label and part.block in blocks]
    plain_prices = [part for part in prices if not part.label]
    return [*plain_prices, *paired] if len(plain_prices) < 2 and len(paired) + len(plain_prices) > 1 else []


def _is_number(block: str) -> bool:
    return block.isdigit() and len(block) < 3


def _is_tier(part: Labelled) -> bool:
    return part.block == "bulk" or (_is_number(part.block) and not plain(part.label).startswith(("supplier", "vendor")))


def _is_name_or_number(part: Labelled) -> bool:
    return _is_number(part.block) or len(part.block) == 1 or part.block in ("alt", "alternate", "alternative", "backup")


def _is_name(label: str) -> bool:
    words = [word for word in parse_header(label).words if not word.isdigit()]
    return label.lower().startswith(("supplier", "vendor")) or bool(words and not _NO_NAME.issuperset(words))


def _by_supplier(table: Table, parts: list[Labelled], named: set[int], found: dict[str, int]) -> list[Labelled]:
    """Prices under their suppliers' names, with or without the word Price."""
    incumbent = {part.block for part in parts if part.field == "supplier"} & {"current"}
    parts = [part._replace(label=part.header.text, field=None) if part.field == "supplier" else part for part in parts]
    if named:
        return _with_starts([part for part in parts if part.column in named and part.label])
    names = [part for part in parts if _is_name(part.label) and not part.header.percent]
    prices = [part for part in names if _is_price(part)]
    if "price" not in found and not prices:
        read = {column for field, column in found.items() if not field.startswith("supplier")}
        bare = [part for part in names if part.field is None and part.column not in read]
        prices = [part for part in bare if _NO_NAME.isdisjoint(parse_header(part.label).words)]
        prices = [x for x in prices if any(_numbers(table, [x.column])) and plain(x.label) not in ALL_HEADERS]
        prices = prices if _are_alike(table, prices) else []
    if len({part.block for part in prices}) < 2:
        return []
    return _with_starts([*prices, *(part for part in parts if part.field == "price" and part.block in incumbent)])


def _by_break(table: Table, parts: list[Labelled]) -> list[Labelled]:
    free = [part for part in parts if part.field in ("price", None)]
    base = [part for part in free if part.field and not part.label and part.start is None and part.end is None]
    breaks = [part for part in free if not part.label and (part.start is not None or part.end is not None)]
    discounts = [part for part in parts if part.field == "discount" and part.start and not part.label]
    if discounts and not breaks and len(base) == 1:
        return [*base, *discounts]
    if not breaks:  # bare numbers, which are breaks only if they rise steeply and the prices fall
        numbered = [part for part in parts if part.field in ("price", "break", None) and bare_quantity(part.label)]
        breaks = [part._replace(label="", field="price", start=bare_quantity(part.label)) for part in numbered]
        starts = [part.start or 0 for part in breaks]
        steep = len(starts) > 1 and max(starts) >= 5 and all(high >= 1.2 * low for low, high in pairwise(starts))
        if not (steep and _fall(table, breaks)):
            return []
    return _with_starts([*base, *breaks]) if len(base) < 2 else []


def _with_starts(prices: list[Labelled]) -> list[Labelled]:
    """`up to 499` begins where the break before it ends."""
    ends = [part.end for part in prices if part.end]
    return [
        part._replace(start=max((end for end in ends if end < part.end), default=0)) if part.end else part
        for part in prices
    ]


def _views(table: Table, parts: list[Labelled], prices: list[Labelled]) -> list[Table]:
    blocks = {price.block for price in prices if price.label}
    taken = {part.column for part in parts if part.block in blocks or _is_price(part)}
    taken |= {price.column for price in prices}
    views = []
    for price in prices:
        own = {part.field: part for part in parts if price.label and part.block == price.block and part.field}
        own = {field: part for field, part in own.items() if part.column != price.column}
        own |= {"price": prices[0], "discount": price} if price.field == "discount" else {"price": price}
        if (quantity := own.pop("break", None)) and _is_tier(price):
            own.setdefault("min_quantity", quantity)
        headers = table.without(taken)
        for part in own.values():
            headers[part.column] = part.header
        given: dict[str, Any] = {"min_quantity": price.start} if price.start and price.start > 1 else {}
        if price.label and "supplier" not in own and not _is_tier(price):
            given["supplier"] = price.label
        fixed = {str(field): part.column for field, part in own.items() if field != "status"}
        views.append(replace(table, headers=headers, fixed=fixed, given=given, has_gaps=True))
    return views


def _is_price(part: Labelled) -> bool:
    """Rather than another cost, such as that of holding."""
    return part.field == "price" and parse_header(part.header.text).name not in _OTHERS


def _numbers(table: Table, columns: Sequence[int]) -> list[list[float]]:
    """Those above 0 in each of the first rows."""
    sample = replace(table, rows=table.rows[:_SAMPLE])
    return [[x for cell in row if (x := _number(cell))] for row in zip(*map(sample.column, columns), strict=True)]


def _number(cell: Cell) -> float | None:
    amount = parse_amount(shown(cell)) if isinstance(cell, str | float | Formatted) else None
    if not amount or amount.percent:
        return None
    return amount.with_comma if amount.with_point is None or "," in shown(cell)[-4:-3] else amount.with_point


def _are_alike(table: Table, parts: list[Labelled]) -> bool:
    """Quotes for one item are of one size. Other figures beside each other seldom are."""
    spreads = [max(row) / min(row) for row in _numbers(table, [part.column for part in parts]) if len(row) > 1]
    return bool(spreads) and (median_low(spreads) < 3 or any(part.header.currency for part in parts))


def _fall(table: Table, parts: list[Labelled]) -> bool:
    steps = [high - low for row in _numbers(table, [part.column for part in parts]) for high, low in pairwise(row)]
    return sum(step > 0 for step in steps) > 4 * sum(step < 0 for step in steps)
