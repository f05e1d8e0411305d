"""What the readers' messages share: a file as a place, the fault that stops at once, and the usual choices."""

from pathlib import Path
from types import EllipsisType

from hybridjrp.errors import InputError
from hybridjrp.messages import Choice, Fault

MISSING_ID = "the id is missing. Fill it in, or delete the row."
NAME_THE_IDS = Choice("name the id columns", columns={"item": ...})
BY_PERIOD = [Choice(f"take it as a {each}", demand_per=each) for each in ("year", "quarter", "month", "week", "day")]


def refusal(code: str, place: Path | str, text: str, *choices: Choice) -> InputError:
    return InputError(Fault(code, text, *choices, at=place))


def read_as(field: str, header: str | EllipsisType, label: str = "") -> Choice:
    return Choice(label or f"read {header!r} as the {field.replace('_', ' ')}", columns={field: header})


def skip(field: str, label: str = "skip the column") -> Choice:
    return Choice(label, columns={field: ""})


def leave_out(header: str, value: str) -> Choice:
    return Choice(f"leave out the rows with {value!r}", leave_out={header: value})
