"""From a priced plan to its schedule of dated orders.

Demand is steady, and goods arrive at the start of a day, `lead_time` after their order.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from datetime import date

from hybridjrp.domain.cost import Evaluation, PricedLine, evaluate
from hybridjrp.domain.durations import DAYS_A_YEAR
from hybridjrp.domain.instance import Instance
from hybridjrp.domain.plan import Group, Plan
from hybridjrp.domain.text import counted, quantity
from hybridjrp.errors import InfeasibleError
from hybridjrp.operating.orders import Order, OrderLine, Schedule, Shortage, Window
from hybridjrp.operating.requirements import Requirement, requirements_of
from hybridjrp.operating.rounding import Rhythm, order_sizes, price_reached

MOST_LINES = 900_000  # a sheet of a workbook holds 1,048,576 rows


def dated_orders(instance: Instance, plan: Plan, start: date | str | None = None, horizon: str = "6m") -> Schedule:
    """The purchase orders that carry out a plan, from `start` on: a date, or text such as "2027-01-04".

    Raises InfeasibleError if the plan breaks a rule of the instance.
    """
    return schedule_for(instance, plan, evaluate(instance, plan), Window.of(start, horizon))


def schedule_for(
    instance: Instance, plan: Plan, evaluation: Evaluation, window: Window, most_lines: int = MOST_LINES
) -> Schedule:
    """The orders of a priced plan. The window is shortened, with a notice, to hold about `most_lines` lines."""
    if not evaluation.feasible:
        raise InfeasibleError(*evaluation.violations)
    notices = []
    intervals = [line.every * group.cycle * DAYS_A_YEAR for group in plan.groups for line in group.lines]
    lines_a_day = sum(1 / max(1.0, interval) for interval in intervals)
    if lines_a_day * window.days > most_lines:
        window = window._replace(days=max(1, int(most_lines / lines_a_day)))
        notices.append(f"The orders end after {counted(window.days, 'day')}, to keep to about {most_lines:,} lines.")
    if intervals and min(intervals) < 1 - 1e-6:
        notices.append("Lines that the plan orders more than once a day are ordered daily.")

    lines_by_item: dict[str, list[PricedLine]] = defaultdict(list)
    for priced in evaluation.lines:
        lines_by_item[priced.line.item].append(priced)
    # Groups are never merged, even on one day at one supplier: they may hold goods that must travel apart.
    together: dict[tuple[int, str], list[Requirement]] = defaultdict(list)
    shortages: list[Shortage] = []
    for item, lines in lines_by_item.items():
        requirements = requirements_of(instance.item_by_id[item], lines)
        shortages += _shortage(item, requirements, window)
        notices += _overdrawn(instance, requirements)
        for requirement in requirements:
            together[requirement.priced.group, requirement.priced.line.supplier].append(requirement)
    orders = [
        Order(window.date(day), supplier, group, tuple(lines))
        for (group, supplier), requirements in together.items()
        for day, lines in _lines_by_day(instance, plan.groups[group], requirements, window).items()
    ]
    orders.sort(key=lambda order: (order.date, order.supplier, order.group))
    shortages.sort(key=lambda shortage: (shortage.runs_out, -shortage.quantity))
    return Schedule(window.start, window.end, tuple(orders), tuple(shortages), tuple(notices))


def _lines_by_day(
    instance: Instance, group: Group, requirements: list[Requirement], window: Window
) -> dict[int, list[OrderLine]]:
    rhythm = Rhythm.of(group.cycle, requirements)
    found = defaultdict(list)
    for requirement in requirements:
        line, offer = requirement.priced.line, requirement.priced.offer
        breaks = instance.offers_by_item[line.item][line.supplier]
        perishable = instance.item_by_id[line.item].max_cycle is not None
        days = rhythm.days(int(line.every), requirement.last_order_day)
        for day, units in order_sizes(requirement, days, group.order_quantity(line), perishable):
            if day >= window.days:
                break
            if units:
                packs = round(units / offer.pack_size) if offer.pack_size else None
                price = price_reached(breaks, offer, units)
                found[day].append(OrderLine(line.item, units, packs, price, window.date(day + requirement.lead)))
    return found


def _shortage(item: str, requirements: list[Requirement], window: Window) -> Iterator[Shortage]:
    quickest = requirements[-1]
    rate = sum(requirement.own.rate for requirement in requirements)
    if (missing := rate * quickest.lead - quickest.on_hand) > 1e-9 * rate:
        runs_out = math.floor(quickest.on_hand / rate + 1e-9)
        yield Shortage(item, missing, window.date(runs_out), window.date(quickest.lead))


def _overdrawn(instance: Instance, requirements: list[Requirement]) -> Iterator[str]:
    """Standing in for a slower supplier keeps an item in stock, but can take more than a year's limit."""
    for requirement in requirements:
        line = requirement.priced.line
        if requirement.stand_in and len(requirements) > 1:
            limit = instance.supply_limit(line.item, line.supplier)
            if (excess := line.annual_quantity + requirement.units_for_others - limit) > 1e-5 * limit:
                yield (
                    f"Item {line.item!r}: until its slower suppliers deliver, the orders ask {line.supplier!r} once "
                    f"for {quantity(excess)} above its limit of {quantity(limit)} a year."
                )
