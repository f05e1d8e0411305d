"""From a priced plan to its schedule of dated orders."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import TypeVar

from hybridjrp.domain.cost import Evaluation, PricedLine
from hybridjrp.domain.durations import DAYS_A_YEAR
from hybridjrp.domain.instance import Instance
from hybridjrp.domain.plan import Dates, Plan
from hybridjrp.domain.result import SolverResult, evaluation_of, own_start, priced_plan
from hybridjrp.domain.text import counted
from hybridjrp.messages import Note, Place
from hybridjrp.operating.exceptions import late_orders, overdrawn, shortages
from hybridjrp.operating.opening import opening_of
from hybridjrp.operating.orders import MOST_LINES, Schedule, Window
from hybridjrp.operating.placing import Placing
from hybridjrp.plumbing.garbage import collector_paused

_Result = TypeVar("_Result", bound=SolverResult)
_NO_STOCK = "The data gives no stock on hand, so the orders begin from none, and shortages are not listed."


def dated_orders(
    instance: Instance, plan: Plan | SolverResult, start: date | str | None = None, horizon: str = "6m"
) -> Schedule:
    """The purchase orders that carry out a plan, from `start` on: a date, or text such as "2027-01-04".

    Raises InfeasibleError if the plan breaks a rule of the instance.
    """
    window = Window.of(start or own_start(plan), horizon)
    plan, evaluation = priced_plan(instance, plan)
    schedule = schedule_for(instance, plan, evaluation, window)
    return replace(schedule, notices=(*instance.notices, *plan.notices, *schedule.notices))


def with_dates(instance: Instance, result: _Result, start: date) -> _Result:
    """The result with each line's first turn in its plan."""
    window, evaluation = Window(start, 1), evaluation_of(instance, result.plan, result)
    plan = replace(result.plan, dates=None)
    turns = opening_of(instance, plan, evaluation.lines, window.start, weekends=False).first_turns
    dates = Dates(window.start, {key: window.date(day) for key, day in turns.items()})
    return replace(result, plan=replace(plan, dates=dates), _priced=(instance, evaluation))


def schedule_for(
    instance: Instance, plan: Plan, evaluation: Evaluation, window: Window, most_lines: int = MOST_LINES
) -> Schedule:
    """The orders of a feasible plan. One that has dates is a buyer's, and keeps to working days."""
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
        text = f"The orders end after {counted(window.days, 'day')}, to keep to about {most_lines:,} lines."
        notices.append(Note("orders-cut-short", text))
    if intervals and min(intervals) < 1 - 1e-6:
        notices.append(Note("ordered-daily", "Lines that the plan orders more than once a day are ordered daily."))
    opening = opening_of(instance, plan, lines, window.start, weekends=not for_a_buyer)
    late = late_orders(instance, opening, window)
    notices += overdrawn(instance, opening)
    orders = sorted(Placing(instance, opening, window).orders(), key=lambda order: order[:3])
    for name in dict.fromkeys(order.supplier for order in orders if order.bill.short):
        text = f"Orders at {name!r} stay below its minimum value, as their goods cost nothing."
        notices.append(Note("below-min-order-value", text, at=Place(supplier=name)))
    short = []
    if knows_stock(instance) or not for_a_buyer:
        short = shortages(instance, opening, window)
    else:
        notices.append(Note("no-stock", _NO_STOCK))
    return Schedule(window.start, window.end, tuple(orders), tuple(short), tuple(notices), tuple(late))


def knows_stock(instance: Instance) -> bool:
    return any(item.on_hand is not None for item in instance.items)
