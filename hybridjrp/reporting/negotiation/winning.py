"""The price at which a supplier would win an item that it has lost, with the rest of the plan left as it is."""

import math
from collections import Counter
from dataclasses import replace
from typing import NamedTuple

from hybridjrp.domain.cost import TOLERANCE
from hybridjrp.domain.excerpts import excerpt
from hybridjrp.domain.records import Offer
from hybridjrp.domain.text import quantity
from hybridjrp.editing.editable import Move
from hybridjrp.editing.placing import best_placement
from hybridjrp.reporting.content import Report
from hybridjrp.reporting.reasons import editable, obstacle_text

_FOR_A_SUPPLIER, _IN_ALL = 3, 600
_AMONG = 1000  # items, from the largest spend
_STEPS = 6


class WinningPrice(NamedTuple):
    supplier: str
    item: str
    units: float  # a year
    paid: float  # a unit, on average, in the plan
    quoted: float
    winning: float
    move: Move  # at the winning price
    exact: bool  # else the move breaks a term
    note: str


def winning_prices(report: Report) -> list[WinningPrice]:
    """For each supplier's largest lost items, from the item with the largest spend and its nearest rival."""
    bought = report.derived(editable).lines
    spend = {item: math.fsum(each.purchase for each in lines.values()) for item, lines in bought.items()}
    found: list[WinningPrice] = []
    lost: Counter[str] = Counter()
    for item in sorted(spend, key=lambda item: -spend[item])[:_AMONG]:
        for supplier in report.instance.offers_by_item[item]:
            if supplier in bought[item] or lost[supplier] == _FOR_A_SUPPLIER or lost.total() >= _IN_ALL:
                continue
            if bid := _Bid(report, item, supplier).winning(spend[item]):
                found.append(bid)
            lost[supplier] += 1
    return sorted(found, key=lambda each: (-spend[each.item], each.item, -each.winning / each.quoted))


class _Bid:
    """A supplier takes all that it may of an item, in place of the dearest supply, at a share of its quoted prices."""

    def __init__(self, report: Report, item: str, supplier: str) -> None:
        self.report, self.instance, self.plan = report, report.instance, report.derived(editable)
        self.item, self.supplier = self.instance.item_by_id[item], supplier
        self.breaks = self.instance.offers_by_item[item][supplier]
        self.units = self.instance.supply_limit(item, supplier)
        self.rest, left = [], self.item.demand - self.units
        for each in sorted(self.plan.lines[item].values(), key=lambda each: each.offer.price):
            if left > TOLERANCE * self.item.demand:
                self.rest.append((each.offer, min(left, each.line.annual_quantity)))
                left -= each.line.annual_quantity

    def winning(self, spend: float) -> WinningPrice | None:
        moves = {offer: move for offer in self.breaks if self.units and (move := self._move(offer, offer.price))}
        if not moves:
            return None
        offer = min(moves, key=lambda each: (bool(moves[each].obstacles), moves[each].cost))
        move, price = moves[offer], offer.price
        if move.cost <= 0 and not move.obstacles:
            return None  # it should have won as it is, which the reasons say
        for _ in range(_STEPS):
            if move.cost <= 0:
                break
            # On one timing the cost is linear in the price. A lower one can miss a threshold, which takes another step.
            new = move.new[0][1]
            slope = new.purchase + new.waste
            if not self.instance.holding_cost(replace(offer, price=0.0)):
                slope += new.holding + new.safety_cost
            if move.cost >= slope:
                return None
            price = _rounded_down(price * (1 - move.cost / slope))
            move = self._move(offer, price) or move
        obstacles = [obstacle_text(self.report, each) for each in move.obstacles[:2]]
        note = f"A term would have to give way too, as {' and '.join(obstacles)}." if obstacles else ""
        if self.rest:
            note = f"For {quantity(self.units)} of the {quantity(self.item.demand)} a year. {note}".strip()
        exact = move.cost <= 0 and not obstacles
        paid = spend / self.item.demand
        return WinningPrice(self.supplier, self.item.id, self.units, paid, offer.price, price, move, exact, note)

    def _move(self, offer: Offer, price: float) -> Move | None:
        """The best at this break, if all the supplier's prices for the item change in step with it."""
        if not offer.price:
            return None
        scaled = {each: replace(each, price=each.price * price / offer.price) for each in self.breaks}
        others = [each for kept, _ in self.rest for each in self.instance.offers_by_item[kept.item][kept.supplier]]
        quotes = excerpt(self.instance, [*scaled.values(), *others])
        placement = best_placement(self.plan, [(scaled[offer], self.units), *self.rest], quotes)
        return placement and (placement.allowed or placement.unhindered)


def _rounded_down(price: float) -> float:
    """To four significant digits, or to cents if that is finer."""
    decimals = max(2, 3 - math.floor(math.log10(price)))
    return math.floor(price * 10**decimals * (1 - 1e-12)) / 10**decimals
