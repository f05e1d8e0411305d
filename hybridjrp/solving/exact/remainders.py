"""The waste that whole packs add, for the MILP.

It is the largest of one sawtooth for each length of a run of orders; see `domain.stock.waste`. Any few of them give a
lower bound, so a line starts with the likeliest, and gains the one that a solution shows to be missing.
"""

import math

import numpy as np

from hybridjrp.domain.stock import LONGEST_PATTERN, waste
from hybridjrp.solving.choices.stock import safety_time
from hybridjrp.solving.choices.table import CostTable
from hybridjrp.solving.exact.problem import Remainder
from hybridjrp.solving.tuning import FIRST_RUNS


def remainders(table: CostTable, index: int, number: int, interval: float, quantities: set[float]) -> list[Remainder]:
    """Those of a line at a tier and an interval. They are exact at its limit, and at the annual `quantities`."""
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
