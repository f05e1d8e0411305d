"""Every listed move, made for real and judged by the cost function."""

from dataclasses import asdict, replace
from itertools import product
from random import Random

import pytest
from termed import termed

from hybridjrp import evaluate
from hybridjrp.domain.calendar import Calendar
from hybridjrp.editing.editable import EditablePlan
from hybridjrp.editing.placing import Places
from hybridjrp.editing.timing import Requirement, on_cycle

CASES = list(product(range(20), ("direct", "nested")))


def editable(instance, plan):
    return EditablePlan(instance, plan, evaluate(instance, plan).lines, [Calendar.of(instance.cycles)])


def checked(instance, plan, move):
    """The plan after the move, and its editor."""
    edited = editable(instance, plan)
    edited.apply(move)
    changed = replace(plan, groups=edited.groups())
    before, after = evaluate(instance, plan), evaluate(instance, changed)
    costs = asdict(before.costs)
    added = {kind: amount - costs[kind] for kind, amount in asdict(after.costs).items()}
    assert asdict(move.change) == pytest.approx(added, abs=1e-6)
    assert move.cost == pytest.approx(after.cost - before.cost, abs=1e-6)
    foreseen = {each.code.replace("holds-up-order", "below-min-order-value") for each in move.obstacles}
    assert foreseen == {each.code for each in after.violations}
    return changed, edited


def moves_of(plan, item):
    """To each of its offers, whatever the capacity."""
    for offer in plan.instance.offers:
        if offer.item == item.id:
            requirement = Requirement.of(plan.instance, offer, item.demand)
            yield from Places(plan, [requirement], [*plan.lines[item.id].values()]).moves()


@pytest.mark.parametrize(("seed", "policy"), CASES)
def test_a_listed_move_costs_and_breaks_what_the_changed_plan_does(seed, policy):
    """Each item's moves are listed on the editor that has taken an earlier one."""
    (instance, plan), random = termed(seed, policy), Random(seed)
    edited = editable(instance, plan)
    for item in random.sample(instance.items, 3):
        moves = [*moves_of(edited, item)]
        results = [checked(instance, plan, move) for move in moves]
        assert moves
        allowed = [result for move, result in zip(moves, results, strict=True) if not move.obstacles]
        plan, edited = random.choice(allowed or [(plan, edited)])


@pytest.mark.parametrize(("seed", "policy"), CASES)
def test_so_does_a_whole_group_on_another_cycle_which_keeps_its_number(seed, policy):
    instance, plan = termed(seed, policy)
    edited, priced = editable(instance, plan), evaluate(instance, plan).lines
    for number, cycle in product(range(len(plan.groups)), edited.calendars[0].cycles):
        old = [each for each in priced if each.group == number]
        requirements = [Requirement.as_priced(instance, plan.groups[number].cycle, each) for each in old]
        changed, _ = checked(instance, plan, on_cycle(edited, requirements, cycle, old))
        assert changed.groups[number].cycle == cycle and len(changed.groups) == len(plan.groups)
