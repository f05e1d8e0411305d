"""A plan that is indexed for moves: it prices them from the cost function's own parts, and can take them."""

import math
from collections import defaultdict
from collections.abc import Container, Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from hybridjrp.domain.calendar import Calendar
from hybridjrp.domain.cost import Bill, Costs, PricedLine, bill, broken_terms, cargo, price_line
from hybridjrp.domain.instance import Instance
from hybridjrp.domain.plan import Group, Line, Plan
from hybridjrp.domain.records import Conflict

NEW_GROUP = -1  # in a move, a group that the plan does not have yet
TimedLine = tuple[float, PricedLine]  # with its group's cycle
Contents = tuple[int, float, float]  # what an order's bill depends on: its lines, value and load
Tally = dict[tuple[int, str], Contents]  # by group and supplier
EMPTY = 0, 0.0, 0.0
NO_ORDER = Bill(0.0, 0.0, 0, 0.0, 0.0)


class Obstacle(NamedTuple):
    """A term that a move breaks."""

    code: str  # of the violation; but "holds-up-order" where an order falls below its minimum value by losing lines
    supplier: str
    value: float = 0.0  # of the order that is too small
    item: str = ""  # whose own term it is; of a forbidden pair, the one that the new line meets


class Move(NamedTuple):
    """Some lines in place of others."""

    old: Sequence[PricedLine]
    new: Sequence[TimedLine]
    change: Costs  # what is added a year to each kind
    cost: float  # and in all
    obstacles: Sequence[Obstacle]


class EditablePlan:
    """The groups of `plan`, holding these of its priced lines. Groups keep their numbers, and new ones come last.

    A new cycle comes from the first of the `calendars` that has one to suit. The plan need not be feasible.
    """

    horizon = 100.0  # years: no longer interval is aimed at, unless a term asks for it

    def __init__(
        self, instance: Instance, plan: Plan, lines: Iterable[PricedLine], calendars: Sequence[Calendar]
    ) -> None:
        self.instance, self.calendars, self.nested = instance, calendars, plan.policy == "nested"
        self.cycles = [group.cycle for group in plan.groups]
        self.lines: dict[str, dict[str, PricedLine]] = defaultdict(dict)  # by item and supplier
        self.orders: dict[str, dict[int, dict[str, PricedLine]]] = defaultdict(dict)  # by supplier, group and item
        self.contents: Tally = {}
        self.conflicts: dict[str, list[tuple[str, Conflict]]] = defaultdict(list)  # each with the other item
        self.bill = lru_cache(maxsize=64)(self._bill)  # the trials of a line ask for the same bills again
        for conflict in instance.conflicts:
            self.conflicts[conflict.item].append((conflict.other, conflict))
            self.conflicts[conflict.other].append((conflict.item, conflict))
        for priced in lines:
            self.add(priced)

    def groups(self) -> tuple[Group, ...]:
        """With those that are left empty."""
        lines: list[list[Line]] = [[] for _ in self.cycles]
        for orders in self.orders.values():
            for group, own in orders.items():
                lines[group] += [priced.line for priced in own.values()]
        return tuple(Group(cycle, tuple(own)) for cycle, own in zip(self.cycles, lines, strict=True))

    def priced(self, line: Line, group: int, cycle: float, quotes: Instance | None = None) -> PricedLine:
        """`quotes` holds the line's offers, if they are not the plan's own."""
        return price_line(quotes or self.instance, group, Group(cycle, ()), line)

    def interval(self, priced: PricedLine) -> float:
        return priced.line.every * self.cycles[priced.group]

    def may_join(self, item: str, others: Container[str]) -> bool:
        """Whether it makes no forbidden pair with these items."""
        conflicts = self.conflicts.get(item)
        return not (conflicts and any(each.forbidden and other in others for other, each in conflicts))

    def _bill(self, supplier: str, contents: Contents) -> Bill:
        lines, value, load = contents
        return bill(self.instance.supplier_by_id[supplier], value, load) if lines else NO_ORDER

    def shortfall(self, group: int, supplier: str) -> float:
        """What an order lacks of its minimum value."""
        return self.bill(supplier, self.contents.get((group, supplier), EMPTY)).short

    def load_without(self, group: int, supplier: str, lines: Iterable[PricedLine]) -> float:
        own = (each for each in lines if (each.group, each.line.supplier) == (group, supplier))
        taken = sum(cargo(self.instance, self.cycles[group], each)[1] for each in own)
        return self.contents.get((group, supplier), EMPTY)[2] - taken

    def tally(self, changed: Tally, cycle: float, priced: PricedLine, sign: int) -> None:
        """Note in `changed` what a line's order holds once the line is added (1) or taken out (-1)."""
        key = priced.group, priced.line.supplier
        lines, value, load = changed.get(key) or self.contents.get(key, EMPTY)
        own_value, own_load = cargo(self.instance, cycle, priced)
        if sign > 0:
            changed[key] = lines + 1, value + own_value, load + own_load
        else:
            rest = load - own_load if own_load < load * (1 - 1e-9) else 0.0  # a rounding error must not fill a truck
            changed[key] = lines - 1, max(0.0, value - own_value), rest

    def add(self, priced: PricedLine) -> None:
        item, supplier = priced.line.item, priced.line.supplier
        self.lines[item][supplier] = self.orders[supplier].setdefault(priced.group, {})[item] = priced
        self.tally(self.contents, self.cycles[priced.group], priced, 1)

    def remove(self, priced: PricedLine) -> None:
        item, supplier = priced.line.item, priced.line.supplier
        del self.lines[item][supplier], self.orders[supplier][priced.group][item]
        self.tally(self.contents, self.cycles[priced.group], priced, -1)
        if not self.orders[supplier][priced.group]:
            del self.orders[supplier][priced.group], self.contents[priced.group, supplier]

    def apply(self, move: Move) -> None:
        """A new group takes the number of one that the move empties, so that an order keeps it on a new cycle."""
        for priced in move.old:
            self.remove(priced)
        numbers: dict[str | None, int] = {}
        for cycle, priced in sorted(move.new, key=lambda each: each[1].group == NEW_GROUP):
            if priced.group == NEW_GROUP:
                owner = priced.line.supplier if self.nested else None
                if owner not in numbers:
                    numbers[owner] = self._open(cycle, sorted({each.group for each in move.old}))
                priced = self.priced(priced.line, numbers[owner], cycle)
            self.add(priced)

    def _open(self, cycle: float, left: list[int]) -> int:
        for group in left:
            if not any(group in orders for orders in self.orders.values()):
                self.cycles[group] = cycle
                return group
        self.cycles.append(cycle)
        return len(self.cycles) - 1


def price(plan: EditablePlan, old: Sequence[PricedLine], new: Sequence[TimedLine]) -> Move:
    """Of `new` lines in place of `old` ones, with all else left as it is. The plan does not change.

    The caller sees to the demand, the calendar and the policy. An order that is light already is no obstacle.
    """
    leaving = [(plan.cycles[priced.group], priced) for priced in old]
    changed: Tally = {}
    cycles: dict[tuple[int, str], float] = {}
    purchase = holding = lines = safety_stock = waste = penalties = 0.0
    for sign, timed in ((-1, leaving), (1, new)):
        for cycle, priced in timed:
            plan.tally(changed, cycle, priced, sign)
            cycles[priced.group, priced.line.supplier] = cycle
            purchase += sign * priced.purchase
            holding += sign * priced.holding
            lines += sign * priced.line_cost
            safety_stock += sign * priced.safety_cost
            waste += sign * priced.waste
    obstacles: list[Obstacle] = []
    for cycle, priced in new:
        for code, _ in broken_terms(plan.instance, Group(cycle, ()), priced):
            obstacles.append(Obstacle(code, priced.line.supplier, item=priced.line.item))
    ordering = freight = trucks = 0.0
    opened: dict[str, int] = {}  # orders at each supplier, less those closed
    for key, contents in changed.items():
        supplier, had = key[1], plan.contents.get(key, EMPTY)
        before, after = plan.bill(supplier, had), plan.bill(supplier, contents)
        ordering += (after.order_cost - before.order_cost) / cycles[key]
        freight += (after.freight - before.freight) / cycles[key]
        trucks += (after.truck_cost - before.truck_cost) / cycles[key]
        opened[supplier] = opened.get(supplier, 0) + (after is not NO_ORDER) - (before is not NO_ORDER)
        if after.short and not before.short:
            joined = any((priced.group, priced.line.supplier) == key for _, priced in new)
            code = "below-min-order-value" if joined else "holds-up-order"
            obstacles.append(Obstacle(code, supplier, value=contents[1]))
    fees = _fees(plan, opened, obstacles)
    if plan.conflicts:
        gone = {(priced.line.item, priced.line.supplier) for priced in old}
        penalties = _penalties(plan, new, gone, obstacles) - _penalties(plan, leaving, gone, [])
    change = purchase, holding, ordering, lines, penalties, freight, trucks, fees, safety_stock, waste
    return Move(old, new, Costs(*change), sum(change), obstacles)


def rank(move: Move) -> tuple[int, float]:
    """The best move breaks the fewest terms, and then costs least."""
    return len(move.obstacles), move.cost


def _fees(plan: EditablePlan, opened: dict[str, int], obstacles: list[Obstacle]) -> float:
    """Of the suppliers that come into use, less those that go."""
    entering = [each for each, more in opened.items() if more > 0 and not plan.orders.get(each)]
    going = [each for each, more in opened.items() if more < 0 and len(plan.orders[each]) == -more]
    if not (entering or going):
        return 0.0
    most, more = plan.instance.max_suppliers, len(entering) - len(going)
    if most and more > 0 and sum(map(bool, plan.orders.values())) + more > most:
        obstacles.append(Obstacle("too-many-suppliers", entering[0]))
    fees = {each: plan.instance.supplier_by_id[each].annual_fee or 0.0 for each in opened}
    return sum(fees[each] for each in entering) - sum(fees[each] for each in going)


def _penalties(
    plan: EditablePlan, lines: Sequence[TimedLine], gone: Container[tuple[str, str]], obstacles: list[Obstacle]
) -> float:
    """For these lines' meeting each other, and the plan's lines that are not `gone`."""
    total = 0.0
    earlier: dict[tuple[str, str], PricedLine] = {}
    for cycle, priced in lines:
        item, supplier = priced.line.item, priced.line.supplier
        for other, conflict in plan.conflicts.get(item, ()):
            there = earlier.get((other, supplier))
            if not there and (other, supplier) not in gone:
                there = plan.lines.get(other, {}).get(supplier)
            if not there or there.group != priced.group:
                continue
            if conflict.forbidden:
                obstacles.append(Obstacle("forbidden-pair", supplier, item=other))
            else:
                payer = priced if conflict.item == item else there
                between_meetings = math.lcm(int(priced.line.every), int(there.line.every)) * cycle
                total += conflict.penalty(payer.offer.line_cost) / between_meetings
        earlier[item, supplier] = priced
    return total
