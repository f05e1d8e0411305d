"""From a priced plan to its schedule of dated orders."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from hybridjrp.domain.cost import Evaluation, PricedLine, evaluate
from hybridjrp.domain.durations import DAYS_A_YEAR
from hybridjrp.domain.instance import Instance
from hybridjrp.domain.plan import Dates, Plan
from hybridjrp.domain.result import Result, evaluation_of
from hybridjrp.domain.text import counted
from hybridjrp.errors import InfeasibleError
from hybridjrp.operating.exceptions import late_orders, overdrawn, shortages
from hybridjrp.operating.opening import opening_of
from hybridjrp.operating.orders import MOST_LINES, Schedule, Window
from hybridjrp.operating.placing import Placing
from hybridjrp.plumbing.garbage import collector_paused

NO_STOCK = "The data gives no stock on hand, so the orders begin from none, and shortages are not listed."


def dated_orders(instance: Instance, plan: Plan, start: date | str | None = None, horizon: str = "6m") -> Schedule:
    """The purchase orders that carry out a plan, from `start` on: a date, or text such as "2027-01-04".

    Raises InfeasibleError if the plan breaks a rule of the instance.
    """
    return schedule_for(instance, plan, evaluate(instance, plan), Window.of(start, horizon))


def with_dates(instance: Instance, result: Result, window: Window | None) -> Result:
    """The result with each line's first turn in its plan. By default the plan begins on the next working day."""
    window, evaluation = window or Window.of(), evaluation_of(instance, result.plan, result)
    plan = replace(result.plan, dates=None)
    turns = opening_of(instance, plan, evaluation.lines, window.start, weekends=False).first_turns
    dates = Dates(window.start, {key: window.date(day) for key, day in turns.items()})
    return replace(result, plan=replace(plan, dates=dates), _priced=(instance, evaluation))


def schedule_for(
    instance: Instance, plan: Plan, evaluation: Evaluation, window: Window, most_lines: int = MOST_LINES
) -> Schedule:
    """The orders of a feasible plan. One that has dates is a buyer's, and keeps to working days."""
    if not evaluation.feasible:
        raise InfeasibleError(*evaluation.violations)
    return schedule_of(instance, plan, evaluation.lines, window, plan.dates is not None, most_lines)


@collector_paused()
def schedule_of(
    instance: Instance,
    plan: Plan,
    lines: Sequence[PricedLine],
    window: Window,
    for_a_buyer: bool,
    most_lines: int = MOST_LINES,
) -> Schedule:
    """The window is shortened, with a notice, to hold about `most_lines` lines."""
    notices = []
    intervals = [line.every * group.cycle * DAYS_A_YEAR for group in plan.groups for line in group.lines]
    lines_a_day = sum(1 / max(1.0, interval) for interval in intervals)
    if lines_a_day * window.days > most_lines:
        window = window._replace(days=max(1, int(most_lines / lines_a_day)))
        notices.append(f"The orders end after {counted(window.days, 'day')}, to keep to about {most_lines:,} lines.")
    if intervals and min(intervals) < 1 - 1e-6:
        notices.append("Lines that the plan orders more than once a day are ordered daily.")
    opening = opening_of(instance, plan, lines, window.start, weekends=not for_a_buyer)
    late = late_orders(instance, opening, window)
    notices += overdrawn(instance, opening)
    orders = sorted(Placing(instance, opening, window).orders(), key=lambda order: order[:3])
    if small := {order.supplier: None for order in orders if order.bill.short}:
        notices += [f"Orders at {name!r} stay below its minimum value, as their goods cost nothing." for name in small]
    if for_a_buyer and not knows_stock(instance):
        return Schedule(window.start, window.end, tuple(orders), (), (*notices, NO_STOCK), tuple(late))
    short = shortages(instance, opening, window)
    return Schedule(window.start, window.end, tuple(orders), tuple(short), tuple(notices), tuple(late))


def knows_stock(instance: Instance) -> bool:
    return any(item.on_hand is not None for item in instance.items)
