"""What changes as the days pass: each item's stock, and each line's next turn and its own part of that stock."""

import math
from dataclasses import dataclass, field

from hybridjrp.domain.cost import PricedLine
from hybridjrp.domain.durations import DAYS_A_YEAR, years
from hybridjrp.domain.records import Item, Supplier
from hybridjrp.operating.demand import FAR, DemandCurve
from hybridjrp.operating.orders import whole_days
from hybridjrp.operating.rhythm import Rhythm, cycle_days
from hybridjrp.operating.rounding import Sizes
from hybridjrp.operating.stock import Stock
from hybridjrp.operating.workdays import Workdays


@dataclass(eq=False, slots=True)
class Standing:
    """A group's lines at one supplier. Two never merge, even on one day: they may hold goods that must travel apart."""

    group: int
    supplier: Supplier
    cycle: float  # years
    workdays: Workdays
    supplies: list["LineSupply"] = field(default_factory=list)
    usual_value: float = 0.0  # of its lightest order
    rhythm: Rhythm = field(init=False)
    moved: dict[int, int] = field(default_factory=dict)  # from the day of an order, to the day it is brought forward to
    keeps_safety: bool = False

    @property
    def is_judged_whole(self) -> bool:
        """Whether an order's bill, its top-ups or its being worth placing depend on all its lines."""
        return self.keeps_safety or self.supplier.has_order_terms or bool(self.supplier.truck_capacity)


class StockedItem:
    """An item and the lines that supply it."""

    __slots__ = ("demand", "item", "life", "stock", "supplies")
    stock: Stock

    def __init__(self, item: Item, demand: DemandCurve) -> None:
        self.item, self.demand = item, demand
        self.life = max(1, math.floor(years(item.shelf_life) * DAYS_A_YEAR + 1e-9)) if item.shelf_life else None
        self.supplies: list[LineSupply] = []

    @property
    def next_delivery(self) -> int:
        """Of the turns that are still to come."""
        return min(supply.arrival(supply.turn_day) for supply in self.supplies)

    def quickest(self, day: int) -> "LineSupply":
        """The line that can deliver first, when ordered on this day or as soon after as it may be."""
        if len(self.supplies) == 1:
            return self.supplies[0]
        return min(self.supplies, key=lambda supply: supply.soonest(day))


class LineSupply:
    """A line of the plan at work. It keeps its own share of the item in stock, as the cost function assumes."""

    stock: Stock
    turn: int  # the number, in its group's rhythm, of the order that it is next due on
    turn_day: int
    next_day = FAR  # when it is next looked at: on its turn, or sooner if the item would run out
    runs_out: int | None = None  # the day at stake, if that is why
    steady = False  # then its turn is never moved on, as steady.py works out all its orders at once
    last_order: int | None = None
    loan = 0.0  # what it must deliver once for slower lines, which the stock on hand could not cover
    lent_until: tuple[tuple[DemandCurve, int], ...] = ()  # those lines' demand, and their first deliveries

    def __init__(self, priced: PricedLine, standing: Standing, stocked: StockedItem) -> None:
        line, item = priced.line, stocked.item
        self.priced, self.offer, self.standing, self.stocked = priced, priced.offer, standing, stocked
        self.position = len(standing.supplies)
        self.interval = line.every * standing.cycle * DAYS_A_YEAR
        self.every = int(line.every)
        if standing.cycle * DAYS_A_YEAR < 1:  # the orders of one day merge
            self.every = max(1, int(self.interval / cycle_days(standing.cycle)))
        self.average = line.annual_quantity * line.every * standing.cycle
        self.sizes = Sizes.of(self.offer, self.average, item.interval_limit is not None)
        self.longest = whole_days(item.max_cycle) if item.max_cycle and self.sizes.keep_pace(self.average) else None

    @property
    def key(self) -> tuple[str, str]:
        return self.offer.item, self.offer.supplier

    @property
    def usual_lot(self) -> float:
        """Its average order, with its part of what a minimum value adds."""
        least, usual = self.standing.supplier.min_order_value or 0.0, self.standing.usual_value
        return self.average * max(1.0, least / (usual or math.inf))

    @property
    def forced_lot(self) -> float:
        """Its order, if a minimum makes that half as large again as the plan's, however much spoils. Otherwise 0."""
        lot = self.offer.least_order
        if self.usual_lot > lot and all(supply.stocked.life for supply in self.standing.supplies):
            lot = self.usual_lot  # goods that keep would take the top-up instead
        return self.sizes.up(lot) if lot > 1.5 * self.average else 0.0

    @property
    def slack(self) -> float:
        """Less than this to spare on its turn comes of rounding to whole days, and is no reason to sit out."""
        rounded = abs(math.remainder(self.interval, 1)) > 1e-6 and self.sizes.keep_pace(self.average)
        return self.average / self.interval if rounded else -math.inf

    def arrival(self, day: int) -> int:
        return self.standing.workdays.arrival(day, self.offer.lead_time)

    def soonest(self, day: int) -> int:
        return self.arrival(self.standing.workdays.next_open(day))

    def latest_order(self, needed: int) -> int:
        return self.standing.workdays.latest_order(needed, self.offer.lead_time)

    def turn_from(self, day: int) -> int:
        """Its first turn on this day or later."""
        number = self.standing.rhythm.number_from(day)
        return number + (self.turn - number) % self.every

    def is_wanted_on(self, regular: int) -> bool:
        """Whether it is to be on the next order of its group, which falls on this day."""
        if not self.steady:
            return self.next_day == regular
        its_turn = self.turn_day <= regular == self.standing.rhythm.day(self.turn_from(regular))
        return its_turn and regular not in self.standing.moved

    def take_turn_from(self, day: int) -> None:
        self.turn = self.turn_from(day)
        self.turn_day = self.standing.rhythm.day(self.turn)

    def deadline(self, ordered: int) -> int:
        """The day of the order after one on this day: its turn, unless max_cycle has run out by then."""
        if self.longest is None or self.turn_day - ordered <= self.longest:
            return self.turn_day
        workdays = self.standing.workdays
        return max(workdays.last_open(ordered + self.longest), workdays.next_open(ordered + 1))

    def need(self, day: int, of_safety: float = 1.0) -> float:
        """What an order on this day must bring to last until the next arrives. The turn has moved on already."""
        arrival, until = self.arrival(day), self.arrival(self.deadline(day))
        if until <= arrival:
            return 0.0
        units = self.stock.need(arrival, until, of_safety * self.priced.safety_stock)
        if self.loan:
            unused = sum(max(0.0, demand.before(end) - demand.before(until)) for demand, end in self.lent_until)
            units -= min(self.loan, unused)
        if self.stock is not self.stocked.stock and (until := self.stocked.next_delivery) > arrival:
            units = max(units, self.stocked.stock.need(arrival, until))
        return self.sizes.step if units < self.sizes.step and self._stays_on(-units) else units

    def _stays_on(self, spare: float) -> bool:
        """Whether to order with this much to spare."""
        if self.last_order is None or not self.sizes.keep_pace(self.average):
            return False
        if self.longest and self.turn_day - self.last_order > self.longest:
            return spare < self.average
        return spare < self.slack

    def order(self, day: int, units: float) -> int:
        """Book an order, and return the day of its arrival."""
        lot, self.last_order = (self.arrival(day), units), day
        self.stock.add(day, lot)
        if self.stock is not self.stocked.stock:
            self.stocked.stock.add(day, lot)
        return lot[0]
