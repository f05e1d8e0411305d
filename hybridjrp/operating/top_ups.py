"""Filling an order up to its supplier's minimum value, or to free freight, with the goods that are needed soonest."""

import heapq
import math
from collections.abc import Mapping

from hybridjrp.domain.cost import TOLERANCE, Bill, bill
from hybridjrp.domain.durations import DAYS_A_YEAR
from hybridjrp.domain.instance import Instance
from hybridjrp.domain.text import money
from hybridjrp.operating.orders import whole_days
from hybridjrp.operating.rounding import price_reached
from hybridjrp.operating.supplies import LineSupply, Standing

Basket = dict[LineSupply, float]  # units
_OVERSHOOT = 0.1  # of the value to reach: a pack or a minimum that passes it by more is the last resort


class Shopping:
    """One order in the making."""

    def __init__(self, instance: Instance, standing: Standing, day: int) -> None:
        self.instance, self.standing, self.day = instance, standing, day

    def price(self, supply: LineSupply, units: float) -> float:
        offer = supply.offer
        return price_reached(self.instance.offers_by_item[offer.item][offer.supplier], offer, units)

    def value(self, basket: Mapping[LineSupply, float]) -> float:
        return math.fsum(units * self.price(supply, units) for supply, units in basket.items())

    def bill(self, basket: Basket) -> Bill:
        supplier = self.standing.supplier
        if not (supplier.has_order_terms or supplier.truck_capacity):
            return bill(supplier, 0.0, 0.0)
        load = math.fsum(units * (supply.stocked.item.unit_load or 0.0) for supply, units in basket.items())
        return bill(supplier, self.value(basket), load)

    def topped_up(self, needed: Basket) -> tuple[Basket, dict[LineSupply, str]]:
        """The order as it is placed, and the reason for each line that grew."""
        supplier, basket = self.standing.supplier, needed
        reasons: dict[LineSupply, str] = {}

        def adopt(fuller: Basket, reason: str) -> Basket:
            reasons.update({supply: reason for supply, units in fuller.items() if units > basket.get(supply, 0.0)})
            return fuller

        supplies = self.standing.supplies
        if least := supplier.min_order_value:
            aim = f"to reach the minimum order value of {money(least)}"
            basket = adopt(self._filled(basket, supplies, least), aim)
            basket = adopt(
                self._filled(basket, supplies, least, keeping=False), f"{aim}, though some will be kept too long"
            )
        if supplier.free_freight_from and self.bill(basket).freight:
            unshared = [supply for supply in supplies if len(supply.stocked.supplies) == 1]  # the others have limits
            fuller = self._filled(basket, unshared, supplier.free_freight_from)
            if self.bill(fuller).cost + self._cost_of_haste(basket, fuller) < self.bill(basket).cost:
                saved = f"which saves {money(supplier.freight or 0.0)}"
                basket = adopt(fuller, f"to reach free freight at {money(supplier.free_freight_from)}, {saved}")
        return basket, reasons

    def _filled(self, basket: Basket, supplies: list[LineSupply], target: float, keeping: bool = True) -> Basket:
        """Add to whichever line runs out first, a few days' use at a time. `keeping`: only what is used in time."""
        basket, lacking = dict(basket), target - self.value(basket)
        if lacking <= target * TOLERANCE / 2:
            return basket
        supplies = [supply for supply in supplies if supply.offer.price]
        reach = [supply.stock.reach(supply.arrival(self.day)) for supply in supplies]

        def entry(k: int) -> tuple[int, int]:
            supply = supplies[k]
            lasts = supply.stock.demand.outlasts(reach[k] + basket.get(supply, 0.0) - supply.priced.safety_stock)
            return lasts - supply.arrival(self.day), k

        queue, too_large = sorted(map(entry, range(len(supplies)))), []
        while queue and lacking > target * TOLERANCE / 2:
            _, k = heapq.heappop(queue)
            supply = supplies[k]
            had, enough = basket.get(supply, 0.0), lacking / supply.offer.price
            more = min(enough, max(supply.average / 4, enough / 4 / len(supplies)))
            units = supply.sizes.up(had + max(more, supply.sizes.step))
            if keeping and units > (room := self._usable(supply) - reach[k]):
                units = supply.sizes.down(room)
                if not had < units <= room * (1 + TOLERANCE):
                    continue
            added = units * self.price(supply, units) - had * self.price(supply, had)
            if added > lacking + _OVERSHOOT * target:
                too_large.append((added, k, units))
                continue
            basket[supply], lacking = units, lacking - added
            heapq.heappush(queue, entry(k))
        if too_large and lacking > target * TOLERANCE / 2:
            _, k, units = min(too_large)
            basket[supplies[k]] = units
        return basket

    def _usable(self, supply: LineSupply) -> float:
        """The demand that this order's goods can still meet before they are too old."""
        life, longest = supply.stocked.life, whole_days(supply.stocked.item.max_cycle)
        arrival, before = supply.arrival(self.day), supply.stock.demand.before
        fresh = before(arrival + life) if life else math.inf
        return min(fresh, before(arrival + longest) + supply.priced.safety_stock) if longest else fresh

    def _cost_of_haste(self, basket: Basket, fuller: Basket) -> float:
        """Of holding the added goods until they would otherwise have come, and of the lines that they add."""
        cost = 0.0
        for supply, units in fuller.items():
            if added := units - (had := basket.get(supply, 0.0)):
                arrival = supply.arrival(self.day)
                middle = supply.stock.reach(arrival) + had + added / 2 - supply.priced.safety_stock
                used = supply.stock.demand.outlasts(middle) - arrival
                early = max(supply.turn_day - self.day, used - supply.interval / 2)
                cost += self.instance.holding_cost(supply.offer) * added * early / DAYS_A_YEAR
                if not had:
                    cost += supply.offer.line_cost + self._penalties(supply, fuller)
        return cost

    def _penalties(self, joining: LineSupply, basket: Basket) -> float:
        if not self.instance.conflicts:
            return 0.0
        offers = {supply.offer.item: supply.offer for supply in basket}
        return sum(
            conflict.penalty(offer.line_cost)
            for item, offer in offers.items()
            for conflict in self.instance.conflicts_by_item.get(item, ())
            if conflict.other in offers and joining.offer.item in (item, conflict.other)
        )
