"""A grid with its header found, its columns matched to fields, and its rows of data picked out."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field

from hybridjrp.domain.declaration import Field
from hybridjrp.domain.faults import Faults, quoted, some
from hybridjrp.reading import limits
from hybridjrp.reading.notation import plain
from hybridjrp.reading.options import Options
from hybridjrp.reading.tables.grid import Cell, Grid, letters, shown, widen
from hybridjrp.reading.tables.headers import HEADER_WITHIN, Header, known_headers, parse_header
from hybridjrp.reading.tables.layout import COLUMNS, NEEDED, SIDE_TABLES
from hybridjrp.reading.tables.vocabulary import ALL_HEADERS, ID_HEADERS, TOTAL_WORDS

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

    def declared(self, field: str) -> Field:
        return COLUMNS[self.kind][field]

    def header(self, field: str) -> Header:
        return self.headers[self.columns[field]]

    def column(self, column: int) -> list[Cell]:
        rows = self.grid.rows
        return [cells[column] if column < len(cells := rows[row]) else "" for row in self.rows]

    def cells(self, field: str) -> list[Cell]:
        return self.column(self.columns[field]) if field in self.columns else [""] * len(self.rows)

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
        return f"{self.grid.place(self.header_row)}, column {self.label(column)}"

    def title(self) -> str:
        """The text above the header."""
        return " ".join(shown(cell) for row in self.grid.rows[: self.header_row] for cell in row if cell != "")


def find_table(grid: Grid, kind: str, options: Options) -> Table:
    """The header is the first row that names the most fields."""
    top = grid.rows[:HEADER_WITHIN]
    filled = [row for row, cells in enumerate(top) if any(cell != "" for cell in cells)]
    if not filled:
        return Table(grid, kind, 0, [], [])
    header_row = max(filled, key=lambda row: (known_headers(top[row], options), not _has_digits(top[row]), -row))
    texts = [" ".join(shown(cell).split()) for cell in top[header_row]]
    rows = [row for row in range(header_row + 1, len(grid.rows)) if grid.rows[row].count("") < len(grid.rows[row])]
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
    return Table(grid, kind, header_row, [parse_header(text) for text in texts], rows)


def _has_digits(cells: list[Cell]) -> bool:
    return any(re.search(r"\d", re.sub(r"per \d+", "", shown(cell))) for cell in cells)


def _is_units_row(cells: list[Cell], texts: list[str]) -> bool:
    """Such a row has no ids and no numbers, only units: `EUR`, `per month`, `(kg)`."""
    units = [(shown(cell), text) for cell, text in zip(cells, texts, strict=False) if cell not in ("", text)]
    return not _has_digits(cells) and all(
        unit[0] in "([" or (parse_header(unit).name in ("", "quantity") and parse_header(text).name not in ID_HEADERS)
        for unit, text in units
    )


def drop_non_data(table: Table, options: Options, faults: Faults, in_use: Callable[[str], bool] | None = None) -> None:
    """Leave out totals, notes and repeated headers, with a notice. A row whose id is `in_use` elsewhere is data."""
    grid = table.grid
    header = grid.rows[table.header_row] if table.headers else []
    keys = [table.columns[name] for name in NEEDED[table.kind]]
    ids = [table.columns[name] for name in NEEDED[table.kind] if table.declared(name).kind == "id"]
    limits.check_span(str(grid), len(table.rows), len(header))  # short rows are padded below
    kept, dropped = [], []
    for row in table.rows:
        cells = widen(grid.rows[row], len(header))
        complete = all(cells[column] != "" for column in keys)
        if cells[keys[0]] == header[keys[0]] and cells[: len(header)] == header:
            continue
        if (not complete or (in_use and not in_use(shown(cells[ids[0]])))) and _is_aside(table, row, ids):
            dropped.append(row)
            continue
        kept.append(row)
        if grid.contents.delimiter and any(cell != "" for cell in cells[len(header) :]):
            fix = f"Put quotes around a value that holds {grid.contents.delimiter!r}, or give the column a header."
            faults.add(grid.place(row), f"this row has more cells than the header has. {fix}", f"{grid}")
    table.rows = kept
    if dropped:
        texts = [quoted(next(shown(cell) for cell in grid.rows[row] if cell != "")) for row in dropped[:5]]
        rows = some([row + 1 for row in dropped])
        options.notice(f"{grid}: skipped as totals or notes: row {rows} ({', '.join(texts)}).")


def _is_aside(table: Table, row: int, ids: list[int]) -> bool:
    cells = table.grid.rows[row]
    filled = [cell for cell in cells if cell != ""]
    if len(ids) > 1 and all(cells[column] != "" for column in ids):
        return False
    if any(_TOTAL.fullmatch(plain(shown(cell))) for cell in (filled[0], *(cells[column] for column in ids))):
        return True
    if len(filled) == 1 and isinstance(filled[0], str) and len(table.columns) > 1:
        return cells.index(filled[0]) not in ids or table.kind not in ("plan", *SIDE_TABLES)
    if all(cells[column] == "" for column in table.columns.values()):
        return True
    unlabelled = all(cells[column] == "" for column in ids) and row == table.rows[-1]
    return unlabelled and not any(letter.isalpha() for cell in filled for letter in shown(cell))
