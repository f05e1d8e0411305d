"""From a plan that no longer fits its data to a near one that does. Whatever breaks no term stays."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from functools import cached_property

from hybridjrp.domain.calendar import Calendar
from hybridjrp.domain.cost import TOLERANCE, PricedLine
from hybridjrp.domain.instance import Instance
from hybridjrp.domain.plan import Plan
from hybridjrp.editing.editable import EditablePlan, Move
from hybridjrp.editing.placing import best_place
from hybridjrp.editing.sourcing import Seller, Shares, Sourcing, shares_of
from hybridjrp.editing.timing import Requirement, cycles_near, on_cycle, on_every_order

_LENGTHENINGS = 20  # enough for any cycle that a buyer would accept
_ROUNDS = 30  # of moving items for the sake of minimum order values
Homes = dict[str, tuple[int, float]]  # by supplier: an item's group, and its interval there


def buyers_calendars(instance: Instance) -> list[Calendar]:
    """Round cycles where they will do. No calendar binds a buyer's own plan."""
    return [Calendar.of(instance.cycles or "weeks"), Calendar.of("days"), Calendar()]


def nonsense(plan: Plan) -> dict[tuple[str, str], str]:
    """By item and supplier, the numbers that no repair can start from."""
    found = {}
    for group in plan.groups:
        for line in group.lines:
            key = line.item, line.supplier
            if not 0 < group.cycle < math.inf:
                found[key] = "the cycle must be above 0. Give the days between its orders."
            elif not (line.every >= 1 and line.every % 1 == 0):
                found[key] = f"`every` is {line.every:g}. Write 1 for each order, 2 for every second, and so on."
            elif not 0 <= line.annual_quantity < math.inf:
                found[key] = "the quantity is below 0. Give the units a year."
    return found


def repaired(
    instance: Instance,
    plan: Plan,
    calendars: Sequence[Calendar],
    suppliers: Collection[str] = (),
    rounding_up: bool = False,
) -> EditablePlan:
    """Its lines may skip orders. It is a quick rule, so where it leaves a term broken, a feasible plan may yet exist.

    The last of the `calendars` must hold the cycles of all the others. With `suppliers`, only those are used.
    With `rounding_up`, a line or an order that is merely too small stays, for the dated orders to round or top up.
    """
    editable = EditablePlan(instance, replace(plan, policy="nested"), (), calendars)
    editable.horizon = 1.0  # nobody has chosen to buy for longer
    repair = _Repair(editable, plan, Sourcing(instance, calendars[-1], suppliers, rounding_up))
    repair.follow(shares_of(plan))
    for _ in range(_ROUNDS):
        repair.retime()
        if rounding_up or not repair.move_items():
            break
    return editable


class _Repair:
    def __init__(self, plan: EditablePlan, given: Plan, sourcing: Sourcing) -> None:
        self.plan, self.instance, self.sourcing = plan, plan.instance, sourcing
        self.changed: set[str] = set()  # the suppliers whose orders must be looked at again
        self.pinned: set[str] = set()  # items that hold an order above its minimum value
        self.usual_cycles = {number: group.cycle for number, group in enumerate(given.groups)}
        self.habits: dict[str, Homes] = defaultdict(dict)
        for number, group in enumerate(given.groups):
            for line in group.lines:
                self.habits[line.item][line.supplier] = number, line.every * group.cycle

    def follow(self, wishes: dict[str, Shares]) -> None:
        """Today's demand from the plan's suppliers, and what they cannot deliver from others."""
        homes, unsettled = self.habits, []
        for item in (each.id for each in self.instance.items if each.demand):
            shares = self.sourcing.nearest(item, wishes[item])
            kept = [self._keep(item, each, shares[each], *homes[item][each]) for each in shares if each in homes[item]]
            if not shares or sum(kept) < len(shares):
                unsettled.append(item)
        self.changed.update(self.plan.orders)
        for item in sorted(unsettled, key=self._precedence):  # by now the orders that they may join are there
            shares = self.sourcing.nearest(item, wishes[item], self._ranked)
            self._buy(item, shares or self.sourcing.forced(item, wishes[item]), homes[item])

    def _precedence(self, item: str) -> tuple[float, float]:
        """The most perishable goes first, and then the largest: it may open an order for the others."""
        spend = sum(offer.price * units for offer, units in self.instance.cheapest_purchase(item))
        return self.instance.item_by_id[item].longest_interval, -spend

    def _keep(self, item: str, supplier: str, units: float, group: int, interval: float) -> bool:
        """Add the line to this group, on the nearest multiple, if its terms allow."""
        plan, cycle = self.plan, self.plan.cycles[group]
        requirement = Requirement.at_any_price(self.instance, item, supplier, units, interval)
        if self.sourcing.rounding_up:
            requirement = requirement._replace(shortest=0.0)
        every = requirement.multiple(cycle, interval)
        if not (every and plan.may_join(item, plan.orders[supplier].get(group, ()))):
            return False
        plan.add(plan.priced(requirement.line(every), group, cycle))
        return True

    def _buy(self, item: str, shares: Shares, homes: Homes) -> None:
        """In place of its present lines. One that cannot stay at home goes where it costs least."""
        self.changed.update(shares, self.plan.lines[item])
        for priced in [*self.plan.lines[item].values()]:
            self.plan.remove(priced)
        for supplier, units in shares.items():
            interval = None
            if supplier in homes:
                group, interval = homes[supplier]
                if self._keep(item, supplier, units, group, interval):
                    continue
            if move := best_place(self.plan, item, supplier, units, interval):
                self.plan.apply(move)

    def _ranked(self, item: str, sellers: list[Seller], units: float) -> list[Seller]:
        """First the one where a unit costs least in all, if possible among those in use and with no term broken."""
        scores: dict[Seller, tuple[bool, bool, float]] = {}
        worst = True, True, math.inf
        sellers = sorted(sellers, key=lambda each: not self.plan.orders[each.supplier])
        for seller in sellers:
            supplier, taken = seller.supplier, min(max(units, seller.low), seller.high)
            unused = not self.plan.orders[supplier]
            at_best = False, unused, self.instance.offers_by_item[item][supplier][0].price
            if at_best >= min(scores.values(), default=worst):
                continue
            if move := best_place(self.plan, item, supplier, taken, None):
                scores[seller] = bool(move.obstacles), unused, move.cost / taken
        return sorted(sellers, key=lambda each: scores.get(each, worst))

    def retime(self) -> None:
        """A light order waits longer, or joins its supplier's largest other one. A new one joins that if it pays."""
        for supplier in sorted(self.changed):
            orders = self.plan.orders[supplier]
            for group in [*orders]:
                unusual = self.plan.cycles[group] != self.usual_cycles.get(group)
                if group in orders and (unusual or self.plan.shortfall(group, supplier)):
                    self._retime(supplier, group)
        self.changed.clear()

    def _retime(self, supplier: str, group: int) -> None:
        plan, orders = self.plan, self.plan.orders[supplier]
        others = sorted(orders.keys() - {group}, key=lambda each: (-len(orders[each]), each))
        hosts = [each for each in others if all(plan.may_join(item, orders[each]) for item in orders[group])][:1]
        short = {each: plan.shortfall(each, supplier) for each in (group, *hosts)}
        if self.sourcing.rounding_up and any(short.values()):
            return
        moves = [move for host in hosts for move in self._timings(supplier, host, group)]
        if short[group] or group in self.usual_cycles:  # with more lines, it may not have to wait so long
            moves += self._timings(supplier, group)

        def gain(move: Move) -> tuple[float, float]:
            """Towards the minimum value, and then in cost."""
            least = self.instance.supplier_by_id[supplier].min_order_value or 0.0
            before = sum(short[each] for each in {priced.group for priced in move.old})
            return before - sum(least - each.value for each in move.obstacles), -move.cost

        if moves and gain(best := max(moves, key=gain)) > (0.0, 0.0):
            plan.apply(best)

    def _timings(self, supplier: str, *groups: int) -> Iterator[Move]:
        """These orders as one, on the first one's cycle or as near to it as the terms allow. It may still be light."""
        plan, requirements = self.plan, []
        old = [priced for group in groups for priced in plan.orders[supplier][group].values()]
        for priced in old:
            item, units = priced.line.item, priced.line.annual_quantity
            requirements.append(Requirement.at_any_price(self.instance, item, supplier, units, self._interval(priced)))
        cycles = [self.usual_cycles.get(groups[0], plan.cycles[groups[0]])]
        if not all(each.multiple(cycles[0], 0.0) for each in requirements):
            longest = min(each.longest for each in requirements)
            cycles = cycles_near(plan, longest, 0.0, longest)[:1] + cycles_near(plan, 0.0, 0.0, longest)[:1]
        for cycle in dict.fromkeys(cycles):
            yield from self._lengthened(requirements, cycle, old)
            if any(plan.shortfall(group, supplier) for group in groups) or len(groups) == 1:
                yield from self._lengthened(on_every_order(requirements), cycle, old)

    def _lengthened(self, requirements: list[Requirement], cycle: float, old: list[PricedLine]) -> Iterator[Move]:
        """On ever longer cycles, until the order reaches its minimum value. The moves break no other term."""
        least = self.instance.supplier_by_id[old[0].line.supplier].min_order_value or 0.0
        longest = min(each.longest for each in requirements)
        for _ in range(_LENGTHENINGS):
            move = on_cycle(self.plan, requirements, cycle, old)
            values = [each.value for each in move.obstacles if each.code == "below-min-order-value"]
            if len(values) == len(move.obstacles):
                yield move
            if not (move.obstacles and least):
                return
            needed = 2 * cycle  # at most: lines that skip orders now may then be on all, and count
            if values and values[0] > least / 2:
                needed = cycle * least / values[0]
            longer = cycles_near(self.plan, needed, needed, longest) or cycles_near(self.plan, needed, cycle, longest)
            if not longer or longer[0] <= cycle:
                return
            cycle = longer[0]

    def move_items(self) -> bool:
        """Whether any moved, so that an order below its minimum value may now do, or is gone."""
        for group, supplier in [key for key in self.plan.contents if self.plan.shortfall(*key)]:
            if supplier not in self.changed and not self._relieve(group, supplier):
                self._top_up(group, supplier)
        return bool(self.changed)

    def _interval(self, priced: PricedLine) -> float:
        """That of the given plan, if it has the line: what a term has made of it may not be needed any more."""
        return self.habits[priced.line.item].get(priced.line.supplier, (0, self.plan.interval(priced)))[1]

    def _homes(self, item: str) -> Homes:
        return {supplier: (each.group, self._interval(each)) for supplier, each in self.plan.lines[item].items()}

    def _shares(self, item: str) -> Shares:
        return {supplier: each.line.annual_quantity for supplier, each in self.plan.lines[item].items()}

    def _relieve(self, group: int, supplier: str) -> bool:
        """Buy elsewhere the lines that keep the cycle short, or if there are none such, all. Whether all could go."""
        items, value = [*self.plan.orders[supplier][group]], self.plan.contents[group, supplier][1]
        least = value + self.plan.shortfall(group, supplier)
        needed = self.plan.cycles[group] * least / max(value, 1e-9 * least)
        hurried = [item for item in items if self.instance.item_by_id[item].longest_interval < needed]
        moved = [self._leave(item, supplier) for item in hurried or items]
        return all(moved)

    def _leave(self, item: str, supplier: str) -> bool:
        if item in self.pinned:
            return False
        self.sourcing.barred.add((item, supplier))  # it must not come back
        if shares := self.sourcing.nearest(item, self._shares(item), self._ranked):
            self._buy(item, shares, self._homes(item))
        else:
            self.sourcing.barred.remove((item, supplier))
        return bool(shares)

    def _top_up(self, group: int, supplier: str) -> None:
        """Bring in for good the items that cost the least more here, and can be on every order."""
        plan, cycle = self.plan, self.plan.cycles[group]

        def premium(item: str) -> float:
            offers = self.instance.offers_by_item[item]
            lowest = min(offers[each][0].price for each in plan.lines[item])
            if not lowest:
                return math.inf
            return offers[supplier][0].price / lowest

        for item in sorted(self._offered[supplier], key=premium):
            if not plan.shortfall(group, supplier):
                return
            others, most = self._shares(item), self.instance.supply_limit(item, supplier)
            enough = others.pop(supplier, 0.0) * (1 + TOLERANCE)
            if item in self.pinned or most <= enough or not plan.may_join(item, plan.orders[supplier][group]):
                continue
            if Requirement.at_any_price(self.instance, item, supplier, most, cycle).multiple(cycle, 0.0) != 1:
                continue
            self.sourcing.barred.discard((item, supplier))
            scale = (self.instance.item_by_id[item].demand - most) / (sum(others.values()) or 1)
            wish = {supplier: most} | {each: units * scale for each, units in others.items()}
            if (shares := self.sourcing.nearest(item, wish)).get(supplier, 0.0) > enough:
                self._buy(item, shares, {**self._homes(item), supplier: (group, cycle)})
                self.pinned.add(item)

    @cached_property
    def _offered(self) -> dict[str, list[str]]:
        found = defaultdict(list)
        for item in filter(self.plan.lines.get, self.instance.item_by_id):
            for supplier in self.instance.offers_by_item[item]:
                found[supplier].append(item)
        return found
