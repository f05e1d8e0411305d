"""The loop that proves an optimum: solve the relaxation on a grid of cycles, and refine wherever its solution differs
from a real plan. Our own tree solves it where it can, and the MILP in HiGHS where it cannot."""

import math
from collections.abc import Callable, Generator
from dataclasses import dataclass

import numpy as np

from hybridjrp.domain.result import ROUNDING
from hybridjrp.plumbing.tasks import WAITING, Task
from hybridjrp.solving import tuning
from hybridjrp.solving.bounds.dual import CLOSED
from hybridjrp.solving.bounds.relaxation import Relaxation, lines_on
from hybridjrp.solving.bounds.tree import Tree
from hybridjrp.solving.choices.grid import AdaptiveGrid
from hybridjrp.solving.choices.records import Flags, Floats, Ints, Records
from hybridjrp.solving.choices.solution import settle
from hybridjrp.solving.choices.table import CostTable, build_table, entries, order_costs
from hybridjrp.solving.exact.decode import decode
from hybridjrp.solving.exact.describe import Shortlist, describe, most_groups, shortlist
from hybridjrp.solving.exact.problem import Answer, Limits
from hybridjrp.solving.exact.runner import MilpRunner
from hybridjrp.solving.exact.share_lines import Cuts
from hybridjrp.solving.incumbent import Component

Round = Generator[bool | None, None, bool]  # a task that returns whether another round could do better


@dataclass(kw_only=True)
class Effort:
    largest: int  # variables: a larger MILP is not tried
    seconds: Callable[[], float]  # for one MILP
    ready: Callable[[], bool] = lambda: True  # whether there is a good plan, without which a MILP is slow
    kernels: bool = True  # False: without compiled code, and so by the MILP alone
    tree: bool = True  # False: the tree only rules out orders, and the MILP has the last word
    repeatable: bool = False  # limits are in nodes, not seconds
    rounds: int | None = None


class Proof:
    """For one component. One thread runs `rounds`, and any others may `help`."""

    def __init__(self, component: Component, grid: AdaptiveGrid, effort: Effort, runner: MilpRunner) -> None:
        self.component, self.grid, self.effort, self.runner = component, grid, effort, runner
        self.catalogue, self.watch = component.catalogue, component.incumbent.watch
        # Without conflicts and items that need shares, a solution of the table is a plan.
        self.exact = effort.tree and not (len(self.catalogue.terms.conflicts) or self.catalogue.needs_shares.any())
        self.tree: Tree | None = None
        self.too_large = False  # for the MILP that it needs
        self._cuts, self._needs_shares = Cuts(), self.catalogue.needs_shares
        self._crowds: dict[float, int] = {}  # cycle -> the groups that segments near it need

    @property
    def proven(self) -> bool:
        return self.component.bound >= self._cutoff() * (1 - tuning.CLOSE) - ROUNDING * self.watch.price_floor

    def _cutoff(self) -> float:
        return self.component.cost * (1 - tuning.CLOSE)

    def rounds(self, root: Relaxation | None = None) -> Task:
        """Until a proof, or until nothing is left to try. The first round starts from `root`, if there is one."""
        dual_prices: Floats | None = None
        done = 0
        while not self.proven and done != self.effort.rounds:
            if not root:
                self.grid.match(1 - self.component.bound / self.component.cost)
                self.grid.refine(self.component.best.cycles)
                segments, kernels = self.grid.segments, self.effort.kernels
                most = tuning.TREE_ENTRIES if kernels else tuning.PLAIN_PYTHON
                if entries(self.catalogue, segments) > most:
                    self.too_large = not done
                    return
                table = build_table(self.catalogue, segments, compiled=kernels, closed=self.grid.closed)
                if kernels:
                    root = Relaxation.of(table, self.grid.closed, dual_prices)
                    yield from self._ascend(root, warm=dual_prices is not None)
            work = self._round(root) if root else self._milp(table, None)
            if not (yield from work):
                return
            if root:
                dual_prices, root = root.dual_prices, None
            done += 1
            yield None

    def help(self) -> Task:
        """Work on the present tree, for as long as there is one."""
        if not (tree := self.tree) or len(tree.root.dual.costs) > tuning.SHARED_TREE_ENTRIES:
            yield WAITING
            return
        own = tree.root.copy()
        while tree is self.tree:
            yield self._step(tree, own)

    def _ascend(self, root: Relaxation, warm: bool) -> Task:
        schedules = tuning.ROOT[1:] if warm else tuning.ROOT
        for _ in root.settle(schedules, lambda: self.component.cost):
            self.component.proved(root.bound)
            yield None
            if self.proven:
                return

    def _round(self, root: Relaxation) -> Round:
        if self.proven:
            return False
        table, cost = root.problem.table, self.component.cost
        self.grid.closed |= root.dual.labels == CLOSED
        if len(root.dual.costs) > tuning.TREE_ENTRIES:
            self.too_large = True
            return False
        found: list[Records] = []

        def keep(opened: Flags, choices: Records) -> None:
            if not table.allocations["unlisted"].any():
                found[:] = [lines_on(self.catalogue, table, opened, choices)]
                self.component.offer(settle(self.catalogue, found[0]))

        tree, own = Tree(root, self.exact, self._cutoff, keep), root.copy()
        tree.try_orders(own, own.rounded())
        self.tree = tree
        try:
            while self.component.cost == math.inf and not self.effort.ready():
                yield WAITING
            # With no plan to beat, the tree can rule nothing out, so the MILP goes first.
            if self.component.cost == math.inf and self._fits(table, self._choices(table, root)):
                return (yield from self._milp(table, root))
            if self.exact:
                yield from self._branch_while_it_pays(tree, own)
                if self.proven or (tree.value < self._cutoff() and self._learn(found[0], cost)):
                    return not self.proven
                return (yield from self._milp(table, root))
            if self.effort.tree or self._choices(table, root).size > tuning.SMALL_MILP:
                yield from self._branch(tree, own, lambda: tree.nodes >= tuning.PROBING_NODES)
                if self.effort.tree and not self._fits(table, self._choices(table, root, tree)):
                    yield from self._branch(tree, own, lambda: False)
            return (yield from self._milp(table, root, tree))
        finally:
            self.tree = None

    def _branch_while_it_pays(self, tree: Tree, own: Relaxation) -> Task:
        """Until the grid's own error is the larger part of the gap, or the tree stalls on what HiGHS finds easy."""
        nodes, gap = tuning.FIRST_NODES, self._cutoff() - tree.bound

        def enough() -> bool:
            return tree.nodes >= nodes or tree.value - tree.bound <= self._cutoff() - tree.value

        while True:
            yield from self._branch(tree, own, enough)
            before, gap = gap, self._cutoff() - tree.bound
            if tree.nodes < nodes or tree.over:
                return
            narrow = gap < tuning.NARROW_GAP * self.component.cost
            if gap > before / 2 and (narrow or nodes >= tuning.PROBING_NODES):
                size = self._choices(own.problem.table, tree.root).size
                easy = tuning.NARROW_MILP if narrow else tuning.SMALL_MILP
                if size <= min(self.effort.largest, easy):
                    return
            nodes = 2 * tree.nodes

    def _branch(self, tree: Tree, own: Relaxation, enough: Callable[[], bool]) -> Task:
        most = max(tuning.PROBING_NODES, tuning.REPEATABLE_WORK // (len(own.dual.costs) * tuning.NODE.steps + 10**6))
        self.component.proved(tree.bound)
        while not (tree.over or enough() or (self.effort.repeatable and tree.nodes >= most)):
            yield self._step(tree, own)

    def _step(self, tree: Tree, own: Relaxation) -> bool:
        """Return whether there was only waiting to do."""
        waiting = tree.over or not tree.step(own)
        self.component.proved(tree.bound)
        return waiting

    def _learn(self, lines: Records, cost: float) -> bool:
        """Change the grid so that it cannot underprice these lines again. Return whether anything has changed."""
        refined = self.grid.refine(settle(self.catalogue, lines, new_multiples=False).cycles)
        if refined or self.component.cost < cost * (1 - tuning.CLOSE):
            return True
        if self.proven or not (self.catalogue.spoiling & ~self._needs_shares).any():
            return False
        # What is left is waste, which only the MILP can price for any split.
        self._needs_shares, self.exact = self._needs_shares | self.catalogue.spoiling, False
        return True

    # The MILP

    def _choices(self, table: CostTable, root: Relaxation | None, tree: Tree | None = None) -> Shortlist:
        """Those that could beat the best plan."""
        closed = self.grid.closed | tree.closed() if tree else self.grid.closed
        items, order_cost = np.arange(len(table.items)), np.where(closed, np.inf, order_costs(table))
        if not root:
            return shortlist(table, items, self._needs_shares, order_cost)
        if len(root.dual.costs) > tuning.SHORTLIST_ENTRIES:
            return shortlist(table, items[:0], self._needs_shares, order_cost)._replace(size=2**62)
        return shortlist(table, items, self._needs_shares, order_cost, root.room(self.component.cost))

    def _fits(self, table: CostTable, choices: Shortlist) -> bool:
        return choices.size * self._copies(table).mean() <= self.effort.largest

    def _milp(self, table: CostTable, root: Relaxation | None, tree: Tree | None = None) -> Round:
        while not (self.effort.ready() or self.proven):
            yield WAITING
        if self.proven:
            return False
        cost, choices, copies = self.component.cost, self._choices(table, root, tree), self._copies(table)
        if not self._fits(table, choices):
            self.too_large = True
            return False
        problem = describe(table, choices, copies, self._cuts)
        answers: list[tuple[Answer, Records]] = []

        def report(news: float | Answer) -> None:
            if isinstance(news, Answer):
                answers.append((news, decode(self.catalogue, table, problem, news)))
                self.component.offer(settle(self.catalogue, answers[-1][1]))
            else:
                self.component.proved(news)

        nodes = tuning.REPEATABLE_MILP_NODES if self.effort.repeatable else None
        limits = Limits(cost * (1 - tuning.CLOSE), self.effort.seconds(), nodes, size=table.big_m / tuning.BIG_M)
        # Our search does not split an item to avoid waste.
        wasteful = any(each.remainders for each in problem.share_lines)
        if wasteful and not self._cuts.starts:  # the first MILP that sees all the waste often closes most of the gap
            self.watch.expect_gain(tuning.WASTE_SECONDS)
        finished = self.runner.solve(problem, limits._replace(searching=wasteful or cost == math.inf), report)
        self.tree = None
        if not (finished or nodes):
            return False
        changed = self.component.cost < cost * (1 - tuning.CLOSE)
        for answer, lines in answers[-3:]:
            crowded = sorted({segment for _, (segment, _) in problem.orders_in(answer.second)})
            cycles: Floats = table.segments["cycle"][crowded]
            self._crowds |= dict(zip(cycles.tolist(), (2 * copies[crowded]).tolist(), strict=True))
            changed |= self._learn(lines, cost) | self.grid.refine(cycles) | bool(crowded)
            for used in (problem.share_lines[index] for index, value in answer.share.items() if value > 1e-7):
                line = lines[used.line.source]
                changed |= self._cuts.learn(table, used, float(line.quantity), float(line.every))
        return changed

    def _copies(self, table: CostTable) -> Ints:
        """How many groups each segment has room for."""
        copies = np.ones(len(table.segments), int)
        for cycle, count in self._crowds.items():
            near = np.abs(np.log(table.segments["cycle"] / cycle)) < tuning.CROWD_REACH
            copies[near] = np.maximum(copies[near], count)
        return np.minimum(copies, most_groups(table))
