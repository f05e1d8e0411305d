"""From grids to the draft of an instance."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path

from hybridjrp.domain.faults import Faults
from hybridjrp.reading.advice import in_file
from hybridjrp.reading.draft import Draft
from hybridjrp.reading.notation import TARGETS
from hybridjrp.reading.options import Options
from hybridjrp.reading.tables.beside import select_demand, select_inventory, select_prices, select_sales
from hybridjrp.reading.tables.description import describe
from hybridjrp.reading.tables.grid import Grid
from hybridjrp.reading.tables.guards import check_unread
from hybridjrp.reading.tables.inventory.matching import match_inventory
from hybridjrp.reading.tables.inventory.reader import add_inventory
from hybridjrp.reading.tables.joining.gathering import Gathering
from hybridjrp.reading.tables.joining.join import Join
from hybridjrp.reading.tables.matched import Tables
from hybridjrp.reading.tables.matching import check_usable, match_tables
from hybridjrp.reading.tables.offers.availability import leave_out_blocked, leave_out_unavailable
from hybridjrp.reading.tables.offers.measures import Measures
from hybridjrp.reading.tables.selection import Dated, select_grids
from hybridjrp.reading.tables.settings import read_settings, sets_target
from hybridjrp.reading.tables.table import Table, find_table
from hybridjrp.reading.tables.terms.freight import finish_freight, settle_freight
from hybridjrp.reading.tables.terms.loads import finish_loads, settle_loads
from hybridjrp.reading.tables.terms.risk import finish_risk, settle_risk
from hybridjrp.reading.tables.terms.unread import warn_of_unread_terms
from hybridjrp.reading.tables.timelines import take_periods
from hybridjrp.reading.tables.values.reader import Values


def tables_draft(grids: Sequence[Grid], path: Path, options: Options, faults: Faults) -> Draft:
    chosen = select_grids(grids, path, options)
    settings = chosen.others.pop("settings", None)
    for grid in (grid for source in options.prices for grid in select_prices(source, options)):
        if not any(map(grid.is_same, chosen.price_lists)):
            chosen.price_lists.append(grid)
    demand = None if options.items is None else select_demand(options.items, options)
    if isinstance(demand, Dated):
        chosen.sales, demand = [demand], None
    if options.sales is not None:
        chosen.sales = [select_sales(options.sales, options)]
    chosen.inventory |= select_inventory(options)
    has_target = any(getattr(options, name) for name in TARGETS) or bool(settings and sets_target(settings))
    tables = match_tables(chosen, demand, options, faults, has_target)

    draft, values = Draft(in_file(path)), Values(tables.all, options, faults)
    for ledger in (*tables.purchases, *tables.sales):
        ledger.keep_what_happened(options, faults)
    for views in tables.price_lists:
        leave_out_unavailable(views, values)
    for table in tables.others:
        if table.kind in ("items", "suppliers"):
            leave_out_blocked(table, values)
    if settings:
        read_settings(settings, draft, values)
    settle_freight(tables.all, options, faults)
    aims = settle_risk(tables.all, draft, options, faults)
    of_trucks = settle_loads(tables.all, options, faults)
    for views in _by_grid(tables):
        check_unread(views, options, faults)
    warn_of_unread_terms(tables.all, aims, options)
    gathering = Gathering(tables, values, of_trucks)
    Join(gathering, draft).run()
    finish_freight(draft, tables.all, options)
    finish_risk(draft, tables.all)
    finish_loads(draft, of_trucks, gathering.measures)
    add_inventory(draft, tables, gathering.measures, tables.states_demand)
    values.currencies.check()
    for views in _by_grid(tables):
        options.notice(describe(views, values))
    return draft


def add_exports(draft: Draft, options: Options, faults: Faults) -> None:
    """Stock, open orders and a forecast, beside a draft from JSON."""
    grids = select_inventory(options)
    tables = Tables(inventory={kind: find_table(grid, kind, options) for kind, grid in grids.items()})
    check_usable(tables, options, faults)
    for table in tables.inventory.values():
        match_inventory(table, options, faults)
    faults.check()
    take_periods(tables, [], False, options, faults)
    values = Values(tables.all, options, faults)
    add_inventory(draft, tables, Measures(values), states_demand=True)
    for views in _by_grid(tables):
        options.notice(describe(views, values))


def _by_grid(tables: Tables) -> Iterable[list[Table]]:
    by_grid = defaultdict(list)
    for table in tables.all:
        by_grid[table.grid].append(table)
    return by_grid.values()
