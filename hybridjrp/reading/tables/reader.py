"""From grids to the draft of an instance."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from hybridjrp.domain.grouping import grouped
from hybridjrp.messages import Place
from hybridjrp.reading.draft import Draft, Records
from hybridjrp.reading.grid import Grid
from hybridjrp.reading.notation import TARGETS
from hybridjrp.reading.options import Options
from hybridjrp.reading.tables.description import describe
from hybridjrp.reading.tables.guards import check_unread, warn_of_unread_terms
from hybridjrp.reading.tables.inventory.closures import closures
from hybridjrp.reading.tables.inventory.forecasts import add_forecasts
from hybridjrp.reading.tables.inventory.master_data import MasterData
from hybridjrp.reading.tables.inventory.open_orders import add_open_orders
from hybridjrp.reading.tables.inventory.stock import add_safety_times, add_stock
from hybridjrp.reading.tables.joining.gathering import Gathering
from hybridjrp.reading.tables.joining.join import Join
from hybridjrp.reading.tables.matched import Tables, take_periods
from hybridjrp.reading.tables.matching import find_tables, match_tables
from hybridjrp.reading.tables.offers.availability import leave_out_blocked, leave_out_unavailable
from hybridjrp.reading.tables.offers.measures import Measures
from hybridjrp.reading.tables.selection import Selection, select_beside, select_grids, select_inventory
from hybridjrp.reading.tables.settings import read_settings, sets_target
from hybridjrp.reading.tables.table import Table, having
from hybridjrp.reading.tables.terms.freight import finish_freight, settle_freight
from hybridjrp.reading.tables.terms.loads import finish_loads, settle_loads
from hybridjrp.reading.tables.terms.risk import finish_risk, settle_risk
from hybridjrp.reading.tables.values.reader import Values


def tables_draft(grids: Sequence[Grid], path: Path, options: Options) -> Draft:
    chosen = select_grids(grids, path, options)
    settings = chosen.others.pop("settings", None)
    select_beside(chosen, options)
    has_target = any(getattr(options, name) for name in TARGETS) or bool(settings and sets_target(settings.grid))
    tables = match_tables(chosen, options, has_target)

    draft, values = Draft(Place(path)), Values(tables.all, options)
    for ledger in (*tables.purchases, *tables.sales):
        ledger.keep_what_happened()
    for views in tables.price_lists:
        leave_out_unavailable(views, values)
    for table in tables.others:
        if table.kind in ("items", "suppliers"):
            leave_out_blocked(table)
    if settings:
        read_settings(settings.grid, draft, values)
    settle_freight(tables.all, options)
    aims = settle_risk(tables.all, draft, options)
    of_trucks = settle_loads(tables.all, options)
    for views in _by_grid(tables):
        check_unread(views)
    warn_of_unread_terms(tables.all, aims, options)
    gathering = Gathering(tables, values, of_trucks)
    Join(gathering, draft).run()
    finish_freight(draft, tables.all, options)
    finish_risk(draft, tables.all)
    finish_loads(draft, of_trucks, gathering.measures)
    _add_inventory(MasterData(draft, gathering.measures), tables, tables.states_demand)
    values.currencies.check()
    for views in _by_grid(tables):
        options.notice(describe(views))
    return draft


def add_exports(draft: Draft, options: Options) -> None:
    """Stock, open orders and a forecast, beside a draft from JSON."""
    tables = find_tables(Selection(inventory=select_inventory(options)), options)
    options.faults.check()
    take_periods(tables, [], False)
    values = Values(tables.all, options)
    _add_inventory(MasterData(draft, Measures(values)), tables, states_demand=True)
    for views in _by_grid(tables):
        options.notice(describe(views))


def _add_inventory(master: MasterData, tables: Tables, states_demand: bool) -> None:
    """The stock, open orders, closed days and forecasts of all tables."""
    filled = [table for table in tables.all if table.rows]
    if forecast := tables.forecast:
        add_forecasts(forecast, master, states_demand)
    if stock := tables.inventory.get("stock"):
        add_stock(stock, master)
    add_open_orders(tables.inventory.get("open_orders"), having(filled, "on_order"), master)
    if found := having(filled, "closed_from", "closed_to"):
        master.draft.tables["closures"] = Records.of(closures(found, master))
    if found := having(filled, "safety_time"):
        add_safety_times(found, master)


def _by_grid(tables: Tables) -> Iterable[list[Table]]:
    return grouped(tables.all, lambda table: table.grid).values()
