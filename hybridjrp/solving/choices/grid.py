"""Segments: the cycle axis cut into pieces, in each of which a group's cost is linear; finer where a proof needs it.

A group with holding rate P and fixed cost Q pays P alpha + Q beta in a segment.
"""

import math

import numpy as np

from hybridjrp.domain.calendar import SLACK, Calendar
from hybridjrp.errors import InputError
from hybridjrp.messages import Fault, option
from hybridjrp.solving import tuning
from hybridjrp.solving.choices.catalogue import Catalogue
from hybridjrp.solving.choices.reach import snapped
from hybridjrp.solving.choices.records import Flags, Floats, Ints, Records, record, records
from hybridjrp.solving.choices.table import entries

# Plans that are made from a segment take its `cycle`. It stands for all from `shortest` to `longest` in order terms.
SEGMENT = record(floats="cycle alpha beta shortest longest")


def points(cycles: Floats) -> Records:
    """Segments that are single cycles, at their true cost."""
    alpha, beta = cycles / 2, 1 / cycles
    return records(SEGMENT, len(cycles), cycle=cycles, alpha=alpha, beta=beta, shortest=cycles, longest=cycles)


def ranges(calendar: Calendar, cycles: Floats) -> Records:
    """Segments that cover an endless calendar: each of the cycles with those left out below it, and then all the rest.

    A range has the least holding cost, the least order cost and the easiest terms of any cycle in it.
    """
    segments = points(np.append(cycles, calendar.at_most(2 * cycles[-1] + calendar.step) or 0.0))
    starts = np.array([calendar.shortest, *map(calendar.after, cycles.tolist())])
    segments["shortest"] = np.minimum(segments["cycle"], starts)
    segments["alpha"] = segments["shortest"] / 2
    segments["longest"][-1], segments["beta"][-1] = np.inf, 0
    return segments


def is_range(segments: Records) -> Flags:
    return segments["shortest"] < segments["longest"] * (1 - SLACK)


def for_plans(segments: Records) -> Records:
    """The segments with each range priced as its own cycle. The endless one keeps the beta of 0 that marks it."""
    true = np.where(is_range(segments), points(segments["cycle"]), segments).view(SEGMENT)
    true["beta"] = segments["beta"]
    return true


def chords(candidates: Floats) -> Records:
    """Segments between candidate cycles, priced by chords: no group whose best cycle lies in a segment costs less.

    The last segment runs on for ever. Its beta is 0, so it serves the bound and is of no use to a search.
    """
    a, b, last = candidates[:-1], candidates[1:], candidates[-1]
    segments = points(np.append(np.sqrt(a * b), 2 * last))
    segments["alpha"], segments["beta"] = np.append(a * b / (a + b), last), np.append(2 / (a + b), 0)
    return segments


def error(ratio: float) -> float:
    """The most by which a chord understates a cost, as a share, where a segment's ends have this ratio."""
    return math.cosh(math.log(ratio) / 2) - 1


def cycle_range(catalogue: Catalogue) -> tuple[float, float]:
    """No group of some optimal plan is shorter than the first; the second is the longest cycle of a bundle alone."""
    sources = catalogue.sources
    order_cost = catalogue.order_cost[sources["supplier"]]
    line_cost = catalogue.terms.over_tiers("line_cost", np.minimum)
    holding = catalogue.terms.over_tiers("holding", np.maximum) * sources["limit"]
    if catalogue.nested:
        # An order must save its lines at least its own cost, or they would each go alone.
        pull = np.sqrt(2 * holding) / (np.sqrt(order_cost + line_cost) + np.sqrt(line_cost))
        shortest = 1 / np.bincount(sources["supplier"], pull).max()
    else:
        # A group's Q / P is at least that of one of its suppliers, and also at least that of one of its lines.
        ratio = np.full(len(catalogue.order_cost), np.inf)
        np.minimum.at(ratio, sources["supplier"], line_cost / holding)
        total = np.bincount(sources["supplier"], holding, len(ratio))
        shortest = math.sqrt(2 * (ratio + catalogue.order_cost / np.where(total > 0, total, 1)).min())
    return shortest, max(1.01 * shortest, float(catalogue.bundles.own_cycle.max()))


def geometric(catalogue: Catalogue, ratio: float) -> Floats:
    """Candidate cycles over the whole range, each at most `ratio` times the last, unless that takes too many."""
    shortest, longest = cycle_range(catalogue)
    count = 1 + math.ceil(math.log(longest / shortest) / math.log(ratio))
    return np.geomspace(shortest, longest, min(tuning.MOST_SEGMENTS, count))


def segments_for(catalogue: Catalogue, candidates: Floats | None = None) -> Records:
    """Segments that cover every cycle allowed. With a calendar, the candidates default to the catalogue's cycles."""
    cycles = catalogue.cycles if candidates is None else candidates
    if not catalogue.calendar:
        return chords(cycles)
    return ranges(catalogue.calendar, cycles) if catalogue.calendar.step else points(cycles)


def nearest(cycles: Floats, wanted: Floats) -> Ints:
    """For each wanted cycle, the index of the one that is closest to it as a ratio."""
    return np.searchsorted(np.sqrt(cycles[:-1] * cycles[1:]), wanted)


def first_candidates(catalogue: Catalogue, count: int | None = None) -> Floats:
    """The calendar's cycles; or else `count` cycles over the whole range, or as many as make a coarse grid."""
    if catalogue.calendar and count:
        text = "it sets a grid of cycles, but here they come from a calendar. Leave it out."
        raise InputError(Fault("grid-with-calendar", text, at=option("candidates")))
    if catalogue.calendar:
        return catalogue.cycles
    if count:
        return np.geomspace(*cycle_range(catalogue), count)
    return geometric(catalogue, tuning.COARSE_RATIO)


def affordable_candidates(catalogue: Catalogue, seconds: float, gap: float = 0.0) -> Floats:
    """The finest grid that the time allows, but no finer than a target gap needs."""
    if catalogue.calendar:
        return catalogue.cycles
    budget = min(tuning.MOST_ENTRIES, tuning.ENTRIES_A_SECOND * max(5, seconds))
    budget /= 1 + tuning.UNLISTED_ENTRY * catalogue.unlisted[catalogue.sources["item"]].mean()
    harmless = [ratio for ratio in tuning.RATIOS if error(ratio) <= gap * tuning.GRID_ERROR]
    for ratio in tuning.RATIOS[max(0, len(harmless) - 1) :]:
        if entries(catalogue, chords(candidates := geometric(catalogue, ratio))) <= budget:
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
    ratios = [r for r in tuning.RATIOS if error(r) <= gap * tuning.GRID_ERROR and r <= tuning.COARSE_RATIO]
    if ratios and len(fewer := geometric(catalogue, ratios[-1])) < len(candidates):
        return fewer
    return candidates


class AdaptiveGrid:
    """Its `closed` orders, [supplier, segment], are in no plan that beats the best one. They stay so as it grows."""

    def __init__(self, catalogue: Catalogue, candidates: Floats, fixed: bool = False) -> None:
        self.catalogue, self.candidates, self.fixed = catalogue, candidates, fixed
        self.segments = segments_for(catalogue, candidates)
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
        self.segments = chords(self.candidates)
        parent = np.searchsorted(coarse, self.candidates, "right") - 1
        self.closed = self.closed[:, parent] & (parent >= 0)
        return len(cycles) > 0

    def _split_ranges(self, calendar: Calendar, cycles: Floats) -> bool:
        coarse = self.segments
        used = coarse[np.unique(np.searchsorted(coarse["longest"], cycles * (1 - SLACK)))]
        if not len(used := used[is_range(used)]):
            return False
        pieces = np.geomspace(used["shortest"], np.minimum(used["longest"], 2 * used["cycle"]), tuning.PIECES)
        new = [*pieces.ravel().tolist(), *cycles.tolist()]
        if len(self.catalogue.items) <= tuning.FEW_ITEMS and not self.catalogue.needs_shares.any():
            # Cost rises with the square of the distance from the best cycle, so ranges this near can undercut it too.
            near, count = 1 + np.sqrt(2 * np.log(used["cycle"] / used["shortest"])), tuning.NEAR_PIECES // len(used)
            new += np.geomspace(used["cycle"] / near, used["cycle"] * near, count).ravel().tolist()
        self.candidates = snapped(calendar, [*self.candidates.tolist(), *new])
        self.segments = segments_for(self.catalogue, self.candidates)
        self.closed = self.closed[:, np.searchsorted(coarse["longest"], self.segments["shortest"] * (1 - SLACK))]
        return len(self.segments) > len(coarse)
