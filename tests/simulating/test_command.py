import csv
import json

import pytest
from click.testing import CliRunner

from hybridjrp.cli import main

NAME = "=1+1</script><b>x"
MONTHS = ",".join(f"{year}-{month:02}" for year in (2024, 2025) for month in range(1, 13))
OPTIONS = "prices.csv plan.csv --holding-rate 0.2 --order-cost 50 --sales old.csv --fill-rate 98% --runs 30"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    texts = {
        "prices.csv": f"item,name,supplier,price,lead_time\nfan,{NAME},S,20,1w",
        "old.csv": f"Item,{MONTHS}\nfan{',80,120' * 12}",
        "new.csv": f"Item,{MONTHS.replace('2024', '2026').replace('2025', '2027')}\nfan{',150,250' * 12}",
        "plan.csv": "item,supplier,cycle_days,annual_quantity\nfan,S,28,1200",
    }
    for name, text in texts.items():
        (tmp_path / name).write_text(text)


def run(arguments, command="simulate"):
    return CliRunner().invoke(main, [command, *arguments.split()], catch_exceptions=False)


def test_every_output(tmp_path):
    done = run(f"{OPTIONS} -o s.html -o s.csv -o s.json")
    assert done.exit_code == 0 and "delivers its promised service" in done.stdout and "--replay" in done.stderr
    saved = json.loads((tmp_path / "s.json").read_text())
    assert saved == json.loads(run(f"{OPTIONS} --json").stdout) != json.loads(run(f"{OPTIONS} --json --seed 1").stdout)
    assert saved["fill_rate"]["promised"] == 0.98 and saved["service_level"]["promised"] is None
    for side in ("promised", "delivered"):
        assert sum(each[side] for each in saved["costs"].values()) == pytest.approx(saved["cost"][side])
    (row,) = csv.DictReader((tmp_path / "s.csv").read_text().splitlines())
    assert row["name"] == f"'{NAME}" and float(row["stock_delivered"]) == saved["items"][0]["stock"]["delivered"]
    page = (tmp_path / "s.html").read_text(encoding="utf-8")
    assert page.count("<svg") == 2 and "<b>x" not in page and "http" not in page.replace("http-equiv", "")


def test_later_sales_can_break_the_promise():
    done = run(f"{OPTIONS} --replay new.csv -o s.html")
    assert "less service than it promises" in done.stdout and "short\n" in done.stdout and "flatters" not in done.stdout
    assert "flatters" in run(f"{OPTIONS} --replay old.csv").stdout


def test_sales_beside_json_are_replayed():
    assert run("prices.csv data.json --sales old.csv --holding-rate 0.2 --order-cost 50", "convert").exit_code == 0
    assert json.loads(run("data.json plan.csv --sales old.csv --runs 2 --json").stdout)["replay"]["in_sample"]


@pytest.mark.parametrize(
    ("option", "status", "words"),
    [
        ("--runs 1", 2, "--runs"),
        ("--seed -1", 2, "--seed"),
        ("--horizon 50y", 2, "--horizon"),
        ("--horizon soon", 2, "--horizon"),
        ("--replay none.csv", 2, "none.csv"),
        ("--replay prices.csv", 2, "no date column"),
        ("--replay new.csv -o new.csv", 2, "this is an input"),
        ("-o s.xlsx", 2, ".html"),
        ("--cycles 1w", 3, "not on the calendar"),
    ],
)
def test_bad_input(option, status, words):
    done = run(f"{OPTIONS} {option}")
    assert done.exit_code == status and words in done.stderr
