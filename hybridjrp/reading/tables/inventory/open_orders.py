"""Open orders, from a table of their own or from a column such as On Order beside an item's other fields."""

import math
from collections import defaultdict
from collections.abc import Sequence
from datetime import timedelta
from functools import partial
from typing import NamedTuple

from hybridjrp.domain.durations import DAYS_A_YEAR, DURATION, years
from hybridjrp.domain.faults import quoted, some
from hybridjrp.domain.schema import TABLES
from hybridjrp.messages import Place
from hybridjrp.reading.draft import Record, Records
from hybridjrp.reading.notation import FLAGS
from hybridjrp.reading.tables.headers.vocabulary import RANKS
from hybridjrp.reading.tables.inventory.master_data import MasterData
from hybridjrp.reading.tables.offers.rows import Column
from hybridjrp.reading.tables.statuses import LIKELY_OVER, OVER, status_word
from hybridjrp.reading.tables.table import Table
from hybridjrp.reading.tables.values.dates import readings

_OVER_FLAGS = (*OVER, "delivery completed", "elikz", "endlieferung")
_RECEIPTS = RANKS["history"]["receipt_date"]


def add_open_orders(listed: Table | None, on_rows: list[Table], master: MasterData) -> None:
    """One source counts, since the others tell of the same orders: their own table, the stock's, or the data's."""
    used = [listed] if listed else [table for table in on_rows if table.kind == "stock"] or on_rows
    for table in (table for table in on_rows if table not in used):
        table.columns.pop("arrival", None)
        place = table.header_place(table.columns.pop("on_order"))
        table.options.note("other-source", place, f"this is not read, as {used[0].grid} gives the open orders.")
    if listed:
        master.draft.tables["open_orders"] = Records.of(_listed_orders(listed, master) if listed.rows else [])
    elif used:
        master.draft.tables["open_orders"] = Records.of(_orders_on_rows(used, master))


def _listed_orders(table: Table, master: MasterData) -> list[Record]:
    """What was ordered, less what has come."""
    items = master.listed_items(table)
    suppliers, named = master.ids(table, "supplier"), master.values.read(table, "supplier")
    rows = zip(items, named, suppliers, strict=True)
    if unknown := {name: None for item, name, known in rows if item and name and not known}:
        text = f"there is no supplier {some(unknown)}. What is on order there still counts."
        table.note("unknown-suppliers", text)
    quantities, over = _still_to_come(table, items, suppliers, master), _finished(table)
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
        table.note("rows-left-out", text)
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
        table.remarks[field] = "taken off"
    return quantities


def _finished(table: Table) -> set[int]:
    """The records that a status, a tick or a day of receipt shows to be over."""
    counted, over = _is_net(table) or "received" in table.columns, set()
    for column, header in enumerate(table.headers):
        cells = table.column(column)
        if table.also_read.get(column) == "status" and not {"billing", "invoice"}.intersection(header.words):
            endings = OVER if counted else OVER + LIKELY_OVER
            ended = {x for x in set(cells) if status_word(x) in endings}
        elif column in table.unread() and header.name in _OVER_FLAGS and not any(map(readings, cells)):
            ended = {x for x in set(cells) if FLAGS.get(status_word(x))}
        elif column in table.unread() and header.name in _RECEIPTS and "delivery" not in header.name and not counted:
            ended = {x for x in set(cells) if (days := readings(x)) and min(days.values()) <= table.options.day}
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


class _Mention(NamedTuple):
    quantity: float
    arrival: str | None
    supplier: str | None
    table: Table
    record: int

    def place(self, field: str) -> Place:
        return self.table.place(self.record, "on_order" if field == "quantity" else field)


def _orders_on_rows(tables: Sequence[Table], master: MasterData) -> list[Record]:
    """Beside each of an item's prices, what is on order is said again. One quantity due on one day is one order."""
    mentions: dict[str, list[_Mention]] = defaultdict(list)
    for table in tables:
        items = master.ids(table, "item")
        columns = master.quantities(table, items, "on_order"), master.values.read(table, "arrival")
        for record, (item, *told) in enumerate(zip(items, *columns, master.ids(table, "supplier"), strict=True)):
            if item and told[0]:
                mentions[item].append(_Mention(told[0], told[1], told[2], table, record))
    orders, shared = [], []
    for item, found in mentions.items():
        by_location = found[0].table.kind == "stock"
        alike = [[each] for each in found] if by_location else _distinct(item, found)
        for first, *others in alike:
            suppliers = {each.supplier for each in (first, *others)} - {None}
            if len(suppliers) > 1:
                shared.append(item)
            supplier = suppliers.pop() if len(suppliers) == 1 else None
            values = {"item": item, "supplier": supplier, "quantity": first.quantity, "arrival": first.arrival}
            orders.append(Record(values, first.place))
    if shared:
        text = f"what is on order of {some(shared)} stands beside several suppliers, and is counted once."
        tables[0].note("counted-once", text)
    return orders


def _distinct(item: str, mentions: list[_Mention]) -> list[list[_Mention]]:
    dates = {each.quantity: each.arrival for each in mentions if each.arrival}  # one row may give it for all
    orders: dict[tuple[float, str | None], list[_Mention]] = defaultdict(list)
    firsts: dict[tuple[str | None, str | None], _Mention] = {}
    for each in mentions:
        each = each._replace(arrival=each.arrival or dates.get(each.quantity))
        orders[each.quantity, each.arrival].append(each)
        first = firsts.setdefault((each.supplier, each.arrival), each)
        if abs(first.quantity - each.quantity) > 0:
            both = f"{quoted(each.quantity)} and {quoted(first.quantity)} ({first.place('quantity')})"
            fix = "Keep one, or list the orders in a table of their own."
            text = f"item {quoted(item)} has two quantities on order: {both}. {fix}"
            each.table.fault("conflicting-values", each.record, "on_order", text, kind="on order")
    return list(orders.values())
