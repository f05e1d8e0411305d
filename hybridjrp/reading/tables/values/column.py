"""One column as it is being read, with the means to say what is found in it."""

from typing import NamedTuple

from hybridjrp.domain.faults import Faults
from hybridjrp.reading.options import Options
from hybridjrp.reading.tables.table import Table


class ColumnReading(NamedTuple):
    table: Table
    field: str
    options: Options
    faults: Faults
    remarks: dict[tuple[Table, str], str]

    def fault(self, record: int, text: str) -> None:
        self.faults.add_text(self.table.place(record, self.field), text, f"{self.table.kind}, {self.field}")

    def remark(self, text: str) -> None:
        self.remarks.setdefault((self.table, self.field), text)
