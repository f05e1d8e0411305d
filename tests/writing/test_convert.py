import csv
import datetime
import json
import random
from dataclasses import replace

import openpyxl
import pytest
from click.testing import CliRunner
from spreadsheets import CLEAN, text_file

from hybridjrp import Conflict, InputError, Instance, Item, Offer, Supplier, read
from hybridjrp.cli import main
from hybridjrp.writing.instances import write_instance
from hybridjrp.writing.sheets import Sheet, write_csv, write_workbook

TEXTS = ["=1+1", "'=x", "+1", "-", "@a", "007", "7", "1.0", "Total", "a,b;c", 'say "hi"', "two\nlines", "螺栓", "n/a"]
TEXTS += ["<r>x</r>", "<script>", "[bold]", "\x1b[31mred", "_x0041_", "1,234", "TRUE", "'tis"]


def run(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)))


def awkward_instance(seed):
    rng = random.Random(seed)

    def number():
        return rng.choice([rng.random(), rng.random() * 1e9, rng.random() * 1e-9, 1.234, 12.0])

    def maybe(value):
        return rng.choice([None, value])

    items = [
        Item(name, number(), maybe(number()), maybe("1.5m"), maybe(rng.random()), maybe(0.0), maybe(rng.choice(TEXTS)))
        for name in rng.sample(TEXTS, 8)
    ]
    suppliers = [Supplier(name, number(), maybe(rng.choice(TEXTS))) for name in rng.sample(TEXTS, 3)]
    offers = [
        Offer(item.id, supplier.id, number(), rng.choice([0, 5]), *(maybe(number()) for _ in range(4)), maybe("10d"))
        for item in items
        for supplier in suppliers
    ]
    conflicts = (Conflict(items[0].id, items[1].id, 0.0), Conflict(items[2].id, items[1].id, forbidden=True))
    cycles = rng.choice([None, "weeks", ("1w", "1.5m")])
    return Instance(tuple(items), tuple(suppliers), tuple(offers), conflicts, 0.2, "nested", cycles, rng.choice(TEXTS))


@pytest.mark.parametrize("seed", range(15))
@pytest.mark.parametrize("name", ["out.json", "out.xlsx", "out.csv", "out"])
def test_every_form_holds_an_instance_exactly(tmp_path, name, seed):
    instance = awkward_instance(seed)
    instance = replace(instance, conflicts=()) if name == "out.csv" else instance
    write_instance(instance, tmp_path / name)
    assert read(tmp_path / name) == instance
    assert [path.name for path in tmp_path.iterdir()] == [name]


@pytest.mark.parametrize(
    "instance",
    [awkward_instance(0), replace(CLEAN, items=(*CLEAN.items, Item("GLUE", 0)))],
    ids=["conflicts", "ids that differ by case"],
)
def test_a_flat_table_that_would_lose_something_is_refused(tmp_path, instance):
    path = text_file(tmp_path, "as it was")
    with pytest.raises(InputError, match=r"\.json"):
        write_instance(instance, path)
    assert path.read_text() == "as it was"
    assert list(tmp_path.iterdir()) == [path]


def test_old_conflicts_do_not_survive_in_a_folder(tmp_path):
    write_instance(awkward_instance(0), tmp_path)
    write_instance(CLEAN, tmp_path)
    assert read(tmp_path) == CLEAN


def test_text_stays_text_and_numbers_and_dates_are_real(tmp_path):
    row = ["=1+1", -2.5, datetime.date(2026, 3, 1)]
    write_workbook(tmp_path / "a.xlsx", [Sheet("Lines", ["name", "value", "date"], [row], {"value": "0.00"})])
    sheet = openpyxl.load_workbook(tmp_path / "a.xlsx")["Lines"]
    assert [cell.data_type for cell in sheet[2]] == ["s", "n", "d"]
    assert (sheet.freeze_panes, sheet["B2"].number_format) == ("A2", "0.00")
    write_csv(tmp_path / "a.csv", ["name", "value", "date"], [row])
    assert list(csv.reader((tmp_path / "a.csv").read_text().splitlines()))[1] == ["'=1+1", "-2.5", "2026-03-01"]


@pytest.mark.parametrize("name", ["start.xlsx", "start"])
def test_the_template_reads_and_is_not_overwritten(tmp_path, name):
    assert run("template", tmp_path / name).exit_code == 0
    instance = read(tmp_path / name)
    assert (len(instance.items), instance.policy_is_set, instance.cycles) == (5, False, None)
    assert "--force" in run("template", tmp_path / name).stderr


def test_the_template_explains_every_column(tmp_path):
    run("template", "-o", tmp_path / "start.xlsx")
    sheets = {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(tmp_path / "start.xlsx")}
    explained = {row[:2] for row in sheets.pop("guide")[1:]}
    settings = {("settings", row[0]) for row in sheets.pop("settings")[1:]}
    assert explained == settings | {(name, column) for name, rows in sheets.items() for column in rows[0]}


def test_convert_applies_the_options_and_says_what_it_read(tmp_path):
    prices = text_file(tmp_path, "SKU,Vendor,Net EUR\na,S,2")
    demand = text_file(tmp_path, "SKU,Usage\na,10", "demand.csv")
    options = ["--items", demand, "--column", "price=Net EUR", "--demand-per", "month", "--holding-rate", "20%"]
    done = run("convert", prices, *options, "--order-cost", "7,5", "--cycles", "1w, 2w")
    assert json.loads(done.stdout) == {
        "format": "hybridjrp-instance/1",
        "cycles": ["1w", "2w"],
        "holding_rate": 0.2,
        "items": [{"id": "a", "demand": 120}],
        "suppliers": [{"id": "S", "order_cost": 7.5}],
        "offers": [{"item": "a", "supplier": "S", "price": 2}],
    }
    assert "'Net EUR' as price" in done.stderr


def test_convert_overwrites_no_input(tmp_path):
    write_instance(CLEAN, tmp_path)
    for target in (tmp_path, tmp_path / "offers.csv"):
        done = run("convert", tmp_path, target)
        assert (done.exit_code, "overwrite the input" in done.stderr) == (2, True)
