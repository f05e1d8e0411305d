"""The sections that a terminal shows only the largest rows of."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from hybridjrp.domain.cost import order_up_to
from hybridjrp.domain.text import counted, quantity
from hybridjrp.reporting import changes, terms
from hybridjrp.reporting.content import Report
from hybridjrp.reporting.quantities import level

_SHOWN = 5


class Row(NamedTuple):
    text: str
    style: str = ""


def stock(report: Report, full: bool) -> Iterator[Row]:
    if service := terms.service(report):
        yield Row(service)
        guarded = sorted((x for x in report.evaluation.lines if x.safety_stock), key=lambda x: -x.safety_cost)
        for each in guarded if full else guarded[:_SHOWN]:
            safety, up_to = level(each.safety_stock), level(order_up_to(report.plan.groups[each.group], each))
            name = f"{report.item_labels[each.line.item]} from {report.supplier_labels[each.line.supplier]}"
            yield Row(f"  {name}: safety stock {quantity(safety)}, order up to {quantity(up_to)}")
        if not full and len(guarded) > _SHOWN:
            yield Row(f"  ... and {counted(len(guarded) - _SHOWN, 'more line')}.", "dim")
    if report.evaluation.costs.waste:
        yield Row(terms.waste(report))


def differences(report: Report, full: bool) -> Iterator[Row]:
    if not (found := report.derived(changes.differences)):
        return
    moves = [each for each in found if each.kind == "moves"]
    shown = moves if full or len(moves) <= _SHOWN + 1 else moves[:_SHOWN]
    for each in shown:
        source, target = changes.sides(report, each)
        yield Row(f"{each.subject} moves from {source} to {target}: {changes.effect(each.saving)}")
    if rest := moves[len(shown) :]:
        yield Row(f"{len(rest):,} smaller moves: {changes.effect(math.fsum(each.saving for each in rest))}")
    yield from (Row(f"{each.subject}: {changes.effect(each.saving)}") for each in found if each.kind == "stay")
    shared = math.fsum(each.saving for each in found if each.kind == "shared")
    yield Row(f"{changes.shared_costs(report)}: {changes.effect(shared)}")
    yield Row(f"In all: {changes.effect(math.fsum(each.saving for each in found))}", "bold")


def negotiation(report: Report, full: bool) -> Iterator[Row]:
    from hybridjrp.reporting.negotiation import wording
    from hybridjrp.reporting.negotiation.levers import levers
    from hybridjrp.reporting.negotiation.winning import winning_prices

    terms = [wording.dearest_term(report, own[0]) for own in wording.by_supplier(report.derived(levers))]
    bids = [each for each in report.derived(winning_prices) if each.exact]
    if not full:
        bids = [*{each.item: each for each in reversed(bids)}.values()][::-1]  # each item's nearest rival
    prices = [wording.winning_price(report, each) for each in bids]
    shown = terms + prices if full else terms[:_SHOWN] + prices[:2]
    yield from map(Row, shown)
    if shown:
        yield Row(wording.LABELS + " --full or -o plan.html has more." * (len(shown) < len(terms + prices)), "dim")
