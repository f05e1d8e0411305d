"""Results as JSON."""

import json
from dataclasses import asdict
from typing import Any

from hybridjrp.domain.cost import PricedLine, order_up_to
from hybridjrp.domain.plan import Group
from hybridjrp.domain.result import Result
from hybridjrp.operating.orders import Order, OrderLine, Schedule
from hybridjrp.reporting.content import Report
from hybridjrp.reporting.findings import findings


def json_text(report: Report) -> str:
    document = _result(report.result) if report.result else _evaluation(report)
    penalties = report.evaluation.penalties if report.instance.conflicts else ()
    document["penalties"] = [penalty._asdict() for penalty in penalties]
    document |= findings(report)
    document["plan"] = _plan(report)
    if report.window and report.evaluation.feasible:
        document["schedule"] = _schedule(report.schedule)
    return _text(document)


def schedule_text(schedule: Schedule) -> str:
    return _text(_schedule(schedule))


def _text(document: dict[str, Any]) -> str:
    """A key on each line: readable at the top, and several times quicker to write than indented JSON."""
    lines = (f'  "{key}": {json.dumps(value, default=str)}' for key, value in document.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def _result(result: Result) -> dict[str, Any]:
    return {
        "format": "hybridjrp-result/1",
        "status": result.status,
        "cost": result.cost,
        "lower_bound": result.lower_bound,
        "price_floor": result.price_floor,
        "gap": result.gap,
        "controllable_gap": result.controllable_gap,
        "costs": asdict(result.costs),
        "cycles": result.cycles,
        "algorithm": result.algorithm,
        "seed": result.seed,
        "seconds": result.seconds,
        "stopped": result.stopped,
        "version": result.version,
        "baseline": result.baseline and result.baseline._asdict(),
        "nested_cost": result.nested_cost,
        "notices": result.notices,
        "history": [moment._asdict() for moment in result.history],
    }


def _evaluation(report: Report) -> dict[str, Any]:
    return {
        "format": "hybridjrp-evaluation/1",
        "feasible": report.evaluation.feasible,
        "violations": report.evaluation.violations,
        "cost": report.evaluation.cost,
        "price_floor": report.instance.price_floor,
        "costs": asdict(report.evaluation.costs),
        "cycles": report.cycles,
    }


def _plan(report: Report) -> dict[str, Any]:
    plan, priced = report.plan, {(x.group, x.line.item, x.line.supplier): x for x in report.evaluation.lines}
    first_orders = plan.dates and plan.dates.first_orders
    groups = [
        {
            "cycle": group.cycle,
            "lines": [
                {
                    "item": line.item,
                    "supplier": line.supplier,
                    "annual_quantity": line.annual_quantity,
                    "order_quantity": group.order_quantity(line),
                    "every": line.every,
                }
                | _levels(group, priced.get((number, line.item, line.supplier)))
                | ({"first_order": first_orders.get((line.item, line.supplier))} if first_orders else {})
                for line in group.lines
            ],
        }
        for number, group in enumerate(plan.groups)
    ]
    return {"policy": plan.policy, **({"plan_start": plan.dates.start} if plan.dates else {}), "groups": groups}


def _levels(group: Group, priced: PricedLine | None) -> dict[str, float]:
    return {"safety_stock": priced.safety_stock, "order_up_to": order_up_to(group, priced)} if priced else {}


def _schedule(schedule: Schedule) -> dict[str, Any]:
    return {
        "start": schedule.start,
        "end": schedule.end,
        "shortages": [each._asdict() | {"cover": each.cover and each.cover._asdict()} for each in schedule.shortages],
        "late": [order._asdict() for order in schedule.late],
        "unoffered": schedule.unoffered,
        "drift": schedule.drift and schedule.drift._asdict(),
        "notices": schedule.notices,
        "orders": [_order(order) for order in schedule.orders],
    }


def _order(order: Order) -> dict[str, Any]:
    added = {"value": order.value, "total": order.total, "bill": order.bill._asdict(), "reason": order.reason}
    return order._asdict() | added | {"lines": [_order_line(line) for line in order.lines]}


def _order_line(line: OrderLine) -> dict[str, Any]:
    return line._asdict() | {"value": line.value, "top_up": line.top_up, "reason": line.reason}
