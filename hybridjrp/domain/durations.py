"""Durations such as `10d` or `2w`, and the calendars made of them."""

import re
from functools import lru_cache

DAYS_A_YEAR = 365
UNIT_DAYS = {"d": 1.0, "w": 7.0, "m": DAYS_A_YEAR / 12, "y": float(DAYS_A_YEAR), "wd": 7 / 5}  # wd: working days
WHOLE_UNITS = {"weeks": "w", "days": "d"}  # the calendars that allow any whole number of a unit

DURATION = re.compile(r"(\d+\.?\d*|\.\d+)(wd|[dwmy])", re.ASCII)


@lru_cache(maxsize=4096)
def years(duration: str) -> float:
    """The length of a duration in years.

    >>> years("73d")
    0.2
    """
    match = DURATION.fullmatch(duration)
    if not match:
        raise ValueError(f"{duration!r} is not a duration: write a number and a unit, such as 10d, 2w, 3m or 1y")
    return float(match[1]) * UNIT_DAYS[match[2]] / DAYS_A_YEAR
