"""Opens an input as what it holds, whatever its extension says: JSON, or grids. JSON loads no reader of tables."""

from collections.abc import Mapping
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

from hybridjrp.messages import Place
from hybridjrp.reading.advice import refusal
from hybridjrp.reading.documents import looks_like_json, parse_json
from hybridjrp.reading.grid import Contents, Grid
from hybridjrp.reading.options import Input, Options
from hybridjrp.reading.text import decode, read_bytes, read_open_file

TEXT_TABLES = (".csv", ".tsv", ".txt")
WORKBOOKS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
_WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_PATH, _SEVERAL = str | PathLike, list | tuple | Mapping


def input_name(source: Input) -> Path:
    """What messages call it."""
    if isinstance(source, _SEVERAL):
        return Path("the tables given")
    if _is_frame(source):
        return Path("DataFrame")
    for name in (source, getattr(source, "name", None)):
        if isinstance(name, _PATH):
            return Path(name)
    return Path("the open file")


def _is_frame(source: Input) -> bool:
    return hasattr(type(source), "iloc") and hasattr(type(source), "columns")


def open_input(source: Input, options: Options) -> dict[str, Any] | list[Grid]:
    path = input_name(source)
    if isinstance(source, _SEVERAL):
        return _open_several(source, options)
    if _is_frame(source):
        from hybridjrp.reading.tables.frames import frame_contents

        return [Grid(path, None, partial(frame_contents, source, Place(path)))]
    if not isinstance(source, _PATH):
        if not hasattr(source, "read"):
            text = f"A {type(source).__name__} cannot be read. Give a path, an open file or a pandas DataFrame."
            raise refusal("wrong-file-type", "", text)
        return _open_bytes(read_open_file(source, path), path, options)
    try:
        entries = sorted(path.iterdir()) if path.is_dir() else None
    except OSError as error:
        raise refusal("unreadable-file", path, f"cannot read this ({error.strerror or error}).") from None
    return _open_bytes(read_bytes(path), path, options) if entries is None else _open_folder(path, entries, options)


def _open_several(sources: Input, options: Options) -> list[Grid]:
    """A dict's keys name its tables, as the names of sheets do."""
    grids = []
    keyed = sources.items() if isinstance(sources, Mapping) else enumerate(sources, 1)
    for key, source in keyed:
        opened = open_grids(source, options)
        if isinstance(sources, Mapping) and len(opened) == 1:
            opened[0].sheet = str(key)
        elif _is_frame(source):
            opened[0].path = Path(f"DataFrame {key}")
        grids += opened
    if not grids:
        raise refusal("no-data", "", "No tables were given. Give at least one.")
    return grids


def _open_bytes(data: bytes, path: Path, options: Options) -> dict[str, Any] | list[Grid]:
    if data.startswith(_WORKBOOK_STARTS):
        from hybridjrp.reading.tables.workbooks.opening import open_workbook

        return open_workbook(data, path)
    text = decode(data, path, options)
    if looks_like_json(path, text):
        return parse_json(text, path)
    from hybridjrp.reading.tables.delimited import parse_csv

    return [Grid(path, None, partial(parse_csv, text, path, options))]


def open_grids(source: Input, options: Options) -> list[Grid]:
    opened = open_input(source, options)
    if isinstance(opened, dict):
        text = "this is JSON, and a table is needed here. Give a .csv file or a workbook."
        raise refusal("wrong-file-type", input_name(source), text)
    return opened


def _open_folder(folder: Path, entries: list[Path], options: Options) -> list[Grid]:
    files = [path for path in entries if path.suffix.lower() in TEXT_TABLES + WORKBOOKS and path.is_file()]
    files = [path for path in files if not path.name.startswith((".", "~"))]
    if not files:
        raise refusal("no-data", folder, "this folder has no CSV files. It needs items.csv and offers.csv.")
    names = frozenset(path.stem for path in files)
    return [Grid(path, None, partial(_only_table, path, options), siblings=names) for path in files]


def _only_table(path: Path, options: Options) -> Contents:
    if path.stat().st_size == 0:
        return Contents([])
    filled = [grid for grid in open_grids(path, options) if grid.rows]
    if len(filled) > 1:
        text = f"in a folder each file is one table, and this has {len(filled)}. Give it by itself."
        raise refusal("several-tables", path, text)
    return filled[0].contents if filled else Contents([])
