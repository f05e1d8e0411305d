"""Whatever the headers and cells, a table is read or refused by name. Nothing else may be raised."""

import random

import pytest
from spreadsheets import COSTS, text_file

from hybridjrp import InputError, read

LAYOUTS = [
    {"Item": "a b", "Supplier": "S T", "Price": "2 3 0", "Demand": "9"},
    {"Item": "a b", "Demand": "9", "Acme Price": "2 3", "Borel Price": "2 -"},
    {"Item": "a b", "Supplier": "S", "Price": "2", "Price 100+": "1", "Jan": "3", "Feb": "4"},
    {"Order Date": "2025-01-15 2025-06-15 2024-02-29", "Item": "a b", "Supplier": "S T", "Qty": "5 -2", "Price": "2 3"},
]
OTHERS = {
    "UOM": "kg t Case each 100g dozen",
    "Pack Size": "12 25kg 0",
    "Price Unit": "100 kg",
    "MOQ (cases)": "2",
    "Demand Unit": "kg box pcs",
    "Status": "active cancelled 3 return",
    "Valid To": "2020-01-01 01/02/2030",
    "Valid From": "2020-01-01 2021-01-01",
    "Received Date": "2025-07-01",
    "Line Total": "10",
    "Discount": "5 10+5",
    "Lead Time": "3 2w",
    "Currency": "EUR",
    "PO": "1 2",
    "On Hand (kg)": "4",
    "Holding Rate": "0.1 0.3",
}
ODD = ["", "", "x", "-1", "0", "1,234", "1e999", "Total", "9999-12-31", "0001-01-01", "²", "5%", "free"]
OPTIONS = [{"supplier": "U"}, {"demand_unit": "pack"}, {"price_unit": "kg"}, {"repeated_demand": "sum"}]
OPTIONS += [{"demand_per": "month"}, {"demand_window": "1d"}, {"demand_window": "9999y"}, {}, {}, {}]


def any_table(draw, layout):
    columns = layout | dict(draw.sample(sorted(OTHERS.items()), draw.randrange(4)))
    columns = {header: cells.split() for header, cells in columns.items() if draw.random() > 0.03}
    rows = [[draw.choice(ODD if draw.random() < 0.04 else cells) for cells in columns.values()] for _ in range(4)]
    return "\n".join(map(";".join, [columns, *rows[: draw.randint(1, 4)]]))


@pytest.mark.parametrize("seed", range(4))
def test_any_table_is_read_or_refused_by_name(tmp_path, seed):
    draw, were_read = random.Random(seed), 0
    beside = {"prices": LAYOUTS[0], "sales": draw.choice(LAYOUTS[2:]), "items": {"Item": "a b", "Demand": "9"}}
    for _ in range(150):
        options = COSTS | draw.choice(OPTIONS)
        for name in draw.sample(sorted(beside), draw.choice([0, 0, 1, 2])):
            options[name] = text_file(tmp_path, any_table(draw, beside[name]), f"{name}.csv")
        try:
            were_read += bool(
                read(text_file(tmp_path, any_table(draw, draw.choice(LAYOUTS)), "t.csv"), **options).items
            )
        except InputError as error:
            assert all(".csv" in fault or fault.startswith("...") for fault in error.faults)
    assert were_read > 20
