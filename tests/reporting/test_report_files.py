"""JSON, CSV and the workbook, read back with other libraries."""

import csv
import json
import re
from dataclasses import replace
from datetime import datetime

import openpyxl
import pytest
from shop import HOSTILE, INSTANCE, PLAN, RESULT, with_hostile_names

from hybridjrp import (
    Group,
    InfeasibleError,
    InputError,
    Instance,
    Item,
    Line,
    Offer,
    Plan,
    Supplier,
    evaluate,
    read_plan,
)
from hybridjrp.domain.result import Progress
from hybridjrp.reporting.files import write


def test_json(tmp_path):
    write(INSTANCE, RESULT, tmp_path / "r.json", start="2027-01-04", horizon="1m")
    document = json.loads((tmp_path / "r.json").read_text())
    expected = {"format": "hybridjrp-result/1", "status": "feasible", "cost": 2100, "lower_bound": 2098}
    expected |= {"price_floor": 1900, "gap": 2 / 2100, "controllable_gap": 0.01, "cycles": None}
    expected |= {"baseline": {"kind": "rule_of_thumb", "cost": 2350}, "stopped": "time_limit"}
    assert {key: document[key] for key in expected} == expected
    assert document["history"][1] == {"seconds": 1, "cost": 2100, "lower_bound": 2098, "iteration": 4}
    assert document["plan"]["groups"][0]["lines"][1] == (
        {"item": "glue", "supplier": "Acme", "annual_quantity": 50, "order_quantity": 30, "every": 3}
        | {"safety_stock": 0, "order_up_to": pytest.approx(40)}
    )
    (order,) = document["schedule"]["orders"]
    assert (order["date"], order["supplier"], order["value"]) == ("2027-01-04", "Acme", 651)
    assert order["lines"][1]["arrival"] == "2027-03-18"


def test_the_workbook_has_real_numbers_and_dates(tmp_path):
    write(INSTANCE, RESULT, tmp_path / "r.xlsx", start="2027-01-04", horizon="1m")
    book = openpyxl.load_workbook(tmp_path / "r.xlsx")
    rows = {sheet.title: list(sheet.values)[1:] for sheet in book}
    assert list(rows)[:4] == ["Summary", "Order lines", "Suppliers", "Dated orders"]
    assert rows["Summary"][0] == ("Annual cost", 2100, "Proven gap 1%")
    assert rows["Order lines"][0] == (1, "Acme", "007", "bolts", 73, 1, 120, 600, 2.5, 1555, "nested", 120)
    assert rows["Suppliers"] == [("Acme", None, 2, 5, 1950, 50)]
    assert rows["Dated orders"][1][:10] == (
        1,
        datetime(2027, 1, 4),
        datetime(2027, 3, 18),
        "Acme",
        "glue",
        None,
        39,
        None,
        9,
        351,
    )
    assert rows["Shortages"][0][:3] == ("glue", None, pytest.approx(9))
    assert rows["Penalties"] == [(1, "Acme", "007", "glue", pytest.approx(5))]
    assert {sheet.freeze_panes for sheet in book} == {"A2"}


def test_names_stay_text(tmp_path):
    for name in ("r.xlsx", "r.csv"):
        write(with_hostile_names(), RESULT, tmp_path / name)
    cells = [cell for sheet in openpyxl.load_workbook(tmp_path / "r.xlsx") for row in sheet for cell in row]
    assert {cell.data_type for cell in cells if cell.value == "=1+1"} == {"s"}
    assert "f" not in {cell.data_type for cell in cells}
    rows = csv.DictReader((tmp_path / "r.csv").read_text(encoding="utf-8-sig").splitlines())
    assert [row["name"] for row in rows] == ["'=1+1", HOSTILE[1]]


@pytest.mark.parametrize("name", ["r.json", "r.csv", "R.XLSX"])
@pytest.mark.parametrize("saved", [RESULT, PLAN], ids=["result", "plan"])
def test_a_saved_plan_reads_back(tmp_path, name, saved):
    write(INSTANCE, saved, tmp_path / name)
    priced = evaluate(INSTANCE, read_plan(tmp_path / name, INSTANCE))
    assert priced.feasible and priced.cost == pytest.approx(2100, rel=1e-12)


def test_refusals_leave_no_file(tmp_path):
    with pytest.raises(InputError, match="End the name in one of"):
        write(INSTANCE, RESULT, tmp_path / "r.pdf")
    with pytest.raises(InputError, match="cannot write"):
        write(INSTANCE, RESULT, tmp_path / "missing" / "r.html")
    with pytest.raises(InfeasibleError, match="needs the nested policy"):
        write(INSTANCE, replace(PLAN, policy="direct"), tmp_path / "r.xlsx")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("demand", "price", "cycle"), [(0, 1, 1), (1, 0, 1), (5, 1e-9, 1e-9), (1e9, 1e9, 0.1), (1e-6, 1, 1e6)]
)
def test_extreme_plans_are_written_in_every_format(tmp_path, demand, price, cycle):
    offers = (Offer("x", "A", price), Offer("x", "B", price / 2))
    instance = Instance((Item("x", demand, price, on_hand=1),), (Supplier("A", 0), Supplier("B", price)), offers)
    plan = Plan((Group(cycle, (Line("x", "A", demand),)),) if demand else ())
    cost = evaluate(instance, plan).costs
    result = replace(RESULT, plan=plan, costs=cost, lower_bound=cost.total, price_floor=instance.price_floor)
    result = replace(result, history=(Progress(0.0, cost.total, cost.total),))
    for name in ("r.json", "r.csv", "r.xlsx", "r.html"):
        write(instance, result, tmp_path / name, horizon="1w")
    assert json.loads((tmp_path / "r.json").read_text())["cost"] == pytest.approx(demand * price * (1 + cycle / 2))
    assert not re.search(r"\b(nan|inf)\b", (tmp_path / "r.html").read_text("utf-8"), re.IGNORECASE)
