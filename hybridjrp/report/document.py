"""Results as JSON."""

from dataclasses import asdict
from typing import Any

from hybridjrp.plan import Plan
from hybridjrp.result import Result


def result_document(result: Result) -> dict[str, Any]:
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
        "plan": plan_document(result.plan),
    }


def plan_document(plan: Plan) -> dict[str, Any]:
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
                for line in group.lines
            ],
        }
        for group in plan.groups
    ]
    return {"policy": plan.policy, "groups": groups}
