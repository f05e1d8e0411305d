"""Every way of sharing an item's demand among its suppliers that an optimal plan may need.

For fixed suppliers, tiers and intervals the cost is linear in the quantities, so some best allocation has all lines
but one at a limit or at a minimum. models/README.md gives the argument in full.
"""

import math
from collections.abc import Iterator
from itertools import product

from hybridjrp.domain.calendar import SLACK, Calendar
from hybridjrp.domain.cost import TOLERANCE
from hybridjrp.domain.instance import Item
from hybridjrp.solving.choices.supply import Allocation, Supply, Tier
from hybridjrp.solving.tuning import HOPELESS_CHOICE

Listed = tuple[Allocation, float]  # with the only cycle that it is meant for, or 0 for any
_NEARLY = 1 - 2 * TOLERANCE  # of a minimum: an order just short of it counts as reaching it


class _TooManyError(Exception):
    pass


def list_allocations(
    item: Item, supplies: list[Supply], calendar: Calendar | None, nested: bool, ceiling: float, most: int, every: bool
) -> list[Listed] | None:
    """All that may cost no more than `ceiling`, or None if that takes over `most`: a cut-off list proves nothing.

    Under order terms any purchase may be needed. That takes `every` corner, of which all purchases are mixtures.
    """
    if all(supply.limit >= item.demand for supply in supplies):
        return [([(n, item.demand)], 0.0) for n in range(len(supplies))]
    needed = sum(supply.cheapest > 0 for supply in supplies)
    if min(needed, len(supplies) - needed) > HOPELESS_CHOICE:
        return None
    lister = _Lister(item, supplies, nested, ceiling, most)
    try:
        if calendar and any(supply.tiers[0].least for supply in supplies):
            lister.with_minimums(calendar)  # it begins with those that have no line at its minimum
        else:
            lister.without_minimums(plain=not (nested or every or any(each.safety_or_waste for each in supplies)))
    except _TooManyError:
        return None
    return lister.found


class _Lister:
    def __init__(self, item: Item, supplies: list[Supply], nested: bool, ceiling: float, most: int) -> None:
        self.item, self.supplies, self.nested = item, supplies, nested
        self.ceiling = ceiling + SLACK * (abs(ceiling) + item.demand * max(abs(s.tiers[0].price) for s in supplies))
        self.slack = SLACK * item.demand
        self.most = most + len(supplies)
        self.steps = 12 * self.most
        self.found: list[Listed] = []
        self.limits = [supply.limit for supply in supplies]
        self.prices = [supply.tiers[0].price for supply in supplies]
        self.holdings = [min(tier.holding for tier in supply.tiers) for supply in supplies]
        self._least_costs: dict[tuple[int, float], float] = {}  # the same lines come up again and again

    def without_minimums(self, plain: bool) -> None:
        for full, last, left in self._covers((), self.item.demand, 0.0, prune=True):
            # In one group, a line that is cheaper to buy and to hold fills up first.
            if not plain or not any(last < n and self.holdings[last] <= self.holdings[n] for n in full):
                self._keep([*((n, self.limits[n]) for n in full), (last, left)])

    def with_minimums(self, calendar: Calendar) -> None:
        covers = self._covers((), self.item.demand, 0.0, prune=False)
        for chosen in dict.fromkeys(tuple(sorted((*full, last))) for full, last, _ in covers):
            if self._least_together(chosen) <= self.ceiling:
                seen: set[tuple[float, ...]] = set()
                for levels, cycle in self._levels(chosen, calendar):
                    for allocation in self._corners(chosen, levels):
                        key = tuple(round(quantity / self.item.demand, 12) for _, quantity in allocation)
                        if (*key, 0.0) not in seen and (*key, cycle) not in seen:
                            seen.add((*key, cycle))
                            self._keep(allocation, cycle)

    def _covers(
        self, full: tuple[int, ...], left: float, cost: float, prune: bool
    ) -> Iterator[tuple[tuple[int, ...], int, float]]:
        """(supplies at their limits, which fall short; the one that covers the rest; that rest)"""
        others = [n for n in range(len(self.limits)) if n not in full]
        self._step(1 + len(others) // 4)
        if len(full) > 200:
            raise _TooManyError
        for n in others:
            limit = self.limits[n]
            covers, taken = limit >= left - self.slack, min(left, limit)
            if not covers and full and n < full[-1]:
                continue
            least = cost + self._least_cost(n, taken)
            if covers:
                if not prune or least <= self.ceiling:
                    yield full, n, taken
            elif not prune or least + self._rest(others, left, n) <= self.ceiling:
                yield from self._covers((*full, n), left - limit, least, prune)

    def _rest(self, others: list[int], left: float, taken: int) -> float:
        """The least that the other supplies charge for what `taken` leaves."""
        left -= self.limits[taken]
        total = 0.0
        for n in others:
            if left <= self.slack:
                break
            if n != taken:
                total += self.prices[n] * min(left, self.limits[n])
                left -= self.limits[n]
        return total if left <= self.slack else math.inf

    def _least_together(self, chosen: tuple[int, ...]) -> float:
        """No allocation among these supplies is cheaper: their lowest prices, and the stock of their least orders."""
        first = chosen[0]
        purchase = self.prices[first] * self.limits[first] + self._rest(list(chosen), self.item.demand, first)
        return purchase + sum(self._least_cost(n, 0.0) for n in chosen)

    def _least_cost(self, n: int, quantity: float) -> float:
        """No interval makes the line cheaper than this."""
        if (least := self._least_costs.get((n, quantity))) is None:
            least = math.inf
            for price, holding, line_cost, size, pack_cost, _, _, _ in self.supplies[n].tiers:
                running = max(math.sqrt(2 * holding * quantity * line_cost), holding * size * _NEARLY / 2)
                least = min(least, price * quantity + pack_cost + running)
            self._least_costs[n, quantity] = least
        return least

    def _levels(self, chosen: tuple[int, ...], calendar: Calendar) -> Iterator[tuple[dict[int, list[float]], float]]:
        """For each supply, the annual quantities that just reach its minimums; and the cycle, if they share one."""
        yield {n: [] for n in chosen}, 0.0
        if len(chosen) == 1:
            return
        spare = sum(self.limits[n] for n in chosen) - self.item.demand
        needed = [n for n in chosen if self.limits[n] > spare + self.slack]
        # A line sits at its minimum only if the dearest line does, and that is one which cannot be left out.
        longest = self.item.longest_interval
        times = {n: self._at_minimum(n, self.limits[n] - spare, longest, calendar) for n in needed}
        if not any(times.values()):
            return
        if not self.nested:
            for cycle in sorted({interval for pairs in times.values() for _, interval in pairs}):
                yield {n: [t.least / cycle for t in self.supplies[n].tiers if t.least] for n in chosen}, cycle
            return
        dearest = max(
            tier.price
            + tier.holding * interval / 2
            + self.supplies[n].stock_cost(tier._replace(pack=0.0), 1.0, interval)
            for n, pairs in times.items()
            for tier, interval in pairs
        )
        for n in chosen:
            if n not in times and len(chosen) > 2:
                # Past this interval it would be the dearest line itself.
                reach = 2 * (dearest - self.prices[n]) / self.holdings[n] if self.holdings[n] else math.inf
                times[n] = self._at_minimum(n, 0.0, min(longest, reach), calendar)
        yield {n: [tier.least / interval for tier, interval in times.get(n, [])] for n in chosen}, 0.0

    def _at_minimum(self, n: int, fewest: float, longest: float, calendar: Calendar) -> list[tuple[Tier, float]]:
        """The (tier, interval) at which the minimum comes to between `fewest` units a year and the limit."""
        pairs = []
        for tier in self.supplies[n].tiers:
            if tier.least:
                high = min(longest, tier.least / fewest) if fewest else longest
                intervals = calendar.intervals(tier.least / self.limits[n], high, self.nested, self.most)
                if intervals is None:
                    raise _TooManyError
                pairs += [(tier, interval) for interval in intervals]
        return pairs

    def _corners(self, chosen: tuple[int, ...], levels: dict[int, list[float]]) -> Iterator[Allocation]:
        """Each supply in turn takes what the others leave, when they are at a limit or at one of their levels."""
        options = [[self.limits[n], *(q for q in levels[n] if q < self.limits[n])] for n in chosen]
        for free, n in enumerate(chosen):
            for quantities in product(*options[:free], [0.0], *options[free + 1 :]):
                self._step(1)
                if self.slack < (left := self.item.demand - sum(quantities)) <= self.limits[n] + self.slack:
                    yield [(m, q or min(left, self.limits[n])) for m, q in zip(chosen, quantities, strict=True)]

    def _keep(self, allocation: Allocation, cycle: float = 0.0) -> None:
        if cycle:
            least = sum(self._least_cost_at(n, quantity, cycle) for n, quantity in allocation)
        else:
            least = sum(self._least_cost(n, quantity) for n, quantity in allocation)
        if least <= self.ceiling and least < math.inf:
            self.found.append((allocation, cycle))
            if len(self.found) > self.most:
                raise _TooManyError

    def _least_cost_at(self, n: int, quantity: float, cycle: float) -> float:
        supply = self.supplies[n]
        if supply.monotone and supply.life == math.inf:
            return supply.cost(quantity, cycle)
        return self._least_cost(n, quantity)

    def _step(self, count: int) -> None:
        self.steps -= count
        if self.steps < 0:
            raise _TooManyError
