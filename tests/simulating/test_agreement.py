"""The cost function's promises against what a simulation counts. Neither knows the other's formulas."""

from dataclasses import replace
from statistics import NormalDist

import numpy as np
import pytest

from hybridjrp import Conflict, Group, Instance, Item, Line, Offer, Plan, Supplier, evaluate
from hybridjrp.simulating.runner import simulate

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
SERVICE, FILL = {"service_level": 0.95}, {"fill_rate": 0.98}
TARGETS = pytest.mark.parametrize("target", [SERVICE, FILL], ids=["service", "fill"])


def alike(days=28, offer=None, supplier=None, count=6, **item):
    """Items that each use 10 a day, on one order."""
    ids = [f"i{n}" for n in range(count)]
    offers = tuple(Offer(x, "S", 2, 1, **({"lead_time": "14d"} | (offer or {}))) for x in ids)
    items, suppliers = tuple(Item(x, 3650, **item) for x in ids), (Supplier("S", 50, **(supplier or {})),)
    plan = Plan((Group(days / 365, tuple(Line(x, "S", 3650) for x in ids)),))
    return Instance(items, suppliers, offers, holding_rate=0.2), plan


def agrees(figure, slack=1e-6):
    return abs(figure.delivered - figure.promised) <= 3.5 * figure.error + slack * figure.promised


def exceeds(figure):
    return figure.delivered - figure.promised > 3.5 * figure.error


def aimed(found, target):
    return getattr(found, *target)


def assert_costs_agree(found):
    for kind, figure in (found.costs | {"cost": found.cost, "stock": found.stock}).items():
        # Stock on hand exceeds the planned net stock by the demand that waits.
        assert agrees(figure, 0.005 if kind in ("holding", "stock") else 1e-6), (kind, figure)


def test_the_textbook_example():
    item = Item("a", 2500 * 365 / 7, demand_sd=500 * (365 / 7) ** 0.5, service_level=0.9)
    instance = Instance((item,), (Supplier("S", 50),), (Offer("a", "S", 1, lead_time="2w"),), holding_rate=0.2)
    found = simulate(instance, Plan((Group(28 / 365, (Line("a", "S", item.demand),)),)), runs=1000)
    assert found.stock.promised == pytest.approx(5000 + 1570, abs=1) and agrees(found.stock, 0.002)
    assert agrees(found.service_level) and found.service_level.error < 0.003


@TARGETS
@pytest.mark.parametrize(
    "case",
    [
        {"demand_sd": 200},
        {"demand_sd": 200, "days": 365 / 12, "offer": {"lead_time": "1m"}},
        {"demand_sd": 200, "days": 7, "offer": {"lead_time": None}},
        {"demand_sd": 200, "forecast_error": 0.15},
        {"demand_sd": 200, "forecast_error": 0.1, "offer": {"lead_time_sd": "2d"}},
        {"demand_sd": 1500},
        {"demand_sd": 500, "days": 700},
    ],
    ids=["noise", "months", "no lead time", "unsure rate", "late", "lumpy", "rare orders"],
)
def test_the_promised_service_and_costs_are_delivered(target, case):
    found = simulate(*alike(**case, **target), runs=250)
    assert agrees(aimed(found, target)) and aimed(found, target).error < 0.008
    assert not any(item.shortfall for item in found.items) and agrees(found.items[0].cost)
    assert_costs_agree(found)


def test_without_safety_stock_half_the_cycles_run_out():
    found = simulate(*alike(demand_sd=50), runs=100)
    assert found.service_level.promised is None and found.service_level.delivered == pytest.approx(0.5, abs=0.03)


def test_the_sampling_error_is_the_scatter_between_seeds():
    found = [simulate(*alike(demand_sd=200, forecast_error=0.2, **FILL), runs=40, seed=seed) for seed in range(25)]
    for figures in ([each.fill_rate for each in found], [each.cost for each in found]):
        _, delivered, errors = np.array(figures).T
        assert 0.65 < delivered.std(ddof=1) / errors.mean() < 1.4


@pytest.mark.parametrize("seed", range(8))
def test_any_steady_plan_costs_what_it_says_and_never_runs_out(seed):
    rng, policy = np.random.default_rng(seed), ["direct", "nested"][seed % 2]
    items = tuple(Item(f"i{n}", rng.uniform(500, 5000), safety_stock=rng.choice([None, 30])) for n in range(6))
    suppliers = tuple(Supplier(x, rng.uniform(10, 90), freight=7, annual_fee=300) for x in "AB")
    offers = [
        Offer(item.id, x, rng.uniform(1, 9), 3, lead_time=f"{rng.uniform(0, 30):.1f}d") for item in items for x in "AB"
    ]
    offers += [replace(each, price=0.9 * each.price, line_cost=4, min_quantity=100) for each in offers]
    groups, shares = [], {"A": 0.3, "B": 0.7}
    for own in (items[:3], items[3:]) if policy == "direct" else "AB":
        if policy == "direct":
            lines = [Line(item.id, x, share * item.demand) for item in own for x, share in shares.items()]
        else:
            lines = [Line(item.id, own, shares[own] * item.demand, 1 + n % 3) for n, item in enumerate(items)]
        groups.append(Group(rng.uniform(0.6, 40) / 365, tuple(lines)))
    conflicts = (Conflict("i1", "i2", cost=5), Conflict("i0", "i1", factor=2))
    found = simulate(Instance(items, suppliers, tuple(offers), conflicts, 0.2), Plan(tuple(groups), policy), runs=80)
    assert found.service_level.delivered == 1 and found.fill_rate.delivered == pytest.approx(1)
    assert all(found.costs[kind].delivered for kind in ("penalties", "freight", "fees"))
    assert_costs_agree(found)


@pytest.mark.parametrize("seed", range(25))
def test_steady_waste_with_packs_and_safety_stock(seed):
    rng = np.random.default_rng(seed)
    days, spare, lead = rng.integers((3, 0, 0), (15, 10, 20)).tolist()
    offer = {"pack_size": int(rng.integers(1, 10 * days)) if seed % 4 else None, "lead_time": f"{lead}d"}
    reserve = int(rng.integers(100)) * (seed % 2)
    instance, plan = alike(days, offer, count=1, shelf_life=f"{days + spare}d", safety_stock=reserve)
    found = simulate(instance, plan, runs=20)
    assert agrees(found.costs["waste"], 0.01) and agrees(found.items[0].waste, 0.01)
    assert found.service_level.delivered == 1


def test_whole_packs_hold_half_a_pack_more():
    assert_costs_agree(simulate(*alike(offer={"pack_size": 100}, demand_sd=200, **SERVICE), runs=200))


def split(lead_time, policy, target):
    instance, _ = alike(count=4, demand_sd=200, **target)
    others = tuple(replace(each, supplier="T", price=3, lead_time=lead_time) for each in instance.offers)
    instance = replace(instance, suppliers=(*instance.suppliers, Supplier("T", 20)), offers=instance.offers + others)
    lines = tuple(Line(item.id, x, units) for item in instance.items for x, units in (("S", 2650), ("T", 1000)))
    plan = Plan((Group(28 / 365, lines),))
    return instance, plan.as_nested() if policy == "nested" else plan


@TARGETS
@pytest.mark.parametrize("policy", ["direct", "nested"])
def test_split_items(target, policy):
    together, apart = (simulate(*split(lead_time, policy, target), runs=250) for lead_time in ("14d", "28d"))
    assert agrees(aimed(together, target)) and exceeds(aimed(apart, target))
    assert_costs_agree(together)
    assert_costs_agree(apart)


@TARGETS
@pytest.mark.parametrize(
    ("case", "notice"),
    [
        ({"offer": {"pack_size": 100}}, "whole packs"),
        ({"offer": {"min_quantity": 280}}, "raised to their least order"),
        ({"supplier": {"min_order_value": 6 * 560}}, "topped up"),
        ({"days": 7, "offer": {"lead_time": "6w", "lead_time_sd": "10d"}}, "overtake"),
    ],
)
def test_what_adds_service(target, case, notice):
    found = simulate(*alike(demand_sd=200, **case, **target), runs=100)
    assert exceeds(aimed(found, target)) and notice in " ".join(found.notices)


@TARGETS
def test_noise_adds_waste_but_takes_no_service(target):
    found = simulate(*alike(7, {"lead_time": "2d"}, demand_sd=200, shelf_life="14d", **target), runs=60)
    assert found.costs["waste"].promised == 0 and exceeds(found.costs["waste"]) and "spoils" in found.notices[-1]
    assert agrees(aimed(found, target), 0.002)


def test_terms_on_whole_orders_agree_when_steady():
    terms = {"min_order_value": 3360, "freight": 40, "truck_capacity": 420, "truck_cost": 90}
    for free_from, freight in ((3360, 0), (3361, 40 * 365 / 28)):
        found = simulate(*alike(supplier=terms | {"free_freight_from": free_from}, unit_load=0.5), runs=50)
        assert_costs_agree(found)
        assert found.costs["freight"].promised == pytest.approx(freight) and len(found.notices) == 1


def test_orders_are_billed_as_they_fall():
    """An order of one item is normal, with a mean of 280 and a deviation of 28."""
    terms = {"freight": 40, "free_freight_from": 2 * 252, "truck_capacity": 294, "truck_cost": 90}
    instance, plan = alike(supplier=terms, count=1, unit_load=1, demand_sd=28 * (365 / 28) ** 0.5, **SERVICE)
    deeper = replace(instance.offers[0], price=1.9, min_quantity=308)
    costs = simulate(replace(instance, offers=(*instance.offers, deeper)), plan, runs=600).costs
    orders, normal = 365 / 28, NormalDist()
    cheaper = 280 * normal.cdf(-1) + 28 * normal.pdf(1)
    assert agrees(costs["freight"]._replace(promised=orders * 40 * normal.cdf(-1)))
    assert agrees(costs["trucks"]._replace(promised=orders * 90 * (1 + normal.cdf(-0.5))))
    assert agrees(costs["purchase"]._replace(promised=7300 - orders * 0.1 * cheaper))


def test_a_nested_group_is_promised_on_its_worst_order():
    terms = {"freight": 40, "free_freight_from": 600, "truck_capacity": 300, "truck_cost": 90}
    instance, _ = alike(supplier=terms, count=2, unit_load=1)
    plan = Plan((Group(28 / 365, (Line("i0", "S", 3650), Line("i1", "S", 3650, 2))),), "nested")
    costs, promised = simulate(instance, plan, runs=100).costs, evaluate(instance, plan).costs
    assert agrees(costs["freight"]._replace(promised=promised.freight / 2))
    assert agrees(costs["trucks"]._replace(promised=promised.trucks * 2 / 3))


def test_no_order_stays_below_its_minimum_value():
    instance, plan = alike(supplier={"min_order_value": 6 * 560}, demand_sd=600, **FILL)
    costs = simulate(instance, plan, runs=20, horizon="10y").costs
    assert costs["purchase"].delivered / (costs["ordering"].delivered / 50) > 6 * 560
    assert costs["ordering"].delivered < costs["ordering"].promised
