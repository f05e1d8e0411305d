"""Claims that must hold however the data, the clock or HiGHS behave."""

import math
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import permutations
from pathlib import Path
from types import SimpleNamespace

import highspy
import pytest
from odd import shuffled
from tiny import tiny_instance

import hybridjrp
from hybridjrp import Group, Instance, Item, Line, Offer, Plan, Supplier
from hybridjrp.domain.calendar import Calendar
from hybridjrp.solving import solver
from hybridjrp.solving.challenge import cheaper_plan
from hybridjrp.solving.choices.preparation import prepare
from hybridjrp.solving.choices.quick_plans import first_plans
from hybridjrp.solving.exact import highs
from hybridjrp.solving.exact.problem import Limits, Milp, MilpLine, Option
from hybridjrp.solving.hybrid.stages import Stages
from hybridjrp.solving.settings import Settings
from hybridjrp.studies.generate import generate

SMALL = Path(__file__).parents[2] / "instances" / "small.json"
policies = pytest.mark.parametrize("policy", ["direct", "nested"])
FREE_ORDERS = Instance(
    (Item("bolt", 1000, 2),),
    (Supplier("Far", 500), Supplier("Near", 0)),
    (Offer("bolt", "Far", 10), Offer("bolt", "Near", 10.1, 5)),
)
FREE_ORDERS_OPTIMUM = 10_100 + math.sqrt(2 * 2000 * 5)


@policies
@pytest.mark.parametrize("algo", ["auto", "exact"])
def test_free_orders_leave_no_binary_but_still_a_true_proof(algo, policy):
    result = hybridjrp.solve(replace(FREE_ORDERS, policy=policy), algo)
    assert (result.status, result.notices) == ("optimal", ()) and result.cost == pytest.approx(FREE_ORDERS_OPTIMUM)


def test_free_storage_at_a_price_break_with_free_orders():
    offers = (Offer("bolt", "S", 10, 5), Offer("bolt", "S", 9, min_quantity=100, holding_cost=0))
    result = hybridjrp.solve(Instance((Item("bolt", 1000, 2),), (Supplier("S", 0),), offers))
    assert (result.status, result.cost) == ("optimal", 9000)


def test_at_one_price_the_larger_least_order_applies_and_then_the_lower_costs():
    offers = [
        Offer("bolt", "S", 10, 80),
        Offer("bolt", "S", 10, 3, min_quantity=200),
        Offer("bolt", "S", 10, 0, min_quantity=200),
        Offer("bolt", "S", 10, 0, min_quantity=200, holding_cost=3),
    ]
    for rows in permutations(offers):
        instance = Instance((Item("bolt", 2000, 2),), (Supplier("S", 10),), rows, cycles="weeks")
        assert hybridjrp.solve(instance).cost == pytest.approx(20_000 + 2000 * 42 / 365 + 10 * 365 / 42)


def test_the_rule_of_thumb_does_not_depend_on_the_order_of_the_rows():
    tied = replace(FREE_ORDERS, offers=(Offer("bolt", "Far", 10), Offer("bolt", "Near", 10, 5)))
    assert hybridjrp.solve(tied).baseline == hybridjrp.solve(replace(tied, offers=tied.offers[::-1])).baseline


# The challenge


@pytest.mark.parametrize("cycles", [None, "weeks"])
@policies
def test_a_false_proof_loses_to_the_challenge(policy, cycles, monkeypatch):
    instance = replace(FREE_ORDERS, policy=policy, cycles=cycles)
    best = hybridjrp.solve(instance).cost
    far = Plan((Group(37 * 7 / 365, (Line("bolt", "Far", 1000),)),), policy)

    def prove_it(catalogue, settings, watch):
        solution = solver.from_plan(catalogue, far)
        watch.found(watch.price_floor + solution.cost)
        watch.proved(watch.cost)
        return solution

    monkeypatch.setattr(solver, "_run_hybrid", prove_it)
    result = hybridjrp.solve(instance)
    assert (result.status, result.lower_bound, result.stopped) == ("feasible", None, "converged")
    assert result.cost == pytest.approx(best) and "thrown away" in result.notices[-1]
    assert all(moment.lower_bound is None for moment in result.history)


@policies
@pytest.mark.parametrize("seed", range(5))
def test_the_challenge_beats_items_ordered_alone_and_never_an_optimum(seed, policy):
    instance = tiny_instance(seed, policy=policy, calendar=True, terms=("min_quantity", "price_breaks"))
    calendar, catalogue = Calendar.of(instance.cycles), prepare(instance, print, lambda: False)
    alone = solver.to_plan(catalogue, next(first_plans(catalogue)))
    for plan, beatable in ((alone, True), (hybridjrp.solve(instance).plan, False)):
        priced = hybridjrp.evaluate(instance, plan)
        found = cheaper_plan(instance, calendar, plan, priced, priced.cost - 1e-6)
        assert bool(found) == beatable
        assert not found or hybridjrp.evaluate(instance, found[0]).cost == found[1].cost < priced.cost


# HiGHS

# One item, which costs 9 alone, or 2 on an order that costs 3.
PROBLEM = Milp(
    False, {0: 9.0}, {(0, (0, 0)): 3.0}, [(0, (0,))], [Option(0, (0, 0), 2.0, (MilpLine(0, 0, 1, 0, 0),))], []
)


def bounds_from(monkeypatch, cutoff=8.0, **faults):
    """Whether HiGHS finished, and its bounds, with some of its methods replaced."""
    monkeypatch.setattr(highspy, "Highs", type("Faulty", (highspy.Highs,), faults))
    news = []
    with ThreadPoolExecutor() as pool:  # HiGHS fixes its number of workers for each thread that calls it
        finished = pool.submit(highs.solve, PROBLEM, Limits(cutoff, 60), news.append, lambda: False).result()
    return finished, [each for each in news if isinstance(each, float)]


@pytest.mark.parametrize(("cutoff", "bound"), [(8, 5), (4, 4)])
def test_highs_bounds_the_optimum_or_the_cutoff(cutoff, bound, monkeypatch):
    finished, bounds = bounds_from(monkeypatch, float(cutoff))
    assert finished and bounds[-1] == pytest.approx(bound)


@pytest.mark.parametrize("method", ["setOptionValue", "passModel", "run"])
def test_an_error_code_from_highs_proves_nothing(method, monkeypatch):
    assert bounds_from(monkeypatch, **{method: lambda *_: highspy.HighsStatus.kError}) == (False, [])


def test_infeasible_proves_nothing_beside_a_solution_below_the_cutoff(monkeypatch):
    finished, bounds = bounds_from(monkeypatch, getModelStatus=lambda _: highspy.HighsModelStatus.kInfeasible)
    assert not finished and max(bounds, default=0) <= 5 + 1e-9


def test_after_a_dropped_solution_highs_tries_again_without_presolve(monkeypatch):
    usual, presolving = highspy.Highs, []

    def run(self):
        presolving.append(self.getOptions().presolve != "off")
        if not presolving[-1]:
            return usual.run(self)
        self.cbLogging.callbacks[0](SimpleNamespace(message="Solution with objective 5 has untransformed violations"))
        self.setOptionValue("objective_bound", 1.0)  # so that it answers "infeasible"
        return usual.run(self)

    finished, bounds = bounds_from(monkeypatch, run=run)
    assert presolving == [True, False] and finished and max(bounds) == pytest.approx(5)


def test_a_program_that_ends_while_highs_is_at_work_does_not_abort():
    script = f"""
import time, hybridjrp
from hybridjrp.solving.exact import highs
poll = highs._HighsRun._poll
def slow_poll(self, event):
    if not hasattr(self, "slept"):
        self.slept = self.stop.__closure__[0].cell_contents._watch.stop("time_limit")
        for _ in range(300):
            time.sleep(0.005)
        print("left", flush=True)
    poll(self, event)
highs._HighsRun._poll = slow_poll
print(hybridjrp.solve(hybridjrp.read({str(SMALL.with_name("small-conflicts.json"))!r}), "exact", iterations=9).stopped)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stderr, sorted(done.stdout.split())) == (0, "", ["left", "time_limit"])


# The clock


@policies
def test_with_the_time_already_spent_a_small_instance_still_gets_its_optimum(policy):
    instance = shuffled(tiny_instance(3, policy=policy, terms=("min_quantity",)), 0)
    result = solver.run(instance, Settings(time_limit=1e-9))
    assert result.cost == pytest.approx(hybridjrp.solve(instance).cost) and result.controllable_gap < 0.01


@policies
def test_with_the_time_already_spent_a_catalogue_gets_a_searched_plan_and_a_bound(policy):
    result = solver.run(replace(generate("catalogue", 100, 10), policy=policy), Settings(time_limit=1e-9))
    assert result.controllable_gap < 0.02


@policies
@pytest.mark.parametrize("cycles", [None, "weeks"])
@pytest.mark.parametrize("conflicts", [0, 50])
def test_the_first_plan_already_shares_orders(policy, cycles, conflicts, monkeypatch):
    instance = replace(generate("catalogue", 300, 10, conflicts=conflicts), policy=policy, cycles=cycles)
    alone = next(first_plans(prepare(instance, print, lambda: False)))
    monkeypatch.setattr(Stages, "run", lambda self, *_, **__: None)
    result = solver.run(instance, Settings(algo="ide", certify=False))
    assert result.cost - result.price_floor < 0.75 * alone.cost
