"""Ruling orders out before the MILP: force one open, share the costs again, and see if the bound passes the best plan.

Where orders are few and dear the relaxation is weak, and this removes most of the branching that HiGHS would do.
"""

import numpy as np

from hybridjrp.solving.bounds.ascent import Ascent
from hybridjrp.solving.choices.records import Flags
from hybridjrp.solving.choices.table import close_order

WARM = 0.03  # the temperature from which each probe starts
_COOLING = np.geomspace(WARM, WARM / 10, 24)
_PATIENCE = 12  # orders in a row that survive, before the rest are left alone


def rule_out(ascent: Ascent, running: Flags, cutoff: float, sweeps: int) -> Flags:
    """The orders, [supplier, cell], that no plan below the cutoff uses. They are closed in the ascent's table."""
    table, split = ascent.table, ascent.split
    ruled_out = np.zeros_like(running)
    while sweeps > 0:
        for _ in range(10):
            ascent.sweep(WARM)
        start, survivors, before = split.shares.copy(), 0, ruled_out.sum()
        suspects = np.argwhere(running & ~ruled_out & (split.order_costs > 0))
        waste = split.order_costs * (1 - split.openness)
        for supplier, cell in suspects[np.argsort(-waste[tuple(suspects.T)], kind="stable")].tolist():
            cost, split.order_costs[supplier, cell] = split.order_costs[supplier, cell], 0
            ascent.restart(start)
            survivors += 1
            for step, temperature in enumerate(_COOLING):
                ascent.sweep(temperature)
                sweeps -= 1
                if step % 4 == 3 and (found := ascent.read()) and found.bound + cost > cutoff * (1 + 1e-9):
                    ruled_out[supplier, cell], survivors = True, 0
                    close_order(table, supplier, cell)
                    break
            split.order_costs[supplier, cell] = cost
            if survivors >= _PATIENCE or sweeps <= 0 or ascent.watch.done:
                break
        ascent.restart(start)
        if ruled_out.sum() - before <= 0.03 * len(suspects):
            break
    return ruled_out
