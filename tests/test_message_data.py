"""Faults, violations and notices are data, and each interface words them in its own way."""

import ast
import copy
import json
import pickle
import re
import shutil
import subprocess
from collections import Counter
from dataclasses import replace
from pathlib import Path

import pytest
from click.testing import CliRunner
from openpyxl import load_workbook

import hybridjrp
from hybridjrp import Conflict, Group, Instance, Item, Line, Offer, Plan, Supplier
from hybridjrp.cli import main
from hybridjrp.cli.flags import flag, in_flags
from hybridjrp.messages import Caution, Choice, Fault, Place, option, worded

PACKAGE = Path(hybridjrp.__file__).parent
TREES = {path.relative_to(PACKAGE): ast.parse(path.read_bytes()) for path in PACKAGE.rglob("*.py")}


def nodes(kind):
    return [(path, node) for path, tree in TREES.items() for node in ast.walk(tree) if isinstance(node, kind)]


def run(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


def test_a_message_is_a_string_in_three_spellings():
    choices = Choice("read it as the price", columns={"price": "Net EUR"}), Choice("name a day", start=...)
    message = Caution("odd", "this is odd.", *choices, at=Place("a.csv, row 2", file="a.csv", row=2))
    sentence = "Warning: a.csv, row 2: this is odd. Read it as the price{}, or name a day{}."
    assert message == sentence.format(" (columns={'price': 'Net EUR'})", " (start=...)")
    assert in_flags(message) == sentence.format(' (--column price="Net EUR")', " (--start DATE)")
    assert worded(message) == sentence.format("", "") and json.loads(json.dumps(message)) == message
    for same in (pickle.loads(pickle.dumps(message)), copy.deepcopy(message)):
        assert (same, same.code, same.severity, same.place.row, same.choices) == (message, "odd", "warning", 2, choices)
    nested = Fault("bad-option", "too high.", at=option("fill_rate")).under("what if")
    assert (nested, in_flags(nested)) == ("what if: fill_rate: too high.", "what if: --fill-rate: too high.")


@pytest.mark.skipif(not shutil.which("sh"), reason="it needs a POSIX shell")
@pytest.mark.parametrize(
    "header", ["Net EUR", 'Size 5"', "Price $", "Price ($)", "US$net", "a`b", "C:\\x", "x\\", "价格", "it's", "a;b", ""]
)
def test_a_flag_survives_the_shell(header):
    command = "printf '%s\\n' " + flag("columns", {"price": header})
    words = subprocess.run(["sh", "-c", command], capture_output=True, encoding="utf-8").stdout.splitlines()
    assert words == ["--column", f"price={header}"]


def test_a_header_with_a_space_is_quoted_with_its_value():
    assert flag("leave_out", {"Tier Type": "x", "Status": "B"}) == '--leave-out "Tier Type=x" --leave-out Status=B'


def test_a_program_may_raise_our_errors_with_sentences_of_its_own():
    error = pickle.loads(pickle.dumps(hybridjrp.InputError("one", "two")))
    assert error.faults == ("one", "two") and str(error) == "one\ntwo" and error.faults[0].severity == "error"


SHOP = Instance(
    (Item("a", 365, 1), Item("b", 365, 1, max_cycle="4w")),
    (Supplier("S", 10, min_order_value=5), Supplier("T", 10), Supplier("U", 10)),
    (Offer("a", "S", 1), Offer("b", "S", 1), Offer("a", "T", 1, min_quantity=10, capacity=300)),
    cycles="days",
)
A, B = Line("a", "S", 365), Line("b", "S", 365)


def plan_of(*groups, policy="nested"):
    return Plan(tuple(Group(days / 365, tuple(lines)) for days, *lines in groups), policy)


@pytest.mark.parametrize(
    ("code", "place", "plan", "changes"),
    [
        ("bad-cycle", (1, None, None), plan_of((7, A), (0, B)), {}),
        ("off-calendar", (0, None, None), plan_of((7.5, A, B)), {}),
        ("unknown-item", (0, "c", "S"), plan_of((7, A, B, Line("c", "S", 1))), {}),
        ("unknown-supplier", (0, "b", "X"), plan_of((7, A, Line("b", "X", 365))), {}),
        ("not-offered", (0, "b", "U"), plan_of((7, A, Line("b", "U", 365))), {}),
        ("bad-quantity", (0, "a", "T"), plan_of((7, A, B, Line("a", "T", 0))), {}),
        ("bad-multiple", (0, "b", "S"), plan_of((7, A, replace(B, every=1.5))), {}),
        ("needs-nested-policy", (0, "b", "S"), plan_of((7, A, replace(B, every=2)), policy="direct"), {}),
        ("interval-too-long", (0, "b", "S"), plan_of((35, A, B)), {}),
        ("below-least-order", (1, "a", "T"), plan_of((7, B, Line("a", "S", 65)), (7, Line("a", "T", 300))), {}),
        ("above-limit", (1, "a", "T"), plan_of((7, B), (14, Line("a", "T", 365))), {}),
        ("forbidden-pair", (0, "a", "S"), plan_of((7, A, B)), {"conflicts": (Conflict("b", "a", forbidden=True),)}),
        ("mixed-group", (0, None, None), plan_of((14, B, Line("a", "S", 65), Line("a", "T", 300))), {}),
        ("below-min-order-value", (0, None, "S"), plan_of((2, A, B)), {}),
        ("repeated-line", (0, "a", "S"), plan_of((7, B, Line("a", "S", 65), Line("a", "S", 300))), {}),
        ("item-in-two-groups", (None, "a", None), plan_of((7, A, B), (14, Line("a", "T", 300)), policy="direct"), {}),
        ("demand-not-met", (None, "b", None), plan_of((7, A)), {}),
        ("too-many-suppliers", (None,) * 3, plan_of((7, A, B), (14, Line("a", "T", 300))), {"max_suppliers": 1}),
    ],
)
def test_a_violation_has_its_code_and_place_and_from_a_file_a_remedy(code, place, plan, changes):
    instance = replace(SHOP, **changes)
    rows = {(x.item, x.supplier): Place("plan.csv, row 9", row=9) for group in plan.groups for x in group.lines}
    bare, from_file = (
        next(each for each in hybridjrp.evaluate(instance, own).violations if each.code == code)
        for own in (plan, replace(plan, places=rows))
    )
    assert (bare.place.group, bare.place.item, bare.place.supplier) == place and bare.severity == "error"
    assert re.search(re.escape(bare) + r"\. [A-Z].+\.$", from_file)
    assert from_file.place.row == (None if code in ("demand-not-met", "too-many-suppliers") else 9)


def test_warnings_from_reading_reach_every_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("p.csv").write_text("item,supplier,price,annual demand,free freight from\n<b>nut,Acme,2,600,500\n")
    costs = "--holding-rate", "20%", "--order-cost", 50
    instance = hybridjrp.read("p.csv", holding_rate=0.2, order_cost=50)
    (warning,) = instance.notices
    assert warning.severity == "warning" and warning in hybridjrp.plan(replace(instance, name="A copy")).notices
    assert warning in hybridjrp.solve(hybridjrp.what_if(instance, price_change={"Acme": 0.1})).notices
    assert instance == replace(instance, notices=())

    for command in ("plan", "evaluate", "orders", "simulate"):
        kinds = ["json", "html"] if command == "simulate" else ["json", "html", "xlsx"]
        given = [] if command == "plan" else ["plan.json"]
        done = run(command, "p.csv", *given, *costs, *(f"-o{command}.{kind}" for kind in kinds))
        assert done.exit_code == 0 and done.output.count(in_flags(warning)) == 1
        assert json.loads(Path(f"{command}.json").read_text())["notices"].count(worded(warning)) == 1
        assert Path(f"{command}.html").read_text(encoding="utf-8").count("free_freight_from has no effect") == 1
        if "xlsx" in kinds:
            cells = [cell for sheet in load_workbook(f"{command}.xlsx") for row in sheet.values for cell in row]
            assert cells.count(worded(warning)) == 1


def test_so_do_the_warnings_from_reading_a_plan(tmp_path):
    line = {"item": "a", "supplier": "S", "annual_quantity": 365, "order_quantity": 99}
    groups = [{"cycle": "1w", "lines": [line, line | {"item": "b", "order_quantity": 7}]}]
    (tmp_path / "plan.json").write_text(json.dumps({"groups": groups}))
    plan = hybridjrp.read_plan(tmp_path / "plan.json", SHOP)
    (warning,) = plan.notices
    assert warning.place.endswith("lines[0].order_quantity")
    results = hybridjrp.solve(SHOP, baseline=plan), hybridjrp.orders_due(SHOP, plan), hybridjrp.simulate(SHOP, plan)
    assert all(warning in each.notices for each in results)


def test_only_the_command_line_names_flags():
    named = [
        (str(path), node.lineno)
        for path, node in nodes(ast.Constant)
        if path.parts[0] not in ("cli", "studies") and re.search(r"(?<![\w-])--[a-z]{2}", str(node.value))
    ]
    assert named == []


def test_every_option_in_a_choice_is_a_flag_of_some_command():
    commands = [main.get_command(None, name) for name in main.list_commands(None)]
    known = {spelling for command in commands for parameter in command.params for spelling in parameter.opts}
    calls = [node for _, node in nodes(ast.Call) if getattr(node.func, "id", None) == "Choice"]
    offered = {flag(keyword.arg, None) for call in calls for keyword in call.keywords if keyword.arg}
    assert len(offered) > 20 and offered - known == {"--instance"}  # of a result's DataFrames


def test_no_two_classes_share_a_name():
    names = Counter(node.name for _, node in nodes(ast.ClassDef))
    assert [name for name, count in names.items() if count > 1] == []


def test_a_code_is_not_renamed():
    """Programs go by them. One leaves the list only with the last message that can have it."""
    pinned = (Path(__file__).parent / "formats/codes.txt").read_text(encoding="utf-8").split()
    made = [node.args[0] for _, node in nodes(ast.Call) if getattr(node.func, "id", "") in ("Fault", "Caution")]
    assert set(pinned) - {node.value for _, node in nodes(ast.Constant)} == set()
    assert {node.value for node in made if isinstance(node, ast.Constant)} - set(pinned) == set()


def test_no_error_of_ours_is_raised_with_a_bare_sentence():
    errors = ("InputError", "InfeasibleError", "NoPlanFoundError", "UnwritableError", "SavedElsewhereError")
    calls = [(path, node) for path, node in nodes(ast.Call) if getattr(node.func, "id", "") in errors]
    bare = [path for path, call in calls for each in call.args if isinstance(each, ast.Constant | ast.JoinedStr)]
    assert len(calls) > 20 and bare == []
