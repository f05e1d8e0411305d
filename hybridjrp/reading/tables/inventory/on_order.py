"""Open orders from a column such as On Order, beside an item's other fields."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from hybridjrp.domain.faults import quoted, some
from hybridjrp.messages import Place
from hybridjrp.reading.draft import Record
from hybridjrp.reading.tables.inventory.master_data import MasterData
from hybridjrp.reading.tables.table import Table


class _Mention(NamedTuple):
    quantity: float
    arrival: str | None
    supplier: str | None
    table: Table
    record: int

    def place(self, field: str) -> Place:
        return self.table.place(self.record, "on_order" if field == "quantity" else field)


def orders_on_rows(tables: Sequence[Table], master: MasterData) -> list[Record]:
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
        alike = [[each] for each in found] if by_location else _distinct(item, found, master)
        for first, *others in alike:
            suppliers = {each.supplier for each in (first, *others)} - {None}
            if len(suppliers) > 1:
                shared.append(item)
            supplier = suppliers.pop() if len(suppliers) == 1 else None
            values = {"item": item, "supplier": supplier, "quantity": first.quantity, "arrival": first.arrival}
            orders.append(Record(values, first.place))
    if shared:
        text = f"what is on order of {some(shared)} stands beside several suppliers, and is counted once."
        master.options.note("counted-once", tables[0].grid.where, text)
    return orders


def _distinct(item: str, mentions: list[_Mention], master: MasterData) -> list[list[_Mention]]:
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
            master.faults.add("conflicting-values", each.place("quantity"), text, kind="on order")
    return list(orders.values())
