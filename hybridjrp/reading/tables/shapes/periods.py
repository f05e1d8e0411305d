"""A column for each day, week, month, quarter or year."""

import re
from collections import defaultdict
from contextlib import suppress
from dataclasses import replace
from datetime import date, timedelta
from itertools import pairwise
from typing import NamedTuple

from hybridjrp.messages import Choice
from hybridjrp.reading.advice import refusal
from hybridjrp.reading.grid import letters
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
        text = label(header)
        if text and (period := parse_period(text)):
            if period.kind != "year" or is_of_periods or text == plain(header.text):
                kinds[period.kind].append(column)
        elif (readings(text) and not text.isdigit()) or re.fullmatch(packed, text):
            kinds["day"].append(column)
    columns = max(kinds.values(), key=len, default=[])
    return columns if len(columns) > 1 else []


def label(header: Header) -> str:
    """A header without words such as Sales, and without its unit."""
    text = re.sub(r"\(\D*\)|^w/?[ce]\b|^week (of|ending|starting|commencing)", "", plain(header.text))
    return re.sub(r"[^\W\d_]+", lambda word: "" if word[0] in _ABOUT_DEMAND else word[0], text).strip(" _:")


def period_views(table: Table) -> list[Table]:
    """A table of sales for each period's column, up to the last that is filled."""
    days = period_days(table)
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


def period_days(table: Table) -> dict[int, date]:
    """The day that each period's column names."""
    columns = period_columns(table)
    labels = [label(table.headers[column]) for column in columns]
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
