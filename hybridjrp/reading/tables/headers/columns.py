"""Decides which column holds which field, and asks where that is not clear, or a header may not mean what it seems."""

import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from itertools import islice

from hybridjrp.domain.declaration import Field
from hybridjrp.domain.durations import years
from hybridjrp.domain.faults import Faults, some
from hybridjrp.messages import Choice
from hybridjrp.reading.advice import BY_PERIOD, read_as
from hybridjrp.reading.grid import Cell, Formatted, letters, shown
from hybridjrp.reading.notation import parse_amount, plain
from hybridjrp.reading.options import DEMAND_PERIODS
from hybridjrp.reading.tables.headers import vocabulary
from hybridjrp.reading.tables.headers.header import Header
from hybridjrp.reading.tables.headers.layout import COLUMNS, DISCOUNTS
from hybridjrp.reading.tables.headers.lookalikes import holds_term, term_rank
from hybridjrp.reading.tables.headers.words import PERIODS
from hybridjrp.reading.tables.table import Table
from hybridjrp.reading.tables.values.dates import readings
from hybridjrp.reading.tables.values.units import parse_unit

_SAMPLE = 400  # rows
_FURTHER = {"additional", "extra", "further", "first", "second", "third", "trade", "special", "nd", "rd", "st"}
_DATES_OR_NOT = {"ordered", "received", "delivered", "arrived", "created", "due", "goods receipt"}
_VALIDITY_WORDS = {
    "valid_from": {"from", "start", "starts", "begin", "begins", "since", "von", "ab", "du", "desde"},
    "valid_to": {"to", "end", "ends", "until", "till", "thru", "through", "expires", "expiry", "bis", "au", "hasta"},
}
_ABOUT_VALIDITY = {"price", "quote", "offer", "contract", "agreement", "valid", "validity", "effective", "good"}
_ABOUT_VALIDITY |= {"date", "dt", "on", "of", "preis", "gültig", "expiration"}
_CONTENTS = {"qty uom", "quantity uom", "uom qty", "uom factor", "conversion", "conversion factor", "contents"}
_CONTENTS |= {"uom conversion factor", "umrez"}
_OF_ONE_UNIT = {"unit", "each", "ea", "piece", "pc", "stück", "unitaire", "unitario"}
_NOT_WHAT_HAPPENED = {"last", "expected", "est", "estimated"}
_ABOUT_PERIODS = {"period", "month", "week", "quarter", "unit", "uom", "basis", "frequency"}
_SHORT_PERIOD = re.compile(r"\b(monthly|weekly|daily|quarterly)\b|(^|per |/ ?)(month|week|day|quarter)\b")


def match_columns(table: Table, taken: Collection[int | None] = (), wants_demand: bool = True) -> None:
    """Fill in `table.columns`, from those not `taken`. Without `wants_demand`, a plain "Quantity" is no demand."""
    table.headers = table.without(taken)
    fields, options = COLUMNS[table.kind], table.options
    chosen = {field: column for field in fields if (column := _mapped(table, field)) is not None}
    chosen = {field: n for field, n in chosen.items() if field not in table.given or field == "min_quantity"}
    if table.is_dated and "quantity" in fields:  # there, a demand with no period is the quantity of a line
        column = _mapped(table, "demand")
        if column is not None and not states_period(table.headers[column]):
            chosen = {"quantity": column} | {field: n for field, n in chosen.items() if field != "demand"}
    table.columns = chosen | table.fixed
    if "discount" in fields and not table.is_mapped("discount") and "discount" not in table.fixed:
        table.columns |= _chained_discounts(table)
    for field in fields:
        if field in table.columns or (field == "supplier" and table.has(field)) or "" in options.columns.get(field, ()):
            continue
        candidates = _candidates(table, field, wants_demand and not table.is_dated)
        if not candidates:
            continue
        table.columns[field] = first = candidates[0]
        contested = fields[field].kind == "id" or not (fields[field].is_words or field in ("amount", "price_date"))
        rivals = [*candidates[1:], *_other_prices(table, field)] if contested else []
        if rivals := [each for each in dict.fromkeys(rivals) if table.column(each) != table.column(first)]:
            _ask_which(table, field, [first, *rivals])
        elif (unit := table.headers[first].odd_unit) and not fields[field].is_words and field != "amount":
            text = f"{unit!r} in this header may change what the numbers mean."
            keep = read_as(field, table.header(field).text, "take them as they stand")
            convert = Choice(f"convert them and rename the column {field}")
            table.ask("odd-unit", first, text, convert, keep)
    _settle_lookalikes(table, chosen)


def found_columns(table: Table) -> dict[str, int]:
    """What `match_columns` would make of the first rows, with no questions asked."""
    sample = replace(table, rows=table.rows[:_SAMPLE], options=replace(table.options, faults=Faults()))
    match_columns(sample)
    return sample.columns


def _chained_discounts(table: Table) -> dict[str, int]:
    """`Discount 1, Discount 2`, or `Discount, Extra Discount`. Their order does not change the price."""
    names = vocabulary.RANKS["offers"]["discount"]
    free = {n: each for n, each in enumerate(table.headers) if n not in table.columns.values()}
    further = [column for column, header in free.items() if _is_further(header, names)]
    first = [column for column, header in free.items() if header.name in names and not header.odd_unit]
    chain = [*first, *further]
    return dict(zip(DISCOUNTS, chain, strict=False)) if further and len(first) < 2 else {}


def _is_further(header: Header, names: Collection[str]) -> bool:
    first, _, rest = header.name.partition(" ")
    return (header.name in names and header.odd_unit in ("1", "2", "3", "4")) or (first in _FURTHER and rest in names)


def require(table: Table, fields: Iterable[str]) -> bool:
    """Whether it has all these fields. Those that it lacks are reported."""
    missing = [field for field in fields if not table.has(field)]
    for field in missing:
        report_missing(table, field)
    return not missing


def report_missing(table: Table, field: str, *other_ways: Choice) -> None:
    text, ways = f"there is no {field} column.", [Choice(f"add one headed {field}")]
    if table.header_row < 0:
        text += " There is no row of headers."
        ways = [Choice("add one"), read_as(field, ..., "name the column by its letter, such as C")]
    elif table.kind != "plan":
        ways.append(read_as(field, ..., "name the column"))
    if table.kind in ("sales", "forecasts") and field != "item":
        ways.append(Choice("give a column for each week, month or quarter"))
    if unused := [each.text for n, each in enumerate(table.headers) if each.text and n not in table.columns.values()]:
        text += f" Not recognised: {some(unused, 15)}."
    table.options.fault("missing-column", table.grid.place(max(0, table.header_row)), text, *ways, *other_ways)


def _mapped(table: Table, field: str) -> int | None:
    """The column that the user names: by its header, or by its letter where two headers are alike."""
    wanted, columns = filter(None, table.options.columns.get(field, ())), range(len(table.headers))
    return next((column for header in wanted for column in columns if is_named(table, column, field, header)), None)


def is_named(table: Table, column: int, field: str, wanted: str) -> bool:
    header = table.headers[column]
    if any(plain(wanted) == plain(each.text) for each in table.headers):
        return plain(wanted) == plain(header.text)
    if wanted == letters(column):
        unknown = table.kind in ("offers", "history") and header.name not in vocabulary.ALL_HEADERS
        return header.name in vocabulary.RANKS[table.kind].get(field, ()) or not header.text or unknown
    # The header as it stands, without the row of units.
    return table.header_row >= 0 and plain(wanted) == plain(shown(table.grid.rows[table.header_row][column]))


def _candidates(table: Table, field: str, wants_demand: bool) -> list[int]:
    """The free columns of the best rank that could be this field."""
    ranks: dict[int, float] = {}
    for column, header in enumerate(table.headers):
        rank = term_rank(table, header, field, _rank(table, header, field, wants_demand))
        if rank is not None and column not in table.columns.values():
            rows = map(table.grid.rows.__getitem__, table.rows)
            cells = list(islice((row[column] for row in rows if column < len(row) and row[column] != ""), _SAMPLE))
            if _could_hold(table.declared(field), field, header, cells) and holds_term(table, field, header, cells):
                ranks[column] = rank if cells else rank + 100  # an empty column is no rival to a filled one
    return [column for column, rank in ranks.items() if rank == min(ranks.values())]


def _could_hold(declared: Field, field: str, header: Header, cells: list[Cell]) -> bool:
    """Some headers mean several things: Received may be a date or a quantity, and Unit a department."""
    if not cells:
        return True
    vague = field in _VALIDITY_WORDS and header.name not in vocabulary.RANKS["offers"][field]
    if vague or field == "price_date" or (declared.kind == "date" and header.name in _DATES_OR_NOT):
        return any(readings(cell) and not shown(cell).isdigit() for cell in cells)
    if field == "unit" and header.name in ("unit", "me", "quantity"):
        return 2 * sum(parse_unit(shown(x)).is_known and not parse_amount(shown(x)) for x in cells) >= len(cells)
    if (field in ("quantity", "demand") and header.words == ("units",)) or header.name == "ordered":
        return any(parse_amount(shown(cell)) for cell in cells)
    return True


def _rank(table: Table, header: Header, field: str, wants_demand: bool) -> float | None:
    if field == "unit" and header.words == ("units",):
        return 2
    if field in _VALIDITY_WORDS and header.name not in vocabulary.RANKS["offers"][field]:
        words = {"from"} if header.words == ("effective",) else set(header.words)
        return 1 if words & _VALIDITY_WORDS[field] and words <= _VALIDITY_WORDS[field] | _ABOUT_VALIDITY else None
    if field in ("date", "receipt_date") and not _NOT_WHAT_HAPPENED.isdisjoint(header.words):
        return None
    if (field == "amount" or header.name == "rate") and header.words[:1] in (("tax",), ("vat",)):
        return None
    if header.name in vocabulary.RANKS["history"]["amount"] and not _OF_ONE_UNIT.isdisjoint(header.words):
        return 1 if field == "price" else None  # "Unit Amount" is no line's total
    declared = table.declared(field)
    if header.text == field and header.name and declared.kind == "id":
        return -1
    rank = vocabulary.RANKS[table.kind][field].get(header.name)
    timed = declared.per or declared.kind in ("duration", "date") or not PERIODS.keys().isdisjoint(field.split("_"))
    if rank is None or (header.period and not timed and not _is_length(header)):
        return None
    if header.currency and declared.kind in ("quantity", "number", "count"):  # a value, not a quantity
        return None
    if header.percent and declared.kind != "share" and field != "holding_cost":
        return None
    if field == "demand" and not states_period(header):
        return 1 if wants_demand else None
    return rank


def _is_length(header: Header) -> bool:
    return "m" in header.words  # metres as likely as months


def states_period(header: Header) -> bool:
    """Whether a demand's header says what period it covers."""
    if header.period:
        return not _is_length(header)
    return header.name in vocabulary.PLAINLY_YEARLY and not {"avg", "average"} & set(header.words)


def _other_prices(table: Table, field: str) -> Iterator[int]:
    """Columns such as "Old price": never taken for the price unasked, but never passed over in silence."""
    if field != "price" or table.is_export:
        return
    for column, header in enumerate(table.headers):
        if "price" in header.words and header.name not in vocabulary.ALL_HEADERS and not header.percent:
            numbers = any(_is_numeric(cell) for cell in table.column(column))
            if numbers and set(header.words).isdisjoint(vocabulary.NOT_A_PURCHASE_PRICE):
                yield column


def _is_numeric(cell: Cell) -> bool:
    return isinstance(cell, int | float | Formatted) or (isinstance(cell, str) and any(map(str.isdigit, cell)))


def is_percentage(cell: Cell) -> bool:
    return cell.percent if isinstance(cell, Formatted) else isinstance(cell, str) and "%" in plain(cell)


def _ask_which(table: Table, field: str, columns: list[int]) -> None:
    texts = [table.headers[column].text for column in columns]
    names = texts if len(set(map(plain, texts))) == len(texts) else [letters(column) for column in columns]
    words = f", columns {' and '.join(map(table.label, columns[:6]))}"
    place = table.grid.place(table.header_row).within(words, column=letters(columns[0]))
    ways = [read_as(field, name) for name in names[:6]]
    table.options.fault("which-column", place, f"each could be the {field}.", *ways)


def _settle_lookalikes(table: Table, chosen: dict[str, int]) -> None:
    columns = table.columns
    if "price_per" in columns and "price_per" not in chosen:
        if "price" not in columns and table.header("price_per").name == "price unit":  # Price/Unit
            columns["price"] = columns.pop("price_per")
        elif any(not parse_amount(shown(cell)) for cell in set(table.cells("price_per")) - {"", "-"}):
            columns["price_unit"] = columns.pop("price_per")
    if "unit" in columns and "pack_size" in COLUMNS[table.kind] and "pack_size" not in columns:
        contents = [column for column in table.unread() if table.headers[column].name in _CONTENTS]
        if contents and any(parse_unit(shown(cell)).pack for cell in set(table.cells("unit"))):
            columns["pack_size"] = contents[0]
    if "date" in chosen and "quantity" in COLUMNS[table.kind] and "quantity" not in columns and "demand" in columns:
        columns["quantity"] = columns.pop("demand")
    if "holding_cost" in columns and "holding_rate" not in columns:
        cells = [cell for cell in table.cells("holding_cost") if cell != ""]
        if table.header("holding_cost").percent or (cells and all(map(is_percentage, cells))):
            columns["holding_rate"] = columns.pop("holding_cost")
    if "discount" not in chosen and {"net", "discounted"} & set(table.header("price").words):
        for discount in DISCOUNTS:
            columns.pop(discount, None)
    if "price" not in columns and "amount" in columns:  # a line's total has these in it
        for term in (*DISCOUNTS, "price_per", "price_unit"):
            columns.pop(term, None)


def check_demand_period(table: Table) -> None:
    """Demand is yearly unless its header says otherwise, so ask wherever something hints at another period."""
    header, column, given = table.header("demand"), table.columns["demand"], table.options.demand_per
    stated = header.period if states_period(header) else None
    if stated and given and years(stated) != years(DEMAND_PERIODS[given]):
        text = f"this header contradicts the period that was given, a {given}."
        ways = Choice("leave that option out", demand_per=None), Choice("rename the column")
        table.ask("contradicted-period", column, text, *ways)
    if given and not stated:
        table.options.heed("demand_per")
    if stated or given:
        return
    around = [table.title(), table.grid.sheet or "", table.grid.path.stem]
    for other, each in enumerate(table.headers):
        may_tell = other not in table.columns.values() or each.name.endswith(("unit", "uom"))
        if may_tell and _ABOUT_PERIODS.intersection(each.words):
            around += [each.text, *map(shown, table.column(other)[:100])]
    hint = next((text for text in around if _SHORT_PERIOD.search(plain(text).replace("_", " "))), None)
    if hint or not (states_period(header) or table.is_mapped("demand")):
        reason = f"{hint[:60]!r} suggests that this may not be" if hint else "the header does not say if this is"
        text = f"{reason} the demand of a year. What period do an item's rows cover together?"
        table.ask("unclear-period", column, text, *BY_PERIOD)


def check_line_numbers(table: Table) -> None:
    """On a quotation, "Item" often numbers the lines. Taken for ids, these would count an item's demand many times."""
    if table.is_mapped("item") or not {"item", "name", "demand"} <= table.columns.keys():
        return
    names, header = list(map(shown, table.cells("name"))), table.header("item").text
    numbered = all(shown(cell) == str(line) for line, cell in enumerate(table.cells("item"), 1))
    if numbered and header != "item" and "" not in names and len(set(names)) < len(names):
        ways = read_as("item", table.header("name").text), read_as("item", header)
        text = "these look like line numbers, as names repeat."
        table.ask("line-numbers", table.columns["item"], text, *ways)
