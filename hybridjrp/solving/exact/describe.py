"""From a shortlist to a MILP's data."""

import math
from collections import defaultdict
from itertools import groupby
from typing import Any

import numpy as np

from hybridjrp.domain.cost import TOLERANCE
from hybridjrp.solving.choices.records import Ints
from hybridjrp.solving.choices.sources import ANY, price_line
from hybridjrp.solving.choices.table import CostTable
from hybridjrp.solving.exact.problem import ConflictPair, Milp, MilpLine, Option, OrderTerms
from hybridjrp.solving.exact.share_lines import Cuts, share_lines
from hybridjrp.solving.exact.shortlist import Shortlist
from hybridjrp.solving.tuning import PENALISED_MULTIPLES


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
