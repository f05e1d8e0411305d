"""Under terms on whole orders, an item's lines change one by one: a line takes over some or all of another.

Donor and receiver may be the same source, whose line then moves to another group or takes another multiple.
"""

import math
from typing import Any

from hybridjrp.plumbing.compiled import jitable
from hybridjrp.solving.choices.freight import extra_freight, shortfall
from hybridjrp.solving.choices.sources import ANY, counted_value, price_line
from hybridjrp.solving.choices.table import CostTable
from hybridjrp.solving.search.placing import paid_penalties
from hybridjrp.solving.search.quoting import penalties
from hybridjrp.solving.search.state import NOWHERE, OWN_SHARES, State, carry, save_item, segment_of, set_group


@jitable
def charge(table: CostTable, state: State, supplier: int, group: int, value: float, load: float) -> float:
    """The extra freight of an order with lines. Missing the minimum value adds a big M, which grows with the gap."""
    seller, cycle = table.terms.sellers[supplier], table.segments[segment_of(state, group)].cycle
    cost, short = extra_freight(seller, cycle, value, load), shortfall(seller, cycle, value)
    if short:
        cost += table.big_m * (1 + short) / 2
    return cost


@jitable
def present_charge(table: CostTable, state: State, supplier: int, group: int) -> float:
    if not state.orders[supplier, group].users:
        return 0.0
    fill = state.fills[supplier, group]
    return charge(table, state, supplier, group, fill.value, fill.load)


@jitable
def movable(table: CostTable, state: State, donor: int, receiver: int) -> float:
    """The most that can pass between the two."""
    quantity, room = state.lines[donor].quantity, table.terms.sources[receiver].limit
    if state.lines[receiver].group != NOWHERE:
        room -= state.lines[receiver].quantity
    return quantity if donor == receiver or quantity <= room * (1 + 1e-12) else room


@jitable
def quote_transfer(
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
def fill_after(table: CostTable, state: State, supplier: int, group: int) -> tuple[float, float, int]:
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
def effect_on(table: CostTable, state: State, supplier: int, group: int) -> float:
    """What the transfer in hand would add to an order's extra freight; or less, if the order would not be needed."""
    value, load, users = fill_after(table, state, supplier, group)
    now = present_charge(table, state, supplier, group)
    if users:
        return charge(table, state, supplier, group, value, load) - now
    return -now - table.suppliers[supplier].order_cost * table.segments[segment_of(state, group)].beta


@jitable
def transfer(table: CostTable, state: State, deal: Any) -> None:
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
