"""A term that a supplier could lift."""

from typing import NamedTuple

MINIMUM, FREIGHT, TRUCKS, FEE = "Minimum order value", "Freight", "Trucks", "Annual fee"
LEAST, BREAKS, PACKS, CAPACITY = "Least quantities", "Price breaks", "Whole packs", "Capacity"
CONCESSIONS = {
    MINIMUM: "no minimum order value",
    FREIGHT: "free freight",
    TRUCKS: "no charge for trucks",
    FEE: "no annual fee",
    LEAST: "no least quantities",
    BREAKS: "its lowest prices without their breaks",
    PACKS: "loose units instead of packs",
    CAPACITY: "more capacity",
}


class Lever(NamedTuple):
    supplier: str
    term: str
    saving: float  # a year
    exact: bool
    how: str
