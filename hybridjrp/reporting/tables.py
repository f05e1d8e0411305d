"""A plan as the sheets of a workbook. Values are unrounded; number formats do the rounding."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import compress
from typing import Any

from hybridjrp.domain.cost import PricedLine, order_up_to
from hybridjrp.domain.durations import DAYS_A_YEAR
from hybridjrp.messages import worded
from hybridjrp.reporting import changes, sentences, terms
from hybridjrp.reporting.content import Report
from hybridjrp.reporting.negotiation import wording
from hybridjrp.reporting.negotiation.levers import levers
from hybridjrp.reporting.negotiation.winning import winning_prices
from hybridjrp.reporting.quantities import order_sizes
from hybridjrp.reporting.reasons import price_reasons
from hybridjrp.reporting.weekly.sheets import dated_lines
from hybridjrp.writing.sheets import Sheet

_MONEY, _PRICE, _UNITS = "#,##0.00", "#,##0.00##", "#,##0.0#"
_FORMATS = {
    **dict.fromkeys(("amount", "annual_cost", "annual_spend", "annual_order_cost", "annual_premium", "value"), _MONEY),
    **dict.fromkeys(("average_value", "annual_freight", "annual_trucks", "annual_fee"), _MONEY),
    **dict.fromkeys(("annual_saving", "cost_before", "cost_after", "saves", "costs_more"), _MONEY),
    **dict.fromkeys(("safety_stock", "order_up_to", "annual_waste"), "#,##0.0"),
    **dict.fromkeys(("unit_price", "lowest_price", "average_price", "quoted_price", "wins_at"), _PRICE),
    **dict.fromkeys(("cycle_days", "order_quantity", "annual_quantity", "orders_a_year", "short_by"), _UNITS),
}


def workbook_sheets(report: Report) -> list[Sheet]:
    sheets = [_sheet("Summary", "figure amount note", _figures(report)), order_lines(report), _suppliers(report)]
    sheets += [dated_lines(report.instance, report.schedule), _standing_orders(report)]
    optional = (make(report) for make in (_shortages, _penalties, _changes, _terms, _bids, _prices))
    return sheets + [sheet for sheet in optional if sheet.rows]


def _sheet(name: str, header: str, rows: Iterable[Sequence[Any]]) -> Sheet:
    return Sheet(name, header.split(), list(rows), _FORMATS)


def _name(report: Report, item: str) -> str | None:
    return report.instance.item_by_id[item].name


def order_lines(report: Report) -> Sheet:
    """The plan itself: this table, edited or not, can be read back."""
    header = "group supplier item name cycle_days every order_quantity annual_quantity unit_price annual_cost policy"
    header += " usual_order safety_stock order_up_to annual_waste"
    if report.plan.dates:
        header += " first_order plan_start"
    sheet = _sheet("Order lines", header, (_order_line(report, priced) for priced in report.evaluation.lines))
    return _only(sheet, report, safety_stock="safety_stock", order_up_to="safety_stock", annual_waste="waste")


def _order_line(report: Report, priced: PricedLine) -> tuple[Any, ...]:
    line, group = priced.line, report.plan.groups[priced.group]
    dates = report.plan.dates
    return (
        *(priced.group + 1, line.supplier, line.item, _name(report, line.item), _days(group.cycle), line.every),
        *(group.order_quantity(line), line.annual_quantity, priced.offer.price, priced.cost, report.plan.policy),
        order_sizes(report.instance, group, priced)[0],
        *(priced.safety_stock, order_up_to(group, priced), priced.spoiled),
        *((dates.first_orders.get((line.item, line.supplier)), dates.start) if dates else ()),
    )


def _days(cycle: float) -> float:
    return float(f"{cycle * DAYS_A_YEAR:.15g}")  # 7 days, not 7.000000000000001


def _only(sheet: Sheet, report: Report, **needs: str) -> Sheet:
    """Without the columns that need a kind of cost which the data does not have."""
    kept = [column not in needs or report.has(needs[column]) for column in sheet.header]
    return replace(sheet, header=[*compress(sheet.header, kept)], rows=[[*compress(row, kept)] for row in sheet.rows])


def _standing_orders(report: Report) -> Sheet:
    rows = (
        (
            *(order.group + 1, report.supplier_labels[order.supplier], _days(order.cycle), order.spend * order.cycle),
            "\n".join([sentences.contents(report, order), terms.against_terms(report, order.priced)]).strip(),
        )
        for order in report.standing_orders.values()
    )
    return _sheet("Standing orders", "group supplier cycle_days average_value order", rows)


def _figures(report: Report) -> Iterator[tuple[str, float | None, str | None]]:
    result, schedule, cost = report.result, report.schedule, report.evaluation.cost
    yield "Annual cost", cost, (sentences.verdict(result) if result else "feasible").capitalize()
    if supposed := sentences.what_if(report.instance):
        yield "Supposing", None, supposed
    if result:
        yield "Lower bound", result.lower_bound, sentences.proof(result)
        if result.baseline:
            saved = sentences.saving(result) or 0.0
            figure = f"{'Extra cost' if saved < 0 else 'Saving'} against {sentences.baseline_name(result)}"
            yield figure, abs(saved), sentences.comparison(result, report.instance)
        if result.nested_cost is not None:
            yield "A nested plan", result.nested_cost, sentences.nested_saving(result)
    yield "Price floor", report.instance.price_floor, "All demand at the lowest prices, with no other cost."
    for kind, amount in report.costs.items():
        yield kind, amount, f"{sentences.share_of(amount, cost)} of the annual cost"
    for figure, sentence in (("Service", terms.service(report)), ("Shelf life", terms.waste(report))):
        if sentence:
            yield figure, None, sentence
    if any(report.derived(levers)) or any(report.derived(winning_prices)):
        yield "Negotiation", None, wording.LABELS
    yield "Plan", None, sentences.outline(report)
    yield "Dated orders", sum(order.value for order in schedule.orders), f"From {schedule.start} to {schedule.end}"
    if result:
        yield "Method", None, f"{sentences.method(result)} hybridjrp {result.version}."
    for late in map(report.wording.late, schedule.late):
        yield "Late order", None, late
    for notice in sentences.notices(report):
        yield "Notice", None, worded(notice)


def _suppliers(report: Report) -> Sheet:
    known = report.instance.supplier_by_id
    header = "supplier name items orders_a_year annual_spend annual_order_cost annual_freight annual_trucks annual_fee"
    rows = [[supplier, known[supplier].name, *figures] for supplier, *figures in report.suppliers]
    if any(worded := [terms.supplier_terms(known[each.supplier]) or None for each in report.suppliers]):
        header, rows = f"{header} terms", [[*row, words] for row, words in zip(rows, worded, strict=True)]
    sheet = _sheet("Suppliers", header, rows)
    return _only(sheet, report, annual_freight="freight", annual_trucks="trucks", annual_fee="fees")


def _shortages(report: Report) -> Sheet:
    cover = report.wording.cover
    rows = ((each.item, _name(report, each.item), *each[1:], cover(each)) for each in report.schedule.shortages)
    return _sheet("Shortages", "item name short_by runs_out first_arrival cover", rows)


def _penalties(report: Report) -> Sheet:
    rows = ((penalty.group + 1, *penalty[1:]) for penalty in report.evaluation.penalties)
    return _sheet("Penalties", "group supplier item with annual_cost", rows)


def _changes(report: Report) -> Sheet:
    found = report.derived(changes.differences)
    rows = [(x.item, x.subject, *changes.sides(report, x), x.before, x.after) for x in found]
    if rows:
        rows.append((None, "In all", "", "", sum(x.before for x in found), sum(x.after for x in found)))
    cells = ((*row, *changes.saved_and_added(row[-2] - row[-1])) for row in rows)
    return _sheet("What changes", "item what from to cost_before cost_after saves costs_more", cells)


def _terms(report: Report) -> Sheet:
    rows = (
        (report.supplier_labels[each.supplier], each.term, each.saving, wording.label(each), each.how)
        for each in report.derived(levers)
    )
    return _sheet("Terms to negotiate", "supplier term annual_saving figure how", rows)


def _bids(report: Report) -> Sheet:
    rows = (
        (
            *(each.item, _name(report, each.item), report.supplier_labels[each.supplier], each.paid),
            *(each.quoted, each.winning, wording.label(each), each.note or None),
        )
        for each in report.derived(winning_prices)
    )
    return _sheet("Prices to negotiate", "item name supplier average_price quoted_price wins_at figure note", rows)


def _prices(report: Report) -> Sheet:
    rows = ((each.item, _name(report, each.item), *each[1:6]) for each in report.derived(price_reasons))
    return _sheet("Why not cheapest", "item name lowest_price average_price annual_premium cause explanation", rows)
