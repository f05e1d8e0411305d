"""What terms on a whole order add to its lines' costs. Values and loads are a year's, and loads are in trucks."""

import math
from typing import Any

from hybridjrp.domain.cost import TOLERANCE
from hybridjrp.plumbing.compiled import jitable

LEEWAY = 1 + TOLERANCE / 2  # less than the cost function forgives, so that rounding cannot part the two


@jitable
def extra_freight(seller: Any, cycle: float, value: float, load: float) -> float:
    """A year's freight, and the empty space on the trucks: the lines have paid for the space that they take."""
    freight = seller.freight / cycle if value * cycle * LEEWAY < seller.free_from else 0.0
    return freight + seller.truck_cost * (trucks(cycle, load) / cycle - load)


@jitable
def trucks(cycle: float, load: float) -> float:
    return float(math.ceil(min(1e15, load * cycle / LEEWAY)))


@jitable
def shortfall(seller: Any, cycle: float, value: float) -> float:
    """The share of the minimum value that an order lacks."""
    if value * cycle * LEEWAY >= seller.least_value:
        return 0.0
    return 1 - value * cycle / seller.least_value
