"""Why an item is not bought at its lowest price."""

import random
from dataclasses import replace
from itertools import product

import pytest
from shop import INSTANCE, PLAN

from hybridjrp import Conflict, Group, Instance, Item, Line, Offer, Plan, Supplier
from hybridjrp.domain.cost import evaluate
from hybridjrp.reporting.content import Report
from hybridjrp.reporting.reasons import price_reasons


def reason_for(cheap, bought, item=None, order_cost=0.0, more=()):
    """1,000 a year of x, which costs 10 at Dear and 9 at Cheap, on one cycle of a tenth of a year."""
    offers = (Offer("x", "Dear", 10), Offer("x", "Cheap", 9, **cheap), *more)
    suppliers = (Supplier("Dear", 0), Supplier("Cheap", order_cost))
    instance = Instance((item or Item("x", 1000, 2),), suppliers, offers, cycles=("36.5d", "1y", "2y"))
    plan = Plan((Group(0.1, tuple(Line("x", supplier, units) for supplier, units in bought.items())),))
    assert evaluate(instance, plan).feasible
    (reason,) = price_reasons(Report(instance, plan))
    return reason


def test_capacity():
    reason = reason_for({"capacity": 700}, {"Cheap": 700, "Dear": 300})
    assert (reason.cause, reason.premium, reason.paid_price) == ("Capacity", 300, 9.3)
    assert reason.explanation == (
        "At 9.00, Cheap can supply only 700 of the 1,000 needed a year; the rest costs at least 300.00 more."
    )


def test_dual_sourcing():
    reason = reason_for({}, {"Cheap": 600, "Dear": 400}, Item("x", 1000, 2, max_share=0.6))
    assert reason.cause == "Share limit" and "may supply only 600" in reason.explanation


def test_a_minimum():
    reason = reason_for({"min_quantity": 2000}, {"Dear": 1000})
    assert reason.cause == "Minimum"
    assert "save 1,000.00 a year on price, but add 1,900.00 in holding." in reason.explanation
    assert "is 2,000, which lasts 730 days" in reason.explanation


def test_a_minimum_that_outlasts_the_longest_cycle():
    reason = reason_for({"min_quantity": 500}, {"Dear": 1000}, Item("x", 1000, 2, max_cycle="2m"))
    assert reason.cause == "Minimum" and "too long for its longest cycle of 60.8 days" in reason.explanation


def test_a_price_break_out_of_reach():
    reason = reason_for({}, {"Cheap": 1000}, more=[Offer("x", "Cheap", 8.5, min_quantity=1000)])
    assert (reason.cause, reason.premium, reason.avoided) == ("Minimum", 500, pytest.approx(900))


def test_an_order_cost_avoided():
    (reason,) = price_reasons(Report(INSTANCE, PLAN))
    # Alone at Best, glue costs sqrt(2 x 400 x 2 x 50) = 282.84, against 30 + 10 + 5 now.
    assert (reason.item, reason.cause) == ("glue", "Order cost avoided")
    assert "Best at 8.00 would save 50.00 a year on price, but add 237.84: 141.42 in order costs" in reason.explanation


def test_a_poor_choice_is_not_excused():
    reason = reason_for({}, {"Dear": 1000}, order_cost=10)
    assert reason.cause == "Room to improve" and "900.00 after all other costs" in reason.explanation


def test_a_forbidden_pair():
    offers = (*INSTANCE.offers[:2], Offer("glue", "Best", 9.5))
    instance = replace(INSTANCE, offers=offers, conflicts=(Conflict("007", "glue", forbidden=True),))
    instance = replace(instance, suppliers=(Supplier("Acme", 100), Supplier("Best", 1)))
    plan = Plan((Group(0.2, (Line("007", "Acme", 600),)), Group(0.2, (Line("glue", "Best", 50),))), "nested")
    (reason,) = price_reasons(Report(instance, plan))
    assert reason.cause == "Conflict" and "must not share an order with bolts" in reason.explanation


@pytest.mark.parametrize(("seed", "policy"), list(product(range(25), ("direct", "nested"))))
def test_the_amounts_are_those_of_the_best_move(seed, policy):
    """Move each item to its cheapest offer in every possible way, and price the whole plan again."""
    rng, cycles = random.Random(seed), (0.1, 0.2, 0.5)
    items = tuple(Item(name, rng.randint(50, 900), rng.uniform(1, 4)) for name in "abcde")
    offers = tuple(
        Offer(item.id, supplier, rng.uniform(5, 5.3), rng.randint(0, 30), pack_size=rng.choice([None, 5]))
        for item, supplier in product(items, "ST")
    )
    conflicts = tuple(Conflict(*rng.sample("abcde", 2), factor=rng.uniform(0, 2)) for _ in range(4))
    suppliers = (Supplier("S", 20), Supplier("T", 60))
    instance = Instance(items, suppliers, offers, conflicts, policy=policy, cycles=("0.1y", "0.2y", "0.5y"))
    multiples = range(1, 16) if policy == "nested" else [1]
    places = {item.id: (rng.choice(cycles), rng.choice("ST"), rng.choice(multiples[:2]), "old") for item in items}

    def plan_of(chosen):
        groups = {}
        for item in items:
            cycle, supplier, every, age = chosen[item.id]
            groups.setdefault((cycle, age), []).append(Line(item.id, supplier, item.demand, every))
        plan = Plan(tuple(Group(cycle, tuple(lines)) for (cycle, _), lines in groups.items()))
        return plan.as_nested() if policy == "nested" else plan

    cheapest = {item.id: min((o for o in offers if o.item == item.id), key=lambda o: o.price) for item in items}
    reasons = price_reasons(Report(instance, plan_of(places)))
    assert {each.item for each in reasons} == {name for name in places if places[name][1] != cheapest[name].supplier}
    for reason in reasons:
        moves = product(cycles, [cheapest[reason.item].supplier], multiples, ("old", "new"))
        best = min(evaluate(instance, plan_of(places | {reason.item: move})).cost for move in moves)
        assert reason.avoided - reason.premium == pytest.approx(best - evaluate(instance, plan_of(places)).cost)
