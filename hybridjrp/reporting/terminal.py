"""The summary that a buyer reads in a terminal. Users' text only ever goes into `Text`, never into markup."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, starmap
from typing import TypeVar

from rich.console import Console
from rich.text import Text

from hybridjrp.domain.instance import Instance
from hybridjrp.domain.result import Result
from hybridjrp.domain.text import counted, days, money, printable
from hybridjrp.reporting import gist, sentences, terms
from hybridjrp.reporting.content import Report, StandingOrder
from hybridjrp.reporting.quantities import order_sizes, sizes_text
from hybridjrp.reporting.weekly.wording import Wording

_T = TypeVar("_T")
_WHOLE_PLAN = 60  # plans of up to this many lines are shown whole
_ORDERS, _LINES, _LISTED = 8, 4, 30  # else this many orders, and lines of each; and so many of any other list
_INDENT = "  "


def print_summary(report: Report, *, full: bool = False, bound_first: bool = False) -> None:
    print_lines(_Summary(report, full).lines(bound_first))


def print_lines(lines: Iterable[Text]) -> None:
    console = Console(highlight=False)
    for line in lines:
        if not console.is_terminal or line.cell_len <= console.width:
            console.print(line, soft_wrap=True)  # a pipe gets each sentence on one line
            continue
        depth = len(line.plain) - len(line.plain.lstrip())
        for number, part in enumerate(line[depth:].wrap(console, max(20, min(console.width, 120) - 2 * depth))):
            part.rstrip()
            console.print(Text(" " * depth * (2 if number else 1)) + part, soft_wrap=True)


class _Summary:
    def __init__(self, report: Report, full: bool) -> None:
        self.report = report
        self.full = full

    def lines(self, bound_first: bool) -> Iterator[Text]:
        report, result = self.report, self.report.result
        if not report.evaluation.feasible:
            yield Text(f"Not feasible: the plan breaks {counted(len(report.evaluation.violations), 'rule')}.", "bold")
            yield from (Text(_INDENT + printable(violation)) for violation in report.evaluation.violations)
            yield from _section("Cost a year of what could be priced", self._costs())
            return
        if result:
            yield from _lead(result, report.instance, bound_first)
        else:
            yield _headline(report.evaluation.cost, "feasible", "green")
        yield from _section(f"Orders: {sentences.outline(report)}", self._orders())
        yield from _section("Cost a year", self._costs())
        yield from _section("Stock", starmap(Text, gist.stock(report, self.full)))
        if result:
            title = f"A year against {sentences.baseline_name(result)}"
            yield from _section(title, starmap(Text, gist.differences(report, self.full)))
        if self.full or report.negotiates:
            yield from _section("For the negotiation", starmap(Text, gist.negotiation(report, self.full)))
        if report.evaluation.penalties:
            yield from _section("Penalties a year", self._penalties())
        if report.window:
            yield from self._schedule()
        if result:
            yield from (Text(), Text(sentences.method(result), "dim"))

    def _cut(self, things: Sequence[_T], most: int) -> tuple[Sequence[_T], Sequence[_T]]:
        """Those to show and the rest. A rest of one is shown, since its line would take the same room."""
        return (things, []) if self.full or len(things) <= most + 1 else (things[:most], things[most:])

    def _orders(self) -> Iterator[Text]:
        whole = len(self.report.evaluation.lines) <= _WHOLE_PLAN
        shown, rest = self._cut(list(self.report.standing_orders.values()), _WHOLE_PLAN if whole else _ORDERS)
        if not rest:
            shown = sorted(shown, key=lambda order: (order.cycle, order.group))
        for order in shown:
            # Only under the direct policy does a group tie several suppliers together.
            group = f"Group {order.group + 1}: " if self.report.plan.policy == "direct" else ""
            yield Text.assemble((group, "dim"), self._instruction(order, _WHOLE_PLAN if whole else _LINES))
            if standing := terms.against_terms(self.report, order.priced):
                yield Text(_INDENT + standing, "dim")
        if rest:
            spend = money(math.fsum(order.spend for order in rest))
            yield _more(f"{len(rest):,} smaller standing orders, for goods of {spend} a year")

    def _instruction(self, order: StandingOrder, most: int) -> Text:
        """Such as "Acme, every 21 days: bolts 120 each time; glue 40 every third order"."""
        shown, rest = self._cut(order.lines, most)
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
        shown, rest = self._cut(sorted(self.report.evaluation.penalties, key=lambda each: -each.cost), _LISTED)
        for _, supplier, item, other, cost in shown:
            yield Text(
                f"{items[item]} pays {money(cost)} for sharing orders with {items[other]} at {suppliers[supplier]}"
            )
        if rest:
            yield _more(f"{len(rest):,} smaller penalties, {money(math.fsum(each.cost for each in rest))} in all")

    def _schedule(self) -> Iterator[Text]:
        schedule, wording = self.report.schedule, Wording(self.report.instance, self.report.schedule)
        value = money(math.fsum(order.value for order in schedule.orders))
        title = f"{counted(len(schedule.orders), 'dated order')} from {schedule.start} to {schedule.end}, worth {value}"
        for heading, remarks in wording.exceptions():
            yield from _section(heading, self._listed(remarks))
        yield from _section(title, self._dated_orders(wording))
        yield from _section("About these orders", self._listed(schedule.notices))

    def _dated_orders(self, wording: Wording) -> Iterator[Text]:
        shown, rest = self._cut(self.report.schedule.orders, _LISTED)
        for order in shown:
            lines, others = self._cut(order.lines, 2 * _LINES)
            amounts = [self._amount(line.item, line.quantity) for line in lines]
            amounts += [Text(f"{len(others):,} more items", "dim")] if others else []
            first, last = min(line.arrival for line in order.lines), max(line.arrival for line in order.lines)
            arrival = f"arrives {first}" + (f" to {last}" if last != first else "")
            supplier = self.report.supplier_labels[order.supplier]
            opening = (f"{order.date}  {supplier}", "bold")
            charges = "".join(f" + {money(paid)} for {what.lower()}" for what, paid in wording.charges(order) if paid)
            yield Text.assemble(opening, f", {money(order.value)}{charges}, {arrival}: ", Text(", ").join(amounts))
            reasons, unsaid = self._cut(wording.reasons(order), 1)
            yield from (Text(_INDENT + printable(reason), "dim") for reason in reasons)
            if unsaid:
                yield Text(_INDENT) + _more(f"{len(unsaid):,} more such notes")
        if rest:
            yield _more(f"{len(rest):,} later orders")

    def _listed(self, remarks: Sequence[str]) -> Iterator[Text]:
        shown, rest = self._cut(remarks, _LISTED)
        yield from (Text(printable(remark)) for remark in shown)
        if rest:
            yield _more(f"{len(rest):,} more")


def _lead(result: Result, instance: Instance, bound_first: bool) -> Iterator[Text]:
    if bound_first and result.lower_bound is not None:
        yield Text(f"Lower bound {money(result.lower_bound)} a year", "bold")
    yield _headline(result.cost, sentences.verdict(result), "green" if result.status == "optimal" else "yellow")
    remarks = [sentences.what_if(instance), sentences.proof(result), sentences.comparison(result, instance)]
    remarks += [sentences.nested_saving(result), sentences.options_to_try(result, instance)]
    yield from (Text(remark) for remark in remarks if remark)


def _headline(cost: float, verdict: str, colour: str) -> Text:
    return Text.assemble(f"Annual cost {money(cost)}, ", (verdict, colour), style="bold")


def _section(title: str, lines: Iterator[Text]) -> Iterator[Text]:
    if body := [Text(_INDENT) + line for line in lines]:
        yield from (Text(), Text(title, "bold"), *body)


def _more(what: str) -> Text:
    return Text(f"... and {what}; --full or -o plan.xlsx lists them.", "dim")
