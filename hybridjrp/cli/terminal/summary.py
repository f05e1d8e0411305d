"""The summary of a plan."""

import math
import re
from collections.abc import Iterator
from itertools import groupby

from rich.text import Text

from hybridjrp.cli.flags import flag
from hybridjrp.cli.terminal.lines import INDENT, cut, listed, more, print_lines, section, sentence
from hybridjrp.domain.cost import order_up_to
from hybridjrp.domain.instance import Instance
from hybridjrp.domain.result import SolverResult
from hybridjrp.domain.text import counted, days, money, printable, quantity
from hybridjrp.messages import choices_text
from hybridjrp.reporting import changes, sentences, terms
from hybridjrp.reporting.content import Report, StandingOrder
from hybridjrp.reporting.quantities import level, order_sizes, sizes_text
from hybridjrp.reporting.weekly.wording import Wording

_WHOLE_PLAN = 60  # plans of up to this many lines are shown whole
_ORDERS, _LINES, _LISTED = 8, 4, 30  # else this many orders, and lines of each; and so many of any other list
_FILE = "plan.xlsx"
_SHOWN = 5  # rows of the sections on stock, changes and negotiation


def print_summary(report: Report, *, full: bool = False, bound_first: bool = False) -> None:
    print_lines(_Summary(report, full).lines(bound_first))


class _Summary:
    def __init__(self, report: Report, full: bool) -> None:
        self.report = report
        self.full = full

    def lines(self, bound_first: bool) -> Iterator[Text]:
        report, result = self.report, self.report.result
        if not report.evaluation.feasible:
            yield Text(f"Not feasible: the plan breaks {counted(len(report.evaluation.violations), 'rule')}.", "bold")
            yield from (Text(INDENT) + sentence(violation) for violation in report.evaluation.violations)
            yield from section("Cost a year of what could be priced", self._costs())
            return
        if result:
            yield from _lead(result, report.instance, bound_first)
        else:
            yield _headline(report.evaluation.cost, "feasible", "green")
        yield from section(f"Orders: {sentences.outline(report)}", self._orders())
        yield from section("Cost a year", self._costs())
        yield from section("Stock", _stock(report, self.full))
        if result:
            title = f"A year against {sentences.baseline_name(result)}"
            yield from section(title, _differences(report, self.full))
        if self.full or report.negotiates:
            yield from section("For the negotiation", _negotiation(report, self.full))
        if report.evaluation.penalties:
            yield from section("Penalties a year", self._penalties())
        if report.window:
            yield from self._schedule()
        if result:
            yield from (Text(), Text(sentences.method(result), "dim"))

    def _orders(self) -> Iterator[Text]:
        whole = self.full or len(self.report.evaluation.lines) <= _WHOLE_PLAN
        shown, rest = cut(list(self.report.standing_orders.values()), _ORDERS, whole)
        if not rest:
            shown = sorted(shown, key=lambda order: (order.cycle, order.group))
        for order in shown:
            # Only under the direct policy does a group tie several suppliers together.
            group = f"Group {order.group + 1}: " if self.report.plan.policy == "direct" else ""
            yield Text.assemble((group, "dim"), self._instruction(order, whole))
            if standing := terms.against_terms(self.report, order.priced):
                yield Text(INDENT + standing, "dim")
        if rest:
            spend = money(math.fsum(order.spend for order in rest))
            yield more(f"{len(rest):,} smaller standing orders, for goods of {spend} a year", _FILE)

    def _instruction(self, order: StandingOrder, whole: bool) -> Text:
        """Such as "Acme, every 21 days: bolts 120 each time; glue 40 every third order"."""
        shown, rest = cut(order.lines, _LINES, whole)
        group, phrases = self.report.plan.groups[order.group], []
        for every, lines in groupby(sorted(shown, key=lambda x: x.line.every), lambda x: x.line.every):
            amounts = Text(", ").join(
                self._amount(each.line.item, *order_sizes(self.report.instance, group, each)) for each in lines
            )
            phrases.append(amounts.append(f" {sentences.how_often(int(every))}"))
        if rest:
            phrases.append(Text(f"{len(rest):,} more items", "dim"))
        opening = f"{self.report.supplier_labels[order.supplier]}, every {days(order.cycle)}"
        return Text.assemble((opening, "bold"), ": ", Text("; ").join(phrases))

    def _amount(self, item: str, *sizes: float) -> Text:
        label = self.report.item_labels[item]
        label = f'"{label}"' if re.search("[,;]| x ", label) else label  # these separate items and quantities
        return Text.assemble(label, " x " if re.search(r"\d$", label) else " ", (sizes_text(sizes), "cyan"))

    def _costs(self) -> Iterator[Text]:
        total = self.report.evaluation.cost
        width = max(len(money(amount)) for amount in [total, *self.report.costs.values()])
        for kind, amount in self.report.costs.items():
            yield Text.assemble(
                f"{kind:19}{money(amount):>{width}}", (f"{sentences.share_of(amount, total):>9}", "dim")
            )
        yield Text(f"{'Total':19}{money(total):>{width}}", "bold")

    def _penalties(self) -> Iterator[Text]:
        items, suppliers = self.report.item_labels, self.report.supplier_labels
        dearest_first = sorted(self.report.evaluation.penalties, key=lambda each: -each.cost)
        shown, rest = cut(dearest_first, _LISTED, self.full)
        for _, supplier, item, other, cost in shown:
            yield Text(
                f"{items[item]} pays {money(cost)} for sharing orders with {items[other]} at {suppliers[supplier]}"
            )
        if rest:
            yield more(f"{len(rest):,} smaller penalties, {money(math.fsum(each.cost for each in rest))} in all", _FILE)

    def _schedule(self) -> Iterator[Text]:
        schedule, wording = self.report.schedule, self.report.wording
        value = money(math.fsum(order.value for order in schedule.orders))
        title = f"{counted(len(schedule.orders), 'dated order')} from {schedule.start} to {schedule.end}, worth {value}"
        for heading, remarks in wording.exceptions():
            yield from section(heading, listed(remarks, _LISTED, self.full, _FILE))
        yield from section(title, self._dated_orders(wording))
        yield from section("About these orders", listed(schedule.notices, _LISTED, self.full, _FILE))

    def _dated_orders(self, wording: Wording) -> Iterator[Text]:
        shown, rest = cut(self.report.schedule.orders, _LISTED, self.full)
        for order in shown:
            lines, others = cut(order.lines, 2 * _LINES, self.full)
            amounts = [self._amount(line.item, line.quantity) for line in lines]
            if others:
                amounts.append(Text(f"{len(others):,} more items", "dim"))
            first, last = min(line.arrival for line in order.lines), max(line.arrival for line in order.lines)
            arrival = f"arrives {first}" if last == first else f"arrives {first} to {last}"
            supplier = self.report.supplier_labels[order.supplier]
            opening = (f"{order.date}  {supplier}", "bold")
            charges = "".join(f" + {money(paid)} for {what.lower()}" for what, paid in wording.charges(order) if paid)
            yield Text.assemble(opening, f", {money(order.value)}{charges}, {arrival}: ", Text(", ").join(amounts))
            reasons, unsaid = cut(wording.reasons(order), 1, self.full)
            yield from (Text(INDENT + printable(reason), "dim") for reason in reasons)
            if unsaid:
                yield Text(INDENT) + more(f"{len(unsaid):,} more such notes", _FILE)
        if rest:
            yield more(f"{len(rest):,} later orders", _FILE)


def _lead(result: SolverResult, instance: Instance, bound_first: bool) -> Iterator[Text]:
    if bound_first and result.lower_bound is not None:
        yield Text(f"Lower bound {money(result.lower_bound)} a year", "bold")
    yield _headline(result.cost, sentences.verdict(result), "green" if result.status == "optimal" else "yellow")
    remarks = [sentences.what_if(instance), sentences.proof(result), sentences.comparison(result, instance)]
    remarks += [sentences.nested_saving(result), choices_text(sentences.choices_to_try(result, instance), flag)]
    yield from (Text(remark) for remark in remarks if remark)


def _headline(cost: float, verdict: str, colour: str) -> Text:
    return Text.assemble(f"Annual cost {money(cost)}, ", (verdict, colour), style="bold")


def _stock(report: Report, full: bool) -> Iterator[Text]:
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


def _differences(report: Report, full: bool) -> Iterator[Text]:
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


def _negotiation(report: Report, full: bool) -> Iterator[Text]:
    from hybridjrp.reporting.negotiation import wording
    from hybridjrp.reporting.negotiation.levers import levers
    from hybridjrp.reporting.negotiation.winning import winning_prices

    dearest = [wording.dearest_term(report, own[0]) for own in wording.by_supplier(report.derived(levers))]
    bids = [each for each in report.derived(winning_prices) if each.exact]
    if not full:
        bids = [*{each.item: each for each in reversed(bids)}.values()][::-1]  # each item's nearest rival
    prices = [wording.winning_price(report, each) for each in bids]
    shown = dearest + prices if full else dearest[:_SHOWN] + prices[:2]
    yield from map(Text, shown)
    if len(shown) < len(dearest + prices):
        yield Text(f"{wording.LABELS} --full or -o plan.html has more.", "dim")
    elif shown:
        yield Text(wording.LABELS, "dim")
