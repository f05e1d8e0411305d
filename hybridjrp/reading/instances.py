"""Instances from files."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date
from functools import cache
from pathlib import Path

from hybridjrp.domain.faults import Faults
from hybridjrp.domain.instance import Instance
from hybridjrp.errors import InputError
from hybridjrp.plumbing.garbage import collector_paused
from hybridjrp.reading.documents import json_draft
from hybridjrp.reading.draft import Draft, finish
from hybridjrp.reading.notation import parse_duration
from hybridjrp.reading.opening import input_name, open_grids, open_input
from hybridjrp.reading.options import FilePath, Input, Notice, Options, unheard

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
    notice: Notice | None = None,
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
    passes.

    Raises InputError with all the faults, each with its place.
    """
    options = Options(
        items=items,
        columns=_headers_by_field(columns),
        holding_rate=holding_rate,
        order_cost=order_cost,
        line_cost=line_cost,
        policy=policy,
        cycles=cycles,
        sheet=sheet,
        encoding=encoding,
        decimal=decimal,
        demand_per=demand_per,
        duration_unit=duration_unit,
        repeated_demand=repeated_demand,
        exchange_rates=exchange_rates or {},
        solvable=solvable,
        notice=_once(notice or unheard),
        prices=_each(prices),
        sales=sales,
        supplier=None if supplier is None else str(supplier).strip(),
        start=start,
        demand_window=demand_window and (parse_duration(str(demand_window)) or demand_window),
        date_order=date_order,
        price_unit=price_unit,
        demand_unit=demand_unit,
        leave_out={header: list(map(str, _each(values))) for header, values in (leave_out or {}).items()},
        keep_zero_prices=keep_zero_prices,
        service_level=service_level,
        fill_rate=fill_rate,
        max_suppliers=max_suppliers,
        stock=stock,
        open_orders=open_orders,
        forecast=forecast,
    )
    with collector_paused():
        faults = Faults()
        return finish(_draft(path, options, faults), options, faults)


def _each(given: Input) -> list[Input]:
    return [] if given is None else list(given) if isinstance(given, list | tuple) else [given]


def _once(notice: Notice) -> Notice:
    """A wide table is read once for each of its price columns, with the same things to say."""
    return cache(lambda text: notice(text))


def _draft(source: Input, options: Options, faults: Faults) -> Draft:
    opened, file = open_input(source, options), input_name(source)
    if isinstance(opened, list):
        from hybridjrp.reading.tables.reader import tables_draft

        return tables_draft(opened, file, options, faults)
    has_exports = any(each is not None for each in (options.stock, options.open_orders, options.forecast))
    for_tables = {
        "--items": options.items is not None,
        "--sales": options.sales is not None,
        "--prices": options.prices,
        "--column": options.columns and not has_exports,
        "--sheet": options.sheet,
        "--demand-per": options.demand_per,
        "--repeated-demand": options.repeated_demand,
        "--exchange-rate": options.exchange_rates,
        "--leave-out": options.leave_out and not has_exports,
    }
    if given := [name for name, value in for_tables.items() if value]:
        raise InputError(f"{file}: this is JSON, and {given[0]} is for tables. `hybridjrp convert` makes tables of it.")
    draft = json_draft(opened, file, faults)
    if has_exports:
        from hybridjrp.reading.tables.reader import add_exports

        add_exports(draft, options, faults)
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
    files, options = [Path(path)], Options(columns=_headers_by_field(columns), supplier=supplier)
    with suppress(InputError, OSError):  # `read` reports it
        options = replace(options, start=start)
        if files[0].is_dir():
            from hybridjrp.reading.tables.selection import select_grids

            grids = open_grids(files[0], options)
            files = [grid.path for grid in grids]
            files = [grid.path for grid in select_grids(grids, Path(path), options).grids]
    for other in map(Path, [*_each(items), *others]):
        files.append(other)
        with suppress(InputError, OSError):
            files += [grid.path for grid in open_grids(other, options)] if other.is_dir() else []
    return files


def _headers_by_field(columns: Columns | None) -> dict[str, Sequence[str]]:
    return {
        field.lower().replace("-", "_").replace(" ", "_"): [headers] if isinstance(headers, str) else headers
        for field, headers in (columns or {}).items()
    }
