"""From a plan that breaks terms to a near one that can be ordered: first the purchases, and then their timing."""

import math
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace

from hybridjrp.domain.calendar import Calendar
from hybridjrp.domain.cost import Evaluation, evaluate
from hybridjrp.domain.instance import Instance
from hybridjrp.domain.plan import Group, Line, Plan
from hybridjrp.solving.repair.purchases import Purchases, Shares
from hybridjrp.solving.repair.timing import Timing, Want

ANY_CYCLE = Calendar(unit="0.000000001d")
_ROUNDS = 30  # of moving items for the sake of minimum order values


def repair(
    instance: Instance, plan: Plan, calendars: Sequence[Calendar], suppliers: Collection[str] | None = None
) -> tuple[Plan, Evaluation] | None:
    """A nested plan that `evaluate` accepts, or None if none was found, which does not prove that there is none.

    Whatever breaks no term stays. New cycles come from the first of the `calendars` that has one to suit, and the
    last must hold those of all the others. With `suppliers`, only those are used.
    """
    purchases = Purchases(instance, calendars[-1], instance.supplier_by_id if suppliers is None else suppliers)
    wishes: dict[str, Shares] = defaultdict(lambda: defaultdict(float))
    for group in plan.groups:
        for line in group.lines:
            wishes[line.item][line.supplier] += line.annual_quantity
    wanted = sorted((item.id for item in instance.items if item.demand), key=lambda item: item not in wishes)
    if not all(purchases.buy(item, wishes.get(item, {})) for item in wanted):
        return None
    if instance.max_suppliers and not purchases.thin_to(instance.max_suppliers):
        return None
    orders = _Orders(purchases, plan, calendars)
    for _ in range(_ROUNDS):
        orders.arrange()
        if not orders.mend_short_ones():
            break
    repaired = Plan(tuple(order for _, own in sorted(orders.by_supplier.items()) for order in own), "nested")
    priced = evaluate(instance, repaired)
    return (repaired, priced) if priced.feasible else None


def rule_of_thumb(instance: Instance, calendars: Sequence[Calendar]) -> Plan:
    """The lowest prices, and for each supplier one cycle with every line on every order, whatever terms that breaks."""
    bought = (each for item in instance.items for each in instance.cheapest_purchase(item.id))
    return one_cycle_each(instance, [Line(offer.item, offer.supplier, units) for offer, units in bought], calendars)


def one_cycle_each(instance: Instance, bought: list[Line], calendars: Sequence[Calendar]) -> Plan:
    purchases, lines = Purchases(instance, calendars[-1], ()), defaultdict(list)
    for line in bought:
        lines[line.supplier].append(replace(line, every=1))
    groups = []
    for supplier, own in sorted(lines.items()):
        wants = [_want(purchases, line.item, supplier, line.annual_quantity) for line in own]
        # A line that can have no interval at all will go elsewhere, and must not set the cycle.
        fitting = [want for want in wants if want.has_interval(calendars[-1])]
        timing = Timing(instance, supplier, calendars)
        groups.append(Group(timing.usual_cycle(fitting) if fitting else calendars[0].shortest, tuple(own)))
    return Plan(tuple(groups), "nested")


def _want(purchases: Purchases, item: str, supplier: str, quantity: float, interval: float = 0.0) -> Want:
    longest = purchases.instance.item_by_id[item].longest_interval
    return Want(item, quantity, interval, purchases.least_order(item, supplier) / quantity, longest)


class _Orders:
    def __init__(self, purchases: Purchases, plan: Plan, calendars: Sequence[Calendar]) -> None:
        self.purchases, self.calendars, self.instance = purchases, calendars, purchases.instance
        self.by_supplier: dict[str, list[Group]] = {}
        self._short: list[tuple[str, Group, float]] = []
        self._cycles = [group.cycle for group in plan.groups]
        self._habits = {
            (line.item, line.supplier): (number, line.every * group.cycle)
            for number, group in enumerate(plan.groups)
            for line in group.lines
        }

    def arrange(self) -> None:
        self._short = [each for each in self._short if each[0] not in self.purchases.changed]
        for supplier in sorted(self.purchases.changed):
            timing = Timing(self.instance, supplier, self.calendars)
            self.by_supplier[supplier] = orders = timing.orders(self._habits_at(supplier, timing))
            self._short += [(supplier, order, short) for order in orders if (short := timing.shortfall(order))]
        self.purchases.changed.clear()

    def _habits_at(self, supplier: str, timing: Timing) -> list[tuple[float, list[Want]]]:
        """A line that is new here joins the largest order."""
        groups: dict[int, list[Want]] = defaultdict(list)
        for item, quantity in self.purchases.by_supplier[supplier].items():
            number, interval = self._habits.get((item, supplier), (-1, 0.0))
            groups[number].append(_want(self.purchases, item, supplier, quantity, interval))
        new = groups.pop(-1, [])
        if not groups:
            return [(timing.usual_cycle(new), new)] if new else []
        max(groups.values(), key=len).extend(new)
        return [(self._cycles[number], wants) for number, wants in groups.items()]

    def mend_short_ones(self) -> bool:
        """Whether any item moved, so that an order below its minimum value may now do, or is gone."""
        for supplier, order, short in self._short:
            if supplier not in self.purchases.changed and not self._relieve(supplier, order, short):
                self._top_up(supplier, order, short)
        return bool(self.purchases.changed)

    def _relieve(self, supplier: str, order: Group, short: float) -> bool:
        """Buy elsewhere the lines that keep the cycle short, or if there are none such, all of them."""
        least = self.instance.supplier_by_id[supplier].min_order_value or 0.0
        needed = order.cycle * least / max(least - short, 1e-9 * least)
        items = [line.item for line in order.lines]
        hurried = [item for item in items if self.instance.item_by_id[item].longest_interval < needed]
        moved = [self.purchases.move_from(supplier, item) for item in hurried or items]
        return all(moved)

    def _top_up(self, supplier: str, order: Group, short: float) -> None:
        """Bring in the items that cost the least more here, and can be on every order."""
        purchases, here = self.purchases, {line.item for line in order.lines}
        forbidden = [(each.item, each.other) for each in self.instance.conflicts if each.forbidden]
        enemies = {other for pair in forbidden for item, other in (pair, pair[::-1]) if item in here}

        def premium(item: str) -> float:
            lowest = min(purchases.price(item, each) for each in purchases.by_item[item])
            return purchases.price(item, supplier) / lowest if lowest else math.inf

        for item in sorted(purchases.offered_by[supplier], key=premium):
            most = self.instance.supply_limit(item, supplier)
            if most and item not in enemies and _want(purchases, item, supplier, most).every(order.cycle) == 1:
                short -= purchases.move_to(supplier, item) * purchases.price(item, supplier) * order.cycle
                if short <= 0:
                    return
