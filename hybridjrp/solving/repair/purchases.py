"""How much of each item comes from whom, as near to a wish as capacities, minimums and shelf lives allow."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from hybridjrp.domain.calendar import SLACK, Calendar
from hybridjrp.domain.cost import TOLERANCE
from hybridjrp.domain.instance import Instance

Shares = dict[str, float]  # supplier -> annual quantity
_TRIES = 2000  # sets of suppliers for one item


class _Source(NamedTuple):
    supplier: str
    low: float  # annual quantities: below this one, a least order would outlast the item's longest interval
    high: float


class Purchases:
    def __init__(self, instance: Instance, calendar: Calendar, allowed: Collection[str]) -> None:
        self.instance, self.allowed, self._calendar = instance, set(allowed), calendar
        self.by_item: dict[str, Shares] = {}
        self.by_supplier: dict[str, dict[str, float]] = defaultdict(dict)
        self.changed: set[str] = set()  # the suppliers whose orders must be arranged again
        self._barred: set[tuple[str, str]] = set()  # an item does not go back to where it had to leave
        self._pinned: set[str] = set()  # items that hold an order above its minimum value

    def buy(self, item: str, wish: Shares) -> bool:
        """Whether the item could be bought at all."""
        return self._set(item, self._nearest(item, wish))

    def move_from(self, supplier: str, item: str) -> bool:
        if item in self._pinned:
            return False
        self._barred.add((item, supplier))
        if not (moved := self.buy(item, self.by_item[item])):
            self._barred.remove((item, supplier))
        return moved

    def move_to(self, supplier: str, item: str) -> float:
        """Buy as much of it there as can be, for good. Gives the units a year gained."""
        before, most = self.by_item[item].get(supplier, 0.0), self.instance.supply_limit(item, supplier)
        if item in self._pinned or most <= before * (1 + TOLERANCE):
            return 0.0
        self._barred.discard((item, supplier))
        rest = {each: units for each, units in self.by_item[item].items() if each != supplier}
        scale = max(0.0, self.instance.item_by_id[item].demand - most) / (sum(rest.values()) or 1)
        shares = self._nearest(item, {supplier: most} | {each: units * scale for each, units in rest.items()}, supplier)
        if shares.get(supplier, 0.0) <= before * (1 + TOLERANCE):
            return 0.0
        self._set(item, shares)
        self._pinned.add(item)
        return shares[supplier] - before

    def thin_to(self, most: int) -> bool:
        """Drop suppliers, from the least spend up, until no more than this many are allowed or none can go."""
        for supplier in sorted(sorted(self.allowed), key=self._spend):
            if len(self.allowed) > most:
                self._close(supplier)
        return len(self.allowed) <= most

    def _close(self, supplier: str) -> None:
        """Stop using a supplier, if the others that are allowed can take all its items."""
        self.allowed.remove(supplier)
        moved = {}
        for item in self.by_supplier[supplier]:
            if not (shares := self._nearest(item, self.by_item[item])):
                self.allowed.add(supplier)
                return
            moved[item] = shares
        for item, shares in moved.items():
            self._set(item, shares)

    def _spend(self, supplier: str) -> float:
        return sum(self.price(item, supplier) * units for item, units in self.by_supplier[supplier].items())

    def price(self, item: str, supplier: str) -> float:
        return self.instance.offers_by_item[item][supplier][0].price

    def least_order(self, item: str, supplier: str) -> float:
        return min(offer.least_order for offer in self.instance.offers_by_item[item][supplier])

    @cached_property
    def offered_by(self) -> dict[str, list[str]]:
        found = defaultdict(list)
        for item in self.by_item:
            for supplier in self.instance.offers_by_item[item]:
                found[supplier].append(item)
        return found

    def _set(self, item: str, shares: Shares) -> bool:
        if shares:
            for supplier in self.by_item.get(item, ()):
                del self.by_supplier[supplier][item]
            for supplier, units in shares.items():
                self.by_supplier[supplier][item] = units
            self.changed.update(shares, self.by_item.get(item, ()))
            self.by_item[item] = shares
        return bool(shares)

    def _nearest(self, item: str, wish: Shares, first: str | None = None) -> Shares:
        """The suppliers wished for, in proportion, and then the cheapest others. Empty if that finds no way."""
        demand, offered = self.instance.item_by_id[item].demand, self.instance.offers_by_item[item]
        wished = sorted((each for each in wish if each in offered), key=lambda each: (each != first, -wish[each]))
        own = self._sources(item, wished)
        scale = demand / (sum(wish[source.supplier] for source in own) or math.inf)
        scale = 1.0 if abs(scale - 1) < TOLERANCE / 2 else scale
        start = {source.supplier: wish[source.supplier] * scale for source in own}
        if scale and all(start[s.supplier] > 0 and s.low <= start[s.supplier] <= s.high * (1 + SLACK) for s in own):
            return start
        # A supplier that gets no order yet may well ask more than one item can give.
        others = sorted((each for each in offered if each not in wish), key=self._is_hard_to_open)
        found = next(filter(None, islice(_sets(own + self._sources(item, others), demand), _TRIES)), None)
        return _filled(found, start, demand) if found else {}

    def _is_hard_to_open(self, supplier: str) -> bool:
        return bool(self.instance.supplier_by_id[supplier].min_order_value and not self.by_supplier[supplier])

    def _sources(self, item: str, suppliers: Iterable[str]) -> list[_Source]:
        limit = self.instance.item_by_id[item].longest_interval
        longest = self._calendar.longest_interval(limit, nested=True) if limit < math.inf else limit
        sources = (
            _Source(each, self.least_order(item, each) / longest, self.instance.supply_limit(item, each))
            for each in suppliers
            if longest and each in self.allowed and (item, each) not in self._barred
        )
        return [source for source in sources if source.high > 0 and source.low <= source.high * (1 + SLACK)]


def _sets(sources: list[_Source], demand: float) -> Iterator[list[_Source]]:
    """Sets that can deliver exactly the demand, those of the earlier sources first; and [] for each dead end."""
    stack: list[tuple[int, list[_Source]]] = [(0, [])]
    while stack:
        place, chosen = stack.pop()
        high = sum(source.high for source in chosen)
        if sum(source.low for source in chosen) > demand * (1 + SLACK):
            yield []
        elif high >= demand * (1 - SLACK):
            yield chosen
        elif high + sum(source.high for source in sources[place:]) < demand * (1 - SLACK):
            yield []
        else:
            stack += [(place + 1, chosen), (place + 1, [*chosen, sources[place]])]


def _filled(sources: list[_Source], start: Shares, demand: float) -> Shares:
    """What is lacking goes to the earlier sources, and what is too much comes off the later ones."""
    shares = {s.supplier: min(max(start.get(s.supplier, 0.0), s.low), s.high) for s in sources}
    lacking = demand - sum(shares.values())
    for supplier, low, high in sources if lacking > 0 else reversed(sources):
        before = shares[supplier]
        shares[supplier] = min(max(before + lacking, low), high)
        lacking -= shares[supplier] - before
    return {supplier: units for supplier, units in shares.items() if units > SLACK * demand}
