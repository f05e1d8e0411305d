"""The zip archive around an .xlsx or .xlsb workbook, whose parts are found through links.

Its values come from calamine, which tells of no errors or number formats, and lays out the whole rectangle that the
values span. So each format scans the sheet first, for its marks and its span.
"""

import io
import posixpath
from typing import IO
from xml.etree import ElementTree
from zipfile import ZipFile

from python_calamine import CalamineWorkbook, SheetTypeEnum

from hybridjrp.reading.grid import Cell, Contents, Formatted, Merge, widen
from hybridjrp.reading.tables.workbooks.marks import Mark

Marks = dict[tuple[int, int], Mark]  # by row and column


class Package:
    def __init__(self, archive: ZipFile, data: bytes) -> None:
        self._archive = archive
        self._members = {_key(name): name for name in archive.namelist()}
        books = [name for name in ("xl/workbook.xml", "xl/workbook.bin") if name in self]
        books = books or [part for part in self.links("").values() if part.endswith(("workbook.xml", "workbook.bin"))]
        if not books:
            raise ValueError("it has no sheets")
        self.workbook = books[0]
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

    def __contains__(self, part: str) -> bool:
        return _key(part) in self._members

    def open(self, part: str) -> IO[bytes]:
        return self._archive.open(self._members[_key(part)])

    def xml(self, part: str) -> ElementTree.Element:
        with self.open(part) as file:
            return ElementTree.parse(file).getroot()

    def beside_workbook(self, name: str) -> str:
        return posixpath.join(posixpath.dirname(self.workbook), name)

    def links(self, part: str) -> dict[str, str]:
        """The parts that a part refers to, by the link's id."""
        folder, name = posixpath.split(part)
        listing = posixpath.join(folder, "_rels", f"{name}.rels")
        links = self.xml(listing) if listing in self else ()
        targets = {link.get("Id", ""): posixpath.join("/", folder, link.get("Target", "")) for link in links}
        return {link: _key(posixpath.normpath(target)) for link, target in targets.items()}


def _key(part: str) -> str:
    """Some programs write the names in another case, or with backslashes."""
    return part.replace("\\", "/").lstrip("/").lower()
