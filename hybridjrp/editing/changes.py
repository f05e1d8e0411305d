"""What a repair changed, in words."""

import math
from collections import defaultdict

from hybridjrp.domain.cost import TOLERANCE
from hybridjrp.domain.faults import some
from hybridjrp.domain.instance import Instance
from hybridjrp.domain.names import Names
from hybridjrp.domain.plan import Plan
from hybridjrp.domain.text import counted

_KINDS = {
    "added": "added",
    "unknown": "dropped, being unknown to the data",
    "dropped": "dropped, having no demand",
    "moved": "bought from other suppliers, or in other shares",
    "scaled": "brought to today's demand",
    "later": "ordered less often",
    "sooner": "ordered more often",
    "apart": "put on another order",
}
Lines = dict[str, dict[str, tuple[float, float, int]]]  # item -> supplier -> quantity, interval, group


def changes(instance: Instance, before: Plan, after: Plan) -> str:
    """Such as "2 items ordered more often ('milk', 'cream')". Each item counts once, under its largest change."""
    old, new, found = _lines(before), _lines(after), defaultdict(list)
    names = Names(instance.items, "item")
    parted = _parted(old, new)
    for item in old | new:
        if item not in instance.item_by_id:
            found["unknown"].append(item)
        elif kind := _change(old[item], new[item]):
            found[kind].append(names.label(item))
        elif item in parted:
            found["apart"].append(names.label(item))
    kinds = [kind for kind in _KINDS if kind in found]
    return "; ".join(f"{counted(len(found[kind]), 'item')} {_KINDS[kind]} ({some(found[kind], 3)})" for kind in kinds)


def _lines(plan: Plan) -> Lines:
    found: Lines = defaultdict(dict)
    for number, group in enumerate(plan.groups):
        for line in group.lines:
            earlier = found[line.item].get(line.supplier, (0.0,))[0]
            found[line.item][line.supplier] = earlier + line.annual_quantity, line.every * group.cycle, number
    return found


def _change(old: dict[str, tuple[float, float, int]], new: dict[str, tuple[float, float, int]]) -> str | None:
    was, now = (sum(line[0] for line in lines.values()) for lines in (old, new))
    if not (was and now):
        return "added" if now else "dropped"
    if old.keys() != new.keys() or not all(_same(old[each][0] / was, new[each][0] / now) for each in old):
        return "moved"
    for each in old:
        if not _same(old[each][1], new[each][1]):
            return "later" if new[each][1] > old[each][1] else "sooner"
    return None if _same(was, now) else "scaled"


def _parted(old: Lines, new: Lines) -> set[str]:
    """The items that no longer share an order with most of those that they did."""
    went: dict[tuple[str, int], dict[int, list[str]]] = defaultdict(lambda: defaultdict(list))
    for item, lines in old.items():
        for supplier in lines.keys() & new.get(item, {}).keys():
            went[supplier, lines[supplier][2]][new[item][supplier][2]].append(item)
    return {item for parts in went.values() for part in sorted(parts.values(), key=len)[:-1] for item in part}


def _same(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=TOLERANCE)
