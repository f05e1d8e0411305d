"""Warns of terms that have no effect, because what they depend on is missing."""

from collections.abc import Iterator

from hybridjrp.domain.durations import years
from hybridjrp.domain.faults import some
from hybridjrp.domain.instance import Instance
from hybridjrp.reading.notation import TARGETS
from hybridjrp.reading.options import Options, flag

NO_TARGET = "demand_sd brings no safety stock without a target. Give --service-level or --fill-rate."
_LOWEST_LIKELY_TARGET = 0.5


def warn_of_idle_terms(instance: Instance, options: Options, spread_is_stated: bool) -> None:
    for text in (*_of_suppliers(instance), *_of_items(instance, options, spread_is_stated)):
        options.notice(f"Warning: {text}")


def _of_suppliers(instance: Instance) -> Iterator[str]:
    suppliers = instance.suppliers
    if names := [each.id for each in suppliers if each.free_freight_from and each.freight is None]:
        yield f"free_freight_from has no effect at {some(names)}: no freight is given for smaller orders."
    if names := [each.id for each in suppliers if each.freight and each.free_freight_from == 0]:
        yield f"free_freight_from is 0 at {some(names)}, so no order pays freight. Leave it blank if all do."
    if names := [each.id for each in suppliers if each.truck_capacity and each.truck_cost is None]:
        yield f"truck_capacity has no effect at {some(names)}: no truck_cost is given."
    if trucking := {each.id for each in suppliers if each.truck_cost}:
        carried = {offer.item for offer in instance.offers if offer.supplier in trucking}
        if names := [x.id for x in instance.items if x.id in carried and x.demand and x.unit_load is None]:
            yield f"there is no unit_load, such as a Unit Weight, for {some(names)}, so no truck is charged for them."


def _of_items(instance: Instance, options: Options, spread_is_stated: bool) -> Iterator[str]:
    items = [item for item in instance.items if item.demand]
    aiming = [item for item in items if (target := instance.target(item)) and target.kind != "safety_stock"]
    for name in TARGETS:
        if getattr(options, name) is not None:
            own = [x.id for x in items if (x.safety_stock, x.service_level, x.fill_rate) != (None, None, None)]
            if own:
                yield f"{flag(name)} does not apply to {some(own)}: their own target or safety_stock, even 0, holds."
    if names := [x.id for x in aiming if (target := instance.target(x)) and target.value < _LOWEST_LIKELY_TARGET]:
        yield f"the target of {some(names)} is below 50%, so they get little or no safety stock. For 95%, write 95%."
    if steady := [item.id for item in aiming if item.demand_sd is None and not instance.forecast_error_of(item)]:
        late = {offer.item for offer in instance.offers if offer.lead_time_sd and years(offer.lead_time_sd)}
        if names := [item for item in steady if item not in late]:
            fix = "Give a demand_sd, such as a column Weekly SD, or a history with --sales."
            yield f"nothing says how much the demand of {some(names)} varies, so they get no safety stock. {fix}"
    if spread_is_stated and not aiming and any(item.demand_sd and item.safety_stock is None for item in items):
        yield NO_TARGET
