"""What it does to a plan's cost and terms to buy one item in another way, with all else left as it is."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Literal, NamedTuple

from hybridjrp.domain.cost import Bill, PricedLine, bill, cargo
from hybridjrp.domain.records import Conflict
from hybridjrp.reporting.content import Report

NEW_GROUP = -1
_NO_ORDER = Bill(0.0, 0.0, 0, 0.0, 0.0)


class Change(NamedTuple):
    """What is added a year to each kind of cost. The fields are those of `Costs`."""

    purchase: float = 0.0
    holding: float = 0.0
    ordering: float = 0.0
    lines: float = 0.0
    penalties: float = 0.0
    freight: float = 0.0
    trucks: float = 0.0
    fees: float = 0.0
    safety_stock: float = 0.0
    waste: float = 0.0


class Obstacle(NamedTuple):
    """A term that a move breaks. "holds_up": the order that the item leaves would fall below its minimum value."""

    term: Literal["min_order_value", "holds_up", "max_suppliers", "forbidden"]
    supplier: str
    value: float = 0.0  # of the order that is too small
    other: str = ""  # the item that it must not meet


class Move(NamedTuple):
    change: Change
    lines: tuple[tuple[float, PricedLine], ...] = ()  # the item's new lines, each with its group's cycle
    obstacles: tuple[Obstacle, ...] = ()

    @property
    def cost(self) -> float:
        return sum(self.change)


def combined(moves: Sequence[Move]) -> Move:
    if len(moves) == 1:
        return moves[0]
    changes, lines, obstacles = zip(*moves, strict=True)
    return Move(Change(*map(sum, zip(*changes, strict=True))), sum(lines, ()), sum(obstacles, ()))


class Ledger:
    """A plan, indexed for moves."""

    def __init__(self, report: Report) -> None:
        self.report, self.instance = report, report.instance
        self.lines: dict[str, dict[str, PricedLine]] = defaultdict(dict)  # by item and supplier
        for each in report.evaluation.lines:
            self.lines[each.line.item][each.line.supplier] = each
        self.lines_at = Counter(each.line.supplier for each in report.evaluation.lines)
        self.conflicts: dict[str, list[Conflict]] = defaultdict(list)
        for conflict in self.instance.conflicts:
            self.conflicts[conflict.item].append(conflict)
            self.conflicts[conflict.other].append(conflict)


class Without:
    """The plan with one item taken out, to put it back elsewhere."""

    def __init__(self, ledger: Ledger, item: str) -> None:
        self.ledger, self.report, self.instance, self.item = ledger, ledger.report, ledger.instance, item
        self.old = ledger.lines[item]
        self.left = {(each.group, supplier): self._left_by(each) for supplier, each in self.old.items()}

    def _left_by(self, priced: PricedLine) -> tuple[float, float, Bill]:
        order = self.report.standing_orders[priced.group, priced.line.supplier]
        if len(order.lines) == 1:
            return 0.0, 0.0, _NO_ORDER
        value, load = cargo(self.instance, order.cycle, priced)
        value, load = max(0.0, order.priced.value - value), order.priced.load - load
        load = load if load > 1e-12 * order.priced.load else 0.0  # a rounding error must not fill a truck
        return value, load, bill(self.instance.supplier_by_id[order.supplier], value, load)

    def order(self, group: int, supplier: str) -> tuple[float, float, Bill]:
        """The value, load and bill of what the other items bring about."""
        if found := self.left.get((group, supplier)):
            return found
        order = self.report.standing_orders.get((group, supplier))
        return (order.priced.value, order.priced.load, order.priced.bill) if order else (0.0, 0.0, _NO_ORDER)

    def leaving(self, suppliers: Sequence[str]) -> Move:
        """The part of a move to these suppliers that does not depend on the timing of the new lines."""
        parts = []
        for supplier, priced in self.old.items():
            order = self.report.standing_orders[priced.group, supplier]
            paid = self._adds(priced, order.cycle, self.order(priced.group, supplier)[2], order.priced.bill)
            obstacles = () if supplier in suppliers else tuple(self._let_down(supplier))
            parts.append(Move(Change(*[-amount for amount in paid]), (), obstacles))
        entering = [each for each in suppliers if not self.ledger.lines_at[each]]
        dropped = [each for each in self.old if self.ledger.lines_at[each] == 1 and each not in suppliers]
        too_many = len(self.ledger.lines_at) + len(entering) - len(dropped) > (self.instance.max_suppliers or math.inf)
        if entering or dropped:
            obstacles = (Obstacle("max_suppliers", entering[0]),) if too_many and entering else ()
            parts.append(Move(Change(fees=self._fees(entering) - self._fees(dropped)), (), obstacles))
        return combined(parts)

    def joining(self, cycle: float, priced: PricedLine) -> Move:
        """What one new line adds, in its group or in a new one."""
        supplier = priced.line.supplier
        value, load, before = self.order(priced.group, supplier)
        more_value, more_load = cargo(self.instance, cycle, priced)
        after = bill(self.instance.supplier_by_id[supplier], value + more_value, load + more_load)
        obstacles = [Obstacle("min_order_value", supplier, value + more_value)] if after.short else []
        if supplier in self.old and self.old[supplier].group != priced.group:
            obstacles += self._let_down(supplier)
        if self.item in self.ledger.conflicts:
            obstacles += [
                Obstacle("forbidden", supplier, other=x.line.item) for c, x in self._met(priced) if c.forbidden
            ]
        return Move(self._adds(priced, cycle, before, after), ((cycle, priced),), tuple(obstacles))

    def _let_down(self, supplier: str) -> Iterator[Obstacle]:
        value, _, rest = self.order(self.old[supplier].group, supplier)
        if rest.short:
            yield Obstacle("holds_up", supplier, value)

    def _fees(self, suppliers: Iterable[str]) -> float:
        return sum(self.instance.supplier_by_id[each].annual_fee or 0.0 for each in suppliers)

    def _adds(self, priced: PricedLine, cycle: float, before: Bill, after: Bill) -> Change:
        return Change(
            priced.purchase,
            priced.holding,
            (after.order_cost - before.order_cost) / cycle,
            priced.line_cost,
            self._penalties(priced, cycle) if self.item in self.ledger.conflicts else 0.0,
            (after.freight - before.freight) / cycle,
            (after.truck_cost - before.truck_cost) / cycle,
            0.0,
            priced.safety_cost,
            priced.waste,
        )

    def _met(self, priced: PricedLine) -> Iterator[tuple[Conflict, PricedLine]]:
        """The line's conflicts with others on its order."""
        for conflict in self.ledger.conflicts[self.item]:
            other = conflict.other if conflict.item == self.item else conflict.item
            there = self.ledger.lines.get(other, {}).get(priced.line.supplier)
            if there and there.group == priced.group:
                yield conflict, there

    def _penalties(self, priced: PricedLine, cycle: float) -> float:
        total = 0.0
        for conflict, there in self._met(priced):
            payer = priced if conflict.item == self.item else there
            between_meetings = math.lcm(int(priced.line.every), int(there.line.every)) * cycle
            total += conflict.penalty(payer.offer.line_cost) / between_meetings
        return total
