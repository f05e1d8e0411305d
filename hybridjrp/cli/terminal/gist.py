"""The sections that a terminal shows only the largest rows of."""

import math
from collections.abc import Iterator

from rich.text import Text

from hybridjrp.cli.terminal.lines import cut
from hybridjrp.domain.cost import order_up_to
from hybridjrp.domain.text import counted, quantity
from hybridjrp.reporting import changes, terms
from hybridjrp.reporting.content import Report
from hybridjrp.reporting.quantities import level

_SHOWN = 5


def stock(report: Report, full: bool) -> Iterator[Text]:
    if service := terms.service(report):
        yield Text(service)
        guarded = sorted((x for x in report.evaluation.lines if x.safety_stock), key=lambda x: -x.safety_cost)
        shown, rest = cut(guarded, _SHOWN, full)
        for each in shown:
            safety, up_to = level(each.safety_stock), level(order_up_to(report.plan.groups[each.group], each))
            name = f"{report.item_labels[each.line.item]} from {report.supplier_labels[each.line.supplier]}"
            yield Text(f"  {name}: safety stock {quantity(safety)}, order up to {quantity(up_to)}")
        if rest:
            yield Text(f"  ... and {counted(len(rest), 'more line')}.", "dim")
    if report.evaluation.costs.waste:
        yield Text(terms.waste(report))


def differences(report: Report, full: bool) -> Iterator[Text]:
    if not (found := report.derived(changes.differences)):
        return
    shown, rest = cut([each for each in found if each.kind == "moves"], _SHOWN, full)
    for each in shown:
        source, target = changes.sides(report, each)
        yield Text(f"{each.subject} moves from {source} to {target}: {changes.effect(each.saving)}")
    if rest:
        yield Text(f"{len(rest):,} smaller moves: {changes.effect(math.fsum(each.saving for each in rest))}")
    yield from (Text(f"{each.subject}: {changes.effect(each.saving)}") for each in found if each.kind == "stay")
    shared = math.fsum(each.saving for each in found if each.kind == "shared")
    yield Text(f"{changes.shared_costs(report)}: {changes.effect(shared)}")
    yield Text(f"In all: {changes.effect(math.fsum(each.saving for each in found))}", "bold")


def negotiation(report: Report, full: bool) -> Iterator[Text]:
    from hybridjrp.reporting.negotiation import wording
    from hybridjrp.reporting.negotiation.levers import levers
    from hybridjrp.reporting.negotiation.winning import winning_prices

    terms = [wording.dearest_term(report, own[0]) for own in wording.by_supplier(report.derived(levers))]
    bids = [each for each in report.derived(winning_prices) if each.exact]
    if not full:
        bids = [*{each.item: each for each in reversed(bids)}.values()][::-1]  # each item's nearest rival
    prices = [wording.winning_price(report, each) for each in bids]
    shown = terms + prices if full else terms[:_SHOWN] + prices[:2]
    yield from map(Text, shown)
    if len(shown) < len(terms + prices):
        yield Text(f"{wording.LABELS} --full or -o plan.html has more.", "dim")
    elif shown:
        yield Text(wording.LABELS, "dim")
