"""Workbooks: .xlsx and .xlsm, and also .xls, .xlsb and .ods."""

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum

from hybridjrp.errors import InputError
from hybridjrp.io import limits
from hybridjrp.io.tables.grid import Cell, Contents, Formatted, Grid
from hybridjrp.io.tables.marks import Marks


def open_workbook(data: bytes, path: Path) -> list[Grid]:
    with _clear_faults(path):
        marks = None
        if data.startswith(b"PK"):
            archive = zipfile.ZipFile(io.BytesIO(data))
            if sum(member.file_size for member in archive.infolist()) > limits.UNPACKED_BYTES:
                limit = f"{limits.UNPACKED_BYTES // 10**6:,} MB"
                raise InputError(f"{path}: unpacked, the workbook is above the limit of {limit}. Save it as CSV files.")
            marks = Marks(archive) if "xl/workbook.xml" in archive.namelist() else None
        elif "EncryptedPackage".encode("utf-16-le") in data:
            raise PasswordError
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    names = [sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    return [Grid(path, name, partial(_load, book, marks, name, path)) for name in names]


@contextmanager
def _clear_faults(path: Path) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt):
        raise
    except PasswordError:
        raise InputError(f"{path}: the workbook has a password. Save a copy without one.") from None
    except BaseException as error:  # a damaged file fails in many ways, and a panic in Rust is no Exception
        raise InputError(f"{path}: not a workbook, or a damaged one ({error}). Save it again as .xlsx.") from None


def _load(book: CalamineWorkbook, marks: Marks | None, name: str, path: Path) -> Contents:
    place = f"{path}, sheet {name!r}"
    with _clear_faults(path):
        marked = marks.of_sheet(name, place) if marks else {}
        sheet = book.get_sheet_by_name(name)
        limits.check_span(place, sheet.total_height + 1, sheet.total_width + 1)
        values = sheet.to_python(skip_empty_area=False)
    rows: list[list[Cell]] = [[cell.strip() if isinstance(cell, str) else cell for cell in row] for row in values]
    for (row, column), mark in marked.items():
        rows += [[] for _ in range(row + 1 - len(rows))]
        rows[row] += [""] * (column + 1 - len(rows[row]))
        value = rows[row][column]
        if not isinstance(mark, Formatted):
            rows[row][column] = mark
        elif isinstance(value, int | float):
            rows[row][column] = mark._replace(number=value)
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        for below in rows[top + 1 : bottom + 1]:  # a cell merged downwards speaks for each of its rows
            if left < min(len(below), len(rows[top])):
                below[left] = rows[top][left]
    return Contents(rows)
