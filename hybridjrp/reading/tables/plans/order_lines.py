"""A table of order lines, as `solve` writes it and as a buyer then edits it."""

import math
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from hybridjrp.domain.durations import DAYS_A_YEAR, UNIT_DAYS, WHOLE_UNITS, years
from hybridjrp.domain.faults import Faults, quoted, some
from hybridjrp.domain.instance import POLICIES, Instance, Policy
from hybridjrp.domain.limits import LARGEST
from hybridjrp.domain.plan import Dates, Group, Line, Plan
from hybridjrp.reading.advice import refusal
from hybridjrp.reading.notation import int_if_whole, plain
from hybridjrp.reading.options import Options
from hybridjrp.reading.tables.asides import drop_non_data
from hybridjrp.reading.tables.grid import Grid
from hybridjrp.reading.tables.headers.columns import match_columns, report_missing
from hybridjrp.reading.tables.headers.layout import NEEDED
from hybridjrp.reading.tables.joining.ids import Ids, stored_as_numbers
from hybridjrp.reading.tables.plans.quantities import PlanRow, Quantities
from hybridjrp.reading.tables.table import Table, find_table
from hybridjrp.reading.tables.values.reader import Values

_NUMBERS = ("cycle_days", "every", "order_quantity", "annual_quantity")
_RESULTS = ("name", "unit_price", "annual_cost", "usual_order", "safety_stock", "order_up_to", "annual_waste", "")


def read_order_lines(
    grids: Sequence[Grid], path: Path, instance: Instance, options: Options, faults: Faults
) -> tuple[Plan, Policy | None]:
    table = _table(grids, path, options, faults)
    values = Values([table], options, faults)
    numbers = {field: values.read(table, field) for field in _NUMBERS}
    for field, column in numbers.items():
        for record in (record for record, number in enumerate(column) if number and not abs(number) < LARGEST):
            faults.add("out-of-range", table.place(record, field), "this number is too large. Correct it.", kind=field)
    items = _ids(table, "item", {item.id: item.name for item in instance.items}, values)
    suppliers = _ids(table, "supplier", {each.id: each.name for each in instance.suppliers}, values)
    columns = zip(values.read(table, "group"), items, suppliers, *numbers.values(), strict=True)
    rows = [PlanRow(record, *cells) for record, cells in enumerate(columns)]
    for row in rows:
        row.every = 1 if row.every is None else row.every
    policy, skips_orders = _policy(table, values), any(row.every != 1 for row in rows)
    if skips_orders and not policy:
        policy = "nested"
    dates = _dates(table, rows, values)
    safety = {(row.item, row.supplier): x for row, x in zip(rows, values.read(table, "safety_stock"), strict=True) if x}
    faults.check()

    nested = (policy or instance.policy) == "nested"
    groups = _grouped(rows, table, faults, by_supplier=nested)
    faults.check()
    rounding = {field: _rounding(column) for field, column in numbers.items()}
    cycles = [_on_calendar(group, instance) for group in groups]
    Quantities(table, instance, rounding, values, nested or skips_orders).settle(groups)
    planned = tuple(
        Group(cycle, tuple(Line(row.item, row.supplier, row.annual, int_if_whole(row.every)) for row in group))
        for cycle, group in zip(cycles, groups, strict=True)
    )
    places = {(row.item, row.supplier): table.grid.place(table.rows[row.record]) for row in rows}
    return Plan(planned, dates=dates, places=places, safety_stocks=safety), policy


def _dates(table: Table, rows: list[PlanRow], values: Values) -> Dates | None:
    first, start = values.days(table, "first_order"), values.days(table, "plan_start")
    first_orders = {(row.item, row.supplier): day for row, day in zip(rows, first, strict=True) if day}
    return Dates.of(min(filter(None, start), default=None), first_orders)


def _table(grids: Sequence[Grid], path: Path, options: Options, faults: Faults) -> Table:
    named = [grid for grid in grids if plain(grid.name) == "order lines"]
    tables = [find_table(grid, "plan", options) for grid in named or grids]
    timed = [table for table in tables if any(each.name in ("cycle", "cycle days") for each in table.headers)]
    if len(timed) > 1 or not (timed or len(tables) == 1):
        text = "one table of order lines is needed, with cycle_days. Name its sheet 'Order lines'."
        raise refusal("no-plan", path, text)
    table = (timed or tables)[0]
    match_columns(table, options, faults)
    for field in (*NEEDED["plan"], "cycle_days"):
        if field not in table.columns:
            report_missing(table, field, faults)
    header = table.header("cycle_days") if "cycle_days" in table.columns else None
    if header and (header.period not in (None, "1d") or header.text.lower() == "cycle"):
        place = table.header_place(table.columns["cycle_days"])
        faults.add("unclear-unit", place, "give the cycle in days, and head it cycle_days.")
    faults.check()
    drop_non_data(table, options, faults)
    if not table.rows:
        faults.add("no-data", table.grid.where, "there are no order lines below the header.")
    used = {*table.columns.values()}
    if ignored := [each.text for n, each in enumerate(table.headers) if n not in used and each.text not in _RESULTS]:
        options.note("columns-ignored", table.grid.where, f"ignored {some(ignored, 20)}.")
    return table


def _ids(table: Table, field: str, names: dict[str, str | None], values: Values) -> list[str]:
    texts = values.ids(table, field)
    known = Ids(names).match(texts, stored_as_numbers(table, field))
    return [known.get(text, text) for text in texts]


def _policy(table: Table, values: Values) -> Policy | None:
    found: Policy | None = None
    for record, text in enumerate(values.read(table, "policy")):
        policy = next((each for each in POLICIES if text and each == plain(text)), None)
        if text and (policy is None or found not in (None, policy)):
            problem = f"{quoted(text)} does not fit. Write direct or nested, the same on every row."
            values.faults.add("bad-policy", table.place(record, "policy"), problem, kind="policy")
        found = found or policy
    return found


def _grouped(rows: list[PlanRow], table: Table, faults: Faults, by_supplier: bool) -> list[list[PlanRow]]:
    """Rows with no group are ordered together where their cycles are equal."""
    groups: dict[object, list[PlanRow]] = defaultdict(list)
    for row in rows:
        key = plain(str(row.group)) if row.group else (row.days, by_supplier and row.supplier)
        groups[key].append(row)
    for group in groups.values():
        first = next((row for row in group if row.days is not None), None)
        if first is None:
            place = table.place(group[0].record, "cycle_days")
            faults.add("missing-value", place, "the cycle is missing. Give it in days.", kind="cycles")
            continue
        for row in group:
            if row.days is not None and not math.isclose(row.days, first.days):
                text = f"{row.days:g} days, but group {row.group} has {first.days:g}"
                fix = "Give a group's rows one cycle, or give this row a new group."
                text += f" on row {table.rows[first.record] + 1}. {fix}"
                faults.add("conflicting-values", table.place(row.record, "cycle_days"), text, kind="cycles")
            row.days = first.days
    return list(groups.values())


def _rounding(numbers: Sequence[float | None]) -> float:
    """How far these numbers may be from the ones they were rounded from, going by their decimals."""
    for decimals in range(9):
        if all(number is None or round(number, decimals) == number for number in numbers):
            return 0.5 * 10**-decimals
    return 0.0


def _on_calendar(group: list[PlanRow], instance: Instance) -> float:
    """The group's cycle in years: the calendar's own, where the days are that one rounded."""
    days, calendar, slack = group[0].days, instance.cycles, 0.0
    if isinstance(calendar, tuple | list):
        nearest = min(map(years, calendar), key=lambda cycle: abs(cycle * DAYS_A_YEAR - days))
        slack = _rounding([days])
    else:
        unit = UNIT_DAYS[WHOLE_UNITS[calendar or "days"]]
        nearest = round(days / unit) * unit / DAYS_A_YEAR
    cycle = nearest if abs(nearest * DAYS_A_YEAR - days) <= slack + 1e-7 * abs(days) else days / DAYS_A_YEAR
    for row in group:
        row.days = cycle * DAYS_A_YEAR
    return cycle
