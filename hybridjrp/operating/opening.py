"""Where a plan stands on the first day: its rhythms, and the stock and open orders behind each line."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from functools import cache, partial
from typing import NamedTuple

from hybridjrp.domain.cost import PricedLine
from hybridjrp.domain.durations import DAYS_A_YEAR
from hybridjrp.domain.instance import Instance
from hybridjrp.domain.plan import Dates, Plan
from hybridjrp.domain.records import OpenOrder
from hybridjrp.operating.demand import DemandCurve, Period
from hybridjrp.operating.rhythm import Rhythm, cycle_days
from hybridjrp.operating.sharing import Coming, share_stock
from hybridjrp.operating.stock import Lot, Stock
from hybridjrp.operating.supplies import LineSupply, Standing, StockedItem
from hybridjrp.operating.workdays import Workdays, day_number, workdays_of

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
    open_orders = defaultdict(list)
    for order in instance.open_orders:
        open_orders[order.item].append(order)
    began = min(0, (planned.start - start).days)
    for name, stocked in opening.items.items():
        dated = [supply for supply in stocked.supplies if supply.key in dates]
        on_hand = list(_on_hand(stocked, {supply: dates[supply.key] for supply in dated}, began))
        coming = [_coming(instance, opening, order, start) for order in open_orders.get(name, ())]
        stocked.stock = Stock(stocked.demand, stocked.life, on_hand + [each.lot for each in coming])
        share_stock(stocked, on_hand, coming, under_way=len(dated) == len(stocked.supplies))
    for standing in opening.standings:
        if undated := [supply for supply in standing.supplies if supply.key not in dates]:
            opening.first_turns.update(_first_turns(standing, undated))
    return opening


def _laid_out(instance: Instance, plan: Plan, lines: Iterable[PricedLine], start: date, weekends: bool) -> Opening:
    workdays, number = workdays_of(instance, start, weekends), cache(partial(day_number, start=start))
    forecasts = defaultdict(list)
    for each in instance.forecasts:
        forecasts[each.item].append(Period(number(each.first), number(each.last), each.quantity))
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
    return Coming(order.supplier, (day, order.quantity))
