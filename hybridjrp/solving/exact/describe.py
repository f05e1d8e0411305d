"""From a shortlist to a MILP's data."""

import math
from collections.abc import Iterator
from itertools import groupby

import numpy as np

from hybridjrp.domain.cost import TOLERANCE
from hybridjrp.solving.choices.records import Ints
from hybridjrp.solving.choices.sources import ANY, price_line
from hybridjrp.solving.choices.table import Table
from hybridjrp.solving.exact.problem import Clash, Flexible, Line, Option, Problem
from hybridjrp.solving.exact.shortlist import Shortlist

_EXACT_MULTIPLES = 12  # a flexible line has variables for this many multiples one by one, and then for ranges
_RANGES = 6


def most_groups(table: Table) -> int:
    """The most groups that one cell needs. Two with no conflict between them can merge, so n need n(n-1)/2 pairs."""
    item, clashes = table.terms.links["item"], table.terms.clashes
    if table.nested:  # a group has one supplier, and a line can always join a group that none of its rivals is in
        return 1 + int(np.bincount(clashes["link"], minlength=1).max())
    pairs = len(np.unique(item[clashes["link"]] * len(table.items) + item[clashes["other"]])) // 2
    return int((1 + math.sqrt(1 + 8 * pairs)) / 2)


def describe(table: Table, choices: Shortlist, copies: Ints | None) -> Problem:
    """The MILP with `copies[cell]` slots in each cell. With None, it ignores the conflicts."""
    slots = [
        [(cell, copy) for copy in range(1 if copies is None else copies[cell])] for cell in range(len(table.cells))
    ]
    pairs = zip(*(column.tolist() for column in choices.sourcing_blocks), strict=True)
    items = np.concatenate([choices.listed, choices.flexible])
    problem = Problem(
        nested=table.nested,
        alone=dict(zip(items.tolist(), table.items["alone"][items].tolist(), strict=True)),
        order_cost={},
        sourcings=[
            (int(table.sourcings[index]["item"]), tuple(block for _, block in rows))
            for index, rows in groupby(pairs, key=lambda pair: pair[0])
        ],
        options=[],
        flexibles=[],
    )
    if copies is not None:
        _add_conflicts(problem, table, copies)

    option, member = choices.option_members
    legs = table.members[member][["link", "supplier", "quantity"]].tolist()
    rows = groupby(zip(option.tolist(), legs, strict=True), key=lambda row: row[0])
    columns = (choices.block.tolist(), choices.cell.tolist(), choices.cost.tolist())
    for block, cell, cost, (_, own) in zip(*columns, rows, strict=True):
        lines = tuple(_line(table, problem, leg, cell) for _, leg in own)
        problem.options += [Option(block, slot, cost, lines) for slot in slots[cell]]

    for link in np.flatnonzero(np.isin(table.terms.links["item"], choices.flexible)).tolist():
        for cell in np.flatnonzero(choices.orders[table.terms.links[link].supplier]).tolist():
            for each in _flexible_lines(table, link, cell):
                problem.flexibles += [each._replace(slot=slot) for slot in slots[cell]]

    used = {(line.supplier, each.slot) for each in problem.options for line in each.lines}
    used |= {(each.line.supplier, each.slot) for each in problem.flexibles}
    problem.order_cost = {
        (supplier, slot): float(choices.order_cost[supplier, slot[0]]) for supplier, slot in sorted(used)
    }
    return problem


def _add_conflicts(problem: Problem, table: Table, copies: Ints) -> None:
    supplier = table.terms.links["supplier"]
    for amount, factor, other_factor, link, other in table.terms.clashes.tolist():
        # A nested line can change its multiple to meet another less often. The table holds only its best multiple, so
        # charging the penalty at that one would not be a relaxation.
        if link < other and (amount == math.inf or not table.nested):
            problem.clashes.append(Clash(link, other, int(supplier[link]), amount, factor, other_factor))
            problem.clashing |= {link, other}
    problem.beta = dict(enumerate(table.cells["beta"].tolist()))
    enough = most_groups(table)
    problem.overflow = {(cell, count - 1) for cell, count in enumerate(copies.tolist()) if count < enough}


def _line(table: Table, problem: Problem, leg: tuple[int, int, float], cell: int) -> Line:
    """Only a penalty needs the line cost. The multiple is left to the decoding."""
    link, supplier, quantity = leg
    line_cost = 0.0
    if link in problem.clashing:
        line_cost = float(
            table.terms.tiers[price_line(table.terms, link, quantity, table.cells[cell], True, ANY)[2]].line_cost
        )
    return Line(link, supplier, quantity, 0, line_cost)


def _flexible_lines(table: Table, index: int, cell_index: int) -> Iterator[Flexible]:
    """One for each tier and multiple. A range of multiples gets the best of each cost within it, which relaxes it."""
    link, cell = table.terms.links[index], table.cells[cell_index]
    item = int(link["item"])
    demand, alone = table.items[item].demand, table.items[item].alone
    most = math.floor(min(link.most_every, link.longest * (1 + TOLERANCE) / cell.shortest))
    cheaper = math.inf  # an order this large reaches a cheaper tier, whose terms then apply
    for price, holding, line_cost, least, pack_cost in table.terms.tiers[link.first_tier : link.end_tier].tolist():
        fewest = max(1, math.ceil(least / (link.limit * cell.longest * (1 + TOLERANCE))))
        if cheaper == math.inf and holding and most > 1:
            # Smaller quantities only want larger multiples than the best one for the limit.
            ideal = math.sqrt(0.25 + line_cost * cell.beta / (holding * link.limit * cell.alpha)) - 0.5
            fewest = max(fewest, min(most, math.ceil(ideal)))
        for first, last in _multiples(fewest, most):
            low = min(link.limit, least / (last * cell.longest))
            reaching = cheaper / (first * cell.shortest)
            high = link.limit if link.limit * (1 + TOLERANCE) < reaching else reaching * (1 - 2 * TOLERANCE)
            unit, fixed = price + holding * first * cell.alpha, pack_cost + line_cost * cell.beta / last
            stock = holding * first * cell.alpha * low
            if low <= high and fixed + stock <= alone * (1 + 1e-9):
                line = Line(index, int(link.supplier), 0.0, first if first == last else 0, line_cost)
                yield Flexible(item, (cell_index, 0), line, fixed, unit * demand, low / demand, high / demand)
        cheaper = least


def _multiples(fewest: int, most: int) -> Iterator[tuple[int, int]]:
    first = fewest
    for step in range(_EXACT_MULTIPLES + _RANGES):
        if first > most:
            return
        last = first if step < _EXACT_MULTIPLES else min(most, 2 * first)
        yield first, last
        first = last + 1
    if first <= most:
        yield first, most
