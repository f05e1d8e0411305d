"""A result for analysts: as DataFrames, and as a few lines of HTML for a notebook."""

from datetime import date
from html import escape
from typing import Any

from hybridjrp.domain.instance import Instance
from hybridjrp.domain.result import SolverResult
from hybridjrp.domain.text import days, money
from hybridjrp.operating.schedule import dated_orders
from hybridjrp.reporting import sentences, tables, terms
from hybridjrp.reporting.content import Report
from hybridjrp.reporting.quantities import order_sizes, sizes_text
from hybridjrp.reporting.weekly.sheets import dated_lines
from hybridjrp.writing.sheets import Sheet

_SHOWN_LINES = 15


def lines_frame(instance: Instance, result: SolverResult) -> Any:
    return _frame(tables.order_lines(Report(instance, result.plan, result)))


def orders_frame(instance: Instance, result: SolverResult, start: date | str | None, horizon: str) -> Any:
    return _frame(dated_lines(instance, dated_orders(instance, result, start, horizon)))


def _frame(sheet: Sheet) -> Any:
    try:
        import pandas
    except ImportError:
        raise ImportError("DataFrames need pandas. Install it with: pip install pandas") from None
    table = pandas.DataFrame(sheet.rows, columns=sheet.header)
    return table.assign(**{name: pandas.to_datetime(table[name]) for name in sheet.header if name.endswith("_date")})


def summary_html(instance: Instance, result: SolverResult) -> str:
    """The verdict, and the lines with the largest spend."""
    report = Report(instance, result.plan, result)
    costs = "; ".join(f"{kind.lower()} {money(amount)}" for kind, amount in report.costs.items() if amount)
    remarks = [sentences.proof(result), sentences.comparison(result, instance), f"{sentences.outline(report)}."]
    remarks += [costs and f"A year: {costs}.", terms.service(report), terms.waste(report), *result.notices]
    lines = sorted(report.evaluation.lines, key=lambda priced: -priced.purchase)
    rows = [_row("th", "Supplier", "Item", "Every", "Quantity", "Unit price", "Spend a year")]
    for priced in lines[:_SHOWN_LINES]:
        line, group = priced.line, report.plan.groups[priced.group]
        names = report.supplier_labels[line.supplier], report.item_labels[line.item]
        figures = days(group.cycle * line.every), sizes_text(order_sizes(instance, group, priced))
        rows.append(_row("td", *names, *figures, f"{priced.offer.price:,.6g}", money(priced.purchase)))
    footer = ""
    if (rest := len(lines) - _SHOWN_LINES) > 0:
        footer = f"<p>{rest:,} smaller lines are in <code>lines_frame()</code>.</p>"
    return (
        # The classes keep a notebook from reading the text between two dollar signs as a formula.
        '<div class="tex2jax_ignore mathjax_ignore">'
        f"<p><b>Annual cost {money(result.cost)}, {sentences.verdict(result)}</b><br>"
        + "<br>".join(escape(remark) for remark in remarks if remark)
        + f"</p><table>{''.join(rows)}</table>{footer}</div>"
    )


def _row(tag: str, *cells: str) -> str:
    return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"
