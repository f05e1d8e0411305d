"""One supplier's orders, as near to the rhythm that they had as the terms allow."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import chain, count
from typing import NamedTuple

from hybridjrp.domain.calendar import Calendar
from hybridjrp.domain.cost import TOLERANCE, PricedOrder, economic_cycle, price_line, price_orders
from hybridjrp.domain.instance import Instance, with_rules
from hybridjrp.domain.plan import Group, Line

SLACK = 1 + 0.9 * TOLERANCE
_AROUND = (0.5, 0.7, 1, 1.4, 2)  # times the economic cycle, which knows no price breaks, freight or skipped orders
_LENGTHENINGS = 20  # enough for any cycle that a buyer would accept


class Want(NamedTuple):
    """A line to place: the interval that it had, or 0 for "on every order", and those that its terms allow."""

    item: str
    quantity: float
    interval: float
    shortest: float
    longest: float

    def every(self, cycle: float) -> int | None:
        """The multiple that comes nearest to its interval, if any is allowed."""
        least = max(1, math.ceil(self.shortest / SLACK / cycle))
        every = max(least, round(self.interval / cycle))
        if every * cycle > self.longest * SLACK:
            every = math.floor(self.longest * SLACK / cycle)
        return every if every >= least else None

    def has_interval(self, calendar: Calendar) -> bool:
        return any(map(self.every, calendar.generators))


class Timing:
    """New cycles come from the first of the `calendars` that has one to suit."""

    def __init__(self, instance: Instance, supplier: str, calendars: Sequence[Calendar]) -> None:
        self.supplier, self.calendars = instance.supplier_by_id[supplier], calendars
        # Costs only choose among cycles here, and a fill rate's safety stock would take ten times as long to price.
        self.instance = with_rules(instance, fill_rate=None) if instance.fill_rate else instance

    def orders(self, habits: list[tuple[float, list[Want]]]) -> list[Group]:
        """From cycles with their lines. An order may still be short of the minimum value."""
        apart = [
            order for cycle, wants in habits for part in self._compatible(wants) for order in self._fitted(cycle, part)
        ]
        if not any(map(self.shortfall, apart)):
            return apart
        cycle, wants = max(habits, key=lambda habit: len(habit[1]))[0], [want for _, own in habits for want in own]
        parts = self._compatible(wants)
        if len(parts) > 1:  # a forbidden pair needs two orders, and each must reach the minimum
            parts = self._compatible(sorted(wants, key=self._value, reverse=True), evenly=len(parts))
        return min(apart, [order for part in parts for order in self._fitted(cycle, part)], key=self._rank)

    def usual_cycle(self, wants: list[Want]) -> float:
        """The cycle that a buyer would give these lines."""
        offers = [self.instance.offers_by_item[want.item][self.supplier.id][0] for want in wants]
        fixed = self.supplier.fixed_order_cost + sum(offer.line_cost for offer in offers)
        holding = sum(self.instance.holding_cost(o) * want.quantity for o, want in zip(offers, wants, strict=True))
        ideal, longest = min(economic_cycle(fixed, holding), 100) or 1e-3, min(want.longest for want in wants)
        cycles = {self._near(min(ideal * factor, longest), 0, longest) or self._shortest for factor in _AROUND}
        if len(cycles) == 1:
            return cycles.pop()
        return min(sorted(cycles), key=lambda cycle: self._rank(self._placed(cycle, wants)))

    def shortfall(self, order: Group) -> float:
        return self._priced(order)[1].bill.short if self.supplier.min_order_value else 0.0

    @property
    def _shortest(self) -> float:
        return self.calendars[0].shortest

    def _value(self, want: Want) -> float:
        return want.quantity * self.instance.offers_by_item[want.item][self.supplier.id][0].price

    def _compatible(self, wants: list[Want], evenly: int = 0) -> list[list[Want]]:
        """The lines in parts that hold no forbidden pair: few parts, or `evenly` that many of about equal value."""
        here = {want.item for want in wants}
        enemies: dict[str, set[str]] = {}
        for item in here:
            for conflict in self.instance.conflicts_by_item.get(item, ()):
                if conflict.forbidden and conflict.other in here:
                    enemies.setdefault(item, set()).add(conflict.other)
                    enemies.setdefault(conflict.other, set()).add(item)
        if not enemies:
            return [wants]
        parts: dict[int, dict[str, Want]] = defaultdict(dict)
        values = [0.0] * evenly
        for want in wants:
            numbers = chain(sorted(range(evenly), key=values.__getitem__), count(evenly))
            number = next(n for n in numbers if parts[n].keys().isdisjoint(enemies.get(want.item, ())))
            parts[number][want.item] = want
            if number < evenly:
                values[number] += self._value(want)
        return [list(part.values()) for part in parts.values() if part]

    def _fitted(self, cycle: float, wants: list[Want]) -> list[Group]:
        """The cycle stays if other multiples are enough. Or else the cheapest of a few remedies is taken."""
        kept = self._placed(cycle, wants)
        if len(kept) == 1 and kept[0].cycle == cycle and not self.shortfall(kept[0]):
            return kept
        options = [kept]
        longest = min(want.longest for want in wants)
        if longest < math.inf:
            for other in dict.fromkeys(filter(None, (self._near(longest, 0, longest), self._shortest))):
                options.append(self._placed(other, wants))
        if self.supplier.min_order_value:
            start = min(cycle, self._near(longest, 0, longest) or cycle)
            options += [
                self._lengthened(start, own, longest) for own in (wants, [w._replace(interval=0) for w in wants])
            ]
        return min(options, key=self._rank)

    def _lengthened(self, cycle: float, wants: list[Want], longest: float) -> list[Group]:
        """On a cycle long enough for the minimum value, or else as long as the lines allow."""
        for _ in range(_LENGTHENINGS):
            orders = self._placed(cycle, wants)
            priced = self._priced(orders[0])[1]
            if not priced.bill.short:
                break
            # At most twice as long: lines that skip orders now may then be on all, and count.
            needed = cycle * min(2, 1 + priced.bill.short / priced.value if priced.value else 2)
            longer = self._near(needed, needed, longest) or self._near(longest, cycle, longest)
            if not longer or longer <= cycle:
                break
            cycle = longer
        return orders

    def _placed(self, cycle: float, wants: list[Want]) -> list[Group]:
        """On this cycle as far as they can be. The most perishable of the others sets the next order's cycle."""
        orders = []
        while True:
            multiples = [(want, want.every(cycle)) for want in wants]
            lines = [Line(want.item, self.supplier.id, want.quantity, every) for want, every in multiples if every]
            orders += [Group(cycle, tuple(lines))] if lines else []
            if not (wants := [want for want, every in multiples if not every]):
                return orders
            cycle = self._own_cycle(min(wants, key=lambda want: want.longest))

    def _own_cycle(self, want: Want) -> float:
        if cycle := self._near(want.longest, want.shortest, want.longest):
            return cycle
        return next(cycle for cycle in self.calendars[-1].generators if want.every(cycle))

    def _near(self, cycle: float, low: float, high: float) -> float | None:
        """The nearest cycle from `low` to `high`."""
        for calendar in self.calendars:
            near = filter(None, (calendar.at_most(cycle), calendar.at_least(cycle)))
            if fits := [each for each in near if low / SLACK <= each <= high * SLACK and each < math.inf]:
                return min(fits, key=lambda each: max(each / cycle, cycle / each))
        return None

    def _priced(self, order: Group) -> tuple[float, PricedOrder]:
        """Its annual cost, and its bill."""
        lines = [price_line(self.instance, 0, order, line) for line in order.lines]
        (priced,) = price_orders(self.instance, 0, order.cycle, lines)
        return priced.bill.cost / order.cycle + sum(line.cost for line in lines), priced

    def _rank(self, orders: list[Group]) -> tuple[int, float]:
        """The lines on orders that cannot be placed, and then the cost."""
        priced = list(map(self._priced, orders))
        stuck = sum(len(order.lines) for order, (_, each) in zip(orders, priced, strict=True) if each.bill.short)
        return stuck, sum(cost for cost, _ in priced)
