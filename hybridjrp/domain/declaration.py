"""How a field is declared: once, in its annotation. Reading, checking, writing and the manual all follow from that.

truck_cost: Annotated[float | None, Field("money", "Paid for each truck.", headers="Cost per Truck")] = None
"""

from dataclasses import KW_ONLY, MISSING, dataclass, fields, replace
from functools import cache
from typing import Any, Literal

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


@dataclass(frozen=True, repr=False)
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

    def __repr__(self) -> str:
        return f"Field({self.kind!r})"

    @property
    def is_number(self) -> bool:
        return self.kind in ("money", "quantity", "number", "count", "share")

    @property
    def is_words(self) -> bool:
        return self.kind in ("id", "text", "choice", "calendar", "weekdays")


@dataclass(frozen=True, repr=False)
class RecordType:
    """Declares a table of an instance. An optional one stands by itself, and refers to items and suppliers by id."""

    record: type
    noun: str
    sheets: str = ""  # other names for its sheet or file, separated by commas
    required: bool = False

    def __repr__(self) -> str:
        return f"RecordType({self.record.__name__})"

    @property
    def fields(self) -> dict[str, Field]:
        return declared(self.record)


@cache
def declared(record: type) -> dict[str, Field]:
    """The fields of a dataclass, in its order, by their keys in files."""
    found = {}
    for each in fields(record):
        if isinstance(field := _declaration(each), Field):
            key, required = field.key or each.name, each.default is MISSING and not field.may_be_blank
            default = None if each.default is MISSING else each.default
            found[key] = replace(field, name=each.name, key=key, default=default, required=required)
    return found


def declared_tables(instance: type) -> dict[str, RecordType]:
    return {each.name: table for each in fields(instance) if isinstance(table := _declaration(each), RecordType)}


def _declaration(attribute: Any) -> Field | RecordType | None:
    if not hasattr(attribute.type, "__metadata__"):
        raise TypeError(f"{attribute.name} is not declared. Write its type as Annotated[type, Field(kind, help)].")
    return attribute.type.__metadata__[0]
