import json
import re
from collections import Counter
from dataclasses import replace
from pathlib import Path

import pytest
from brute_force import optimum
from click.testing import CliRunner

from hybridjrp import InputError, evaluate, read
from hybridjrp.cli import main
from hybridjrp.domain.validation import validate
from hybridjrp.studies.generate import KINDS, generate, plain_plan

INSTANCES = Path(__file__).parents[2] / "instances"


@pytest.mark.parametrize("kind", KINDS)
def test_a_seed_gives_one_valid_instance(kind):
    instance = generate(kind, 60, 12, seed=4, conflicts=30, terms=True)
    validate(instance)
    assert (len(instance.items), len(instance.suppliers), len(instance.conflicts)) == (60, 12, 30)
    assert instance == generate(kind, 60, 12, seed=4, conflicts=30, terms=True)
    assert instance.offers != generate(kind, 60, 12, seed=5, conflicts=30, terms=True).offers


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("suppliers", [1, 2, 4])
@pytest.mark.parametrize("terms", [False, True])
def test_every_item_can_be_bought(kind, suppliers, terms):
    instance = generate(kind, 40, suppliers, terms=terms)
    for item in instance.items:
        offers = tuple(offer for offer in instance.offers if offer.item == item.id)
        alone = replace(instance, items=(item,), offers=offers, cycles=instance.cycles and ("13w", "26w", "52w"))
        assert optimum(alone) is not None


def test_the_paper_kind_keeps_to_section_4_2():
    instance = generate("paper", 30, 5, order_cost=15)
    assert len(instance.offers) == 150
    assert all(0.2 <= offer.line_cost <= 3 for offer in instance.offers)
    assert all(0.5 <= item.holding_cost <= 5 for item in instance.items)
    assert {supplier.order_cost for supplier in instance.suppliers} == {15}
    assert instance.offers == generate("paper", 30, 5, order_cost=5).offers


def test_offers_follow_the_kind():
    assert set(Counter(offer.item for offer in generate("catalogue", 200, 20).offers).values()) == {2, 3, 4, 5}
    tight = generate("tight", 20, 30)
    for offer in tight.offers:
        demand = tight.item_by_id[offer.item].demand
        assert 0.1 * demand <= offer.capacity < 0.3 * demand + 1


def test_terms_bring_every_term_and_keep_capacities():
    instance = generate("catalogue", 40, 6, terms=True)
    for field in ("min_quantity", "pack_size", "lead_time", "capacity"):
        assert any(getattr(offer, field) for offer in instance.offers)
    assert any(item.max_cycle for item in instance.items) and any(item.max_share for item in instance.items)
    assert 2 in Counter((offer.item, offer.supplier) for offer in instance.offers).values()


def test_order_terms_and_uncertainty_come_on_top_of_a_seeds_instance():
    plain, full = generate("catalogue", 40, 9, terms=True), generate("catalogue", 40, 9, 0, 0, True, None, True, True)
    validate(full)
    for field in ("min_order_value", "free_freight_from", "truck_cost", "annual_fee"):
        assert any(getattr(supplier, field) for supplier in full.suppliers)
    assert full.service_level and all(item.demand_sd and item.unit_load for item in full.items)
    assert tuple(replace(item, demand_sd=None, unit_load=None) for item in full.items) == plain.items
    assert tuple(replace(offer, lead_time_sd=None) for offer in full.offers) == plain.offers
    dear = generate("catalogue", 40, 9, terms=True, order_cost=900, order_terms=True)
    assert [replace(each, order_cost=900) for each in full.suppliers] == list(dear.suppliers)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(6))
def test_minimum_order_values_leave_a_direct_plan(kind, seed):
    instance = generate(kind, 5 + 4 * seed, 1 + seed, seed, conflicts=10, terms=seed % 3 > 0, order_terms=True)
    assert evaluate(instance, plain_plan(instance)).violations == ()


def test_conflicts_can_cover_every_pair_once():
    pairs = {frozenset((c.item, c.other)) for c in generate("catalogue", 6, 2, conflicts=15).conflicts}
    assert len(pairs) == 15 and all(len(pair) == 2 for pair in pairs)


@pytest.mark.parametrize(
    ("arguments", "hint"),
    [
        (("shop", 5, 5), "catalogue"),
        (("paper", 0, 5), "1 item or more"),
        (("paper", 3, 2, 0, 4), "from 0 to 3"),
        (("paper", 100_000, 1000), "fewer items"),
    ],
)
def test_an_impossible_request_is_refused(arguments, hint):
    with pytest.raises(InputError, match=hint):
        generate(*arguments)


def test_the_command_writes_what_the_library_makes(tmp_path):
    done = CliRunner().invoke(main, ["generate", "tight", "--items", "5", "--seed", "2", "-o", f"{tmp_path}/a.json"])
    assert done.exit_code == 0, done.output
    assert read(tmp_path / "a.json") == generate("tight", 5, 10, seed=2)


def test_the_examples_come_from_their_documented_commands():
    recipes = re.findall(r"^\| `(\S+)` .*`hybridjrp (generate [^`]+)`", (INSTANCES / "README.md").read_text(), re.M)
    assert len(recipes) == 4
    for name, command in recipes:
        assert json.loads(CliRunner().invoke(main, command).stdout) == json.loads((INSTANCES / name).read_text())
