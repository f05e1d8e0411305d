"""A term that a supplier could lift."""

from typing import NamedTuple

MINIMUM, FREIGHT, TRUCKS, FEE = "Minimum order value", "Freight", "Trucks", "Annual fee"
LEAST, PACKS, CAPACITY = "Least quantities", "Whole packs", "Capacity"
CONCESSIONS = {
    MINIMUM: "no minimum order value",
    FREIGHT: "free freight",
    TRUCKS: "no charge for trucks",
    FEE: "no annual fee",
    LEAST: "the same prices with no least quantities",
    PACKS: "loose units instead of packs",
    CAPACITY: "more capacity",
}


class Lever(NamedTuple):
    supplier: str
    term: str
    saving: float  # a year
    exact: bool
    how: str
