"""The yearly demand from a history of purchases or sales, saying how it was worked out."""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import date, timedelta
from itertools import pairwise
from typing import NamedTuple

from hybridjrp.domain.durations import DAYS_A_YEAR, years
from hybridjrp.domain.faults import some
from hybridjrp.domain.limits import LARGEST
from hybridjrp.messages import Caution, Choice, Note, Place
from hybridjrp.reading.advice import BY_PERIOD, refusal
from hybridjrp.reading.grid import joint_place
from hybridjrp.reading.options import DEMAND_PERIODS, Options
from hybridjrp.reading.tables.histories.patterns import Life, lives
from hybridjrp.reading.tables.histories.series import ENOUGH_ORDERS, MOST_YEARS, Buckets, Lookback, Series
from hybridjrp.reading.tables.offers.rows import Rows

_LEAST_DAYS = {"history": 28, "sales": 2}  # orders are lumps, so a few days of them say nothing of a year
_STRAY_AFTER = timedelta(180)
_WHOLE_YEAR = Choice("go by the whole of the last year", demand_window="1y")
_SLOW = f"averaged over up to {MOST_YEARS} years, as they moved fewer than {ENOUGH_ORDERS} times in the last one."
_REMARKS = (
    Note("slow-items", _SLOW),
    Note("unused-items", "no demand in that time, so not in the plan."),
    Caution("ended-items", "steady sales ended half a year ago or more, so not in the plan.", _WHOLE_YEAR),
    Caution("quiet-items", "no sale of late, but still in the plan. Leave out any that is discontinued."),
    Caution("new-items", "new, so the demand is the rate since the first sale.", _WHOLE_YEAR),
    Caution("negative-demand", "more came back than went out, so the demand is 0."),
    Caution("late-items", "first seen late in that time, so a full year's demand may be higher."),
)


class PastDemand(NamedTuple):
    series: Series
    windows: dict[str, Lookback]
    yearly: dict[str, float]
    place: Place
    sales: Buckets | None  # None for purchases, whose gaps say little of the use
    lives: dict[str, Life]


def derive_demand(ledgers: Sequence[Rows], options: Options, wanted: Collection[str]) -> PastDemand:
    """The notices speak only of the `wanted` items, whose demand has no better source."""
    _check_sizes(ledgers)
    table = ledgers[0].table
    place = joint_place(rows.table.grid for rows in ledgers)
    moves = (row for rows in ledgers for row in zip(*map(rows.values, ("item", "date", "quantity")), strict=True))
    series = _over_stated_period(Series.of((item, day, quantity or 0.0) for item, day, quantity in moves), options)
    timeline, days = series.timeline, round(series.timeline.years * DAYS_A_YEAR)
    if wanted and days < _LEAST_DAYS[table.kind] and not options.was_heeded("demand_per"):
        text = f"the rows run from {timeline.first} to {timeline.last}, too short to tell a year's demand."
        raise refusal("short-history", place, f"{text} Export more, or say what period they cover.", *BY_PERIOD)
    if not timeline.years:  # one day's orders still tell prices
        series = replace(series, timeline=(timeline := replace(timeline, years=1.0)))
    if options.demand_window:
        options.heed("demand_window")
        usual = timeline.window(math.inf if options.demand_window == "all" else years(options.demand_window))
        windows = dict.fromkeys(series.by_item, usual)
    else:
        _check_last_days(ledgers, series)
        usual, windows = timeline.window(1), {item: series.usual_window(item) for item in series.by_item}
    slow = [item for item, window in windows.items() if window != usual]
    sales = Buckets.of(series, list(series.by_item), MOST_YEARS) if table.kind == "sales" else None
    life = lives(sales) if sales else {}
    new, dead, quiet = _changes(sales, life) if sales and not options.demand_window else ({}, [], [])
    windows |= new
    yearly = {item: series.yearly(item, window) for item, window in windows.items()} | dict.fromkeys(dead, 0.0)

    span = f"the rows from {max(timeline.first, usual.before + timedelta(1))} to {timeline.last}"
    if "date" in table.given:
        counted = [rows.table.header("quantity").text for rows in ledgers if rows.table.given["date"] > usual.before]
        span = f"the columns from {counted[0]!r} to {counted[-1]!r}"
    summed = f"demand is the sum of {span}"
    if usual.years != 1:
        summed += f", times {1 / usual.years:.4g} for a year"
    if wanted and usual.years < 0.45:
        options.warn("demand-scaled-up", place, f"{summed}. So short a time may not be typical of the year.")
    elif wanted:
        options.note("demand-summed", place, f"{summed}.")
    if "date" in table.given and len(yearly) > 2 and not any(any(rows.values("quantity")) for rows in ledgers[-2:]):
        text = "the last periods are 0 for all items. If they are still to come, clear them."
        options.warn("empty-last-periods", place, text)
    gone = set(dead)
    unused = [item for item in yearly if yearly[item] == 0 and item not in gone]
    returned = [item for item in yearly if yearly[item] < 0]
    late = [] if sales else _newcomers(series, usual)
    for remark, items in zip(_REMARKS, (slow, unused, dead, quiet, list(new), returned, late), strict=True):
        if items := [item for item in items if item in wanted]:
            options.notice(remark.retold(f"{some(items)}: {remark.text}", place))
    return PastDemand(series, windows, {item: max(0.0, demand) for item, demand in yearly.items()}, place, sales, life)


def _changes(sales: Buckets, life: dict[str, Life]) -> tuple[dict[str, Lookback], list[str], list[str]]:
    """Within the last year: the items that began, those that ended, and those that may be only out of season."""
    new, dead, quiet, a_year = {}, [], [], sales.a_year
    is_current = sales.quantities[:, -1].any() or len(life) < 3  # or else the last periods may be still to come
    for item, (age, silence, has_ended) in life.items():
        if has_ended and silence < a_year and is_current:
            dead.append(item)
        elif 0 < silence < a_year:
            quiet.append(item)
        elif age < min(a_year, sales.count):
            length = age / a_year if a_year <= 12 else (sales.edges[-1] - sales.edges[-1 - age]) / DAYS_A_YEAR
            new[item] = Lookback(sales.first_day(age) - timedelta(1), float(length))
    return new, dead, quiet


def _over_stated_period(series: Series, options: Options) -> Series:
    """`demand_per` says what the rows cover together, unless their dates show that they cover more."""
    timeline = series.timeline
    period = years(DEMAND_PERIODS[options.demand_per]) if options.demand_per else 0
    if (timeline.last - timeline.first).days >= period * DAYS_A_YEAR + (period > 0.05):
        return series
    options.heed("demand_per")
    return replace(series, timeline=replace(timeline, years=period, step=None))


def _newcomers(series: Series, window: Lookback) -> list[str]:
    middle = series.timeline.last - timedelta(window.years * DAYS_A_YEAR / 2)
    moved = {item: [day for day, quantity in days.items() if quantity > 0] for item, days in series.by_item.items()}
    return [item for item, days in moved.items() if len(days) >= ENOUGH_ORDERS and min(days) > middle]


def _check_sizes(ledgers: Sequence[Rows]) -> None:
    """Before they are summed and squared, which could overflow."""
    for rows in ledgers:
        quantities = rows.values("quantity")
        if abs(largest := max(filter(None, quantities), key=abs, default=0)) > LARGEST:
            place = rows.table.place(quantities.index(largest), "quantity")
            text = f"{largest:g} is out of range. Give a number of at most {LARGEST:g}."
            raise refusal("out-of-range", place, text)


def _check_last_days(ledgers: Sequence[Rows], series: Series) -> None:
    """One mistyped year would move the twelve months away from all the other rows."""
    days = sorted(set().union(*series.by_item.values()))
    gaps = [later - day for day, later in pairwise(days)]
    for strays in range(1, min(3, len(gaps) // 8) + 1):
        if gaps[-strays] > max(_STRAY_AFTER, 3 * max(gaps[:-strays][-50:])):
            stray: date = days[-strays]
            rows = next(rows for rows in ledgers if stray in rows.values("date"))
            place = rows.table.place(rows.values("date").index(stray), "date")
            text = f"{stray} lies far beyond the other rows, which end on {days[-strays - 1]}."
            keep = Choice("keep it as the end of the latest year", demand_window="1y")
            raise refusal("stray-date", place, text, Choice("correct it"), keep)
