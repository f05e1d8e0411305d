"""The move that changes the lines of one item under order terms by a random transfer."""

import math

from hybridjrp.plumbing.compiled import extension, jitable
from hybridjrp.solving.choices.freight import trucks
from hybridjrp.solving.choices.sources import ANY
from hybridjrp.solving.choices.table import CostTable
from hybridjrp.solving.search.draws import between, chance
from hybridjrp.solving.search.moves import FIRST_LINE, held_group
from hybridjrp.solving.search.state import NOWHERE, State, segment_of, set_order
from hybridjrp.solving.search.transfers import movable, quote_transfer, transfer

BESIDE = 0.7  # of direct transfers stay in the giving line's group where they can, as only those may be partial
PARTIAL = 0.6  # of transfers between two suppliers stop at a boundary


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
    giving, amount, only = state.lines[donor], movable(table, state, donor, receiver), ANY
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
    if quote_transfer(table, state, donor, receiver, group, amount, only):
        set_order(table, state, supplier, group, 1)
        transfer(table, state, state.transfers[0])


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
