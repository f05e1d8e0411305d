"""The cost function, on plans priced by hand."""

from dataclasses import replace

import pytest

from hybridjrp import Conflict, Group, Instance, Item, Line, Offer, Plan, Supplier, evaluate

SHOP = Instance(
    (Item("bolt", 600, 0.5), Item("glue", 90, max_cycle="1y")),
    (Supplier("Acme", 10), Supplier("Bell", 20)),
    (
        Offer("bolt", "Acme", 2.5, 5, capacity=1000),
        Offer("bolt", "Acme", 2.0, 6, min_quantity=110, pack_size=20),
        Offer("glue", "Acme", 9, 3),
        Offer("glue", "Bell", 8, capacity=50, min_quantity=10, holding_cost=1),
    ),
    (Conflict("bolt", "glue", factor=3), Conflict("glue", "bolt", cost=6)),
    holding_rate=0.2,
)
BOLT, GLUE = Line("bolt", "Acme", 600), Line("glue", "Acme", 90)


def test_every_kind_of_cost_in_a_nested_plan():
    priced = evaluate(SHOP, Plan((Group(0.1, (replace(BOLT, every=2), replace(GLUE, every=3))),), "nested"))
    assert priced.feasible
    assert priced.costs.purchase == pytest.approx(600 * 2.0 + 90 * 9)  # 120 bolts an order reach the break
    assert priced.costs.holding == pytest.approx(0.5 * (120 + 20) / 2 + 0.2 * 9 * 27 / 2)
    assert priced.costs.ordering == pytest.approx(100)
    assert priced.costs.lines == pytest.approx(6 / 0.2 + 3 / 0.3)
    assert priced.costs.penalties == pytest.approx((3 * 6 + 6) / 0.6)  # they meet on every sixth order


def test_a_break_needs_its_minimum_rounded_up_to_packs():
    priced = evaluate(SHOP, Plan((Group(0.19, (BOLT,)), Group(0.19, (GLUE,)))))
    assert priced.lines[0].offer.price == 2.5 and priced.costs.penalties == 0


def test_a_direct_plan_costs_the_same_as_a_nested_one():
    plan = Plan((Group(0.25, (BOLT, Line("glue", "Acme", 40), Line("glue", "Bell", 50))),))
    direct, nested = evaluate(SHOP, plan), evaluate(SHOP, plan.as_nested())
    assert direct.feasible and nested.feasible and nested.cost == pytest.approx(direct.cost)


@pytest.mark.parametrize(
    ("rules", "plan", "words"),
    [
        ({}, [Group(0.2, (BOLT,))], ["'glue': the plan buys 0"]),
        ({}, [Group(0, (BOLT, GLUE))], ["cycle must be above 0"]),
        ({}, [Group(1.5, (BOLT, GLUE))], ["past its max_cycle"]),
        ({}, [Group(0.2, (replace(BOLT, every=2), GLUE))], ["needs the nested policy"]),
        (
            {},
            [Group(0.1, (BOLT, Line("glue", "Bell", 90)))],
            ["below the least order of 10", "above the capacity of 50"],
        ),
        ({}, [Group(0.2, (BOLT, GLUE, GLUE))], ["in the plan twice", "buys 180"]),
        (
            {},
            [Group(0.2, (BOLT, Line("glue", "Acme", 40))), Group(0.3, (Line("glue", "Bell", 50),))],
            ["groups 1 and 2"],
        ),
        (
            {},
            [Group(0.2, (BOLT, GLUE, Line("nut", "Acme", 1), Line("bolt", "Bell", 1)))],
            ["no item", "does not offer"],
        ),
        ({"cycles": "weeks"}, [Group(10 / 365, (BOLT, GLUE))], ["10 days is not on the calendar"]),
        ({"cycles": ("2w",)}, [Group(7 / 365, (BOLT, GLUE))], ["7 days is not on the calendar"]),
        ({"conflicts": (Conflict("glue", "bolt", forbidden=True),)}, [Group(0.2, (BOLT, GLUE))], ["must not share"]),
    ],
)
def test_every_violation_is_listed(rules, plan, words):
    priced = evaluate(replace(SHOP, **rules), Plan(tuple(plan)))
    assert not priced.feasible and all(word in " ".join(priced.violations) for word in words)
