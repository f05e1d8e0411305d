"""The tree against the MILP, and the knapsacks of unlisted items against brute force."""

import math
from dataclasses import replace
from itertools import combinations
from pathlib import Path
from random import Random

import numpy as np
import pytest

import hybridjrp
from hybridjrp import Instance, Item, Offer, Supplier
from hybridjrp.solving import tuning
from hybridjrp.solving.bounds import covers
from hybridjrp.solving.bounds.relaxation import Relaxation
from hybridjrp.solving.choices import grid, preparation
from hybridjrp.solving.choices.preparation import prepare
from hybridjrp.solving.choices.records import records
from hybridjrp.solving.choices.table import build_table
from hybridjrp.solving.exact.runner import MilpRunner
from hybridjrp.solving.hybrid.neighbourhoods import on_common_cycles
from hybridjrp.solving.hybrid.stages import Stages
from hybridjrp.solving.incumbent import Incumbent
from hybridjrp.solving.watch import Watch
from hybridjrp.studies.generate import generate

CALENDAR = ("2w", "4w", "8w", "13w", "26w", "1y")
policies = pytest.mark.parametrize("policy", ["direct", "nested"])


@policies
@pytest.mark.parametrize(
    ("cycles", "items", "seed"), [(CALENDAR, 40, 0), (CALENDAR, 40, 1), ("weeks", 20, 2), (None, 14, 3)]
)
def test_the_tree_and_the_milp_prove_the_same_optimum(cycles, items, seed, policy, monkeypatch):
    instance = replace(generate("freight", items, 6, seed=seed), policy=policy, cycles=cycles)
    with monkeypatch.context() as patch:
        patch.setattr(tuning, "SMALL_MILP", math.inf)  # so that no node of the tree comes first
        by_milp = hybridjrp.solve(instance, "exact", time_limit=600)
    for name in ("PLAIN_PYTHON", "SMALL_MILP", "NARROW_MILP"):
        monkeypatch.setattr(tuning, name, -1)
    monkeypatch.setattr(MilpRunner, "solve", lambda *_: False)
    monkeypatch.setattr(Stages, "evolve", Stages.anneal_once)  # a poor plan, which the tree has to beat
    monkeypatch.setattr(tuning, "FIRST_EFFORTS", (0,))
    by_tree = hybridjrp.bound(instance, time_limit=600, threads=1 + seed)
    assert by_milp.status == by_tree.status == "optimal"
    assert by_tree.cost - by_tree.price_floor == pytest.approx(by_milp.cost - by_milp.price_floor, rel=2e-6)
    bounds = [moment.lower_bound for moment in by_tree.history[:-1] if moment.lower_bound]
    assert bounds == sorted(bounds) and bounds[-1] <= by_milp.cost * (1 + 1e-12)


@pytest.mark.parametrize("algo", ["auto", "ide"])
def test_with_an_iteration_limit_the_threads_do_not_change_the_plan(algo):
    instance = generate("catalogue", 40, 6)
    one, many = (hybridjrp.solve(instance, algo, iterations=2, threads=threads) for threads in (1, 5))
    assert (one.plan, one.lower_bound) == (many.plan, many.lower_bound)


def test_the_relaxation_sees_conflicts():
    paper = hybridjrp.read(Path(__file__).parents[2] / "instances" / "small-conflicts.json")
    instance = replace(paper, suppliers=tuple(replace(each, order_cost=100) for each in paper.suppliers))
    result = hybridjrp.solve(instance, "ide", iterations=12)
    assert result.lower_bound <= 121_109.1592 and result.controllable_gap < 0.01


def cheapest_cover(rows, demand):
    """Of (fixed, unit, limit) rows: every set, filled from the lowest unit cost."""
    best = math.inf
    for chosen in (each for size in range(1, len(rows) + 1) for each in combinations(rows, size)):
        left, cost = demand, 0
        for fixed, unit, limit in sorted(chosen, key=lambda row: row[1]):
            cost, left = cost + fixed + unit * min(left, limit), max(0, left - limit)
        best = best if left else min(best, cost)
    return best


@pytest.mark.parametrize("steps", [3, 10_000])
@pytest.mark.parametrize("seed", range(40))
def test_a_knapsack_is_exact_or_else_a_lower_bound(seed, steps, monkeypatch):
    monkeypatch.setattr(covers, "KNAPSACK_STEPS", steps)
    random = Random(seed)
    rows = [(random.choice((0, 5, 5, 40)), random.randint(-2, 3), random.choice((1, 10, 10, 25, 33))) for _ in range(7)]
    demand, candidates = random.choice((10, 35, 61, 100)), records(covers.CANDIDATE, 8)
    candidates["fixed"][:7], candidates["unit"][:7], candidates["limit"][:7] = zip(*rows, strict=True)
    best, price = cheapest_cover(rows, demand), covers.fractional_cover(candidates, 7, demand)
    assert (price == math.inf) == (best == math.inf)
    if best < math.inf:
        relaxed, whole = (
            covers.priced_cover(candidates, 7, demand, price),
            covers.whole_cover(candidates, 7, demand, 1e9),
        )
        assert relaxed - 1e-9 <= whole <= best + 1e-9 and (steps == 3 or whole == pytest.approx(best))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("terms", [False, True])
def test_knapsacks_raise_the_bound_of_wide_items_but_not_past_the_optimum(seed, terms, monkeypatch):
    instance = replace(generate("tight", 4, 9, seed=seed, terms=terms), cycles=("13w", "26w", "1y"))
    best = hybridjrp.solve(instance, "exact", time_limit=600)
    monkeypatch.setattr(preparation, "list_allocations", lambda *_: None)
    sharp = hybridjrp.solve(instance, "ide", iterations=1)
    monkeypatch.setattr(Stages, "sharpen", lambda self: iter(()))
    blunt = hybridjrp.solve(instance, "ide", iterations=1)
    assert best.status == "optimal" and blunt.lower_bound < sharp.lower_bound <= best.cost * (1 + 1e-12)


@policies
@pytest.mark.parametrize("seed", range(6))
def test_closed_orders_are_the_same_whether_or_not_the_table_stores_their_costs(seed, policy, monkeypatch):
    monkeypatch.setattr(preparation, "list_allocations", lambda *_: None)
    catalogue = prepare(replace(generate("tight", 3, 9, seed=seed), policy=policy), print, lambda: False)
    segments = grid.chords(grid.geometric(catalogue, 1.2))
    closed = np.zeros((9, len(segments)), bool)
    best = np.searchsorted(
        segments["cycle"], np.median(catalogue.standalone_plan["cycle"][catalogue.standalone_plan["quantity"] > 0])
    )
    for row, random in zip(closed, map(Random, range(9 * seed, 9 * seed + 9)), strict=True):
        row[: max(0, best - random.randrange(4))] = row[best + random.randrange(1, 4) :] = True
    bounds = []
    for stored in (None, closed):
        relaxation = Relaxation.of(build_table(catalogue, segments, closed=stored), closed)
        list(relaxation.settle(tuning.ROOT, lambda: catalogue.standalone_cost.sum()))
        bounds.append(relaxation.bound)
    assert bounds[1] == pytest.approx(bounds[0], rel=0.01) and max(bounds) <= catalogue.standalone_cost.sum()


@policies
def test_a_wide_item_whose_prices_lie_far_apart_has_a_close_bound(policy):
    suppliers = tuple(Supplier(f"S{k}", 40) for k in range(19))
    offers = tuple(Offer("bolt", f"S{k}", 10 + k / 2, 5, 100_000) for k in range(19))
    instance = Instance((Item("bolt", 750_000, 2),), suppliers, offers, policy=policy)
    result = hybridjrp.solve(instance, "ide", iterations=1)
    full, half = (math.sqrt(2 * 2 * units * 45) for units in (100_000, 50_000))
    best = 7 * full + half if policy == "nested" else math.sqrt(2 * 2 * 750_000 * 8 * 45)
    assert 0.95 * best < result.lower_bound - result.price_floor <= best * (1 + 1e-9)


def test_a_wide_item_with_a_large_minimum_has_more_than_the_price_floor_as_its_bound():
    offers = (Offer("bolt", "A", 10, 5, 99_900), Offer("bolt", "B", 9.9, 5, 99_900, min_quantity=8000))
    suppliers = (Supplier("A", 0), Supplier("B", 20))
    instance = Instance((Item("bolt", 100_000, 2),), suppliers, offers, policy="nested", cycles="days")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(preparation, "list_allocations", lambda *_: None)
        assert hybridjrp.solve(instance, "ide", iterations=1).controllable_gap < 0.1


def test_common_cycles_turn_a_first_plan_into_a_good_one():
    instance = generate("catalogue", 300, 10)
    catalogue, watch = prepare(instance, print, lambda: False), Watch(math.inf, 0, 0)
    first = Incumbent(catalogue, watch).best
    found = min(each.cost for each in on_common_cycles(catalogue, first, watch) if each)
    bound = hybridjrp.solve(instance, "ide", iterations=0).lower_bound - instance.price_floor
    assert bound <= found < 1.02 * bound < first.cost
