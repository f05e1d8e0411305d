"""The places for a line: on its supplier's orders, or on a new one."""

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from operator import attrgetter
from typing import NamedTuple

from hybridjrp.domain.cost import PricedLine
from hybridjrp.domain.instance import Instance
from hybridjrp.domain.records import Offer
from hybridjrp.editing.editable import NEW_GROUP, EditablePlan, Move, price, rank
from hybridjrp.editing.timing import Requirement, best_cycle, cycles_near, threshold_cycles

Purchase = Sequence[tuple[Offer, float]]  # offers with annual quantities

_NEAREST_GROUPS = 2  # on either side of the best interval, where a line can only take its group's cycle
_SHORTER, _SHORTENINGS = 0.8, 12  # safety stock and waste favour shorter intervals than the formulas know
_SPREAD = 6  # a multiple this far from the best one can pay, by meeting a conflicting line less often


class Placement(NamedTuple):
    allowed: Move | None  # the cheapest that breaks no term
    unhindered: Move  # the cheapest of all
    held_up: Offer | None  # the offer whose least order forces larger orders than would be cheapest


def best_placement(plan: EditablePlan, purchase: Purchase, quotes: Instance | None = None) -> Placement | None:
    """The best ways found to buy a whole item under other offers. None if their least orders allow no interval."""
    old = [*plan.lines[purchase[0][0].item].values()]
    requirements = [Requirement.of(quotes or plan.instance, *each) for each in purchase]
    # The direct policy keeps an item's lines in one group; the nested one places each by itself.
    parts = [[each] for each in requirements] if plan.nested else [requirements]
    listings = [Places(plan, part, old, quotes) for part in parts]
    options = [each.moves() for each in listings]
    if not all(options):
        return None

    def joined(moves: list[Move]) -> Move:
        if len(moves) == 1:
            return moves[0]
        return price(plan, old, [line for move in moves for line in move.new])

    allowed = unhindered = joined([min(moves, key=lambda move: move.cost) for moves in options])
    if unhindered.obstacles:
        allowed = joined([min(moves, key=rank) for moves in options])
    held_up = next((each.tightest.offer for each in listings if each.tightest.shortest > each.joining), None)
    if allowed.obstacles:
        return Placement(None, unhindered, held_up)
    return Placement(allowed, unhindered, held_up)


def best_place(plan: EditablePlan, item: str, supplier: str, units: float, interval: float | None) -> Move | None:
    """For one more line: near this interval, or else the cheapest at any price break. It meets no forbidden item."""
    base = Requirement.at_any_price(plan.instance, item, supplier, units, interval)
    moves = Places(plan, [base]).moves()
    for offer in plan.instance.offers_by_item[item][supplier]:
        if interval is None and offer.price < base.offer.price:
            moves += Places(plan, [Requirement.of(plan.instance, offer, units)]).moves()
    moves = [move for move in moves if all(each.code != "forbidden-pair" for each in move.obstacles)]
    return min(moves, key=rank, default=None)


class Places:
    """The timings worth trying for lines of one item that must share a group, in place of `old` lines."""

    def __init__(
        self,
        plan: EditablePlan,
        requirements: Sequence[Requirement],
        old: Sequence[PricedLine] = (),
        quotes: Instance | None = None,
    ) -> None:
        self.plan, self.requirements, self.old, self.quotes = plan, requirements, old, quotes
        self.tightest = max(requirements, key=attrgetter("shortest"))
        self.item = plan.instance.item_by_id[self.tightest.offer.item]
        self.suppliers = [plan.instance.supplier_by_id[each.offer.supplier] for each in requirements]
        # Whether the cost can be lower away from the interval that the formulas give.
        self._uneven = self.item.id in plan.conflicts or any(each.has_order_terms for each in self.suppliers)
        self._risky = self.item.shelf_life or plan.instance.target(self.item)
        self.joining = self._best(0.0)  # the interval for a line that pays for no order
        self._tried: dict[tuple[int, float, int], Move] = {}

    def moves(self, new_order: bool = True) -> list[Move]:
        """Each keeps to the least orders and the longest interval, but may break other terms."""
        for group in self._groups():
            self._search(group)
        on_existing = len(self._tried)
        if new_order:
            self._search(NEW_GROUP)
        if new_order and self.plan.nested and len(self._tried) == on_existing:
            for cycle in self.plan.calendars[-1].generators:  # no cycle suits, but a multiple of one may
                self._price(NEW_GROUP, cycle, self.tightest.multiple(cycle, 0.0))
        return [*self._tried.values()]

    def _groups(self) -> list[int]:
        plan = self.plan
        groups = sorted({(plan.cycles[group], group) for each in self.suppliers for group in plan.orders[each.id]})
        if len(groups) > 2 * _NEAREST_GROUPS and not (plan.nested or self._uneven):
            above = bisect_left(groups, (self._within_limits(self.joining), 0))
            groups = groups[max(0, above - _NEAREST_GROUPS) : above + _NEAREST_GROUPS]
        return [group for _, group in groups]

    def _search(self, group: int) -> None:
        first, *others = self._aims(group)
        cost = self._try(group, first)
        for aim in others:
            self._try(group, aim)
        if self.tightest.interval is None and self._risky:
            aim = min(first, self.tightest.longest)
            for _ in range(_SHORTENINGS):
                aim *= _SHORTER
                cost, last = self._try(group, aim), cost
                if aim < self.tightest.shortest or (cost > last and not self.item.shelf_life):  # waste goes by packs
                    break

    def _aims(self, group: int) -> Iterator[float]:
        """The interval that is best without terms on the order, then those at which such a term turns."""
        fixed, best = 0.0, self.joining
        if group == NEW_GROUP:
            fixed = sum(each.fixed_order_cost for each in self.suppliers)
            best = self._best(fixed)
        yield best
        for supplier, each in zip(self.suppliers, self.requirements, strict=True):
            if not supplier.has_order_terms:
                continue
            if group == NEW_GROUP:
                yield self._best(fixed + (supplier.truck_cost or 0.0))
                yield self._best(fixed + (supplier.truck_cost or 0.0) + (supplier.freight or 0.0))
                yield from threshold_cycles(supplier, [each])
            elif each.interval is None:
                yield 0.0  # only a line on every order counts towards its value
            if supplier.truck_capacity and self.item.unit_load and each.interval is None:
                load, rate = self.plan.load_without(group, supplier.id, self.old), each.units * self.item.unit_load
                trucks = int((load + rate * self._within_limits(best)) / supplier.truck_capacity)
                yield from ((full * supplier.truck_capacity - load) / rate for full in (trucks, trucks + 1))

    def _best(self, fixed: float) -> float:
        if self.tightest.interval is not None:
            return self.tightest.interval
        return best_cycle(self.plan, self.requirements, fixed, skipping=False)

    def _within_limits(self, interval: float) -> float:
        return min(max(interval, self.tightest.shortest, 1e-9), self.tightest.longest, 1e6)

    def _try(self, group: int, aim: float) -> float:
        """Price the timings in a group that come nearest to this interval, and give the least cost."""
        aim, tightest = self._within_limits(aim), self.tightest
        if group == NEW_GROUP:
            cycles = cycles_near(self.plan, aim, tightest.shortest, tightest.longest)
            return min([self._price(group, cycle, 1) for cycle in cycles], default=math.inf)
        cycle = self.plan.cycles[group]
        if not self.plan.nested:
            return self._price(group, cycle, int(tightest.multiple(cycle, 0.0) == 1))
        if tightest.interval is not None or not (self._uneven or self._risky):
            return self._price(group, cycle, tightest.multiple(cycle, aim))
        spread = _SPREAD if self.item.id in self.plan.conflicts else 0
        near = range(max(1, int(aim / cycle) - spread), int(aim / cycle) + 2 + spread)
        return min([self._price(group, cycle, tightest.multiple(cycle, every * cycle)) for every in near])

    def _price(self, group: int, cycle: float, every: int) -> float:
        if not every:
            return math.inf
        if (group, cycle, every) not in self._tried:
            new = [(cycle, self.plan.priced(each.line(every), group, cycle, self.quotes)) for each in self.requirements]
            self._tried[group, cycle, every] = price(self.plan, self.old, new)
        return self._tried[group, cycle, every].cost
