"""Improving a plan by the relaxation on the few cycles that its suppliers share.

Split items tie the suppliers of a direct plan to a handful of common cycles. On a fine grid the relaxation blurs those
over their neighbours, and rounds badly. On the handful alone it is nearly whole, and quick.
"""

from collections.abc import Iterator

import numpy as np

from hybridjrp.solving import tuning
from hybridjrp.solving.bounds.relaxation import Relaxation
from hybridjrp.solving.choices import grid
from hybridjrp.solving.choices.catalogue import Catalogue
from hybridjrp.solving.choices.records import Floats
from hybridjrp.solving.choices.solution import Solution
from hybridjrp.solving.choices.table import build_table
from hybridjrp.solving.search.local_search import LocalSearch, polish
from hybridjrp.solving.watch import Watch


def improvements(catalogue: Catalogue, solution: Solution, watch: Watch) -> Iterator[Solution | None]:
    """Choose the orders for the cycles and the cycles for the orders, in turns. Yields None at its pauses.

    This is a restricted model: its bounds are ignored.
    """
    cycles, dual_prices, best = _common(catalogue, solution), None, None
    for _ in range(tuning.COMMON_ROUNDS):
        if not len(cycles):
            break
        table = build_table(catalogue, grid.points(cycles), for_plan=True)
        relaxation = Relaxation.of(table, dual_prices=dual_prices)
        yield from relaxation.ascend(tuning.COMMON, lambda: solution.cost * tuning.COMMON_CUTOFF)
        search = LocalSearch(catalogue, table)
        state = search.start(search.first_groups(relaxation.rounded()))
        search.cool(state, tuning.SETTLING, tuning.SETTLING_EFFORT, watch)
        found = search.solution(state)
        yield found
        gain = best.cost / found.cost - 1 if best and found.cost > 0 else np.inf
        if gain > 0:
            best = found
        before, cycles, dual_prices = cycles, _common(catalogue, found), relaxation.dual_prices
        if gain < tuning.COMMON_GAIN or np.array_equal(cycles, before):
            break
    if best:
        yield polish(catalogue, best, watch)


def _common(catalogue: Catalogue, solution: Solution) -> Floats:
    """The cycles of the groups with most suppliers, but no two close together."""
    used = solution.lines["quantity"] > 0
    orders = np.unique(solution.lines["group"][used] * len(catalogue.order_cost) + catalogue.sources["supplier"][used])
    groups, suppliers = np.unique(orders // len(catalogue.order_cost), return_counts=True)
    kept: list[float] = []
    for cycle in solution.lines["cycle"][groups[np.argsort(-suppliers, kind="stable")]].tolist():
        if all(max(cycle / other, other / cycle) > tuning.COMMON_APART for other in kept):
            kept.append(cycle)
    return np.sort(kept)
