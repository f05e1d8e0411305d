"""A plan made some time ago, fitted to today's data. Its suppliers and cycles stay wherever they can."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from hybridjrp.domain.cost import TOLERANCE, PricedLine, broken_terms
from hybridjrp.domain.faults import Faults, some
from hybridjrp.domain.instance import Instance, with_rules
from hybridjrp.domain.plan import Line, Plan
from hybridjrp.domain.text import counted
from hybridjrp.editing.editable import EditablePlan
from hybridjrp.editing.repair import buyers_calendars, nonsense, repaired
from hybridjrp.errors import InputError
from hybridjrp.messages import Caution, Fault, Message, Note

_NOTICES = {
    "demand-moved": (Note, "Demand has moved since the plan, and the orders follow it, for {}."),
    "unknown-item": (Note, "Not ordered, as the data no longer lists them: {}."),
    "item-idle": (Note, "Not ordered, as they have no demand now: {}."),
    "item-added": (Note, "Not in the plan, so added where they cost least: {}."),
    "not-offered": (Note, "No longer offered by their planned supplier, so bought elsewhere: {}."),
    "supplier-added": (Note, "Partly bought from a further supplier, as the planned ones are at their limits: {}."),
    "above-limit": (Caution, "Ordered beyond what their suppliers' limits allow, so ask them first: {}."),
    "forbidden-pair": (Note, "Put on other orders, as they must not travel with some goods: {}."),
    "interval-too-long": (Note, "Ordered more often than planned, as they would not keep: {}."),
    "below-least-order": (Note, "Rounded up to a minimum quantity, so they will skip some orders: {}."),
}
Planned = dict[str, tuple[int, Line]]  # an item's lines by supplier, each with its group


class Adapted(NamedTuple):
    plan: Plan
    lines: list[PricedLine]
    notices: list[Message]
    unoffered: tuple[str, ...]


def adapted(instance: Instance, plan: Plan) -> Adapted:
    """Raises InputError only for a plan that makes no sense, or belongs to other data."""
    planned = _planned(instance, plan)
    today = repaired(with_rules(instance, max_suppliers=None), plan, buyers_calendars(instance), rounding_up=True)
    found = defaultdict(list, {"unknown-item": [item for item in planned if item not in instance.item_by_id]})
    groups, lines = today.groups(), []
    for item in instance.item_by_id:
        was = planned.get(item, {})
        own = [_keeping_its_break(today, priced, was) for priced in today.lines[item].values()]
        broken = [code for each in own for code, _ in broken_terms(instance, groups[each.group], each)]
        for code in {*_changes(plan, today, item, was), *broken}:
            found[code].append(item)
        lines += own
    notices: list[Message] = [
        kind(code, text.format(f"{counted(len(found[code]), 'item')} ({some(found[code])})"))
        for code, (kind, text) in _NOTICES.items()
        if found[code]
    ]
    if light := {supplier: None for group, supplier in today.contents if today.shortfall(group, supplier)}:
        topped = f"The usual order is now below the minimum value, and is topped up, at {some(light)}."
        notices.append(Note("below-min-order-value", topped))
    lines.sort(key=lambda priced: priced.group)
    return Adapted(replace(plan, groups=groups), lines, notices, tuple(found["unoffered"]))


def _planned(instance: Instance, plan: Plan) -> dict[str, Planned]:
    found: dict[str, Planned] = defaultdict(dict)
    wrong, faults = nonsense(plan), Faults()
    for number, group in enumerate(plan.groups):
        for line in group.lines:
            if line.supplier in found[line.item]:
                wrong.setdefault((line.item, line.supplier), "this line is there twice. Keep one.")
            found[line.item][line.supplier] = number, line
    for key, text in wrong.items():
        faults.add("bad-plan-line", (plan.places or {}).get(key, f"item {key[0]!r}"), text)
    faults.check()
    if found and found.keys().isdisjoint(instance.item_by_id):
        text = f"the data has none of the plan's items, such as {some(found, 3)}. Check both files."
        raise InputError(Fault("plan-of-other-data", text))
    return found


def _changes(plan: Plan, today: EditablePlan, item: str, was: Planned) -> Iterator[str]:
    """The codes of what became of an item."""
    demand, now = today.instance.item_by_id[item].demand, today.lines[item]
    if not now:
        if demand:
            yield "unoffered"
        elif was:
            yield "item-idle"
        return
    planned = sum(line.annual_quantity for _, line in was.values())
    if not planned:
        yield "item-added"
    elif any(line.annual_quantity and supplier not in now for supplier, (_, line) in was.items()):
        yield "not-offered"
    elif now.keys() - was.keys():
        yield "supplier-added"
    if planned and not math.isclose(planned, demand, rel_tol=1e-3):
        yield "demand-moved"
    for supplier in now.keys() & was.keys():
        group, line = was[supplier]
        if line.every * plan.groups[group].cycle > today.instance.item_by_id[item].longest_interval * (1 + TOLERANCE):
            yield "interval-too-long"
        elif now[supplier].group != group and not today.may_join(item, today.orders[supplier].get(group, ())):
            yield "forbidden-pair"


def _keeping_its_break(today: EditablePlan, priced: PricedLine, was: Planned) -> PricedLine:
    """Where demand has fallen below the planned price break, the line keeps it if ordering less often pays."""
    line, cycle = priced.line, today.cycles[priced.group]
    before = was.get(line.supplier, (0, line))[1].annual_quantity
    if before <= line.annual_quantity or len(today.instance.offers_by_item[line.item][line.supplier]) == 1:
        return priced
    least = today.priced(replace(line, annual_quantity=before), priced.group, cycle).offer.least_order
    interval = least / line.annual_quantity
    if not today.interval(priced) < interval <= today.instance.item_by_id[line.item].longest_interval:
        return priced
    return min(priced, today.priced(line, priced.group, interval / line.every), key=lambda each: each.cost)
