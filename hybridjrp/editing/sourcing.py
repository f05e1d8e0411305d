"""How much of an item comes from whom, as near to a wish as capacities, minimums and shelf lives allow."""

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator
from itertools import islice
from typing import NamedTuple

from hybridjrp.domain.calendar import SLACK, Calendar
from hybridjrp.domain.cost import TOLERANCE
from hybridjrp.domain.instance import Instance
from hybridjrp.domain.plan import Plan

Shares = dict[str, float]  # supplier -> annual quantity
_TRIES = 2000  # sets of suppliers for one item


class Seller(NamedTuple):
    supplier: str
    low: float  # annual quantities: below this one, a least order would outlast the item's longest interval
    high: float


Ranking = Callable[[str, list[Seller], float], list[Seller]]  # of an item's further sellers, for so many units


def shares_of(plan: Plan) -> dict[str, Shares]:
    """By item."""
    found: dict[str, Shares] = defaultdict(dict)
    for group in plan.groups:
        for line in group.lines:
            found[line.item][line.supplier] = found[line.item].get(line.supplier, 0.0) + line.annual_quantity
    return found


class Sourcing:
    """With `rounding_up`, no least order keeps an item from a supplier that is wished for."""

    def __init__(
        self, instance: Instance, calendar: Calendar, allowed: Collection[str] = (), rounding_up: bool = False
    ) -> None:
        self.instance, self.calendar, self.rounding_up = instance, calendar, rounding_up
        self.allowed = set(allowed or instance.supplier_by_id)
        self.barred: set[tuple[str, str]] = set()  # items and suppliers

    def nearest(self, item: str, wish: Shares, ranking: Ranking | None = None) -> Shares:
        """The suppliers wished for, in proportion, and then others, by default the cheapest. Empty if none will do."""
        demand, offered = self.instance.item_by_id[item].demand, self.instance.offers_by_item[item]
        own = self._sellers(item, filter(wish.get, offered), not self.rounding_up)
        scale = demand / (sum(wish[each.supplier] for each in own) or math.inf)
        if abs(scale - 1) < TOLERANCE / 2:
            scale = 1.0
        start = {each.supplier: wish[each.supplier] * scale for each in own}
        if own and all(low <= start[supplier] <= high * (1 + SLACK) for supplier, low, high in own):
            return start
        others = self._sellers(item, [each for each in offered if not wish.get(each)], True)
        lacking = demand - sum(each.high for each in own)
        if ranking and lacking > SLACK * demand:
            others = ranking(item, others, lacking)
        found = next(filter(None, islice(_sets(own, others, demand), _TRIES)), [])
        return _filled(found, start, demand)

    def forced(self, item: str, wish: Shares) -> Shares:
        """Whatever the least orders, and at the cheapest beyond its limit if need be. Empty if nobody offers it."""
        demand = self.instance.item_by_id[item].demand
        sellers = self._sellers(item, self.instance.offers_by_item[item], False)
        shares = _filled(sorted(sellers, key=lambda each: each.supplier not in wish), wish, demand)
        if shares and (lacking := demand - sum(shares.values())) > TOLERANCE * demand:
            shares[sellers[0].supplier] += lacking
        return shares

    def cheapest(self, most: float = math.inf) -> dict[str, Shares]:
        """By item. Suppliers leave `allowed`, the least spend first, until `most` are left or none can go."""
        bought: dict[str, Shares] = {}
        items_at: dict[str, dict[str, float]] = defaultdict(dict)  # with the spend on each

        def buy(item: str, shares: Shares) -> None:
            for supplier in bought.get(item, ()):
                del items_at[supplier][item]
            for supplier, units in shares.items():
                items_at[supplier][item] = units * self.instance.offers_by_item[item][supplier][0].price
            bought[item] = shares

        for item in self.instance.item_by_id:
            if wish := {offer.supplier: units for offer, units in self.instance.cheapest_purchase(item)}:
                buy(item, self.nearest(item, wish))
        for supplier in sorted(sorted(self.allowed), key=lambda each: sum(items_at[each].values())):
            if len(self.allowed) <= most:
                break
            self.allowed.remove(supplier)
            moved = {item: self.nearest(item, bought[item]) for item in items_at[supplier]}
            if not all(moved.values()):
                self.allowed.add(supplier)
                continue
            for item, shares in moved.items():
                buy(item, shares)
        return bought

    def _sellers(self, item: str, suppliers: Iterable[str], minimums: bool) -> list[Seller]:
        longest = self.instance.item_by_id[item].longest_interval
        perishable = minimums and longest < math.inf
        if perishable:
            longest = self.calendar.longest_interval(longest, nested=True) or 0.0
        sellers = []
        for supplier in suppliers:
            if longest and supplier in self.allowed and (item, supplier) not in self.barred:
                low, high = 0.0, self.instance.supply_limit(item, supplier)
                if perishable:
                    low = min(offer.least_order for offer in self.instance.offers_by_item[item][supplier]) / longest
                if high and low <= high * (1 + SLACK):
                    sellers.append(Seller(supplier, low, high))
        return sellers


def _sets(own: list[Seller], others: list[Seller], demand: float) -> Iterator[list[Seller]]:
    """Sets that can deliver exactly the demand: with all of `own`, then the earlier first. [] for each dead end."""
    sellers = own + others
    stack: list[tuple[int, list[Seller]]] = [(0, []), (len(own), own)]
    while stack:
        place, chosen = stack.pop()
        high = sum(each.high for each in chosen)
        if sum(each.low for each in chosen) > demand * (1 + SLACK):
            yield []
        elif high >= demand * (1 - SLACK):
            yield chosen
        elif high + sum(each.high for each in sellers[place:]) < demand * (1 - SLACK):
            yield []
        else:
            stack += [(place + 1, chosen), (place + 1, [*chosen, sellers[place]])]


def _filled(sellers: list[Seller], start: Shares, demand: float) -> Shares:
    """What is lacking goes to the earlier sellers, and what is too much comes off the later ones."""
    shares = {supplier: min(max(start.get(supplier, 0.0), low), high) for supplier, low, high in sellers}
    lacking = demand - sum(shares.values())
    if lacking < 0:
        sellers = sellers[::-1]
    for supplier, low, high in sellers:
        before = shares[supplier]
        shares[supplier] = min(max(before + lacking, low), high)
        lacking -= shares[supplier] - before
    return {supplier: units for supplier, units in shares.items() if units > SLACK * demand}
