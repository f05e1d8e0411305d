"""Reasons that come from terms on whole orders, safety stock and waste."""

import re
from dataclasses import asdict, replace
from itertools import product

import pytest
from shop import RESULT
from termed import WEEKS, moved, termed

from hybridjrp import Group, Instance, Item, Line, Offer, Plan, Supplier, evaluate
from hybridjrp.reporting.content import Report
from hybridjrp.reporting.reasons import price_reasons

PLAN = Plan((Group(0.1, (Line("x", "Dear", 1000), Line("y", "Dear", 1000))),), "nested")


def shop(cheap=None, dear=None, item=None, offer=None, **rules):
    """x costs 10 at Dear and 9 at Cheap. Its order at Dear, with y, is worth 2,000."""
    items = (Item("x", 1000, 2, **item or {}), Item("y", 1000, 2))
    suppliers = (Supplier("Dear", 0, **dear or {}), Supplier("Cheap", 0, **cheap or {}))
    offers = (Offer("x", "Dear", 10), Offer("y", "Dear", 10), Offer("x", "Cheap", 9, **offer or {}))
    return Instance(items, suppliers, offers, cycles=("0.1y", "2y"), **rules)


@pytest.mark.parametrize(
    ("instance", "cause", "words"),
    [
        (shop({"annual_fee": 1200}), "Annual fee", "add 1,200.00 in annual fees."),
        (shop({"freight": 130}), "Freight", "add 1,300.00 in freight."),
        (shop(dear={"freight": 150, "free_freight_from": 1500}), "Freight", "at Dear needs it to travel free"),
        (shop({"truck_capacity": 60, "truck_cost": 70}, item={"unit_load": 1}), "Trucks", "1,400.00 in trucks"),
        (shop({"min_order_value": 20_000}), "Minimum order value", "worth 900.00, below the minimum of 20,000.00"),
        (shop({"min_order_value": 15_000}), "Minimum order value", "add 1,900.00 in holding. A cheaper way is closed"),
        (
            shop(dear={"min_order_value": 1500}),
            "Holds up an order",
            "without it the order at Dear would be worth 1,000",
        ),
        (shop(max_suppliers=1), "Supplier limit", "may use only 1 supplier."),
        # 1.2816 x 1,000 x 0.5 units more, at 2 each
        (shop(item={"service_level": 0.9}, offer={"lead_time_sd": "0.5y"}), "Safety stock", "1,281.55 in safety stock"),
        # Of each two packs, 50 units spoil: 500 a year at 9.
        (shop(item={"shelf_life": "0.1y"}, offer={"pack_size": 75}), "Waste", "4,500.00 in waste"),
        (shop(item={"shelf_life": "8w"}, offer={"min_quantity": 500}), "Minimum", "for its shelf life of 56 days."),
    ],
)
def test_each_term_is_named(instance, cause, words):
    assert evaluate(instance, PLAN).feasible
    (reason,) = price_reasons(Report(instance, PLAN))
    assert reason.cause == cause and words in reason.explanation


@pytest.mark.parametrize("unproven", [0, 50])
@pytest.mark.parametrize(("fee", "cause"), [(999.9999, "Tie"), (999.8, "Room to improve"), (500, "Room to improve")])
def test_only_a_gain_within_rounding_is_a_tie(fee, cause, unproven):
    instance = shop({"annual_fee": fee})
    costs = evaluate(instance, PLAN).costs
    result = replace(RESULT, plan=PLAN, costs=costs, lower_bound=costs.total - unproven, cycles=instance.cycles)
    assert price_reasons(Report(instance, PLAN, result))[0].cause == cause


@pytest.mark.parametrize(("seed", "policy"), list(product(range(40), ("direct", "nested"))))
def test_moves_cost_what_the_changed_plan_costs(seed, policy):
    instance, plan = termed(seed, policy)
    before, reasons = asdict(evaluate(instance, plan).costs), price_reasons(Report(instance, plan))
    assert reasons
    for reason in reasons:
        assert not re.search(r"[+-]\d|_", reason.explanation)
        allowed, unhindered, _ = reason.placement or (None, None, None)
        assert allowed or "room to improve" not in reason.cause.lower()
        for move in filter(None, (allowed, unhindered)):
            after = evaluate(instance, moved(plan, move))
            assert after.feasible == (not move.obstacles), after.violations
            changes = {kind: amount - before[kind] for kind, amount in asdict(after.costs).items()}
            assert asdict(move.change) == pytest.approx(changes, abs=1e-6)


@pytest.mark.parametrize("seed", range(15))
def test_no_move_that_pays_is_explained_away(seed):
    instance, plan = termed(seed)
    cost = evaluate(instance, plan).cost
    for reason in price_reasons(Report(instance, plan)):
        (offer, units), *split = instance.cheapest_purchase(reason.item)
        if split or reason.cause == "Room to improve":
            continue
        rest = [replace(g, lines=tuple(x for x in g.lines if x.item != reason.item)) for g in plan.groups]
        hosts = [*rest, *(Group(weeks * 7 / 365, ()) for weeks in WEEKS)]
        for host, every in product(hosts, range(1, 6)):
            joined = replace(host, lines=(*host.lines, Line(offer.item, offer.supplier, units, every)))
            after = evaluate(instance, Plan((joined, *(g for g in rest if g is not host and g.lines)), "nested"))
            reached = after.feasible and after.lines[len(host.lines)].offer == offer
            assert not reached or after.cost > cost - 1e-4 * reason.premium
