"""What lifting a term saves, and the price that wins an item."""

from dataclasses import replace
from itertools import product

import pytest
from termed import moved, termed

from hybridjrp import Group, Instance, Item, Line, Offer, Plan, Supplier, evaluate, solve
from hybridjrp.reporting.content import Report
from hybridjrp.reporting.negotiation.levers import levers
from hybridjrp.reporting.negotiation.winning import winning_prices
from hybridjrp.reporting.reasons import price_reasons

CYCLES = (0.1, 0.2, 0.5, 1)


def single(cycle, supplier=None, offer=None, more=()):
    """1,000 a year at 10, held at 2, with orders of 10: every 0.1 years is best, and costs 200 beyond the goods."""
    suppliers = (Supplier("A", 10, **supplier or {}), Supplier("B", 40))
    offers = (Offer("x", "A", 10, **offer or {}), *more)
    instance = Instance((Item("x", 1000, 2, unit_load=1),), suppliers, offers, cycles=tuple(f"{c}y" for c in CYCLES))
    return Report(instance, Plan((Group(cycle, (Line("x", "A", 1000),)),), "nested"))


@pytest.mark.parametrize(
    ("report", "term", "saving"),
    [
        (single(0.5, {"min_order_value": 5000}), "Minimum order value", 320),
        (single(0.5, {"freight": 200, "free_freight_from": 5000}), "Freight", 320),
        (single(0.1, {"freight": 3}), "Freight", 30),
        (single(0.1, {"truck_capacity": 60, "truck_cost": 7}), "Trucks", 140),
        (single(0.1, {"annual_fee": 77}), "Annual fee", 77),
        (single(0.5, offer={"min_quantity": 500}), "Least quantities", 320),
        (single(0.1, offer={"pack_size": 25}), "Whole packs", 25),
        (single(0.5, more=[Offer("x", "A", 9, min_quantity=500)]), "Least quantities", 320),
    ],
)
def test_each_term_by_hand(report, term, saving):
    (lever,) = levers(report)
    assert lever[:4] == ("A", term, pytest.approx(saving), True)


def test_a_term_that_does_not_bind_gets_no_credit_for_a_poor_cycle():
    assert levers(single(1, {"min_order_value": 500})) == []


def test_the_dearest_term_comes_first():
    found = levers(single(0.5, {"min_order_value": 5000, "annual_fee": 400}, {"pack_size": 25}))
    assert [lever.term for lever in found] == ["Annual fee", "Minimum order value", "Whole packs"]


def test_terms_that_keep_an_item_from_a_supplier():
    # At B it would save 500 on price, and cost 400 to order and hold instead of 200.
    report = single(0.1, more=[Offer("x", "B", 9.5)])
    for terms, term in (({"min_order_value": 1e6}, "Minimum order value"), ({"annual_fee": 900}, "Annual fee")):
        instance = replace(report.instance, suppliers=(Supplier("A", 10), Supplier("B", 40, **terms)))
        assert [each[:4] for each in levers(replace(report, instance=instance))] == [
            ("B", term, pytest.approx(300), True)
        ]
    (lever,) = levers(single(0.1, more=[Offer("x", "B", 9.5, min_quantity=1000)]))
    assert lever[:4] == ("B", "Least quantities", pytest.approx(300), True)


def test_capacity_is_an_estimate():
    report = single(0.1, more=[Offer("x", "B", 9, capacity=700)])
    plan = Plan((Group(0.2, (Line("x", "A", 300), Line("x", "B", 700))),))
    assert [each[:4] for each in levers(replace(report, plan=plan))] == [("B", "Capacity", 300, False)]


def test_a_winning_price_by_hand():
    report = single(0.1, more=[Offer("x", "B", 11)])
    (bid,) = winning_prices(report)
    assert bid.exact and bid.winning == pytest.approx(9.8, abs=0.0011)  # its orders cost 200 a year more
    (barred,) = winning_prices(
        replace(
            report,
            instance=replace(report.instance, suppliers=(Supplier("A", 10), Supplier("B", 40, min_order_value=1e6))),
        )
    )
    assert not barred.exact and "below the minimum of 1,000,000.00" in barred.note


@pytest.mark.parametrize(("seed", "policy"), list(product(range(25), ("direct", "nested"))))
def test_an_exact_price_wins_on_the_changed_data(seed, policy):
    instance, plan = termed(seed, policy)
    cost, bids = evaluate(instance, plan).cost, winning_prices(Report(instance, plan))
    assert bids
    for bid in bids:
        offers = (
            replace(x, price=x.price * bid.winning / bid.quoted)
            if (x.item, x.supplier) == (bid.item, bid.supplier)
            else x
            for x in instance.offers
        )
        after = evaluate(replace(instance, offers=tuple(offers)), moved(plan, bid.move))
        assert bid.winning <= bid.quoted
        assert bid.exact == (after.feasible and after.cost <= cost + 1e-9)


@pytest.mark.parametrize("seed", range(25))
def test_exact_savings_on_the_same_suppliers_can_be_had(seed):
    """Lift the term in the data, and try every timing of the supplier's order that its lines could want."""
    instance, plan = termed(seed, "direct")
    cost, blanks = evaluate(instance, plan).cost, {"Minimum order value": "min_order_value", "Freight": "freight"}
    blanks |= {"Trucks": "truck_cost", "Annual fee": "annual_fee"}
    plan, report = plan.as_nested(), Report(instance, plan)
    for lever in levers(report):
        if lever.term not in blanks or "moved" in lever.how:
            continue
        suppliers = (
            replace(x, **{blanks[lever.term]: None}) if x.id == lever.supplier else x for x in instance.suppliers
        )
        lifted, best = replace(instance, suppliers=tuple(suppliers)), cost
        own = [group for group in plan.groups if group.lines[0].supplier == lever.supplier]
        for weeks in product((1, 2, 4, 8, 13), repeat=len(own)):
            retimed = [replace(group, cycle=each * 7 / 365) for group, each in zip(own, weeks, strict=True)]
            priced = evaluate(lifted, Plan((*retimed, *(g for g in plan.groups if g not in own)), "nested"))
            best = min(best, priced.cost) if priced.feasible else best
        assert lever.exact and 0 < lever.saving <= cost - best + 1e-6


@pytest.mark.parametrize("seed", [1, 2])
def test_a_proven_plan_leaves_no_move_that_pays(seed):
    instance, _ = termed(seed)
    instance = replace(instance, items=tuple(replace(item, shelf_life=None) for item in instance.items))
    result = solve(instance, iterations=3)
    for reason in price_reasons(Report(instance, result.plan, result)):
        if reason.placement and (move := reason.placement.allowed):
            assert result.cost + move.cost >= result.lower_bound - 1e-6
