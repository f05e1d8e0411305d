"""From grids to the draft of an instance."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from hybridjrp.domain.faults import Faults
from hybridjrp.reading.draft import Draft
from hybridjrp.reading.options import Options
from hybridjrp.reading.tables.description import describe
from hybridjrp.reading.tables.grid import Grid
from hybridjrp.reading.tables.guards import check_unread
from hybridjrp.reading.tables.joining.gathering import Gathering
from hybridjrp.reading.tables.joining.join import Join
from hybridjrp.reading.tables.matching import match_tables
from hybridjrp.reading.tables.offers.availability import leave_out_unavailable
from hybridjrp.reading.tables.routine.reader import add_routine
from hybridjrp.reading.tables.selection import Dated, select_demand, select_grids, select_prices, select_sales
from hybridjrp.reading.tables.settings import read_settings
from hybridjrp.reading.tables.statuses import Statuses
from hybridjrp.reading.tables.table import Table
from hybridjrp.reading.tables.terms.freight import finish_freight, settle_freight
from hybridjrp.reading.tables.terms.load_values import finish_loads
from hybridjrp.reading.tables.terms.loads import settle_loads
from hybridjrp.reading.tables.terms.risk import finish_risk, settle_risk
from hybridjrp.reading.tables.values.reader import Values


def tables_draft(grids: Sequence[Grid], path: Path, options: Options, faults: Faults) -> Draft:
    chosen = select_grids(grids, path, options)
    settings = chosen.others.pop("settings", None)
    for grid in (grid for source in options.prices for grid in select_prices(source, options)):
        chosen.price_lists += [] if any(map(grid.is_same, chosen.price_lists)) else [grid]
    demand = None if options.items is None else select_demand(options.items, options)
    if isinstance(demand, Dated):
        chosen.sales, demand = [demand], None
    if options.sales is not None:
        chosen.sales = [select_sales(options.sales, options)]
    tables = match_tables(chosen, demand, options, faults)

    draft, values = Draft(str(path)), Values(tables.all, options, faults)
    for ledger in (*tables.purchases, *tables.sales):
        ledger.keep_what_happened(options, faults)
    for views in tables.price_lists:
        leave_out_unavailable(views, values)
    for table in tables.others:
        if table.kind in ("items", "suppliers"):
            table.left_out = Statuses(table, options, faults).out
            table.blocked = set(table.left_out)
    by_grid: dict[Grid, list[Table]] = defaultdict(list)
    for table in tables.all:
        by_grid[table.grid].append(table)
    if settings:
        read_settings(settings, draft, values)
    settle_freight(tables.all, options, faults)
    settle_risk(tables.all, draft, options, faults)
    of_trucks = settle_loads(tables.all, options, faults)
    for views in by_grid.values():
        check_unread(views, options, faults)
    gathering = Gathering(tables, values, of_trucks)
    Join(gathering, draft).run()
    finish_freight(draft, tables.all, options)
    finish_risk(draft, tables.all)
    finish_loads(draft, of_trucks, gathering.measures)
    add_routine(draft, tables.all, gathering.measures)
    values.exchange.check()
    for views in by_grid.values():
        options.notice(describe(views, values))
    return draft
