"""An instance as arrays, with each item's sourcings. Nothing here depends on a grid of cycles."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hybridjrp.domain.instance import Instance, Item
from hybridjrp.solving.choices.calendar import SLACK, Calendar
from hybridjrp.solving.choices.records import Flags, Floats, Records, record
from hybridjrp.solving.choices.sources import Links

# A plan in the making has one row for each link. `quantity` is 0 where the link is not used.
LINE = record("group", "quantity every cycle")
LEG = record("link", "quantity")
MEMBER = record("sourcing leg")
# A wide item has too many sourcings to list. Its one sourcing holds all its links at their limits, to pick from.
SOURCING = record("item first end wide", "cycle")


@dataclass(frozen=True)
class Catalogue:
    instance: Instance
    items: list[Item]  # those with demand
    calendar: Calendar | None  # the user's, or else the default one
    cycles: Floats  # the calendar's; of an endless one, those that are likely to be of use
    terms: Links
    legs: Records
    members: Records  # the legs of each sourcing
    sourcings: Records  # sorted by item
    alone: Records  # a first plan: every item in a group of its own
    alone_cost: Floats
    irregular: Flags  # items that a price break can make dearer

    @property
    def nested(self) -> bool:
        return self.instance.policy == "nested"

    @property
    def links(self) -> Records:
        return self.terms.links

    @cached_property
    def demand(self) -> Floats:
        return np.array([item.demand for item in self.items], float)

    @cached_property
    def order_cost(self) -> Floats:
        return np.array([supplier.order_cost for supplier in self.instance.suppliers], float)

    @cached_property
    def wide(self) -> Flags:
        return np.bincount(self.sourcings["item"], self.sourcings["wide"], len(self.items)) > 0

    @cached_property
    def flexible(self) -> Flags:
        """The items whose listed sourcings would not make an exact MILP."""
        return self.wide | self.irregular

    def over_tiers(self, field: str, reduce: np.ufunc) -> Floats:
        """For each link, the least or the greatest value of a field among its tiers."""
        return reduce.reduceat(self.terms.tiers[field], self.links["first_tier"])

    @cached_property
    def blocks(self) -> "Blocks":
        return Blocks(self)


class Blocks:
    """What each member's *block* costs, at least and at most. A block is the legs that must share a cycle: a whole
    sourcing under the direct policy, and each leg alone under the nested one.
    """

    def __init__(self, catalogue: Catalogue) -> None:
        sourcing, legs = catalogue.members["sourcing"], catalogue.legs[catalogue.members["leg"]]
        link, quantity = legs["link"], legs["quantity"]
        item = catalogue.links["item"][link]
        wide = catalogue.wide[item]

        def lowest(field: str) -> Floats:
            return catalogue.over_tiers(field, np.minimum)[link]

        def pooled(values: Floats, how: np.ufunc = np.add) -> Floats:
            return values if catalogue.nested else how.reduceat(values, catalogue.sourcings["first"])[sourcing]

        # A wide item's legs add up to more than its demand, and any of them may be left out.
        wide_holding = np.minimum.reduceat(lowest("holding"), catalogue.sourcings["first"])[sourcing]
        wide_holding *= 0 if catalogue.nested else catalogue.demand[item]
        purchase = np.add.reduceat(lowest("price") * quantity, catalogue.sourcings["first"])[sourcing]
        scale = np.add.reduceat(np.abs(lowest("price")) * quantity, catalogue.sourcings["first"])[sourcing]
        room = catalogue.alone_cost[item] * (1 + SLACK) + SLACK * scale - np.where(wide, 0, purchase)
        holding = np.where(wide, wide_holding, pooled(lowest("holding") * quantity))
        deepest = catalogue.terms.tiers[catalogue.links["first_tier"][link]]
        fixed = pooled(catalogue.order_cost[catalogue.links["supplier"][link]] + deepest["line_cost"])
        with np.errstate(divide="ignore", invalid="ignore"):
            # Ordered alone at its deepest price break, the block would take this cycle.
            own = np.where(wide & (not catalogue.nested), holding, pooled(deepest["holding"] * quantity))
            self.own_cycle = np.sqrt(2 * fixed / np.where(own > 0, own, pooled(deepest["holding"] * quantity)))
            self.own_cycle = np.fmax(self.own_cycle, pooled(deepest["least"] / quantity, np.maximum))
            # In a cell whose coefficients pass these, the item would be cheaper alone.
            self.most_alpha = np.where(holding > 0, room / holding, np.inf)
            line_costs = np.where(wide | catalogue.nested, 0, pooled(lowest("line_cost")))
            self.most_beta = np.where(line_costs > 0, room / line_costs, np.inf)
        self.longest = catalogue.links["longest"][link]
