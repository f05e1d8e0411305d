"""One demand for an item that has several rows, by the rule that `repeated_demand` names."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from hybridjrp.domain.faults import Faults, quoted, some
from hybridjrp.domain.limits import amount_fault
from hybridjrp.messages import Choice, Place
from hybridjrp.reading.options import Options
from hybridjrp.reading.tables.table import Table

_ROUNDING = 1e-15  # of the units bought and returned: 0.1 + 0.2 - 0.3 is no demand


class DemandRow(NamedTuple):
    demand: float
    table: Table
    record: int


class RepeatedDemands:
    def __init__(self, options: Options, faults: Faults) -> None:
        self._rule, self._options, self._faults = options.repeated_demand, options, faults
        self._rows: dict[str, list[DemandRow]] = defaultdict(list)

    def add(self, item: str, demand: float, table: Table, record: int) -> None:
        if item in self._rows or demand < 0:
            self._options.heed("repeated_demand")
        self._rows[item].append(DemandRow(demand, table, record))

    def settled(self) -> dict[str, DemandRow]:
        """Each item's demand, at the row that stands for it. Every row is checked, whether it counts or not."""
        settled, returns = {}, []
        overdrawn: dict[str, DemandRow] = {}
        for item, rows in self._rows.items():
            if faulty := [row for row in rows if self._report_fault(row)]:
                settled[item] = faulty[0]
            elif self._rule == "sum":
                returns += [row for row in rows if row.demand < 0]
                if (total := _net(rows)) < 0:
                    overdrawn[item] = rows[0]._replace(demand=total)
                settled[item] = rows[0]._replace(demand=max(0.0, total))
            elif self._rule == "max":
                settled[item] = max(rows, key=lambda row: row.demand)
            else:
                settled[item] = rows[0 if self._rule == "first" else -1]
        if returns:
            text = f"negative demands ({len(returns):,} in all) are taken off as returns."
            self._options.note("returns", _place(returns[0]), text)
        if overdrawn:
            item, row = next(iter(overdrawn.items()))
            text = f"the demands of {quoted(item)} add up to {quoted(row.demand)}."
            text += f" A total below 0 is taken as 0, which leaves out {some(overdrawn)}."
            self._options.warn("negative-demand", _place(row), text)
        return settled

    def _report_fault(self, row: DemandRow) -> bool:
        if fault := amount_fault(abs(row.demand)):
            self._faults.add("out-of-range", _place(row), fault, kind="items, demand")
        elif row.demand < 0 and self._rule != "sum":
            fault = f"{quoted(row.demand)} is negative."
            ways = Choice("delete the row"), Choice("net off returns", repeated_demand="sum")
            self._faults.add("negative-demand", _place(row), fault, *ways, kind="items, demand")
        return bool(fault)


def without_merged_copies(
    table: Table, ids: Sequence[str | None], demands: Sequence[float | None]
) -> list[float | None]:
    """A demand merged over an item's rows is one demand, and must not be summed with itself."""
    tops, kept = table.merged_rows("demand"), list(demands)
    firsts: dict[tuple[str | None, int], int] = {}
    for record, (item, row) in enumerate(zip(ids, table.rows, strict=True)):
        if row in tops and firsts.setdefault((item, tops[row]), record) != record:
            kept[record] = None
    return kept


def _net(rows: list[DemandRow]) -> float:
    """`fsum` rounds only once, so the order of the rows cannot matter."""
    demands = [row.demand for row in rows]
    total = math.fsum(demands)
    return total if abs(total) > _ROUNDING * math.fsum(map(abs, demands)) else 0.0


def _place(row: DemandRow) -> Place:
    return row.table.place(row.record, "demand")
