"""What the tables say of each item or supplier. A fact may stand on many rows, as long as they agree."""

import math
from collections import defaultdict
from typing import Any

from hybridjrp.domain.durations import years
from hybridjrp.domain.faults import quoted, some
from hybridjrp.domain.limits import amount_fault
from hybridjrp.messages import Choice, Place
from hybridjrp.reading.draft import Records
from hybridjrp.reading.notation import parse_duration
from hybridjrp.reading.options import Options
from hybridjrp.reading.tables.joining.ids import Ids, stored_as_numbers, unify
from hybridjrp.reading.tables.offers.rows import Column, RowQuantity, Spot
from hybridjrp.reading.tables.table import Table
from hybridjrp.reading.tables.values.reader import Values

_RULES = {"sum": "add them up", "max": "take the largest", "first": "take the first", "last": "take the last"}
_ROUNDING = 1e-15  # of the units bought and returned: 0.1 + 0.2 - 0.3 is no demand


class Facts:
    def __init__(self, noun: str, options: Options) -> None:
        self.noun, self.options = noun, options
        self.homes: dict[str, Spot] = {}  # id -> where it first appears
        self._values: dict[str, dict[str, Any]] = {}  # field -> id -> value
        self._spots: dict[str, dict[str, Spot]] = {}
        self._demands: dict[str, list[RowQuantity]] = defaultdict(list)  # where a rule settles them

    def introduce(self, table: Table, ids: Column) -> None:
        for record, known in enumerate(ids):
            if known and known not in self.homes:
                self.homes[known] = table, record

    def link(self, table: Table, field: str, values: Values, *, adding: bool = False) -> Column:
        """A column's ids in their known spelling. With `adding`, those not yet known become so."""
        texts, numbers = values.read(table, field), stored_as_numbers(table, field)
        names = self.of("name" if self.noun == "item" else "supplier_name")
        known = Ids({each: names.get(each) for each in self.homes}).match(texts, numbers)
        if adding:
            known |= unify((text for text in texts if text not in known), numbers - known.keys())
        if changed := [f"{quoted(text)} as {quoted(each)}" for text, each in known.items() if text != each]:
            table.note("ids-matched", f"took {self.noun} {some(changed, 3, str)}.")
        ids = [known.get(text, text) for text in texts]
        if adding:
            self.introduce(table, ids)
        return ids

    def of(self, field: str) -> dict[str, Any]:
        return self._values.setdefault(field, {})

    def gather(self, table: Table, ids: Column, field: str, values: Column) -> None:
        found, spots = self.of(field), self._spots.setdefault(field, {})
        if field == "demand":
            values = _without_merged_copies(table, ids, values)
        for record, (known, value) in enumerate(zip(ids, values, strict=True)):
            if value is None or known is None or known not in self.homes:
                continue
            if field == "demand" and self.options.repeated_demand:
                self._demands[known].append(RowQuantity(value, table, record))
            elif known not in found:
                found[known], spots[known] = value, (table, record)
            elif table.declared(field).kind != "text" and field != "currency":
                # On two rows of a demand table, even equal demands may be meant to add up.
                repeated = field == "demand" and table.kind == "items" and spots[known][0] is table
                if repeated or not _agree(found[known], value):
                    self._report_clash(known, field, value, table.place(record, field))

    def settle_demands(self) -> None:
        """One demand for an item that has several rows, by the rule that `repeated_demand` names.

        It waits until all tables are gathered. Every row is checked, whether it counts or not.
        """
        rule, returns = self.options.repeated_demand, []
        overdrawn: dict[str, RowQuantity] = {}
        for item, rows in self._demands.items():
            if len(rows) > 1 or rows[0].quantity < 0:
                self.options.heed("repeated_demand")
            if faulty := [row for row in rows if self._report_demand(row)]:
                settled = faulty[0]
            elif rule == "sum":
                returns += [row for row in rows if row.quantity < 0]
                if (total := _net(rows)) < 0:
                    overdrawn[item] = rows[0]._replace(quantity=total)
                settled = rows[0]._replace(quantity=max(0.0, total))
            elif rule == "max":
                settled = max(rows, key=lambda row: row.quantity)
            else:
                settled = rows[0 if rule == "first" else -1]
            self.of("demand")[item], self._spots["demand"][item] = settled.quantity, (settled.table, settled.record)
        if returns:
            text = f"negative demands ({len(returns):,} in all) are taken off as returns."
            self.options.note("returns", _place(returns[0]), text)
        if overdrawn:
            item, row = next(iter(overdrawn.items()))
            text = f"the demands of {quoted(item)} add up to {quoted(row.quantity)}."
            text += f" A total below 0 is taken as 0, which leaves out {some(overdrawn)}."
            self.options.warn("negative-demand", _place(row), text)

    def _report_demand(self, row: RowQuantity) -> bool:
        if fault := amount_fault(abs(row.quantity)):
            self.options.fault("out-of-range", _place(row), fault, kind="items, demand")
        elif row.quantity < 0 and self.options.repeated_demand != "sum":
            fault = f"{quoted(row.quantity)} is negative."
            ways = Choice("delete the row"), Choice("net off returns", repeated_demand="sum")
            self.options.fault("negative-demand", _place(row), fault, *ways, kind="items, demand")
        return bool(fault)

    def _report_clash(self, known: str, field: str, value: Any, place: str) -> None:
        first = f"{quoted(self._values[field][known])} ({self.place(known, field)})"
        code, what, ways = "conflicting-values", f"values of {field}", [Choice("keep one")]
        if field == "demand":
            code, what = "repeated-demand", "demands"
            ways += [Choice(label, repeated_demand=rule) for rule, label in _RULES.items()]
        text = f"{self.noun} {quoted(known)} has two {what}: {quoted(value)} and {first}."
        self.options.fault(code, place, text, *ways, kind=what)

    def place(self, known: str, field: str) -> Place:
        table, record = self._spots.get(field, {}).get(known) or self.homes[known]
        return table.place(record, self.noun if field == "id" else field)

    def records(self, fields: dict[str, str]) -> Records:
        """`fields` maps the record's fields to the names that they have in tables."""
        ids = list(self.homes)
        columns = {field: list(map(self.of(name).get, ids)) for field, name in fields.items()}
        return Records(len(ids), columns | {"id": ids}, lambda n, field: self.place(ids[n], fields.get(field, field)))


def _agree(first: Any, second: Any) -> bool:
    if first == second:
        return True
    if isinstance(first, str):
        return parse_duration(first) == first and parse_duration(second) == second and years(first) == years(second)
    return math.isnan(first) or math.isnan(second) or math.isclose(first, second, rel_tol=1e-12)


def _without_merged_copies(table: Table, ids: Column, demands: Column) -> Column:
    """A demand merged over an item's rows is one demand, and must not be summed with itself."""
    tops, kept = table.merged_rows("demand"), list(demands)
    firsts: dict[tuple[str | None, int], int] = {}
    for record, (item, row) in enumerate(zip(ids, table.rows, strict=True)):
        if row in tops and firsts.setdefault((item, tops[row]), record) != record:
            kept[record] = None
    return kept


def _net(rows: list[RowQuantity]) -> float:
    """`fsum` rounds only once, so the order of the rows cannot matter."""
    demands = [row.quantity for row in rows]
    total = math.fsum(demands)
    return total if abs(total) > _ROUNDING * math.fsum(map(abs, demands)) else 0.0


def _place(row: RowQuantity) -> Place:
    return row.table.place(row.record, "demand")
