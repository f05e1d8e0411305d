"""The commands that make, check and export plans."""

import gc
import sys
import time
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from hybridjrp.cli import options
from hybridjrp.cli.delivery import Delivery, delivery_options
from hybridjrp.cli.inputs import Source, instance_options
from hybridjrp.cli.rescue import save
from hybridjrp.errors import InfeasibleError
from hybridjrp.plumbing import signals
from hybridjrp.solving.settings import ALGORITHMS, Settings

_START_AND_EXIT = 0.25  # seconds that the interpreter takes outside a command
_MODEL_EXTENSIONS = (".lp", ".mps")

_candidates_option = click.option(
    "--candidates", type=int, metavar="N", help="Keep the MILP on a fixed grid of N candidate cycles."
)


@click.command(short_help="Find a plan, and prove how close to the best it is.")
@click.argument("file")
@click.option(
    "--algo",
    type=click.Choice(ALGORITHMS),
    default="auto",
    show_default=True,
    help="auto runs the MILP (exact) and the search (ide) together. The last three are the paper's, as printed.",
)
@options.time_limit_option
@options.gap_option
@click.option("--baseline", metavar="PLAN", help="Compare with your own plan instead of the rule of thumb.")
@delivery_options
@instance_options
@click.option(
    "--warm-start",
    default="auto",
    show_default=True,
    metavar="auto|none|PLAN",
    help="Start the search from the MILP and its relaxation, from nothing, or from a plan.",
)
@options.iterations_option
@options.seed_option
@options.threads_option
@_candidates_option
@options.population_option
@options.mutation_option
@options.crossover_option
def solve(**given: Any) -> None:
    """Find a plan, and prove how far it can be from the best one.

    FILE is a workbook, a CSV table, a folder of CSV files or a JSON instance. Ctrl-C stops early with the best plan
    so far.

    \b
    Examples:
      hybridjrp solve instances/small.json
      hybridjrp solve instances/large.json --algo ide --time-limit 20
      hybridjrp solve prices.xlsx --policy nested --cycles weeks -o report.html
      hybridjrp solve prices.xlsx --start 2027-01-04 --horizon 6m -o plan.xlsx
    """
    _solve(**given)


@click.command(short_help="Prove a lower bound on the cost of any plan.")
@click.argument("file")
@options.time_limit_option
@options.gap_option
@options.threads_option
@_candidates_option
@delivery_options
@instance_options
def bound(**given: Any) -> None:
    """Prove the best lower bound within the time limit; on a small instance, the optimum and its plan.

    \b
    Examples:
      hybridjrp bound instances/small.json
      hybridjrp bound instances/small.json --candidates 12 --json
    """
    _solve(algo="bound", **given)


def _solve(
    file: str, source: Source, delivery: Delivery, baseline: str | None = None, warm_start: str = "auto", **chosen: Any
) -> None:
    started = time.monotonic() - _START_AND_EXIT
    from hybridjrp.reporting.content import Report
    from hybridjrp.reporting.files import seconds_to_write
    from hybridjrp.reporting.progress import listening

    start_file = None if warm_start in ("auto", "none") else warm_start
    settings = Settings(warm_start="none" if warm_start == "none" else "auto", **chosen)
    window = delivery.prepare([*source.paths(file), *filter(None, (start_file, baseline))])
    instance = source.read(file, quiet=delivery.quiet)
    if start_file is not None:
        settings = replace(settings, warm_start=source.read_plan(start_file, instance, delivery.quiet))
    own_plan = None if baseline is None else source.read_plan(baseline, instance, delivery.quiet)
    gc.freeze()  # a large instance is millions of objects, which every collection and the exit would walk again
    with listening(delivery.quiet) as listener:
        from hybridjrp.solving.solver import run

        spent = time.monotonic() - started + seconds_to_write(instance, delivery.paths, window)
        signals.hold()
        result = run(instance, settings, baseline=own_plan, listener=listener, spent=spent)
        report = Report(instance, result.plan, result, window)
        handover = delivery.write(report)  # before the status line is cleared, which waits for the terminal
    delivery.finish(report, handover, bound_first=settings.algo == "bound")


@click.command(short_help="Check and price a plan of your own.")
@click.argument("file")
@click.argument("plan")
@delivery_options
@instance_options
def evaluate(file: str, plan: str, source: Source, delivery: Delivery) -> None:
    """Check PLAN against the terms in FILE, and price it. A plan that breaks any gets them all listed, and exit 3.

    PLAN is a .json, .xlsx or .csv file as `solve` writes it, edited or not.

    \b
    Examples:
      hybridjrp evaluate prices.xlsx plan.xlsx
      hybridjrp evaluate prices.xlsx plan.xlsx --start 2027-01-04 --orders orders.csv
    """
    from hybridjrp.reporting.content import Report

    window = delivery.prepare([*source.paths(file), plan])
    instance = source.read(file, quiet=delivery.quiet, solvable=False)
    report = Report(instance, source.read_plan(plan, instance, delivery.quiet), window=window)
    signals.hold()
    delivery.finish(report, delivery.write(report))
    if not report.evaluation.feasible:
        sys.exit(InfeasibleError.exit_status)


@click.command(short_help="Write the MILP for another solver.")
@click.argument("file")
@options.output_option(_MODEL_EXTENSIONS, required=True)
@_candidates_option
@options.quiet_option
@instance_options
def export(file: str, outputs: tuple[Path, ...], candidates: int | None, quiet: bool, source: Source) -> None:
    """Write the MILP, whose optimum is a lower bound on the cost of any plan, for another solver.

    \b
    Examples:
      hybridjrp export instances/small.json -o model.lp
      hybridjrp export instances/small.json --candidates 40 -o model.mps
    """
    from hybridjrp.reporting.progress import Notices

    settings = Settings(algo="bound", candidates=candidates)
    options.check_outputs(outputs, _MODEL_EXTENSIONS, source.paths(file))
    instance = source.read(file, quiet=quiet)
    from hybridjrp.solving.exact.export import write_milp

    tell = Notices(quiet).notice
    for path in outputs:
        save(path, lambda target: write_milp(instance, target, settings.candidates, tell))
        tell(f"Wrote {path}")
