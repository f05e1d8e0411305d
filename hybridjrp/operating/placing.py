"""Placing the orders, day by day.

A line is looked at on its turn, and sooner only if its item would run out. Each decision follows from the stock,
the open orders and the calendar of that day, so a week's orders are the same whichever week they are asked for in.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from hybridjrp.domain.cost import Bill, bill
from hybridjrp.domain.durations import DAYS_A_YEAR
from hybridjrp.domain.instance import Instance
from hybridjrp.operating.opening import Opening
from hybridjrp.operating.orders import Order, OrderLine, Window
from hybridjrp.operating.rounding import packs_in
from hybridjrp.operating.steady import is_steady, steady_lines
from hybridjrp.operating.supplies import LineSupply, Standing, StockedItem
from hybridjrp.operating.top_ups import Basket, Shopping

_Placed = tuple[list[OrderLine], Bill]
# Restoring the last part of the safety stock is not worth an order that has to be topped up, or a scrap of an order.
_ENOUGH_SAFETY, _ENOUGH_FOR_A_SCRAP = 0.9, 0.5
_SCRAP = 0.25  # of the usual order's value


class Placing:
    def __init__(self, instance: Instance, opening: Opening, window: Window) -> None:
        self.instance, self.standings, self.window = instance, opening.standings, window
        self.agenda: dict[int, list[LineSupply]] = defaultdict(list)
        self.reasons: dict[tuple[Standing, int], str] = {}  # for the orders that are off the rhythm
        for stocked in opening.items.values():
            self._look_ahead(stocked, 0)
            if is_steady(stocked):
                for supply in stocked.supplies:
                    supply.steady = True

    def orders(self) -> Iterator[Order]:
        followed = self._day_by_day()
        for standing in self.standings:
            steady = [supply for supply in standing.supplies if supply.steady]
            by_day = steady_lines(self.instance, steady, self.window, standing.moved)
            positions = {supply.offer.item: supply.position for supply in standing.supplies}
            usual = bill(standing.supplier, 0.0, 0.0)  # where lines are steady, the goods do not change it
            for day in by_day.keys() | followed[standing].keys():
                lines, charged = followed[standing].get(day, ([], usual))
                lines = sorted(lines + by_day[day], key=lambda x: positions[x.item]) if lines else by_day[day]
                if lines:
                    order = Order(self.window.date(day), standing.supplier.id, standing.group, tuple(lines))
                    order.bill, order.reason = charged, self.reasons.get((standing, day))
                    yield order

    def _day_by_day(self) -> dict[Standing, dict[int, _Placed]]:
        placed: dict[Standing, dict[int, _Placed]] = defaultdict(dict)
        for day in range(self.window.days):
            wanted: dict[Standing, dict[LineSupply, None]] = defaultdict(dict)
            for supply in self.agenda.pop(day, ()):
                if supply.next_day == day and not supply.steady:
                    wanted[supply.standing][supply] = None
            touched: dict[StockedItem, None] = {}
            for standing in sorted(wanted, key=lambda each: (each.group, each.supplier.id)):
                if order := self._order(standing, day, list(wanted[standing]), touched):
                    placed[standing][day] = order
            for stocked in touched:
                self._look_ahead(stocked, day + 1)
        return placed

    def _look_ahead(self, stocked: StockedItem, day: int) -> None:
        """Enter in the agenda when each of an item's lines is next wanted, from this day on."""
        for supply in stocked.supplies:
            supply.next_day, supply.runs_out = supply.turn_day, None
            if supply.last_order is not None and (deadline := supply.deadline(supply.last_order)) >= day:
                supply.next_day = deadline
        if not day or stocked.life or supply.longest or len(stocked.supplies) > 1:  # or it has just been seen to
            supply = stocked.quickest(day)
            runs_out = stocked.stock.runs_out(supply.soonest(day))
            if runs_out < stocked.next_delivery and (rescue := _rescue_day(supply, day, runs_out)) < supply.next_day:
                supply.next_day, supply.runs_out = rescue, stocked.stock.runs_out(day)
        for supply in stocked.supplies:
            self.agenda[supply.next_day].append(supply)

    def _order(
        self, standing: Standing, day: int, wanted: list[LineSupply], touched: dict[StockedItem, None]
    ) -> _Placed | None:
        if (regular := standing.rhythm.next_day(day)) > day:
            wanted = self._off_the_rhythm(standing, day, regular)
        turns = {supply: supply.turn_day for supply in wanted}
        needed: Basket = {}
        for supply in wanted:
            if supply.turn_day - day <= supply.interval / 2:  # otherwise it only bridges the time until its turn
                supply.take_turn_from(supply.turn_day + 1)
            touched[supply.stocked] = None
            if units := supply.sizes.up(supply.need(day)):
                needed[supply] = units
        shopping = Shopping(self.instance, standing, day)
        if not needed or _can_wait(shopping, needed):
            return None
        basket, top_ups = shopping.topped_up(needed)
        lines = []
        for supply, units in basket.items():
            offer, arrival = supply.offer, self.window.date(supply.order(day, units))
            line = OrderLine(offer.item, units, packs_in(units, offer), shopping.price(supply, units), arrival)
            if supply in needed and supply.next_day < turns[supply]:
                line.haste = self._haste(supply)
            if supply in top_ups:
                line.top_up, line.aim = units - needed.get(supply, 0.0), top_ups[supply]
                touched[supply.stocked] = None
            lines.append(line)
        return lines, shopping.bill(basket)

    def _off_the_rhythm(self, standing: Standing, day: int, regular: int) -> list[LineSupply]:
        """The next order moves to this day, if holding its goods for longer costs less than an extra order."""
        others = [supply for supply in standing.supplies if supply.is_wanted_on(regular)]
        if regular - day <= standing.rhythm.cycle / 2 and self._worth_moving(standing, others, regular - day):
            standing.moved.setdefault(regular, day)
            reason, last = "Brought forward from", regular
        else:
            reason, last = "An extra order before that of", regular - 1
        self.reasons[standing, day] = f"{reason} {self.window.date(regular)}."
        return [x for x in standing.supplies if not x.steady and day <= x.next_day <= last]

    def _worth_moving(self, standing: Standing, supplies: Sequence[LineSupply], days: int) -> bool:
        holding = sum(self.instance.holding_cost(supply.offer) * supply.average for supply in supplies)
        supplier = standing.supplier
        extra_order = supplier.order_cost + (supplier.freight or 0.0) + (supplier.truck_cost or 0.0)
        return bool(supplier.min_order_value) or holding * days / DAYS_A_YEAR <= extra_order

    def _haste(self, supply: LineSupply) -> str:
        if supply.runs_out is None:
            return "Ordered early, to keep to its longest time between orders."
        return f"Ordered early, as the stock runs out on {self.window.date(supply.runs_out)}."


def _can_wait(shopping: Shopping, needed: Basket) -> bool:
    """Scraps follow an order that was brought forward: by its own day, some lines have sold more than foreseen."""
    if shopping.value(needed) < _SCRAP * shopping.standing.usual_value:
        return all(x.need(shopping.day, _ENOUGH_FOR_A_SCRAP) <= 0 for x in needed)
    return bool(shopping.bill(needed).short) and all(x.need(shopping.day, _ENOUGH_SAFETY) <= 0 for x in needed)


def _rescue_day(supply: LineSupply, today: int, runs_out: int) -> int:
    """When to order an item that would run out: on one of its group's orders, if any is in time.

    Safety stock is there to be used, so a dip into it moves no order. But an order that has to move aims to keep it.
    """
    stocked, rhythm = supply.stocked, supply.standing.rhythm
    safety = sum(each.priced.safety_stock for each in stocked.supplies)
    first = supply.standing.workdays.next_open(today)
    last = max(first, supply.latest_order(runs_out))
    safe = last
    if safety and not stocked.life:
        dips = stocked.stock.runs_out(max(supply.soonest(today), runs_out - round(supply.interval)), safety)
        safe = max(first, min(last, supply.latest_order(dips)))
    if rhythm.next_day(first) > last:
        return safe
    return max(rhythm.next_day(first), rhythm.day(rhythm.number_from(safe + 1) - 1))
