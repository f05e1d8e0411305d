"""The rules that an edited plan breaks, each with its place in the file and what to change there."""

import re
from collections.abc import Iterable

from hybridjrp.domain.faults import some, suggestion
from hybridjrp.domain.instance import Instance
from hybridjrp.domain.plan import Line, Plan

# Words of a violation in `cost.py` -> its remedy.
_REMEDIES = {
    "the cycle must be above 0": "Give the days between its orders.",
    "is not on the calendar": "Choose a cycle that is, or give --cycles any.",
    "there is no item": "Correct the id, or delete the line.",
    "there is no supplier": "Correct the id.",
    "does not offer": "Choose another supplier, or add its price to the data.",
    "needs a quantity above 0": "Give its annual_quantity, or delete the line.",
    "needs a whole `every`": "Write 1 for each order, 2 for every second, and so on.",
    "needs the nested policy": "Set `every` to 1, or the policy to nested.",
    "days, past its": "Shorten the cycle, or lower `every`.",
    "below the least order": "Lengthen the cycle, raise `every`, or choose another supplier.",
    "a year, above the": "Lower its annual_quantity, and give any rest a line at another supplier.",
    "must not share an order": "Give one of them a group of its own.",
    "a nested group has one supplier": "Give each supplier a group of its own.",
    "below its min_order_value": "Lengthen the cycle, or set `every` to 1 on more of its lines.",
    "is in the plan twice": "Keep one line, with the sum of the quantities.",
    "the direct policy allows one": "Put its lines in one group, or set the policy to nested.",
    "but the demand is": "Make its lines' annual_quantity add up to the demand, adding a line if it has none.",
    "but max_suppliers is": "Move a supplier's lines to the others.",
}
_GROUP = re.compile(r"group (\d+): ")
_QUOTED = re.compile(r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\"""")


def with_remedies(instance: Instance, plan: Plan, violations: Iterable[str]) -> tuple[str, ...]:
    """For a plan that was read from a file."""
    by_item: dict[str, list[Line]] = {}
    for group in plan.groups:
        for each in group.lines:
            by_item.setdefault(repr(each.item), []).append(each)
    explained = []
    for violation in violations:
        line = _line_at_fault(plan, by_item, violation)
        place = plan.places.get((line.item, line.supplier)) if line and plan.places else None
        rule = next((words for words in _REMEDIES if words in _QUOTED.sub("", violation)), "")
        remedy = _REMEDIES.get(rule, "") + (_choices(instance, line, rule) if line else "")
        explained.append((f"{place}: " if place else "") + f"{violation}. {remedy}".rstrip())
    return tuple(explained)


def _line_at_fault(plan: Plan, by_item: dict[str, list[Line]], violation: str) -> Line | None:
    """The line that has most of the ids which the violation quotes."""
    ids, group = _QUOTED.findall(violation), _GROUP.match(violation)
    lines = by_item.get(ids[0], []) if ids and re.search(r"\bitems? ['\"]", violation) else []
    if "does not offer" in violation:
        lines = by_item.get(ids[-1], [])
    if not lines and group:
        lines = list(plan.groups[int(group[1]) - 1].lines)
    return max(lines, key=lambda line: repr(line.supplier) in ids, default=None)


def _choices(instance: Instance, line: Line, rule: str) -> str:
    if rule == "there is no item":
        return suggestion(line.item, instance.item_by_id)
    if rule in ("there is no supplier", "does not offer") and (offered := instance.offers_by_item[line.item]):
        return f" It is offered by {some(offered)}."
    return ""
