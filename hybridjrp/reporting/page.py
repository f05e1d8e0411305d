"""One HTML page with nothing outside it. Long tables travel as data, and the page draws only the rows in view."""

import math
from itertools import compress
from typing import Any, NamedTuple

from hybridjrp.domain import text
from hybridjrp.domain.cost import PricedLine, order_up_to
from hybridjrp.domain.durations import DAYS_A_YEAR
from hybridjrp.messages import Message
from hybridjrp.operating.orders import Order
from hybridjrp.reporting import changes, sentences, terms
from hybridjrp.reporting.charts import history_chart, order_calendar
from hybridjrp.reporting.content import Report
from hybridjrp.reporting.negotiation import wording
from hybridjrp.reporting.negotiation.levers import levers
from hybridjrp.reporting.negotiation.winning import winning_prices
from hybridjrp.reporting.quantities import level, order_sizes
from hybridjrp.reporting.reasons import Reason, price_reasons
from hybridjrp.reporting.templating import render
from hybridjrp.reporting.weekly.wording import short_by

_SUPPLIER_BARS = 10
_LINES_OF_AN_ORDER, _NOTES = 12, 2


class PageTable(NamedTuple):
    """Data, which page.js formats, sorts and searches.

    `columns` maps a heading to how its cells look: a class in page.css, and a format in page.js.
    """

    columns: dict[str, str]
    rows: list[tuple[Any, ...]]
    page_size: int = 10

    def showing(self, wanted: object, *headings: str) -> "PageTable":
        """Without these columns, unless they are wanted."""
        if wanted:
            return self
        kept = [heading not in headings for heading in self.columns]
        rows = [tuple(compress(row, kept)) for row in self.rows]
        return self._replace(columns=dict(compress(self.columns.items(), kept)), rows=rows)

    def if_filled(self, *headings: str) -> "PageTable":
        """Without those of these columns that are empty."""
        table = self
        for heading in headings:
            place = list(table.columns).index(heading)
            table = table.showing(any(row[place] for row in table.rows), heading)
        return table


def page_text(report: Report) -> str:
    reasons = report.derived(price_reasons)
    return render(
        "page.html",
        report=report,
        result=report.result,
        say=sentences,
        terms=terms,
        notices=_notices(report),
        spend=_spend(report),
        calendar=order_calendar(report),
        history=report.result and history_chart(report.result),
        premium=math.fsum(reason.premium for reason in reasons),
        standing=_standing_orders(report),
        lines=_lines(report),
        stock=_stock(report),
        supplier_terms=_supplier_terms(report),
        differences=_differences(report),
        in_all=changes.summary(report),
        levers=_dearest_terms(report),
        bids=_bids(report),
        labels=wording.LABELS,
        reasons=_reasons(report, reasons),
        orders=_dated_orders(report),
        shortages=_shortages(report),
        late=_late_orders(report),
        penalties=_penalties(report),
    )


def _notices(report: Report) -> dict[str, list[Message]]:
    """By their place on the page."""
    placed: dict[str, list[Message]] = {"comparison": [], "warnings": [], "others": []}
    for notice in sentences.notices(report):
        if notice.code == "comparison-repaired":
            placed["comparison"].append(notice)
        elif notice.severity == "warning":
            placed["warnings"].append(notice)
        else:
            placed["others"].append(notice)
    return placed


def _spend(report: Report) -> list[tuple[str, float]]:
    bars = [(report.supplier_labels[total.supplier], total.spend) for total in report.suppliers]
    if len(bars) <= _SUPPLIER_BARS:
        return bars
    named, rest = bars[: _SUPPLIER_BARS - 1], bars[_SUPPLIER_BARS - 1 :]
    return [*named, (f"{len(rest):,} others", math.fsum(spend for _, spend in rest))]


def _item(report: Report, item: str) -> list[str]:
    """A cell of the kind `name`: the label, and the id if the label does not show it."""
    label = report.item_labels[item]
    return [label, text.printable(item)] if report.instance.item_by_id[item].name not in (None, item) else [label]


def _standing_orders(report: Report) -> PageTable:
    rows = [
        (
            *(report.supplier_labels[order.supplier], order.group + 1, order.cycle * DAYS_A_YEAR),
            *(order.spend * order.cycle, sentences.contents(report, order), terms.against_terms(report, order.priced)),
        )
        for order in report.standing_orders.values()
    ]
    columns = {"Supplier": "text", "Group": "count", "Every": "days", "Average order": "money"}
    table = PageTable(columns | {"Goods": "prose", "Terms": "note"}, rows)
    # Only under the direct policy does a group tie several suppliers together.
    return table.showing(report.plan.policy == "direct", "Group").if_filled("Terms")


def _lines(report: Report) -> PageTable:
    def row(priced: PricedLine) -> tuple[Any, ...]:
        line, group = priced.line, report.plan.groups[priced.group]
        return (
            *(_item(report, line.item), report.supplier_labels[line.supplier], line.every * group.cycle * DAYS_A_YEAR),
            *(sorted(order_sizes(report.instance, group, priced)), priced.offer.pack_size),
            *(level(line.annual_quantity), priced.offer.price, priced.cost),
        )

    columns = {"Item": "name", "Supplier": "text", "Every": "days", "Order": "sizes", "Pack": "size"}
    columns |= {"Units a year": "quantity", "Unit price": "price", "Cost a year": "money"}
    priced = sorted(report.evaluation.lines, key=lambda each: -each.cost)
    return PageTable(columns, [*map(row, priced)], page_size=25).if_filled("Pack")


def _stock(report: Report) -> PageTable:
    safety, waste = report.has("safety_stock"), report.has("waste")
    listed = [each for each in report.evaluation.lines if safety or each.spoiled]
    rows = [
        (
            *(_item(report, each.line.item), report.supplier_labels[each.line.supplier], level(each.safety_stock)),
            *(level(order_up_to(report.plan.groups[each.group], each)), each.safety_cost),
            *(level(each.spoiled), each.waste),
        )
        for each in sorted(listed, key=lambda each: -each.safety_cost - each.waste)
    ]
    columns = {"Item": "name", "Supplier": "text", "Safety stock": "quantity", "Order up to": "quantity"}
    columns |= {"Safety cost a year": "money", "Waste a year, units": "quantity", "Waste cost a year": "money"}
    table = PageTable(columns, rows).showing(safety, "Safety stock", "Order up to", "Safety cost a year")
    return table.showing(waste, "Waste a year, units", "Waste cost a year")


def _supplier_terms(report: Report) -> PageTable:
    rows = [
        (report.supplier_labels[each.supplier], each.ordering, each.freight, each.trucks, each.fees, words.capitalize())
        for each in report.suppliers
        if (words := terms.supplier_terms(report.instance.supplier_by_id[each.supplier]))
    ]
    columns = {"Supplier": "text"} | dict.fromkeys(("Order costs", "Freight", "Trucks", "Fee"), "money")
    table = PageTable(columns | {"Terms": "prose"}, rows).showing(report.has("freight"), "Freight")
    return table.showing(report.has("trucks"), "Trucks").showing(report.has("fees"), "Fee")


def _differences(report: Report) -> PageTable:
    rows = [
        (
            _item(report, each.item) if each.item else [each.subject],
            *(*changes.sides(report, each), each.before, each.after, *changes.saved_and_added(each.saving)),
        )
        for each in report.derived(changes.differences)
    ]
    columns = {"What": "name", "From": "text", "To": "text"}
    table = PageTable(columns | dict.fromkeys(("Before", "After", "Saves", "Costs more"), "money"), rows)
    return table.if_filled("From", "To")


def _dearest_terms(report: Report) -> PageTable:
    rows = [
        (
            *(report.supplier_labels[first.supplier], first.term, first.saving, wording.label(first)),
            f"{first.how} {wording.other_terms(others)}".strip(),
        )
        for first, *others in wording.by_supplier(report.derived(levers))
    ]
    return PageTable(
        {"Supplier": "text", "Dearest term": "text", "Saves a year": "money", "Figure": "tag", "How": "prose"}, rows
    )


def _bids(report: Report) -> PageTable:
    rows = [
        (
            *(_item(report, each.item), report.supplier_labels[each.supplier], float(f"{each.paid:.5g}")),
            *(each.quoted, each.winning, 1 - each.winning / each.quoted, wording.label(each), each.note),
        )
        for each in report.derived(winning_prices)
    ]
    columns = {"Item": "name", "Supplier": "text", "Paid now": "price", "Its quote": "price", "Wins at": "price"}
    table = PageTable(columns | {"Discount": "percent", "Figure": "tag", "Note": "note"}, rows)
    return table.if_filled("Note")


def _reasons(report: Report, found: list[Reason]) -> PageTable:
    columns = {"Item": "name", "Lowest": "price", "Paid": "price", "Extra a year": "money"}
    rows = [
        (_item(report, each.item), each.lowest_price, float(f"{each.paid_price:.5g}"), *each[3:6]) for each in found
    ]
    return PageTable(columns | {"Cause": "tag", "Why": "prose"}, rows)


def _dated_orders(report: Report) -> PageTable:
    def row(order: Order) -> tuple[Any, ...]:
        shown = order.lines[:_LINES_OF_AN_ORDER]  # an order can have thousands, too many to word
        goods = [f"{report.item_labels[line.item]}\u00a0×\u00a0{line.quantity:,.12g}" for line in shown]
        if rest := len(order.lines) - len(shown):
            goods.append(f"and {rest:,} more")
        arrived = max(line.arrival for line in order.lines)
        notes = text.first_few(report.wording.reasons(order), _NOTES, "And {:,} more.")
        return (
            *(str(order.date), str(arrived), report.supplier_labels[order.supplier], order.value),
            *(order.total - order.value or None, "; ".join(goods), text.printable(" ".join(notes))),
        )

    rows = [row(order) for order in report.schedule.orders]
    columns = {"Order on": "date", "All in by": "date", "Supplier": "text", "Value": "money", "Transport": "money"}
    return PageTable(columns | {"Lines": "prose", "Note": "note"}, rows).if_filled("Transport", "Note")


def _shortages(report: Report) -> PageTable:
    cover = report.wording.cover
    rows = [
        (_item(report, each.item), str(each.runs_out), str(each.first_arrival), short_by(each), cover(each))
        for each in report.schedule.shortages
    ]
    columns = {"Item": "name", "Runs out": "date", "Next delivery": "date", "Short by": "quantity"}
    return PageTable(columns | {"What to do": "prose"}, rows)


def _late_orders(report: Report) -> PageTable:
    late = report.wording.late
    return PageTable({"Due": "date", "Order": "prose"}, [(str(each.due), late(each)) for each in report.schedule.late])


def _penalties(report: Report) -> PageTable:
    rows = [
        (_item(report, item), _item(report, other), report.supplier_labels[supplier], group + 1, cost)
        for group, supplier, item, other, cost in sorted(report.evaluation.penalties, key=lambda each: -each.cost)
    ]
    columns = {"Item": "name", "Shares orders with": "name", "Supplier": "text", "Group": "count"}
    return PageTable(columns | {"Penalty a year": "money"}, rows)
