"""Finding a line its place among a plan's groups, once its supplier has changed."""

from collections import Counter
from dataclasses import replace

from hybridjrp.domain.calendar import Calendar
from hybridjrp.domain.cost import PricedLine, evaluate
from hybridjrp.domain.instance import Instance
from hybridjrp.domain.plan import Group, Plan
from hybridjrp.domain.text import days
from hybridjrp.editing.editable import NEW_GROUP, EditablePlan
from hybridjrp.editing.placing import best_place
from hybridjrp.messages import Note, Notify


def regrouped(instance: Instance, plan: Plan, notice: Notify) -> Plan:
    """A nested group has one supplier. A line that names another joins that one's orders, or gets its own."""
    if plan.policy != "nested" or all(len({line.supplier for line in group.lines}) < 2 for group in plan.groups):
        return plan
    editable, strays = EditablePlan(instance, plan, (), [Calendar.of(instance.cycles)]), []
    owners = _owners(plan)
    unplaced = [Counter(group.lines) for group in plan.groups]  # these stay, and `evaluate` says what is wrong
    for priced in evaluate(instance, replace(plan, places=None)).lines:
        if priced.line.supplier != owners[priced.group]:
            strays.append(priced)
        elif priced.line.supplier not in editable.lines[priced.line.item]:
            editable.add(priced)
            unplaced[priced.group][priced.line] -= 1
    first_orders = dict(plan.dates.first_orders) if plan.dates else {}
    for priced in strays:
        if how := _move(editable, priced):
            unplaced[priced.group][priced.line] -= 1
            key = item, supplier = priced.line.item, priced.line.supplier
            first_orders.pop(key, None)
            where = (plan.places or {}).get(key, "")
            notice(Note("line-regrouped", f"{item!r} is now bought from {supplier!r}, {how}.", at=where))
    groups = [*editable.groups()]
    for number, lines in enumerate(unplaced):
        groups[number] = Group(groups[number].cycle, (*groups[number].lines, *lines.elements()))
    return replace(plan, groups=tuple(groups), dates=plan.dates and plan.dates._replace(first_orders=first_orders))


def _owners(plan: Plan) -> list[str]:
    """Of each group: the supplier with the most lines, or else with the fewest other groups."""
    counts = [Counter(line.supplier for line in group.lines) for group in plan.groups]
    seen = Counter(supplier for lines in counts for supplier in lines)
    return [max(lines, key=lambda supplier: (lines[supplier], -seen[supplier]), default="") for lines in counts]


def _move(plan: EditablePlan, stray: PricedLine) -> str | None:
    """Where the line went, in words."""
    line = stray.line
    if there := plan.lines[line.item].get(line.supplier):
        grown = replace(there.line, annual_quantity=there.line.annual_quantity + line.annual_quantity)
        plan.remove(there)
        plan.add(plan.priced(grown, there.group, plan.cycles[there.group]))
        return "on the line that it already had there"
    if not (move := best_place(plan, line.item, line.supplier, line.annual_quantity, plan.interval(stray))):
        return None
    plan.apply(move)
    ((cycle, placed),) = move.new
    how = "on orders of its own" if placed.group == NEW_GROUP else f"with group {placed.group + 1}"
    return f"{how}, every {days(placed.line.every * cycle)}"
