"""OpenDocument's .ods, which stores a run of equal rows or cells once, with a count.

Calamine would expand every sheet's runs on opening, and tells of no merges, errors or formats. Here the runs are kept
until a sheet is needed, and measured before they are expanded.
"""

from collections.abc import Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element, iterparse
from zipfile import ZipFile

from hybridjrp.reading import limits
from hybridjrp.reading.tables.grid import Cell, Contents, Merge, shown, widen
from hybridjrp.reading.tables.workbooks.ods_cells import OFFICE, read_cell

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_SHEET, _ROW, _CELLS = _TABLE + "table", _TABLE + "table-row", (_TABLE + "table-cell", _TABLE + "covered-table-cell")
_CELL_BYTES = 100  # about what a cell takes in the file, besides its text


class _Block(NamedTuple):
    """A rectangle of equal cells."""

    cell: Cell
    top: int
    left: int
    height: int
    width: int
    merged_rows: int


class Ods:
    def __init__(self, archive: ZipFile) -> None:
        self._runs = _sheets(archive)
        self._repeated_bytes: dict[str, int] = {}  # of the sheets expanded so far
        self.names = list(self._runs)

    def sheet(self, name: str, place: str) -> Contents:
        runs, span = self._runs[name], limits.Span(place)
        for run in runs:
            if run.cell != "":
                span.include(run.top + run.height - 1, run.left + run.width - 1)
        size = sum((run.height * run.width - 1) * (_CELL_BYTES + len(shown(run.cell))) for run in runs)
        limits.check_unpacked(place, size + sum(self._repeated_bytes.values()))
        self._repeated_bytes[name] = size
        rows: list[list[Cell]] = [[] for _ in range(span.rows)]
        merges = []
        for cell, top, left, height, width, merged_rows in runs:
            if cell != "":
                for cells in rows[top : top + height]:
                    widen(cells, left).extend([cell] * width)
            if merged_rows > 1:
                last, columns = top + height - 1, range(left, min(left + width, span.columns))
                merges += [Merge(last, last + merged_rows - 1, column) for column in columns]
        return Contents(rows, merges=merges)


def _sheets(archive: ZipFile) -> dict[str, list[_Block]]:
    sheets: dict[str, list[_Block]] = {}
    runs: list[_Block] = []
    row = depth = 0  # a drawing may hold a table of its own
    is_spreadsheet = False
    with archive.open("content.xml") as content:
        for event, element in iterparse(content, ("start", "end")):
            if element.tag == _SHEET:
                depth += 1 if event == "start" else -1
                if depth == 0:
                    if name := element.get(_TABLE + "name"):
                        sheets[name] = runs
                    runs, row = [], 0
                    element.clear()
            elif element.tag == _ROW and event == "end" and depth == 1:
                height = _count(element, "number-rows-repeated")
                runs += _runs(element, row, height)
                row += height
                element.clear()
            elif element.tag == OFFICE + "spreadsheet":
                is_spreadsheet = True
    if not is_spreadsheet:
        raise ValueError("it is another kind of document")
    return sheets


def _runs(row: Element, top: int, height: int) -> Iterator[_Block]:
    """Blanks are left out, unless they are merged: a sheet ends with a million empty rows."""
    left = 0
    for element in row:
        if element.tag in _CELLS:
            width, merged_rows = _count(element, "number-columns-repeated"), _count(element, "number-rows-spanned")
            if (cell := read_cell(element)) != "" or merged_rows > 1:
                yield _Block(cell, top, left, height, width, merged_rows)
            left += width


def _count(element: Element, name: str) -> int:
    return max(1, int(element.get(_TABLE + name, 1)))
