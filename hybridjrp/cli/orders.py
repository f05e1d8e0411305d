"""The `orders` command."""

import gc
from functools import partial
from pathlib import Path

import click

from hybridjrp.cli import options
from hybridjrp.cli.handover import Handover
from hybridjrp.cli.help import GroupedCommand, GroupedOption
from hybridjrp.cli.inputs import Source, instance_options
from hybridjrp.errors import InputError
from hybridjrp.plumbing import signals
from hybridjrp.reporting import EXTENSIONS


@click.command(cls=GroupedCommand, short_help="Say what to order now, on a plan's suppliers and rhythm.")
@click.argument("file")
@click.argument("plan")
@options.output_option(EXTENSIONS)
@click.option(
    "--csv-for",
    "system",
    type=click.Choice(["odoo", "erpnext"], case_sensitive=False),
    cls=GroupedOption,
    group="Dates and output",
    help="Give the CSV file the columns that this system imports.",
)
@click.option("--horizon", default="1w", show_default=True, metavar="DURATION", help="List the orders for this long.")
@click.option("--full", is_flag=True, help="Print all of a long list.")
@options.json_option
@options.quiet_option
@instance_options
def orders(
    file: str,
    plan: str,
    source: Source,
    outputs: tuple[Path, ...],
    system: str | None,
    horizon: str,
    full: bool,
    as_json: bool,
    quiet: bool,
) -> None:
    """Say what to order now, from the stock, open orders, demand and prices in FILE, on PLAN's suppliers and rhythm.

    PLAN is a .json, .xlsx or .csv file as `plan` writes it. First come the exceptions: what will run out, what is
    late, and whether planning again would pay. An .html output holds a purchase order for each supplier. The orders
    begin today, or on Monday if this is a weekend.

    \b
    Examples:
      hybridjrp orders prices.xlsx plan.xlsx -o orders.html
      hybridjrp orders prices.xlsx plan.xlsx --stock stock.csv --open-orders open.csv
      hybridjrp orders prices.xlsx plan.xlsx --csv-for odoo -o import.csv
    """
    from hybridjrp.operating.due import orders_due
    from hybridjrp.operating.orders import Window
    from hybridjrp.reporting.document import schedule_text
    from hybridjrp.reporting.weekly.files import write_orders
    from hybridjrp.reporting.weekly.wording import Wording

    start = Window.of(source.options["start"], horizon).start
    options.check_outputs(outputs, EXTENSIONS, [*source.paths(file), plan])
    if system and not any(path.suffix.lower() == ".csv" for path in outputs):
        raise InputError(f"--csv-for {system} needs a CSV file to write. Add -o orders.csv.")
    instance = source.read(file, quiet=quiet, solvable=False, needs_target=False)
    gc.freeze()  # a large instance is millions of objects, which every collection and the exit would walk again
    words = Wording(instance, orders_due(instance, source.read_plan(plan, instance, quiet), start, horizon))

    def show() -> None:
        if as_json:
            click.echo(schedule_text(words.schedule), nl=False)
        else:
            from hybridjrp.reporting.weekly.terminal import print_orders

            print_orders(words, full=full or handover.at_risk)

    signals.hold()
    spare = outputs[0].with_suffix(".json") if outputs else Path("orders.json")
    handover = Handover(spare, partial(write_orders, words))
    for path in dict.fromkeys(outputs):
        handover.write(path, partial(write_orders, words, system=system))
    handover.keep_spare()
    handover.finish(show, quiet=quiet)
