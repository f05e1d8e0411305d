"""The commands of the buyer's guide, run as they are written, with the buyer's own steps between them."""

import csv
import re
import shlex
import shutil
from pathlib import Path

import openpyxl
from click.testing import CliRunner

import hybridjrp
from hybridjrp.cli import main

ROOT = Path(__file__).parent.parent


def run(command):
    done = CliRunner().invoke(main, shlex.split(command), catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done


def rows(name):
    with open(name, encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def save(name, header, records):
    with open(name, "w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([header, *records])


def change_a_supplier(instance):
    book = openpyxl.load_workbook("plan.xlsx")
    header, *lines = book["Order lines"].rows
    supplier, item = ([cell.value for cell in header].index(name) for name in ("supplier", "item"))
    line = next(line for line in lines if len(instance.offers_by_item[line[item].value]) > 1)
    line[supplier].value = next(x for x in instance.offers_by_item[line[item].value] if x != line[supplier].value)
    book.save("plan.xlsx")


def let_a_week_pass(instance):
    placed = rows("open.csv")
    stock = {row["Item Code"]: float(row["On Hand"]) for row in rows("stock.csv")}
    for line in placed:
        stock[line["item"]] += float(line["quantity"]) * (line["arrival_date"] < "2027-01-11")
    left = [(item.id, round(stock[item.id] - 7 * item.demand / 365, 4)) for item in instance.items]
    save("stock.csv", ("Item Code", "On Hand"), left)
    save("open.csv", placed[0], [line.values() for line in placed if line["arrival_date"] >= "2027-01-11"])


def test_the_guide_leads_from_a_history_to_the_second_weeks_orders(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("history.csv", "stock.csv"):
        shutil.copy(ROOT / "instances" / name, tmp_path)
    guide = (ROOT / "docs" / "guide.md").read_text(encoding="utf-8")
    convert, plan, evaluate, first_week, second_week = re.findall(r"^hybridjrp (.*)$", guide, re.MULTILINE)

    run(convert)
    instance = hybridjrp.read("catalogue.xlsx")
    assert "against your past ordering" in run(plan).stdout and Path("report.html").exists()
    change_a_supplier(instance)
    priced = run(evaluate)
    assert "is now bought from" in priced.stderr and "feasible" in priced.stdout

    run(first_week.replace("-o orders.html -o open.csv", "--horizon 2w -o foreseen.csv"))
    assert "to place from Mon 2027-01-04" in run(first_week).stdout
    first = rows("open.csv")
    let_a_week_pass(instance)
    printed = run(f"{second_week} -o second.csv").stdout
    assert printed.split(" to place from ")[1].startswith("Mon 2027-01-11") and "Late" not in printed
    assert "Purchase order" in Path("orders.html").read_text("utf-8")

    def lines(records):
        return [(line["order_date"], line["supplier"], line["item"]) for line in records]

    assert first and rows("second.csv") and lines(first + rows("second.csv")) == lines(rows("foreseen.csv"))
