"""Warns of terms that have no effect, because what they depend on is missing."""

from collections.abc import Iterator

from hybridjrp.domain.durations import years
from hybridjrp.domain.faults import some
from hybridjrp.domain.instance import Instance
from hybridjrp.messages import Caution, Choice, option
from hybridjrp.reading.notation import TARGETS
from hybridjrp.reading.options import Options

_LOWEST_LIKELY_TARGET = 0.5


def warn_of_idle_terms(instance: Instance, options: Options, spread_is_stated: bool) -> None:
    for caution in (*_of_suppliers(instance), *_of_items(instance, options, spread_is_stated)):
        options.notice(caution)


def _of_suppliers(instance: Instance) -> Iterator[Caution]:
    suppliers = instance.suppliers
    if names := [each.id for each in suppliers if each.free_freight_from and each.freight is None]:
        text = f"free_freight_from has no effect at {some(names)}: no freight is given for smaller orders."
        yield Caution("idle-term", text)
    if names := [each.id for each in suppliers if each.freight and each.free_freight_from == 0]:
        text = f"free_freight_from is 0 at {some(names)}, so no order pays freight. Leave it blank if all do."
        yield Caution("idle-term", text)
    if names := [each.id for each in suppliers if each.truck_capacity and each.truck_cost is None]:
        yield Caution("idle-term", f"truck_capacity has no effect at {some(names)}: no truck_cost is given.")
    if trucking := {each.id for each in suppliers if each.truck_cost}:
        carried = {offer.item for offer in instance.offers if offer.supplier in trucking}
        if names := [x.id for x in instance.items if x.id in carried and x.demand and x.unit_load is None]:
            text = f"there is no unit_load, such as a Unit Weight, for {some(names)}, so no truck is charged for them."
            yield Caution("no-unit-load", text)


def _of_items(instance: Instance, options: Options, spread_is_stated: bool) -> Iterator[Caution]:
    items = [item for item in instance.items if item.demand]
    aiming = [item for item in items if (target := instance.target(item)) and target.kind != "safety_stock"]
    own = [x.id for x in items if (x.safety_stock, x.service_level, x.fill_rate) != (None, None, None)]
    for name in TARGETS:
        if own and getattr(options, name) is not None:
            text = f"this does not apply to {some(own)}: their own target or safety_stock, even 0, holds."
            yield Caution("own-target", text, at=option(name))
    if names := [x.id for x in aiming if (target := instance.target(x)) and target.value < _LOWEST_LIKELY_TARGET]:
        text = f"the target of {some(names)} is below 50%, so they get little or no safety stock. For 95%, write 95%."
        yield Caution("low-target", text)
    if steady := [item.id for item in aiming if item.demand_sd is None and not instance.forecast_error_of(item)]:
        late = {offer.item for offer in instance.offers if offer.lead_time_sd and years(offer.lead_time_sd)}
        if names := [item for item in steady if item not in late]:
            text = f"nothing says how much the demand of {some(names)} varies, so they get no safety stock."
            column = Choice("give a demand_sd, such as a column Weekly SD")
            yield Caution("no-spread", text, column, Choice("add a history of sales", sales=...))
    if spread_is_stated and not aiming and any(item.demand_sd and item.safety_stock is None for item in items):
        targets = Choice("set a service level", service_level=...), Choice("set a fill rate", fill_rate=...)
        yield Caution("no-target", "demand_sd brings no safety stock without a target.", *targets)
