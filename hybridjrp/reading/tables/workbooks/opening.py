"""Tells a workbook's format by its contents, loads its sheets, and turns its failures into clear faults."""

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Protocol

from python_calamine import PasswordError

from hybridjrp.errors import InputError
from hybridjrp.messages import Place
from hybridjrp.reading import limits
from hybridjrp.reading.advice import refusal
from hybridjrp.reading.grid import Contents, Grid, widen
from hybridjrp.reading.tables.headers.header import HEADER_WITHIN
from hybridjrp.reading.tables.workbooks.ods import Ods
from hybridjrp.reading.tables.workbooks.package import Package
from hybridjrp.reading.tables.workbooks.xlsb import Xlsb
from hybridjrp.reading.tables.workbooks.xlsx import Xlsx


class Book(Protocol):
    names: list[str]

    def sheet(self, name: str, place: str) -> Contents:
        """Rows may differ in length. A sheet that is too large is refused before it takes the memory."""


def open_workbook(data: bytes, path: Path) -> list[Grid]:
    with _clear_faults(path):
        book = _zipped_book(data, path) if data.startswith(b"PK") else _binary_book(data)
    return [Grid(path, name, partial(_load, book, name, path), siblings=frozenset(book.names)) for name in book.names]


def _zipped_book(data: bytes, path: Path) -> Book:
    archive = zipfile.ZipFile(io.BytesIO(data))
    limits.check_unpacked(Place(path), sum(member.file_size for member in archive.infolist()))
    members = archive.namelist()
    if "META-INF/manifest.xml" in members and b"encryption-data" in archive.read("META-INF/manifest.xml"):
        raise PasswordError
    if "content.xml" in members:
        return Ods(archive)
    package = Package(archive, data)
    return Xlsb(package) if package.workbook.endswith(".bin") else Xlsx(package)


def _binary_book(data: bytes) -> Book:
    if "EncryptedPackage".encode("utf-16-le") in data:
        raise PasswordError
    from hybridjrp.reading.tables.workbooks.xls import Xls

    return Xls(data)


@contextmanager
def _clear_faults(path: Path) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit, ImportError):
        raise
    except PasswordError:
        raise refusal("password", path, "the workbook has a password. Save a copy without one.") from None
    except BaseException as error:  # a damaged file fails in many ways, and a panic in Rust is no Exception
        text = f"not a workbook, or a damaged one ({error}). Save it again as .xlsx."
        raise refusal("damaged-workbook", path, text) from None


def _load(book: Book, name: str, path: Path) -> Contents:
    place = Place(path).within(f", sheet {name!r}", sheet=name)
    with _clear_faults(path):
        contents = book.sheet(name, place)
    _spread_merges(contents, place)
    width = max(map(len, contents.rows), default=0)
    for cells in contents.rows[:HEADER_WITHIN]:  # so that a column with no header is still a column
        widen(cells, width)
    return contents


def _spread_merges(contents: Contents, place: str) -> None:
    """A cell merged downwards speaks for each of its rows. It adds none, though it may reach the end of the sheet."""
    rows = contents.rows
    width = max(map(len, rows), default=0)
    merges = [(merge, range(merge.top + 1, min(merge.bottom + 1, len(rows)))) for merge in contents.merges]
    merges = [(merge, below) for merge, below in merges if below and merge.column < width]
    if sum(len(below) for _, below in merges) > min(len(rows) * width, limits.CELLS):
        raise refusal("damaged-workbook", place, "merged cells overlap. Unmerge them, and save the workbook again.")
    for (top, _, column), below in merges:
        cell = widen(rows[top], column + 1)[column]
        for row in below:
            widen(rows[row], column + 1)[column] = cell
