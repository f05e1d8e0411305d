"""Small input files, written without the product's own writers."""

import openpyxl
import pytest

from hybridjrp import InputError, Instance, Item, Offer, Supplier, read
from hybridjrp.cli.flags import in_flags

HEADER = ["item", "supplier", "price", "demand", "holding_cost", "order_cost"]
ROWS = [
    ["007", "Müller", 2.5, 12000, 0.5, 10],
    ["007", "Acme", 1234.5, 12000, 0.5, 20],
    ["glue", "Acme", 9, 90, 2, 20],
]
CLEAN = Instance(
    items=(Item("007", 12000, 0.5), Item("glue", 90, 2)),
    suppliers=(Supplier("Müller", 10), Supplier("Acme", 20)),
    offers=(Offer("007", "Müller", 2.5), Offer("007", "Acme", 1234.5), Offer("glue", "Acme", 9)),
)
COSTS = {"holding_rate": 0.2, "order_cost": 10}


def text_file(folder, text, name="prices.csv", encoding="utf-8"):
    (folder / name).write_bytes(text.encode(encoding))
    return folder / name


def workbook(folder, sheets, change=None, name="prices.xlsx"):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    if change:
        change(book.worksheets[0])
    book.save(folder / name)
    return folder / name


def faults(path, **options):
    """As the command line words them."""
    with pytest.raises(InputError) as caught:
        read(path, **options)
    return tuple(map(in_flags, caught.value.faults))


def has(fault, *parts):
    return all(part in fault for part in parts)


def reading(folder, text, **options):
    """The instance in one table, with the usual costs."""
    return read(text_file(folder, text), **COSTS, **options)


def refusal(folder, text, **options):
    return " ".join(faults(text_file(folder, text), **COSTS, **options))


def demands(instance):
    return {item.id: pytest.approx(item.demand) for item in instance.items}


def offered(instance, *fields):
    """Each offer's item, supplier and price, and any other fields, whatever the order of the rows."""
    return {
        (each.item, each.supplier, round(each.price, 9), *(getattr(each, field) for field in fields))
        for each in instance.offers
    }


def noticed(path, **options):
    """The instance, and all that was said on reading it."""
    notices = []
    return read(path, **COSTS | options, notice=notices.append), "\n".join(map(in_flags, notices))
