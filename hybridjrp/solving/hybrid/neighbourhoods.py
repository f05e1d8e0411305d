"""Improving a plan with the MILP: a few rival suppliers' orders are chosen anew, and all the others stay."""

import numpy as np

from hybridjrp.solving.choices.records import Flags, Ints
from hybridjrp.solving.choices.solution import Layout
from hybridjrp.solving.choices.table import order_costs
from hybridjrp.solving.exact.describe import describe
from hybridjrp.solving.exact.problem import Answer, Limits
from hybridjrp.solving.exact.runner import Runner
from hybridjrp.solving.exact.shortlist import shortlist
from hybridjrp.solving.search.local_search import Landscape
from hybridjrp.solving.watch import Watch

LARGEST = 12_000  # variables
NODES = 200
_MOST_ITEMS = 3_000
_SETTLING_EFFORT = 40
_SETTLING = (0.005, 0.001)  # heats at which the local search mends what the MILP leaves out: conflicts


class Neighbourhoods:
    """A restricted model: its bounds are ignored."""

    def __init__(self, landscape: Landscape, chain: Ints, runner: Runner, watch: Watch, seed: int) -> None:
        self.landscape, self.chain, self.runner, self.watch = landscape, chain, runner, watch
        self.random = np.random.default_rng([seed, 99])
        self.span = min(len(chain), max(2, _MOST_ITEMS * len(chain) // len(landscape.table.uses)))

    def improve(self, layout: Layout, disputed: Flags, seconds: float) -> Layout | None:
        """The best plan that a block of suppliers can make of their own, the disputed and the relaxation's orders."""
        landscape, table, catalogue = self.landscape, self.landscape.table, self.landscape.catalogue
        state = landscape.empty(int(self.random.integers(2**62)))
        landscape.reopen(state, landscape.orders_of(layout))
        slots = state.orders["open"] > 0
        opened, candidates = (landscape.by_cell(each) for each in (slots, slots | disputed))
        if landscape.openness is not None:
            candidates |= landscape.openness > 0.05

        block = np.roll(self.chain, -self.random.integers(len(self.chain)))[: self.span]
        order_cost = np.where(opened, 0.0, np.inf)
        costs = order_costs(table)[block]
        order_cost[block] = np.where(candidates[block] & (table.cells["beta"] > 0), costs, np.inf)
        items = np.unique(table.uses["item"][np.isin(catalogue.links["supplier"][table.uses["link"]], block)])
        choices = shortlist(table, items, catalogue.flexible, order_cost)
        if choices.size > LARGEST:
            self.span = max(1, self.span * 2 // 3)
            return None

        problem = describe(table, choices, None)
        present = state.items["cost"][items].sum() + costs[opened[block]].sum()
        if present <= 0:
            return None
        news: list[float | Answer] = []
        finished = self.runner.solve(problem, Limits(present * (1 - 1e-6), seconds, NODES, 1e-5), news.append)
        self.span = min(len(self.chain), self.span + 1 + self.span // 4) if finished else max(1, self.span * 2 // 3)
        if not (answers := [each for each in news if isinstance(each, Answer)]):
            return None
        orders, chosen = list(problem.order_cost), opened & (order_cost == 0)
        for index, value in answers[-1].order.items():
            chosen[orders[index][0], orders[index][1][0]] |= value > 0.5
        wanted = slots & np.repeat(chosen, landscape.copies, axis=1)
        wanted[:, :: landscape.copies] |= chosen & ~opened
        landscape.reopen(state, wanted)
        landscape.cool(state, _SETTLING, _SETTLING_EFFORT * len(block) / len(self.chain), self.watch, block)
        return landscape.layout(state)
