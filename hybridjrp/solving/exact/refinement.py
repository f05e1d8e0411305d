"""The loop that proves an optimum: solve the relaxation, price its plan, and refine wherever the two differ."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from hybridjrp.domain.result import PROOF_GAP, ROUNDING
from hybridjrp.errors import InputError
from hybridjrp.solving.bounds.ascent import Ascent, Shares
from hybridjrp.solving.bounds.probing import rule_out
from hybridjrp.solving.choices import grid
from hybridjrp.solving.choices.calendar import SLACK, Calendar
from hybridjrp.solving.choices.catalogue import Catalogue
from hybridjrp.solving.choices.reach import snapped
from hybridjrp.solving.choices.records import Floats, Ints, Records
from hybridjrp.solving.choices.solution import Layout, settle
from hybridjrp.solving.choices.table import PLAIN_PYTHON, Table, build_table, entries, order_costs, pricing_work
from hybridjrp.solving.exact.decode import decode
from hybridjrp.solving.exact.describe import describe, most_groups
from hybridjrp.solving.exact.problem import Answer, Limits, Problem
from hybridjrp.solving.exact.runner import Runner
from hybridjrp.solving.exact.shortlist import Shortlist, shortlist
from hybridjrp.solving.watch import Watch

FIRST_RATIO, FINEST_RATIO = 1.2, 1.03  # between candidates
CLOSE = PROOF_GAP / 5  # a plan is as good as proven once nothing is cheaper by this share
WORTH_PROBING, PROBING_GAP = 3_000, 0.003  # variables, and a gap of the shares, above which probing pays
FEW_ITEMS = 12
PIECES, NEAR_PIECES = 16, 1_000  # into which a range of calendar cycles is split once it is used, and those around it
SWEEPS = 150
PROBING_WORK = 500_000_000  # table entries times sweeps
LARGEST_TABLE = 6_000_000  # entries that the shortlist can sift in memory


class Stake(Protocol):
    """The best plan and bound for a catalogue, which others may be improving too. Costs leave out the price floor."""

    @property
    def catalogue(self) -> Catalogue: ...
    @property
    def best(self) -> Layout: ...
    @property
    def bound(self) -> float: ...
    def offer(self, layout: Layout) -> None: ...
    def proved(self, bound: float) -> None: ...


@dataclass
class Effort:
    largest: int  # variables: a larger MILP is not tried
    rounds: int | None = None
    nodes: int | None = None
    candidates: int | None = None  # a fixed grid
    ready: Callable[[], bool] = lambda: True  # waits for the compiled code; false if the solve ended first


def first_candidates(catalogue: Catalogue, count: int | None) -> Floats:
    if catalogue.calendar and count:
        raise InputError("--candidates sets a grid of cycles, but here they come from a calendar. Leave it out.")
    if catalogue.calendar:
        return catalogue.cycles
    return np.geomspace(*grid.cycle_range(catalogue), count) if count else grid.geometric(catalogue, FIRST_RATIO, 200)


def _coarsened(catalogue: Catalogue, cycles: Floats) -> Floats:
    """A flexible item has variables in every cell, so a few such items are proven sooner from wide ranges of cycles."""
    calendar = catalogue.calendar
    if not (calendar and calendar.step and catalogue.flexible.any()) or len(catalogue.items) > FEW_ITEMS:
        return cycles
    return snapped(calendar, np.geomspace(cycles[0], cycles[-1], PIECES).tolist()) if len(cycles) > PIECES else cycles


class Refinement:
    def __init__(self, stake: Stake, effort: Effort, runner: Runner, watch: Watch) -> None:
        self.stake, self.effort, self.runner, self.watch = stake, effort, runner, watch
        self.catalogue = stake.catalogue
        self.candidates = _coarsened(self.catalogue, first_candidates(self.catalogue, effort.candidates))
        cells = grid.cells_for(self.catalogue, self.candidates)
        self.closed = np.zeros((len(self.catalogue.order_cost), len(cells)), bool)  # orders that no better plan uses
        self.crowds: dict[float, int] = {}  # cycle -> the copies that cells near it need
        self.rounds = 0
        self.over = False  # proven, or nothing more to try
        self.too_large = False  # not even the first round was tried

    @property
    def proven(self) -> bool:
        return self.stake.bound >= self.stake.best.cost * (1 - 2 * CLOSE) - ROUNDING * self.watch.price_floor

    def step(self, seconds: float) -> None:
        """One round. If it takes over `seconds`, it is left unfinished, and the next step starts it again."""
        if self.proven or self.rounds == self.effort.rounds:
            self.over = True
            return
        if not self.rounds:
            self._match_gap()
        self._refine(self.stake.best.cycles)
        cells = grid.cells_for(self.catalogue, self.candidates)
        size = entries(self.catalogue, cells)
        compiled = pricing_work(self.catalogue, cells) > PLAIN_PYTHON
        if size > LARGEST_TABLE or (compiled and not self.effort.ready()):
            self.over, self.too_large = True, not self.rounds
            return
        table = build_table(self.catalogue, cells, compiled=compiled, closed=self.closed)
        ascent = Ascent(table, self.watch) if compiled else None
        choices, cost = self._shortlist(table, ascent)
        copies = self._copies(table)
        if self.proven or self.watch.done:
            return
        if choices.size * copies.mean() > self.effort.largest:
            self.over, self.too_large = True, not self.rounds
            return
        problem = describe(table, choices, copies)

        answers: list[tuple[Answer, Records]] = []

        def report(news: float | Answer) -> None:
            if isinstance(news, Answer):
                answers.append((news, decode(self.catalogue, table, problem, news)))
                self.stake.offer(settle(self.catalogue, answers[-1][1]))
            else:
                self.stake.proved(news)

        limits = Limits(cost * (1 - CLOSE), seconds, self.effort.nodes)
        finished = self.runner.solve(problem, limits, report)
        if finished or self.effort.nodes:
            self.rounds += 1
            changed = [self._learn(table, problem, copies, *each) for each in answers[-3:]]
            self.over = self.proven or not (any(changed) or self.stake.best.cost < cost * (1 - CLOSE))

    def _match_gap(self) -> None:
        """Where the shares have left a small gap, halve the cells until they err by less: more is then ruled out."""
        gap = 1 - self.stake.bound / self.stake.best.cost
        while not self.catalogue.calendar:
            low, high = self.candidates[:-1], self.candidates[1:]
            ratio = (high / low).max()
            size = entries(self.catalogue, grid.chords(self.candidates))
            if ratio < FINEST_RATIO or grid.error(ratio) < gap or size > LARGEST_TABLE / 2:
                return
            if not self._refine(np.sqrt(low * high)):
                return

    def _shortlist(self, table: Table, ascent: Ascent | None) -> tuple[Shortlist, float]:
        """The choices that could beat the best plan, and that plan's cost."""
        shares = self._share(ascent)
        cost = self.stake.best.cost
        choices = self._sift(table, shares, cost)
        if ascent and shares and choices.size > WORTH_PROBING and shares.bound < cost * (1 - PROBING_GAP):
            self.closed |= rule_out(ascent, choices.orders, cost, PROBING_WORK // len(table.costs))
            choices = self._sift(table, self._share(ascent), cost)
        return choices, cost

    def _share(self, ascent: Ascent | None) -> Shares | None:
        if shares := ascent.cool(SWEEPS) if ascent else None:
            self.stake.proved(shares.bound)
        return shares

    def _sift(self, table: Table, shares: Shares | None, cutoff: float) -> Shortlist:
        order_cost = np.where(self.closed, np.inf, order_costs(table))
        return shortlist(table, np.arange(len(table.items)), self.catalogue.flexible, order_cost, shares, cutoff)

    def _learn(self, table: Table, problem: Problem, copies: Ints, answer: Answer, lines: Records) -> bool:
        """Change the relaxation so that it cannot underprice this answer again. Return whether anything changed."""
        orders = list(problem.order_cost)
        crowded = {orders[index][1][0] for index, value in answer.second.items() if value > 0.5}
        for cell in crowded:
            self.crowds[float(table.cells["cycle"][cell])] = 2 * int(copies[cell])
        seen, terms = self.catalogue, table.terms
        if table.nested:  # the relaxation charged no penalties, so they must not move its cycles
            seen = replace(seen, terms=terms._replace(clashes=terms.clashes[:0]))
        cycles = settle(seen, lines, new_multiples=False).cycles
        return self._refine(np.concatenate([cycles, table.cells["cycle"][sorted(crowded)]])) or bool(crowded)

    def _refine(self, cycles: Floats) -> bool:
        """Make the cells exact at these cycles, or more nearly so. Return whether anything changed."""
        if self.catalogue.calendar:
            return self._split_ranges(self.catalogue.calendar, cycles)
        if self.effort.candidates:
            return False
        after = np.searchsorted(self.candidates, cycles).clip(1, len(self.candidates) - 1)
        distance = np.minimum(*(np.abs(np.log(cycles / self.candidates[n])) for n in (after - 1, after)))
        new = np.unique(cycles[distance > 1e-7])
        coarse, self.candidates = self.candidates, np.union1d(self.candidates, new)
        parent = np.searchsorted(coarse, self.candidates, "right") - 1
        self.closed = self.closed[:, parent] & (parent >= 0)
        return len(new) > 0

    def _split_ranges(self, calendar: Calendar, cycles: Floats) -> bool:
        cells = grid.cells_for(self.catalogue, self.candidates)
        used = cells[np.unique(np.searchsorted(cells["longest"], cycles * (1 - SLACK)))]
        if not len(used := used[grid.is_range(used)]):
            return False
        pieces = np.geomspace(used["shortest"], np.minimum(used["longest"], 2 * used["cycle"]), PIECES)
        new = [*pieces.ravel().tolist(), *cycles.tolist()]
        if len(self.catalogue.items) <= FEW_ITEMS and not self.catalogue.flexible.any():
            # Cost rises with the square of the distance from the best cycle, so ranges this near can undercut it too.
            near = 1 + np.sqrt(2 * np.log(used["cycle"] / used["shortest"]))
            new += np.geomspace(used["cycle"] / near, used["cycle"] * near, NEAR_PIECES // len(used)).ravel().tolist()
        self.candidates = snapped(calendar, [*self.candidates.tolist(), *new])
        finer = grid.cells_for(self.catalogue, self.candidates)
        self.closed = self.closed[:, np.searchsorted(cells["longest"], finer["shortest"] * (1 - SLACK))]
        return len(finer) > len(cells)

    def _copies(self, table: Table) -> Ints:
        copies = np.ones(len(table.cells), int)
        for cycle, count in self.crowds.items():
            near = np.abs(np.log(table.cells["cycle"] / cycle)) < 0.4  # or the crowd would just move next door
            copies[near] = np.maximum(copies[near], count)
        return np.minimum(copies, most_groups(table))
