"""Bound <= optimum <= every plan, against brute force, on every route through the solver."""

import os
from dataclasses import replace
from functools import cache

import pytest
from brute_force import optimum
from hypothesis import given, settings
from hypothesis import strategies as st
from tiny import TERMS, tiny_instance

import hybridjrp
from hybridjrp import Conflict, InfeasibleError, Instance, Item, Offer, Supplier
from hybridjrp.domain.instance import POLICIES
from hybridjrp.solving import tuning
from hybridjrp.solving.choices import preparation
from hybridjrp.solving.exact.runner import MilpRunner

SEEDS = range(int(os.environ.get("HYBRIDJRP_TEST_SEEDS", 3)))
FEATURES = {
    "plain": {},
    "calendar": {"calendar": True},
    "conflicts": {"conflicts": True},
    "calendar+conflicts": {"calendar": True, "conflicts": True},
    **{term: {"terms": (term,)} for term in TERMS},
    "all terms": {"terms": TERMS},
    "everything": {"terms": TERMS, "conflicts": True},
}
every_case = pytest.mark.parametrize(
    ("feature", "policy", "seed"),
    [(f, p, 100 * n + s) for n, f in enumerate(FEATURES) for p in POLICIES for s in SEEDS],
)


@cache
def case(feature, policy, seed):
    instance = tiny_instance(seed, policy=policy, **FEATURES[feature])
    return instance, optimum(instance)


def check(instance, best, run):
    """The result of `run`, once it is seen to be true to the optimum; None where both agree that there is no plan."""
    if best is None:
        with pytest.raises(InfeasibleError):
            run(instance)
        return None
    result = run(instance)
    slack = 1e-6 * (best - result.price_floor)
    # Just below a price break, the two may stop a millionth of a quantity apart.
    slack += 1e-7 * best * any(offer.min_quantity for offer in instance.offers)
    assert result.price_floor <= result.lower_bound <= best + slack
    assert result.cost >= best - slack
    assert result.status == "feasible" or result.cost <= best + 1.01 * slack
    priced = hybridjrp.evaluate(instance, result.plan)
    assert priced.feasible and priced.cost == result.cost and result.plan.policy == instance.policy
    return result


@every_case
def test_the_milp_alone_proves_the_optimum(feature, policy, seed):
    result = check(*case(feature, policy, seed), lambda each: hybridjrp.solve(each, "exact", iterations=50))
    assert not result or result.status == "optimal"


@every_case
@pytest.mark.parametrize("algo", ["auto", "exact"])
def test_what_the_relaxation_and_the_tree_rule_out_keeps_the_optimum(algo, feature, policy, seed, monkeypatch):
    monkeypatch.setattr(tuning, "PLAIN_PYTHON", 0)
    monkeypatch.setattr(tuning, "SMALL_MILP", 0)
    result = check(*case(feature, policy, seed), lambda each: hybridjrp.solve(each, algo, iterations=50))
    assert not result or result.status == "optimal"


@pytest.mark.parametrize("seed", range(2 * len(SEEDS)))
@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize("feature", ["plain", "calendar", "min_quantity", "pack_size", "max_cycle", "max_share"])
def test_the_tree_proves_the_optimum_with_no_milp(feature, policy, seed, monkeypatch):
    for name in ("PLAIN_PYTHON", "SMALL_MILP", "NARROW_MILP"):
        monkeypatch.setattr(tuning, name, -1)
    monkeypatch.setattr(MilpRunner, "solve", lambda *_: False)
    result = check(*case(feature, policy, seed), lambda each: hybridjrp.solve(each, iterations=50))
    assert not result or result.status == "optimal"


@every_case
def test_the_search_alone_finds_the_optimum_and_the_relaxation_bounds_it(feature, policy, seed):
    instance, best = case(feature, policy, seed)
    result = check(instance, best, lambda each: hybridjrp.solve(each, "ide", iterations=24, warm_start="none"))
    dodging = policy == "nested" and not all(conflict.forbidden for conflict in instance.conflicts)
    assert not result or result.cost - best <= (0.02 if dodging else 1e-3) * (best - result.price_floor)


@every_case
def test_items_with_too_many_allocations_to_list_keep_a_true_bound(feature, policy, seed, monkeypatch):
    if seed % 2:  # through the relaxation and the tree, round after round
        monkeypatch.setattr(tuning, "PLAIN_PYTHON", 0)
        monkeypatch.setattr(tuning, "SMALL_MILP", 0)
    listed = preparation.list_allocations
    monkeypatch.setattr(
        preparation, "list_allocations", lambda *args: found if len((found := listed(*args))[-1][0]) == 1 else None
    )
    instance, best = case(feature, policy, seed)
    check(instance, best, lambda each: hybridjrp.solve(each, "ide", iterations=8))
    if policy == "direct" or instance.cycles:
        result = check(
            instance, best, lambda each: hybridjrp.solve(each, "exact", iterations=50 if policy == "direct" else 1)
        )
        assert not result or result.status == "optimal" or policy == "nested"


@settings(max_examples=40, deadline=None, derandomize=True)
@given(
    st.sampled_from(["plain", "conflicts"]),
    st.sampled_from(POLICIES),
    st.integers(0, 30),
    st.integers(2, 40),
    st.sampled_from([1e-4, 0.02, 0.1, 20]),
)
def test_any_grid_and_time_limit_give_a_true_bound(feature, policy, seed, candidates, seconds):
    check(*case(feature, policy, seed), lambda each: hybridjrp.bound(each, candidates=candidates, time_limit=seconds))


def test_a_finer_fixed_grid_gives_a_tighter_bound():
    instance, best = case("plain", "direct", 1)
    coarse, fine = (hybridjrp.bound(instance, candidates=count).lower_bound for count in (3, 60))
    assert coarse < fine < best


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("feature", ["plain", "calendar", "all terms"])
def test_the_nested_optimum_is_no_dearer_than_the_direct_one(feature, seed):
    instance, best = case(feature, "direct", seed)
    if best is not None:
        direct, nested = (hybridjrp.solve(replace(instance, policy=policy)) for policy in POLICIES)
        assert nested.cost <= direct.cost * (1 + 1e-9) and direct.cost == pytest.approx(best, rel=1e-6)


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize("cycles", [None, ("13w",)])
def test_three_identical_items_that_must_travel_apart(policy, cycles):
    names = "abc"
    instance = Instance(
        tuple(Item(name, 400, 2) for name in names),
        (Supplier("S", 20),),
        tuple(Offer(name, "S", 1, 5) for name in names),
        tuple(Conflict(a, b, forbidden=True) for a, b in ("ab", "bc", "ac")),
        policy=policy,
        cycles=cycles,
    )
    alone = 400 + (400 * 91 / 365 + 25 * 365 / 91 if cycles else 200)
    result = check(instance, 3 * alone, lambda each: hybridjrp.solve(each, "exact"))
    assert result.status == "optimal" and len(result.plan.groups) == 3


def test_a_split_item_keeps_the_same_companions_at_both_its_suppliers():
    """Each supplier's lines fit in two orders, but the five items form an odd ring and need three groups."""
    sellers = {"a": "XY", "b": "XY", "c": "XY", "d": "XY", "e": "XY"} | {"b": "X", "d": "Y", "e": "Y"}
    instance = Instance(
        tuple(Item(name, 100, 2) for name in sellers),
        (Supplier("X", 30), Supplier("Y", 30)),
        tuple(Offer(name, k, 1, 1, capacity=100 / len(own)) for name, own in sellers.items() for k in own),
        tuple(Conflict(a, b, forbidden=True) for a, b in ("ab", "bc", "cd", "de", "ea")),
        cycles=("26w",),
    )
    result = check(instance, optimum(instance), lambda each: hybridjrp.solve(each, "exact"))
    assert result.status == "optimal"
    assert result.costs.ordering == pytest.approx(5 * 30 * 365 / 182)


def rescaled(instance, money=1.0, order=1.0, line=1.0):
    def times(value, factor):
        return None if value is None else value * factor

    return replace(
        instance,
        items=tuple(replace(each, holding_cost=times(each.holding_cost, money)) for each in instance.items),
        suppliers=tuple(
            replace(each, order_cost=(each.order_cost or 5) * money * order) for each in instance.suppliers
        ),
        offers=tuple(
            replace(
                each,
                price=each.price * money,
                line_cost=(each.line_cost or 5) * money * line,
                holding_cost=times(each.holding_cost, money),
            )
            for each in instance.offers
        ),
    )


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize("algo", ["exact", "ide"])
@pytest.mark.parametrize("change", [{"money": 1e-6}, {"money": 1e6}, {"order": 0}, {"line": 0}], ids=str)
def test_scaled_money_and_costs_of_zero(change, algo, policy):
    instance = rescaled(tiny_instance(7, policy=policy), **change)
    best = optimum(instance)
    result = check(instance, best, lambda each: hybridjrp.solve(each, algo, iterations=24))
    assert result.cost == pytest.approx(best, rel=1e-7) and (algo == "ide" or result.status == "optimal")


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize("algo", ["auto", "exact", "ide"])
def test_one_item_and_one_supplier_is_the_economic_order_quantity(algo, policy):
    instance = Instance((Item("a", 1200, 6),), (Supplier("S", 80),), (Offer("a", "S", 3, 20),), policy=policy)
    result = check(instance, 3600 + 1200, lambda each: hybridjrp.solve(each, algo, iterations=2))
    (group,) = result.plan.groups
    assert group.order_quantity(group.lines[0]) == pytest.approx(200)


def test_the_large_table_route_is_as_true_on_a_coarse_grid(monkeypatch):
    monkeypatch.setattr(tuning, "RATIOS", (1.6,))
    for seed in range(10):
        check(*case("plain", POLICIES[seed % 2], seed), lambda each: hybridjrp.solve(each, "ide", iterations=1))
