"""The rules that an edited plan breaks, each with its place in the file and what to change there."""

from collections.abc import Iterable

from hybridjrp.domain.faults import some, suggestion
from hybridjrp.domain.grouping import grouped
from hybridjrp.domain.instance import Instance
from hybridjrp.domain.plan import Line, Plan
from hybridjrp.messages import Choice, Fault

# By the codes of the violations in `cost.py`.
_REMEDIES = {
    "bad-cycle": "Give the days between its orders.",
    "unknown-item": "Correct the id, or delete the line.",
    "unknown-supplier": "Correct the id.",
    "not-offered": "Choose another supplier, or add its price to the data.",
    "bad-quantity": "Give its annual_quantity, or delete the line.",
    "bad-multiple": "Write 1 for each order, 2 for every second, and so on.",
    "needs-nested-policy": "Set `every` to 1, or the policy to nested.",
    "interval-too-long": "Shorten the cycle, or lower `every`.",
    "below-least-order": "Lengthen the cycle, raise `every`, or choose another supplier.",
    "above-limit": "Lower its annual_quantity, and give any rest a line at another supplier.",
    "forbidden-pair": "Give one of them a group of its own.",
    "mixed-group": "Give each supplier a group of its own.",
    "below-min-order-value": "Lengthen the cycle, or set `every` to 1 on more of its lines.",
    "repeated-line": "Keep one line, with the sum of the quantities.",
    "item-in-two-groups": "Put its lines in one group, or set the policy to nested.",
    "demand-not-met": "Make its lines' annual_quantity add up to the demand, adding a line if it has none.",
    "too-many-suppliers": "Move a supplier's lines to the others.",
}
_CHOICES = {"off-calendar": (Choice("choose a cycle that is"), Choice("allow any cycle", cycles="any"))}


def with_remedies(instance: Instance, plan: Plan, violations: Iterable[Fault]) -> tuple[Fault, ...]:
    """For a plan that was read from a file."""
    by_item = grouped((line for group in plan.groups for line in group.lines), lambda line: line.item)
    explained = []
    for fault in violations:
        place, lines = fault.place, []
        if place.item is not None:
            lines = by_item[place.item]
        elif place.group is not None:
            lines = list(plan.groups[place.group].lines)
        text = f"{fault.text}. {_REMEDIES.get(fault.code, '')}".rstrip() + _hint(instance, fault)
        remedied = Fault(fault.code, text, *_CHOICES.get(fault.code, ()), at=place)
        explained.append(remedied.under(_in_file(plan, lines, place.supplier)))
    return tuple(explained)


def _in_file(plan: Plan, lines: list[Line], supplier: str | None) -> str:
    """The place of the first of these lines at the supplier, or else of the first of all."""
    if not (lines and plan.places):
        return ""
    line = max(lines, key=lambda each: each.supplier == supplier)
    return plan.places.get((line.item, line.supplier), "")


def _hint(instance: Instance, fault: Fault) -> str:
    item = fault.place.item or ""
    if fault.code == "unknown-item":
        return suggestion(item, instance.item_by_id)
    if fault.code in ("unknown-supplier", "not-offered") and (offered := instance.offers_by_item[item]):
        return f" It is offered by {some(offered)}."
    return ""
