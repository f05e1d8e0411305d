"""Improving a plan with the MILP: a few rival suppliers' orders are chosen anew, and all the others stay."""

import numpy as np

from hybridjrp.solving import tuning
from hybridjrp.solving.choices.records import Flags
from hybridjrp.solving.choices.solution import Solution
from hybridjrp.solving.choices.table import order_costs
from hybridjrp.solving.exact.describe import describe
from hybridjrp.solving.exact.problem import Limits
from hybridjrp.solving.exact.runner import MilpRunner
from hybridjrp.solving.exact.shortlist import shortlist
from hybridjrp.solving.search.local_search import LocalSearch
from hybridjrp.solving.watch import Watch


class Neighbourhoods:
    """A restricted model: its bounds are ignored."""

    def __init__(self, local_search: LocalSearch, runner: MilpRunner, watch: Watch, seed: int) -> None:
        self.local_search, self.chain, self.runner, self.watch = local_search, local_search.chain, runner, watch
        self.random = np.random.default_rng([seed, 99])
        affordable = tuning.NEIGHBOURHOOD_PORTIONS * len(self.chain) // len(local_search.table.by_supplier)
        self.span = min(len(self.chain), max(2, affordable))

    def improve(self, solution: Solution, disputed: Flags, seconds: float) -> Solution | None:
        """The best plan that a few rival suppliers can make of their own, the disputed and the relaxation's orders."""
        local_search, table, catalogue = self.local_search, self.local_search.table, self.local_search.catalogue
        state = local_search.start(local_search.orders_of(solution), int(self.random.integers(2**62)))
        groups = state.orders["open"] > 0
        opened, candidates = (local_search.by_segment(each) for each in (groups, groups | disputed))
        if local_search.mean_open is not None:
            candidates |= local_search.mean_open > 0.05

        rivals = np.roll(self.chain, -self.random.integers(len(self.chain)))[: self.span]
        order_cost = np.where(opened, 0.0, np.inf)
        costs = order_costs(table)[rivals]
        if table.terms.on_suppliers:  # those in use stay so, and no other comes in
            candidates &= opened.any(1, keepdims=True)
        order_cost[rivals] = np.where(candidates[rivals] & (table.segments["beta"] > 0), costs, np.inf)
        sellers = catalogue.sources["supplier"][table.by_supplier["source"]]
        items = np.unique(table.by_supplier["item"][np.isin(sellers, rivals)])
        choices = shortlist(table, items, catalogue.needs_shares, order_cost)
        if choices.size > tuning.NEIGHBOURHOOD_VARIABLES:
            self.span = max(1, self.span * 2 // 3)
            return None

        problem = describe(table, choices, None)
        problem.fees = {}
        present = state.items["cost"][items].sum() + costs[opened[rivals]].sum()
        if present <= 0:
            return None
        limits = Limits(present * (1 - 1e-6), seconds, tuning.NEIGHBOURHOOD_NODES, 1e-5)
        finished, answer = self.runner.best_answer(problem, limits)
        wanted_span = self.span + 1 + self.span // 4 if finished else self.span * 2 // 3
        self.span = max(1, min(len(self.chain), wanted_span))
        if not answer:
            return None
        orders, chosen = list(problem.order_cost), opened & (order_cost == 0)
        for index, value in answer.order.items():
            chosen[orders[index][0], orders[index][1][0]] |= value > 0.5
        wanted = groups & np.repeat(chosen, local_search.copies, axis=1)
        wanted[:, :: local_search.copies] |= chosen & ~opened
        local_search.reopen(state, wanted)
        effort = tuning.SETTLING_EFFORT * len(rivals) / len(self.chain)
        local_search.cool(state, tuning.SETTLING, effort, self.watch, rivals)
        return local_search.solution(state)
