"""Values on their way from tables to offers. Each knows the row that it came from."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from hybridjrp.reading.tables.table import Table

Column = list[Any]
Pair = tuple[str, str]  # an item and a supplier
Spot = tuple[Table, int]  # a table, and a record in it


class RowQuantity(NamedTuple):
    quantity: float
    table: Table
    record: int


@dataclass(eq=False)
class Rows:
    """The columns that were read from one table, with None for blanks."""

    table: Table
    columns: dict[str, Column]

    def values(self, field: str) -> Column:
        return self.columns.get(field) or [None] * len(self.table.rows)


@dataclass(eq=False)
class Offers:
    """Rows from any number of tables."""

    spots: list[Spot] = field(default_factory=list)
    columns: dict[str, Column] = field(default_factory=dict)

    @classmethod
    def of(cls, records: Iterable[tuple[Rows, int]]) -> "Offers":
        picked = list(records)
        tables, columns = dict.fromkeys(rows for rows, _ in picked), {}
        for name in {name: None for rows in tables for name in rows.columns}:
            own = {rows: rows.values(name) for rows in tables}
            columns[name] = [own[rows][n] for rows, n in picked]
        return cls([(rows.table, record) for rows, record in picked], columns)

    def values(self, field: str) -> Column:
        if field not in self.columns:
            self.columns[field] = [None] * len(self.spots)
        return self.columns[field]

    @property
    def pairs(self) -> list[Pair]:
        return list(zip(self.values("item"), self.values("supplier"), strict=True))

    def only(self, records: Sequence[int]) -> "Offers":
        columns = {field: [values[n] for n in records] for field, values in self.columns.items()}
        return Offers([self.spots[n] for n in records], columns)
