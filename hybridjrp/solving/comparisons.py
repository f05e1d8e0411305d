"""Other plans to set beside a solve's own: past orders, the rule of thumb, and a quickly found nested plan."""

import math
from collections.abc import Callable

from hybridjrp.domain.cost import Evaluation, evaluate
from hybridjrp.domain.instance import Instance, with_rules
from hybridjrp.domain.past import past_cost
from hybridjrp.domain.plan import Plan
from hybridjrp.domain.result import PROOF_GAP, Comparison
from hybridjrp.errors import InputError
from hybridjrp.solving.choices import rhythms
from hybridjrp.solving.choices.catalogue import Catalogue
from hybridjrp.solving.choices.solution import Solution, to_plan


def history(instance: Instance, plan: Plan, priced: Evaluation) -> Comparison | None:
    cost = past_cost(instance, plan, priced)
    return None if cost is None else Comparison("history", cost)


def given(instance: Instance, plan: Plan, notice: Callable[[str], None]) -> tuple[Plan, Comparison]:
    """The user's own plan, which need not keep to the calendar, and its cost."""
    priced = evaluate(with_rules(instance.unrestricted, cycles=None, max_suppliers=None), plan)
    if not priced.feasible:
        raise InputError(*(f"the baseline is not a feasible plan: {violation}" for violation in priced.violations))
    return plan, Comparison("given_plan", priced.cost)


def rule_of_thumb(catalogue: Catalogue, notice: Callable[[str], None]) -> Comparison | None:
    view = rhythms.nested_view(catalogue, multiples=False)
    cost = _price(view, rhythms.rule_of_thumb(view))
    return None if cost is None else Comparison("rule_of_thumb", cost)


def nested_cost(catalogue: Catalogue, direct: Solution) -> float | None:
    """The cost of a nested plan that beats a direct one, if one comes easily."""
    if catalogue.nested:
        return None
    view = rhythms.nested_view(catalogue, multiples=True)
    best = min(rhythms.nest(view, direct), rhythms.rule_of_thumb(view), key=lambda each: each.cost)
    return _price(view, best) if best.cost < direct.cost * (1 - PROOF_GAP) else None


def _price(view: Catalogue, solution: Solution) -> float | None:
    priced = evaluate(view.instance, to_plan(view, solution)) if solution.cost < math.inf else None
    return priced.cost if priced and priced.feasible else None
