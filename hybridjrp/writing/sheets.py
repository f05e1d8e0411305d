"""The one place that writes tables. Text stays text: a spreadsheet never takes it for a formula."""

import csv
import io
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from itertools import islice, zip_longest
from numbers import Real
from typing import Any

from hybridjrp.errors import InputError
from hybridjrp.messages import Fault
from hybridjrp.plumbing.atomic import replacing
from hybridjrp.reading.notation import FORMULA, number_text
from hybridjrp.reading.options import FilePath

EXCEL_ROWS = 1_048_576
WIDEST_COLUMN = 70
_WIDE_SIGNS = re.compile(r"[^\x00-\u2e7f]")  # Chinese and Japanese signs count twice
_LINE_HEIGHT, _TALLEST_ROW = 15, 409  # points


@dataclass(frozen=True)
class Sheet:
    """Cells are text, numbers, booleans, dates or None. `formats` maps a header to an Excel number format."""

    name: str
    header: Sequence[str]
    rows: Iterable[Sequence[Any]]
    formats: Mapping[str, str] = field(default_factory=dict)


def csv_text(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    quoting = csv.writer(buffer, lineterminator="\n", quoting=csv.QUOTE_ALL)
    for row in (header, *rows):
        cells = [_csv_cell(value) for value in row]
        # Where the list separator is a semicolon or a tab, an unquoted cell would split, and could start a formula.
        if re.search(r"[;\t\r]", "".join(cells)):
            quoting.writerow(cells)
        else:
            writer.writerow(cells)
    return buffer.getvalue()


def write_csv(path: FilePath, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    text = csv_text(header, rows)
    encoding = "utf-8" if text.isascii() else "utf-8-sig"  # without a byte-order mark, Excel garbles all beyond ASCII
    with replacing(path) as scratch:
        scratch.write_bytes(text.encode(encoding, errors="replace"))


def _csv_cell(value: Any) -> str:
    if isinstance(value, str):
        return f"'{value}" if FORMULA.match(value) else value
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, Real):
        return number_text(float(value))
    return "" if value is None else str(value)


def write_workbook(path: FilePath, sheets: Iterable[Sheet]) -> None:
    import xlsxwriter

    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        for sheet in sheets:
            rows = list(sheet.rows)
            if len(rows) >= EXCEL_ROWS:
                text = f"{len(rows):,} rows of {sheet.name} do not fit a sheet. Write CSV or JSON."
                raise InputError(Fault("too-many-rows", text, at=path))
            _write_sheet(book, sheet, rows)
    with replacing(path) as scratch:
        scratch.write_bytes(buffer.getvalue())


class _Exact(float):
    """XlsxWriter formats numbers to 16 digits, and some need 17."""

    def __format__(self, spec: str) -> str:
        return number_text(float(self))


def _write_sheet(book: Any, sheet: Sheet, rows: list[Sequence[Any]]) -> None:
    page = book.add_worksheet(sheet.name)
    page.freeze_panes(1, 0)
    page.repeat_rows(0)
    page.fit_to_pages(1, 0)
    page.set_landscape()
    page.set_margins(left=0.5, right=0.5)
    page.set_header("&L&B&A&RPage &P of &N")
    depths: dict[int, int] = {}  # lines of wrapped text in a row: not every spreadsheet works out the height itself
    for column, (title, *values) in enumerate(islice(zip_longest(sheet.header, *rows), len(sheet.header))):
        usual_format = "yyyy-mm-dd" if any(isinstance(value, date) for value in values) else "General"
        number_format = sheet.formats.get(title, usual_format)
        if isinstance(next((value for value in values if value is not None), ""), str):
            look, measured = {"align": "left", "indent": 1}, values
        else:
            look, measured = {"align": "right"}, values[:2000]
        width = max([len(title) + 1, *(_width(value) for value in measured if value is not None)]) + 3
        heading = book.add_format(look | {"bold": True, "bottom": 1, "bg_color": "#E8EDF2"})
        wrapped = width > WIDEST_COLUMN
        style = book.add_format(look | {"num_format": number_format, "text_wrap": wrapped, "valign": "top"})
        page.set_column(column, column, min(width, WIDEST_COLUMN), style)
        page.write_string(0, column, title, heading)
        for row, value in enumerate(values, 1):
            if wrapped:
                depths[row] = max(depths.get(row, 1), _depth(value))
            if isinstance(value, bool):
                page.write_boolean(row, column, value, style)
            elif isinstance(value, Real) and math.isfinite(value):
                page.write_number(row, column, _Exact(value), style)
            elif isinstance(value, date):
                page.write_datetime(row, column, value, style)
            elif value is not None:
                _write_text(page, row, column, str(value), style)
    for row, depth in depths.items():
        page.set_row(row, min(_LINE_HEIGHT * depth + 2, _TALLEST_ROW))


def _write_text(page: Any, row: int, column: int, text: str, style: Any) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would copy this into the file as markup
        page.write_rich_string(row, column, text[:1], text[1:2], text[2:], style)
    else:
        page.write_string(row, column, text, style)


def _width(value: Any) -> int:
    if isinstance(value, float):
        return len(f"{value:,.2f}")
    return len(str(value)) + len(_WIDE_SIGNS.findall(str(value)))


def _depth(value: Any) -> int:
    """The lines that a cell takes in the widest column, with room for the words that do not fit at a line's end."""
    return sum(1 + _width(line) // (WIDEST_COLUMN - 8) for line in str(value or "").split("\n"))
