"""A table made ready for searching, with the ways between states, solutions and genes."""

import math
from functools import cached_property

import numpy as np

from hybridjrp.solving import tuning
from hybridjrp.solving.choices import grid
from hybridjrp.solving.choices.catalogue import LINE, Catalogue
from hybridjrp.solving.choices.records import Flags, Floats, Ints, expand, records, spans
from hybridjrp.solving.choices.solution import Solution, settle
from hybridjrp.solving.choices.table import CostTable, build_table, entries
from hybridjrp.solving.choices.warming import specimen
from hybridjrp.solving.search.annealing import anneal, fill_multiples, running_weights
from hybridjrp.solving.search.state import ALONE, NOWHERE, Guide, State, new_state
from hybridjrp.solving.watch import Watch


class LocalSearch:
    def __init__(self, catalogue: Catalogue, table: CostTable) -> None:
        self.catalogue, self.table = catalogue, table
        self.suppliers = np.flatnonzero(table.suppliers["end"] > table.suppliers["first"])
        self.last_segment = int(np.flatnonzero(table.segments["beta"] > 0)[-1])
        self.cycles = table.segments["cycle"][: self.last_segment + 1]  # those that a plan can use
        self.copies, self._moves = self._copies(), running_weights(table)
        self.scales, self._own_appeal = self._rhythms()
        self._on_suppliers = table.terms.on_suppliers
        self._work = len(table.by_supplier)
        if table.terms.on_orders:
            self._work *= tuning.ORDER_TERMS_EFFORT
        self.mean_open: Floats | None = None
        self._appeal = np.cumsum(self._own_appeal, axis=1)

    def _copies(self) -> int:
        """Room in a segment for the groups that conflicts can force apart. With any cycle, near ones serve."""
        sources = self.catalogue.sources
        most = 1 + int((sources["end_conflict"] - sources["first_conflict"]).max())
        room = max(4, 256 // len(self.table.segments)) if self.catalogue.calendar else 2
        return min(most, room)

    def _rhythms(self) -> tuple[Floats, Floats]:
        """Each supplier's scale, and the appeal of its segments, from its best cycle for a fair part of its items."""
        catalogue, sources, cycles = self.catalogue, self.catalogue.sources, self.cycles
        part = 1 / np.bincount(sources["item"])[sources["item"]]
        holding, line_cost = (catalogue.terms.over_tiers(field, np.minimum) for field in ("holding", "line_cost"))
        count = len(catalogue.order_cost)
        p = np.bincount(sources["supplier"], part * holding * catalogue.demand[sources["item"]], count)
        sellers = catalogue.terms.sellers
        order_cost = catalogue.order_cost + (sellers["freight"] + sellers["truck_cost"]) / 2
        q = np.bincount(sources["supplier"], part * line_cost, count) + order_cost
        cycle = np.clip(np.sqrt(2 * q / np.maximum(p, 1e-300)), cycles[0], cycles[-1])
        scales = order_cost / cycle + 0.01 * np.median(catalogue.standalone_cost)
        appeal = np.gradient(np.log(cycles)) if len(cycles) > 1 else np.ones(1)
        appeal = appeal * np.exp(-0.5 * np.log(cycles / cycle[:, None]) ** 2)
        return scales, appeal / appeal.sum(1, keepdims=True)

    @cached_property
    def chain(self) -> Ints:
        """The suppliers in a row, each followed by the one left that shares the most items with it."""
        sources = self.catalogue.sources
        used = np.unique(self.table.by_supplier["source"])
        item, seller = sources["item"][used], sources["supplier"][used]
        first, end = spans(item, len(self.table.items))
        sold = np.split(item[np.argsort(seller, kind="stable")], spans(seller, len(self.scales))[1])
        left = np.zeros(len(self.scales), bool)
        left[self.suppliers] = True
        chain, shared = [], np.zeros(len(left), int)
        for _ in self.suppliers:
            chain.append(supplier := int(np.where(left, shared, -1).argmax()))
            left[supplier] = False
            shared = np.bincount(seller[expand(first[sold[supplier]], end[sold[supplier]])[1]], minlength=len(left))
        return np.array(chain, int)

    def steer(self, mean_open: Floats) -> None:
        """Draw new orders mostly from those that the relaxation opens."""
        appeal = 0.3 * self._own_appeal + mean_open[:, : self.last_segment + 1]
        self.mean_open, self._appeal = mean_open, np.cumsum(appeal, axis=1)

    def draw(self, random: np.random.Generator) -> Flags:
        """Random orders, [supplier, group]: a rounding of the relaxation if there is one to go by.

        One draw serves all suppliers, so that those with the same fractions get the same cycles and can share items.
        """
        weights = 2 * self._own_appeal if self.mean_open is None else self.mean_open[:, : self.last_segment + 1]
        passed = np.floor(np.cumsum(weights, axis=1) + random.random())
        return self.first_groups(np.diff(passed, axis=1, prepend=0) > 0)

    def first_groups(self, orders: Flags) -> Flags:
        """From orders by segment to orders by group."""
        wanted = np.zeros((len(self.scales), len(self.table.segments) * self.copies), bool)
        wanted[:, : orders.shape[1] * self.copies : self.copies] = orders
        return wanted

    def by_segment(self, groups: Flags) -> Flags:
        return np.logical_or.reduce(groups.reshape(len(groups), -1, self.copies), axis=2)

    def promising(self, groups: Flags) -> Flags:
        """By segment, these orders and those that the relaxation opens, as far as a plan can use them."""
        orders = self.by_segment(groups)
        if self.mean_open is not None:
            orders |= self.mean_open > 0.05
        return orders & (self.table.segments["beta"] > 0)

    def _guide(self, suppliers: Ints) -> Guide:
        burst = tuning.BURST if len(self.table.by_supplier) > tuning.FITS_IN_CACHE else 1
        return Guide(suppliers, self.scales, self._appeal, self._moves, burst, self.last_segment, self._on_suppliers)

    def start(self, orders: Flags | None = None, seed: int = 0) -> State:
        """A new state, with these orders open or else none."""
        state = new_state(self.table, self.copies, seed)
        if orders is not None:
            self.reopen(state, orders)
        return state

    def reopen(self, state: State, wanted: Flags) -> None:
        """Make these the open orders, [supplier, group]."""
        if len(self.suppliers):  # otherwise every item is cheapest alone
            supplier, group = np.nonzero(wanted != state.orders["open"])
            toggles = state.toggles[: len(group)]
            toggles["supplier"], toggles["group"], toggles["open"] = supplier, group, wanted[supplier, group]
            state.tally["toggles"] = len(group)
            anneal(self.table, state, self._guide(self.suppliers), 0.0, 0)

    def cool(
        self, state: State, heats: tuple[float, float], effort: float, watch: Watch, suppliers: Ints | None = None
    ) -> None:
        """Anneal from one heat down to another, and end with a descent. Effort is work for each portion."""
        if suppliers is None:
            suppliers = self.suppliers
        guide, work = self._guide(suppliers), effort * self._work
        steps = max(10, int(work / tuning.WORK_A_CALL))
        for step in range(steps):
            if not (work and len(suppliers)) or watch.done:
                break
            progress = step / (0.9 * steps)
            heat = heats[0] * (heats[1] / heats[0]) ** progress if progress < 1 else 0.0
            anneal(self.table, state, guide, float(heat), math.ceil(work / steps))

    def solution(self, state: State) -> Solution:
        fill_multiples(self.table, state)
        alone, group = self.catalogue.standalone_plan, state.lines["group"]
        lines = records(LINE, len(group), group=group, every=state.lines["every"])
        lines["quantity"] = np.where(group == NOWHERE, 0, state.lines["quantity"])
        lines["cycle"] = self.table.segments["cycle"][group // self.copies]
        stays = np.flatnonzero((state.items["allocation"] == ALONE)[self.catalogue.sources["item"]])
        lines[stays] = alone[stays]
        lines["group"][stays] += state.orders.shape[1]
        return settle(self.catalogue, lines)

    def orders_of(self, solution: Solution) -> Flags:
        """The orders, [supplier, group], that come closest to a plan's."""
        used = np.flatnonzero(solution.lines["quantity"] > 0)
        lines, supplier = solution.lines[used], self.catalogue.sources["supplier"][used]
        segment = grid.nearest(self.cycles, lines["cycle"])
        wanted = np.zeros((len(self.scales), len(self.table.segments) * self.copies), bool)
        if self.copies == 1:
            wanted[supplier, segment] = True
            return wanted
        order = np.argsort(lines["group"], kind="stable")
        for rows in np.split(order, 1 + np.flatnonzero(np.diff(lines["group"][order]))):
            first = segment[rows[0]] * self.copies
            taken = wanted[supplier[rows], first : first + self.copies].any(0)
            wanted[supplier[rows], first + taken.argmin()] = True
        return wanted


def polish(catalogue: Catalogue, solution: Solution, watch: Watch) -> Solution:
    """Let the items follow the cycles that settling gave the groups, which lie between the table's segments."""
    if catalogue.calendar:
        return solution
    for _ in range(3):
        segments = grid.points(solution.cycles)
        orders = len(segments) * len(catalogue.order_cost)
        if watch.done or max(entries(catalogue, segments), 10 * orders) > tuning.POLISHING_ENTRIES:
            break
        local_search = LocalSearch(catalogue, build_table(catalogue, segments, for_plan=True))
        state = local_search.start(local_search.orders_of(solution))
        local_search.cool(state, (1e-3, 1e-4), tuning.POLISHING_EFFORT, watch)
        if (polished := local_search.solution(state)).cost >= solution.cost * (1 - 1e-8):
            break
        solution = polished
    return solution


def warm_up(extended: bool = False) -> None:
    local_search = LocalSearch(*specimen(False, extended))
    state = local_search.start()
    local_search.cool(state, (1, 1), 10, Watch(math.inf, 0, 0))
    local_search.solution(state)
