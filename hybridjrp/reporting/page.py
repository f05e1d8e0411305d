"""One HTML page with nothing outside it. Long tables travel as data, and the page draws only the rows in view."""

import math
from datetime import date

from jinja2 import Environment, PackageLoader, StrictUndefined

from hybridjrp.domain import text
from hybridjrp.reporting import changes, page_tables, sentences, terms
from hybridjrp.reporting.charts import history_chart, order_calendar
from hybridjrp.reporting.content import Report
from hybridjrp.reporting.negotiation.wording import LABELS
from hybridjrp.reporting.reasons import price_reasons
from hybridjrp.version import __version__

_SUPPLIER_BARS = 10


def templates() -> Environment:
    found = Environment(
        loader=PackageLoader("hybridjrp.reporting"), autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    found.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "ensure_ascii": False}
    found.filters.update(money=text.money, counted=text.counted, gap=text.gap_percent, printable=text.printable)
    found.tests["about_baseline"] = lambda notice: "the comparison is with" in notice
    return found


def page_text(report: Report) -> str:
    reasons = report.derived(price_reasons)
    return (
        templates()
        .get_template("page.html")
        .render(
            report=report,
            result=report.result,
            say=sentences,
            terms=terms,
            made=f"{date.today()} by hybridjrp {__version__}",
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
    )


def _spend(report: Report) -> list[tuple[str, float]]:
    bars = [(report.supplier_labels[total.supplier], total.spend) for total in report.suppliers]
    if len(bars) <= _SUPPLIER_BARS:
        return bars
    named, rest = bars[: _SUPPLIER_BARS - 1], bars[_SUPPLIER_BARS - 1 :]
    return [*named, (f"{len(rest):,} others", math.fsum(spend for _, spend in rest))]
