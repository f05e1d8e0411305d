"""The differential evolution operators that `ide` and the paper's own algorithms share."""

import math
from typing import Any

from hybridjrp.plumbing.compiled import jitable


@jitable
def mutant(base: Any, plus: Any, minus: Any, factor: float) -> Any:
    """Equations (5) and (8), on genes or arrays of them. DE/best/1 takes the best member as `base`."""
    return base + factor * (plus - minus)


@jitable
def long_block_chance(generation: float, generations: float) -> float:
    """Equation (7): 1 in the first generation, falling to nearly 0 in the last."""
    return math.exp((1 - generation) / (generations - generation + 1))


@jitable
def block_length(genes: int, crossover: float, chance: float, draw: float) -> int:
    """The length of the contiguous block that a trial takes from its mutant, for a uniform `draw` in [0, 1)."""
    share = crossover if draw < chance else 1 - crossover
    return max(1, int(share * genes + 0.5))
