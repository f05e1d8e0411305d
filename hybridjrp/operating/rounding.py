"""Whole days and whole packs, with the remainders carried from order to order."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import count, pairwise
from typing import NamedTuple

from hybridjrp.domain.cost import TOLERANCE
from hybridjrp.domain.durations import DAYS_A_YEAR
from hybridjrp.domain.records import Offer
from hybridjrp.operating.requirements import Requirement


class Rhythm(NamedTuple):
    """The days on which a supplier can get a group's order: the k-th is `first` + k x `cycle`, rounded down."""

    first: int
    cycle: Fraction  # days; exact, so that 7 days never turn into 6.999

    @classmethod
    def of(cls, cycle_years: float, requirements: Sequence[Requirement]) -> "Rhythm":
        """Begin when the most urgent line must be ordered."""
        days = Fraction(cycle_years * DAYS_A_YEAR)
        cycle = days.limit_denominator(10_000) if days > 0.5 else days
        first = min(requirement.last_order_day for requirement in requirements)
        # Whole weeks stay on the weekday of the start, which the buyer chose.
        return cls(first - first % 7 if cycle % 7 == 0 else first, cycle)

    def days(self, every: int, latest: int) -> Iterator[int]:
        """The days of a line on every `every`-th order, beginning with the last order that is not after `latest`."""
        numerator, denominator = self.cycle.as_integer_ratio()
        if every * numerator < denominator:
            return count(latest)  # orders within one day merge
        joins = ((latest + 1 - self.first) * denominator - 1) // numerator
        return (self.first + k * numerator // denominator for k in count(joins, every))


def order_sizes(
    requirement: Requirement, days: Iterator[int], average: float, perishable: bool
) -> Iterator[tuple[int, float]]:
    """For each order day, without end, the least quantity that lasts until the next order arrives. It can be 0."""
    offer = requirement.priced.offer
    step = offer.pack_size or _unit(offer, average, perishable)
    least = _least_steps(offer, step)
    sits_out = not _keeps_pace(offer, step, average)
    ordered = 0
    for day, following in pairwise(days):
        steps = math.ceil(requirement.units_by(following + requirement.lead) / step * (1 - 1e-12) - 1e-9) - ordered
        steps = 0 if sits_out and steps <= 0 else max(steps, least)
        ordered += steps
        yield day, steps * step if step % 1 == 0 else float(f"{steps * step:.15g}")


def _unit(offer: Offer, average: float, perishable: bool) -> float:
    """Whole units, unless that would make a perishable item sit out orders, and so pass its max_cycle."""
    decimals = 0
    while perishable and not _keeps_pace(offer, 10.0**-decimals, average):
        decimals += 1
    return 10.0**-decimals


def _keeps_pace(offer: Offer, step: float, average: float) -> bool:
    """Whether the line can be on each of its orders without piling up, unlike one unit a month for two a year."""
    return _least_steps(offer, step) * step <= average * (1 + 2 * TOLERANCE)


def _least_steps(offer: Offer, step: float) -> int:
    return max(1, math.ceil(offer.least_order / step - 1e-9))


def price_reached(breaks: Sequence[Offer], planned: Offer, quantity: float) -> float:
    """The planned price, or that of a deeper break which a large order reaches on the same terms."""
    for offer in breaks:
        if offer.price >= planned.price:
            break
        packs = quantity / offer.pack_size if offer.pack_size else 0
        if quantity >= offer.least_order and offer.lead_time == planned.lead_time and math.isclose(packs, round(packs)):
            return offer.price
    return planned.price
