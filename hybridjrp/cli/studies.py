"""The commands for researchers: generate, gap, sweep and paper."""

import functools
import re
from collections.abc import Callable, Iterable
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from hybridjrp.cli import options
from hybridjrp.cli.handover import Handover, printer
from hybridjrp.cli.inputs import Source, instance_options
from hybridjrp.cli.rescue import save
from hybridjrp.solving.settings import ALGORITHMS, Settings

if TYPE_CHECKING:
    from hybridjrp.studies.tables import Study

PICTURES = (".png", ".svg")
TEXTS = (".csv", ".json", ".md")
FORMATS = (*TEXTS, *PICTURES)

_study_options = options.combined(
    click.option("--time-limit", default=Settings.time_limit, metavar="SECONDS", help="For each run."),
    options.iterations_option,
    options.seed_option,
    options.evolution_options,
    click.option("--workers", type=click.IntRange(1), metavar="N", help="Runs at a time.  [default: one a core]"),
    click.option("--scheduler", metavar="ADDRESS", help="Send the runs to this Dask cluster."),
    click.option(
        "--journal",
        type=options.PATH,
        metavar="FILE.jsonl",
        help="Keep each finished run here, and skip those it has.  [default: in the cache, until the study ends]",
    ),
    click.option("--json", "style", flag_value="json", help="Print JSON."),
    click.option("--csv", "style", flag_value="csv", help="Print CSV."),
    click.option("--markdown", "style", flag_value="md", help="Print Markdown."),
    options.output_option(FORMATS),
    options.quiet_option,
)


def study_command(function: Callable[..., "Study"]) -> Callable[..., None]:
    """Add the options of every study, and print and write what it finds.

    The function gets `settings` and `runner`, and `guard`, to call with its input files before it runs anything.
    """

    @functools.wraps(function)
    def command(outputs: tuple[Path, ...], style: str | None, **given: Any) -> None:
        from hybridjrp.studies.runner import StudyRunner

        settings = Settings(**{each.name: given.pop(each.name) for each in fields(Settings) if each.name in given})
        chosen = {name: given.pop(name) for name in ("workers", "scheduler", "journal", "quiet")}
        runner = StudyRunner(**chosen, notice=printer(chosen["quiet"]))

        def guard(inputs: Iterable[Path], formats: tuple[str, ...] = FORMATS) -> None:
            options.check_outputs(outputs, formats, inputs)
            options.check_outputs(filter(None, [runner.journal]), (".jsonl",), inputs)

        study = function(settings=settings, runner=runner, guard=guard, **given)
        spare = outputs[0].with_suffix(".json") if outputs else Path(f"{study.kind}.json")
        handover = Handover(spare, study.write)
        if study.rows:
            for path in sorted(outputs, key=lambda path: path.suffix.lower() in PICTURES):
                handover.write(path, study.write, whole=path.suffix.lower() in (".json", ".csv"))
        handover.faults += runner.faults
        handover.keep_spare()
        handover.finish(
            lambda: click.echo(study.text(style or "text"), nl=False), quiet=True, interrupted=not study.complete
        )

    return _study_options(command)


def _numbers(ctx: click.Context, param: click.Parameter, text: str | None) -> list[float]:
    if text is None:
        return []
    try:
        return [float(re.sub("%$", "e-2", word.strip())) for word in text.split(",")]
    except ValueError:
        raise click.BadParameter(f"{text!r} is not a list of numbers, such as 0.5,1,2.") from None


@click.command()
@click.argument("kind", type=click.Choice(["paper", "catalogue", "freight", "tight"]))
@click.option("--items", default=100, metavar="N", help="Number of items.")
@click.option("--suppliers", default=10, metavar="K", help="Number of suppliers.")
@click.option(
    "--conflicts", default=0, show_default=False, metavar="N", help="Number of pairs with a penalty or a ban."
)
@click.option("--terms", is_flag=True, help="Add minimums, packs, price breaks and the like, on a weekly calendar.")
@click.option("--order-terms", is_flag=True, help="Add minimum order values, free freight, trucks and annual fees.")
@click.option("--uncertain", is_flag=True, help="Add uncertain demand and lead times, and a service level of 95%.")
@click.option("--order-cost", type=float, metavar="AMOUNT", help="One order cost for all suppliers.")
@options.seed_option
@options.output_option((".json", ".xlsx"))
def generate(outputs: tuple[Path, ...], **recipe: Any) -> None:
    """Make a seeded instance. Without -o, print it as JSON.

    \b
    paper      the paper's section 4.2: every supplier offers everything
    catalogue  long-tailed demand, and 2 to 5 offers an item
    freight    dear orders and close prices
    tight      each supplier covers only 10% to 30% of an item

    \b
    Examples:
      hybridjrp generate catalogue --items 1000 --suppliers 50 -o large.json
      hybridjrp generate freight --terms --conflicts 20 --seed 3 -o terms.xlsx
      hybridjrp generate catalogue --order-terms --uncertain -o realistic.json
    """
    from hybridjrp.studies.generate import generate
    from hybridjrp.writing.instances import instance_json, write_instance

    options.check_outputs(outputs, (".json", ".xlsx"))
    instance = generate(**recipe)
    for path in outputs:
        save(path, functools.partial(write_instance, instance))
    if not outputs:
        click.echo(instance_json(instance).rstrip())


@options.grouped_command()
@click.argument("files", nargs=-1, required=True, metavar="FILE...")
@click.option("--algo", "algos", type=click.Choice(ALGORITHMS), multiple=True, default=["ide"], help="Repeats.")
@click.option("--runs", type=click.IntRange(1), default=10, help="Seeds for each algorithm.")
@options.solver_option(
    "--warm-start",
    type=click.Choice(["none", "auto"]),
    default="none",
    help="With auto, ide may start from the MILP or its relaxation.",
)
@click.option("--bound-time-limit", type=float, metavar="SECONDS", help="For the reference.  [default: --time-limit]")
@click.option("--best-known", type=options.PATH, metavar="FILE", help="Take references from this table.")
@study_command
@instance_options
def gap(
    source: Source, files: tuple[str, ...], runs: int, best_known: Path | None, guard: Any, **study: Any
) -> "Study":
    """Measure algorithms against the proven optimum, or else a bound.

    A .png or .svg output shows the convergence curves.

    \b
    Examples:
      hybridjrp gap catalogue.json --algo ide-paper --algo de --algo sa --runs 30 -o curves.png
      hybridjrp gap catalogue.json --time-limit 10 --best-known best-known.csv
    """
    from hybridjrp.studies.best_known import read
    from hybridjrp.studies.gap import compare
    from hybridjrp.studies.runs import Case

    guard([*(path for file in files for path in source.paths(file)), *filter(None, [best_known])])
    known = read(best_known) if best_known else None
    cases = [Case(file, source.read(file, quiet=study["runner"].quiet)) for file in files]
    return compare(cases, seeds=runs, known=known, **study)


@options.grouped_command()
@click.argument("file")
@click.option(
    "--vary",
    type=click.Choice(["order-cost", "holding-cost", "demand", "prices", "suppliers", "service-level", "fill-rate"]),
    metavar="WHAT",
    default="order-cost",
    help="order-cost, holding-cost, demand, prices, suppliers (their number), service-level or fill-rate.",
)
@click.option("--of", metavar="SUPPLIER", help="Whose prices to vary.")
@click.option("--factors", metavar="LIST", callback=_numbers, help="Multiply costs, demand or prices by these.")
@click.option("--values", metavar="LIST", callback=_numbers, help="Order costs, numbers of suppliers, or targets.")
@options.solver_option("--algo", type=click.Choice(ALGORITHMS), default="auto", help="The algorithm.")
@options.gap_option()
@study_command
@instance_options
def sweep(source: Source, file: str, guard: Any, **study: Any) -> "Study":
    """Solve across values of a parameter, and mark where the plan changes.

    With neither --factors nor --values, it takes a usual range.

    \b
    Examples:
      hybridjrp sweep catalogue.json --vary order-cost --values 0,10,50,200,1000 -o sweep.png
      hybridjrp sweep catalogue.json --vary demand --factors 0.5,1,1.5 --policy nested
      hybridjrp sweep catalogue.json --vary suppliers --values 10,9,8,7 -o suppliers.png
      hybridjrp sweep prices.xlsx --vary prices --of Acme --factors 0.9,0.95,1
      hybridjrp sweep prices.xlsx --vary service-level --values 90%,95%,99% -o service.png
    """
    from hybridjrp.studies.runs import Case
    from hybridjrp.studies.sweep import sweep

    guard(source.paths(file))
    return sweep(Case(file, source.read(file, quiet=study["runner"].quiet)), **study)


@click.command()
@click.option(
    "--table",
    "tables",
    type=click.Choice(["2", "5", "7"]),
    multiple=True,
    default=["2", "5", "7"],
    show_default=False,
    help="Only this table; 2 brings table 3 and figure 2. Repeats.",
)
@click.option("--runs", type=click.IntRange(1), help="Seeds for each algorithm.  [default: 30, and 100 in table 5]")
@study_command
def paper(tables: tuple[str, ...], runs: int | None, guard: Any, **study: Any) -> "Study":
    """Repeat the paper's experiments beside the proven optima.

    Prints tables 2, 3, 5 and 7. A .png or .svg output is figure 2.

    \b
    Examples:
      hybridjrp paper -o tables.md -o figure-2.png
      hybridjrp paper --table 7 --runs 5
    """
    from hybridjrp.studies.paper import repeat

    formats = FORMATS if "2" in tables else TEXTS
    guard([], formats)
    return repeat(tables, runs, **study)
