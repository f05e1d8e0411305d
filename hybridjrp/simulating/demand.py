"""What happens to a plan: each day's demand, drawn or replayed, and each order's lead time."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from hybridjrp.reading.sales import Sales
from hybridjrp.simulating.lines import Items, Lines

_LEAST_SHAPE = 0.01  # of a day's share in a period. Below it, all the days of a week could round to 0.


class DailyDemand(NamedTuple):
    """For some runs, in days of planned use. A line serves the same share of every demand for its item."""

    total: np.ndarray  # by run and item: up to the start of each day, and to the end of the last
    pace: np.ndarray  # by run and item: the true rate over the planned one
    goes_back: np.ndarray  # by item: whether demand below 0 is passed on to the supplier

    def until(self, run: np.ndarray, item: np.ndarray, time: np.ndarray) -> np.ndarray:
        """A day's demand comes evenly through the day."""
        day = np.minimum(time.astype(int), self.total.shape[2] - 2)
        before = self.total[run, item, day]
        return before + (time - day) * (self.total[run, item, day + 1] - before)


def draw(rng: Generator, mean: np.ndarray, variance: np.ndarray, is_normal: np.ndarray) -> np.ndarray:
    """Normal or gamma, for arrays that broadcast."""
    mean, variance, is_normal = np.broadcast_arrays(mean, variance, is_normal)
    drawn, varies = mean.astype(float), variance > 1e-18 * mean**2
    normal, gamma = varies & (is_normal | (mean <= 0)), varies & ~is_normal & (mean > 0)
    drawn[normal] = rng.normal(mean[normal], np.sqrt(variance[normal]))
    drawn[gamma] = rng.gamma(mean[gamma] ** 2 / variance[gamma], variance[gamma] / mean[gamma])
    return drawn


def lead_times(rng: Generator, lines: Lines, line: np.ndarray) -> np.ndarray:
    is_normal = lines.items.is_normal[lines.item[line]]
    return np.maximum(0, draw(rng, lines.lead[line], lines.lateness[line] ** 2, is_normal))


def assumed(rng: Generator, items: Items, runs: int, days: int) -> DailyDemand:
    """Each run has its own true rates.

    Normal demand can be below 0. A whole interval's returns go back to the supplier, as the textbook has it: kept,
    they would add service that no real demand gives.
    """
    pace = np.maximum(0, draw(rng, np.ones((runs, 1)), items.error**2, items.is_normal))
    total, noisy = np.zeros((runs, items.count, days + 1)), items.noise > 1e-9
    total[:, ~noisy, 1:] = pace[:, ~noisy, None]
    normal, gamma = noisy & items.is_normal, noisy & ~items.is_normal
    noise = rng.standard_normal((runs, normal.sum(), days))
    total[:, normal, 1:] = pace[:, normal, None] + items.noise[normal, None] * noise
    scale = items.noise[gamma, None] ** 2
    total[:, gamma, 1:] = scale * rng.standard_gamma(pace[:, gamma, None] / scale, (runs, gamma.sum(), days))
    return DailyDemand(total.cumsum(axis=2, out=total), pace, normal)


def replayed(rng: Generator, items: Items, sales: Sales, runs: int, days: int) -> DailyDemand:
    """The last days of the sales. Before their start they are mirrored, to give the first orders a past."""
    first = max(0, int(np.searchsorted(sales.edges, sales.edges[-1] - days, "right")) - 1)
    edges, sold = sales.edges[first:] - sales.edges[first], sales.quantities[:, first:] / items.rate[:, None]
    lengths = np.diff(edges)
    shares = np.ones((runs, items.count, edges[-1]))
    if lengths.max() > 1:  # the days of a period are unknown. Even ones would flatter the plan.
        noisy = items.noise > 1e-9
        shapes = np.maximum(_LEAST_SHAPE, items.noise[noisy, None] ** -2)
        shares[:, noisy] = rng.standard_gamma(shapes, (runs, noisy.sum(), edges[-1])) + 1e-200
    shares *= (sold / np.add.reduceat(shares, edges[:-1], axis=2)).repeat(lengths, axis=2)
    total = np.zeros((runs, items.count, days + 1))
    total[:, :, 1:] = shares[:, :, np.pad(np.arange(edges[-1]), (max(0, days - edges[-1]), 0), "symmetric")[-days:]]
    total.cumsum(axis=2, out=total)
    return DailyDemand(total, np.maximum(0, total[:, :, -1] / days), np.zeros(items.count, bool))
