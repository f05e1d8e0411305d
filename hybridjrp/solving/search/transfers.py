"""Under terms on whole orders, an item's lines change one by one: a line takes over some or all of another.

Donor and receiver may be the same source, whose line then moves to another group or takes another multiple. A `nudge`
is a random transfer. After a move, `mend` tops up the orders that it has left below a threshold, and trims those that
need another truck.
"""

import math
from typing import Any

from hybridjrp.plumbing.compiled import extension, jitable
from hybridjrp.solving.choices.sources import ANY, counted_value, price_line
from hybridjrp.solving.choices.table import CostTable
from hybridjrp.solving.choices.terms import LEEWAY, extra_freight, shortfall, trucks
from hybridjrp.solving.search.placing import close_empty, paid_penalties
from hybridjrp.solving.search.quoting import penalties
from hybridjrp.solving.search.state import (
    NOWHERE,
    OWN_SHARES,
    State,
    between,
    carry,
    chance,
    held_group,
    save_item,
    segment_of,
    set_group,
    set_order,
)
from hybridjrp.solving.tuning import MENDING_STEPS

FIRST_LINE = 0.2  # of one-item moves at a supplier with no order, and of other transfers, go to the giving line's group
BESIDE = 0.7  # of direct transfers stay in the giving line's group where they can, as only those may be partial
PARTIAL = 0.6  # of transfers between two suppliers stop at a boundary

_BEST = 1  # in `state.transfers`
Need = tuple[int, int, float, bool]  # an order's supplier and group, how far it has to go, and whether by value or load
Route = tuple[int, int, int, float]  # donor, receiver, the receiver's group, and its multiple or ANY


@jitable
def _charge(table: CostTable, state: State, supplier: int, group: int, value: float, load: float) -> float:
    """The extra freight of an order with lines. Missing the minimum value adds a big M, which grows with the gap."""
    seller, cycle = table.terms.sellers[supplier], table.segments[segment_of(state, group)].cycle
    cost, short = extra_freight(seller, cycle, value, load), shortfall(seller, cycle, value)
    if short:
        cost += table.big_m * (1 + short) / 2
    return cost


@jitable
def _present_charge(table: CostTable, state: State, supplier: int, group: int) -> float:
    if not state.orders[supplier, group].users:
        return 0.0
    fill = state.fills[supplier, group]
    return _charge(table, state, supplier, group, fill.value, fill.load)


@jitable
def _movable(table: CostTable, state: State, donor: int, receiver: int) -> float:
    """The most that can pass between the two."""
    quantity, room = state.lines[donor].quantity, table.terms.sources[receiver].limit
    if state.lines[receiver].group != NOWHERE:
        room -= state.lines[receiver].quantity
    return quantity if donor == receiver or quantity <= room * (1 + 1e-12) else room


@jitable
def _quote_transfer(
    table: CostTable, state: State, donor: int, receiver: int, group: int, amount: float, only: float
) -> bool:
    """Work it out in `state.transfers[0]`, and return whether it is allowed. `only` may fix the receiver's multiple."""
    deal, giving, taking = state.transfers[0], state.lines[donor], state.lines[receiver]
    item = table.items[table.terms.sources[donor].item]
    joins = donor != receiver and taking.group != NOWHERE
    deal.donor, deal.receiver, deal.group, deal.kept = donor, receiver, group, giving.quantity - amount
    deal.quantity = amount + taking.quantity if joins else amount
    if amount <= 1e-6 * item.demand or 0 < deal.kept <= 1e-6 * item.demand or (joins and taking.group != group):
        return False
    if not table.nested and group != giving.group and amount < item.demand * (1 - 1e-9):
        return False  # a direct item's lines share a group
    state.tally[0].work += 2
    change, deal.every, deal.value = _line_cost(table, state, receiver, deal.quantity, group, only)
    change -= _line_cost(table, state, donor, giving.quantity, giving.group, giving.every)[0]
    if joins:
        change -= _line_cost(table, state, receiver, taking.quantity, group, taking.every)[0]
    deal.kept_every, deal.kept_value = 1.0, 0.0
    if deal.kept:
        keeps = giving.every if table.terms.sellers[table.terms.sources[donor].supplier].has_terms else ANY
        cost, deal.kept_every, deal.kept_value = _line_cost(table, state, donor, deal.kept, giving.group, keeps)
        change += cost
    deal.change = change
    return change < math.inf


@jitable
def _line_cost(
    table: CostTable, state: State, source: int, quantity: float, group: int, only: float
) -> tuple[float, float, float]:
    """With its penalties; its multiple; and its value."""
    segment = table.segments[segment_of(state, group)]
    cost, every, number = price_line(table.terms, source, quantity, segment, True, only)
    tier = table.terms.tiers[number]
    cost += penalties(table, state, source, group, every, tier.line_cost)
    return cost, every, counted_value(tier, quantity, every)


@jitable
def _fill_after(table: CostTable, state: State, supplier: int, group: int) -> tuple[float, float, int]:
    """An order's value, load and number of lines, were the transfer in hand made."""
    deal, fill, sources = state.transfers[0], state.fills[supplier, group], table.terms.sources
    value, load, users = fill.value, fill.load, state.orders[supplier, group].users
    giving, taking = state.lines[deal.donor], state.lines[deal.receiver]
    if sources[deal.donor].supplier == supplier and giving.group == group:
        value += deal.kept_value - giving.value
        load += (deal.kept * deal.kept_every - giving.quantity * giving.every) * sources[deal.donor].load
        users -= deal.kept == 0
    if sources[deal.receiver].supplier == supplier and deal.group == group:
        joins = deal.donor != deal.receiver and taking.group == group
        value += deal.value - joins * taking.value
        load += (deal.quantity * deal.every - joins * taking.quantity * taking.every) * sources[deal.receiver].load
        users += not joins
    return value, load, users


@jitable
def _effect_on(table: CostTable, state: State, supplier: int, group: int) -> float:
    """What the transfer in hand would add to an order's extra freight; or less, if the order would not be needed."""
    value, load, users = _fill_after(table, state, supplier, group)
    now = _present_charge(table, state, supplier, group)
    if users:
        return _charge(table, state, supplier, group, value, load) - now
    return -now - table.suppliers[supplier].order_cost * table.segments[segment_of(state, group)].beta


@jitable
def _transfer(table: CostTable, state: State, deal: Any) -> None:
    item = table.terms.sources[deal.donor].item
    save_item(state, item)
    placed, paid = state.items[item], paid_penalties(table, state, item)
    _set_line(table, state, deal.donor, state.lines[deal.donor].group, deal.kept, deal.kept_every)
    _set_line(table, state, deal.receiver, deal.group, deal.quantity, deal.every)
    placed.allocation, placed.cost = OWN_SHARES, placed.cost + deal.change - paid_penalties(table, state, item) + paid
    state.tally[0].cost += deal.change


@jitable
def _set_line(table: CostTable, state: State, source: int, group: int, quantity: float, every: float) -> None:
    carry(table, state, source, -1.0)
    group = group if quantity else NOWHERE
    set_group(state, source, table.terms.sources[source].supplier, group)
    if quantity:
        line, segment = state.lines[source], table.segments[segment_of(state, group)]
        tier = table.terms.tiers[price_line(table.terms, source, quantity, segment, True, every)[2]]
        line.quantity, line.every, line.line_cost = quantity, every, tier.line_cost
        line.value = counted_value(tier, quantity, every)
        carry(table, state, source, 1.0)


@extension()
def nudge(table: CostTable, state: State, receiver: int) -> None:
    """A random transfer to a source: all of another line, or just so much that one of the orders meets a boundary."""
    sources, item = table.terms.sources, table.items[table.terms.sources[receiver].item]
    count, donor = item.end_source - item.first_source, NOWHERE
    turn = between(state, 0, count)
    for n in range(count):
        if state.lines[item.first_source + (turn + n) % count].group != NOWHERE:
            donor = item.first_source + (turn + n) % count
    if donor == NOWHERE:
        return
    giving, amount, only = state.lines[donor], _movable(table, state, donor, receiver), ANY
    supplier, group = sources[receiver].supplier, giving.group
    if donor != receiver and state.lines[receiver].group != NOWHERE:
        group = state.lines[receiver].group
    elif state.held[supplier, 0]:
        beside = BESIDE if state.orders[supplier, group].open and not table.nested else FIRST_LINE
        if donor == receiver or not chance(state, beside):
            group = held_group(state, supplier)
    if donor != receiver and chance(state, PARTIAL):
        if chance(state, 0.5):
            amount = min(amount, _to_boundary(table, state, donor, giving.group, True))
        else:
            amount = min(amount, _to_boundary(table, state, receiver, group, False))
    if table.nested and table.terms.sellers[supplier].has_terms and chance(state, 0.5):
        only = 1.0
        if chance(state, 0.5):
            only = max(1.0, giving.every + between(state, -2, 2))
    if _quote_transfer(table, state, donor, receiver, group, amount, only):
        set_order(table, state, supplier, group, 1)
        _transfer(table, state, state.transfers[0])


@jitable
def _to_boundary(table: CostTable, state: State, source: int, group: int, giving: bool) -> float:
    """The quantity that, given or taken, puts the source's order exactly at a threshold or at whole trucks."""
    own, line = table.terms.sources[source], state.lines[source]
    seller, fill = table.terms.sellers[own.supplier], state.fills[own.supplier, group]
    cycle, every, price = table.segments[segment_of(state, group)].cycle, 1.0, table.terms.tiers[own.end_tier - 1].value
    if line.group == group:
        every, price = line.every, line.value / line.quantity
    if seller.truck_cost and own.load and not (seller.least_value + seller.freight and chance(state, 0.5)):
        space = trucks(cycle, fill.load) / cycle - fill.load
        load = 1 / cycle - space if giving else space
        return load / own.load / every
    if not (price > 0 and seller.has_terms):
        return math.inf
    above = fill.value - seller.free_from / cycle
    if not giving:
        return -above / price
    if above <= 0 or not seller.freight:
        above = fill.value - seller.least_value / cycle
    return above / price


@extension(False)
def mend(table: CostTable, state: State, limit: float) -> bool:
    """Mend what pays, and bring the extra freight into the cost. Return whether that is then within the limit."""
    tally, n = state.tally[0], 0
    while n < tally.saved_fills and tally.cost <= limit + _charged(state):
        before, n = state.saved_fills[n], n + 1
        supplier, group = before.supplier, before.group
        seller, fill = table.terms.sellers[supplier], state.fills[supplier, group]
        if not state.orders[supplier, group].users:
            continue
        cycle, new = table.segments[segment_of(state, group)].cycle, before.value + before.load == 0
        room = limit + _charged(state) - tally.cost
        if fill.value * cycle * LEEWAY < seller.least_value:
            _reach(table, state, fill, seller.least_value / cycle, True, min(room, table.big_m / 2))
        if fill.value * cycle * LEEWAY < seller.free_from and (new or fill.value < before.value):
            _reach(table, state, fill, seller.free_from / cycle, True, min(room, seller.freight / cycle))
        count = trucks(cycle, fill.load)
        if seller.truck_cost and count > max(1.0, trucks(cycle, before.load)):
            saving = seller.truck_cost * (count / cycle - fill.load)  # the lines that go get their own part back
            _reach(table, state, fill, (count - 1) / cycle, False, min(room, saving))
    close_empty(table, state, True)
    for n in range(tally.saved_fills):
        fill = state.fills[state.saved_fills[n].supplier, state.saved_fills[n].group]
        now = _present_charge(table, state, fill.supplier, fill.group)
        tally.cost, fill.charged = tally.cost + (now - fill.charged), now
    return tally.cost <= limit


@jitable
def _charged(state: State) -> float:
    """The extra freight that the orders touched by this move had before it, and might now be spared."""
    total = 0.0
    for fill in state.saved_fills[: state.tally[0].saved_fills]:
        total += fill.charged
    return total


@jitable
def _reach(table: CostTable, state: State, fill: Any, goal: float, by_value: bool, worth: float) -> None:
    """Bring an order's value up to the goal, or its load down to it, by the cheapest transfers, for at most `worth`."""
    for _ in range(MENDING_STEPS):
        left = goal - fill.value if by_value else fill.load - goal
        if left <= 1e-9 * goal:
            return
        rate = _best_step(table, state, (fill.supplier, fill.group, left, by_value))
        if rate * left > worth:
            return
        before = state.tally[0].cost
        _transfer(table, state, state.transfers[_BEST])
        worth -= state.tally[0].cost - before


@jitable
def _best_step(table: CostTable, state: State, need: Need) -> float:
    """Find the transfer that gains ground most cheaply, and return its cost for each unit of value or load."""
    supplier, group, _, by_value = need
    best, last, sources = math.inf, -1, table.terms.sources
    state.tally[0].work += (table.suppliers[supplier].end - table.suppliers[supplier].first) // 4
    for position in range(table.suppliers[supplier].first, table.suppliers[supplier].end):
        own, item = table.by_supplier[position].source, table.items[table.by_supplier[position].item]
        line = state.lines[own]
        if own == last or not (by_value or (line.group == group and sources[own].load > 0)):
            continue
        last = own
        for other in range(item.first_source, item.end_source):
            if by_value and state.lines[other].group != NOWHERE:
                if other != own or line.group != group or line.every > 1:
                    unit = table.terms.tiers[sources[own].first_tier].value
                    best = _try(table, state, (other, own, group, 1.0), unit, need, best)
            elif not by_value:
                rival, unit = sources[other].supplier, sources[own].load * line.every
                for held in range(1, 1 + state.held[rival, 0]):
                    to = state.held[rival, held]
                    only = line.every - 1 if other == own and to == group else ANY
                    if only or other != own or to != group:
                        best = _try(table, state, (own, other, to, only), unit, need, best)
    return best


@jitable
def _try(table: CostTable, state: State, route: Route, unit: float, need: Need, best: float) -> float:
    """Try passing on all that can be, and just enough. Keep whichever beats the best rate so far, and return that."""
    (donor, receiver, to, only), (supplier, group, left, by_value) = route, need
    amount, fill = _movable(table, state, donor, receiver), state.fills[supplier, group]
    source, other_group = (donor, state.lines[donor].group) if by_value else (receiver, to)
    other = table.terms.sources[source].supplier
    tries = 2 if donor != receiver and amount * unit > left else 1
    for _ in range(tries):
        if _quote_transfer(table, state, donor, receiver, to, amount, only):
            value, load, _users = _fill_after(table, state, supplier, group)
            progress = value - fill.value if by_value else fill.load - load
            gained, cost = min(left, progress), state.transfers[0].change
            if gained > 1e-6 * left:
                if other != supplier or other_group != group:
                    cost += _effect_on(table, state, other, other_group)
                if cost < best * gained:
                    best, state.transfers[_BEST] = cost / gained, state.transfers[0]
        if tries > 1:
            amount = left / unit
    return best
