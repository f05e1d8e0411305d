"""The summary of a plan."""

import math
import re
from collections.abc import Iterator
from itertools import groupby

from rich.text import Text

from hybridjrp.cli.flags import flag
from hybridjrp.cli.terminal import gist
from hybridjrp.cli.terminal.lines import INDENT, cut, listed, more, print_lines, section, sentence
from hybridjrp.domain.instance import Instance
from hybridjrp.domain.result import SolverResult
from hybridjrp.domain.text import counted, days, money, printable
from hybridjrp.messages import choices_text
from hybridjrp.reporting import sentences, terms
from hybridjrp.reporting.content import Report, StandingOrder
from hybridjrp.reporting.quantities import order_sizes, sizes_text
from hybridjrp.reporting.weekly.wording import Wording

_WHOLE_PLAN = 60  # plans of up to this many lines are shown whole
_ORDERS, _LINES, _LISTED = 8, 4, 30  # else this many orders, and lines of each; and so many of any other list
_FILE = "plan.xlsx"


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
        yield from section("Stock", gist.stock(report, self.full))
        if result:
            title = f"A year against {sentences.baseline_name(result)}"
            yield from section(title, gist.differences(report, self.full))
        if self.full or report.negotiates:
            yield from section("For the negotiation", gist.negotiation(report, self.full))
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
        schedule, wording = self.report.schedule, Wording(self.report.instance, self.report.schedule)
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
