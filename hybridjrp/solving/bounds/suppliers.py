"""Fees and a limit on suppliers, in the Lagrangian bound.

A supplier is used if its orders gain more than its fee. But a source would gain on each of several like orders, and
so pay the fee many times over. So "a source is on at most one order, and only if its supplier is used" gets a
multiplier, the *source dual*: it is paid on each order, and refunded once. That of `max_suppliers`, the *limit dual*,
is the further fee at which just so many suppliers still gain.
"""

import math

from hybridjrp.plumbing.compiled import extension, jitable
from hybridjrp.solving import tuning
from hybridjrp.solving.bounds.dual import FREE, Dual, DualProblem


@extension()
def choose_suppliers(problem: DualProblem, dual: Dual, memory: float) -> float:
    """Each supplier's value is so far that of its orders. Shut those that are not used, and return the others' sum."""
    terms, ranking = problem.table.terms, dual.ranking
    for source in range(len(dual.source_duals)):
        dual.suppliers[terms.sources[source].supplier].value -= dual.source_duals[source].amount
        dual.source_duals[source].uses = 0.0
    for supplier in range(len(dual.suppliers)):
        own = dual.suppliers[supplier]
        own.value += terms.sellers[supplier].fee
        for segment in range(own.first_segment, own.end_segment):
            own.required |= dual.labels[supplier, segment] > FREE
        # For now, the slack only ranks them.
        own.slack = -own.value
        if own.required:
            own.slack = math.inf
        elif own.first_segment >= own.end_segment:
            own.slack = -math.inf
    most, limit_dual = terms.most_suppliers or len(ranking), 0.0
    if terms.most_suppliers:
        _rank(dual)
        last, next_best = dual.suppliers[ranking[most - 1]].slack, dual.suppliers[ranking[most]].slack
        if next_best == math.inf:
            return math.inf
        if next_best > 0:
            limit_dual = (last + next_best) / 2 if last < math.inf else 1e6 * next_best
    dual.tally[0].limit_dual, total = limit_dual, 0.0
    for place in range(len(ranking)):
        supplier = ranking[place]
        own = dual.suppliers[supplier]
        own.used = place < most and own.slack > 0
        own.slack -= limit_dual
        own.usage += memory * (own.used - own.usage)
        if not own.used:
            own.value = 0.0
            for segment in range(own.first_segment, own.end_segment):
                dual.opened[supplier, segment] = False
                dual.extra[supplier, segment] += max(0.0, -own.slack)
        total += own.value
    return total


@jitable
def _rank(dual: Dual) -> None:
    """By insertion, as the order changes little from step to step."""
    ranking = dual.ranking
    for place in range(1, len(ranking)):
        supplier, position = ranking[place], place
        while position and dual.suppliers[ranking[position - 1]].slack < dual.suppliers[supplier].slack:
            ranking[position] = ranking[position - 1]
            position -= 1
        ranking[position] = supplier


@extension()
def move_source_duals(problem: DualProblem, dual: Dual) -> None:
    """At a supplier that is used, a source on several orders pays more, and one on none pays less."""
    tally = dual.tally[0]
    memory = max(tuning.DEFLECTION, 1 / tally.steps)
    for number in range(len(dual.source_duals)):
        source, source_dual = problem.table.terms.sources[number], dual.source_duals[number]
        excess = 0.0
        if dual.suppliers[source.supplier].used and (source_dual.amount or source_dual.uses > 1):
            excess = min(tuning.MOST_ORDERS, source_dual.uses - 1)
        source_dual.direction += memory * (excess - source_dual.direction)
        step = tuning.SOURCE_STEP * tally.step * dual.items[source.item].scale
        source_dual.amount = max(0.0, source_dual.amount + step * source_dual.direction)
