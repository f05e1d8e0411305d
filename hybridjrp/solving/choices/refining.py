"""A grid of cycles that grows finer where a proof needs it."""

import numpy as np

from hybridjrp.domain.calendar import SLACK, Calendar
from hybridjrp.errors import InputError
from hybridjrp.messages import Fault, option
from hybridjrp.solving import tuning
from hybridjrp.solving.choices import grid
from hybridjrp.solving.choices.catalogue import Catalogue
from hybridjrp.solving.choices.reach import snapped
from hybridjrp.solving.choices.records import Floats
from hybridjrp.solving.choices.table import entries


def first_candidates(catalogue: Catalogue, count: int | None = None) -> Floats:
    """The calendar's cycles; or else `count` cycles over the whole range, or as many as make a coarse grid."""
    if catalogue.calendar and count:
        text = "it sets a grid of cycles, but here they come from a calendar. Leave it out."
        raise InputError(Fault("grid-with-calendar", text, at=option("candidates")))
    if catalogue.calendar:
        return catalogue.cycles
    if count:
        return np.geomspace(*grid.cycle_range(catalogue), count)
    return grid.geometric(catalogue, tuning.COARSE_RATIO)


def affordable_candidates(catalogue: Catalogue, seconds: float, gap: float = 0.0) -> Floats:
    """The finest grid that the time allows, but no finer than a target gap needs."""
    if catalogue.calendar:
        return catalogue.cycles
    budget = min(tuning.MOST_ENTRIES, tuning.ENTRIES_A_SECOND * max(5, seconds))
    budget /= 1 + tuning.UNLISTED_ENTRY * catalogue.unlisted[catalogue.sources["item"]].mean()
    harmless = [ratio for ratio in tuning.RATIOS if grid.error(ratio) <= gap * tuning.GRID_ERROR]
    for ratio in tuning.RATIOS[max(0, len(harmless) - 1) :]:
        if entries(catalogue, grid.chords(candidates := grid.geometric(catalogue, ratio))) <= budget:
            break
    return candidates


def coarser(catalogue: Catalogue, candidates: Floats, gap: float) -> Floats:
    """A smaller grid that would serve a proof as well, where the relaxation leaves this gap; or else the same one."""
    if calendar := catalogue.calendar:
        # An item that needs shares has variables in every segment, so a few are proven sooner from ranges of cycles.
        # Not so with a fill rate or a shelf life, whose costs a range leaves out.
        few = catalogue.needs_shares.any() and len(catalogue.items) <= tuning.FEW_ITEMS
        few &= not (catalogue.terms.risks["fill_rate"].any() or (catalogue.sources["life"] < np.inf).any())
        if not (few and calendar.step and len(candidates) > tuning.PIECES):
            return candidates
        return snapped(calendar, np.geomspace(candidates[0], candidates[-1], tuning.PIECES).tolist())
    ratios = [r for r in tuning.RATIOS if grid.error(r) <= gap * tuning.GRID_ERROR and r <= tuning.COARSE_RATIO]
    if ratios and len(fewer := grid.geometric(catalogue, ratios[-1])) < len(candidates):
        return fewer
    return candidates


class AdaptiveGrid:
    """Its `closed` orders, [supplier, segment], are in no plan that beats the best one. They stay so as it grows."""

    def __init__(self, catalogue: Catalogue, candidates: Floats, fixed: bool = False) -> None:
        self.catalogue, self.candidates, self.fixed = catalogue, candidates, fixed
        self.segments = grid.segments_for(catalogue, candidates)
        self.closed = np.zeros((len(catalogue.order_cost), len(self.segments)), bool)

    def match(self, gap: float) -> None:
        """Halve the segments until they err by less than the gap that is left: more is then ruled out."""
        while not (self.catalogue.calendar or self.fixed):
            low, high = self.candidates[:-1], self.candidates[1:]
            too_wide = (high > low * tuning.FINEST_RATIO) & (np.cosh(np.log(high / low) / 2) - 1 > gap / 2)
            if not too_wide.any() or entries(self.catalogue, self.segments) > tuning.TREE_ENTRIES / 3:
                return
            self._add(np.sqrt(low * high)[too_wide])

    def refine(self, cycles: Floats) -> bool:
        """Make the segments exact at these cycles, or more nearly so. Return whether anything changed."""
        if self.catalogue.calendar:
            return self._split_ranges(self.catalogue.calendar, cycles)
        after = np.searchsorted(self.candidates, cycles).clip(1, len(self.candidates) - 1)
        distance = np.minimum(*(np.abs(np.log(cycles / self.candidates[n])) for n in (after - 1, after)))
        return not self.fixed and self._add(cycles[distance > 1e-7])

    def _add(self, cycles: Floats) -> bool:
        coarse, self.candidates = self.candidates, np.union1d(self.candidates, cycles)
        self.segments = grid.chords(self.candidates)
        parent = np.searchsorted(coarse, self.candidates, "right") - 1
        self.closed = self.closed[:, parent] & (parent >= 0)
        return len(cycles) > 0

    def _split_ranges(self, calendar: Calendar, cycles: Floats) -> bool:
        coarse = self.segments
        used = coarse[np.unique(np.searchsorted(coarse["longest"], cycles * (1 - SLACK)))]
        if not len(used := used[grid.is_range(used)]):
            return False
        pieces = np.geomspace(used["shortest"], np.minimum(used["longest"], 2 * used["cycle"]), tuning.PIECES)
        new = [*pieces.ravel().tolist(), *cycles.tolist()]
        if len(self.catalogue.items) <= tuning.FEW_ITEMS and not self.catalogue.needs_shares.any():
            # Cost rises with the square of the distance from the best cycle, so ranges this near can undercut it too.
            near, count = 1 + np.sqrt(2 * np.log(used["cycle"] / used["shortest"])), tuning.NEAR_PIECES // len(used)
            new += np.geomspace(used["cycle"] / near, used["cycle"] * near, count).ravel().tolist()
        self.candidates = snapped(calendar, [*self.candidates.tolist(), *new])
        self.segments = grid.segments_for(self.catalogue, self.candidates)
        self.closed = self.closed[:, np.searchsorted(coarse["longest"], self.segments["shortest"] * (1 - SLACK))]
        return len(self.segments) > len(coarse)
