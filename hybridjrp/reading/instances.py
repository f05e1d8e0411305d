"""Instances from files."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from hybridjrp.domain.faults import Faults
from hybridjrp.domain.instance import Instance
from hybridjrp.errors import InputError
from hybridjrp.plumbing.garbage import collector_paused
from hybridjrp.reading.documents import json_draft
from hybridjrp.reading.draft import Draft, finish
from hybridjrp.reading.opening import open_grids, open_input
from hybridjrp.reading.options import FilePath, Notice, Options, unheard

Columns = Mapping[str, str | Sequence[str]]


def read(
    path: FilePath,
    *,
    items: FilePath | None = None,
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
) -> Instance:
    """Read and check an instance: JSON, a workbook, a folder of CSV files, or one flat table.

    `items` is a demand table to join to a price list, and `columns` maps fields to headers. `holding_rate`,
    `order_cost` and `line_cost` fill in what the data leaves out; `policy` and `cycles` replace what it says.
    The arguments from `sheet` to `exchange_rates` settle what a table leaves open, like the command-line options of
    the same names. `notice`, such as `print`, is told how the columns were read. With `solvable=False`, data that has
    no best cycle passes.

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
        notice=notice or unheard,
    )
    with collector_paused():
        faults = Faults()
        return finish(_draft(Path(path), options, faults), options, faults)


def _draft(file: Path, options: Options, faults: Faults) -> Draft:
    opened = open_input(file, options)
    if isinstance(opened, list):
        from hybridjrp.reading.tables.reader import tables_draft

        return tables_draft(opened, file, options, faults)
    for_tables = options.items, options.columns, options.sheet, options.demand_per, options.repeated_demand
    if any(for_tables) or options.exchange_rates:
        flags = "--items, --column, --sheet, --demand-per, --repeated-demand and --exchange-rate"
        raise InputError(f"{file}: this is JSON, and {flags} are for tables. `hybridjrp convert` makes tables of it.")
    return json_draft(opened, file, faults)


def input_files(path: FilePath, *, items: FilePath | None = None, columns: Columns | None = None) -> list[Path]:
    """The files that `read` takes data from. Other files in a folder, such as an earlier plan, are not among them."""
    files, options = [Path(path)], Options(columns=_headers_by_field(columns))
    with suppress(InputError, OSError):  # `read` reports it
        if files[0].is_dir():
            from hybridjrp.reading.tables.selection import select_grids

            grids = open_grids(files[0], options)
            files = [grid.path for grid in grids]
            files = [grid.path for grid in select_grids(grids, Path(path), options).values()]
    return files if items is None else [*files, Path(items)]


def _headers_by_field(columns: Columns | None) -> dict[str, Sequence[str]]:
    return {
        field.lower().replace("-", "_").replace(" ", "_"): [headers] if isinstance(headers, str) else headers
        for field, headers in (columns or {}).items()
    }
