"""The calendar for data that needs one but names none: the plainest one that costs little and has a plan."""

import heapq
import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from decimal import ROUND_CEILING, Decimal, localcontext
from typing import NamedTuple

from hybridjrp.domain.calendar import SLACK, Calendar
from hybridjrp.domain.cost import bill, economic_cycle
from hybridjrp.domain.durations import DAYS_A_YEAR
from hybridjrp.domain.instance import Instance, Item
from hybridjrp.domain.stock import NO_RISK
from hybridjrp.domain.weekdays import weekdays
from hybridjrp.messages import Note
from hybridjrp.solving.choices.standalone import Standalone, order_alone
from hybridjrp.solving.choices.supply import Supplies, Supply

# The most that a calendar should lose against any cycle at all, as a share of the controllable cost. With more than
# a few items the estimate runs high, since it lets no item change suppliers, and a finer calendar slows the proof.
_FEW_ITEMS, _LITTLE_FOR_FEW, _LITTLE = 10, 0.01, 0.02
_SAMPLE = 500  # items with the largest spend, on which the loss is estimated
_WEEKS, _DAYS = Calendar(unit="1w"), Calendar(unit="1d")
_DAYS_THEN_WEEKS = Calendar.of([f"{count}d" for count in range(1, 56) if count % 7], "1w")
_MOST_ODD_CYCLES = 32
_HAS_TERMS = "The data has order terms but no calendar"
_DAY = 1 / DAYS_A_YEAR


def default_calendar(supplies: Supplies, whole: bool) -> tuple[Calendar, Note | None]:
    """Whole weeks; or else days; or else days and the few other cycles that matter. And a notice that says which.

    An item that has a plan on any cycle at all has one on this calendar. A user who has asked for `whole` cycles gets
    others only where there is no plan without them, and no notice of weeks.
    """
    items = supplies.items
    # Longer intervals only make minimums easier, so an item that has any plan has one at exactly its max_cycle.
    stranded = _without_plan(supplies, [index for index, item in enumerate(items) if item.interval_limit], _WEEKS)
    odd = set(_limits([items[index] for index in _without_plan(supplies, stranded, _DAYS)]).values())
    sample, few = _Sample(supplies), len(items) <= _FEW_ITEMS
    little = _LITTLE_FOR_FEW if few else _LITTLE
    # A supplier that takes orders or delivers only on a few weekdays could not keep to any other rhythm.
    days = (each for seller in supplies.instance.suppliers for each in (seller.order_days, seller.delivery_days))
    weekly = whole and any(len(weekdays(each)) < 5 for each in days if each)
    loss = math.inf if stranded else sample.loss(_WEEKS)
    if loss <= little and not whole:
        return _WEEKS, _notice(_HAS_TERMS, "whole weeks")
    # The only other whole cycles are days, which lose something too.
    if whole and loss < math.inf and (loss <= little or weekly or loss - sample.loss(_DAYS) <= little):
        return _WEEKS, None
    why = "cannot meet the terms" if stranded else "would cost noticeably more"
    why = f"Whole weeks {why}" if whole else f"{_HAS_TERMS} and whole weeks {why}"
    if not (stranded or few) and sample.loss(_DAYS_THEN_WEEKS) <= little:
        return _DAYS_THEN_WEEKS, _notice(why, "whole days up to 8 weeks, then whole weeks")
    for _ in range(_MOST_ODD_CYCLES):
        calendar = Calendar.of(odd, "1d")
        if whole or sample.loss(calendar) <= little or not (missed := sample.most_missed(calendar)):
            break
        odd.add(missed)
    calendar, cycles = Calendar.of(odd, "1d"), "whole days"
    if odd:
        cycles += f", and also {', '.join(calendar.listed[:8])}"
    if len(calendar.listed) > 8:
        cycles += f" and {len(calendar.listed) - 8} more"
    return calendar, _notice(why, cycles)


def finest_calendar(items: list[Item]) -> tuple[Calendar, Note]:
    """For data that has no plan on the default one, as an order needs all of a max_cycle to reach its minimum value."""
    why = "Whole weeks cannot meet the terms"
    return Calendar.of(_limits(items).values(), "1d"), _notice(why, "whole days, and the items' longest intervals")


def _limits(items: list[Item]) -> dict[float, str]:
    return {item.longest_interval: limit[1] for item in items if (limit := item.interval_limit)}


def _notice(why: str, cycles: str) -> Note:
    return Note("default-calendar", f"{why}, so cycles are {cycles}. The proof is for that calendar.")


def _without_plan(supplies: Supplies, indices: list[int], calendar: Calendar) -> list[int]:
    nested = supplies.instance.policy == "nested"
    return [index for index in indices if not order_alone(supplies.items[index], supplies.of(index), calendar, nested)]


class _Want(NamedTuple):
    """An item or a supplier's lines: the cycle that they would like, and what they cost on it and on a calendar."""

    cycle: float
    cost: float
    cost_on: Callable[[Calendar], float]


class _Sample:
    """Estimates what a calendar costs from the extremes: every item ordered alone, and each supplier's together."""

    def __init__(self, everything: Supplies) -> None:
        nested = everything.instance.policy == "nested"
        # An item's controllable cost grows about as the root of its spend. Those left out come seldom, and lose little.
        size = [math.sqrt(spend) for spend in everything.spend.tolist()]
        chosen = heapq.nlargest(_SAMPLE, range(len(size)), lambda index: (size[index], everything.items[index].id))
        items = [everything.items[index] for index in chosen]
        self._share = sum(size[index] for index in chosen) / sum(size) if any(size) else 1.0
        self._limits = _limits(items)
        # Fine enough to stand for any cycle.
        self._any = Calendar.of(list(self._limits.values()), "0.000001d")
        alone, lines = [], defaultdict(list)
        for item, supplies in zip(items, map(everything.of, chosen), strict=True):
            # Safety stock hardly changes from one cycle to the next, and is slow to price.
            supplies = [each._replace(tiers=[tier._replace(risk=NO_RISK) for tier in each.tiers]) for each in supplies]
            if found := self._alone(item, supplies, nested):
                alone.append(found[0])
                for n, quantity in found[1].allocation:
                    line = _Line(supplies[n], quantity, item.longest_interval, item.unit_load or 0.0)
                    lines[supplies[n].supplier].append(line)
        together: list[_Want] = []
        for name, own in sorted(lines.items()):
            together += _together(own, _JointOrders(everything.instance, name, own), self._any)
        self._views = [together]
        # Only a nested line can skip orders. A direct one may have to go alone, or take the very cycle of the others.
        if not nested:
            self._views += alone, [want for _, own in sorted(lines.items()) for want in _as_one_order(own, self._any)]
        self._losses: dict[Calendar, list[list[float]]] = {}

    def loss(self, calendar: Calendar) -> float:
        return self._share * max(map(sum, self._shares_lost(calendar)))

    def most_missed(self, calendar: Calendar) -> str | None:
        """The cycle off the calendar that would save the most, as a duration."""
        views = zip(self._shares_lost(calendar), self._views, strict=True)
        wanted = sorted((-lost, want.cycle) for view in views for lost, want in zip(*view, strict=True) if lost > 0)
        durations = (self._duration(cycle) for _, cycle in wanted)
        return next((each for each in durations if not calendar.allows(Calendar.of([each]).shortest)), None)

    def _shares_lost(self, calendar: Calendar) -> list[list[float]]:
        if calendar not in self._losses:
            self._losses[calendar] = losses = []
            for view in self._views:
                total = max(sum(want.cost for want in view), 1e-300)
                losses.append([max(0.0, want.cost_on(calendar) - want.cost) / total for want in view])
        return self._losses[calendar]

    def _alone(self, item: Item, supplies: list[Supply], nested: bool) -> tuple[_Want, Standalone] | None:
        # Where orders cost nothing, ever shorter cycles gain ever less: a day stands for them all.
        free = any(not supply.order_cost + tier.line_cost for supply in supplies for tier in supply.tiers)
        finest = Calendar(self._any.listed, "1d") if free else self._any
        if not (best := order_alone(item, supplies, finest, nested, thorough=True)):
            return None

        def cost_on(calendar: Calendar) -> float:
            found = order_alone(item, supplies, calendar, nested, thorough=True)
            return found.cost if found else math.inf

        return _Want(best.cycle * best.every, best.cost, cost_on), best

    def _duration(self, cycle: float) -> str:
        """Three digits, rounded up to keep a minimum in reach; or the max_cycle that this would pass."""
        with localcontext(prec=3, rounding=ROUND_CEILING):
            days = +Decimal(f"{cycle * DAYS_A_YEAR:.5g}")
        passed = [limit for limit in self._limits if cycle * (1 - SLACK) <= limit < float(days) / DAYS_A_YEAR]
        if passed:
            return self._limits[min(passed)]
        return f"{days.normalize():f}d"


class _Line(NamedTuple):
    supply: Supply
    quantity: float
    longest: float
    unit_load: float

    def best(self, calendar: Calendar, shortest: float, order_cost: float = 0.0) -> tuple[float, float]:
        """Its least cost, and the interval that gives it, from `shortest` up."""
        options = [(math.inf, shortest)]
        for tier in self.supply.tiers:
            ideal = economic_cycle(order_cost + tier.line_cost, tier.holding * self.quantity)
            target = min(max(ideal, tier.least / self.quantity, shortest), self.longest)
            targets = target, *self.supply.sparing_intervals(tier, self.quantity, target)
            for interval in (near(each) for each in targets for near in (calendar.at_most, calendar.at_least)):
                if interval and shortest <= interval <= self.longest * (1 + SLACK) and interval < math.inf:
                    options.append((self.supply.cost(self.quantity, interval) + order_cost / interval, interval))
        return min(options)


class _JointOrders:
    """A supplier's orders, were all these lines on each of them."""

    def __init__(self, instance: Instance, name: str, lines: list[_Line]) -> None:
        self.supplier = instance.supplier_by_id[name]
        self.value = sum(line.supply.tiers[0].value * line.quantity for line in lines)
        self.load = sum(line.unit_load * line.quantity for line in lines)

    def cost(self, cycle: float) -> float:
        if cycle == math.inf:
            return 0.0
        paid = bill(self.supplier, self.value * cycle, self.load * cycle)
        return math.inf if paid.short else paid.cost / cycle

    def boundaries(self, cycle: float) -> list[float]:
        """The cycles that just reach a threshold, and those near this one that fill whole trucks."""
        own = self.supplier
        found = [each / self.value for each in (own.min_order_value, own.free_freight_from) if each and self.value]
        if own.truck_cost and own.truck_capacity and self.load:
            lasts = own.truck_capacity / self.load
            found += max(1, cycle // lasts) * lasts, (cycle // lasts + 1) * lasts
        return found


def _together(lines: list[_Line], orders: _JointOrders, finest: Calendar) -> Iterator[_Want]:
    """The lines that want to come most often set the supplier's cycle, and the others ride along when it suits them."""
    order_cost = lines[0].supply.order_cost
    fixed, holding, cycle = order_cost, 0.0, math.inf
    for interval, line in sorted(((line.best(finest, 0.0)[1], line) for line in lines), key=lambda pair: pair[0]):
        if interval < cycle:
            tier = line.supply.tier(line.quantity * interval) or line.supply.tiers[-1]
            fixed, holding = fixed + tier.line_cost, holding + tier.holding * line.quantity
            cycle = min(max(interval, economic_cycle(fixed, holding) or _DAY), line.longest, cycle)
    cycle = min(cycle, *(line.longest for line in lines))
    targets = [cycle]
    if cycle < math.inf:
        targets += orders.boundaries(cycle)

    def cost_near(target: float, calendar: Calendar) -> float:
        near = {calendar.at_most(target), calendar.at_least(target)}
        return min(orders.cost(t) + sum(line.best(calendar, t)[0] for line in lines) for t in near if t)

    cost, cycle = min((cost_near(each, finest), each) for each in targets)
    if cost < math.inf:
        yield _Want(cycle, cost, lambda calendar: min(cost_near(each, calendar) for each in targets))


def _as_one_order(lines: list[_Line], finest: Calendar) -> Iterator[_Want]:
    """A direct group has one cycle, which must lie between all its lines' minimums and their max_cycles."""
    order_cost, longest = lines[0].supply.order_cost, min(line.longest for line in lines)
    tiers = [(line.supply.tiers[-1], line.quantity) for line in lines]
    fixed, holding = order_cost + sum(t.line_cost for t, _ in tiers), sum(t.holding * units for t, units in tiers)
    cycle = min(max(economic_cycle(fixed, holding) or _DAY, *(t.least / units for t, units in tiers)), longest)

    def cost_on(calendar: Calendar) -> float:
        near = {calendar.at_most(cycle), calendar.at_least(cycle)}
        allowed = [each for each in near if each and each <= longest * (1 + SLACK) and each < math.inf]
        as_one = [order_cost / each + sum(line.supply.cost(line.quantity, each) for line in lines) for each in allowed]
        return min([*as_one, sum(line.best(calendar, 0.0, order_cost)[0] for line in lines)])

    if order_cost and (cost := cost_on(finest)) < math.inf:
        yield _Want(cycle, cost, cost_on)
