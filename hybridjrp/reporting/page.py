"""One HTML page with nothing outside it. Long tables travel as data, and the page draws only the rows in view."""

import math

from hybridjrp.messages import Message
from hybridjrp.reporting import changes, page_tables, sentences, terms
from hybridjrp.reporting.charts import history_chart, order_calendar
from hybridjrp.reporting.content import Report
from hybridjrp.reporting.negotiation.wording import LABELS
from hybridjrp.reporting.reasons import price_reasons
from hybridjrp.reporting.templating import render

_SUPPLIER_BARS = 10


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
        standing=page_tables.standing_orders(report),
        lines=page_tables.lines(report),
        stock=page_tables.stock(report),
        supplier_terms=page_tables.supplier_terms(report),
        differences=page_tables.differences(report),
        in_all=changes.summary(report),
        levers=page_tables.dearest_terms(report),
        bids=page_tables.bids(report),
        labels=LABELS,
        reasons=page_tables.reasons(report, reasons),
        orders=page_tables.dated_orders(report),
        shortages=page_tables.shortages(report),
        late=page_tables.late_orders(report),
        penalties=page_tables.penalties(report),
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
