"""A short cut for the lines that nothing can disturb, which in most plans is nearly all of them.

They are ordered on their turns and no other line depends on them, so they need not be followed day by day. The
orders are the same either way.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from datetime import date

from hybridjrp.domain.instance import Instance
from hybridjrp.operating.orders import OrderLine, Window
from hybridjrp.operating.rounding import packs_in, price_reached
from hybridjrp.operating.supplies import LineSupply, StockedItem

_Turn = tuple[list[OrderLine], date, int]  # the order that it joins, its arrival, and the day of the next arrival


def is_steady(stocked: StockedItem) -> bool:
    """Whether the item keeps, is on orders that are never topped up or put off, and needs no delivery out of turn."""
    if stocked.life:
        return False
    for supply in stocked.supplies:
        arrival = supply.arrival(supply.turn_day)
        if supply.longest or supply.next_day != supply.turn_day or supply.standing.is_judged_whole:
            return False
        if any(day > supply.soonest(0) for day, _ in supply.stock.lots):
            return False
        if supply.stock is not stocked.stock and (supply.loan or supply.stock.runs_out(0) < arrival):
            return False
    return True


def steady_lines(
    instance: Instance, supplies: Iterable[LineSupply], window: Window, moved: Mapping[int, int]
) -> dict[int, list[OrderLine]]:
    """By day, for lines of one standing order. `moved`: the days to which other lines have brought orders forward."""
    by_day: dict[int, list[OrderLine]] = defaultdict(list)
    calendars: dict[tuple[int, int, str | None], list[_Turn]] = {}
    for supply in supplies:
        offer, sizes, key = supply.offer, supply.sizes, (supply.turn, supply.every, supply.offer.lead_time)
        if key not in calendars:
            calendars[key] = [(by_day[day], window.date(at), end) for day, at, end in _turns(supply, window, moved)]
        breaks = instance.offers_by_item[offer.item][offer.supplier]
        before, safety, reach = supply.stock.demand.before, supply.priced.safety_stock, supply.stock.reach(0)
        slack, begun = supply.slack, False
        for lines, arrival, until in calendars[key]:
            need = before(until) + safety - reach
            if begun and -slack < need < sizes.step:
                need = sizes.step
            if units := sizes.up(need):
                price = offer.price if breaks[0] is offer else price_reached(breaks, offer, units)
                lines.append(OrderLine(offer.item, units, packs_in(units, offer), price, arrival))
                reach, begun = reach + units, True
    return by_day


def _turns(supply: LineSupply, window: Window, moved: Mapping[int, int]) -> Iterator[tuple[int, int, int]]:
    rhythm, turn_day = supply.standing.rhythm, supply.turn_day
    while (day := moved.get(turn_day, turn_day)) < window.days:
        turn_day = rhythm.day(supply.turn_from(turn_day + 1))
        if (until := supply.arrival(turn_day)) > (arrival := supply.arrival(day)):
            yield day, arrival, until
