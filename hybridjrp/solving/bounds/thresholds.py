"""Terms on a whole order, in the Lagrangian bound: what they add to its reduced cost.

An order either pays its freight or is large enough to be spared it, and has a whole number of trucks. Each such case
is a knapsack in which lines may be taken in part. Its rows for value and load are relaxed with the *order duals*: the
lines earn a `bonus` on their value, and pay another `rate` for their load. Any such pair gives a lower bound.
"""

import math
from typing import Any

from hybridjrp.plumbing.compiled import extension, jitable
from hybridjrp.solving.bounds.dual import Dual, DualProblem, count_line, source_dual_of
from hybridjrp.solving.choices.sources import counted_value, fewest_multiple, most_multiple, price_tier
from hybridjrp.solving.choices.table import portion_cost
from hybridjrp.solving.choices.terms import Terms
from hybridjrp.solving.tuning import ORDER_DUAL_ERROR, ORDER_DUAL_STEPS

_EASED = 1 - 1e-9  # so that rounding cannot put a threshold out of reach
_PAYING, _SPARED, _FEWER_TRUCKS, _MORE_TRUCKS = range(4)  # the kinds of order dual
# By kind: how a multiplier moves the bonus and the truck's rate, and how far it may go, as space cannot cost below 0.
_TO_BONUS, _TO_RATE, _FURTHEST = (1.0, 1.0, 0.0, 0.0), (0.0, 0.0, 1.0, -1.0), (1e5, 1e5, 1e5, 1.0)


@jitable
def reduced_cost(problem: DualProblem, dual: Dual, supplier: int, segment: int, enough: float) -> float:
    """The least over all cases. One that is known to cost `enough` is not looked at more closely."""
    seller, own = problem.table.terms.sellers[supplier], problem.table.segments[segment]
    _gather(problem, dual, supplier, segment)
    rate, trial, best = seller.truck_cost, dual.trial[0], math.inf
    gain, value, load = _gains(problem, dual, 0.0, rate, 0.0)
    for case in range(_SPARED, _PAYING - 1, -1):
        fixed, threshold = problem.order_costs[supplier, segment], seller.free_from
        if case == _PAYING:
            fixed, threshold = fixed + seller.freight * own.beta, seller.least_value
        elif not seller.freight:
            continue
        need = threshold * _EASED / own.longest
        goal = min(best, enough)
        least = fixed + _climb(problem, dual, case, 0.0, need, -gain, need - value, goal - fixed)
        # In a range of cycles, trucks count as if they all ran full.
        if not rate or own.shortest < own.longest or least >= goal:
            best = _better(dual, least, best)
            continue
        gained, carried = gain, load
        bonus = trial.bonus if trial.mix > 0.5 else trial.other_bonus
        if bonus:
            gained, _, carried = _gains(problem, dual, bonus, rate, 0.0)
        fixed, fewer = fixed + bonus * need, float(math.floor(min(1e15, carried * own.cycle)))
        for side in range(_FEWER_TRUCKS, _MORE_TRUCKS + 1):
            if side == _FEWER_TRUCKS and fewer < seller.fewest_trucks:
                continue
            room = (fewer + side - _FEWER_TRUCKS) / own.cycle
            slope = _TO_RATE[side] * rate * (carried * _EASED - room)
            cost = fixed + _climb(problem, dual, side, bonus, room, -gained, slope, min(best, enough) - fixed)
            best = _better(dual, max(least, cost), best)
    return best


@extension()
def take_lines(problem: DualProblem, dual: Dual, supplier: int, segment: int) -> None:
    """Count the lines of an open order, as `reduced_cost` chose them."""
    order_dual = dual.order_duals[supplier, segment]
    _gather(problem, dual, supplier, segment)
    if order_dual.mix > 0:
        _gains(problem, dual, order_dual.bonus, order_dual.rate, order_dual.mix)
    if order_dual.mix < 1:
        _gains(problem, dual, order_dual.other_bonus, order_dual.other_rate, 1 - order_dual.mix)


@jitable
def _better(dual: Dual, cost: float, best: float) -> float:
    """The lower of the two. If that is the case just tried, the order keeps its duals."""
    if cost < best:
        dual.order_duals[dual.in_hand[0].supplier, dual.in_hand[0].segment] = dual.trial[0]
    return min(cost, best)


@jitable
def _climb(
    problem: DualProblem, dual: Dual, kind: int, bonus: float, target: float, start: float, slope: float, enough: float
) -> float:
    """Raise one multiplier from 0, where the bound is `start`, to its peak. Leave the duals in `dual.trial`.

    The bound is concave and piecewise linear in it. So once the peak is bracketed, try where the tangents cross.
    """
    order, trial = dual.in_hand[0], dual.trial[0]
    rate, hints = problem.table.terms.sellers[order.supplier].truck_cost, dual.hints[order.supplier, order.segment]
    to_bonus, to_rate, furthest = _TO_BONUS[kind], _TO_RATE[kind] * rate, _FURTHEST[kind]
    low, low_height, low_slope, high, high_height, high_slope = 0.0, start, slope, math.inf, 0.0, 0.0
    best, at, steps = start, min(furthest, hints[kind]), 0
    while low_slope > 0 and best < enough and steps < ORDER_DUAL_STEPS and low < at < high:
        gain, value, load = _gains(problem, dual, bonus + to_bonus * at, rate + to_rate * at, 0.0)
        height = at * (to_bonus - to_rate) * target - gain
        rise = to_bonus * (target - value) + to_rate * (load * _EASED - target)
        if height > best:
            best, hints[kind] = height, max(1e-4, min(10.0, at))
        if rise > 0:
            low, low_height, low_slope = at, height, rise
        else:
            high, high_height, high_slope = at, height, rise
        if high == math.inf:
            at = min(furthest, 4 * at)
        else:
            at = (high_height - low_height + low_slope * low - high_slope * high) / (low_slope - high_slope)
            if low_height + low_slope * (at - low) - best <= ORDER_DUAL_ERROR * (best - start):
                break
        steps += 1
    trial.mix, other = 1.0, low
    if high < math.inf:
        trial.mix, other = high_slope / (high_slope - low_slope), high
    trial.bonus, trial.rate = bonus + to_bonus * low, rate + to_rate * low
    trial.other_bonus, trial.other_rate = bonus + to_bonus * other, rate + to_rate * other
    return best


@jitable
def _gather(problem: DualProblem, dual: Dual, supplier: int, segment: int) -> None:
    """List the supplier's rows that can be in the segment, with what each is credited after its multipliers."""
    table, order = problem.table, dual.in_hand[0]
    order.supplier, order.segment, order.count = supplier, segment, 0
    for index in range(table.suppliers[supplier].first, table.suppliers[supplier].end):
        row, credited = problem.rows[index], dual.credited[index]
        if row.first_segment <= segment < row.end_segment and dual.costs[row.offset + segment] < math.inf:
            each, portion = dual.candidates[order.count], table.by_supplier[index].portion
            source, cost = table.terms.sources[credited.source], portion_cost(table, portion, segment)
            each.row, each.source, each.quantity = index, credited.source, table.portions[portion].quantity
            each.credit = credited.weight * dual.items[credited.item].dual_price + credited.shift
            each.credit -= source_dual_of(problem, dual, credited.source)
            each.credit -= dual.costs[row.offset + segment] - cost
            each.plain = source.most_every == 1 and source.end_tier - source.first_tier == 1
            each.value = each.quantity * table.terms.tiers[source.first_tier].value
            each.load = each.quantity * source.load
            each.cost = cost - each.load * table.terms.sellers[supplier].truck_cost
            order.count += 1


@jitable
def _gains(problem: DualProblem, dual: Dual, bonus: float, rate: float, times: float) -> tuple[float, float, float]:
    """The gains, value and load of each source's best row at these duals. Those rows are counted so many `times`."""
    total = value = load = best = best_value = best_load = 0.0
    segment, count, best_row = dual.in_hand[0].segment, dual.in_hand[0].count, -1
    terms, own = problem.table.terms, problem.table.segments[segment]
    for n in range(count):
        each = dual.candidates[n]
        cost, its_value, its_load = each.cost - bonus * each.value + rate * each.load, each.value, each.load
        if not each.plain:
            cost, its_value, its_load = _relaxed_line(terms, each.source, each.quantity, own, bonus, rate)
        if each.credit - cost > best:
            best, best_value, best_load, best_row = each.credit - cost, its_value, its_load, each.row
        if best_row >= 0 and (n + 1 == count or dual.candidates[n + 1].source != each.source):
            total, value, load = total + best, value + best_value, load + best_load
            if times:
                count_line(problem, dual, best_row, segment, times)
            best, best_row = 0.0, -1
    return total, value, load


@jitable
def _relaxed_line(
    terms: Terms, index: int, quantity: float, segment: Any, bonus: float, rate: float
) -> tuple[float, float, float]:
    """Its least cost over all tiers and multiples, and its value and load at those."""
    source, best, best_value, best_every = terms.sources[index], math.inf, 0.0, 1.0
    most, haul = most_multiple(source, segment), source.load * rate
    for number in range(source.first_tier, source.end_tier):
        fewest, last = fewest_multiple(terms.tiers[number], source.limit, segment), most
        while fewest <= last:
            cost, every = price_tier(terms, (index, number, quantity), segment, False, (fewest, last), haul)
            value = counted_value(terms.tiers[number], quantity, every)
            if cost - bonus * value < best:
                best, best_value, best_every = cost - bonus * value, value, every
            last = 1.0 if bonus and every > 1 else 0.0
    return best, best_value, quantity * best_every * source.load
