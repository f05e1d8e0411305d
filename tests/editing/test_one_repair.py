"""The repair, at random against the cost function, and as the orders and the baseline see it."""

from dataclasses import replace
from pathlib import Path
from random import Random

import pytest
from odd import odd_instance, with_new_terms

from hybridjrp import Group, Line, Plan, evaluate, read
from hybridjrp.domain.calendar import Calendar
from hybridjrp.editing.repair import repaired
from hybridjrp.editing.rule_of_thumb import repaired_rule_of_thumb
from hybridjrp.messages import unheard
from hybridjrp.operating.adapting import adapted
from hybridjrp.solving import comparisons
from hybridjrp.studies.generate import generate

MEDIUM = Path(__file__).parents[2] / "instances" / "medium.json"


def careless(instance, random):
    """A few cycles for each supplier, any offer for each item, and last year's demand."""
    groups = {}
    for item in instance.items:
        if random.random() < 0.9:
            supplier = random.choice(sorted(instance.offers_by_item[item.id]))
            line = Line(item.id, supplier, item.demand * random.uniform(0.8, 1.2), random.choice((1, 1, 2)))
            groups.setdefault((supplier, random.choice((1, 4, 30))), []).append(line)
    return Plan(tuple(Group(weeks * 7 / 365, tuple(lines)) for (_, weeks), lines in groups.items()), "nested")


def orders(plan):
    return {(group.cycle, frozenset(group.lines)) for group in plan.as_nested().groups}


@pytest.mark.parametrize("kind", ["catalogue", "freight", "tight", "paper"])
@pytest.mark.parametrize("seed", range(8))
def test_any_plan_is_mended_and_a_sound_one_is_left_alone(kind, seed):
    instance = generate(kind, 25, 6, seed, conflicts=20, terms=True, order_terms=seed % 2, uncertain=seed % 3 == 0)
    calendar = Calendar.of(instance.cycles)
    mended = Plan(repaired(instance, careless(instance, Random(seed)), [calendar]).groups()).as_nested()
    for plan in (mended, repaired_rule_of_thumb(instance, calendar, None)[0]):
        assert evaluate(instance, plan).feasible
        assert orders(Plan(repaired(instance, plan, [calendar]).groups())) == orders(plan)


def assert_repaired_alike(instance, gone):
    plan = repaired_rule_of_thumb(instance, Calendar.of(instance.cycles or "weeks"), None)[0]
    today = replace(instance, offers=tuple(offer for offer in instance.offers if offer.supplier != gone))
    assert not evaluate(today, plan).feasible
    fitted = adapted(today, plan).plan
    assert orders(fitted) == orders(comparisons.given(today, plan, unheard)[0])
    for before, after in zip(plan.groups, fitted.groups, strict=False):
        assert {line.supplier for line in after.lines} == {line.supplier for line in before.lines} - {gone}


def test_the_orders_and_the_baseline_replace_a_supplier_alike():
    assert_repaired_alike(read(MEDIUM), "S2")


@pytest.mark.parametrize("seed", range(12))
def test_they_do_so_under_terms_too(seed):
    instance = generate("catalogue", 40, 6, seed, conflicts=10, terms=seed % 2, order_terms=seed % 3 == 0)
    spare = [replace(offer, supplier="S1", capacity=None, price=1.1 * offer.price) for offer in instance.offers]
    own = {offer.item for offer in instance.offers if offer.supplier == "S1"}
    added = {offer.item: offer for offer in spare if offer.item not in own}
    offers = tuple(replace(offer, capacity=None) for offer in (*instance.offers, *added.values()))
    items = tuple(replace(item, max_share=None) for item in instance.items)
    assert_repaired_alike(replace(instance, items=items, offers=offers), "S2")


def test_the_orders_meet_any_demand_that_is_offered_and_where_feasible_are_the_baseline():
    alike = 0
    for seed in range(400):
        instance = replace(with_new_terms(odd_instance(seed), seed), max_suppliers=None)
        plan, free = careless(instance, Random(seed)), replace(instance, cycles=None)
        today = adapted(instance, plan)
        priced = evaluate(free, Plan(today.plan.groups).as_nested())
        assert {each.place.item for each in priced.violations if each.code == "demand-not-met"} == {*today.unoffered}
        said = {each.code for each in today.notices}
        assert {each.code for each in priced.violations} - {"demand-not-met"} <= said
        known = sum(len(group.lines) for group in plan.groups) == len(instance.items)
        if priced.feasible and known and not evaluate(free, plan).feasible:
            assert orders(today.plan) == orders(comparisons.given(instance, plan, unheard)[0])
            alike += 1
    assert alike > 100
