"""The MILP's rows for terms on whole orders, fees and a limit on suppliers."""

import math
from collections import defaultdict
from typing import Any

import pyomo.core as pyo

from hybridjrp.solving.exact.problem import Milp, Order, OrderTerms

Costs = list[tuple[float, Any]]
_A_SUPPLIER = 0.5  # in an elastic model, one too many weighs as much as halving a minimum value


def add_terms(model: Any, problem: Milp, costs: Costs, users: dict, opened: dict[Order, Any]) -> Costs:
    """Return the changes that an elastic model may make to the terms, each with its weight."""
    model.terms = pyo.ConstraintList()
    model.spared = pyo.VarList(domain=pyo.Binary)
    model.trucks = pyo.VarList(domain=pyo.NonNegativeIntegers)
    model.space = pyo.VarList()
    model.lowered = pyo.Var(sorted({supplier for supplier, _ in problem.order_terms}), bounds=(0, 1), dense=False)
    lines = defaultdict(list)
    for index, each in enumerate(problem.share_lines):
        lines[each.line.supplier, each.group].append(index)
    for order, terms in problem.order_terms.items():
        if terms.least_value or terms.freight:
            _add_value(model, problem, costs, order, lines[order], opened[order])
        if terms.truck_cost and terms.beta and not problem.elastic:
            _add_trucks(model, problem, costs, terms, lines[order], opened[order])
    return [(1.0, lowered) for lowered in model.lowered.values()] + _add_suppliers(model, problem, costs, users, opened)


def _add_value(model: Any, problem: Milp, costs: Costs, order: Order, lines: list[int], opened: Any) -> None:
    """An open order reaches its minimum value. It pays freight unless it is `spared`, for which it reaches more."""
    terms = problem.order_terms[order]
    needed, largest = terms.least_value * opened, terms.least_value
    if problem.elastic and terms.least_value:
        needed = terms.least_value * (opened - model.lowered[order[0]])
    if terms.freight and not problem.elastic:
        spared = model.spared.add()
        costs += [(terms.freight, opened), (-terms.freight, spared)]
        model.terms.add(spared <= opened)
        needed, largest = needed + (terms.free_from - terms.least_value) * spared, terms.free_from
    valued = [(index, problem.share_lines[index]) for index in lines if problem.share_lines[index].value]
    if not largest:
        return
    parts = {index: each.value * model.share[index] for index, each in valued}
    model.terms.add((terms.value + sum(parts.values()) - needed) / largest >= 0)
    # A line that is enough by itself counts for no more than that, however small a part of it the relaxation takes.
    if capped := {index: largest * model.flexible[index] for index, each in valued if each.value * each.high > largest}:
        model.terms.add((terms.value + sum((parts | capped).values()) - needed) / largest >= 0)


def _add_trucks(model: Any, problem: Milp, costs: Costs, terms: OrderTerms, lines: list[int], opened: Any) -> None:
    """The lines pay for the space that they take, and the order for the rest."""
    loaded = [(index, problem.share_lines[index]) for index in lines if problem.share_lines[index].load]
    load = terms.load + sum(each.load * model.share[index] for index, each in loaded)
    heaviest: dict[int, float] = defaultdict(float)
    for _, each in loaded:
        heaviest[each.line.source] = max(heaviest[each.line.source], each.load * each.high)
    most = math.ceil((terms.load + sum(heaviest.values())) * terms.shortest) + 1
    trucks, space = model.trucks.add(), model.space.add()
    trucks.setub(most)
    space.bounds = 0, most
    model.terms.add(trucks >= load * terms.shortest)
    model.terms.add(space >= trucks - load / terms.beta)
    costs.append((terms.truck_cost * terms.beta, space))
    if terms.fewest_trucks:
        model.terms.add(trucks >= opened)
    else:
        by_source: dict[int, list[Any]] = defaultdict(list)
        for index, each in loaded:
            by_source[each.line.source].append(model.flexible[index])
        for variables in by_source.values():
            model.terms.add(trucks >= sum(variables))


def _add_suppliers(model: Any, problem: Milp, costs: Costs, users: dict, opened: dict[Order, Any]) -> Costs:
    model.supplier = pyo.Var(list(problem.fees), domain=pyo.Binary)
    costs += [(fee, model.supplier[supplier]) for supplier, fee in problem.fees.items()]
    by_source: dict[tuple[int, int], list[Any]] = defaultdict(list)
    for (source, supplier, _), using in users.items():
        if supplier in problem.fees:
            by_source[source, supplier] += [variable for variable, _ in using]
    # By source, since an item could otherwise pay a little of the fee in each of many segments.
    for (_, supplier), variables in by_source.items():
        model.terms.add(sum(variables) <= model.supplier[supplier])
    for (supplier, _), variable in opened.items():
        if supplier in problem.fees:
            model.terms.add(variable <= model.supplier[supplier])
    if problem.most_suppliers is None or not problem.fees:
        return []
    model.surplus = pyo.Var(domain=pyo.NonNegativeIntegers, bounds=(0, len(problem.fees) * problem.elastic))
    model.terms.add(sum(model.supplier.values()) <= problem.most_suppliers + model.surplus)
    return [(_A_SUPPLIER, model.surplus)]
