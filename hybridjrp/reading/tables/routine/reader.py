"""Adds the stock, open orders and closed days of all tables to a draft."""

from collections.abc import Sequence

from hybridjrp.reading.draft import Draft, Records
from hybridjrp.reading.tables.offers.measures import Measures
from hybridjrp.reading.tables.routine.catalogue import Catalogue
from hybridjrp.reading.tables.routine.closures import closures
from hybridjrp.reading.tables.routine.on_order import orders_on_rows
from hybridjrp.reading.tables.table import Table


def add_routine(draft: Draft, tables: Sequence[Table], measures: Measures) -> None:
    catalogue = Catalogue(draft, measures)
    if "open_orders" not in draft.tables and (found := [table for table in tables if "on_order" in table.columns]):
        draft.tables["open_orders"] = Records.of(orders_on_rows(found, catalogue))
    if found := [table for table in tables if {"closed_from", "closed_to"} & table.columns.keys()]:
        draft.tables["closures"] = Records.of(closures(found, catalogue))
