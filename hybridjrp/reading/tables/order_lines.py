"""A plan as a table of order lines, as `solve` writes it and as a buyer then edits it."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hybridjrp.domain.durations import DAYS_A_YEAR, UNIT_DAYS, WHOLE_UNITS, years
from hybridjrp.domain.faults import quoted, some
from hybridjrp.domain.grouping import grouped
from hybridjrp.domain.instance import POLICIES, Instance, Policy
from hybridjrp.domain.limits import LARGEST
from hybridjrp.domain.plan import Dates, Group, Line, Plan
from hybridjrp.domain.text import counted, days, quantity
from hybridjrp.reading.advice import refusal
from hybridjrp.reading.grid import Grid
from hybridjrp.reading.notation import int_if_whole, plain
from hybridjrp.reading.options import Options
from hybridjrp.reading.tables.asides import drop_non_data
from hybridjrp.reading.tables.headers.columns import match_columns, require
from hybridjrp.reading.tables.headers.layout import NEEDED
from hybridjrp.reading.tables.joining.ids import Ids, stored_as_numbers
from hybridjrp.reading.tables.table import Table, find_table
from hybridjrp.reading.tables.values.reader import Values

_NUMBERS = ("cycle_days", "every", "order_quantity", "annual_quantity")
_RESULTS = ("name", "unit_price", "annual_cost", "usual_order", "safety_stock", "order_up_to", "annual_waste", "")


@dataclass
class PlanRow:
    record: int
    group: object
    item: str
    supplier: str
    days: Any  # these are None where the cell is blank, until they are worked out
    every: Any
    size: Any
    annual: Any

    @property
    def discrepancy(self) -> float:
        """Between the order quantity that is stated and the one that follows from the year's."""
        return abs(self.size - self.annual * self.interval)

    @property
    def interval(self) -> float:
        return self.every * self.days / DAYS_A_YEAR


def read_order_lines(
    grids: Sequence[Grid], path: Path, instance: Instance, options: Options
) -> tuple[Plan, Policy | None]:
    table = _table(grids, path, options)
    values = Values([table], options)
    numbers = {field: values.read(table, field) for field in _NUMBERS}
    for field, column in numbers.items():
        for record in (record for record, number in enumerate(column) if number and not abs(number) < LARGEST):
            table.fault("out-of-range", record, field, "this number is too large. Correct it.", kind=field)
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
    options.faults.check()

    nested = (policy or instance.policy) == "nested"
    groups = _grouped(rows, table, by_supplier=nested)
    options.faults.check()
    rounding = {field: _rounding(column) for field, column in numbers.items()}
    cycles = [_on_calendar(group, instance) for group in groups]
    Quantities(table, instance, rounding, nested or skips_orders).settle(groups)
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


def _table(grids: Sequence[Grid], path: Path, options: Options) -> Table:
    named = [grid for grid in grids if plain(grid.name) == "order lines"]
    tables = [find_table(grid, "plan", options) for grid in named or grids]
    timed = [table for table in tables if any(each.name in ("cycle", "cycle days") for each in table.headers)]
    if len(timed) > 1 or not (timed or len(tables) == 1):
        text = "one table of order lines is needed, with cycle_days. Name its sheet 'Order lines'."
        raise refusal("not-a-plan", path, text)
    table = (timed or tables)[0]
    match_columns(table)
    require(table, (*NEEDED["plan"], "cycle_days"))
    header = table.header("cycle_days")
    if header.period not in (None, "1d") or header.text.lower() == "cycle":
        table.ask("unclear-unit", table.columns["cycle_days"], "give the cycle in days, and head it cycle_days.")
    options.faults.check()
    drop_non_data(table)
    if not table.rows:
        options.fault("no-data", table.grid.where, "there are no order lines below the header.")
    if ignored := [text for column in table.unread() if (text := table.headers[column].text) not in _RESULTS]:
        table.note("columns-ignored", f"ignored {some(ignored, 20)}.")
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
            table.fault("bad-policy", record, "policy", problem, kind="policy")
        found = found or policy
    return found


def _grouped(rows: list[PlanRow], table: Table, by_supplier: bool) -> list[list[PlanRow]]:
    """Rows with no group are ordered together where their cycles are equal."""
    groups: dict[object, list[PlanRow]] = defaultdict(list)
    for row in rows:
        key = plain(str(row.group)) if row.group else (row.days, by_supplier and row.supplier)
        groups[key].append(row)
    for group in groups.values():
        first = next((row for row in group if row.days is not None), None)
        if first is None:
            text = "the cycle is missing. Give it in days."
            table.fault("missing-value", group[0].record, "cycle_days", text, kind="cycles")
            continue
        for row in group:
            if row.days is not None and not math.isclose(row.days, first.days):
                text = f"{row.days:g} days, but group {row.group} has {first.days:g}"
                fix = "Give a group's rows one cycle, or give this row a new group."
                text += f" on row {table.rows[first.record] + 1}. {fix}"
                table.fault("conflicting-values", row.record, "cycle_days", text, kind="cycles")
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


class Quantities:
    """Gives every row an annual quantity.

    An order line's cycle and two quantities say one thing twice. After an edit they may disagree: never in silence.
    """

    def __init__(self, table: Table, instance: Instance, rounding: dict[str, float], nested: bool) -> None:
        self.table, self.instance, self.nested, self.options = table, instance, nested, table.options
        # Whole numbers were typed, or at most rounded from two decimals.
        self.rounding = {field: 0.005 if slack == 0.5 else slack for field, slack in rounding.items()}

    def settle(self, groups: list[list[PlanRow]]) -> None:
        by_item = grouped((row for group in groups for row in group), lambda row: row.item)
        for rows in by_item.values():
            self._complete(rows)
        self.options.faults.check()
        stale = []
        for group in groups:
            sized = [row for row in group if row.size is not None and row.interval]
            clashing = [row for row in sized if row.discrepancy > self._size_slack(row)]
            for row in clashing:
                if self._is_size_edit(row, by_item[row.item], cycle_stands=len(clashing) < len(group)):
                    text = f"orders of {row.size:.6g} every {row.every * row.days:.6g} days make"
                    text += f" {row.size / row.interval:.6g} a year, but annual_quantity is {row.annual:.6g}."
                    text += " Make them agree, or leave blank the one that should follow. Orders grow with cycle_days."
                    self.table.fault("conflicting-values", row.record, "order_quantity", text, kind="sizes")
            stale += clashing
        if stale and not self.options.faults:
            row = stale[0]
            text = f"{quantity(row.size)} no longer fits, so order_quantity is worked out again"
            if len(stale) > 1:
                text += f", as on {counted(len(stale) - 1, 'more row')}"
            text += f": {quantity(row.annual * row.interval)} every {days(row.interval)}."
            text += " To set it yourself, leave annual_quantity blank."
            self.options.note("stale-order-quantity", self.table.place(row.record, "order_quantity"), text)

    def _complete(self, rows: list[PlanRow]) -> None:
        item, slack = self.instance.item_by_id.get(rows[0].item), 0.0
        for row in rows:
            if row.annual is not None:
                slack += self.rounding["annual_quantity"]
            elif row.size is not None and row.interval:
                row.annual = row.size / row.interval
                slack += self._size_slack(row) / abs(row.interval)
            elif not item or len(rows) == 1:  # that there is no such item is for `evaluate` to say
                row.annual = item.demand if item else 0.0
            else:
                text = "the quantity is missing. Give annual_quantity or order_quantity."
                self.table.fault("missing-value", row.record, "annual_quantity", text, kind="quantities")
                return
        if item and 1e-9 * item.demand < abs(item.demand - sum(row.annual for row in rows)) <= slack:
            self._undo_rounding(rows, item.demand)

    def _undo_rounding(self, rows: list[PlanRow], demand: float) -> None:
        """The difference goes to the supplier with the most room."""
        offers = self.instance.offers_by_item[rows[0].item]
        rows = [row for row in rows if row.supplier in offers] or rows
        if rows[0].supplier in offers:
            roomiest = max(rows, key=lambda row: self.instance.supply_limit(row.item, row.supplier) - row.annual)
            roomiest.annual = demand - sum(row.annual for row in rows if row is not roomiest)

    def _size_slack(self, row: PlanRow) -> float:
        of_cycle = row.annual * row.every * self.rounding["cycle_days"] / DAYS_A_YEAR
        of_annual = row.interval * self.rounding["annual_quantity"]
        return self.rounding["order_quantity"] + abs(of_cycle) + abs(of_annual) + 1e-6 * abs(row.size)

    def _is_size_edit(self, row: PlanRow, of_item: list[PlanRow], cycle_stands: bool) -> bool:
        """Whether order_quantity may be what the buyer changed, by more than a rounding to whole units."""
        item = self.instance.item_by_id.get(row.item)
        if not item or not math.isclose(sum(each.annual for each in of_item), item.demand, rel_tol=1e-6):
            return False  # the annual quantity was changed, and `evaluate` will say what follows
        by_size = sum(each.size / each.interval if each.size and each.interval else each.annual for each in of_item)
        if math.isclose(by_size, item.demand, rel_tol=1e-3) and row.discrepancy >= 1:
            return True  # demand is met either way
        orders = row.size * row.every / (row.annual * row.interval) if row.annual else 0.0
        changed_every = self.nested and abs(orders - round(orders)) < 1e-3
        return cycle_stands and not changed_every and row.discrepancy >= 1
