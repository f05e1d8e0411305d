"""A field declared in one place is read, checked, written and documented. Each is added to a copy of the package."""

import ast
import json
import os
import shutil
import subprocess
import sys
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest
from jsonschema import Draft202012Validator
from spreadsheets import workbook

ROOT = Path(__file__).parents[2]
SAVED = ROOT / "tests/formats/instance-1.json"

# Each goes in after the last field of its class.
DECLARATIONS = {
    "Item": """
    wobble: float | None = optional("quantity", "Its ups.", per="root of a year", headers="Spread")
    purity: float | None = optional("share", "The item's own.", above_zero=True, below=1)
""",
    "Supplier": """
    toll: float = optional(
        "money", "Paid at the bridge.", default=0.0, per="year", at_most=900, headers="Road Tax", implies_calendar=True
    )
""",
    "Offer": """
    curing: str | None = optional("duration", "Time to set.", bare_unit="d", also_in=("suppliers",))
""",
    "Instance": """
    purity: float | None = optional("share", "For all items.", above_zero=True, below=1)
    docks: int | None = optional("count", "Places to unload.", above_zero=True, headers="Loading Bays")
    site_visits: tuple[Visit, ...] = table(Visit, "site visit", "audits", default=())
""",
}
RECORD = """
from hybridjrp.domain.declaration import required
@record(slots=True)
class Visit:
    supplier: str = required("id", "Who is visited.", refers_to="suppliers")
    due: str = required("date", "When.", headers="Visit Date")
"""


def with_declarations(source):
    lines = source.splitlines(keepends=True)
    for node in reversed([node for node in ast.parse(source).body if getattr(node, "name", "") in DECLARATIONS]):
        last = [each for each in node.body if isinstance(each, ast.AnnAssign)][-1]
        lines.insert(last.end_lineno, DECLARATIONS[node.name])
        if node.name == "Instance":
            lines.insert(node.decorator_list[0].lineno - 1, RECORD)
    return "".join(lines)


@pytest.fixture(scope="module")
def package(tmp_path_factory):
    folder = tmp_path_factory.mktemp("declared")
    shutil.copytree(ROOT / "hybridjrp", folder / "hybridjrp", ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("records.py", "instance.py"):
        path = folder / "hybridjrp/domain" / name
        path.write_text(with_declarations(path.read_text(encoding="utf-8")), encoding="utf-8")
    return folder


@pytest.fixture
def python(package, tmp_path):
    def run(*arguments, status=0):
        environment = os.environ | {"PYTHONPATH": str(package)}
        done = subprocess.run(
            [sys.executable, *arguments], cwd=tmp_path, env=environment, capture_output=True, text=True
        )
        assert done.returncode == status, done.stderr
        return done.stderr if status else done.stdout

    return run


def example():
    return {
        "format": "hybridjrp-instance/1",
        "holding_rate": 0.2,
        "purity": 0.9,
        "docks": 3,
        "items": [{"id": "a", "demand": 10, "wobble": 4, "purity": 0.5}],
        "suppliers": [{"id": "S", "order_cost": 5, "toll": 120}],
        "offers": [{"item": "a", "supplier": "S", "price": 2, "curing": "3d"}],
        "site_visits": [{"supplier": "S", "due": "2027-01-07"}],
    }


@pytest.mark.parametrize("form", ["out.json", "out.xlsx", "out", "flat.csv"])
def test_it_survives_every_form(python, tmp_path, form):
    document = {key: value for key, value in example().items() if (key, form) != ("site_visits", "flat.csv")}
    (tmp_path / "in.json").write_text(json.dumps(document))
    python("-m", "hybridjrp", "convert", "in.json", form)
    assert json.loads(python("-m", "hybridjrp", "convert", form)) == document


def test_it_is_read_by_its_headers_and_in_their_units(python, tmp_path):
    sheets = {
        "items": [["SKU", "Demand", "Quarterly Spread", "Purity (%)"], ["a", 10, 2, 50]],
        "suppliers": [["Vendor", "Order Cost", "Road Tax (EUR per month)", "Curing"], ["S", 5, 10, 3]],
        "offers": [["SKU", "Vendor", "Price"], ["a", "S", 2]],
        "Audits": [["Vendor", "Visit Date"], ["s", datetime(2027, 1, 7)]],
        "settings": [["Holding Rate", "20%"], ["Purity", "90%"], ["Loading Bays", 3]],
    }
    assert json.loads(python("-m", "hybridjrp", "convert", workbook(tmp_path, sheets))) == example()


def test_its_limits_hold(python, tmp_path):
    document = example() | {"purity": 2, "docks": 2.5, "site_visits": [{"supplier": "T", "due": "2027-02-30"}]}
    document["suppliers"][0]["toll"] = 901
    (tmp_path / "in.json").write_text(json.dumps(document))
    faults = python("-m", "hybridjrp", "convert", "in.json", status=2).splitlines()
    expected = [
        "in.json, suppliers[0].toll ('S'): 901 is too large. Give a number that is at most 900.",
        "in.json, site_visits[0].due ('T'): '2027-02-30' is not a date.",
        "in.json, site_visits[0].supplier ('T'): there is no supplier 'T'.",
        "in.json, purity: 2 is not a share above 0 and below 1.",
        "in.json, docks: 2.5 is not a whole number.",
    ]
    assert all(words in fault for words, fault in zip(expected, faults, strict=True))


def test_the_template_has_its_column_and_explains_it(python, tmp_path):
    python("-m", "hybridjrp", "template", "start.xlsx")
    sheets = {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(tmp_path / "start.xlsx")}
    assert "toll" in sheets["suppliers"][0] and ("docks", None) in sheets["settings"]
    assert sheets["site_visits"] == [("supplier", "due")]
    assert ("suppliers", "toll", "no", "Paid at the bridge.") in sheets["guide"]


def test_the_schema_and_the_manual_describe_it(python, tmp_path):
    shutil.copy(ROOT / "docs/data.md", tmp_path)
    shutil.copytree(ROOT / "tools", tmp_path / "tools")
    python("-m", "tools.manual", ".")
    row = "| `toll` | money a year, at most 900 | Paid at the bridge. Implies a calendar. | Road Tax |"
    assert row in (tmp_path / "data.md").read_text(encoding="utf-8")
    schema = Draft202012Validator(json.loads((tmp_path / "instance.schema.json").read_text(encoding="utf-8")))
    assert schema.is_valid(example())
    assert not any(schema.is_valid(example() | change) for change in ({"docks": 2.5}, {"purity": 1}))


def test_it_counts_for_the_digest_and_the_calendar_only_where_it_is_given(python):
    script = """
import sys
from dataclasses import replace
from hybridjrp import Instance, Item, Offer, Supplier, read
from hybridjrp.studies.digests import data_digest
saved = read(sys.argv[1])
tolled = tuple(replace(each, toll=1) for each in saved.suppliers)
print(*map(data_digest, (saved, replace(saved, docks=2), replace(saved, suppliers=tolled))))
for toll in (0, 1):
    print(Instance((Item("a", 1),), (Supplier("S", 1, toll=toll),), (Offer("a", "S", 1),)).has_order_terms)
"""
    *digests, without_toll, with_toll = python("-c", script, SAVED).split()
    assert digests[0] == "124bc2036b2610ad" and len(set(digests)) == 3
    assert (without_toll, with_toll) == ("False", "True")
