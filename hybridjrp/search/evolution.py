"""The improved differential evolution: DE/best/1, contiguous crossover and one-to-one selection, on open orders.

A member has a gene for each order, 1 if it is open. Genes run supplier by supplier, and suppliers that sell the same
items stand side by side, so a crossed block is the whole ordering pattern of a few rival suppliers.
"""

import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from hybridjrp.choices.layout import Layout
from hybridjrp.choices.records import Flags, Ints
from hybridjrp.operators import block_length, long_block_chance, mutant
from hybridjrp.search.landscape import Landscape, polish
from hybridjrp.search.state import State
from hybridjrp.settings import Settings
from hybridjrp.watch import Watch

E = lambda n, d: type(d)(os.environ.get(n, d))
POPULATION = E("POP", 6)
GENERATIONS = E("GEN", 8)  # in an era, which starts from a new population
# Annealing work for a founder, for each use in the table: in the first era, its growth, and its limit.
FIRST_EFFORT, GROWTH, FULL_EFFORT = 100, 4, E("FULL", 6_400)
TRIAL_EFFORT = E("TE", 0.25)  # of a founder's, for each supplier that crossover changed
FOUNDER_HEATS = (E("FH", 0.15), 0.003)
TRIAL_HEATS = (E("TH", 0.04), 0.002)
PATIENCE = 8  # eras at full effort without a better plan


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
        self.chain = rivals_side_by_side(landscape)
        self.members: list[Member] = []
        self.elite: Layout | None = None
        self.generation = 0
        self._blank = landscape.empty(0)

    def disputed(self) -> Flags | None:
        """The orders, [supplier, slot], that some member has open."""
        members = list(self.members)
        return np.logical_or.reduce([member.genes for member in members]) if members else None

    def run(self, start: Layout | None) -> Iterator[None]:
        """Eras of growing effort, so that a good plan comes early and better ones later. Pauses after each step."""
        effort, idle, size = float(FIRST_EFFORT), 0, self.settings.population or POPULATION
        while len(self.chain) and idle < PATIENCE and not self._over:
            began, before = self.watch.remaining, self.elite
            yield from self._era(size, effort, start)
            start = None
            if self.elite and self.elite is not before and self.settings.local_search:
                self.elite = polish(self.landscape.catalogue, self.elite, self.watch)
                self.exchange.offer(self.elite)
            improved = before is None or (self.elite is not None and self.elite.cost < before.cost * (1 - 1e-9))
            idle = 0 if improved else idle + (effort >= FULL_EFFORT)
            growth: float = GROWTH
            if self.settings.iterations is None and self.watch.remaining < began < np.inf:
                # Let the last era fill the time, and not be cut off half way.
                affordable = 0.9 * self.watch.remaining / (began - self.watch.remaining)
                growth = affordable if affordable < 3 * GROWTH else GROWTH
            effort = float(np.clip(effort * growth, FIRST_EFFORT, FULL_EFFORT))

    @property
    def _over(self) -> bool:
        limit = self.settings.iterations
        return self.watch.done or (limit is not None and self.generation >= limit and self.elite is not None)

    def _era(self, size: int, effort: float, start: Layout | None) -> Iterator[None]:
        work = effort * len(self.landscape.table.uses) if self.settings.local_search else 0
        if not self.settings.evolution:  # the same work in one run of the local search
            self.members = [self._founder(0, work * size * (1 + GENERATIONS * TRIAL_EFFORT / 2), start)]
            self.generation += GENERATIONS
            yield
            return
        founders = []
        for number in range(size):
            if not self.watch.done:
                founders.append(self._founder(number, work, start if number == 0 else None))
        self.members = founders
        yield
        for generation in range(1, GENERATIONS + 1):
            if self._over:
                break
            if generation > GENERATIONS // 2:  # any sooner, and DE/best/1 would only copy it
                self._admit(self.exchange.newcomer() or self.elite)
            self.generation += 1
            self.watch.iteration = max(self.watch.iteration, self.generation)
            for target in range(size):
                if not self.watch.done:
                    trial = self._trial(target, long_block_chance(generation, GENERATIONS), work * TRIAL_EFFORT)
                    if trial.cost <= self.members[target].cost:
                        self.members[target] = trial
            if os.environ.get("TRACE"): print(effort, generation, sorted(round(m.cost) for m in self.members), round(self.watch.seconds, 1))
            yield

    def _founder(self, number: int, work: float, start: Layout | None) -> Member:
        """From a given plan; or, for every other founder, from a draw on the relaxation; or from nothing."""
        landscape, state = self.landscape, self._fresh(self._blank)
        heats = FOUNDER_HEATS
        if start:
            landscape.reopen(state, landscape.orders_of(start))
            heats = TRIAL_HEATS
        elif (number % 2 == 0 and landscape.openness is not None) or not work:
            landscape.reopen(state, landscape.draw(self.random))
        landscape.cool(state, heats, work, self.watch)
        return self._judged(state)

    def _trial(self, target: int, chance: float, work: float) -> Member:
        members, landscape = self.members, self.landscape
        best = min(members, key=lambda member: member.cost)
        plus, minus = self.random.choice([n for n in range(len(members)) if n != target], 2, replace=False)
        length = block_length(len(self.chain), self.settings.crossover, chance, self.random.random())
        block = np.roll(self.chain, -self.random.integers(len(self.chain)))[:length]

        donor = mutant(*(member.genes[block] * 1.0 for member in (best, members[plus], members[minus])), self.settings.mutation)
        genes, before = members[target].genes, members[target].genes[block]
        # One draw rounds all of a supplier's genes, so that a retimed order closes and opens as one.
        draw = self.random.random((length, 1))
        genes[block] = np.where(best.genes[block], donor > 1 - draw, donor > draw)
        changed = block[(genes[block] != before).any(1)]

        state = self._fresh(members[target].state)
        landscape.reopen(state, genes)
        # A population that has come to agree goes on with the local search alone.
        focus = changed if len(changed) else block
        landscape.cool(state, TRIAL_HEATS, work * len(focus) / len(self.chain), self.watch, focus)
        return self._judged(state)

    def _admit(self, layout: Layout | None) -> None:
        """Let a plan that beats the whole population replace its worst member."""
        costs = [member.cost for member in self.members]
        if layout and layout.cost < min(costs) * (1 - 1e-4):
            state = self._fresh(self._blank)
            self.landscape.reopen(state, self.landscape.orders_of(layout))
            self.members[int(np.argmax(costs))] = self._judged(state)

    def _fresh(self, state: State) -> State:
        copy = state.copy()
        copy.tally["random"] = self.random.integers(2**62)
        return copy

    def _judged(self, state: State) -> Member:
        layout = self.landscape.layout(state)
        if self.elite is None or layout.cost < self.elite.cost:
            self.elite = layout
        self.exchange.offer(layout)
        return Member(state, layout.cost)


def rivals_side_by_side(landscape: Landscape) -> Ints:
    """The suppliers in a chain, each followed by the one left that shares the most items with it."""
    table = landscape.table
    uses = table.uses[np.unique(table.uses["link"], return_index=True)[1]]
    entries = (np.ones(len(uses)), (table.terms.links["supplier"][uses["link"]], uses["item"]))
    sells = csr_array(entries, (len(table.suppliers), len(table.items)))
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
    return np.array(chain)
