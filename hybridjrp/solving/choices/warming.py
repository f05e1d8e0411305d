"""A one-item catalogue, on which kernels are called once to compile or load them."""

from hybridjrp.domain.instance import Instance, Item, Offer, Supplier
from hybridjrp.solving.choices import grid
from hybridjrp.solving.choices.catalogue import Catalogue
from hybridjrp.solving.choices.preparation import prepare
from hybridjrp.solving.choices.table import CostTable, build_table


def specimen(compiled: bool, extended: bool = False) -> tuple[Catalogue, CostTable]:
    supplier = Supplier("supplier", 1, annual_fee=1 if extended else None)
    instance = Instance((Item("item", 1, 1),), (supplier,), (Offer("item", "supplier", 1),), cycles=("1y",))
    catalogue = prepare(instance, print, lambda: False)
    return catalogue, build_table(catalogue, grid.segments_for(catalogue), compiled=compiled)
