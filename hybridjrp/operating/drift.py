"""An estimate of what planning again would save, from a few simple changes and no solver.

A plan that still fits its data gains nothing from them. The solver would find these changes and others, so the
estimate tends to be low.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

from hybridjrp.domain.calendar import Calendar
from hybridjrp.domain.cost import TOLERANCE, PricedLine
from hybridjrp.domain.grouping import grouped
from hybridjrp.domain.instance import Instance
from hybridjrp.domain.plan import Plan
from hybridjrp.editing.editable import EditablePlan, Move, price
from hybridjrp.editing.placing import Places
from hybridjrp.editing.timing import Requirement, on_cycle, order_cycles, timings
from hybridjrp.operating.orders import Drift

# Worth a buyer's time: more than an order costs, and than these shares of the controllable cost and of the whole.
_OF_CONTROLLABLE, _OF_ALL = 0.03, 0.001


def drift_of(instance: Instance, plan: Plan, lines: Sequence[PricedLine]) -> Drift | None:
    """None unless it is large enough to act on."""
    editable = EditablePlan(instance, plan, lines, [Calendar.of(instance.cycles or "weeks")])
    editable.horizon = max([1.0, *editable.cycles])
    by_group = grouped(lines, lambda priced: priced.group)
    cost = math.fsum(priced.cost for priced in lines)
    cost += sum(editable.bill(key[1], each).cost / editable.cycles[key[0]] for key, each in editable.contents.items())
    from_cycles = math.fsum(_cycle_saving(editable, own) for own in by_group.values())
    from_suppliers = _supplier_saving(editable, lines)
    saving = from_cycles + from_suppliers
    an_order = min((instance.supplier_by_id[priced.line.supplier].order_cost for priced in lines), default=0.0)
    if saving > max(an_order, _OF_ALL * cost, _OF_CONTROLLABLE * (cost - instance.price_floor)):
        return Drift(saving, from_suppliers, from_cycles)
    return None


def _cycle_saving(plan: EditablePlan, lines: Sequence[PricedLine]) -> float:
    """From giving a group the cycle that balances today's ordering and holding."""
    cycle = plan.cycles[lines[0].group]
    requirements = [Requirement.as_priced(plan.instance, cycle, each) for each in lines]
    best = order_cycles(plan, requirements)
    if not best or math.isclose(best[0], cycle, rel_tol=0.15):
        return 0.0
    move = on_cycle(plan, requirements, best[0], lines)
    return 0.0 if move.obstacles else max(0.0, -move.cost)


def _supplier_saving(plan: EditablePlan, lines: Sequence[PricedLine]) -> float:
    """From moving lines to lower prices: one at a time to the plan's own orders, and then together to new suppliers."""
    saved = 0.0
    outside: dict[str, dict[str, tuple[PricedLine, Requirement]]] = defaultdict(dict)
    for priced in lines:
        if cheaper := [*_cheaper(plan, priced)]:
            moves = [move for each in cheaper for move in Places(plan, [each], [priced]).moves(new_order=False)]
            gain = _take_best(plan, moves)
            saved += gain
            if not gain and (new := [each for each in cheaper if not plan.orders[each.offer.supplier]]):
                outside[new[0].offer.supplier][priced.line.item] = priced, new[0]._replace(interval=None)
    for pairs in outside.values():
        now, requirements = zip(*pairs.values(), strict=True)
        moves = []
        for everything in timings(plan, requirements):
            won = {old: new for old, new in zip(now, everything.new, strict=True) if new[1].cost < old.cost}
            moves.append(price(plan, [*won], [*won.values()]))
        saved += _take_best(plan, moves)
    return saved


def _cheaper(plan: EditablePlan, priced: PricedLine) -> Iterator[Requirement]:
    item, units = priced.line.item, priced.line.annual_quantity
    for supplier, breaks in plan.instance.offers_by_item[item].items():
        if breaks[0].price >= priced.offer.price:
            break
        if supplier not in plan.lines[item] and plan.instance.supply_limit(item, supplier) * (1 + TOLERANCE) >= units:
            yield Requirement.at_any_price(plan.instance, item, supplier, units, plan.interval(priced))


def _take_best(plan: EditablePlan, moves: Sequence[Move]) -> float:
    """Apply the move that saves most and breaks no term, if there is one, and give its saving."""
    best = min((move for move in moves if not move.obstacles), key=lambda move: move.cost, default=None)
    if not best or best.cost >= 0:
        return 0.0
    plan.apply(best)
    return -best.cost
