"""Items follow the orders: after some open or close, each item concerned takes its cheapest place."""

import math

from hybridjrp.plumbing.compiled import routine
from hybridjrp.solving.choices.sources import price_line
from hybridjrp.solving.choices.table import Table, leg_cost
from hybridjrp.solving.search.quoting import cover, leg_quote, line_quote, quote
from hybridjrp.solving.search.state import (
    ALONE,
    NOWHERE,
    State,
    between,
    cell_of,
    penalties,
    save_item,
    set_order,
    set_slot,
)


@routine
def paid_penalties(table: Table, state: State, item: int) -> float:
    index, total = state.items[item].sourcing, 0.0
    if index != ALONE:
        for member in range(table.sourcings[index].first, table.sourcings[index].end):
            line = state.lines[table.members[member].link]
            if line.slot != NOWHERE:
                total += penalties(table, state, line.link, line.slot, line.every, line.line_cost)
    return total


@routine
def place(table: Table, state: State, item: int, index: int, slot: int) -> None:
    """Move an item to a sourcing, which must have a finite quote for the slot, or to ALONE."""
    placed, clashing = state.items[item], table.items[item].clashing
    save_item(state, item)
    change = -placed.cost - (paid_penalties(table, state, item) if clashing else 0.0)
    if placed.sourcing != ALONE:
        for member in range(table.sourcings[placed.sourcing].first, table.sourcings[placed.sourcing].end):
            set_slot(state, table.members[member].link, table.members[member].supplier, NOWHERE)
    placed.sourcing, placed.cost = index, table.items[item].alone if index == ALONE else 0.0
    if index != ALONE:
        sourcing = table.sourcings[index]
        if sourcing.wide >= 0 and cover(table, state, index, slot, math.inf) == math.inf:
            placed.sourcing, placed.cost = ALONE, table.items[item].alone
        for n in range(sourcing.end - sourcing.first):
            member = sourcing.first + n
            if sourcing.wide < 0:
                at, quantity = leg_quote(table, state, member, slot, clashing)[1], table.members[member].quantity
            elif state.picks[n].slot == NOWHERE:
                break
            else:
                member, at, quantity = state.picks[n].member, state.picks[n].slot, state.picks[n].chosen
            if quantity > 0:
                placed.cost += _put_line(table, state, member, at, quantity, clashing or sourcing.wide >= 0)
    state.tally[0].cost += change + placed.cost + (paid_penalties(table, state, item) if clashing else 0.0)
    state.tally[0].work += 2


@routine
def _put_line(table: Table, state: State, member: int, slot: int, quantity: float, in_full: bool) -> float:
    """The multiple and the line cost matter only to penalties, so most lines go without them until the search ends."""
    leg = table.members[member]
    set_slot(state, leg.link, leg.supplier, slot)
    line = state.lines[leg.link]
    line.quantity = quantity
    if not in_full:
        return leg_cost(table, member, cell_of(state, slot))
    line.every = line_quote(table, state, leg.link, quantity, slot)[1]
    cost, _, tier = price_line(table.terms, leg.link, quantity, table.cells[cell_of(state, slot)], True, line.every)
    line.line_cost = table.terms.tiers[tier].line_cost
    return cost


@routine
def place_best(table: Table, state: State, item: int) -> None:
    best, best_index, best_slot = table.items[item].alone, ALONE, 0
    for index in range(table.items[item].first, table.items[item].end):
        sourcing = table.sourcings[index]
        if sourcing.least >= best:
            break
        # Under the direct policy, a listed sourcing needs a slot that its first supplier has open.
        supplier = table.members[sourcing.first].supplier
        anywhere = sourcing.wide >= 0
        count = 1 if table.nested else state.orders.shape[1] if anywhere else state.held[supplier, 0]
        turn = between(state, 0, count) if table.items[item].clashing else 0  # ties fall at random
        for n in range(count):
            n = n + turn if n + turn < count else n + turn - count
            slot = n if anywhere or table.nested else state.held[supplier, 1 + n]
            if table.nested or (state.busy[slot] and sourcing.first_cell <= cell_of(state, slot) < sourcing.end_cell):
                cost = quote(table, state, index, slot, best)
                if cost < best:
                    best, best_index, best_slot = cost, index, slot
    place(table, state, item, best_index, best_slot)


@routine
def _follow(table: Table, state: State, supplier: int, slot: int) -> None:
    cell = cell_of(state, slot)
    first, end = table.suppliers[supplier].first, table.suppliers[supplier].end
    state.tally[0].work += (end - first) // 4
    for position in range(first, end):
        use = table.uses[position]
        if use.first_cell <= cell < use.end_cell:
            now = state.items[use.item].cost
            if table.items[use.item].clashing:
                now += paid_penalties(table, state, use.item)
            now -= 1e-12 * abs(now)
            if use.least < now and quote(table, state, use.sourcing, slot, now) < now:
                place(table, state, use.item, use.sourcing, slot)


@routine
def apply_toggles(table: Table, state: State, limit: float) -> bool:
    """Open and close the orders in `state.toggles`, let the items follow, and close whatever is left empty.

    Return whether the cost is within `limit`. If not, the move may be half made, and must be undone.
    """
    tally = state.tally[0]
    for n in range(tally.toggles):
        set_order(table, state, state.toggles[n].supplier, state.toggles[n].slot, state.toggles[n].open)
    for n in range(tally.toggles):
        if state.orders[state.toggles[n].supplier, state.toggles[n].slot].open:
            _follow(table, state, state.toggles[n].supplier, state.toggles[n].slot)
    _close_empty(table, state, False)
    # The gains are in. Each item that must leave a closed order can only lose, so a poor move ends early.
    for n in range(tally.toggles):
        supplier, slot = state.toggles[n].supplier, state.toggles[n].slot
        order, position = state.orders[supplier, slot], table.suppliers[supplier].first
        while order.users and not order.open and tally.cost <= limit:
            if state.lines[table.uses[position].link].slot == slot:
                place_best(table, state, table.uses[position].item)
            position += 1
        tally.work += (position - table.suppliers[supplier].first) // 4
        if order.users and not order.open:
            return False
    _close_empty(table, state, True)
    return tally.cost <= limit


@routine
def _close_empty(table: Table, state: State, new_ones: bool) -> None:
    """Close the orders that items have left empty; with `new_ones`, also those just opened that nobody took."""
    tally = state.tally[0]
    for n in range(0 if new_ones else tally.toggles, tally.toggles + tally.saved_lines):
        if n < tally.toggles:
            supplier, slot = state.toggles[n].supplier, state.toggles[n].slot
        else:
            saved = state.saved_lines[n - tally.toggles]
            supplier, slot = table.terms.links[saved.link].supplier, saved.slot
        if slot != NOWHERE and not state.orders[supplier, slot].users:
            set_order(table, state, supplier, slot, 0)
