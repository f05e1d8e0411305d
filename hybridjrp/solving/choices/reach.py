"""Which cycles of an endless calendar get a segment of their own.

This is a guess, and no proof rests on it: the cycles that it leaves out stay in the bound as ranges.
"""

import math
from collections.abc import Iterable

import numpy as np

from hybridjrp.domain.calendar import SLACK, Calendar
from hybridjrp.solving import tuning
from hybridjrp.solving.choices.catalogue import Catalogue
from hybridjrp.solving.choices.records import Floats, sum_by


def likely_cycles(catalogue: Catalogue) -> Floats:
    if not (calendar := catalogue.calendar):
        return np.empty(0)
    if not calendar.step:
        return np.array(calendar.cycles)
    bundles = catalogue.bundles
    # Beyond twice its own cycle, a bundle's stock alone costs more than ordering it alone does.
    useful = np.minimum(2 * bundles.own_cycle + 2 * calendar.step, np.minimum(2 * bundles.most_alpha, bundles.longest))
    source = catalogue.distinct["source"][catalogue.portions["distinct"]]
    item, stored = catalogue.sources["item"][source], np.minimum(2 * bundles.most_alpha, bundles.longest)
    further = np.minimum(tuning.ORDER_TERMS_REACH * useful, bundles.longest)
    useful = np.where(catalogue.under_order_terms[item], further, useful)
    # A range is charged no stock for a fill rate, so it must begin where holding alone costs as much.
    if len(risks := catalogue.terms.risks):
        holding = catalogue.terms.over_tiers("holding", np.minimum)[source] * catalogue.demand[item]
        filled = (risks["fill_rate"][catalogue.sources["first_tier"][source]] > 0) & (holding > 0)
        outweighed = 2 * catalogue.standalone_cost[item] / np.where(filled, holding, np.inf)
        useful = np.maximum(useful, np.minimum(outweighed, stored))
    alone = catalogue.standalone_plan["cycle"].max()
    reach = max(useful.max(), alone, _longest_remainder(catalogue), _filling_time(catalogue))
    useful = np.where((catalogue.ceiling > catalogue.standalone_cost)[item], stored, useful)  # so much is in the table
    # An allocation that is meant for one cycle takes one entry in the table, and any other one for each useful unit.
    units = np.where(catalogue.allocations["cycle"][catalogue.portions["allocation"]] > 0, 1, useful / calendar.step)
    fewest, most = tuning.CALENDAR_CYCLES
    if len(catalogue.items) > tuning.FEW_ITEMS:
        most = max(fewest, min(most, round(tuning.CALENDAR_YEARS / calendar.step)))
    affordable = tuning.CALENDAR_ORDERS // len(catalogue.order_cost)
    while most > fewest and (most > affordable or np.minimum(units, most).sum() > tuning.CALENDAR_ENTRIES):
        most = most * 4 // 5
    last = max(1, math.ceil(reach / calendar.step * (1 - SLACK)))
    if last <= most:
        return np.array(calendar.up_to(last * calendar.step))
    dense = most // 2
    sparse = np.geomspace(dense * calendar.step, last * calendar.step, most - dense + 1)
    limits = {item.longest_interval for item in catalogue.items if item.longest_interval < reach}
    return snapped(calendar, [*calendar.up_to(dense * calendar.step), *calendar.cycles, *sparse.tolist(), *limits])


def snapped(calendar: Calendar, intervals: Iterable[float]) -> Floats:
    """The distinct cycles at or just below these intervals, in rising order."""
    return np.unique([cycle for interval in intervals if (cycle := calendar.at_most(interval))])


def _longest_remainder(catalogue: Catalogue) -> float:
    """An unlisted item's portions stand at their limits, but its last supplier may deliver far less, and less often."""
    sources, quantity = catalogue.sources, catalogue.standalone_plan["quantity"]
    holding = catalogue.terms.over_tiers("holding", np.minimum) * quantity
    own = np.flatnonzero(catalogue.unlisted[sources["item"]] & (holding > 0) & catalogue.nested)
    fixed = catalogue.order_cost[sources["supplier"]] + catalogue.terms.over_tiers("line_cost", np.maximum)
    return float(np.minimum(2 * np.sqrt(2 * fixed[own] / holding[own]), sources["longest"][own]).max(initial=0))


def _filling_time(catalogue: Catalogue) -> float:
    """The longest that the first plan's purchases at one supplier take to reach its minimum value."""
    sources, least = catalogue.sources, catalogue.terms.sellers["least_value"]
    if not least.any():
        return 0.0
    value = catalogue.terms.tiers["value"][sources["first_tier"]] * catalogue.standalone_plan["quantity"]
    spend = sum_by(sources["supplier"], value, len(least))
    return tuning.ORDER_TERMS_REACH * float((least[spend > 0] / spend[spend > 0]).max(initial=0))


def cycle_names(catalogue: Catalogue, used: Iterable[float]) -> tuple[str, ...] | None:
    """The calendar for a result. An endless one is listed as far as is of use, with the plan's own cycles."""
    if not (calendar := catalogue.calendar):
        return None
    if not calendar.step:
        return calendar.listed
    cycles = snapped(calendar, [*catalogue.cycles.tolist(), *used]).tolist()
    if cycles[-1] / calendar.step <= tuning.CALENDAR_CYCLES[1]:
        cycles = calendar.up_to(cycles[-1])
    return tuple(dict.fromkeys(map(calendar.name, cycles)))
