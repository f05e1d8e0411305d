"""What lifting a term saves by letting items move."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

from hybridjrp.domain.cost import TOLERANCE, PricedLine
from hybridjrp.domain.instance import Instance
from hybridjrp.domain.text import counted
from hybridjrp.editing.placing import best_placement
from hybridjrp.editing.pricing import price
from hybridjrp.reporting.content import Report
from hybridjrp.reporting.negotiation import excerpts
from hybridjrp.reporting.negotiation.lever import CAPACITY, FEE, FREIGHT, LEAST, MINIMUM, TRUCKS, Lever
from hybridjrp.reporting.reasons import Reason, editable, price_reasons

_TOO_SMALL = ("below-min-order-value", "holds-up-order")


def freed_items(report: Report) -> Iterator[Lever]:
    """Items that one term keeps from their lowest prices. Each move is checked alone, so a sum is an estimate."""
    found = defaultdict(list)
    for reason in report.derived(price_reasons):
        for supplier, term, gain in _gains(report, reason):
            if gain > TOLERANCE * reason.premium:
                found[supplier, term].append((gain, reason.item))
    for (supplier, term), gains in found.items():
        saving, alone = math.fsum(gain for gain, _ in gains), len(gains) == 1
        if term == FEE:
            saving = min(saving, report.instance.supplier_by_id[supplier].annual_fee or 0.0)
        moving = report.item_labels[max(gains)[1]]
        if not alone:
            moving += f" and {counted(len(gains) - 1, 'other item')}"
        yield Lever(supplier, term, saving, alone, f"With {moving} moved to a lower price.")


def _gains(report: Report, reason: Reason) -> Iterator[tuple[str, str, float]]:
    instance, placement = report.instance, reason.placement
    allowed = placement and placement.allowed
    anyway = min(0.0, allowed.cost) if allowed else 0.0
    if placement and len(obstacles := placement.unhindered.obstacles) == 1 and obstacles[0].code in _TOO_SMALL:
        yield obstacles[0].supplier, MINIMUM, anyway - placement.unhindered.cost
    if allowed and len(allowed.new) == 1 and (name := allowed.new[0][1].line.supplier) not in report.orders_by_supplier:
        paid = price(report.derived(editable), (), allowed.new).change
        charges = {FEE: paid.fees, FREIGHT: paid.freight, TRUCKS: paid.trucks}
        yield from ((name, term, anyway - allowed.cost + charge) for term, charge in charges.items())
    if (not placement or placement.held_up) and len(purchase := instance.cheapest_purchase(reason.item)) == 1:
        (offer, units), breaks = purchase[0], instance.offers_by_item[reason.item][purchase[0][0].supplier]
        if len(breaks) == 1 and (free := excerpts.without_least_quantity(breaks, offer)) is not breaks:
            freed = best_placement(report.derived(editable), [(free[0], units)], excerpts.excerpt(instance, free))
            if freed and freed.allowed:
                yield offer.supplier, LEAST, anyway - freed.allowed.cost


def capacities(report: Report) -> Iterator[Lever]:
    """By the difference in price alone."""
    found, instance = defaultdict(list), report.instance
    for item, by_supplier in report.derived(editable).lines.items():
        lines = sorted(by_supplier.values(), key=lambda each: -each.offer.price)
        for each in lines[1:]:
            full = each.line.annual_quantity >= instance.supply_limit(item, each.line.supplier) * (1 - TOLERANCE)
            if full and (gain := _displaced(instance, each, lines)) > 0:
                found[each.line.supplier].append(gain)
    for supplier, gains in found.items():
        how = f"With more of {counted(len(gains), 'item')} bought here, in place of dearer supply."
        yield Lever(supplier, CAPACITY, math.fsum(gains), False, how)


def _displaced(instance: Instance, cheap: PricedLine, dearest_first: Sequence[PricedLine]) -> float:
    item = instance.item_by_id[cheap.line.item]
    room, gain = (item.max_share or 1) * item.demand - cheap.line.annual_quantity, 0.0
    if room <= TOLERANCE * item.demand:
        return 0.0
    for each in dearest_first:
        units = min(room, each.line.annual_quantity)
        room, gain = room - units, gain + units * max(0.0, each.offer.price - cheap.offer.price)
    return gain
