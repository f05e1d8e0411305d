"""The one function that checks and prices a plan."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from hybridjrp.domain.durations import DAYS_A_YEAR, WHOLE_UNITS, years
from hybridjrp.domain.instance import Instance
from hybridjrp.domain.plan import Group, Line, Plan
from hybridjrp.domain.records import Offer

TOLERANCE = 1e-6  # relative slack on quantities and intervals, so that rounding in a file breaks no rule


@dataclass(frozen=True, slots=True)
class Costs:
    """Annual cost by kind."""

    purchase: float
    holding: float
    ordering: float
    lines: float
    penalties: float

    @property
    def total(self) -> float:
        return math.fsum((self.purchase, self.holding, self.ordering, self.lines, self.penalties))


class PricedLine(NamedTuple):
    """A line with the price break that it reaches, and its annual costs."""

    group: int  # index in plan.groups
    line: Line
    offer: Offer
    purchase: float
    holding: float
    line_cost: float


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
    violations: tuple[str, ...]
    lines: tuple[PricedLine, ...] = field(repr=False)
    penalties: tuple[Penalty, ...] = field(repr=False)

    @property
    def cost(self) -> float:
        return self.costs.total

    @property
    def feasible(self) -> bool:
        return not self.violations


def evaluate(instance: Instance, plan: Plan) -> Evaluation:
    """Check a plan under its own policy, and price it at the cycles that it states.

    A group with cycle T pays A/T for each of its suppliers. A line with annual quantity q on every m-th order pays
    q s + h (q m T + pack) / 2 + a / (m T), and a penalty on the orders where it meets a conflicting line.
    """
    violations: list[str] = []
    priced: list[PricedLine] = []
    penalties: list[Penalty] = []
    ordering = []
    on_calendar = _calendar_test(instance)
    for number, group in enumerate(plan.groups):
        place = f"group {number + 1}"
        if not 0 < group.cycle < math.inf:
            violations.append(f"{place}: the cycle must be above 0, not {group.cycle:g}")
            continue
        if not on_calendar(group.cycle):
            violations.append(f"{place}: a cycle of {group.cycle * DAYS_A_YEAR:g} days is not on the calendar")
        lines = []
        for line in group.lines:
            if fault := _unpriceable(instance, line):
                violations.append(f"{place}: {fault}")
                continue
            lines.append(price_line(instance, number, group, line))
            if line.every != 1 and plan.policy == "direct":
                violations.append(f"{place}: {_label(line)} has `every` {line.every:g}, which needs the nested policy")
            violations += [f"{place}: {fault}" for fault in _broken_terms(instance, group, lines[-1])]
        suppliers = {each.line.supplier for each in lines}
        if plan.policy == "nested" and len(suppliers) > 1:
            violations.append(f"{place}: a nested group has one supplier, not {len(suppliers)}")
        ordering += [instance.supplier_by_id[supplier].order_cost / group.cycle for supplier in suppliers]
        if instance.conflicts:
            penalties += _penalties(instance, group, lines, violations)
        priced += lines
    violations += _misplaced(plan)
    violations += _unmet_demand(instance, plan)
    costs = Costs(
        purchase=math.fsum(each.purchase for each in priced),
        holding=math.fsum(each.holding for each in priced),
        ordering=math.fsum(ordering),
        lines=math.fsum(each.line_cost for each in priced),
        penalties=math.fsum(each.cost for each in penalties),
    )
    return Evaluation(costs, tuple(dict.fromkeys(violations)), tuple(priced), tuple(penalties))


def economic_cycle(fixed: float, holding: float) -> float:
    """The best cycle for orders that cost `fixed` each, where a year's quantity costs `holding` to hold for a year."""
    return math.sqrt(2 * fixed / holding) if holding else math.inf if fixed else 0.0


def line_cost(instance: Instance, cycle: float, line: Line) -> float:
    """What one line would cost a year in a group with this cycle, or infinity if it would break its terms there."""
    group = Group(cycle, ())
    priced = price_line(instance, 0, group, line)
    broken = any(_broken_terms(instance, group, priced))
    return math.inf if broken else priced.purchase + priced.holding + priced.line_cost


def _calendar_test(instance: Instance) -> Callable[[float], bool]:
    if not instance.cycles:
        return lambda cycle: True
    if isinstance(instance.cycles, str):
        unit = years("1" + WHOLE_UNITS[instance.cycles])
        return lambda cycle: math.isclose(cycle, round(cycle / unit) * unit)
    allowed = {years(duration) for duration in instance.cycles}
    return lambda cycle: cycle in allowed or any(math.isclose(cycle, each) for each in allowed)


def _unpriceable(instance: Instance, line: Line) -> str | None:
    if line.item not in instance.item_by_id:
        return f"there is no item {line.item!r}"
    if line.supplier not in instance.supplier_by_id:
        return f"there is no supplier {line.supplier!r}"
    if line.supplier not in instance.offers_by_item[line.item]:
        return f"{line.supplier!r} does not offer item {line.item!r}"
    if not 0 < line.annual_quantity < math.inf:
        return f"{_label(line)} needs a quantity above 0, not {line.annual_quantity:g}"
    if not (line.every >= 1 and line.every % 1 == 0):
        return f"{_label(line)} needs a whole `every` of 1 or more, not {line.every:g}"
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
    holding = instance.holding_cost(offer) * (size + (offer.pack_size or 0)) / 2
    line_cost = offer.line_cost / (line.every * group.cycle)
    return PricedLine(number, line, offer, line.annual_quantity * offer.price, holding, line_cost)


def _broken_terms(instance: Instance, group: Group, priced: PricedLine) -> Iterator[str]:
    line, item = priced.line, instance.item_by_id[priced.line.item]
    if (interval := line.every * group.cycle) > item.longest_interval * (1 + TOLERANCE):
        yield f"{_label(line)} comes every {interval * DAYS_A_YEAR:g} days, past its max_cycle of {item.max_cycle}"
    if (size := group.order_quantity(line)) * (1 + TOLERANCE) < priced.offer.least_order:
        yield f"{_label(line)} has orders of {size:.7g}, below the least order of {priced.offer.least_order:g}"
    limit = instance.supply_limit(line.item, line.supplier)
    if line.annual_quantity > limit * (1 + TOLERANCE):
        by_share = math.isclose(limit, (item.max_share or 1) * item.demand)
        term = ("max_share" if item.max_share else "demand") if by_share else "capacity"
        yield f"{_label(line)} takes {line.annual_quantity:.9g} a year, above the {term} of {limit:.9g}"


def _penalties(instance: Instance, group: Group, lines: list[PricedLine], violations: list[str]) -> list[Penalty]:
    every = {(each.line.item, each.line.supplier): int(each.line.every) for each in lines}
    paid = []
    for number, line, offer, *_ in lines:
        for conflict in instance.conflicts_by_item.get(line.item, ()):
            if not (other := every.get((conflict.other, line.supplier))):
                continue
            if conflict.forbidden:
                pair = " and ".join(map(repr, sorted((line.item, conflict.other))))
                violations.append(f"group {number + 1}: items {pair} must not share an order from {line.supplier!r}")
            elif penalty := conflict.penalty(offer.line_cost):
                meetings_a_year = 1 / (math.lcm(int(line.every), other) * group.cycle)
                paid.append(Penalty(number, line.supplier, line.item, conflict.other, penalty * meetings_a_year))
    return paid


def _misplaced(plan: Plan) -> Iterator[str]:
    seen: set[tuple[str, str]] = set()
    home: dict[str, int] = {}
    for number, group in enumerate(plan.groups, 1):
        for line in group.lines:
            if (line.item, line.supplier) in seen:
                yield f"group {number}: {_label(line)} is in the plan twice"
            elif plan.policy == "direct" and home.setdefault(line.item, number) != number:
                yield f"item {line.item!r} is in groups {home[line.item]} and {number}; the direct policy allows one"
            seen.add((line.item, line.supplier))


def _unmet_demand(instance: Instance, plan: Plan) -> Iterator[str]:
    bought: dict[str, float] = defaultdict(float)
    for group in plan.groups:
        for line in group.lines:
            bought[line.item] += line.annual_quantity
    for item in instance.items:
        if not math.isclose(bought[item.id], item.demand, rel_tol=TOLERANCE):
            yield f"item {item.id!r}: the plan buys {bought[item.id]:.9g} a year, but the demand is {item.demand:.9g}"


def _label(line: Line) -> str:
    return f"item {line.item!r} from {line.supplier!r}"
