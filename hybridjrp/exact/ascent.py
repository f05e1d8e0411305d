"""The cooling schedule that drives the cost shares, and the bound that they give."""

import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from hybridjrp.choices.records import Floats
from hybridjrp.choices.table import Table
from hybridjrp.exact.shares import appraise, ascend, new_split
from hybridjrp.watch import Watch

HOT, COLD = 0.1, 2e-4  # temperatures, as shares of an item's mean cost
MOMENTUM = 0.9
_ENTRIES_A_CALL = 3_000_000  # between looks at the clock


class Shares(NamedTuple):
    """A split of the order costs. `values - excess` sums to a lower bound, over all items or any independent part."""

    shares: Floats  # [link, cell]
    values: Floats  # [item]: its cheapest choice, shares included
    excess: Floats  # [item]: rounding by which shares pass an order's cost, booked to one item of that supplier
    openness: Floats  # [supplier, cell]

    @property
    def bound(self) -> float:
        return float(self.values.sum() - self.excess.sum())


def share_costs(
    table: Table, watch: Watch, sweeps: int, seconds: float = np.inf, report: Callable[[Shares], None] | None = None
) -> Shares | None:
    """Cool down over so many sweeps, or faster if `seconds` would not last. None if the watch ends it first."""
    split, began = new_split(table), time.monotonic()
    pieces = 1 + len(table.costs) // _ENTRIES_A_CALL
    items = np.linspace(0, len(table.items), pieces + 1).astype(int).tolist()
    suppliers = np.array_split(np.arange(len(table.suppliers)), pieces)

    def appraise_all(temperature: float) -> bool:
        for first, end in zip(items, items[1:], strict=False):
            if watch.done:
                return False
            appraise(table, split, temperature, first, end)
        return True

    best = None
    last, spare = np.zeros_like(split.shares), np.zeros_like(split.shares)
    scale = float(table.items["ceiling"].mean()) / 10 or 1.0
    progress, reported, soft = 0.0, -1.0, -np.inf
    for sweep in range(1, sweeps + 1):
        temperature = scale * HOT * (COLD / HOT) ** progress
        if not appraise_all(temperature):
            break
        rising, soft = split.values.sum() >= soft, split.values.sum()
        for piece in suppliers:
            if not watch.done:
                ascend(table, split, temperature, piece)
        progress = min(1.0, max(sweep / sweeps, (time.monotonic() - began) / seconds))
        if sweep <= 2 or progress >= min(1.0, reported + 0.08):
            reported = progress
            if not appraise_all(0.0):
                break
            found = Shares(split.shares, split.values.copy(), _excess(table, split.shares), split.openness.copy())
            scale = max(found.bound / len(table.items), scale / 3)
            soft = -np.inf
            best = found
            if report:
                report(found)
        if progress == 1:
            return best
        # Carry on in the direction of the last sweep: alone, a sweep moves a share by about one temperature.
        np.subtract(split.shares, last, out=spare)
        np.copyto(last, split.shares)
        if rising:
            spare *= MOMENTUM
            spare += last
            np.maximum(spare, 0, out=split.shares)
    return None


def _excess(table: Table, shares: Floats) -> Floats:
    """Charging any overshoot back makes the bound valid for whatever shares are at hand."""
    links = table.terms.links
    sells = csr_array((np.ones(len(links)), (links["supplier"], np.arange(len(links)))), (len(table.suppliers), len(links)))
    over = np.maximum(0, sells @ shares - np.outer(table.suppliers["order_cost"], table.cells["beta"])).sum(1)
    suppliers, first = np.unique(links["supplier"], return_index=True)
    return np.bincount(links["item"][first], over[suppliers], len(table.items))
