"""The plain MILP on given cycles, and a plan's price. They share no code with the product.

Whatever the cycles and multiples, the MILP's solution is a real plan: no true bound lies above its cost.
"""

import math
from collections import defaultdict
from itertools import product

import numpy as np
from brute_force import BELOW_BREAK, holding, in_precedence, least_order, years
from plain_stock import safety_stock, spoiled
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_array

from hybridjrp import Group, Line, Plan


class _Model:
    def __init__(self):
        self.costs, self.whole, self.highest, self.rows = [], [], [], []

    def variable(self, cost, whole=True, highest=1):
        self.costs.append(cost)
        self.whole.append(whole)
        self.highest.append(highest)
        return len(self.costs) - 1

    def row(self, entries, low=-np.inf, high=np.inf):
        self.rows.append((entries, low, high))

    def solve(self):
        entries = [(value, number, column) for number, (row, *_) in enumerate(self.rows) for column, value in row]
        if not entries:
            return None
        values, *at = zip(*entries, strict=True)
        _, lows, highs = zip(*self.rows, strict=True)
        matrix = coo_array((values, at), shape=(len(self.rows), len(self.costs))).tocsr()
        options = {"mip_rel_gap": 1e-8, "node_limit": 200}
        bounds, constraints = Bounds(0, self.highest), LinearConstraint(matrix, lows, highs)
        return milp(self.costs, constraints=constraints, integrality=self.whole, bounds=bounds, options=options).x


def best_plan(instance, cycles):
    """The best plan that uses these cycles, in years, and likely multiples of them; or None.

    Where there are conflicts, each cycle has room for two groups.
    """
    model, lines, placed = _Model(), [], defaultdict(list)
    groups = list(product(cycles, range(2 if instance.conflicts else 1)))
    orders = {(s.id, group): model.variable(s.order_cost / group[0]) for s in instance.suppliers for group in groups}
    for item in (item for item in instance.items if item.demand):
        lowest = min((o.price for o in instance.offers if o.item == item.id), default=0)
        homes, shares = {group: model.variable(0) for group in groups if instance.policy == "direct"}, []
        model.row([(home, 1) for home in homes.values()], 0, 1)
        for supplier in instance.suppliers:
            used = defaultdict(list)
            for offer, group, every, low, high in _ways(instance, item, supplier.id, groups):
                rate, interval = holding(instance, item, offer), group[0] * every
                fixed = offer.line_cost / interval + rate * (offer.pack_size or 0) / 2
                waste = _waste(instance, item, offer, item.demand, interval, 60) if high == 1 else 0
                on, stock = model.variable(fixed + waste), rate * safety_stock(instance, item, offer, interval)
                share = model.variable(item.demand * (offer.price - lowest + rate * interval / 2) + stock, whole=False)
                model.row([(share, 1), (on, -high)], high=0)
                model.row([(share, 1), (on, -low)], 0)
                used[group].append((on, 1))
                shares.append((share, 1))
                lines.append((on, share, item, supplier.id, group, every, low, high))
                placed[supplier.id, group].append((on, share, item, offer, every))
            model.row([each for own in used.values() for each in own], 0, 1)
            for group, own in used.items():
                model.row([*own, (orders[supplier.id, group], -1)], high=0)
                if homes:
                    model.row([*own, (homes[group], -1)], high=0)
        model.row(shares, 1, 1)
    sellers = {supplier.id: model.variable(supplier.annual_fee or 0) for supplier in instance.suppliers}
    model.row([(each, 1) for each in sellers.values()], 0, instance.max_suppliers or np.inf)
    for supplier, group in product(instance.suppliers, groups):
        order = orders[supplier.id, group]
        model.row([(order, 1), (sellers[supplier.id], -1)], high=0)
        _add_order_terms(model, supplier, group[0], order, placed[supplier.id, group])
        _add_conflicts(model, instance, group[0], placed[supplier.id, group])
    found = model.solve()
    return None if found is None else _plan(instance, [line for line in lines if found[line[0]] > 0.5], found)


def _add_order_terms(model, supplier, cycle, order, lines):
    values = [(share, item.demand * offer.price * cycle) for _, share, item, offer, every in lines if every == 1]
    if supplier.min_order_value:
        model.row([*values, (order, -supplier.min_order_value)], 0)
    if supplier.freight:
        pays, threshold = model.variable(supplier.freight / cycle), supplier.free_freight_from
        if threshold is None:
            model.row([(pays, 1), (order, -1)], 0)
        else:
            model.row([*values, (order, -threshold), (pays, threshold)], 0)
    if supplier.truck_cost:
        trucks, size = model.variable(supplier.truck_cost / cycle, highest=np.inf), supplier.truck_capacity
        loads = [(share, item.demand * (item.unit_load or 0) * cycle * m / size) for _, share, item, _, m in lines]
        model.row([*loads, (trucks, -1)], high=0)


def _add_conflicts(model, instance, cycle, lines):
    for conflict, (on, _, item, offer, every), (also, _, other, _, its) in product(instance.conflicts, lines, lines):
        if (item.id, other.id) == (conflict.item, conflict.other):
            paid = model.variable(_penalty(conflict, offer, every, its) / cycle, False, not conflict.forbidden)
            model.row([(on, 1), (also, 1), (paid, -1)], high=1)


def _penalty(conflict, offer, every, other_every):
    return (conflict.cost or (conflict.factor or 0) * offer.line_cost) / math.lcm(every, other_every)


def _waste(instance, item, offer, quantity, interval, orders=3000):
    if not item.shelf_life:
        return 0
    safety = safety_stock(instance, item, offer, interval) * quantity / item.demand
    return offer.price * spoiled(quantity, interval, years(item.shelf_life), safety, offer.pack_size or 0, orders)


def longest_interval(item):
    return min((years(limit) for limit in (item.max_cycle, item.shelf_life) if limit), default=math.inf)


def _ways(instance, item, supplier, groups):
    """(offer, group, multiple, least share of the demand, largest share)"""
    offers = in_precedence(instance, item, supplier)
    limit = min([item.max_share or 1] + [o.capacity / item.demand for o in offers if o.capacity is not None])
    longest = longest_interval(item) * (1 + 1e-9)
    for group in groups if limit else ():
        cycle, ceiling = group[0], math.inf
        for offer in offers:
            for every in _multiples(instance, item, offer, limit, cycle, longest):
                units = item.demand * cycle * every
                low, high = least_order(offer) / units, min(limit, ceiling * BELOW_BREAK / units)
                if cycle * every <= longest and high > 0 and low <= high * (1 + 1e-9):
                    yield offer, group, every, min(low, high), high
                    if item.shelf_life and high == 1 and low < 0.9:  # as part of a split, its waste is not foreseen
                        yield offer, group, every, low, 0.9
            ceiling = min(ceiling, least_order(offer))


def _multiples(instance, item, offer, limit, cycle, longest):
    if instance.policy == "direct":
        return [1]
    wanted = []
    for units in {item.demand * share for share in (limit, min(limit, 1 - limit), limit / 3) if share}:
        stock = holding(instance, item, offer) * units
        ideal = math.sqrt(2 * offer.line_cost / stock) if stock else longest if offer.line_cost else 0
        wanted.append(min(longest, max(ideal, least_order(offer) / units)) / cycle)
    if item.shelf_life or item.unit_load or item.demand_sd:  # these can all make a shorter interval pay
        wanted += [each * part for each in wanted for part in (0.5, 0.75)]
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
        for (_, _, _, supplier, group, every, *_), share in zip(own, shares, strict=True):
            if share > 1e-9:
                key = group, supplier if instance.policy == "nested" else None
                groups[key].append(Line(item.id, supplier, share * item.demand, every))
    return Plan(tuple(Group(cycle, tuple(lines)) for ((cycle, _), _), lines in groups.items()), instance.policy)


def price(instance, plan, waste=None):
    """A plan's annual cost, with this for its `waste` if given. Infinite if an order misses its minimum value.

    This asserts the other rules.
    """
    items, total, bought, used = {item.id: item for item in instance.items}, waste or 0.0, defaultdict(float), set()
    for group in plan.groups:
        orders = defaultdict(list)
        for line in group.lines:
            item, interval, quantity = items[line.item], line.every * group.cycle, line.annual_quantity
            offers, size = in_precedence(instance, item, line.supplier), quantity * interval
            offer = next(o for o in offers if size * (1 + 1e-6) >= least_order(o))
            limit = min([(item.max_share or 1) * item.demand] + [o.capacity for o in offers if o.capacity is not None])
            assert 0 < quantity <= limit * (1 + 1e-6)
            assert interval <= longest_interval(item) * (1 + 1e-6)
            safety = safety_stock(instance, item, offer, interval) * quantity / item.demand
            total += quantity * offer.price + offer.line_cost / interval
            total += holding(instance, item, offer) * ((size + (offer.pack_size or 0)) / 2 + safety)
            total += _waste(instance, item, offer, quantity, interval) if waste is None else 0
            bought[item.id] += quantity
            orders[line.supplier].append((item, offer, size, line.every))
        for supplier in (each for each in instance.suppliers if each.id in orders):
            total += _order_price(instance, supplier, orders[supplier.id]) / group.cycle
        used |= orders.keys()
    assert all(math.isclose(bought[item.id], item.demand, rel_tol=1e-6) for item in instance.items)
    assert len(used) <= (instance.max_suppliers or math.inf)
    return total + sum(supplier.annual_fee or 0 for supplier in instance.suppliers if supplier.id in used)


def _order_price(instance, supplier, lines):
    value = sum(size * offer.price for _, offer, size, every in lines if every == 1) * (1 + 1e-6)
    load = sum(size * (item.unit_load or 0) for item, _, size, _ in lines) / (1 + 1e-6)
    total = supplier.order_cost if value >= (supplier.min_order_value or 0) else math.inf
    if supplier.free_freight_from is None or value < supplier.free_freight_from:
        total += supplier.freight or 0
    if supplier.truck_cost:
        total += supplier.truck_cost * math.ceil(load / supplier.truck_capacity)
    for conflict, (item, offer, _, every), (other, _, _, its) in product(instance.conflicts, lines, lines):
        if (item.id, other.id) == (conflict.item, conflict.other):
            assert not conflict.forbidden
            total += _penalty(conflict, offer, every, its)
    return total
