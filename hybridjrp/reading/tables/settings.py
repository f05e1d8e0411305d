"""The settings table: a setting and its value on each row, or the settings as headers over one row."""

from itertools import takewhile

from hybridjrp.domain.faults import quoted, suggestion
from hybridjrp.reading.draft import Draft
from hybridjrp.reading.grid import Grid, shown
from hybridjrp.reading.notation import TARGETS, parse_amount, parse_duration, plain
from hybridjrp.reading.tables.headers.header import parse_header
from hybridjrp.reading.tables.headers.layout import COLUMNS
from hybridjrp.reading.tables.headers.vocabulary import RANKS
from hybridjrp.reading.tables.table import Table
from hybridjrp.reading.tables.values.reader import Values

KEYS = (*COLUMNS["settings"], "format", "currency")
_KEY_OF = {header: key for key, headers in RANKS["settings"].items() for header in headers}
_HEADINGS = ("setting", "settings", "key", "parameter", "option", "field")


def read_settings(grid: Grid, draft: Draft, values: Values) -> None:
    used = ([column for column, cell in enumerate(cells) if cell != ""] for cells in grid.rows)
    filled = {row: columns for row, columns in enumerate(used) if columns}
    keys = {row: [_key(grid, row, column) for column in columns] for row, columns in filled.items()}
    wide = next((row for row in filled if sum(key in KEYS for key in keys[row]) > 1), None)
    if wide is not None:
        below = next((row for row in filled if row > wide), len(grid.rows))
        for column in filled[wide]:
            _read_setting(grid, (wide, column), (below, column), draft, values)
        return
    for row, (column, *others) in filled.items():
        is_heading = keys[row][0] in _HEADINGS or keys[row][1:2] == ["value"]
        if others and not is_heading:
            _read_setting(grid, (row, column), (row, column + 1), draft, values)
        elif not others and keys[row][0] in KEYS and len(filled.get(row + 1, ())) == 1 and keys[row + 1][0] not in KEYS:
            _read_setting(grid, (row, column), (row + 1, column), draft, values)


def sets_target(grid: Grid) -> bool:
    """Whether a service level or a fill rate has a figure beside or below it."""
    rows = [*grid.rows, []]
    return any(
        _key(grid, row, column) in TARGETS and parse_amount(shown(value))
        for row, cells in enumerate(grid.rows)
        for column in range(len(cells))
        for value in (*cells[column + 1 : column + 2], *rows[row + 1][column : column + 1])
    )


def _key(grid: Grid, row: int, column: int) -> str:
    text = shown(grid.rows[row][column])
    name = parse_header(text).name or plain(text)
    return _KEY_OF.get(name) or name.replace(" ", "_")


def _read_setting(grid: Grid, label: tuple[int, int], at: tuple[int, int], draft: Draft, values: Values) -> None:
    key, text, (row, column) = _key(grid, *label), shown(grid.rows[label[0]][label[1]]), at
    if key not in KEYS:
        hint = suggestion(key, KEYS) or f" The settings are {', '.join(COLUMNS['settings'])}."
        values.options.fault("unknown-key", grid.place(*label), f"unknown setting {quoted(text)}.{hint}")
        return
    if key in ("format", "currency") or row == len(grid.rows):
        return
    cell = Table(grid, "settings", values.options, label[0], [parse_header(text)] * (column + 1), [row], {key: column})
    if draft.settings.get(key) is not None:
        values.options.fault("repeated-key", cell.place(0, key), f"{key} is set twice. Keep one.")
    draft.settings[key], draft.setting_places[key] = values.read(cell, key)[0], cell.place(0, key)
    after = [shown(each) for each in grid.rows[row][column + 1 :]] if row == label[0] else []
    if key == "cycles" and draft.settings[key]:  # a list typed without quotes runs on into the next cells
        draft.settings[key] = ",".join((draft.settings[key], *takewhile(parse_duration, after)))
    elif after and after[0].isdigit():
        text = "the value runs on into the next cell. Write it with a decimal point."
        values.options.fault("long-row", cell.place(0, key), text)
