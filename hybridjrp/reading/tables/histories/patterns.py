"""What an average hides: launches, items that stopped, seasons and trends. Each test is strict, to cry wolf rarely."""

import math
from typing import NamedTuple

import numpy as np

from hybridjrp.reading.tables.histories.series import Buckets

_UNLIKELY_SILENCE = 0.005  # the chance of it, if the item's sales fell on any periods alike
_UNLIKELY_FIT = 0.0005  # the chance that noise fits a season or a trend as well
_LEAST_SEASON = 0.15  # its standard deviation over the mean: a wave of about 20% either way
_LEAST_TREND = 0.2  # of the mean, in a year


class Life(NamedTuple):
    """In periods, counted back from the end of the history."""

    age: int  # since its launch, or else all of them
    silence: int  # since it stopped selling, or else 0
    has_ended: bool = False  # it sold steadily in all seasons, and then not for half a year


def lives(buckets: Buckets) -> dict[str, Life]:
    count, a_year, rows = buckets.count, buckets.a_year, zip(buckets.items, buckets.quantities, strict=True)
    return {item: _life(np.flatnonzero(row > 0), count, a_year) for item, row in rows}


def _life(sold: np.ndarray, count: int, a_year: int) -> Life:
    if len(sold) < 2:
        return Life(count, 0)
    before, after, span = int(sold[0]), int(count - 1 - sold[-1]), int(sold[-1] - sold[0] + 1)

    def is_clear(silence: int, least: float, chance: float = _UNLIKELY_SILENCE) -> bool:
        if silence < max(least, 1) or silence <= 2 * (np.diff(sold).max() - 1):  # as between two seasons
            return False
        return math.comb(span, len(sold)) / math.comb(span + silence, len(sold)) < chance

    has_ended = span >= a_year and is_clear(after, a_year / 2, _UNLIKELY_SILENCE / 50)
    return Life(count - before * is_clear(before, a_year / 13), after * is_clear(after, a_year / 4), has_ended)


def shapes(buckets: Buckets, ages: np.ndarray, smooth_only: bool) -> dict[str, list[str]]:
    """The items that are clearly seasonal, rising or falling. With `smooth_only`, a season must be one wave a year."""
    size = max(1, round(buckets.a_year / 13))
    found: dict[str, list[int]] = {"seasonal": [], "rising": [], "falling": []}
    if buckets.count >= 6 * size:
        months, ages = buckets.merged(size), ages // size
        for age in np.unique(ages[ages >= 6]):
            rows = np.flatnonzero(ages == age)
            rows = rows[(months.quantities[rows, -age:] > 0).sum(axis=1) >= 6]
            seasonal, slopes = _fit(np.maximum(months.quantities[rows, -age:].T, 0), months.a_year, smooth_only)
            for shape, chosen in zip(found, (seasonal, slopes > 0, slopes < 0), strict=True):
                found[shape] += rows[chosen].tolist()
    return {shape: [buckets.items[row] for row in sorted(rows)] for shape, rows in found.items() if rows}


def _fit(sales: np.ndarray, a_year: int, smooth_only: bool) -> tuple[np.ndarray, np.ndarray]:
    """For a column of sales for each item: whether it has a season, and its trend, if that is clear."""
    count, mean = len(sales), sales.mean(axis=0)
    # Noise is even in the roots of counts, and in the ranks of anything: two large sales a year apart are no season.
    evened = np.sqrt(sales / mean), (sales[:, None] > sales).sum(axis=1) + (sales[:, None] == sales).sum(axis=1) / 2
    time = np.arange(count) / a_year
    level, line = np.ones((count, 1)), np.column_stack([np.ones(count), time])
    seasonal, slopes = np.zeros(len(mean), bool), np.zeros(len(mean))
    seasons = [np.zeros((count, 0))]
    if count >= 2 * a_year > 4:
        seasons.append(np.column_stack([np.sin(2 * np.pi * time), np.cos(2 * np.pi * time)]))
        seasons += [] if smooth_only else [np.eye(a_year)[np.arange(count) % a_year, 1:]]
    for season in seasons:
        both, flat = np.hstack([line, season]), np.hstack([level, season])
        fits = np.ones(len(mean), bool)
        if season.size:
            swing = (_unexplained(line, sales) - _unexplained(both, sales)) / count
            fits = (swing > (_LEAST_SEASON * mean) ** 2) & _is_better(both, line, *evened)
            seasonal |= fits
        slope = np.linalg.pinv(both)[1] @ sales / mean
        slopes = np.where(fits, slope * ((abs(slope) > _LEAST_TREND) & _is_better(both, flat, *evened)), slopes)
    return seasonal, slopes


def _unexplained(model: np.ndarray, values: np.ndarray) -> np.ndarray:
    return ((values - model @ (np.linalg.pinv(model) @ values)) ** 2).sum(axis=0)


def _is_better(model: np.ndarray, simpler: np.ndarray, roots: np.ndarray, ranks: np.ndarray) -> np.ndarray:
    """An F test, whose chance has a closed form if the added terms are counted up to an even number."""
    added, spare = model.shape[1] - simpler.shape[1], len(model) - model.shape[1]

    def chance(values: np.ndarray) -> np.ndarray:
        left = np.minimum(1, (_unexplained(model, values) + 1e-12) / (_unexplained(simpler, values) + 1e-12))
        term = total = left ** (spare / 2)
        for k in range(1, math.ceil(added / 2)):
            term = term * (1 - left) * (spare / 2 + k - 1) / k
            total = total + term
        return total

    return (chance(roots) < _UNLIKELY_FIT) & (chance(ranks) < 100 * _UNLIKELY_FIT)
