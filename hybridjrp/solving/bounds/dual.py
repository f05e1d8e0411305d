"""The Lagrangian dual's data. models/README.md states it, and proves that it is a bound.

The rule that each item is bought exactly once is relaxed, with a multiplier for each item: its *dual price*. A portion
then *gains* what it is credited of that, less its cost, and an order's reduced cost is its own cost less its lines'
gains. The dual prices and the negative reduced costs sum to a lower bound, whatever the dual prices.

The rule that the portions of a split come together is relaxed too; see `splits`. Terms on whole orders are priced in
`thresholds`, and fees and a limit on suppliers in `suppliers`.
"""

from typing import NamedTuple

import numpy as np

from hybridjrp.plumbing.compiled import extension, jitable
from hybridjrp.solving.choices.records import Floats, Ints, Records, record, records, sum_by
from hybridjrp.solving.choices.table import CostTable, offsets, order_costs
from hybridjrp.solving.choices.terms import maybe_extended
from hybridjrp.solving.tuning import FIRST_ORDER_DUAL

# What a node of the tree says of an order. Orders that share a label above 0 must have at least one open.
CLOSED, FREE = -1, 0

# The rows are the table's `by_supplier`. With n = offset + c, a row gains gain_shares[n] x (its credit - costs[n]) in
# segment c. If it is one of a `split`, its multiplier there is multipliers[multiplier + c * bundled].
ROW = record("offset first_segment end_segment allocation multiplier split bundled")
# A row is credited `weight` times its item's dual price, plus `shift`. Below `least` it gains in no segment.
CREDITED = record("item source", "weight shift least")
# Up to a credit of `high`, a row gains only in these segments. Below `low`, a shorter span is worth finding.
# It repeats what the inner loops need of the row, so that they read one line of memory.
SPAN = record("first end offset split bundled", "low high")
ITEM = record(floats="dual_price charged best floor lowest ceiling usual cover direction scale")
# A node may have `required` the supplier. `usage` is the running mean of `used`, and leaving it out would add `slack`.
SUPPLIER = record("first_gaining end_gaining first_segment end_segment conflicting required used", "value usage slack")
SOURCE_DUAL = record(floats="amount uses direction")
# An order's lines are `mix` of the best under one bonus on value and price of a truck, and the rest under the other.
ORDER_DUAL = record("active", "bonus rate other_bonus other_rate mix")
IN_HAND = record("supplier segment count")  # the order whose candidates are listed
# A `plain` row has one tier and one multiple, so its cost, value and load are known before any order duals.
CANDIDATE = record("row source plain", "credit quantity cost value load")
TAKEN = record("row segment")
GAINING = record("row source", "credit")
RIVAL = record("source taken chosen", "rest value")
TALLY = record("steps taken supplier first end", "bound best step limit_dual")


class DualProblem(NamedTuple):
    """What all threads share."""

    table: CostTable
    rows: Records
    row_of: Ints  # [portion]
    order_costs: Floats  # [supplier, segment]
    penalties: Floats  # [conflict]: the least that the pair pays on an order
    flat: bool  # one segment, no splits and no conflicts: facility location, where a row is just a cost
    on_suppliers: bool
    multipliers: int  # how many the splits have


class Dual(NamedTuple):
    """One thread's multipliers, and what follows from them."""

    tally: Records  # one row
    items: Records
    credited: Records  # [row]
    spans: Records  # [row]
    costs: Floats
    gain_shares: np.ndarray  # like `costs`
    multipliers: np.ndarray  # of splits
    counts: np.ndarray  # like `multipliers`: on how many open orders each portion is
    labels: np.ndarray  # [supplier, segment]
    reduced: Floats  # [supplier, segment]
    extra: Floats  # [supplier, segment]: what opening the order would add to the bound
    opened: np.ndarray  # [supplier, segment]: in the last step
    mean_open: Floats  # [supplier, segment]: the running mean of that, which tends to the linear relaxation's solution
    suppliers: Records
    source_duals: Records  # [source], or empty unless there are fees or a limit on suppliers
    ranking: Ints  # the suppliers, from the most valuable
    order_duals: Records  # [supplier, segment], or empty unless there are terms on whole orders
    hints: Floats  # [supplier, segment, kind]: the multipliers that last served
    # Scratch
    gaining: Records
    taken: Records
    most: Floats  # [segment]: all 0 between calls
    gains: Floats  # [source]
    places: Ints  # [source]
    rivals: Records
    candidates: Records
    in_hand: Records  # one row
    trial: Records  # one row of order duals

    def copy(self) -> "Dual":
        return Dual._make(array.copy() for array in self)


def new_problem(table: CostTable) -> DualProblem:
    given = table.by_supplier
    rows = records(ROW, len(given), **{n: given[n] for n in ("first_segment", "end_segment", "allocation")})
    rows["offset"] = offsets(rows)
    allocations, owner = table.allocations, given["allocation"]
    rows["split"] = ((allocations["end"] - allocations["first"] > 1) | (allocations["unlisted"] > 0))[owner]
    rows["bundled"] = (allocations["bundle"] > 1)[owner]
    sizes = np.where(rows["bundled"], rows["end_segment"] - rows["first_segment"], rows["split"])
    rows["multiplier"] = np.cumsum(sizes) - sizes - rows["first_segment"] * rows["bundled"]
    row_of = np.zeros(len(rows), np.int64)
    row_of[given["portion"]] = np.arange(len(rows))
    flat = len(table.segments) == 1 and not (rows["split"].any() or len(table.terms.conflicts))
    flat &= not (table.terms.on_orders or table.terms.on_suppliers)
    penalties, on_suppliers = _least_penalties(table), table.terms.on_suppliers
    return DualProblem(table, rows, row_of, order_costs(table), penalties, flat, on_suppliers, int(sizes.sum()))


def _least_penalties(table: CostTable) -> Floats:
    conflicts, sources = table.terms.conflicts, table.terms.sources
    line_cost = table.terms.over_tiers("line_cost", np.minimum)
    own, other = line_cost[conflicts["source"]], line_cost[conflicts["other"]]
    penalty = conflicts["amount"] + conflicts["factor"] * own + conflicts["other_factor"] * other
    # Lines that may skip orders can choose multiples that hardly ever meet.
    return np.where((sources["most_every"][conflicts["source"]] > 1) & (penalty < np.inf), 0.0, penalty)


def blank_dual(problem: DualProblem) -> Dual:
    table, rows = problem.table, problem.rows
    shape, sources = problem.order_costs.shape, table.terms.sources
    allocation, item = table.by_supplier["allocation"], table.by_supplier["item"]
    of_demand = table.portions["quantity"][table.by_supplier["portion"]] / table.items["demand"][item]
    weight = np.where(table.allocations["by_unit"][allocation], of_demand, 1.0)
    conflicting = sum_by(sources["supplier"][table.terms.conflicts["source"]], np.sign(problem.penalties), shape[0]) > 0
    with_terms, most_rows = (0, 0), 0
    if table.terms.on_orders:
        with_terms, most_rows = shape, int((table.suppliers["end"] - table.suppliers["first"]).max())
    return Dual(
        tally=records(TALLY, 1),
        items=records(ITEM, len(table.items), ceiling=table.items["standalone"], usual=table.items["usual"]),
        credited=records(CREDITED, len(rows), item=item, source=table.by_supplier["source"], weight=weight),
        spans=records(SPAN, len(rows), high=-np.inf, **{name: rows[name] for name in ("offset", "split", "bundled")}),
        costs=np.empty(size := (rows["end_segment"] - rows["first_segment"]).sum()),
        gain_shares=np.ones(size, np.float32),
        multipliers=np.zeros(problem.multipliers, np.float32),
        counts=np.zeros(problem.multipliers, np.float32),
        labels=np.zeros(shape, np.int32),
        reduced=np.zeros(shape),
        extra=np.zeros(shape),
        opened=np.zeros(shape, bool),
        mean_open=np.zeros(shape),
        suppliers=records(SUPPLIER, shape[0], conflicting=conflicting, slack=np.inf),
        source_duals=records(SOURCE_DUAL, len(sources) * problem.on_suppliers),
        ranking=np.arange(shape[0]),
        order_duals=np.zeros(with_terms, ORDER_DUAL),
        hints=np.full((*with_terms, 4), FIRST_ORDER_DUAL),
        gaining=records(GAINING, len(rows)),
        taken=records(TAKEN, 2 * int(rows["split"].sum()) + 1),
        most=np.zeros(shape[1]),
        gains=np.zeros(len(sources)),
        places=np.full(len(sources), -1),
        rivals=records(RIVAL, int(np.bincount(sources["supplier"]).max()) + 1),
        candidates=records(CANDIDATE, most_rows),
        in_hand=records(IN_HAND, 1),
        trial=records(ORDER_DUAL, 1),
    )


@extension()
def source_dual_of(problem: DualProblem, dual: Dual, source: int) -> float:
    return dual.source_duals[source].amount if problem.on_suppliers else 0.0


@jitable
def count_line(problem: DualProblem, dual: Dual, index: int, segment: int, times: float) -> None:
    """Count a row that is on an open order towards its item's demand, its split and its source."""
    credited, span, tally = dual.credited[np.uint64(index)], dual.spans[np.uint64(index)], dual.tally[0]
    share = dual.gain_shares[span.offset + segment] if span.bundled else 1.0
    dual.items[np.uint64(credited.item)].cover += credited.weight * share * times
    if maybe_extended(problem.table.terms) and problem.on_suppliers:
        dual.source_duals[credited.source].uses += times
    if span.split and tally.taken < len(dual.taken):
        dual.counts[problem.rows[index].multiplier + segment * span.bundled] += times
        dual.taken[tally.taken].row, dual.taken[tally.taken].segment = index, segment * span.bundled
        tally.taken += 1
