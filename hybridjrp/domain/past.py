"""What the buying of the past would cost on today's prices, demand and costs."""

import math
from collections import defaultdict

from hybridjrp.domain.cost import Evaluation, PricedLine, bill, price_line
from hybridjrp.domain.instance import Instance
from hybridjrp.domain.plan import Group, Line, Plan


def past_cost(instance: Instance, plan: Plan, priced: Evaluation) -> float | None:
    """The annual cost of the past suppliers and orders, or None if the offers tell of none."""
    if not (parts := past_parts(instance, plan, priced)):
        return None
    lines, shared = parts
    return math.fsum([*(each.cost for each in lines), *shared.values()])


def past_parts(instance: Instance, plan: Plan, priced: Evaluation) -> tuple[list[PricedLine], dict[str, float]] | None:
    """The past's lines, and what each supplier's orders and fee cost a year.

    The orders stay as frequent as they were, and grow or shrink to meet today's demand. Each line is priced as a
    plan's is, at its average size, and freight and trucks are those of the supplier's average order. An item with no
    past costs what it does in the plan, so it adds no saving.
    """
    past = [
        (offer, offer.history_quantity, offer.history_lines)
        for offer in instance.offers
        if offer.history_quantity and offer.history_lines and instance.item_by_id[offer.item].demand
    ]
    if not past:
        return None
    bought: dict[str, float] = defaultdict(float)
    for offer, quantity, _ in past:
        bought[offer.item] += quantity
    lines = [each for each in priced.lines if each.line.item not in bought]
    totals: dict[str, list[float]] = defaultdict(lambda: [0.0, 0.0, 0.0])  # orders, value and load, a year
    for offer, quantity, times in past:
        item = instance.item_by_id[offer.item]
        line = Line(item.id, offer.supplier, item.demand * quantity / bought[item.id])
        lines.append(_priced(instance, line, 1 / times))
        own = totals[offer.supplier]
        own[0] += times if offer.history_orders is None else offer.history_orders
        own[1] += lines[-1].purchase
        own[2] += line.annual_quantity * (item.unit_load or 0.0)

    shared = {each.line.supplier: instance.supplier_by_id[each.line.supplier].annual_fee or 0.0 for each in lines}
    for supplier, (orders, value, load) in totals.items():
        if orders:
            shared[supplier] += orders * bill(instance.supplier_by_id[supplier], value / orders, load / orders).cost
    with_a_past = {(each.group, each.line.supplier) for each in priced.lines if each.line.item in bought}
    for order in priced.orders:
        if (order.group, order.supplier) not in with_a_past:
            shared[order.supplier] += order.bill.cost / plan.groups[order.group].cycle
    return lines, shared


def _priced(instance: Instance, line: Line, interval: float) -> PricedLine:
    """Orders further apart than the shelf life show that the demand was not steady, not that most of it spoiled."""
    priced = price_line(instance, 0, Group(interval, ()), line)
    if priced.spoiled and interval > (longest := instance.item_by_id[line.item].longest_interval):
        priced.spoiled = min(priced.spoiled, price_line(instance, 0, Group(longest, ()), line).spoiled)
    return priced
