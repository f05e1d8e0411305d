"""From the chosen grids to tables whose columns are matched to fields and whose rows are all data."""

import re
from dataclasses import replace

from hybridjrp.domain.faults import quoted, some, suggestion
from hybridjrp.domain.schema import TABLES
from hybridjrp.errors import InputError
from hybridjrp.messages import Choice, Fault, option
from hybridjrp.reading.advice import refusal
from hybridjrp.reading.grid import Grid, joint_place, shown
from hybridjrp.reading.notation import TARGETS, plain
from hybridjrp.reading.options import Options
from hybridjrp.reading.tables.asides import drop_non_data, is_not_total
from hybridjrp.reading.tables.headers.columns import (
    check_demand_period,
    check_line_numbers,
    is_named,
    match_columns,
    report_missing,
    require,
)
from hybridjrp.reading.tables.headers.layout import COLUMNS, NEEDED, SIDE_TABLES
from hybridjrp.reading.tables.headers.vocabulary import RANKS
from hybridjrp.reading.tables.histories.ledger import Ledger, fill_down
from hybridjrp.reading.tables.joining.ids import Ids
from hybridjrp.reading.tables.matched import Tables, take_periods
from hybridjrp.reading.tables.selection import Dated, Selection
from hybridjrp.reading.tables.shapes.periods import period_columns
from hybridjrp.reading.tables.shapes.quotes import quote_views
from hybridjrp.reading.tables.statuses import Statuses
from hybridjrp.reading.tables.table import Table, find_table, having

_CHECKS = ("status", "tiers", "adjustment")  # `columns` may name these, though no record has them
_FIELDS = (*{field: None for table in ("offers", *TABLES, "history") for field in COLUMNS[table]}, *_CHECKS)
_NO_NAME = r"\b(price ?lists?|prices?|offers?|quotes?|quotation|list|catalog(ue)?|export|preisliste|tarif|[\d.]+)\b"


def find_tables(chosen: Selection, options: Options) -> Tables:
    """With their headers found. Of their columns, only those of the exports are matched yet."""
    others = [find_table(each.grid, kind, options) for kind, each in chosen.others.items()]
    others = [table for table in others if table.rows or (table.kind == "items" and options.items is None)]
    if demand := chosen.demand:
        others = [each for each in others if not each.grid.is_same(demand)]
        others.append(find_table(demand, "items", options))
    tables = Tables(
        [quote_views(find_table(each.grid, "offers", options)) for each in chosen.price_lists],
        others,
        [_ledger(dated, "history", options) for dated in chosen.purchases],
        [_ledger(dated, "sales", options) for dated in chosen.sales],
    )
    tables.inventory = {kind: find_table(each.grid, kind, options) for kind, each in chosen.inventory.items()}
    _check_usable(tables, options)
    for table in tables.inventory.values():
        _match_inventory(table)
    return tables


def match_tables(chosen: Selection, options: Options, has_target: bool = False) -> Tables:
    """Stops if the rows cannot be read without an answer from the user."""
    tables = find_tables(chosen, options)
    for ledger in (*tables.purchases, *tables.sales):
        _match_ledger(ledger, bool(tables.price_lists))
    with_periods = _match_lists(tables, options)
    _name_suppliers(tables, options)
    lacks_column = any(not x.has(field) for x in (*tables.offers, *tables.others) for field in NEEDED[x.kind])
    if lacks_column or tables.purchases or tables.sales or tables.inventory:
        options.faults.check()
    _drop_non_data(tables)
    has_target = has_target or bool(having(tables.all, *TARGETS))
    take_periods(tables, with_periods, has_target)
    for name, headers in options.columns.items():
        if any(headers) and name not in _CHECKS and not having(tables.all, name):
            options.warn_idle("columns", f"no table of this input has a field {name}")
    return tables


def _ledger(dated: Dated, kind: str, options: Options) -> Ledger:
    headers = find_table(dated.headers.grid, "orders", options) if dated.headers else None
    return Ledger(find_table(dated.lines.grid, kind, options), headers)


def _check_usable(tables: Tables, options: Options) -> None:
    empty = [table for table in tables.all if not table.rows and (table.kind != "open_orders" or not table.headers)]
    if empty:
        fix = "It needs a row of headers with rows of data below; `hybridjrp template` writes an example."
        raise InputError(*(Fault("no-data", f"there are no rows of data. {fix}", at=x.grid.where) for x in empty))
    for table in tables.offers:
        if any(header.name == "cycle days" for header in table.headers):
            text = "this is a plan. Give the file of items, suppliers and offers first."
            raise refusal("plan-as-data", table.grid.where, text)
    for name, wanted_headers in options.columns.items():
        if name not in _FIELDS:
            hint = suggestion(name, _FIELDS) or f" The fields are {', '.join(_FIELDS)}."
            options.fault("unknown-field", option("columns"), f"there is no field {name!r}.{hint}")
            continue
        fitting = [table for table in tables.all if name in COLUMNS[table.kind]] or tables.all
        for wanted in filter(None, wanted_headers):
            _check_named("columns", name, wanted, fitting, options)
    for wanted in options.leave_out:
        _check_named("leave_out", "", wanted, tables.all, options)


def _check_named(keyword: str, field: str, wanted: str, tables: list[Table], options: Options) -> None:
    if not any(is_named(table, n, field, wanted) for table in tables for n in range(len(table.headers))):
        headers = {header.text: None for table in tables for header in table.headers if header.text}
        hint = suggestion(wanted, headers) or f" The headers are {some(headers, 20)}."
        where = joint_place((table.grid for table in tables), " or ")
        purpose = f" for the {field}" if field else ""
        options.fault("unknown-column", option(keyword), f"there is no column {wanted!r}{purpose} in {where}.{hint}")


def _match_ledger(ledger: Ledger, has_price_list: bool) -> None:
    lines = ledger.lines
    if lines.kind == "sales" and (periods := period_columns(lines)):
        _match_beside(lines, periods)
        if "item" not in lines.columns and periods[0] == 1:  # the only column that it can be
            lines.columns["item"] = 0
        needed: tuple[str, ...] = ("item",)
    else:
        for table in ledger.tables:
            match_columns(table)
        if ledger.headers and all("date" in table.columns for table in ledger.tables):
            # A line's own date is often only when it was last changed.
            del max(ledger.tables, key=_rank_of_date).columns["date"]
        if not ledger.home("date").has("date") and "receipt_date" in lines.columns:
            lines.columns["date"] = lines.columns.pop("receipt_date")
        needed = NEEDED[lines.kind]
        if lines.kind == "history" and not (has_price_list or "amount" in lines.columns):
            needed += ("price",)
    for name in needed:
        if not ledger.home(name).has(name):
            report_missing(lines, name)


def _rank_of_date(table: Table) -> int:
    header = table.header("date")
    is_chosen = plain(header.text) in map(plain, table.options.columns.get("date", ()))
    return -1 if is_chosen else RANKS[table.kind]["date"].get(header.name, -1)


def _match_lists(tables: Tables, options: Options) -> list[Table]:
    """Match the tables that have no dates, and give those whose demand stands in a column for each period."""
    found, with_periods = bool(tables.purchases or tables.sales), []
    firsts = [views[0] for views in tables.price_lists]
    for group in (tables.others, firsts):
        wanted = not found
        for table in group:
            may_have = table.kind in ("items", "offers") and (wanted or (table.kind == "items" and not tables.sales))
            periods = period_columns(table) if may_have and "demand" not in options.columns else []
            vague = table.kind == "items" and not (tables.purchases or tables.sales)
            wants_demand = (wanted or vague) and (not periods or bool(options.demand_per))
            match_columns(table, periods, wants_demand)
            if periods and "demand" not in table.columns:
                with_periods.append(table)
            found |= "demand" in table.columns or bool(periods)
    for first, *views in tables.price_lists:
        for view in views:  # the demand counts once, however many prices stand beside it
            match_columns(view, [first.columns.get("demand")], wants_demand=False)
            view.columns.pop("demand", None)
    for table in tables.all:
        if "demand" in table.columns and table.has("item"):  # without its items, a history cannot be told from a list
            check_demand_period(table)
    for table in (*tables.offers, *tables.others):
        for name in NEEDED[table.kind]:
            if not table.has(name) and (name, table.kind) != ("supplier", "offers"):
                report_missing(table, name)
    if not found and "forecasts" not in tables.inventory:
        lists = [table for table in tables.others if table.kind == "items"]
        ways = [Choice("add a history of sales", sales=...)]
        if not lists:
            ways.insert(0, Choice("join a demand table", items=...))
        report_missing((lists or firsts)[-1], "demand", *ways)
        _name_suppliers(tables, options)
        options.faults.check()
    return with_periods


def _name_suppliers(tables: Tables, options: Options) -> None:
    """A list that names no supplier is from the one given or, among several lists, the one it is named after."""
    lists = [*tables.price_lists, *([ledger.home("supplier")] for ledger in tables.purchases)]
    nameless = [views for views in lists if not views[0].has("supplier")]
    for views in nameless:
        grid, name = views[0].grid, None
        if options.supplier and (len(nameless) == 1 or views[0].is_dated):
            options.heed("supplier")
            name = options.supplier
        elif not views[0].is_dated and (name := _supplier_in_name(grid, tables)):
            text = f"it names no supplier, so it is taken as the list of {quoted(name)}."
            views[0].note("supplier-from-name", text)
        if not name:
            report_missing(views[0], "supplier", Choice("name the supplier if all is from one", supplier=...))
            continue
        for view in views:
            view.given, view.has_gaps = view.given | {"supplier": name}, True


def _supplier_in_name(grid: Grid, tables: Tables) -> str | None:
    """`Acme price list 2026` is Acme's, if it is one of several lists or Acme is in the history."""
    name = " ".join(re.sub(_NO_NAME, " ", grid.name.replace("_", " "), flags=re.IGNORECASE).split()).strip("- ")
    if re.fullmatch(r"(sheet|tabelle|feuil|hoja|dataframe|data|new|old)\d*|", name.lower()):
        return None
    known = {plain(shown(cell)) for each in tables.purchases for cell in set(each.home("supplier").cells("supplier"))}
    if len(tables.price_lists) == 1 and plain(name) not in known:
        return None
    return grid.name if name.lower() in ("supplier", "vendor") else name


def _drop_non_data(tables: Tables) -> None:
    for first, *views in tables.price_lists:
        drop_non_data(first, is_not_total if first.has_gaps else None, views)
        check_line_numbers(first)
    for ledger in (*tables.purchases, *tables.sales):
        drop_non_data(ledger.lines, None if ledger.lines.has("date") else is_not_total)
        if ledger.headers:
            drop_non_data(ledger.headers)
    priced = [*tables.offers, *(table for ledger in tables.purchases for table in ledger.tables)]
    for table in tables.others:
        key = NEEDED[table.kind][0]
        offered = Ids({shown(cell): None for each in priced for cell in set(each.cells(key))})
        drop_non_data(table, None if table.kind in SIDE_TABLES else offered.mentions)


def _match_beside(table: Table, periods: list[int]) -> None:
    """Beside a column for each period, only the item and its unit are read."""
    match_columns(table, periods)
    if periods:
        table.columns = {name: n for name, n in table.columns.items() if name in ("item", "unit", "demand_unit")}


def _match_inventory(table: Table) -> None:
    """An export of stock, open orders, closed days or forecasts. Its rows are picked too."""
    periods = period_columns(table) if table.kind == "forecasts" else []
    _match_beside(table, periods)
    needed = ("item",) if periods else NEEDED[table.kind]
    if not (table.rows and require(table, needed)):
        return
    drop_non_data(table, None if table.kind == "closures" else is_not_total)
    as_lines = replace(table, kind="history")  # whose statuses speak of the row, not of what can be bought
    if "order" in table.columns:
        fill_down(as_lines, ("supplier", "date", "arrival"), ("order", "supplier"), ())
    if out := Statuses(as_lines).out:
        text = f"left out row {some([row + 1 for row in sorted(out)])}: {out[min(out)]}."
        table.note("rows-left-out", text)
        table.rows = [row for row in table.rows if row not in out]
