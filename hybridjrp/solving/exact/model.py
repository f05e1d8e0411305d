"""The MILP in Pyomo. models/README.md states it, and proves that it is a relaxation."""

import math
from collections import defaultdict
from itertools import combinations, product
from typing import Any

import pyomo.core as pyo  # pyomo.environ would load every solver plugin

from hybridjrp.solving.exact.problem import (
    ConflictPair,
    GroupKey,
    Milp,
    MilpLine,
    Order,
    OrderTerms,
    ShareLine,
    SupplierCover,
)
from hybridjrp.solving.tuning import COVERED_SOURCES

# (source, supplier, group) -> the variables that put it there
Users = dict[tuple[int, int, GroupKey], list[tuple[Any, MilpLine]]]

Costs = list[tuple[float, Any]]
_A_SUPPLIER = 0.5  # in an elastic model, one too many weighs as much as halving a minimum value


def build_model(problem: Milp, scale: float = 1.0, constant: float = 0.0) -> pyo.ConcreteModel:
    """Minimise `constant` plus `scale` times the cost above the price floor."""
    model = pyo.ConcreteModel("hybridjrp")
    costs: Costs = []
    users: Users = defaultdict(list)

    standalone = {item: cost for item, cost in problem.standalone.items() if cost < math.inf}
    model.alone = pyo.Var(list(problem.standalone), bounds=lambda _, item: (0, int(item in standalone)))
    costs += [(cost, model.alone[item]) for item, cost in standalone.items()]
    ways: dict[int, list[Any]] = {item: [model.alone[item]] for item in problem.standalone}
    _add_listed(model, problem, costs, users, ways)
    _add_shares(model, problem, costs, users, ways)
    model.demand = pyo.Constraint(list(ways), rule=lambda _, item: sum(ways[item]) == 1)

    opened = _add_orders(model, problem, costs, users)
    _add_conflicts(model, problem, costs, users, opened)
    changes = _add_terms(model, problem, costs, users, opened)
    objective = changes if problem.elastic else costs
    model.cost = pyo.Objective(expr=constant + sum(scale * cost * variable for cost, variable in objective))
    return model


def cover_model(cover: SupplierCover, scale: float) -> pyo.ConcreteModel:
    model = pyo.ConcreteModel("cover")
    model.order = pyo.Var(sorted({supplier for shares in cover.shares for supplier in shares}), domain=pyo.Binary)
    model.demand = pyo.ConstraintList()
    for shares in cover.shares:
        model.demand.add(sum(share * model.order[supplier] for supplier, share in shares.items()) >= 1)
    model.cost = pyo.Objective(expr=scale * sum(model.order.values()))
    return model


def _add_listed(model: Any, problem: Milp, costs: Costs, users: Users, ways: dict[int, list]) -> None:
    """An item takes one allocation, and each bundle of that one takes a group."""
    model.allocation = pyo.Var(range(len(problem.allocations)), bounds=(0, 1))
    model.option = pyo.Var(range(len(problem.options)), bounds=(0, 1))
    needed, placed = defaultdict(list), defaultdict(list)
    for (item, bundles), variable in zip(problem.allocations, model.allocation.values(), strict=True):
        ways[item].append(variable)
        for bundle in bundles:
            needed[bundle].append(variable)
    for option, variable in zip(problem.options, model.option.values(), strict=True):
        placed[option.bundle].append(variable)
        costs.append((option.cost, variable))
        for line in option.lines:
            users[line.source, line.supplier, option.group].append((variable, line))
            # Given the orders, an item with no conflict takes its cheapest option whole without being made to.
            if line.source in problem.conflicting:
                variable.domain = pyo.Binary
    model.placing = pyo.Constraint(list(needed), rule=lambda _, bundle: sum(placed[bundle]) == sum(needed[bundle]))


def _add_shares(model: Any, problem: Milp, costs: Costs, users: Users, ways: dict[int, list]) -> None:
    """Items with no list of allocations have a share of demand on each line."""
    model.flexible = pyo.Var(range(len(problem.share_lines)), domain=pyo.Binary)
    model.share = pyo.Var(range(len(problem.share_lines)), bounds=(0, 1))
    model.home = pyo.VarList(domain=pyo.Binary)
    model.packs = pyo.VarList(domain=pyo.NonNegativeIntegers)
    model.waste = pyo.VarList()
    model.sharing = pyo.ConstraintList()
    # A direct item has one home among the groups. A nested one has a single home that holds them all.
    homes: dict[tuple[int, GroupKey | None], dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
    for index, each in enumerate(problem.share_lines):
        used, share = model.flexible[index], model.share[index]
        group = None if problem.nested else each.group
        homes[each.item, group][each.line.source].append(index)
        users[each.line.source, each.line.supplier, each.group].append((used, each.line))
        costs += [(each.fixed, used), (each.unit, share)]
        model.sharing.add(share <= each.high * used)
        if each.low:
            model.sharing.add(share >= each.low * used)
        if each.remainders and not problem.elastic:
            _add_waste(model, each, share, costs)
    for (item, _), sources in homes.items():
        home = model.home.add()
        ways[item].append(home)
        model.sharing.add(sum(model.share[index] for indices in sources.values() for index in indices) == home)
        for indices in sources.values():
            model.sharing.add(sum(model.flexible[index] for index in indices) <= home)
        _add_covers(model, problem, list(sources.values()), home)


def _add_waste(model: Any, line: ShareLine, share: Any, costs: Costs) -> None:
    """Counted in the cost of one pack in the shortest run."""
    unit, waste = line.remainders[0].each, model.waste.add()
    waste.bounds = 0, max(each.each * (each.packs + 1) for each in line.remainders) / (unit or 1)
    costs.append((unit, waste))
    if not unit:
        return
    for each in line.remainders:
        packs = model.packs.add()
        packs.setub(math.ceil(each.packs * line.high))
        model.sharing.add(packs >= each.packs * share)
        model.sharing.add(waste >= (each.each * packs - each.used * share) / unit)


def _add_covers(model: Any, problem: Milp, sources: list[list[int]], home: Any) -> None:
    """Where some sources fall short together, one of the others is needed, and pays its fixed costs in full."""
    limits = [max(problem.share_lines[index].high for index in indices) for indices in sources]
    limited = [n for n, limit in enumerate(limits) if limit < 1 - 1e-7]
    if len(limited) > COVERED_SOURCES:
        return
    for size in range(1, len(limited) + 1):
        for short in combinations(limited, size):
            left = 1 - sum(limits[n] for n in short)
            others = [n for n in range(len(sources)) if n not in short]
            if others and left > 1e-7 and all(limits[n] >= left - 1e-7 for n in others):
                model.sharing.add(sum(model.flexible[index] for n in others for index in sources[n]) >= home)


def _add_orders(model: Any, problem: Milp, costs: Costs, users: Users) -> dict[Order, Any]:
    """One row for each source and group, summed over the allocations, keeps the relaxation tight."""
    model.order = pyo.Var(range(len(problem.order_cost)), domain=pyo.Binary)
    opened = dict(zip(problem.order_cost, model.order.values(), strict=True))
    costs += [(problem.order_cost[order], variable) for order, variable in opened.items()]
    model.linking = pyo.ConstraintList()
    for (_, supplier, group), using in users.items():
        order = supplier, group
        if problem.order_cost[order] > 0 or supplier in problem.fees or order in problem.order_terms:
            model.linking.add(sum(variable for variable, _ in using) <= opened[order])
        else:
            opened[order].setlb(1)
    for order in problem.kept:
        opened[order].setlb(1)
    return opened


def _add_conflicts(model: Any, problem: Milp, costs: Costs, users: Users, opened: dict[Order, Any]) -> None:
    position = {order: index for index, order in enumerate(problem.order_cost)}
    model.second = pyo.Var(range(len(position)), domain=pyo.Binary, dense=False)
    model.penalty = pyo.VarList(bounds=(0, 1))
    model.conflict = pyo.ConstraintList()
    groups: dict[int, list[GroupKey]] = defaultdict(list)
    conflicting_in: dict[GroupKey, list[Any]] = defaultdict(list)
    for (source, _, group), using in users.items():
        if source in problem.conflicting:
            groups[source].append(group)
            conflicting_in[group] += [variable for variable, _ in using]

    seconds: set[int] = set()

    def room(order: Order) -> Any:
        """How many of a conflicting pair fit on the order at no penalty."""
        (segment, copy), index = order[1], position[order]
        if (segment, copy) not in problem.overflow:
            return opened[order]
        if index not in seconds:
            seconds.add(index)
            second = model.second[index]
            costs.append((problem.order_cost[order], second))
            model.conflict.add(second <= opened[order])
            for earlier in range(copy):  # further groups exist only once the segment's other groups are taken
                model.conflict.add(second <= sum(conflicting_in[segment, earlier]))
        return opened[order] + model.second[index]

    for conflict in problem.conflicts:
        for group in groups[conflict.source]:
            if others := users.get((conflict.other, conflict.supplier, group)):
                ones, allowed = users[conflict.source, conflict.supplier, group], room((conflict.supplier, group))
                if conflict.amount < math.inf:
                    allowed = allowed + _meetings(model, costs, conflict, problem.beta[group[0]], ones, others)
                model.conflict.add(sum(variable for variable, _ in (*ones, *others)) <= allowed)


def _meetings(model: Any, costs: Costs, pair: ConflictPair, beta: float, ones: list, others: list) -> Any:
    """A variable for each way in which the pair can meet, by line cost and multiple. Return their sum."""
    sides = _by_terms(ones, pair.factor), _by_terms(others, pair.other_factor)
    met = {terms: model.penalty.add() for terms in product(*sides)}
    for ((paid, every), (also, other_every)), variable in met.items():
        apart = math.lcm(int(every), int(other_every))  # 0 where a multiple is left open, which might hardly ever meet
        if apart:
            costs.append(((pair.amount + paid + also) * beta / apart, variable))
    if len(met) > 1:
        for side, classes in enumerate(sides):
            for terms, variables in classes.items():
                meeting = sum(variable for key, variable in met.items() if key[side] == terms)
                model.conflict.add(meeting <= sum(variables))
    return sum(met.values())


def _by_terms(using: list[tuple[Any, MilpLine]], factor: float) -> dict[tuple[float, float], list[Any]]:
    classes = defaultdict(list)
    for variable, line in using:
        classes[factor * line.line_cost, line.every].append(variable)
    return classes


def _add_terms(model: Any, problem: Milp, costs: Costs, users: Users, opened: dict[Order, Any]) -> Costs:
    """Those on whole orders and on suppliers. Return the changes that an elastic model may make, with their weights."""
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


def _add_suppliers(model: Any, problem: Milp, costs: Costs, users: Users, opened: dict[Order, Any]) -> Costs:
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
