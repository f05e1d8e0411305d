"""Dates as people and systems write them. Whether day or month comes first is decided for a whole column at once.

A general date parser will not do: it decides cell by cell, and fills what a cell lacks from today's date.
"""

import re
from collections.abc import Collection, Iterable
from contextlib import suppress
from datetime import date, timedelta
from functools import lru_cache

from hybridjrp.reading.grid import Cell, shown
from hybridjrp.reading.notation import plain

_MONTH_NAMES = (
    "jan january januar jän jänner janv janvier ene enero januari 一月",
    "feb february februar fév févr février fev fevr fevrier febrero februari 二月",
    "mar march mär märz mrz maerz mars marzo mrt maart 三月",
    "apr april avr avril abr abril 四月",
    "may mai mayo mei 五月",
    "jun june juni juin junio 六月",
    "jul july juli juil juill juillet julio 七月",
    "aug august août aout aoû ago agosto augustus 八月",
    "sep sept september septembre septiembre 九月",
    "oct october okt oktober octobre octubre 十月",
    "nov november novembre noviembre 十一月",
    "dec december dez dezember déc décembre decembre dic diciembre 十二月",
)
MONTHS = {name: number for number, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}
_WEEKDAY = r"(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?"
_PADDING = re.compile(rf"{_WEEKDAY}|st|nd|rd|th|er|de|of|年|月|日")
_TIME = re.compile(r"(?:,? |(?<=\d)t)\d{1,2}:\d\d.*")
_SPREADSHEET_EPOCH = date(1899, 12, 30)

Readings = dict[str, date]  # by the order of day, month and year that gives each


def full_year(year: int) -> int:
    if year > 99:
        return year
    return year + (2000 if year < 70 else 1900)


def readings(cell: Cell) -> Readings:
    """The dates that a cell can stand for. One that can only be read one way has the key ""."""
    if isinstance(cell, date):
        return {"": date(cell.year, cell.month, cell.day)}
    return _readings(_TIME.sub("", shown(cell)[:60].lower()))


@lru_cache(maxsize=65536)
def _readings(text: str) -> Readings:
    text = _TIME.sub("", plain(text)).lstrip("'")
    if re.fullmatch(r"[2-7]\d{4}([.,]\d+)?", text):  # a spreadsheet's count of days, which has lost its format
        return {"": _SPREADSHEET_EPOCH + timedelta(int(text[:5]))}
    if packed := re.fullmatch(r"((?:19|2\d|99)\d\d)(\d\d)(\d\d)(?:t?\d{6}z?|\.0)?", text):
        text = "-".join(packed.groups())
    parts = [part for part in re.findall(r"[0-9]+|[^\W\d_]+", text) if not _PADDING.fullmatch(part)]
    if len(parts) != 3 or not all(part in MONTHS or (part.isascii() and part.isdigit()) for part in parts):
        return {}
    found = {order: day for order in ("dmy", "mdy", "ymd") if (day := _date(dict(zip(order, parts, strict=True))))}
    if len(parts[0]) == 4 or any(part in MONTHS for part in parts):
        return {"": next(iter(found.values()))} if found else {}
    return found


def _date(parts: dict[str, str]) -> date | None:
    with suppress(ValueError):
        if len(parts["y"]) in (2, 4) and len(parts["d"]) <= 2:
            return date(full_year(int(parts["y"])), MONTHS.get(parts["m"]) or int(parts["m"]), int(parts["d"]))
    return None


def likely_orders(cells: Iterable[Cell]) -> list[str]:
    """The orders of day, month and year that fit the most cells. Of several, no evidence tells which is meant."""
    open_cells = {cell: found for cell in cells if (found := readings(cell)) and "" not in found}
    counts = {order: sum(order in found for found in open_cells.values()) for order in ("dmy", "mdy", "ymd")}
    orders = [order for order, count in counts.items() if count == max(counts.values())]
    if "dmy" in orders and "mdy" in orders and all(re.match(r"\d+\. ?\d+\.", shown(cell)) for cell in open_cells):
        orders.remove("mdy")  # where the month comes first, dates are not written with points
    if "ymd" in orders and len(orders) > 1 and open_cells:
        # 15/01/24 could be in 2015, but days taken for years scatter the dates over decades.
        spans = {order: _span([found[order] for found in open_cells.values() if order in found]) for order in orders}
        other = min(span for order, span in spans.items() if order != "ymd")
        latest = {order: max(found[order].year for found in open_cells.values() if order in found) for order in orders}
        if spans["ymd"] >= other or (other < 5 * 365 and latest["ymd"] < latest[orders[0]] - 2):
            orders.remove("ymd")
    return orders


def _span(days: Collection[date]) -> int:
    return (max(days) - min(days)).days


def years_before(day: date, years: float) -> date:
    """Whole years go by the calendar, so that a leap day adds no order to them."""
    if years % 1 or years >= day.year:
        return date.fromordinal(max(1, day.toordinal() - round(365 * years)))
    return day.replace(year=day.year - int(years), day=28 if (day.month, day.day) == (2, 29) else day.day)
