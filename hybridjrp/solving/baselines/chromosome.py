"""The paper's 2N chromosome (section 3.3): N supplier genes and N group genes, decoded and priced."""

import math
from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np

from hybridjrp.domain.instance import Instance
from hybridjrp.domain.plan import Group, Line, Plan
from hybridjrp.plumbing.compiled import jitable


class Arrays(NamedTuple):
    """An instance as arrays. Item i has the offers from first_offer[i] to first_offer[i + 1]; conflicts likewise."""

    demand: np.ndarray
    order_cost: np.ndarray
    first_offer: np.ndarray
    supplier: np.ndarray
    limit: np.ndarray
    price: np.ndarray
    holding: np.ndarray
    line_cost: np.ndarray
    first_conflict: np.ndarray
    other: np.ndarray
    factor: np.ndarray
    amount: np.ndarray  # inf: forbidden
    span: np.ndarray  # gene j is a real number in [0, span[j]), and stands for its whole part


class Decoded(NamedTuple):
    """The chromosome last priced. Item i's lines[i] lines start at first_offer[i] in `offer` and `quantity`."""

    lines: np.ndarray
    offer: np.ndarray
    quantity: np.ndarray
    first_item: np.ndarray  # each group's items, as a linked list
    next_item: np.ndarray
    cycle: np.ndarray
    ordered_by: np.ndarray  # the last group that paid each supplier's order cost


def wanted_items(instance: Instance) -> list[str]:
    return [item.id for item in instance.items if item.demand > 0]


def tabulate(instance: Instance) -> Arrays:
    items = {name: i for i, name in enumerate(wanted_items(instance))}
    suppliers = {supplier.id: k for k, supplier in enumerate(instance.suppliers)}
    own_offers = []
    for name in items:
        offered = instance.offers_by_item[name]
        usable = [supplier for supplier in offered if instance.supply_limit(name, supplier) > 0]
        own_offers.append([offered[supplier][0] for supplier in sorted(usable, key=suppliers.__getitem__)])
    own_conflicts = [[c for c in instance.conflicts_by_item.get(name, ()) if c.other in items] for name in items]
    offers = [offer for own in own_offers for offer in own]
    conflicts = [conflict for own in own_conflicts for conflict in own]
    return Arrays(
        demand=np.array([instance.item_by_id[name].demand for name in items], float),
        order_cost=np.array([supplier.order_cost for supplier in instance.suppliers], float),
        first_offer=np.cumsum([0, *map(len, own_offers)]),
        supplier=np.array([suppliers[offer.supplier] for offer in offers], int),
        limit=np.array([instance.supply_limit(offer.item, offer.supplier) for offer in offers], float),
        price=np.array([offer.price for offer in offers], float),
        holding=np.array([instance.holding_cost(offer) for offer in offers], float),
        line_cost=np.array([offer.line_cost for offer in offers], float),
        first_conflict=np.cumsum([0, *map(len, own_conflicts)]),
        other=np.array([items[conflict.other] for conflict in conflicts], int),
        factor=np.array([conflict.factor or 0 for conflict in conflicts], float),
        amount=np.where([each.forbidden for each in conflicts], math.inf, [each.cost or 0.0 for each in conflicts]),
        # The paper's rule: an item's group number does not exceed its own.
        span=np.array([*map(len, own_offers), *range(1, len(items) + 1)], float),
    )


def blank(arrays: Arrays) -> Decoded:
    items, offers = len(arrays.demand), len(arrays.price)
    return Decoded(
        lines=np.zeros(items, int),
        offer=np.zeros(offers, int),
        quantity=np.zeros(offers),
        first_item=np.zeros(2 * items, int),  # the upper half is for items set apart from a forbidden partner
        next_item=np.zeros(items, int),
        cycle=np.zeros(2 * items),
        ordered_by=np.zeros(len(arrays.order_cost), int),
    )


@jitable
def scrambled(count: Any) -> float:
    """A number in [0, 1) that looks random: the `count`-th of the SplitMix64 sequence."""
    bits = np.uint64(count) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(11)) * 2.0**-53


@jitable
def price(arrays: Arrays, genes: np.ndarray, draws: np.ndarray, decoded: Decoded) -> tuple[float, int]:
    """Equation (3) with the penalties of equation (9), and the number of forbidden meetings.

    `draws` seeds each item's random allocation, so that an individual keeps its cost.
    """
    items = len(arrays.demand)
    decoded.first_item[:] = -1
    decoded.ordered_by[:] = -1
    for item in range(items):
        _allocate(arrays, item, int(genes[item]), draws[item], decoded)
        group = int(genes[items + item])
        decoded.next_item[item] = decoded.first_item[group]
        decoded.first_item[group] = item
    cost, violations = 0.0, 0
    for group in range(2 * items):
        item, stock, each_order = decoded.first_item[group], 0.0, 0.0
        if item < 0:
            continue
        while item >= 0:
            for line in range(arrays.first_offer[item], arrays.first_offer[item] + decoded.lines[item]):
                offer = decoded.offer[line]
                supplier = arrays.supplier[offer]
                cost += decoded.quantity[line] * arrays.price[offer]
                stock += decoded.quantity[line] * arrays.holding[offer]
                each_order += arrays.line_cost[offer]
                if decoded.ordered_by[supplier] != group:
                    decoded.ordered_by[supplier] = group
                    each_order += arrays.order_cost[supplier]
                for conflict in range(arrays.first_conflict[item], arrays.first_conflict[item + 1]):
                    other = arrays.other[conflict]
                    if int(genes[items + other]) == group and _buys_from(arrays, decoded, other, supplier):
                        if arrays.amount[conflict] == math.inf:
                            violations += 1
                        else:
                            each_order += arrays.amount[conflict] + arrays.factor[conflict] * arrays.line_cost[offer]
            item = decoded.next_item[item]
        decoded.cycle[group] = math.sqrt(2 * each_order / stock)
        cost += stock * decoded.cycle[group]
    return cost, violations


@jitable
def _allocate(arrays: Arrays, item: int, gene: int, draw: int, decoded: Decoded) -> None:
    """The gene's supplier takes all it can. While demand remains, so does another, drawn at random."""
    first, end = arrays.first_offer[item], arrays.first_offer[item + 1]
    line, pick, left = first, first + gene, arrays.demand[item]
    if arrays.limit[pick] >= left:
        decoded.offer[line], decoded.quantity[line], decoded.lines[item] = pick, left, 1
        return
    for offer in range(first, end):
        decoded.offer[offer] = offer
    while line < end and left > 1e-12 * arrays.demand[item]:
        decoded.offer[line], decoded.offer[pick] = decoded.offer[pick], decoded.offer[line]
        decoded.quantity[line] = min(left, arrays.limit[decoded.offer[line]])
        left -= decoded.quantity[line]
        line += 1
        pick = line + int(scrambled(draw + line) * (end - line))
    decoded.lines[item] = line - first


@jitable
def _buys_from(arrays: Arrays, decoded: Decoded, item: int, supplier: int) -> bool:
    found = False
    for line in range(arrays.first_offer[item], arrays.first_offer[item] + decoded.lines[item]):
        found |= arrays.supplier[decoded.offer[line]] == supplier
    return found


def set_apart(arrays: Arrays, genes: np.ndarray, decoded: Decoded) -> None:
    """Give one item of each forbidden meeting a group of its own."""
    items = len(arrays.demand)
    groups = genes[items:]
    for item in range(items):
        for conflict in range(arrays.first_conflict[item], arrays.first_conflict[item + 1]):
            other = arrays.other[conflict]
            if arrays.amount[conflict] == math.inf and int(groups[item]) == int(groups[other]):
                offers = decoded.offer[arrays.first_offer[item] :][: decoded.lines[item]]
                if any(_buys_from(arrays, decoded, other, supplier) for supplier in arrays.supplier[offers]):
                    groups[item] = items + item


def as_plan(instance: Instance, arrays: Arrays, genes: np.ndarray, decoded: Decoded) -> Plan:
    names = wanted_items(instance)
    groups = defaultdict(list)
    for item, name in enumerate(names):
        for line in range(arrays.first_offer[item], arrays.first_offer[item] + decoded.lines[item]):
            supplier = instance.suppliers[arrays.supplier[decoded.offer[line]]]
            groups[int(genes[len(names) + item])].append(Line(name, supplier.id, float(decoded.quantity[line])))
    return Plan(tuple(Group(float(decoded.cycle[group]), tuple(lines)) for group, lines in groups.items()))
