"""The improved differential evolution: DE/best/1, contiguous crossover and one-to-one selection, on open orders.

A member has a gene for each order, 1 if it is open, in a grid of suppliers by cycles. Crossover takes a block of
whole rows or whole columns, and both mean something. Suppliers that sell the same items stand side by side, so rows
are the ordering pattern of a few rivals. Columns are a band of cycles: one plan's fast movers with another's slow
ones. Split items tie the suppliers of a direct plan to a few common cycles, which the local search can barely change.
"""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from hybridjrp.solving.choices.records import Flags, Ints
from hybridjrp.solving.choices.solution import Layout
from hybridjrp.solving.operators import block_length, long_block_chance, mutant
from hybridjrp.solving.search.local_search import Landscape, polish
from hybridjrp.solving.search.state import State
from hybridjrp.solving.settings import Settings
from hybridjrp.solving.watch import Watch

POPULATION = 4
GENERATIONS = 6  # in an era, which starts from new founders
PATIENCE = 10  # eras without a better plan
BY_CYCLE = 0.7  # the share of a direct search's crossovers that take a band of cycles

# Effort is annealing work for each use in the table.
FIRST_EFFORTS, FULL_EFFORT = (40, 160, 640), 3_000  # for a founder
TRIAL_EFFORT = 0.2  # of a founder's, if crossover changed every supplier
ERA_EFFORT = 1.5  # of its founders'
HOT, COLD = 0.07, 0.002


class Member(NamedTuple):
    state: State
    cost: float  # with its cycles settled

    @property
    def genes(self) -> Flags:
        return self.state.orders["open"] > 0


@dataclass
class Exchange:
    """How the search meets the rest of a solve."""

    offer: Callable[[Layout], None]
    newcomer: Callable[[], Layout | None]  # the best plan found elsewhere, if the search may see it


class Evolution:
    def __init__(self, landscape: Landscape, settings: Settings, watch: Watch, exchange: Exchange, stream: int) -> None:
        self.landscape, self.settings, self.watch, self.exchange = landscape, settings, watch, exchange
        self.random = np.random.default_rng([settings.seed, stream])
        self.size = settings.population or POPULATION
        self.chain = rivals_side_by_side(landscape)
        self.members: list[Member] = []
        self.generation = 0
        self._founded = True  # whether the last era had new founders
        self._effort_spent = self._seconds_spent = 0.0
        self._blank = landscape.empty(0)
        self.elite = landscape.layout(self._blank)

    def disputed(self) -> Flags:
        """The orders, [supplier, slot], that some member has open."""
        return np.logical_or.reduce([self._blank.orders["open"] > 0, *(member.genes for member in list(self.members))])

    def run(self, start: Layout | None) -> Iterator[None]:
        """Quick first plans, and then eras until they stop paying. Pauses after each founder and generation."""
        if not len(self.chain):
            return
        if start:
            self.members.append(self._founder(FIRST_EFFORTS[0], self.landscape.orders_of(start), False))
        for effort in FIRST_EFFORTS:
            self.members.append(self._founder(self._affordable(effort, 0.6), self._drawn(0), True))
            yield
        idle = 0
        while idle < PATIENCE and not self._over:
            before = self.elite
            yield from self._era(self._affordable(ERA_EFFORT * self.size * FULL_EFFORT, 0.95))
            if self.elite is not before and self.settings.local_search:
                self.elite = polish(self.landscape.catalogue, self.elite, self.watch)
                self.exchange.offer(self.elite)
            idle = 0 if self.elite.cost < before.cost * (1 - 1e-9) else idle + self._founded

    def _affordable(self, effort: float, share_of_time: float) -> float:
        """Annealing that is cut off half way is worth little, so the effort shrinks to fit the time."""
        if self.settings.iterations is not None or not self._effort_spent:
            return effort
        return min(effort, max(1, share_of_time * self.watch.remaining * self._effort_spent / self._seconds_spent))

    @property
    def _over(self) -> bool:
        return self.watch.done or (self.settings.iterations is not None and self.generation >= self.settings.iterations)

    def _era(self, effort: float) -> Iterator[None]:
        if not self.settings.evolution:  # all the effort goes into one run of the local search
            self.members = [self._founder(effort, self._drawn(self.generation // GENERATIONS), True)]
            self._count(GENERATIONS)
            yield
            return
        # With too little time for new founders to match the last of the first plans, the present members go on.
        each = effort / ERA_EFFORT / self.size
        self._founded = each >= FIRST_EFFORTS[-1]
        self.members = [] if self._founded else sorted(self.members, key=lambda member: member.cost)[: self.size]
        while len(self.members) < self.size:
            own = each if self._founded else min(each, FIRST_EFFORTS[0])
            self.members.append(self._founder(own, self._drawn(len(self.members)), True))
            yield
        for generation in range(1, GENERATIONS + 1):
            if self._over:
                return
            if generation > GENERATIONS // 2:  # any sooner, and DE/best/1 would only copy it
                self._admit(self.exchange.newcomer() or self.elite)
            self._count(1)
            for target in range(self.size):
                if not self.watch.done:
                    trial = self._trial(target, long_block_chance(generation, GENERATIONS), each)
                    if trial.cost <= self.members[target].cost:
                        self.members[target] = trial
            yield

    def _count(self, generations: int) -> None:
        self.generation += generations
        self.watch.iteration = max(self.watch.iteration, self.generation)

    def _drawn(self, number: int) -> Flags | None:
        """Every other founder starts from a rounding of the relaxation, and the rest from nothing."""
        steered = number % 2 == 0 and self.landscape.openness is not None
        return self.landscape.draw(self.random) if steered or not self.settings.local_search else None

    def _founder(self, effort: float, orders: Flags | None, melt: bool) -> Member:
        state = self._fresh(self._blank)
        if orders is not None:
            self.landscape.reopen(state, orders)
        return self._improved(state, HOT if melt else COLD, effort, self.chain)

    def _trial(self, target: int, chance: float, effort: float) -> Member:
        members, random = self.members, self.random
        best = min(members, key=lambda member: member.cost)
        others = random.choice([n for n in range(len(members)) if n != target], 2, replace=False)
        genes = members[target].genes
        parents = [genes, best.genes, *(members[n].genes for n in others)]
        by_cycle = not self.landscape.table.nested and random.random() < BY_CYCLE
        own, base, plus, minus = (each.T if by_cycle else each for each in parents)
        rows = np.flatnonzero((own | base | plus | minus).any(1)) if by_cycle else self.chain
        length = block_length(len(rows), self.settings.crossover, chance, random.random())
        block = np.roll(rows, -random.integers(max(1, len(rows))))[:length]

        # F is dithered, mostly far below its setting: each difference taken is a whole cycle or supplier to repair.
        donor = mutant(
            base[block] * 1.0, plus[block] * 1.0, minus[block] * 1.0, self.settings.mutation * random.random() ** 3
        )
        # One draw rounds a whole row, so that orders that belong together come and go together.
        draw = random.random((len(block), 1))
        own[block] = np.where(base[block], donor > 1 - draw, donor > draw)

        state = self._fresh(members[target].state)
        self.landscape.reopen(state, genes)
        changed = self.chain[(genes != members[target].genes).any(1)[self.chain]]
        focus = changed if len(changed) else self.chain  # a population that agrees goes on with the local search alone
        return self._improved(
            state, HOT / 10 ** random.random(), effort * TRIAL_EFFORT * len(focus) / len(self.chain), focus
        )

    def _admit(self, layout: Layout) -> None:
        """Let a plan that beats the whole population replace its worst member."""
        costs = [member.cost for member in self.members]
        if layout.cost < min(costs) * (1 - 1e-4):
            self.members[int(np.argmax(costs))] = self._founder(0, self.landscape.orders_of(layout), False)

    def _fresh(self, state: State) -> State:
        copy = state.copy()
        copy.tally["random"] = self.random.integers(2**62)
        return copy

    def _improved(self, state: State, heat: float, effort: float, suppliers: Ints) -> Member:
        """Run the local search on some suppliers' orders, and price the outcome."""
        if self.settings.local_search:
            began = time.monotonic()
            self.landscape.cool(state, (heat, COLD), effort, self.watch, suppliers)
            self._effort_spent += effort
            self._seconds_spent += time.monotonic() - began + 1e-6
        layout = self.landscape.layout(state)
        if layout.cost < self.elite.cost:
            self.elite = layout
        self.exchange.offer(layout)
        return Member(state, layout.cost)


def rivals_side_by_side(landscape: Landscape) -> Ints:
    """The suppliers in a chain, each followed by the one left that shares the most items with it."""
    table = landscape.table
    links = table.terms.links[np.unique(table.uses["link"])]
    sells = csr_array(
        (np.ones(len(links)), (links["supplier"], links["item"])), (len(table.suppliers), len(table.items))
    )
    shared = (sells @ sells.T).tocsr()
    left = np.zeros(len(table.suppliers), bool)
    left[landscape.suppliers] = True
    chain: list[int] = []
    supplier = int(left.argmax())
    for _ in landscape.suppliers:
        chain.append(supplier)
        left[supplier] = False
        row = slice(shared.indptr[supplier], shared.indptr[supplier + 1])
        weights = shared.data[row] * left[shared.indices[row]]
        supplier = int(shared.indices[row][weights.argmax()] if weights.any() else left.argmax())
    return np.array(chain, int)
