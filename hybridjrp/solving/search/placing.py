"""Items follow the orders: after some open or close, each item concerned takes its cheapest place."""

import math

from hybridjrp.plumbing.compiled import extension, jitable
from hybridjrp.solving.choices.sources import counted_value, price_line
from hybridjrp.solving.choices.table import CostTable, portion_cost
from hybridjrp.solving.choices.terms import LEEWAY, maybe_extended
from hybridjrp.solving.search.quoting import cover, line_quote, penalties, portion_quote, quote
from hybridjrp.solving.search.state import (
    ALONE,
    NOWHERE,
    State,
    between,
    carry,
    save_item,
    segment_of,
    set_group,
    set_order,
)


@jitable
def paid_penalties(table: CostTable, state: State, item: int) -> float:
    total = 0.0
    for source in range(table.items[item].first_source, table.items[item].end_source):
        line = state.lines[source]
        if line.group != NOWHERE:
            total += penalties(table, state, source, line.group, line.every, line.line_cost)
    return total


@jitable
def place(table: CostTable, state: State, item: int, index: int, group: int) -> None:
    """Move an item to an allocation, which must have a finite quote for the group, or to ALONE."""
    placed, conflicting = state.items[item], table.items[item].conflicting
    save_item(state, item)
    change = -placed.cost
    if conflicting:
        change -= paid_penalties(table, state, item)
    under_order_terms = maybe_extended(table.terms) and table.items[item].under_order_terms
    if under_order_terms:
        for source in range(table.items[item].first_source, table.items[item].end_source):
            if state.lines[source].group != NOWHERE:
                carry(table, state, source, -1.0)
                set_group(state, source, table.terms.sources[source].supplier, NOWHERE)
    elif placed.allocation != ALONE:
        for portion in range(table.allocations[placed.allocation].first, table.allocations[placed.allocation].end):
            set_group(state, table.portions[portion].source, table.portions[portion].supplier, NOWHERE)
    placed.allocation, placed.cost = ALONE, table.items[item].standalone
    covering = index != ALONE and table.allocations[index].unlisted
    if index != ALONE and (not covering or cover(table, state, index, group, math.inf) < math.inf):
        allocation, placed.allocation, placed.cost = table.allocations[index], index, 0.0
        in_full = conflicting or allocation.unlisted or under_order_terms
        for n in range(allocation.end - allocation.first):
            portion = allocation.first + n
            if not allocation.unlisted:
                at = portion_quote(table, state, portion, group, conflicting)[1]
                quantity = table.portions[portion].quantity
            elif state.picks[n].group == NOWHERE:
                break
            else:
                portion, at, quantity = state.picks[n].portion, state.picks[n].group, state.picks[n].chosen
            if quantity > 0:
                placed.cost += _put_line(table, state, portion, at, quantity, in_full)
    change += placed.cost
    if conflicting:
        change += paid_penalties(table, state, item)
    state.tally[0].cost += change
    state.tally[0].work += 2


@jitable
def _put_line(table: CostTable, state: State, portion: int, group: int, quantity: float, in_full: bool) -> float:
    """The multiple matters only to penalties and terms, so most lines go without it until the search ends."""
    bought = table.portions[portion]
    set_group(state, bought.source, bought.supplier, group)
    line = state.lines[bought.source]
    line.quantity = quantity
    if not in_full:
        return portion_cost(table, portion, segment_of(state, group))
    line.every = line_quote(table, state, bought.source, quantity, group)[1]
    segment = table.segments[segment_of(state, group)]
    cost, _, tier = price_line(table.terms, bought.source, quantity, segment, True, line.every)
    line.line_cost = table.terms.tiers[tier].line_cost
    if maybe_extended(table.terms):
        line.value = counted_value(table.terms.tiers[tier], quantity, line.every)
        carry(table, state, bought.source, 1.0)
    return cost


@jitable
def place_best(table: CostTable, state: State, item: int) -> None:
    best, best_index, best_group = table.items[item].standalone, ALONE, 0
    for index in range(table.items[item].first, table.items[item].end):
        allocation = table.allocations[index]
        if allocation.least >= best:
            break
        if table.nested:  # each portion finds its own group
            cost = quote(table, state, index, 0, best)
            if cost < best:
                best, best_index = cost, index
            continue
        # A listed allocation needs a group that its first supplier has open.
        supplier = table.portions[allocation.first].supplier
        count = state.orders.shape[1] if allocation.unlisted else state.held[supplier, 0]
        turn = between(state, 0, count) if table.items[item].conflicting else 0  # ties fall at random
        for n in range(turn, turn + count):
            at = n if n < count else n - count
            group = at if allocation.unlisted else state.held[supplier, 1 + at]
            if state.busy[group] and allocation.first_segment <= segment_of(state, group) < allocation.end_segment:
                cost = quote(table, state, index, group, best)
                if cost < best:
                    best, best_index, best_group = cost, index, group
    place(table, state, item, best_index, best_group)


@jitable
def _follow(table: CostTable, state: State, supplier: int, group: int) -> None:
    segment = segment_of(state, group)
    first, end = table.suppliers[supplier].first, table.suppliers[supplier].end
    state.tally[0].work += (end - first) // 4
    for position in range(first, end):
        row = table.by_supplier[position]
        if row.first_segment <= segment < row.end_segment:
            now = state.items[row.item].cost
            if table.items[row.item].conflicting:
                now += paid_penalties(table, state, row.item)
            now -= 1e-12 * abs(now)
            better = row.least < now and quote(table, state, row.allocation, group, now) < now
            if better and not (state.tally[0].careful and _holds_up_an_order(table, state, row.item)):
                place(table, state, row.item, row.allocation, group)


@extension(False)
def _holds_up_an_order(table: CostTable, state: State, item: int) -> bool:
    """Whether the other lines of one of its orders would miss a threshold without it."""
    needed = False
    for source in range(table.items[item].first_source, table.items[item].end_source):
        line, supplier = state.lines[source], table.terms.sources[source].supplier
        if line.group != NOWHERE and table.terms.sellers[supplier].has_terms:
            order, seller = state.orders[supplier, line.group], table.terms.sellers[supplier]
            cycle = table.segments[segment_of(state, line.group)].cycle * LEEWAY
            value = state.fills[supplier, line.group].value * cycle
            threshold = seller.free_from if value >= seller.free_from > 0 else seller.least_value
            needed = needed or (order.open > 0 and order.users > 1 and value - line.value * cycle < threshold)
    return needed


@jitable
def apply_toggles(table: CostTable, state: State, limit: float) -> bool:
    """Open and close the orders in `state.toggles`, let the items follow, and close whatever is left empty.

    Return whether the cost is within `limit`. If not, the move may be half made, and must be undone.
    """
    tally = state.tally[0]
    for n in range(tally.toggles):
        set_order(table, state, state.toggles[n].supplier, state.toggles[n].group, state.toggles[n].open)
    for n in range(tally.toggles):
        if state.orders[state.toggles[n].supplier, state.toggles[n].group].open:
            _follow(table, state, state.toggles[n].supplier, state.toggles[n].group)
    close_empty(table, state, False)
    # The gains are in. Each item that must leave a closed order can only lose, so a poor move ends early.
    for n in range(tally.toggles):
        supplier, group = state.toggles[n].supplier, state.toggles[n].group
        order, position = state.orders[supplier, group], table.suppliers[supplier].first
        while order.users and not order.open and tally.cost <= limit and position < table.suppliers[supplier].end:
            if state.lines[table.by_supplier[position].source].group == group:
                place_best(table, state, table.by_supplier[position].item)
            position += 1
        tally.work += (position - table.suppliers[supplier].first) // 4
        if order.users and not order.open:
            return False
    close_empty(table, state, True)
    return tally.cost <= limit


@jitable
def close_empty(table: CostTable, state: State, new_ones: bool) -> None:
    """Close the orders that items have left empty; with `new_ones`, also those just opened that nobody took."""
    tally = state.tally[0]
    if new_ones:
        for toggle in state.toggles[: tally.toggles]:
            if not state.orders[toggle.supplier, toggle.group].users:
                set_order(table, state, toggle.supplier, toggle.group, 0)
    for line in state.saved_lines[: tally.saved_lines]:
        supplier = table.terms.sources[line.source].supplier
        if line.group != NOWHERE and not state.orders[supplier, line.group].users:
            set_order(table, state, supplier, line.group, 0)
