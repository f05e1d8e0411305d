"""What to order now, from today's data, on the suppliers and the rhythm of a plan that was made earlier."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date
from itertools import groupby

from hybridjrp.domain.cost import bill
from hybridjrp.domain.durations import DAYS_A_YEAR
from hybridjrp.domain.instance import Instance
from hybridjrp.domain.plan import Plan
from hybridjrp.domain.result import SolverResult, own_start
from hybridjrp.domain.text import counted
from hybridjrp.messages import Note
from hybridjrp.operating.adapting import Adapted, adapted
from hybridjrp.operating.drift import drift_of
from hybridjrp.operating.orders import Order, Schedule, Window
from hybridjrp.operating.schedule import knows_stock, schedule_of

HORIZON = "1w"
_LONGEST_REPLAY = 2 * DAYS_A_YEAR
_UNDATED = "The plan has no dates, so each supplier's orders begin when the stock calls for one. `plan` saves them."


def orders_due(
    instance: Instance, plan: Plan | SolverResult, start: date | str | None = None, horizon: str = HORIZON
) -> Schedule:
    """The orders to place from `start` on, with what will run out, what is late, and whether to plan again.

    Unlike `dated_orders`, this follows today's demand, prices and offers where they no longer fit the plan.
    """
    if isinstance(plan, SolverResult):
        plan, start = plan.plan, start or own_start(plan)
    window, kept = Window.of(start, horizon), _planned_safety_stocks(instance, plan)
    instance = _completed(instance, _forecast_demands(instance), kept)
    today = adapted(instance, plan)
    began = plan.dates.start if plan.dates else window.start
    if not knows_stock(instance) and 0 < (window.start - began).days <= _LONGEST_REPLAY:
        schedule = _as_if_followed(instance, today, began, window)
    else:
        schedule = schedule_of(instance, today.plan, today.lines, window, for_a_buyer=True)
    notices = [each for each in instance.notices if each.code != "no-target"]  # the plan has the safety stock
    notices += [*plan.notices, *today.notices, *schedule.notices]
    if kept:
        text = f"The data sets no safety stock for {counted(len(kept), 'item')}, so the plan's is kept."
        notices.append(Note("planned-safety-stock-kept", text))
    if not plan.dates:
        notices.append(Note("plan-undated", _UNDATED))
    drift = drift_of(instance, today.plan, today.lines)
    if drift and drift.saving < sum(priced.safety_cost for priced in today.lines if priced.line.item in kept):
        drift = None  # the estimate cannot see that the lost target would ask for more stock elsewhere
    orders = tuple(_merged(instance, schedule.orders))
    return replace(schedule, orders=orders, notices=tuple(notices), drift=drift, unoffered=today.unoffered)


def _planned_safety_stocks(instance: Instance, plan: Plan) -> dict[str, float]:
    """Of the items that have no target today: it may have been an option of `plan`, which is easily forgotten."""
    kept: dict[str, float] = defaultdict(float)
    for (name, _), units in (plan.safety_stocks or {}).items():
        if units > 0 and (item := instance.item_by_id.get(name)) and not instance.target(item):
            kept[name] += units
    return kept


def _forecast_demands(instance: Instance) -> dict[str, float]:
    """An item with a forecast but no steady demand takes the forecast's average."""
    units: dict[str, float] = defaultdict(float)
    days: dict[str, int] = defaultdict(int)
    for each in instance.forecasts:
        if not instance.item_by_id[each.item].demand:
            units[each.item] += each.quantity
            days[each.item] += (date.fromisoformat(each.last) - date.fromisoformat(each.first)).days + 1
    return {name: units[name] / days[name] * DAYS_A_YEAR for name in units}


def _completed(instance: Instance, demands: dict[str, float], safety_stocks: dict[str, float]) -> Instance:
    if not (demands or safety_stocks):
        return instance
    items = (
        replace(
            item, demand=demands.get(item.id, item.demand), safety_stock=safety_stocks.get(item.id, item.safety_stock)
        )
        for item in instance.items
    )
    return replace(instance, items=tuple(items))


def _as_if_followed(instance: Instance, today: Adapted, began: date, window: Window) -> Schedule:
    """With no word on the stock, to begin from none each week would order everything again."""
    since = Window(began, window.days + (window.start - began).days)
    whole = schedule_of(instance, today.plan, today.lines, since, for_a_buyer=True, most_lines=10**12)
    late = schedule_of(instance, today.plan, today.lines, window._replace(days=1), for_a_buyer=True).late
    followed = f"The data gives no stock on hand, so the plan's orders since {began} are taken to have been placed."
    return replace(
        whole,
        start=window.start,
        orders=tuple(order for order in whole.orders if order.date >= window.start),
        notices=tuple(
            Note("plan-taken-as-followed", followed) if each.code == "no-stock" else each for each in whole.notices
        ),
        late=tuple(order._replace(needed_by=None) for order in late),
    )


def _merged(instance: Instance, orders: Iterable[Order]) -> Iterator[Order]:
    """The orders come by date and supplier. Goods in conflict stay apart, so no merged order costs more."""
    for _, together in groupby(orders, key=lambda order: (order.date, order.supplier)):
        kept: list[Order] = []
        for order in together:
            for k, other in enumerate(kept):
                if not (_objects(instance, order, other) or _objects(instance, other, order)):
                    kept[k] = _joined(instance, other, order)
                    break
            else:
                kept.append(order)
        yield from kept


def _objects(instance: Instance, order: Order, other: Order) -> bool:
    items = {line.item for line in other.lines}
    return any(each.other in items for line in order.lines for each in instance.conflicts_by_item.get(line.item, ()))


def _joined(instance: Instance, first: Order, second: Order) -> Order:
    order = Order(first.date, first.supplier, first.group, first.lines + second.lines)
    load = math.fsum(line.quantity * (instance.item_by_id[line.item].unit_load or 0.0) for line in order.lines)
    order.bill = bill(instance.supplier_by_id[order.supplier], order.value, load)
    order.reason = " ".join(dict.fromkeys(filter(None, (first.reason, second.reason)))) or None
    return order
