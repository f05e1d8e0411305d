"""Quantities that can be ordered: whole packs or units, and no less than the minimum."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from hybridjrp.domain.cost import TOLERANCE
from hybridjrp.domain.records import Offer


class Sizes(NamedTuple):
    """An order is a whole number of steps, and at least `least` of them."""

    step: float
    least: int

    @classmethod
    def of(cls, offer: Offer, average: float = math.inf, perishable: bool = False) -> "Sizes":
        """Whole units, unless that would make a perishable item sit out orders, and so grow too old."""
        sizes = cls._in_steps(offer, offer.pack_size or 1.0)
        if perishable and not offer.pack_size and offer.least_order <= average * (1 + TOLERANCE):
            decimals = 0
            while not sizes.keep_pace(average):
                decimals += 1
                sizes = cls._in_steps(offer, 10.0**-decimals)
        return sizes

    @classmethod
    def _in_steps(cls, offer: Offer, step: float) -> "Sizes":
        return cls(step, max(1, math.ceil(offer.least_order / step - 1e-9)))

    def keep_pace(self, average: float) -> bool:
        """Whether a line can be on each of its orders without piling up, unlike one unit a month for two a year."""
        return self.least * self.step <= average * (1 + 2 * TOLERANCE)

    def up(self, units: float) -> float:
        """The smallest order that holds these units. For none, that is 0."""
        steps = math.ceil(units / self.step - 1e-7 - 1e-12 * units / self.step)
        return self._units(max(steps, self.least)) if steps > 0 else 0.0

    def down(self, units: float) -> float:
        """The largest order within these units, or else the smallest there is."""
        return self._units(max(self.least, math.floor(units / self.step + 1e-7)))

    def _units(self, steps: int) -> float:
        return steps * self.step if self.step % 1 == 0 else float(f"{steps * self.step:.15g}")


def units_worth(value: float | None, offer: Offer) -> float:
    """The units that make up this value, or 0 if none can."""
    return value / offer.price if value and offer.price else 0.0


def packs_in(units: float, offer: Offer) -> int | None:
    return round(units / offer.pack_size) if offer.pack_size else None


def price_reached(breaks: Sequence[Offer], planned: Offer, quantity: float) -> float:
    """The planned price, or that of a deeper break which a large order reaches on the same terms."""
    for offer in breaks:
        if offer.price >= planned.price:
            break
        packs = quantity / (offer.pack_size or math.inf)
        if quantity >= offer.least_order and offer.lead_time == planned.lead_time and math.isclose(packs, round(packs)):
            return offer.price
    return planned.price
