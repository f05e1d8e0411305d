"""What an item's allocations would cost on the orders that are open now."""

import math

from hybridjrp.plumbing.compiled import jitable
from hybridjrp.solving.bounds.covers import least_for
from hybridjrp.solving.choices.sources import ANY, price_line
from hybridjrp.solving.choices.table import CostTable, portion_cost
from hybridjrp.solving.search.state import NOWHERE, State, segment_of, usable_orders
from hybridjrp.solving.tuning import COVER_STEPS, NEARBY_MULTIPLES


@jitable
def penalties(table: CostTable, state: State, source: int, group: int, every: float, line_cost: float) -> float:
    """What a line in this group and the lines that it meets there pay for each other."""
    total = 0.0
    for index in range(table.terms.sources[source].first_conflict, table.terms.sources[source].end_conflict):
        conflict = table.terms.conflicts[index]
        other = state.lines[conflict.other]
        if other.group == group:
            each = conflict.amount + conflict.factor * line_cost + conflict.other_factor * other.line_cost
            total += each * math.gcd(int(every), int(other.every)) / (every * other.every)
    return total * table.segments[segment_of(state, group)].beta


@jitable
def line_quote(table: CostTable, state: State, source: int, quantity: float, group: int) -> tuple[float, float]:
    """The cost of a line of any size, penalties included, and its multiple."""
    segment, terms = table.segments[segment_of(state, group)], table.terms
    best, best_every, own = math.inf, ANY, ANY
    # A nested line that pays a penalty may do better on a nearby multiple, which meets the other line less often.
    for step in NEARBY_MULTIPLES:
        if step and own + step < 1:
            continue
        cost, every, tier = price_line(terms, source, quantity, segment, True, own + step)
        penalty = 0.0
        if cost < best:
            penalty = penalties(table, state, source, group, every, terms.tiers[tier].line_cost)
        if cost + penalty < best:
            best, best_every = cost + penalty, every
        if not step:
            own = every
            if not (terms.sources[source].most_every > 1 and 0 < penalty < math.inf):
                break
    return best, best_every


@jitable
def portion_quote(table: CostTable, state: State, portion: int, group: int, conflicting: int) -> tuple[float, int]:
    """A portion's cost and group: the given one under the direct policy, its supplier's best under the nested one."""
    bought = table.portions[portion]
    best, best_group = math.inf, group
    for position in range(usable_orders(table, state, bought.supplier, group)):
        if table.nested:
            group = state.held[bought.supplier, 1 + position]
        cost = portion_cost(table, portion, segment_of(state, group))
        if conflicting and cost < best:
            cost = line_quote(table, state, bought.source, bought.quantity, group)[0]
        if cost < best:
            best, best_group = cost, group
    return best, best_group


@jitable
def quote(table: CostTable, state: State, index: int, group: int, cutoff: float) -> float:
    """An allocation's cost. Where that is not below `cutoff`, the answer may be infinity instead."""
    allocation = table.allocations[index]
    state.tally[0].work += 1
    if allocation.unlisted:
        return cover(table, state, index, group, cutoff)
    total, conflicting = 0.0, table.items[allocation.item].conflicting
    for portion in range(allocation.first, allocation.end):
        total += portion_quote(table, state, portion, group, conflicting)[0]
        if total == math.inf:
            break
    return total


@jitable
def cover(table: CostTable, state: State, index: int, group: int, cutoff: float) -> float:
    """Choose an unlisted item's suppliers by a short branch and bound. The choice is left in `state.picks`."""
    allocation, picks = table.allocations[index], state.picks
    item = table.items[allocation.item]
    count = 0
    for portion in range(allocation.first, allocation.end):
        cost, at = portion_quote(table, state, portion, group, item.conflicting)
        if cost < math.inf:
            limit, position = table.portions[portion].quantity, count
            rate = cost / limit
            while position and picks[position - 1].rate > rate:
                picks[position] = picks[position - 1]
                position -= 1
            pick, count = picks[position], count + 1
            pick.portion, pick.group, pick.cost, pick.limit = portion, at, cost, limit
            pick.rate, pick.chosen, pick.least = rate, 0.0, -1.0
    picks[count].group = NOWHERE
    state.tally[0].work += (allocation.end - allocation.first) // 2

    # Depth first over the picks in order of cost a unit. Those taken form a chain through `before`, from `last` back.
    best, spent, left = math.inf, 0.0, item.demand
    last, position, steps, most_steps = -1, 0, 0, 10 * COVER_STEPS
    while steps < most_steps:
        steps += 1
        if spent + least_for(picks, position, count, left, 1e-8 * left) < min(best, cutoff):
            pick = picks[position]
            pick.before = last
            if pick.limit < left - 1e-9 * item.demand:
                spent, left, last = spent + pick.cost, left - pick.limit, position
            else:
                cost = _trimmed(table, state, position, pick.limit - left)
                if cost < best:
                    best, most_steps = cost, COVER_STEPS
                    _choose(state, position, count)
            position += 1
        elif last < 0:
            break
        else:
            pick = picks[last]
            spent, left = spent - pick.cost, left + pick.limit
            position, last = last + 1, pick.before
    state.tally[0].work += steps
    return best


@jitable
def _choose(state: State, last: int, count: int) -> None:
    for n in range(count):
        state.picks[n].chosen = 0.0
    while last >= 0:
        state.picks[last].chosen = state.picks[last].quantity
        last = state.picks[last].before


@jitable
def _trimmed(table: CostTable, state: State, last: int, excess: float) -> float:
    """The cost of a chain of picks once the excess is taken from those that are dearest by the unit."""
    picks, terms = state.picks, table.terms
    total, n = 0.0, last
    while n >= 0:
        pick = picks[n]
        if pick.least < 0:
            source, segment = table.portions[pick.portion].source, table.segments[segment_of(state, pick.group)]
            _, every, tier = price_line(terms, source, pick.limit, segment, True, ANY)
            pick.unit = terms.tiers[tier].price + terms.tiers[tier].holding * every * segment.alpha
            pick.least = terms.tiers[terms.sources[source].end_tier - 1].least / (every * segment.cycle)
        pick.quantity = pick.limit
        total, n = total + pick.cost, pick.before
    tolerance = 1e-9 * picks[last].limit
    while excess > tolerance:
        dearest, n = -1, last
        while n >= 0:
            untouched = picks[n].least < picks[n].quantity == picks[n].limit
            if untouched and (dearest < 0 or picks[n].unit > picks[dearest].unit):
                dearest = n
            n = picks[n].before
        if dearest < 0:
            return math.inf
        pick = picks[dearest]
        kept = max(pick.least, pick.quantity - excess)
        excess -= pick.quantity - kept
        pick.quantity, total = 0.0, total - pick.cost
        if kept > tolerance:
            pick.quantity = kept
            total += line_quote(table, state, table.portions[pick.portion].source, kept, pick.group)[0]
    return total
