"""What a move does to a plan's cost and terms, from the cost function's own parts."""

import math
from collections.abc import Container, Sequence

from hybridjrp.domain.cost import Costs, PricedLine, broken_terms
from hybridjrp.domain.plan import Group
from hybridjrp.editing.editable import EMPTY, NO_ORDER, EditablePlan, Move, Obstacle, Tally, TimedLine


def price(plan: EditablePlan, old: Sequence[PricedLine], new: Sequence[TimedLine]) -> Move:
    """Of `new` lines in place of `old` ones, with all else left as it is. The plan does not change.

    The caller sees to the demand, the calendar and the policy. An order that is light already is no obstacle.
    """
    leaving = [(plan.cycles[priced.group], priced) for priced in old]
    changed: Tally = {}
    cycles: dict[tuple[int, str], float] = {}
    purchase = holding = lines = safety_stock = waste = penalties = 0.0
    for sign, timed in ((-1, leaving), (1, new)):
        for cycle, priced in timed:
            plan.tally(changed, cycle, priced, sign)
            cycles[priced.group, priced.line.supplier] = cycle
            purchase += sign * priced.purchase
            holding += sign * priced.holding
            lines += sign * priced.line_cost
            safety_stock += sign * priced.safety_cost
            waste += sign * priced.waste
    obstacles: list[Obstacle] = []
    for cycle, priced in new:
        for code, _ in broken_terms(plan.instance, Group(cycle, ()), priced):
            obstacles.append(Obstacle(code, priced.line.supplier, item=priced.line.item))
    ordering = freight = trucks = 0.0
    opened: dict[str, int] = {}  # orders at each supplier, less those closed
    for key, contents in changed.items():
        supplier, had = key[1], plan.contents.get(key, EMPTY)
        before, after = plan.bill(supplier, had), plan.bill(supplier, contents)
        ordering += (after.order_cost - before.order_cost) / cycles[key]
        freight += (after.freight - before.freight) / cycles[key]
        trucks += (after.truck_cost - before.truck_cost) / cycles[key]
        opened[supplier] = opened.get(supplier, 0) + (after is not NO_ORDER) - (before is not NO_ORDER)
        if after.short and not before.short:
            joined = any((priced.group, priced.line.supplier) == key for _, priced in new)
            code = "below-min-order-value" if joined else "holds-up-order"
            obstacles.append(Obstacle(code, supplier, value=contents[1]))
    fees = _fees(plan, opened, obstacles)
    if plan.conflicts:
        gone = {(priced.line.item, priced.line.supplier) for priced in old}
        penalties = _penalties(plan, new, gone, obstacles) - _penalties(plan, leaving, gone, [])
    change = purchase, holding, ordering, lines, penalties, freight, trucks, fees, safety_stock, waste
    return Move(old, new, Costs(*change), sum(change), obstacles)


def rank(move: Move) -> tuple[int, float]:
    """The best move breaks the fewest terms, and then costs least."""
    return len(move.obstacles), move.cost


def _fees(plan: EditablePlan, opened: dict[str, int], obstacles: list[Obstacle]) -> float:
    """Of the suppliers that come into use, less those that go."""
    entering = [each for each, more in opened.items() if more > 0 and not plan.orders.get(each)]
    going = [each for each, more in opened.items() if more < 0 and len(plan.orders[each]) == -more]
    if not (entering or going):
        return 0.0
    most, more = plan.instance.max_suppliers, len(entering) - len(going)
    if most and more > 0 and sum(map(bool, plan.orders.values())) + more > most:
        obstacles.append(Obstacle("too-many-suppliers", entering[0]))
    fees = {each: plan.instance.supplier_by_id[each].annual_fee or 0.0 for each in opened}
    return sum(fees[each] for each in entering) - sum(fees[each] for each in going)


def _penalties(
    plan: EditablePlan, lines: Sequence[TimedLine], gone: Container[tuple[str, str]], obstacles: list[Obstacle]
) -> float:
    """For these lines' meeting each other, and the plan's lines that are not `gone`."""
    total = 0.0
    earlier: dict[tuple[str, str], PricedLine] = {}
    for cycle, priced in lines:
        item, supplier = priced.line.item, priced.line.supplier
        for other, conflict in plan.conflicts.get(item, ()):
            there = earlier.get((other, supplier))
            if not there and (other, supplier) not in gone:
                there = plan.lines.get(other, {}).get(supplier)
            if not there or there.group != priced.group:
                continue
            if conflict.forbidden:
                obstacles.append(Obstacle("forbidden-pair", supplier, item=other))
            else:
                payer = priced if conflict.item == item else there
                between_meetings = math.lcm(int(priced.line.every), int(there.line.every)) * cycle
                total += conflict.penalty(payer.offer.line_cost) / between_meetings
        earlier[item, supplier] = priced
    return total
