"""The improved differential evolution: DE/best/1, contiguous crossover and one-to-one selection, on open orders.

A member has a gene for each order, 1 if it is open, in a grid of suppliers by cycles. Crossover takes a block of
whole rows or whole columns, and both mean something. Suppliers that sell the same items stand side by side, so rows
are the ordering pattern of a few rivals. Columns are a range of cycles: one plan's fast movers with another's slow
ones. Split items tie the suppliers of a direct plan to a few common cycles, which the local search can barely change.
"""

import math
import time
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hybridjrp.solving import tuning
from hybridjrp.solving.choices.records import Flags, Ints
from hybridjrp.solving.choices.solution import Solution
from hybridjrp.solving.incumbent import Incumbent
from hybridjrp.solving.operators import block_length, long_block_chance, mutant
from hybridjrp.solving.search.local_search import LocalSearch, polish
from hybridjrp.solving.search.state import State
from hybridjrp.solving.settings import Settings


class Member(NamedTuple):
    state: State
    cost: float  # with its cycles settled; or, if it breaks a rule, with the big M for that

    @property
    def genes(self) -> Flags:
        return self.state.orders["open"] > 0


class Evolution:
    def __init__(self, search: LocalSearch, settings: Settings, shared: Incumbent, stream: int) -> None:
        self.search, self.settings, self.watch, self.shared = search, settings, shared.watch, shared
        self.random = np.random.default_rng([settings.seed, stream])
        self.size = settings.population or tuning.POPULATION
        self.chain = search.chain
        self.members: list[Member] = []
        self.generation = 0
        self._founded = True  # whether the last era had new founders
        self._effort_spent = self._seconds_spent = 0.0
        self._blank = search.start()
        self.elite = search.solution(self._blank)

    def disputed(self) -> Flags:
        """The orders, [supplier, group], that some member has open."""
        return np.logical_or.reduce([self._blank.orders["open"] > 0, *(member.genes for member in list(self.members))])

    def run(self, start: Solution | None) -> Iterator[None]:
        """Quick first plans, and then eras until they stop paying. Pauses after each founder and generation."""
        if not len(self.chain):
            return
        if start:
            self.members.append(self._founder(tuning.FIRST_EFFORTS[0], self.search.orders_of(start), tuning.COLD))
        for effort in tuning.FIRST_EFFORTS:
            self.members.append(self._founder(self._affordable(effort, 0.6), self._drawn(0)))
            yield
        idle = 0
        while idle < tuning.PATIENCE and not self._over:
            before = self.elite
            yield from self._era(self._affordable(tuning.ERA_EFFORT * self.size * tuning.FULL_EFFORT, 0.95))
            if self.elite is not before and self.settings.local_search:
                self.elite = polish(self.search.catalogue, self.elite, self.watch)
                self.shared.offer(self.elite)
            idle += self._founded
            if self.elite.cost < before.cost * (1 - 1e-9):
                idle = 0

    def _affordable(self, effort: float, share_of_time: float) -> float:
        """Annealing that is cut off half way is worth little, so the effort shrinks to fit the time."""
        if self.settings.iterations is not None or not self._effort_spent:
            return effort
        return min(effort, max(1, share_of_time * self.watch.remaining * self._effort_spent / self._seconds_spent))

    @property
    def _over(self) -> bool:
        return self.watch.done or (self.settings.iterations is not None and self.generation >= self.settings.iterations)

    @property
    def _best_known(self) -> Solution:
        return self.elite if self.settings.warm_start == "none" else self.shared.best

    def _era(self, effort: float) -> Iterator[None]:
        if not self.settings.evolution:  # all the effort goes into one run of the local search
            self.members = [self._founder(effort, self._drawn(self.generation // tuning.GENERATIONS))]
            self._count(tuning.GENERATIONS)
            yield
            return
        # With too little time for new founders to match the last of the first plans, the present members go on.
        each = effort / tuning.ERA_EFFORT / self.size
        self._founded = each >= tuning.FIRST_EFFORTS[-1]
        if self._founded:
            self.members, own = [], each
        else:
            self.members = sorted(self.members, key=lambda member: member.cost)[: self.size]
            own = min(each, tuning.FIRST_EFFORTS[0])
        while len(self.members) < self.size:
            self.members.append(self._founder(own, self._drawn(len(self.members))))
            yield
        for generation in range(1, tuning.GENERATIONS + 1):
            if self._over:
                return
            if generation > tuning.GENERATIONS // 2:  # any sooner, and DE/best/1 would only copy it
                self._admit(self._best_known)
            self._count(1)
            for target in range(self.size):
                if not self.watch.done:
                    trial = self._trial(target, long_block_chance(generation, tuning.GENERATIONS), each)
                    if trial.cost <= self.members[target].cost:
                        self.members[target] = trial
            yield

    def _count(self, generations: int) -> None:
        self.generation += generations
        self.watch.iteration = max(self.watch.iteration, self.generation)

    def _drawn(self, number: int) -> Flags | None:
        """Every other founder starts from a rounding of the relaxation, and the rest from nothing.

        Where that has ended with a rule broken, they start from a plan.
        """
        known = self._best_known
        if self.members and self.members[-1].cost > self.search.table.big_m / 4 and known.cost < math.inf:
            return self.search.orders_of(known)
        steered = number % 2 == 0 and self.search.mean_open is not None
        if steered or not self.settings.local_search:
            return self.search.draw(self.random)
        return None

    def _founder(self, effort: float, orders: Flags | None, heat: float = tuning.HOT) -> Member:
        state = self._fresh(self._blank)
        if orders is not None:
            self.search.reopen(state, orders)
        return self._improved(state, heat, effort, self.chain)

    def _trial(self, target: int, chance: float, effort: float) -> Member:
        members, random = self.members, self.random
        best = min(members, key=lambda member: member.cost)
        others = random.choice([n for n in range(len(members)) if n != target], 2, replace=False)
        genes = members[target].genes
        parents = [genes, best.genes, *(members[n].genes for n in others)]
        rows = self.chain
        if not self.search.table.nested and random.random() < tuning.BY_CYCLE:
            parents = [each.T for each in parents]
            rows = np.flatnonzero(np.any(parents, axis=(0, 2)))
        own, base, plus, minus = parents
        length = block_length(len(rows), self.settings.crossover, chance, random.random())
        block = np.roll(rows, -random.integers(max(1, len(rows))))[:length]

        # F is dithered, mostly far below its setting: each difference taken is a whole cycle or supplier to repair.
        factor = self.settings.mutation * random.random() ** 3
        donor = mutant(base[block] * 1.0, plus[block] * 1.0, minus[block] * 1.0, factor)
        # One draw rounds a whole row, so that orders that belong together come and go together.
        draw = random.random((len(block), 1))
        own[block] = np.where(base[block], donor > 1 - draw, donor > draw)

        state = self._fresh(members[target].state)
        self.search.reopen(state, genes)
        changed = self.chain[(genes != members[target].genes).any(1)[self.chain]]
        focus = changed if len(changed) else self.chain  # a population that agrees goes on with the local search alone
        heat = tuning.HOT / 10 ** random.random()
        return self._improved(state, heat, effort * tuning.TRIAL_EFFORT * len(focus) / len(self.chain), focus)

    def _admit(self, solution: Solution) -> None:
        """Let a plan that beats the whole population replace its worst member."""
        costs = [member.cost for member in self.members]
        if solution.cost < min(costs) * (1 - 1e-4):
            self.members[int(np.argmax(costs))] = self._founder(0, self.search.orders_of(solution), tuning.COLD)

    def _fresh(self, state: State) -> State:
        copy = state.copy()
        copy.tally["random"] = self.random.integers(2**62)
        return copy

    def _improved(self, state: State, heat: float, effort: float, suppliers: Ints) -> Member:
        """Run the local search on some suppliers' orders, and price the outcome."""
        if self.settings.local_search:
            began = time.monotonic()
            self.search.cool(state, (heat, tuning.COLD), effort, self.watch, suppliers)
            self._effort_spent += effort
            self._seconds_spent += time.monotonic() - began + 1e-6
        solution = self.search.solution(state)
        if solution.cost < self.elite.cost:
            self.elite = solution
        self.shared.offer(solution)
        cost = solution.cost if solution.cost < math.inf else float(state.tally["cost"][0])
        return Member(state, cost)
