"""From a MILP's answer to the lines of a plan."""

from collections import defaultdict

import numpy as np

from hybridjrp.solving.choices import grid
from hybridjrp.solving.choices.catalogue import Catalogue
from hybridjrp.solving.choices.records import Records
from hybridjrp.solving.choices.sources import ANY, price_line
from hybridjrp.solving.choices.table import Table
from hybridjrp.solving.exact.problem import Answer, Flexible, Line, Problem, Slot


def decode(catalogue: Catalogue, table: Table, problem: Problem, answer: Answer) -> Records:
    """Where a second order stood for further groups, the slot's items are parted so that no pair in conflict meets."""
    placed: dict[tuple[int, Slot], list[Line]] = defaultdict(list)  # by (item, slot)
    for item, slot, line in _listed_lines(problem, answer) + _flexible_lines(catalogue, problem, answer):
        placed[item, slot].append(line)
    orders = list(problem.order_cost)
    crowded = {orders[index] for index, value in answer.second.items() if value > 0.5}

    lines, links, cells = catalogue.alone.copy(), catalogue.links, grid.for_plans(table.cells)
    lines["quantity"][np.isin(links["item"], [item for item, _ in placed])] = 0
    lines["group"] = -1 - lines["group"]
    groups: dict[tuple[Slot, int], int] = {}
    for (_, slot), own in placed.items():
        rivals = [
            clash.other
            for line in own
            for clash in table.terms.clashes[links[line.link].first_clash : links[line.link].end_clash]
            if (line.supplier, slot) in crowded or clash.amount == np.inf
        ]
        taken = {lines[other].group for other in rivals if lines[other].quantity > 0}
        group = next(
            g for part in range(len(taken) + 1) if (g := groups.setdefault((slot, part), len(groups))) not in taken
        )
        cell = cells[slot[0]]
        for line in own:
            row = lines[line.link]
            row.group, row.quantity, row.cycle = group, line.quantity, cell.cycle
            row.every = line.every or price_line(table.terms, line.link, line.quantity, cell, True, ANY)[1]
    lines["group"] -= lines["group"].min()
    return lines


def _listed_lines(problem: Problem, answer: Answer) -> list[tuple[int, Slot, Line]]:
    """Where choices tie, a solution may spread an item over several. Any one of them will do."""
    blocks = {problem.sourcings[index][0]: problem.sourcings[index][1] for index in _rising(answer.sourcing)}
    option = {problem.options[index].block: problem.options[index] for index in _rising(answer.option)}
    return [
        (item, option[block].slot, line)
        for item, own in blocks.items()
        if answer.alone.get(item, 0) <= 0.5 and all(block in option for block in own)
        for block in own
        for line in option[block].lines
    ]


def _rising(values: dict[int, float]) -> list[int]:
    return sorted(values, key=values.__getitem__)


def _flexible_lines(catalogue: Catalogue, problem: Problem, answer: Answer) -> list[tuple[int, Slot, Line]]:
    """The shares are worked out again, cheapest first, so that they carry none of the solver's tolerances."""
    chosen: dict[int, list[Flexible]] = defaultdict(list)
    for index, value in answer.flexible.items():
        if value > 0.5:
            chosen[problem.flexibles[index].item].append(problem.flexibles[index])
    found = []
    for item, own in chosen.items():
        left, lines = 1 - sum(each.low for each in own), []
        for each in sorted(own, key=lambda each: each.unit):
            extra = max(0.0, min(left, each.high - each.low))
            left -= extra
            if each.low + extra > 1e-12:
                lines.append(
                    (item, each.slot, each.line._replace(quantity=(each.low + extra) * catalogue.demand[item]))
                )
        if abs(left) <= 1e-8:
            found += lines
    return found
