"""Who can supply each item, and on what terms: as arrays for all items, and as plain values for one."""

import math
from collections.abc import Iterable
from itertools import chain, repeat
from operator import add, attrgetter
from typing import NamedTuple

import numpy as np

from hybridjrp.domain.cost import TOLERANCE
from hybridjrp.domain.durations import years
from hybridjrp.domain.instance import Instance, Offer
from hybridjrp.domain.stock import NO_RISK, Risk, risk_of, safety_time, waste
from hybridjrp.solving.choices.records import Floats, records, spans, sum_by
from hybridjrp.solving.choices.terms import RISK, SOURCE, TIER, sellers_and_loads


class Tier(NamedTuple):
    """A price break. `price` leaves out the item's mean price in the price floor."""

    price: float
    holding: float
    line_cost: float
    least: float
    pack_cost: float  # holding half a pack for a year
    value: float  # the real price
    risk: Risk = NO_RISK
    pack: float = 0.0  # where it matters to waste


class Supply(NamedTuple):
    """A source. Its tiers run from the cheapest, which has the largest least order, to the dearest."""

    supplier: str
    order_cost: float
    limit: float
    cheapest: float  # its quantity when the item is bought at the lowest prices
    tiers: list[Tier]
    life: float = math.inf

    @property
    def safety_or_waste(self) -> bool:
        return self.life < math.inf or any(tier.risk != NO_RISK for tier in self.tiers)

    @property
    def monotone(self) -> bool:
        """Whether reaching a cheaper tier never costs more in some other way."""
        return len(self.tiers) == 1 or all(
            a.holding <= b.holding and a.line_cost <= b.line_cost and a.pack_cost <= b.pack_cost and self._as_safe(a, b)
            for a, b in zip(self.tiers, self.tiers[1:], strict=False)
        )

    def _as_safe(self, one: Tier, other: Tier) -> bool:
        """Only a service level's stock is sure to grow with the lead time and its spread."""
        if one.risk.fill_rate or self.life < math.inf:
            return (one.risk, one.pack) == (other.risk, other.pack)
        return all(a <= b for a, b in zip(one.risk, other.risk, strict=True))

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
        return tier.price * quantity + stock + tier.line_cost / interval + self.stock_cost(tier, quantity, interval)

    def stock_cost(self, tier: Tier, quantity: float, interval: float) -> float:
        """Of safety stock and waste."""
        safety = 0.0 if tier.risk is NO_RISK else safety_time(tier.risk, interval)
        cost = tier.holding * quantity * safety
        if self.life < math.inf:
            cost += tier.value * waste(quantity, interval, self.life, safety, tier.pack)
        return cost

    def sparing_intervals(self, tier: Tier, quantity: float, interval: float) -> list[float]:
        """Near this one, those at which no pack's remainder spoils: it keeps long enough, or there is none."""
        if not (tier.pack and self.life < math.inf):
            return []
        lasts = tier.pack / quantity
        return [each for each in (self.life - lasts, interval // lasts * lasts, lasts) if 0 < each < interval]


Allocation = list[tuple[int, float]]  # (index among the item's supplies, annual quantity)
_PLACES = [(SOURCE.names or ()).index(name) for name in ("limit", "life", "supplier", "first_tier", "end_tier")]


class Supplies:
    """The usable sources of the items that have demand, by item and then from the cheapest."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.items = [item for item in instance.items if item.demand > 0]
        self.demand = _floats(item.demand for item in self.items)
        self.order_cost = _floats(supplier.fixed_order_cost for supplier in instance.suppliers)
        number = {supplier.id: k for k, supplier in enumerate(instance.suppliers)}
        counts: list[int] = []
        suppliers: list[int] = []
        limits: list[float] = []
        breaks: list[list[Offer]] = []
        cheapest: dict[int, float] = {}
        self.spend = np.zeros(len(self.items))  # at the lowest prices
        for index, item in enumerate(self.items):
            offered = instance.offers_by_item[item.id]
            usable = dict.fromkeys(offered, item.demand)
            if item.id in instance.limited_items:
                usable = {each: limit for each in offered if (limit := instance.supply_limit(item.id, each))}
            for place, (offer, quantity) in enumerate(instance.cheapest_purchase(item.id), len(limits)):
                cheapest[place] = quantity
                self.spend[index] += offer.price * quantity
            counts.append(len(usable))
            suppliers += map(number.__getitem__, usable)
            limits += usable.values()
            breaks += map(_reachable, map(offered.__getitem__, usable))

        item_of = np.repeat(np.arange(len(counts)), counts)
        self.first, self.end = spans(item_of, len(counts))
        self.cheapest = np.zeros(len(limits))
        self.cheapest[list(cheapest)] = list(cheapest.values())
        self.sources = records(SOURCE, len(limits), item=item_of, supplier=suppliers, limit=limits)
        self.sources["longest"] = _floats(item.longest_interval for item in self.items)[item_of]
        source_of = np.repeat(np.arange(len(breaks)), list(map(len, breaks)))
        self.sources["first_tier"], self.sources["end_tier"] = spans(source_of, len(breaks))
        offers = list(chain.from_iterable(breaks))
        self.tiers = records(TIER, len(offers), holding=_floats(map(instance.holding_cost, offers)))
        self.tiers["value"] = _floats(map(attrgetter("price"), offers))
        self.tiers["price"] = self.tiers["value"] - (self.spend / self.demand)[item_of[source_of]]
        self.tiers["line_cost"] = _floats(map(attrgetter("line_cost"), offers))
        if instance.has_order_terms:
            self.tiers["least"] = _floats(offer.least_order for offer in offers)
            self.tiers["pack_cost"] = self.tiers["holding"] * _floats(offer.pack_size or 0 for offer in offers) / 2
        self.sellers, self.sources["load"] = sellers_and_loads(instance.suppliers, self.items, self.sources)
        self.under_order_terms = sum_by(item_of, self.sellers["has_terms"][self.sources["supplier"]], len(counts)) > 0
        self.sources["under_order_terms"] = self.under_order_terms[item_of]
        lives = (years(item.shelf_life) if item.shelf_life else math.inf for item in self.items)
        self.sources["life"] = _floats(lives)[item_of]
        self._stocks: list[tuple[Risk, float]] = []  # [tier]
        self.risks = records(RISK, 0)
        if any(item.shelf_life or instance.target(item) for item in self.items):
            self._stocks = [(risk_of(instance, offer), offer.pack_size or 0.0) for offer in offers]
            self.risks = np.array([(*risk, pack, 0) for risk, pack in self._stocks], RISK)
            risky = sum_by(source_of, _floats(sum(risk[:3]) for risk, _ in self._stocks), len(breaks)) > 0
            self.sources["safety_or_waste"] = risky | (self.sources["life"] < math.inf)
        self.most_suppliers = int(instance.max_suppliers or 0)
        if self.most_suppliers >= len(set(suppliers)):  # no plan could pass the limit
            self.most_suppliers = 0

    def of(self, index: int) -> list[Supply]:
        return self.between(self.first[index], self.end[index])

    def between(self, first: int, end: int) -> list[Supply]:
        if first == end:
            return []
        rows, suppliers = self.sources[first:end].tolist(), self.instance.suppliers
        limit, life, supplier, low, high = _PLACES
        base, top = rows[0][low], rows[-1][high]
        stocks = self._stocks[base:top] or repeat((NO_RISK, 0.0))
        tiers = list(map(Tier._make, map(add, self.tiers[base:top].tolist(), stocks)))
        found = []
        for row, cheapest in zip(rows, self.cheapest[first:end].tolist(), strict=True):
            seller, own = suppliers[row[supplier]], tiers[row[low] - base : row[high] - base]
            found.append(Supply(seller.id, seller.fixed_order_cost, row[limit], cheapest, own, row[life]))
        return found

    def unrestricted(self) -> np.ndarray:
        """The items that any one of their sources can supply in full, in orders of any size and at any interval."""
        sources = self.sources
        restricted = (sources["limit"] < self.demand[sources["item"]]) | (sources["longest"] < math.inf)
        restricted |= self.tiers["least"][sources["first_tier"]] > 0
        return (sum_by(sources["item"], restricted, len(self.items)) == 0) & (self.first < self.end)


def _reachable(breaks: list[Offer]) -> list[Offer]:
    """Without those for which an earlier one always applies."""
    if len(breaks) == 1:
        return breaks
    kept = breaks[:1]
    for offer in breaks[1:]:
        if offer.least_order < kept[-1].least_order:
            kept.append(offer)
    return kept


def _floats(values: Iterable[float]) -> Floats:
    return np.fromiter(values, float)
