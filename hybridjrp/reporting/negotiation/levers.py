"""What lifting each of a supplier's terms would save.

A figure is exact if it belongs to one changed plan that has been checked and priced. Planning again may save more.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any, NamedTuple

from hybridjrp.domain.cost import TOLERANCE, PricedLine
from hybridjrp.domain.excerpts import excerpt
from hybridjrp.domain.instance import Instance
from hybridjrp.domain.plan import Plan
from hybridjrp.domain.records import Offer
from hybridjrp.domain.text import counted, days, money
from hybridjrp.editing.editable import NEW_GROUP, EditablePlan, Move, price
from hybridjrp.editing.placing import best_placement
from hybridjrp.editing.timing import Requirement, timings
from hybridjrp.reporting.content import Report, StandingOrder
from hybridjrp.reporting.reasons import Reason, editable, price_reasons

MINIMUM, FREIGHT, TRUCKS, FEE = "Minimum order value", "Freight", "Trucks", "Annual fee"
LEAST, PACKS, CAPACITY = "Least quantities", "Whole packs", "Capacity"
CONCESSIONS = {
    MINIMUM: "no minimum order value",
    FREIGHT: "free freight",
    TRUCKS: "no charge for trucks",
    FEE: "no annual fee",
    LEAST: "the same prices with no least quantities",
    PACKS: "loose units instead of packs",
    CAPACITY: "more capacity",
}

_LEAST_SAVING = 1e-5  # of what the plan costs beyond its goods: less is not worth a word

_ON_ORDERS = {MINIMUM: "min_order_value", FREIGHT: "freight", TRUCKS: "truck_cost"}
_UNCHANGED = {
    FREIGHT: "The plan pays this in freight.",
    TRUCKS: "The plan pays this for trucks.",
    PACKS: "Nothing would be left over from packs, to hold or to spoil.",
}
_RETIMED_LINES = 4000  # lines priced on other timings, for each term: it keeps the report of a large plan quick

_TOO_SMALL = ("below-min-order-value", "holds-up-order")


class Lever(NamedTuple):
    supplier: str
    term: str
    saving: float  # a year
    exact: bool
    how: str


def levers(report: Report) -> list[Lever]:
    """By supplier, from the one with the dearest term, and each supplier's from the dearest."""
    best: dict[tuple[str, str], Lever] = {}
    noise = _LEAST_SAVING * (report.evaluation.cost - report.evaluation.costs.purchase) + 1e-12 * report.evaluation.cost
    found = [Lever(each.supplier, FEE, each.fees, True, "The plan pays this fee.") for each in report.suppliers]
    found += [*_same_orders(report), *_freed_items(report), *_capacities(report)]
    for lever in sorted(found, key=lambda each: -each.saving):  # two ways to use one concession do not add up
        if lever.saving > noise:
            best.setdefault((lever.supplier, lever.term), lever)
    rank = {supplier: place for place, supplier in enumerate(dict.fromkeys(supplier for supplier, _ in best))}
    return sorted(best.values(), key=lambda lever: rank[lever.supplier])


def _same_orders(report: Report) -> Iterator[Lever]:
    """On the orders that a supplier already has: the same items, on the timing that suits the new terms."""
    plan, found = report.derived(editable), defaultdict(list)
    budget: dict[str, int] = defaultdict(lambda: _RETIMED_LINES)
    today = EditablePlan(report.instance, Plan((), report.plan.policy), (), plan.calendars)
    # Small orders first: minimums and thresholds bind on those, and they take least of the budget.
    for order in sorted(report.standing_orders.values(), key=lambda order: len(order.lines)):
        # Under the direct policy a split item ties orders together.
        free = plan.nested or all(len(plan.lines[each.line.item]) == 1 for each in order.lines)
        now = price(today, (), [(order.cycle, each) for each in order.lines])
        for term, terms in _lifted(report.instance, order):
            lifted = EditablePlan(terms, Plan((), report.plan.policy), (), plan.calendars)
            moves = [_repriced(lifted, now)]
            if free and budget[term] > 0:
                moves += timings(lifted, [Requirement.as_priced(terms, *each) for each in moves[0].new], order.cycle)
                budget[term] -= len(order.lines) * (len(moves) - 1)
            found[order.supplier, term].append(_saving(today, term, now, moves))
    for (supplier, term), savings in found.items():
        yield Lever(supplier, term, math.fsum(saving for saving, _ in savings), True, max(savings)[1])


def _lifted(instance: Instance, order: StandingOrder) -> Iterator[tuple[str, Instance]]:
    supplier = instance.supplier_by_id[order.supplier]
    offers = [instance.offers_by_item[each.line.item][order.supplier] for each in order.lines]
    for term, field in _ON_ORDERS.items():
        if getattr(supplier, field):
            blank: dict[str, Any] = {field: None}
            yield term, excerpt(instance, chain(*offers), [replace(supplier, **blank)])
    any_size = [*map(_without_least_quantity, offers, (each.offer for each in order.lines))]
    for term, changed in ((LEAST, any_size), (PACKS, [*map(_without_packs, offers)])):
        if changed != offers:
            yield term, excerpt(instance, chain(*changed))


def _repriced(empty: EditablePlan, order: Move) -> Move:
    """The same lines on the same timing, under another plan's terms."""
    return price(empty, (), [(cycle, empty.priced(priced.line, NEW_GROUP, cycle)) for cycle, priced in order.new])


def _saving(today: EditablePlan, term: str, now: Move, lifted: list[Move]) -> tuple[float, str]:
    """The amount, and where it comes from. The first of the `lifted` orders has the present timing."""
    best = min(lifted, key=_cost)
    plain = saving = max(0.0, now.cost - _cost(lifted[0]))
    if best is not lifted[0]:  # what the new timing would save under today's terms too is not the term's doing
        saving = min(now.cost, _cost(_repriced(today, best))) - best.cost
    if saving <= plain * (1 + TOLERANCE):
        return plain, _UNCHANGED.get(term, "The same orders would cost less.")
    if plain > TOLERANCE * saving:
        return saving, f"{money(plain)} on the same orders, and the rest with {_retimed(now, best)}."
    return saving, f"With {_retimed(now, best)}."


def _cost(move: Move) -> float:
    return math.inf if move.obstacles else move.cost


def _retimed(before: Move, after: Move) -> str:
    if not math.isclose(before.new[0][0], after.new[0][0]):
        return f"orders every {days(after.new[0][0])} instead of every {days(before.new[0][0])}"
    changed = sum(old.line != new.line for (_, old), (_, new) in zip(before.new, after.new, strict=True))
    return f"{counted(changed, 'item')} ordered at a better interval"


def _without_least_quantity(breaks: Sequence[Offer], paid: Offer) -> Sequence[Offer]:
    """The price that is paid holds for an order of any size."""
    if (paid.min_quantity or 0.0) <= (paid.pack_size or 0.0):
        return breaks
    return [replace(offer, min_quantity=None) if offer is paid else offer for offer in breaks]


def _without_packs(breaks: Sequence[Offer]) -> Sequence[Offer]:
    if all((offer.pack_size or 1) == 1 for offer in breaks):
        return breaks
    return [replace(offer, pack_size=None) for offer in breaks]


def _freed_items(report: Report) -> Iterator[Lever]:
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
        if len(breaks) == 1 and (free := _without_least_quantity(breaks, offer)) is not breaks:
            freed = best_placement(report.derived(editable), [(free[0], units)], excerpt(instance, free))
            if freed and freed.allowed:
                yield offer.supplier, LEAST, anyway - freed.allowed.cost


def _capacities(report: Report) -> Iterator[Lever]:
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
