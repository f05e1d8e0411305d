"""Branch and bound on the Lagrangian bound, best bound first. Any number of threads can work on one tree."""

import heapq
import math
import threading
from collections.abc import Callable
from itertools import count
from typing import NamedTuple

import numpy as np

from hybridjrp.solving import tuning
from hybridjrp.solving.bounds.dual import CLOSED
from hybridjrp.solving.bounds.relaxation import Branch, Relaxation
from hybridjrp.solving.choices.records import Flags, Floats, Records


class Node(NamedTuple):
    bound: float
    number: int
    branch: Branch
    dual_prices: Floats
    source_duals: Floats


class Tree:
    """With an `exact` table, whose solutions cost what `Relaxation.value_on` says, the tree finds the best of them.

    Otherwise (conflicts, items that need shares) it only bounds them, and ends once branching has done all it can.
    """

    def __init__(
        self, root: Relaxation, exact: bool, cutoff: Callable[[], float], found: Callable[[Flags, Records], None]
    ) -> None:
        self.root, self.exact, self._outer_cutoff, self._found = root, exact, cutoff, found
        self.value = math.inf  # of the best solution of the table so far
        self.nodes = 0
        self._numbers = count()
        self._open = [Node(root.bound, next(self._numbers), root.branch, root.dual_prices, root.source_duals)]
        self._busy: dict[int, Node] = {}
        self._leaves: list[Node] = []  # of a table that is not exact: no branch would raise their bounds
        node_bytes = root.branch.labels.nbytes + (root.dual_prices.nbytes + root.source_duals.nbytes) // 2 + 500
        self._most_open = tuning.TREE_BYTES // node_bytes
        self._lock = threading.RLock()

    def cutoff(self) -> float:
        """Whatever costs this much is of no interest."""
        if not self.exact:
            return self._outer_cutoff()
        return min(self._outer_cutoff(), self.value * (1 - tuning.CLOSE))

    @property
    def bound(self) -> float:
        with self._lock:
            left = (*self._open[:1], *self._busy.values(), *self._leaves[:1])
            return min([self.cutoff(), *(node.bound for node in left)])

    @property
    def over(self) -> bool:
        """Whether the bound can rise no further, or memory is used up."""
        with self._lock:
            reached = min([self.cutoff(), *(leaf.bound for leaf in self._leaves[:1])])
            return self.bound >= reached or len(self._open) > self._most_open

    def closed(self) -> Flags:
        """The orders that no solution below the cutoff uses."""
        with self._lock:
            closed, cutoff = np.ones(self.root.dual.labels.shape, bool), self.cutoff()
            for node in (*self._open, *self._busy.values(), *self._leaves):
                if node.bound < cutoff:
                    closed &= node.branch.labels == CLOSED
            return closed

    def step(self, relaxation: Relaxation) -> bool:
        """Work on the open node with the lowest bound. Return False if there is none, until another thread is done."""
        with self._lock:
            if not self._open or self._open[0].bound >= self.cutoff():
                return False
            node = heapq.heappop(self._open)
            self._busy[node.number] = node
        relaxation.move_to(node.branch, node.dual_prices, node.source_duals)
        for schedule in (tuning.NODE, tuning.PATIENT_NODE):
            for _ in relaxation.ascend(schedule, self.cutoff):
                pass
            if node.bound - relaxation.bound < tuning.NOTICEABLE_LOSS * (self.cutoff() - node.bound):
                break
        bound, queue = max(node.bound, relaxation.bound), self._open
        branches: list[Branch] = []
        if bound < self.cutoff():
            fractional, branches = relaxation.children()
            opened = relaxation.rounded() if branches else relaxation.dual.labels != CLOSED
            self.try_orders(relaxation, opened)
            if not self.exact and fractional < tuning.NEARLY_WHOLE:
                queue, branches = self._leaves, [relaxation.branch]
        dual_prices, source_duals = relaxation.dual_prices, relaxation.source_duals
        with self._lock:
            for branch in branches:
                heapq.heappush(queue, Node(bound, next(self._numbers), branch, dual_prices, source_duals))
            del self._busy[node.number]
            self.nodes += 1
        return True

    def try_orders(self, relaxation: Relaxation, opened: Flags) -> None:
        if (value := relaxation.value_on(opened)) < self.value:
            # The plan first, so that the bound never counts on a solution that nobody has seen.
            self._found(opened, relaxation.choices)
            with self._lock:
                self.value = min(self.value, value)
