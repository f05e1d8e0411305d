"""Why an item is not bought at its lowest price, with the amounts."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from hybridjrp.domain.calendar import Calendar
from hybridjrp.domain.cost import TOLERANCE, PricedLine
from hybridjrp.domain.durations import years
from hybridjrp.domain.records import Offer
from hybridjrp.domain.result import PROOF_GAP, ROUNDING
from hybridjrp.domain.text import counted, days, money, price, quantity
from hybridjrp.editing.editable import EditablePlan, Move, Obstacle
from hybridjrp.editing.editable import price as price_move
from hybridjrp.editing.placing import Placement, Purchase, best_placement
from hybridjrp.reporting.content import Report
from hybridjrp.reporting.sentences import listed

# For each kind of cost but the goods: the cause that it stands for, and its name in a sentence.
_KINDS = {
    "holding": ("Holding cost", "holding"),
    "ordering": ("Order cost avoided", "order costs"),
    "lines": ("Line cost", "line costs"),
    "penalties": ("Conflict", "penalties"),
    "freight": ("Freight", "freight"),
    "trucks": ("Trucks", "trucks"),
    "fees": ("Annual fee", "annual fees"),
    "safety_stock": ("Safety stock", "safety stock"),
    "waste": ("Waste", "waste"),
}
_OBSTACLES = {
    "below-min-order-value": "Minimum order value",
    "holds-up-order": "Holds up an order",
    "too-many-suppliers": "Supplier limit",
    "forbidden-pair": "Conflict",
}
_LIMITS = {"max_cycle": "its longest cycle", "shelf_life": "its shelf life"}


class Reason(NamedTuple):
    item: str
    lowest_price: float
    paid_price: float  # on average
    premium: float  # a year, above all demand at the lowest price
    cause: str
    explanation: str
    avoided: float | None  # a year: what lower prices would add in other costs, where they are to be had
    placement: Placement | None  # the moves that this rests on


class _Finding(NamedTuple):
    cause: str
    sentence: str
    avoided: float | None = None


def editable(report: Report) -> EditablePlan:
    """For trying moves. Reports share it, so none is applied."""
    return EditablePlan(report.instance, report.plan, report.evaluation.lines, [Calendar.of(report.cycles)])


def price_reasons(report: Report) -> list[Reason]:
    """One for each item that pays more than its lowest price, the largest premium first."""
    plan, reasons = report.derived(editable), []
    for item, by_supplier in plan.lines.items():
        lines, purchase = [*by_supplier.values()], report.instance.cheapest_purchase(item)
        lowest = purchase[0][0].price
        if all(each.offer.price <= lowest for each in lines):
            continue
        premium = math.fsum((each.offer.price - lowest) * each.line.annual_quantity for each in lines)
        forced = math.fsum((offer.price - lowest) * units for offer, units in purchase)
        findings, placement = [], None
        if forced > 0:
            findings.append(_limit(report, purchase, forced))
        if premium - forced > 1e-5 * premium:
            placement = best_placement(plan, purchase)
            findings.append(_trade_off(report, lines, purchase, placement, premium - forced))
        if findings:
            causes, sentences, avoided = zip(*findings, strict=True)
            cause, paid = ", ".join(causes).capitalize(), lowest + premium / report.instance.item_by_id[item].demand
            reasons.append(Reason(item, lowest, paid, premium, cause, " ".join(sentences), avoided[-1], placement))
    return sorted(reasons, key=lambda reason: -reason.premium)


def _limit(report: Report, purchase: Purchase, forced: float) -> _Finding:
    offer, units = purchase[0]
    item = report.instance.item_by_id[offer.item]
    cause, can = "Capacity", "can"
    if item.max_share is not None and math.isclose(units, item.max_share * item.demand):
        cause, can = "Share limit", "may"
    return _Finding(
        cause,
        f"At {price(offer.price)}, {report.supplier_labels[offer.supplier]} {can} supply "
        f"only {quantity(units)} of the {quantity(item.demand)} needed a year; the rest costs at least "
        f"{money(forced)} more.",
    )


def _trade_off(
    report: Report, lines: Sequence[PricedLine], purchase: Purchase, placement: Placement | None, saving: float
) -> _Finding:
    bought = {each.offer: each.line.annual_quantity for each in lines}
    passed_over = [offer for offer, units in purchase if bought.get(offer, 0) < units * (1 - 1e-9)]
    where = " and ".join(_named(report, passed_over or [purchase[0][0]]))
    buying = "Buying more" if bought.keys() & passed_over else "Buying"
    opening = f"{buying} from {where} would save {money(saving)} a year on price"
    if not placement:
        return _Finding("Minimum", f"{opening}, but then {_too_long(report, purchase)}.")
    allowed, unhindered, held_up = placement
    if not allowed:
        obstacle = unhindered.obstacles[0]
        sentence = f"{opening}, but {obstacle_text(report, obstacle)}."
        if unhindered.cost > 0:
            sentence += f" It would add {money(unhindered.cost + saving)} in other costs, too."
        return _Finding(_OBSTACLES[obstacle.code], sentence)

    added = allowed.cost + saving
    if allowed.cost < -ROUNDING * report.evaluation.cost:
        if -allowed.cost <= _rounding(report, saving):
            return _Finding("Tie", f"{opening}, and add {money(max(added, 0))}: within rounding, that is a tie.", added)
        net = money(-allowed.cost)
        return _Finding("Room to improve", f"{opening}, and {net} after all other costs: this plan misses that.", added)
    kind = max(_KINDS, key=lambda each: getattr(allowed.change, each))
    cause, remark = _KINDS[kind][0], ""
    if unhindered.obstacles and unhindered.cost < 0:
        obstacle = unhindered.obstacles[0]
        cause, remark = _OBSTACLES[obstacle.code], f" A cheaper way is closed, as {obstacle_text(report, obstacle)}."
    elif held_up and kind == "holding":
        cause, remark = "Minimum", f" This is because {_minimum(report, held_up, dict(purchase)[held_up])}."
    elif kind == "waste":
        remark = _spoilage(report, allowed)
    elif kind == "freight":
        remark = _free_freight_lost(report, lines)
    return _Finding(cause, f"{opening}, but add {money(added)}{_amounts(allowed, added)}.{remark}", added)


def _rounding(report: Report, saving: float) -> float:
    """The largest gain that is none: less than a cent, or than a proof can tell."""
    proof = PROOF_GAP * (report.result.cost - report.result.price_floor) if report.result else 0.0
    return max(proof, min(0.005, 1e-4 * saving))


def _amounts(move: Move, added: float) -> str:
    """Such as ": 30.00 in holding and 5.00 in freight, less 2.00 in line costs"."""
    ranked = sorted(((getattr(move.change, kind), words) for kind, (_, words) in _KINDS.items()), reverse=True)
    least = max(1e-3 * added, min(0.005, 0.01 * added))
    more, less = ([(abs(x), words) for x, words in ranked if sign * x > least] for sign in (1, -1))
    if len(more) == 1 and not less:
        return f" in {more[0][1]}"
    if not more:
        return ""
    lists = (listed([f"{money(x)} in {words}" for x, words in part]) for part in (more, less) if part)
    return f": {', less '.join(lists)}"


def obstacle_text(report: Report, obstacle: Obstacle) -> str:
    name = report.supplier_labels[obstacle.supplier]
    if obstacle.code == "forbidden-pair":
        return f"it must not share an order with {report.item_labels[obstacle.item]}"
    if obstacle.code == "too-many-suppliers":
        return f"the plan may use only {counted(int(report.instance.max_suppliers or 0), 'supplier')}"
    least = money(report.instance.supplier_by_id[obstacle.supplier].min_order_value or 0.0)
    order = f"without it the order at {name}" if obstacle.code == "holds-up-order" else f"the order at {name}"
    return f"{order} would be worth {money(obstacle.value)}, below the minimum of {least}"


def _spoilage(report: Report, move: Move) -> str:
    cycle, worst = max(move.new, key=lambda each: each[1].waste)
    life = report.instance.item_by_id[worst.line.item].shelf_life or "0d"
    packs = f" in packs of {quantity(worst.offer.pack_size)}" if worst.offer.pack_size else ""
    return f" It would come every {days(worst.line.every * cycle)}{packs}, and keeps for {days(years(life))}."


def _free_freight_lost(report: Report, lines: Sequence[PricedLine]) -> str:
    for each in lines:
        if price_move(report.derived(editable), [each], []).change.freight > 0:
            return f" Each order at {report.supplier_labels[each.line.supplier]} needs it to travel free."
    return ""


def _too_long(report: Report, purchase: Purchase) -> str:
    offer, units = max(purchase, key=lambda part: part[0].least_order / part[1])
    fits = "any cycle"
    if limit := report.instance.item_by_id[offer.item].interval_limit:
        fits = f"{_LIMITS[limit[0]]} of {days(years(limit[1]))}"
        if report.cycles and offer.least_order / units <= years(limit[1]) * (1 + TOLERANCE):
            fits += " on this calendar"
    return f"{_minimum(report, offer, units)}, too long for {fits}"


def _named(report: Report, offers: list[Offer]) -> Iterator[str]:
    yield from (f"{report.supplier_labels[offer.supplier]} at {price(offer.price)}" for offer in offers[:2])
    if len(offers) > 2:
        yield f"{len(offers) - 2} more"


def _minimum(report: Report, offer: Offer, annual_quantity: float) -> str:
    return (
        f"the least order for {next(_named(report, [offer]))} is {quantity(offer.least_order)}, "
        f"which lasts {days(offer.least_order / annual_quantity)}"
    )
