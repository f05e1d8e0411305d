"""Sources, their price breaks and their conflicts as arrays, and what a line costs in a segment."""

import math
from typing import Any, NamedTuple

import numpy as np

from hybridjrp.domain.cost import TOLERANCE
from hybridjrp.plumbing.compiled import routine
from hybridjrp.solving.choices.records import Floats, Records, record

SOURCE = record("item supplier first_tier end_tier first_conflict end_conflict", "limit longest most_every")
TIER = record(floats="price holding line_cost least pack_cost")
# Two sources on one order pay `amount` (infinite if forbidden), and each its factor of its own line cost.
CONFLICT = record("source other", "amount factor other_factor")

ANY = 0.0
MANY = 1e15  # stands for "no limit" on a multiple: floats soon stop counting in ones


class Terms(NamedTuple):
    sources: Records  # sorted by item
    tiers: Records
    conflicts: Records  # both ways round, sorted by source

    def over_tiers(self, field: str, reduce: np.ufunc) -> Floats:
        """For each source, the least or the greatest value of a field among its tiers."""
        return reduce.reduceat(self.tiers[field], self.sources["first_tier"])


@routine
def price_line(
    terms: Terms, index: int, quantity: float, segment: Any, forced: bool, only: float
) -> tuple[float, float, int]:
    """The (annual cost, multiple, tier) of a line in a segment at its best multiple, without the order cost.

    The cheapest price in reach is `forced` in a real plan. Leaving the tier free gives a cost that is never higher.
    Unless it is ANY, `only` fixes the multiple.
    """
    source = terms.sources[index]
    most = min(source.most_every, only) if only else source.most_every
    if source.longest < math.inf:
        most = min(most, float(math.floor(min(MANY, source.longest * (1 + TOLERANCE) / segment.shortest))))
    best, best_every, best_tier = math.inf, 1.0, int(source.first_tier)
    for number in range(source.first_tier, source.end_tier):
        tier = terms.tiers[number]
        fewest = max(1.0, only)
        if tier.least > 0:
            fewest = max(
                fewest, float(math.ceil(min(2 * MANY, tier.least / (quantity * segment.longest * (1 + TOLERANCE)))))
            )
        if fewest > most:
            continue
        holding, ordering = tier.holding * quantity * segment.alpha, tier.line_cost * segment.beta
        every = fewest
        if most > fewest and ordering > 2 * holding:
            # m is no worse than m + 1 once m (m + 1) >= ordering / holding.
            ideal = min(most, math.sqrt(0.25 + ordering / holding) - 0.5) if holding > 0 else most
            every = max(fewest, float(math.ceil(ideal)))
        cost = tier.price * quantity + tier.pack_cost + holding * every + ordering / every
        if cost < best:
            best, best_every, best_tier = cost, every, number
        if forced:
            most = fewest - 1
    return best, best_every, best_tier
