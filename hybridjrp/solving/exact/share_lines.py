"""The MILP's lines for an item with no complete list of allocations: any share, at each tier and multiple."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from hybridjrp.domain.cost import TOLERANCE
from hybridjrp.domain.stock import LONGEST_PATTERN, waste
from hybridjrp.solving.choices.sources import (
    fewest_multiple,
    least_stock_cost,
    most_multiple,
    price_tier,
    safety_time,
    unit_stock_cost,
)
from hybridjrp.solving.choices.table import CostTable
from hybridjrp.solving.exact.problem import MilpLine, Remainder, ShareLine
from hybridjrp.solving.tuning import EXACT_MULTIPLES, FIRST_RUNS, MULTIPLE_RANGES


@dataclass
class Cuts:
    """Where earlier solutions have shown the lines to be too cheap."""

    starts: dict[tuple[int, float], set[int]] = field(default_factory=dict)  # (source, cycle) -> ranges of multiples
    quantities: dict[int, set[float]] = field(default_factory=dict)  # source -> at which its waste must be exact

    def learn(self, table: CostTable, used: ShareLine, quantity: float, every: float) -> bool:
        """From a line of a solution, with the multiple that it wants. Return whether anything is new."""
        (first, last), source = used.multiples, used.line.source
        near = int(min(max(every, first), last))
        starts = {each for each in (*range(near - 3, near + 5), math.isqrt(first * last) + 1) if first < each <= last}
        self.starts.setdefault((source, float(table.segments[used.group[0]].cycle)), set()).update(starts)
        known = self.quantities.setdefault(source, set())
        unknown = bool(used.remainders) and quantity > 0 and quantity not in known
        if unknown:
            known.add(quantity)
        return bool(starts) or unknown


def share_lines(table: CostTable, index: int, segment_index: int, penalised: bool, cuts: Cuts) -> Iterator[ShareLine]:
    """One for each tier and multiple. A range of multiples gets the best of each cost within it, which relaxes it."""
    terms, source, segment = table.terms, table.terms.sources[index], table.segments[segment_index]
    item, seller = table.items[source["item"]], terms.sellers[source.supplier]
    demand, limit = float(item.demand), float(source.limit)
    alpha, beta, shortest, longest = (float(segment[name]) for name in ("alpha", "beta", "shortest", "longest"))
    most, load = int(most_multiple(source, segment)), float(source.load * bool(seller.truck_cost))
    haul, own_cuts = load * float(seller.truck_cost), cuts.starts.get((index, float(segment.cycle)), set())
    cheaper = math.inf  # an order this large reaches a cheaper tier, whose terms then apply
    for number in range(source.first_tier, source.end_tier):
        price, holding, line_cost, least, pack_cost, value = terms.tiers[number].tolist()
        fewest = first = int(fewest_multiple(terms.tiers[number], limit, segment))
        if cheaper == math.inf and holding and most > fewest and not (penalised or load or source.life < math.inf):
            # Smaller quantities only want larger multiples than the best one for the limit; or 1, which has a value.
            first = int(price_tier(terms, (index, number, limit), segment, False, (fewest, most), 0.0)[1])
        # A larger multiple only saves on the line cost, reaches a minimum, dodges a penalty or changes the stock.
        last = most if line_cost or least or penalised or source.safety_or_waste else min(first, most)
        ranges = _multiples(first, last, own_cuts)
        if fewest == 1 < first and (seller.least_value or seller.freight):
            ranges.insert(0, (1, 1))
        for low_every, high_every in ranges:
            low = min(limit, least / (high_every * longest))
            reaching = cheaper / (low_every * shortest)
            high = limit if limit * (1 + TOLERANCE) < reaching else reaching * (1 - 2 * TOLERANCE)
            if low > high:
                continue
            running, fixed = (holding * alpha + haul) * low_every, pack_cost + line_cost * beta / high_every
            spoiling: list[Remainder] = []
            if source.safety_or_waste and (low_every < high_every or shortest < longest * (1 - 1e-9)):
                running += float(least_stock_cost(terms, number, low_every * shortest))
            elif source.safety_or_waste:
                running += float(unit_stock_cost(terms, index, number, low_every * longest))
                spoiling = _remainders(table, index, number, low_every * longest, cuts.quantities.get(index, set()))
            if item.no_standalone or fixed + running * low <= float(item.standalone) * (1 + 1e-9):
                every = low_every if low_every == high_every else 0
                line = MilpLine(index, int(source.supplier), 0.0, every, line_cost)
                costs, shares = (fixed, (price + running) * demand), (low / demand, high / demand)
                cargo = value * demand * (low_every == 1), load * demand * low_every
                where = int(source["item"]), (segment_index, 0)
                yield ShareLine(*where, line, *costs, *shares, (low_every, high_every), *cargo, spoiling)
        cheaper = least


def _multiples(fewest: int, most: int, cuts: set[int]) -> list[tuple[int, int]]:
    starts = [fewest + step for step in range(EXACT_MULTIPLES + 1)]
    for _ in range(MULTIPLE_RANGES):
        starts.append(2 * starts[-1] + 1)
    within = sorted(start for start in {*starts, *cuts} if fewest <= start <= most)
    return [(first, following - 1) for first, following in pairwise([*within, most + 1])]


def _remainders(table: CostTable, index: int, number: int, interval: float, quantities: set[float]) -> list[Remainder]:
    """Those of a line at a tier and an interval. They are exact at its limit, and at the annual `quantities`.

    The waste that whole packs add is the largest of one sawtooth for each length of a run of orders; see
    `domain.stock.waste`. Any few of them give a lower bound, so a line starts with the likeliest, and gains the one
    that a solution shows to be missing.
    """
    terms, source = table.terms, table.terms.sources[index]
    life, pack, price = float(source.life), float(terms.risks[number].pack), float(terms.tiers[number].value)
    if not pack or life == math.inf:
        return []
    safety = float(safety_time(terms, number, interval))
    spare = life - interval - safety
    if spare >= interval:  # an order is at least a pack, so then no pack is slow to be used
        return []
    demand, first = float(table.items[source["item"]].demand), max(1, math.floor(life / interval * (1 + 1e-9)))
    lengths, runs = np.arange(first, first + LONGEST_PATTERN), set(range(first, first + FIRST_RUNS))
    for quantity in (float(source.limit), *quantities):
        lost = pack * np.ceil(quantity * (lengths * interval - spare) / pack - 1e-9) / lengths - quantity * interval
        if lost.max() > 0:
            runs.add(int(lengths[lost.argmax()]))
    used = price * demand * (1 + waste(1.0, interval, life, safety, 0.0))  # the waste without packs is paid already
    packs = {run: demand * (run * interval - spare) / pack for run in sorted(runs)}
    return [Remainder(count, price * pack / (run * interval), used) for run, count in packs.items()]
