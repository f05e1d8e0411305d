"""Solve again across the values of a parameter, and mark where the plan changes."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from hybridjrp.domain.calendar import Calendar
from hybridjrp.domain.instance import Instance
from hybridjrp.domain.names import Names
from hybridjrp.domain.result import PROOF_GAP
from hybridjrp.domain.stock import NO_RISK, risk_of
from hybridjrp.domain.what_if import what_if
from hybridjrp.editing.sourcing import Sourcing
from hybridjrp.errors import InputError
from hybridjrp.messages import Fault
from hybridjrp.solving.settings import Settings
from hybridjrp.studies import columns
from hybridjrp.studies.plots import draw_sweep
from hybridjrp.studies.runner import StudyRunner
from hybridjrp.studies.runs import Case, NoPlan, Outcome, Run
from hybridjrp.studies.tables import Column, ResultTable, Row, Study

Values = Sequence[float]
Found = dict[float, Outcome | NoPlan]  # by rising value

_FIGURES = ("cost", "lower_bound", "price_floor", "controllable_gap", "groups", "suppliers", "status", "changes")
FACTORS = (0.25, 0.5, 1.0, 2.0, 4.0)
PRICE_FACTORS = (0.85, 0.9, 0.95, 1.0, 1.05, 1.1, 1.15)
TARGETS = {"service-level": (0.8, 0.9, 0.95, 0.98, 0.99), "fill-rate": (0.9, 0.95, 0.98, 0.99, 0.995)}
_STEPS = 5  # between numbers of suppliers, where none are given
_BY_FACTORS = ("order-cost", "holding-cost", "demand", "prices")
_BY_VALUES = ("order-cost", "suppliers", *TARGETS)


class Parameter(NamedTuple):
    """What a sweep varies: its values, and the instance at each."""

    label: str
    values: Values
    at: Callable[[float], Instance]
    show: Callable[[float], str] = "{:,.12g}".format
    extra: Column | None = None  # the figure that answers this sweep's own question
    supplier: str = ""  # the one whose prices vary


def sweep(
    case: Case, vary: str, factors: Values, values: Values, of: str | None, settings: Settings, runner: StudyRunner
) -> Study:
    """`factors` multiply the instance's own figures, and `values` replace them. `of` is a supplier."""
    varied = _parameter(case.instance, vary, factors, values, of)
    runs = {
        value: Run(Case(f"{case.name} at {varied.label} {value:g}", varied.at(value)), settings)
        for value in sorted(set(varied.values))
    }
    finished = runner.complete(list(runs.values()))
    found: Found = {value: finished[run] for value, run in runs.items() if run in finished}
    if vary == "suppliers":
        found = _shared_between_limits(found, bool(case.instance.cycles) or not case.instance.has_order_terms)

    about = {"instance": case.name, "policy": case.instance.policy, "parameter": varied.label}
    rows = [about | row for row in _rows(found, varied)]
    notes = [f"At {varied.show(value)}: {each.faults[0]}" for value, each in found.items() if isinstance(each, NoPlan)]
    if any(row["status"] == "feasible" for row in rows):
        notes.append("Gaps are shares of the cost above the price floor. Where one remains, a change may be chance.")
    title = f"{case.name}, {case.instance.policy} policy"
    across = Column("value", varied.label[0].upper() + varied.label[1:], varied.show)
    shown = across, columns.SWEEP[0], *filter(None, [varied.extra]), *columns.SWEEP[1:]
    draw = partial(draw_sweep, title=title, across=across, rows=rows, below=varied.extra)
    return Study("sweep", [ResultTable(title, shown, rows, notes)], draw, complete=len(rows) == len(runs))


def _shared_between_limits(found: Found, one_calendar: bool) -> Found:
    """A plan holds under every limit that it keeps. A proof holds under tighter ones, and on its calendar a bound."""
    shared = dict(found)
    for limit, own in found.items():
        looser = [each for other, each in found.items() if other >= limit]
        plans = [each for each in (own, *found.values()) if isinstance(each, Outcome) and each.suppliers <= limit]
        if best := min(plans, key=lambda each: each.cost, default=None):
            bounding = looser if one_calendar else [own]
            bounds = [each.lower_bound for each in bounding if isinstance(each, Outcome)]
            bound = max((min(each, best.cost) for each in bounds if each is not None), default=None)
            best = replace(best, lower_bound=bound, status="feasible")
            if best.gap is not None and best.gap <= PROOF_GAP:
                best = replace(best, status="optimal")
            shared[limit] = best
        else:
            shared[limit] = next((each for each in looser if isinstance(each, NoPlan) and each.proven), own)
    return shared


def _rows(found: Found, varied: Parameter) -> Iterator[Row]:
    least, previous = min((each.cost for each in found.values() if isinstance(each, Outcome)), default=0.0), None
    keys = [*_FIGURES, varied.extra.key] if varied.extra else _FIGURES
    for value, outcome in found.items():
        if isinstance(outcome, NoPlan):
            figures: Row = {"status": outcome.status, "changes": ""}
        else:
            # The parts of a shape go from coarse to fine: new suppliers always bring a new grouping too.
            changes = (part for part, shape in outcome.shape.items() if previous and shape != previous.shape[part])
            figures = vars(outcome) | {"controllable_gap": outcome.gap, "changes": next(changes, "")}
            figures["extra_cost"] = outcome.cost - least
            if outcome.spend is not None:
                figures["spend"] = outcome.spend.get(varied.supplier, 0.0)
            previous = outcome
        yield {"value": value} | {key: figures.get(key) for key in keys}


def _parameter(instance: Instance, name: str, factors: Values, values: Values, of: str | None) -> Parameter:
    _check(name, factors, values, of)
    label = name.replace("-", " ")
    if of is not None:
        names = Names(instance.suppliers, "supplier")
        supplier = names.find(of)
        return Parameter(
            f"price factor at {names.label(supplier)}",
            factors or PRICE_FACTORS,
            lambda factor: what_if(instance, price_change={supplier: factor - 1}),
            extra=columns.SPEND,
            supplier=supplier,
        )
    if name == "suppliers":
        limits = [int(value) for value in values] or _limits(instance)
        return Parameter(
            "most suppliers", limits, lambda n: what_if(instance, max_suppliers=int(n)), extra=columns.EXTRA
        )
    if name in TARGETS:

        def at(target: float) -> Instance:
            target_by_keyword: dict[str, Any] = {name.replace("-", "_"): target}
            return what_if(instance, **target_by_keyword)

        _check_uncertain(at(0.9), at(0.99), label)
        return Parameter(label, values or TARGETS[name], at, lambda share: f"{100 * share:.10g}%", columns.SAFETY_COST)
    if values:
        return Parameter(label, values, partial(with_order_cost, instance))
    return Parameter(f"{label} factor", factors or FACTORS, partial(scaled, instance, name))


def _check(name: str, factors: Values, values: Values, of: str | None) -> None:
    example = "50,40,30" if name == "suppliers" else "90%,95%,99%"
    rules = {
        "--values and --factors exclude each other. Give only one.": not (values and factors),
        f"--values is not for {name}. Each item has its own: scale it with --factors, such as 0.9,1,1.1.": (
            not values or name in _BY_VALUES
        ),
        f"--factors is not for {name}. Give --values, such as {example}.": not factors or name in _BY_FACTORS,
        "--values and --factors must be numbers of 0 or more.": all(0 <= x < math.inf for x in (*values, *factors)),
        "--vary prices and --of SUPPLIER go together. Give both.": (name == "prices") == (of is not None),
        "--factors for prices must be above 0.": name != "prices" or all(factors),
        "--values for suppliers must be whole numbers of 1 or more.": (
            name != "suppliers" or all(x >= 1 and x % 1 == 0 for x in values)
        ),
        f"--values for {name} must be above 0 and below 100%, such as {example}.": (
            name not in TARGETS or all(0 < x < 1 for x in values)
        ),
    }
    if faults := [Fault("bad-sweep", text) for text, holds in rules.items() if not holds]:
        raise InputError(*faults)


def _check_uncertain(low: Instance, high: Instance, label: str) -> None:
    risks = ((risk_of(low, offer), risk_of(high, offer)) for offer in low.offers)
    if all(one is NO_RISK or one == other for one, other in risks):
        text = f"the {label} changes nothing here: no item without a target of its own is uncertain. "
        text += "Give a demand_sd, a forecast_error or a lead_time_sd, or a history with --sales."
        raise InputError(Fault("nothing-uncertain", text))


def _limits(instance: Instance) -> list[int]:
    """Where a limit bites: from the suppliers that have the lowest prices to just below a set that none can leave."""
    sourcing = Sourcing(instance, Calendar())
    cheapest = max(1, len(set().union(*sourcing.cheapest().values())))
    sourcing.cheapest(most=1)
    fewest = min(cheapest, len(sourcing.allowed))
    between = range(cheapest, fewest, -max(1, math.ceil((cheapest - fewest) / _STEPS)))
    return [len(instance.suppliers), *between, fewest, max(1, fewest - 1)]


def with_order_cost(instance: Instance, cost: float) -> Instance:
    return replace(instance, suppliers=tuple(replace(each, order_cost=cost) for each in instance.suppliers))


def scaled(instance: Instance, name: str, factor: float) -> Instance:
    """The instance with every order cost, every holding cost, or every demand and its spread multiplied by `factor`."""

    def times(value: float | None) -> float | None:
        return value and value * factor

    if name == "order-cost":
        suppliers = (replace(each, order_cost=each.order_cost * factor) for each in instance.suppliers)
        return replace(instance, suppliers=tuple(suppliers))
    if name == "demand":
        items = (replace(item, demand=item.demand * factor, demand_sd=times(item.demand_sd)) for item in instance.items)
        return replace(instance, items=tuple(items))
    assert name == "holding-cost", name
    return replace(
        instance,
        items=tuple(replace(item, holding_cost=times(item.holding_cost)) for item in instance.items),
        offers=tuple(replace(offer, holding_cost=times(offer.holding_cost)) for offer in instance.offers),
        holding_rate=times(instance.holding_rate),
    )
