"""Matches the columns of an export of stock, open orders, closed days or forecasts, and picks its rows."""

from dataclasses import replace

from hybridjrp.domain.faults import Faults, some
from hybridjrp.reading.options import Options
from hybridjrp.reading.tables.asides import drop_non_data, is_not_total
from hybridjrp.reading.tables.headers.columns import match_columns, report_missing
from hybridjrp.reading.tables.headers.layout import NEEDED
from hybridjrp.reading.tables.histories.ledger import fill_down
from hybridjrp.reading.tables.shapes.periods import period_columns
from hybridjrp.reading.tables.statuses import Statuses
from hybridjrp.reading.tables.table import Table


def match_inventory(table: Table, options: Options, faults: Faults) -> None:
    periods = period_columns(table) if table.kind == "forecasts" else []
    match_columns(table, options, faults, periods)
    if periods:
        table.columns = {name: n for name, n in table.columns.items() if name in ("item", "unit", "demand_unit")}
    if not table.rows:
        return
    needed = ("item",) if periods else NEEDED[table.kind]
    missing = [field for field in needed if field not in table.columns]
    for field in missing:
        report_missing(table, field, faults)
    if missing:
        return
    drop_non_data(table, options, faults, None if table.kind == "closures" else is_not_total)
    as_lines = replace(table, kind="history")  # whose statuses speak of the row, not of what can be bought
    if "order" in table.columns:
        fill_down(as_lines, ("supplier", "date", "arrival"), ("order", "supplier"), (), options)
    if out := Statuses(as_lines, options, faults).out:
        text = f"left out row {some([row + 1 for row in sorted(out)])}: {out[min(out)]}."
        options.note("rows-left-out", table.grid.where, text)
        table.rows = [row for row in table.rows if row not in out]
