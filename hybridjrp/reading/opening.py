"""Opens a path as what it holds, whatever its extension says: JSON, or grids. JSON loads no reader of tables."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hybridjrp.errors import InputError
from hybridjrp.reading.documents import looks_like_json, parse_json
from hybridjrp.reading.options import Options
from hybridjrp.reading.text import decode, read_bytes

if TYPE_CHECKING:
    from hybridjrp.reading.tables.grid import Contents, Grid

TEXT_TABLES = (".csv", ".tsv", ".txt")
WORKBOOKS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
_WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def open_input(path: Path, options: Options) -> "dict[str, Any] | list[Grid]":
    try:
        entries = sorted(path.iterdir()) if path.is_dir() else None
    except OSError as error:
        raise InputError(f"{path}: cannot read this ({error.strerror or error}).") from None
    if entries is not None:
        return _open_folder(path, entries, options)
    data = read_bytes(path)
    if data.startswith(_WORKBOOK_STARTS):
        from hybridjrp.reading.tables.workbooks.opening import open_workbook

        return open_workbook(data, path)
    text = decode(data, path, options)
    if looks_like_json(path, text):
        return parse_json(text, path)
    from hybridjrp.reading.tables.delimited import parse_csv
    from hybridjrp.reading.tables.grid import Grid

    return [Grid(path, None, partial(parse_csv, text, path, options))]


def open_grids(path: Path, options: Options) -> "list[Grid]":
    opened = open_input(path, options)
    if isinstance(opened, dict):
        raise InputError(f"{path}: this is JSON, and a table is needed here. Give a .csv file or a workbook.")
    return opened


def _open_folder(folder: Path, entries: list[Path], options: Options) -> "list[Grid]":
    from hybridjrp.reading.tables.grid import Grid

    files = [
        path
        for path in entries
        if path.suffix.lower() in TEXT_TABLES + WORKBOOKS and not path.name.startswith((".", "~")) and path.is_file()
    ]
    if not files:
        raise InputError(f"{folder}: this folder has no CSV files. It needs items.csv and offers.csv.")
    return [Grid(path, None, partial(_only_table, path, options)) for path in files]


def _only_table(path: Path, options: Options) -> "Contents":
    from hybridjrp.reading.tables.grid import Contents

    if path.stat().st_size == 0:
        return Contents([])
    filled = [grid for grid in open_grids(path, options) if grid.rows]
    if len(filled) > 1:
        raise InputError(f"{path}: in a folder each file is one table, and this has {len(filled)}. Give it by itself.")
    return filled[0].contents if filled else Contents([])
