"""The columns on uncertain demand: what period a deviation covers, and whose service level it is."""

from collections.abc import Sequence

from hybridjrp.reading.advice import skip
from hybridjrp.reading.draft import Draft
from hybridjrp.reading.grid import shown
from hybridjrp.reading.notation import TARGETS, parse_amount
from hybridjrp.reading.options import DEMAND_PERIODS, Options
from hybridjrp.reading.tables.headers.columns import states_period
from hybridjrp.reading.tables.headers.vocabulary import RANKS
from hybridjrp.reading.tables.table import Table, having


def settle_risk(tables: Sequence[Table], draft: Draft, options: Options) -> bool:
    """Whether there is a target. With none, a column that is not clear is left unread: nothing depends on it."""
    for table in tables:
        for field in table.columns.keys() & TARGETS:
            if table.kind == "offers" and table.is_guess(field) and table.varies(field, "item"):
                text = "this differs between an item's offers, so it is the suppliers' record, and no target."
                table.warn_of("unread-term", table.columns.pop(field), text)
    own_targets = bool(having(tables, *TARGETS))
    aims = own_targets or any(getattr(options, name) or draft.settings.get(name) for name in TARGETS)
    for table in tables:
        for field, check in (("demand_sd", _settle_period), ("forecast_error", _check_error)):
            if field in table.columns and (fault := check(table)):
                if aims or not table.is_guess(field):
                    table.ask("unclear-spread", table.columns[field], fault)
                del table.columns[field]
        if {"lead_time", "lead_time_sd"} <= table.columns.keys() and not table.header("lead_time_sd").period:
            _set_period(table, "lead_time_sd", table.header("lead_time").period)
        if "safety_stock" in table.columns and table.is_guess("safety_stock"):
            _settle_minimum(table, own_targets)
    return bool(aims)


def _settle_period(table: Table) -> str | None:
    """A deviation that names no period has that of the demand beside it."""
    header, column = table.header("demand_sd"), table.columns["demand_sd"]
    if header.period:
        return None
    fix = "Rename it, as in Weekly Demand SD"
    unnamed = not table.is_mapped("demand_sd") and RANKS["items"]["demand"].keys().isdisjoint(header.words)
    if unnamed and table.columns.get("lead_time") == column - 1:
        return f"this may be the deviation of the demand or of the lead time. {fix} or Lead Time SD."
    period = None
    if "demand" in table.columns:
        demand = table.header("demand")
        period = (states_period(demand) and demand.period) or DEMAND_PERIODS[table.options.demand_per or "year"]
    if header.text == "demand_sd" and period in (None, "1y"):
        return None
    if period is None or header.text == "demand_sd":
        return f"the header does not say what period this deviation is for. {fix} or Annual Demand SD."
    _set_period(table, "demand_sd", period)
    return None


def _set_period(table: Table, field: str, period: str | None) -> None:
    table.headers = list(table.headers)  # other views may share them
    table.headers[table.columns[field]] = table.header(field)._replace(period=period)


def _check_error(table: Table) -> str | None:
    header = table.header("forecast_error")
    amounts = filter(None, (parse_amount(shown(cell)) for cell in set(table.cells("forecast_error"))))
    sizes = [amount.with_point or amount.with_comma or 0 for amount in amounts if not amount.percent]
    if header.percent or header.text == "forecast_error" or all(0 <= size <= 1 for size in sizes):
        return None
    return "these may be percentages or units. Add % to the header, or for units rename it, as in Monthly Demand SD."


def _settle_minimum(table: Table, own_targets: bool) -> None:
    """Min Stock is the level that stock should not fall below, unless something else says what that is."""
    column = table.columns["safety_stock"]
    if not RANKS["items"]["safety_stock"].get(table.header("safety_stock").name):
        return
    if own_targets:
        del table.columns["safety_stock"]
    elif any({"max", "maximum"} & set(x.words) and {"stock", "inventory"} & set(x.words) for x in table.headers):
        unread = skip("safety_stock", "if it is a reorder point, leave it unread")
        text = "this is kept in reserve as a safety stock."
        table.warn_of("minimum-as-safety-stock", column, text, unread)


def finish_risk(draft: Draft, tables: Sequence[Table]) -> None:
    """Systems write a safety stock of 0 for none, also beside a target."""
    draft.states_spread = bool(having(tables, "demand_sd"))
    items = draft.tables["items"]
    for field in TARGETS:
        for record, target in enumerate(items.columns.get(field, ())):
            if target is not None and items.values("safety_stock")[record] == 0:
                items.columns["safety_stock"][record] = None
