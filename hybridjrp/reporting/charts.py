"""The geometry of the page's charts. Positions are percentages of a chart's width and height."""

import math
from collections import defaultdict
from collections.abc import Iterable
from datetime import date, timedelta
from typing import NamedTuple

from hybridjrp.domain.result import SolverResult
from hybridjrp.domain.text import counted, money, price, quantity
from hybridjrp.reporting.content import Report

_CALENDAR_ROWS = 14
_MOST_MARKS = 190  # in a row of the calendar; beyond half a year, a mark stands for several days


class Tick(NamedTuple):
    at: float
    label: str


class Mark(NamedTuple):
    at: float
    size: float  # from 0 to 1; its square is in proportion to the value
    title: str


class OrderCalendar(NamedTuple):
    ticks: list[Tick]
    rows: list[tuple[str, list[Mark]]]


class History(NamedTuple):
    cost: str  # the points of a polyline
    bound: str
    times: list[Tick]
    amounts: list[Tick]


def order_calendar(report: Report) -> OrderCalendar:
    """A row for each of the largest suppliers and one for the rest, with a mark for each day that has orders."""
    schedule = report.schedule
    length = (schedule.end - schedule.start).days + 1
    stride = math.ceil(length / _MOST_MARKS)
    named = report.suppliers if len(report.suppliers) <= _CALENDAR_ROWS else report.suppliers[: _CALENDAR_ROWS - 1]
    values: dict[str | None, dict[int, list[float]]] = {total.supplier: {} for total in named}
    others: dict[int, list[float]] = defaultdict(list)
    for order in schedule.orders:
        day = (order.date - schedule.start).days // stride * stride
        values.get(order.supplier, others).setdefault(day, []).append(order.value)
    largest = max((sum(each) for row in values.values() for each in row.values()), default=0) or 1
    labels = [report.supplier_labels[total.supplier] for total in named]
    if others:
        values[None] = others
        labels.append(f"{len(report.suppliers) - len(named):,} others")

    def mark(day: int, orders: list[float]) -> Mark:
        when = f"{'From ' if stride > 1 else ''}{schedule.start + timedelta(day)}"
        title = f"{when}: {counted(len(orders), 'order')}, {money(sum(orders))}"
        return Mark(100 * day / length, min(1.0, math.sqrt(sum(orders) / largest)), title)

    rows = [[mark(day, orders) for day, orders in row.items()] for row in values.values()]
    return OrderCalendar(_date_ticks(schedule.start, length), list(zip(labels, rows, strict=True)))


def _date_ticks(start: date, length: int) -> list[Tick]:
    dates = [start + timedelta(day) for day in range(length)]
    if length <= 70:
        return [Tick(100 * day / length, f"{dates[day].day} {dates[day]:%b}") for day in range(0, length, 7)]
    firsts = [day for day, when in enumerate(dates) if when.day == 1 and day < 0.93 * length]
    return [Tick(100 * day / length, f"{dates[day]:%b %Y}") for day in firsts[:: math.ceil(len(firsts) / 7)]]


def history_chart(result: SolverResult) -> History | None:
    """Cost and bound as steps over time. The first, far-off values leave the chart, so that the end can be read."""
    end = max([result.seconds, *(moment.seconds for moment in result.history)])
    costs = [(moment.seconds, moment.cost) for moment in result.history if moment.cost is not None]
    bounds = [(moment.seconds, moment.lower_bound) for moment in result.history if moment.lower_bound is not None]
    if not (costs and end):
        return None
    final = result.cost if result.lower_bound is None else result.lower_bound
    span = (result.cost - result.price_floor) or result.cost or 1.0
    reach = max(0.1 * span, 2 * (result.cost - final))
    top = max(result.cost, min(costs[0][1], result.cost + reach))
    bottom = min(final, max(bounds[0][1] if bounds else final, final - reach))
    margin = max(0.08 * (top - bottom), 0.001 * span, 1e-9 * top)
    top, bottom = top + margin, bottom - margin

    def height(amount: float) -> float:
        return min(110.0, max(-10.0, 100 * (top - amount) / (top - bottom)))

    def steps(moments: list[tuple[float, float]]) -> str:
        ends = [seconds for seconds, _ in moments[1:]] + [end]
        corners = ((x, y) for (since, y), until in zip(moments, ends, strict=False) for x in (since, until))
        return " ".join(dict.fromkeys(f"{100 * x / end:.2f},{height(y):.2f}" for x, y in corners))

    times = [Tick(100 * seconds / end, f"{quantity(seconds)} s") for seconds in round_steps(0, end)]
    amounts = [Tick(height(each), price(each).removesuffix(".00")) for each in round_steps(bottom, top)]
    return History(steps(costs), steps(bounds), times, amounts)


def round_steps(low: float, high: float) -> Iterable[float]:
    """Up to six multiples of 1, 2 or 5 times a power of ten."""
    power = 10 ** math.floor(math.log10((high - low) / 5))
    step = next(factor * power for factor in (1, 2, 5, 10, 20) if factor * power >= (high - low) / 6)
    return (k * step for k in range(math.ceil(low / step), math.floor(high / step) + 1))
