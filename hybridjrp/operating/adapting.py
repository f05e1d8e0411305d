"""A plan made some time ago, fitted to today's data. Its suppliers and cycles stay wherever they can."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

from hybridjrp.domain.cost import TOLERANCE, PricedLine, economic_cycle, price_line, price_orders
from hybridjrp.domain.durations import years
from hybridjrp.domain.faults import Faults, some
from hybridjrp.domain.instance import Instance
from hybridjrp.domain.plan import Group, Line, Plan
from hybridjrp.domain.records import Item
from hybridjrp.domain.text import counted
from hybridjrp.errors import InputError
from hybridjrp.reading.regrouping import Groups, Place, cheapest

_WEEK = years("1w")
_REMARKS = {
    "moved": "Demand has moved since the plan, and the orders follow it, for {}.",
    "gone": "Not ordered, as the data no longer lists them: {}.",
    "idle": "Not ordered, as they have no demand now: {}.",
    "new": "Not in the plan, so added where they cost least: {}.",
    "lost": "No longer offered by their planned supplier, so bought elsewhere: {}.",
    "overflow": "Partly bought from a further supplier, as the planned ones are at their limits: {}.",
    "over": "Ordered beyond what their suppliers' limits allow, so ask them first: {}.",
    "apart": "Put on orders of their own, as they must not travel with other goods: {}.",
    "small": "Rounded up to a minimum quantity, so they will skip some orders: {}.",
}


class Adapted(NamedTuple):
    plan: Plan
    lines: list[PricedLine]
    notices: list[str]
    unoffered: tuple[str, ...]


def adapted(instance: Instance, plan: Plan) -> Adapted:
    """Raises InputError only for a plan that makes no sense, or belongs to other data."""
    return _Adapting(instance, plan).run()


class _Adapting:
    def __init__(self, instance: Instance, plan: Plan) -> None:
        self.instance, self.plan, self.groups = instance, plan, Groups(instance, plan)
        self.remarks: dict[str, dict[str, None]] = defaultdict(dict)  # items, by what became of them
        self.planned: dict[tuple[str, str], float] = {}  # annual quantities

    def run(self) -> Adapted:
        by_item = self._lines_by_item()
        if by_item and by_item.keys().isdisjoint(self.instance.item_by_id):
            raise InputError(f"the data has none of the plan's items, such as {some(by_item, 3)}. Check both files.")
        self.remarks["gone"] = {name: None for name in by_item if name not in self.instance.item_by_id}
        rests = [(item, self._rescale(item, by_item.get(item.id, []))) for item in self.instance.items]
        for item, rest in rests:  # by now the groups that they may join are there
            if rest > TOLERANCE * item.demand:
                self._buy_elsewhere(item, rest, item.id in by_item)
        plan = replace(self.plan, groups=self.groups.done())
        priced = [[self._priced(n, group, line) for line in group.lines] for n, group in enumerate(plan.groups)]
        notices = [
            text.format(f"{counted(len(items), 'item')} ({some(items)})")
            for key, text in _REMARKS.items()
            if (items := self.remarks[key])
        ]
        unoffered = tuple(self.remarks["unoffered"])
        return Adapted(plan, list(chain(*priced)), [*notices, *self._light_orders(plan, priced)], unoffered)

    def _lines_by_item(self) -> dict[str, list[tuple[int, Line]]]:
        found, faults = defaultdict(list), Faults()
        for number, group in enumerate(self.plan.groups):
            for line in group.lines:
                key = line.item, line.supplier
                if fault := _nonsense(group, line) or (key in self.planned and "this line is there twice. Keep one."):
                    faults.add_text((self.plan.places or {}).get(key, f"item {line.item!r}"), fault)
                self.planned[key] = line.annual_quantity
                found[line.item].append((number, line))
        faults.check()
        return found

    def _limit(self, item: Item, supplier: str) -> float:
        offered = supplier in self.instance.offers_by_item[item.id]
        return self.instance.supply_limit(item.id, supplier) if offered else 0.0

    def _rescale(self, item: Item, lines: list[tuple[int, Line]]) -> float:
        """Share today's demand out as the plan did, within today's limits. Return what finds no room."""
        if not item.demand:
            self._remark("idle", item, bool(lines))
            return 0.0
        planned = math.fsum(line.annual_quantity for _, line in lines)
        self._remark("moved", item, planned > 0 and not math.isclose(planned, item.demand, rel_tol=1e-3))
        able = [(limit, n, line) for n, line in lines if (limit := self._limit(item, line.supplier))]
        self._remark("lost", item, len(able) < len(lines))
        able = [each for each in able if each[2].annual_quantity]
        left, weight = item.demand, math.fsum(line.annual_quantity for *_, line in able)
        for limit, number, line in sorted(able, key=lambda each: each[0] / each[2].annual_quantity):
            units = min(limit, left * line.annual_quantity / max(weight, line.annual_quantity))
            left, weight = left - units, weight - line.annual_quantity
            resized = Line(line.item, line.supplier, units, line.every)
            if self.groups.forbids(number, line):
                self._remark("apart", item)
                self.groups.add(resized, None, self.plan.groups[number].cycle)
            else:
                self.groups.add(resized, number)
        return left

    def _buy_elsewhere(self, item: Item, rest: float, in_plan: bool) -> None:
        """From a supplier that the plan uses anyway, if there is one."""
        offered = [name for name in self.instance.offers_by_item[item.id] if self._limit(item, name)]
        if not offered:
            self.remarks["lost"].pop(item.id, None)
            self._remark("unoffered", item)
            return
        free = [name for name in offered if not self.planned.get((item.id, name))]
        self._remark("overflow" if in_plan else "new", item, bool(free) and item.id not in self.remarks["lost"])
        while free and rest > TOLERANCE * item.demand:
            names = [name for name in free if name in self.groups.items_at] or free
            best = cheapest(chain(*(self._places(item, name, rest) for name in names)))
            line = replace(best.line, annual_quantity=min(rest, self._limit(item, best.line.supplier)))
            self.groups.add(line, best.group, best.cycle)
            rest -= line.annual_quantity
            free.remove(line.supplier)
        if rest > TOLERANCE * item.demand:
            self._remark("over", item)
            self.groups.grow(Line(item.id, offered[0], rest))

    def _places(self, item: Item, supplier: str, units: float) -> Iterator[Place]:
        """Near the best interval for a line that joins other orders, and for one that pays for its own."""
        offer = self.instance.offers_by_item[item.id][supplier][-1]
        for fixed in (0.0, self.instance.supplier_by_id[supplier].fixed_order_cost):
            interval = min(1.0, economic_cycle(fixed + offer.line_cost, units * self.instance.holding_cost(offer)))
            line = Line(item.id, supplier, units, max(1, round(interval / _WEEK)))
            yield from self.groups.places(line, _WEEK)

    def _priced(self, number: int, group: Group, line: Line) -> PricedLine:
        """Where demand has fallen below the planned price break, the line keeps it if ordering less often pays."""
        priced, item = price_line(self.instance, number, group, line), self.instance.item_by_id[line.item]
        size, before = group.order_quantity(line), self.planned.get((line.item, line.supplier), 0.0)
        if before > line.annual_quantity and len(self.instance.offers_by_item[line.item][line.supplier]) > 1:
            least = price_line(self.instance, number, group, replace(line, annual_quantity=before)).offer.least_order
            cycle = group.cycle * least / size
            if least > size and line.every * cycle <= item.longest_interval:
                kept = price_line(self.instance, number, Group(cycle, ()), line)
                priced = min(priced, kept, key=lambda each: each.cost)
        self._remark("small", item, size * (1 + TOLERANCE) < priced.offer.least_order)
        return priced

    def _light_orders(self, plan: Plan, priced: list[list[PricedLine]]) -> Iterator[str]:
        if any(supplier.min_order_value for supplier in self.instance.suppliers):
            groups = (price_orders(self.instance, n, plan.groups[n].cycle, lines) for n, lines in enumerate(priced))
            if light := {order.supplier: None for order in chain(*groups) if order.bill.short}:
                yield f"The usual order is now below the minimum value, and is topped up, at {some(light)}."

    def _remark(self, key: str, item: Item, applies: bool = True) -> None:
        if applies:
            self.remarks[key][item.id] = None


def _nonsense(group: Group, line: Line) -> str | None:
    if not 0 < group.cycle < math.inf:
        return "the cycle must be above 0. Give the days between its orders."
    if not (line.every >= 1 and line.every % 1 == 0):
        return f"`every` is {line.every:g}. Write 1 for each order, 2 for every second, and so on."
    return None if 0 <= line.annual_quantity < math.inf else "the quantity is below 0. Give the units a year."
