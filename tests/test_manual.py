"""The JSON Schema and the manual's table of fields."""

import json
from pathlib import Path

import pytest
from jsonschema import Draft202012Validator

from hybridjrp.domain.schema import SETTINGS, TABLES
from hybridjrp.reading.tables.headers.header import parse_header
from hybridjrp.reading.tables.headers.layout import COLUMNS
from hybridjrp.reading.tables.headers.vocabulary import RANKS
from tools.manual import generated

ROOT = Path(__file__).parents[1]
SCHEMA = json.loads((ROOT / "docs/instance.schema.json").read_text(encoding="utf-8"))
SAVED = ROOT / "tests/formats/instance-1.json"
INSTANCES = [*sorted(ROOT.glob("instances/*.json")), *SAVED.parent.glob("instance-*.json")]


def test_the_generated_parts_of_the_manual_are_up_to_date():
    stale = [path.name for path, text in generated(ROOT / "docs").items() if path.read_text(encoding="utf-8") != text]
    assert stale == [], "Run: python -m tools.manual docs"


def test_the_manual_names_every_field():
    page = (ROOT / "docs/data.md").read_text(encoding="utf-8")
    fields = [*SETTINGS.values(), *(field for table in TABLES.values() for field in table.fields.values())]
    assert [field.key for field in fields if field.help not in page] == []


@pytest.mark.parametrize("table", [*TABLES, "settings"])
def test_the_headers_that_the_manual_lists_are_recognised(table):
    own = (SETTINGS if table == "settings" else TABLES[table].fields).values()
    listed = [(column, field) for column, field in COLUMNS[table].items() if field in own and field.headers]
    assert listed or table == "forecasts"
    for column, field in listed:
        assert [text for text in field.headers.split(", ") if parse_header(text).name not in RANKS[table][column]] == []


@pytest.mark.parametrize("path", INSTANCES, ids=lambda path: path.name)
def test_the_instances_meet_the_schema(path):
    Draft202012Validator.check_schema(SCHEMA)
    assert [error.message for error in Draft202012Validator(SCHEMA).iter_errors(json.loads(path.read_text()))] == []


@pytest.mark.parametrize(
    ("table", "change", "fine"),
    [
        ("offers", {"_note": "on offer", "capacity": None, "item": 7}, True),
        ("offers", {"capcity": 5}, False),
        ("offers", {"price": -1}, False),
        ("offers", {"price": None}, False),
        ("offers", {"pack_size": 0}, False),
        ("offers", {"lead_time": "soon"}, False),
        ("items", {"max_share": 1.5}, False),
        ("conflicts", {"forbidden": 3}, False),
    ],
)
def test_the_schema_tells_good_values_from_bad(table, change, fine):
    document = json.loads(SAVED.read_text())
    document[table][0] |= change
    assert Draft202012Validator(SCHEMA).is_valid(document) == fine
