"""The cooling schedule that drives the cost shares, and the bound that they give."""

import math
import time
from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hybridjrp.solving.bounds.lagrangian import add_up, appraise, ascend, new_split
from hybridjrp.solving.choices import rhythms
from hybridjrp.solving.choices.records import Floats, sum_by
from hybridjrp.solving.choices.table import Table
from hybridjrp.solving.choices.warming import specimen
from hybridjrp.solving.watch import Watch

HOT, COLD = 0.1, 1e-4  # temperatures, as shares of an item's mean cost
MOMENTUM = 0.9
_ENTRIES_A_CALL = 3_000_000  # between looks at the clock


class Shares(NamedTuple):
    """A split of the order costs. `values - excess` sums to a lower bound, over all items or any independent part."""

    shares: Floats  # [seat]; changes as the ascent goes on
    values: Floats  # [item]: its cheapest choice, shares included
    excess: Floats  # [item]: rounding by which shares pass an order's cost, booked to one item of that supplier
    openness: Floats  # [supplier, cell]

    @property
    def bound(self) -> float:
        return float(self.values.sum() - self.excess.sum())


class Ascent:
    def __init__(self, table: Table, watch: Watch) -> None:
        self.table, self.watch, self.split = table, watch, new_split(table)
        self.scale = float(table.items["ceiling"].mean()) / 10 or 1.0  # a guess at an item's mean cost, until read
        pieces = 1 + len(table.costs) // _ENTRIES_A_CALL
        self._items = list(pairwise(np.linspace(0, len(table.items), pieces + 1).astype(int).tolist()))
        self._suppliers = np.array_split(np.arange(len(table.suppliers)), pieces)
        self._before, self._drift = np.zeros_like(self.split.shares), np.zeros_like(self.split.shares)
        self._soft = math.inf
        links = table.terms.links
        self._sellers, first = np.unique(links["supplier"], return_index=True)
        self._booked = links["item"][first]

    def cool(
        self, sweeps: int, seconds: float = math.inf, report: Callable[[Shares], None] | None = None, hot: float = HOT
    ) -> Shares | None:
        """Cool down over so many sweeps, or faster if `seconds` would not last. None if the watch ends it first."""
        began, progress, reported = time.monotonic(), 0.0, 0.0
        for sweep in range(1, sweeps + 1):
            self.sweep(hot * (COLD / hot) ** progress)
            progress = min(1.0, max(sweep / sweeps, (time.monotonic() - began) / seconds))
            if sweep.bit_count() == 1 or progress >= min(1.0, reported + 0.06):
                reported = progress
                if not (found := self.read()):
                    break
                self.scale = max(found.bound / len(self.table.items), self.scale / 3)
                if report:
                    report(found)
                if progress == 1:
                    return found
        return None

    def restart(self, shares: Floats) -> None:
        np.copyto(self.split.shares, shares)
        self._soft = math.inf

    def sweep(self, temperature: float) -> None:
        """Share out every order once. That moves a share by about one temperature, so it first carries on its drift."""
        shares = self.split.shares
        np.subtract(shares, self._before, out=self._drift)
        np.copyto(self._before, shares)
        if self._soft < math.inf:
            self._drift *= MOMENTUM
            shares += self._drift
            np.maximum(shares, 0, out=shares)
        self._appraise(temperature * self.scale)
        for suppliers in self._suppliers:
            if not self.watch.done:
                ascend(self.table, self.split, temperature * self.scale, suppliers)
        # Where the drift has overshot, the next sweep starts from rest.
        soft = float(self.split.values.sum())
        self._soft = math.inf if soft < self._soft < math.inf else soft

    def read(self) -> Shares | None:
        """The bound as it stands, on true minima. Charging back any overshoot keeps it valid for any shares."""
        self._appraise(0.0)
        if self.watch.done:
            return None
        add_up(self.table, self.split)
        over = np.maximum(0, self.split.taken - self.split.order_costs).sum(1)
        excess = sum_by(self._booked, over[self._sellers], len(self.table.items))
        return Shares(self.split.shares, self.split.values.copy(), excess, self.split.openness.copy())

    def _appraise(self, temperature: float) -> None:
        for first, end in self._items:
            if not self.watch.done:
                appraise(self.table, self.split, temperature, first, end)


def warm_up() -> None:
    """The table's own kernels come with these, to even out the two lots that compile side by side."""
    catalogue, table = specimen(compiled=True)
    rhythms.warm_up(catalogue)
    Ascent(table, Watch(math.inf, 0, 0)).cool(1)
