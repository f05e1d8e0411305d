"""The suppliers' terms as an array, without those that can have no effect."""

from collections.abc import Sequence

import numpy as np

from hybridjrp.domain.records import Item, Supplier
from hybridjrp.solving.choices.records import Floats, Records, records, sum_by
from hybridjrp.solving.choices.terms import SELLER


def sellers_and_loads(suppliers: Sequence[Supplier], items: list[Item], sources: Records) -> tuple[Records, Floats]:
    """A row for each supplier; and for each source, the trucks that a unit fills where those cost anything."""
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
