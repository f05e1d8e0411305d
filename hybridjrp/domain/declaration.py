"""How a field is declared: once, in its dataclass. Reading, checking, writing and the manual all follow from that.

truck_cost: float | None = optional("money", "Paid for each truck.", headers="Cost per Truck")
"""

from collections.abc import Callable
from dataclasses import KW_ONLY, MISSING, dataclass, field, fields, replace
from functools import cache
from typing import Any, Literal, TypeVar, dataclass_transform

_T = TypeVar("_T")
NOT_DATA = {"declaration": None}  # the metadata of a field that no file holds
Kind = Literal[
    "id",
    "text",  # only for display
    "choice",
    "calendar",
    "money",  # tables may give it in another currency, or per 100 units
    "quantity",  # of units, weight or volume
    "number",
    "count",  # a whole number
    "share",  # may be written as a percentage
    "duration",  # kept as text, such as "10d"
    "date",  # kept as text, such as "2027-01-07"
    "weekdays",  # kept as text, such as "Mon,Thu"
    "flag",
]


@dataclass(frozen=True)
class Field:
    """Lists of headers are separated by commas, and match whatever their case, punctuation and units."""

    kind: Kind
    help: str  # for the template, the manual and the JSON Schema
    _: KW_ONLY

    # The unit. "Monthly" in a header multiplies a rate by 12, and a standard deviation by the root of 12.
    per: Literal["year", "root of a year"] | None = None
    bare_unit: str | None = None  # of a duration that a table gives as a number alone
    in_working_days: bool = False  # whether a duration may be

    # The limits. No number may be negative.
    above_zero: bool = False
    at_most: float | None = None
    below: float | None = None
    unlimited: bool = False  # whether "unlimited" is a blank, and no number is too large
    may_be_blank: bool = False  # though it has no default, since a required field follows it
    choices: tuple[str, ...] = ()
    refers_to: Literal["items", "suppliers"] | None = None

    # Where it is found. Its own name always works as a header.
    key: str = ""  # in files, where that is not its name
    headers: str = ""  # the usual ones, which the manual lists
    synonyms: str = ""
    last_resort: str = ""  # headers that count only where none of the above is present
    last_resort_at_home: str = ""  # the same, but only in the table of its own record
    also_in: tuple[Literal["items", "suppliers"], ...] = ()  # tables whose value goes to the offers that have none
    fillable: bool = False  # an option or a setting of the same name fills its blanks

    rare: bool = False  # the template puts it last
    derived: bool = False  # worked out on reading, so the template does not ask for it

    implies_calendar: bool = False  # a value above 0 keeps a group from simply taking its best cycle

    # `declared` copies these from the dataclass.
    name: str = ""
    default: Any = None
    required: bool = False

    @property
    def is_number(self) -> bool:
        return self.kind in ("money", "quantity", "number", "count", "share")

    @property
    def is_words(self) -> bool:
        return self.kind in ("id", "text", "choice", "calendar", "weekdays")


@dataclass(frozen=True)
class RecordType:
    """Declares a table of an instance. An optional one stands by itself, and refers to items and suppliers by id."""

    record: type
    noun: str
    sheets: str = ""  # other names for its sheet or file, separated by commas
    required: bool = False

    @property
    def fields(self) -> dict[str, Field]:
        return declared(self.record)


def optional(kind: Kind, help: str, *, default: Any = None, **details: Any) -> Any:
    """A field of a record, or a setting. The details are those of `Field`."""
    return field(default=default, metadata={"declaration": Field(kind, help, **details)})


def required(kind: Kind, help: str, **details: Any) -> Any:
    return optional(kind, help, default=MISSING, **details)


def table(record: type, noun: str, sheets: str = "", *, default: Any = MISSING) -> Any:
    return field(default=default, metadata={"declaration": RecordType(record, noun, sheets, default is MISSING)})


@dataclass_transform(frozen_default=True, field_specifiers=(required, table, field))
def record(**options: bool) -> Callable[[type[_T]], type[_T]]:
    """A frozen dataclass, for which type checkers know that a `required` field has no default."""
    return dataclass(frozen=True, **options)


@cache
def declared(record: type) -> dict[str, Field]:
    """The fields of a dataclass, in its order, by their keys in files."""
    found = {}
    for each in fields(record):
        if isinstance(given := _declaration(each), Field):
            key, needed = given.key or each.name, each.default is MISSING and not given.may_be_blank
            default = None if each.default is MISSING else each.default
            found[key] = replace(given, name=each.name, key=key, default=default, required=needed)
    return found


def declared_tables(instance: type) -> dict[str, RecordType]:
    return {each.name: given for each in fields(instance) if isinstance(given := _declaration(each), RecordType)}


def _declaration(attribute: Any) -> Field | RecordType | None:
    if "declaration" not in attribute.metadata:
        raise TypeError(f"{attribute.name} is not declared. Give it required(kind, help) or optional(kind, help).")
    return attribute.metadata["declaration"]
