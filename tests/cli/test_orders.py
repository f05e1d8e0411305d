"""The `orders` command, on a plan that `plan` saved."""

import csv
import json
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest
from click.testing import CliRunner

from hybridjrp.cli import main

HEAD = "item,name,supplier,price,annual demand,on hand,lead time,pack size,order cost,holding rate,freight,"
HEAD += "free_freight_from"
ROWS = (
    "bolt,=1+1,Acme,2,3650,{bolts},3d,50,30,20%,40,5000",
    "glue,<script>x</script>,Acme,9,365,{glue},3d,,30,20%,40,5000",
    "tape,Tape,Best,4,730,0,2d,,10,20%,,",
)


def data(bolts=30, glue=3):
    Path("data.csv").write_text("\n".join([HEAD, *ROWS]).format(bolts=bolts, glue=glue))


def run(words, status=0):
    done = CliRunner().invoke(main, words.split(), catch_exceptions=False)
    assert done.exit_code == status, done.output
    return done


def rows(name):
    with open(name, encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


@pytest.fixture(autouse=True)
def planned(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    data()
    outputs = "-o plan.json -o plan.xlsx -o plan.csv"
    return json.loads(run(f"plan data.csv --cycles 4w --start 2027-01-04 --horizon 1w {outputs} --json").stdout)


def test_the_first_week_is_the_plans_own_schedule(planned):
    schedule = json.loads(run("orders data.csv plan.json --cycles 4w --start 2027-01-04 --json").stdout)
    assert schedule == planned["schedule"] and len(schedule["orders"]) == 2


@pytest.mark.parametrize("plan", ["plan.json", "plan.xlsx", "plan.csv"])
def test_each_format_remembers_the_rhythm(plan):
    data(bolts=400, glue=40)
    done = run(f"orders data.csv {plan} --start 2027-01-13 --horizon 4w --json")
    orders = json.loads(done.stdout)["orders"]
    assert [order["date"] for order in orders if order["supplier"] == "Acme"] == ["2027-02-01"]
    assert "ignored" not in done.stderr


@pytest.mark.parametrize("plan", ["safe.json", "safe.xlsx"])
def test_a_safety_stock_that_only_the_plan_knows_is_kept(plan):
    Path("risky.csv").write_text(Path("data.csv").read_text().replace("freight,", "safety stock,", 1))
    run(f"plan risky.csv --cycles 4w --start 2027-01-04 -o {plan}")
    schedule = json.loads(run(f"orders data.csv {plan} --start 2027-01-04 --json").stdout)
    assert schedule["orders"][0]["lines"][1]["quantity"] == 28 + 40 and "safety stock" in schedule["notices"][0]


def test_exceptions_come_first_and_each_order_has_its_bill():
    printed = run("orders data.csv plan.json --start 2027-01-04").stdout
    assert printed.startswith("Runs out before its next delivery\n  Tape runs out on Mon 2027-01-04, and is 4 short")
    assert "Acme: goods 852.00, freight 40.00" in printed and "300 x =1+1 in 6 packs at 2.00" in printed


def test_the_files_hold_the_same_orders_and_keep_text_as_text():
    run("orders data.csv plan.json --start 2027-01-04 -o o.html -o o.csv -o o.xlsx -o o.json")
    totals = [order["total"] for order in json.loads(Path("o.json").read_text())["orders"]]
    assert sum(float(row["value"]) + float(row["freight"] or 0) for row in rows("o.csv")) == sum(totals) == 892 + 240
    assert rows("o.csv")[0]["name"] == "'=1+1"
    book = openpyxl.load_workbook("o.xlsx")
    assert book.sheetnames == ["Exceptions", "Dated orders"] and book["Dated orders"]["F2"].data_type == "s"
    buyer, acme, best = Path("o.html").read_text("utf-8").split('<section class="sheet">')[1:]
    assert "runs out" in buyer and "runs out" not in acme + best
    assert "892.00" in acme and "&lt;script&gt;" in acme and "Tape" not in acme and "240.00" in best


def test_purchasing_systems_get_an_order_with_its_lines_below_it():
    for system in ("odoo", "erpnext"):
        run(f"orders data.csv plan.json --start 2027-01-04 --csv-for {system} -o {system}.csv")
    assert Path("odoo.csv").read_text().splitlines()[:3] == [
        "partner_id,date_order,origin,order_line/product_id,order_line/product_qty,order_line/price_unit,"
        "order_line/date_planned",
        "Acme,2027-01-04 12:00:00,20270104-1,bolt,300,2,2027-01-07 12:00:00",
        ",,,glue,28,9,2027-01-07 12:00:00",
    ]
    assert Path("erpnext.csv").read_text().splitlines() == [
        "supplier,transaction_date,schedule_date,items.item_code,items.qty,items.rate,items.schedule_date",
        "Acme,2027-01-04,2027-01-07,bolt,300,2,2027-01-07",
        ",,,glue,28,9,2027-01-07",
        "Best,2027-01-04,2027-01-06,tape,60,4,2027-01-06",
    ]


def test_its_own_lines_can_be_given_back_as_open_orders():
    run("orders data.csv plan.json --start 2027-01-04 -o placed.csv")
    assert "Nothing to order" in run("orders data.csv plan.json --start 2027-01-04 --open-orders placed.csv").stdout


def test_bad_requests_are_refused():
    assert "Add -o orders.csv" in run("orders data.csv plan.json --csv-for odoo", 2).stderr
    assert "would be overwritten" in run("orders data.csv plan.csv -o plan.csv", 2).stderr
    assert "is not a duration" in run("orders data.csv plan.json --horizon soon", 2).stderr


def test_it_loads_no_solver():
    code = (
        "import sys; from hybridjrp.cli import main\n"
        "main(['orders', 'data.csv', 'plan.json', '-o', 'o.html'], standalone_mode=False)\n"
        "assert not {'numba', 'pyomo', 'highspy', 'hybridjrp.solving.solver'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True, capture_output=True)


def test_a_target_that_only_the_plan_was_given_is_not_asked_for_again():
    header, *lines = Path("data.csv").read_text().splitlines()
    Path("data.csv").write_text("\n".join([f"{header},weekly sd", *(f"{line},5" for line in lines)]))
    assert "without a target" in run("evaluate data.csv plan.json").stderr
    assert "without a target" not in run("orders data.csv plan.json --start 2027-01-04").stderr
