"""The optimum of a tiny instance by enumeration. It reads the instance's fields and shares no code with the product."""

import math
from functools import cache, reduce
from itertools import combinations, permutations, product
from typing import NamedTuple

import numpy as np

DAYS = {"d": 1, "w": 7, "m": 365 / 12, "y": 365}
SLACK = 1e-9  # for floating-point error only
BELOW_BREAK = 1 - 1.001e-6  # an order within a millionth of a price break reaches it


def optimum(instance, reach=1):
    """The least annual cost, or None if there is no plan. `reach` stretches the horizon of `_longest_useful`."""
    items = [item for item in instance.items if item.demand > 0]
    if isinstance(instance.cycles, str):
        raise ValueError("list the calendar's cycles")
    offers = [offer for item in items for _, own in _sources(instance, item).values() for offer in own]
    if not instance.cycles and (any(i.max_cycle for i in items) or any(map(least_order, offers))):
        raise ValueError("order terms need a calendar")
    if instance.policy == "direct":
        cost = _best_partition(items, lambda group: _direct_group(instance, group))
    else:
        cost = _nested_on_calendar(instance, items, reach) if instance.cycles else _nested_free(instance, items)
    return float(cost) if cost < math.inf else None


# The data


def years(duration):
    return float(duration[:-1]) * DAYS[duration[-1]] / 365


def least_order(offer):
    minimum, pack = offer.min_quantity or 0, offer.pack_size
    return pack * max(1, math.ceil(minimum / pack - SLACK)) if pack else minimum


def holding(instance, item, offer):
    given = [cost for cost in (offer.holding_cost, item.holding_cost) if cost is not None]
    return given[0] if given else instance.holding_rate * offer.price


def _order_cost(instance, supplier):
    return next(each.order_cost for each in instance.suppliers if each.id == supplier)


def in_precedence(instance, item, supplier):
    """A pair's offers. Of those in an order's reach the first applies: the cheapest, and at one price the deepest."""
    offers = [o for o in instance.offers if (o.item, o.supplier) == (item.id, supplier)]

    def rank(o):
        times = years(o.lead_time or "0d"), years(o.lead_time_sd or "0d")
        return o.price, -least_order(o), o.line_cost, holding(instance, item, o), o.pack_size or 0, *times

    return sorted(offers, key=rank)


def _sources(instance, item):
    """Supplier -> (the most that it may deliver, its offers from the cheapest)."""
    found = {}
    for supplier in instance.suppliers:
        offers = in_precedence(instance, item, supplier.id)
        limit = min([(item.max_share or 1) * item.demand] + [o.capacity for o in offers if o.capacity is not None])
        if offers and limit > 0:
            found[supplier.id] = limit, offers
    return found


def _charges(instance, offers):
    """(i, j, amount): what is paid on each order that holds both offers[i] and offers[j]."""
    for conflict in instance.conflicts:
        for i, offer in enumerate(offers):
            if offer.item == conflict.item:
                for j, other in enumerate(offers):
                    if other.item == conflict.other and other.supplier == offer.supplier:
                        yield i, j, math.inf if conflict.forbidden else _amount(conflict, offer.line_cost)


def _amount(conflict, line_cost):
    return conflict.cost if conflict.cost is not None else (conflict.factor or 0) * line_cost


def _best_partition(things, group_cost):
    """The least total over all ways to divide `things` into groups."""
    cost = cache(group_cost)

    def best(left):
        if not left:
            return 0.0
        mates = (chosen for size in range(len(left)) for chosen in combinations(left[1:], size))
        return min(cost((left[0], *chosen)) + best([x for x in left[1:] if x not in chosen]) for chosen in mates)

    return best(list(things))


# Ways to buy one item


class Portion(NamedTuple):
    offer: object
    purchase: float
    stock: float  # holding cost x annual quantity


def _splits(instance, item):
    """For free cycles. Cost is concave in the quantities, so it is least where suppliers fill up one by one."""
    found = set()
    for sequence in permutations(_sources(instance, item).values()):
        left, portions = item.demand, []
        for limit, (offer, *_) in sequence:
            if left > SLACK * item.demand:
                quantity = min(left, limit)
                portions.append(Portion(offer, quantity * offer.price, quantity * holding(instance, item, offer)))
                left -= quantity
        if left <= SLACK * item.demand:
            found.add(tuple(sorted(portions, key=lambda portion: portion.offer.supplier)))
    return found


class Slot(NamedTuple):
    """A line on a calendar. It costs `fixed + unit * q` for an annual quantity q from `low` to `high`."""

    offer: object
    cycle: float
    every: int
    low: float
    high: float
    unit: float
    fixed: float


def _slots(instance, item, limit, offers, timings):
    for cycle, every in timings:
        interval, ceiling = cycle * every, math.inf
        if item.max_cycle and interval > years(item.max_cycle) * (1 + SLACK):
            continue
        for offer in offers:  # an order that reaches a lower price must take it
            low, high = least_order(offer) / interval, min(limit, ceiling * BELOW_BREAK / interval)
            if high > 0 and low <= high * (1 + SLACK):
                rate = holding(instance, item, offer)
                fixed = offer.line_cost / interval + rate * (offer.pack_size or 0) / 2
                yield Slot(offer, cycle, every, low, high, offer.price + rate * interval / 2, fixed)
            ceiling = min(ceiling, least_order(offer))


def _purchases(item, slots_by_supplier):
    """For each set of suppliers: their slots, and the least cost of each combination of one slot apiece."""
    available = [slots for slots in slots_by_supplier if slots]
    for size in range(1, len(available) + 1):
        for chosen in combinations(available, size):
            low, high, unit, fixed = (np.ix_(*([s[k] for s in slots] for slots in chosen)) for k in range(3, 7))
            feasible = (sum(low) <= item.demand * (1 + SLACK)) & (sum(high) >= item.demand * (1 - SLACK))
            # The quantities solve a linear program with one row. Its dual peaks at one of the unit costs.
            duals = (
                price * item.demand
                + sum(np.minimum((u - price) * a, (u - price) * b) for u, a, b in zip(unit, low, high, strict=True))
                for price in unit
            )
            yield chosen, np.where(feasible, reduce(np.maximum, duals) + sum(fixed), math.inf)


# The direct policy


def _direct_group(instance, items):
    if instance.cycles:
        return min(_direct_group_at(instance, items, years(cycle)) for cycle in instance.cycles)
    best = math.inf
    for splits in product(*(_splits(instance, item) for item in items)):
        offers, purchases, stocks = zip(*(portion for split in splits for portion in split), strict=True)
        each_order = _shared_cost(instance, offers) + sum(offer.line_cost for offer in offers)
        if each_order < math.inf:
            best = min(best, sum(purchases) + math.sqrt(2 * sum(stocks) * each_order))
    return best


def _direct_group_at(instance, items, cycle):
    best = math.inf
    for ways in product(*(_ways_at(instance, item, cycle) for item in items)):
        if (own := sum(cost for cost, _ in ways)) < best:
            best = min(best, own + _shared_cost(instance, [offer for _, way in ways for offer in way]) / cycle)
    return best


def _ways_at(instance, item, cycle):
    """(cost, offers): the cheapest way for each set of suppliers and line costs, which is all that others feel."""
    slots = [list(_slots(instance, item, *source, [(cycle, 1)])) for source in _sources(instance, item).values()]
    found = {}
    for chosen, costs in _purchases(item, slots):
        for cost, way in zip(costs.ravel().tolist(), product(*chosen), strict=True):
            key = tuple((slot.offer.supplier, slot.offer.line_cost) for slot in way)
            if cost < found.get(key, (math.inf,))[0]:
                found[key] = cost, [slot.offer for slot in way]
    return found.values()


def _shared_cost(instance, offers):
    orders = sum(_order_cost(instance, supplier) for supplier in {offer.supplier for offer in offers})
    return orders + sum(amount for *_, amount in _charges(instance, offers))


# The nested policy with free cycles


def _nested_free(instance, items):
    group_cost = cache(lambda portions: _nested_group(instance, portions))
    supplier_cost = cache(lambda portions: _best_partition(portions, group_cost))
    best = math.inf
    for splits in product(*(_splits(instance, item) for item in items)):
        portions = [portion for split in splits for portion in split]
        shares = [tuple(p for p in portions if p.offer.supplier == supplier.id) for supplier in instance.suppliers]
        best = min(best, sum(portion.purchase for portion in portions) + sum(map(supplier_cost, shares)))
    return best


def _nested_group(instance, portions):
    """One group's cost at its best multiples; or inf, where it cannot beat a group for each line."""
    order = _order_cost(instance, portions[0].offer.supplier)
    lines = [(portion.stock, portion.offer.line_cost) for portion in portions]
    apart = sum(math.sqrt(2 * stock * (order + line)) for stock, line in lines)
    charges = list(_charges(instance, [portion.offer for portion in portions]))
    penalties = sum(amount for *_, amount in charges)
    if len(lines) == 1:
        return apart
    if order == 0 or penalties == math.inf:
        return math.inf
    together = math.sqrt(2 * sum(stock for stock, _ in lines) * (order + penalties + sum(line for _, line in lines)))
    # On a shorter cycle, the order cost and the lines' own least costs already exceed a known plan.
    shortest = order / (min(apart, together) - sum(math.sqrt(2 * stock * line) for stock, line in lines))
    exposures = [sum(amount for *pair, amount in charges if i in pair) for i in range(len(lines))]
    every = np.ix_(*(_multiples(*line, exposure, shortest) for line, exposure in zip(lines, exposures, strict=True)))
    each_order = order + sum(line / m for (_, line), m in zip(lines, every, strict=True))
    each_order = each_order + sum(amount / np.lcm(every[i], every[j]) for i, j, amount in charges)
    return math.sqrt(2 * (each_order * sum(stock * m for (stock, _), m in zip(lines, every, strict=True))).min())


def _multiples(stock, line_cost, exposure, cycle):
    """Stop at a multiple that costs more without penalties than a smaller one does with penalties on every order.

    That stays so for all larger multiples and all longer cycles.
    """
    every, rival = 1, math.inf
    while (own := stock * every * cycle / 2 + line_cost / (every * cycle)) <= rival:
        rival = min(rival, own + exposure / (every * cycle))
        every += 1
    return range(1, every)


# The nested policy on a calendar


def _nested_on_calendar(instance, items, reach):
    """Try each set of (supplier, cycle) orders, from the cheapest without conflicts, while one can still win."""
    ways = [_nested_ways(instance, item, reach) for item in items]
    cycles = sorted({years(cycle) for cycle in instance.cycles})
    fees = {(s.id, cycle): s.order_cost / cycle for s in instance.suppliers for cycle in cycles}
    cheapest = [{orders: cost for cost, orders, _ in reversed(own)} for own in ways]
    candidates = []
    for size in range(len(fees) + 1):
        for opened in map(frozenset, combinations(fees, size)):
            least = [min((c for orders, c in own.items() if orders <= opened), default=math.inf) for own in cheapest]
            candidates.append((sum(fees[order] for order in opened) + sum(least), least, opened))

    @cache
    def friction(slots):
        """What conflicts add to one order's fee: penalties, or further groups on the same cycle."""
        fee = fees[slots[0].offer.supplier, slots[0].cycle]

        def group_cost(group):
            charges = _charges(instance, [slot.offer for slot in group])
            return fee + sum(x / (math.lcm(group[i].every, group[j].every) * group[i].cycle) for i, j, x in charges)

        return _best_partition(slots, group_cost) - fee

    def extend(depth, bound, placed, least, opened, best):
        """`bound` counts the items from `depth` on at their least cost. Friction only grows as lines are added."""
        added = sum(map(friction, placed.values()))
        if depth == len(items):
            return min(best, bound + added)
        for cost, orders, slots in ways[depth]:
            if (raised := bound + (cost - least[depth])) + added >= best:
                break
            if orders <= opened:
                joined = {(key := (s.offer.supplier, s.cycle)): (*placed.get(key, ()), s) for s in slots}
                best = extend(depth + 1, raised, placed | joined, least, opened, best)
        return best

    best = math.inf
    for bound, least, opened in sorted(candidates, key=lambda candidate: candidate[0]):
        if bound < best:
            best = extend(0, bound, {}, least, opened, best)
    return best


def _nested_ways(instance, item, reach):
    """(cost, orders, slots), cheapest first, without ways that lose to another on the same orders at any penalty."""
    sources, exposure = _sources(instance, item), _exposure(instance, item)
    cycles = sorted({years(cycle) for cycle in instance.cycles})
    slots = []
    for limit, offers in sources.values():
        horizon = reach * _longest_useful(instance, item, offers, exposure)
        timings = [(cycle, every) for cycle in cycles for every in range(1, math.ceil(horizon / cycle) + 2)]
        slots.append(list(_slots(instance, item, limit, offers, timings)))
    ways = []
    for chosen, costs in _purchases(item, slots):
        worst = costs + sum(np.ix_(*([exposure / (s.cycle * s.every) for s in own] for own in chosen)))
        for timing in product(cycles, repeat=len(chosen)):
            rows = [[k for k, s in enumerate(own) if s.cycle == t] for own, t in zip(chosen, timing, strict=True)]
            if all(rows) and (ceiling := worst[np.ix_(*rows)].min()) < math.inf:
                block = costs[np.ix_(*rows)]
                for at in np.argwhere(block <= ceiling).tolist():
                    way = [own[row[k]] for own, row, k in zip(chosen, rows, at, strict=True)]
                    ways.append((block[tuple(at)], frozenset((s.offer.supplier, s.cycle) for s in way), way))
    return sorted(ways, key=lambda way: way[0])


def _exposure(instance, item):
    """The most in penalties that one of the item's lines can cause on an order."""
    return sum(
        _amount(conflict, max((o.line_cost for o in instance.offers if o.item == conflict.item), default=0))
        for conflict in instance.conflicts
        if item.id in (conflict.item, conflict.other) and not conflict.forbidden
    )


def _longest_useful(instance, item, offers, exposure):
    """The interval past which a line only adds stock: it has reached every break, and twice its best interval.

    This takes the line's quantity to be no less than the smallest that the supply limits call for. Only another
    line's minimum can push it lower, so here the horizon is generous, not proven: a test triples it.
    """
    limits = [limit for limit, _ in _sources(instance, item).values()]
    rests = [item.demand - sum(full) for size in range(len(limits)) for full in combinations(limits, size)]
    quantity = min(rest for rest in rests + limits if rest > SLACK * item.demand)
    longest = 0.0
    for offer in offers:
        each_order, stock = offer.line_cost + exposure, quantity * holding(instance, item, offer)
        # With free storage only a penalty can call for a longer interval, and then without end: stop at a decade.
        best = 0 if not each_order else math.sqrt(2 * each_order / stock) if stock else 5
        longest = max(longest, least_order(offer) / quantity, 2 * best)
    return min(longest, years(item.max_cycle)) if item.max_cycle else longest
