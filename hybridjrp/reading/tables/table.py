"""A grid with its header found, its columns matched to fields, and its rows of data picked out."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from hybridjrp.domain.declaration import Field
from hybridjrp.domain.faults import Faults, quoted, some
from hybridjrp.reading import limits
from hybridjrp.reading.notation import parse_amount, plain
from hybridjrp.reading.options import Options
from hybridjrp.reading.tables.dates import readings
from hybridjrp.reading.tables.exports import standard_headers
from hybridjrp.reading.tables.grid import Cell, Grid, letters, shown, widen
from hybridjrp.reading.tables.headers import HEADER_WITHIN, Header, known_headers, parse_header
from hybridjrp.reading.tables.layout import COLUMNS, DATED, NEEDED, OF_THE_OFFER, SIDE_TABLES
from hybridjrp.reading.tables.vocabulary import ALL_HEADERS, ID_HEADERS, TOTAL_WORDS
from hybridjrp.reading.tables.words import without_units, words_of

_ABOUT_BREAKS = {"qty", "quantity", "break", "tier", "menge", "staffel"}
_TOTAL = re.compile(rf"(grand |sub[ -]?)?({'|'.join(TOTAL_WORDS)})\b.*|.* (sub)?total:?")


@dataclass(eq=False)
class Table:
    grid: Grid
    kind: str  # a key of COLUMNS, such as offers or plan
    header_row: int
    headers: list[Header]
    rows: list[int]  # in the grid, one for each record
    columns: dict[str, int] = field(default_factory=dict)
    from_items_option: bool = False
    is_export: bool = False  # of a known system, whose headers need no second thought
    # A wide table is read as several views, each with the columns of one supplier, price break or period.
    fixed: dict[str, int] = field(default_factory=dict)  # the view's own columns
    given: dict[str, Any] = field(default_factory=dict)  # values that hold for all rows, and have no column
    has_gaps: bool = False  # a blank price means that there is no quote
    also_read: dict[int, str] = field(default_factory=dict)  # columns that hold no field, and what they do hold
    left_out: dict[int, str] = field(default_factory=dict)  # row of the grid -> why its offer does not count
    blocked: set[int] = field(default_factory=set)  # those of them that a status rules out

    @property
    def is_dated(self) -> bool:
        return self.kind in DATED

    def has(self, field: str) -> bool:
        return field in self.columns or field in self.given

    def declared(self, field: str) -> Field:
        return COLUMNS[self.kind][field]

    def header(self, field: str) -> Header:
        return self.headers[self.columns[field]]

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

    def unread(self) -> list[int]:
        return [
            column for column in range(len(self.headers)) if column not in (*self.columns.values(), *self.also_read)
        ]

    def unread_break(self, options: Options) -> str | None:
        """The header of a column that may hold price breaks."""
        for column in () if "min_quantity" in options.columns else self.unread():
            ranges = [re.fullmatch(r"\d+ ?(\+|[-–] ?\d+)", shown(cell)) for cell in self.column(column)[:50] if cell]
            if _ABOUT_BREAKS.intersection(self.headers[column].words) or (ranges and all(ranges)):
                return self.headers[column].text
        return None

    def unread_date(self, record: int, other: int) -> str | None:
        """The header of a column in which two records have different dates."""
        for column in self.unread():
            first, second = (self.grid.rows[self.rows[each]][column] for each in (record, other))
            if first != second and all(readings(cell) and not shown(cell)[:6].isdigit() for cell in (first, second)):
                return self.headers[column].text
        return None

    def merged_rows(self, field: str) -> dict[int, int]:
        """The rows that a merged cell of this column covers, each with the row where that cell begins."""
        merges, height = self.grid.contents.merges, len(self.grid.rows)
        return {
            row: top
            for top, bottom, column in merges
            if column == self.columns[field]
            for row in range(top, min(bottom + 1, height))
        }

    def label(self, column: int) -> str:
        text = self.headers[column].text
        return f"{letters(column)} ({text[:60]})" if text else letters(column)

    def place(self, record: int, field: str) -> str:
        column = f"column {self.label(self.columns[field])}" if field in self.columns else field
        return f"{self.grid.place(self.rows[record])}, {column}"

    def header_place(self, column: int) -> str:
        return f"{self.grid.place(max(0, self.header_row))}, column {self.label(column)}"

    def title(self) -> str:
        """The text above the header."""
        return " ".join(shown(cell) for row in self.grid.rows[: max(0, self.header_row)] for cell in row if cell != "")


def find_table(grid: Grid, kind: str, options: Options) -> Table:
    """The header is the first row that names the most fields."""
    top = grid.rows[:HEADER_WITHIN]
    filled = [row for row, cells in enumerate(top) if any(cell != "" for cell in cells)]
    if not filled:
        return Table(grid, kind, 0, [], [])
    header_row = max(filled, key=lambda row: (known_headers(top[row], options), not _has_digits(top[row]), -row))
    if _lacks_header(top, filled, options):
        width = max(map(len, top))
        return Table(grid, kind, -1, [Header("", "")] * width, _filled_rows(grid, 0))
    texts = [" ".join(shown(cell).split()) for cell in top[header_row]]
    rows = _filled_rows(grid, header_row + 1)
    if rows and _is_units_row(grid.rows[rows[0]], texts):
        units = [shown(cell) for cell in grid.rows[rows.pop(0)]] + [""] * len(texts)
        texts = [
            f"{text} ({unit})" if unit not in ("", text) else text for text, unit in zip(texts, units, strict=False)
        ]
    if header_row:  # a header cell left blank under a label that spans two rows
        above = [shown(cell) for cell in top[header_row - 1]] + [""] * len(texts)
        texts = [
            text or (over if parse_header(over).name in ALL_HEADERS else "")
            for text, over in zip(texts, above, strict=False)
        ]
    standard = standard_headers(tuple(texts), kind == "offers")
    headers = [parse_header(each)._replace(text=text) for each, text in zip(standard, texts, strict=True)]
    is_export = standard != texts or any(header.name in ("product tmpl id", "product template") for header in headers)
    return Table(grid, kind, header_row, headers, rows, is_export=is_export)


def _filled_rows(grid: Grid, first: int) -> list[int]:
    return [row for row, cells in enumerate(grid.rows) if row >= first and cells.count("") < len(cells)]


def _lacks_header(top: list[list[Cell]], filled: list[int], options: Options) -> bool:
    """The first row is data if it has numbers wherever the second has, and names no more than one field."""
    first, second = top[filled[0]], top[filled[min(1, len(filled) - 1)]]
    numeric = [[bool(parse_amount(shown(cell))) for cell in row] for row in (first, second)]
    if not any(numeric[0]) or any(
        below and not above and cell != "" for above, below, cell in zip(*numeric, first, strict=False)
    ):
        return False
    bare = Options()
    named = {
        plain(header)
        for headers in options.columns.values()
        for header in headers
        if not header.isalpha() or len(header) > 2
    }
    if any(plain(shown(cell)) in named - {""} for row in filled for cell in top[row] if isinstance(cell, str)):
        return False
    if max(known_headers(top[row], bare) for row in filled) > 1:
        return False
    years = sum(bool(re.fullmatch(r"(19|20)\d\d(\d\d)?", shown(cell))) for cell in first)
    return not parse_header(shown(first[0])).is_item and years < max(2, len(first) - 2)


def _has_digits(cells: list[Cell]) -> bool:
    return any(re.search(r"\d", re.sub(r"per \d+", "", shown(cell))) for cell in cells)


def _is_units_row(cells: list[Cell], texts: list[str]) -> bool:
    """Such a row has no ids and no numbers, only units: `EUR`, `per month`, `(kg)`."""
    units = [(shown(cell), text) for cell, text in zip(cells, texts, strict=False) if cell not in ("", text)]
    return not _has_digits(cells) and all(
        unit[0] in "(["
        or (not without_units(words_of(plain(unit))) or parse_header(unit).name == "quantity")
        and (parse_header(text).name not in ID_HEADERS)
        for unit, text in units
    )


def is_not_total(text: str) -> bool:
    return plain(text).rstrip(":").removeprefix("grand ") not in (*TOTAL_WORDS, "")


def drop_non_data(
    table: Table,
    options: Options,
    faults: Faults,
    in_use: Callable[[str], bool] | None = None,
    views: Sequence[Table] = (),
) -> None:
    """Leave out totals, notes and repeated headers, with a notice. A row whose id is `in_use` elsewhere is data.

    The other `views` of a wide table keep the same rows.
    """
    grid = table.grid
    header: list[Cell] = grid.rows[table.header_row] if table.header_row >= 0 else ["\0"] * len(table.headers)
    needed = [name for name in NEEDED[table.kind] if name in table.columns] or list(table.columns)
    needed = ["item"] if table.has_gaps and views else needed
    keys = [table.columns[name] for name in needed]
    ids = [table.columns[name] for name in needed if table.declared(name).kind == "id"] or keys
    read = {column for view in (table, *views) for column in view.columns.values()}
    limits.check_span(str(grid), len(table.rows), len(header))  # short rows are padded below
    kept, dropped = [], []
    for row in table.rows:
        cells = widen(grid.rows[row], len(header))
        complete = "" not in map(cells.__getitem__, keys)
        if cells[keys[0]] == header[keys[0]] and cells[: len(header)] == header:
            continue
        if (not complete or (in_use and not in_use(shown(cells[ids[0]])))) and _is_aside(table, row, ids, read):
            dropped.append(row)
            continue
        kept.append(row)
        if grid.contents.delimiter and len(cells) > len(header) and any(cell != "" for cell in cells[len(header) :]):
            fix = f"Put quotes around a value that holds {grid.contents.delimiter!r}, or give the column a header."
            faults.add(grid.place(row), f"this row has more cells than the header has. {fix}", f"{grid}")
    for view in (table, *views):
        view.rows = kept
    if dropped:
        texts = [quoted(next(shown(cell) for cell in grid.rows[row] if cell != "")) for row in dropped[:5]]
        rows = some([row + 1 for row in dropped])
        options.notice(f"{grid}: skipped as totals or notes: row {rows} ({', '.join(texts)}).")


def _is_aside(table: Table, row: int, ids: list[int], read: set[int]) -> bool:
    cells = table.grid.rows[row]
    filled = [cell for cell in cells if cell != ""]
    if len(ids) > 1 and all(cells[column] != "" for column in ids):
        return False
    if table.is_dated and table.has("date") and len(filled) > 2 and all(cells[column] != "" for column in ids):
        return not is_not_total(shown(cells[ids[0]])) or not is_not_total(shown(filled[0]))
    if any(_TOTAL.fullmatch(plain(shown(cell))) for cell in (filled[0], *(cells[column] for column in ids))):
        return True
    if len(filled) == 1 and isinstance(filled[0], str) and len(table.columns) > 1:
        return cells.index(filled[0]) not in ids or table.kind not in ("plan", *SIDE_TABLES)
    if all(cells[column] == "" for column in read):
        return True
    unlabelled = all(cells[column] == "" for column in ids) and row == table.rows[-1]
    return unlabelled and not any(letter.isalpha() for cell in filled for letter in shown(cell))
