"""What a buyer does with no solver: the lowest prices, and for each supplier one cycle with every line on it."""

import math
from collections import defaultdict

from hybridjrp.domain.calendar import Calendar
from hybridjrp.domain.cost import evaluate
from hybridjrp.domain.instance import Instance, with_rules
from hybridjrp.domain.plan import Group, Line, Plan
from hybridjrp.editing.changes import changes
from hybridjrp.editing.editable import EditablePlan, rank
from hybridjrp.editing.repair import repaired
from hybridjrp.editing.sourcing import Shares, Sourcing, shares_of
from hybridjrp.editing.timing import Requirement, best_cycle, cycles_near, on_cycle

_AROUND = (0.5, 0.7, 1, 1.4, 2)  # times the economic cycle, which knows no price breaks, freight or skipped orders


def repaired_rule_of_thumb(
    instance: Instance, calendar: Calendar, solved: Plan | None
) -> tuple[Plan, float, str] | None:
    """A feasible plan, its cost, and how it departs from the rule.

    With a `solved` plan to lean on: at the lowest prices among its suppliers, or else with its very purchases.
    """
    # Costs only choose among timings here, and a fill rate's safety stock would take ten times as long to price.
    quick = with_rules(instance, fill_rate=None)
    own = shares_of(solved or Plan(()))
    sourcing = Sourcing(instance, calendar, set().union(*own.values()))
    for bought in filter(None, (sourcing.cheapest(instance.max_suppliers or math.inf), own)):
        start = _one_cycle_each(quick, bought, calendar)
        plan = Plan(repaired(quick, start, [calendar], sourcing.allowed).groups()).as_nested()
        if (priced := evaluate(instance, plan)).feasible:
            return plan, priced.cost, changes(instance, _at_lowest_prices(instance, start), plan)
    return None


def _at_lowest_prices(instance: Instance, start: Plan) -> Plan:
    """On the cycles of `start`. That of a supplier which it drops does not matter."""
    cycles, lines = {group.lines[0].supplier: group.cycle for group in start.groups}, defaultdict(list)
    for item in instance.items:
        for offer, units in instance.cheapest_purchase(item.id):
            lines[offer.supplier].append(Line(item.id, offer.supplier, units))
    return Plan(tuple(Group(cycles.get(supplier, 1.0), tuple(own)) for supplier, own in lines.items()))


def _one_cycle_each(instance: Instance, bought: dict[str, Shares], calendar: Calendar) -> Plan:
    """For these shares of each item, whatever terms that breaks."""
    empty, by_supplier = EditablePlan(instance, Plan((), "nested"), (), [calendar]), defaultdict(list)
    for item, shares in bought.items():
        for supplier, units in shares.items():
            by_supplier[supplier].append(Requirement.at_any_price(instance, item, supplier, units, 0.0))
    groups = []
    for supplier, own in sorted(by_supplier.items()):
        best = best_cycle(empty, own, instance.supplier_by_id[supplier].fixed_order_cost, skipping=False)
        longest = min(each.longest for each in own)
        near = {cycle for factor in _AROUND for cycle in cycles_near(empty, best * factor, 0.0, longest)[:1]}
        cycles = sorted(near) or [longest]
        if len(cycles) > 1:
            cycles.sort(key=lambda cycle: rank(on_cycle(empty, own, cycle)))
        groups.append(Group(cycles[0], tuple(each.line(1) for each in own)))
    return Plan(tuple(groups), "nested")
