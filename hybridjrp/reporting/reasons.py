"""Why an item is not bought at its lowest price, with the amounts."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from hybridjrp.domain.cost import PricedLine
from hybridjrp.domain.records import Offer
from hybridjrp.domain.text import days, money, price, quantity
from hybridjrp.reporting.alternative import Alternatives, Purchase, shortest_interval
from hybridjrp.reporting.content import Report

# For each of the overheads: the cause that it stands for, and its name in a sentence.
_OVERHEADS = (
    ("Order cost avoided", "order costs"),
    ("Holding cost", "holding"),
    ("Line cost", "line costs"),
    ("Conflict", "penalties"),
)


class Reason(NamedTuple):
    item: str
    lowest_price: float
    paid_price: float  # on average
    premium: float  # a year, above all demand at the lowest price
    cause: str
    explanation: str
    avoided: float | None  # a year: what lower prices would add in other costs, where they are to be had


class _Finding(NamedTuple):
    cause: str
    sentence: str
    avoided: float | None = None


def price_reasons(report: Report) -> list[Reason]:
    """One for each item that pays more than its lowest price, the largest premium first."""
    alternatives = Alternatives(report)
    lines_by_item = defaultdict(list)
    for priced in report.evaluation.lines:
        lines_by_item[priced.line.item].append(priced)
    reasons = []
    for item, lines in lines_by_item.items():
        purchase = report.instance.cheapest_purchase(item)
        lowest = purchase[0][0].price
        if all(each.offer.price <= lowest for each in lines):
            continue
        demand = report.instance.item_by_id[item].demand
        premium = math.fsum((each.offer.price - lowest) * each.line.annual_quantity for each in lines)
        forced = math.fsum((offer.price - lowest) * units for offer, units in purchase)
        findings = [_limit(report, purchase, forced)] if forced > 0 else []
        if premium - forced > 1e-5 * premium:
            findings.append(_trade_off(alternatives, lines, purchase, premium - forced))
        if findings:
            causes, sentences, avoided = zip(*findings, strict=True)
            cause = ", ".join(causes).capitalize()
            reasons.append(
                Reason(item, lowest, lowest + premium / demand, premium, cause, " ".join(sentences), avoided[-1])
            )
    return sorted(reasons, key=lambda reason: -reason.premium)


def _limit(report: Report, purchase: Purchase, forced: float) -> _Finding:
    offer, units = purchase[0]
    item = report.instance.item_by_id[offer.item]
    by_share = item.max_share is not None and math.isclose(units, item.max_share * item.demand)
    return _Finding(
        "Share limit" if by_share else "Capacity",
        f"At {price(offer.price)}, {report.supplier_labels[offer.supplier]} {'may' if by_share else 'can'} supply "
        f"only {quantity(units)} of the {quantity(item.demand)} needed a year; the rest costs at least "
        f"{money(forced)} more.",
    )


def _trade_off(alternatives: Alternatives, lines: list[PricedLine], purchase: Purchase, saving: float) -> _Finding:
    report = alternatives.report
    bought = {each.offer: each.line.annual_quantity for each in lines}
    passed_over = [offer for offer, units in purchase if bought.get(offer, 0) < units * (1 - 1e-9)]
    where = " and ".join(_named(report, passed_over or [purchase[0][0]]))
    opening = f"Buying {'more ' if any(offer in bought for offer in passed_over) else ''}from {where}"
    opening += f" would save {money(saving)} a year on price"
    if not (placement := alternatives.cheapest(purchase)):
        offer, units = max(purchase, key=lambda part: shortest_interval(*part))
        limit = report.instance.item_by_id[offer.item].interval_limit
        fits = f"its {' of '.join(limit)}" + (" on this calendar" if report.cycles else "") if limit else "any cycle"
        return _Finding("Minimum", f"{opening}, but then {_minimum(report, offer, units)}, too long for {fits}.")

    changes = [new - old for new, old in zip(placement.overheads, alternatives.present(lines), strict=True)]
    if (added := sum(changes)) < saving * (1 - 1e-4):
        net = money(saving - added)
        return _Finding("Room to improve", f"{opening}, and {net} after all other costs: this plan misses that.", added)
    ranked = sorted(zip(changes, _OVERHEADS, strict=True), reverse=True)
    amounts = [f"{kind} {'+' if x > 0 else '-'}{money(abs(x))}" for x, (_, kind) in ranked if abs(x) > 1e-4 * added]
    cause, remark = ranked[0][1][0], ""
    if placement.held_up and cause == "Holding cost":
        cause = "Minimum"
        remark = f" This is because {_minimum(report, placement.held_up, dict(purchase)[placement.held_up])}."
    elif placement.kept_from:
        cause, remark = "Conflict", f" It must not share an order with {report.item_labels[placement.kept_from]}."
    return _Finding(cause, f"{opening}, but add {money(added)} ({', '.join(amounts)}).{remark}", added)


def _named(report: Report, offers: list[Offer]) -> Iterator[str]:
    yield from (f"{report.supplier_labels[offer.supplier]} at {price(offer.price)}" for offer in offers[:2])
    if len(offers) > 2:
        yield f"{len(offers) - 2} more"


def _minimum(report: Report, offer: Offer, annual_quantity: float) -> str:
    return (
        f"the least order for {next(_named(report, [offer]))} is {quantity(offer.least_order)}, "
        f"which lasts {days(offer.least_order / annual_quantity)}"
    )
