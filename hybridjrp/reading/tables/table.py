"""A grid with its header found, its columns matched to fields, and its rows of data picked out."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from hybridjrp.domain.declaration import Field
from hybridjrp.messages import Choice, Message, Place
from hybridjrp.reading.grid import Cell, Grid, column_label, shown
from hybridjrp.reading.notation import parse_amount, plain
from hybridjrp.reading.options import Options
from hybridjrp.reading.tables.headers.exports import standard_headers
from hybridjrp.reading.tables.headers.header import HEADER_WITHIN, Header, known_headers, parse_header
from hybridjrp.reading.tables.headers.layout import COLUMNS, DATED, OF_THE_OFFER
from hybridjrp.reading.tables.headers.vocabulary import ALL_HEADERS, ID_HEADERS, NO_VALUE
from hybridjrp.reading.tables.headers.words import without_units, words_of
from hybridjrp.reading.tables.values.dates import readings
from hybridjrp.reading.tables.values.units import Unit

_ABOUT_BREAKS = {"qty", "quantity", "break", "tier", "menge", "staffel"}


@dataclass(eq=False)
class Table:
    grid: Grid
    kind: str  # a key of COLUMNS, such as offers or plan
    options: Options
    header_row: int
    headers: list[Header]
    rows: list[int]  # in the grid, one for each record
    columns: dict[str, int] = field(default_factory=dict)

    is_export: bool = False  # of a known system, whose headers need no second thought
    # A wide table is read as several views, each with the columns of one supplier, price break or period.
    fixed: dict[str, int] = field(default_factory=dict)  # the view's own columns
    given: dict[str, Any] = field(default_factory=dict)  # values that hold for all rows, and have no column
    has_gaps: bool = False  # a blank price means that there is no quote
    also_read: dict[int, str] = field(default_factory=dict)  # columns that hold no field, and what they do hold
    left_out: dict[int, Message] = field(default_factory=dict)  # row of the grid -> why its offer does not count
    blocked: set[int] = field(default_factory=set)  # those of them that a status rules out

    # By field, and each view has its own.
    remarks: dict[str, str] = field(default_factory=dict, init=False)  # how it was read, where that needs saying
    cell_units: dict[str, dict[int, Unit]] = field(default_factory=dict, init=False)  # by record, as in "25 kg"

    @property
    def is_dated(self) -> bool:
        return self.kind in DATED

    def has(self, field: str) -> bool:
        return field in self.columns or field in self.given

    def counts(self, record: int) -> bool:
        return self.rows[record] not in self.left_out

    def is_blocked(self, record: int) -> bool:
        return self.rows[record] in self.blocked

    def declared(self, field: str) -> Field:
        return COLUMNS[self.kind][field]

    def header(self, field: str) -> Header:
        """A blank one for a field that has no column."""
        return self.headers[self.columns[field]] if field in self.columns else Header("", "")

    def is_mapped(self, field: str) -> bool:
        """Whether the user has said which column holds the field, or that none does."""
        return field in self.options.columns

    def is_guess(self, field: str) -> bool:
        return not self.is_mapped(field) and self.header(field).text != field

    def without(self, columns: Collection[int | None]) -> list[Header]:
        """The headers, with these columns named so that no field takes them."""
        return [Header(each.text, "") if n in columns else each for n, each in enumerate(self.headers)]

    def column(self, column: int) -> list[Cell]:
        rows = self.grid.rows
        return [cells[column] if column < len(cells := rows[row]) else "" for row in self.rows]

    def cells(self, field: str) -> list[Cell]:
        if field not in self.columns:
            return [self.given.get(field, "")] * len(self.rows)
        cells = self.column(self.columns[field])
        if self.left_out and field in OF_THE_OFFER:
            return ["" if row in self.left_out else cell for row, cell in zip(self.rows, cells, strict=True)]
        return cells

    def varies(self, field: str, owner: str) -> bool:
        """Whether the rows of some item or supplier differ in a field."""
        pairs = {pair for pair in zip(self.cells(owner), self.cells(field), strict=True) if pair[1] != ""}
        return len(pairs) > len({known for known, _ in pairs})

    def unread(self) -> list[int]:
        read = {*self.columns.values(), *self.also_read}
        return [column for column in range(len(self.headers)) if column not in read]

    def unread_break(self) -> str | None:
        """The header of a column that may hold price breaks."""
        if self.is_mapped("min_quantity"):
            return None
        for column in self.unread():
            ranges = [re.fullmatch(r"\d+ ?(\+|[-–] ?\d+)", shown(cell)) for cell in self.column(column)[:50] if cell]
            if _ABOUT_BREAKS.intersection(self.headers[column].words) or (ranges and all(ranges)):
                return self.headers[column].text
        return None

    def unread_date(self, record: int, other: int) -> str | None:
        """The header of a column in which two records have different dates."""
        for column in self.unread():
            first, second = (self.grid.rows[self.rows[each]][column] for each in (record, other))
            dated = all(readings(cell) and not shown(cell)[:6].isdigit() for cell in (first, second))
            if first != second and (dated or self.headers[column].words in (("year",), ("jahr",), ("price", "year"))):
                return self.headers[column].text
        return None

    def merged_rows(self, field: str) -> dict[int, int]:
        """The rows that a merged cell of this column covers, each with the row where that cell begins."""
        merges = [merge for merge in self.grid.contents.merges if merge.column == self.columns[field]]
        return {row: top for top, bottom, _ in merges for row in range(top, min(bottom + 1, len(self.grid.rows)))}

    def label(self, column: int) -> str:
        return column_label(column, self.headers[column].text)

    def place(self, record: int, field: str) -> Place:
        if field not in self.columns:
            return self.grid.place(self.rows[record]).within(f", {field}")
        return self.grid.place(self.rows[record], self.columns[field], self.header(field).text)

    def header_place(self, column: int) -> Place:
        return self.grid.place(max(0, self.header_row), column, self.headers[column].text)

    def note(self, code: str, text: str) -> None:
        self.options.note(code, self.grid.where, text)

    def warn(self, code: str, text: str) -> None:
        self.options.warn(code, self.grid.where, text)

    def fault(self, code: str, record: int, field: str, text: str, *choices: Choice, kind: str = "") -> None:
        """In a cell. Those of one column are of one kind, unless another is given."""
        self.options.fault(code, self.place(record, field), text, *choices, kind=kind or f"{self.kind}, {field}")

    def ask(self, code: str, column: int, text: str, *choices: Choice) -> None:
        """A fault in a whole column, which the user must settle."""
        self.options.fault(code, self.header_place(column), text, *choices)

    def warn_of(self, code: str, column: int, text: str, *choices: Choice) -> None:
        self.options.warn(code, self.header_place(column), text, *choices)

    def title(self) -> str:
        """The text above the header."""
        return " ".join(shown(cell) for row in self.grid.rows[: max(0, self.header_row)] for cell in row if cell != "")


def having(tables: Iterable[Table], *fields: str) -> list[Table]:
    """Those that have a column for any of these fields."""
    return [table for table in tables if not table.columns.keys().isdisjoint(fields)]


def find_table(grid: Grid, kind: str, options: Options) -> Table:
    """The header is the first row that names the most fields."""
    top = grid.rows[:HEADER_WITHIN]
    filled = [row for row, cells in enumerate(top) if any(cell != "" for cell in cells)]
    if not filled:
        return Table(grid, kind, options, 0, [], [])
    header_row = max(filled, key=lambda row: (known_headers(top[row], options), not _has_digits(top[row]), -row))
    if _lacks_header(top, filled, options):
        return Table(grid, kind, options, -1, [Header("", "")] * max(map(len, top)), _filled_rows(grid, 0))
    texts = [" ".join(shown(cell).split()) for cell in top[header_row]]
    rows = _filled_rows(grid, header_row + 1)
    if rows and _is_units_row(grid.rows[rows[0]], texts):
        for column, unit in enumerate(map(shown, grid.rows[rows.pop(0)][: len(texts)])):
            if unit not in ("", texts[column], *NO_VALUE):
                texts[column] += f" ({unit})"
    if header_row:  # a header cell left blank under a label that spans two rows
        for column, over in enumerate(map(shown, top[header_row - 1][: len(texts)])):
            if not texts[column] and parse_header(over).name in ALL_HEADERS:
                texts[column] = over
    standard = standard_headers(tuple(texts), kind == "offers")
    headers = [parse_header(each)._replace(text=text) for each, text in zip(standard, texts, strict=True)]
    is_export = standard != texts or any(header.name in ("product tmpl id", "product template") for header in headers)
    return Table(grid, kind, options, header_row, headers, rows, is_export=is_export)


def _filled_rows(grid: Grid, first: int) -> list[int]:
    return [row for row, cells in enumerate(grid.rows) if row >= first and cells.count("") < len(cells)]


def _lacks_header(top: list[list[Cell]], filled: list[int], options: Options) -> bool:
    """The first row is data if it has numbers wherever the second has, and names no more than one field."""
    first, second = top[filled[0]], top[filled[min(1, len(filled) - 1)]]
    numeric = [[bool(parse_amount(shown(cell))) for cell in row] for row in (first, second)]
    pairs = zip(*numeric, first, strict=False)
    if not any(numeric[0]) or any(below and not above and cell != "" for above, below, cell in pairs):
        return False
    headers = [header for each in options.columns.values() for header in each]
    named = {plain(header) for header in headers if not header.isalpha() or len(header) > 2} - {""}
    if any(plain(cell) in named for row in filled for cell in top[row] if isinstance(cell, str)):
        return False
    if max(map(partial(known_headers, options=Options()), top)) > 1:
        return False
    years = sum(bool(re.fullmatch(r"(19|20)\d\d(\d\d)?", shown(cell))) for cell in first)
    return not parse_header(shown(first[0])).is_item and years < max(2, len(first) - 2)


def _has_digits(cells: list[Cell]) -> bool:
    return any(re.search(r"\d", re.sub(r"per \d+", "", shown(cell))) for cell in cells)


def _is_unit_of(text: str, header: str) -> bool:
    is_unit = not without_units(words_of(plain(text))) or parse_header(text).name == "quantity"
    return is_unit and parse_header(header).name not in ID_HEADERS


def _is_units_row(cells: list[Cell], texts: list[str]) -> bool:
    """Such a row has no ids and no numbers, only units: `EUR`, `per month`, `(kg)`."""
    units = [(shown(cell), text) for cell, text in zip(cells, texts, strict=False) if cell not in ("", text)]
    return not _has_digits(cells) and all(unit[0] in "([" or _is_unit_of(unit, text) for unit, text in units)
