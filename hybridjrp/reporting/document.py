"""Results as JSON."""

import json
from dataclasses import asdict
from typing import Any

from hybridjrp.domain.cost import order_up_to
from hybridjrp.domain.plan import Group, Line
from hybridjrp.domain.result import SolverResult
from hybridjrp.messages import worded
from hybridjrp.operating.orders import Order, OrderLine, Schedule
from hybridjrp.reporting.content import Report, has_supplier_terms


def json_text(report: Report) -> str:
    document = _result(report.result) if report.result else _evaluation(report)
    document["penalties"] = [penalty._asdict() for penalty in report.evaluation.penalties]
    if report.evaluation.feasible:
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


def _result(result: SolverResult) -> dict[str, Any]:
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
        "notices": list(map(worded, result.notices)),
        "history": [moment._asdict() for moment in result.history],
    }


def _evaluation(report: Report) -> dict[str, Any]:
    return {
        "format": "hybridjrp-evaluation/1",
        "feasible": report.evaluation.feasible,
        "violations": list(map(worded, report.evaluation.violations)),
        "cost": report.evaluation.cost,
        "price_floor": report.instance.price_floor,
        "costs": asdict(report.evaluation.costs),
        "cycles": report.cycles,
        "notices": list(map(worded, report.notices)),
    }


def findings(report: Report) -> dict[str, Any]:
    """Each key is there only if the data has what it is about."""
    found: dict[str, Any] = {}
    if has_supplier_terms(report.instance):
        found["standing_orders"] = [
            {"group": each.group, "supplier": each.supplier, "value": each.value, "load": each.load}
            | {"freight": each.bill.freight, "trucks": each.bill.trucks}
            for each in report.evaluation.orders
        ]
    if report.negotiates:
        from hybridjrp.reporting.negotiation.levers import levers
        from hybridjrp.reporting.negotiation.winning import winning_prices

        keys = ("supplier", "item", "units", "paid", "quoted", "winning", "exact", "note")
        found["negotiation"] = {
            "terms": [each._asdict() for each in report.derived(levers)],
            "prices": [{key: getattr(each, key) for key in keys} for each in report.derived(winning_prices)],
        }
    if report.result and report.result.baseline and report.result.baseline.kind != "rule_of_thumb":
        from hybridjrp.reporting.changes import differences

        found["changes"] = [
            {"kind": each.kind, "item": each.item, "supplier": each.supplier, "shifts": each.shifts}
            | {"before": each.before, "after": each.after}
            for each in report.derived(differences)
        ]
    return found


def _plan(report: Report) -> dict[str, Any]:
    plan, priced = report.plan, {(x.group, x.line.item, x.line.supplier): x for x in report.evaluation.lines}

    def line_entry(number: int, group: Group, line: Line) -> dict[str, Any]:
        entry: dict[str, Any] = {"item": line.item, "supplier": line.supplier, "annual_quantity": line.annual_quantity}
        entry |= {"order_quantity": group.order_quantity(line), "every": line.every}
        if own := priced.get((number, line.item, line.supplier)):
            entry |= {"safety_stock": own.safety_stock, "order_up_to": order_up_to(group, own)}
        if plan.dates and plan.dates.first_orders:
            entry["first_order"] = plan.dates.first_orders.get((line.item, line.supplier))
        return entry

    document: dict[str, Any] = {"policy": plan.policy}
    if plan.dates:
        document["plan_start"] = plan.dates.start
    document["groups"] = [
        {"cycle": group.cycle, "lines": [line_entry(number, group, line) for line in group.lines]}
        for number, group in enumerate(plan.groups)
    ]
    return document


def _schedule(schedule: Schedule) -> dict[str, Any]:
    return {
        "start": schedule.start,
        "end": schedule.end,
        "shortages": [each._asdict() | {"cover": each.cover and each.cover._asdict()} for each in schedule.shortages],
        "late": [order._asdict() for order in schedule.late],
        "unoffered": schedule.unoffered,
        "drift": schedule.drift and schedule.drift._asdict(),
        "notices": list(map(worded, schedule.notices)),
        "orders": [_order(order) for order in schedule.orders],
    }


def _order(order: Order) -> dict[str, Any]:
    added = {"value": order.value, "total": order.total, "bill": order.bill._asdict(), "reason": order.reason}
    return order._asdict() | added | {"lines": [_order_line(line) for line in order.lines]}


def _order_line(line: OrderLine) -> dict[str, Any]:
    return line._asdict() | {"value": line.value, "top_up": line.top_up, "reason": line.reason}
