"""The choice table: what every leg costs in every cell where an optimal plan could put it."""

import math
from typing import NamedTuple

import numpy as np

from hybridjrp.choices.catalogue import Catalogue
from hybridjrp.choices.links import ANY, Links, price_line
from hybridjrp.choices.records import Flags, Floats, Ints, Records, expand, least_by, record, records, spans
from hybridjrp.compiled import inlined, kernel
from hybridjrp.cost import TOLERANCE
from hybridjrp.references import by_reference

# `alone` is the cost of the first plan's group for the item; `ceiling` is the least that it costs alone in the table.
ITEM = record("first end clashing", "demand alone ceiling")
SUPPLIER = record("first end", "order_cost")
# `wide` numbers the wide sourcings, and is -1 for a listed one. `least` is its cost in its best cells.
SOURCING = record("item first end first_cell end_cell wide", "least")
# A member's cost in cell c is costs[offset + c], from first_cell to end_cell.
MEMBER = record("leg link supplier offset first_cell end_cell", "quantity")
USE = record("sourcing member link item first_cell end_cell", "least")

PLAIN_PYTHON = 6_000  # up to this many entries, a table is built sooner without loading compiled code


class Table(NamedTuple):
    nested: bool
    terms: Links
    cells: Records
    items: Records  # each with its range of sourcings, cheapest first
    sourcings: Records  # each with its range of members
    members: Records
    suppliers: Records  # each with its range of uses
    uses: Records  # the members again, by supplier and then by link
    costs: Floats


def entries(catalogue: Catalogue, cells: Records) -> int:
    """How many costs the table would hold."""
    first, end = _leg_bands(catalogue, *_member_bands(catalogue, cells))
    return int((end - first).sum())


def build_table(
    catalogue: Catalogue, cells: Records, *, forced: bool = False, compiled: bool = True, closed: Flags | None = None
) -> Table:
    """Price the catalogue, leaving out the `closed` orders and every choice that is dearer than its item alone.

    See `price_line` for `forced`. A table for a bound must not set it.
    """
    first, end = _member_bands(catalogue, cells)
    leg_first, leg_end = _leg_bands(catalogue, first, end)
    sizes = leg_end - leg_first
    link = catalogue.legs["link"]
    legs = records(MEMBER, len(link), leg=np.arange(len(link)), link=link, quantity=catalogue.legs["quantity"])
    legs["supplier"], legs["offset"] = catalogue.links["supplier"][link], np.cumsum(sizes) - sizes - leg_first
    legs["first_cell"], legs["end_cell"] = leg_first, leg_end
    members = legs[catalogue.members["leg"]]

    listed = catalogue.sourcings
    sourcings = records(SOURCING, len(listed), item=listed["item"], first=listed["first"], end=listed["end"])
    sourcings["wide"] = np.where(listed["wide"], np.cumsum(listed["wide"]) - 1, -1)
    sourcings["first_cell"] = np.minimum.reduceat(first, listed["first"])
    sourcings["end_cell"] = np.maximum.reduceat(end, listed["first"])
    items = records(ITEM, len(catalogue.items), demand=catalogue.demand, alone=catalogue.alone_cost)
    items["ceiling"] = catalogue.alone_cost
    items["clashing"][catalogue.links["item"][catalogue.terms.clashes["link"]]] = 1
    suppliers = records(SUPPLIER, len(catalogue.order_cost), order_cost=catalogue.order_cost)
    table = Table(
        catalogue.nested, catalogue.terms, cells, items, sourcings, members, suppliers, records(USE, 0),
        np.empty(sizes.sum()),
    )  # fmt: skip
    closed = np.zeros((len(suppliers), len(cells)), bool) if closed is None else np.ascontiguousarray(closed)
    (_price if compiled else _price.py_func)(table, legs, forced, closed)  # type: ignore[attr-defined]
    return _indexed(table)


def close_order(table: Table, supplier: int, cell: int) -> None:
    legs = table.members[table.uses["member"][table.suppliers[supplier].first : table.suppliers[supplier].end]]
    table.costs[legs["offset"][(legs["first_cell"] <= cell) & (cell < legs["end_cell"])] + cell] = np.inf


def _member_bands(catalogue: Catalogue, cells: Records) -> tuple[Ints, Ints]:
    """For each member, a range of cells outside which it is of no use."""
    blocks = catalogue.blocks
    first = np.searchsorted(-cells["beta"], -blocks.most_beta)
    end = np.searchsorted(cells["alpha"], blocks.most_alpha, "right")
    end = np.minimum(end, np.searchsorted(cells["cycle"], blocks.longest * (1 + TOLERANCE), "right"))
    only = catalogue.sourcings["cycle"][catalogue.members["sourcing"]]
    first = np.maximum(first, np.searchsorted(cells["cycle"], only * (1 - 1e-9)))
    end = np.minimum(end, np.searchsorted(cells["cycle"], np.where(only > 0, only * (1 + 1e-9), np.inf), "right"))
    empty = end <= first
    return np.where(empty, len(cells), first), np.where(empty, 0, end)


def _leg_bands(catalogue: Catalogue, first: Ints, end: Ints) -> tuple[Ints, Ints]:
    leg, count = catalogue.members["leg"], len(catalogue.legs)
    leg_end = -least_by(leg, -end.astype(float), count).astype(int)
    return np.minimum(leg_end, least_by(leg, first.astype(float), count).astype(int)), leg_end


@inlined
def leg_cost(table: Table, member: int, cell: int) -> float:
    leg = table.members[member]
    return table.costs[leg.offset + cell] if leg.first_cell <= cell < leg.end_cell else math.inf


@kernel
def _price(choices: Table, legs: Records, forced: bool, closed: Flags) -> None:
    table = by_reference(choices)
    for leg in legs:
        for cell in range(leg.first_cell, leg.end_cell):
            cost, _, _ = price_line(table.terms, leg.link, leg.quantity, table.cells[cell], forced, ANY)
            table.costs[leg.offset + cell] = math.inf if closed[leg.supplier, cell] else cost
    # The first pass finds each item's cost alone, and the second narrows the bands to it.
    for narrow in (False, True):
        for sourcing in table.sourcings:
            if sourcing.wide >= 0:
                continue
            item = table.items[sourcing["item"]]  # in plain Python, `.item` is a method
            step = 1 if table.nested else sourcing.end - sourcing.first
            least = alone = 0.0
            first, end = len(table.cells), 0
            for block in range(sourcing.first, sourcing.end, step):
                block_least = block_alone = math.inf
                for cell in range(sourcing.first_cell, sourcing.end_cell):
                    cost = orders = 0.0
                    for member in range(block, block + step):
                        cost += leg_cost(table, member, cell)
                        orders += table.suppliers[table.members[member].supplier].order_cost
                    block_least = min(block_least, cost)
                    if table.cells[cell].beta > 0:
                        block_alone = min(block_alone, cost + orders * table.cells[cell].beta)
                    if cost < math.inf and (table.nested or cost <= item.ceiling * (1 + 1e-9)):
                        first, end = min(first, cell), max(end, cell + 1)
                least += block_least
                alone += block_alone
            item.ceiling = min(item.ceiling, alone)
            if narrow:
                sourcing.first_cell, sourcing.end_cell, sourcing.least = first, end, least


def _indexed(table: Table) -> Table:
    """Drop the sourcings that are too dear, sort the rest, and list them by item and by supplier."""
    sourcings, items = table.sourcings, table.items
    cheapest = least_by(sourcings["item"], sourcings["least"], len(items))
    limit = np.maximum(items["ceiling"] + 1e-9 * np.abs(items["ceiling"]), cheapest)
    sourcings = sourcings[(sourcings["least"] <= limit[sourcings["item"]]) & (sourcings["least"] < np.inf)]
    sourcings = sourcings[np.lexsort((sourcings["least"], sourcings["item"]))]
    owner, member = expand(sourcings["first"], sourcings["end"])
    members = table.members[member]
    sourcings["first"], sourcings["end"] = spans(owner, len(sourcings))
    items["first"], items["end"] = spans(sourcings["item"], len(items))

    order = np.lexsort((members["link"], members["supplier"]))
    uses = records(USE, len(order), member=order, sourcing=owner[order], link=members["link"][order])
    for field in ("item", "first_cell", "end_cell", "least"):
        uses[field] = sourcings[field][owner[order]]
    table.suppliers["first"], table.suppliers["end"] = spans(members["supplier"], len(table.suppliers))
    return table._replace(sourcings=sourcings, members=members, uses=uses)
