"""The `simulate` command."""

import os
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import click

from hybridjrp.cli import options
from hybridjrp.cli.handover import Handover, printer, untold
from hybridjrp.cli.inputs import Source, instance_options
from hybridjrp.reporting import SIMULATION_EXTENSIONS

if TYPE_CHECKING:
    from hybridjrp.domain.instance import Instance
    from hybridjrp.reading.sales import Sales

_FOR_SALES_TOO = ("columns", "leave_out", "encoding", "decimal", "date_order", "demand_window", "repeated_demand")


@options.grouped_command(short_help="Live through a plan, and see whether it keeps its promises.")
@click.argument("file")
@click.argument("plan")
@click.option("--replay", metavar="FILE", help="Live through these real sales, rather than random demand.")
@click.option("--horizon", default="1y", metavar="DURATION", help="Of a run. Of real sales, the last.")
@click.option("--runs", type=int, metavar="N", help="More runs give smaller errors.  [default: 10 to 500, by size]")
@click.option("--seed", default=0, metavar="N", help="Of the random numbers.")
@options.output_option(SIMULATION_EXTENSIONS)
@options.delivery_option("--full", is_flag=True, help="Print all items.")
@options.json_option
@options.quiet_option
@instance_options
def simulate(
    file: str,
    plan: str,
    replay: str | None,
    horizon: str,
    runs: int | None,
    seed: int,
    outputs: tuple[Path, ...],
    full: bool,
    as_json: bool,
    quiet: bool,
    source: Source,
) -> None:
    """Live through PLAN day by day, and set its service, stock, waste and cost beside what it promises.

    Give FILE the options that it had for `plan`. Demand and lead times are random, as the plan assumes. --replay takes
    real sales instead; it is a fair test if they are later than those of --sales, which the plan is made from.

    \b
    Examples:
      hybridjrp simulate prices.xlsx plan.json --fill-rate 98% -o result.html
      hybridjrp simulate prices.xlsx plan.json --sales 2025.csv --replay 2026.csv
    """
    from hybridjrp.cli.terminal.simulation import print_simulation
    from hybridjrp.reporting.files import write
    from hybridjrp.reporting.simulation.files import json_text
    from hybridjrp.simulating import runner

    runner.checked_days(horizon, runs, seed)
    options.check_outputs(outputs, SIMULATION_EXTENSIONS, [*source.paths(file), plan, *filter(None, [replay])])
    known = source.options["sales"]
    if known and not replay and file.lower().endswith(".json"):  # which has its demand, so they can only be to replay
        replay, known, source = known, None, replace(source, options=source.options | {"sales": None})
    instance = source.read(file, quiet=quiet, solvable=False)
    given = source.read_plan(plan, instance, quiet)
    sales = _sales(replay, instance, source, [file, known], quiet) if replay else None
    found = runner.simulate(instance, given, replay=sales, horizon=horizon, runs=runs, seed=seed)

    def show() -> None:
        if as_json:
            click.echo(json_text(found), nl=False)
        else:
            print_simulation(instance, untold(found, instance, given), full=full)

    handover = Handover.of(outputs, partial(write, instance, found), "simulation")
    if known and not replay:
        printer(quiet)(f"{known} gave the demand and its spread. To live through real sales, give --replay FILE.")
    handover.finish(show, quiet=quiet)


def _sales(path: str, instance: "Instance", source: Source, planned_from: list[str | None], quiet: bool) -> "Sales":
    from hybridjrp.reading.options import Options
    from hybridjrp.reading.sales import read_sales

    chosen = {name: source.options[name] for name in _FOR_SALES_TOO}
    sales = read_sales(path, instance, Options(**chosen, notice=printer(quiet)))
    is_same = any(os.path.realpath(path) == os.path.realpath(each) for each in planned_from if each)
    return replace(sales, gave_the_demand=True) if is_same else sales
