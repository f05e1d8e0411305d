"""One kernel that relies on all that `machine_code` and `compiler` assume of Numba. It is first run in a child."""

from typing import Any, NamedTuple

import numpy as np

from hybridjrp.plumbing.compiled import jitable, kernel


class Inner(NamedTuple):
    matrix: np.ndarray
    share: float
    records: np.ndarray


class Outer(NamedTuple):
    number: int
    inner: Inner
    found: np.ndarray


@jitable
def _read(inner: Inner, vector: np.ndarray) -> tuple[Any, ...]:
    matrix, record = inner.matrix, inner.records[1]
    return matrix[1, 2], matrix[:, 1][1], inner.share, record["cost"], float(record["count"]), float(vector[-1])


@kernel
def _probe(outer: Outer, vector: np.ndarray, result: Any) -> Any:
    matrix = outer.inner.matrix
    for place, value in enumerate(_read(outer.inner, vector)):
        outer.found[place] = value
    for place, size in enumerate((outer.number, len(vector), matrix.shape[0], matrix.shape[1], matrix.size)):
        vector[place] = size
    return result


def warm_up() -> None:
    records = np.array([(1, 1.5), (7, 2.5)], np.dtype([("count", np.int32), ("cost", float)], align=True))
    for result in (0.25, -(2**40)):
        outer = Outer(-9, Inner(np.arange(6.0).reshape(2, 3), -0.75, records), np.zeros(6))
        vector = np.arange(10, 15, dtype=np.int32)
        answer = _probe(outer, vector, result), outer.found.tolist(), vector.tolist()
        if answer != (result, [5, 4, -0.75, 2.5, 7, 14], [-9, 5, 2, 3, 6]):
            raise RuntimeError("the self-check gave wrong values")
