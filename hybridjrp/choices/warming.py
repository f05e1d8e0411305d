"""A one-item catalogue, on which kernels are called once to compile or load them."""

from hybridjrp.choices import grid
from hybridjrp.choices.catalogue import Catalogue
from hybridjrp.choices.preparation import prepare
from hybridjrp.choices.table import Table, build_table
from hybridjrp.instance import Instance, Item, Offer, Supplier


def specimen(compiled: bool) -> tuple[Catalogue, Table]:
    instance = Instance(
        (Item("item", 1, 1),), (Supplier("supplier", 1),), (Offer("item", "supplier", 1),), cycles=("1y",)
    )
    catalogue = prepare(instance, print, lambda: False)
    return catalogue, build_table(catalogue, grid.cells_for(catalogue), compiled=compiled)
