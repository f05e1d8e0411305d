"""A table made ready for searching, with the ways between states, layouts and genes."""

import math

import numpy as np

from hybridjrp.solving.choices import grid
from hybridjrp.solving.choices.catalogue import LINE, Catalogue
from hybridjrp.solving.choices.records import Flags, Floats, Ints, records
from hybridjrp.solving.choices.solution import Layout, settle
from hybridjrp.solving.choices.table import Table, build_table, entries
from hybridjrp.solving.choices.warming import specimen
from hybridjrp.solving.search.annealing import Guide, anneal, fill_multiples
from hybridjrp.solving.search.state import ALONE, NOWHERE, State, new_state
from hybridjrp.solving.watch import Watch

_BURST, _FITS_IN_CACHE = 8, 2_000  # moves; uses
_WORK_A_CALL = 500_000  # a few hundredths of a second: the longest that the search goes without a look at the clock
_POLISHING_ENTRIES, _POLISHING_EFFORT = 20_000_000, 40


class Landscape:
    def __init__(self, catalogue: Catalogue, table: Table) -> None:
        self.catalogue, self.table = catalogue, table
        self.suppliers = np.flatnonzero(table.suppliers["end"] > table.suppliers["first"])
        self.last_cell = int(np.flatnonzero(table.cells["beta"] > 0)[-1])
        self.copies = self._copies()
        self.stakes, self._own_appeal = self._rhythms()
        self.openness: Floats | None
        self.steer(None)

    def _copies(self) -> int:
        """Enough slots in a cell for the groups that conflicts can force apart. With any cycle, near ones serve."""
        links = self.catalogue.links
        most = 1 + int((links["end_clash"] - links["first_clash"]).max())
        return min(most, max(4, 256 // len(self.table.cells)) if self.catalogue.calendar else 2)

    def _rhythms(self) -> tuple[Floats, Floats]:
        """Each supplier's stake, and the appeal of its cells, from its best cycle for a fair part of its items."""
        catalogue, links = self.catalogue, self.catalogue.links
        part = 1 / np.bincount(links["item"])[links["item"]]
        holding, line_cost = (catalogue.over_tiers(field, np.minimum) for field in ("holding", "line_cost"))
        count = len(catalogue.order_cost)
        p = np.bincount(links["supplier"], part * holding * catalogue.demand[links["item"]], count)
        q = np.bincount(links["supplier"], part * line_cost, count) + catalogue.order_cost
        cycles = self.table.cells["cycle"][: self.last_cell + 1]
        cycle = np.clip(np.sqrt(2 * q / np.maximum(p, 1e-300)), cycles[0], cycles[-1])
        stakes = catalogue.order_cost / cycle + 0.01 * np.median(catalogue.alone_cost)
        appeal = np.gradient(np.log(cycles)) if len(cycles) > 1 else np.ones(1)
        appeal = appeal * np.exp(-0.5 * np.log(cycles / cycle[:, None]) ** 2)
        return stakes, appeal / appeal.sum(1, keepdims=True)

    def steer(self, openness: Floats | None) -> None:
        """Draw new orders mostly from those that the relaxation opens."""
        appeal = self._own_appeal if openness is None else 0.3 * self._own_appeal + openness[:, : self.last_cell + 1]
        self.openness, self._appeal = openness, np.cumsum(appeal, axis=1)

    def draw(self, random: np.random.Generator) -> Flags:
        """Random orders, [supplier, slot]: a rounding of the relaxation if there is one to go by.

        One draw serves all suppliers, so that those with the same fractions get the same cycles and can share items.
        """
        weights = 2 * self._own_appeal if self.openness is None else self.openness[:, : self.last_cell + 1]
        wanted = np.zeros((len(self.stakes), len(self.table.cells) * self.copies), bool)
        passed = np.floor(np.cumsum(weights, axis=1) + random.random())
        wanted[:, : (self.last_cell + 1) * self.copies : self.copies] = np.diff(passed, axis=1, prepend=0) > 0
        return wanted

    def by_cell(self, slots: Flags) -> Flags:
        return np.logical_or.reduce(slots.reshape(len(slots), -1, self.copies), axis=2)

    def _guide(self, suppliers: Ints) -> Guide:
        burst = _BURST if len(self.table.uses) > _FITS_IN_CACHE else 1
        return Guide(suppliers, self.stakes, self._appeal, burst, self.last_cell)

    def empty(self, seed: int) -> State:
        return new_state(self.table, self.copies, seed)

    def reopen(self, state: State, wanted: Flags) -> None:
        """Make these the open orders, [supplier, slot]."""
        if len(self.suppliers):  # otherwise every item is cheapest alone
            supplier, slot = np.nonzero(wanted != state.orders["open"])
            toggles = state.toggles[: len(slot)]
            toggles["supplier"], toggles["slot"], toggles["open"] = supplier, slot, wanted[supplier, slot]
            state.tally["toggles"] = len(slot)
            anneal(self.table, state, self._guide(self.suppliers), 0.0, 0)

    def cool(
        self, state: State, heats: tuple[float, float], effort: float, watch: Watch, suppliers: Ints | None = None
    ) -> None:
        """Anneal from one heat down to another, and end with a descent. Effort is work for each use in the table."""
        guide, work = self._guide(self.suppliers if suppliers is None else suppliers), effort * len(self.table.uses)
        steps = max(10, int(work / _WORK_A_CALL))
        for step in range(steps if work and len(guide.suppliers) else 0):
            if watch.done:
                break
            heat = heats[0] * (heats[1] / heats[0]) ** (step / (0.9 * steps)) if step < 0.9 * steps else 0.0
            anneal(self.table, state, guide, float(heat), math.ceil(work / steps))

    def layout(self, state: State) -> Layout:
        fill_multiples(self.table, state)
        alone, slot = self.catalogue.alone, state.lines["slot"]
        lines = records(LINE, len(slot), group=slot, every=state.lines["every"])
        lines["quantity"] = np.where(slot == NOWHERE, 0, state.lines["quantity"])
        lines["cycle"] = self.table.cells["cycle"][slot // self.copies]
        stays = np.flatnonzero((state.items["sourcing"] == ALONE)[self.catalogue.links["item"]])
        lines[stays] = alone[stays]
        lines["group"][stays] += state.orders.shape[1]
        return settle(self.catalogue, lines)

    def orders_of(self, layout: Layout) -> Flags:
        """The orders, [supplier, slot], that come closest to a plan's."""
        used = np.flatnonzero(layout.lines["quantity"] > 0)
        lines, supplier = layout.lines[used], self.catalogue.links["supplier"][used]
        cycles = self.table.cells["cycle"][: self.last_cell + 1]
        cell = np.searchsorted(np.sqrt(cycles[:-1] * cycles[1:]), lines["cycle"])
        wanted = np.zeros((len(self.stakes), len(self.table.cells) * self.copies), bool)
        if self.copies == 1:
            wanted[supplier, cell] = True
            return wanted
        order = np.argsort(lines["group"], kind="stable")
        for rows in np.split(order, 1 + np.flatnonzero(np.diff(lines["group"][order]))):
            first = cell[rows[0]] * self.copies
            taken = wanted[supplier[rows], first : first + self.copies].any(0)
            wanted[supplier[rows], first + taken.argmin()] = True
        return wanted


def polish(catalogue: Catalogue, layout: Layout, watch: Watch) -> Layout:
    """Let the items follow the cycles that settling gave the groups, which lie between the table's cells."""
    for _ in range(0 if catalogue.calendar else 3):
        cells = grid.points(layout.cycles)
        if (
            watch.done
            or max(entries(catalogue, cells), len(cells) * len(catalogue.order_cost) * 10) > _POLISHING_ENTRIES
        ):
            break
        landscape = Landscape(catalogue, build_table(catalogue, cells, forced=True))
        state = landscape.empty(0)
        landscape.reopen(state, landscape.orders_of(layout))
        landscape.cool(state, (1e-3, 1e-4), _POLISHING_EFFORT, watch)
        if (polished := landscape.layout(state)).cost >= layout.cost * (1 - 1e-8):
            break
        layout = polished
    return layout


def warm_up() -> None:
    landscape = Landscape(*specimen(compiled=False))
    state = landscape.empty(0)
    landscape.cool(state, (1, 1), 10, Watch(math.inf, 0, 0))
    landscape.layout(state)
