"""A column of dates, or of durations such as lead times and shelf lives."""

import re
from datetime import date

from hybridjrp.domain.durations import years
from hybridjrp.domain.faults import quoted
from hybridjrp.messages import Choice
from hybridjrp.reading.advice import skip
from hybridjrp.reading.grid import Cell, Unreadable, shown
from hybridjrp.reading.notation import parse_duration
from hybridjrp.reading.tables.headers.layout import OF_THE_ROW
from hybridjrp.reading.tables.headers.vocabulary import NO_LIMIT, NO_VALUE
from hybridjrp.reading.tables.table import Table
from hybridjrp.reading.tables.values.dates import Readings, likely_orders, readings

_NO_DAY_YET = {"open", "pending", "never", "tbd", "tbc", "ongoing", "offen", "unbefristet", "长期"}
_NO_DATE = re.compile(r"[0./ :-]*|false|nat")  # systems write 0000-00-00 and the like for a blank
_STAND_IN = date(2000, 1, 1)  # for a date that was reported, so that the checks can go on
_LONGEST_LEAD_TIME = 3  # years. A bare number beyond it is in another unit, or is a slip.
_SHORT_UNITS = dict.fromkeys(("hours", "hrs"), "h") | dict.fromkeys(("seconds", "secs", "sec"), "s")
_IN_A_DAY: dict[str | None, int] = {"h": 24, "s": 86_400}
_UNIT_NAMES = {"d": "days", "w": "weeks", "m": "months", "y": "years", "h": "hours", "s": "seconds"}
_UNIT_NAMES["wd"] = "working days"


def read_days(table: Table, field: str) -> list[date | None]:
    """The cells together show whether the day or the month comes first."""
    if not table.has(field):
        return [None] * len(table.rows)
    cells = table.cells(field)
    filled = {cell: readings(cell) for cell in dict.fromkeys(cells) if not _is_dateless(cell)}
    if field == "price_date":  # a year alone tells which price is the later
        filled |= {x: {"": date(int(shown(x)), 1, 1)} for x in filled if re.fullmatch(r"20\d\d", shown(x))}
    orders = _date_orders(table, filled)
    days: dict[Cell, date | None] = {}
    for cell, found in filled.items():
        choices = list(dict.fromkeys(found[order] for order in ("", *orders) if order in found))
        days[cell] = choices[0] if choices else _STAND_IN
        if len(choices) > 1:
            ways = [Choice(f"read it as {found[order]}", date_order=order) for order in orders]
            table.fault("unclear-date", cells.index(cell), field, f"{quoted(shown(cell))} can be read two ways.", *ways)
            return list(map(dict.fromkeys(filled, _STAND_IN).get, cells))
        if not choices and len(days) < 10_000:
            problem = f"does not fit the order of the other dates ({orders[0]})" if found else "is not a date"
            ways = [Choice("write the year, month and day, such as 2027-01-04")]
            if field in OF_THE_ROW and field != "date":
                ways.append(skip(field))
            table.fault("not-a-date", cells.index(cell), field, f"{quoted(shown(cell))} {problem}.", *ways)
        elif len(set(found.values())) > 1:
            table.remarks.setdefault(field, f"{shown(cell)} means {days[cell]}")
    return list(map(days.get, cells))


def _date_orders(table: Table, filled: dict[Cell, Readings]) -> list[str]:
    """The order of day and month that the column shows, or else the table."""
    if all("" in found or not found for found in filled.values()):
        return [""]
    if table.options.date_order:
        table.options.heed("date_order")
        return [table.options.date_order]
    if len(orders := likely_orders(filled)) > 1:
        dated = [table.cells(field) for field in table.columns if table.declared(field).kind == "date"]
        orders = [order for order in likely_orders(set().union(*dated)) if order in orders] or orders
    return orders


def _is_dateless(cell: Cell) -> bool:
    text = shown(cell).lower()
    return bool(_NO_DATE.fullmatch(text)) or text in NO_VALUE | NO_LIMIT | _NO_DAY_YET


def read_durations(table: Table, field: str, cells: list[Cell]) -> list[str | None]:
    header = table.header(field)
    short = next((_SHORT_UNITS[word] for word in header.words if word in _SHORT_UNITS), None)
    stated = (header.period or "").lstrip("0123456789") or short
    given = None if stated else table.options.duration_unit
    unit = stated or (given and given[0]) or table.declared(field).bare_unit
    durations: list[str | None] = []
    for record, cell in enumerate(cells):
        text = _in_days(cell) or shown(cell)
        bare = None if parse_duration(text) else parse_duration(text, "d")
        if bare and unit in _IN_A_DAY:
            bare = _days_text(float(bare[:-1]) / _IN_A_DAY[unit])
        duration = bare if unit in _IN_A_DAY and bare else parse_duration(text, unit)
        if unit == "wd" and duration and re.fullmatch(r"[\d.]+d", duration):  # "5 days", under such a header
            duration = duration[:-1] + unit
        durations.append(duration or text or None)
        if isinstance(cell, Unreadable):
            table.fault("unreadable-cell", record, field, f"{cell.shown} {cell.fix}")
        elif bare and not unit:
            ways = [Choice(f"take it as {each}", duration_unit=each) for each in ("days", "weeks", "months")]
            by_hand = Choice(f"write {text}d, {text}w or {text}m")
            table.fault("no-duration-unit", record, field, f"{text} has no unit.", *ways, by_hand)
        elif bare and duration:
            unit_name = _UNIT_NAMES[unit or "d"]
            table.remarks.setdefault(field, f"in {unit_name}")
            if given:
                table.options.heed("duration_unit")
            if field == "lead_time" and years(duration) > _LONGEST_LEAD_TIME:
                ways = [Choice("correct it")]
                if not stated and unit != "s":
                    ways.append(Choice("take it as seconds", duration_unit="seconds"))
                table.fault("long-lead-time", record, field, f"{text} {unit_name} is no lead time.", *ways)
    return durations


def _days_text(days: float) -> str:
    return f"{days:.4f}".rstrip("0").rstrip(".") + "d"


def _in_days(cell: Cell) -> str | None:
    """A length of time as programs write it: `3 days, 12:00:00`, or `3 12:00:00`."""
    found = re.fullmatch(r"(?:(\d{1,9})(?: days?,?)? )?(\d\d?):(\d\d):\d\d", shown(cell))
    return found and _days_text(int(found[1] or 0) + int(found[2]) / 24 + int(found[3]) / 1440)
