"""From a table to a MILP's data: the choices worth handing to it, by rules that each keep at least one optimal plan."""

import math
from collections import defaultdict
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from hybridjrp.domain.cost import TOLERANCE
from hybridjrp.solving.bounds.relaxation import Room
from hybridjrp.solving.choices.records import Flags, Floats, Ints, expand, least_by, sum_by, take
from hybridjrp.solving.choices.sources import ANY, price_line
from hybridjrp.solving.choices.table import CostTable, hull
from hybridjrp.solving.exact.problem import ConflictPair, Milp, MilpLine, Option, OrderTerms
from hybridjrp.solving.exact.share_lines import Cuts, share_lines
from hybridjrp.solving.tuning import PENALISED_MULTIPLES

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


def most_groups(table: CostTable) -> int:
    """The most groups that one segment needs. Two with no conflict between them can merge, so n need n(n-1)/2 pairs."""
    item, conflicts = table.terms.sources["item"], table.terms.conflicts
    # A nested group has one supplier, and a line can join any group without its rivals, unless its own needs it.
    if table.nested and not table.terms.on_orders:
        return 1 + int(np.bincount(conflicts["source"], minlength=1).max())
    pairs = len(np.unique(item[conflicts["source"]] * len(table.items) + item[conflicts["other"]])) // 2
    return int((1 + math.sqrt(1 + 8 * pairs)) / 2)


def describe(table: CostTable, choices: Shortlist, copies: Ints | None, cuts: Cuts | None = None) -> Milp:
    """The MILP with `copies[segment]` groups in each segment. With None, it ignores the conflicts."""
    items = np.concatenate([choices.listed, choices.with_shares])
    alone = np.where(table.items["no_standalone"], np.inf, table.items["standalone"])
    problem = Milp(table.nested, dict(zip(items.tolist(), alone[items].tolist(), strict=True)))
    pairs = zip(*(column.tolist() for column in choices.allocation_bundles), strict=True)
    for index, paired in groupby(pairs, key=lambda pair: pair[0]):
        problem.allocations.append((int(table.allocations[index]["item"]), tuple(bundle for _, bundle in paired)))
    if copies is None:
        copies = np.ones(len(table.segments), int)
    else:
        _add_conflicts(problem, table, copies)
    groups = [[(segment, copy) for copy in range(count)] for segment, count in enumerate(copies.tolist())]

    option, portion = choices.option_portions
    bought = table.portions[portion][["source", "supplier", "quantity"]].tolist()
    rows = groupby(zip(option.tolist(), bought, strict=True), key=lambda row: row[0])
    exposure = _exposures(table, problem)
    columns = (column.tolist() for column in (choices.bundle, choices.segment, choices.cost, choices.spare))
    for bundle, segment, cost, spare, (_, own) in zip(*columns, rows, strict=True):
        lines = tuple(_line(table, problem, segment, *row) for _, row in own)
        dodging = table.nested and exposure.get(lines[0].source)
        ways = _dodges(table, lines[0], segment, dodging, spare) if dodging else []
        for own_cost, own_lines in ways or [(cost, lines)]:
            problem.options += [Option(bundle, group, own_cost, own_lines) for group in groups[segment]]

    for source in np.flatnonzero(np.isin(table.terms.sources["item"], choices.with_shares)).tolist():
        for segment in np.flatnonzero(choices.orders[table.terms.sources[source].supplier]).tolist():
            for each in share_lines(table, source, segment, source in exposure, cuts or Cuts()):
                problem.share_lines += [each._replace(group=group) for group in groups[segment]]

    used = {(line.supplier, each.group) for each in problem.options for line in each.lines}
    used |= {(each.line.supplier, each.group) for each in problem.share_lines}
    for supplier, group in sorted(used):
        problem.order_cost[supplier, group] = float(choices.order_cost[supplier, group[0]])
    if table.terms.on_orders or table.terms.on_suppliers:
        _add_terms(problem, table)
    return problem


def _add_terms(problem: Milp, table: CostTable) -> None:
    sellers, problem.most_suppliers = table.terms.sellers, table.terms.most_suppliers or None
    for supplier, group in problem.order_cost:
        seller, segment = sellers[supplier], table.segments[group[0]]
        if seller.fee or problem.most_suppliers:
            problem.fees[supplier] = float(seller.fee)
        if seller.has_terms:
            problem.order_terms[supplier, group] = OrderTerms(
                least_value=float(seller.least_value / segment.longest),
                free_from=float(seller.free_from / segment.longest),
                freight=float(seller.freight * segment.beta),
                truck_cost=float(seller.truck_cost),
                fewest_trucks=int(seller.fewest_trucks),
                shortest=float(segment.shortest),
                beta=float(segment.beta),
            )


def _add_conflicts(problem: Milp, table: CostTable, copies: Ints) -> None:
    supplier = table.terms.sources["supplier"]
    for amount, factor, other_factor, source, other in table.terms.conflicts.tolist():
        if source < other:
            problem.conflicts.append(ConflictPair(source, other, int(supplier[source]), amount, factor, other_factor))
            problem.conflicting |= {source, other}
    problem.beta = dict(enumerate(table.segments["beta"].tolist()))
    enough = most_groups(table)
    problem.overflow = {(segment, count - 1) for segment, count in enumerate(copies.tolist()) if count < enough}


def _exposures(table: CostTable, problem: Milp) -> dict[int, float]:
    """For each source with penalties, the most that they come to on one order."""
    dearest = table.terms.over_tiers("line_cost", np.maximum)
    found: dict[int, float] = defaultdict(float)
    for pair in problem.conflicts:
        if pair.amount < math.inf:
            most = pair.amount + pair.factor * dearest[pair.source] + pair.other_factor * dearest[pair.other]
            found[pair.source] += most
            found[pair.other] += most
    return dict(found)


def _line(table: CostTable, problem: Milp, segment: int, source: int, supplier: int, quantity: float) -> MilpLine:
    """Only a penalty needs the line cost. A nested line's multiple is left open, as 0."""
    line_cost = 0.0
    if source in problem.conflicting:
        tier = price_line(table.terms, source, quantity, table.segments[segment], True, ANY)[2]
        line_cost = float(table.terms.tiers[tier].line_cost)
    every = 0 if table.nested else 1
    return MilpLine(source, supplier, quantity, every, line_cost)


def _dodges(table: CostTable, line: MilpLine, index: int, exposure: float, spare: float) -> list[tuple[float, Any]]:
    """A nested line, with its cost, at each multiple that might meet its rivals less often; none if too many might.

    On its best multiple it pays at most its `exposure` on each of its orders, so no dearer multiple is of use.
    """
    terms, segment = table.terms, table.segments[index]
    least, best, _ = price_line(terms, line.source, line.quantity, segment, True, ANY)
    limit = least + min(spare, exposure * segment.beta / best) + 1e-9 * abs(least)
    source = terms.sources[line.source]
    tiers = terms.tiers[source.first_tier : source.end_tier]
    # Past this multiple, its stock alone would pass the limit.
    stock = tiers["holding"].min() * line.quantity * segment.alpha
    most = min(source.most_every, source.longest * (1 + TOLERANCE) / segment.shortest)
    if stock:
        most = min(most, (limit - tiers["price"].min() * line.quantity) / stock)
    if most > 10 * PENALISED_MULTIPLES:
        return []
    priced = (price_line(terms, line.source, line.quantity, segment, True, every) for every in range(1, int(most) + 2))
    found = [
        (cost, (line._replace(every=every, line_cost=float(terms.tiers[tier].line_cost)),))
        for cost, every, tier in priced
        if cost <= limit
    ]
    return found if len(found) <= PENALISED_MULTIPLES else []
