"""What each line of an item has to deliver, and by when.

Each line keeps its own part of the item in stock, as the cost function assumes. The stock on hand goes first to the
lines with the longest lead times. Where it cannot cover those, the quickest lines stand in until the others arrive.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from hybridjrp.domain.cost import PricedLine
from hybridjrp.domain.durations import DAYS_A_YEAR
from hybridjrp.domain.records import Item
from hybridjrp.operating.orders import whole_days


class LineDemand(NamedTuple):
    """The part of an item's demand that one line supplies."""

    rate: float  # units a day
    begins: float  # the day from which its line supplies it


class Requirement(NamedTuple):
    """What one line must deliver, net of the stock on hand. Days count from the schedule's start."""

    priced: PricedLine
    lead: int
    own: LineDemand
    item_demands: Sequence[LineDemand]
    on_hand: float
    stand_in: float  # its part in whatever the stock on hand cannot cover before the lines take over

    def units_by(self, day: float) -> float:
        """The units that must have arrived to meet the demand of all days before `day`."""
        units = self.own.rate * max(0.0, day - self.own.begins)
        if self.stand_in:
            waiting = sum(demand.rate * min(day, demand.begins) for demand in self.item_demands)
            units += self.stand_in * max(0.0, waiting - self.on_hand)
        return units

    @property
    def last_order_day(self) -> int:
        """The latest day for the first order."""
        return math.floor(self.own.begins + 1e-9) - self.lead

    @property
    def units_for_others(self) -> float:
        """What it delivers, once, beyond its own part of the demand."""
        settled = max(demand.begins for demand in self.item_demands)
        return max(0.0, self.units_by(settled) - self.own.rate * settled)


def requirements_of(item: Item, lines: Sequence[PricedLine]) -> list[Requirement]:
    """Divide an item's demand and its stock on hand among its lines. The slowest line comes first."""
    lines = sorted(lines, key=lambda priced: -whole_days(priced.offer.lead_time))
    leads = [whole_days(priced.offer.lead_time) for priced in lines]
    # A plan's quantities may miss the demand by a rounding error, which must not add up to a shortage.
    scale = item.demand / DAYS_A_YEAR / sum(priced.line.annual_quantity for priced in lines)
    rates = [priced.line.annual_quantity * scale for priced in lines]
    on_hand = left = item.on_hand or 0.0
    demands = []
    for index, (rate, lead) in enumerate(zip(rates, leads, strict=True)):
        demands.append(LineDemand(rate, max(lead, min(left / sum(rates[index:]), 1e9))))
        left -= rate * demands[-1].begins
    quickest = [rate if lead == leads[-1] and left < 0 else 0.0 for rate, lead in zip(rates, leads, strict=True)]
    return [
        Requirement(priced, lead, demand, demands, on_hand, rate and rate / sum(quickest))
        for priced, lead, demand, rate in zip(lines, leads, demands, quickest, strict=True)
    ]
