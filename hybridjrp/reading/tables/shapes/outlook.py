"""Which of a table's periods are a forecast, and the days that each covers."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta
from itertools import pairwise
from typing import NamedTuple

from hybridjrp.reading.advice import refusal
from hybridjrp.reading.grid import shown
from hybridjrp.reading.notation import plain
from hybridjrp.reading.tables.headers.vocabulary import FORECAST_WORDS
from hybridjrp.reading.tables.shapes.periods import CalendarPeriod, label, parse_period, period_days, period_views
from hybridjrp.reading.tables.table import Table

Span = tuple[date, date]  # the first day and the last
_DAY = timedelta(1)
_ENDING = re.compile(r"\bw/?e\b|\bending\b")


class Outlook(NamedTuple):
    """Views of a table's periods. Each is given its `span`."""

    past: list[Table]
    ahead: list[Table]


def names_forecast(text: str) -> bool:
    return not FORECAST_WORDS.isdisjoint(re.findall(r"[^\W\d_]+", plain(text)))


def split_periods(table: Table, is_forecast: bool = False) -> Outlook:
    """A forecast is named so, or lies ahead. The running period is one only if later ones are."""
    views, today = period_views(table), table.options.day
    named = is_forecast or names_forecast(table.grid.name)
    marked = [view for view in views if _is_marked(view, named)]
    periods = {view: parse_period(label(view.header("quantity"))) for view in views}
    if any(period and period.year is None for period in periods.values()):
        spans = _next_occurrences({view: period for view in marked if (period := periods[view])}, today)
        if marked and not spans:
            text = "the forecast's periods have no dates. Head them as in Jan 2027 or 2027-W05"
            if is_forecast:
                raise refusal("undated-forecast", table.grid.where, f"{text}.")
            table.warn("undated-forecast", f"{text}, or orders follow the steady rate.")
        ahead = [_with_span(view, span) for view, span in spans.items()]
        return Outlook([view for view in views if view not in spans], ahead)
    ending = any(_ENDING.search(plain(view.header("quantity").text)) for view in views)
    of_day = spans_of(sorted(period_days(table).values()), ending)
    spans = {view: of_day[view.given["date"]] for view in views}
    yearly = any(period and period.kind == "year" for period in periods.values())
    if not yearly and any(spans[view][0] > today and _has_figures(view) for view in views):
        marked += [view for view in views if spans[view][1] >= today and _is_marked(view, True)]
    past = [_with_span(view, spans[view]) for view in views if view not in marked]
    return Outlook(past, [_with_span(view, spans[view]) for view in views if view in marked])


def _is_marked(view: Table, by_default: bool) -> bool:
    text = view.header("quantity").text
    return names_forecast(text) or (by_default and "actual" not in plain(text))


def _has_figures(view: Table) -> bool:
    return any(re.search("[1-9]", shown(cell)) for cell in view.cells("quantity"))


def _with_span(view: Table, span: Span) -> Table:
    return replace(view, given=view.given | {"span": span})


def span_of(period: CalendarPeriod) -> Span:
    following = period._replace(number=period.number + 1)  # which runs on past the end of its year
    return period.first_day, following.first_day - _DAY


def _next_occurrences(periods: dict[Table, CalendarPeriod], today: date) -> dict[Table, Span]:
    """Periods with no year, such as Jan or KW 5. None for those that only count, such as Week 1 or M+1."""
    labels, found = [label(view.header("quantity")) for view in periods], list(periods.values())
    if not found or len(set(found)) < len(found) or any("+" in text for text in labels):
        return {}
    if found[0].kind == "month" and any(re.search(r"\d", text) for text in labels):
        return {}
    if found[0].kind == "week" and not (len(found) >= 52 or found[0].number > 1):
        return {}
    if any(not 0 < period.number <= {"week": 52, "quarter": 4}.get(period.kind, 12) for period in found):
        return {}
    spans = {view: [span_of(x._replace(year=today.year + n)) for n in (-1, 0, 1)] for view, x in periods.items()}
    return {view: next(span for span in choices if span[1] >= today) for view, choices in spans.items()}


def spans_of(days: Sequence[date], ending: bool = False) -> dict[date, Span]:
    """For two or more days in order, which begin their periods or, with `ending`, end them."""
    months = min(12 * (later.year - day.year) + later.month - day.month for day, later in pairwise(days))
    if months and all((day + _DAY).day == 1 for day in days):
        return {day: (_months_on(day + _DAY, -months), day) for day in days}
    if months and all(day.day == 1 for day in days):
        return {day: (day, _months_on(day, months) - _DAY) for day in days}
    step = min(later - day for day, later in pairwise(days))
    if ending:
        return {day: (before + _DAY, day) for before, day in pairwise([days[0] - step, *days])}
    return {day: (day, later - _DAY) for day, later in pairwise([*days, days[-1] + step])}


def _months_on(day: date, months: int) -> date:
    year, month = divmod(12 * day.year + day.month - 1 + months, 12)
    return date(year, month + 1, 1)
