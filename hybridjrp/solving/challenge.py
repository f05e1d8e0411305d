"""A second opinion on a proof: try to beat the plan by moving one item at a time.

It works from the instance and the cost function, and knows nothing of the solver's tables, segments or pruning.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from hybridjrp.domain.calendar import Calendar
from hybridjrp.domain.cost import Evaluation, PricedLine, bill, cargo, economic_cycle, evaluate, line_cost, price_line
from hybridjrp.domain.instance import Instance, Item
from hybridjrp.domain.plan import Group, Line, Plan

Purchase = list[tuple[str, float]]  # suppliers and annual quantities
_NEW = -1  # a group that the plan does not have yet


class _Place(NamedTuple):
    cost: float
    group: int
    cycle: float
    lines: tuple[Line, ...]


def cheaper_plan(
    instance: Instance, calendar: Calendar | None, plan: Plan, priced: Evaluation, below: float
) -> tuple[Plan, Evaluation] | None:
    """A checked plan that costs less than `below`, with one item moved to any of its offers, alone or on an order."""
    moves, gain = _Moves(instance, calendar, plan, priced), priced.cost - below
    for item in instance.items:
        if not item.demand:
            continue
        for places in moves.within(item, moves.present_cost(item) - gain):
            moved = moves.made(item, places)
            if (again := evaluate(instance, moved)).feasible and again.cost < below:
                return moved, again
    return None


class _Moves:
    def __init__(self, instance: Instance, calendar: Calendar | None, plan: Plan, priced: Evaluation) -> None:
        self.instance, self.calendar, self.plan = instance, calendar, plan
        self.longest = (calendar and calendar.at_most(math.inf)) or math.inf
        self.lines: dict[str, list[PricedLine]] = defaultdict(list)
        self.orders: dict[str, dict[int, set[str]]] = defaultdict(lambda: defaultdict(set))  # supplier, group: items
        for each in priced.lines:
            self.lines[each.line.item].append(each)
            self.orders[each.line.supplier][each.group].add(each.line.item)
        self.priced_orders = {(order.group, order.supplier): order for order in priced.orders}
        self.penalties: dict[str, float] = defaultdict(float)
        for penalty in priced.penalties:
            self.penalties[penalty.item] += penalty.cost
            self.penalties[penalty.other] += penalty.cost
        self.rivals: dict[str, set[str]] = defaultdict(set)
        for conflict in instance.conflicts:
            self.rivals[conflict.item].add(conflict.other)
            self.rivals[conflict.other].add(conflict.item)

    def present_cost(self, item: Item) -> float:
        """What the plan would save without the item."""
        return self.penalties[item.id] + sum(
            each.cost
            + self._order_cost(item, each.line.supplier, each.group) / self.plan.groups[each.group].cycle
            + self._fee(item, each.line.supplier)
            for each in self.lines[item.id]
        )

    def within(self, item: Item, budget: float) -> Iterator[list[_Place]]:
        """The ways to buy the item for less than this, starting from each supplier in turn."""
        offers = self.instance.offers_by_item[item.id]
        whole = item.id not in self.instance.limited_items
        for first, breaks in offers.items():
            if whole and breaks[0].price * item.demand >= budget:
                return  # the rest are dearer still
            purchase = [(first, item.demand)]
            if not whole:
                purchase = [(offer.supplier, units) for offer, units in self.instance.cheapest_purchase(item.id, first)]
            goods = sum(offers[supplier][0].price * quantity for supplier, quantity in purchase)
            if goods + self._least_order_cost(purchase[0][0]) + self._least_upkeep(item, purchase) < budget:
                together = [[each] for each in purchase] if self.plan.policy == "nested" else [purchase]
                places = [min(self._places(item, each), key=lambda place: place.cost) for each in together]
                cost = sum(place.cost for place in places) + sum(self._fee(item, each) for each, _ in purchase)
                if cost < budget and cost + self._under_terms(item, places) < budget:
                    yield places

    def _fee(self, item: Item, supplier: str) -> float:
        """Nothing, where other items are bought there too."""
        fee = self.instance.supplier_by_id[supplier].annual_fee
        return fee if fee and self._only_for(item, supplier) else 0.0

    def _only_for(self, item: Item, supplier: str) -> bool:
        return all(there <= {item.id} for there in self.orders[supplier].values())

    def _under_terms(self, item: Item, places: list[_Place]) -> float:
        """What the move adds in freight and trucks; infinity if it breaks a minimum value or the limit on suppliers."""
        instance, groups = self.instance, self.plan.groups
        moved = [(-1, groups[each.group].cycle, each) for each in self.lines[item.id]]
        for number, (_, group, cycle, lines) in enumerate(places, len(groups)):
            at = number if group == _NEW else group
            moved += [(1, cycle, price_line(instance, at, Group(cycle, ()), line)) for line in lines]
        change = sum(sign for sign, _, each in moved if self._only_for(item, each.line.supplier))
        if change > 0 and sum(map(bool, self.orders.values())) + change > (instance.max_suppliers or math.inf):
            return math.inf
        total = 0.0
        for group, name, cycle in {(each.group, each.line.supplier, cycle) for _, cycle, each in moved}:
            before, supplier = self.priced_orders.get((group, name)), instance.supplier_by_id[name]
            value, load = (before.value, before.load) if before else (0.0, 0.0)
            count = len(self.orders[name].get(group, ()))
            for sign, _, each in moved:
                if (each.group, each.line.supplier) == (group, name):
                    more = cargo(instance, cycle, each)
                    value, load, count = value + sign * more[0], max(0.0, load + sign * more[1]), count + sign
            if count:
                after = bill(supplier, value, load)
                if after.short:
                    return math.inf
                total += (after.cost - supplier.order_cost) / cycle
            if before:
                total -= (before.bill.cost - supplier.order_cost) / cycle
        return total

    def made(self, item: Item, places: list[_Place]) -> Plan:
        groups = [Group(g.cycle, tuple(x for x in g.lines if x.item != item.id)) for g in self.plan.groups]
        for _, group, cycle, lines in places:
            if group == _NEW:
                groups.append(Group(cycle, lines))
            else:
                groups[group] = Group(cycle, groups[group].lines + lines)
        return Plan(tuple(sorted((g for g in groups if g.lines), key=lambda g: g.cycle)), self.plan.policy)

    def _least_order_cost(self, supplier: str) -> float:
        """A supplier that the plan does not use needs a new order, at least on the longest cycle."""
        if self.orders[supplier]:
            return 0.0
        return self.instance.supplier_by_id[supplier].order_cost / self.longest

    def _least_upkeep(self, item: Item, purchase: Purchase) -> float:
        """Holding and line costs, if each line could have its economic interval at its best break."""
        offers, holding = self.instance.offers_by_item[item.id], self.instance.holding_cost
        return sum(
            math.sqrt(2 * quantity * min(offer.line_cost * holding(offer) for offer in offers[supplier]))
            for supplier, quantity in purchase
        )

    def _order_cost(self, item: Item, supplier: str, group: int) -> float:
        """Nothing, where other items bring the order about anyway."""
        there = self.orders[supplier].get(group, ())
        if len(there) > (item.id in there):
            return 0.0
        return self.instance.supplier_by_id[supplier].order_cost

    def _places(self, item: Item, purchase: Purchase) -> Iterator[_Place]:
        """In each group that orders from one of these suppliers and holds none of the item's rivals, or a new one."""
        yield _Place(math.inf, _NEW, 0.0, ())
        groups = {group for supplier, _ in purchase for group in self.orders[supplier]}
        for group in (_NEW, *sorted(groups)):
            if any(self.rivals[item.id] & self.orders[s].get(group, set()) for s, _ in purchase):
                continue
            orders = sum(self._order_cost(item, supplier, group) for supplier, _ in purchase)
            for cycle, every in self._timings(item, purchase, group, orders):
                lines = tuple(Line(item.id, supplier, quantity, every) for supplier, quantity in purchase)
                cost = orders / cycle + sum(line_cost(self.instance, cycle, line) for line in lines)
                yield _Place(cost, group, cycle, lines)

    def _timings(self, item: Item, purchase: Purchase, group: int, orders: float) -> list[tuple[float, int]]:
        if group == _NEW:
            wanted = self._intervals(item, purchase, orders)
            if calendar := self.calendar:
                wanted = {near(each) or 0.0 for each, near in product(wanted, (calendar.at_most, calendar.at_least))}
            return [(cycle, 1) for cycle in sorted(wanted) if 0 < cycle < math.inf]
        cycle = self.plan.groups[group].cycle
        if self.plan.policy == "direct":
            return [(cycle, 1)]
        below = {int(each / cycle) for each in self._intervals(item, purchase, 0.0) if each < math.inf}
        return [(cycle, every) for every in sorted({1} | below | {each + 1 for each in below}) if every]

    def _intervals(self, item: Item, purchase: Purchase, orders: float) -> set[float]:
        """The economic order interval at each depth of price breaks, kept within the terms."""
        breaks = [self.instance.offers_by_item[item.id][supplier] for supplier, _ in purchase]
        found = set()
        for depth in range(max(map(len, breaks))):
            taken = [(own[min(depth, len(own) - 1)], units) for own, (_, units) in zip(breaks, purchase, strict=True)]
            fixed = orders + sum(offer.line_cost for offer, _ in taken)
            holding = sum(self.instance.holding_cost(offer) * units for offer, units in taken)
            shortest = max(offer.least_order / units for offer, units in taken)
            found.add(min(max(economic_cycle(fixed, holding), shortest), item.longest_interval))
        return found
