"""Random numbers. Each state has its own stream, so threads do not disturb a seed."""

import numpy as np

from hybridjrp.plumbing.compiled import jitable
from hybridjrp.solving.search.state import State


@jitable
def uniform(state: State) -> float:
    """A random number in [0, 1), by SplitMix64."""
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
