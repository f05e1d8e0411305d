"""Cells: the cycle axis cut into pieces, in each of which a group's cost is linear.

A group with holding rate P and fixed cost Q pays P alpha + Q beta in a cell.
"""

import math

import numpy as np

from hybridjrp.solving.choices.calendar import SLACK, Calendar
from hybridjrp.solving.choices.catalogue import Catalogue
from hybridjrp.solving.choices.records import Flags, Floats, Records, record, records

# Plans that are made from a cell take its `cycle`. It stands for all from `shortest` to `longest` in order terms.
CELL = record(floats="cycle alpha beta shortest longest")


def points(cycles: Floats) -> Records:
    """Cells that are single cycles, at their true cost."""
    return records(CELL, len(cycles), cycle=cycles, alpha=cycles / 2, beta=1 / cycles, shortest=cycles, longest=cycles)


def ranges(calendar: Calendar, cycles: Floats) -> Records:
    """Cells that cover an endless calendar: each of the cycles with those left out below it, and then all the rest.

    A range has the least holding cost, the least order cost and the easiest terms of any cycle in it.
    """
    cells = points(np.append(cycles, calendar.at_most(2 * cycles[-1] + calendar.step) or 0.0))
    starts = np.array([calendar.shortest, *map(calendar.after, cycles.tolist())])
    cells["shortest"] = np.minimum(cells["cycle"], starts)
    cells["alpha"] = cells["shortest"] / 2
    cells["longest"][-1], cells["beta"][-1] = np.inf, 0
    return cells


def is_range(cells: Records) -> Flags:
    return cells["shortest"] < cells["longest"] * (1 - SLACK)


def for_plans(cells: Records) -> Records:
    """The cells with each range priced as its own cycle. The endless one keeps the beta of 0 that marks it."""
    true = np.where(is_range(cells), points(cells["cycle"]), cells).view(CELL)
    true["beta"] = cells["beta"]
    return true


def chords(candidates: Floats) -> Records:
    """Cells between candidate cycles, priced by chords: no group whose best cycle lies in a cell costs less.

    The last cell runs on for ever. Its beta is 0, so it serves the bound and is of no use to a search.
    """
    a, b, last = candidates[:-1], candidates[1:], candidates[-1]
    cells = points(np.append(np.sqrt(a * b), 2 * last))
    cells["alpha"], cells["beta"] = np.append(a * b / (a + b), last), np.append(2 / (a + b), 0)
    return cells


def error(ratio: float) -> float:
    """The most by which a chord understates a cost, as a share, where a cell's ends have this ratio."""
    return math.cosh(math.log(ratio) / 2) - 1


def cycle_range(catalogue: Catalogue) -> tuple[float, float]:
    """No group of some optimal plan is shorter than the first; the second is the longest cycle of a block alone."""
    links = catalogue.links
    order_cost, line_cost = catalogue.order_cost[links["supplier"]], catalogue.over_tiers("line_cost", np.minimum)
    holding = catalogue.over_tiers("holding", np.maximum) * links["limit"]
    if catalogue.nested:
        # An order must save its lines at least its own cost, or they would each go alone.
        pull = np.sqrt(2 * holding) / (np.sqrt(order_cost + line_cost) + np.sqrt(line_cost))
        shortest = 1 / np.bincount(links["supplier"], pull).max()
    else:
        # A group's Q / P is at least that of one of its suppliers, and also at least that of one of its lines.
        ratio = np.full(len(catalogue.order_cost), np.inf)
        np.minimum.at(ratio, links["supplier"], line_cost / holding)
        total = np.bincount(links["supplier"], holding, len(ratio))
        shortest = math.sqrt(2 * (ratio + catalogue.order_cost / np.where(total > 0, total, 1)).min())
    return shortest, max(1.01 * shortest, float(catalogue.blocks.own_cycle.max()))


def geometric(catalogue: Catalogue, ratio: float, most: int) -> Floats:
    """Candidate cycles over the whole range, each at most `ratio` times the last, unless that takes over `most`."""
    shortest, longest = cycle_range(catalogue)
    return np.geomspace(shortest, longest, min(most, 1 + math.ceil(math.log(longest / shortest) / math.log(ratio))))


def cells_for(catalogue: Catalogue, candidates: Floats | None = None) -> Records:
    """Cells that cover every cycle allowed. With a calendar, the candidates default to the catalogue's cycles."""
    cycles = catalogue.cycles if candidates is None else candidates
    if not catalogue.calendar:
        return chords(cycles)
    return ranges(catalogue.calendar, cycles) if catalogue.calendar.step else points(cycles)
