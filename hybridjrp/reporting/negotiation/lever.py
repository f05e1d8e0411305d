"""A term that a supplier could lift."""

from typing import NamedTuple

MINIMUM, FREIGHT, TRUCKS, FEE = "Minimum order value", "Freight", "Trucks", "Annual fee"
LEAST, BREAKS, PACKS, CAPACITY = "Least quantities", "Price breaks", "Whole packs", "Capacity"


class Lever(NamedTuple):
    supplier: str
    term: str
    saving: float  # a year
    exact: bool
    how: str
