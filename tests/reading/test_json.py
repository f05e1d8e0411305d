import json
import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from spreadsheets import faults, has, text_file

from hybridjrp import Conflict, InputError, Item, Offer, read
from hybridjrp.reading import limits


def example():
    return {
        "items": [
            {"id": 1, "demand": 600, "holding_cost": 0.5},
            {"id": "glue", "demand": "90", "max_cycle": "3 months"},
        ],
        "suppliers": [{"id": "Acme", "order_cost": 10}],
        "offers": [
            {"item": "1", "supplier": "Acme", "price": 2.5, "line_cost": 0, "capacity": None},
            {"item": "glue", "supplier": "Acme", "price": 9, "_note": "on offer"},
        ],
        "conflicts": [{"item": 1.0, "with": "glue", "forbidden": True}],
        "holding_rate": 0.25,
        "cycles": ["1w", "2W"],
    }


def saved(folder, document, encoding="utf-8"):
    return text_file(folder, json.dumps(document), "data.json", encoding)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_every_value_arrives(tmp_path, encoding):
    instance = read(saved(tmp_path, example(), encoding))
    assert instance.items == (Item("1", 600, 0.5), Item("glue", 90, max_cycle="3m"))
    assert instance.offers == (Offer("1", "Acme", 2.5), Offer("glue", "Acme", 9))
    assert instance.conflicts == (Conflict("1", "glue", forbidden=True),)
    assert instance.cycles == ("1w", "2w")


def test_costs_fill_gaps_and_policy_and_cycles_replace(tmp_path):
    path = saved(tmp_path, example())
    instance = read(path, holding_rate=0.5, order_cost=99, line_cost=7, policy="nested", cycles="weeks")
    assert (instance.holding_rate, instance.suppliers[0].order_cost) == (0.25, 10)
    assert [offer.line_cost for offer in instance.offers] == [0, 7]
    assert (instance.policy, instance.cycles) == ("nested", "weeks")
    assert read(path, cycles="any").cycles is None


def test_all_faults_come_at_once(tmp_path):
    document = example()
    document["offers"][0] |= {"capcity": 5, "price": -1}
    document["offers"][1]["supplier"] = "Acne"
    document["items"][1]["demand"] = float("nan")
    found = faults(saved(tmp_path, document))
    assert len(found) == 4
    for parts in [
        ("data.json, offers[0].capcity", "Did you mean 'capacity'?"),
        ("offers[0].price", "negative"),
        ("offers[1].supplier", "Did you mean 'Acme'?"),
        ("items[1].demand", "finite"),
    ]:
        assert any(has(fault, *parts) for fault in found)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ('{\n "items": [,]}', "line 2, column 12: broken JSON"),
        ("", "empty"),
        ("[1]", "one object"),
        ('{"plan": {}}', "this is a plan"),
        ('{"format": "hybridjrp-instance/2"}', "this version reads"),
        ('{"name": "a", "name": "b"}', "'name' is given twice"),
        ('{"items": [{"id": "a", "demand": 1, "demand": 2}]}', "'demand' is given twice"),
        ('{"_note":' + '{"a":' * 30 + "1" + "}" * 31, "nested beyond"),
        ("[" * 100_000, "nested beyond"),
        ('{"_note":' + "[" * 30 + "]" * 30 + "}", "nested beyond"),
    ],
    ids=range(10),
)
def test_what_is_not_an_instance_is_refused(tmp_path, text, expected):
    assert expected in faults(text_file(tmp_path, text, "data.json"))[0]


def test_a_holding_rate_that_lacks_its_percent_sign_is_refused(tmp_path):
    assert "write 0.2" in faults(saved(tmp_path, example() | {"holding_rate": 20}))[0]


def test_a_file_above_the_size_limit_is_refused(tmp_path):
    with (tmp_path / "huge.json").open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    assert "above the limit of 500 MB" in faults(tmp_path / "huge.json")[0]


ANY_JSON = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers() | st.just(10**400) | st.text(max_size=4),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.text(max_size=2), inner, max_size=2),
    max_leaves=3,
)


@settings(max_examples=400, derandomize=True, deadline=None)
@given(st.data(), ANY_JSON)
def test_any_value_anywhere_is_read_or_refused_by_name(tmp_path_factory, data, value):
    document = example() | {"name": "x", "policy": "direct"}
    lists = [document[table] for table in ("items", "suppliers", "offers", "conflicts")]
    holder = data.draw(st.sampled_from([document, *lists, *(record for records in lists for record in records)]))
    holder[data.draw(st.sampled_from(list(holder) if isinstance(holder, dict) else [0]))] = value
    try:
        assert read(saved(tmp_path_factory.getbasetemp(), document)).items
    except InputError as error:
        assert all("data.json" in fault for fault in error.faults)


def test_reading_json_loads_no_heavy_library(tmp_path):
    script = "import sys, hybridjrp; hybridjrp.read(sys.argv[1]); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script, saved(tmp_path, example())], text=True).split()
    assert {"numpy", "xlsxwriter", "python_calamine", "charset_normalizer"}.isdisjoint(loaded)
