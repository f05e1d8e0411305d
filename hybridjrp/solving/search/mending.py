"""After a move, orders that it has left below a threshold are topped up, and those that need another truck trimmed."""

import math
from typing import Any

from hybridjrp.plumbing.compiled import extension, jitable
from hybridjrp.solving.choices.freight import LEEWAY, trucks
from hybridjrp.solving.choices.sources import ANY
from hybridjrp.solving.choices.table import CostTable
from hybridjrp.solving.search.placing import close_empty
from hybridjrp.solving.search.state import NOWHERE, State, segment_of
from hybridjrp.solving.search.transfers import effect_on, fill_after, movable, present_charge, quote_transfer, transfer
from hybridjrp.solving.tuning import MENDING_STEPS

_BEST = 1  # in `state.transfers`
Need = tuple[int, int, float, bool]  # an order's supplier and group, how far it has to go, and whether by value or load
Route = tuple[int, int, int, float]  # donor, receiver, the receiver's group, and its multiple or ANY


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
        now = present_charge(table, state, fill.supplier, fill.group)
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
        transfer(table, state, state.transfers[_BEST])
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
    amount, fill = movable(table, state, donor, receiver), state.fills[supplier, group]
    source, other_group = (donor, state.lines[donor].group) if by_value else (receiver, to)
    other = table.terms.sources[source].supplier
    tries = 2 if donor != receiver and amount * unit > left else 1
    for _ in range(tries):
        if quote_transfer(table, state, donor, receiver, to, amount, only):
            value, load, _users = fill_after(table, state, supplier, group)
            progress = value - fill.value if by_value else fill.load - load
            gained, cost = min(left, progress), state.transfers[0].change
            if gained > 1e-6 * left:
                if other != supplier or other_group != group:
                    cost += effect_on(table, state, other, other_group)
                if cost < best * gained:
                    best, state.transfers[_BEST] = cost / gained, state.transfers[0]
        if tries > 1:
            amount = left / unit
    return best
