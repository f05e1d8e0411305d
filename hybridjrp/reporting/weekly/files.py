"""Write the orders in the format that a file's extension names."""

from pathlib import Path

from hybridjrp.domain.grouping import grouped
from hybridjrp.domain.instance import Instance
from hybridjrp.domain.text import printable
from hybridjrp.errors import InputError
from hybridjrp.messages import Fault, option, worded
from hybridjrp.operating.orders import Schedule
from hybridjrp.plumbing.atomic import write_text
from hybridjrp.reporting.document import schedule_text
from hybridjrp.reporting.weekly.sheets import LAYOUTS, dated_lines, reference
from hybridjrp.reporting.weekly.wording import Wording
from hybridjrp.writing.sheets import Sheet, write_csv, write_workbook


def write_orders(instance: Instance, schedule: Schedule, path: Path, extension: str, system: str | None) -> None:
    """`system` names the purchasing system that a CSV file is for."""
    if system not in LAYOUTS:
        text = f"{system!r} is not one of {', '.join(filter(None, LAYOUTS))}."
        raise InputError(Fault("bad-option", text, at=option("csv_for")))
    if extension == ".json":
        write_text(path, schedule_text(schedule))
    elif extension == ".html":
        write_text(path, _page(Wording(instance, schedule)))
    elif extension == ".csv":
        sheet = LAYOUTS[system](instance, schedule)
        write_csv(path, sheet.header, sheet.rows)
    else:
        remarks = [(title, each) for title, sentences in Wording(instance, schedule).exceptions() for each in sentences]
        remarks += [("Notice", printable(worded(notice))) for notice in schedule.notices]
        first = [Sheet("Exceptions", ("kind", "note"), remarks)] if remarks else []
        write_workbook(path, [*first, dated_lines(instance, schedule)])


def _page(words: Wording) -> str:
    """A sheet for the buyer, and then one for each supplier, which holds nothing that it should not read."""
    from hybridjrp.reporting.templating import render

    numbered = [(reference(order, number), order) for number, order in enumerate(words.schedule.orders, 1)]
    by_supplier = grouped(numbered, lambda pair: pair[1].supplier)
    return render("orders.html", words=words, numbered=numbered, by_supplier=by_supplier)
