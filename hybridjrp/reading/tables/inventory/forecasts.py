"""Forecasts, from a column or a row for each period, and the yearly demand that follows from them."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from functools import cache

from hybridjrp.domain.durations import DAYS_A_YEAR
from hybridjrp.domain.faults import some
from hybridjrp.messages import Place
from hybridjrp.reading.draft import Records
from hybridjrp.reading.grid import shown
from hybridjrp.reading.tables.inventory.master_data import MasterData
from hybridjrp.reading.tables.offers.rows import RowQuantity
from hybridjrp.reading.tables.shapes.periods import Outlook, Span, is_plausible, parse_period, span_of, spans_of
from hybridjrp.reading.tables.table import Table

_A_YEAR = 0.98  # 52 weeks will do
_FAR = 8  # times the steady rate, which few seasons reach


Figures = dict[str, dict[Span, RowQuantity]]


def add_forecasts(source: Outlook | Table, master: MasterData, is_stated: bool) -> None:
    """`is_stated` says that the data gives the demand in so many words."""
    if isinstance(source, Table):
        table, past, ahead = source, Figures(), _from_rows(source, master)
    else:
        table, ahead = (source.ahead or source.past)[0], _from_columns(source.ahead, master)
        past = _from_columns([view for view in source.past if "span" in view.given], master)
    spans = [span for own in ahead.values() for span in own]
    figures = [figure for own in ahead.values() for figure in own.values()]
    iso = cache(date.isoformat)
    columns: dict[str, list[object]] = {
        "item": [item for item, own in ahead.items() for _ in own],
        "period_from": [iso(first) for first, _ in spans],
        "period_to": [iso(last) for _, last in spans],
        "quantity": [figure.quantity for figure in figures],
    }

    def place(record: int, field: str) -> Place:
        _, view, row = figures[record]
        return view.place(row, field if field in view.columns else "quantity")

    master.draft.tables["forecasts"] = Records(len(figures), columns, place)
    if spans:
        first, last = min(spans)[0], max(last for _, last in spans)
        say = table.warn if last < table.options.day else table.note
        say("forecast-span", f"the forecast runs from {first} to {last}.")
    if table.options.forecast is not None or not is_stated:
        both = {item: past.get(item, {}) | ahead.get(item, {}) for item in past | ahead}
        _set_demands(table, both, bool(past), master)
    _warn_if_far(table, ahead, master)


def _warn_if_far(table: Table, figures: Figures, master: MasterData) -> None:
    """Columns of months may hold prices, or another unit, and orders would follow them."""
    demands = master.by_item("demand")
    far, length = [], cache(lambda spans: sum(map(_years, spans)))
    for item, own in figures.items():
        if isinstance(demand := demands[item], float) and (steady := demand * length(tuple(own))) > 0:
            ratio = sum(each.quantity for each in own.values()) / steady
            if not 1 / _FAR < ratio < _FAR:
                far.append(item)
    if 2 * len(far) > len(figures):
        text = f"the forecast of {some(far, 3)} is far from the yearly demand. Check that it counts the same units."
        table.warn("forecast-far-off", text)


def _from_columns(views: Sequence[Table], master: MasterData) -> Figures:
    """Beside an item's other figures a blank is 0, as pivot tables write it."""
    if not views:
        return {}
    items = master.listed_items(views[0])
    columns = [master.quantities(view, items, "quantity") for view in views]
    rows = (
        (item, view.given["span"], RowQuantity(quantity or 0.0, view, record))
        for record, (item, *quantities) in enumerate(zip(items, *columns, strict=True))
        if quantities.count(None) < len(quantities)
        for view, quantity in zip(views, quantities, strict=True)
    )
    return _added_up(views[0], rows)


def _from_rows(table: Table, master: MasterData) -> Figures:
    items, spans = master.listed_items(table), _spans(table, master)
    found = zip(items, spans, master.quantities(table, items, "quantity"), strict=True)
    rows = ((item, span, RowQuantity(x or 0.0, table, n)) for n, (item, span, x) in enumerate(found) if span)
    figures = _added_up(table, rows)
    if "period_to" not in table.columns:  # such an export leaves out the periods with no demand
        everywhere = sorted(set(filter(None, spans)))
        for item, own in figures.items():
            nothing = next(iter(own.values()))._replace(quantity=0.0)
            figures[item] = {span: own.get(span, nothing) for span in everywhere}
    return figures


def _added_up(table: Table, rows: Iterator[tuple[str | None, Span, RowQuantity]]) -> Figures:
    figures: Figures = defaultdict(dict)
    repeated: dict[str, None] = {}
    for item, span, figure in rows:
        if item and (earlier := figures[item].setdefault(span, figure)) is not figure:
            figures[item][span], repeated[item] = earlier._replace(quantity=earlier.quantity + figure.quantity), None
    if repeated:
        text = f"the rows of {some(repeated)} for one period are added up."
        table.note("rows-added-up", text)
    return figures


def _spans(table: Table, master: MasterData) -> list[Span | None]:
    """From a month or a week by name, from two dates, or from one that lasts until the next."""
    cells, header = list(zip(table.cells("period_from"), table.cells("year"), strict=True)), table.header("period_from")
    word = next((word for word in header.words if parse_period(f"{word} 1")), "")
    periods = {}
    for cell, year in set(cells):
        named = f"{word} {shown(cell)}" if len(shown(cell)) < 3 else shown(cell)
        if (period := parse_period(f"{shown(year)} {named}") or parse_period(shown(cell))) and period.year:
            periods[cell, year] = period
    if len(periods) == len(set(cells)) and "period_to" not in table.columns:
        return [span_of(periods[cell]) for cell in cells]
    firsts, lasts = (master.values.days(table, field) for field in ("period_from", "period_to"))
    days = sorted(set(filter(None, firsts)))
    if "period_to" not in table.columns and len(days) > 1 and all(map(is_plausible, days)):
        of_day = spans_of(days, "ending" in header.words)
        spans = [of_day[first] if first else None for first in firsts]
    else:
        spans = [(first, last) if first and last else None for first, last in zip(firsts, lasts, strict=True)]
    for record in (record for record, span in enumerate(spans) if not span):
        text = "the period is not clear. Give its first and last day, under period_from and period_to."
        table.fault("unclear-period", record, "period_from", text, kind="periods")
    return spans


def _set_demands(table: Table, figures: Figures, has_past: bool, master: MasterData) -> None:
    """A few weeks of a season are no year, so a short forecast gives only the demands that nothing else gives."""
    items = master.draft.tables["items"]
    demands, changed, is_short = items.values("demand"), [], False
    window = cache(lambda spans: _coming_year(spans, table.options.day))
    for record, item in enumerate(master.items):
        if own := figures.get(item):
            spans, length = window(tuple(own))
            yearly = math.fsum(own[span].quantity for span in spans) / length if length > 0 else math.nan
            if yearly >= 0 and (length >= _A_YEAR or not demands[record] or has_past):
                demands[record] = float(f"{yearly:.12g}")
                changed.append(item)
                is_short |= length < _A_YEAR
    if lacking := [item for item, demand in zip(master.items, demands, strict=True) if demand is None]:
        table.warn("no-demand", f"there are no figures for {some(lacking)}: their demand is taken as 0.")
    items.columns["demand"] = [0.0 if demand is None else demand for demand in demands]
    text = f"the demand of {some(changed, 3)} is that of the year ahead."
    if is_short:
        table.warn("demand-scaled-up", f"{text} Less than a year is scaled up, and may not be typical.")
    elif changed:
        table.note("demand-replaced", text)


def _coming_year(spans: tuple[Span, ...], today: date) -> tuple[list[Span], float]:
    """Up to a year of the periods, and their length. Past ones make up for what the future lacks."""
    ordered = sorted(span for span in spans if span[1] >= today)
    ordered += sorted((span for span in spans if span[1] < today), reverse=True)
    lengths: list[float] = []
    for length in map(_years, ordered):
        if lengths and math.fsum(lengths) + length / 2 > 1:
            break
        lengths.append(length)
    return ordered[: len(lengths)], math.fsum(lengths)


def _years(span: Span) -> float:
    first, last = span
    if last < date.max and first.day == (last + timedelta(1)).day == 1:
        return (12 * (last.year - first.year) + last.month - first.month + 1) / 12
    return ((last - first).days + 1) / DAYS_A_YEAR
