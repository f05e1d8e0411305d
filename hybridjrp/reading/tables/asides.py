"""Rows that are not data: totals, notes and repeated headers."""

import re
from collections.abc import Callable, Sequence

from hybridjrp.domain.faults import quoted, some
from hybridjrp.reading import limits
from hybridjrp.reading.grid import Cell, shown, widen
from hybridjrp.reading.notation import plain
from hybridjrp.reading.tables.headers.layout import NEEDED, SIDE_TABLES
from hybridjrp.reading.tables.headers.vocabulary import TOTAL_WORDS
from hybridjrp.reading.tables.table import Table

_TOTAL = re.compile(rf"(grand |sub[ -]?)?({'|'.join(TOTAL_WORDS)})\b.*|.* (sub)?total:?")


def is_not_total(text: str) -> bool:
    return plain(text).rstrip(":").removeprefix("grand ") not in (*TOTAL_WORDS, "")


def drop_non_data(table: Table, in_use: Callable[[str], bool] | None = None, views: Sequence[Table] = ()) -> None:
    """Leave out totals, notes and repeated headers, with a notice. A row whose id is `in_use` elsewhere is data.

    The other `views` of a wide table keep the same rows.
    """
    grid = table.grid
    header: list[Cell] = grid.rows[table.header_row] if table.header_row >= 0 else ["\0"] * len(table.headers)
    needed = [name for name in NEEDED[table.kind] if name in table.columns] or list(table.columns)
    if table.has_gaps and views:
        needed = ["item"]
    keys = [table.columns[name] for name in needed]
    ids = [table.columns[name] for name in needed if table.declared(name).kind == "id"] or keys
    read = {column for view in (table, *views) for column in view.columns.values()}
    limits.check_span(grid.where, len(table.rows), len(header))  # short rows are padded below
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
            text = "this row has more cells than the header has. Put quotes around a value that holds"
            text += f" {grid.contents.delimiter!r}, or give the column a header."
            table.options.fault("long-row", grid.place(row), text, kind=str(grid))
    for view in (table, *views):
        view.rows = kept
    if dropped:
        texts = [quoted(next(shown(cell) for cell in grid.rows[row] if cell != "")) for row in dropped[:5]]
        rows = some([row + 1 for row in dropped])
        table.note("totals-skipped", f"skipped as totals or notes: row {rows} ({', '.join(texts)}).")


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
