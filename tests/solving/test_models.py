"""The short Pyomo models in models/, as cross-checks of the cost function and the solver."""

import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from brute_force import optimum
from pytest import approx
from tiny import tiny_instance

import hybridjrp
from hybridjrp import Group, InputError, Plan, evaluate
from hybridjrp.studies import printed
from models import paper_model, textbook_grid

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize("seed", range(8))
def test_the_papers_objective_is_the_cost_function(seed):
    instance = tiny_instance(seed, policy="direct", conflicts=True, terms=("max_share",))
    plan = textbook_grid.solve(instance, cycles=3)
    assert paper_model.price(instance, plan) == (approx(evaluate(instance, plan).cost, rel=1e-12), [])


def test_the_papers_model_charges_penalties_and_bans_pairs():
    instance = printed.example(conflicts=True)
    plan = printed.plan(printed.TABLE_2["ide-paper"][1], printed.TABLE_3["ide-paper"])  # items 5 and 7 meet at S2
    cost, broken = paper_model.price(instance, plan)
    assert cost == approx(evaluate(instance, plan).cost) and evaluate(instance, plan).costs.penalties > 0
    assert broken and all(name.startswith("apart") for name in broken)


def test_the_papers_model_rejects_table_3_as_printed_for_de():
    plan = printed.plan(printed.TABLE_2["de"][1], printed.TABLE_3["de"] | {10: {2: 146}})
    assert paper_model.price(printed.example(), plan)[1] == ["capacity['10',S2]"]


def test_the_papers_model_notices_a_missing_item():
    (first, *rest) = printed.plan(printed.TABLE_2["sa"][1], printed.TABLE_3["sa"]).groups
    _, broken = paper_model.price(printed.example(), Plan((Group(first.cycle, first.lines[1:]), *rest)))
    assert broken == ["one_group['1']", "demand['1']"]


@pytest.mark.parametrize("seed", range(6))
def test_the_grid_model_is_exact_on_a_calendar_and_a_restriction_elsewhere(seed):
    instance = tiny_instance(seed, policy="direct", calendar=True)
    priced = evaluate(instance, textbook_grid.solve(instance))
    assert priced.feasible and priced.cost == approx(optimum(instance), rel=1e-7)
    assert priced.cost > optimum(replace(instance, cycles=None))


def test_the_solver_agrees_with_both_models_on_the_papers_example():
    instance = printed.example()
    result = hybridjrp.bound(instance)
    assert paper_model.price(instance, result.plan) == (approx(result.cost, rel=1e-12), [])
    assert result.cost < evaluate(instance, textbook_grid.solve(instance)).cost < result.cost + 10


def test_the_grid_model_gives_no_plan_without_time():
    assert textbook_grid.solve(printed.example(), time_limit=0) is None


def test_the_models_refuse_what_they_leave_out():
    nested = replace(printed.example(), policy="nested")
    for build in (textbook_grid.solve, lambda instance: paper_model.build(instance, 3)):
        with pytest.raises(InputError, match="direct policy"):
            build(nested)


@pytest.mark.parametrize(("script", "line"), [("paper_model", "118,513.2778"), ("textbook_grid", "cost 118,515.")])
def test_the_models_run_as_scripts(script, line):
    command = [sys.executable, f"models/{script}.py", "instances/small.json"]
    assert line in subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stdout
