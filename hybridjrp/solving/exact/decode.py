"""From a MILP's answer to the lines of a plan."""

from collections import defaultdict
from itertools import count

import numpy as np

from hybridjrp.solving.choices import grid
from hybridjrp.solving.choices.catalogue import Catalogue
from hybridjrp.solving.choices.records import Records
from hybridjrp.solving.choices.sources import ANY, price_line
from hybridjrp.solving.choices.table import CostTable
from hybridjrp.solving.exact.problem import Answer, GroupKey, Milp, MilpLine, ShareLine

Placed = list[tuple[int, GroupKey, MilpLine]]  # each line with its item and group


def decode(catalogue: Catalogue, table: CostTable, problem: Milp, answer: Answer) -> Records:
    """Where a second order stood for further groups, the group's items are parted so that no pair in conflict meets."""
    placed: dict[tuple[int, GroupKey], list[MilpLine]] = defaultdict(list)  # by (item, group)
    for item, group, line in _listed_lines(problem, answer) + _share_lines(catalogue, table, problem, answer):
        placed[item, group].append(line)
    crowded = problem.orders_in(answer.second)

    lines, sources, segments = catalogue.standalone_plan.copy(), catalogue.sources, grid.for_plans(table.segments)
    lines["quantity"][np.isin(sources["item"], [item for item, _ in placed])] = 0
    lines["group"] = -1 - lines["group"]
    numbers: dict[tuple[GroupKey, int], int] = {}
    for (_, group), own in placed.items():
        taken = set()
        for line in own:
            source, parted = sources[line.source], (line.supplier, group) in crowded
            for conflict in table.terms.conflicts[source.first_conflict : source.end_conflict]:
                if (parted or conflict.amount == np.inf) and lines[conflict.other].quantity > 0:
                    taken.add(lines[conflict.other].group)
        parts = (numbers.setdefault((group, part), len(numbers)) for part in count())
        number = next(each for each in parts if each not in taken)
        segment = segments[group[0]]
        for line in own:
            row = lines[line.source]
            row.group, row.quantity, row.cycle = number, line.quantity, segment.cycle
            row.every = line.every or price_line(table.terms, line.source, line.quantity, segment, True, ANY)[1]
    lines["group"] -= lines["group"].min()
    return lines


def _listed_lines(problem: Milp, answer: Answer) -> Placed:
    """Where choices tie, a solution may spread an item over several. Any one of them will do."""
    bundles = {problem.allocations[index][0]: problem.allocations[index][1] for index in _rising(answer.allocation)}
    option = {problem.options[index].bundle: problem.options[index] for index in _rising(answer.option)}
    return [
        (item, option[bundle].group, line)
        for item, own in bundles.items()
        if answer.alone.get(item, 0) <= 0.5 and all(bundle in option for bundle in own)
        for bundle in own
        for line in option[bundle].lines
    ]


def _rising(values: dict[int, float]) -> list[int]:
    return sorted((index for index in values if values[index] > 1e-6), key=values.__getitem__)


def _share_lines(catalogue: Catalogue, table: CostTable, problem: Milp, answer: Answer) -> Placed:
    """The shares are worked out again, cheapest first, so that they carry none of the solver's tolerances.

    Terms on an order, or whole packs, can set an item's shares too. Those start from the solver's, and only their sum
    is mended.
    """
    chosen: dict[int, list[tuple[ShareLine, float]]] = defaultdict(list)
    held = catalogue.under_order_terms | catalogue.spoiling
    for index, value in answer.flexible.items():
        if value > 0.5:
            each = problem.share_lines[index]
            share = answer.share.get(index, 0.0)
            if share <= 1e-7 or not held[each.item]:
                share = 0.0
            chosen[each.item].append((each, min(each.high, max(each.low, share))))
    found = []
    for item, own in chosen.items():
        left, lines = 1 - sum(share for _, share in own), []
        if held[item]:
            own.sort(key=lambda pair: -pair[1])
        else:
            own.sort(key=lambda pair: pair[0].unit)
        for each, share in own:
            extra = max(each.low - share, min(left, each.high - share))
            left -= extra
            if share + extra > 1e-12:
                lines.append((item, each.group, _sized(table, each, (share + extra) * catalogue.demand[item])))
        if abs(left) <= 1e-8:
            found += lines
    return found


def _sized(table: CostTable, chosen: ShareLine, quantity: float) -> MilpLine:
    """Of a range of multiples, a line with a load takes the nearest to its best."""
    line = chosen.line._replace(quantity=quantity)
    if line.every or not chosen.load:
        return line
    best = price_line(table.terms, line.source, quantity, table.segments[chosen.group[0]], True, ANY)[1]
    return line._replace(every=min(max(best, chosen.multiples[0]), chosen.multiples[1]))
