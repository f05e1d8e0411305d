"""OpenDocument's .ods, which stores a run of equal rows or cells once, with a count.

Calamine would expand every sheet's runs on opening, and tells of no merges, errors or formats. Here the runs are kept
until a sheet is needed, and measured before they are expanded.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element, iterparse
from zipfile import ZipFile

from hybridjrp.reading import limits
from hybridjrp.reading.grid import Cell, Contents, Formatted, Merge, shown, widen
from hybridjrp.reading.notation import CURRENCIES, parse_amount
from hybridjrp.reading.tables.workbooks.marks import UNCALCULATED, currency_sign, error

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_SHEET, _ROW, _CELLS = _TABLE + "table", _TABLE + "table-row", (_TABLE + "table-cell", _TABLE + "covered-table-cell")
_CELL_BYTES = 100  # about what a cell takes in the file, besides its text
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"
_FORMULA = _TABLE + "formula"
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_PARAGRAPHS = (_TEXT + "p", _TEXT + "h")
_BREAKS = {_TEXT + "tab": "\t", _TEXT + "line-break": "\n"}
_ERROR = re.compile(r"#N/A|#[A-Z/0]+[!?]|Err:\d+")
_MOST_SPACES = 100  # in a row. Spacing means nothing to an id or a number, and a count may run to billions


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
            elif element.tag == _OFFICE + "spreadsheet":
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
            if (cell := _read_cell(element)) != "" or merged_rows > 1:
                yield _Block(cell, top, left, height, width, merged_rows)
            left += width


def _count(element: Element, name: str) -> int:
    return max(1, int(element.get(_TABLE + name, 1)))


def _read_cell(element: Element) -> Cell:
    """It holds a typed value and the text that was shown for it, which reveals its format."""
    kind, is_formula = element.get(_OFFICE + "value-type"), _FORMULA in element.attrib
    paragraphs = ["".join(_pieces(child)) for child in element if child.tag in _PARAGRAPHS]
    text = "\n".join(paragraphs).strip()
    # Only LibreOffice marks an error. Others store a 0 or a text, and show the error.
    if "error" in (kind, element.get(_CALC_TYPE)) or ((is_formula or kind != "string") and _ERROR.fullmatch(text)):
        return error(text)
    if kind in ("float", "percentage", "currency") and (value := element.get(_OFFICE + "value")):
        return _number(float(value), kind, text, element.get(_OFFICE + "currency"))
    if kind == "boolean" and (value := element.get(_OFFICE + "boolean-value")):
        return value.lower() in ("true", "1")
    if kind in ("date", "time") and (value := element.get(f"{_OFFICE}{kind}-value")):
        return value  # in ISO's spelling, which no field takes for a number
    if is_formula and kind != "string" and not paragraphs:
        return UNCALCULATED
    return element.get(_OFFICE + "string-value", "").strip() or text


def _number(number: float, kind: str, text: str, code: str | None) -> float | Formatted:
    if kind == "percentage" or ("%" in text and _shows_percent(number, text)):
        return Formatted(number, percent=True)
    if len(text) > 1 and text[0] == "0" and text.isdigit():
        return Formatted(number, digits=len(text))
    sign = None if text.replace(".", "").isdigit() else currency_sign(text)
    if kind == "currency" and code and (not sign or code in CURRENCIES[sign]):  # the code tells one $ from another
        sign = code.lower()
    return Formatted(number, currency=sign) if sign else number


def _shows_percent(number: float, text: str) -> bool:
    """Whether it is 0.25 shown as 25%, and not 25 with a sign put after it."""
    amount = parse_amount(text)
    share = amount and (amount.with_point or amount.with_comma)
    return bool(share and abs(share - number) < abs(100 * share - number))


def _pieces(element: Element) -> Iterator[str]:
    yield element.text or ""
    for child in element:
        if child.tag == _TEXT + "s":
            yield " " * min(int(child.get(_TEXT + "c", 1)), _MOST_SPACES)
        elif child.tag in _BREAKS:
            yield _BREAKS[child.tag]
        elif child.tag.startswith(_TEXT):  # not a comment or a drawing
            yield from _pieces(child)
        yield child.tail or ""
