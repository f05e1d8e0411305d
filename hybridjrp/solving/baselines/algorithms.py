"""The paper's IDE, standard DE and simulated annealing, compiled. A step is one evaluation.

All three start from the same random population, and a generation is as many steps as it has members.
"""

import math
from typing import NamedTuple

import numpy as np

from hybridjrp.domain.instance import Instance, Item, Offer, Supplier
from hybridjrp.plumbing.compiled import jitable, kernel
from hybridjrp.solving.baselines.chromosome import Arrays, Decoded, blank, price, scrambled, tabulate
from hybridjrp.solving.operators import block_length, long_block_chance, mutant

IDE, DE, SA = range(3)  # the order of settings.BASELINES
COOLING = 1e-4  # the last temperature, as a share of the first


class Rules(NamedTuple):
    algorithm: int
    population: int
    generations: float
    mutation: float
    crossover: float


class Pool(NamedTuple):
    """A row for each member, then one for each member's trial, and last the best individual so far."""

    genes: np.ndarray
    draws: np.ndarray
    cost: np.ndarray
    violations: np.ndarray
    random: np.ndarray  # one number: the place in the random sequence
    first_temperature: np.ndarray  # one number


def empty_pool(arrays: Arrays, population: int, seed: int) -> Pool:
    rows, items = 2 * population + 1, len(arrays.demand)
    return Pool(
        genes=np.zeros((rows, 2 * items)),
        draws=np.zeros((rows, items), int),
        cost=np.full(rows, math.inf),
        violations=np.full(rows, np.iinfo(int).max),
        random=np.random.default_rng(seed).integers(2**62, size=1),
        first_temperature=np.zeros(1),
    )


@kernel
def advance(arrays: Arrays, decoded: Decoded, pool: Pool, rules: Rules, step: int, until: int, clock: float) -> int:
    """Take the steps up to `until`, pausing after a generation that found a new best. Return the next step.

    The schedules follow `clock`, a share of the run from 0 to 1, where it is ahead of the generations.
    """
    size = rules.population
    best, leader, improved = 2 * size, _leader(pool, size), False
    while step < until:
        generation, member = step // size, step % size
        row = member if generation == 0 else size + member
        scheduled = max(float(generation), 1 + clock * (rules.generations - 1))
        if generation == 0:
            _randomise(arrays, pool, row)
        elif rules.algorithm == SA:
            _neighbour(arrays, pool, row)
        else:
            _breed(arrays, pool, rules, member, leader, long_block_chance(scheduled, rules.generations))
        pool.cost[row], pool.violations[row] = price(arrays, pool.genes[row], pool.draws[row], decoded)
        if _beats(pool, row, best, 0.0):
            _copy(pool, row, best)
            improved = True
        if generation > 0 and rules.algorithm == SA:
            temperature = pool.first_temperature[0] * COOLING ** (scheduled / rules.generations)
            if _beats(pool, row, 0, -temperature * math.log(1 - _uniform(pool))):  # Metropolis's rule
                _copy(pool, row, 0)
        step += 1
        if member == size - 1:
            if rules.algorithm != SA:
                _select(pool, size)
            elif generation == 0:
                pool.first_temperature[0] = _spread(pool, size) / math.sqrt(len(arrays.demand))
                _copy(pool, best, 0)  # row 0 is the annealing's current state
            if improved:
                break
            leader = _leader(pool, size)
    return step


@kernel
def decode_best(arrays: Arrays, decoded: Decoded, pool: Pool) -> float:
    best = len(pool.cost) - 1
    return price(arrays, pool.genes[best], pool.draws[best], decoded)[0]


@jitable
def _randomise(arrays: Arrays, pool: Pool, row: int) -> None:
    """Equation (4)."""
    for gene in range(len(arrays.span)):
        pool.genes[row, gene] = _uniform(pool) * arrays.span[gene]
    _redraw(pool, row)


@jitable
def _breed(arrays: Arrays, pool: Pool, rules: Rules, member: int, leader: int, long_block: float) -> None:
    """A member's trial. IDE: DE/best/1 and a contiguous block. DE: rand/1 and binomial crossover."""
    size, genes = rules.population, len(arrays.span)
    plus = _another(pool, size, member, member, member)
    minus = _another(pool, size, member, plus, plus)
    if rules.algorithm == IDE:
        base, block = leader, block_length(genes, rules.crossover, long_block, _uniform(pool))
    else:
        base, block = _another(pool, size, member, plus, minus), 1
    start = int(_uniform(pool) * genes)
    for offset in range(genes):
        gene = start + offset
        if gene >= genes:
            gene -= genes
        value = pool.genes[member, gene]
        if offset < block or (rules.algorithm == DE and _uniform(pool) < rules.crossover):
            value = mutant(pool.genes[base, gene], pool.genes[plus, gene], pool.genes[minus, gene], rules.mutation)
            if not 0 <= value < arrays.span[gene]:
                value = _uniform(pool) * arrays.span[gene]
        pool.genes[size + member, gene] = value
    _redraw(pool, size + member)


@jitable
def _select(pool: Pool, size: int) -> None:
    for member in range(size):
        if not _beats(pool, member, size + member, 0.0):
            _copy(pool, size + member, member)


@jitable
def _neighbour(arrays: Arrays, pool: Pool, row: int) -> None:
    """The current state with another value for one gene. A new supplier gene draws the item's allocation again."""
    _copy(pool, 0, row)
    gene = int(_uniform(pool) * len(arrays.span))
    span = int(arrays.span[gene])
    pool.genes[row, gene] = (int(pool.genes[row, gene]) + 1 + int(_uniform(pool) * (span - 1))) % span
    if gene < len(arrays.demand):
        pool.draws[row, gene] = int(_uniform(pool) * 2.0**53)


@jitable
def _uniform(pool: Pool) -> float:
    pool.random[0] += 1
    return scrambled(pool.random[0])


@jitable
def _redraw(pool: Pool, row: int) -> None:
    pool.draws[row, :] = int(_uniform(pool) * 2.0**53)  # one serves all items: each reads its own part of the sequence


@jitable
def _another(pool: Pool, size: int, first: int, second: int, third: int) -> int:
    member = first
    while member == first or member == second or member == third:  # noqa: SIM109 (`in` compiles slowly)
        member = int(_uniform(pool) * size)
    return member


@jitable
def _beats(pool: Pool, row: int, rival: int, allowance: float) -> bool:
    """Forbidden meetings count first, which is what the paper's very large penalty does, at any scale of money."""
    if pool.violations[row] != pool.violations[rival]:
        return pool.violations[row] < pool.violations[rival]
    return pool.cost[row] < pool.cost[rival] + allowance


@jitable
def _copy(pool: Pool, source: int, target: int) -> None:
    for gene in range(pool.genes.shape[1]):
        pool.genes[target, gene] = pool.genes[source, gene]
    for item in range(pool.draws.shape[1]):
        pool.draws[target, item] = pool.draws[source, item]
    pool.cost[target], pool.violations[target] = pool.cost[source], pool.violations[source]


@jitable
def _leader(pool: Pool, size: int) -> int:
    leader = 0
    for member in range(size):
        if _beats(pool, member, leader, 0.0):
            leader = member
    return leader


@jitable
def _spread(pool: Pool, size: int) -> float:
    """The standard deviation of the members' costs."""
    mean = variance = 0.0
    for member in range(size):
        mean += pool.cost[member] / size
    for member in range(size):
        variance += (pool.cost[member] - mean) ** 2 / size
    return math.sqrt(variance)


def warm_up() -> None:
    arrays = tabulate(Instance((Item("i", 1, 1),), (Supplier("s", 1),), (Offer("i", "s", 1),)))
    decoded, pool = blank(arrays), empty_pool(arrays, 4, 0)
    advance(arrays, decoded, pool, Rules(IDE, 4, 1.0, 0.5, 0.5), 0, 1, 0.0)
    decode_best(arrays, decoded, pool)
