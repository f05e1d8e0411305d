"""An order line's cycle and two quantities say one thing twice. After an edit they may disagree: never in silence."""

import math
from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from hybridjrp.domain.durations import DAYS_A_YEAR
from hybridjrp.domain.instance import Instance
from hybridjrp.domain.text import counted, days, quantity
from hybridjrp.reading.tables.table import Table
from hybridjrp.reading.tables.values.reader import Values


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


class Quantities:
    """Gives every row an annual quantity."""

    def __init__(
        self, table: Table, instance: Instance, rounding: dict[str, float], values: Values, nested: bool
    ) -> None:
        self.nested = nested
        self.table, self.instance, self.faults, self.options = table, instance, values.faults, values.options
        # Whole numbers were typed, or at most rounded from two decimals.
        self.rounding = {field: 0.005 if slack == 0.5 else slack for field, slack in rounding.items()}

    def settle(self, groups: list[list[PlanRow]]) -> None:
        by_item: dict[str, list[PlanRow]] = defaultdict(list)
        for row in (row for group in groups for row in group):
            by_item[row.item].append(row)
        for rows in by_item.values():
            self._complete(rows)
        self.faults.check()
        stale = []
        for group in groups:
            sized = [row for row in group if row.size is not None and row.interval]
            clashing = [row for row in sized if row.discrepancy > self._size_slack(row)]
            for row in clashing:
                if self._is_size_edit(row, by_item[row.item], cycle_stands=len(clashing) < len(group)):
                    text = f"orders of {row.size:.6g} every {row.every * row.days:.6g} days make"
                    text += f" {row.size / row.interval:.6g} a year, but annual_quantity is {row.annual:.6g}."
                    text += " Make them agree, or leave blank the one that should follow. Orders grow with cycle_days."
                    place = self.table.place(row.record, "order_quantity")
                    self.faults.add("conflicting-values", place, text, kind="sizes")
            stale += clashing
        if stale and not self.faults:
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
                place = self.table.place(row.record, "annual_quantity")
                self.faults.add("missing-value", place, text, kind="quantities")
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
