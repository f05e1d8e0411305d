"""A column of dates, whose cells together show whether the day or the month comes first."""

import re
from datetime import date

from hybridjrp.domain.faults import quoted
from hybridjrp.messages import Choice
from hybridjrp.reading.advice import skip
from hybridjrp.reading.grid import Cell, shown
from hybridjrp.reading.tables.headers.layout import OF_THE_ROW
from hybridjrp.reading.tables.headers.vocabulary import NO_LIMIT, NO_VALUE
from hybridjrp.reading.tables.table import Table
from hybridjrp.reading.tables.values.dates import Readings, is_no_date, likely_orders, readings

_NO_DAY_YET = {"open", "pending", "never", "tbd", "tbc", "ongoing", "offen", "unbefristet", "长期"}
_STAND_IN = date(2000, 1, 1)  # for a date that was reported, so that the checks can go on


def read_days(table: Table, field: str) -> list[date | None]:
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
    return cell == "" or is_no_date(cell) or shown(cell).lower() in NO_VALUE | NO_LIMIT | _NO_DAY_YET
