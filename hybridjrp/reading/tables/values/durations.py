"""A column of lead times or shelf lives."""

import re

from hybridjrp.domain.durations import years
from hybridjrp.messages import Choice
from hybridjrp.reading.grid import Cell, Unreadable, shown
from hybridjrp.reading.notation import parse_duration
from hybridjrp.reading.tables.table import Table

_LONGEST_LEAD_TIME = 3  # years. A bare number beyond it is in another unit, or is a slip.
_SHORT_UNITS = dict.fromkeys(("hours", "hrs"), "h") | dict.fromkeys(("seconds", "secs", "sec"), "s")
_IN_A_DAY: dict[str | None, int] = {"h": 24, "s": 86_400}
_UNIT_NAMES = {"d": "days", "w": "weeks", "m": "months", "y": "years", "h": "hours", "s": "seconds"}
_UNIT_NAMES["wd"] = "working days"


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
            table.remarks.setdefault(field, f"in {_UNIT_NAMES[unit or 'd']}")
            if given:
                table.options.heed("duration_unit")
            if field == "lead_time" and years(duration) > _LONGEST_LEAD_TIME:
                ways = [Choice("correct it")]
                if not stated and unit != "s":
                    ways.append(Choice("take it as seconds", duration_unit="seconds"))
                table.fault(
                    "long-lead-time", record, field, f"{text} {_UNIT_NAMES[unit or 'd']} is no lead time.", *ways
                )
    return durations


def _days_text(days: float) -> str:
    return f"{days:.4f}".rstrip("0").rstrip(".") + "d"


def _in_days(cell: Cell) -> str | None:
    """A length of time as programs write it: `3 days, 12:00:00`, or `3 12:00:00`."""
    found = re.fullmatch(r"(?:(\d{1,9})(?: days?,?)? )?(\d\d?):(\d\d):\d\d", shown(cell))
    return found and _days_text(int(found[1] or 0) + int(found[2]) / 24 + int(found[3]) / 1440)
