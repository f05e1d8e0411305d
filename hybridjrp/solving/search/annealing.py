"""The local search: simulated annealing on the open orders, with each move priced incrementally."""

import math

from hybridjrp.plumbing.compiled import jitable, kernel
from hybridjrp.solving.choices.sources import ANY, price_line
from hybridjrp.solving.choices.table import CostTable
from hybridjrp.solving.choices.terms import maybe_extended
from hybridjrp.solving.search import moves
from hybridjrp.solving.search.draws import between, chance, uniform
from hybridjrp.solving.search.mending import mend
from hybridjrp.solving.search.nudging import nudge
from hybridjrp.solving.search.placing import apply_toggles
from hybridjrp.solving.search.state import NOWHERE, Guide, State, begin_move, segment_of, undo_move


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
        tally.careful = on_orders and chance(state, moves.CAREFUL)
        one_item = moves.ONE_ITEM if state.held[supplier, 0] else moves.FIRST_LINE
        if tally.toggles:
            allowance = math.inf
        elif on_orders and table.items[row.item].under_order_terms and chance(state, one_item):
            if not state.held[supplier, 0] or chance(state, moves.NUDGE):
                nudge(table, state, row.source)
            else:
                moves.barge_in(table, state, row.allocation, moves.held_group(state, supplier))
            allowance *= moves.BARGE_IN_HEAT
        elif table.items[row.item].conflicting and state.held[supplier, 0] and chance(state, moves.BARGE_IN):
            moves.barge_in(table, state, row.allocation, moves.held_group(state, supplier))
            allowance *= moves.BARGE_IN_HEAT
        else:
            moves.propose(table, state, guide, supplier, row.allocation)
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
