"""Sweeps of prices, of the number of suppliers and of service; and studies in which a run finds no plan."""

import json
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import pytest
from click.testing import CliRunner
from pytest import approx

from hybridjrp import InfeasibleError, Instance, Item, NoPlanFoundError, Offer, Supplier, read
from hybridjrp.cli import main
from hybridjrp.domain.schema import SETTINGS
from hybridjrp.solving import solver
from hybridjrp.solving.settings import Settings
from hybridjrp.studies import journal
from hybridjrp.studies.runs import Case, NoPlan, Run
from hybridjrp.writing.instances import write_instance

PRICES = {"A": {"a": 1, "b": 3}, "B": {"b": 2, "c": 5}, "C": {"a": 1.5, "c": 4}}
SHOP = Instance(
    tuple(Item(item, 1000, holding_cost=1, demand_sd=100) for item in "abc"),
    tuple(Supplier(supplier, 10, name=f"{supplier} & Sons") for supplier in PRICES),
    tuple(Offer(item, supplier, price) for supplier, own in PRICES.items() for item, price in own.items()),
    cycles=("73d",),
)
HOLDING, ORDERS = 3 * 1000 * 0.2 / 2, 10 / 0.2  # of all items, and at one supplier


def best(most):
    sets = (chosen for count in range(2, most + 1) for chosen in combinations(PRICES, count))
    goods = {own: sum(1000 * min(PRICES[each].get(item, 99) for each in own) for item in "abc") for own in sets}
    return min(cost + HOLDING + ORDERS * len(own) for own, cost in goods.items())


@pytest.fixture
def study(tmp_path):
    def run(command, *words, instance=SHOP, status=0):
        write_instance(instance, tmp_path / "shop.json")
        words = [command, tmp_path / "shop.json", "--workers", 1, "--journal", tmp_path / "runs.jsonl", *words]
        done = CliRunner().invoke(main, list(map(str, words)), catch_exceptions=False)
        assert done.exit_code == status, done.output
        return json.loads(done.stdout)["rows"] if "--json" in words else done.output

    return run


def failing(monkeypatch, error_for):
    """Make the solves fail for which `error_for(instance, settings)` gives a kind of error."""
    run = solver.run

    def unlucky(instance, settings):
        if error := error_for(instance, settings):
            raise error("no luck")
        return run(instance, settings)

    monkeypatch.setattr(solver, "run", unlucky)


def test_a_suppliers_prices_show_what_it_wins(study, tmp_path):
    words = "--vary", "prices", "--of", "c & sons", "--factors", "60%,1,1.3", "-o", tmp_path / "sweep.svg"
    rows = study("sweep", *words, "--json")
    assert [row["spend"] for row in rows] == approx([900 + 2400, 4000, 0])
    assert [row["cost"] for row in rows] == approx([5300 + HOLDING + 2 * ORDERS, best(3), 8000 + HOLDING + 2 * ORDERS])
    assert "Price factor at C &amp; Sons" in (tmp_path / "sweep.svg").read_text()


def test_fewer_suppliers_cost_more_until_there_is_no_plan(study, tmp_path):
    rows = study("sweep", "--vary", "suppliers", "--json", "-o", tmp_path / "sweep.svg")
    assert [(row["value"], row["status"]) for row in rows] == [(1, "infeasible"), (2, "optimal"), (3, "optimal")]
    assert [row["cost"] for row in rows] == [None, approx(best(2)), approx(best(3))]
    assert [row["extra_cost"] for row in rows] == [None, approx(best(2) - best(3)), 0]
    assert "no plan" in (tmp_path / "sweep.svg").read_text()


def test_a_plan_under_a_tighter_limit_stands_in_for_one_that_was_not_found(study, monkeypatch, tmp_path):
    failing(monkeypatch, lambda instance, _: instance.max_suppliers != 2 and NoPlanFoundError)
    rows = study("sweep", "--vary", "suppliers", "--json")
    assert [row["status"] for row in rows] == ["not found", "optimal", "feasible"]
    assert (rows[2]["cost"], rows[2]["suppliers"], rows[2]["lower_bound"]) == (approx(best(2)), 2, None)
    assert sum(each == NoPlan(["no luck"], False) for each in journal.load(tmp_path / "runs.jsonl").values()) == 2


def test_a_proof_that_there_is_no_plan_holds_for_tighter_limits(study, monkeypatch):
    failing(monkeypatch, lambda instance, _: InfeasibleError if instance.max_suppliers == 2 else NoPlanFoundError)
    rows = study("sweep", "--vary", "suppliers", "--json")
    assert [row["status"] for row in rows] == ["infeasible", "infeasible", "not found"]


def test_service_costs_the_textbooks_safety_stock(study):
    rows = study(
        "sweep", "--vary", "service-level", "--values", "50%,0.9,99%", "--json", instance=replace(SHOP, fill_rate=0.9)
    )
    safety = [3 * factor * 100 * 0.2**0.5 for factor in (0, 1.2815516, 2.3263479)]
    assert [row["safety_cost"] for row in rows] == approx(safety)
    assert [row["cost"] for row in rows] == approx([best(3) + cost for cost in safety])
    assert "99.5%" in study("sweep", "--vary", "fill-rate")


@pytest.mark.parametrize(
    ("words", "hint"),
    [
        ("prices", "--of SUPPLIER"),
        ("demand --of A", "--vary prices"),
        ("prices --of Sons", "Did you mean"),
        ("prices --of A --factors 0,1", "above 0"),
        ("suppliers --values 2.5", "whole numbers"),
        ("suppliers --factors 2", "Give --values"),
        ("service-level --values 95", "below 100%"),
        ("fill-rate", "changes nothing"),
    ],
)
def test_a_sweep_that_makes_no_sense_is_refused(study, words, hint):
    steady = replace(SHOP, items=tuple(replace(item, demand_sd=None) for item in SHOP.items))
    assert hint in study("sweep", "--vary", *words.split(), instance=steady, status=2)


def test_gap_counts_the_runs_that_found_no_plan(study, monkeypatch, tmp_path):
    failing(monkeypatch, lambda _, settings: (settings.algo == "exact" or settings.seed == 1) and NoPlanFoundError)
    words = "gap", "--algo", "ide", "--algo", "exact", "--runs", 2, "--iterations", 1
    ide, exact = study(*words, "--json", "-o", tmp_path / "curves.svg")
    assert (ide["runs"], ide["not_found"], ide["wins"], ide["hit_rate"], ide["best"]) == (2, 1, 1, 0.5, approx(best(3)))
    assert (exact["not_found"], exact["best"], exact["reference"]) == (2, None, approx(best(3)))
    assert "No plan" in study(*words)


def test_a_run_keeps_the_key_that_released_journals_have_for_it(monkeypatch):
    monkeypatch.setattr("hybridjrp.studies.runs.__version__", "0.1.0")  # a key is for one version
    case = Case("a", read(Path(__file__).parents[1] / "formats" / "instance-1.json"))
    settings = Settings(algo="ide", iterations=3, seed=2)
    assert Run(case, settings).key == "d1e0a7fdc9dbe6e8" != Run(case, replace(settings, whole_cycles=True)).key


def test_every_new_term_changes_the_digest():
    def first(table, **terms):
        return replace(SHOP, **{table: (replace(getattr(SHOP, table)[0], **terms), *getattr(SHOP, table)[1:])})

    variants = [SHOP, *(replace(SHOP, **{key: 0.5}) for key in SETTINGS.keys() - {"name", "policy", "cycles"})]
    variants += [first("suppliers", **{key: 5}) for key in ("min_order_value", "freight", "truck_cost", "annual_fee")]
    variants += [first("items", unit_load=5), first("items", shelf_life="1y"), first("offers", lead_time_sd="1d")]
    assert len({Case("", each).data_digest for each in variants}) == len(variants)
