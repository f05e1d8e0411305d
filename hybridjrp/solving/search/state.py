"""A plan as the local search sees it: open orders, the items placed on them, and a journal to undo a move.

A group is numbered by its segment, which has room for several where conflicts call for two groups on one cycle.
"""

from typing import NamedTuple

import numpy as np

from hybridjrp.plumbing.compiled import extension, jitable
from hybridjrp.solving.choices.records import Floats, Ints, Records, record, records
from hybridjrp.solving.choices.table import CostTable
from hybridjrp.solving.choices.terms import maybe_extended

ALONE = -1  # the allocation of an item that stays in a group of its own, as in the catalogue's first plan
OWN_SHARES = -2  # that of an item under order terms whose lines have been changed one by one
NOWHERE = -1

# `stamp` is the last move that saved the row in the journal.
ORDER = record("open users stamp")
PLACED = record("allocation stamp item", "cost")
LINE = record("group stamp source", "quantity every line_cost value")
# What is on an order that has terms, in a year. `charged` is its extra freight, as far as the tally's cost holds it.
FILL = record("stamp supplier group", "value load charged")
# A line takes over an amount from another of its item. `change` is in their costs and penalties.
TRANSFER = record("donor receiver group", "kept kept_every kept_value quantity every value change")
TOGGLE = record("supplier group open")
PICK = record("portion group before", "cost limit rate unit least quantity chosen")
TALLY = record(
    "random work copies move saved_orders saved_items saved_lines saved_fills toggles suppliers careful", "cost"
)


class State(NamedTuple):
    tally: Records  # one row
    orders: Records  # [supplier, group]
    held: Ints  # [supplier]: how many open groups it has, and then which
    busy: Ints  # [group]: how many suppliers have it open
    items: Records
    lines: Records  # [source]
    fills: Records  # [supplier, group], or empty if no order has terms
    saved_fills: Records
    transfers: Records  # scratch: the one in hand, and the best so far
    saved_orders: Records
    saved_items: Records
    saved_lines: Records
    toggles: Records  # the orders that the move in hand opens and closes
    picks: Records  # scratch for covering an unlisted item

    def copy(self) -> "State":
        """Another plan that shares this one's scratch space, so the two must stay in one thread."""
        own = "tally", "orders", "held", "busy", "items", "lines", "fills"
        return self._replace(**{name: getattr(self, name).copy() for name in own})


class Guide(NamedTuple):
    """Where to look."""

    suppliers: Ints  # those whose orders may be picked for a move, with repeats as weights
    scales: Floats  # [supplier]: about what one of its orders costs a year, the unit of temperature
    appeal: Floats  # [supplier, segment]: running totals of the weights with which new orders are drawn
    moves: Floats  # running totals of the moves' weights
    burst: int  # moves in a row at one supplier, whose items then stay in the processor's cache
    last_segment: int  # the last that a real plan can use
    on_suppliers: bool  # whether there are fees or a limit on suppliers


def new_state(table: CostTable, copies: int, seed: int) -> State:
    """Every item alone, and no order open."""
    shape = len(table.suppliers), len(table.segments) * copies
    items, sources = len(table.items), len(table.terms.sources)
    widest = int((table.allocations["end"] - table.allocations["first"]).max(initial=0))
    filled = shape if table.terms.on_orders else (0, 0)
    fills = np.zeros(filled, FILL)
    fills["supplier"], fills["group"] = np.indices(filled)
    return State(
        tally=records(TALLY, 1, random=seed, cost=table.items["standalone"].sum(), copies=copies),
        orders=np.zeros(shape, ORDER),
        held=np.zeros((shape[0], shape[1] + 1), np.int64),
        busy=np.zeros(shape[1], np.int64),
        items=records(PLACED, items, allocation=ALONE, cost=table.items["standalone"], item=np.arange(items)),
        lines=records(LINE, sources, group=NOWHERE, source=np.arange(sources)),
        fills=fills,
        saved_fills=records(FILL, fills.size),
        transfers=records(TRANSFER, 2),
        saved_orders=records(TOGGLE, shape[0] * shape[1]),
        saved_items=records(PLACED, items),
        saved_lines=records(LINE, sources),
        toggles=records(TOGGLE, shape[0] * shape[1] + widest + 8),
        picks=records(PICK, widest + 1),
    )


@jitable
def segment_of(state: State, group: int) -> int:
    copies = state.tally[0].copies
    return group if copies == 1 else group // copies


@jitable
def usable_orders(table: CostTable, state: State, supplier: int, group: int) -> int:
    """How many a portion can choose from: a direct one only its allocation's group, a nested one any that is open."""
    return state.held[supplier, 0] if table.nested else state.orders[supplier, group].open


@jitable
def _flip(state: State, supplier: int, group: int) -> None:
    order, held = state.orders[supplier, group], state.held
    order.open = 1 - order.open
    if order.open:
        state.busy[group] += 1
        state.tally[0].suppliers += held[supplier, 0] == 0
        held[supplier, 0] += 1
        held[supplier, held[supplier, 0]] = group
    else:
        state.busy[group] -= 1
        state.tally[0].suppliers -= held[supplier, 0] == 1
        position = 1
        while held[supplier, position] != group:
            position += 1
        held[supplier, position] = held[supplier, held[supplier, 0]]
        held[supplier, 0] -= 1


@jitable
def set_order(table: CostTable, state: State, supplier: int, group: int, wanted: int) -> None:
    order, tally = state.orders[supplier, group], state.tally[0]
    if order.open == wanted:
        return
    if order.stamp != tally.move:
        order.stamp = tally.move
        saved = state.saved_orders[tally.saved_orders]
        saved.supplier, saved.group, saved.open = supplier, group, order.open
        tally.saved_orders += 1
    cost = table.suppliers[supplier].order_cost * table.segments[segment_of(state, group)].beta
    if maybe_extended(table.terms) and state.held[supplier, 0] == 1 - wanted:  # its first order, or its last
        too_many = 0 < table.terms.most_suppliers < tally.suppliers + wanted
        cost += table.terms.sellers[supplier].fee + table.big_m * too_many
    tally.cost += cost if wanted else -cost
    _flip(state, supplier, group)


@jitable
def set_group(state: State, source: int, supplier: int, group: int) -> None:
    line, tally = state.lines[source], state.tally[0]
    if line.stamp != tally.move:
        state.saved_lines[tally.saved_lines] = line
        tally.saved_lines += 1
        line.stamp = tally.move
    if line.group != NOWHERE:
        state.orders[supplier, line.group].users -= 1
    if group != NOWHERE:
        state.orders[supplier, group].users += 1
    line.group = group


@extension()
def carry(table: CostTable, state: State, source: int, sign: float) -> None:
    """Add a line's value and load to its order's, or take them off."""
    line, own, tally = state.lines[source], table.terms.sources[source], state.tally[0]
    if line.group != NOWHERE and table.terms.sellers[own.supplier].has_terms:
        fill = state.fills[own.supplier, line.group]
        if fill.stamp != tally.move:
            state.saved_fills[tally.saved_fills] = fill
            tally.saved_fills, fill.stamp = tally.saved_fills + 1, tally.move
        if sign < 0 and state.orders[own.supplier, line.group].users == 1:
            fill.value = fill.load = 0.0  # with no rounding error left over
        else:
            fill.value += sign * line.value
            fill.load += sign * line.quantity * line.every * own.load


@jitable
def save_item(state: State, item: int) -> None:
    tally = state.tally[0]
    if state.items[item].stamp != tally.move:
        state.saved_items[tally.saved_items] = state.items[item]
        tally.saved_items += 1
        state.items[item].stamp = tally.move


@jitable
def begin_move(state: State) -> None:
    tally = state.tally[0]
    tally.move += 1
    tally.saved_orders = tally.saved_items = tally.saved_lines = tally.saved_fills = 0


@jitable
def undo_move(table: CostTable, state: State, cost_before: float) -> None:
    tally = state.tally[0]
    for saved in state.saved_lines[: tally.saved_lines]:
        set_group(state, saved.source, table.terms.sources[saved.source].supplier, saved.group)
        state.lines[saved.source] = saved
    if maybe_extended(table.terms):
        for fill in state.saved_fills[: tally.saved_fills]:
            state.fills[fill.supplier, fill.group] = fill
    for n in range(tally.saved_items):
        state.items[state.saved_items[n].item] = state.saved_items[n]
    for order in state.saved_orders[: tally.saved_orders]:
        if state.orders[order.supplier, order.group].open != order.open:
            _flip(state, order.supplier, order.group)
    tally.cost = cost_before


@jitable
def uniform(state: State) -> float:
    """A random number in [0, 1), by SplitMix64. Each state has its own stream, so threads do not disturb a seed."""
    state.tally[0].random = bits = np.uint64(state.tally[0].random) + np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(bits >> np.uint64(11)) * 2.0**-53


@jitable
def chance(state: State, probability: float) -> bool:
    return uniform(state) < probability


@jitable
def between(state: State, first: int, end: int) -> int:
    return first + int(uniform(state) * (end - first))


@jitable
def held_group(state: State, supplier: int) -> int:
    return state.held[supplier, 1 + between(state, 0, state.held[supplier, 0])]
