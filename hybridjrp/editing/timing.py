"""Lot sizing: the intervals that a line may have, and the cycles that suit an order.

The square-root formulas here only suggest what to try. `price` judges it.
"""

import math
from collections.abc import Iterator, Sequence
from operator import attrgetter
from typing import NamedTuple, Self

from hybridjrp.domain.cost import TOLERANCE, PricedLine, economic_cycle
from hybridjrp.domain.durations import years
from hybridjrp.domain.instance import Instance
from hybridjrp.domain.plan import Line
from hybridjrp.domain.records import Offer, Supplier
from hybridjrp.editing.editable import NEW_GROUP, EditablePlan, Move, price

_SLACK = 1 + 0.9 * TOLERANCE  # safely within what the cost function accepts
_DAY = years("1d")


class Requirement(NamedTuple):
    """Units a year under an offer, still to be timed between the `shortest` and the `longest` interval."""

    offer: Offer
    units: float
    holding: float  # the cost of holding them all for a year
    shortest: float
    longest: float
    interval: float | None  # to keep near: 0 for every order, None for whatever is cheapest

    @classmethod
    def of(cls, instance: Instance, offer: Offer, units: float, interval: float | None = None) -> Self:
        longest = instance.item_by_id[offer.item].longest_interval
        return cls(offer, units, instance.holding_cost(offer) * units, offer.least_order / units, longest, interval)

    @classmethod
    def at_any_price(cls, instance: Instance, item: str, supplier: str, units: float, interval: float | None) -> Self:
        """It always has an interval: a least order that outlasts the item sets no limit here, as none can meet it."""
        offer = min(instance.offers_by_item[item][supplier], key=attrgetter("least_order"))
        found = cls.of(instance, offer, units, interval)
        if found.shortest > found.longest * _SLACK:
            return found._replace(shortest=0.0)
        return found

    @classmethod
    def as_priced(cls, instance: Instance, cycle: float, priced: PricedLine) -> Self:
        """At the price that the line pays. Its safety stock is taken to grow with the interval."""
        found = cls.of(instance, priced.offer, priced.line.annual_quantity)
        exposed = priced.line.every * cycle + years(priced.offer.lead_time or "0d")
        return found._replace(holding=found.holding + priced.safety_cost / exposed)

    @property
    def economic_interval(self) -> float:
        return min(max(economic_cycle(self.offer.line_cost, self.holding), self.shortest), self.longest)

    def multiple(self, cycle: float, interval: float) -> int:
        """The allowed one that comes nearest to this interval by ratio, which is how costs go; or 0 if none is."""
        least = math.ceil(self.shortest / _SLACK / cycle)
        every = int(0.5 + math.hypot(0.5, interval / cycle))
        if every < least:
            every = least
        if every * cycle > self.longest * _SLACK:
            every = int(self.longest * _SLACK / cycle)
        return every if every >= least else 0

    def line(self, every: int) -> Line:
        return Line(self.offer.item, self.offer.supplier, self.units, every)


def cycles_near(plan: EditablePlan, cycle: float, low: float, high: float) -> list[float]:
    """The plan's allowed cycles on either side of this one, from `low` to `high`, the nearer first."""
    cycle = min(max(cycle, low), high) or _DAY
    for calendar in plan.calendars:
        if found := [each for each in calendar.near(cycle) if low / _SLACK <= each <= high * _SLACK]:
            return sorted(found, key=lambda each: each / cycle + cycle / each)
    return []


def best_cycle(plan: EditablePlan, requirements: Sequence[Requirement], fixed: float, skipping: bool) -> float:
    """For orders that cost `fixed` each. With `skipping`, only the lines that belong on every order set it."""
    holding, cycle = 0.0, math.inf
    if skipping:
        requirements = sorted(requirements, key=lambda each: each.economic_interval)
    for each in requirements:
        if skipping and holding and each.economic_interval >= cycle:
            break
        fixed, holding = fixed + each.offer.line_cost, holding + each.holding
        cycle = economic_cycle(fixed, holding)
    return min(cycle, plan.horizon)


def threshold_cycles(supplier: Supplier, requirements: Sequence[Requirement]) -> list[float]:
    """Those from which an order of them all reaches the minimum value, and free freight."""
    spend = sum(each.offer.price * each.units for each in requirements if each.offer.supplier == supplier.id)
    values = supplier.min_order_value, supplier.freight and supplier.free_freight_from
    return [value / spend for value in values if value and spend]


def on_cycle(
    plan: EditablePlan, requirements: Sequence[Requirement], cycle: float, old: Sequence[PricedLine] = ()
) -> Move:
    """As one new group. A line that fits no multiple of the cycle is on every order, and makes an obstacle."""
    new = []
    for each in requirements:
        interval = each.interval
        if interval is None:
            interval = min(each.economic_interval, plan.horizon)
        every = each.multiple(cycle, interval) if plan.nested else 1
        new.append((cycle, plan.priced(each.line(every or 1), NEW_GROUP, cycle)))
    return price(plan, old, new)


def order_cycles(plan: EditablePlan, requirements: Sequence[Requirement]) -> list[float]:
    """The allowed cycles next to the one that balances the ordering and holding of a group, the nearer first."""
    suppliers = [plan.instance.supplier_by_id[name] for name in {each.offer.supplier for each in requirements}]
    fixed = math.fsum(each.fixed_order_cost + (each.truck_cost or 0.0) for each in suppliers)
    shortest = [each.shortest for each in requirements]
    low = min(shortest) if plan.nested else max(shortest)
    cycle = max(best_cycle(plan, requirements, fixed, plan.nested), _DAY)
    return cycles_near(plan, cycle, low, min(each.longest for each in requirements))


def timings(plan: EditablePlan, requirements: Sequence[Requirement], *also: float) -> Iterator[Move]:
    """A few promising ways to put one supplier's lines on one new order, first of all on the cycles in `also`."""
    cycles = order_cycles(plan, requirements)
    for cycle in dict.fromkeys([*also, *cycles]):
        yield on_cycle(plan, requirements, cycle)
    for threshold in threshold_cycles(plan.instance.supplier_by_id[requirements[0].offer.supplier], requirements):
        for cycle in cycles_near(plan, min(cycles, default=0.0), threshold, math.inf)[:1]:
            yield on_cycle(plan, on_every_order(requirements), cycle)


def on_every_order(requirements: Sequence[Requirement]) -> list[Requirement]:
    """As far as they can be: only what is on every order counts towards a minimum value or free freight."""
    return [each._replace(interval=0.0) for each in requirements]
