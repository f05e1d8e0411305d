"""Record arrays, which NumPy reads by column and compiled code by row. `first` to `end` is a range in another array."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Records = NDArray[Any]
Floats = NDArray[np.float64]
Ints = NDArray[np.integer[Any]]
Flags = NDArray[np.bool_]


def record(ints: str = "", floats: str = "") -> np.dtype[Any]:
    # One width of integer throughout: Numba would compile a jitable again for each mix of widths.
    # Floats come first, and some rows are built from tuples in this order.
    fields = [(name, "f8") for name in floats.split()] + [(name, "i8") for name in ints.split()]
    return np.dtype((np.record, np.dtype(fields, align=True)))


def records(kind: np.dtype[Any], count: int, **columns: Any) -> Records:
    array = np.zeros(count, kind)
    for name, values in columns.items():
        array[name] = values
    return array


def take(rows: Records, indices: Ints) -> Records:
    """`rows[indices]`, several times quicker: NumPy would copy records field by field."""
    return np.take(rows.view(f"V{rows.itemsize}"), indices).view(rows.dtype)


def spans(owner: Ints, count: int) -> tuple[Ints, Ints]:
    """(first, end) of each owner's rows, in an array sorted by owner."""
    sizes = np.bincount(owner, minlength=count)
    return np.cumsum(sizes) - sizes, np.cumsum(sizes)


def expand(first: Ints, end: Ints) -> tuple[Ints, Ints]:
    """(which range, index) for every index in the given ranges."""
    sizes = end - first
    owner = np.repeat(np.arange(len(sizes)), sizes)
    return owner, np.arange(len(owner)) + (first - (np.cumsum(sizes) - sizes))[owner]


def least_by(owner: Ints, values: Floats, count: int) -> Floats:
    """The least value (or row of values) of each owner; infinity where it has none."""
    least = np.full((count, *values.shape[1:]), np.inf)
    np.minimum.at(least, owner, values)
    return least


def sum_by(owner: Ints, values: Floats, count: int) -> Floats:
    return np.bincount(owner, values, count).astype(float, copy=False)  # with no rows, bincount gives integers
