"""The stages from which `algorithms` are made, and what they hand each other."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cached_property
from itertools import takewhile

import numpy as np

from hybridjrp.messages import Note
from hybridjrp.plumbing import compiled
from hybridjrp.plumbing.tasks import WAITING, Task, in_turns, side_by_side
from hybridjrp.solving import tuning
from hybridjrp.solving.bounds import knapsacks
from hybridjrp.solving.bounds.relaxation import Relaxation, lines_on
from hybridjrp.solving.choices import grid
from hybridjrp.solving.choices.catalogue import Catalogue
from hybridjrp.solving.choices.records import Floats
from hybridjrp.solving.choices.solution import Solution, settle
from hybridjrp.solving.choices.table import CostTable, build_table, entries
from hybridjrp.solving.choices.terms import ExtendedTerms
from hybridjrp.solving.exact.runner import MilpRunner
from hybridjrp.solving.hybrid.neighbourhoods import Neighbourhoods, Reshuffles, on_common_cycles
from hybridjrp.solving.hybrid.proof import Effort, Proof
from hybridjrp.solving.incumbent import Component, Incumbent
from hybridjrp.solving.search.evolution import Evolution
from hybridjrp.solving.search.local_search import LocalSearch, polish
from hybridjrp.solving.settings import Settings
from hybridjrp.solving.watch import Watch

KERNELS = tuple(f"hybridjrp.solving.{name}" for name in ("search.local_search", "bounds.relaxation"))


def kernels_for(catalogue: Catalogue, *more: str) -> list[str]:
    """The modules whose kernels a solve of this catalogue needs, for `compiled.load`."""
    variant = ":extended" if isinstance(catalogue.terms, ExtendedTerms) else ""
    return [module + variant for module in (*KERNELS, *more)]


class Stages:
    """Each public method but `run` and `prove_before_compiling` gives a task, which does nothing until it is run."""

    # Made by `run`, before any task starts:
    candidates: Floats
    table: CostTable  # of the whole catalogue, for the relaxation
    local_search: LocalSearch

    def __init__(self, incumbent: Incumbent, settings: Settings, watch: Watch, start: Solution | None = None) -> None:
        self.incumbent, self.settings, self.watch, self.start = incumbent, settings, watch, start
        self.catalogue = incumbent.catalogue
        self.repeatable = settings.iterations is not None
        self.threads, self.seconds = settings.thread_count, min(watch.remaining, 1e6)
        if self.repeatable:  # its work is sized as for the default time limit, so that a longer limit changes nothing
            self.threads, self.seconds = 1, Settings.time_limit
        self.fed = settings.warm_start != "none"  # whether the search may use what the bound's side finds
        self.runner = MilpRunner(watch)
        self.root: Relaxation | None = None
        self.evolution: Evolution | None = None
        self.proof: Proof | None = None
        self.searched = self.bounded = self.search_ended = self.proofs_ended = False
        self._assured = len(self.catalogue.distinct) <= tuning.ASSURED_PORTIONS
        allocations = self.catalogue.allocations
        self._bundled = bool((allocations["bundle"] > 1).any())  # whether splits tie suppliers to common cycles
        self._sharpening = settings.certify and self._bundled and bool(allocations["unlisted"].any())
        # The knapsacks' proof knows no terms on orders or on suppliers.
        self._sharpening &= not (self.catalogue.terms.on_orders or self.catalogue.terms.on_suppliers)

    def run(self, *tasks: Iterable[bool | None], further: Callable[[int], Iterable[bool | None]] | None = None) -> None:
        """Prepare, then run the tasks until all have ended. The nth thread that is left over runs `further(n)`."""
        self.watch.spare(math.inf if self._assured else 0)
        try:
            side_by_side(self.watch, self._prepare())
            if self.watch.done:
                return
            if self.threads == 1:
                tasks = (in_turns(*tasks, by_time=not self.repeatable),)
            elif further:
                tasks += tuple(further(n) for n in range(1, self.threads - len(tasks) + 1))
            side_by_side(self.watch, *tasks)
        finally:
            self.watch.spare(0)
            self.runner.close()

    def prove_before_compiling(self) -> None:
        """On a first run, HiGHS proves a tiny instance in far less time than compiling takes.

        A repeatable run always begins so, since its plan must not depend on what is cached.
        """
        catalogue, watch = self.catalogue, self.watch
        candidates = grid.first_candidates(catalogue, self.settings.candidates)
        if not self._assured or (not self.repeatable and all(map(compiled.is_cached, kernels_for(catalogue)))):
            return
        if entries(catalogue, grid.segments_for(catalogue, candidates)) > tuning.PLAIN_PYTHON / 2:
            return
        self.runner.load()
        seconds = min(tuning.HEAD_START, max(tuning.ASSURED_SECONDS / 2, (self.seconds - watch.seconds) / 2))
        end = watch.seconds + self._allow(seconds)
        effort = replace(self._effort(), kernels=False, ready=lambda: True, largest=tuning.SMALL_MILP)
        effort.seconds = lambda: min(watch.remaining, end - watch.seconds)

        def attempt() -> Task:
            for component in self.incumbent.components():
                for _ in Proof(component, self._grid(component), effort, self.runner).rounds():
                    if watch.seconds > end:
                        return
                    yield None

        watch.spare(seconds + tuning.ASSURED_SECONDS)  # HiGHS may not keep to its own limit
        side_by_side(watch, attempt())

    def _prepare(self) -> Task:
        more = [knapsacks.__name__] if self._sharpening else []
        kernels = kernels_for(self.catalogue, *more)
        if not self.watch.done and compiled.load(self.watch, self.watch.status, *kernels):
            self.watch.spare(tuning.ASSURED_SECONDS * self._assured)
            catalogue = self.catalogue
            self.candidates = grid.affordable_candidates(catalogue, self.seconds, self.settings.gap)
            self.table = true = build_table(catalogue, segments := grid.segments_for(catalogue, self.candidates))
            # The bound's table lets a line keep to a dearer price break, or mix the best of a range of cycles.
            if catalogue.understated or grid.is_range(segments)[:-1].any():
                true = build_table(catalogue, grid.for_plans(segments), for_plan=True)
            self.local_search = LocalSearch(catalogue, true)
        yield None

    def _allow(self, seconds: float) -> float:
        """The stages of a repeatable run do not go by the clock."""
        return math.inf if self.repeatable else seconds

    def _reached(self, searched: bool = False, bounded: bool = False) -> None:
        """Once there is a searched plan and a bound, the time limit holds."""
        self.searched, self.bounded = self.searched or searched, self.bounded or bounded
        if self.searched and self.bounded:
            self.watch.spare(0)

    def stop(self) -> Task:
        self.watch.stop("converged")
        yield None

    # The search

    def evolve(self) -> Task:
        """The main population, until it stops improving."""
        if self.settings.candidates:  # a fixed grid is for its bound
            yield from self.anneal_once()
            return
        self.evolution = evolution = self._population(0)
        for step, _ in enumerate(evolution.run(self.start), 1):
            self._reached(searched=step >= len(tuning.FIRST_EFFORTS))
            yield None
            if step > 1 and step.bit_count() == 1:  # ever more rarely, as the common cycles soon settle
                yield from self._use_common_cycles()
        self.search_ended = True
        self._reached(searched=True)

    def evolve_apart(self, stream: int) -> Task:
        """Another population, for as long as the main one lasts."""
        if not self.search_ended:
            yield from takewhile(lambda _: not self.search_ended, self._population(stream).run(None))

    def anneal_once(self) -> Task:
        search = self.local_search
        state = search.start(search.orders_of(self.incumbent.best), self.settings.seed % 2**62)
        search.cool(state, (tuning.HOT, tuning.COLD), tuning.FIRST_EFFORTS[-1], self.watch)
        self.incumbent.offer(polish(self.catalogue, search.solution(state), self.watch))
        self.search_ended = True
        self._reached(searched=True)
        yield None

    def assist(self) -> Task:
        """While the search lasts: MILP neighbourhoods of its best plan, and between them a population of our own."""
        while not self.searched:
            yield WAITING
        population = self.evolve_apart(self.threads) if self.threads > 1 else iter(())
        helpful = self.evolution and self.fed and self.settings.local_search
        wait = waited = 0
        while not self.search_ended:
            if helpful and waited >= wait:  # each neighbourhood that fails doubles the wait for the next
                wait = 0 if self._improve() else 2 * wait + 1
                waited = 0
                yield None
            else:
                waited += 1
                yield next(population, WAITING)

    def _use_common_cycles(self) -> Task:
        if self._bundled and self.fed and self.settings.local_search and len(self.table.segments) > tuning.PIECES:
            for found in on_common_cycles(self.catalogue, self.incumbent.best, self.watch):
                if found:
                    self.incumbent.offer(found)
                yield None

    def _population(self, stream: int) -> Evolution:
        return Evolution(self.local_search, self.settings, self.incumbent, stream)

    @cached_property
    def _neighbourhoods(self) -> Neighbourhoods | Reshuffles:
        if self.catalogue.terms.on_orders:
            return Reshuffles(self.local_search, self.runner, self.settings.seed)
        return Neighbourhoods(self.local_search, self.runner, self.watch, self.settings.seed)

    def _improve(self) -> bool:
        assert self.evolution
        best = self.incumbent.best
        seconds = min(self.watch.remaining, self._allow(1 + self.seconds * tuning.NEIGHBOURHOOD_TIME))
        if found := self._neighbourhoods.improve(best, self.evolution.disputed(), seconds):
            self.incumbent.offer(found)
        return found is not None and found.cost < best.cost * (1 - 1e-6)

    # The bound

    def relax(self) -> Task:
        """The Lagrangian relaxation of the whole catalogue: a bound, a guide for the search, and plans by rounding."""
        incumbent, settings = self.incumbent, self.settings
        if not settings.candidates and (settings.certify or self.fed):
            self.root = root = Relaxation.of(self.table)
            seconds = self._allow(tuning.ROOT_TIME * self.watch.remaining)
            large = len(root.dual.costs) > tuning.SHARED_TREE_ENTRIES and not (self.repeatable or self._sharpening)
            schedules = tuning.LARGE_ROOT if large else tuning.ROOT
            for ended in root.settle(schedules, lambda: incumbent.cost, seconds):
                if not self.bounded:
                    self.watch.expect_gain()
                if settings.certify and len(incumbent.bounds) == 1:
                    incumbent.proved(np.array([root.bound]))  # the best step's, which need not be the last
                elif settings.certify:
                    incumbent.proved_by(root.dual.items["charged"], root.dual.suppliers["value"])
                if ended and self.fed:
                    self.local_search.steer(root.dual.mean_open.copy())
                if self.fed and not self.catalogue.unlisted.any():
                    self._round(root, ended)
                self._reached(bounded=ended)
                yield None
        self._reached(bounded=True)

    def _round(self, root: Relaxation, ended: bool) -> None:
        """Before a schedule has `ended`, a plan is worth its time only where it can close much of the gap."""
        if ended or len(root.dual.costs) < tuning.QUICK_ROUNDING:
            value = root.value_on(opened := root.rounded())
            if ended or value < (self.incumbent.cost + root.bound) / 2:
                self.incumbent.offer(settle(self.catalogue, lines_on(self.catalogue, self.table, opened, root.choices)))

    def sharpen(self) -> Task:
        """Raise the relaxation's bound by solving a knapsack for each unlisted item."""
        if self.root and self._sharpening:
            seconds = self._allow(tuning.KNAPSACK_TIME * self.watch.remaining + 1e-3)
            for contributions in knapsacks.sharpen(self.root, seconds):
                if contributions:
                    self.incumbent.proved_by(*contributions)
                yield None

    def prove(self, tree: bool = True) -> Task:
        """Close the gap, one independent component after another."""
        effort, too_large = self._effort(tree), False
        for component in self.incumbent.components():
            own = self._grid(component)
            self.proof = proof = Proof(component, own, effort, self.runner)
            root = self.root if component.whole and own.candidates is self.candidates else None
            yield from proof.rounds(root)
            too_large |= proof.too_large and not proof.proven
        self.proofs_ended = True
        if too_large and self.settings.algo != "auto":
            text = "The MILP is too large for the time limit, so the bound is the Lagrangian one."
            self.watch.notice(Note("milp-too-large", text))

    def branch(self) -> Task:
        """Help with the proofs' trees, until the last proof has ended."""
        while not self.proofs_ended:
            if self.proof and self.threads > 1:
                yield from self.proof.help()
            else:
                yield WAITING

    def _effort(self, tree: bool = True) -> Effort:
        return Effort(
            largest=int(min(tuning.MOST_VARIABLES, tuning.VARIABLES_A_SECOND * max(5, self.seconds))),
            seconds=self._milp_seconds,
            ready=lambda: self.searched,
            tree=tree and not self.settings.candidates,
            repeatable=self.repeatable,
            rounds=self.settings.iterations,
        )

    def _grid(self, component: Component) -> grid.AdaptiveGrid:
        """The first grid of a proof: the relaxation's own, unless a smaller one will do."""
        catalogue, count = component.catalogue, self.settings.candidates
        candidates = self.candidates if self.root and component.whole else grid.first_candidates(catalogue, count)
        if not count:
            candidates = grid.coarser(catalogue, candidates, 1 - component.bound / (component.cost or 1))
        return grid.AdaptiveGrid(catalogue, candidates, fixed=bool(count))

    def _milp_seconds(self) -> float:
        """Taking turns on one core, the MILP must leave the search some time."""
        if self.threads > 1 or self.repeatable or self.search_ended:
            return self.watch.remaining
        return self.watch.remaining * tuning.MILP_TURN
