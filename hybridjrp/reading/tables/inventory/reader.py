"""Adds the stock, open orders, closed days and forecasts of all tables to a draft."""

from hybridjrp.reading.draft import Draft, Records
from hybridjrp.reading.tables.inventory.closures import closures
from hybridjrp.reading.tables.inventory.forecasts import add_forecasts
from hybridjrp.reading.tables.inventory.master_data import MasterData
from hybridjrp.reading.tables.inventory.open_orders import listed_orders, orders_on_rows
from hybridjrp.reading.tables.inventory.stock import add_safety_times, add_stock
from hybridjrp.reading.tables.matched import Tables
from hybridjrp.reading.tables.offers.measures import Measures
from hybridjrp.reading.tables.table import Table


def add_inventory(draft: Draft, tables: Tables, measures: Measures, states_demand: bool) -> None:
    master = MasterData(draft, measures)

    def having(*fields: str) -> list[Table]:
        return [table for table in tables.all if table.rows and table.columns.keys() & set(fields)]

    if forecast := tables.forecast:
        add_forecasts(forecast, master, states_demand)
    if stock := tables.inventory.get("stock"):
        add_stock(stock, master)
    _add_open_orders(tables.inventory.get("open_orders"), having("on_order"), master)
    if found := having("closed_from", "closed_to"):
        draft.tables["closures"] = Records.of(closures(found, master))
    if found := having("safety_time"):
        add_safety_times(found, master)


def _add_open_orders(listed: Table | None, on_rows: list[Table], master: MasterData) -> None:
    """One source counts, since the others tell of the same orders: their own table, the stock's, or the data's."""
    used = [listed] if listed else [table for table in on_rows if table.kind == "stock"] or on_rows
    for table in (table for table in on_rows if table not in used):
        table.columns.pop("arrival", None)
        place = table.header_place(table.columns.pop("on_order"))
        table.options.note("other-source", place, f"this is not read, as {used[0].grid} gives the open orders.")
    if listed:
        master.draft.tables["open_orders"] = Records.of(listed_orders(listed, master) if listed.rows else [])
    elif used:
        master.draft.tables["open_orders"] = Records.of(orders_on_rows(used, master))
