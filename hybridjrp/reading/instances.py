"""Instances from files."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

from hybridjrp.domain.instance import Instance
from hybridjrp.errors import InputError
from hybridjrp.messages import Notify, Transcript, option
from hybridjrp.plumbing.garbage import collector_paused
from hybridjrp.reading.advice import refusal
from hybridjrp.reading.documents import json_draft
from hybridjrp.reading.draft import Draft, finish
from hybridjrp.reading.notation import parse_duration
from hybridjrp.reading.opening import input_name, open_grids, open_input
from hybridjrp.reading.options import FilePath, Input, Options

Columns = Mapping[str, str | Sequence[str]]


def read(
    path: Input,
    *,
    items: Input = None,
    columns: Columns | None = None,
    holding_rate: float | None = None,
    order_cost: float | None = None,
    line_cost: float | None = None,
    policy: str | None = None,
    cycles: str | Sequence[str] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    demand_per: str | None = None,
    duration_unit: str | None = None,
    repeated_demand: str | None = None,
    exchange_rates: Mapping[str, float] | None = None,
    solvable: bool = True,
    notice: Notify | None = None,
    prices: Input = None,
    sales: Input = None,
    supplier: str | None = None,
    start: date | str | None = None,
    demand_window: str | None = None,
    date_order: str | None = None,
    price_unit: str | None = None,
    demand_unit: str | None = None,
    leave_out: Columns | None = None,
    keep_zero_prices: bool = False,
    service_level: float | str | None = None,
    fill_rate: float | str | None = None,
    max_suppliers: int | None = None,
    stock: Input = None,
    open_orders: Input = None,
    forecast: Input = None,
) -> Instance:
    """Read and check an instance: a purchase history, a price list with demand, a workbook, a folder, or JSON.

    Each input is a path, an open file or a DataFrame, or a list or a dict of them. A dict's keys name its tables.
    `items` is a demand table to join to a price list, `prices` are more price lists, and `sales` is a history of
    sales. `stock`, `open_orders` and `forecast` are exports that replace what the data says of these.

    `holding_rate`, `order_cost` and `line_cost` fill in what the data leaves out. `policy`, `cycles`, `max_suppliers`,
    and `service_level` or `fill_rate`, replace what it says, though an item's own target still holds. Prices must be
    valid on `start`, by default today.

    `columns` maps fields to headers, and `leave_out` headers to the values whose rows do not count. The other
    arguments settle what a table leaves open, like the command-line options of the same names. `notice`, such as
    `print`, is told how the data was read and what was left out. With `solvable=False`, data that has no best cycle
    passes. The warnings among the notices are also kept in the instance's `notices`.

    Raises InputError with all the faults, each with its place.
    """
    keywords = dict(locals())
    said = Transcript(notice)  # a wide table is read once for each price column, with the same things to say
    options = _options(keywords | {"notice": said})
    with collector_paused():
        instance = finish(_draft(path, options), options)
    # In place, since validation knows an instance by its identity, and nobody else has this one yet.
    object.__setattr__(instance, "notices", said.warnings)
    return instance


def _options(keywords: dict[str, Any]) -> Options:
    """Each keyword of `read` in the one form that the readers take."""
    given = {name: value for name, value in keywords.items() if value is not None and name != "path"}
    columns = given.get("columns", {}).items()
    given["columns"] = {re.sub("[- ]", "_", field.lower()): _each(headers) for field, headers in columns}
    given["leave_out"] = {header: list(map(str, _each(x))) for header, x in given.get("leave_out", {}).items()}
    given["prices"] = _each(given.get("prices"))
    if "supplier" in given:
        given["supplier"] = str(given["supplier"]).strip()
    if window := given.get("demand_window"):
        given["demand_window"] = parse_duration(str(window)) or window
    return Options(**given)


def _each(given: Input) -> list[Input]:
    if isinstance(given, list | tuple | set):
        return list(given)
    return [] if given is None else [given]


def _draft(source: Input, options: Options) -> Draft:
    opened, file = open_input(source, options), input_name(source)
    if isinstance(opened, list):
        from hybridjrp.reading.tables.reader import tables_draft

        return tables_draft(opened, file, options)
    has_exports = any(each is not None for each in (options.stock, options.open_orders, options.forecast))
    for_tables = ["items", "sales", "prices", "sheet", "demand_per", "repeated_demand", "exchange_rates"]
    if not has_exports:
        for_tables += ["columns", "leave_out"]
    for name in for_tables:
        given = getattr(options, name)
        if given is not None and (name in ("items", "sales") or given):  # a DataFrame is neither true nor false
            text = f"this is for tables, and {file} is JSON. `hybridjrp convert` makes tables of it."
            raise refusal("option-for-tables", option(name), text)
    draft = json_draft(opened, file, options.faults)
    if has_exports:
        from hybridjrp.reading.tables.reader import add_exports

        add_exports(draft, options)
    return draft


def input_files(
    path: FilePath,
    *,
    items: FilePath | None = None,
    columns: Columns | None = None,
    others: Sequence[FilePath] = (),
    supplier: str | None = None,
    start: date | str | None = None,
) -> list[Path]:
    """The files that `read` takes data from. Other files in a folder, such as an earlier plan, are not among them.

    `others` are the further inputs, such as `prices`, `sales` and `stock`.
    """
    files, options = [Path(path)], _options({"columns": columns, "supplier": supplier})
    with suppress(InputError, OSError):  # `read` reports it
        options = replace(options, start=start)
        if files[0].is_dir():
            from hybridjrp.reading.tables.selection import select_grids

            grids = open_grids(files[0], options)
            files = [grid.path for grid in grids]
            files = [each.grid.path for each in select_grids(grids, Path(path), options).all]
    for other in map(Path, [*_each(items), *others]):
        files.append(other)
        with suppress(InputError, OSError):
            if other.is_dir():
                files += [grid.path for grid in open_grids(other, options)]
    return files
