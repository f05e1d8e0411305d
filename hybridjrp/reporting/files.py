"""Write a report in the format that a file's extension names. Each format's libraries load only when it is used."""

from collections.abc import Collection
from datetime import date
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from hybridjrp.domain.instance import Instance
from hybridjrp.domain.plan import Plan
from hybridjrp.domain.result import Result
from hybridjrp.errors import InfeasibleError, InputError
from hybridjrp.operating.orders import MOST_LINES, Window
from hybridjrp.plumbing.atomic import replacing
from hybridjrp.reporting import EXTENSIONS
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
    result: "Result | Plan | Simulation",
    path: str | PathLike[str],
    *,
    start: date | str | None = None,
    horizon: str | None = None,
) -> None:
    """Save a result, or a plan of your own, as .json, .csv, .xlsx or .html; or a simulation, as any but .xlsx.

    `start` and `horizon` set the dates of the orders in the workbook and the page, and add them to the JSON.
    """
    window = Window.of(start, horizon) if start or horizon else None
    if isinstance(result, Plan):
        write_report(Report(instance, result, None, window), Path(path))
    elif isinstance(result, Result):
        write_report(Report(instance, result.plan, result, window), Path(path))
    else:
        from hybridjrp.reporting.simulation.files import write_simulation

        write_simulation(instance, result, Path(path))


def write_report(report: Report, path: Path) -> None:
    extension = path.suffix.lower()
    if extension not in EXTENSIONS:
        raise InputError(f"{path}: the extension picks the format. End the name in one of {', '.join(EXTENSIONS)}.")
    if extension == ".json":
        write_text(path, json_text(report))
    elif not report.evaluation.feasible:
        raise InfeasibleError(*report.evaluation.violations)
    elif extension == ".html":
        from hybridjrp.reporting.page import page_text

        write_text(path, page_text(report))
    else:
        from hybridjrp.reporting.advice_sheets import advice_sheets
        from hybridjrp.reporting.tables import order_lines, workbook_sheets
        from hybridjrp.writing.sheets import write_csv, write_workbook

        if extension == ".xlsx":
            write_workbook(path, workbook_sheets(report) + advice_sheets(report))
        else:
            sheet = order_lines(report)
            write_csv(path, sheet.header, sheet.rows)


def write_dated_orders(report: Report, path: Path) -> None:
    """The dated orders alone, as CSV, for a purchasing system to import."""
    from hybridjrp.reporting.tables import dated_order_lines
    from hybridjrp.writing.sheets import write_csv

    sheet = dated_order_lines(report)
    write_csv(path, sheet.header, sheet.rows)


def seconds_to_write(instance: Instance, paths: Collection[Path], window: Window | None) -> float:
    """What to keep back from a time limit for the summary and these files, if an item is ordered monthly."""
    items, seconds = len(instance.items), 0.0
    for extension in ("", *(path.suffix.lower() for path in paths)):
        if window:
            dated = min(items * window.days / 30, MOST_LINES)
        else:
            dated = min(6 * items, PREVIEW_LINES) if extension in (".xlsx", ".html") else 0
        to_start, an_item, a_dated_line = _SECONDS[extension]
        seconds += to_start + an_item * items + a_dated_line * dated
    if has_supplier_terms(instance) or any(path.suffix.lower() in (".xlsx", ".html") for path in paths):
        termed = instance.has_order_terms or has_supplier_terms(instance)
        seconds += _ADVICE * items + _RETIMING * min(items, _RETIMED) if termed else _PLAIN_ADVICE * items
    return seconds


def write_text(path: Path, text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", errors="replace")
