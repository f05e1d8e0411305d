"""What a buyer knows: items, suppliers, offers and conflicts. Rates are per year."""

import copy
import math
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from operator import attrgetter
from typing import Any, Literal

from hybridjrp.domain.durations import years

Policy = Literal["direct", "nested"]
POLICIES: tuple[Policy, ...] = ("direct", "nested")


@dataclass(frozen=True, slots=True)
class Item:
    id: str
    demand: float
    holding_cost: float | None = None
    max_cycle: str | None = None
    max_share: float | None = None
    on_hand: float | None = None
    name: str | None = None

    @property
    def longest_interval(self) -> float:
        """The most years between two orders."""
        return math.inf if self.max_cycle is None else years(self.max_cycle)


@dataclass(frozen=True, slots=True)
class Supplier:
    id: str
    order_cost: float
    name: str | None = None


@dataclass(frozen=True, slots=True)
class Offer:
    """A price for an item at a supplier. Several for one pair are all-units price breaks."""

    item: str
    supplier: str
    price: float
    line_cost: float = 0.0
    capacity: float | None = None
    holding_cost: float | None = None
    min_quantity: float | None = None
    pack_size: float | None = None
    lead_time: str | None = None

    @property
    def least_order(self) -> float:
        """The smallest order at this price: the minimum, rounded up to whole packs."""
        minimum = self.min_quantity or 0.0
        if not self.pack_size:
            return minimum
        return self.pack_size * max(1, math.ceil(minimum / self.pack_size - 1e-9))


@dataclass(frozen=True, slots=True)
class Conflict:
    """On an order with `other` (`with` in files), `item` pays `factor` x its line cost, or `cost`."""

    item: str
    other: str
    factor: float | None = None
    cost: float | None = None
    forbidden: bool = False

    def penalty(self, line_cost: float) -> float:
        return self.cost if self.cost is not None else (self.factor or 0.0) * line_cost


@dataclass(frozen=True, repr=False)
class Instance:
    """A buying problem. `cycles` is a tuple of durations, "weeks", "days", or None for any cycle."""

    items: tuple[Item, ...]
    suppliers: tuple[Supplier, ...]
    offers: tuple[Offer, ...]
    conflicts: tuple[Conflict, ...] = ()
    holding_rate: float | None = None
    policy: Policy = "direct"
    cycles: tuple[str, ...] | str | None = None
    name: str | None = None

    def __repr__(self) -> str:
        sizes = f"{len(self.items)} items, {len(self.suppliers)} suppliers, {len(self.offers)} offers"
        return f"<Instance {self.name or 'unnamed'}: {sizes}>"

    @cached_property
    def item_by_id(self) -> dict[str, Item]:
        return {item.id: item for item in self.items}

    @cached_property
    def supplier_by_id(self) -> dict[str, Supplier]:
        return {supplier.id: supplier for supplier in self.suppliers}

    @cached_property
    def offers_by_item(self) -> dict[str, dict[str, list[Offer]]]:
        """Item id -> supplier id -> that pair's price breaks. Of those in an order's reach, the first applies.

        Suppliers and breaks run from the cheapest, in an order that never depends on that of the rows.
        """
        found: dict[str, dict[str, list[Offer]]] = {item.id: {} for item in self.items}
        for offer in sorted(sorted(self.offers, key=attrgetter("supplier")), key=attrgetter("price")):
            found[offer.item].setdefault(offer.supplier, []).append(offer)
        for offers in found.values():
            for breaks in offers.values():
                if len(breaks) > 1:
                    breaks.sort(key=self._precedence)
        return found

    def _precedence(self, offer: Offer) -> tuple[float, ...]:
        """At one price the larger least order applies, and then whatever costs the buyer less."""
        terms = offer.line_cost, self.holding_cost(offer), offer.pack_size or 0.0, years(offer.lead_time or "0d")
        return offer.price, -offer.least_order, *terms

    @cached_property
    def conflicts_by_item(self) -> dict[str, list[Conflict]]:
        found = defaultdict(list)
        for conflict in self.conflicts:
            found[conflict.item].append(conflict)
        return dict(found)

    @cached_property
    def has_order_terms(self) -> bool:
        """Whether order sizes or intervals are restricted, so that a group cannot just take its best cycle."""
        wanted = [item for item in self.items if item.demand > 0]
        return any(item.max_cycle for item in wanted) or any(
            offer.least_order > 0 and offer.capacity != 0 and self.item_by_id[offer.item].demand > 0
            for offer in self.offers
        )

    def holding_cost(self, offer: Offer) -> float:
        """The cost of holding for a year one unit bought under this offer."""
        if offer.holding_cost is not None:
            return offer.holding_cost
        own = self.item_by_id[offer.item].holding_cost
        return own if own is not None else (self.holding_rate or 0.0) * offer.price

    def supply_limit(self, item: str, supplier: str) -> float:
        """The most units a year that may come from a supplier, by its capacity and the item's `max_share`."""
        wanted = self.item_by_id[item]
        limit = wanted.demand if wanted.max_share is None else wanted.max_share * wanted.demand
        for offer in self.offers_by_item[item][supplier]:
            if offer.capacity is not None and offer.capacity < limit:
                limit = offer.capacity
        return limit

    def cheapest_purchase(self, item: str, first: str | None = None) -> list[tuple[Offer, float]]:
        """The offers and annual quantities that buy an item at the lowest prices, whatever the order sizes.

        With a `first` supplier, that one delivers all it can before the others.
        """
        left = demand = self.item_by_id[item].demand
        offers, purchase = self.offers_by_item[item], []
        for supplier in offers if first is None else chain([first], (each for each in offers if each != first)):
            if left <= 1e-12 * demand:
                break
            if (quantity := min(left, self.supply_limit(item, supplier))) > 0:
                purchase.append((offers[supplier][0], quantity))
                left -= quantity
        return purchase

    @cached_property
    def price_floor(self) -> float:
        """All demand at the lowest prices, with no ordering or holding cost: no plan costs less."""
        return math.fsum(
            offer.price * quantity for item in self.items for offer, quantity in self.cheapest_purchase(item.id)
        )


def with_rules(instance: Instance, **rules: Any) -> Instance:
    """The instance under another `policy` or `cycles`. Unlike `replace`, this keeps the indexes already built."""
    changed = copy.copy(instance)
    vars(changed).update(rules)
    return changed
