"""A column for each day, week, month, quarter or year: the days that each covers, and which are a forecast."""

import re
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date, timedelta
from itertools import pairwise
from typing import NamedTuple

from hybridjrp.messages import Choice
from hybridjrp.reading.advice import refusal
from hybridjrp.reading.grid import letters, shown
from hybridjrp.reading.notation import PIECES, plain
from hybridjrp.reading.tables.headers.header import Header
from hybridjrp.reading.tables.headers.vocabulary import FORECAST_WORDS, RANKS
from hybridjrp.reading.tables.table import Table
from hybridjrp.reading.tables.values.dates import MONTHS, full_year, likely_orders, readings
from hybridjrp.reading.tables.values.units import MEASURES, parse_unit

_ABOUT_DEMAND = {word for header in RANKS["sales"]["quantity"] for word in header.split()} | PIECES
_ABOUT_DEMAND |= {"actual", "actuals", "sum", "of", "in"} | FORECAST_WORDS
_NAMES = {
    "week": "w wk week kw cw woche s sem semaine semana 周",
    "month": "m mo mth month monat mois mes 月",
    "quarter": "q qtr quarter quartal t trimestre 季度",
}
_KINDS = {word: kind for kind, words in _NAMES.items() for word in words.split()}
_IN_A_YEAR = {"week": 52, "month": 12, "quarter": 4, "year": 1}
_SOME_YEAR = 2001  # for periods that name none. It begins on a Monday.
Span = tuple[date, date]  # the first day and the last
_DAY = timedelta(1)
_ENDING = re.compile(r"\bw/?e\b|\bending\b")


class CalendarPeriod(NamedTuple):
    kind: str
    number: int
    year: int | None

    @property
    def first_day(self) -> date:
        """With no year, the number may run on past the end of one."""
        year = self.year or _SOME_YEAR
        if self.kind == "week":
            return date.fromisocalendar(year, 1, 1) + timedelta(weeks=self.number - 1)
        years, month = divmod((self.number - 1) * 12 // _IN_A_YEAR[self.kind], 12)
        return date(year + years, month + 1, 1)


class Outlook(NamedTuple):
    """Views of a table's periods. Each is given its `span`."""

    past: list[Table]
    ahead: list[Table]


def parse_period(text: str) -> CalendarPeriod | None:
    """`Jan`, `Mär 24`, `2024-01`, `202401`, `2024-W05`, `KW 5`, `Q1 2024`, `M-3`, `2024年1月` or `2024`."""
    text = re.sub(r"^((?:19|20)\d\d)(0[1-9]|1[0-2])$", r"\1-\2", plain(text))
    if ago := re.fullmatch(r"([mwq]|month|week) ?-([1-9]\d?)", text):
        return CalendarPeriod(_KINDS[ago[1]], 1 - int(ago[2]), None)
    tokens = [each for each in re.findall(r"[0-9]+|[年第]|[^\W\d_]+", text) if each not in ("年", "第", "fy")]
    year = next((each for each in tokens if re.fullmatch(r"(19|20)\d\d", each)), None)
    numbers = [int(each) for each in tokens if re.fullmatch("[0-9]{1,3}", each)]
    words = [each for each in tokens if not each.isdigit()]
    if len(numbers) + len(words) + bool(year) != len(tokens) or len(words) > 1:
        return None
    if words and words[0] in MONTHS:
        kind, numbers = "month", [MONTHS[words[0]], *numbers]
    elif words:
        kind = _KINDS.get(words[0], "")
        if len(numbers) == 2 and tokens[1] == words[0] and len(tokens[0]) == 2:  # as in 24 W05
            numbers.reverse()
    elif year and not numbers:
        kind, numbers = "year", [1]
    else:
        kind = "month" if year or re.fullmatch(r"\d\d[/.]\d\d", text) else ""
    if not kind or not 1 <= len(numbers) <= 2 - bool(year):
        return None
    if year:
        numbers.append(int(year))
    period = CalendarPeriod(kind, numbers[0], full_year(numbers[1]) if len(numbers) > 1 else None)
    most = 999 if period.year is None else _IN_A_YEAR[kind] + (kind == "week")
    return period if 1 <= period.number <= most else None


def period_columns(table: Table) -> list[int]:
    """Those of the commonest kind, so that totals by quarter or year are passed over. One alone is none."""
    kinds = defaultdict(list)
    is_of_periods = table.kind in ("sales", "forecasts")
    packed = r"20\d{6}|4\d{4}" if is_of_periods else r"20\d{6}"  # the second is a spreadsheet's day number
    for column, header in enumerate(table.headers):
        text = _label(header)
        if text and (period := parse_period(text)):
            if period.kind != "year" or is_of_periods or text == plain(header.text):
                kinds[period.kind].append(column)
        elif (readings(text) and not text.isdigit()) or re.fullmatch(packed, text):
            kinds["day"].append(column)
    columns = max(kinds.values(), key=len, default=[])
    return columns if len(columns) > 1 else []


def _label(header: Header) -> str:
    """A header without words such as Sales, and without its unit."""
    text = re.sub(r"\(\D*\)|^w/?[ce]\b|^week (of|ending|starting|commencing)", "", plain(header.text))
    return re.sub(r"[^\W\d_]+", lambda word: "" if word[0] in _ABOUT_DEMAND else word[0], text).strip(" _:")


def period_views(table: Table) -> list[Table]:
    """A table of sales for each period's column, up to the last that is filled."""
    days = _period_days(table)
    filled = [day for column, day in days.items() if any(cell != "" for cell in table.column(column))]
    shared = {field: table.columns[field] for field in ("item", "unit", "demand_unit") if field in table.columns}
    if table.kind == "offers":
        shared.pop("unit", None)  # there it is the unit of the price
    views = []
    for column, day in sorted(days.items(), key=lambda pair: pair[1]):
        if filled and min(filled) <= day <= max(filled):
            text, headers = table.headers[column].text, list(table.headers)
            units = (parse_unit(word) for word in re.findall(r"\((\w+)\)", plain(text)) if word in MEASURES)
            headers[column] = Header(text, "quantity", unit=next(units, None))
            columns = shared | {"quantity": column}
            views.append(replace(table, kind="sales", headers=headers, columns=columns, given={"date": day}))
    return views


def _period_days(table: Table) -> dict[int, date]:
    """The day that each period's column names."""
    columns = period_columns(table)
    labels = [_label(table.headers[column]) for column in columns]
    periods = [period for text in labels if (period := parse_period(text))]
    if len(periods) < len(labels):
        orders = [table.options.date_order] if table.options.date_order else likely_orders(labels)
        found = [[each.get("") or each.get(order) for each in map(readings, labels)] for order in orders]
        choices = [[day for day in days if day] for days in found if None not in days]
        if any("" not in readings(text) for text in labels):
            table.options.heed("date_order")
    else:
        choices = [_run_on(periods), _run_on(periods[::-1])[::-1]]
        choices = [days for days in choices if _is_even(days)][:1] or choices[:1]
    even = list(dict.fromkeys(tuple(days) for days in choices if _is_even(days)))
    words = f", columns {table.label(columns[0])} to {table.label(columns[-1])}"
    place = table.grid.place(table.header_row).within(words, column=letters(columns[0]))
    if len(even) > 1:
        ways = Choice("read the day first", date_order="dmy"), Choice("read the month first", date_order="mdy")
        raise refusal("unclear-date", place, "these dates can be read two ways.", *ways)
    if not even:
        text = "a period is missing or repeated. Give each one column, with 0 for no sales."
        raise refusal("uneven-periods", place, text)
    if not all(map(is_plausible, even[0])):
        raise refusal("stray-date", place, "these dates are too far from today. Correct their years.")
    return dict(zip(columns, even[0], strict=True))


def is_plausible(day: date) -> bool:
    return 1900 <= day.year < 2200


def _run_on(periods: list[CalendarPeriod]) -> list[date]:
    """After December with no year comes the next January."""
    days, offset = [], 0
    for before, period in pairwise([periods[0], *periods]):
        if period.year is None and period.number < before.number and before.number >= _IN_A_YEAR[period.kind]:
            offset += before.number
        with suppress(ValueError, OverflowError):
            days.append(period._replace(number=period.number + offset * (period.year is None)).first_day)
    return days


def _is_even(days: list[date]) -> bool:
    """Days may skip weekends and holidays, and a year may be given without its 53rd week."""
    gaps = [(later - earlier).days for earlier, later in pairwise(sorted(days))]
    if not gaps or min(gaps) == 0:
        return False
    if min(gaps) == 7 and gaps.count(14) <= len(gaps) // 40:
        return set(gaps) <= {7, 14}
    return max(gaps) <= min(gaps) + (4 if min(gaps) > 1 else 10)


def names_forecast(text: str) -> bool:
    return not FORECAST_WORDS.isdisjoint(re.findall(r"[^\W\d_]+", plain(text)))


def split_periods(table: Table, is_forecast: bool = False) -> Outlook:
    """A forecast is named so, or lies ahead. The running period is one only if later ones are."""
    views, today = period_views(table), table.options.day
    named = is_forecast or names_forecast(table.grid.name)
    marked = [view for view in views if _is_marked(view, named)]
    periods = {view: parse_period(_label(view.header("quantity"))) for view in views}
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
    of_day = spans_of(sorted(_period_days(table).values()), ending)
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
    labels, found = [_label(view.header("quantity")) for view in periods], list(periods.values())
    if not found or len(set(found)) < len(found) or any("+" in text for text in labels):
        return {}
    if found[0].kind == "month" and any(re.search(r"\d", text) for text in labels):
        return {}
    if found[0].kind == "week" and not (len(found) >= 52 or found[0].number > 1):
        return {}
    if any(not 0 < period.number <= _IN_A_YEAR[period.kind] for period in found):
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
