"""The cost table: what every portion costs in every segment where an optimal plan could put it."""

import math
from typing import Any, NamedTuple

import numpy as np

from hybridjrp.domain.cost import TOLERANCE
from hybridjrp.plumbing.compiled import jitable, kernel, plain
from hybridjrp.solving.choices.catalogue import Catalogue
from hybridjrp.solving.choices.records import Flags, Floats, Ints, Records, expand, record, records, spans, take
from hybridjrp.solving.choices.sources import ANY, price_line
from hybridjrp.solving.choices.terms import Terms
from hybridjrp.solving.tuning import BIG_M

# `standalone` is the cost of the first plan's group for the item; `ceiling` is the least that it costs alone in the
# table. With `no_standalone`, the former is a big M, for the search only. `usual` gives the size of its costs.
ITEM = record(
    "first end first_source end_source conflicting under_order_terms no_standalone", "demand standalone ceiling usual"
)
SUPPLIER = record("first end", "order_cost")
# Its portions come in bundles of `bundle` each. `least` is its cost in its best segments.
# In the Lagrangian bound, the portions of one that is credited `by_unit` have linking duals.
ALLOCATION = record("item first end bundle first_segment end_segment unlisted by_unit", "least")
# From first_segment to end_segment, a portion's cost in segment c is costs[offset + c].
PORTION = record("distinct source supplier offset first_segment end_segment", "quantity")
BY_SUPPLIER = record("allocation portion source item first_segment end_segment", "least")


class CostTable(NamedTuple):
    nested: bool
    terms: Terms
    segments: Records
    items: Records  # each with its range of allocations, cheapest first
    allocations: Records  # each with its range of portions
    portions: Records
    suppliers: Records  # each with its range in `by_supplier`
    by_supplier: Records  # the portions again, by supplier and then by source
    costs: Floats
    big_m: float  # more than any sensible plan costs


def entries(catalogue: Catalogue, segments: Records) -> int:
    """The size of the table: each portion in each segment where it may be of use."""
    first, end = _useful_segments(catalogue, segments)
    return int(np.maximum(0, end - first).sum())


def build_table(
    catalogue: Catalogue,
    segments: Records,
    *,
    for_plan: bool = False,
    compiled: bool = True,
    closed: Flags | None = None,
) -> CostTable:
    """Price the catalogue, leaving out the `closed` orders and every choice that is dearer than its item alone.

    See `price_line` for `for_plan`. A table for a bound must not set it.
    """
    if closed is None:
        closed = np.zeros((len(catalogue.order_cost), len(segments)), bool)
    first, end = _useful_segments(catalogue, segments)
    source, quantity = catalogue.distinct["source"], catalogue.distinct["quantity"]
    supplier = catalogue.sources["supplier"][source]
    priced = records(PORTION, len(source), distinct=np.arange(len(source)), source=source, supplier=supplier)
    low, high = hull(catalogue.portions["distinct"], first, end, len(priced))
    # Nothing is stored beyond a supplier's first and last orders that are not closed.
    high = np.minimum(high, np.where(closed.all(1), 0, len(segments) - closed[:, ::-1].argmin(1))[supplier])
    priced["first_segment"], priced["end_segment"] = np.minimum(high, np.maximum(low, closed.argmin(1)[supplier])), high
    priced["quantity"], priced["offset"] = quantity, offsets(priced)
    portions = take(priced, catalogue.portions["distinct"])

    listed = catalogue.allocations
    copied = {name: listed[name] for name in ("item", "first", "end", "bundle", "unlisted")}
    allocations = records(ALLOCATION, len(listed), **copied)
    split_under_terms = catalogue.under_order_terms[listed["item"]] & (listed["end"] - listed["first"] > 1)
    allocations["by_unit"] = listed["unlisted"] | split_under_terms
    owner = catalogue.portions["allocation"]
    allocations["first_segment"], allocations["end_segment"] = hull(owner, first, end, len(listed))
    items = records(ITEM, len(catalogue.items), demand=catalogue.demand, usual=catalogue.standalone_cost)
    items["ceiling"] = catalogue.ceiling
    charges = sum(catalogue.terms.sellers[name].sum() for name in ("fee", "freight", "truck_cost"))
    big_m = BIG_M * float(catalogue.standalone_cost.sum() + charges or 1)
    items["under_order_terms"], items["no_standalone"] = catalogue.under_order_terms, np.isinf(catalogue.ceiling)
    items["standalone"] = np.where(items["no_standalone"], 2 * big_m, catalogue.ceiling)
    items["first_source"], items["end_source"] = spans(catalogue.sources["item"], len(items))
    items["conflicting"][catalogue.sources["item"][catalogue.terms.conflicts["source"]]] = 1
    suppliers = records(SUPPLIER, len(catalogue.order_cost), order_cost=catalogue.order_cost)
    costs = np.empty((priced["end_segment"] - priced["first_segment"]).sum())
    nested, terms, unsorted = catalogue.nested, catalogue.terms, records(BY_SUPPLIER, 0)
    table = CostTable(nested, terms, segments, items, allocations, portions, suppliers, unsorted, costs, big_m)
    price = _price if compiled else plain(_price)
    price(table, priced, for_plan, np.ascontiguousarray(closed))
    return _indexed(table)


def order_costs(table: CostTable) -> Floats:
    """What each order, [supplier, segment], costs a year."""
    return np.outer(table.suppliers["order_cost"], table.segments["beta"])


def hull(owner: Ints, first: Ints, end: Ints, count: int) -> tuple[Ints, Ints]:
    """For each owner, the range of segments that holds all of its ranges."""
    low, high = np.full(count, np.iinfo(np.int64).max), np.zeros(count, np.int64)
    np.minimum.at(low, owner, np.ascontiguousarray(first))
    np.maximum.at(high, owner, np.ascontiguousarray(end))
    return np.minimum(low, high), high


def offsets(rows: Records) -> Ints:
    """Where segment 0 of each row would lie, with the rows' ranges of segments stored end to end."""
    return np.cumsum(rows["end_segment"] - rows["first_segment"]) - rows["end_segment"]


def _useful_segments(catalogue: Catalogue, segments: Records) -> tuple[Ints, Ints]:
    """For each portion, a range of segments outside which it is of no use."""
    bundles = catalogue.bundles
    first = np.searchsorted(-segments["beta"], -bundles.most_beta)
    end = np.searchsorted(segments["alpha"], bundles.most_alpha, "right")
    end = np.minimum(end, np.searchsorted(segments["shortest"], bundles.longest * (1 + TOLERANCE), "right"))
    if (only := catalogue.allocations["cycle"][catalogue.portions["allocation"]]).any():
        home = np.searchsorted(segments["longest"], only * (1 - 1e-9))
        first, end = np.maximum(first, home), np.where(only > 0, np.minimum(end, home + 1), end)
    empty = end <= first
    return np.where(empty, len(segments), first), np.where(empty, 0, end)


@jitable
def portion_cost(table: CostTable, portion: int, segment: int) -> float:
    row = table.portions[portion]
    return table.costs[row.offset + segment] if row.first_segment <= segment < row.end_segment else math.inf


@kernel
def _price(table: CostTable, priced: Records, for_plan: bool, closed: Flags) -> None:
    for row in priced:
        for segment in range(row.first_segment, row.end_segment):
            cost = math.inf
            if not closed[row.supplier, segment]:
                cost, _, _ = price_line(table.terms, row.source, row.quantity, table.segments[segment], for_plan, ANY)
            table.costs[row.offset + segment] = cost
    for narrow in (False, True):  # the first pass finds each item's cost alone, and the second narrows the ranges to it
        for allocation in table.allocations:
            if not allocation.unlisted:
                _appraise_allocation(table, allocation, narrow)


@jitable
def _appraise_allocation(table: CostTable, allocation: Any, narrow: bool) -> None:
    item = table.items[allocation["item"]]  # in plain Python, `.item` is a method
    least = alone = 0.0
    whole = allocation.bundle == allocation.end - allocation.first
    most = item.ceiling if whole else math.inf
    for bundle in range(allocation.first, allocation.end, allocation.bundle):
        bundle_least, bundle_alone, first, end = math.inf, math.inf, len(table.segments), 0
        for segment in range(allocation.first_segment, allocation.end_segment):
            cost = orders = 0.0
            for portion in range(bundle, bundle + allocation.bundle):
                cost += portion_cost(table, portion, segment)
                orders += table.suppliers[table.portions[portion].supplier].order_cost
            bundle_least = min(bundle_least, cost)
            if table.segments[segment].beta > 0:
                bundle_alone = min(bundle_alone, cost + orders * table.segments[segment].beta)
            # The segments so far only overstate the bundle's cost alone, so the range errs on the safe side.
            ceiling = min(bundle_alone, most)
            if cost < math.inf and (item.under_order_terms or cost <= ceiling + 1e-9 * abs(ceiling)):
                first, end = min(first, segment), segment + 1
        least, alone = least + bundle_least, alone + bundle_alone
        if narrow:
            for portion in range(bundle, bundle + allocation.bundle):
                table.portions[portion].first_segment, table.portions[portion].end_segment = min(first, end), end
    for portion in range(allocation.first, allocation.end):
        alone += table.terms.sellers[table.portions[portion].supplier].fee
    allocation.least = least
    if not item.no_standalone:
        item.ceiling = min(item.ceiling, alone)


def _indexed(table: CostTable) -> CostTable:
    """Drop the allocations that are too dear, sort the rest, and list them by item and by supplier."""
    allocations, items = table.allocations, table.items
    ceiling = np.minimum(items["ceiling"] + 1e-9 * np.abs(items["ceiling"]), np.finfo(float).max)
    kept = np.flatnonzero(allocations["least"] <= ceiling[allocations["item"]])
    allocations = take(allocations, kept[np.lexsort((allocations["least"][kept], allocations["item"][kept]))])
    owner, portion = expand(allocations["first"], allocations["end"])
    portions = take(table.portions, portion)
    allocations["first"], allocations["end"] = spans(owner, len(allocations))
    items["first"], items["end"] = spans(allocations["item"], len(items))
    first, end = portions["first_segment"], portions["end_segment"]
    allocations["first_segment"], allocations["end_segment"] = hull(owner, first, end, len(allocations))

    order = np.argsort(portions["supplier"] * len(table.terms.sources) + portions["source"], kind="stable")
    rows = records(BY_SUPPLIER, len(order), portion=order, allocation=owner[order], source=portions["source"][order])
    rows["item"], rows["least"] = allocations["item"][owner[order]], allocations["least"][owner[order]]
    rows["first_segment"], rows["end_segment"] = first[order], end[order]
    table.suppliers["first"], table.suppliers["end"] = spans(portions["supplier"], len(table.suppliers))
    return table._replace(allocations=allocations, portions=portions, by_supplier=rows)
