"""What `generate` can add to a finished instance: terms on whole orders, and uncertain demand."""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from itertools import count
from random import Random
from typing import Any

from hybridjrp.domain.cost import economic_cycle, evaluate
from hybridjrp.domain.durations import years
from hybridjrp.domain.instance import Instance
from hybridjrp.domain.plan import Group, Line, Plan
from hybridjrp.domain.records import Item, Offer

SERVICE_LEVEL = 0.95
_NEAR, _FAR = ((2, 28), (0, 0.2)), ((30, 70), (0.1, 0.3))  # a lead time in days, and its spread as a share
_QUARTER, _YEAR = "13w", "52w"  # the shortest max_cycle that is drawn, and the calendar's longest cycle


def sometimes(random: Random, chance: float, draw: Callable[..., Any], *arguments: Any) -> Any:
    return draw(*arguments) if random.random() < chance else None


def with_order_terms(instance: Instance, random: Random, order_costs: dict[str, float]) -> Instance:
    """The suppliers take turns to have a minimum value, free freight and trucks, of about the size of their orders."""
    items = tuple(replace(item, unit_load=round(max(0.01, random.lognormvariate(0, 1)), 3)) for item in instance.items)
    instance = replace(instance, items=items)
    usual, suppliers = _usual_orders(instance, order_costs), []
    orders = sorted(evaluate(instance, plain_plan(instance)).orders, key=lambda order: -order.value)
    lightest = {order.supplier: order.value for order in orders}
    for number, supplier in enumerate(instance.suppliers):
        value, load = usual.get(supplier.id, (1.0, 1.0))
        if number % 3 == 0:
            least = min(value * random.uniform(1, 2), lightest.get(supplier.id, math.inf))
            supplier = replace(supplier, min_order_value=_round_figure(least))
        elif number % 3 == 1:
            threshold = _round_figure(value * random.uniform(1, 2))
            supplier = replace(supplier, freight=random.randint(50, 200), free_freight_from=threshold)
        else:
            capacity = _round_figure(load * random.uniform(0.5, 1.5))
            supplier = replace(supplier, truck_capacity=capacity, truck_cost=random.randint(150, 400))
        suppliers.append(replace(supplier, annual_fee=sometimes(random, 0.5, random.randrange, 200, 2001, 100)))
    return replace(instance, suppliers=tuple(suppliers))


def with_uncertainty(instance: Instance, random: Random) -> Instance:
    """A quarter of the suppliers are far away: slow, and less punctual."""
    items = tuple(replace(i, demand_sd=round(i.demand * random.uniform(0.05, 0.3), 1)) for i in instance.items)
    far = {supplier.id for supplier in instance.suppliers if random.random() < 0.25}
    times: dict[tuple[str, str], dict[str, Any]] = {}
    for offer in instance.offers:
        if (pair := (offer.item, offer.supplier)) not in times:
            usual_days, usual_spread = _FAR if offer.supplier in far else _NEAR
            days = random.randint(*usual_days)  # drawn in any case, so that later draws stay the same
            if offer.lead_time:
                days = int(offer.lead_time[:-1])
            spread = round(days * random.uniform(*usual_spread), 1)
            times[pair] = {"lead_time": f"{days}d", "lead_time_sd": f"{spread:g}d"}
    offers = tuple(replace(offer, **times[offer.item, offer.supplier]) for offer in instance.offers)
    return replace(instance, items=items, offers=offers, service_level=SERVICE_LEVEL)


def one_purchase(item: Item, offers: list[Offer]) -> dict[str, float]:
    """Annual quantities that meet the demand from few suppliers, or nothing if the limits do not allow it."""
    most = (item.max_share or 1) * item.demand
    limits: dict[str, float] = {}
    for offer in sorted(offers, key=lambda each: -(each.capacity or math.inf)):
        limits[offer.supplier] = min(most, offer.capacity or most)
        if (total := sum(limits.values())) >= item.demand:
            return {supplier: limit * item.demand / total for supplier, limit in limits.items()}
    return {}


def _usual_orders(instance: Instance, order_costs: dict[str, float]) -> dict[str, tuple[float, float]]:
    """The value and load of each supplier's economic order, if it won an even share of every item that it offers."""
    sums: dict[str, list[float]] = defaultdict(lambda: [0.0] * 4)
    for item in instance.items:
        offered = instance.offers_by_item[item.id]
        for supplier, (offer, *_) in offered.items():
            a_year = (item.demand * each for each in (offer.price, item.unit_load or 0, instance.holding_cost(offer)))
            for place, amount in enumerate((*a_year, offer.line_cost)):
                sums[supplier][place] += amount / len(offered)
    cycles = {supplier: economic_cycle(order_costs[supplier] + own[3], own[2]) for supplier, own in sums.items()}
    return {supplier: (own[0] * cycles[supplier], own[1] * cycles[supplier]) for supplier, own in sums.items()}


def plain_plan(instance: Instance) -> Plan:
    """A direct plan that keeps a generated instance's terms: no minimum value may rule it out.

    Its items share one cycle where they can, and a forbidden pair is kept in two groups.
    """
    common = _QUARTER if any(item.max_cycle for item in instance.items) else _YEAR
    enemies = defaultdict(list)
    for conflict in instance.conflicts:
        if conflict.forbidden:
            enemies[conflict.item].append(conflict.other)
            enemies[conflict.other].append(conflict.item)
    offered: dict[str, dict[str, Offer]] = defaultdict(dict)  # without the price breaks, in the order drawn
    for offer in instance.offers:
        offered[offer.item].setdefault(offer.supplier, offer)
    group_of: dict[tuple[str, str], tuple[str, int]] = {}
    lines = defaultdict(list)
    for item in instance.items:
        purchase = one_purchase(item, list(offered[item.id].values()))
        fits = all(offered[item.id][each].least_order <= units * years(common) for each, units in purchase.items())
        cycle = common if fits else item.max_cycle or _YEAR
        taken = {group_of.get((other, supplier)) for other in enemies[item.id] for supplier in purchase}
        group = next((cycle, number) for number in count() if (cycle, number) not in taken)
        for supplier, units in purchase.items():
            group_of[item.id, supplier] = group
            lines[group].append(Line(item.id, supplier, units))
    return Plan(tuple(Group(years(cycle), tuple(own)) for (cycle, _), own in lines.items()))


def _round_figure(amount: float) -> float:
    """Two digits, rounded down."""
    decimals = 1 - math.floor(math.log10(amount))
    return round(math.floor(amount * 10**decimals) / 10**decimals, decimals)
