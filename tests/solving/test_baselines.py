from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from brute_force import optimum
from pytest import approx
from tiny import tiny_instance

from hybridjrp import Conflict, InputError, Item, Plan, evaluate
from hybridjrp.solving.baselines import algorithms, chromosome, runner
from hybridjrp.solving.settings import BASELINES, Settings
from hybridjrp.solving.watch import Watch
from hybridjrp.studies.generate import generate
from hybridjrp.studies.printed import example

each_algorithm = pytest.mark.parametrize("algo", BASELINES)


def search(instance, algo, time_limit=600, **choices):
    """The plan and the watch. Every plan must be feasible, and cost what the search reported."""
    watch = Watch(time_limit, 0, instance.price_floor)
    plan = runner.search(instance, Settings(algo=algo, **choices), watch)
    priced = evaluate(instance, plan)
    assert priced.violations == ()
    assert priced.cost == approx(watch.cost, rel=1e-12)
    return plan, watch


@each_algorithm
@pytest.mark.parametrize("seed", range(8))
def test_tiny_instances_are_solved_to_their_optimum(algo, seed):
    instance = tiny_instance(seed, policy="direct", conflicts=seed % 2, terms=("max_share",) if seed % 3 else ())
    best = min(search(instance, algo, seed=attempt)[1].cost for attempt in range(5))
    assert best == approx(optimum(instance), rel=1e-9)


def test_ide_reaches_the_optimum_of_the_papers_example():
    assert min(search(example(), "ide-paper", seed=seed)[1].cost for seed in range(30)) == approx(118513.2778, abs=1e-4)


@each_algorithm
def test_a_seed_repeats_whatever_the_time_limit(algo):
    instance = generate("paper", 30, 5, conflicts=20)
    plan, watch = search(instance, algo, seed=3)
    assert (watch.stopped, watch.iteration) == ("iterations", 100)
    assert plan == search(instance, algo, time_limit=200, seed=3)[0] != search(instance, algo, seed=4)[0]


def test_all_start_from_the_same_population():
    assert len({search(example(), algo, iterations=0)[0] for algo in BASELINES}) == 1


@pytest.mark.parametrize("choice", [{"population": 20}, {"mutation": 0.3}, {"crossover": 0.2}], ids=str)
@pytest.mark.parametrize("algo", ["ide-paper", "de"])
def test_each_parameter_steers_the_search(algo, choice):
    instance = generate("paper", 30, 5)
    assert search(instance, algo, iterations=20, **choice)[0] != search(instance, algo, iterations=20)[0]


@each_algorithm
def test_the_time_limit_ends_an_endless_run(algo):
    assert search(example(), algo, time_limit=0.05, iterations=10**30)[1].stopped == "time_limit"


@each_algorithm
def test_forbidden_pairs_are_set_apart_where_the_search_fails_to(algo):
    instance = generate("catalogue", 30, 1)
    apart = tuple(Conflict(a.id, b.id, forbidden=True) for a, b in combinations(instance.items, 2))
    plan, _ = search(replace(instance, conflicts=apart), algo, iterations=1)
    assert len(plan.groups) == 30


def test_an_item_without_demand_is_left_out():
    instance = example(conflicts=True)
    plan, _ = search(replace(instance, items=(Item("1", 0, 1), *instance.items[1:])), "de", iterations=5)
    assert {line.item for group in plan.groups for line in group.lines} == set(map(str, range(2, 11)))


def test_the_decoder_fills_the_genes_supplier_first_and_draws_the_next():
    tables = chromosome.tabulate(example())
    decoded, genes, allocations = chromosome.blank(tables), np.zeros(20), set()  # item 5's first offer is S2's
    for draw in range(20):
        with np.errstate(over="ignore"):
            chromosome.price(tables, genes, np.full(10, 1000 * draw), decoded)
        (group,) = chromosome.as_plan(example(), tables, genes, decoded).groups
        allocations.add(tuple((line.supplier, line.annual_quantity) for line in group.lines if line.item == "5"))
    assert allocations == {(("S2", 15000), ("S3", 3000)), (("S2", 15000), ("S4", 3000))}


@pytest.mark.parametrize("algorithm", [algorithms.IDE, algorithms.DE, algorithms.SA])
def test_no_group_number_exceeds_its_items(algorithm):
    tables = chromosome.tabulate(example())
    decoded, pool, step = chromosome.blank(tables), algorithms.empty_pool(tables, 10, 0), 0
    while step < 500:
        step = algorithms.advance(
            tables, decoded, pool, algorithms.Rules(algorithm, 10, 50.0, 2.0, 0.7), step, 500, 0.0
        )
        assert (pool.genes >= 0).all() and (pool.genes[:, 10:] < np.arange(1, 11)).all()


@pytest.mark.parametrize(
    ("instance", "choices", "hint"),
    [
        (replace(example(), policy="nested"), {}, "direct only"),
        (replace(example(), cycles="weeks"), {}, "no calendar"),
        (generate("catalogue", 10, 3, terms=True), {}, "no minimums"),
        (example(), {"warm_start": Plan(())}, "starts at random"),
        (example(), {"population": 10**9}, "so large a population"),
    ],
)
def test_what_the_paper_does_not_cover_is_refused(instance, choices, hint):
    with pytest.raises(InputError, match=hint) as error:
        runner.check(instance, Settings(algo="sa", **choices))
    (fault,) = error.value.faults
    assert fault.code == "beyond-algorithm" and fault.choices[-1].options == {"algo": "ide"}
