"""Other plans to set beside a solve's own: past orders, the rule of thumb, and a quickly found nested plan."""

import math
from typing import NamedTuple, NoReturn

from hybridjrp.domain.calendar import Calendar
from hybridjrp.domain.cost import Evaluation, evaluate
from hybridjrp.domain.faults import SHOWN_OF_A_KIND
from hybridjrp.domain.instance import Instance, with_rules
from hybridjrp.domain.past import past_cost
from hybridjrp.domain.plan import Plan
from hybridjrp.domain.result import PROOF_GAP, Comparison
from hybridjrp.domain.text import counted, money
from hybridjrp.domain.what_if import at_old_prices
from hybridjrp.errors import InputError
from hybridjrp.messages import Note, Notify
from hybridjrp.solving.choices import rhythms
from hybridjrp.solving.choices.catalogue import Catalogue
from hybridjrp.solving.choices.solution import Solution, to_plan

_WEEKS, _DAYS = Calendar.of("weeks"), Calendar.of("days")
_REPAIRED = "cannot be ordered as it stands, so the comparison is with the nearest plan that can"


class _Rival(NamedTuple):
    plan: Plan
    cost: float
    repairs: str = ""


def history(instance: Instance, plan: Plan, priced: Evaluation) -> Comparison | None:
    cost = past_cost(instance.unrestricted, plan, priced)
    return None if cost is None else Comparison("history", cost)


def given(instance: Instance, plan: Plan, notice: Notify) -> tuple[Plan, Comparison]:
    """The user's own plan, repaired if need be, and its cost. No calendar, limit on suppliers or what-if binds it."""
    free = with_rules(instance.unrestricted, cycles=None, max_suppliers=None)
    priced, old = evaluate(free, plan), at_old_prices(instance)
    if not priced.feasible:
        from hybridjrp.solving.repair.changes import changes
        from hybridjrp.solving.repair.nearest import ANY_CYCLE, repair

        calendars = [Calendar.of(instance.cycles) if instance.cycles else _WEEKS, _DAYS, ANY_CYCLE]
        if not (found := repair(free, plan, calendars) if _is_for(free, plan) else None):
            _refuse(priced.violations)
        repairs = changes(free, plan, found[0]) or "its lines are regrouped"
        notice(Note("comparison-repaired", f"Your plan {_REPAIRED}: {repairs}."))
        plan, priced = found
    if old:
        before = money(evaluate(old, plan).cost)
        costs = f"Your plan costs {before} a year at today's prices, and {money(priced.cost)} at the changed ones."
        notice(Note("baseline-repriced", costs))
    return plan, Comparison("given_plan", priced.cost)


def _refuse(violations: tuple[str, ...]) -> NoReturn:
    faults = [f"the baseline is not a feasible plan: {each}" for each in violations[:SHOWN_OF_A_KIND]]
    count = counted(len(violations), "fault")
    raise InputError(*faults, f"with {count}, it is too far from any plan to repair. Correct it, or leave it out.")


def _is_for(instance: Instance, plan: Plan) -> bool:
    """Whether its numbers make sense, and it has half of the items or of the spend: a repair must not invent a plan."""
    lines = [(group.cycle, line) for group in plan.groups for line in group.lines]
    for cycle, line in lines:
        if not (
            0 < cycle < math.inf and 0 <= line.annual_quantity < math.inf and line.every >= 1 and not line.every % 1
        ):
            return False
    known = {
        line.item
        for _, line in lines
        if line.annual_quantity and line.supplier in instance.offers_by_item.get(line.item, ())
    }
    wanted = [item.id for item in instance.items if item.demand]
    if 2 * len(known.intersection(wanted)) >= len(wanted):
        return True
    spend = sum(offer.price * quantity for item in known for offer, quantity in instance.cheapest_purchase(item))
    return 2 * spend > instance.price_floor


def rule_of_thumb(catalogue: Catalogue, notice: Notify, plan: Plan | None = None) -> Comparison | None:
    """It keeps to all that the solve did. Where it finds no way to by itself, it takes the suppliers of its `plan`."""
    thumb = _thumb(catalogue)
    if not thumb and plan:
        thumb = _repaired(catalogue, plan)
    if not thumb:
        why = "the rule of thumb cannot be ordered, and no plan near it was found that can"
        notice(Note("no-comparison", f"There is no comparison: {why}."))
    elif thumb.repairs:
        notice(Note("comparison-repaired", f"The rule of thumb {_REPAIRED}: {thumb.repairs}."))
    return Comparison("rule_of_thumb", thumb.cost) if thumb else None


def rule_of_thumb_plan(catalogue: Catalogue) -> Plan | None:
    """As a nested plan that can be ordered."""
    thumb = _thumb(catalogue)
    return thumb.plan if thumb else None


def _thumb(catalogue: Catalogue) -> _Rival | None:
    if "_thumb" not in vars(catalogue):
        view = rhythms.nested_view(catalogue, multiples=False)
        vars(catalogue)["_thumb"] = _priced(view, rhythms.rule_of_thumb(view)) or _repaired(catalogue)
    return vars(catalogue)["_thumb"]


def _repaired(catalogue: Catalogue, plan: Plan | None = None) -> _Rival | None:
    """With a `plan` to lean on: at the lowest prices among its suppliers, or else with its very purchases."""
    from hybridjrp.solving.repair import nearest
    from hybridjrp.solving.repair.changes import changes
    from hybridjrp.solving.repair.nearest import ANY_CYCLE, repair

    instance, calendars = catalogue.instance, [catalogue.calendar or ANY_CYCLE]
    plain = nearest.rule_of_thumb(instance, calendars)
    if plan is None:
        found = repair(instance, plain, calendars)
    else:
        lines = [line for group in plan.groups for line in group.lines]
        found = repair(instance, plain, calendars, {line.supplier for line in lines})
        found = found or repair(instance, nearest.one_cycle_each(instance, lines, calendars), calendars)
    return _Rival(found[0], found[1].cost, changes(instance, plain, found[0])) if found else None


def nested_cost(catalogue: Catalogue, direct: Solution) -> float | None:
    """The cost of a nested plan that beats a direct one, if one comes easily."""
    if catalogue.nested:
        return None
    view = rhythms.nested_view(catalogue, multiples=True)
    best = min(rhythms.nest(view, direct), rhythms.rule_of_thumb(view), key=lambda each: each.cost)
    found = _priced(view, best) if best.cost < direct.cost * (1 - PROOF_GAP) else None
    return found.cost if found else None


def _priced(view: Catalogue, solution: Solution) -> _Rival | None:
    if solution.cost == math.inf:
        return None
    priced = evaluate(view.instance, plan := to_plan(view, solution))
    return _Rival(plan, priced.cost) if priced.feasible else None
