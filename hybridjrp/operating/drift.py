"""An estimate of what planning again would save, from a few simple changes and no solver.

A plan that still fits its data gains nothing from them. The solver would find these changes and others, so the
estimate tends to be low.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from hybridjrp.domain.cost import PricedLine, cargo, economic_cycle, line_cost, price_line, price_orders
from hybridjrp.domain.cost import bill as bill_of
from hybridjrp.domain.durations import UNIT_DAYS, years
from hybridjrp.domain.instance import Instance
from hybridjrp.domain.plan import Group, Line, Plan
from hybridjrp.operating.orders import Drift

# Worth a buyer's time: more than an order costs, and than these shares of the controllable cost and of the whole.
_OF_CONTROLLABLE, _OF_ALL = 0.03, 0.001
_TRIAL_CYCLES = ("1w", "2w", "4w", "8w", "13w", "26w", "52w")  # for a supplier that the plan does not use
_Key = tuple[int, str]  # a group and a supplier


def drift_of(instance: Instance, plan: Plan, lines: Sequence[PricedLine]) -> Drift | None:
    """None unless it is large enough to act on."""
    by_group = defaultdict(list)
    for priced in lines:
        by_group[priced.group].append(priced)
    cycles = {number: plan.groups[number].cycle for number in by_group}
    costs = {number: _group_cost(instance, cycles[number], own) for number, own in by_group.items()}
    from_cycles = math.fsum(_cycle_saving(instance, cycles[n], own, costs[n]) for n, own in by_group.items())
    from_suppliers = _Moving(instance, cycles, lines).saving()
    saving, cost = from_cycles + from_suppliers, math.fsum(costs.values())
    an_order = min((instance.supplier_by_id[priced.line.supplier].order_cost for priced in lines), default=0.0)
    if saving > max(an_order, _OF_ALL * cost) and saving > _OF_CONTROLLABLE * (cost - instance.price_floor):
        return Drift(saving, from_suppliers, from_cycles)
    return None


def _group_cost(instance: Instance, cycle: float, lines: Sequence[PricedLine]) -> float:
    bills = (order.bill.cost for order in price_orders(instance, 0, cycle, lines))
    return math.fsum(priced.cost for priced in lines) + math.fsum(bills) / cycle


def _cycle_saving(instance: Instance, cycle: float, lines: Sequence[PricedLine], cost: float) -> float:
    """From giving a group the cycle that balances today's ordering and holding."""
    fixed = sum(instance.supplier_by_id[name].fixed_order_cost for name in {each.line.supplier for each in lines})
    fixed += sum(each.line_cost for each in lines) * cycle
    holding = sum(instance.holding_cost(x.offer) * x.line.annual_quantity * x.line.every for x in lines)
    best = _on_calendar(instance, min(economic_cycle(fixed, holding), max(1.0, cycle)))
    if math.isclose(best, cycle, rel_tol=0.15) or any(line_cost(instance, best, x.line) == math.inf for x in lines):
        return 0.0
    repriced = [price_line(instance, 0, Group(best, ()), each.line) for each in lines]
    if any(order.bill.short for order in price_orders(instance, 0, best, repriced)):
        return 0.0
    return max(0.0, cost - _group_cost(instance, best, repriced))


def _on_calendar(instance: Instance, cycle: float) -> float:
    if isinstance(instance.cycles, tuple):
        return min(map(years, instance.cycles), key=lambda each: each / (cycle or 1e-9) + cycle / each)
    unit = UNIT_DAYS["d" if instance.cycles == "days" else "w"] * years("1d")
    return max(1, round(cycle / unit)) * unit


class _Moving:
    """Moves lines to lower prices, one at a time, while the orders that they leave and join keep to their terms."""

    def __init__(self, instance: Instance, cycles: dict[int, float], lines: Sequence[PricedLine]) -> None:
        self.instance, self.cycles, self.lines = instance, cycles, lines
        self.orders: dict[_Key, list[float]] = defaultdict(lambda: [0.0, 0.0, 0])  # value, load and lines
        self.groups_at: dict[str, dict[int, None]] = defaultdict(dict)
        self.taken = {(each.line.item, each.line.supplier) for each in lines}
        for priced in lines:
            self._enter(priced, 1)
            self.groups_at[priced.line.supplier][priced.group] = None

    def saving(self) -> float:
        saved, outside = 0.0, defaultdict(list)
        tangled = {name for conflict in self.instance.conflicts for name in (conflict.item, conflict.other)}
        for priced in self.lines:
            if priced.line.item in tangled or not (cheaper := list(self._cheaper(priced))):
                continue
            freed = priced.cost - self._change(priced, -1)
            moves = [(freed - x.cost - self._change(x, 1), x) for line in cheaper for x in self._joinings(priced, line)]
            gain, moved = max(moves, key=lambda move: move[0], default=(0.0, priced))
            if gain > 0:
                saved += gain
                self._enter(priced, -1)
                self._enter(moved, 1)
                self.taken.add((moved.line.item, moved.line.supplier))
            elif freed > -math.inf and (new := next((x for x in cheaper if x.supplier not in self.groups_at), None)):
                outside[new.supplier].append((freed, new))
        gains = sorted((self._opening(name, offers) for name, offers in outside.items()), reverse=True)
        room = max(0, (self.instance.max_suppliers or len(self.instance.suppliers)) - len(self.groups_at))
        return saved + sum(gains[: int(room)])

    def _cheaper(self, priced: PricedLine) -> Iterator[Line]:
        line = priced.line
        for supplier, breaks in self.instance.offers_by_item[line.item].items():
            if breaks[0].price >= priced.offer.price:
                break
            room = self.instance.supply_limit(line.item, supplier)
            if (line.item, supplier) not in self.taken and room >= line.annual_quantity * (1 - 1e-6):
                yield Line(line.item, supplier, line.annual_quantity)

    def _joinings(self, priced: PricedLine, line: Line) -> Iterator[PricedLine]:
        interval = priced.line.every * self.cycles[priced.group]
        for group in self.groups_at.get(line.supplier, ()):
            cycle = self.cycles[group]
            moved = replace(line, every=max(1, round(interval / cycle)))
            if line_cost(self.instance, cycle, moved) < math.inf:
                yield price_line(self.instance, group, Group(cycle, ()), moved)

    def _opening(self, supplier: str, offers: list[tuple[float, Line]]) -> float:
        """The saving from taking on a supplier, for those of these lines that would cost less there."""
        best, listed = 0.0, self.instance.cycles
        for cycle in map(years, listed if isinstance(listed, tuple) else _TRIAL_CYCLES):
            won = [(now, line) for now, line in offers if line_cost(self.instance, cycle, line) < now]
            lines = [price_line(self.instance, 0, Group(cycle, ()), line) for _, line in won]
            if won and not price_orders(self.instance, 0, cycle, lines)[0].bill.short:
                fee = self.instance.supplier_by_id[supplier].annual_fee or 0.0
                best = max(best, sum(now for now, _ in won) - _group_cost(self.instance, cycle, lines) - fee)
        return best

    def _after(self, priced: PricedLine, sign: int) -> list[float]:
        added = (*cargo(self.instance, self.cycles[priced.group], priced), 1)
        before = self.orders[priced.group, priced.line.supplier]
        return [had + sign * more for had, more in zip(before, added, strict=True)]

    def _enter(self, priced: PricedLine, sign: int) -> None:
        self.orders[priced.group, priced.line.supplier] = self._after(priced, sign)

    def _change(self, priced: PricedLine, sign: int) -> float:
        """In the yearly bills of an order that this line joins or leaves. Infinite if it would become too small."""
        supplier, costs = self.instance.supplier_by_id[priced.line.supplier], []
        for value, load, lines in (self.orders[priced.group, supplier.id], self._after(priced, sign)):
            bill = bill_of(supplier, value, max(0.0, load))
            costs.append(bill.cost if lines else 0.0)
        return math.inf if lines and bill.short and sign < 0 else (costs[1] - costs[0]) / self.cycles[priced.group]
