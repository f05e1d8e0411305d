"""What each algorithm runs on the exact side and on the search side, and what they hand each other."""

import math
import threading
from collections.abc import Callable

import numpy as np

from hybridjrp.plumbing import compiled
from hybridjrp.plumbing.tasks import Task, in_turns, side_by_side
from hybridjrp.solving.bounds.ascent import Ascent, Shares
from hybridjrp.solving.choices import grid
from hybridjrp.solving.choices.catalogue import Catalogue
from hybridjrp.solving.choices.records import Records, sum_by
from hybridjrp.solving.choices.solution import Layout
from hybridjrp.solving.choices.table import PLAIN_PYTHON, Table, build_table, entries, pricing_work
from hybridjrp.solving.exact.refinement import Effort, Refinement, first_candidates
from hybridjrp.solving.exact.runner import Runner
from hybridjrp.solving.hybrid.incumbent import Board
from hybridjrp.solving.hybrid.neighbourhoods import Neighbourhoods
from hybridjrp.solving.search.evolution import COLD, FIRST_EFFORTS, HOT, Evolution, Exchange
from hybridjrp.solving.search.local_search import Landscape, polish
from hybridjrp.solving.settings import Settings
from hybridjrp.solving.watch import Watch

KERNELS = ("hybridjrp.solving.search.local_search", "hybridjrp.solving.bounds.ascent")

_RATIOS = (1.04, 1.06, 1.09, 1.13, 1.2, 1.35, 1.6)  # between cells: the finest whose table is affordable is taken
_ENTRIES_A_SECOND = 120_000  # of the time limit
_MOST_ENTRIES = 25_000_000
_SWEEPS = 250
_VARIABLES_A_SECOND = 2_000  # of the time limit: HiGHS would not get through the root of a larger MILP
_MOST_VARIABLES = 300_000
_HEAD_START = 5.0  # seconds in which the MILP may prove a tiny instance before any compiled code is loaded
_FIRST_PLAN = 1.5  # seconds of work, once the code is loaded, that no time limit can take from a first searched plan
_FIRST_PLAN_LEGS = 20_000  # on a larger catalogue they would not be enough
_LARGE = 2_000  # uses in the table
_NODES = 20_000  # for each MILP of a repeatable run


def share_bound(catalogue: Catalogue, watch: Watch, seconds: float) -> None:
    """Post the cost-share bound, for an algorithm that has none of its own."""
    table = build_table(catalogue, _affordable_cells(catalogue, seconds))
    Ascent(table, watch).cool(_SWEEPS, seconds, lambda shares: watch.proved(watch.price_floor + shares.bound))


def _affordable_cells(catalogue: Catalogue, seconds: float, gap: float = 0.0) -> Records:
    """The finest grid that the time allows, but no finer than a target gap needs."""
    budget = min(_MOST_ENTRIES, _ENTRIES_A_SECOND * max(5, seconds))
    harmless = [ratio for ratio in _RATIOS if grid.error(ratio) <= gap / 8]
    for ratio in _RATIOS[max(0, len(harmless) - 1) :]:
        cells = grid.cells_for(catalogue, None if catalogue.calendar else grid.geometric(catalogue, ratio, 400))
        if catalogue.calendar or entries(catalogue, cells) <= budget:
            break
    return cells


class Sides:
    def __init__(self, board: Board, settings: Settings, watch: Watch, start: Layout | None) -> None:
        self.board, self.settings, self.watch, self.start = board, settings, watch, start
        self.catalogue = board.catalogue
        self.repeatable = settings.iterations is not None
        self.together = settings.threads > 1 and not self.repeatable
        # A repeatable run sizes its work as for the default time limit, so that a longer limit changes nothing.
        self.seconds = Settings().time_limit if self.repeatable else min(watch.remaining, 1e6)
        self.assured = len(self.catalogue.legs) <= _FIRST_PLAN_LEGS
        self.fed = settings.warm_start != "none"
        self.runner = Runner(watch)
        self.refinements: list[Refinement] = []
        self.searched = threading.Event()  # the search has a good plan
        self.search_ended = False
        self.table: Table
        self.landscape: Landscape
        self.evolution: Evolution | None = None

    def run(self) -> None:
        try:
            self.watch.spare(math.inf if self.assured else 0)
            side_by_side(self.watch, self._prepare())
            if self.watch.done:
                return
            search = self._round() if self.settings.algo == "exact" or self.settings.candidates else self._search()
            side_by_side(self.watch, *([search, self._exact()] if self.together else [self._alternate(search)]))
        finally:
            self.watch.spare(0)
            self.runner.close()

    def _prepare(self) -> Task:
        """Get the compiled code and the table that the shares and the search both use."""
        if self.settings.algo != "ide":
            self.refinements = [
                Refinement(part, self._effort(), self.runner, self.watch) for part in self.board.parts()
            ]
            # With conflicts, the MILP is much quicker once the search has given it a plan to beat.
            search_helps = self.catalogue.instance.conflicts and not self.repeatable
            if self._tiny() and not (search_helps and all(map(compiled.is_cached, KERNELS))):
                yield from self._head_start()
        if not self.watch.done and compiled.load(self.watch, self.watch.status, *KERNELS):
            self.watch.spare(_FIRST_PLAN * self.assured)
            catalogue, cells = self.catalogue, _affordable_cells(self.catalogue, self.seconds, self.settings.gap)
            self.table = build_table(catalogue, cells)
            # The bound's table lets a line keep to a dearer price break, or mix the best of a range of cycles.
            relaxed = catalogue.irregular.any() or grid.is_range(cells)[:-1].any()
            true = build_table(catalogue, grid.for_plans(cells), forced=True) if relaxed else self.table
            self.landscape = Landscape(catalogue, true)

    def _effort(self) -> Effort:
        return Effort(
            largest=int(min(_MOST_VARIABLES, _VARIABLES_A_SECOND * max(5, self.seconds))),
            rounds=self.settings.iterations,
            nodes=_NODES if self.repeatable else None,
            candidates=self.settings.candidates,
            ready=lambda: compiled.load(self.watch, self.watch.status, *KERNELS),
        )

    def _tiny(self) -> bool:
        catalogue = self.catalogue
        cells = grid.cells_for(catalogue, first_candidates(catalogue, self.settings.candidates))
        return len(catalogue.legs) <= PLAIN_PYTHON and pricing_work(catalogue, cells) <= PLAIN_PYTHON / 2

    def _head_start(self) -> Task:
        self.runner.load()
        allowed = min(_HEAD_START, max(_FIRST_PLAN / 2, (self.seconds - self.watch.seconds) / 2))
        end = np.inf if self.repeatable else self.watch.seconds + allowed
        self.watch.spare(allowed + _FIRST_PLAN)  # HiGHS may not keep to its own limit
        for refinement in self.refinements:
            while not refinement.over and self.watch.seconds < end:
                refinement.step(min(self.watch.remaining, end - self.watch.seconds))
                yield
        self.watch.spare(math.inf)

    def _alternate(self, search: Task) -> Task:
        yield from self._share(0.25)
        while not self.searched.is_set():
            yield next(search, None)
        yield from in_turns(search, self._beyond_shares(), by_time=not self.repeatable)

    # The search side

    def _island(self, stream: int) -> Evolution:
        exchange = Exchange(self.board.offer, lambda: self.board.best if self.fed else None)
        return Evolution(self.landscape, self.settings, self.watch, exchange, stream)

    def _search(self) -> Task:
        self.evolution = evolution = self._island(0)
        try:
            for step, _ in enumerate(evolution.run(self.start), 1):
                if step >= len(FIRST_EFFORTS):
                    self.searched.set()
                yield
        finally:
            self.search_ended = True
            self.searched.set()

    def _round(self) -> Task:
        """One run of the local search gives the MILP a plan to beat."""
        try:
            state = self.landscape.empty(self.settings.seed % 2**62)
            self.landscape.reopen(state, self.landscape.orders_of(self.board.best))
            self.landscape.cool(state, (HOT, COLD), FIRST_EFFORTS[-1], self.watch)
            self.board.offer(polish(self.catalogue, self.landscape.layout(state), self.watch))
            yield
        finally:
            self.search_ended = True
            self.searched.set()

    # The exact side

    def _exact(self) -> Task:
        yield from self._share(0.8)
        while not (self.searched.wait(0.02) or self.watch.done):
            pass
        yield from self._beyond_shares()

    def _share(self, part_of_time: float) -> Task:
        def post(shares: Shares) -> None:
            if self.settings.certify:
                self.board.proved(sum_by(self.board.part_of_item, shares.values - shares.excess, 0))
            if self.fed:
                self.landscape.steer(shares.openness)

        if not self.settings.candidates and (self.settings.certify or self.fed):
            seconds = np.inf if self.repeatable else max(1e-3, part_of_time * self.watch.remaining)
            Ascent(self.table, self.watch).cool(_SWEEPS, seconds, post)
        yield

    def _beyond_shares(self) -> Task:
        """The proofs, and then help for the search."""
        self.watch.spare(0)  # there is a searched plan, and a bound
        improve = self._improver() if self.evolution and self.fed and self.settings.local_search else None
        # A large MILP takes long, and shrinks with every better plan: first take the gains that come easily.
        failures = 0
        while improve and self.refinements and len(self.table.uses) > _LARGE and failures < 2:
            failures = 0 if improve() else failures + 1
            yield
        yield from self._prove()
        if self.settings.algo == "bound":
            self.watch.stop("converged")
        elif self.evolution:
            yield from self._help(improve)

    def _prove(self) -> Task:
        for refinement in self.refinements:
            while not refinement.over:
                # Taking turns, the MILP must leave the search some time. A round that is cut short is not tried again.
                rounds, whole = refinement.rounds, self.together or self.repeatable or self.search_ended
                refinement.step(self.watch.remaining * (1 if whole else 0.6))
                refinement.over |= refinement.rounds == rounds
                yield
        if self.settings.algo != "auto" and any(each.too_large for each in self.refinements):
            self.watch.notice("The MILP is too large for the time limit, so the bound comes from cost shares alone.")

    def _help(self, improve: Callable[[], bool] | None) -> Task:
        """While the search lasts: neighbourhoods of its best plan, and a second population."""
        helper = self._island(1).run(None) if self.together else iter(())
        wait = waited = 0
        while not self.search_ended:
            # Each neighbourhood that fails doubles the wait for the next.
            if improve and waited >= wait:
                wait, waited = 0 if improve() else 2 * wait + 1, 0
            else:
                waited += 1
                if next(helper, True) and self.together:
                    return
            yield

    def _improver(self) -> Callable[[], bool]:
        assert self.evolution
        evolution = self.evolution
        neighbourhoods = Neighbourhoods(self.landscape, evolution.chain, self.runner, self.watch, self.settings.seed)

        def improve() -> bool:
            best, disputed = self.board.best, evolution.disputed()
            seconds = self.watch.remaining if self.repeatable else min(self.watch.remaining, 1 + self.seconds / 15)
            found = neighbourhoods.improve(best, disputed, seconds)
            if found:
                self.board.offer(found)
            return found is not None and found.cost < best.cost * (1 - 1e-6)

        return improve
