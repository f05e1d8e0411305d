"""The values of .xlsx and .xlsb sheets, from calamine.

It tells of no errors or number formats, and lays out the whole rectangle that the values span. So each format scans
the sheet first, for its marks and its span.
"""

import io

from python_calamine import CalamineWorkbook, SheetTypeEnum

from hybridjrp.reading.tables.grid import Cell, Contents, Formatted, Merge, widen
from hybridjrp.reading.tables.workbooks.marks import Mark

Marks = dict[tuple[int, int], Mark]  # by row and column


class Calamine:
    def __init__(self, data: bytes) -> None:
        self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        self.names = [sheet.name for sheet in self._book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]

    def marked_sheet(self, name: str, marks: Marks) -> Contents:
        sheet = self._book.get_sheet_by_name(name)
        rows: list[list[Cell]] = [
            [cell.strip() if isinstance(cell, str) else cell for cell in row] if row.count("") < len(row) else []
            for row in sheet.to_python(skip_empty_area=False)
        ]
        for (row, column), mark in marks.items():
            rows += [[] for _ in range(row + 1 - len(rows))]
            value = widen(rows[row], column + 1)[column]
            if not isinstance(mark, Formatted):
                rows[row][column] = mark
            elif isinstance(value, int | float):
                rows[row][column] = mark._replace(number=value)
        merges = [Merge(top, bottom, left) for (top, left), (bottom, _) in sheet.merged_cell_ranges or ()]
        return Contents(rows, merges=merges)
