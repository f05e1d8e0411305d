"""Open orders from a table of their own: what was ordered, less what has come."""

import math
from datetime import date, timedelta
from functools import partial

from hybridjrp.domain.durations import DAYS_A_YEAR, DURATION, years
from hybridjrp.domain.faults import some
from hybridjrp.domain.schema import TABLES
from hybridjrp.reading.draft import Record
from hybridjrp.reading.notation import FLAGS
from hybridjrp.reading.tables.headers.vocabulary import RANKS, listed
from hybridjrp.reading.tables.inventory.master_data import MasterData
from hybridjrp.reading.tables.offers.rows import Column
from hybridjrp.reading.tables.statuses import status_word
from hybridjrp.reading.tables.table import Table
from hybridjrp.reading.tables.values.dates import readings

_OVER = listed(
    "closed, complete, completed, received, fully received, delivered, fulfilled, to bill, geliefert, erledigt, "
    "abgeschlossen, livré, livrée, reçu, reçue, clôturée, recibido, entregado, cerrado, 已完成, 完成, 已收货, 已入库"
)
_LIKELY_OVER = listed("done, locked, invoiced, billed")  # unless the quantities say otherwise
_OVER_FLAGS = (*_OVER, "delivery completed", "elikz", "endlieferung")
_RECEIPTS = RANKS["history"]["receipt_date"]


def listed_orders(table: Table, master: MasterData) -> list[Record]:
    items, values, options = master.listed_items(table), master.values, master.options
    suppliers, named = master.ids(table, "supplier"), values.read(table, "supplier")
    rows = zip(items, named, suppliers, strict=True)
    if unknown := {name: None for item, name, known in rows if item and name and not known}:
        text = f"there is no supplier {some(unknown)}. What is on order there still counts."
        options.note("unknown-suppliers", table.grid.where, text)
    quantities, over = _still_to_come(table, items, suppliers, master), _finished(table, master.options.day)
    arrivals = _arrivals(table, items, suppliers, master)
    orders, is_ours = [], all(header.text in TABLES["open_orders"].fields for header in table.headers)
    for record, (item, quantity) in enumerate(zip(items, quantities, strict=True)):
        if quantity is not None and quantity <= 0 and not is_ours:
            over.add(record)
        elif item and record not in over:
            found = {"item": item, "supplier": suppliers[record], "quantity": quantity, "arrival": arrivals[record]}
            orders.append(Record(found, partial(table.place, record)))
    if over:
        text = f"nothing more is to come on row {some([table.rows[n] + 1 for n in sorted(over)])}."
        options.note("rows-left-out", table.grid.where, text)
    return orders


def _is_net(table: Table) -> bool:
    return RANKS["open_orders"]["quantity"].get(table.header("quantity").name) == 0


def _still_to_come(table: Table, items: Column, suppliers: Column, master: MasterData) -> Column:
    quantities = master.quantities(table, items, "quantity", suppliers)
    if _is_net(table):
        for field in ("received", "cancelled"):
            table.columns.pop(field, None)
        return [quantity or 0.0 for quantity in quantities]
    for field in table.columns.keys() & {"received", "cancelled"}:
        pairs = zip(quantities, master.quantities(table, items, field, suppliers), strict=True)
        quantities = [max(0.0, float(f"{x - abs(less):.12g}")) if x and less else x for x, less in pairs]
        master.values.remarks[table, field] = "taken off"
    return quantities


def _finished(table: Table, today: date) -> set[int]:
    """The records that a status, a tick or a day of receipt shows to be over."""
    counted, over = _is_net(table) or "received" in table.columns, set()
    for column, header in enumerate(table.headers):
        cells = table.column(column)
        if table.also_read.get(column) == "status" and not {"billing", "invoice"}.intersection(header.words):
            ended = {x for x in set(cells) if status_word(x) in (_OVER if counted else _OVER + _LIKELY_OVER)}
        elif column in table.unread() and header.name in _OVER_FLAGS and not any(map(readings, cells)):
            ended = {x for x in set(cells) if FLAGS.get(status_word(x))}
        elif column in table.unread() and header.name in _RECEIPTS and "delivery" not in header.name and not counted:
            ended = {x for x in set(cells) if (days := readings(x)) and min(days.values()) <= today}
        else:
            continue
        if ended:
            table.also_read[column] = "status"
            over |= {record for record, cell in enumerate(cells) if cell in ended}
    return over


def _arrivals(table: Table, items: Column, suppliers: Column, master: MasterData) -> Column:
    """An order with no due date takes its lead time from the day on which it was placed."""
    arrivals = master.values.read(table, "arrival")
    if None not in arrivals:
        table.columns.pop("date", None)
    for record, placed in enumerate(master.values.days(table, "date")):
        if not placed or arrivals[record]:
            continue
        lead_times = master.of_offers("lead_time", items[record], suppliers[record])
        longest = max((years(each) for each in lead_times if DURATION.fullmatch(str(each))), default=None)
        if longest is not None and placed.year + longest < 9000:
            arrivals[record] = (placed + timedelta(math.ceil(longest * DAYS_A_YEAR - 1e-9))).isoformat()
    return arrivals
