"""Whether one value is of its field's kind and within its limits. Each function gives the fault, or None."""

import math
from collections.abc import Callable
from contextlib import suppress
from datetime import date
from numbers import Real
from typing import Any

from hybridjrp.domain.declaration import Field, Kind
from hybridjrp.domain.durations import WHOLE_UNITS, years
from hybridjrp.domain.faults import quoted
from hybridjrp.domain.weekdays import NAMES

SMALLEST, LARGEST = 1e-50, 1e50  # costs multiply several numbers, and the products must fit a float


def value_fault(field: Field, value: Any) -> str | None:
    if value is None and field.default is None and not field.required:
        return None
    return _CHECKS[field.kind](field, value)


def amount_fault(value: Any, largest: float = LARGEST) -> str | None:
    if value is None:
        return "the value is missing. Give a number of 0 or more."
    if type(value) is not float and (not isinstance(value, Real) or isinstance(value, bool)):
        return f"{quoted(value)} is not a number. Give a number of 0 or more."
    return _size_fault(value, largest)


def range_in_words(field: Field) -> str:
    """Such as "above 0 and at most 1", or "" if any number of 0 or more will do."""
    ends = {"above": 0 if field.above_zero else None, "at most": field.at_most, "below": field.below}
    return " and ".join(f"{words} {end:g}" for words, end in ends.items() if end is not None)


def _size_fault(value: Any, largest: float) -> str | None:
    if SMALLEST <= value < largest or value == 0:
        return None
    if value != value or abs(value) == math.inf:
        return f"{quoted(value)} is not a finite number. Give a number of 0 or more, or leave an optional value out."
    if value < 0:
        return f"{quoted(value)} is negative. Give a number of 0 or more."
    return f"{quoted(value)} is out of range. Give 0, or a number from {SMALLEST:g} to {LARGEST:g}."


def _number(field: Field, value: Any) -> str | None:
    if fault := amount_fault(value, math.inf if field.unlimited else LARGEST):
        return fault
    too_large = (field.at_most is not None and value > field.at_most) or (
        field.below is not None and value >= field.below
    )
    if not too_large and (value or not field.above_zero):
        return None
    if field.kind == "share" and value == field.below == 1:
        return "100% cannot be promised, as it would need endless stock. Give less, such as 0.99 for 99%."
    if field.kind == "share":
        return f"{quoted(value)} is not a share {range_in_words(field)}. For 60%, write 0.6."
    if too_large:
        return f"{quoted(value)} is too large. Give a number that is {range_in_words(field)}."
    fix = "Correct it." if field.required else "Leave it out where there is none."
    return f"the {field.key.replace('_', ' ')} must be above 0. {fix}"


def _count(field: Field, value: Any) -> str | None:
    if fault := _number(field, value):
        return fault
    return f"{quoted(value)} is not a whole number. Round it." if value % 1 else None


def _duration(field: Field, value: Any) -> str | None:
    try:
        length = years(value)
    except (TypeError, ValueError):
        return f"{quoted(value)} is not a duration. Write a number and a unit, such as 10d, 2w, 3m or 1y."
    if value.endswith("wd") and not field.in_working_days:
        return f"{quoted(value)} is in working days, which only a lead time can be. Write it in days or weeks."
    if length > 1000:
        return f"{quoted(value)} is too long. The most is 1000y."
    return f"{quoted(value)} must be longer than 0." if field.above_zero and not length else None


def _calendar(field: Field, value: Any) -> str | None:
    if isinstance(value, tuple | list) and value:
        return " ".join([fault for cycle in value if (fault := _duration(field, cycle))][:5]) or None
    if isinstance(value, str) and value in WHOLE_UNITS:
        return None
    return f"{quoted(value)} is not a calendar. Give weeks, days, or a list of durations."


def _date(field: Field, value: Any) -> str | None:
    with suppress(TypeError, ValueError):
        if date.fromisoformat(value).isoformat() == value:
            return None
    problem = "the date is missing" if value is None else f"{quoted(value)} is not a date"
    return f"{problem}. Write the year, month and day as text, such as 2027-01-04."


def _weekdays(field: Field, value: Any) -> str | None:
    if isinstance(value, str) and set(value.split(",")) <= set(NAMES):
        return None
    return f"{quoted(value)} is not a list of weekdays. Write their names, such as Mon,Thu."


def _id(field: Field, value: Any) -> str | None:
    if value is None or value == "":
        return "the id is missing. Fill it in."
    return None if isinstance(value, str) else f"{quoted(value)} is not text. Put it in quotes."


def _choice(field: Field, value: Any) -> str | None:
    if value in field.choices:
        return None
    return f"{quoted(value)} is not a {field.key.replace('_', ' ')}. Choose {' or '.join(field.choices)}."


def _flag(field: Field, value: Any) -> str | None:
    return None if value in (True, False) else f"{quoted(value)} is not true or false."


_CHECKS: dict[Kind, Callable[[Field, Any], str | None]] = {
    "id": _id,
    "text": lambda field, value: None,  # it takes no part in a plan
    "choice": _choice,
    "calendar": _calendar,
    "money": _number,
    "quantity": _number,
    "number": _number,
    "count": _count,
    "share": _number,
    "duration": _duration,
    "date": _date,
    "weekdays": _weekdays,
    "flag": _flag,
}
