"""Terms, safety stock, waste and orderable quantities in the summary and the tables."""

import csv
from dataclasses import replace

import openpyxl
import pytest
from termed import against, termed

from hybridjrp import Group, Instance, Item, Line, Offer, Plan, Supplier, read_plan
from hybridjrp.cli.terminal.summary import print_summary
from hybridjrp.reporting.content import Report
from hybridjrp.reporting.document import findings
from hybridjrp.reporting.files import write
from hybridjrp.reporting.quantities import order_sizes

WEEK = 7 / 365


def weekly(units, item=None, offer=None, supplier=None):
    """So many units a week, at a price of 1 and a holding cost of 2."""
    items = (Item("eggs", units / WEEK, 2, **item or {}),)
    instance = Instance(items, (Supplier("Farm", 0, **supplier or {}),), (Offer("eggs", "Farm", 1, **offer or {}),))
    return Report(instance, Plan((Group(WEEK, (Line("eggs", "Farm", units / WEEK),)),)))


@pytest.mark.parametrize(
    ("report", "sizes"),
    [
        (weekly(403, offer={"pack_size": 360}), (360, 720)),
        (weekly(650, offer={"pack_size": 360}), (720, 360)),
        (weekly(719, offer={"pack_size": 360}), (720,)),
        (weekly(0.31, offer={"pack_size": 0.1}), (0.3, 0.4)),
        (weekly(20_942.4), (20_942,)),
        (weekly(4.4, offer={"min_quantity": 4.2}), (5,)),
        (weekly(0.2), (1,)),
        (weekly(0.2, {"shelf_life": "1w"}), (0.2,)),
        (weekly(403, {"shelf_life": "1w"}, {"pack_size": 360}), (720,)),  # the rest of the second pack spoils
    ],
)
def test_quantities_can_be_ordered(report, sizes):
    assert order_sizes(report.instance, report.plan.groups[0], report.evaluation.lines[0]) == sizes


def test_the_summary_says_how_an_order_meets_its_terms(capsys):
    terms = {"min_order_value": 300, "freight": 9, "free_freight_from": 500, "truck_capacity": 250, "truck_cost": 7}
    print_summary(weekly(400, {"unit_load": 1, "safety_stock": 50}, {"lead_time": "2w"}, terms))
    printed = capsys.readouterr().out
    assert (
        "Worth 400.00: meets the minimum of 300.00; pays freight of 9.00, being 100.00 below the 500.00 that travels "
        "free; needs 2 trucks, 80% full."
    ) in printed
    assert "worth 50.00, on 1 item. Holding it costs 100.00 a year." in printed
    assert "eggs from Farm: safety stock 50, order up to 1,250" in printed
    assert "Farm: no charge for trucks would save 730.00 a year (exact)." in printed


def test_data_without_terms_gets_no_word_of_them(capsys):
    print_summary(weekly(400))
    printed = capsys.readouterr().out.lower()
    assert not any(word in printed for word in ("freight", "truck", "fee", "safety", "waste", "negotiation"))
    assert findings(weekly(400)) == {}


@pytest.mark.parametrize("seed", range(4))
def test_tables_add_up_and_read_back_exactly(tmp_path, seed):
    instance, plan = termed(seed)
    report = against(instance, plan, plan)
    assert sum(report.costs.values()) == pytest.approx(report.evaluation.cost, rel=1e-12)
    for name in ("r.xlsx", "r.csv"):
        write(instance, report.result, tmp_path / name)
        assert read_plan(tmp_path / name, instance, notice=pytest.fail) == plan
    lines = [*csv.DictReader((tmp_path / "r.csv").read_text().splitlines())]
    header, *suppliers = openpyxl.load_workbook(tmp_path / "r.xlsx")["Suppliers"].values
    shared = sum(x for row in suppliers for name, x in zip(header[5:], row[5:], strict=True) if name != "terms")
    parts = sum(float(line["annual_cost"]) for line in lines) + shared + report.evaluation.costs.penalties
    assert parts == pytest.approx(report.evaluation.cost, rel=1e-12)


def test_an_interrupted_solve_skips_the_negotiation():
    instance, plan = termed(0)
    report = against(instance, plan, plan)
    assert [*findings(report)] == ["standing_orders", "negotiation", "changes"]
    assert "negotiation" not in findings(replace(report, result=replace(report.result, stopped="interrupted")))
