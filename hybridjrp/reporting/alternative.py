"""What an item would cost at its lowest prices, with the rest of the plan left as it is."""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from hybridjrp.domain.cost import TOLERANCE, PricedLine
from hybridjrp.domain.durations import WHOLE_UNITS, years
from hybridjrp.domain.records import Conflict, Offer
from hybridjrp.reporting.content import Report

Purchase = Sequence[tuple[Offer, float]]  # offers with annual quantities


class Overheads(NamedTuple):
    """What an item adds to a plan each year, apart from its price."""

    ordering: float = 0.0
    holding: float = 0.0
    lines: float = 0.0
    penalties: float = 0.0


class Placement(NamedTuple):
    overheads: Overheads
    held_up: Offer | None  # the offer whose minimum forces larger orders than would be cheapest
    kept_from: str | None  # an item that a forbidden pair keeps it from joining


def shortest_interval(offer: Offer, annual_quantity: float) -> float:
    return offer.least_order / annual_quantity / (1 + TOLERANCE)


class Alternatives:
    def __init__(self, report: Report) -> None:
        self.report, self.instance = report, report.instance
        self.nested = report.plan.policy == "nested"
        self.unit = years("1" + WHOLE_UNITS[report.cycles]) if isinstance(report.cycles, str) else None
        self.calendar = [] if isinstance(report.cycles, str) else sorted(map(years, report.cycles or ()))
        self.placed = {(each.line.item, each.line.supplier): each for each in report.evaluation.lines}
        self.conflicts: dict[str, list[Conflict]] = defaultdict(list)
        for conflict in self.instance.conflicts:
            self.conflicts[conflict.item].append(conflict)
            self.conflicts[conflict.other].append(conflict)

    def present(self, lines: Sequence[PricedLine]) -> Overheads:
        """What the plan would save by dropping these lines of one item."""
        parts = []
        for group, line, offer, _, holding, line_cost in lines:
            ordering = self._order_cost(offer, group) / self.report.plan.groups[group].cycle
            parts.append(Overheads(ordering, holding, line_cost, self._penalties(offer, group, line.every)))
        return _added(parts)

    def cheapest(self, purchase: Purchase) -> Placement | None:
        """The best way to order `purchase`: on existing orders or on new ones. None if its terms allow no cycle."""
        # The direct policy keeps an item's lines in one group; the nested one places each by itself.
        placements = [self._place(part) for part in ([[each] for each in purchase] if self.nested else [purchase])]
        found = [placement for placement in placements if placement]
        if len(found) < len(placements):
            return None
        held_up = next((each.held_up for each in found if each.held_up), None)
        kept_from = next((each.kept_from for each in found if each.kept_from), None)
        return Placement(_added([each.overheads for each in found]), held_up, kept_from)

    def _place(self, purchase: Purchase) -> Placement | None:
        item = self.instance.item_by_id[purchase[0][0].item]
        offers = [offer for offer, _ in purchase]
        stock = sum(self.instance.holding_cost(offer) * units for offer, units in purchase) / 2
        packs = sum(self.instance.holding_cost(offer) * (offer.pack_size or 0) for offer in offers) / 2
        line_costs = sum(offer.line_cost for offer in offers)
        tightest = max(purchase, key=lambda part: shortest_interval(*part))
        shortest, longest = shortest_interval(*tightest), item.longest_interval * (1 + TOLERANCE)

        def ideal(fixed: float) -> float:
            return math.sqrt(fixed / stock) if stock else 100.0

        def allowed(fixed: float) -> float:
            return min(max(ideal(fixed), shortest, 1e-9), longest)

        order_costs = sum(self.instance.supplier_by_id[offer.supplier].order_cost for offer in offers)
        timings: list[tuple[int | None, float, int]] = [
            (None, cycle, 1) for cycle in self._cycles_near(allowed(line_costs + order_costs))
        ]
        kept_from = None
        for group in {order.group for x in offers for order in self.report.orders_by_supplier.get(x.supplier, ())}:
            if enemy := next((o for x in offers for c, o, _ in self._met(x, group) if c.forbidden), None):
                kept_from = enemy
                continue
            cycle = self.report.plan.groups[group].cycle
            below = int(allowed(line_costs) / cycle)
            # A multiple further from the best one can pay, by meeting a conflicting line less often.
            spread = 6 if item.id in self.conflicts else 0
            multiples = range(max(1, below - spread), below + 2 + spread) if self.nested else [1]
            timings += [(group, cycle, every) for every in multiples]
        options = [
            Overheads(
                sum(self._order_cost(offer, group) for offer in offers) / cycle,
                stock * every * cycle + packs,
                line_costs / (every * cycle),
                sum(self._penalties(offer, group, every) for offer in offers),
            )
            for group, cycle, every in timings
            if shortest <= every * cycle <= longest
        ]
        if not options:
            return None
        return Placement(min(options, key=sum), tightest[0] if shortest > ideal(line_costs) else None, kept_from)

    def _cycles_near(self, cycle: float) -> Sequence[float]:
        if self.unit:
            return [self.unit * max(1, int(cycle / self.unit)), self.unit * math.ceil(cycle / self.unit)]
        above = bisect_left(self.calendar, cycle)
        return self.calendar[max(0, above - 1) : above + 1] or [cycle]

    def _order_cost(self, offer: Offer, group: int | None) -> float:
        """Nothing, if other items bring the order about anyway."""
        order = None if group is None else self.report.standing_orders.get((group, offer.supplier))
        if order and any(each.line.item != offer.item for each in order.lines[:2]):
            return 0.0
        return self.instance.supplier_by_id[offer.supplier].order_cost

    def _met(self, offer: Offer, group: int | None) -> Iterator[tuple[Conflict, str, PricedLine]]:
        """The item's conflicts with those on a group's orders at the offer's supplier."""
        for conflict in self.conflicts.get(offer.item, ()):
            other = conflict.other if conflict.item == offer.item else conflict.item
            if (there := self.placed.get((other, offer.supplier))) and there.group == group:
                yield conflict, other, there

    def _penalties(self, offer: Offer, group: int | None, every: int) -> float:
        total = 0.0
        for conflict, _, there in self._met(offer, group):
            payer = offer if conflict.item == offer.item else there.offer
            between_meetings = math.lcm(int(every), int(there.line.every)) * self.report.plan.groups[there.group].cycle
            total += conflict.penalty(payer.line_cost) / between_meetings
        return total


def _added(parts: Sequence[Overheads]) -> Overheads:
    return Overheads(*map(sum, zip(*parts, strict=True)))
