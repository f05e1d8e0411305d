"""Where a plan stands on the first day: its rhythms, and the stock and open orders behind each line."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from functools import cache, partial
from typing import NamedTuple

from hybridjrp.domain.cost import PricedLine
from hybridjrp.domain.durations import DAYS_A_YEAR
from hybridjrp.domain.grouping import grouped
from hybridjrp.domain.instance import Instance
from hybridjrp.domain.plan import Dates, Plan
from hybridjrp.domain.records import OpenOrder
from hybridjrp.operating.demand import DemandCurve
from hybridjrp.operating.rhythm import Rhythm, cycle_days
from hybridjrp.operating.rounding import units_worth
from hybridjrp.operating.stock import Lot, Stock
from hybridjrp.operating.supplies import LineSupply, Standing, StockedItem
from hybridjrp.operating.workdays import Workdays, day_number

Coming = tuple[str | None, Lot]  # an open order, with its supplier if that is known
_LATEST_BEGINNING = 3650  # days: stock for longer than this does not put the first turn off any further


class Opening(NamedTuple):
    standings: list[Standing]
    items: dict[str, StockedItem]
    workdays: dict[str, Workdays]
    first_turns: dict[tuple[str, str], int]  # of the lines that had no date, the day on which the first is due


def opening_of(instance: Instance, plan: Plan, lines: Iterable[PricedLine], start: date, weekends: bool) -> Opening:
    """A line with a date continues its turns. One without begins on the last order that is in time for it."""
    opening = _laid_out(instance, plan, lines, start, weekends)
    planned = plan.dates or Dates(start, {})
    dates = {key: (day - start).days for key, day in planned.first_orders.items()}
    for standing in opening.standings:
        if dated := [supply for supply in standing.supplies if supply.key in dates]:
            first = min(dates[supply.key] for supply in dated)
            standing.rhythm = Rhythm(first, cycle_days(standing.cycle), standing.workdays)
            for supply in dated:
                _begin(supply, standing.rhythm.number_due_from(dates[supply.key]))
    open_orders = grouped(instance.open_orders, lambda order: order.item)
    began = min(0, (planned.start - start).days)
    for name, stocked in opening.items.items():
        dated = [supply for supply in stocked.supplies if supply.key in dates]
        on_hand = list(_on_hand(stocked, {supply: dates[supply.key] for supply in dated}, began))
        coming = [_coming(instance, opening, order, start) for order in open_orders.get(name, ())]
        stocked.stock = Stock(stocked.demand, stocked.life, on_hand + [lot for _, lot in coming])
        _share_stock(stocked, on_hand, coming, under_way=len(dated) == len(stocked.supplies))
    for standing in opening.standings:
        if undated := [supply for supply in standing.supplies if supply.key not in dates]:
            opening.first_turns.update(_first_turns(standing, undated))
    return opening


def _laid_out(instance: Instance, plan: Plan, lines: Iterable[PricedLine], start: date, weekends: bool) -> Opening:
    workdays = {each.id: Workdays(each, instance.closures, start, weekends) for each in instance.suppliers}
    number = cache(partial(day_number, start=start))
    forecasts = defaultdict(list)
    for each in instance.forecasts:
        forecasts[each.item].append((number(each.first), number(each.last), each.quantity))
    standings: dict[tuple[int, str], Standing] = {}
    items: dict[str, StockedItem] = {}
    for priced in lines:
        group, name, supplier = priced.group, priced.line.item, priced.line.supplier
        if not (stocked := items.get(name)):
            item = instance.item_by_id[name]
            stocked = items[name] = StockedItem(
                item, DemandCurve.of(item.demand / DAYS_A_YEAR, forecasts.get(name, ()))
            )
        if not (standing := standings.get((group, supplier))):
            standing = Standing(group, instance.supplier_by_id[supplier], plan.groups[group].cycle, workdays[supplier])
            standings[group, supplier] = standing
        standing.supplies.append(supply := LineSupply(priced, standing, stocked))
        if priced.line.every == 1:
            standing.usual_value += priced.purchase * standing.cycle
        standing.keeps_safety |= priced.safety_stock > 0
        stocked.supplies.append(supply)
    return Opening(list(standings.values()), items, workdays, {})


def _begin(supply: LineSupply, turn: int) -> None:
    supply.turn = turn
    supply.take_turn_from(0)


def _first_turns(standing: Standing, undated: Sequence[LineSupply]) -> Iterator[tuple[tuple[str, str], int]]:
    """A supplier's orders begin when its most urgent line would start on its safety stock."""
    needed = [supply.stock.runs_out(supply.soonest(0), supply.priced.safety_stock) for supply in undated]
    latest = [
        max(standing.workdays.next_open(0), supply.latest_order(min(day, _LATEST_BEGINNING)))
        for supply, day in zip(undated, needed, strict=True)
    ]
    if len(undated) == len(standing.supplies):
        standing.rhythm = Rhythm.beginning_by(min(latest), cycle_days(standing.cycle), standing.workdays)
    rhythm = standing.rhythm
    for supply, day in zip(undated, latest, strict=True):
        turn = max(rhythm.number_from(day + 1) - 1, rhythm.number_from(0))
        turn = rhythm.number_from(rhythm.day(turn))  # the first of several that fall on one day
        _begin(supply, turn)
        yield supply.key, rhythm.due(turn)


def _on_hand(stocked: StockedItem, first_turns: dict[LineSupply, int], began: int) -> Iterator[Lot]:
    """No export says how old perishable stock is. Oldest first, what is left came with the plan's last deliveries."""
    left, oldest = stocked.item.on_hand or 0.0, 0
    if stocked.life and left and (lot := max((x.forced_lot for x in first_turns), default=0.0)):
        in_use = round(max(0.0, lot - left) / stocked.item.demand * DAYS_A_YEAR)  # such lots come on few of the turns
        oldest = max(began, 1 - stocked.life, max(_delivery_by(supply, -in_use) for supply in first_turns))
    elif stocked.life and left:
        past = [lot for supply, first in first_turns.items() for lot in _past_lots(supply, first, stocked.life)]
        for oldest, units in sorted(past, reverse=True):
            if left > 0:
                yield oldest, min(left, units)
                left -= units
        if began + stocked.life > 0:
            oldest = began
    if left > 0:
        yield oldest, left


def _delivery_by(supply: LineSupply, day: int) -> int:
    """The last of its group, as a lot can have waited behind the one before."""
    rhythm = supply.standing.rhythm
    return supply.arrival(rhythm.day(rhythm.number_from(supply.latest_order(day) + 1) - 1))


def _past_lots(supply: LineSupply, first: int, life: int) -> Iterator[Lot]:
    turn, rhythm = supply.turn - supply.every, supply.standing.rhythm
    while rhythm.due(turn) >= first and (arrival := supply.arrival(rhythm.day(turn))) + life > 0:
        if arrival <= 0:
            yield arrival, supply.sizes.up(supply.usual_lot)
        turn -= supply.every


def _coming(instance: Instance, opening: Opening, order: OpenOrder, start: date) -> Coming:
    """One that is late is expected at once. One with no date is expected as if it were ordered now."""
    if order.arrival:
        day = max(0, day_number(order.arrival, start))
    else:
        supplies = opening.items[order.item].supplies
        offers = [supply.offer for supply in supplies if supply.offer.supplier == order.supplier]
        offers = offers or instance.offers_by_item[order.item].get(order.supplier or "") or [supplies[0].offer]
        day = opening.workdays[offers[0].supplier].arrival(0, offers[0].lead_time)
    return order.supplier, (day, order.quantity)


def _share_stock(stocked: StockedItem, on_hand: Sequence[Lot], coming: Sequence[Coming], under_way: bool) -> None:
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
