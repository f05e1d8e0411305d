"""Write the orders in the format that a file's extension names."""

from collections import defaultdict
from pathlib import Path

from hybridjrp.domain import text
from hybridjrp.reporting.document import schedule_text
from hybridjrp.reporting.files import write_text
from hybridjrp.reporting.weekly import wording
from hybridjrp.reporting.weekly.sheets import LAYOUTS, dated_lines, reference
from hybridjrp.reporting.weekly.wording import Wording
from hybridjrp.writing.sheets import Sheet, write_csv, write_workbook


def write_orders(words: Wording, path: Path, system: str | None = None) -> None:
    """`system` names the purchasing system that a CSV file is for."""
    instance, schedule, extension = words.instance, words.schedule, path.suffix.lower()
    if extension == ".json":
        write_text(path, schedule_text(schedule))
    elif extension == ".html":
        write_text(path, _page(words))
    elif extension == ".csv":
        sheet = LAYOUTS[system](instance, schedule)
        write_csv(path, sheet.header, sheet.rows)
    else:
        remarks = [(title, sentence) for title, sentences in words.exceptions() for sentence in sentences]
        remarks += [("Notice", notice) for notice in words.notices()]
        first = [Sheet("Exceptions", ("kind", "note"), remarks)] if remarks else []
        write_workbook(path, [*first, dated_lines(instance, schedule)])


def _page(words: Wording) -> str:
    """A sheet for the buyer, and then one for each supplier, which holds nothing that it should not read."""
    from jinja2 import Environment, PackageLoader, StrictUndefined

    templates = Environment(
        loader=PackageLoader("hybridjrp.reporting.weekly"), autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    templates.filters.update(money=text.money, price=text.price, counted=text.counted, printable=text.printable)
    templates.filters.update(day=wording.day, units=wording.units, goods=wording.goods, total=wording.total)
    numbered = [(reference(order, number), order) for number, order in enumerate(words.schedule.orders, 1)]
    by_supplier = defaultdict(list)
    for number, order in numbered:
        by_supplier[order.supplier].append((number, order))
    return templates.get_template("orders.html").render(words=words, numbered=numbered, by_supplier=by_supplier)
