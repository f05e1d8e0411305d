"""Today's stock from a table of its own, which may have a row for each location; and safety stocks given as times."""

import math
from collections import defaultdict
from collections.abc import Sequence

from hybridjrp.domain.durations import years
from hybridjrp.domain.faults import quoted, some
from hybridjrp.domain.limits import value_fault
from hybridjrp.reading.tables.inventory.master_data import MasterData
from hybridjrp.reading.tables.table import Table

_PLACES = {"location", "warehouse", "bin", "site", "plant", "store", "depot", "branch", "lot", "batch", "serial"}
_PLACES |= {"lager", "lagerort", "werk", "charge", "werks", "lgort", "emplacement", "almacén", "仓库", "库位", "批次"}


def add_stock(table: Table, master: MasterData) -> None:
    """An export beside the data is newer than the data, and leaves out what is not in stock."""
    items = master.draft.tables["items"]
    records = _records_by_item(table, master)
    stock = _totals(table, "on_hand", records, master)
    if repeated := [item for item, own in records.items() if len(own) > 1]:
        table.note("rows-added-up", f"the rows of {some(repeated)} are added up.")
    if below := [item for item, units in stock.items() if units < 0]:
        table.warn("negative-stock", f"the stock of {some(below)} is below 0, and is taken as 0.")
    before = master.by_item("on_hand")
    needed = (item for item, demand in zip(master.items, items.values("demand"), strict=True) if demand != 0)
    if lacking := [item for item in needed if item not in stock and (table.grid.is_beside or before[item] is None)]:
        table.warn("no-stock", f"this gives no stock for {some(lacking)}: it is taken as 0.")
    stock |= dict.fromkeys(lacking, 0.0)
    items.columns["on_hand"] = [max(0.0, stock[item]) if item in stock else before[item] for item in master.items]
    if "safety_stock" in table.columns:
        master.fill_safety_stock(_totals(table, "safety_stock", records, master, adding=False))


def _records_by_item(table: Table, master: MasterData) -> dict[str, list[int]]:
    records = defaultdict(list)
    for record, item in enumerate(master.listed_items(table)):
        if item:
            records[item].append(record)
    if any(_PLACES.intersection(header.words) for header in table.headers):
        return records
    cells = table.cells("on_hand")
    by_supplier = any({"supplier", "vendor"}.intersection(header.words) for header in table.headers)
    for item, (first, *others) in records.items():
        if by_supplier and {cells[record] for record in others} <= {cells[first], ""}:
            records[item] = [first]  # a price list says it again beside each price
        elif others and (header := table.unread_date(first, others[-1])) and "expir" not in header.lower():
            text = f"{quoted(item)} has rows for several days under {header!r}."
            text += " Keep the latest, or add a column Location."
            table.fault("several-days", others[-1], "item", text, kind="stock")
    return records


def _totals(
    table: Table, field: str, records: dict[str, list[int]], master: MasterData, adding: bool = True
) -> dict[str, float]:
    """Without `adding`, a figure that all of an item's rows share is the item's own."""
    numbers = master.quantities(table, master.ids(table, "item"), field)
    totals = {}
    for item, own in records.items():
        if found := [numbers[n] for n in own if numbers[n] is not None and math.isfinite(numbers[n])]:
            totals[item] = math.fsum(found if adding or len(set(found)) > 1 else found[:1])
    return totals


def add_safety_times(tables: Sequence[Table], master: MasterData) -> None:
    times: dict[str, str] = {}
    for table in tables:
        found = zip(master.ids(table, "item"), master.values.read(table, "safety_time"), strict=True)
        for record, (item, time) in enumerate(found):
            if not (item and time):
                continue
            if fault := value_fault(table.declared("safety_time"), time):
                table.fault("bad-value", record, "safety_time", fault, kind="safety_time")
            elif years(times.setdefault(item, time)) != years(time):
                text = f"item {quoted(item)} has two safety stocks: {time} and {times[item]}. Keep one."
                table.fault("conflicting-values", record, "safety_time", text, kind="safety_time")
    demands = master.by_item("demand")
    master.fill_safety_stock({item: float(f"{(demands[item] or 0) * years(x):.12g}") for item, x in times.items()})
