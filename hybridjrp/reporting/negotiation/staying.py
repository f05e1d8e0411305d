"""What lifting a term saves on the orders that a supplier already has."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from typing import Any

from hybridjrp.domain.cost import TOLERANCE
from hybridjrp.domain.instance import Instance
from hybridjrp.domain.plan import Plan
from hybridjrp.domain.text import counted, days, money
from hybridjrp.editing.editable import NEW_GROUP, EditablePlan, Move
from hybridjrp.editing.pricing import price
from hybridjrp.editing.timing import Requirement, timings
from hybridjrp.reporting.content import Report, StandingOrder
from hybridjrp.reporting.negotiation import excerpts
from hybridjrp.reporting.negotiation.lever import FREIGHT, LEAST, MINIMUM, PACKS, TRUCKS, Lever
from hybridjrp.reporting.reasons import editable

_ON_ORDERS = {MINIMUM: "min_order_value", FREIGHT: "freight", TRUCKS: "truck_cost"}
_UNCHANGED = {
    FREIGHT: "The plan pays this in freight.",
    TRUCKS: "The plan pays this for trucks.",
    PACKS: "Nothing would be left over from packs, to hold or to spoil.",
}
_RETIMED_LINES = 4000  # lines priced on other timings, for each term: it keeps the report of a large plan quick


def same_orders(report: Report) -> Iterator[Lever]:
    """The same items from the same suppliers, on the timing that suits the new terms."""
    plan, found = report.derived(editable), defaultdict(list)
    budget: dict[str, int] = defaultdict(lambda: _RETIMED_LINES)
    today = EditablePlan(report.instance, Plan((), report.plan.policy), (), plan.calendars)
    # Small orders first: minimums and thresholds bind on those, and they take least of the budget.
    for order in sorted(report.standing_orders.values(), key=lambda order: len(order.lines)):
        # Under the direct policy a split item ties orders together.
        free = plan.nested or all(len(plan.lines[each.line.item]) == 1 for each in order.lines)
        now = price(today, (), [(order.cycle, each) for each in order.lines])
        for term, terms in _lifted(report.instance, order):
            lifted = EditablePlan(terms, Plan((), report.plan.policy), (), plan.calendars)
            moves = [_repriced(lifted, now)]
            if free and budget[term] > 0:
                moves += timings(lifted, [Requirement.as_priced(terms, *each) for each in moves[0].new], order.cycle)
                budget[term] -= len(order.lines) * (len(moves) - 1)
            found[order.supplier, term].append(_saving(today, term, now, moves))
    for (supplier, term), savings in found.items():
        yield Lever(supplier, term, math.fsum(saving for saving, _ in savings), True, max(savings)[1])


def _lifted(instance: Instance, order: StandingOrder) -> Iterator[tuple[str, Instance]]:
    supplier = instance.supplier_by_id[order.supplier]
    offers = [instance.offers_by_item[each.line.item][order.supplier] for each in order.lines]
    for term, field in _ON_ORDERS.items():
        if getattr(supplier, field):
            blank: dict[str, Any] = {field: None}
            yield term, excerpts.excerpt(instance, chain(*offers), [replace(supplier, **blank)])
    any_size = [*map(excerpts.without_least_quantity, offers, (each.offer for each in order.lines))]
    for term, changed in ((LEAST, any_size), (PACKS, [*map(excerpts.without_packs, offers)])):
        if changed != offers:
            yield term, excerpts.excerpt(instance, chain(*changed))


def _repriced(empty: EditablePlan, order: Move) -> Move:
    """The same lines on the same timing, under another plan's terms."""
    return price(empty, (), [(cycle, empty.priced(priced.line, NEW_GROUP, cycle)) for cycle, priced in order.new])


def _saving(today: EditablePlan, term: str, now: Move, lifted: list[Move]) -> tuple[float, str]:
    """The amount, and where it comes from. The first of the `lifted` orders has the present timing."""
    best = min(lifted, key=_cost)
    plain = saving = max(0.0, now.cost - _cost(lifted[0]))
    if best is not lifted[0]:  # what the new timing would save under today's terms too is not the term's doing
        saving = min(now.cost, _cost(_repriced(today, best))) - best.cost
    if saving <= plain * (1 + TOLERANCE):
        return plain, _UNCHANGED.get(term, "The same orders would cost less.")
    if plain > TOLERANCE * saving:
        return saving, f"{money(plain)} on the same orders, and the rest with {_retimed(now, best)}."
    return saving, f"With {_retimed(now, best)}."


def _cost(move: Move) -> float:
    return math.inf if move.obstacles else move.cost


def _retimed(before: Move, after: Move) -> str:
    if not math.isclose(before.new[0][0], after.new[0][0]):
        return f"orders every {days(after.new[0][0])} instead of every {days(before.new[0][0])}"
    changed = sum(old.line != new.line for (_, old), (_, new) in zip(before.new, after.new, strict=True))
    return f"{counted(changed, 'item')} ordered at a better interval"
