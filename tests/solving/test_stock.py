"""Safety stock and waste, in the cost function and in the solver, against SciPy and against following the lots."""

import math
from dataclasses import replace
from random import Random

import pytest
from plain_stock import safety_stock, spoiled
from pytest import approx

from hybridjrp import Group, Instance, Item, Line, Offer, Plan, Supplier, evaluate, solve
from hybridjrp.domain.stock import waste
from hybridjrp.solving.choices import grid, sources
from hybridjrp.solving.choices.preparation import prepare


def one_line(instance, cycle, every=1):
    line = Line(instance.items[0].id, instance.offers[0].supplier, instance.items[0].demand, every)
    return evaluate(replace(instance, cycles=None), Plan((Group(cycle, (line,)),), "nested"))


def uncertain(random, **settings):
    pick = random.choice
    target = pick(({"service_level": pick((0.4, 0.9, 0.999))}, {"fill_rate": pick((0.6, 0.95, 0.9999))}))
    item = Item("i", 1000, 2, demand_sd=pick((0, 10, 200, 3000)), forecast_error=pick((0, 0.1, 1)), **target)
    offer = Offer("i", "S", 5, pick((0, 20, 400)), lead_time=pick(("0d", "3d", "2m")), lead_time_sd=pick(("0d", "5d")))
    return Instance((item,), (Supplier("S", 30),), (offer,), **settings)


def test_the_textbook_case():
    item = Item("i", 2500 * 365 / 7, 1, demand_sd=500 * math.sqrt(365 / 7), service_level=0.9)
    priced = one_line(Instance((item,), (Supplier("S", 1),), (Offer("i", "S", 1, lead_time="2w"),)), 28 / 365)
    assert round(priced.lines[0].safety_stock) == round(priced.costs.safety_stock) == 1570


@pytest.mark.parametrize("seed", range(60))
def test_safety_stock_is_scipys(seed):
    instance = uncertain(random := Random(seed))
    interval = random.choice((1, 7, 90, 900)) / 365
    expected = safety_stock(instance, instance.items[0], instance.offers[0], interval)
    assert one_line(instance, interval).lines[0].safety_stock == approx(expected, rel=1e-7, abs=1e-7)


@pytest.mark.parametrize("seed", range(60))
def test_waste_is_what_the_lots_lose(seed):
    random = Random(seed)
    life, rate = random.randint(3, 30), random.uniform(0.5, 5)
    interval, safety = random.randint(1, life), random.choice((0, 0, random.uniform(0, 1.5 * life)))
    pack = random.choice((0, 1, rate * interval, random.uniform(0.3, 1) * rate * interval))
    counted = spoiled(rate, interval, life, safety * rate, pack)
    assert waste(rate, interval, life, safety, pack) == approx(counted, abs=(pack + safety * rate + 1) / interval / 500)


@pytest.mark.parametrize("seed", range(40))
def test_a_lines_best_multiple_is_found_among_all(seed, monkeypatch):
    instance = uncertain(random := Random(seed), policy="nested", cycles=("1w",))
    if seed % 2:
        item, offer = replace(instance.items[0], shelf_life="20w"), replace(instance.offers[0], pack_size=70)
        instance = replace(instance, items=(item,), offers=(offer,))
    catalogue = prepare(instance, print, lambda: False)
    segment = grid.segments_for(catalogue)[0]
    priced = (one_line(instance, 7 / 365, every) for every in range(1, 200))
    best = min(each.lines[0].cost for each in priced if each.feasible) - instance.price_floor
    for for_plan in (True, False):
        assert sources.price_line(catalogue.terms, 0, 1000.0, segment, for_plan, sources.ANY)[0] == approx(best)
    monkeypatch.setattr(sources, "STOCK_MULTIPLES", random.randint(0, 2))  # a search cut short still gives a bound
    assert sources.price_line(catalogue.terms, 0, 1000.0, segment, False, sources.ANY)[0] <= best * (1 + 1e-9)


@pytest.mark.parametrize("target", [{"service_level": 0.98}, {"fill_rate": 0.99}])
def test_an_unsure_lead_time_loses_a_cheap_supplier_the_item(target):
    offers = Offer("i", "far", 9.9, lead_time="12w", lead_time_sd="4w"), Offer("i", "near", 10, lead_time="1w")
    instance = Instance((Item("i", 1000, 2, demand_sd=100),), (Supplier("far", 20), Supplier("near", 20)), offers)
    assert solve(instance).plan.groups[0].lines[0].supplier == "far"
    result = solve(replace(instance, **target))
    assert result.status == "optimal" and result.plan.groups[0].lines[0].supplier == "near"


def test_a_fixed_safety_stock_needs_no_calendar_and_can_decide_a_split():
    offers = Offer("i", "cheap", 1, capacity=60, holding_cost=3), Offer("i", "dear", 2, capacity=60, holding_cost=1)
    instance = Instance((Item("i", 100, safety_stock=100),), (Supplier("cheap", 1), Supplier("dear", 1)), offers)
    result = solve(instance)
    assert result.cycles is None and result.status == "optimal"
    assert result.cost == approx(40 + 120 + (40 * 3 + 60) + math.sqrt(2 * 2 * (40 * 3 + 60)))


@pytest.mark.parametrize("policy", ["direct", "nested"])
def test_a_split_that_leaves_no_remainder_is_found_and_proven(policy):
    offers = Offer("cream", "S", 4, pack_size=12), Offer("cream", "T", 4.1, pack_size=9)
    item, suppliers = Item("cream", 21 * 365 / 7, 1, shelf_life="1w"), (Supplier("S", 1), Supplier("T", 1))
    result = solve(Instance((item,), suppliers, offers, policy=policy, cycles=("1w",)), time_limit=600)
    assert result.status == "optimal" and result.costs.waste == 0
    assert sorted(group.order_quantity(x) for group in result.plan.groups for x in group.lines) == approx([9, 12])


def test_waste_is_avoided_where_that_pays_and_proven():
    def best(order_cost):
        offer, supplier = Offer("cream", "S", 4, pack_size=12), Supplier("S", order_cost)
        instance = Instance((Item("cream", 520, 1, shelf_life="14d"),), (supplier,), (offer,), cycles="days")
        result = solve(instance)
        by_day = [one_line(instance, days / 365) for days in range(1, 15)]
        assert result.status == "optimal" and result.cost == approx(min(each.cost for each in by_day if each.feasible))
        return result

    assert best(1).costs.waste < best(300).costs.waste
