"""Other plans to set beside a solve's own: past orders, the rule of thumb, and a quickly found nested plan."""

import math
from typing import NamedTuple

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
from hybridjrp.messages import Fault, Note, Notify
from hybridjrp.solving.choices.catalogue import Catalogue
from hybridjrp.solving.choices.quick_plans import nest, nested_view, one_cycle_each
from hybridjrp.solving.choices.solution import Solution, to_plan

_REPAIRED = "cannot be ordered as it stands, so the comparison is with the nearest plan that can"


class Rival(NamedTuple):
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
        from hybridjrp.editing.changes import changes
        from hybridjrp.editing.repair import buyers_calendars, nonsense, repaired

        if nonsense(plan) or not _is_for(free, plan):
            raise _refusal(priced)
        found = Plan(repaired(free, plan, buyers_calendars(instance)).groups()).as_nested()
        if not (checked := evaluate(free, found)).feasible:
            raise _refusal(priced)
        repairs = changes(free, plan, found) or "its lines are regrouped"
        notice(Note("comparison-repaired", f"Your plan {_REPAIRED}: {repairs}."))
        plan, priced = found, checked
    if old:
        before = money(evaluate(old, plan).cost)
        costs = f"Your plan costs {before} a year at today's prices, and {money(priced.cost)} at the changed ones."
        notice(Note("baseline-repriced", costs))
    return plan, Comparison("given_plan", priced.cost)


def _refusal(priced: Evaluation) -> InputError:
    faults = [each.under("the baseline is not a feasible plan") for each in priced.violations[:SHOWN_OF_A_KIND]]
    too_far = f"with {counted(len(priced.violations), 'fault')}, it is too far from any plan to repair."
    return InputError(*faults, Fault("baseline-beyond-repair", f"{too_far} Correct it, or leave it out."))


def _is_for(instance: Instance, plan: Plan) -> bool:
    """Whether it has half of the items or of the spend: a repair must not invent a plan."""
    lines = [line for group in plan.groups for line in group.lines if line.annual_quantity]
    known = {line.item for line in lines if line.supplier in instance.offers_by_item.get(line.item, ())}
    wanted = [item.id for item in instance.items if item.demand]
    if 2 * len(known.intersection(wanted)) >= len(wanted):
        return True
    spend = sum(offer.price * quantity for item in known for offer, quantity in instance.cheapest_purchase(item))
    return 2 * spend > instance.price_floor


def rule_of_thumb(catalogue: Catalogue, notice: Notify, plan: Plan | None = None) -> Comparison | None:
    """It keeps to all that the solve did. Where it finds no way to by itself, it takes the suppliers of its `plan`."""
    thumb = own_rule_of_thumb(catalogue)
    if not thumb and plan:
        thumb = _repaired(catalogue, plan)
    if not thumb:
        why = "the rule of thumb cannot be ordered, and no plan near it was found that can"
        notice(Note("no-comparison", f"There is no comparison: {why}."))
        return None
    if thumb.repairs:
        notice(Note("comparison-repaired", f"The rule of thumb {_REPAIRED}: {thumb.repairs}."))
    return Comparison("rule_of_thumb", thumb.cost)


def own_rule_of_thumb(catalogue: Catalogue) -> Rival | None:
    """As a nested plan that can be ordered."""
    if "_thumb" not in vars(catalogue):
        view = nested_view(catalogue, multiples=False)
        vars(catalogue)["_thumb"] = _priced(view, one_cycle_each(view, view.cheapest)) or _repaired(catalogue)
    return vars(catalogue)["_thumb"]


def _repaired(catalogue: Catalogue, solved: Plan | None = None) -> Rival | None:
    from hybridjrp.editing.rule_of_thumb import repaired_rule_of_thumb

    found = repaired_rule_of_thumb(catalogue.instance, catalogue.calendar or Calendar(), solved)
    return Rival(*found) if found else None


def nested_cost(catalogue: Catalogue, direct: Solution) -> float | None:
    """The cost of a nested plan that beats a direct one, if one comes easily."""
    if catalogue.nested:
        return None
    view = nested_view(catalogue, multiples=True)
    best = min(nest(view, direct), one_cycle_each(view, view.cheapest), key=lambda each: each.cost)
    if best.cost < direct.cost * (1 - PROOF_GAP) and (found := _priced(view, best)):
        return found.cost
    return None


def _priced(view: Catalogue, solution: Solution) -> Rival | None:
    if solution.cost == math.inf:
        return None
    priced = evaluate(view.instance, plan := to_plan(view, solution))
    return Rival(plan, priced.cost) if priced.feasible else None
