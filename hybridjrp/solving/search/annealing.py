"""The local search: simulated annealing on the open orders, with each move priced incrementally."""

import math
from typing import NamedTuple

from hybridjrp.plumbing.compiled import kernel, routine
from hybridjrp.solving.choices.records import Floats, Ints
from hybridjrp.solving.choices.sources import ANY, price_line
from hybridjrp.solving.choices.table import Table
from hybridjrp.solving.search.placing import apply_toggles, place, place_best
from hybridjrp.solving.search.quoting import quote
from hybridjrp.solving.search.state import ALONE, NOWHERE, State, begin_move, between, cell_of, undo_move, uniform


class Guide(NamedTuple):
    """Where to look."""

    suppliers: Ints  # those whose orders may be picked for a move, with repeats as weights
    stakes: Floats  # [supplier]: about what one of its orders costs a year, the unit of temperature
    appeal: Floats  # [supplier, cell]: running totals of the weights with which new orders are drawn
    burst: int  # moves in a row at one supplier, whose items then stay in the processor's cache
    last_cell: int  # the last that a real plan can use


@kernel
def anneal(table: Table, state: State, guide: Guide, heat: float, work: int) -> None:
    """Make moves for so much work, accepting a loss of `heat` times a supplier's stake with a chance of 1/e.

    Toggles that the caller has listed in the state make the first move, which is accepted whatever it costs.
    """
    tally = state.tally[0]
    end, supplier, burst = tally.work + work, guide.suppliers[0], 0
    while tally.toggles or tally.work < end:
        begin_move(state)
        tally.work += 4
        before = tally.cost
        if not burst:
            supplier, burst = guide.suppliers[between(state, 0, len(guide.suppliers))], guide.burst
        burst -= 1
        use = table.uses[between(state, table.suppliers[supplier].first, table.suppliers[supplier].end)]
        allowance = -heat * guide.stakes[supplier] * math.log(1 - uniform(state))
        if tally.toggles:
            allowance = math.inf
        elif table.items[use.item].clashing and state.held[supplier, 0] and uniform(state) < 0.7:
            _barge_in(table, state, use.sourcing, _held_slot(state, supplier))
            allowance *= 0.3
        else:
            _propose(table, state, guide, supplier, use.sourcing)
        accepted = apply_toggles(table, state, before + allowance)
        tally.toggles = 0
        if not accepted:
            undo_move(table, state, before)


@kernel
def fill_multiples(table: Table, state: State) -> None:
    for line in state.lines:
        if line.slot != NOWHERE and not table.items[table.terms.links[line.link].item].clashing:
            line.every = price_line(
                table.terms, line.link, line.quantity, table.cells[cell_of(state, line.slot)], True, ANY
            )[1]


@routine
def _held_slot(state: State, supplier: int) -> int:
    return state.held[supplier, 1 + between(state, 0, state.held[supplier, 0])]


@routine
def _want(state: State, supplier: int, slot: int, wanted: int) -> None:
    tally = state.tally[0]
    if state.orders[supplier, slot].open != wanted and tally.toggles < len(state.toggles):
        each = state.toggles[tally.toggles]
        each.supplier, each.slot, each.open = supplier, slot, wanted
        tally.toggles += 1


@routine
def _propose(table: Table, state: State, guide: Guide, supplier: int, index: int) -> None:
    """List the toggles of a random move around a supplier. `index` is a sourcing that uses it."""
    sourcing = table.sourcings[index]
    item = table.items[sourcing.item]
    other = table.sourcings[between(state, item.first, item.end)]
    rival = table.members[between(state, other.first, other.end)].supplier  # it sells an item that the supplier does
    draw = uniform(state)
    held = _held_slot(state, supplier) if state.held[supplier, 0] else NOWHERE
    if held == NOWHERE or draw < 0.2:  # open an order, perhaps in place of a rival's
        slot = _new_slot(table, state, guide, supplier, rival, index, NOWHERE)
        _want(state, supplier, slot, 1)
        if state.held[rival, 0] and uniform(state) < 0.4:
            _want(state, rival, _nearest_held(state, rival, slot, NOWHERE), 0)
        if uniform(state) < 0.5 or not state.held[supplier, 0]:
            _open_partners(table, state, index, supplier, slot)
    elif draw < 0.3:
        _want(state, supplier, held, 0)
    elif draw < 0.45:  # hand the order over to a rival
        _want(state, supplier, held, 0)
        if state.held[rival, 0] and uniform(state) < 0.5:
            _want(state, rival, _nearest_held(state, rival, held, NOWHERE), 0)
            if uniform(state) < 0.5:
                _want(state, supplier, _nearest_held(state, rival, held, NOWHERE), 1)
        _want(state, rival, held, 1)
    elif draw < 0.85 or table.nested:  # retime the order, split it in two, or merge it with the next
        slot = _new_slot(table, state, guide, supplier, rival, index, held)
        _want(state, supplier, held, 0)
        _want(state, supplier, slot, 1)
        if draw < 0.55:
            _want(state, supplier, _new_slot(table, state, guide, supplier, rival, index, held), 1)
        elif draw < 0.65:
            _want(state, supplier, _nearest_held(state, supplier, slot, held), 0)
    else:
        slot = _new_slot(table, state, guide, supplier, rival, index, held)
        if uniform(state) * len(table.suppliers) < 2:  # rarely, as it takes long: retime every order in the slot
            for each in range(len(table.suppliers)):
                _want(state, each, held, 0)
        else:
            _close_linked(table, state, supplier, held)
        for n in range(state.tally[0].toggles):
            _want(state, state.toggles[n].supplier, slot, 1)


@routine
def _open_partners(table: Table, state: State, index: int, supplier: int, slot: int) -> None:
    """Open what else a split needs: all of a listed sourcing, or a draw that favours a wide item's cheaper links."""
    sourcing = table.sourcings[index]
    left = table.items[sourcing.item].demand
    for member in range(sourcing.first, sourcing.end):
        leg = table.members[member]
        served = state.held[leg.supplier, 0] if table.nested else state.orders[leg.supplier, slot].open
        if served or leg.supplier == supplier:
            left -= leg.quantity
    for member in range(sourcing.first, sourcing.end):
        leg = table.members[member]
        served = state.held[leg.supplier, 0] if table.nested else state.orders[leg.supplier, slot].open
        if not (served or leg.supplier == supplier) and (sourcing.wide < 0 or (left > 0 and uniform(state) < 0.7)):
            _want(state, leg.supplier, slot, 1)
            left -= leg.quantity


@routine
def _nearest_held(state: State, supplier: int, slot: int, other_than: int) -> int:
    nearest, distance = state.held[supplier, 1], math.inf
    for position in range(1, 1 + state.held[supplier, 0]):
        held = state.held[supplier, position]
        if held != other_than and abs(held - slot) < distance:
            nearest, distance = held, abs(held - slot)
    return nearest


@routine
def _new_slot(table: Table, state: State, guide: Guide, supplier: int, rival: int, index: int, near: int) -> int:
    """A slot worth trying: one of a rival's, one close to `near`, or one that the guide or the sourcing favours."""
    draw = uniform(state)
    if draw < (0.1 if table.nested else 0.5) and state.held[rival, 0]:
        if near == NOWHERE or uniform(state) < 0.3:
            return _held_slot(state, rival)
        return _nearest_held(state, rival, near, near)
    if draw < 0.85 and near != NOWHERE:
        cell = cell_of(state, near)
        ratio = math.exp(0.6 * uniform(state) ** 3)
        step = 1 if uniform(state) < 0.5 else -1
        cycle = table.cells[cell].cycle
        cell += step
        while 0 < cell < guide.last_cell and cycle / ratio < table.cells[cell].cycle < cycle * ratio:
            cell += step
    elif uniform(state) < 0.6:
        cell, weight = 0, uniform(state) * guide.appeal[supplier, guide.last_cell]
        while guide.appeal[supplier, cell] < weight:
            cell += 1
    else:
        cell = between(state, table.sourcings[index].first_cell, table.sourcings[index].end_cell)
    copies = state.tally[0].copies
    return max(0, min(guide.last_cell, cell)) * copies + between(state, 0, copies)


@routine
def _close_linked(table: Table, state: State, supplier: int, slot: int) -> None:
    """Close an order and those that split items tie to it, or nothing if they are too many."""
    tally = state.tally[0]
    most, done = 3 / math.sqrt(1 - uniform(state)), 0
    _want(state, supplier, slot, 0)
    while done < tally.toggles < most:
        linked = table.suppliers[state.toggles[done].supplier]
        done += 1
        tally.work += (linked.end - linked.first) // 4
        for position in range(linked.first, linked.end):
            use = table.uses[position]
            if state.lines[use.link].slot == slot and state.items[use.item].sourcing == use.sourcing:
                for member in range(table.sourcings[use.sourcing].first, table.sourcings[use.sourcing].end):
                    leg, n = table.members[member], 0
                    while n < tally.toggles and state.toggles[n].supplier != leg.supplier:
                        n += 1
                    if n == tally.toggles and state.lines[leg.link].slot == slot:
                        _want(state, leg.supplier, slot, 0)
    if done < tally.toggles:
        tally.toggles = 0


@routine
def _barge_in(table: Table, state: State, index: int, slot: int) -> None:
    """Put an item with conflicts in a slot, and have those that it clashes with there find their best place anew."""
    sourcing = table.sourcings[index]
    for member in range(sourcing.first, sourcing.end):
        link = table.terms.links[table.members[member].link]
        for clash in range(link.first_clash, link.end_clash):
            other = table.terms.clashes[clash].other
            if state.lines[other].slot == slot:
                place(table, state, table.terms.links[other].item, ALONE, slot)
    evicted = state.tally[0].saved_items
    if quote(table, state, index, slot, math.inf) < math.inf:
        place(table, state, sourcing.item, index, slot)
    for n in range(evicted):
        place_best(table, state, state.saved_items[n].item)
