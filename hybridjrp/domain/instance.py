"""A buying problem: its records, its settings, and the look-ups that follow from them."""

import copy
import math
from collections.abc import Sequence
from dataclasses import field
from functools import cached_property
from operator import attrgetter
from typing import Any, Literal, NamedTuple, cast

from hybridjrp.domain.declaration import NOT_DATA, declared, optional, record, table
from hybridjrp.domain.durations import years
from hybridjrp.domain.grouping import grouped
from hybridjrp.domain.records import Closure, Conflict, Forecast, Item, Offer, OpenOrder, Supplier
from hybridjrp.messages import Message

Policy = Literal["direct", "nested"]
POLICIES: tuple[Policy, ...] = ("direct", "nested")


class Target(NamedTuple):
    kind: Literal["service_level", "fill_rate", "safety_stock"]
    value: float


class _Unset(str):
    """A default that equals its text, but can be told from the same text given on purpose, even in a copy."""


_UNSET_POLICY = cast(Policy, _Unset("direct"))


@record(repr=False)
class Instance:
    """A buying problem. `cycles` is a tuple of durations, "weeks", "days", or None for any cycle."""

    items: tuple[Item, ...] = table(
        Item, "item", "products, demand, demands, parts, articles, materials, skus, 物料, 需求"
    )
    suppliers: tuple[Supplier, ...] = table(Supplier, "supplier", "vendors, vendor, 供应商")
    offers: tuple[Offer, ...] = table(
        Offer, "offer", "prices, price list, pricelist, vendor pricelist, quotes, 报价, 报价单"
    )
    conflicts: tuple[Conflict, ...] = table(Conflict, "conflict", default=())
    holding_rate: float | None = optional(
        "share",
        "Yearly cost of stock as a share of its price, such as 0.2 or 20%, where no holding_cost is given.",
        per="year",
        headers="Carrying Rate",
        synonyms="holding cost rate, carrying cost rate",
        also_in=("items",),
    )
    policy: Policy = optional(
        "choice",
        "nested: slow items may skip orders. direct: a group's items are on all its orders. "
        "Blank: nested for plan, direct for solve.",
        default=_UNSET_POLICY,
        choices=POLICIES,
    )
    cycles: tuple[str, ...] | str | None = optional(
        "calendar",
        "weeks or days for whole ones, or a list such as 1w,2w,4w. Blank: weeks for plan, any cycle for solve.",
        above_zero=True,
    )
    name: str | None = optional("text", "The title of the reports.")
    max_suppliers: int | None = optional(
        "count",
        "The most suppliers that a plan may use.",
        above_zero=True,
        synonyms="maximum suppliers, max number of suppliers, maximum number of suppliers, max vendors",
    )
    service_level: float | None = optional(
        "share",
        "The service_level of the items that have no target of their own.",
        above_zero=True,
        below=1,
        implies_calendar=True,
    )
    fill_rate: float | None = optional(
        "share",
        "The fill_rate of the items that have no target of their own. Give this or service_level.",
        above_zero=True,
        below=1,
        implies_calendar=True,
    )
    forecast_error: float | None = optional("share", "The forecast_error of the items that have none.")
    open_orders: tuple[OpenOrder, ...] = table(OpenOrder, "open order", default=())
    closures: tuple[Closure, ...] = table(Closure, "closure", default=())
    forecasts: tuple[Forecast, ...] = table(Forecast, "forecast", default=())
    # The warnings from reading, which results repeat. They are no part of the data, so no file holds them.
    notices: tuple[Message, ...] = field(default=(), compare=False, metadata=NOT_DATA)

    def __repr__(self) -> str:
        sizes = f"{len(self.items)} items, {len(self.suppliers)} suppliers, {len(self.offers)} offers"
        return f"<Instance {self.name or 'unnamed'}: {sizes}>"

    @property
    def policy_is_set(self) -> bool:
        """Whether the data or the user chose the policy. Where neither did, `policy` is "direct"."""
        return not isinstance(self.policy, _Unset)

    @property
    def unrestricted(self) -> "Instance":
        """The instance before a what-if took any offers away, on which today's way of buying is priced."""
        return vars(self).get("_unrestricted", self)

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
        found: dict[str, list[Offer]] = {item.id: [] for item in self.items}
        for offer in self.offers:
            found[offer.item].append(offer)
        return {item: self._by_supplier(offers) for item, offers in found.items()}

    def _by_supplier(self, offers: list[Offer]) -> dict[str, list[Offer]]:
        offers.sort(key=attrgetter("supplier"))
        offers.sort(key=attrgetter("price"))
        found = {offer.supplier: [offer] for offer in offers}
        if len(found) < len(offers):  # there are price breaks
            found = dict(grouped(offers, attrgetter("supplier")))
            for breaks in found.values():
                if len(breaks) > 1:
                    breaks.sort(key=self._precedence)
        return found

    def _precedence(self, offer: Offer) -> tuple[float, ...]:
        """At one price the larger least order applies, and then whatever costs the buyer less."""
        terms = offer.line_cost, self.holding_cost(offer), offer.pack_size or 0.0, years(offer.lead_time or "0d")
        return offer.price, -offer.least_order, *terms, years(offer.lead_time_sd or "0d")

    @cached_property
    def conflicts_by_item(self) -> dict[str, list[Conflict]]:
        return dict(grouped(self.conflicts, attrgetter("item")))

    @cached_property
    def has_order_terms(self) -> bool:
        """Whether order sizes or intervals are restricted, so that a group cannot just take its best cycle."""
        if _implying_calendar(Instance, [self]) or any(
            item.demand > 0 for item in _implying_calendar(Item, self.items)
        ):
            return True
        offers = _implying_calendar(Offer, self.offers)
        if strict := {supplier.id for supplier in _implying_calendar(Supplier, self.suppliers)}:
            offers += [offer for offer in self.offers if offer.supplier in strict]
        return any(offer.capacity != 0 and self.item_by_id[offer.item].demand > 0 for offer in offers)

    def holding_cost(self, offer: Offer) -> float:
        """The cost of holding for a year one unit bought under this offer."""
        if offer.holding_cost is not None:
            return offer.holding_cost
        own = self.item_by_id[offer.item].holding_cost
        return own if own is not None else (self.holding_rate or 0.0) * offer.price

    def target(self, item: Item) -> Target | None:
        """What decides the item's safety stock: its own target, or else the instance's."""
        if item.safety_stock is not None:
            return Target("safety_stock", item.safety_stock)
        for owner in (item, self):
            if owner.service_level is not None:
                return Target("service_level", owner.service_level)
            if owner.fill_rate is not None:
                return Target("fill_rate", owner.fill_rate)
        return None

    def forecast_error_of(self, item: Item) -> float:
        if item.forecast_error is not None:
            return item.forecast_error
        return self.forecast_error or 0.0

    @cached_property
    def limited_items(self) -> set[str]:
        """Those with a `max_share` or a capacity. Any one supplier can deliver all of another item."""
        shared = {item.id for item in self.items if item.max_share is not None}
        return shared | {offer.item for offer in self.offers if offer.capacity is not None}

    def supply_limit(self, item: str, supplier: str) -> float:
        """The most units a year that may come from a supplier, by its capacity and the item's `max_share`."""
        wanted = self.item_by_id[item]
        limit = (wanted.max_share or 1) * wanted.demand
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
        suppliers = list(offers)
        if first is not None:
            suppliers.sort(key=lambda each: each != first)
        for supplier in suppliers:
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


def _implying_calendar(kind: type, records: Sequence[Any]) -> list[Any]:
    """Those of the records that give a term which implies a calendar, once for each such term."""
    terms = [attrgetter(each.name) for each in declared(kind).values() if each.implies_calendar]
    return [each for term in terms for each in filter(term, records)]


def with_rules(instance: Instance, **rules: Any) -> Instance:
    """The instance under another `policy` or `cycles`. Unlike `replace`, this keeps the indexes already built."""
    if not rules:
        return instance
    changed = copy.copy(instance)
    vars(changed).update(rules)
    return changed
