"""The page's tables, as data: page.js formats, sorts and searches them."""

from itertools import compress
from typing import Any, NamedTuple

from hybridjrp.domain import text
from hybridjrp.domain.cost import PricedLine, order_up_to
from hybridjrp.domain.durations import DAYS_A_YEAR
from hybridjrp.operating.orders import Order
from hybridjrp.reporting import changes, sentences, terms
from hybridjrp.reporting.content import Report
from hybridjrp.reporting.negotiation import wording
from hybridjrp.reporting.negotiation.levers import levers
from hybridjrp.reporting.negotiation.winning import winning_prices
from hybridjrp.reporting.quantities import level, order_sizes
from hybridjrp.reporting.reasons import Reason
from hybridjrp.reporting.weekly.wording import Wording, short_by

_LINES_OF_AN_ORDER, _NOTES = 12, 2


class Table(NamedTuple):
    """`columns` maps a heading to how its cells look: a class in page.css, and a format in page.js."""

    columns: dict[str, str]
    rows: list[tuple[Any, ...]]
    page_size: int = 10


def _item(report: Report, item: str) -> list[str]:
    """A cell of the kind `name`: the label, and the id if the label does not show it."""
    label = report.item_labels[item]
    return [label, text.printable(item)] if report.instance.item_by_id[item].name not in (None, item) else [label]


def _having(table: Table, **wanted: bool) -> Table:
    """Without the columns whose heading starts with a word that is not wanted."""
    kept = [wanted.get(heading.split()[0], True) for heading in table.columns]
    rows = [tuple(compress(row, kept)) for row in table.rows]
    return table._replace(columns=dict(compress(table.columns.items(), kept)), rows=rows)


def standing_orders(report: Report) -> Table:
    rows = [
        (
            *(report.supplier_labels[order.supplier], order.group + 1, order.cycle * DAYS_A_YEAR),
            *(order.spend * order.cycle, sentences.contents(report, order), terms.against_terms(report, order.priced)),
        )
        for order in report.standing_orders.values()
    ]
    columns = {"Supplier": "text", "Group": "count", "Every": "days", "Average order": "money"}
    table = Table(columns | {"Goods": "prose", "Terms": "note"}, rows)
    # Only under the direct policy does a group tie several suppliers together.
    return _having(table, Group=report.plan.policy == "direct", Terms=any(row[-1] for row in rows))


def lines(report: Report) -> Table:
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
    return _having(Table(columns, [*map(row, priced)], page_size=25), Pack=any(x.offer.pack_size for x in priced))


def stock(report: Report) -> Table:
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
    return _having(Table(columns, rows), Safety=safety, Order=safety, Waste=waste)


def supplier_terms(report: Report) -> Table:
    rows = [
        (report.supplier_labels[each.supplier], each.ordering, each.freight, each.trucks, each.fees, words.capitalize())
        for each in report.suppliers
        if (words := terms.supplier_terms(report.instance.supplier_by_id[each.supplier]))
    ]
    columns = {"Supplier": "text"} | dict.fromkeys(("Order costs", "Freight", "Trucks", "Fee"), "money")
    table = Table(columns | {"Terms": "prose"}, rows)
    return _having(table, Freight=report.has("freight"), Trucks=report.has("trucks"), Fee=report.has("fees"))


def differences(report: Report) -> Table:
    rows = [
        (
            _item(report, each.item) if each.item else [each.subject],
            *(*changes.sides(report, each), each.before, each.after, *changes.saved_and_added(each.saving)),
        )
        for each in report.derived(changes.differences)
    ]
    columns = {"What": "name", "From": "text", "To": "text"}
    moves = any(row[1] for row in rows)
    table = Table(columns | dict.fromkeys(("Before", "After", "Saves", "Costs more"), "money"), rows)
    return _having(table, From=moves, To=moves)


def dearest_terms(report: Report) -> Table:
    rows = [
        (
            *(report.supplier_labels[first.supplier], first.term, first.saving, wording.label(first)),
            f"{first.how} {wording.other_terms(others)}".strip(),
        )
        for first, *others in wording.by_supplier(report.derived(levers))
    ]
    return Table(
        {"Supplier": "text", "Dearest term": "text", "Saves a year": "money", "Figure": "tag", "How": "prose"}, rows
    )


def bids(report: Report) -> Table:
    rows = [
        (
            *(_item(report, each.item), report.supplier_labels[each.supplier], float(f"{each.paid:.5g}")),
            *(each.quoted, each.winning, 1 - each.winning / each.quoted, wording.label(each), each.note),
        )
        for each in report.derived(winning_prices)
    ]
    columns = {"Item": "name", "Supplier": "text", "Paid now": "price", "Its quote": "price", "Wins at": "price"}
    table = Table(columns | {"Discount": "percent", "Figure": "tag", "Note": "note"}, rows)
    return _having(table, Note=any(row[-1] for row in rows))


def reasons(report: Report, found: list[Reason]) -> Table:
    columns = {"Item": "name", "Lowest": "price", "Paid": "price", "Extra a year": "money"}
    rows = [
        (_item(report, each.item), each.lowest_price, float(f"{each.paid_price:.5g}"), *each[3:6]) for each in found
    ]
    return Table(columns | {"Cause": "tag", "Why": "prose"}, rows)


def dated_orders(report: Report) -> Table:
    def row(order: Order) -> tuple[Any, ...]:
        shown = order.lines[:_LINES_OF_AN_ORDER]
        goods = [f"{report.item_labels[line.item]}\u00a0×\u00a0{line.quantity:,.12g}" for line in shown]
        goods += [f"and {len(order.lines) - len(shown):,} more"] if len(shown) < len(order.lines) else []
        arrived = max(line.arrival for line in order.lines)
        notes = reasons_for(order)
        notes[_NOTES:] = [f"And {len(notes) - _NOTES:,} more."] * (len(notes) > _NOTES)
        return (
            *(str(order.date), str(arrived), report.supplier_labels[order.supplier], order.value),
            *(order.total - order.value or None, "; ".join(goods), text.printable(" ".join(notes))),
        )

    reasons_for = Wording(report.instance, report.schedule).reasons
    rows = [row(order) for order in report.schedule.orders]
    columns = {"Order on": "date", "All in by": "date", "Supplier": "text", "Value": "money", "Transport": "money"}
    table = Table(columns | {"Lines": "prose", "Note": "note"}, rows)
    return _having(table, Transport=any(each[4] for each in rows), Note=any(each[-1] for each in rows))


def shortages(report: Report) -> Table:
    cover = Wording(report.instance, report.schedule).cover
    rows = [
        (_item(report, each.item), str(each.runs_out), str(each.first_arrival), short_by(each), cover(each))
        for each in report.schedule.shortages
    ]
    columns = {"Item": "name", "Runs out": "date", "Next delivery": "date", "Short by": "quantity"}
    return Table(columns | {"What to do": "prose"}, rows)


def late_orders(report: Report) -> Table:
    late = Wording(report.instance, report.schedule).late
    return Table({"Due": "date", "Order": "prose"}, [(str(each.due), late(each)) for each in report.schedule.late])


def penalties(report: Report) -> Table:
    rows = [
        (_item(report, item), _item(report, other), report.supplier_labels[supplier], group + 1, cost)
        for group, supplier, item, other, cost in sorted(report.evaluation.penalties, key=lambda each: -each.cost)
    ]
    columns = {"Item": "name", "Shares orders with": "name", "Supplier": "text", "Group": "count"}
    return Table(columns | {"Penalty a year": "money"}, rows)
