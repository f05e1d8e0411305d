"""Decides which column holds which field, and asks where that is not clear."""

import re
from collections.abc import Iterator

from hybridjrp.domain.durations import years
from hybridjrp.domain.faults import Faults, some
from hybridjrp.reading.notation import plain
from hybridjrp.reading.options import DEMAND_PERIODS, Options
from hybridjrp.reading.tables import vocabulary
from hybridjrp.reading.tables.grid import Cell, Formatted, letters, shown
from hybridjrp.reading.tables.headers import Header
from hybridjrp.reading.tables.layout import COLUMNS, NEEDED
from hybridjrp.reading.tables.table import Table
from hybridjrp.reading.tables.words import PERIODS

_ABOUT_PERIODS = {"period", "month", "week", "quarter", "unit", "uom", "basis", "frequency"}
_SHORT_PERIOD = re.compile(r"\b(monthly|weekly|daily|quarterly)\b|(^|per |/ ?)(month|week|day|quarter)\b")


def match_columns(table: Table, options: Options, faults: Faults, *, wants_demand: bool = True) -> None:
    """Fill in `table.columns`. Without `wants_demand`, a header such as "Quantity" is not taken for the demand."""
    fields = COLUMNS[table.kind]
    chosen = {field: column for field in fields if (column := _mapped(table, field, options)) is not None}
    table.columns = dict(chosen)
    if "product tmpl id" in _names(table) and "partner id" not in _names(table) and "name" in _names(table):
        table.columns.setdefault("supplier", _names(table).index("name"))  # Odoo, up to version 15
    for field in fields:
        if field in table.columns or "" in options.columns.get(field, ()):
            continue
        candidates = _candidates(table, field, wants_demand)
        if not candidates:
            continue
        table.columns[field] = first = candidates[0]
        contested = fields[field].kind == "id" or not fields[field].is_words
        rivals = [*candidates[1:], *_other_prices(table, field)] if contested else []
        if rivals := [each for each in dict.fromkeys(rivals) if table.column(each) != table.column(first)]:
            _ask_which(table, field, [first, *rivals], faults)
        elif (unit := table.headers[first].odd_unit) and not fields[field].is_words:
            fix = f'Convert it and rename it {field}, or keep it with --column {field}="{table.header(field).text}".'
            faults.add(table.header_place(first), f"{unit!r} in this header may change what the numbers mean. {fix}")
    _settle_lookalikes(table, chosen)
    for field in NEEDED[table.kind]:
        if field not in table.columns:
            report_missing(table, field, faults)


def report_missing(table: Table, field: str, faults: Faults, other_fix: str = "") -> None:
    unused = [
        each.text for column, each in enumerate(table.headers) if each.text and column not in table.columns.values()
    ]
    fix = f"Add one headed {field}" + ("" if table.kind == "plan" else f', or name it with --column {field}="HEADER"')
    seen = f" Not recognised: {some(unused, 15)}." if unused else ""
    faults.add(table.grid.place(table.header_row), f"there is no {field} column. {fix}{other_fix}.{seen}")


def _names(table: Table) -> list[str]:
    return [header.name for header in table.headers]


def _mapped(table: Table, field: str, options: Options) -> int | None:
    """The column that --column names: by its header, or by its letter where two headers are alike."""
    wanted, columns = filter(None, options.columns.get(field, ())), range(len(table.headers))
    return next((column for header in wanted for column in columns if is_named(table, column, field, header)), None)


def is_named(table: Table, column: int, field: str, wanted: str) -> bool:
    header = table.headers[column]
    if any(plain(wanted) == plain(each.text) for each in table.headers):
        return plain(wanted) == plain(header.text)
    if wanted == letters(column):
        return header.name in vocabulary.RANKS[table.kind].get(field, ()) or not header.text
    return plain(wanted) == plain(shown(table.grid.rows[table.header_row][column]))  # without the row of units


def _candidates(table: Table, field: str, wants_demand: bool) -> list[int]:
    """The free columns of the best rank that could be this field."""
    ranks: dict[int, float] = {}
    for column, header in enumerate(table.headers):
        rank = _rank(table, header, field, wants_demand)
        if rank is not None and column not in table.columns.values():
            # An empty column is no rival to a filled one.
            ranks[column] = rank if any(cell != "" for cell in table.column(column)) else rank + 100
    return [column for column, rank in ranks.items() if rank == min(ranks.values())]


def _rank(table: Table, header: Header, field: str, wants_demand: bool) -> float | None:
    from_odoo = table.kind == "offers" and any(name in vocabulary.ODOO_HEADERS for name in _names(table))
    if from_odoo and header.name == "quantity" and not header.period:  # Odoo's label for min_qty
        return 1 if field == "min_quantity" else None
    declared = table.declared(field)
    if header.text == field and declared.kind == "id":
        return -1
    rank = vocabulary.RANKS[table.kind][field].get(header.name)
    timed = declared.per or declared.kind == "duration" or not PERIODS.keys().isdisjoint(field.split("_"))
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
    if field != "price" or any(name in vocabulary.ODOO_HEADERS for name in _names(table)):
        return
    for column, header in enumerate(table.headers):
        if "price" in header.words and header.name not in vocabulary.ALL_HEADERS and not header.percent:
            numbers = any(_is_numeric(cell) for cell in table.column(column))
            if numbers and vocabulary.NOT_A_PURCHASE_PRICE.isdisjoint(header.words):
                yield column


def _is_numeric(cell: Cell) -> bool:
    return isinstance(cell, int | float | Formatted) or (isinstance(cell, str) and any(map(str.isdigit, cell)))


def _ask_which(table: Table, field: str, columns: list[int], faults: Faults) -> None:
    texts = [table.headers[column].text for column in columns]
    names = texts if len(set(map(plain, texts))) == len(texts) else [letters(column) for column in columns]
    choices = " or ".join(f'--column {field}="{name}"' for name in names[:6])
    place = f"{table.grid.place(table.header_row)}, columns {' and '.join(map(table.label, columns[:6]))}"
    faults.add(place, f"each could be the {field}. Choose with {choices}.")


def _settle_lookalikes(table: Table, chosen: dict[str, int]) -> None:
    columns = table.columns
    if "holding_cost" in columns and "holding_rate" not in columns:
        cells = [cell for cell in table.cells("holding_cost") if cell != ""]
        if table.header("holding_cost").percent or (cells and all(map(_is_percentage, cells))):
            columns["holding_rate"] = columns.pop("holding_cost")
    if "price" in columns and "discount" not in chosen and {"net", "discounted"} & set(table.header("price").words):
        columns.pop("discount", None)


def _is_percentage(cell: Cell) -> bool:
    return cell.percent if isinstance(cell, Formatted) else isinstance(cell, str) and "%" in plain(cell)


def check_demand_period(table: Table, options: Options, faults: Faults) -> None:
    """Demand is yearly unless its header says otherwise, so ask wherever something hints at another period."""
    header, column = table.header("demand"), table.columns["demand"]
    stated = header.period if states_period(header) else None
    if stated and options.demand_per and years(stated) != years(DEMAND_PERIODS[options.demand_per]):
        fix = "Leave the option out, or rename the column."
        faults.add(table.header_place(column), f"this header contradicts --demand-per {options.demand_per}. {fix}")
    if stated or options.demand_per:
        return
    around = [table.title(), table.grid.sheet or "", table.grid.path.stem]
    for other, each in enumerate(table.headers):
        if other not in table.columns.values() and _ABOUT_PERIODS.intersection(each.words):
            around += [each.text, *map(shown, table.column(other)[:100])]
    hint = next((text for text in around if _SHORT_PERIOD.search(plain(text).replace("_", " "))), None)
    if hint or not (states_period(header) or "demand" in options.columns):
        reason = f"{hint[:60]!r} suggests that this may not be" if hint else "the header does not say if this is"
        fix = "Give --demand-per year, quarter, month, week or day: the period that an item's rows cover together."
        faults.add(table.header_place(column), f"{reason} the demand of a year. {fix}")


def check_line_numbers(table: Table, options: Options, faults: Faults) -> None:
    """On a quotation, "Item" often numbers the lines. Taken for ids, these would count an item's demand many times."""
    if "item" in options.columns or not {"item", "name", "demand"} <= table.columns.keys():
        return
    names, header = list(map(shown, table.cells("name"))), table.header("item").text
    numbered = all(shown(cell) == str(line) for line, cell in enumerate(table.cells("item"), 1))
    if numbered and header != "item" and "" not in names and len(set(names)) < len(names):
        fix = f'Choose with --column item="{table.header("name").text}" or --column item="{header}".'
        faults.add(table.header_place(table.columns["item"]), f"these look like line numbers, as names repeat. {fix}")
