import json
from dataclasses import replace

import pytest
from spreadsheets import has, text_file, workbook

from hybridjrp import Group, InputError, Instance, Item, Line, Offer, Plan, Supplier, evaluate, read_plan

INSTANCE = Instance(
    items=(Item("007", 730, 1), Item("glue", 365, 1)),
    suppliers=(Supplier("S", 10), Supplier("T", 10)),
    offers=(Offer("007", "S", 2), Offer("007", "T", 2), Offer("glue", "S", 9)),
)
PLAN = Plan((Group(14 / 365, (Line("007", "S", 730), Line("glue", "S", 365, 3))),), "nested")
HEAD = "group,supplier,item,name,cycle_days,every,order_quantity,annual_quantity,unit_price,annual_cost,policy\n"


def table(folder, *rows):
    lines = [
        f"1,{supplier},{item},,{rest},2,99,nested\n" for supplier, item, rest in (row.split(",", 2) for row in rows)
    ]
    return text_file(folder, HEAD + "".join(lines), "plan.csv")


def faults(path):
    with pytest.raises(InputError) as caught:
        read_plan(path, INSTANCE)
    return caught.value.faults


def test_a_result_and_a_bare_plan_read_alike(tmp_path):
    lines = [
        {"item": "007", "supplier": "S", "annual_quantity": 730, "order_quantity": 28},
        {"item": "glue", "supplier": "S", "order_quantity": 42, "every": 3, "remark": "mine"},
    ]
    plan = {"policy": "nested", "groups": [{"cycle": 14 / 365, "lines": lines}]}
    for document in (plan, {"cost": 1, "plan": plan}):
        found = read_plan(text_file(tmp_path, json.dumps(document), "plan.json"), INSTANCE)
        assert found.groups[0].lines[0] == PLAN.groups[0].lines[0]
        assert evaluate(INSTANCE, found).cost == pytest.approx(evaluate(INSTANCE, PLAN).cost)


def test_faults_in_a_json_plan_come_at_once(tmp_path):
    plan = {"groups": [{"cycle": "soon", "lines": [{"item": "glue", "annual_quantity": 5, "evrey": 2}]}]}
    found = faults(text_file(tmp_path, json.dumps(plan), "plan.json"))
    assert has("".join(found), "groups[0].cycle", "lines[0].supplier", "Did you mean 'every'?")


def test_order_lines_read_back_without_a_notice(tmp_path):
    notices = []
    assert (
        read_plan(table(tmp_path, "S,007,14,1,28,730", "S,glue,14,3,42,365"), INSTANCE, notice=notices.append) == PLAN
    )
    assert notices == []


def test_a_workbook_that_dropped_the_zeros_reads_back(tmp_path):
    rows = [["supplier", "item", "Cycle (days)", "every"], ["s", 7, 14, None], ["S", "glue", 14, 3]]
    assert read_plan(workbook(tmp_path, {"Summary": [["cost", 5]], "Order lines": rows}), INSTANCE) == PLAN


def test_rounded_values_snap_to_the_calendar_and_the_demand(tmp_path):
    monthly = replace(INSTANCE, cycles=("1m", "3m"), items=(Item("007", 730.004, 1), INSTANCE.items[1]))
    notices = []
    plan = read_plan(
        table(tmp_path, "S,007,30.42,1,60.83,730.0", "S,glue,30.42,1,30.42,365"), monthly, notice=notices.append
    )
    assert plan.groups[0].cycle == pytest.approx(1 / 12, rel=1e-12)
    assert evaluate(monthly, plan).violations == ()
    assert notices == []


def test_an_edited_cycle_is_followed_with_a_notice(tmp_path):
    notices = []
    plan = read_plan(table(tmp_path, "S,007,21,1,28,730", "S,glue,21,3,42,365"), INSTANCE, notice=notices.append)
    assert plan.groups == (replace(PLAN.groups[0], cycle=21 / 365),)
    assert has(notices[0], "row 2", "order_quantity is worked out again")


def test_an_edited_annual_quantity_is_left_for_evaluate_to_judge(tmp_path):
    plan = read_plan(table(tmp_path, "S,007,14,1,28,500", "S,glue,14,3,42,365"), INSTANCE)
    assert "the plan buys 500" in evaluate(INSTANCE, plan).violations[0]


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (("S,007,14,1,35,730", "S,glue,14,3,42,365"), "row 2, column G (order_quantity): orders of 35"),
        (("S,007,14,1,20,365", "T,007,14,1,8,365"), "Make them agree"),
        (("S,007,14,1,28,730", "S,glue,21,3,42,365"), "group 1 has 14 on row 2"),
        (("S,007,,1,28,730",), "the cycle is missing"),
        (("S,007,14,1,,", "T,007,14,1,,"), "the quantity is missing"),
        (("S,007,14,1,28,many",), "'many' is not a number"),
    ],
)
def test_an_edit_that_cannot_be_followed_is_refused(tmp_path, rows, expected):
    assert expected in faults(table(tmp_path, *rows))[0]


def test_a_blank_annual_quantity_follows_the_order_quantity(tmp_path):
    plan = read_plan(table(tmp_path, "S,007,14,1,21,", "T,007,14,1,7,"), INSTANCE)
    assert [line.annual_quantity for group in plan.groups for line in group.lines] == pytest.approx([547.5, 182.5])
