"""A sheet or a CSV file as rows of cells, before any column has a meaning."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date, time, timedelta
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from hybridjrp.messages import Place
from hybridjrp.reading.notation import number_text

LONG_TABLE = 250_000  # rows, from which reading tells of its progress


class Formatted(NamedTuple):
    """A workbook's number whose format carries a meaning."""

    number: float
    currency: str | None = None
    percent: bool = False
    digits: int = 0  # shown padded with zeros to this width


class Unreadable(NamedTuple):
    """A workbook's cell that holds an error, or a formula that was never calculated."""

    shown: str
    fix: str


Cell = str | float | bool | date | time | timedelta | Formatted | Unreadable  # a blank is ""


class Merge(NamedTuple):
    """The first column of a merged range, which holds its value."""

    top: int
    bottom: int
    column: int


class Contents(NamedTuple):
    rows: list[list[Cell]]
    delimiter: str | None = None
    merges: Sequence[Merge] = ()


@dataclass(eq=False)
class Grid:
    """It is loaded on first use, so that a sheet or a file that is of no use costs nothing."""

    path: Path
    sheet: str | None
    load: Callable[[], Contents]
    is_beside: bool = False  # the main input, so it may follow other conventions
    siblings: frozenset[str] = frozenset()  # the names of all tables in its workbook or folder

    @cached_property
    def contents(self) -> Contents:
        return self.load()

    @property
    def rows(self) -> list[list[Cell]]:
        return self.contents.rows

    @property
    def name(self) -> str:
        return self.path.stem if self.sheet is None else self.sheet

    @cached_property
    def where(self) -> Place:
        if self.sheet is None:
            return Place(self.path)
        return Place(self.path).within(f", sheet {self.sheet!r}", sheet=self.sheet)

    def __str__(self) -> str:
        return str(self.where)

    def is_same(self, other: "Grid") -> bool:
        return self.name == other.name and self.path.exists() and other.path.exists() and self.path.samefile(other.path)

    def place(self, row: int, column: int | None = None, header: str = "") -> Place:
        if column is None:
            return self.where.within(f", row {row + 1}", row=row + 1)
        words = f", row {row + 1}, column {column_label(column, header)}"
        return self.where.within(words, row=row + 1, column=letters(column))


def widen(cells: list[Cell], width: int) -> list[Cell]:
    """Pad a row with blanks, in place."""
    cells += [""] * (width - len(cells))
    return cells


def letters(column: int) -> str:
    """A column's name in a spreadsheet.

    >>> letters(0), letters(27)
    ('A', 'AB')
    """
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def column_label(column: int, header: str) -> str:
    return f"{letters(column)} ({header[:60]})" if header else letters(column)


def joint_place(grids: Iterable[Grid], link: str = " and ") -> Place:
    """Names them all, and has the parts of the first."""
    places = list(dict.fromkeys(grid.where for grid in grids))
    return Place(link.join(places), **vars(places[0]))


def shown(cell: Cell) -> str:
    """A cell as text."""
    if isinstance(cell, str):
        return cell
    if isinstance(cell, Formatted):
        return number_text(cell.number).zfill(cell.digits)
    if isinstance(cell, Unreadable):
        return cell.shown
    if isinstance(cell, bool):
        return str(cell).upper()
    return number_text(cell) if isinstance(cell, int | float) else str(cell)
