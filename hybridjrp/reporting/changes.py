"""How a plan differs from today's way of buying, in amounts that add up to the difference in cost."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

from hybridjrp.domain.cost import Evaluation, PricedLine, evaluate
from hybridjrp.domain.grouping import grouped
from hybridjrp.domain.instance import Instance, with_rules
from hybridjrp.domain.past import past_parts
from hybridjrp.domain.text import counted, money, quantity
from hybridjrp.reporting.content import Report
from hybridjrp.reporting.sentences import listed

_SAME_SHARE = 0.005  # of the demand: a smaller shift between suppliers is no move


class Difference(NamedTuple):
    """An item that moves, all the items that stay, or what a supplier's items share. Amounts are per year."""

    kind: Literal["moves", "stay", "shared"]
    subject: str  # in words
    before: float
    after: float
    item: str | None = None
    shifts: Mapping[str, float] | None = None  # of the item: the units that each supplier gains, below 0 if it loses
    supplier: str | None = None

    @property
    def saving(self) -> float:
        return self.before - self.after


def differences(report: Report) -> list[Difference]:
    """Moves from the largest effect, then the rest. Nothing against the rule of thumb, which nobody buys by today."""
    if not (today := _today(report)):
        return []
    old, new = (grouped(lines, lambda each: each.line.item) for lines in (today[0], report.evaluation.lines))
    moves, staying = [], []
    for item in new:
        costs = math.fsum(each.cost for each in old[item]), math.fsum(each.cost for each in new[item])
        if shifts := _shifts(report.instance.item_by_id[item].demand, old[item], new[item]):
            moves.append(Difference("moves", report.item_labels[item], *costs, item, shifts))
        else:
            staying.append(costs)
    found = sorted(moves, key=lambda each: -abs(each.saving))
    if staying:
        subject = f"{counted(len(staying), 'item')} with the same supplier"
        was, now = map(math.fsum, zip(*staying, strict=True))
        found.append(Difference("stay", subject, was, now))
    before, after, shared = today[1], _shared(report.instance, report.evaluation), []
    for supplier in {**before, **after}:
        name = report.supplier_labels[supplier]
        if supplier not in after:
            name += ", dropped"
        elif supplier not in before:
            name += ", new"
        costs = before.get(supplier, 0.0), after.get(supplier, 0.0)
        shared.append(Difference("shared", f"{shared_costs(report)} at {name}", *costs, supplier=supplier))
    return found + sorted((each for each in shared if each.before or each.after), key=lambda each: -abs(each.saving))


def sides(report: Report, difference: Difference) -> tuple[str, str]:
    """Who loses an item and who gains it, with the units where they do not go without saying."""
    if not (difference.item and (shifts := difference.shifts)):
        return "", ""
    demand = report.instance.item_by_id[difference.item].demand

    def side(sign: int) -> str:
        parts = sorted(((sign * units, x) for x, units in shifts.items() if sign * units > 0), reverse=True)
        if len(parts) == 1 and (sign > 0 or math.isclose(parts[0][0], demand, rel_tol=1e-5)):
            return report.supplier_labels[parts[0][1]]
        return listed([f"{report.supplier_labels[x]} ({quantity(units)} a year)" for units, x in parts])

    return side(-1), side(1)


def summary(report: Report) -> str:
    """The differences in one sentence."""
    found, parts = report.derived(differences), []
    moves = counted(sum(each.kind == "moves" for each in found), "item")
    subjects = {"moves": f"on {moves} with a change of supplier", "stay": "on those that stay"}
    for kind, subject in (subjects | {"shared": f"on {shared_costs(report).lower()}"}).items():
        if savings := [each.saving for each in found if each.kind == kind]:
            parts.append(f"{effect(math.fsum(savings))} {subject}")
    return f"In all, {effect(math.fsum(each.saving for each in found))} a year: {listed(parts)}."


def shared_costs(report: Report) -> str:
    kinds = {"ordering": "Order costs"} | {kind: kind for kind in ("freight", "trucks", "fees", "penalties")}
    return listed([words for kind, words in kinds.items() if report.has(kind)])


def effect(saving: float) -> str:
    if abs(saving) < 0.005:
        return "no change"
    return f"{money(round(abs(saving), 2))} {'less' if saving > 0 else 'more'}"


def saved_and_added(saving: float) -> tuple[float | None, float | None]:
    """For two columns, so that no figure needs a sign."""
    if abs(saving) < 0.005:
        return None, None
    return (saving, None) if saving > 0 else (None, -saving)


def _today(report: Report) -> tuple[Sequence[PricedLine], Mapping[str, float]] | None:
    result, instance = report.result, report.instance.unrestricted
    if result and result.baseline and result.baseline.kind == "history":
        return past_parts(instance, report.plan, report.evaluation)
    if result and result.baseline and result.baseline.kind == "given_plan" and result.baseline_plan:
        priced = evaluate(with_rules(instance, cycles=None, max_suppliers=None), result.baseline_plan)
        return priced.lines, _shared(instance, priced)
    return None


def _shared(instance: Instance, priced: Evaluation) -> dict[str, float]:
    shared = {order.supplier: instance.supplier_by_id[order.supplier].annual_fee or 0.0 for order in priced.orders}
    for order in priced.orders:
        shared[order.supplier] += order.bill.cost / order.cycle
    for penalty in priced.penalties:
        shared[penalty.supplier] += penalty.cost
    return shared


def _shifts(demand: float, old: Sequence[PricedLine], new: Sequence[PricedLine]) -> dict[str, float]:
    gained: dict[str, float] = defaultdict(float)
    for sign, lines in ((-1, old), (1, new)):
        for each in lines:
            gained[each.line.supplier] += sign * each.line.annual_quantity
    same_suppliers = {each.line.supplier for each in old} == {each.line.supplier for each in new}
    if same_suppliers and max(map(abs, gained.values())) <= _SAME_SHARE * demand:
        return {}
    return {supplier: units for supplier, units in gained.items() if abs(units) > 1e-9 * demand}
