"""Calendars chosen for order terms, and what is said when terms conflict."""

from dataclasses import replace

import numpy as np
import pytest
from brute_force import optimum
from tiny import tiny_instance

import hybridjrp
from hybridjrp import InfeasibleError, Instance, Item, Offer, Supplier
from hybridjrp.solving.choices import preparation


def glue(item=None, offers=({},), **rules):
    return Instance(
        (replace(Item("glue", 365, 2), **item or {}),),
        tuple(Supplier(f"S{k}", 10) for k in range(len(offers))),
        tuple(replace(Offer("glue", f"S{k}", 3, 1), **terms) for k, terms in enumerate(offers)),
        **rules,
    )


@pytest.mark.parametrize("seed", range(4))
def test_whole_weeks_reach_as_far_as_is_of_use(seed):
    instance = replace(tiny_instance(seed, policy="direct", terms=("min_quantity", "price_breaks")), cycles="weeks")
    result = hybridjrp.solve(instance)
    assert result.status == "optimal" and not result.notices
    assert result.cycles == tuple(f"{n}w" for n in range(1, len(result.cycles) + 1))
    far = tuple(f"{n}w" for n in range(1, len(result.cycles) + 60))
    assert result.cost == pytest.approx(optimum(replace(instance, cycles=far)), rel=1e-7)


def test_whole_days_are_used_where_weeks_cannot_meet_the_terms():
    result = hybridjrp.solve(glue({"max_cycle": "12d"}, [{"min_quantity": 10}]))
    assert "whole days" in result.notices[0] and result.cycles[0] == "1d"
    assert result.plan.groups[0].cycle * 365 == pytest.approx(12)


@pytest.mark.parametrize(("cycles", "days"), [("weeks", 63), ("days", 63), (("1w", "8w", "13w"), 56)])
def test_a_calendar_gets_the_best_cycle_on_it(cycles, days):
    result = hybridjrp.solve(glue(cycles=cycles))  # with any cycle, the best is 63.4 days
    assert result.status == "optimal" and result.plan.groups[0].cycle * 365 == pytest.approx(days)


def test_free_storage_is_fine_under_a_shelf_life():
    result = hybridjrp.solve(glue({"holding_cost": 0, "max_cycle": "30d"}, cycles="weeks"))
    assert result.status == "optimal" and result.cost == pytest.approx(365 * 3 + 11 * 365 / 28)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("policy", ["direct", "nested"])
@pytest.mark.parametrize("algo", ["exact", "ide"])
def test_cycles_that_get_no_segment_still_count_in_the_bound(algo, policy, seed, monkeypatch):
    instance = replace(tiny_instance(seed, policy=policy, terms=("min_quantity", "max_cycle")), cycles="weeks")
    best = hybridjrp.solve(instance)
    monkeypatch.setattr(preparation, "likely_cycles", lambda catalogue: np.array([7, 21]) / 365)
    result = hybridjrp.solve(instance, algo, iterations=40 if algo == "exact" else 1)
    assert best.status == "optimal" and result.lower_bound <= best.cost
    assert algo == "ide" or (result.status, result.cost) == ("optimal", pytest.approx(best.cost, rel=1e-7))
    assert hybridjrp.evaluate(replace(instance, cycles=result.cycles), result.plan).feasible


def test_a_thinned_calendar_still_gives_the_best_whole_day():
    instance = Instance((Item("a", 1, 2),), (Supplier("S", 500),), (Offer("a", "S", 10),), cycles="days")
    result = hybridjrp.solve(instance)
    assert result.status == "optimal" and result.cost == pytest.approx(10 + 2000**0.5, rel=1e-7)
    assert len(result.cycles) < result.plan.groups[0].cycle * 365


@pytest.mark.parametrize("policy", ["direct", "nested"])
def test_a_very_slow_item_among_many_gets_its_best_week_without_a_segment_for_each(policy):
    demands = [1, *range(100, 1400, 100)]
    instance = Instance(
        tuple(Item(f"I{n}", demand, 2) for n, demand in enumerate(demands)),
        tuple(Supplier(f"S{n}", 500) for n in range(len(demands))),
        tuple(Offer(f"I{n}", f"S{n}", 0) for n in range(len(demands))),
        policy=policy,
        cycles="weeks",
    )
    weeks = [7 * count / 365 for count in range(1, 2000)]
    result = hybridjrp.solve(instance)
    assert result.status == "optimal" and len(preparation.prepare(instance, print, lambda: False).cycles) < 600
    assert result.cost == pytest.approx(sum(min(500 / t + units * t for t in weeks) for units in demands), rel=1e-6)


def test_whole_weeks_reach_a_wide_items_small_remainder():
    suppliers = tuple(Supplier(f"S{k}", 40) for k in range(18))
    offers = tuple(Offer("bolt", f"S{k}", 10 + k / 2, capacity=100_000, pack_size=1) for k in range(18))
    instance = Instance((Item("bolt", 700_500, 2),), suppliers, offers, policy="nested", cycles="weeks")
    result = hybridjrp.solve(instance, "exact", iterations=1)
    week = 7 / 365
    best = 8_056_750 + 8 + 7 * (100_000 * week + 40 / week) + 500 * 15 * week + 40 / (15 * week)
    assert result.lower_bound <= best == pytest.approx(result.cost, abs=1e-3)


@pytest.mark.parametrize("policy", ["direct", "nested"])
@pytest.mark.parametrize(
    ("item", "offers", "best", "words"),
    [
        ({"max_cycle": "1y"}, [{}], 2 * 4015**0.5, "cycles are whole weeks"),
        ({"max_cycle": "1y", "demand": 1e6}, [{}], 2 * 11e6**0.5, "weeks would cost noticeably more"),
        ({"max_cycle": "1y", "demand": 1e9}, [{}], 2 * 11e9**0.5, "whole days, and also 0.0383d"),
        ({"max_cycle": "30d", "holding_cost": 0}, [{}], 11 * 365 / 30, "cycles are whole days"),
        ({"max_cycle": "0.5d"}, [{}], 0.5 + 11 * 730, "and also 0.5d"),
        ({"max_cycle": "1m", "demand": 1200}, [{"min_quantity": 100}], 100 + 11 * 12, "and also 1m"),
        ({"demand": 365_000}, [{"min_quantity": 10_100}], 10_100 + 11 * 365 / 10.1, "and also 10.1d"),
        ({"max_cycle": "1m", "demand": 1200}, [{"price": 4}, {"min_quantity": 100}], 100 + 11 * 12, "and also 1m"),
    ],
)
def test_the_default_calendar_costs_little_and_has_a_plan_if_any_has(item, offers, best, words, policy):
    result = hybridjrp.solve(glue(item, offers, policy=policy))
    assert result.status == "optimal" and words in result.notices[0]
    assert best - 1e-3 <= result.cost - result.price_floor <= 1.01 * best


def test_the_default_calendar_sees_that_items_ordered_together_come_often():
    items = tuple(Item(f"I{n}", 365, 2, max_cycle="1y") for n in range(400))
    instance = Instance(items, (Supplier("S", 10),), tuple(Offer(item.id, "S", 3) for item in items))
    result = hybridjrp.solve(instance, "ide", iterations=0)
    assert "whole days" in result.notices[0]
    assert result.cost - result.price_floor <= 1.01 * 2 * (10 * 400 * 365) ** 0.5


@pytest.mark.parametrize(
    ("instance", "words", "mended"),
    [
        (glue(offers=[{"capacity": 200}, {"capacity": 100}]), "capacity of 300, a shortfall of 65", None),
        (glue(offers=[{"capacity": 0}]), "no supplier offers it", None),
        (
            glue({"max_share": 0.6}),
            "its only supplier, a max_share of 0.6 .* Raise max_share to 1,",
            glue({"max_share": 1}),
        ),
        (
            glue({"max_share": 0.5}, [{"capacity": 73}, {}]),
            "Raise max_share to 0.8,",
            glue({"max_share": 0.8}, [{"capacity": 73}, {}]),
        ),
        (
            glue({"max_cycle": "30d"}, [{"min_quantity": 41, "pack_size": 5}]),
            "45 units and lasts 45d, but its max_cycle is 30d. Raise max_cycle to 45d, or lower that least order to 30",
            glue({"max_cycle": "45d"}, [{"min_quantity": 41, "pack_size": 5}]),
        ),
        (
            glue(offers=[{"min_quantity": 100}], cycles=("1w", "4w")),
            "longest cycle is 4w. Add a cycle of 100d, or lower that least order to 28",
            glue(offers=[{"min_quantity": 100}], cycles=("1w", "100d")),
        ),
        (
            glue({"demand": 750, "max_cycle": "4w", "max_share": 0.7}, [{"min_quantity": 100}, {"min_quantity": 70}]),
            "Raise max_cycle to 83d",
            glue({"demand": 750, "max_cycle": "83d", "max_share": 0.7}, [{"min_quantity": 100}, {"min_quantity": 70}]),
        ),
        (
            glue({"max_cycle": "5d"}, cycles="weeks"),
            "below the calendar's shortest cycle of 7d",
            glue({"max_cycle": "7d"}, cycles="weeks"),
        ),
    ],
)
def test_clashing_terms_name_the_item_and_a_change_that_works(instance, words, mended):
    with pytest.raises(InfeasibleError, match=f"item 'glue'.*{words}"):
        hybridjrp.solve(instance)
    assert mended is None or hybridjrp.solve(mended).status == "optimal"


def test_minimums_can_leave_only_an_unlikely_set_of_suppliers():
    # Each supplier delivers exactly its capacity, and only 165 + 200 make up the demand.
    offers = [{"price": 1 + n, "capacity": size, "min_quantity": size} for n, size in enumerate((300, 100, 165, 200))]
    result = hybridjrp.solve(glue(offers=offers, cycles=("1y",)))
    assert [line.annual_quantity for line in result.plan.groups[0].lines] == pytest.approx([165, 200])
