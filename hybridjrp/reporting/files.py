"""Write what the library gives, in the format that a file's extension names. A format's libraries load on first use."""

from collections.abc import Collection
from datetime import date
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from hybridjrp.domain.instance import Instance
from hybridjrp.domain.plan import Plan
from hybridjrp.domain.result import SolverResult, own_start
from hybridjrp.errors import InfeasibleError, InputError
from hybridjrp.messages import Fault, option
from hybridjrp.operating.orders import MOST_LINES, Schedule, Window
from hybridjrp.plumbing.atomic import write_text
from hybridjrp.reporting import EXTENSIONS, SIMULATION_EXTENSIONS, unknown_format
from hybridjrp.reporting.content import PREVIEW_LINES, Report, has_supplier_terms
from hybridjrp.reporting.document import json_text

if TYPE_CHECKING:
    from hybridjrp.simulating.outcome import Simulation

# Rough seconds to write a format: to start, for each item, and for each dated line. "" is the summary.
_SECONDS = {
    "": (0.1, 6e-5, 2.5e-5),
    ".json": (0.0, 2e-5, 2e-5),
    ".csv": (0.05, 6e-5, 2e-5),
    ".xlsx": (0.15, 4e-4, 1.5e-4),
    ".html": (0.15, 1e-4, 5e-5),
}
# And for the reasons and the negotiation, which all formats share: for each item, without terms and with them, and
# for each of the first items, whose orders are tried on other timings.
_PLAIN_ADVICE, _ADVICE, _RETIMING, _RETIMED = 1e-4, 4.5e-4, 6e-4, 4000


def write(
    instance: Instance,
    result: "SolverResult | Plan | Schedule | Simulation",
    path: str | PathLike[str],
    *,
    start: date | str | None = None,
    horizon: str | None = None,
    csv_for: str | None = None,
) -> None:
    """Save a result, a plan of your own or orders as .json, .csv, .xlsx or .html; or a simulation, as any but .xlsx.

    For a result or a plan, `start` and `horizon` set the dates of the orders in the workbook and the page, and add them
    to the JSON. For orders, `csv_for` gives a CSV file the columns that "odoo" or "erpnext" imports.
    """
    path = Path(path)
    if csv_for and not (isinstance(result, Schedule) and path.suffix.lower() == ".csv"):
        raise InputError(Fault("option-does-not-apply", "this is for orders in a .csv file.", at=option("csv_for")))
    window = Window.of(start or own_start(result), horizon) if start or horizon else None
    if isinstance(result, Plan):
        write_report(Report(instance, result, None, window), path)
    elif isinstance(result, SolverResult):
        write_report(Report(instance, result.plan, result, window), path)
    elif isinstance(result, Schedule):
        from hybridjrp.reporting.weekly.files import write_orders

        if window:
            raise InputError(Fault("option-does-not-apply", "these orders have their dates. Give no start or horizon."))
        write_orders(instance, result, path, _format_of(path, EXTENSIONS), csv_for)
    else:
        from hybridjrp.reporting.simulation.files import write_simulation

        write_simulation(instance, result, path, _format_of(path, SIMULATION_EXTENSIONS))


def _format_of(path: Path, extensions: Collection[str]) -> str:
    if path.suffix.lower() not in extensions:
        raise InputError(unknown_format(path, extensions))
    return path.suffix.lower()


def write_report(report: Report, path: Path) -> None:
    extension = _format_of(path, EXTENSIONS)
    if extension == ".json":
        write_text(path, json_text(report))
    elif not report.evaluation.feasible:
        raise InfeasibleError(*report.evaluation.violations)
    elif extension == ".html":
        from hybridjrp.reporting.page import page_text

        write_text(path, page_text(report))
    else:
        from hybridjrp.reporting.tables import order_lines, workbook_sheets
        from hybridjrp.writing.sheets import write_csv, write_workbook

        if extension == ".xlsx":
            write_workbook(path, workbook_sheets(report))
        else:
            sheet = order_lines(report)
            write_csv(path, sheet.header, sheet.rows)


def seconds_to_write(instance: Instance, paths: Collection[Path], window: Window | None) -> float:
    """What to keep back from a time limit for the summary and these files, if an item is ordered monthly."""
    items, seconds = len(instance.items), 0.0
    for extension in ("", *(path.suffix.lower() for path in paths)):
        dated = 0.0
        if window:
            dated = min(items * window.days / 30, MOST_LINES)
        elif extension in (".xlsx", ".html"):
            dated = min(6 * items, PREVIEW_LINES)
        to_start, an_item, a_dated_line = _SECONDS[extension]
        seconds += to_start + an_item * items + a_dated_line * dated
    if has_supplier_terms(instance) or any(path.suffix.lower() in (".xlsx", ".html") for path in paths):
        termed = instance.has_order_terms or has_supplier_terms(instance)
        seconds += _ADVICE * items + _RETIMING * min(items, _RETIMED) if termed else _PLAIN_ADVICE * items
    return seconds
