"""Calendars chosen for order terms, and what is said when terms clash."""

from dataclasses import replace

import pytest
from brute_force import optimum
from tiny import TERMS, tiny_instance

import hybridjrp
from hybridjrp import InfeasibleError, Instance, Item, Offer, Supplier
from hybridjrp.choices import preparation


def glue(item=None, offers=({},), **rules):
    return Instance(
        (replace(Item("glue", 365, 2), **item or {}),),
        tuple(Supplier(f"S{k}", 10) for k in range(len(offers))),
        tuple(replace(Offer("glue", f"S{k}", 3, 1), **terms) for k, terms in enumerate(offers)),
        **rules,
    )


@pytest.mark.parametrize("seed", range(4))
def test_whole_weeks_reach_as_far_as_is_of_use(seed):
    instance = replace(tiny_instance(seed, policy="direct", terms=("min_quantity", "price_breaks")), cycles=None)
    result = hybridjrp.solve(instance)
    assert result.status == "optimal" and "whole weeks" in result.notices[0]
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
    result = hybridjrp.solve(glue({"holding_cost": 0, "max_cycle": "30d"}))
    assert result.status == "optimal" and result.cost == pytest.approx(365 * 3 + 11 * 365 / 28)


@pytest.mark.parametrize("policy", ["direct", "nested"])
def test_a_calendar_too_long_to_list_is_thinned_and_says_so(policy, monkeypatch):
    monkeypatch.setattr(preparation, "_CYCLES_IN_A_CALENDAR", (8, 8))
    instance = replace(tiny_instance(1, policy=policy, terms=TERMS), cycles="weeks")
    result = hybridjrp.solve(instance, iterations=8)
    assert "thinned" in result.notices[0] and len(result.cycles) < 14
    assert hybridjrp.evaluate(replace(instance, cycles=result.cycles), result.plan).feasible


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
