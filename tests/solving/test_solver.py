"""Whole solves: published optima, limits, warm starts and comparisons."""

import math
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import combinations
from pathlib import Path
from random import Random

import highspy
import pytest

import hybridjrp
from hybridjrp import Conflict, Group, InputError, Instance, Item, Line, Offer, Plan, Supplier
from hybridjrp.solving import solver, tuning
from hybridjrp.solving.choices import grid
from hybridjrp.solving.choices.preparation import prepare
from hybridjrp.solving.choices.table import build_table
from hybridjrp.solving.exact import runner
from hybridjrp.solving.exact.export import write_milp
from hybridjrp.solving.hybrid.neighbourhoods import Neighbourhoods
from hybridjrp.solving.hybrid.stages import Stages
from hybridjrp.solving.incumbent import Incumbent
from hybridjrp.solving.search.local_search import LocalSearch
from hybridjrp.solving.settings import Settings
from hybridjrp.solving.watch import Watch
from hybridjrp.studies.generate import generate

INSTANCES = Path(__file__).parents[2] / "instances"
PAPER_OPTIMUM = 118_513.2778
# Equation (9) with the paper's table 6, by exhaustive search.
TABLE_7 = {0: 118051.9413, 10: 118677.1798, 50: 120035.4759, 100: 121109.1592, 150: 121833.5298}
TABLE_7 |= {200: 122467.4769, 300: 123511.1807, 500: 125126.6345, 1000: 127844.6186}


@pytest.fixture(scope="module")
def paper():
    return hybridjrp.read(INSTANCES / "small.json")


@pytest.mark.parametrize("algo", ["auto", "exact"])
def test_the_papers_optimum_is_proven(paper, algo):
    result = hybridjrp.solve(paper, algo)
    assert (result.status, result.stopped) == ("optimal", "proven")
    assert result.cost == pytest.approx(PAPER_OPTIMUM, abs=1e-4)
    assert result.price_floor == pytest.approx(116_243)


@pytest.mark.parametrize(("order_cost", "best"), TABLE_7.items())
def test_table_7_is_proven_and_found_by_the_search_alone(order_cost, best):
    instance = hybridjrp.read(INSTANCES / "small-conflicts.json")
    instance = replace(instance, suppliers=tuple(replace(each, order_cost=order_cost) for each in instance.suppliers))
    proven, found = hybridjrp.bound(instance), hybridjrp.solve(instance, "ide", warm_start="none", iterations=24)
    assert proven.status == "optimal"
    assert [proven.cost, found.cost] == pytest.approx([best, best], abs=1e-4)


def test_the_milp_gives_the_same_proof_in_a_child_process(paper, monkeypatch):
    monkeypatch.setattr(tuning, "IN_PROCESS", 0)
    result = hybridjrp.solve(paper, "exact", iterations=20)
    assert result.status == "optimal" and result.cost == pytest.approx(PAPER_OPTIMUM, abs=1e-4)


def test_the_papers_instance_is_proven_from_a_plain_script_with_nothing_compiled(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    script = tmp_path / "script.py"
    path = str(INSTANCES / "small.json")
    script.write_text(f"import hybridjrp\nprint(hybridjrp.solve(hybridjrp.read({path!r}), iterations=9).status)")
    assert subprocess.run([sys.executable, script], capture_output=True, text=True).stdout == "optimal\n"
    assert not [path for path in (tmp_path / "cache").rglob("*") if path.is_file() and path.stat().st_size]


def yearly(order_costs, prices, conflicts=()):
    """Unit demands, free storage and a one-year calendar leave a pure location problem."""
    return Instance(
        tuple(Item(str(i), 1, 0) for i in range(len(prices))),
        tuple(Supplier(str(k), cost) for k, cost in enumerate(order_costs)),
        tuple(Offer(str(i), str(k), price) for i, row in enumerate(prices) for k, price in enumerate(row)),
        tuple(conflicts),
        cycles=("1y",),
    )


@pytest.mark.parametrize("seed", range(3))
def test_facility_location_against_every_set_of_sites(seed):
    random = Random(seed)
    opening, prices = [random.randint(40, 90) for _ in range(9)], [random.sample(range(60), 9) for _ in range(30)]
    sets = (chosen for size in range(1, 10) for chosen in combinations(range(9), size))
    best = min(sum(opening[k] for k in each) + sum(min(row[k] for k in each) for row in prices) for each in sets)
    result = hybridjrp.solve(yearly(opening, prices))
    assert result.status == "optimal" and result.cost == pytest.approx(best)


def test_forbidden_pairs_colour_the_petersen_graph_with_three_orders():
    pairs = list(combinations(range(5), 2))
    edges = [(a, b) for a, b in combinations(range(10), 2) if not set(pairs[a]) & set(pairs[b])]
    result = hybridjrp.solve(yearly([1], [[0]] * 10, (Conflict(str(a), str(b), forbidden=True) for a, b in edges)))
    assert result.status == "optimal" and result.cost == pytest.approx(3)


@pytest.mark.parametrize("algo", ["auto", "ide"])
@pytest.mark.parametrize("policy", ["direct", "nested"])
def test_a_seed_and_an_iteration_limit_fix_the_plan(algo, policy):
    instance = replace(generate("freight", 16, 5, seed=2, conflicts=5), policy=policy)
    first, again = (hybridjrp.solve(instance, algo, seed=5, iterations=2, time_limit=limit) for limit in (200, 900))
    assert (first.plan, first.lower_bound) == (again.plan, again.lower_bound)


@pytest.mark.parametrize("policy", ["direct", "nested"])
@pytest.mark.parametrize(
    ("kind", "extra", "gap"),
    [("catalogue", {}, 0.02), ("catalogue", {"terms": True}, 0.02), ("paper", {}, 0.02), ("tight", {}, 0.15)],
)
def test_generated_catalogues_are_certified(kind, extra, gap, policy):
    instance = replace(generate(kind, *((15, 20) if kind == "tight" else (80, 8)), **extra), policy=policy)
    result = hybridjrp.solve(instance, "ide", iterations=16, gap=gap, time_limit=600)
    assert result.controllable_gap <= gap and result.stopped in ("gap_reached", "proven")
    costs, bounds = ([getattr(each, name) for each in result.history] for name in ("cost", "lower_bound"))
    assert costs[:-1] == sorted(costs[:-1], reverse=True) and costs[-2] == pytest.approx(result.cost, rel=1e-9)
    assert bounds[-1] == result.lower_bound


def test_no_time_at_all_still_gives_a_checked_plan_and_a_bound():
    instance = generate("catalogue", 300, 20)
    result = hybridjrp.solve(instance, time_limit=1e-6)
    assert hybridjrp.evaluate(instance, result.plan).feasible
    assert (result.status, result.stopped) == ("feasible", "time_limit") and result.lower_bound > result.price_floor


def test_independent_components_are_proven_one_by_one():
    def renamed(instance, tag):
        return (
            [replace(each, id=tag + each.id) for each in instance.items],
            [replace(each, id=tag + each.id) for each in instance.suppliers],
            [replace(each, item=tag + each.item, supplier=tag + each.supplier) for each in instance.offers],
        )

    pieces = [generate("catalogue", 45, 4, seed=seed) for seed in range(3)]
    columns = zip(*(renamed(piece, tag) for piece, tag in zip(pieces, "abc", strict=True)), strict=True)
    whole = Instance(*(tuple(row for rows in column for row in rows) for column in columns))
    assert len(Incumbent(prepare(whole, print, lambda: False), Watch(1, 0, 0)).components()) == 3
    result = hybridjrp.solve(whole)
    assert result.status == "optimal"
    assert result.cost == pytest.approx(sum(hybridjrp.solve(piece).cost for piece in pieces), rel=1e-7)


@pytest.mark.parametrize("policy", ["direct", "nested"])
def test_a_neighbourhood_of_every_order_finds_the_calendars_optimum(policy):
    instance = replace(generate("freight", 25, 4), policy=policy, cycles=("4w", "8w", "13w", "26w", "1y"))
    catalogue, watch = prepare(instance, print, lambda: False), Watch(math.inf, 0, 0)
    table = build_table(catalogue, grid.segments_for(catalogue))
    local_search, milp = LocalSearch(catalogue, table), runner.MilpRunner(watch)
    everything = local_search.start().orders["open"] == 0
    poor = Incumbent(catalogue, watch).best
    neighbourhoods = Neighbourhoods(local_search, milp, watch, 0)
    with ThreadPoolExecutor() as pool:  # as in a solve: HiGHS fixes its number of workers for each thread that calls it
        found = pool.submit(neighbourhoods.improve, poor, everything, 600).result()
    milp.close()
    assert instance.price_floor + found.cost == pytest.approx(hybridjrp.solve(instance).cost, rel=1e-7)


def test_a_warm_start_is_never_lost_and_a_direct_plan_can_start_a_nested_solve(paper):
    best = hybridjrp.solve(paper)
    for policy in ("direct", "nested"):
        result = hybridjrp.solve(replace(paper, policy=policy), "ide", warm_start=best.plan, time_limit=1e-6)
        assert result.cost <= best.cost * (1 + 1e-12) and result.plan.policy == policy


def test_an_infeasible_warm_start_or_baseline_is_refused(paper):
    short = Plan((Group(0.1, (Line("1", "S1", 600),)),))
    for argument in ("warm_start", "baseline"):
        with pytest.raises(InputError, match="is not a feasible plan: item '2'"):
            hybridjrp.solve(paper, **{argument: short})


def test_with_no_warm_start_the_search_gets_nothing_from_the_exact_side(monkeypatch):
    instance = generate("freight", 60, 8)
    plans = [
        solver.run(instance, Settings(algo="ide", warm_start="none", iterations=1, certify=certify)).plan
        for certify in (True, False)
    ]
    assert plans[0] == plans[1]


def test_the_rule_of_thumb_and_the_quick_nested_plan():
    # One supplier's common cycle: sqrt(2 x (2000 + 20) x (40 + 10 + 10)); the dearer supplier is not used.
    instance = Instance(
        (Item("fast", 1000, 2), Item("slow", 10, 2)),
        (Supplier("cheap", 40), Supplier("dear", 1)),
        (Offer("fast", "cheap", 5, 10), Offer("slow", "cheap", 5, 10), Offer("fast", "dear", 9, 10)),
    )
    result = hybridjrp.solve(instance)
    assert result.baseline == ("rule_of_thumb", pytest.approx(5050 + math.sqrt(2 * 2020 * 60)))
    nested = 5050 + min(math.sqrt(2 * (2000 + 20 * m) * (50 + 10 / m)) for m in range(1, 20))
    assert result.nested_cost == pytest.approx(nested)
    assert hybridjrp.solve(replace(instance, policy="nested")).cost == pytest.approx(nested)
    apart = hybridjrp.solve(replace(instance, conflicts=(Conflict("fast", "slow", forbidden=True),)))
    assert apart.baseline.cost >= apart.cost  # the rule of thumb puts both on one order, and is repaired


def test_items_without_demand_are_left_out_with_a_notice(paper):
    result = hybridjrp.solve(replace(paper, items=(*paper.items, Item("idle", 0, 1))))
    assert result.cost == pytest.approx(PAPER_OPTIMUM, abs=1e-4) and "'idle'" in result.notices[0]


def test_a_bound_above_a_checked_plan_is_thrown_away(paper, monkeypatch):
    monkeypatch.setattr(Stages, "run", lambda self, *_, **__: self.watch.proved(self.watch.cost + 1))
    result = hybridjrp.solve(paper)
    assert (result.status, result.lower_bound) == ("feasible", None) and "thrown away" in result.notices[0]


@pytest.mark.parametrize("suffix", ["lp", "mps"])
@pytest.mark.parametrize("name", ["small.json", "small-conflicts.json"])
@pytest.mark.parametrize("policy", ["direct", "nested"])
def test_the_exported_milp_solves_to_a_close_lower_bound(tmp_path, name, policy, suffix):
    instance = replace(hybridjrp.read(INSTANCES / name), policy=policy)
    if instance.conflicts and policy == "nested":  # with all ten items, HiGHS needs half a minute for the whole file
        kept = {item.id for item in instance.items[:6]}
        instance = replace(
            instance,
            items=instance.items[:6],
            offers=tuple(offer for offer in instance.offers if offer.item in kept),
            conflicts=tuple(each for each in instance.conflicts if {each.item, each.other} <= kept),
        )
    write_milp(instance, tmp_path / f"model.{suffix}", candidates=30)
    highs = highspy.Highs()
    for option, value in {"output_flag": False, "mip_rel_gap": 0.0}.items():
        highs.setOptionValue(option, value)
    highs.readModel(str(tmp_path / f"model.{suffix}"))
    highs.run()
    grid = hybridjrp.bound(instance, candidates=30)
    assert highs.getObjectiveValue() <= grid.cost
    # With conflicts, a solve makes room for more groups than the file has.
    slack = 0.005 * (grid.cost - grid.price_floor) if instance.conflicts else 1e-3
    assert highs.getObjectiveValue() == pytest.approx(grid.lower_bound, abs=slack)
