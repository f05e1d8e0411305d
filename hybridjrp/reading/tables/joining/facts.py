"""What the tables say of each item or supplier. A fact may stand on many rows, as long as they agree."""

import math
from collections.abc import Sequence
from typing import Any

from hybridjrp.domain.durations import years
from hybridjrp.domain.faults import Faults, quoted
from hybridjrp.messages import Choice, Place
from hybridjrp.reading.draft import Records
from hybridjrp.reading.notation import parse_duration
from hybridjrp.reading.options import Options
from hybridjrp.reading.tables.joining.demands import RepeatedDemands, without_merged_copies
from hybridjrp.reading.tables.offers.rows import Spot
from hybridjrp.reading.tables.table import Table

_RULES = {"sum": "add them up", "max": "take the largest", "first": "take the first", "last": "take the last"}


class Facts:
    def __init__(self, noun: str, options: Options, faults: Faults) -> None:
        self.noun, self._options, self._faults = noun, options, faults
        self.homes: dict[str, Spot] = {}  # id -> where it first appears
        self._values: dict[str, dict[str, Any]] = {}  # field -> id -> value
        self._spots: dict[str, dict[str, Spot]] = {}
        self._demands = RepeatedDemands(options, faults)

    def introduce(self, table: Table, ids: Sequence[str | None]) -> None:
        for record, known in enumerate(ids):
            if known and known not in self.homes:
                self.homes[known] = table, record

    def of(self, field: str) -> dict[str, Any]:
        return self._values.setdefault(field, {})

    def gather(self, table: Table, ids: Sequence[str | None], field: str, values: Sequence[Any]) -> None:
        found, spots = self.of(field), self._spots.setdefault(field, {})
        if field == "demand":
            values = without_merged_copies(table, ids, values)
        for record, (known, value) in enumerate(zip(ids, values, strict=True)):
            if value is None or known is None or known not in self.homes:
                continue
            if field == "demand" and self._options.repeated_demand:
                self._demands.add(known, value, table, record)
            elif known not in found:
                found[known], spots[known] = value, (table, record)
            elif table.declared(field).kind != "text" and field != "currency":
                # On two rows of a demand table, even equal demands may be meant to add up.
                repeated = field == "demand" and table.kind == "items" and spots[known][0] is table
                if repeated or not _agree(found[known], value):
                    self._report_clash(known, field, value, table.place(record, field))

    def settle_demands(self) -> None:
        """Apply the rule for repeated demands, once every table has been gathered."""
        for known, row in self._demands.settled().items():
            self.of("demand")[known], self._spots["demand"][known] = row.demand, (row.table, row.record)

    def _report_clash(self, known: str, field: str, value: Any, place: str) -> None:
        first = f"{quoted(self._values[field][known])} ({self.place(known, field)})"
        code, what, ways = "conflicting-values", f"values of {field}", [Choice("keep one")]
        if field == "demand":
            code, what = "repeated-demand", "demands"
            ways += [Choice(label, repeated_demand=rule) for rule, label in _RULES.items()]
        text = f"{self.noun} {quoted(known)} has two {what}: {quoted(value)} and {first}."
        self._faults.add(code, place, text, *ways, kind=what)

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
