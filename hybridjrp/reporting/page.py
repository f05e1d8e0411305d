"""One HTML page with nothing outside it. Long tables travel as data, and the page draws only the rows in view."""

import math
from datetime import date
from typing import Any, NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined

from hybridjrp.domain import text
from hybridjrp.domain.durations import DAYS_A_YEAR
from hybridjrp.operating.orders import Order
from hybridjrp.reporting import sentences
from hybridjrp.reporting.charts import history_chart, order_calendar
from hybridjrp.reporting.content import Report
from hybridjrp.reporting.reasons import Reason, price_reasons
from hybridjrp.version import __version__

_SUPPLIER_BARS = 10
_LINES_OF_AN_ORDER = 12


class Table(NamedTuple):
    """`columns` maps a heading to how its cells look: a class in page.css, and a format in page.js."""

    columns: dict[str, str]
    rows: list[tuple[Any, ...]]
    page_size: int = 10


def page_text(report: Report) -> str:
    templates = Environment(
        loader=PackageLoader("hybridjrp.reporting"), autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "ensure_ascii": False}
    templates.filters.update(money=text.money, counted=text.counted, gap=text.gap_percent, printable=text.printable)
    reasons = price_reasons(report)
    return templates.get_template("page.html").render(
        report=report,
        result=report.result,
        say=sentences,
        made=f"{date.today()} by hybridjrp {__version__}",
        spend=_spend(report),
        calendar=order_calendar(report),
        history=report.result and history_chart(report.result),
        premium=math.fsum(reason.premium for reason in reasons),
        lines=_lines(report),
        reasons=_reasons(report, reasons),
        orders=_orders(report),
        shortages=_shortages(report),
        penalties=_penalties(report),
    )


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


def _lines(report: Report) -> Table:
    columns = {"Item": "name", "Supplier": "text", "Group": "count", "Cycle, days": "quantity", "Every": "count"}
    columns |= {"Per order": "quantity", "Per year": "quantity", "Unit price": "price", "Cost a year": "money"}
    groups = report.plan.groups
    rows = [
        (
            *(_item(report, line.item), report.supplier_labels[line.supplier], number + 1),
            *(groups[number].cycle * DAYS_A_YEAR, line.every, groups[number].order_quantity(line)),
            *(line.annual_quantity, offer.price, purchase + holding + line_cost),
        )
        for number, line, offer, purchase, holding, line_cost in report.evaluation.lines
    ]
    return Table(columns, sorted(rows, key=lambda row: row[-1], reverse=True), page_size=25)


def _reasons(report: Report, reasons: list[Reason]) -> Table:
    columns = {"Item": "name", "Lowest": "price", "Paid": "price", "Extra a year": "money"}
    rows = [
        (_item(report, each.item), each.lowest_price, float(f"{each.paid_price:.5g}"), *each[3:6]) for each in reasons
    ]
    return Table(columns | {"Cause": "tag", "Why": "prose"}, rows)


def _orders(report: Report) -> Table:
    def row(order: Order) -> tuple[Any, ...]:
        shown = order.lines[:_LINES_OF_AN_ORDER]
        goods = [f"{report.item_labels[line.item]}\u00a0×\u00a0{line.quantity:,.12g}" for line in shown]
        goods += [f"and {len(order.lines) - len(shown):,} more"] if len(shown) < len(order.lines) else []
        arrived = max(line.arrival for line in order.lines)
        return str(order.date), str(arrived), report.supplier_labels[order.supplier], order.value, "; ".join(goods)

    columns = {"Order on": "date", "All in by": "date", "Supplier": "text", "Value": "money", "Lines": "prose"}
    return Table(columns, [row(order) for order in report.schedule.orders])


def _shortages(report: Report) -> Table:
    rows = [
        (_item(report, item), str(runs_out), str(first_arrival), units)
        for item, units, runs_out, first_arrival in report.schedule.shortages
    ]
    return Table({"Item": "name", "Runs out": "date", "First delivery": "date", "Short by": "quantity"}, rows)


def _penalties(report: Report) -> Table:
    rows = [
        (_item(report, item), _item(report, other), report.supplier_labels[supplier], group + 1, cost)
        for group, supplier, item, other, cost in sorted(report.evaluation.penalties, key=lambda each: -each.cost)
    ]
    columns = {"Item": "name", "Shares orders with": "name", "Supplier": "text", "Group": "count"}
    return Table(columns | {"Penalty a year": "money"}, rows)
