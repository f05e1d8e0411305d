"""Segments: the cycle axis cut into pieces, in each of which a group's cost is linear.

A group with holding rate P and fixed cost Q pays P alpha + Q beta in a segment.
"""

import math

import numpy as np

from hybridjrp.domain.calendar import SLACK, Calendar
from hybridjrp.solving.choices.catalogue import Catalogue
from hybridjrp.solving.choices.records import Flags, Floats, Ints, Records, record, records
from hybridjrp.solving.tuning import MOST_SEGMENTS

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
    return np.geomspace(shortest, longest, min(MOST_SEGMENTS, count))


def segments_for(catalogue: Catalogue, candidates: Floats | None = None) -> Records:
    """Segments that cover every cycle allowed. With a calendar, the candidates default to the catalogue's cycles."""
    cycles = catalogue.cycles if candidates is None else candidates
    if not catalogue.calendar:
        return chords(cycles)
    return ranges(catalogue.calendar, cycles) if catalogue.calendar.step else points(cycles)


def nearest(cycles: Floats, wanted: Floats) -> Ints:
    """For each wanted cycle, the index of the one that is closest to it as a ratio."""
    return np.searchsorted(np.sqrt(cycles[:-1] * cycles[1:]), wanted)
