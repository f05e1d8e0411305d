"""Edits to a saved nested plan either work, or name their row and a remedy."""

import json
from datetime import date

import pytest
from spreadsheets import has, text_file

from hybridjrp import Conflict, InputError, Instance, Item, Offer, Supplier, evaluate, read_plan

INSTANCE = Instance(
    items=(*(Item(name, 365, 1) for name in ("bolt", "nut", "tape")), Item("glue", 365, 1, max_cycle="8w")),
    suppliers=(Supplier("S", 10), Supplier("T", 10), Supplier("U", 10), Supplier("V", 10, min_order_value=100)),
    offers=(
        *(Offer(item, supplier, 2) for item in ("bolt", "nut", "tape") for supplier in "STV"),
        *(Offer("glue", supplier, 2) for supplier in "ST"),
        Offer("nut", "U", 2, min_quantity=50),
    ),
    conflicts=(Conflict("bolt", "tape", forbidden=True),),
    cycles="weeks",
)
SAVED = {
    "bolt": "1,S,bolt,14,1,365",
    "nut": "1,S,nut,14,2,365",
    "glue": "1,S,glue,14,1,365",
    "tape": "2,T,tape,28,1,365",
}


def edited(folder, notice=None, **rows):
    head = "group,supplier,item,cycle_days,every,annual_quantity,policy,first_order\n"
    body = "".join(f"{row},nested,2027-01-04\n" for row in (SAVED | rows).values())
    return read_plan(text_file(folder, head + body, "plan.csv"), INSTANCE, notice=notice)


@pytest.mark.parametrize(
    ("item", "row", "group", "days", "said"),
    [
        ("nut", "1,T,nut,14,2,365", 1, 28, "row 3: 'nut' is now bought from 'T', with group 2, every 28 days"),
        ("nut", "1,U,nut,14,2,365", 2, 56, "on orders of its own, every 56 days"),  # for its minimum quantity
        ("nut", "1,V,nut,14,2,365", 2, 56, "on orders of its own"),  # for the minimum value
        ("bolt", "1,T,bolt,14,1,365", 2, 14, "on orders of its own"),  # it must not travel with the tape
    ],
)
def test_a_line_with_a_new_supplier_is_regrouped(tmp_path, item, row, group, days, said):
    notices = []
    plan = edited(tmp_path, notices.append, **{item: row})
    assert evaluate(INSTANCE, plan).feasible and said in notices[0]
    (line,) = (line for line in plan.groups[group].lines if line.item == item)
    assert line.every * plan.groups[group].cycle * 365 == pytest.approx(days)
    assert {name for name, _ in plan.dates.first_orders} == SAVED.keys() - {item}


def test_a_split_item_that_is_given_to_one_supplier_becomes_one_line(tmp_path):
    plan = edited(tmp_path, nut="1,T,nut,14,2,300", other="2,T,nut,28,1,65")
    assert evaluate(INSTANCE, plan).feasible and [line.annual_quantity for line in plan.groups[1].lines] == [365, 365]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ({"glue": "1,U,glue,14,1,365"}, ("row 4", "does not offer", "offered by 'S', 'T'")),
        ({"glue": "1,X,glue,14,1,365"}, ("row 4", "no supplier 'X'", "offered by 'S', 'T'")),
        ({"glue": "1,S,gleu,14,1,365"}, ("row 4", "no item 'gleu'", "Did you mean 'glue'?")),
        ({"glue": "1,S,glue,14,5,365"}, ("row 4", "max_cycle", "lower `every`")),
        ({"glue": "1,S,glue,14,1.5,365"}, ("row 4", "whole `every`", "Write 1")),
        ({"glue": "1,S,glue,14,1,300"}, ("row 4", "the plan buys 300", "add up to the demand")),
        ({"glue": "1,S,glue,14,1,400"}, ("row 4", "above the demand", "Lower its annual_quantity")),
        ({"nut": "3,U,nut,14,1,365"}, ("row 3", "least order of 50", "Lengthen the cycle")),
        ({"tape": "2,V,tape,28,1,365"}, ("row 5", "min_order_value", "Lengthen the cycle")),
        ({"tape": "2,T,tape,30,1,365"}, ("row 5", "not on the calendar", "Choose a cycle")),
        ({"tape": "1,S,tape,14,1,365"}, ("row 2", "must not share", "a group of its own")),
    ],
)
def test_a_fault_names_the_row_and_the_remedy(tmp_path, rows, words):
    assert has(evaluate(INSTANCE, edited(tmp_path, **rows)).violations[0], "plan.csv", *words)


def test_a_json_plan_has_dates_and_places_too(tmp_path):
    def read(first_order):
        line = {"item": "glue", "supplier": "U", "annual_quantity": 365, "first_order": first_order}
        document = {"plan_start": "2027-01-04", "groups": [{"cycle": "2w", "lines": [line]}]}
        return read_plan(text_file(tmp_path, json.dumps(document), "plan.json"), INSTANCE)

    plan = read("2027-01-18")
    assert plan.dates == (date(2027, 1, 4), {("glue", "U"): date(2027, 1, 18)})
    assert "groups[0].lines[0]: " in evaluate(INSTANCE, plan).violations[0]
    with pytest.raises(InputError, match=r"lines\[0\].first_order: 'Monday' is not a date"):
        read("Monday")
