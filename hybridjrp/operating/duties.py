"""What each line of an item has to deliver, and by when.

Each line keeps its own share of the item in stock, as the cost function assumes. The stock on hand goes first to the
lines with the longest lead times. Where it cannot cover those, the quickest lines stand in until the others arrive.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from hybridjrp.domain.cost import PricedLine
from hybridjrp.domain.durations import DAYS_A_YEAR
from hybridjrp.domain.instance import Item
from hybridjrp.operating.orders import whole_days


class Share(NamedTuple):
    rate: float  # units a day
    begins: float  # the day from which its line supplies it


class Duty(NamedTuple):
    """One line's part in meeting an item's demand. Days count from the schedule's start."""

    priced: PricedLine
    lead: int
    own: Share
    item_shares: Sequence[Share]
    on_hand: float
    stand_in: float  # its part in whatever the stock on hand cannot cover before the shares begin

    def units_by(self, day: float) -> float:
        """The units that must have arrived to meet the demand of all days before `day`."""
        units = self.own.rate * max(0.0, day - self.own.begins)
        if self.stand_in:
            waiting = sum(share.rate * min(day, share.begins) for share in self.item_shares)
            units += self.stand_in * max(0.0, waiting - self.on_hand)
        return units

    @property
    def last_order_day(self) -> int:
        """The latest day for the first order."""
        return math.floor(self.own.begins + 1e-9) - self.lead

    @property
    def units_for_others(self) -> float:
        """What it delivers, once, beyond its own share of the demand."""
        settled = max(share.begins for share in self.item_shares)
        return max(0.0, self.units_by(settled) - self.own.rate * settled)


def duties_of(item: Item, lines: Sequence[PricedLine]) -> list[Duty]:
    """Divide an item's demand and its stock on hand among its lines. The slowest line comes first."""
    lines = sorted(lines, key=lambda priced: -whole_days(priced.offer.lead_time))
    leads = [whole_days(priced.offer.lead_time) for priced in lines]
    # A plan's quantities may miss the demand by a rounding error, which must not add up to a shortage.
    scale = item.demand / DAYS_A_YEAR / sum(priced.line.annual_quantity for priced in lines)
    rates = [priced.line.annual_quantity * scale for priced in lines]
    on_hand = left = item.on_hand or 0.0
    shares = []
    for index, (rate, lead) in enumerate(zip(rates, leads, strict=True)):
        shares.append(Share(rate, max(lead, min(left / sum(rates[index:]), 1e9))))
        left -= rate * shares[-1].begins
    quickest = [rate if lead == leads[-1] and left < 0 else 0.0 for rate, lead in zip(rates, leads, strict=True)]
    return [
        Duty(priced, lead, share, shares, on_hand, rate and rate / sum(quickest))
        for priced, lead, share, rate in zip(lines, leads, shares, quickest, strict=True)
    ]
