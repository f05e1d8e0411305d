"""`solve`, `bound`, `evaluate` and `export`, as a user runs them."""

import csv
import json
import os
import select
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import highspy
import openpyxl
import psutil
import pytest
from click.testing import CliRunner
from shop import INSTANCE, PLAN, with_hostile_names

from hybridjrp.cli import main
from hybridjrp.reporting.files import write
from hybridjrp.studies.generate import generate
from hybridjrp.writing.instances import write_instance

SMALL = str(Path(__file__).parents[2] / "instances" / "small.json")
OPTIMUM = 118513.2778
COMMAND = [sys.executable, "-m", "hybridjrp"]


def run(*arguments):
    return CliRunner().invoke(main, arguments, catch_exceptions=False)


@pytest.fixture(autouse=True)
def shop(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_instance(INSTANCE, "shop.json")
    write(INSTANCE, PLAN, "plan.json")


def test_bound_proves_the_papers_optimum():
    done = run("bound", SMALL, "-o", "r.json")
    assert done.exit_code == 0
    assert done.stdout.startswith("Lower bound 118,513.28 a year\nAnnual cost 118,513.28, proven optimal\n")
    assert done.stderr.endswith("Wrote r.json\n") and "\x1b" not in done.output
    assert json.loads(Path("r.json").read_text())["lower_bound"] == pytest.approx(OPTIMUM, abs=3e-3)


def test_an_edited_workbook_goes_back_in():
    write(INSTANCE, PLAN, "plan.xlsx")
    book = openpyxl.load_workbook("plan.xlsx")
    book["Order lines"]["F3"] = 1  # glue on every order: holding 10, line cost 30 and penalty 15, not 30, 10 and 5
    book.save("plan.xlsx")
    assert run("evaluate", "shop.json", "plan.xlsx").stdout.startswith("Annual cost 2,110.00, feasible")
    done = run(
        "solve",
        "shop.json",
        "--baseline",
        "plan.xlsx",
        "--warm-start",
        "plan.xlsx",
        "--iterations",
        "2",
        "--json",
        "-q",
    )
    result = json.loads(done.stdout)
    assert result["baseline"] == {"kind": "given_plan", "cost": pytest.approx(2110)}
    assert result["cost"] < 2110 and not done.stderr


def test_evaluate_lists_every_violation():
    Path("plan.json").write_text(
        Path("plan.json").read_text().replace('"annual_quantity": 600', '"annual_quantity": 500')
    )
    arguments = ("evaluate", "shop.json", "plan.json", "--cycles", "1w", "--start", "2027-01-04")
    done = run(*arguments, "-o", "r.xlsx")
    assert done.exit_code == 3 and not Path("r.xlsx").exists()
    assert "not on the calendar" in done.stdout and "buys 500 a year, but the demand is 600" in done.stdout
    done = run(*arguments, "--json")
    document = json.loads(done.stdout)
    assert (done.exit_code, document["feasible"], len(document["violations"])) == (3, False, 2)


def test_dated_orders_as_csv():
    assert run("evaluate", "shop.json", "plan.json", "--start", "2027-01-04", "--orders", "o.csv").exit_code == 0
    rows = [
        (row["order_date"], row["item"], row["quantity"])
        for row in csv.DictReader(Path("o.csv").read_text().splitlines())
    ]
    assert rows[:3] == [("2027-01-04", "007", "120"), ("2027-01-04", "glue", "39"), ("2027-03-18", "007", "120")]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("-o r.pdf", "End the name in one of"),
        ("-o nowhere/r.xlsx", "there is no folder"),
        ("-o .", "this is a folder"),
        ("-o ./shop.json", "would be overwritten"),
        ("--baseline plan.json -o plan.json", "would be overwritten"),
        ("--warm-start plan.json -o plan.json", "would be overwritten"),
        ("-o a.csv --orders a.csv", "Give each its own"),
        ("--start 4/1/27", "such as 2027-01-04"),
        ("--horizon 6", "such as 10d"),
        ("--time-limit 0", "above 0"),
        ("--candidates 5", "--algo exact"),
    ],
)
def test_bad_options_are_reported_before_the_solve(monkeypatch, arguments, words):
    monkeypatch.setattr("hybridjrp.solving.solver.run", None)
    done = run("solve", "shop.json", *arguments.split())
    assert done.exit_code == 2 and words in done.stderr and not done.stdout


@pytest.mark.parametrize("name", ["model.lp", "model.mps"])
def test_the_exported_model_gives_a_bound(name):
    assert run("export", SMALL, "-o", name, "--candidates", "40").exit_code == 0
    solver = highspy.Highs()
    solver.silent()
    solver.readModel(name)
    solver.run()
    assert OPTIMUM - 100 < solver.getObjectiveValue() < OPTIMUM + 12  # HiGHS stops within 0.01%


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [
        ("--help", "numpy rich jinja2"),
        ("solve --help", "numpy rich jinja2"),
        ("evaluate shop.json plan.json --json", "rich"),
    ],
)
def test_quick_commands_load_nothing_heavy(arguments, unwanted):
    done = subprocess.run(
        [sys.executable, "-X", "importtime", *COMMAND[1:], *arguments.split()], capture_output=True, text=True
    )
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert done.returncode == 0 and "click" in loaded and not loaded & set(unwanted.split())
    assert "--help" not in arguments or "Examples:" in done.stdout


def test_a_misspelt_command_gets_a_suggestion():
    assert "Did you mean 'solve'?" in run("slove").stderr


def test_a_closed_pipe_loses_no_file():
    reading, writing = os.pipe()
    os.close(reading)
    arguments = ["evaluate", "shop.json", "plan.json", "-o", "r.csv"]
    done = subprocess.run(COMMAND + arguments, stdout=writing, stderr=subprocess.PIPE, text=True)
    os.close(writing)
    assert done.stderr == "Wrote r.csv\n" and "bolts" in Path("r.csv").read_text()


def test_a_terminal_without_utf8():
    write_instance(with_hostile_names(), "shop.json")
    Path("shop.json").write_text(Path("shop.json").read_text().replace("=1+1", "螺栓é"), encoding="utf-8")
    environment = os.environ | {"PYTHONIOENCODING": "latin-1"}
    done = subprocess.run([*COMMAND, "evaluate", "shop.json", "plan.json"], capture_output=True, env=environment)
    assert done.returncode == 0 and b"\\u87ba\\u6813\xe9 120" in done.stdout


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
@pytest.mark.parametrize(("algo", "in_highs"), [("auto", False), ("exact --candidates 8", True)])
def test_ctrl_c_keeps_the_best_plan_and_leaves_no_process(algo, in_highs):
    write_instance(generate("freight", 120, 20, seed=1), "hard.json")
    screen, terminal = os.openpty()
    arguments = ["solve", "hard.json", "--algo", *algo.split(), "--time-limit", "60", "-o", "r.json"]
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "120"}
    with psutil.Popen(COMMAND + arguments, stdout=subprocess.PIPE, stderr=terminal, env=environment) as process:
        try:
            shown, children, patience = b"", [], time.monotonic() + 120
            while b"gap" not in shown or (in_highs and not children):
                children = process.children(recursive=True)
                assert process.poll() is None and time.monotonic() < patience, shown
                if select.select([screen], [], [], 0.1)[0]:
                    shown += os.read(screen, 65536)
            process.send_signal(signal.SIGINT)
            printed = process.communicate(timeout=60)[0].decode()
        finally:
            with suppress(psutil.NoSuchProcess):
                process.kill()
            os.close(screen)
            os.close(terminal)
    assert process.returncode == 130
    assert b"cost" in shown and b"bound" in shown
    assert printed.startswith("Annual cost") and "was interrupted" in printed
    assert json.loads(Path("r.json").read_text())["stopped"] == "interrupted"
    assert not [child for child in children if child.is_running() and child.status() != psutil.STATUS_ZOMBIE]
