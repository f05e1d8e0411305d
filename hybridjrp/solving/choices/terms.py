"""Sources, their price breaks and conflicts, and the suppliers' terms, as arrays; and what those do to an order."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from hybridjrp.domain.cost import TOLERANCE
from hybridjrp.domain.records import Item, Supplier
from hybridjrp.domain.stock import Risk
from hybridjrp.plumbing.compiled import extension, jitable
from hybridjrp.solving.choices.records import Floats, Records, record, records, sum_by

# `load` is the trucks that a unit fills. A source is `under_order_terms` if any supplier of its item has terms on whole
# orders. `life` is the shelf life, and `second_line_cost` the least that a second line of its item would cost.
SOURCE = record(
    "item supplier first_tier end_tier first_conflict end_conflict under_order_terms safety_or_waste",
    "limit longest most_every load life second_line_cost",
)
# `value` is the real price, and `price` that less the item's part of the price floor.
TIER = record(floats="price holding line_cost least pack_cost value")
RISK = record("memo", " ".join((*Risk._fields, "pack")))
# Two sources on one order pay `amount` (infinite if forbidden), and each its factor of its own line cost.
CONFLICT = record("source other", "amount factor other_factor")
# `freight` is only that which a large order is spared: any other is part of the order cost.
SELLER = record("has_terms fewest_trucks", "fee least_value freight free_from truck_cost")

LEEWAY = 1 + TOLERANCE / 2  # less than the cost function forgives, so that rounding cannot part the two


class Terms(NamedTuple):
    sources: Records  # sorted by item
    tiers: Records
    conflicts: Records  # both ways round, sorted by source
    sellers: Records  # [supplier]
    most_suppliers: int  # 0 if there is no limit, or it cannot bind
    risks: Records  # [tier], or empty if no source has safety stock or waste
    # A fill rate's safety times are slow to work out. That of a tier at n steps is kept in memo[its row, n].
    memo: Floats
    step: float

    def over_tiers(self, field: str, reduce: np.ufunc) -> Floats:
        """For each source, the least or the greatest value of a field among its tiers."""
        return reduce.reduceat(self.tiers[field], self.sources["first_tier"])

    @property
    def on_orders(self) -> bool:
        """Whether some supplier has terms on whole orders."""
        return bool(self.sellers["has_terms"].any())

    @property
    def on_suppliers(self) -> bool:
        """Whether using a supplier at all has a price, or counts towards a limit."""
        return bool(self.most_suppliers or self.sellers["fee"].any())


class ExtendedTerms(Terms):
    """With terms on orders or suppliers, safety stock or waste. Kernels are compiled for these separately."""

    extended = True


@extension(False)
def maybe_extended(terms: Terms) -> bool:
    """False in the kernels for plain terms, whose machine code then leaves out whatever this guards."""
    return True


def sellers_and_loads(suppliers: Sequence[Supplier], items: list[Item], sources: Records) -> tuple[Records, Floats]:
    """Each supplier's terms that can have an effect; and the trucks that a source's unit fills, if those cost."""
    supplier, count, loads = sources["supplier"], len(suppliers), np.zeros(len(sources))

    def column(name: str) -> Floats:
        return np.array([getattr(each, name) or 0.0 for each in suppliers], float)

    sells = np.bincount(supplier, minlength=count) > 0
    sellers = records(SELLER, count, fee=column("annual_fee") * sells, least_value=column("min_order_value"))
    if (truck_cost := column("truck_cost")).any():
        size = np.where(truck_cost > 0, column("truck_capacity"), np.inf)
        loads = np.array([item.unit_load or 0.0 for item in items], float)[sources["item"]] / size[supplier]
        sellers["truck_cost"] = truck_cost * (sum_by(supplier, loads, count) > 0)
        sellers["fewest_trucks"] = sum_by(supplier, loads == 0, count) == 0
    payable = (column("free_freight_from") > sellers["least_value"]) & (column("freight") > 0)
    sellers["freight"], sellers["free_from"] = column("freight") * payable, column("free_freight_from") * payable
    sellers["has_terms"] = sells & (sellers["least_value"] + sellers["freight"] + sellers["truck_cost"] > 0)
    return sellers, loads


@jitable
def extra_freight(seller: Any, cycle: float, value: float, load: float) -> float:
    """What an order adds to its lines' costs in a year: freight, and the empty space on its trucks.

    The lines have paid for the space that they take. Values and loads are a year's, and loads are in trucks.
    """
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
