"""The best plan and bound so far, kept apart for each independent part of the catalogue."""

import threading
from dataclasses import replace
from functools import cached_property

import numpy as np

from hybridjrp.solving.choices.catalogue import Catalogue
from hybridjrp.solving.choices.first_plans import first_plans
from hybridjrp.solving.choices.preparation import list_choices
from hybridjrp.solving.choices.records import Floats, Ints
from hybridjrp.solving.choices.solution import Layout, components
from hybridjrp.solving.watch import Watch

_ITEMS_IN_A_PART = 40  # smaller parts are bundled, as each MILP has a fixed cost


class Board:
    """Costs and bounds leave out the price floor. Any thread may post to it."""

    def __init__(self, catalogue: Catalogue, watch: Watch) -> None:
        self.catalogue, self.watch = catalogue, watch
        self.part_of_item = _parts(catalogue)
        self.part_of_link = self.part_of_item[catalogue.links["item"]]
        self.bounds = np.zeros(self.part_of_item.max() + 1)
        plans = first_plans(catalogue)
        self.best = next(plans)
        self.closed = False
        self._lock = threading.RLock()
        watch.found(watch.price_floor + self.best.cost)
        for layout in plans:
            self.offer(layout)

    def offer(self, layout: Layout) -> None:
        """Keep each part of the plan that beats the best one's."""
        with self._lock:
            own, new = (np.bincount(self.part_of_link, each.costs) for each in (self.best, layout))
            if not self.closed and (better := (new < own - 1e-12 * np.abs(own))[self.part_of_link]).any():
                self.best = self.best.taking(layout, better)
                self.watch.found(self.watch.price_floor + self.best.cost)

    def proved(self, bounds: Floats) -> None:
        """Post a bound for each part."""
        with self._lock:
            if not self.closed:
                self.bounds = np.maximum(self.bounds, bounds)
                self.watch.proved(self.watch.price_floor + float(self.bounds.sum()))

    def close(self) -> Layout:
        """The final plan. A thread that is still finishing a step can change nothing after this."""
        with self._lock:
            self.closed = True
            return self.best

    def parts(self) -> list["Part"]:
        """From the smallest to the largest."""
        return [Part(self, int(number)) for number in np.argsort(np.bincount(self.part_of_link), kind="stable")]


class Part:
    """Items that share no supplier with the rest, as a catalogue of their own."""

    def __init__(self, board: Board, number: int) -> None:
        self.board, self.number = board, number
        self.links = np.flatnonzero(board.part_of_link == number)

    @cached_property
    def catalogue(self) -> Catalogue:
        whole = self.board.catalogue
        if len(self.links) == len(whole.links):
            return whole
        instance = whole.instance
        items = {whole.items[index].id: whole.items[index] for index in np.unique(whole.links["item"][self.links])}
        offers = [offer for item in items for breaks in instance.offers_by_item[item].values() for offer in breaks]
        conflicts = [each for item in items for each in instance.conflicts_by_item.get(item, ()) if each.other in items]
        suppliers = [
            instance.supplier_by_id[supplier] for supplier in dict.fromkeys(offer.supplier for offer in offers)
        ]
        own = replace(
            instance,
            items=tuple(items.values()),
            suppliers=tuple(suppliers),
            offers=tuple(offers),
            conflicts=tuple(conflicts),
        )
        return replace(list_choices(own, whole.calendar, lambda: self.board.watch.done), cycles=whole.cycles)

    @property
    def best(self) -> Layout:
        whole = self.board.best
        return Layout(whole.lines[self.links], whole.costs[self.links])

    @property
    def bound(self) -> float:
        return float(self.board.bounds[self.number])

    def offer(self, layout: Layout) -> None:
        lines, costs = self.board.best.lines.copy(), np.full(len(self.board.part_of_link), np.inf)
        lines[self.links], costs[self.links] = layout.lines, layout.costs
        lines["group"][self.links] = self.links[layout.lines["group"]]
        self.board.offer(Layout(lines, costs))

    def proved(self, bound: float) -> None:
        self.board.proved(np.where(np.arange(len(self.board.bounds)) == self.number, bound, 0.0))


def _parts(catalogue: Catalogue) -> Ints:
    links = catalogue.links
    part = np.zeros(len(catalogue.items), int)
    part[links["item"]] = np.unique(components(links["item"], links["supplier"]), return_inverse=True)[1]
    sizes = np.bincount(part)
    small = np.where(sizes < _ITEMS_IN_A_PART, sizes, 0)
    bundle = np.where(small > 0, -1 - (np.cumsum(small) - small) // _ITEMS_IN_A_PART, np.arange(len(sizes)))
    return np.unique(bundle, return_inverse=True)[1][part]
