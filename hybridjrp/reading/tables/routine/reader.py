"""Adds the stock, open orders, closed days and forecasts of all tables to a draft."""

from hybridjrp.reading.draft import Draft, Records
from hybridjrp.reading.tables.matched import Tables
from hybridjrp.reading.tables.offers.measures import Measures
from hybridjrp.reading.tables.routine.catalogue import Catalogue
from hybridjrp.reading.tables.routine.closures import closures
from hybridjrp.reading.tables.routine.forecasts import add_forecasts
from hybridjrp.reading.tables.routine.on_order import orders_on_rows
from hybridjrp.reading.tables.routine.open_orders import listed_orders
from hybridjrp.reading.tables.routine.safety_times import add_safety_times
from hybridjrp.reading.tables.routine.stock import add_stock
from hybridjrp.reading.tables.table import Table


def add_routine(draft: Draft, tables: Tables, measures: Measures, states_demand: bool) -> None:
    catalogue = Catalogue(draft, measures)

    def having(*fields: str) -> list[Table]:
        return [table for table in tables.all if table.rows and table.columns.keys() & set(fields)]

    if forecast := tables.forecast:
        add_forecasts(forecast, catalogue, states_demand)
    if stock := tables.routine.get("stock"):
        add_stock(stock, catalogue)
    _add_open_orders(tables.routine.get("open_orders"), having("on_order"), catalogue)
    if found := having("closed_from", "closed_to"):
        draft.tables["closures"] = Records.of(closures(found, catalogue))
    if found := having("safety_time"):
        add_safety_times(found, catalogue)


def _add_open_orders(listed: Table | None, on_rows: list[Table], catalogue: Catalogue) -> None:
    """One source counts, since the others tell of the same orders: their own table, the stock's, or the data's."""
    used = [listed] if listed else [table for table in on_rows if table.kind == "stock"] or on_rows
    for table in (table for table in on_rows if table not in used):
        table.columns.pop("arrival", None)
        place = table.header_place(table.columns.pop("on_order"))
        catalogue.options.notice(f"{place}: this is not read, as {used[0].grid} gives the open orders.")
    if listed:
        catalogue.draft.tables["open_orders"] = Records.of(listed_orders(listed, catalogue) if listed.rows else [])
    elif used:
        catalogue.draft.tables["open_orders"] = Records.of(orders_on_rows(used, catalogue))
