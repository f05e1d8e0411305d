"""Dividing the stock and the open orders of an item among the lines that supply it."""

from collections.abc import Sequence
from typing import NamedTuple

from hybridjrp.operating.rounding import units_worth
from hybridjrp.operating.stock import Lot, Stock
from hybridjrp.operating.supplies import LineSupply, StockedItem


class Coming(NamedTuple):
    supplier: str | None
    lot: Lot


def share_stock(stocked: StockedItem, on_hand: Sequence[Lot], coming: Sequence[Coming], under_way: bool) -> None:
    """Give each line what it needs until its next delivery, and its share of what is over or lacking.

    `under_way`: the lines have their turns. Otherwise each could deliver as soon as its lead time allows.
    """
    supplies = stocked.supplies
    if len(supplies) == 1:
        supplies[0].stock = stocked.stock
        return
    total = sum(supply.priced.line.annual_quantity for supply in supplies)
    shares = [supply.priced.line.annual_quantity / total for supply in supplies]
    planned = {supply.offer.supplier for supply in supplies}
    for supply, share in zip(supplies, shares, strict=True):
        own = [lot for supplier, lot in coming if supplier == supply.offer.supplier]
        own += [(day, share * units) for supplier, (day, units) in coming if supplier not in planned]
        supply.stock = Stock(stocked.demand.part(share), None, own)
    deliveries = [_next_delivery(supply) if under_way else supply.soonest(0) for supply in supplies]
    needs = [
        max(0.0, supply.stock.need(0, day, supply.priced.safety_stock))
        for supply, day in zip(supplies, deliveries, strict=True)
    ]
    held = sum(units for _, units in on_hand)
    if held < sum(needs):
        parts = _in_want(supplies, needs, deliveries, sum(needs) - held)
    elif under_way:
        waiting = [day == supply.arrival(supply.turn_day) for supply, day in zip(supplies, deliveries, strict=True)]
        takers = [share * (waits or not any(waiting)) for share, waits in zip(shares, waiting, strict=True)]
        parts = _with_surplus(supplies, needs, takers, held - sum(needs))
    else:
        parts = _levelled(needs, shares, held)
    for supply, part in zip(supplies, parts, strict=True):
        lots = [(day, units * part / held) for day, units in on_hand] if held else [(0, part)]
        supply.stock = Stock(supply.stock.demand, stocked.life, lots + supply.stock.lots)


def _next_delivery(supply: LineSupply) -> int:
    """Of its next turn, or of the one after if that order has been placed already."""
    day = supply.arrival(supply.turn_day)
    if any(arrival == day for arrival, _ in supply.stock.lots):
        return supply.arrival(supply.standing.rhythm.day(supply.turn_from(supply.turn_day + 1)))
    return day


def _in_want(supplies: Sequence[LineSupply], needs: list[float], deliveries: list[int], lacking: float) -> list[float]:
    """Each line gives up safety stock. Beyond that, the first to deliver stands in for the others."""
    safety = [min(need, supply.priced.safety_stock) for supply, need in zip(supplies, needs, strict=True)]
    given_up = min(lacking, sum(safety))
    parts = [need - (each and each * given_up / sum(safety)) for need, each in zip(needs, safety, strict=True)]
    first = min(deliveries)
    quickest = [k for k, day in enumerate(deliveries) if day == first]
    for k in quickest:
        share = supplies[k].priced.line.annual_quantity / sum(supplies[n].priced.line.annual_quantity for n in quickest)
        parts[k] -= share * (lacking - given_up)
        if not supplies[k].stocked.life:
            supplies[k].loan = share * (lacking - given_up)
            supplies[k].lent_until = tuple(
                (other.stock.demand.part(share), day) for other, day in zip(supplies, deliveries, strict=True)
            )
    return parts


def _with_surplus(
    supplies: Sequence[LineSupply], needs: list[float], shares: list[float], surplus: float
) -> list[float]:
    """What could be left from rounding up goes back to its line, or that line would take more time after time.

    A line that has just ordered has no share: it was sized with the part that it had.
    """
    packs = [share and _most_left_over(supply) for supply, share in zip(supplies, shares, strict=True)]
    remainders = min(surplus, sum(packs))
    return [
        need + remainders * pack / sum(packs) + (surplus - remainders) * share / sum(shares)
        for need, pack, share in zip(needs, packs, shares, strict=True)
    ]


def _most_left_over(supply: LineSupply) -> float:
    most, least_value = supply.sizes.step, supply.standing.supplier.min_order_value or 0.0
    if supply.standing.usual_value < 1.25 * least_value:  # the order may be topped up
        most = max(most, units_worth(least_value, supply.offer))
    if not supply.sizes.keep_pace(supply.average):
        most = max(most, supply.offer.least_order)
    return most


def _levelled(needs: list[float], shares: list[float], held: float) -> list[float]:
    """The slowest lines get what they need, and the others all run out together."""
    left = 1.0
    for need, share in sorted(zip(needs, shares, strict=True), key=lambda each: -each[0] / each[1])[:-1]:
        if need / share > held / left:
            held, left = held - need, left - share
    return [max(need, share * held / left) for need, share in zip(needs, shares, strict=True)]
