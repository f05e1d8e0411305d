"""The local search: simulated annealing on the open orders, with each move priced incrementally."""

import math

from hybridjrp.plumbing.compiled import kernel
from hybridjrp.solving.choices.sources import ANY, price_line
from hybridjrp.solving.choices.table import Table
from hybridjrp.solving.search.moves import BARGE_IN, BARGE_IN_HEAT, barge_in, held_group, propose
from hybridjrp.solving.search.placing import apply_toggles
from hybridjrp.solving.search.state import (
    NOWHERE,
    Guide,
    State,
    begin_move,
    between,
    chance,
    segment_of,
    undo_move,
    uniform,
)


@kernel
def anneal(table: Table, state: State, guide: Guide, heat: float, work: int) -> None:
    """Make moves for so much work, accepting a loss of `heat` times a supplier's scale with a chance of 1/e.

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
        row = table.by_supplier[between(state, table.suppliers[supplier].first, table.suppliers[supplier].end)]
        allowance = -heat * guide.scales[supplier] * math.log(1 - uniform(state))
        if tally.toggles:
            allowance = math.inf
        elif table.items[row.item].conflicting and state.held[supplier, 0] and chance(state, BARGE_IN):
            barge_in(table, state, row.allocation, held_group(state, supplier))
            allowance *= BARGE_IN_HEAT
        else:
            propose(table, state, guide, supplier, row.allocation)
        accepted = apply_toggles(table, state, before + allowance)
        tally.toggles = 0
        if not accepted:
            undo_move(table, state, before)


@kernel
def fill_multiples(table: Table, state: State) -> None:
    for line in state.lines:
        if line.group != NOWHERE and not table.items[table.terms.sources[line.source].item].conflicting:
            line.every = price_line(
                table.terms, line.source, line.quantity, table.segments[segment_of(state, line.group)], True, ANY
            )[1]
