"""The `orders` command."""

import gc
from pathlib import Path

import click

from hybridjrp.cli import options
from hybridjrp.cli.handover import Handover, untold
from hybridjrp.cli.inputs import Source, instance_options
from hybridjrp.errors import InputError
from hybridjrp.messages import Fault, option
from hybridjrp.reporting import EXTENSIONS


@options.grouped_command(short_help="Say what to order now, on a plan's suppliers and rhythm.")
@click.argument("file")
@click.argument("plan")
@options.output_option(EXTENSIONS)
@options.delivery_option(
    "--csv-for",
    "system",
    type=click.Choice(["odoo", "erpnext"], case_sensitive=False),
    help="Give the CSV file the columns that this system imports.",
)
@options.delivery_option("--horizon", default="1w", metavar="DURATION", help="List the orders for this long.")
@options.delivery_option("--full", is_flag=True, help="Print all of a long list.")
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
    from hybridjrp.reporting.files import write

    start = Window.of(source.options["start"], horizon).start
    options.check_outputs(outputs, EXTENSIONS, [*source.paths(file), plan])
    if system and not any(path.suffix.lower() == ".csv" for path in outputs):
        text = "this needs a CSV file to write. Add -o orders.csv."
        raise InputError(Fault("option-does-not-apply", text, at=option("csv_for")))
    instance = source.read(file, quiet=quiet, solvable=False, needs_target=False)
    gc.freeze()  # a large instance is millions of objects, which every collection and the exit would walk again
    given = source.read_plan(plan, instance, quiet)
    due = orders_due(instance, given, start, horizon)

    def save(path: Path) -> None:
        write(instance, due, path, csv_for=system if path.suffix.lower() == ".csv" else None)

    def show() -> None:
        if as_json:
            click.echo(schedule_text(due), nl=False)
        else:
            from hybridjrp.cli.terminal.orders import print_orders

            print_orders(instance, untold(due, instance, given), full=full or handover.at_risk)

    handover = Handover.of(outputs, save, "orders")
    handover.finish(show, quiet=quiet)
