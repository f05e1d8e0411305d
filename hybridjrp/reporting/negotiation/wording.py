"""The negotiation in plain words."""

from collections.abc import Sequence
from itertools import groupby

from hybridjrp.domain.text import money, price
from hybridjrp.reporting.content import Report
from hybridjrp.reporting.negotiation.levers import CONCESSIONS, Lever
from hybridjrp.reporting.negotiation.winning import WinningPrice

LABELS = (
    "Exact: a checked plan achieves this, and planning again may do better. Estimate: no one plan was checked. "
    "Each figure stands alone, so do not add them."
)


def label(figure: Lever | WinningPrice) -> str:
    return "exact" if figure.exact else "estimate"


def by_supplier(levers: Sequence[Lever]) -> list[list[Lever]]:
    return [[*own] for _, own in groupby(levers, lambda lever: lever.supplier)]


def dearest_term(report: Report, lever: Lever) -> str:
    name = report.supplier_labels[lever.supplier]
    return f"{name}: {CONCESSIONS[lever.term]} would save {money(lever.saving)} a year ({label(lever)})."


def other_terms(levers: Sequence[Lever]) -> str:
    others = [f"{each.term.lower()} {money(each.saving)} ({label(each)})" for each in levers]
    return f"Next: {'; '.join(others)}." if others else ""


def winning_price(report: Report, bid: WinningPrice) -> str:
    name, won = report.supplier_labels[bid.supplier], report.item_labels[bid.item]
    if bid.units < report.instance.item_by_id[bid.item].demand:
        won = f"part of {won}"
    return f"{name} would win {won} at {price(bid.winning)} instead of {price(bid.quoted)} ({label(bid)})."
