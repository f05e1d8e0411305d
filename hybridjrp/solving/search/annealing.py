"""The local search: simulated annealing on the open orders, with each move priced incrementally.

Each move lists orders to open and close around one supplier; the items then follow.
"""

import math

import numpy as np

from hybridjrp.plumbing.compiled import extension, jitable, kernel
from hybridjrp.solving.choices.records import Floats
from hybridjrp.solving.choices.sources import ANY, price_line
from hybridjrp.solving.choices.table import CostTable
from hybridjrp.solving.choices.terms import maybe_extended
from hybridjrp.solving.search.placing import apply_toggles, place, place_best
from hybridjrp.solving.search.quoting import quote
from hybridjrp.solving.search.state import (
    ALONE,
    NOWHERE,
    Guide,
    State,
    begin_move,
    between,
    chance,
    held_group,
    segment_of,
    undo_move,
    uniform,
    usable_orders,
)
from hybridjrp.solving.search.transfers import FIRST_LINE, mend, nudge

# How often each is tried, in percent. Most of a good plan's slack is in its cycles, so most moves change one.
OPEN, CLOSE, HAND_OVER, SPLIT, MERGE, RETIME, RETIME_LINKED = range(7)
WEIGHTS = {OPEN: 20, CLOSE: 10, HAND_OVER: 15, SPLIT: 10, MERGE: 10, RETIME: 20, RETIME_LINKED: 15}
BARGE_IN, BARGE_IN_HEAT = 0.7, 0.3  # of the moves for an item with conflicts; and their heat, as they are small ones
ONE_ITEM, NUDGE = 0.75, 0.6  # of moves under order terms change one item; of those, so many are transfers
CAREFUL = 0.5  # of moves leave an item where it is if it holds its order above a threshold
CHANGE_SUPPLIER = 0.12  # of the moves, where there are fees or a limit on suppliers

# Within a move:
REPLACING = 0.4  # of new orders take the place of a rival's nearest
WITH_PARTNERS = 0.5  # of new orders bring along those that a split needs
PARTNER = 0.7  # the chance of each of an unlisted item's sources, from the cheapest, until its demand is met
DISPLACING, SWAPPING = 0.5, 0.5  # of orders handed over close one of the rival's; of those, so many come back in return
# Where a new order goes:
AT_A_RIVALS, AT_A_RIVALS_NESTED = 0.5, 0.1  # direct splits need suppliers on one cycle, and nested ones do not
AT_ANY_OF_ITS = 0.3  # of those, rather than at the rival's nearest
NEARBY, FURTHEST = 0.85, 0.6  # together with the above: a step from the old cycle, by at most this in its logarithm
GUIDED = 0.6  # of the rest go by the guide's appeal, and the others anywhere that an allocation can use


@kernel
def anneal(table: CostTable, state: State, guide: Guide, heat: float, work: int) -> None:
    """Make moves for so much work, accepting a loss of `heat` times a supplier's scale with a chance of 1/e.

    Toggles that the caller has listed in the state make the first move, which is accepted whatever it costs.
    """
    tally, on_orders = state.tally[0], maybe_extended(table.terms) and len(state.fills) > 0
    end, supplier, burst = tally.work + work, guide.suppliers[0], 0
    while tally.toggles or tally.work < end:
        begin_move(state)
        tally.work += 4
        before = tally.cost
        if not burst:
            supplier, burst = guide.suppliers[between(state, 0, len(guide.suppliers))], guide.burst
        burst -= 1
        row = table.by_supplier[between(state, table.suppliers[supplier].first, table.suppliers[supplier].end)]
        allowance = -heat * guide.scales[supplier] * math.log(1 - uniform(state))
        tally.careful = on_orders and chance(state, CAREFUL)
        one_item = ONE_ITEM if state.held[supplier, 0] else FIRST_LINE
        if tally.toggles:
            allowance = math.inf
        elif on_orders and table.items[row.item].under_order_terms and chance(state, one_item):
            if not state.held[supplier, 0] or chance(state, NUDGE):
                nudge(table, state, row.source)
            else:
                _barge_in(table, state, row.allocation, held_group(state, supplier))
            allowance *= BARGE_IN_HEAT
        elif table.items[row.item].conflicting and state.held[supplier, 0] and chance(state, BARGE_IN):
            _barge_in(table, state, row.allocation, held_group(state, supplier))
            allowance *= BARGE_IN_HEAT
        else:
            _propose(table, state, guide, supplier, row.allocation)
        if on_orders:
            accepted = apply_toggles(table, state, before + allowance + _at_stake(state)) or not tally.toggles
            accepted = accepted and mend(table, state, before + allowance)
        else:
            accepted = apply_toggles(table, state, before + allowance)
        tally.toggles = 0
        if not accepted:
            undo_move(table, state, before)


@jitable
def _at_stake(state: State) -> float:
    """The extra freight of the orders that the move closes."""
    total = 0.0
    for toggle in state.toggles[: state.tally[0].toggles]:
        total += state.fills[toggle.supplier, toggle.group].charged
    return total


@kernel
def fill_multiples(table: CostTable, state: State) -> None:
    for line in state.lines:
        item = table.items[table.terms.sources[line.source].item]
        if line.group != NOWHERE and not (item.conflicting or item.under_order_terms):
            segment = table.segments[segment_of(state, line.group)]
            line.every = price_line(table.terms, line.source, line.quantity, segment, True, ANY)[1]


def running_weights(table: CostTable) -> Floats:
    """With no bundle to tie orders together, retiming linked ones is plain retiming."""
    weights = [WEIGHTS[move] for move in sorted(WEIGHTS)]
    if not (table.allocations["bundle"] > 1).any():
        weights[RETIME], weights[RETIME_LINKED] = WEIGHTS[RETIME] + WEIGHTS[RETIME_LINKED], 0
    return np.cumsum(weights) / sum(weights)


@jitable
def _propose(table: CostTable, state: State, guide: Guide, supplier: int, index: int) -> None:
    """List the toggles of a random move around a supplier. `index` is an allocation that uses it."""
    item = table.items[table.allocations[index].item]
    other = table.allocations[between(state, item.first, item.end)]
    rival = table.portions[between(state, other.first, other.end)].supplier  # it sells an item that the supplier does
    if maybe_extended(table.terms) and guide.on_suppliers and chance(state, CHANGE_SUPPLIER):
        _change_supplier(table, state, supplier, rival)
        return
    held = held_group(state, supplier) if state.held[supplier, 0] else NOWHERE
    move, draw = OPEN, uniform(state)
    while held != NOWHERE and guide.moves[move] <= draw:
        move += 1
    if move == CLOSE:
        _want(state, supplier, held, 0)
    elif move == HAND_OVER:
        _hand_over(state, supplier, rival, held)
    else:
        near = NOWHERE if move == OPEN else held
        group = _new_group(table, state, guide, supplier, rival, index, near)
        if move == OPEN:
            _open(table, state, supplier, rival, index, group)
        elif move == RETIME_LINKED:
            _retime_linked(table, state, supplier, held, group)
        else:
            _want(state, supplier, held, 0)
            _want(state, supplier, group, 1)
            if move == SPLIT:  # in two
                _want(state, supplier, _new_group(table, state, guide, supplier, rival, index, held), 1)
            elif move == MERGE:  # with the supplier's next order
                _want(state, supplier, _nearest_held(state, supplier, group, held), 0)


@extension()
def _change_supplier(table: CostTable, state: State, supplier: int, rival: int) -> None:
    """Drop a supplier, or take one on with a rival's cycles; and often the opposite for another."""
    used, swap = state.held[supplier, 0] > 0, chance(state, SWAPPING)
    leaving, coming = (supplier, rival) if used else (rival, supplier)
    if coming != leaving and (swap or not used):
        for position in range(state.held[leaving, 0]):
            _want(state, coming, state.held[leaving, 1 + position], 1)
    if not used and swap and chance(state, 0.5):
        leaving = between(state, 0, len(table.suppliers))
    if swap or used:
        for position in range(state.held[leaving, 0]):
            _want(state, leaving, state.held[leaving, 1 + position], 0)


@jitable
def _open(table: CostTable, state: State, supplier: int, rival: int, index: int, group: int) -> None:
    _want(state, supplier, group, 1)
    if state.held[rival, 0] and chance(state, REPLACING):
        _want(state, rival, _nearest_held(state, rival, group, NOWHERE), 0)
    if chance(state, WITH_PARTNERS) or not state.held[supplier, 0]:
        _open_partners(table, state, index, supplier, group)


@jitable
def _hand_over(state: State, supplier: int, rival: int, held: int) -> None:
    _want(state, supplier, held, 0)
    if state.held[rival, 0] and chance(state, DISPLACING):
        displaced = _nearest_held(state, rival, held, NOWHERE)
        _want(state, rival, displaced, 0)
        if chance(state, SWAPPING):
            _want(state, supplier, displaced, 1)
    _want(state, rival, held, 1)


@jitable
def _retime_linked(table: CostTable, state: State, supplier: int, held: int, group: int) -> None:
    """Move an order together with those that split items tie to it; rarely, as it takes long, its whole group."""
    if chance(state, 2 / len(table.suppliers)):
        for each in range(len(table.suppliers)):
            _want(state, each, held, 0)
    else:
        _close_linked(table, state, supplier, held)
    for n in range(state.tally[0].toggles):
        _want(state, state.toggles[n].supplier, group, 1)


@jitable
def _barge_in(table: CostTable, state: State, index: int, group: int) -> None:
    """Put an item with conflicts in a group, and have those that it conflicts with there find their best place anew."""
    allocation = table.allocations[index]
    for portion in range(allocation.first, allocation.end):
        source = table.terms.sources[table.portions[portion].source]
        for conflict in range(source.first_conflict, source.end_conflict):
            other = table.terms.conflicts[conflict].other
            if state.lines[other].group == group:
                place(table, state, table.terms.sources[other].item, ALONE, group)
    evicted = state.tally[0].saved_items
    if quote(table, state, index, group, math.inf) < math.inf:
        place(table, state, allocation.item, index, group)
    for n in range(evicted):
        place_best(table, state, state.saved_items[n].item)


@jitable
def _want(state: State, supplier: int, group: int, wanted: int) -> None:
    tally = state.tally[0]
    if state.orders[supplier, group].open != wanted and tally.toggles < len(state.toggles):
        each = state.toggles[tally.toggles]
        each.supplier, each.group, each.open = supplier, group, wanted
        tally.toggles += 1


@jitable
def _open_partners(table: CostTable, state: State, index: int, supplier: int, group: int) -> None:
    """Open what else a split needs: all of a listed allocation, or a draw of an unlisted item's cheaper sources."""
    allocation = table.allocations[index]
    left = table.items[allocation.item].demand
    for portion in range(allocation.first, allocation.end):
        bought = table.portions[portion]
        if bought.supplier == supplier or usable_orders(table, state, bought.supplier, group):
            left -= bought.quantity
    for portion in range(allocation.first, allocation.end):
        bought = table.portions[portion]
        missing = bought.supplier != supplier and not usable_orders(table, state, bought.supplier, group)
        if missing and (not allocation.unlisted or (left > 0 and chance(state, PARTNER))):
            _want(state, bought.supplier, group, 1)
            left -= bought.quantity


@jitable
def _nearest_held(state: State, supplier: int, group: int, other_than: int) -> int:
    nearest, distance = state.held[supplier, 1], math.inf
    for position in range(1, 1 + state.held[supplier, 0]):
        held = state.held[supplier, position]
        if held != other_than and abs(held - group) < distance:
            nearest, distance = held, abs(held - group)
    return nearest


@jitable
def _new_group(table: CostTable, state: State, guide: Guide, supplier: int, rival: int, index: int, near: int) -> int:
    """A group worth trying: one of a rival's, one close to `near`, or one that the guide or the allocation favours."""
    draw = uniform(state)
    at_a_rivals = AT_A_RIVALS_NESTED if table.nested else AT_A_RIVALS
    if draw < at_a_rivals and state.held[rival, 0]:
        if near == NOWHERE or chance(state, AT_ANY_OF_ITS):
            return held_group(state, rival)
        return _nearest_held(state, rival, near, near)
    if draw < NEARBY and near != NOWHERE:
        segment = segment_of(state, near)
        ratio = math.exp(FURTHEST * uniform(state) ** 3)
        step = 1 if chance(state, 0.5) else -1
        cycle = table.segments[segment].cycle
        segment += step
        while 0 < segment < guide.last_segment and cycle / ratio < table.segments[segment].cycle < cycle * ratio:
            segment += step
    elif chance(state, GUIDED):
        segment, weight = 0, uniform(state) * guide.appeal[supplier, guide.last_segment]
        while guide.appeal[supplier, segment] < weight:
            segment += 1
    else:
        segment = between(state, table.allocations[index].first_segment, table.allocations[index].end_segment)
    copies = state.tally[0].copies
    return max(0, min(guide.last_segment, segment)) * copies + between(state, 0, copies)


@jitable
def _close_linked(table: CostTable, state: State, supplier: int, group: int) -> None:
    """Close an order and those that split items tie to it, or nothing if they are too many."""
    tally = state.tally[0]
    most, done = 3 / math.sqrt(1 - uniform(state)), 0
    _want(state, supplier, group, 0)
    while done < tally.toggles < most:
        linked = table.suppliers[state.toggles[done].supplier]
        done += 1
        tally.work += (linked.end - linked.first) // 4
        for position in range(linked.first, linked.end):
            row = table.by_supplier[position]
            if state.lines[row.source].group == group and state.items[row.item].allocation == row.allocation:
                for portion in range(table.allocations[row.allocation].first, table.allocations[row.allocation].end):
                    bought, n = table.portions[portion], 0
                    while n < tally.toggles and state.toggles[n].supplier != bought.supplier:
                        n += 1
                    if n == tally.toggles and state.lines[bought.source].group == group:
                        _want(state, bought.supplier, group, 0)
    if done < tally.toggles:
        tally.toggles = 0
