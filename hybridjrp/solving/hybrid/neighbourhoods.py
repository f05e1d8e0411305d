"""Improving a plan by restricted models, whose bounds are ignored: a part is chosen anew, and the rest stays."""

from collections.abc import Iterator

import numpy as np

from hybridjrp.solving import tuning
from hybridjrp.solving.bounds.relaxation import Relaxation
from hybridjrp.solving.choices.catalogue import Catalogue
from hybridjrp.solving.choices.grid import nearest, points
from hybridjrp.solving.choices.records import Flags, Floats, Ints, Records
from hybridjrp.solving.choices.solution import Solution, settle
from hybridjrp.solving.choices.sources import counted_value, price_line
from hybridjrp.solving.choices.table import build_table, order_costs
from hybridjrp.solving.choices.terms import extra_freight
from hybridjrp.solving.exact.decode import decode
from hybridjrp.solving.exact.describe import describe, shortlist
from hybridjrp.solving.exact.problem import Limits, Milp
from hybridjrp.solving.exact.runner import MilpRunner
from hybridjrp.solving.search.local_search import LocalSearch, polish
from hybridjrp.solving.watch import Watch


class Neighbourhoods:
    """A few rival suppliers' orders are chosen anew."""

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
        opened, candidates = local_search.by_segment(groups), local_search.promising(groups | disputed)

        rivals = np.roll(self.chain, -self.random.integers(len(self.chain)))[: self.span]
        order_cost = np.where(opened, 0.0, np.inf)
        costs = order_costs(table)[rivals]
        if table.terms.on_suppliers:  # those in use stay so, and no other comes in
            candidates &= opened.any(1, keepdims=True)
        order_cost[rivals] = np.where(candidates[rivals], costs, np.inf)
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
        chosen = opened & (order_cost == 0)
        for supplier, (segment, _) in problem.orders_in(answer.order):
            chosen[supplier, segment] = True
        wanted = groups & np.repeat(chosen, local_search.copies, axis=1)
        wanted[:, :: local_search.copies] |= chosen & ~opened
        local_search.reopen(state, wanted)
        effort = tuning.SETTLING_EFFORT * len(rivals) / len(self.chain)
        local_search.cool(state, tuning.SETTLING, effort, self.watch, rivals)
        return local_search.solution(state)


class Reshuffles:
    """Under order terms, some items are bought anew. Those with conflicts stay, and so do groups that share a cycle."""

    def __init__(self, local_search: LocalSearch, runner: MilpRunner, seed: int) -> None:
        self.search, self.runner, self.random = local_search, runner, np.random.default_rng([seed, 98])
        self.catalogue, self.table = local_search.catalogue, local_search.table
        self.count = tuning.RESHUFFLED_ITEMS

    def improve(self, solution: Solution, disputed: Flags, seconds: float) -> Solution | None:
        table, sources, lines = self.table, self.catalogue.sources, solution.lines
        used, cycles = lines["quantity"] > 0, self.search.cycles
        segment = nearest(cycles, lines["cycle"])
        if solution.cost == np.inf or not np.allclose(cycles[segment[used]], lines["cycle"][used]):
            return None
        opened = np.zeros(order_costs(table).shape, bool)
        opened[sources["supplier"][used], segment[used]] = True
        items, rivals = self._chosen(used)
        allowed = opened | (self.search.promising(disputed) & rivals[:, None])
        choices = shortlist(table, items, self.catalogue.needs_shares, np.where(allowed, order_costs(table), np.inf))
        problem, free = describe(table, choices, None), np.isin(sources["item"], items)
        present = self._fix_the_rest(problem, lines, segment, used & free, used & ~free)
        limits = Limits(present - 1e-6 * abs(present), seconds, tuning.NEIGHBOURHOOD_NODES, 1e-5, searching=True)
        finished, answer = False, None
        if present > 0 and len(items):
            finished, answer = self.runner.best_answer(problem, limits)
        self.count = self.count + 1 + self.count // 10 if finished else max(5, self.count * 3 // 4)
        if not answer:
            return None
        found = lines.copy()
        found[free] = decode(self.catalogue, table, problem, answer)[free]
        # One group for each cycle; but lines with conflicts stay apart as they were, if that is cheaper.
        found["group"] = np.unique(found["cycle"], return_inverse=True)[1]
        plans = [settle(self.catalogue, found)]
        if (kept := table.items["conflicting"][sources["item"]] > 0).any():
            found["group"][kept] = len(lines) + lines["group"][kept]
            plans.append(settle(self.catalogue, found))
        return min(plans, key=lambda plan: plan.cost)

    def _chosen(self, used: Flags) -> tuple[Ints, Flags]:
        """Items that a few rival suppliers have or could have, and those suppliers."""
        sources, chain = self.catalogue.sources, self.search.chain
        chain = np.roll(chain, -self.random.integers(len(chain)))
        if self.random.random() < 0.5 and len(chain) < 20:
            chain[1:] = self.random.permutation(chain[1:])
        rivals = np.zeros(len(self.catalogue.order_cost), bool)
        for supplier in chain:
            rivals[supplier] = True
            offered = rivals[sources["supplier"]]
            if (offered & used).sum() >= 0.7 * self.count:
                break
        count = len(self.table.items)
        score = 2.0 * (np.bincount(sources["item"], offered & used, count) > 0) + self.random.random(count)
        score += np.bincount(sources["item"], offered, count) > 0
        score[self.table.items["conflicting"] > 0] = -1
        best = np.argsort(-score)[: self.count]
        return np.sort(best[score[best] >= 0]), rivals

    def _fix_the_rest(self, problem: Milp, lines: Records, segment: Ints, free: Flags, fixed: Flags) -> float:
        """Tell the MILP of the lines that stay. Return what the present plan costs in it."""
        table, terms, supplier = self.table, self.table.terms, self.catalogue.sources["supplier"]
        totals: Floats = np.zeros((2, 3, *order_costs(table).shape))  # free, fixed: lines, value and load
        present, inside = 0.0, {(seller, group[0]) for seller, group in problem.order_cost}
        for index in np.flatnonzero(free | fixed).tolist():
            line, at = lines[index], (int(supplier[index]), int(segment[index]))
            if at in inside:
                cost, _, tier = price_line(terms, index, line.quantity, table.segments[at[1]], True, line.every)
                value = counted_value(terms.tiers[tier], line.quantity, line.every)
                totals[int(fixed[index]), :, *at] += 1, value, line.quantity * line.every * terms.sources[index].load
                present += cost * free[index]
        for order, cost in problem.order_cost.items():
            both = totals[:, :, order[0], order[1][0]]
            (count, value, load), whole = both[1], both.sum(0)
            if count:
                problem.kept.add(order)
            if order in problem.order_terms:
                problem.order_terms[order] = problem.order_terms[order]._replace(value=float(value), load=float(load))
            if whole[0]:
                present += cost + extra_freight(terms.sellers[order[0]], table.segments[order[1][0]].cycle, *whole[1:])
        staying = set(supplier[fixed].tolist())
        problem.fees = {each: fee for each, fee in problem.fees.items() if each not in staying}
        if problem.most_suppliers:
            problem.most_suppliers -= len(staying)
        return float(present + sum(problem.fees.get(each, 0.0) for each in set(supplier[free].tolist())))


def on_common_cycles(catalogue: Catalogue, solution: Solution, watch: Watch) -> Iterator[Solution | None]:
    """Choose the orders for the cycles and the cycles for the orders, in turns. Yields None at its pauses.

    Split items tie the suppliers of a direct plan to a handful of common cycles. On a fine grid the relaxation blurs
    those over their neighbours, and rounds badly. On the handful alone it is nearly whole, and quick.
    """
    cycles, dual_prices, best = _common(catalogue, solution), None, None
    for _ in range(tuning.COMMON_ROUNDS):
        if not len(cycles):
            break
        table = build_table(catalogue, points(cycles), for_plan=True)
        relaxation = Relaxation.of(table, dual_prices=dual_prices)
        yield from relaxation.ascend(tuning.COMMON, lambda: solution.cost * tuning.COMMON_CUTOFF)
        search = LocalSearch(catalogue, table)
        state = search.start(search.first_groups(relaxation.rounded()))
        search.cool(state, tuning.SETTLING, tuning.SETTLING_EFFORT, watch)
        found = search.solution(state)
        yield found
        gain = best.cost / found.cost - 1 if best and found.cost > 0 else np.inf
        if gain > 0:
            best = found
        before, cycles, dual_prices = cycles, _common(catalogue, found), relaxation.dual_prices
        if gain < tuning.COMMON_GAIN or np.array_equal(cycles, before):
            break
    if best:
        yield polish(catalogue, best, watch)


def _common(catalogue: Catalogue, solution: Solution) -> Floats:
    """The cycles of the groups with most suppliers, but no two close together."""
    used = solution.lines["quantity"] > 0
    orders = np.unique(solution.lines["group"][used] * len(catalogue.order_cost) + catalogue.sources["supplier"][used])
    groups, suppliers = np.unique(orders // len(catalogue.order_cost), return_counts=True)
    kept: list[float] = []
    for cycle in solution.lines["cycle"][groups[np.argsort(-suppliers, kind="stable")]].tolist():
        if all(max(cycle / other, other / cycle) > tuning.COMMON_APART for other in kept):
            kept.append(cycle)
    return np.sort(kept)
