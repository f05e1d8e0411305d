"""What conflicts take from an order's gains: the most valuable set of lines that one group can hold."""

import math

from hybridjrp.plumbing.compiled import jitable
from hybridjrp.solving.bounds.dual import Dual, DualProblem
from hybridjrp.solving.tuning import CONFLICT_STEPS


@jitable
def conflict_loss(problem: DualProblem, dual: Dual, count: int, beta: float) -> float:
    """How much less than all their gains the first `count` rivals are worth in one group. Mark those `chosen`.

    Each connected set of conflicts is settled on its own. One that is too tangled counts as free of conflicts.
    """
    rivals, terms = dual.rivals, problem.table.terms
    loss, first = 0.0, 0
    while first < count:
        end, position = first + 1, first
        while position < end:  # breadth first, moving each that is reached up to the set
            source = terms.sources[rivals[position].source]
            for conflict in range(source.first_conflict, source.end_conflict):
                place = dual.places[terms.conflicts[conflict].other]
                if place >= end and problem.penalties[conflict] > 0:
                    rivals[place].source, rivals[end].source = rivals[end].source, rivals[place].source
                    dual.places[rivals[place].source], dual.places[rivals[end].source] = place, end
                    end += 1
            position += 1
        loss += _best_subset(problem, dual, first, end, beta)
        first = end
    return loss


@jitable
def _best_subset(problem: DualProblem, dual: Dual, first: int, end: int, beta: float) -> float:
    """Depth first, taking each rival before leaving it out. Return the loss against taking all for free."""
    rivals, terms = dual.rivals, problem.table.terms
    total = 0.0
    for position in range(end - 1, first - 1, -1):
        total += dual.gains[rivals[position].source]
        rivals[position].rest, rivals[position].taken = total, 0
    best, value, position = -1.0, 0.0, first
    for _ in range(CONFLICT_STEPS):
        if position < end and value + rivals[position].rest > best:
            rival = rivals[position]
            source, gain = terms.sources[rival.source], dual.gains[rival.source]
            for conflict in range(source.first_conflict, source.end_conflict):
                place, penalty = dual.places[terms.conflicts[conflict].other], problem.penalties[conflict]
                if first <= place < position and rivals[place].taken:
                    gain -= penalty * beta if penalty < math.inf else math.inf
            rival.value, rival.taken = value, gain > 0
            value, position = value + max(0.0, gain), position + 1
            continue
        if position == end and value > best:
            best = value
            for each in range(first, end):
                rivals[each].chosen = rivals[each].taken
        position -= 1
        while position >= first and not rivals[position].taken:
            position -= 1
        if position < first:
            return total - best
        rivals[position].taken = 0
        value, position = rivals[position].value, position + 1
    for each in range(first, end):
        rivals[each].chosen = 1
    return 0.0
