"""The MILP in Pyomo. models/README.md states it, and proves that it is a relaxation."""

import math
from collections import defaultdict
from itertools import product
from typing import Any

import pyomo.core as pyo  # pyomo.environ would load every solver plugin

from hybridjrp.solving.exact.problem import Line, Order, Problem, Slot

Users = dict[tuple[int, int, Slot], list[tuple[Any, Line]]]  # (link, supplier, slot) -> the variables that put it there


def build_model(problem: Problem, scale: float = 1.0, constant: float = 0.0) -> pyo.ConcreteModel:
    """Minimise `constant` plus `scale` times the cost above the price floor."""
    model = pyo.ConcreteModel("hybridjrp")
    costs: list[tuple[float, Any]] = []
    users: Users = defaultdict(list)

    model.alone = pyo.Var(list(problem.alone), bounds=(0, 1))
    costs += [(cost, model.alone[item]) for item, cost in problem.alone.items()]
    ways: dict[int, list[Any]] = {item: [model.alone[item]] for item in problem.alone}
    _add_listed(model, problem, costs, users, ways)
    _add_flexible(model, problem, costs, users, ways)
    model.demand = pyo.Constraint(list(ways), rule=lambda _, item: sum(ways[item]) == 1)

    opened = _add_orders(model, problem, costs, users)
    _add_conflicts(model, problem, costs, users, opened)
    model.cost = pyo.Objective(expr=constant + sum(scale * cost * variable for cost, variable in costs))
    return model


def _add_listed(model: Any, problem: Problem, costs: list, users: Users, ways: dict[int, list]) -> None:
    """An item takes one sourcing, and each block of that one takes a slot."""
    model.sourcing = pyo.Var(range(len(problem.sourcings)), bounds=(0, 1))
    model.option = pyo.Var(range(len(problem.options)), bounds=(0, 1))
    needed, placed = defaultdict(list), defaultdict(list)
    for (item, blocks), variable in zip(problem.sourcings, model.sourcing.values(), strict=True):
        ways[item].append(variable)
        for block in blocks:
            needed[block].append(variable)
    for option, variable in zip(problem.options, model.option.values(), strict=True):
        placed[option.block].append(variable)
        costs.append((option.cost, variable))
        for line in option.lines:
            users[line.link, line.supplier, option.slot].append((variable, line))
            # Given the orders, an item with no conflict takes its cheapest option whole without being made to.
            if line.link in problem.clashing:
                variable.domain = pyo.Binary
    model.placing = pyo.Constraint(list(needed), rule=lambda _, block: sum(placed[block]) == sum(needed[block]))


def _add_flexible(model: Any, problem: Problem, costs: list, users: Users, ways: dict[int, list]) -> None:
    """Items with no list of sourcings have a share of demand on each line."""
    model.flexible = pyo.Var(range(len(problem.flexibles)), domain=pyo.Binary)
    model.share = pyo.Var(range(len(problem.flexibles)), bounds=(0, 1))
    model.home = pyo.VarList(domain=pyo.Binary)
    model.sharing = pyo.ConstraintList()
    # A direct item has one home among the slots. A nested one has a single home that holds them all.
    homes: dict[tuple[int, Slot | None], dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
    for index, each in enumerate(problem.flexibles):
        used, share = model.flexible[index], model.share[index]
        homes[each.item, None if problem.nested else each.slot][each.line.link].append(index)
        users[each.line.link, each.line.supplier, each.slot].append((used, each.line))
        costs += [(each.fixed, used), (each.unit, share)]
        model.sharing.add(share <= each.high * used)
        if each.low:
            model.sharing.add(share >= each.low * used)
    for (item, _), links in homes.items():
        home = model.home.add()
        ways[item].append(home)
        model.sharing.add(sum(model.share[index] for indices in links.values() for index in indices) == home)
        for indices in links.values():
            model.sharing.add(sum(model.flexible[index] for index in indices) <= home)


def _add_orders(model: Any, problem: Problem, costs: list, users: Users) -> dict[Order, Any]:
    """One row for each link and slot, summed over the sourcings, keeps the relaxation tight."""
    model.order = pyo.Var(range(len(problem.order_cost)), domain=pyo.Binary)
    opened = dict(zip(problem.order_cost, model.order.values(), strict=True))
    costs += [(problem.order_cost[order], variable) for order, variable in opened.items()]
    model.linking = pyo.ConstraintList()
    for (_, supplier, slot), using in users.items():
        if problem.order_cost[supplier, slot] > 0:
            model.linking.add(sum(variable for variable, _ in using) <= opened[supplier, slot])
        else:
            opened[supplier, slot].setlb(1)
    return opened


def _add_conflicts(model: Any, problem: Problem, costs: list, users: Users, opened: dict[Order, Any]) -> None:
    position = {order: index for index, order in enumerate(problem.order_cost)}
    model.second = pyo.Var(range(len(position)), domain=pyo.Binary, dense=False)
    model.penalty = pyo.VarList(bounds=(0, 1))
    model.conflict = pyo.ConstraintList()
    slots: dict[int, list[Slot]] = defaultdict(list)
    clashing_in: dict[Slot, list[Any]] = defaultdict(list)
    for (link, _, slot), using in users.items():
        if link in problem.clashing:
            slots[link].append(slot)
            clashing_in[slot] += [variable for variable, _ in using]

    seconds: set[int] = set()

    def room(order: Order) -> Any:
        """How many of a conflicting pair fit on the order at no penalty."""
        (cell, copy), index = order[1], position[order]
        if (cell, copy) not in problem.overflow:
            return opened[order]
        if index not in seconds:
            seconds.add(index)
            second = model.second[index]
            costs.append((problem.order_cost[order], second))
            model.conflict.add(second <= opened[order])
            for earlier in range(copy):  # further groups exist only once the cell's other slots are taken
                model.conflict.add(second <= sum(clashing_in[cell, earlier]))
        return opened[order] + model.second[index]

    for clash in problem.clashes:
        for slot in slots[clash.link]:
            if others := users.get((clash.other, clash.supplier, slot)):
                ones = _by_line_cost(users[clash.link, clash.supplier, slot], clash.factor)
                for (one, paid), (other, also) in product(ones, _by_line_cost(others, clash.other_factor)):
                    allowed = room((clash.supplier, slot))
                    if clash.amount < math.inf:
                        penalty = model.penalty.add()
                        costs.append(((clash.amount + paid + also) * problem.beta[slot[0]], penalty))
                        allowed = allowed + penalty
                    model.conflict.add(one + other <= allowed)


def _by_line_cost(using: list[tuple[Any, Line]], factor: float) -> list[tuple[Any, float]]:
    """A link's variables, summed by the penalty that they would pay: price breaks may differ in line cost."""
    classes = defaultdict(list)
    for variable, line in using:
        classes[factor * line.line_cost].append(variable)
    return [(sum(variables), penalty) for penalty, variables in classes.items()]
