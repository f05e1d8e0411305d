"""The one function that checks and prices a plan."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from hybridjrp.domain.calendar import Calendar
from hybridjrp.domain.durations import DAYS_A_YEAR, years
from hybridjrp.domain.grouping import grouped
from hybridjrp.domain.instance import Instance
from hybridjrp.domain.plan import Group, Line, Plan
from hybridjrp.domain.records import Offer, Supplier
from hybridjrp.domain.remedies import with_remedies
from hybridjrp.domain.stock import NO_RISK, risk_of, safety_time, waste
from hybridjrp.domain.tuples import WithAttributes
from hybridjrp.messages import Fault, Place

TOLERANCE = 1e-6  # relative slack on quantities and intervals, so that rounding in a file breaks no rule
_Breach = tuple[str, str]  # the code and the text of a violation


@dataclass(frozen=True, slots=True)
class Costs:
    """Annual cost by kind."""

    purchase: float
    holding: float
    ordering: float
    lines: float
    penalties: float
    freight: float = 0.0
    trucks: float = 0.0
    fees: float = 0.0
    safety_stock: float = 0.0  # holding it
    waste: float = 0.0

    @property
    def total(self) -> float:
        return math.fsum(getattr(self, kind) for kind in self.__dataclass_fields__)


class _PricedLine(NamedTuple):
    group: int  # index in plan.groups
    line: Line
    offer: Offer
    purchase: float
    holding: float
    line_cost: float


class PricedLine(WithAttributes, _PricedLine):
    """A line with the price break that it reaches, and its annual costs. Scripts unpack the six fields above."""

    safety_stock: float = 0.0  # units
    safety_cost: float = 0.0
    spoiled: float = 0.0  # units a year, on top of the line's quantity

    @property
    def waste(self) -> float:
        return self.spoiled * self.offer.price

    @property
    def cost(self) -> float:
        return self.purchase + self.holding + self.line_cost + self.safety_cost + self.waste


class Bill(NamedTuple):
    """What one order pays beyond its lines."""

    order_cost: float
    freight: float
    trucks: int
    truck_cost: float  # of them all
    short: float  # of the minimum order value: above 0, the order cannot be placed

    @property
    def cost(self) -> float:
        return self.order_cost + self.freight + self.truck_cost


class PricedOrder(NamedTuple):
    """A supplier in a group, judged on the value of its lightest order and the load of its fullest."""

    group: int
    supplier: str
    cycle: float
    value: float
    load: float
    bill: Bill


class Penalty(NamedTuple):
    """What `item` pays a year for sharing orders with `other`."""

    group: int
    supplier: str
    item: str
    other: str
    cost: float


@dataclass(frozen=True)
class Evaluation:
    """A plan's price and every rule that it breaks. With violations, the costs cover what could be priced."""

    costs: Costs
    violations: tuple[Fault, ...]
    lines: tuple[PricedLine, ...] = field(repr=False)
    penalties: tuple[Penalty, ...] = field(repr=False)
    orders: tuple[PricedOrder, ...] = field(default=(), repr=False)

    @property
    def cost(self) -> float:
        return self.costs.total

    @property
    def feasible(self) -> bool:
        return not self.violations


def evaluate(instance: Instance, plan: Plan) -> Evaluation:
    """Check a plan under its own policy, and price it at the cycles that it states.

    A group with cycle T pays each of its suppliers' bills 1/T times a year. A line with annual quantity q on every
    m-th order pays q s + h (q m T + pack) / 2 + a / (m T), for holding its safety stock and for its waste, and a
    penalty on the orders where it meets a conflicting line. Each supplier that is used gets its annual fee.
    """
    violations: list[Fault] = []
    priced: list[PricedLine] = []
    penalties: list[Penalty] = []
    orders: list[PricedOrder] = []
    calendar = Calendar.of(instance.cycles)
    for number, group in enumerate(plan.groups):
        if not 0 < group.cycle < math.inf:
            violations.append(_violation("bad-cycle", f"the cycle must be above 0, not {group.cycle:g}", number))
            continue
        if not calendar.allows(group.cycle):
            text = f"a cycle of {group.cycle * DAYS_A_YEAR:g} days is not on the calendar"
            violations.append(_violation("off-calendar", text, number))
        lines = []
        for line in group.lines:
            if fault := _unpriceable(instance, line):
                violations.append(_violation(*fault, number, line.item, line.supplier))
                continue
            lines.append(price_line(instance, number, group, line))
            if line.every != 1 and plan.policy == "direct":
                text = f"{_label(line)} has `every` {line.every:g}, which needs the nested policy"
                violations.append(_violation("needs-nested-policy", text, number, line.item, line.supplier))
            for fault in broken_terms(instance, group, lines[-1]):
                violations.append(_violation(*fault, number, line.item, line.supplier))
        own = price_orders(instance, number, group.cycle, lines)
        if plan.policy == "nested" and len(own) > 1:
            violations.append(_violation("mixed-group", f"a nested group has one supplier, not {len(own)}", number))
        violations += [_too_small(order) for order in own if order.bill.short]
        orders += own
        if instance.conflicts:
            penalties += _penalties(instance, group, lines, violations)
        priced += lines
    violations += _misplaced(plan)
    violations += _unmet_demand(instance, plan)
    used = {order.supplier for order in orders}
    if len(used) > (instance.max_suppliers or math.inf):
        text = f"the plan uses {len(used)} suppliers, but max_suppliers is {instance.max_suppliers:g}"
        violations.append(Fault("too-many-suppliers", text))
    costs = Costs(
        purchase=math.fsum(each.purchase for each in priced),
        holding=math.fsum(each.holding for each in priced),
        ordering=math.fsum(order.bill.order_cost / order.cycle for order in orders),
        lines=math.fsum(each.line_cost for each in priced),
        penalties=math.fsum(each.cost for each in penalties),
        freight=math.fsum(order.bill.freight / order.cycle for order in orders),
        trucks=math.fsum(order.bill.truck_cost / order.cycle for order in orders),
        fees=math.fsum(instance.supplier_by_id[supplier].annual_fee or 0.0 for supplier in used),
        safety_stock=math.fsum(each.safety_cost for each in priced),
        waste=math.fsum(each.waste for each in priced if each.spoiled),
    )
    broken = tuple(dict.fromkeys(violations))
    if broken and plan.places:
        broken = with_remedies(instance, plan, broken)
    return Evaluation(costs, broken, tuple(priced), tuple(penalties), tuple(orders))


def bill(supplier: Supplier, value: float, load: float) -> Bill:
    """For an order whose goods have this value and this load."""
    reached = value * (1 + TOLERANCE)
    freight, trucks, short = supplier.freight or 0.0, 0, 0.0
    if supplier.free_freight_from is not None and reached >= supplier.free_freight_from:
        freight = 0.0
    if supplier.truck_capacity:
        trucks = math.ceil(load / supplier.truck_capacity / (1 + TOLERANCE))
    if supplier.min_order_value and not reached >= supplier.min_order_value:
        short = supplier.min_order_value - value
    return Bill(supplier.order_cost, freight, trucks, trucks * (supplier.truck_cost or 0.0), short)


def cargo(instance: Instance, cycle: float, priced: PricedLine) -> tuple[float, float]:
    """What a line adds to the value of its group's lightest order, and to the load of the fullest."""
    line = priced.line
    load = line.annual_quantity * line.every * cycle * (instance.item_by_id[line.item].unit_load or 0.0)
    return priced.purchase * cycle if line.every == 1 else 0.0, load


def price_orders(instance: Instance, number: int, cycle: float, lines: Iterable[PricedLine]) -> list[PricedOrder]:
    """One for each supplier of a group's lines."""
    orders = []
    for supplier, own in grouped(lines, lambda priced: priced.line.supplier).items():
        value, load = map(math.fsum, zip(*(cargo(instance, cycle, priced) for priced in own), strict=True))
        paid = bill(instance.supplier_by_id[supplier], value, load)
        orders.append(PricedOrder(number, supplier, cycle, value, load, paid))
    return orders


def order_up_to(group: Group, priced: PricedLine) -> float:
    """The line's demand from an order until the next one arrives, plus its safety stock."""
    exposed = priced.line.every * group.cycle + years(priced.offer.lead_time or "0d")
    return priced.line.annual_quantity * exposed + priced.safety_stock


def _violation(code: str, text: str, group: int, item: str | None = None, supplier: str | None = None) -> Fault:
    return Fault(code, text, at=Place(f"group {group + 1}", group=group, item=item, supplier=supplier))


def _too_small(order: PricedOrder) -> Fault:
    worth = f"{order.value:.7g}, below its min_order_value of {order.value + order.bill.short:.7g}"
    text = f"the lightest order at {order.supplier!r} is worth {worth}"
    return _violation("below-min-order-value", text, order.group, supplier=order.supplier)


def economic_cycle(fixed: float, holding: float) -> float:
    """The best cycle for orders that cost `fixed` each, where a year's quantity costs `holding` to hold for a year."""
    if holding:
        return math.sqrt(2 * fixed / holding)
    return math.inf if fixed else 0.0


def line_cost(instance: Instance, cycle: float, line: Line) -> float:
    """What one line would cost a year in a group with this cycle, or infinity if it would break its terms there."""
    group = Group(cycle, ())
    priced = price_line(instance, 0, group, line)
    broken = any(broken_terms(instance, group, priced))
    return math.inf if broken else priced.cost


def _unpriceable(instance: Instance, line: Line) -> _Breach | None:
    if line.item not in instance.item_by_id:
        return "unknown-item", f"there is no item {line.item!r}"
    if line.supplier not in instance.supplier_by_id:
        return "unknown-supplier", f"there is no supplier {line.supplier!r}"
    if line.supplier not in instance.offers_by_item[line.item]:
        return "not-offered", f"{line.supplier!r} does not offer item {line.item!r}"
    if not 0 < line.annual_quantity < math.inf:
        return "bad-quantity", f"{_label(line)} needs a quantity above 0, not {line.annual_quantity:g}"
    if not (line.every >= 1 and line.every % 1 == 0):
        return "bad-multiple", f"{_label(line)} needs a whole `every` of 1 or more, not {line.every:g}"
    return None


def price_line(instance: Instance, number: int, group: Group, line: Line) -> PricedLine:
    """At the break that its orders reach. `number` is its group's place in the plan."""
    size = group.order_quantity(line)
    breaks = instance.offers_by_item[line.item][line.supplier]
    for offer in breaks:
        if size * (1 + TOLERANCE) >= offer.least_order:
            break
    else:
        offer = min(breaks, key=lambda each: each.least_order)
    rate, pack, interval = instance.holding_cost(offer), offer.pack_size or 0, line.every * group.cycle
    quantity = line.annual_quantity
    priced = PricedLine(
        number, line, offer, quantity * offer.price, rate * (size + pack) / 2, offer.line_cost / interval
    )
    item, safety = instance.item_by_id[line.item], 0.0
    if instance.target(item) and (risk := risk_of(instance, offer)) is not NO_RISK:
        safety = safety_time(risk, interval)
        priced.safety_stock, priced.safety_cost = quantity * safety, rate * quantity * safety
    if life := item.shelf_life:
        priced.spoiled = waste(quantity, interval, years(life), safety, pack)
    return priced


def broken_terms(instance: Instance, group: Group, priced: PricedLine) -> Iterator[_Breach]:
    line, item = priced.line, instance.item_by_id[priced.line.item]
    if (interval := line.every * group.cycle) > item.longest_interval * (1 + TOLERANCE):
        term = " of ".join(item.interval_limit or ())
        yield "interval-too-long", f"{_label(line)} comes every {interval * DAYS_A_YEAR:g} days, past its {term}"
    if (size := group.order_quantity(line)) * (1 + TOLERANCE) < priced.offer.least_order:
        least = priced.offer.least_order
        yield "below-least-order", f"{_label(line)} has orders of {size:.7g}, below the least order of {least:g}"
    limit = instance.supply_limit(line.item, line.supplier)
    if line.annual_quantity > limit * (1 + TOLERANCE):
        term = "capacity"
        if math.isclose(limit, (item.max_share or 1) * item.demand):
            term = "max_share" if item.max_share else "demand"
        yield "above-limit", f"{_label(line)} takes {line.annual_quantity:.9g} a year, above the {term} of {limit:.9g}"


def _penalties(instance: Instance, group: Group, lines: list[PricedLine], violations: list[Fault]) -> list[Penalty]:
    every = {(each.line.item, each.line.supplier): int(each.line.every) for each in lines}
    paid = []
    for number, line, offer, *_ in lines:
        for conflict in instance.conflicts_by_item.get(line.item, ()):
            if not (other := every.get((conflict.other, line.supplier))):
                continue
            if conflict.forbidden:
                first, second = sorted((line.item, conflict.other))
                text = f"items {first!r} and {second!r} must not share an order from {line.supplier!r}"
                violations.append(_violation("forbidden-pair", text, number, first, line.supplier))
            elif penalty := conflict.penalty(offer.line_cost):
                meetings_a_year = 1 / (math.lcm(int(line.every), other) * group.cycle)
                paid.append(Penalty(number, line.supplier, line.item, conflict.other, penalty * meetings_a_year))
    return paid


def _misplaced(plan: Plan) -> Iterator[Fault]:
    seen: set[tuple[str, str]] = set()
    home: dict[str, int] = {}
    for number, group in enumerate(plan.groups):
        for line in group.lines:
            if (line.item, line.supplier) in seen:
                text = f"{_label(line)} is in the plan twice"
                yield _violation("repeated-line", text, number, line.item, line.supplier)
            elif plan.policy == "direct" and home.setdefault(line.item, number) != number:
                groups = f"groups {home[line.item] + 1} and {number + 1}"
                text = f"item {line.item!r} is in {groups}; the direct policy allows one"
                yield Fault("item-in-two-groups", text, at=Place(item=line.item))
            seen.add((line.item, line.supplier))


def _unmet_demand(instance: Instance, plan: Plan) -> Iterator[Fault]:
    bought: dict[str, float] = defaultdict(float)
    for group in plan.groups:
        for line in group.lines:
            bought[line.item] += line.annual_quantity
    for item in instance.items:
        if not math.isclose(bought[item.id], item.demand, rel_tol=TOLERANCE):
            text = f"the plan buys {bought[item.id]:.9g} a year, but the demand is {item.demand:.9g}"
            yield Fault("demand-not-met", text, at=Place(f"item {item.id!r}", item=item.id))


def _label(line: Line) -> str:
    return f"item {line.item!r} from {line.supplier!r}"
