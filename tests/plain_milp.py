"""The plain MILP on given cycles, and a plan's price. They share no code with the product, and know no conflicts.

Whatever the cycles and multiples, the MILP's solution is a real plan: no true bound lies above its cost.
"""

import math
from collections import defaultdict

import numpy as np
from brute_force import BELOW_BREAK, holding, in_precedence, least_order, years
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_array

from hybridjrp import Group, Line, Plan


def best_plan(instance, cycles):
    """The best plan that uses these cycles, in years, and likely multiples of them; or None."""
    costs, whole, rows, lines = [], [], [], []

    def variable(cost, binary=True):
        costs.append(cost)
        whole.append(binary)
        return len(costs) - 1

    orders = {(s.id, cycle): variable(s.order_cost / cycle) for s in instance.suppliers for cycle in cycles}
    for item in (item for item in instance.items if item.demand):
        lowest = min((o.price for o in instance.offers if o.item == item.id), default=0)
        homes, shares = {cycle: variable(0) for cycle in cycles if instance.policy == "direct"}, []
        rows.append(([(home, 1) for home in homes.values()], 0, 1))
        for supplier in instance.suppliers:
            used = defaultdict(list)
            for offer, cycle, every, low, high in _ways(instance, item, supplier.id, cycles):
                rate, interval = holding(instance, item, offer), cycle * every
                on = variable(offer.line_cost / interval + rate * (offer.pack_size or 0) / 2)
                share = variable(item.demand * (offer.price - lowest + rate * interval / 2), binary=False)
                rows += [([(share, 1), (on, -high)], -np.inf, 0), ([(share, 1), (on, -low)], 0, np.inf)]
                used[cycle].append((on, 1))
                shares.append((share, 1))
                lines.append((on, share, item, supplier.id, cycle, every, low, high))
            rows.append(([each for own in used.values() for each in own], 0, 1))
            for cycle, own in used.items():
                rows.append(([*own, (orders[supplier.id, cycle], -1)], -np.inf, 0))
                if homes:
                    rows.append(([*own, (homes[cycle], -1)], -np.inf, 0))
        rows.append((shares, 1, 1))
    entries = [(value, number, column) for number, (row, _, _) in enumerate(rows) for column, value in row]
    if not entries:
        return None
    values, *at = zip(*entries, strict=True)
    _, lows, highs = zip(*rows, strict=True)
    constraints = LinearConstraint(coo_array((values, at), shape=(len(rows), len(costs))).tocsr(), lows, highs)
    options = {"mip_rel_gap": 1e-8, "node_limit": 200}
    found = milp(costs, constraints=constraints, integrality=whole, bounds=Bounds(0, 1), options=options).x
    return None if found is None else _plan(instance, [line for line in lines if found[line[0]] > 0.5], found)


def _ways(instance, item, supplier, cycles):
    """(offer, cycle, multiple, least share of the demand, largest share)"""
    offers = in_precedence(instance, item, supplier)
    limit = min([item.max_share or 1] + [o.capacity / item.demand for o in offers if o.capacity is not None])
    longest = years(item.max_cycle) * (1 + 1e-9) if item.max_cycle else math.inf
    for cycle in cycles if limit else ():
        ceiling = math.inf
        for offer in offers:
            for every in _multiples(instance, item, offer, limit, cycle, longest):
                units = item.demand * cycle * every
                low, high = least_order(offer) / units, min(limit, ceiling * BELOW_BREAK / units)
                if cycle * every <= longest and high > 0 and low <= high * (1 + 1e-9):
                    yield offer, cycle, every, min(low, high), high
            ceiling = min(ceiling, least_order(offer))


def _multiples(instance, item, offer, limit, cycle, longest):
    if instance.policy == "direct":
        return [1]
    wanted = []
    for units in {item.demand * share for share in (limit, min(limit, 1 - limit), limit / 3) if share}:
        stock = holding(instance, item, offer) * units
        ideal = math.sqrt(2 * offer.line_cost / stock) if stock else longest if offer.line_cost else 0
        wanted.append(min(longest, max(ideal, least_order(offer) / units)) / cycle)
    return sorted({1} | {max(1, near(each)) for each in wanted if each < 1e9 for near in (math.floor, math.ceil)})


def _plan(instance, chosen, values):
    """The solver's tolerances are taken out of the shares. None if they were needed."""
    groups = defaultdict(list)
    for item in (item for item in instance.items if item.demand):
        own = [line for line in chosen if line[2] is item]
        shares = [min(high, max(low, values[share])) for _, share, *_, low, high in own]
        for n, (*_, low, high) in enumerate(own):
            shares[n] = min(high, max(low, shares[n] + 1 - sum(shares)))
        if abs(sum(shares) - 1) > 1e-9:
            return None
        for (_, _, _, supplier, cycle, every, *_), share in zip(own, shares, strict=True):
            if share > 1e-12:
                key = cycle, supplier if instance.policy == "nested" else None
                groups[key].append(Line(item.id, supplier, share * item.demand, every))
    return Plan(tuple(Group(cycle, tuple(lines)) for (cycle, _), lines in groups.items()), instance.policy)


def price(instance, plan):
    """A feasible plan's annual cost without penalties. This asserts the rules on quantities and intervals."""
    items, total, bought = {item.id: item for item in instance.items}, 0.0, defaultdict(float)
    for group in plan.groups:
        sellers = {line.supplier for line in group.lines}
        total += sum(s.order_cost for s in instance.suppliers if s.id in sellers) / group.cycle
        for line in group.lines:
            item, interval = items[line.item], line.every * group.cycle
            offers, size = in_precedence(instance, item, line.supplier), line.annual_quantity * interval
            offer = next(o for o in offers if size * (1 + 1e-6) >= least_order(o))
            limit = min([(item.max_share or 1) * item.demand] + [o.capacity for o in offers if o.capacity is not None])
            assert 0 < line.annual_quantity <= limit * (1 + 1e-6)
            assert not item.max_cycle or interval <= years(item.max_cycle) * (1 + 1e-6)
            total += line.annual_quantity * offer.price + offer.line_cost / interval
            total += holding(instance, item, offer) * (size + (offer.pack_size or 0)) / 2
            bought[item.id] += line.annual_quantity
    assert all(math.isclose(bought[item.id], item.demand, rel_tol=1e-6) for item in instance.items)
    return total
