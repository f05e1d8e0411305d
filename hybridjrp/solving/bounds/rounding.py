"""From a set of open orders to the best solution of the table that uses them, conflicts aside."""

import math

import numpy as np

from hybridjrp.plumbing.compiled import jitable, kernel
from hybridjrp.solving.choices.catalogue import LINE, Catalogue
from hybridjrp.solving.choices.grid import for_plans
from hybridjrp.solving.choices.records import Flags, Ints, Records, record, records
from hybridjrp.solving.choices.sources import ANY, price_line
from hybridjrp.solving.choices.table import CostTable, portion_cost

ALONE = -1
CHOICE = record("allocation", "cost")


@kernel
def cheapest(table: CostTable, opened: Flags, choices: Records) -> float:
    """Give each item its cheapest allocation on the open orders, and return their cost without the orders.

    For an unlisted item this is only a lower bound: all its demand at the lowest cost a unit.
    """
    total = 0.0
    for number in range(len(table.items)):
        item, choice = table.items[number], choices[number]
        choice.allocation = ALONE
        choice.cost = math.inf if item.no_standalone else item.standalone
        for index in range(item.first, item.end):
            allocation = table.allocations[index]
            if allocation.least >= choice.cost:
                break
            if allocation.unlisted:
                cost = math.inf
                for portion in range(allocation.first, allocation.end):
                    rate = _best_segment(table, opened, portion, 1)[0] / table.portions[portion].quantity
                    cost = min(cost, max(0.0, rate * item.demand))
            else:
                cost = 0.0
                for bundle in range(allocation.first, allocation.end, allocation.bundle):
                    cost += _best_segment(table, opened, bundle, allocation.bundle)[0]
            if cost < choice.cost:
                choice.allocation, choice.cost = index, cost
        total += choice.cost
    return total


@kernel
def place(table: CostTable, segments: Records, opened: Flags, choices: Records, lines: Records) -> None:
    """Write the lines of the items' choices, each in the group that is named after its segment."""
    for choice in choices:
        if choice.allocation == ALONE:
            continue
        allocation = table.allocations[choice.allocation]
        for bundle in range(allocation.first, allocation.end, allocation.bundle):
            segment = _best_segment(table, opened, bundle, allocation.bundle)[1]
            for portion in table.portions[bundle : bundle + allocation.bundle]:
                line = lines[portion.source]
                line.group, line.quantity, line.cycle = segment, portion.quantity, segments[segment].cycle
                line.every = price_line(table.terms, portion.source, portion.quantity, segments[segment], True, ANY)[1]


@jitable
def _best_segment(table: CostTable, opened: Flags, bundle: int, size: int) -> tuple[float, int]:
    first, best, best_segment = table.portions[bundle], math.inf, 0
    for segment in range(first.first_segment, first.end_segment):
        if opened[first.supplier, segment]:
            cost = 0.0
            for portion in range(bundle, bundle + size):
                cost += portion_cost(table, portion, segment)
                if not opened[table.portions[portion].supplier, segment]:
                    cost = math.inf
            if cost < best:
                best, best_segment = cost, segment
    return best, best_segment


def lines_on(catalogue: Catalogue, table: CostTable, opened: Flags, choices: Records) -> Records:
    """The lines of a plan, from what `cheapest` chose. The table must have no unlisted item."""
    lines = records(LINE, len(catalogue.sources))
    place(table, for_plans(table.segments), opened, choices, lines)
    alone: Ints = np.flatnonzero((choices["allocation"] == ALONE)[catalogue.sources["item"]])
    lines[alone] = catalogue.standalone_plan[alone]
    lines["group"][alone] += len(table.segments)
    return lines
