"""The choices worth handing to the MILP. Each rule here keeps at least one optimal plan."""

from typing import NamedTuple

import numpy as np

from hybridjrp.solving.bounds.ascent import Shares
from hybridjrp.solving.choices.records import Flags, Floats, Ints, expand, least_by, sum_by
from hybridjrp.solving.choices.table import Table

_ROUNDING = 1e-9


class Shortlist(NamedTuple):
    """An *option* puts a block, the legs that must share a cycle, in a cell. A sourcing needs one for each block."""

    listed: Ints  # items
    flexible: Ints  # items that take a share of demand from each link instead of a listed sourcing
    order_cost: Floats
    sourcing_blocks: tuple[Ints, Ints]  # pairs of (sourcing in the table, block)
    block: Ints  # [option]
    cell: Ints
    cost: Floats
    option_members: tuple[Ints, Ints]  # pairs of (option, member in the table)
    orders: Flags  # [supplier, cell]: those that are still in the running
    size: int  # about how many variables the MILP will have


def shortlist(
    table: Table,
    items: Ints,
    is_flexible: Flags,
    order_cost: Floats,
    shares: Shares | None = None,
    cutoff: float = np.inf,
) -> Shortlist:
    """The options of some items, where orders cost `order_cost[supplier, cell]` and infinity rules one out.

    With `shares`, whatever would lift the bound above `cutoff` is dropped as well.
    """
    listed, flexible = items[~is_flexible[items]], items[is_flexible[items]]
    _, sourcings = expand(table.items["first"][listed], table.items["end"][listed])
    owner, member = expand(table.sourcings["first"][sourcings], table.sourcings["end"][sourcings])
    item = table.sourcings["item"][sourcings]
    if table.nested:
        _, firsts, block_of = np.unique(table.members["leg"][member], return_index=True, return_inverse=True)
        first, end, bands = member[firsts], member[firsts] + 1, table.members[member[firsts]]
    else:
        bands = table.sourcings[sourcings]
        first, end = bands["first"], bands["end"]
        owner = block_of = np.arange(len(sourcings))
    block_item = np.zeros(len(first), int)
    block_item[block_of] = item[owner]

    # A `row` is one leg of one option.
    block, cell = expand(bands["first_cell"], bands["end_cell"])
    option, row_member = expand(first[block], end[block])
    legs, row_cell = table.members[row_member], cell[option]
    row_order = (legs["supplier"], row_cell)
    orders = sum_by(option, order_cost[row_order], len(block))
    cost = sum_by(option, table.costs[legs["offset"] + row_cell], len(block))
    cost[np.isinf(orders)] = np.inf

    def totals(values: Floats) -> tuple[Floats, Floats]:
        """The least of each block over its options, and the sum of those for each sourcing."""
        by_block = least_by(block, values, len(first))
        return by_block, sum_by(owner, by_block[block_of], len(sourcings))

    def through(values: Floats) -> Floats:
        """The least that an item can cost if it takes the option."""
        by_block, by_sourcing = totals(values)
        with np.errstate(invalid="ignore"):
            rest = least_by(block_of, by_sourcing[owner], len(first)) - by_block
        return np.where(np.isinf(values), np.inf, values + np.nan_to_num(rest, nan=0.0, posinf=np.inf)[block])

    def by_order(values: Floats, flexible_part: Floats) -> tuple[Floats, Floats]:
        """For each row the greatest value among its link's rows in its cell; and the sum of those for each order."""
        _, once, same = np.unique(legs["link"] * len(table.cells) + row_cell, return_index=True, return_inverse=True)
        most = np.maximum(0, -least_by(same, -values, len(once)))
        total = np.zeros_like(order_cost)
        np.add.at(total, (row_order[0][once], row_cell[once]), most)
        np.add.at(total, table.terms.links["supplier"][flexible_links], flexible_part)
        return most[same], total

    # No option is dearer than its block or its item would be alone, and an order saves at least what it costs.
    flexible_links = np.flatnonzero(np.isin(table.terms.links["item"], flexible))
    block_alone, sourcing_alone = totals(cost + orders)
    item_alone = np.minimum(table.items["alone"], least_by(item, sourcing_alone, len(table.items)))
    with np.errstate(invalid="ignore"):
        saving = np.fmin(block_alone[block] - cost, item_alone[block_item[block]] - through(cost))
    saving += _ROUNDING * (np.abs(item_alone[block_item[block]]) + np.abs(np.nan_to_num(cost, posinf=0)))
    flexible_alone = table.items["alone"][table.terms.links["item"][flexible_links], None] * (1 + _ROUNDING)
    running = by_order(saving[option], flexible_alone)[1] >= order_cost
    keep = saving >= 0

    if shares:
        share = shares.shares[legs["seat"] + row_cell]
        charged = np.where(keep, cost + sum_by(option, share, len(block)), np.inf)
        bands = table.bands[flexible_links]
        seated, seat_cell = expand(bands["first_cell"], bands["end_cell"])
        flexible_shares = np.zeros((len(bands), len(table.cells)))
        flexible_shares[seated, seat_cell] = shares.shares[bands["seat"][seated] + seat_cell]
        # What the item would gain from the row's order if that were open and paid for.
        gain = (shares.values[block_item[block]] - through(charged))[option] + share
        most, gains = by_order(gain, flexible_shares)
        forced = shares.bound + order_cost - gains
        limit = cutoff + _ROUNDING * abs(cutoff)
        running &= forced <= limit
        keep[option[forced[row_order] + most - gain > limit]] = False

    keep[option[~running[row_order]]] = False
    complete = np.isfinite(totals(np.where(keep, 0.0, np.inf))[1])[owner]
    keep &= np.isin(block, block_of[complete])
    rows = keep[option]
    links = table.terms.links[flexible_links]
    flexible_lines = int(running.sum(1)[links["supplier"]] @ (links["end_tier"] - links["first_tier"]))
    return Shortlist(
        listed,
        flexible,
        order_cost,
        (sourcings[owner[complete]], block_of[complete]),
        block[keep],
        cell[keep],
        cost[keep],
        ((np.cumsum(keep) - 1)[option[rows]], row_member[rows]),
        running,
        int(keep.sum()) + flexible_lines * (30 if table.nested else 2),
    )
