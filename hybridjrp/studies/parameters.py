"""What a sweep can vary: for each parameter its values, and the instance at each."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from hybridjrp.domain.calendar import Calendar
from hybridjrp.domain.instance import Instance
from hybridjrp.domain.names import Names
from hybridjrp.domain.stock import NO_RISK, risk_of
from hybridjrp.domain.what_if import what_if
from hybridjrp.editing.sourcing import Sourcing
from hybridjrp.errors import InputError
from hybridjrp.messages import Fault
from hybridjrp.studies.columns import EXTRA, SAFETY_COST, SPEND
from hybridjrp.studies.tables import Column

FACTORS = (0.25, 0.5, 1.0, 2.0, 4.0)
PRICE_FACTORS = (0.85, 0.9, 0.95, 1.0, 1.05, 1.1, 1.15)
TARGETS = {"service-level": (0.8, 0.9, 0.95, 0.98, 0.99), "fill-rate": (0.9, 0.95, 0.98, 0.99, 0.995)}
_STEPS = 5  # between numbers of suppliers, where none are given
_BY_FACTORS = ("order-cost", "holding-cost", "demand", "prices")
_BY_VALUES = ("order-cost", "suppliers", *TARGETS)


class Parameter(NamedTuple):
    label: str
    values: Sequence[float]
    at: Callable[[float], Instance]
    show: Callable[[float], str] = "{:,.12g}".format
    extra: Column | None = None  # the figure that answers this sweep's own question
    supplier: str = ""  # the one whose prices vary


def parameter(
    instance: Instance, name: str, factors: Sequence[float] = (), values: Sequence[float] = (), of: str | None = None
) -> Parameter:
    """`factors` multiply the instance's own figures, and `values` replace them. `of` is a supplier."""
    _check(name, factors, values, of)
    label = name.replace("-", " ")
    if of is not None:
        names = Names(instance.suppliers, "supplier")
        supplier = names.find(of)
        return Parameter(
            f"price factor at {names.label(supplier)}",
            factors or PRICE_FACTORS,
            lambda factor: what_if(instance, price_change={supplier: factor - 1}),
            extra=SPEND,
            supplier=supplier,
        )
    if name == "suppliers":
        limits = [int(value) for value in values] or _limits(instance)
        return Parameter("most suppliers", limits, lambda n: what_if(instance, max_suppliers=int(n)), extra=EXTRA)
    if name in TARGETS:

        def at(target: float) -> Instance:
            target_by_keyword: dict[str, Any] = {name.replace("-", "_"): target}
            return what_if(instance, **target_by_keyword)

        _check_uncertain(at(0.9), at(0.99), label)
        return Parameter(label, values or TARGETS[name], at, lambda share: f"{100 * share:.10g}%", SAFETY_COST)
    if values:
        return Parameter(label, values, partial(with_order_cost, instance))
    return Parameter(f"{label} factor", factors or FACTORS, partial(scaled, instance, name))


def _check(name: str, factors: Sequence[float], values: Sequence[float], of: str | None) -> None:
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
