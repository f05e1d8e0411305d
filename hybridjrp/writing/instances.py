"""Instances as files. Tables are read back before they take their place, so that nothing is ever lost."""

import json
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from hybridjrp.domain.declaration import Field
from hybridjrp.domain.instance import Instance
from hybridjrp.domain.schema import FORMAT, SETTINGS, TABLES, column, heading
from hybridjrp.errors import InputError
from hybridjrp.messages import Fault
from hybridjrp.plumbing.atomic import UnwritableError, move_together, replacing, scratch_in, unwritable
from hybridjrp.reading.instances import read
from hybridjrp.reading.notation import FREE, int_if_whole
from hybridjrp.reading.options import FilePath
from hybridjrp.reading.tables.headers.layout import FLAT_NAMES, SIDE_TABLES
from hybridjrp.writing.sheets import Sheet, write_csv, write_workbook

FOLDER_FILES = tuple(f"{table}.csv" for table in (*TABLES, "settings"))

# A chosen policy never goes without saying, since the commands' defaults differ.
_SETTINGS = SETTINGS | {"policy": replace(SETTINGS["policy"], default=None)}
_dumps = json.JSONEncoder(ensure_ascii=False, default=float).encode


def instance_json(instance: Instance) -> str:
    """The instance as JSON, with a record on each line."""
    head = {"format": FORMAT} | _stated(_settings(instance) | {"cycles": instance.cycles}, _SETTINGS)
    parts = [f' "{key}": {_dumps(value)}' for key, value in head.items()]
    for table in TABLES:
        lines = ",\n".join(f"  {_dumps(record)}" for record in _records(instance, table))
        if lines or TABLES[table].required:
            parts.append(f' "{table}": [\n{lines}\n ]')
    return "{\n" + ",\n".join(parts) + "\n}\n"


def write_instance(instance: Instance, path: FilePath, guide: Sheet | None = None) -> None:
    """Write .json, a workbook (.xlsx), one flat table (.csv), or a folder of CSV files (no extension).

    With a `guide` to the columns, a workbook or a folder is one to fill in, and keeps the columns that are empty.
    """
    path = Path(path)
    if (form := path.suffix.lower()) not in (".json", ".xlsx", ".csv", ""):
        if not path.is_dir():
            text = f"cannot write {form} files. Use .json, .xlsx, .csv, or no extension for a folder."
            raise InputError(Fault("unknown-format", text, at=path))
        form = ""
    if not path.parent.is_dir():
        text = f"there is no folder {path.parent}. Make it, or choose another path."
        raise InputError(Fault("no-such-folder", text, at=path))
    if not form:
        _write_folder(instance, path, _sheets(instance, guide))
        return
    with replacing(path) as scratch:
        if form == ".json":
            scratch.write_text(instance_json(instance), encoding="utf-8")
            return
        if form == ".xlsx":
            write_workbook(scratch, _sheets(instance, guide))
        else:
            flat = _flat_sheet(instance, path)
            write_csv(scratch, flat.header, flat.rows)
        _check_reads_back(instance, scratch, path)


def _write_folder(instance: Instance, folder: Path, sheets: Sequence[Sheet]) -> None:
    try:
        nearest = folder if folder.is_dir() else folder.parent
        with scratch_in(nearest) as scratch:
            scratch.mkdir()
            for sheet in sheets:
                write_csv(scratch / f"{sheet.name}.csv", sheet.header, sheet.rows)
            _check_reads_back(instance, scratch, folder)
            if folder.is_dir():
                move_together(scratch, folder)
            else:
                scratch.rename(folder)
    except (OSError, UnwritableError) as error:
        raise unwritable(folder, error, "folder") from None


def _records(instance: Instance, table: str) -> Iterator[dict[str, Any]]:
    fields = TABLES[table].fields
    for row in zip(*(column(instance, table, field) for field in fields), strict=True):
        yield _stated(dict(zip(fields, row, strict=True)), fields)


def _stated(record: dict[str, Any], fields: dict[str, Field]) -> dict[str, Any]:
    """Without the values that go without saying."""
    return {
        key: int_if_whole(value) for key, value in record.items() if value is not None and value != fields[key].default
    }


def _settings(instance: Instance) -> dict[str, Any]:
    settings = {name: getattr(instance, name) for name in SETTINGS}
    if not instance.policy_is_set:
        settings["policy"] = None
    if isinstance(instance.cycles, tuple | list):
        settings["cycles"] = ",".join(instance.cycles)
    return settings


def _sheet(name: str, fields: Sequence[str], records: Sequence[dict[str, Any]], every_column: bool = False) -> Sheet:
    declared, used = TABLES[name].fields, set().union(*records)
    if every_column or not records:
        used.update(field for field in fields if field not in declared or not declared[field].derived)
    for record in records:
        if record.get("price") == 0:
            record["price"] = FREE
    kept = [field for field in fields if field in used]
    header = [heading(name, field) for field in kept]
    text_columns = {heading(name, key): "@" for key in declared if declared[key].kind == "id"}  # typed zeros then stay
    return Sheet(name, header, [[record.get(field) for field in kept] for record in records], text_columns)


def _sheets(instance: Instance, guide: Sheet | None) -> list[Sheet]:
    """All the tables, even empty ones: in a folder, an old file of conflicts would otherwise stay in force."""
    keys = usual_first if guide else lambda table: list(TABLES[table].fields)
    sheets = [_sheet(table, keys(table), list(_records(instance, table)), bool(guide)) for table in TABLES]
    settings = [pair for pair in _settings(instance).items() if guide or pair[1] is not None]
    sheets.append(Sheet("settings", ("setting", "value"), settings))
    return [*sorted(sheets, key=lambda sheet: not sheet.rows), *filter(None, [guide])]


def usual_first(table: str) -> list[str]:
    fields = TABLES[table].fields
    return sorted(fields, key=lambda key: (key not in ("id", "name"), fields[key].rare))


def _flat_sheet(instance: Instance, path: Path) -> Sheet:
    lost = [f"the {table.replace('_', ' ')}" for table in SIDE_TABLES if getattr(instance, table)]
    if len({offer.supplier for offer in instance.offers}) < len(instance.suppliers):
        lost.append("the suppliers that have no offers")
    if lost:
        text = f"one flat table would lose {lost[0]}. Write .xlsx, .json, or a folder (no extension)."
        raise InputError(Fault("lossy-format", text, at=path))
    items = {record.pop("id"): _flat("items", record) for record in _records(instance, "items")}
    suppliers = {record.pop("id"): _flat("suppliers", record) for record in _records(instance, "suppliers")}
    settings = _flat("settings", _stated(_settings(instance), _SETTINGS))
    rows = [_flat("offers", offer) | suppliers[offer["supplier"]] for offer in _records(instance, "offers")]
    rows += [{"item": item} for item, offers in instance.offers_by_item.items() if not offers]
    rows = [row | items[row["item"]] | settings for row in rows]
    others = [name for table in ("offers", "items", "suppliers") for name in FLAT_NAMES[table].values()]
    fields = ("item", "name", "supplier", "supplier_name", *TABLES["offers"].fields, *others, *settings)
    return _sheet("offers", list(dict.fromkeys(fields)), rows)


def _flat(table: str, record: dict[str, Any]) -> dict[str, Any]:
    return {FLAT_NAMES[table].get(key, key): value for key, value in record.items()}


def _check_reads_back(instance: Instance, written: Path, path: Path) -> None:
    try:
        again = read(written, solvable=False)
    except InputError as error:
        loss = error.faults[0].replace(str(written), str(path))
    else:
        changed = [
            f"{name} {value!r}" for name, value in _settings(instance).items() if _settings(again)[name] != value
        ]
        for table in TABLES:
            missing = Counter(getattr(instance, table)) - Counter(getattr(again, table))
            changed += [repr(record)[:200] for record in list(missing)[:1]]
        if not changed:
            return
        loss = f"{changed[0]} would change"
    text = f"this form cannot hold the data without loss ({loss}). Write .json."
    raise InputError(Fault("lossy-format", text, at=path))
