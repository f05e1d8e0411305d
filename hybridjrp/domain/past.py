"""What the buying of the past would cost on today's prices, demand and costs."""

import math
from collections import defaultdict

from hybridjrp.domain.cost import Evaluation, price_line
from hybridjrp.domain.instance import Instance
from hybridjrp.domain.plan import Group, Line, Plan


def past_cost(instance: Instance, plan: Plan, priced: Evaluation) -> float | None:
    """The annual cost of the past suppliers and orders, or None if the offers tell of none.

    The orders stay as frequent as they were, and grow or shrink to meet today's demand. Each line is priced as a
    plan's is, at its average size. An item with no past costs what it does in the plan, so it adds no saving.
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
    shared = {(each.group, each.line.supplier) for each in priced.lines if each.line.item in bought}
    alone = {(each.group, each.line.supplier) for each in lines} - shared
    costs = [instance.supplier_by_id[supplier].order_cost / plan.groups[group].cycle for group, supplier in alone]
    for offer, quantity, times in past:
        line = Line(offer.item, offer.supplier, instance.item_by_id[offer.item].demand * quantity / bought[offer.item])
        lines.append(price_line(instance, 0, Group(1 / times, ()), line))
        orders = times if offer.history_orders is None else offer.history_orders
        costs.append(instance.supplier_by_id[offer.supplier].order_cost * orders)
    return math.fsum([*costs, *(each.cost for each in lines)])
