"""The paper's model in Pyomo: equation (1), with the penalties of equation (9).

It is nonlinear and not convex, so HiGHS cannot solve it. This script fixes its variables at a plan, and prints the
objective and the broken constraints. Without a plan file, it takes the plan that hybridjrp finds.

usage: python models/paper_model.py INSTANCE [PLAN]
"""

import sys

import pyomo.environ as pyo

import hybridjrp
from hybridjrp import InputError, Instance, Plan
from hybridjrp.errors import UserError


def build(instance: Instance, groups: int) -> pyo.ConcreteModel:
    if instance.policy != "direct" or instance.cycles or instance.has_order_terms:
        raise InputError("The paper's model has the direct policy, no calendar and no order terms.")
    demand = {item.id: item.demand for item in instance.items if item.demand > 0}
    offers = {(i, k): breaks[0] for i in demand for k, breaks in instance.offers_by_item[i].items()}
    order_cost = {supplier.id: supplier.order_cost for supplier in instance.suppliers}
    meetings = [(c, k) for c in instance.conflicts for k in order_cost if {(c.item, k), (c.other, k)} <= offers.keys()]

    m = pyo.ConcreteModel()
    m.N, m.K, m.G = pyo.Set(initialize=list(demand)), pyo.Set(initialize=list(order_cost)), pyo.RangeSet(0, groups - 1)
    m.offers = pyo.Set(initialize=list(offers), dimen=2)
    m.T = pyo.Var(m.G, within=pyo.PositiveReals)  # the group's cycle
    m.x = pyo.Var(m.N, m.G, within=pyo.Binary)  # item i is in group g
    m.y = pyo.Var(m.offers, bounds=(0, 1))  # the share of item i that supplier k delivers
    m.J = pyo.Var(m.offers, within=pyo.Binary)  # item i is bought from supplier k
    m.z = pyo.Var(m.G, m.K, within=pyo.Binary)  # group g orders from supplier k

    def stock(g: int) -> pyo.Expression:  # P_g
        return sum(demand[i] * instance.holding_cost(o) * m.x[i, g] * m.y[i, k] for (i, k), o in offers.items())

    def meet(i: str, j: str, k: str, g: int) -> pyo.Expression:
        return m.x[i, g] * m.x[j, g] * m.J[i, k] * m.J[j, k]

    def each_order(g: int) -> pyo.Expression:  # Q_g
        orders = sum(order_cost[k] * m.z[g, k] for k in m.K)
        lines = sum(offer.line_cost * m.x[i, g] * m.J[i, k] for (i, k), offer in offers.items())
        penalties = sum(c.penalty(offers[c.item, k].line_cost) * meet(c.item, c.other, k, g) for c, k in meetings)
        return orders + lines + penalties

    purchase = sum(demand[i] * offer.price * m.y[i, k] for (i, k), offer in offers.items())
    m.cost = pyo.Objective(expr=purchase + sum(stock(g) * m.T[g] / 2 + each_order(g) / m.T[g] for g in m.G))
    m.one_group = pyo.Constraint(m.N, rule=lambda m, i: sum(m.x[i, :]) == 1)
    m.demand = pyo.Constraint(m.N, rule=lambda m, i: sum(m.y[i, k] for k in instance.offers_by_item[i]) == 1)
    m.capacity = pyo.Constraint(
        m.offers, rule=lambda m, i, k: m.y[i, k] <= instance.supply_limit(i, k) / demand[i] * m.J[i, k]
    )
    # The paper defines z in words, and prices a forbidden pair at a very large number.
    m.order = pyo.Constraint(m.offers, m.G, rule=lambda m, i, k, g: m.z[g, k] >= m.x[i, g] + m.J[i, k] - 1)
    banned = sorted({(c.item, c.other, k) for c, k in meetings if c.forbidden})
    m.apart = pyo.Constraint(pyo.Set(initialize=banned, dimen=3), m.G, rule=lambda m, *index: meet(*index) == 0)
    return m


def price(instance: Instance, plan: Plan) -> tuple[float, list[str]]:
    """The objective at a plan, and the names of the constraints that it breaks."""
    m = build(instance, len(plan.groups))
    for variable in (m.x, m.y, m.J, m.z):
        variable.fix(0)
    for g, group in enumerate(plan.groups):
        m.T[g].fix(group.cycle)
        for line in group.lines:
            i, k = line.item, line.supplier
            if (i, k) not in m.offers or line.every != 1:
                raise InputError(f"The model has no variable for the plan's line of {i!r} from {k!r}.")
            m.y[i, k].fix(line.annual_quantity / instance.item_by_id[i].demand, skip_validation=True)
            for variable in (m.x[i, g], m.J[i, k], m.z[g, k]):
                variable.fix(1)
    broken = [row.name for row in m.component_data_objects(pyo.Constraint) if row.slack() < -1e-6]
    return pyo.value(m.cost), broken


def main(path: str, plan_path: str | None = None) -> None:
    instance = hybridjrp.read(path)
    plan = hybridjrp.read_plan(plan_path, instance) if plan_path else hybridjrp.solve(instance).plan
    cost, broken = price(instance, plan)
    print(f"Objective: {cost:,.4f}\nBroken constraints: {', '.join(map(ascii, broken)) or 'none'}")


if __name__ == "__main__":
    try:
        main(*sys.argv[1:]) if len(sys.argv) in (2, 3) and sys.argv[1][0] != "-" else sys.exit(__doc__)
    except UserError as error:
        sys.exit(str(error))
