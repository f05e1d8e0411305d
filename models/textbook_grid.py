"""The textbook MILP: the direct policy on a fixed grid of cycles, with one group for each.

It is a restriction of the paper's model. Its optimum is a plan's cost, at or above the true optimum: never a bound.

usage: python models/textbook_grid.py INSTANCE [--cycles N] [--time-limit SECONDS]
"""

import math
import time
from collections import defaultdict
from collections.abc import Sequence

import click
import numpy as np
import pyomo.environ as pyo
from pyomo.contrib.solver.solvers.highs import Highs

import hybridjrp
from hybridjrp import Group, InputError, Instance, Line, Offer, Plan
from hybridjrp.domain.durations import years
from hybridjrp.errors import UserError


def usable_offers(instance: Instance) -> dict[tuple[str, str], Offer]:
    pairs = ((i, k, breaks) for i, own in instance.offers_by_item.items() for k, breaks in own.items())
    return {(i, k): breaks[0] for i, k, breaks in pairs if instance.supply_limit(i, k) > 0}


def grid(instance: Instance, count: int) -> list[float]:
    """The instance's calendar, or else cycles in equal ratios around those that items would have alone."""
    if instance.policy != "direct" or instance.has_order_terms or isinstance(instance.cycles, str):
        raise InputError("The textbook model has the direct policy, no order terms, and a listed calendar or none.")
    if instance.cycles:
        return sorted(set(map(years, instance.cycles)))
    alone = [
        math.sqrt(2 * (instance.supplier_by_id[k].order_cost + offer.line_cost) / stock)
        for (i, k), offer in usable_offers(instance).items()
        if (stock := instance.holding_cost(offer) * instance.item_by_id[i].demand)
    ]
    return np.geomspace(min(alone) / 2, max(alone), count).tolist()


def build(instance: Instance, cycles: Sequence[float]) -> pyo.ConcreteModel:
    offers = usable_offers(instance)
    demand = {i: instance.item_by_id[i].demand for i, _ in offers}
    sellers = {i: [k for k in instance.offers_by_item[i] if (i, k) in offers] for i in demand}

    m = pyo.ConcreteModel()
    m.N, m.T = pyo.Set(initialize=list(demand)), pyo.Set(initialize=cycles)
    m.offers = pyo.Set(initialize=list(offers), dimen=2)
    m.x = pyo.Var(m.N, m.T, within=pyo.Binary)  # item i has cycle t
    m.y = pyo.Var(m.offers, m.T, bounds=(0, 1))  # the share of item i that supplier k delivers on cycle t
    m.J = pyo.Var(m.offers, m.T, within=pyo.Binary)  # that line exists
    m.z = pyo.Var(list(instance.supplier_by_id), m.T, within=pyo.Binary)  # supplier k gets an order on cycle t
    m.met = pyo.VarList(bounds=(0, 1))  # two conflicting lines share an order

    m.one_cycle = pyo.Constraint(m.N, rule=lambda m, i: sum(m.x[i, t] for t in m.T) == 1)
    m.demand = pyo.Constraint(m.N, m.T, rule=lambda m, i, t: sum(m.y[i, k, t] for k in sellers[i]) == m.x[i, t])
    m.capacity = pyo.Constraint(
        m.offers, m.T, rule=lambda m, i, k, t: m.y[i, k, t] <= instance.supply_limit(i, k) / demand[i] * m.J[i, k, t]
    )
    m.order = pyo.Constraint(m.offers, m.T, rule=lambda m, i, k, t: m.J[i, k, t] <= m.z[k, t])
    m.conflicts = pyo.ConstraintList()
    costs = [instance.supplier_by_id[k].order_cost / t * m.z[k, t] for k, t in m.z]
    for i, k, t in m.y:
        offer = offers[i, k]
        costs.append(demand[i] * (offer.price + instance.holding_cost(offer) * t / 2) * m.y[i, k, t])
        costs.append(offer.line_cost / t * m.J[i, k, t])
        for conflict in instance.conflicts_by_item.get(i, ()):
            if (conflict.other, k) in offers:
                met = 0 if conflict.forbidden else m.met.add()
                m.conflicts.add(m.J[i, k, t] + m.J[conflict.other, k, t] - 1 <= met)
                costs.append(conflict.penalty(offer.line_cost) / t * met)
    m.cost = pyo.Objective(expr=sum(costs))
    return m


def solve(instance: Instance, time_limit: float = 60.0, cycles: int = 24) -> Plan | None:
    """The best plan that HiGHS has at the time limit, if any. Building the model counts, but cannot be cut short."""
    deadline = time.monotonic() + time_limit
    m, highs = build(instance, grid(instance, cycles)), Highs()
    highs.set_instance(m)
    if (left := deadline - time.monotonic()) <= 0:
        return None
    result = highs.solve(
        m, time_limit=left, rel_gap=0, load_solutions=False, raise_exception_on_nonoptimal_result=False
    )
    if result.incumbent_objective is None:
        return None
    result.solution_loader.load_vars()
    groups = defaultdict(list)
    for (i, k, t), share in m.y.items():
        if share.value > 1e-9 and m.J[i, k, t].value > 0.5:
            groups[t].append(Line(i, k, share.value * instance.item_by_id[i].demand))
    return Plan(tuple(Group(t, tuple(lines)) for t, lines in sorted(groups.items())))


@click.command(help="Solve an instance on a fixed grid of cycles. The cost is a plan's, not a lower bound.")
@click.argument("path", metavar="INSTANCE")
@click.option("--cycles", type=click.IntRange(1), default=24, show_default=True, help="The size of the grid.")
@click.option("--time-limit", default=60.0, show_default=True, help="In seconds.")
def main(path: str, cycles: int, time_limit: float) -> None:
    try:
        plan = solve(instance := hybridjrp.read(path), time_limit, cycles)
    except UserError as error:
        raise click.ClickException(str(error)) from None
    if plan is None:
        raise click.ClickException("HiGHS found no plan. Allow more time or more cycles.")
    print(f"{len(plan.groups)} groups cost {hybridjrp.evaluate(instance, plan).cost:,.4f} a year.")


if __name__ == "__main__":
    main()
