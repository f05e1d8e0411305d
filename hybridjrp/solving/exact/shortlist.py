"""The choices worth handing to the MILP. Each rule here keeps at least one optimal plan."""

from typing import NamedTuple

import numpy as np

from hybridjrp.domain.cost import TOLERANCE
from hybridjrp.solving.bounds.relaxation import Room
from hybridjrp.solving.choices.records import Flags, Floats, Ints, expand, least_by, sum_by, take
from hybridjrp.solving.choices.table import CostTable, hull

_ROUNDING = 1e-9
_LIKELY_MULTIPLES = 15  # of a nested share line, with variables of their own


class Shortlist(NamedTuple):
    """An *option* puts a bundle in a segment. An allocation needs one for each bundle."""

    listed: Ints  # items
    with_shares: Ints  # items that take a share of demand from each source instead of a listed allocation
    order_cost: Floats
    allocation_bundles: tuple[Ints, Ints]  # pairs of (allocation in the table, bundle)
    bundle: Ints  # [option]
    segment: Ints
    cost: Floats
    spare: Floats  # [option]: how much dearer it could be, and still be in the running
    option_portions: tuple[Ints, Ints]  # pairs of (option, portion in the table)
    orders: Flags  # [supplier, segment]: those that are still in the running
    size: int  # about how many variables the MILP will have


def shortlist(
    table: CostTable, items: Ints, needs_shares: Flags, order_cost: Floats, room: Room | None = None
) -> Shortlist:
    """The options of some items, where orders cost `order_cost[supplier, segment]` and infinity rules one out.

    Whatever would add more than the `room` that is left to the relaxation's bound is dropped as well.
    """
    listed, with_shares = items[~needs_shares[items]], items[needs_shares[items]]
    _, allocations = expand(table.items["first"][listed], table.items["end"][listed])
    given, item = take(table.allocations, allocations), table.allocations["item"][allocations]
    owner, place = expand(np.zeros(len(given), int), (given["end"] - given["first"]) // given["bundle"])
    size = given["bundle"][owner]
    start = given["first"][owner] + place * size
    # A bundle of one portion is the same wherever that portion occurs.
    key = np.where(size == 1, table.portions["distinct"][start], -1 - start)
    _, once, bundle_of = np.unique(key, return_index=True, return_inverse=True)
    first, end, bundle_item = start[once], (start + size)[once], item[owner[once]]
    low, high = table.portions["first_segment"][start], table.portions["end_segment"][start]

    # A `row` is one portion of one option.
    bundle, segment = expand(*hull(bundle_of, np.where(low < high, low, len(table.segments)), high, len(first)))
    option, row_portion = expand(first[bundle], end[bundle])
    portions, row_segment = take(table.portions, row_portion), segment[option]
    row_order = (portions["supplier"], row_segment)
    orders = sum_by(option, order_cost[row_order], len(bundle))
    cost = sum_by(option, table.costs[portions["offset"] + row_segment], len(bundle))
    cost[np.isinf(orders)] = np.inf

    def totals(values: Floats) -> tuple[Floats, Floats]:
        """The least of each bundle over its options, and the sum of those for each allocation."""
        by_bundle = least_by(bundle, values, len(first))
        return by_bundle, sum_by(owner, by_bundle[bundle_of], len(allocations))

    def through(values: Floats) -> Floats:
        """The least that an item can cost if it takes the option."""
        by_bundle, by_allocation = totals(values)
        with np.errstate(invalid="ignore"):
            rest = least_by(bundle_of, by_allocation[owner], len(first)) - by_bundle
        return np.where(np.isinf(values), np.inf, values + np.nan_to_num(rest, nan=0.0, posinf=np.inf)[bundle])

    def by_order(values: Floats, share_part: Floats) -> Floats:
        """For each order, the sum over its sources of the greatest value among their rows."""
        key = portions["source"] * len(table.segments) + row_segment
        _, once, same = np.unique(key, return_index=True, return_inverse=True)
        total = np.zeros_like(order_cost)
        np.add.at(total, (row_order[0][once], row_segment[once]), np.maximum(0, -least_by(same, -values, len(once))))
        np.add.at(total, table.terms.sources["supplier"][share_sources], share_part)
        return total

    # No option is dearer than its bundle or its item would be alone, and an order saves at least what it costs.
    share_sources = np.flatnonzero(np.isin(table.terms.sources["item"], with_shares))
    bundle_alone, allocation_alone = totals(cost + orders)
    if table.terms.on_suppliers:
        holder, portion = expand(given["first"], given["end"])
        allocation_alone += sum_by(holder, table.terms.sellers["fee"][table.portions["supplier"][portion]], len(given))
    item_alone = np.minimum(table.items["standalone"], least_by(item, allocation_alone, len(table.items)))
    item_alone[table.items["no_standalone"] > 0] = np.inf
    with np.errstate(invalid="ignore"):
        saving = np.fmin(bundle_alone[bundle] - cost, item_alone[bundle_item[bundle]] - through(cost))
    saving[np.isinf(cost)] = -np.inf
    saving += _ROUNDING * sum(np.abs(np.nan_to_num(x, posinf=0)) for x in (item_alone[bundle_item[bundle]], cost))
    share_alone = item_alone[table.terms.sources["item"][share_sources], None] * (1 + _ROUNDING)
    running = (by_order(saving[option], share_alone) >= order_cost) & np.isfinite(order_cost)
    keep = saving >= 0

    spare = np.full(len(bundle), np.inf)
    if room:
        left = room.left + _ROUNDING * np.abs(room.dual_prices).sum()
        running &= room.extra <= left
        left_by_option = left - sum_by(option, np.maximum(0, room.extra[row_order]), len(bundle))
        spare = left_by_option + room.dual_prices[bundle_item[bundle]] - through(np.where(keep, cost, np.inf))
        keep &= (spare >= 0) & (left_by_option >= 0)

    keep[option[~running[row_order]]] = False
    complete = np.isfinite(totals(np.where(keep, 0.0, np.inf))[1])[owner]
    keep &= np.isin(bundle, bundle_of[complete])
    rows = keep[option]
    sources = table.terms.sources[share_sources]
    multiples = np.floor(sources["longest"][:, None] * (1 + TOLERANCE) / table.segments["shortest"])
    most = _LIKELY_MULTIPLES if table.nested else 1
    multiples = np.minimum(multiples, most) * running[sources["supplier"]]
    share_lines = int(multiples.sum(1) @ (sources["end_tier"] - sources["first_tier"]))
    allocation_bundles = allocations[owner[complete]], bundle_of[complete]
    options = bundle[keep], segment[keep], cost[keep], spare[keep]
    option_portions = (np.cumsum(keep) - 1)[option[rows]], row_portion[rows]
    variables = int(keep.sum()) + 2 * share_lines
    return Shortlist(listed, with_shares, order_cost, allocation_bundles, *options, option_portions, running, variables)
