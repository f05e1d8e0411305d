"""The commands that make, check and export plans."""

import gc
import sys
import time
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import hybridjrp
from hybridjrp.cli import options
from hybridjrp.cli.delivery import Delivery, delivery_options
from hybridjrp.cli.handover import printer
from hybridjrp.cli.inputs import Source, instance_options
from hybridjrp.cli.rescue import save
from hybridjrp.cli.what_if import what_if_options
from hybridjrp.errors import InfeasibleError, InputError
from hybridjrp.plumbing import signals
from hybridjrp.solving.settings import ALGORITHMS, GOOD_ENOUGH, Settings

if TYPE_CHECKING:
    from hybridjrp.domain.instance import Instance

_START_AND_EXIT = 0.25  # seconds that the interpreter takes outside a command
_INSTANT = 1e-9  # the time limit that is left when reading has taken it all
_MODEL_EXTENSIONS = (".lp", ".mps")

_candidates_option = options.solver_option(
    "--candidates", type=int, metavar="N", help="Keep the MILP on a fixed grid of N candidate cycles."
)


def _solving_options(gap: float) -> options.Decorator:
    return options.combined(
        click.argument("file"),
        options.time_limit_option,
        options.gap_option(gap),
        click.option("--baseline", metavar="PLAN", help="Compare with your own plan, repaired if need be."),
        what_if_options,
        delivery_options,
        instance_options,
        options.solver_option(
            "--algo",
            type=click.Choice(ALGORITHMS),
            default="auto",
            help="auto runs the proof and the search (ide) together. The last three are the paper's, as printed.",
        ),
        options.solver_option(
            "--warm-start",
            default="auto",
            metavar="auto|none|PLAN",
            help="Start the search from the relaxation and the MILP, from nothing, or from a plan.",
        ),
        options.iterations_option,
        options.seed_option,
        options.threads_option,
        _candidates_option,
        options.evolution_options,
    )


@options.grouped_command(short_help="Plan what to buy from whom, and how often.")
@_solving_options(GOOD_ENOUGH)
def plan(**given: Any) -> None:
    """Plan what to buy from whom and how often, from a purchase history or a price list with demand.

    FILE is a workbook, a CSV table, a folder of CSV files or a JSON instance. Unless the data or an option says
    otherwise, each supplier gets a rhythm in whole weeks (or days, where weeks cost noticeably more), and slow items
    skip orders. It stops at the gap, or once nothing improves. Ctrl-C stops it early with the best plan so far.

    \b
    Examples:
      hybridjrp plan history.csv --holding-rate 20% --order-cost 50 -o report.html
      hybridjrp plan prices.xlsx --sales sales.csv -o plan.xlsx
      hybridjrp plan prices.xlsx --start 2027-01-04 --horizon 6m -o plan.xlsx
      hybridjrp plan prices.xlsx --baseline plan.xlsx --without Acme -o what-if.html
    """
    _solve("plan", **given)


@options.grouped_command(short_help="As plan, but with the paper's model, and on to a proof.")
@_solving_options(Settings.gap)
def solve(**given: Any) -> None:
    """Find a plan, and prove how far it can be from the best one.

    This is `plan` with the paper's defaults: the direct policy, any cycle, and no stop before a proof or the time
    limit. Ctrl-C stops early with the best plan so far.

    \b
    Examples:
      hybridjrp generate catalogue --items 100 --suppliers 10 -o catalogue.json
      hybridjrp solve catalogue.json
      hybridjrp solve catalogue.json --algo ide --time-limit 20 --json
      hybridjrp solve prices.xlsx --policy nested --cycles weeks -o report.html
    """
    _solve("solve", **given)


@options.grouped_command(short_help="Prove a lower bound on the cost of any plan.")
@click.argument("file")
@options.time_limit_option
@options.gap_option()
@options.threads_option
@_candidates_option
@delivery_options
@instance_options
def bound(**given: Any) -> None:
    """Prove the best lower bound within the time limit; on a small instance, the optimum and its plan.

    \b
    Examples:
      hybridjrp bound catalogue.json
      hybridjrp bound catalogue.json --candidates 12 --json
    """
    _solve("bound", **given)


def _solve(
    command: str, file: str, source: Source, delivery: Delivery, supposed: dict[str, Any] | None = None, **chosen: Any
) -> None:
    """Read the files, call the library's function of this name with the `chosen` options, and deliver its result."""
    started = time.monotonic() - _START_AND_EXIT
    from hybridjrp.cli.terminal.progress import status_line
    from hybridjrp.reporting.content import Report
    from hybridjrp.reporting.files import seconds_to_write

    plan_files = {name: chosen.pop(name) for name in ("baseline", "warm_start") if _names_a_plan(name, chosen)}
    settings: dict[str, Any] = {"algo": "bound"} | {name: chosen[name] for name in chosen.keys() - {"baseline"}}
    Settings(**settings)  # a bad option is reported before a large file is read
    window = delivery.prepare([*source.paths(file), *plan_files.values()], source.options["start"])
    instance = source.read(file, quiet=delivery.quiet, solvable=command != "plan")
    if command == "plan":
        chosen |= {name: source.options[name] for name in ("start", "cycles")}
        instance = _for_a_buyer(instance, file, source, chosen)
    chosen |= {name: source.read_plan(path, instance, delivery.quiet) for name, path in plan_files.items()}
    if supposed:
        if "keep_suppliers" in supposed:
            supposed["keep_suppliers"] = chosen["baseline"] or True
        instance = hybridjrp.what_if(instance, **supposed)
    gc.freeze()  # a large instance is millions of objects, which every collection and the exit would walk again
    with status_line(delivery.quiet) as progress:
        function = getattr(hybridjrp, command)
        spent = time.monotonic() - started + seconds_to_write(instance, delivery.paths, window)
        chosen["time_limit"] = max(_INSTANT, chosen["time_limit"] - spent)
        signals.hold()
        result = function(instance, **chosen, progress=progress, notice=printer(delivery.quiet))
        report = Report(instance, result.plan, result, window)
        handover = delivery.write(report)  # before the status line is cleared, which waits for the terminal
    delivery.finish(report, handover, bound_first=command == "bound")


def _names_a_plan(option: str, chosen: dict[str, Any]) -> bool:
    value = chosen.get(option)
    return value is not None and not (option == "warm_start" and value in ("auto", "none"))


def _for_a_buyer(instance: "Instance", file: str, source: Source, chosen: dict[str, Any]) -> "Instance":
    """Checked under the rules that `plan` will use. Only reading can say where in the file a fault is."""
    from hybridjrp.api import buyers_rules
    from hybridjrp.domain.instance import with_rules
    from hybridjrp.domain.validation import validate

    instance, whole_cycles = buyers_rules(instance, chosen["algo"], bool(chosen["cycles"] or chosen["candidates"]))
    rules = {"cycles": "weeks"} if whole_cycles else {}
    try:
        validate(with_rules(instance, **rules))
    except InputError:
        Source(source.options | rules | {"policy": instance.policy}).read(file, quiet=True)
        raise
    return instance


@options.grouped_command(short_help="Check and price a plan of your own.")
@click.argument("file")
@click.argument("plan")
@delivery_options
@instance_options
def evaluate(file: str, plan: str, source: Source, delivery: Delivery) -> None:
    """Check PLAN against the terms in FILE, and price it. A plan that breaks any gets them all listed, and exit 3.

    PLAN is a .json, .xlsx or .csv file as `plan` writes it, edited or not.

    \b
    Examples:
      hybridjrp evaluate prices.xlsx plan.xlsx
      hybridjrp evaluate prices.xlsx plan.xlsx --start 2027-01-04 --orders orders.csv
    """
    from hybridjrp.reporting.content import Report

    window = delivery.prepare([*source.paths(file), plan], source.options["start"])
    instance = source.read(file, quiet=delivery.quiet, solvable=False)
    report = Report(instance, source.read_plan(plan, instance, delivery.quiet), window=window)
    signals.hold()
    delivery.finish(report, delivery.write(report))
    if not report.evaluation.feasible:
        sys.exit(InfeasibleError.exit_status)


@options.grouped_command(short_help="Write the MILP for another solver.")
@click.argument("file")
@options.output_option(_MODEL_EXTENSIONS, required=True)
@_candidates_option
@options.quiet_option
@instance_options
def export(file: str, outputs: tuple[Path, ...], candidates: int | None, quiet: bool, source: Source) -> None:
    """Write the MILP, whose optimum is a lower bound on the cost of any plan, for another solver.

    \b
    Examples:
      hybridjrp export catalogue.json -o model.lp
      hybridjrp export catalogue.json --candidates 40 -o model.mps
    """
    settings = Settings(algo="bound", candidates=candidates)
    options.check_outputs(outputs, _MODEL_EXTENSIONS, source.paths(file))
    instance = source.read(file, quiet=quiet)
    from hybridjrp.solving.exact.export import write_milp

    tell = printer(quiet)
    for path in outputs:
        save(path, lambda target: write_milp(instance, target, settings.candidates, tell))
        tell(f"Wrote {path}")
