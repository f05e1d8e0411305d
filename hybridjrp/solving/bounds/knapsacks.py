"""A sharper bound for unlisted items under the direct policy. models/README.md proves it.

Dual prices let such an item pay only a fraction of its last line's fixed costs. Here it keeps the rule that it is
bought in full, and solves a knapsack. What is relaxed instead is that a line needs its order: each line pays a
multiplier, and an order's multipliers sum to its *budget*, what the other items' gains leave of its cost.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hybridjrp.plumbing.clock import Clock
from hybridjrp.plumbing.compiled import jitable, kernel
from hybridjrp.solving import tuning
from hybridjrp.solving.bounds import subgradient
from hybridjrp.solving.bounds.covers import CANDIDATE, fractional_cover, priced_cover, whole_cover
from hybridjrp.solving.bounds.dual import CLOSED
from hybridjrp.solving.bounds.relaxation import Relaxation
from hybridjrp.solving.choices.records import Floats, Records, expand, record, records, spans, take
from hybridjrp.solving.choices.table import CostTable, offsets, portion_cost
from hybridjrp.solving.choices.warming import specimen

# An item has a range of lines, and `home` is the segment where it costs least. A line's multiplier in segment c
# is multipliers[offset + c]. Whatever its size, it pays `pack_cost` and `line_cost`.
ITEM = record("number first end first_segment end_segment home", "demand standalone value")
LINE = record("portion supplier offset first_segment end_segment", "limit pack_cost line_cost")


class Knapsacks(NamedTuple):
    items: Records
    lines: Records
    multipliers: Floats
    usage: Floats  # like `multipliers`: how likely the line is to be taken
    budgets: Floats  # [supplier, segment]: negative where the order is closed
    prices: Floats  # [item, segment]: of a unit in the last fractional cover, which gives a quick bound
    # Scratch
    values: Floats  # [segment]
    totals: Floats  # [supplier, segment]
    candidates: Records


def sharpen(root: Relaxation, seconds: float) -> Iterator[tuple[Floats, Floats] | None]:
    """Yield bounds as what each item and each supplier contributes, and None at the pauses between them."""
    table, rest = root.problem.table, root.copy()
    unlisted = table.allocations["unlisted"][table.by_supplier["allocation"]] > 0
    rest.dual.credited["least"][unlisted] = math.inf  # so that they gain nothing
    subgradient.ascend(rest.problem, rest.dual, 1, 0.0, 1.0, math.inf)
    closed = rest.dual.labels == CLOSED
    by_item, by_supplier = rest.dual.items["charged"], np.where(closed, 0, np.minimum(0, rest.dual.reduced)).sum(1)
    knapsacks = _first_multipliers(root, np.where(closed, -1, np.maximum(0, rest.dual.reduced)))

    schedule, clock, size = tuning.KNAPSACKS, Clock(seconds), len(knapsacks.multipliers) + 1
    steps = max(1, min(schedule.steps, tuning.KNAPSACK_WORK // size))
    batch, done, progress = max(1, tuning.KNAPSACK_ENTRIES_A_CALL * len(knapsacks.items) // size), 0, 0.0
    while progress < 1:
        length, heat = (a * (b / a) ** progress for a, b in ((schedule.first, schedule.last), tuning.KNAPSACK_HEAT))
        move_multipliers(knapsacks, length)
        for first in range(0, len(knapsacks.items), batch):
            cover_items(table, knapsacks, first, first + batch, heat)
            yield None
        by_item[knapsacks.items["number"]] = knapsacks.items["value"]
        yield by_item, by_supplier
        done += 1
        progress = max(done / steps, clock.seconds / seconds)


def _first_multipliers(root: Relaxation, budgets: Floats) -> Knapsacks:
    """Each line's gain at the root's dual prices, which gives the root's bound or better."""
    problem, dual, table = root.problem, root.dual, root.problem.table
    allocations = table.allocations[table.allocations["unlisted"] > 0]
    owner, portion = expand(allocations["first"], allocations["end"])
    number, portions = allocations["item"], take(table.portions, portion)
    items = records(ITEM, len(number), number=number, **{n: table.items[n][number] for n in ("demand", "standalone")})
    items["first"], items["end"] = spans(owner, len(items))
    lines = records(LINE, len(portion), portion=portion, supplier=portions["supplier"], limit=portions["quantity"])
    for name in ("first_segment", "end_segment"):
        items[name], lines[name] = allocations[name], portions[name]
    for name in ("pack_cost", "line_cost"):
        lines[name] = table.terms.over_tiers(name, np.minimum)[portions["source"]]
    lines["offset"], items["value"] = offsets(lines), dual.items["charged"][number]

    row = problem.row_of[portion]
    credit = dual.credited["weight"][row] * items["value"][owner] + dual.credited["shift"][row]
    line, segment = expand(lines["first_segment"], lines["end_segment"])
    multipliers = np.maximum(0, credit[line] - dual.costs[problem.rows["offset"][row][line] + segment])
    order = lines["supplier"][line] * budgets.shape[1] + segment
    multipliers += tuning.FIRST_MULTIPLIER * np.maximum(0, budgets.ravel()[order]) / np.bincount(order)[order]
    return Knapsacks(
        items=items,
        lines=lines,
        multipliers=multipliers,
        usage=np.zeros(len(multipliers)),
        budgets=budgets,
        prices=np.zeros((len(items), budgets.shape[1])),
        values=np.zeros(budgets.shape[1]),
        totals=np.zeros(budgets.shape),
        candidates=records(CANDIDATE, int(np.bincount(owner, minlength=1).max()) + 1),
    )


@kernel
def move_multipliers(knapsacks: Knapsacks, length: float) -> None:
    """Raise each by how much its line is used against its order's busiest, and scale all back to the budget."""
    multipliers, usage, totals, budgets = knapsacks.multipliers, knapsacks.usage, knapsacks.totals, knapsacks.budgets
    totals[:] = 0.0
    for line in knapsacks.lines:
        for segment in range(line.first_segment, line.end_segment):
            totals[line.supplier, segment] = max(totals[line.supplier, segment], usage[line.offset + segment])
    for line in knapsacks.lines:
        for segment in range(line.first_segment, line.end_segment):
            at, least = line.offset + segment, tuning.IDLE_MULTIPLIER * max(0.0, budgets[line.supplier, segment])
            step = length * usage[at] / (totals[line.supplier, segment] + tuning.IDLE_ORDER)
            multipliers[at], usage[at] = multipliers[at] + step * (multipliers[at] + least / len(knapsacks.items)), 0.0
    totals[:] = 1e-300
    for line in knapsacks.lines:
        for segment in range(line.first_segment, line.end_segment):
            totals[line.supplier, segment] += multipliers[line.offset + segment]
    for line in knapsacks.lines:
        for segment in range(line.first_segment, line.end_segment):
            share = multipliers[line.offset + segment] / totals[line.supplier, segment]
            multipliers[line.offset + segment] = share * max(0.0, budgets[line.supplier, segment])


@kernel
def cover_items(table: CostTable, knapsacks: Knapsacks, first: int, end: int, heat: float) -> None:
    """Work out what these items cost, multipliers included.

    Usage is spread over the segments that come within `heat` of the best. With the best alone, each step would mend
    one segment in dozens.
    """
    values = knapsacks.values
    for index in range(first, min(end, len(knapsacks.items))):
        item = knapsacks.items[index]
        spread, count = heat * abs(item.value) + 1e-300, item.end_segment - item.first_segment
        item.value, start = item.standalone, max(0, item.home - item.first_segment)
        for turn in range(count):
            segment = item.first_segment + (start + turn) % count
            values[segment] = _cover(table, knapsacks, index, segment, item.value + 5 * spread)
            if values[segment] < item.value:
                item.value, item.home = values[segment], segment
        total = math.exp((item.value - item.standalone) / spread)
        for segment in range(item.first_segment, item.end_segment):
            values[segment] = math.exp((item.value - values[segment]) / spread)
            total += values[segment]
        for line in knapsacks.lines[item.first : item.end]:
            for segment in range(line.first_segment, line.end_segment):
                knapsacks.usage[line.offset + segment] *= values[segment] / total


@jitable
def _cover(table: CostTable, knapsacks: Knapsacks, index: int, segment: int, cutoff: float) -> float:
    """The item's cost in a segment, or infinity if that is not below `cutoff`. Note the lines that it uses."""
    item, candidates = knapsacks.items[index], knapsacks.candidates
    count = 0
    for line in knapsacks.lines[item.first : item.end]:
        full = portion_cost(table, line.portion, segment)
        if full < math.inf and knapsacks.budgets[line.supplier, segment] >= 0:
            each, fixed = candidates[count], line.pack_cost + line.line_cost * table.segments[segment].beta
            each.entry, each.limit, each.unit = line.offset + segment, line.limit, (full - fixed) / line.limit
            each.fixed = fixed + knapsacks.multipliers[each.entry]
            count += 1
    if priced_cover(candidates, count, item.demand, knapsacks.prices[index, segment]) >= cutoff:
        return math.inf
    price = fractional_cover(candidates, count, item.demand)
    if price == math.inf:
        return math.inf
    knapsacks.prices[index, segment] = price
    cost = whole_cover(candidates, count, item.demand, cutoff)
    if cost >= cutoff:
        return math.inf
    for n in range(count):
        knapsacks.usage[candidates[n].entry] = candidates[n].taken
    return cost


def warm_up(extended: bool = False) -> None:
    table = specimen(False, extended)[1]
    none, grid = np.zeros(0), np.zeros((0, 0))
    knapsacks = Knapsacks(records(ITEM, 0), records(LINE, 0), none, none, grid, grid, none, grid, records(CANDIDATE, 0))
    move_multipliers(knapsacks, 0.0)
    cover_items(table, knapsacks, 0, 0, 0.0)
