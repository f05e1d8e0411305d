"""Excel's .xlsb: the parts of an .xlsx, as binary records. Their numbers and layouts are those of [MS-XLSB]."""

from collections.abc import Iterator
from struct import pack, unpack_from

from hybridjrp.reading.grid import Contents, Formatted, Merge
from hybridjrp.reading.limits import Span
from hybridjrp.reading.tables.workbooks.marks import coded_error, format_mark
from hybridjrp.reading.tables.workbooks.package import Marks, Package

_ROW, _FORMAT, _STYLE, _SHEET, _MERGE, _BEGIN_CELL_STYLES = 0, 44, 47, 156, 176, 617
_BLANK, _RICH_TEXT = 1, 62
_CELLS, _NUMBERS, _ERRORS = {*range(1, 12), _RICH_TEXT}, (2, 5, 9), (3, 11)
_FULL_FORMS = {short: short - 11 for short in range(12, 19)}  # a cell right after another may leave out its column


class Xlsb:
    def __init__(self, package: Package) -> None:
        self._package, self.names, self._styles = package, package.names, _styles(package)
        links = package.links(package.workbook)
        self._parts = {}
        for kind, record in _records(package, package.workbook):
            if kind == _SHEET and (link := _text(record, 8)) in links:
                self._parts[_text(record, 12 + 2 * len(link))] = links[link]

    def sheet(self, name: str, place: str) -> Contents:
        marks: Marks = {}
        row, column, span, merges = 0, -1, Span(place), []
        for kind, record in _records(self._package, self._parts[name]):
            if kind in _FULL_FORMS:
                kind, record = _FULL_FORMS[kind], pack("<I", column + 1) + record
            if kind == _ROW:
                row, column = unpack_from("<I", record)[0], -1
            elif kind in _CELLS:
                column, style = unpack_from("<IH", record)
                if kind != _BLANK:
                    span.include(row, column)
                if kind in _ERRORS:
                    marks[row, column] = coded_error(record[8])
                elif kind in _NUMBERS and (mark := self._styles.get(style)):
                    marks[row, column] = mark
            elif kind == _MERGE:
                merges.append(Merge(*unpack_from("<III", record)))
        return self._package.marked_sheet(name, marks)._replace(merges=merges)


def _styles(package: Package) -> dict[int, Formatted | None]:
    if (part := package.beside_workbook("styles.bin")) not in package:
        return {}
    codes, keys = {}, []
    for kind, record in _records(package, part):
        if kind == _FORMAT:
            codes[unpack_from("<H", record)[0]] = _text(record, 2)
        elif kind == _STYLE:
            keys.append(unpack_from("<H", record, 2)[0])
        elif kind == _BEGIN_CELL_STYLES:  # those so far were the named styles
            keys.clear()
    return {style: format_mark(key, codes) for style, key in enumerate(keys)}


def _records(package: Package, part: str) -> Iterator[tuple[int, bytes]]:
    with package.open(part) as file:
        data, at = file.read(), 0
    while at < len(data):
        kind, at = _varint(data, at)
        size, at = _varint(data, at)
        yield kind, data[at : at + size]
        at += size


def _varint(data: bytes, start: int) -> tuple[int, int]:
    """A number of up to four bytes, seven bits in each, and the position after it."""
    number = 0
    for count, byte in enumerate(data[start : start + 4]):
        number |= (byte & 0x7F) << 7 * count
        if byte < 0x80:
            return number, start + count + 1
    raise ValueError("a record is cut short")


def _text(record: bytes, start: int) -> str:
    (length,) = unpack_from("<I", record, start)
    return record[start + 4 : start + 4 + 2 * length].decode("utf-16-le", "replace")
