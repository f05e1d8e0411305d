"""Where to branch: on a run of one supplier's orders, of which a plan has either none or at least one.

Closing a single order achieves little, as the next cycle takes its place. Requiring one of all a supplier's orders
achieves little too, if one of them is a very long cycle that costs next to nothing. A good run ends in between.
"""

import math

from hybridjrp.plumbing.compiled import jitable, kernel
from hybridjrp.solving.bounds.dual import CLOSED, FREE, Dual, DualProblem

_WHOLE = 0.95  # of an order: `mean_open` that sums to this is taken for one order, and a new run begins
_TRACE = 1e-3  # of an order: less is noise. It is also the least that a branch is taken to change.


@kernel
def choose_run(problem: DualProblem, dual: Dual) -> float:
    """Put the most promising run in the tally. Return how fractional it is; -1 if all orders are fixed."""
    best, fractional, tally = 0.0, -1.0, dual.tally[0]
    for supplier in range(len(dual.suppliers)):
        labels, mean_open = dual.labels[supplier], dual.mean_open[supplier]
        first, last = dual.suppliers[supplier].first_segment, dual.suppliers[supplier].end_segment
        while first < last:
            label, end, total, count = labels[first], first, 0.0, 0
            while end < last and label != CLOSED and (labels[end] == label or labels[end] == CLOSED):
                if label == FREE and total >= _WHOLE:
                    break
                total, count, end = total + mean_open[end], count + (labels[end] == label), end + 1
            within = missing = 0.0
            if label == FREE:
                missing = max(0.0, 1 - total)
            for segment in range(first, end):
                if labels[segment] == label:
                    within, count = within + mean_open[segment], count - 1
                    if count or label == FREE:
                        score = _score(problem, dual, supplier, first, segment, end, missing)
                        if score > best:
                            best, fractional = score, max(0.0, min(within, 1 - within))
                            tally.supplier, tally.first, tally.end = supplier, first, segment + 1
            first = max(end, first + 1)
    return fractional


@jitable
def _score(problem: DualProblem, dual: Dual, supplier: int, first: int, last: int, end: int, missing: float) -> float:
    """The product of guesses at what the two branches add, for the run from `first` to `last` of those up to `end`.

    The fractional orders must move out of the run, or into it. That costs more the further their cycles have to move.
    """
    segments, costs, mean_open = problem.table.segments, problem.order_costs[supplier], dual.mean_open[supplier]
    after = last + 1
    while after < len(segments) and dual.labels[supplier, after] == CLOSED:
        after += 1
    outside = math.inf
    if after < len(segments) and segments[after].beta > 0:
        outside = segments[after].cycle
    none, some = _TRACE * _TRACE * costs[last], (_TRACE * _TRACE + missing) * costs[last]
    for segment in range(first, end):
        if mean_open[segment] > _TRACE:
            if segment <= last:
                apart = 1 - segments[segment].cycle / outside
                none += mean_open[segment] * costs[segment] * apart * apart
            else:
                apart = 1 - segments[last].cycle / segments[segment].cycle
                some += mean_open[segment] * costs[last] * apart * apart
    return none * some
