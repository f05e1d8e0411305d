"""The choice table: what every leg costs in every cell where an optimal plan could put it."""

import math
from typing import Any, NamedTuple

import numpy as np

from hybridjrp.domain.cost import TOLERANCE
from hybridjrp.plumbing.compiled import kernel, plain, routine
from hybridjrp.solving.choices.catalogue import Catalogue
from hybridjrp.solving.choices.records import Flags, Floats, Ints, Records, expand, least_by, record, records, spans
from hybridjrp.solving.choices.sources import ANY, Links, price_line

# `alone` is the cost of the first plan's group for the item; `ceiling` is the least that it costs alone in the table.
ITEM = record("first end clashing", "demand alone ceiling")
SUPPLIER = record("first end", "order_cost")
# `wide` numbers the wide sourcings, and is -1 for a listed one. `least` is its cost in its best cells.
SOURCING = record("item first end first_cell end_cell wide", "least")
# From first_cell to end_cell, a member's cost in cell c is costs[offset + c], and its link's seat there is seat + c.
MEMBER = record("leg link supplier offset seat first_cell end_cell", "quantity")
BAND = record("seat first_cell end_cell")
USE = record("sourcing member link item first_cell end_cell", "least")

PLAIN_PYTHON = 6_000  # up to this much work, a table is built sooner without loading compiled code


class Table(NamedTuple):
    nested: bool
    terms: Links
    cells: Records
    items: Records  # each with its range of sourcings, cheapest first
    sourcings: Records  # each with its range of members
    members: Records
    suppliers: Records  # each with its range of uses
    uses: Records  # the members again, by supplier and then by link
    bands: Records  # [link]: the cells that it can use. Each is a *seat*, and the seats are numbered throughout.
    costs: Floats


def entries(catalogue: Catalogue, cells: Records) -> int:
    """How many costs the table would hold."""
    first, end = _hull(catalogue.members["leg"], *_member_bands(catalogue, cells), len(catalogue.legs))
    return int((end - first).sum())


def pricing_work(catalogue: Catalogue, cells: Records) -> int:
    """In entries. Where many sourcings share a few legs, adding them up takes longer than pricing them."""
    first, end = _member_bands(catalogue, cells)
    return max(entries(catalogue, cells), int(np.maximum(0, end - first).sum()) // 2)


def build_table(
    catalogue: Catalogue, cells: Records, *, forced: bool = False, compiled: bool = True, closed: Flags | None = None
) -> Table:
    """Price the catalogue, leaving out the `closed` orders and every choice that is dearer than its item alone.

    See `price_line` for `forced`. A table for a bound must not set it.
    """
    first, end = _member_bands(catalogue, cells)
    link = catalogue.legs["link"]
    legs = records(MEMBER, len(link), leg=np.arange(len(link)), link=link, quantity=catalogue.legs["quantity"])
    legs["first_cell"], legs["end_cell"] = _hull(catalogue.members["leg"], first, end, len(legs))
    legs["supplier"], legs["offset"] = catalogue.links["supplier"][link], _offsets(legs)
    members = legs[catalogue.members["leg"]]

    listed = catalogue.sourcings
    sourcings = records(SOURCING, len(listed), item=listed["item"], first=listed["first"], end=listed["end"])
    sourcings["wide"] = np.where(listed["wide"], np.cumsum(listed["wide"]) - 1, -1)
    sourcings["first_cell"], sourcings["end_cell"] = _hull(catalogue.members["sourcing"], first, end, len(listed))
    items = records(ITEM, len(catalogue.items), demand=catalogue.demand, alone=catalogue.alone_cost)
    items["ceiling"] = catalogue.alone_cost
    items["clashing"][catalogue.links["item"][catalogue.terms.clashes["link"]]] = 1
    suppliers = records(SUPPLIER, len(catalogue.order_cost), order_cost=catalogue.order_cost)
    costs = np.empty((legs["end_cell"] - legs["first_cell"]).sum())
    uses, bands = records(USE, 0), records(BAND, 0)
    table = Table(catalogue.nested, catalogue.terms, cells, items, sourcings, members, suppliers, uses, bands, costs)
    closed = np.zeros((len(suppliers), len(cells)), bool) if closed is None else np.ascontiguousarray(closed)
    (_price if compiled else plain(_price))(table, legs, forced, closed)
    return _indexed(table)


def order_costs(table: Table) -> Floats:
    """What each order, [supplier, cell], costs a year."""
    return np.outer(table.suppliers["order_cost"], table.cells["beta"])


def close_order(table: Table, supplier: int, cell: int) -> None:
    legs = table.members[table.uses["member"][table.suppliers[supplier].first : table.suppliers[supplier].end]]
    table.costs[legs["offset"][(legs["first_cell"] <= cell) & (cell < legs["end_cell"])] + cell] = np.inf


def _member_bands(catalogue: Catalogue, cells: Records) -> tuple[Ints, Ints]:
    """For each member, a range of cells outside which it is of no use."""
    blocks = catalogue.blocks
    first = np.searchsorted(-cells["beta"], -blocks.most_beta)
    end = np.searchsorted(cells["alpha"], blocks.most_alpha, "right")
    end = np.minimum(end, np.searchsorted(cells["shortest"], blocks.longest * (1 + TOLERANCE), "right"))
    only = catalogue.sourcings["cycle"][catalogue.members["sourcing"]]
    home = np.searchsorted(cells["longest"], only * (1 - 1e-9))
    first, end = np.maximum(first, home), np.where(only > 0, np.minimum(end, home + 1), end)
    empty = end <= first
    return np.where(empty, len(cells), first), np.where(empty, 0, end)


def _hull(owner: Ints, first: Ints, end: Ints, count: int) -> tuple[Ints, Ints]:
    """For each owner, the range of cells that holds all of its ranges."""
    hull_end = np.maximum(0, -least_by(owner, -end.astype(float), count))
    return np.minimum(hull_end, least_by(owner, first.astype(float), count)).astype(int), hull_end.astype(int)


def _offsets(bands: Records) -> Ints:
    """Where cell 0 of each band would lie, with the bands stored end to end."""
    return np.cumsum(bands["end_cell"] - bands["first_cell"]) - bands["end_cell"]


@routine
def leg_cost(table: Table, member: int, cell: int) -> float:
    leg = table.members[member]
    return table.costs[leg.offset + cell] if leg.first_cell <= cell < leg.end_cell else math.inf


@kernel
def _price(table: Table, legs: Records, forced: bool, closed: Flags) -> None:
    for leg in legs:
        for cell in range(leg.first_cell, leg.end_cell):
            cost, _, _ = price_line(table.terms, leg.link, leg.quantity, table.cells[cell], forced, ANY)
            table.costs[leg.offset + cell] = math.inf if closed[leg.supplier, cell] else cost
    for narrow in (False, True):  # the first pass finds each item's cost alone, and the second narrows the bands to it
        for sourcing in table.sourcings:
            if sourcing.wide < 0:
                _appraise_sourcing(table, sourcing, narrow)


@routine
def _appraise_sourcing(table: Table, sourcing: Any, narrow: bool) -> None:
    item = table.items[sourcing["item"]]  # in plain Python, `.item` is a method
    step = 1 if table.nested else sourcing.end - sourcing.first
    least = alone = 0.0
    for block in range(sourcing.first, sourcing.end, step):
        block_least, block_alone, first, end = math.inf, math.inf, len(table.cells), 0
        for cell in range(sourcing.first_cell, sourcing.end_cell):
            cost = orders = 0.0
            for member in range(block, block + step):
                cost += leg_cost(table, member, cell)
                orders += table.suppliers[table.members[member].supplier].order_cost
            block_least = min(block_least, cost)
            if table.cells[cell].beta > 0:
                block_alone = min(block_alone, cost + orders * table.cells[cell].beta)
            # The cells so far only overstate the block's cost alone, so the band errs on the wide side.
            ceiling = block_alone if table.nested else item.ceiling
            if cost < math.inf and cost <= ceiling + 1e-9 * abs(ceiling):
                first, end = min(first, cell), cell + 1
        least, alone = least + block_least, alone + block_alone
        for member in range(block, block + step * narrow):
            table.members[member].first_cell, table.members[member].end_cell = first, end
    item.ceiling, sourcing.least = min(item.ceiling, alone), least


def _indexed(table: Table) -> Table:
    """Drop the sourcings that are too dear, sort the rest, and list them by item and by supplier."""
    sourcings, items = table.sourcings, table.items
    sourcings = sourcings[sourcings["least"] <= (items["ceiling"] + 1e-9 * np.abs(items["ceiling"]))[sourcings["item"]]]
    sourcings = sourcings[np.lexsort((sourcings["least"], sourcings["item"]))]
    owner, member = expand(sourcings["first"], sourcings["end"])
    members = table.members[member]
    sourcings["first"], sourcings["end"] = spans(owner, len(sourcings))
    items["first"], items["end"] = spans(sourcings["item"], len(items))
    first, end = members["first_cell"], members["end_cell"]
    sourcings["first_cell"], sourcings["end_cell"] = _hull(owner, first, end, len(sourcings))
    bands = records(BAND, len(table.terms.links))
    bands["first_cell"], bands["end_cell"] = _hull(members["link"], first, end, len(bands))
    bands["seat"] = _offsets(bands)
    members["seat"] = bands["seat"][members["link"]]

    order = np.lexsort((members["link"], members["supplier"]))
    uses = records(USE, len(order), member=order, sourcing=owner[order], link=members["link"][order])
    uses["item"], uses["least"] = sourcings["item"][owner[order]], sourcings["least"][owner[order]]
    uses["first_cell"], uses["end_cell"] = first[order], end[order]
    table.suppliers["first"], table.suppliers["end"] = spans(members["supplier"], len(table.suppliers))
    return table._replace(sourcings=sourcings, members=members, uses=uses, bands=bands)
