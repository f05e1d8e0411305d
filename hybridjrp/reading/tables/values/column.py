"""One column as it is being read, with the means to say what is found in it."""

from typing import NamedTuple

from hybridjrp.domain.faults import Faults
from hybridjrp.messages import Choice
from hybridjrp.reading.options import Options
from hybridjrp.reading.tables.table import Table


class ColumnReading(NamedTuple):
    table: Table
    field: str
    options: Options
    faults: Faults
    remarks: dict[tuple[Table, str], str]

    def fault(self, code: str, record: int, text: str, *choices: Choice) -> None:
        place = self.table.place(record, self.field)
        self.faults.add(code, place, text, *choices, kind=f"{self.table.kind}, {self.field}")

    def remark(self, text: str) -> None:
        self.remarks.setdefault((self.table, self.field), text)
