"""Which rows of a price list can be bought on the day: not blocked, not expired, and really quoted."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date

from hybridjrp.domain.faults import quoted, some
from hybridjrp.messages import Caution, Choice, Message, Note, Place
from hybridjrp.reading.grid import Cell, shown
from hybridjrp.reading.notation import parse_amount, plain
from hybridjrp.reading.tables.headers.vocabulary import NO_VALUE, listed
from hybridjrp.reading.tables.offers.rows import Column
from hybridjrp.reading.tables.statuses import Statuses
from hybridjrp.reading.tables.table import Table
from hybridjrp.reading.tables.values.dates import readings, years_before
from hybridjrp.reading.tables.values.reader import Values

_GAP = Note("gap", "")  # the reason for an empty cell of a wide table, which needs no notice
_ZERO = Caution("zero-price", "the price is 0, which means not quoted", Choice("take 0 as free", keep_zero_prices=True))
_SUPERSEDED = Note("superseded-price", "a later price replaces it")
_DECLINED = listed(
    "x, /, nq, n/q, no quote, not quoted, no bid, no offer, nb, poa, por, tbd, tbc, tba, on request, "
    "not available, not offered, k.a., auf anfrage, sur demande, nc, n/d, 未报价"
)
_NO_QUOTE = {"", *NO_VALUE, *_DECLINED}
_SAVED_SHEETS = {"items", "suppliers", "offers", "conflicts", "settings"}
_SAVED_COLUMNS = (
    "item name supplier supplier_name price line_cost capacity holding_cost min_quantity pack_size lead_time "
    "offer_holding_cost demand max_cycle max_share on_hand order_cost instance_name policy cycles holding_rate"
)


def leave_out_blocked(table: Table) -> None:
    table.left_out = Statuses(table).out
    table.blocked = set(table.left_out)


def leave_out_unavailable(tables: Sequence[Table], values: Values) -> None:
    """Fill in `left_out` and `blocked`, for the views of one price list."""
    options = values.options
    zeros = {table: _zeros(table) for table in tables}
    if options.keep_zero_prices and any(zeros.values()):
        options.heed("keep_zero_prices")
    some_real = any(len(zeros[table]) + len(_gaps(table)) < len(table.rows) for table in tables)
    for table in tables:
        leave_out_blocked(table)
        if table.has_gaps:
            table.left_out |= dict.fromkeys(_gaps(table), _GAP)
        table.left_out |= _out_of_date(table, values)
        if some_real and zeros[table] and not options.keep_zero_prices and _is_saved_table(table):
            text = "in a table as `convert` writes it, a price of 0 is free. Delete unquoted rows."
            options.warn("free-price", table.grid.place(zeros[table][0]), text)
        elif some_real and not options.keep_zero_prices:
            table.left_out = dict.fromkeys(zeros[table], _ZERO) | table.left_out


def _gaps(table: Table) -> list[int]:
    cells = zip(table.rows, table.column(table.columns["price"]), strict=True)
    return [row for row, cell in cells if isinstance(cell, str) and cell.lower() in _NO_QUOTE]


def _zeros(table: Table) -> list[int]:
    cells = table.column(table.columns["price"])
    zeros = {cell for cell in set(cells) if _is_zero(cell)}
    if not zeros:
        return []
    return [row for row, cell in zip(table.rows, cells, strict=True) if cell in zeros]


def _is_zero(cell: Cell) -> bool:
    if isinstance(cell, str):
        return bool((amount := parse_amount(cell)) and not any(amount[:2]))
    return getattr(cell, "number", cell) == 0


def _out_of_date(table: Table, values: Values) -> dict[int, Message]:
    if not {"valid_from", "valid_to"} & table.columns.keys():
        return {}
    day, other_day, reasons = values.options.day, Choice("plan from another day", start=...), {}
    ended = Note("price-not-valid", f"the price ended before {day}", other_day)
    early = Note("price-not-valid", f"the price begins after {day}", other_day)
    spans = zip(table.rows, values.days(table, "valid_from"), values.days(table, "valid_to"), strict=True)
    for row, first, last in spans:
        if last and last < day:
            reasons[row] = ended
        elif first and first > day:
            reasons[row] = early
    return {row: reason for row, reason in reasons.items() if row not in table.left_out}


def leave_out_superseded(table: Table, ids: dict[str, Column], values: Values) -> None:
    """Of several prices for one order, the latest counts. Lists often add a new one and leave the old one open."""
    field = next((field for field in ("valid_from", "price_date") if field in table.columns), None)
    if field is None:
        return
    if field == "price_date":
        _warn_of_old_quotes(table)
    terms = [[plain(shown(cell)) for cell in table.cells(each)] for each in ("min_quantity", "pack_size", "unit")]
    alike = defaultdict(list)
    for record, key in enumerate(zip(ids["item"], ids["supplier"], *terms, strict=True)):
        if table.counts(record):
            alike[key].append(record)
    rivals = [records for records in alike.values() if len(records) > 1]
    if not rivals or ("min_quantity" not in table.columns and table.unread_break()):
        return
    days = [day or date.min for day in values.days(table, field)]
    for records in rivals:
        latest = max(days[record] for record in records)
        table.left_out |= {table.rows[record]: _SUPERSEDED for record in records if days[record] < latest}


def _warn_of_old_quotes(table: Table) -> None:
    """The lowest price may be low only because it is old."""
    days = [max(readings(cell).values(), default=None) for cell in table.cells("price_date")]
    latest = max(filter(None, days), default=None)
    if latest and (old := [record for record, day in enumerate(days) if day and day < years_before(latest, 2)]):
        text = f"this is over two years older than the latest price ({len(old):,} in all). Check that it still holds."
        table.options.warn("old-prices", table.place(old[0], "price_date"), text)


def reasons_left_out(tables: Sequence[Table]) -> Iterator[Message]:
    """One for each reason in each list."""
    rows: dict[tuple[Place, Message], dict[int, str]] = defaultdict(dict)
    for table in tables:
        for row, reason in table.left_out.items():
            if reason is not _GAP:
                cells = table.grid.rows[row]
                supplier = table.given.get("supplier") or shown(cells[table.columns["supplier"]])
                rows[table.grid.where, reason][row] = f"{shown(cells[table.columns['item']])} from {supplier}"
    for (place, reason), found in rows.items():
        more = ", ..." if len(found) > 1 else ""
        text = f"left out row {some([row + 1 for row in sorted(found)])} ({quoted(found[min(found)])}{more})"
        yield reason.retold(f"{text}: {reason.text}.", Place(place, row=min(found) + 1))


def _is_saved_table(table: Table) -> bool:
    """Whether `convert` wrote it in release 0.1.0, which says a price of 0 as a plain 0.

    It has exactly those headers in that order, and is a whole instance, by itself or with the other sheets.
    """
    headers, remaining = [header.text for header in table.headers], iter(_SAVED_COLUMNS.split())
    if table.header_row != 0 or not all(header in remaining for header in headers):
        return False
    holding = {"holding_cost", "offer_holding_cost", "holding_rate"}.intersection(headers)
    return table.grid.siblings == _SAVED_SHEETS or bool(holding and {"demand", "order_cost"} <= set(headers))
