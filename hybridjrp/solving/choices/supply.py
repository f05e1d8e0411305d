"""One item's side of the problem: who can supply it, and on what terms."""

import math
from typing import NamedTuple

from hybridjrp.domain.cost import TOLERANCE
from hybridjrp.domain.instance import Instance, Item, Offer


class Tier(NamedTuple):
    """A price break. `price` leaves out the item's mean price in the price floor."""

    price: float
    holding: float
    line_cost: float
    least: float
    pack_cost: float  # holding half a pack for a year


class Supply(NamedTuple):
    """A link. Its tiers run from the cheapest, which has the largest least order, to the dearest."""

    supplier: str
    order_cost: float
    limit: float
    tiers: list[Tier]

    @property
    def regular(self) -> bool:
        """Whether reaching a cheaper tier never costs more in some other way."""
        return len(self.tiers) == 1 or all(
            a.holding <= b.holding and a.line_cost <= b.line_cost and a.pack_cost <= b.pack_cost
            for a, b in zip(self.tiers, self.tiers[1:], strict=False)
        )

    def tier(self, size: float) -> Tier | None:
        """The one that applies to an order of this size."""
        for tier in self.tiers:
            if size * (1 + TOLERANCE) >= tier.least:
                return tier
        return None

    def cost(self, quantity: float, interval: float) -> float:
        """The annual cost of the line without its order cost, or infinity below the least order."""
        if not (tier := self.tier(quantity * interval)):
            return math.inf
        stock = tier.holding * quantity * interval / 2 + tier.pack_cost
        return tier.price * quantity + stock + tier.line_cost / interval


Allocation = list[tuple[int, float]]  # (index among the item's supplies, annual quantity)


def supplies_of(instance: Instance, item: Item) -> list[Supply]:
    """The item's usable links, cheapest first."""
    floor = sum(offer.price * quantity for offer, quantity in instance.cheapest_purchase(item.id)) / item.demand
    return [
        Supply(supplier, instance.supplier_by_id[supplier].order_cost, limit, _tiers(instance, breaks, floor))
        for supplier, breaks in instance.offers_by_item[item.id].items()
        if (limit := instance.supply_limit(item.id, supplier)) > 0
    ]


def _tiers(instance: Instance, breaks: list[Offer], floor: float) -> list[Tier]:
    tiers: list[Tier] = []
    for offer in breaks:
        least = offer.least_order
        if not tiers or least < tiers[-1].least:  # otherwise an earlier one always applies
            holding = instance.holding_cost(offer)
            tiers.append(
                Tier(offer.price - floor, holding, offer.line_cost, least, holding * (offer.pack_size or 0) / 2)
            )
    return tiers
