"""Decides which sheet or file is which table: by its name, or else by its headers."""

from collections.abc import Sequence
from pathlib import Path

from hybridjrp.domain.faults import Faults, some, suggestion
from hybridjrp.errors import InputError
from hybridjrp.reading.notation import plain
from hybridjrp.reading.options import Options
from hybridjrp.reading.tables.columns import match_columns
from hybridjrp.reading.tables.grid import Grid
from hybridjrp.reading.tables.headers import known_headers
from hybridjrp.reading.tables.layout import NEEDED, SIDE_TABLES
from hybridjrp.reading.tables.table import find_table
from hybridjrp.reading.tables.vocabulary import PROSE_NAMES, TABLE_NAMES

# The fields that give a table away, tried in this order.
_SIGNS = {
    **{table: set(NEEDED[table]) for table in SIDE_TABLES},
    "offers": {"item", "supplier", "price"},
    "items": {"item", "demand"},
    "suppliers": {"supplier", "order_cost"},
}


def select_grids(grids: Sequence[Grid], path: Path, options: Options) -> dict[str, Grid]:
    if len(grids) == 1 and not options.sheet:
        return {"offers": grids[0]}
    chosen = {"offers": _named_sheet(grids, path, options.sheet)} if options.sheet else {}
    rest = [grid for grid in grids if grid not in chosen.values() and _name(grid) not in PROSE_NAMES]
    for kind, names in TABLE_NAMES.items():
        named = [grid for grid in rest if _name(grid) == kind] or [grid for grid in rest if _name(grid) in names]
        if kind not in chosen and named:
            chosen[kind] = _only(named, kind, path)
    guesses = {grid: _guess(grid, options) for grid in rest if grid not in chosen.values()}
    for kind in _SIGNS:
        if kind not in chosen and (fitting := [grid for grid, guess in guesses.items() if guess == kind]):
            chosen[kind] = _only(fitting, kind, path)
    if "offers" not in chosen:
        _find_offers(chosen, [grid for grid in guesses if grid not in chosen.values()] or list(grids), path, options)
    for grid in guesses:
        if grid not in chosen.values():
            hint = suggestion(_name(grid), [kind for kind in TABLE_NAMES if kind not in chosen])
            options.notice(f"{grid}: ignored.{hint}")
    return chosen


def select_demand(grids: Sequence[Grid], path: Path, options: Options) -> Grid:
    """The table that --items means, in a file that may have several."""
    if len(grids) == 1:
        return grids[0]
    fitting = [grid for grid in grids if _name(grid) in TABLE_NAMES["items"]]
    fitting = fitting or [grid for grid in grids if _guess(grid, options) == "items"]
    return _only(fitting, "items", path) if fitting else _likeliest(grids, path, options)


def _name(grid: Grid) -> str:
    return plain(grid.name.replace("_", " ").replace("-", " "))


def _named_sheet(grids: Sequence[Grid], path: Path, name: str) -> Grid:
    for grid in grids:
        if plain(name) in (plain(grid.name), plain(grid.path.name)):
            return grid
    raise InputError(f"--sheet: {path} has no {name!r}. It has {some([grid.name for grid in grids], 20)}.")


def _only(grids: Sequence[Grid], kind: str, path: Path) -> Grid:
    if len(grids) == 1:
        return grids[0]
    names = some([grid.sheet or grid.path.name for grid in grids])
    fix = "Choose one with --sheet NAME, or merge them." if kind == "offers" else f"Let only one be named {kind}."
    raise InputError(f"{path}: each of {names} could hold the {kind}. {fix}")


def _guess(grid: Grid, options: Options) -> str | None:
    try:
        table = find_table(grid, "offers", options)
    except InputError:  # not a table at all: it is reported as ignored
        return None
    if any(header.name == "cycle days" for header in table.headers):
        return None
    for table.kind, signs in _SIGNS.items():
        match_columns(table, options, Faults())
        if signs <= table.columns.keys():
            return table.kind
    return None


def _find_offers(chosen: dict[str, Grid], spare: Sequence[Grid], path: Path, options: Options) -> None:
    """No table is plainly the offers. One named for something else may be, or else the headers are unusual."""
    misnamed = [kind for kind, grid in chosen.items() if _guess(grid, options) == "offers"]
    if misnamed:
        chosen["offers"] = chosen.pop(misnamed[0])
    elif (grid := _likeliest(spare, path, options)) not in chosen.values():
        chosen["offers"] = grid
    else:
        raise InputError(f"{path}: there is no table of offers. Add one named offers, with item, supplier and price.")


def _likeliest(grids: Sequence[Grid], path: Path, options: Options) -> Grid:
    if not grids:
        raise InputError(f"{path}: the workbook has no sheets with cells.")
    return max(grids, key=lambda grid: max((known_headers(row, options) for row in grid.rows[:20]), default=-1))
