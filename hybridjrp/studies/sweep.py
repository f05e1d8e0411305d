"""Solve again across values of the order cost, the holding cost or the demand."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from hybridjrp.domain.instance import Instance
from hybridjrp.domain.result import share_above
from hybridjrp.errors import InputError
from hybridjrp.solving.settings import Settings
from hybridjrp.studies import columns
from hybridjrp.studies.plots import draw_sweep
from hybridjrp.studies.runner import Runner
from hybridjrp.studies.runs import Case, NoPlan, Outcome, Run
from hybridjrp.studies.tables import Column, Row, Study, Table

FACTORS = (0.25, 0.5, 1.0, 2.0, 4.0)


def with_order_cost(instance: Instance, cost: float) -> Instance:
    return replace(instance, suppliers=tuple(replace(each, order_cost=cost) for each in instance.suppliers))


def scaled(instance: Instance, parameter: str, factor: float) -> Instance:
    """The instance with every order cost, every holding cost or every demand multiplied by `factor`."""

    def times(value: float | None) -> float | None:
        return value and value * factor

    if parameter == "order-cost":
        suppliers = (replace(each, order_cost=each.order_cost * factor) for each in instance.suppliers)
        return replace(instance, suppliers=tuple(suppliers))
    if parameter == "demand":
        return replace(instance, items=tuple(replace(item, demand=item.demand * factor) for item in instance.items))
    if parameter != "holding-cost":
        raise InputError(f"the parameter must be order-cost, holding-cost or demand, not {parameter!r}")
    return replace(
        instance,
        items=tuple(replace(item, holding_cost=times(item.holding_cost)) for item in instance.items),
        offers=tuple(replace(offer, holding_cost=times(offer.holding_cost)) for offer in instance.offers),
        holding_rate=times(instance.holding_rate),
    )


def sweep(
    case: Case,
    parameter: str,
    settings: Settings,
    runner: Runner,
    *,
    factors: Sequence[float] = (),
    values: Sequence[float] = (),
) -> Study:
    """`factors` multiply the instance's own figures. `values` instead give all suppliers one order cost."""
    rules = {
        "--values and --factors exclude each other. Give only one.": not (values and factors),
        f"--values is for order-cost. Each item has its own {parameter}: scale it with --factors, such as 0.5,1,2.": (
            not values or parameter == "order-cost"
        ),
        "--values and --factors must be numbers of 0 or more.": all(0 <= x < math.inf for x in (*values, *factors)),
    }
    if faults := [fault for fault, holds in rules.items() if not holds]:
        raise InputError(*faults)
    label = parameter.replace("-", " ") + ("" if values else " factor")
    runs = {}
    for value in sorted(set(values or factors or FACTORS)):
        varied = with_order_cost(case.instance, value) if values else scaled(case.instance, parameter, value)
        runs[value] = Run(Case(f"{case.name} at {label} {value:g}", varied), settings)
    finished = runner.complete(list(runs.values()))

    about = {"instance": case.name, "policy": case.instance.policy, "parameter": label}
    rows, notes, previous = [], [], None
    for value, run in runs.items():
        if isinstance(outcome := finished.get(run), NoPlan):
            rows.append(about | {"value": value} | _NO_PLAN)
            notes.append(f"At {value:g}: {outcome.faults[0]}")
        elif outcome:
            rows.append(about | {"value": value} | _row(outcome, previous or outcome))
            previous = outcome
    if any(row["status"] == "feasible" for row in rows):
        notes.append("Gaps are shares of the cost above the price floor. Where one remains, a change may be chance.")
    title = f"{case.name}, {case.instance.policy} policy"
    table = Table(title, (Column("value", label.capitalize(), "{:,.12g}".format), *columns.SWEEP), rows, notes)
    draw = partial(draw_sweep, title=title, label=label.capitalize(), rows=rows)
    return Study("sweep", [table], draw, complete=len(rows) == len(runs))


_NO_PLAN: Row = dict.fromkeys(("cost", "lower_bound", "price_floor", "controllable_gap", "groups", "suppliers"))
_NO_PLAN |= {"status": "infeasible", "changes": ""}


def _row(outcome: Outcome, previous: Outcome) -> Row:
    bound = outcome.lower_bound
    # The parts of a shape go from coarse to fine: new suppliers always bring a new grouping too.
    changes = [part for part, shape in outcome.shape.items() if shape != previous.shape[part]]
    return {
        "cost": outcome.cost,
        "lower_bound": bound,
        "price_floor": outcome.price_floor,
        "controllable_gap": None if bound is None else share_above(outcome.cost, bound, outcome.price_floor),
        "groups": outcome.groups,
        "suppliers": outcome.suppliers,
        "status": outcome.status,
        "changes": changes[0] if changes else "",
    }
