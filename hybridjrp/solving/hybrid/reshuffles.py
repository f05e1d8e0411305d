"""Improving a plan under terms on whole orders with the MILP: some items are bought anew, and all the others stay."""

import numpy as np

from hybridjrp.solving import tuning
from hybridjrp.solving.choices.freight import extra_freight
from hybridjrp.solving.choices.grid import nearest
from hybridjrp.solving.choices.records import Flags, Floats, Ints, Records
from hybridjrp.solving.choices.solution import Solution, settle
from hybridjrp.solving.choices.sources import counted_value, price_line
from hybridjrp.solving.choices.table import order_costs
from hybridjrp.solving.exact.decode import decode
from hybridjrp.solving.exact.describe import describe
from hybridjrp.solving.exact.problem import Limits, Milp
from hybridjrp.solving.exact.runner import MilpRunner
from hybridjrp.solving.exact.shortlist import shortlist
from hybridjrp.solving.search.local_search import LocalSearch


class Reshuffles:
    """A restricted model: its bounds are ignored. Items with conflicts stay, and so do groups that share a cycle."""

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
        allowed = self.search.by_segment(disputed)
        if self.search.mean_open is not None:
            allowed |= self.search.mean_open > 0.05
        allowed = opened | (allowed & rivals[:, None] & (table.segments["beta"] > 0))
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
