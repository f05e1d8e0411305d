"""What an item's sourcings would cost on the orders that are open now."""

import math

from hybridjrp.plumbing.compiled import routine
from hybridjrp.solving.choices.sources import ANY, price_line
from hybridjrp.solving.choices.table import Table, leg_cost
from hybridjrp.solving.search.state import NOWHERE, State, cell_of, penalties

NEARBY_MULTIPLES = 2
COVER_STEPS = 80  # sets of suppliers that a wide item tries, once it has one that works


@routine
def line_quote(table: Table, state: State, link: int, quantity: float, slot: int) -> tuple[float, float]:
    """The cost of a line of any size, penalties included, and its multiple."""
    cell, terms = table.cells[cell_of(state, slot)], table.terms
    best, best_every, own = math.inf, ANY, ANY
    # A nested line that pays a penalty may do better on a nearby multiple, which meets the other line less often.
    for step in range(1 + 2 * NEARBY_MULTIPLES):
        only = own + (step + 1) // 2 * (1 if step % 2 else -1)
        if step and only < 1:
            continue
        cost, every, tier = price_line(terms, link, quantity, cell, True, only)
        penalty = penalties(table, state, link, slot, every, terms.tiers[tier].line_cost) if cost < best else 0.0
        if cost + penalty < best:
            best, best_every = cost + penalty, every
        if not step:
            own = every
            if not (table.nested and 0 < penalty < math.inf):
                break
    return best, best_every


@routine
def leg_quote(table: Table, state: State, member: int, slot: int, clashing: int) -> tuple[float, int]:
    """A leg's cost and slot: the given one under the direct policy, its supplier's best under the nested one."""
    leg = table.members[member]
    best, best_slot = math.inf, slot
    for position in range(state.held[leg.supplier, 0] if table.nested else state.orders[leg.supplier, slot].open):
        if table.nested:
            slot = state.held[leg.supplier, 1 + position]
        cost = leg_cost(table, member, cell_of(state, slot))
        if clashing and cost < best:
            cost = line_quote(table, state, leg.link, leg.quantity, slot)[0]
        if cost < best:
            best, best_slot = cost, slot
    return best, best_slot


@routine
def quote(table: Table, state: State, index: int, slot: int, cutoff: float) -> float:
    """A sourcing's cost. Where that is not below `cutoff`, the answer may be infinity instead."""
    sourcing = table.sourcings[index]
    state.tally[0].work += 1
    if sourcing.wide >= 0:
        return cover(table, state, index, slot, cutoff)
    total, clashing = 0.0, table.items[sourcing.item].clashing
    for member in range(sourcing.first, sourcing.end):
        total += leg_quote(table, state, member, slot, clashing)[0]
        if total == math.inf:
            break
    return total


@routine
def cover(table: Table, state: State, index: int, slot: int, cutoff: float) -> float:
    """Choose a wide item's suppliers by a short branch and bound. The choice is left in `state.picks`."""
    sourcing, picks = table.sourcings[index], state.picks
    item = table.items[sourcing.item]
    count = 0
    for member in range(sourcing.first, sourcing.end):
        cost, at = leg_quote(table, state, member, slot, item.clashing)
        if cost < math.inf:
            rate, position = cost / table.members[member].quantity, count
            while position and picks[position - 1].rate > rate:
                picks[position] = picks[position - 1]
                position -= 1
            pick = picks[position]
            pick.member, pick.slot, pick.cost, pick.rate, pick.chosen, pick.least = member, at, cost, rate, 0.0, -1.0
            count += 1
    picks[count].slot = NOWHERE
    state.tally[0].work += (sourcing.end - sourcing.first) // 2

    # Depth first over the picks in order of cost a unit. Those taken form a chain through `next`, from `last` back.
    best, spent, left = math.inf, 0.0, item.demand
    last, position, steps = -1, 0, 0
    while steps < (COVER_STEPS if best < math.inf else 10 * COVER_STEPS):
        steps += 1
        if spent + _fractional(table, state, position, count, left) < min(best, cutoff):
            pick, limit = picks[position], table.members[picks[position].member].quantity
            pick.next = last
            if limit < left - 1e-9 * item.demand:
                spent, left, last = spent + pick.cost, left - limit, position
            else:
                cost = _trimmed(table, state, position, limit - left)
                if cost < best:
                    best = cost
                    _choose(state, position, count)
            position += 1
        elif last < 0:
            break
        else:
            pick = picks[last]
            spent, left = spent - pick.cost, left + table.members[pick.member].quantity
            position, last = last + 1, pick.next
    state.tally[0].work += steps
    return best


@routine
def _choose(state: State, last: int, count: int) -> None:
    for n in range(count):
        state.picks[n].chosen = 0.0
    while last >= 0:
        state.picks[last].chosen = state.picks[last].quantity
        last = state.picks[last].next


@routine
def _fractional(table: Table, state: State, first: int, end: int, left: float) -> float:
    """The least that these picks can charge for `left` units: their fixed costs are spread over their limits."""
    total, slack = 0.0, 1e-8 * left
    for n in range(first, end):
        taken = min(left, table.members[state.picks[n].member].quantity)
        total += taken * state.picks[n].rate
        left -= taken
        if left <= slack:
            return total
    return math.inf


@routine
def _trimmed(table: Table, state: State, last: int, excess: float) -> float:
    """The cost of a chain of picks once the excess is taken from those that are dearest by the unit."""
    picks = state.picks
    total, n = 0.0, last
    while n >= 0:
        pick, leg = picks[n], table.members[picks[n].member]
        if pick.least < 0:
            cell = table.cells[cell_of(state, pick.slot)]
            _, every, tier = price_line(table.terms, leg.link, leg.quantity, cell, True, ANY)
            pick.unit = table.terms.tiers[tier].price + table.terms.tiers[tier].holding * every * cell.alpha
            pick.least = table.terms.tiers[table.terms.links[leg.link].end_tier - 1].least / (every * cell.cycle)
        pick.quantity = leg.quantity
        total, n = total + pick.cost, pick.next
    tolerance = 1e-9 * table.members[picks[last].member].quantity
    while excess > tolerance:
        dearest, n = -1, last
        while n >= 0:
            untouched = picks[n].least < picks[n].quantity == table.members[picks[n].member].quantity
            if untouched and (dearest < 0 or picks[n].unit > picks[dearest].unit):
                dearest = n
            n = picks[n].next
        if dearest < 0:
            return math.inf
        pick = picks[dearest]
        kept = max(pick.least, pick.quantity - excess)
        excess -= pick.quantity - kept
        pick.quantity = kept if kept > tolerance else 0.0
        total -= pick.cost
        if pick.quantity:
            total += line_quote(table, state, table.members[pick.member].link, kept, pick.slot)[0]
    return total
