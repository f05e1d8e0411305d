"""Other plans to set beside a solve's own: past orders, the rule of thumb, and a quickly found nested plan."""

import math

from hybridjrp.domain.cost import Evaluation, evaluate
from hybridjrp.domain.instance import Instance
from hybridjrp.domain.past import past_cost
from hybridjrp.domain.plan import Plan
from hybridjrp.domain.result import PROOF_GAP, Comparison
from hybridjrp.solving.choices import rhythms
from hybridjrp.solving.choices.catalogue import Catalogue
from hybridjrp.solving.choices.solution import Solution, to_plan


def history(instance: Instance, plan: Plan, priced: Evaluation) -> Comparison | None:
    cost = past_cost(instance, plan, priced)
    return None if cost is None else Comparison("history", cost)


def rule_of_thumb(catalogue: Catalogue) -> Comparison | None:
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
