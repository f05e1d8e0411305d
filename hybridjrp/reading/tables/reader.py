"""From grids to the draft of an instance, saying how each table was read."""

from collections.abc import Sequence
from pathlib import Path

from hybridjrp.domain.faults import Faults, some, suggestion
from hybridjrp.domain.schema import TABLES
from hybridjrp.errors import InputError
from hybridjrp.reading.draft import Draft
from hybridjrp.reading.opening import open_grids
from hybridjrp.reading.options import Options
from hybridjrp.reading.tables.columns import (
    check_demand_period,
    check_line_numbers,
    is_named,
    match_columns,
    report_missing,
)
from hybridjrp.reading.tables.grid import Grid, letters, shown
from hybridjrp.reading.tables.ids import Ids
from hybridjrp.reading.tables.join import Join
from hybridjrp.reading.tables.layout import COLUMNS, NEEDED, SIDE_TABLES
from hybridjrp.reading.tables.selection import select_demand, select_grids
from hybridjrp.reading.tables.settings import read_settings
from hybridjrp.reading.tables.table import Table, drop_non_data, find_table
from hybridjrp.reading.tables.values import Values

_FIELDS = tuple({field: None for table in ("offers", *TABLES) for field in COLUMNS[table]})


def tables_draft(grids: Sequence[Grid], path: Path, options: Options, faults: Faults) -> Draft:
    chosen = select_grids(grids, path, options)
    settings = chosen.pop("settings", None)
    offers = find_table(chosen.pop("offers"), "offers", options)
    others = [find_table(grid, kind, options) for kind, grid in chosen.items()]
    others = [table for table in others if table.rows or (table.kind == "items" and options.items is None)]
    if options.items is not None:
        others = _with_demand_table(others, Path(options.items), options)
    tables = [offers, *others]
    _match(offers, others, options, faults)

    drop_non_data(offers, options, faults)
    check_line_numbers(offers, options, faults)
    for table in others:
        key = NEEDED[table.kind][0]
        offered = Ids(dict.fromkeys(map(shown, offers.cells(key))))
        drop_non_data(table, options, faults, None if table.kind in SIDE_TABLES else offered.mentions)

    draft, values = Draft(str(path)), Values(tables, options, faults)
    if settings:
        read_settings(settings, draft, values)
    Join(offers, draft, values).run(others)
    values.exchange.check()
    for table in tables:
        _describe(table, values)
    return draft


def _with_demand_table(others: list[Table], path: Path, options: Options) -> list[Table]:
    grid = select_demand(open_grids(path, options), path, options)
    table = find_table(grid, "items", options)
    table.from_items_option = True
    others = [each for each in others if each.grid.name != grid.name or not each.grid.path.samefile(grid.path)]
    return [*others, table]


def _match(offers: Table, others: list[Table], options: Options, faults: Faults) -> None:
    """Match every table's columns, and stop if the rows cannot be read without an answer from the user."""
    tables = [offers, *others]
    if empty := [table for table in tables if not table.rows]:
        fix = "It needs a row of headers with rows of data below; `hybridjrp template` writes an example."
        raise InputError(*(f"{table.grid}: there are no rows of data. {fix}" for table in empty))
    if any(header.name == "cycle days" for header in offers.headers):
        raise InputError(f"{offers.grid}: this is a plan. Give the file of items, suppliers and offers first.")
    _check_mapping(tables, options, faults)
    for table in others:
        match_columns(table, options, faults)
    match_columns(offers, options, faults, wants_demand=not any("demand" in table.columns for table in others))
    with_demand = [table for table in tables if "demand" in table.columns]
    for table in with_demand:
        check_demand_period(table, options, faults)
    if not with_demand:
        lists = [table for table in others if table.kind == "items"]
        report_missing(
            (lists or [offers])[-1], "demand", faults, "" if lists else ", or join a table with --items FILE"
        )
    if not with_demand or any(field not in table.columns for table in tables for field in NEEDED[table.kind]):
        faults.check()


def _check_mapping(tables: list[Table], options: Options, faults: Faults) -> None:
    for field, wanted_headers in options.columns.items():
        if field not in _FIELDS:
            hint = suggestion(field, _FIELDS) or f" The fields are {', '.join(_FIELDS)}."
            faults.add("--column", f"there is no field {field!r}.{hint}")
            continue
        fitting = [table for table in tables if field in COLUMNS[table.kind]] or tables
        headers = [header.text for table in fitting for header in table.headers if header.text]
        for wanted in filter(None, wanted_headers):
            if not any(is_named(table, n, field, wanted) for table in fitting for n in range(len(table.headers))):
                hint = suggestion(wanted, headers) or f" The headers are {some(headers, 20)}."
                where = " or ".join(str(table.grid) for table in fitting)
                faults.add(f"--column {field}", f"there is no column {wanted!r} in {where}.{hint}")


def _describe(table: Table, values: Values) -> None:
    fields = {column: field for field, column in table.columns.items()}
    read, ignored = [], []
    for column, header in enumerate(table.headers):
        if field := fields.get(column):
            remark = f" ({text})" if (text := values.remarks.get((table, field))) else ""
            read.append((header.text if header.text in (field, "name") else f"{header.text!r} as {field}") + remark)
        elif header.text:
            hint = suggestion(header.text, [each for each in COLUMNS[table.kind] if each not in table.columns], 0.8)
            ignored.append(repr(header.text[:60]) + (f" ({hint.strip()})" if hint else ""))
        elif any(cell != "" for cell in table.column(column)):
            ignored.append(f"column {letters(column)}")
    more = f" and {len(ignored) - 40:,} more" if len(ignored) > 40 else ""
    left = f" Ignored {', '.join(ignored[:40])}{more}." if ignored else ""
    values.options.notice(f"{table.grid}: read {', '.join(read)}.{left}")
