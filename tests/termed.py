"""Random instances with every term, each with a feasible plan, and moves made on such a plan for real."""

import random
from collections import defaultdict
from dataclasses import replace
from itertools import product

from shop import RESULT

from hybridjrp import Conflict, Group, Instance, Item, Line, Offer, Plan, Supplier, evaluate
from hybridjrp.domain.result import Comparison
from hybridjrp.editing.editable import NEW_GROUP
from hybridjrp.reporting.content import Report

WEEKS = (1, 2, 4, 8, 13)


def termed(seed, policy="nested"):
    """The plan comes first, and the minimums and limits are then set so that it only just meets them."""
    rng = random.Random(seed)

    def maybe(value, chance=0.5):
        return value if rng.random() < chance else None

    items = [
        Item(name, rng.randint(300, 3000), unit_load=maybe(rng.uniform(0.5, 3)), demand_sd=rng.uniform(0, 200))
        for name in "abcdefg"
    ]
    items = [replace(item, shelf_life=maybe("9w", 0.3), service_level=maybe(0.95)) for item in items]
    offers = []
    for item, supplier in product(items, "STUV"):
        terms = {"pack_size": maybe(rng.choice([5, 20])), "lead_time": f"{rng.choice([1, 10, 60])}d"}
        terms |= {"min_quantity": maybe(item.demand // 30, 0.3), "capacity": maybe(item.demand * 0.6, 0.1)}
        offers.append(Offer(item.id, supplier, rng.uniform(5, 5.5), rng.randint(0, 8), **terms))
        if rng.random() < 0.2:
            offers.append(replace(offers[-1], price=offers[-1].price * 0.97, min_quantity=item.demand // 5))
    suppliers = [
        Supplier(name, rng.randint(5, 60), annual_fee=maybe(300, 0.3), freight=maybe(40), free_freight_from=maybe(1500))
        for name in "STUV"
    ]
    suppliers = [replace(x, truck_capacity=400, truck_cost=50) if rng.random() < 0.4 else x for x in suppliers]
    conflicts = (Conflict("a", "b", cost=9), Conflict("c", "d", forbidden=True))
    cycles = tuple(f"{weeks}w" for weeks in WEEKS)
    instance = Instance(tuple(items), tuple(suppliers), tuple(offers), conflicts, 0.25, policy, cycles)
    while not (priced := evaluate(instance, plan := _drawn(rng, instance))).feasible:
        pass
    least = {name: min([x.value for x in priced.orders if x.supplier == name], default=3000) for name in "STUV"}
    suppliers = [replace(each, min_order_value=maybe(0.95 * least[each.id])) for each in suppliers]
    limit = maybe(len({order.supplier for order in priced.orders}), 0.3)
    return replace(instance, suppliers=tuple(suppliers), max_suppliers=limit), plan


def _drawn(rng, instance):
    groups, usual = defaultdict(list), {name: rng.choice(WEEKS[2:4]) for name in "STUV"}
    for item in instance.items:
        sources = rng.sample("STUV" if item.id == "d" else "STU", 3)
        weeks, left = usual[sources[0]], item.demand
        for supplier in sources:
            if (units := min(left, instance.supply_limit(item.id, supplier))) > 0:
                every = rng.choice([1, 1, 2]) if instance.policy == "nested" else 1
                groups[weeks].append(Line(item.id, supplier, units, every))
                left -= units
    plan = Plan(tuple(Group(weeks * 7 / 365, tuple(lines)) for weeks, lines in groups.items()))
    return plan.as_nested() if instance.policy == "nested" else plan


def against(instance, plan, today):
    cost = evaluate(replace(instance.unrestricted, max_suppliers=None), today).cost
    costs, baseline = evaluate(instance, plan).costs, Comparison("given_plan", cost)
    result = replace(RESULT, plan=plan, costs=costs, lower_bound=costs.total, baseline=baseline, baseline_plan=today)
    return Report(instance, plan, result)


def moved(plan, move):
    item = move.new[0][1].line.item
    groups = [(group.cycle, [line for line in group.lines if line.item != item]) for group in plan.groups]
    new = {}
    for cycle, priced in move.new:
        if priced.group == NEW_GROUP:
            new.setdefault(plan.policy == "nested" and priced.line.supplier, (cycle, []))[1].append(priced.line)
        else:
            groups[priced.group][1].append(priced.line)
    return Plan(tuple(Group(cycle, tuple(lines)) for cycle, lines in [*groups, *new.values()] if lines), plan.policy)
