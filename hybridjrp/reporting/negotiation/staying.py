"""What lifting a term saves on the orders that a supplier already has."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from hybridjrp.domain.cost import TOLERANCE, Evaluation, evaluate
from hybridjrp.domain.instance import Instance
from hybridjrp.domain.plan import Group, Plan
from hybridjrp.domain.records import Offer
from hybridjrp.domain.text import counted, days, money
from hybridjrp.reporting.alternative import Alternatives
from hybridjrp.reporting.content import Report, StandingOrder
from hybridjrp.reporting.negotiation import excerpts
from hybridjrp.reporting.negotiation.lever import FREIGHT, LEAST, MINIMUM, PACKS, TRUCKS, Lever
from hybridjrp.reporting.negotiation.retiming import timings

_ON_ORDERS = {MINIMUM: "min_order_value", FREIGHT: "freight", TRUCKS: "truck_cost"}
_UNCHANGED = {
    FREIGHT: "The plan pays this in freight.",
    TRUCKS: "The plan pays this for trucks.",
    PACKS: "Nothing would be left over from packs, to hold or to spoil.",
}
_RETIMED_LINES = 4000  # lines priced on other timings, for each term: it keeps the report of a large plan quick


class SameOrders:
    """The same items from the same suppliers, on the timing that suits the new terms."""

    def __init__(self, report: Report) -> None:
        self.report, self.instance, self.alternatives = report, report.instance, report.derived(Alternatives)
        self.budget: dict[str, int] = defaultdict(lambda: _RETIMED_LINES)
        self.present: dict[tuple[int, str], tuple[Instance, Evaluation]] = {}

    def levers(self) -> Iterator[Lever]:
        found = defaultdict(list)
        # Small orders first: minimums and thresholds bind on those, and they take least of the budget.
        for order in sorted(self.report.standing_orders.values(), key=lambda order: len(order.lines)):
            for term, lifted in self._lifted(order):
                found[order.supplier, term].append(self._saving(order, term, lifted))
        for (supplier, term), savings in found.items():
            how = max(savings)[1]
            yield Lever(supplier, term, math.fsum(saving for saving, _ in savings), True, how)

    def _breaks(self, order: StandingOrder) -> list[Sequence[Offer]]:
        return [self.instance.offers_by_item[each.line.item][order.supplier] for each in order.lines]

    def _lifted(self, order: StandingOrder) -> Iterator[tuple[str, Instance]]:
        supplier, offers = self.instance.supplier_by_id[order.supplier], self._breaks(order)
        for term, field in _ON_ORDERS.items():
            if getattr(supplier, field):
                blank: dict[str, Any] = {field: None}
                yield term, excerpts.excerpt(self.instance, _flat(offers), [replace(supplier, **blank)])
        any_size = [*map(excerpts.without_least_quantity, offers, (each.offer for each in order.lines))]
        for term, changed in ((LEAST, any_size), (PACKS, [*map(excerpts.without_packs, offers)])):
            if changed != offers:
                yield term, excerpts.excerpt(self.instance, _flat(changed))

    def _saving(self, order: StandingOrder, term: str, lifted: Instance) -> tuple[float, str]:
        """The amount, and where it comes from."""
        same = Group(order.cycle, tuple(each.line for each in order.lines))
        if (key := (order.group, order.supplier)) not in self.present:
            terms = excerpts.excerpt(self.instance, _flat(self._breaks(order)))
            self.present[key] = terms, self._priced(terms, same)
        terms, now = self.present[key]

        def cost(priced: Evaluation) -> float:
            """Taken alone, an order misses the demand of its split items. It may break nothing else."""
            return priced.cost if {*priced.violations} <= {*now.violations} else math.inf

        untouched = self._priced(lifted, same)
        costs = {same: cost(untouched)}
        nested = self.alternatives.nested
        if self.budget[term] > 0 and (nested or now.feasible):  # under the direct policy a split ties orders together
            for group in timings(lifted, order.cycle, untouched.lines, self.alternatives.cycles, nested):
                if group not in costs:
                    costs[group] = cost(self._priced(lifted, group))
                    self.budget[term] -= len(order.lines)
        best, plain = min(costs, key=costs.__getitem__), max(0.0, now.cost - costs[same])
        why = _UNCHANGED.get(term, "The same orders would cost less.")
        if best is same:
            return plain, why
        # What the new timing would save under today's terms too is not the term's doing.
        saving = min(now.cost, cost(self._priced(terms, best))) - costs[best]
        if saving <= plain * (1 + TOLERANCE):
            return plain, why
        retimed = _retimed(same, best)
        return (
            saving,
            f"{money(plain)} on the same orders, and the rest with {retimed}."
            if plain > TOLERANCE * saving
            else f"With {retimed}.",
        )

    def _priced(self, terms: Instance, group: Group) -> Evaluation:
        return evaluate(terms, Plan((group,), self.report.plan.policy))


def _flat(offers: Sequence[Sequence[Offer]]) -> Iterator[Offer]:
    return (offer for breaks in offers for offer in breaks)


def _retimed(before: Group, after: Group) -> str:
    if not math.isclose(before.cycle, after.cycle):
        return f"orders every {days(after.cycle)} instead of every {days(before.cycle)}"
    changed = sum(old != new for old, new in zip(before.lines, after.lines, strict=True))
    return f"{counted(changed, 'item')} ordered at a better interval"
