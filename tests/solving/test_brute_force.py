"""The oracle itself, on cases worked out by hand."""

from dataclasses import replace
from itertools import combinations
from math import sqrt

import pytest
from brute_force import optimum
from pytest import approx
from tiny import TERMS, tiny_instance

from hybridjrp.domain.instance import POLICIES, Conflict, Instance, Item, Offer, Supplier

HALF_AND_WHOLE_YEARS = ("6m", "1y")


def shop(items, offers, order_cost=10, **more):
    suppliers = tuple(Supplier(name, order_cost) for name in sorted({offer.supplier for offer in offers}))
    return Instance(tuple(items), suppliers, tuple(offers), **more)


def triplets(**more):
    return shop([Item(name, 100, 2) for name in "abc"], [Offer(name, "S", 1, 5) for name in "abc"], **more)


@pytest.mark.parametrize("policy", POLICIES)
class TestEitherPolicy:
    def test_one_item_costs_its_economic_order_quantity(self, policy):
        instance = shop([Item("a", 100, 2)], [Offer("a", "S", 3, 6)], policy=policy)
        assert optimum(instance) == approx(300 + sqrt(2 * 200 * 16))

    def test_like_items_share_an_order(self, policy):
        assert optimum(triplets(policy=policy)) == approx(300 + sqrt(2 * 600 * 25))

    def test_forbidden_items_each_get_an_order_on_the_same_cycle(self, policy):
        apart = tuple(Conflict(*pair, forbidden=True) for pair in combinations("abc", 2))
        assert optimum(triplets(policy=policy, conflicts=apart)) == approx(300 + 3 * sqrt(2 * 200 * 15))
        assert optimum(triplets(policy=policy, conflicts=apart, cycles=("1y",))) == approx(300 + 3 * (100 + 15))

    def test_small_penalties_are_paid(self, policy):
        conflicts = Conflict("a", "b", factor=0.2), Conflict("b", "a", cost=2)
        assert optimum(triplets(policy=policy, conflicts=conflicts)) == approx(300 + sqrt(2 * 600 * 28))

    def test_a_minimum_takes_units_from_the_cheaper_supplier(self, policy):
        offers = [Offer("a", "S", 1, capacity=90), Offer("a", "T", 2, min_quantity=30)]
        instance = shop([Item("a", 100, 2, max_cycle="1y")], offers, policy=policy, cycles=("1y",))
        assert optimum(instance) == approx(70 * 1 + 30 * 2 + 100 + 20)

    def test_packs_round_the_minimum_up_and_add_stock(self, policy):
        offers = [Offer("a", "S", 1, min_quantity=45, pack_size=20)]  # 60 units, so half a year is too short
        instance = shop([Item("a", 100, 2)], offers, policy=policy, cycles=HALF_AND_WHOLE_YEARS)
        assert optimum(instance) == approx(100 + (100 + 20) + 10)

    def test_a_price_break_pays_for_a_longer_cycle(self, policy):
        offers = [Offer("a", "S", 2), Offer("a", "S", 1, min_quantity=100)]
        instance = shop([Item("a", 100, 2)], offers, policy=policy, cycles=HALF_AND_WHOLE_YEARS)
        assert optimum(instance) == approx(100 + 100 + 10)

    def test_a_reached_break_is_forced_even_where_it_costs_more(self, policy):
        offers = [Offer("a", "S", 2), Offer("a", "S", 1.9, line_cost=50, min_quantity=100)]
        instance = shop([Item("a", 100, 2)], offers, policy=policy, cycles=("1y",))
        assert optimum(instance) == approx(190 + 100 + 10 + 50)

    def test_max_share_forces_a_second_supplier(self, policy):
        offers = [Offer("a", "S", 1), Offer("a", "T", 2)]
        instance = shop([Item("a", 100, 2, max_share=0.7)], offers, policy=policy, cycles=("1y",))
        assert optimum(instance) == approx(70 + 60 + 100 + 20)

    def test_clashing_terms_leave_no_plan(self, policy):
        short_lived = shop([Item("a", 100, 2, max_cycle="6m")], [Offer("a", "S", 1, min_quantity=60)])
        assert optimum(replace(short_lived, policy=policy, cycles=HALF_AND_WHOLE_YEARS)) is None
        assert optimum(shop([Item("a", 100, 2)], [Offer("a", "S", 1, capacity=99)], policy=policy)) is None


def test_a_split_item_has_one_cycle_only_under_the_direct_policy():
    instance = shop([Item("a", 100, 2)], [Offer("a", "S", 1, capacity=90), Offer("a", "T", 5)])
    assert optimum(instance) == approx(140 + sqrt(2 * 200 * 20))
    assert optimum(replace(instance, policy="nested")) == approx(140 + sqrt(2 * 180 * 10) + sqrt(2 * 20 * 10))


def test_a_slow_item_skips_orders():
    instance = shop(
        [Item("a", 1000, 2), Item("b", 10, 2)], [Offer("a", "S", 0), Offer("b", "S", 0, 10)], policy="nested"
    )
    # Alone, a wants 0.1 years and b a year, so every tenth order suits b exactly.
    assert optimum(instance) == approx(200 + 20)
    assert optimum(replace(instance, cycles=("0.1y", "0.3y"))) == approx(200 + 20)


def test_a_penalty_is_paid_only_where_the_lines_meet():
    items = [Item("a", 2, 1, max_cycle="3y"), Item("b", 3, 1, max_cycle="3y")]
    offers = [Offer("a", "S", 0, min_quantity=6), Offer("b", "S", 0, min_quantity=6)]
    instance = shop(items, offers, policy="nested", cycles=("1y",), conflicts=(Conflict("a", "b", cost=30),))
    assert optimum(instance) == approx(10 + 3 + 3 + 30 / 6)  # on every third order and every second


@pytest.mark.parametrize("seed", range(6))
def test_longer_horizons_find_nothing_cheaper(seed):
    instance = tiny_instance(seed, policy="nested", conflicts=seed % 2, terms=("min_quantity", "max_share"))
    assert optimum(instance, reach=3) == approx(optimum(instance), rel=1e-12)


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize("feature", [{"conflicts": True}, *({"terms": (term,)} for term in TERMS)], ids=str)
def test_each_feature_changes_the_optimum_of_some_tiny_instance(policy, feature):
    def cost(seed, **more):
        return optimum(tiny_instance(seed, policy=policy, calendar=True, **more))

    assert any(cost(seed, **feature) != approx(cost(seed)) for seed in range(5))
