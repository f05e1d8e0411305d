"""Finding a line its place among a plan's groups, once its supplier has changed."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from hybridjrp.domain.cost import TOLERANCE, price_line
from hybridjrp.domain.durations import years
from hybridjrp.domain.instance import Instance
from hybridjrp.domain.plan import Group, Line, Plan
from hybridjrp.domain.text import days
from hybridjrp.messages import Note, Notify


class Place(NamedTuple):
    cost: float  # a year
    group: int | None  # None for a new one
    cycle: float
    line: Line


class Groups:
    """A plan's groups, empty at first. They keep their numbers, and new ones come last."""

    def __init__(self, instance: Instance, plan: Plan) -> None:
        self.instance = instance
        self.cycles = [group.cycle for group in plan.groups]
        self.lines: list[list[Line]] = [[] for _ in plan.groups]
        self.items_at: dict[str, dict[int, set[str]]] = defaultdict(dict)  # by supplier and group
        self._forbidden: dict[str, set[str]] = defaultdict(set)
        for conflict in instance.conflicts:
            if conflict.forbidden:
                self._forbidden[conflict.item].add(conflict.other)
                self._forbidden[conflict.other].add(conflict.item)

    def add(self, line: Line, group: int | None, cycle: float = 0.0) -> None:
        if group is None:
            group = len(self.cycles)
            self.cycles.append(cycle)
            self.lines.append([])
        self.lines[group].append(line)
        self.items_at[line.supplier].setdefault(group, set()).add(line.item)

    def grow(self, line: Line) -> bool:
        """Add its quantity to the line for the same item and supplier, if there is one."""
        for group, items in self.items_at.get(line.supplier, {}).items():
            if line.item in items:
                self.lines[group] = [
                    replace(old, annual_quantity=old.annual_quantity + line.annual_quantity)
                    if (old.item, old.supplier) == (line.item, line.supplier)
                    else old
                    for old in self.lines[group]
                ]
                return True
        return False

    def forbids(self, group: int, line: Line) -> bool:
        others = self._forbidden.get(line.item)
        return bool(others and others & self.items_at.get(line.supplier, {}).get(group, set()))

    def places(self, line: Line, cycle: float) -> Iterator[Place]:
        """On its supplier's orders, or on its own: as near to its interval on this cycle as its terms allow."""
        supplier, interval = self.instance.supplier_by_id[line.supplier], line.every * cycle
        breaks = self.instance.offers_by_item[line.item][line.supplier]
        shortest = min(offer.least_order for offer in breaks) / line.annual_quantity
        longest = self.instance.item_by_id[line.item].longest_interval * (1 + TOLERANCE)

        def place(group: int | None, cycle: float, least: float) -> Place:
            every = max(round(interval / cycle), math.ceil(least / cycle * (1 - TOLERANCE)))
            moved = replace(line, every=max(1, int(min(every, longest / cycle))))
            return Place(price_line(self.instance, 0, Group(cycle, ()), moved).cost, group, cycle, moved)

        for group in self.items_at.get(line.supplier, ()):
            joined = place(group, self.cycles[group], shortest)
            if shortest * (1 - TOLERANCE) <= joined.line.every * joined.cycle <= longest and not self.forbids(
                group, line
            ):
                yield joined
        spend = line.annual_quantity * breaks[0].price
        own = place(None, cycle, max(shortest, (supplier.min_order_value or 0.0) / spend if spend else 0.0))
        if self._on_calendar(whole := own.line.every * cycle):
            own = own._replace(cycle=whole, line=replace(line, every=1))
        yield own._replace(cost=own.cost + supplier.fixed_order_cost / own.cycle)

    def _on_calendar(self, cycle: float) -> bool:
        """For a whole multiple of a cycle that is."""
        listed = self.instance.cycles
        return not isinstance(listed, tuple) or any(math.isclose(cycle, years(each)) for each in listed)

    def done(self) -> tuple[Group, ...]:
        return tuple(Group(cycle, tuple(lines)) for cycle, lines in zip(self.cycles, self.lines, strict=True))


def cheapest(places: Iterator[Place]) -> Place:
    return min(places, key=lambda place: place.cost)


def regrouped(instance: Instance, plan: Plan, notice: Notify) -> Plan:
    """A nested group has one supplier. A line that names another joins that one's orders, or gets its own."""
    if plan.policy != "nested" or all(len({line.supplier for line in group.lines}) < 2 for group in plan.groups):
        return plan
    groups, strays = Groups(instance, plan), []
    seen = Counter(supplier for group in plan.groups for supplier in {line.supplier for line in group.lines})
    for number, group in enumerate(plan.groups):
        lines = Counter(line.supplier for line in group.lines)
        owner = max(lines, key=lambda supplier: (lines[supplier], -seen[supplier]), default=None)
        for line in group.lines:
            if line.supplier == owner:
                groups.add(line, number)
            else:
                strays.append((line, group.cycle))
    for line, cycle in strays:
        where = (plan.places or {}).get((line.item, line.supplier))
        text = f"{line.item!r} is now bought from {line.supplier!r}, {_move(groups, line, cycle)}."
        notice(Note("line-moved", text, at=where))
    moved = {(line.item, line.supplier) for line, _ in strays}
    dates = plan.dates and plan.dates._replace(
        first_orders={key: day for key, day in plan.dates.first_orders.items() if key not in moved}
    )
    return replace(plan, groups=groups.done(), dates=dates)


def _move(groups: Groups, line: Line, cycle: float) -> str:
    offered = line.supplier in groups.instance.offers_by_item.get(line.item, ())
    if not (offered and min(cycle, line.annual_quantity) > 0 and line.every >= 1 and line.every % 1 == 0):
        groups.add(line, None, cycle)  # `evaluate` says what is wrong with it
        return "in a group of its own"
    if groups.grow(line):
        return "on the line that it already had there"
    _, group, cycle, line = cheapest(groups.places(line, cycle))
    groups.add(line, group, cycle)
    how = "on orders of its own" if group is None else f"with group {group + 1}"
    return f"{how}, every {days(line.every * cycle)}"
