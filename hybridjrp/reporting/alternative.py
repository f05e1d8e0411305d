"""The best way found to buy an item under other offers: on the plan's orders, or on new ones.

Square-root formulas only suggest which intervals to try. `moves` prices each by the cost function's own parts.
"""

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from operator import attrgetter
from typing import NamedTuple

from hybridjrp.domain.cost import TOLERANCE, price_line
from hybridjrp.domain.instance import Instance
from hybridjrp.domain.plan import Group, Line
from hybridjrp.domain.records import Offer
from hybridjrp.reporting.content import Report
from hybridjrp.reporting.cycles import Cycles
from hybridjrp.reporting.moves import NEW_GROUP, Ledger, Move, Without, combined

Purchase = Sequence[tuple[Offer, float]]  # offers with annual quantities

_NEAREST_GROUPS = 2  # on either side of the best interval, where a line can only take its group's cycle
_SHORTER, _SHORTENINGS = 0.8, 12  # safety stock and waste favour shorter intervals than the formulas know
_COST = attrgetter("cost")


class Placement(NamedTuple):
    allowed: Move | None  # the cheapest that breaks no term
    unhindered: Move  # the cheapest of all
    held_up: Offer | None  # the offer whose least order forces larger orders than would be cheapest


def shortest_interval(offer: Offer, annual_quantity: float) -> float:
    return offer.least_order / annual_quantity / (1 + 0.99 * TOLERANCE)  # safely within what counts as reached


class Alternatives:
    def __init__(self, report: Report) -> None:
        self.report, self.ledger, self.cycles = report, Ledger(report), Cycles(report.cycles)
        self.nested = report.plan.policy == "nested"

    def cheapest(self, purchase: Purchase, quotes: Instance | None = None) -> Placement | None:
        """None if the least orders allow no interval. `quotes` holds the offers, if they are not the plan's own."""
        without = Without(self.ledger, purchase[0][0].item)
        leaving = without.leaving([offer.supplier for offer, _ in purchase])
        # The direct policy keeps an item's lines in one group; the nested one places each by itself.
        parts = [[each] for each in purchase] if self.nested else [purchase]
        trials = [_Trials(self, without, quotes or self.report.instance, part) for part in parts]
        options = [sorted(each.moves(), key=_COST) for each in trials]
        if not all(options):
            return None
        unhindered = allowed = combined([leaving, *(moves[0] for moves in options)])
        if unhindered.obstacles:
            allowed = combined([leaving, *(min(moves, key=lambda x: bool(x.obstacles)) for moves in options)])
        held_up = next((each.held_up for each in trials if each.held_up), None)
        return Placement(None if allowed.obstacles else allowed, unhindered, held_up)


class _Trials:
    """The timings tried for lines that must share one."""

    def __init__(self, plan: Alternatives, without: Without, quotes: Instance, purchase: Purchase) -> None:
        self.plan, self.without, self.quotes, self.purchase = plan, without, quotes, purchase
        self.item = quotes.item_by_id[without.item]
        self.suppliers = [quotes.supplier_by_id[offer.supplier] for offer, _ in purchase]
        self.stock = sum(quotes.holding_cost(offer) * units for offer, units in purchase) / 2
        self.line_costs = sum(offer.line_cost for offer, _ in purchase)
        tightest = max(purchase, key=lambda part: shortest_interval(*part))
        self.shortest, self.longest = shortest_interval(*tightest), self.item.longest_interval * (1 + TOLERANCE)
        self.held_up = tightest[0] if self.shortest > self._ideal(self.line_costs) else None
        self.tried: dict[tuple[int, float, int], Move | None] = {}

    def moves(self) -> list[Move]:
        for group in (NEW_GROUP, *self._groups()):
            aims = [*self._aims(group)]
            cost = self._try(group, aims[0])
            for aim in aims[1:]:
                self._try(group, aim)
            if self.item.shelf_life or self.quotes.target(self.item):
                aim = min(aims[0], self.longest)
                for _ in range(_SHORTENINGS):
                    aim *= _SHORTER
                    cost, last = self._try(group, aim), cost
                    if cost > last and not self.item.shelf_life:  # waste rises and falls with the packs
                        break
        return [move for move in self.tried.values() if move]

    def _ideal(self, fixed: float) -> float:
        return min(math.sqrt(fixed / self.stock), 100.0) if self.stock else 100.0

    def _groups(self) -> Sequence[int]:
        orders = self.plan.report.orders_by_supplier
        groups = sorted({(x.cycle, x.group) for each in self.suppliers for x in orders.get(each.id, ())})
        uneven = self.item.id in self.plan.ledger.conflicts or any(each.has_order_terms for each in self.suppliers)
        if len(groups) > 2 * _NEAREST_GROUPS and not (self.plan.nested or uneven):
            above = bisect_left(groups, (self._within_limits(self._ideal(self.line_costs)), 0))
            groups = groups[max(0, above - _NEAREST_GROUPS) : above + _NEAREST_GROUPS]
        return [group for _, group in groups]

    def _aims(self, group: int) -> Iterator[float]:
        """The interval that is best without terms on the order, then those at which such a term turns."""
        new, fixed = group == NEW_GROUP, self.line_costs
        fixed += sum(each.fixed_order_cost for each in self.suppliers) if new else 0.0
        yield (ideal := self._ideal(fixed))
        for supplier, (offer, units) in zip(self.suppliers, self.purchase, strict=True):
            if not supplier.has_order_terms:
                continue
            if new:
                yield self._ideal(fixed + (supplier.truck_cost or 0.0))
                yield self._ideal(fixed + (supplier.truck_cost or 0.0) + (supplier.freight or 0.0))
                thresholds = filter(None, (supplier.min_order_value, supplier.free_freight_from))
                yield from (value / (offer.price * units) for value in thresholds if offer.price)
            else:
                yield 0.0  # only a line on every order counts towards its value
            if supplier.truck_capacity and self.item.unit_load:
                load, rate = self.without.order(group, supplier.id)[1], units * self.item.unit_load
                trucks = int((load + rate * self._within_limits(ideal)) / supplier.truck_capacity)
                yield from ((full * supplier.truck_capacity - load) / rate for full in (trucks, trucks + 1))

    def _within_limits(self, interval: float) -> float:
        return min(max(interval, self.shortest, 1e-9), self.longest, 1e6)

    def _try(self, group: int, aim: float) -> float:
        """Price the timings in a group that come nearest to this interval, and give the least cost."""
        aim = self._within_limits(aim)
        if group == NEW_GROUP:
            timings = [(group, cycle, 1) for cycle in self.plan.cycles.near(aim)]
        else:
            cycle = self.plan.report.plan.groups[group].cycle
            # A multiple further from the best one can pay, by meeting a conflicting line less often.
            below, spread = int(aim / cycle), 6 if self.item.id in self.plan.ledger.conflicts else 0
            multiples = range(max(1, below - spread), below + 2 + spread) if self.plan.nested else [1]
            timings = [(group, cycle, every) for every in multiples]
        for timing in timings:
            if timing not in self.tried:
                self.tried[timing] = self._move(*timing)
        return min([move.cost for timing in timings if (move := self.tried[timing])], default=math.inf)

    def _move(self, group: int, cycle: float, every: int) -> Move | None:
        if not self.shortest <= every * cycle <= self.longest:
            return None
        moves = []
        for offer, units in self.purchase:
            priced = price_line(self.quotes, group, Group(cycle, ()), Line(offer.item, offer.supplier, units, every))
            moves.append(self.without.joining(cycle, priced))
        return combined(moves)
