"""The workbook's sheets that explain a plan: what changes, what to negotiate, and why not the lowest price."""

from hybridjrp.reporting import changes
from hybridjrp.reporting.content import Report
from hybridjrp.reporting.negotiation import wording
from hybridjrp.reporting.negotiation.levers import levers
from hybridjrp.reporting.negotiation.winning import winning_prices
from hybridjrp.reporting.reasons import price_reasons
from hybridjrp.reporting.tables import item_name, sheet_of
from hybridjrp.writing.sheets import Sheet


def advice_sheets(report: Report) -> list[Sheet]:
    return [sheet for make in (_changes, _terms, _bids, _prices) if (sheet := make(report)).rows]


def _changes(report: Report) -> Sheet:
    found = report.derived(changes.differences)
    rows = [(x.item, x.subject, *changes.sides(report, x), x.before, x.after) for x in found]
    if rows:
        rows.append((None, "In all", "", "", sum(x.before for x in found), sum(x.after for x in found)))
    cells = ((*row, *changes.saved_and_added(row[-2] - row[-1])) for row in rows)
    return sheet_of("What changes", "item what from to cost_before cost_after saves costs_more", cells)


def _terms(report: Report) -> Sheet:
    rows = (
        (report.supplier_labels[each.supplier], each.term, each.saving, wording.label(each), each.how)
        for each in report.derived(levers)
    )
    return sheet_of("Terms to negotiate", "supplier term annual_saving figure how", rows)


def _bids(report: Report) -> Sheet:
    rows = (
        (
            *(each.item, item_name(report, each.item), report.supplier_labels[each.supplier], each.paid),
            *(each.quoted, each.winning, wording.label(each), each.note or None),
        )
        for each in report.derived(winning_prices)
    )
    return sheet_of("Prices to negotiate", "item name supplier average_price quoted_price wins_at figure note", rows)


def _prices(report: Report) -> Sheet:
    rows = ((each.item, item_name(report, each.item), *each[1:6]) for each in report.derived(price_reasons))
    return sheet_of("Why not cheapest", "item name lowest_price average_price annual_premium cause explanation", rows)
