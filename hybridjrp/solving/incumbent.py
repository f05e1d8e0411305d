"""The best plan and bound so far, kept apart for each independent component of the catalogue."""

import threading
from dataclasses import replace
from functools import cached_property

import numpy as np

from hybridjrp.domain.excerpts import excerpt
from hybridjrp.solving.choices.catalogue import Catalogue
from hybridjrp.solving.choices.preparation import list_choices
from hybridjrp.solving.choices.quick_plans import first_plans
from hybridjrp.solving.choices.records import Floats, Ints, sum_by
from hybridjrp.solving.choices.solution import Solution, connected
from hybridjrp.solving.choices.supply import Supplies
from hybridjrp.solving.tuning import ITEMS_IN_A_COMPONENT
from hybridjrp.solving.watch import Watch


class Incumbent:
    """Costs and bounds leave out the price floor. Any thread may post to it."""

    def __init__(self, catalogue: Catalogue, watch: Watch) -> None:
        self.catalogue, self.watch = catalogue, watch
        self.component_of_item = _components(catalogue)
        self.component_of_source = self.component_of_item[catalogue.sources["item"]]
        self.component_of_supplier = np.zeros(len(catalogue.order_cost), int)
        self.component_of_supplier[catalogue.sources["supplier"]] = self.component_of_source
        self.bounds = np.zeros(self.component_of_item.max() + 1)
        plans = first_plans(catalogue)
        self._keep(next(plans))
        self.closed = False
        self._lock = threading.RLock()
        for solution in plans:
            self.offer(solution)

    def offer(self, solution: Solution) -> None:
        """Keep each component of the plan that beats the best one's."""
        with self._lock:
            own, new = self.costs, np.bincount(self.component_of_source, solution.costs)
            if not self.closed and (better := (new < own * (1 - 1e-12 * np.sign(own)))[self.component_of_source]).any():
                self._keep(self.best.taking(solution, better))

    def _keep(self, solution: Solution) -> None:
        self.best, self.cost = solution, solution.cost
        self.costs = np.bincount(self.component_of_source, solution.costs)
        self.watch.found(self.watch.price_floor + self.cost)

    def proved(self, bounds: Floats) -> None:
        """Post a bound for each component."""
        with self._lock:
            if not self.closed:
                self.bounds = np.maximum(self.bounds, bounds)
                self.watch.proved(self.watch.price_floor + float(self.bounds.sum()))

    def proved_by(self, items: Floats, suppliers: Floats) -> None:
        """Post a bound that is a sum over the items and the suppliers."""
        count = len(self.bounds)
        self.proved(sum_by(self.component_of_item, items, count) + sum_by(self.component_of_supplier, suppliers, count))

    def close(self) -> Solution:
        """The final plan. A thread that is still finishing a step can change nothing after this."""
        with self._lock:
            self.closed = True
            return self.best

    def components(self) -> list["Component"]:
        """From the smallest to the largest."""
        sizes = np.bincount(self.component_of_source)
        return [Component(self, number) for number in np.argsort(sizes, kind="stable").tolist()]


class Component:
    """Items that share no supplier with the rest, as a catalogue of their own."""

    def __init__(self, incumbent: Incumbent, number: int) -> None:
        self.incumbent, self.number = incumbent, number
        self.sources = np.flatnonzero(incumbent.component_of_source == number)
        self.whole = len(incumbent.bounds) == 1

    @cached_property
    def catalogue(self) -> Catalogue:
        whole = self.incumbent.catalogue
        if self.whole:
            return whole
        items = (whole.items[index].id for index in np.unique(whole.sources["item"][self.sources]))
        offers = (offer for item in items for own in whole.instance.offers_by_item[item].values() for offer in own)
        part = list_choices(
            Supplies(excerpt(whole.instance, offers)), whole.calendar, lambda: self.incumbent.watch.done
        )
        return replace(part, cycles=whole.cycles, terms=type(whole.terms)(*part.terms))  # for the same kernels

    @property
    def best(self) -> Solution:
        whole = self.incumbent.best
        return Solution(whole.lines[self.sources], whole.costs[self.sources])

    @property
    def cost(self) -> float:
        return float(self.incumbent.costs[self.number])

    @property
    def bound(self) -> float:
        return float(self.incumbent.bounds[self.number])

    def offer(self, solution: Solution) -> None:
        if self.whole:
            self.incumbent.offer(solution)
            return
        lines, costs = self.incumbent.best.lines.copy(), np.full(len(self.incumbent.component_of_source), np.inf)
        lines[self.sources], costs[self.sources] = solution.lines, solution.costs
        lines["group"][self.sources] = self.sources[solution.lines["group"]]
        self.incumbent.offer(Solution(lines, costs))

    def proved(self, bound: float) -> None:
        self.incumbent.proved(np.where(np.arange(len(self.incumbent.bounds)) == self.number, bound, 0.0))


def _components(catalogue: Catalogue) -> Ints:
    sources = catalogue.sources
    component = np.zeros(len(catalogue.items), int)
    if catalogue.terms.most_suppliers:  # which ties all items together
        return component
    component[sources["item"]] = np.unique(connected(sources["item"], sources["supplier"]), return_inverse=True)[1]
    sizes = np.bincount(component)
    small = np.where(sizes < ITEMS_IN_A_COMPONENT, sizes, 0)
    pool = np.where(small > 0, -1 - (np.cumsum(small) - small) // ITEMS_IN_A_COMPONENT, np.arange(len(sizes)))
    return np.unique(pool, return_inverse=True)[1][component]
