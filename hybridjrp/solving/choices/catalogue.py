"""An instance as arrays, with each item's allocations. Nothing here depends on a grid of cycles."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hybridjrp.domain.calendar import SLACK, Calendar
from hybridjrp.domain.instance import Instance, Item
from hybridjrp.solving.choices.records import Flags, Floats, Records, record, take
from hybridjrp.solving.choices.terms import Terms

# A plan in the making has one row for each source. `quantity` is 0 where the source is not used.
LINE = record("group", "quantity every cycle")
DISTINCT = record("source", "quantity")
PORTION = record("allocation distinct")
# An unlisted item has too many allocations to list. Its one allocation holds all its sources at their limits.
# A *bundle* is the portions that must share a cycle: all of an allocation under the direct policy, and each one alone
# under the nested one. That, and a source's `most_every`, is how the policies differ.
ALLOCATION = record("item first end bundle unlisted", "cycle")


@dataclass(frozen=True)
class Catalogue:
    instance: Instance
    items: list[Item]  # those with demand
    demand: Floats
    order_cost: Floats  # [supplier]
    calendar: Calendar | None  # the user's, or else the default one
    cycles: Floats  # the calendar's; of an endless one, those that are likely to be of use
    terms: Terms
    distinct: Records  # the portions that differ, which are priced once each
    portions: Records  # those of each allocation
    allocations: Records  # sorted by item
    cheapest: Floats  # [source]: its quantity when everything is bought at the lowest prices
    standalone_plan: Records  # a first plan: every item in a group of its own
    standalone_cost: Floats  # without terms on whole orders, and without fees
    # What an item can cost at most in a best plan, as it could go alone instead. Infinite if it may not be allowed
    # to (under `max_suppliers`), or may be needed where it is (under order terms).
    ceiling: Floats
    nonmonotone: Flags  # items that a price break can make dearer
    under_order_terms: Flags  # items that have a supplier with terms on whole orders: any split of one may be of use

    @property
    def nested(self) -> bool:
        return self.instance.policy == "nested"

    @property
    def sources(self) -> Records:
        return self.terms.sources

    @cached_property
    def unlisted(self) -> Flags:
        return np.bincount(self.allocations["item"], self.allocations["unlisted"], len(self.items)) > 0

    @cached_property
    def needs_shares(self) -> Flags:
        """The items whose listed allocations would not make an exact MILP."""
        return self.unlisted | self.nonmonotone | self.under_order_terms

    @cached_property
    def spoiling(self) -> Flags:
        """The items whose packs can add waste that the table leaves out, since a split might avoid it."""
        sources, risks = self.sources, self.terms.risks
        if not len(risks):
            return np.zeros(len(self.items), bool)
        packed = np.maximum.reduceat(risks["pack"], sources["first_tier"]) > 0
        avoidable = packed & (sources["life"] < np.inf) & (sources["second_line_cost"] < np.inf)
        return np.bincount(sources["item"][avoidable], minlength=len(self.items)) > 0

    @cached_property
    def understated(self) -> bool:
        """Whether a table for a bound can price a line below its real cost, even on a single cycle."""
        return bool(self.nonmonotone.any() or self.under_order_terms.any() or (self.sources["life"] < np.inf).any())

    @cached_property
    def bundles(self) -> "Bundles":
        return Bundles(self)


class Bundles:
    """For each portion, what follows from the least and the most that its bundle can cost."""

    def __init__(self, catalogue: Catalogue) -> None:
        allocation, distinct = catalogue.portions["allocation"], catalogue.portions["distinct"]
        source, quantity = catalogue.distinct["source"][distinct], catalogue.distinct["quantity"][distinct]
        first, end, size = (catalogue.allocations[name] for name in ("first", "end", "bundle"))
        begins = (np.arange(len(source)) - first[allocation]) % size[allocation] == 0
        firsts, bundle = np.flatnonzero(begins), np.cumsum(begins) - 1
        whole = (end - first == size)[allocation]
        item = catalogue.sources["item"][source]
        unlisted, skipping = catalogue.unlisted[item], catalogue.sources["most_every"][source] > 1

        def lowest(field: str) -> Floats:
            return catalogue.terms.over_tiers(field, np.minimum)[source]

        def by_bundle(values: Floats, how: np.ufunc = np.add) -> Floats:
            return how.reduceat(values, firsts)[bundle]

        # An unlisted item's portions add up to more than its demand, and any of them may be left out.
        unlisted_holding = np.minimum.reduceat(lowest("holding"), first)[allocation]
        unlisted_holding *= whole * catalogue.demand[item]
        purchase = np.add.reduceat(lowest("price") * quantity, first)[allocation]
        scale = np.add.reduceat(np.abs(lowest("price")) * quantity, first)[allocation]
        room = catalogue.ceiling[item] * (1 + SLACK) + SLACK * scale - np.where(unlisted, 0, purchase)
        holding = np.where(unlisted, unlisted_holding, by_bundle(lowest("holding") * quantity))
        deepest = take(catalogue.terms.tiers, catalogue.sources["first_tier"][source])
        fixed = by_bundle(catalogue.order_cost[catalogue.sources["supplier"][source]] + deepest["line_cost"])
        with np.errstate(divide="ignore", invalid="ignore"):
            # Ordered alone at its deepest price break, the bundle would take this cycle.
            own = np.where(unlisted & whole, holding, by_bundle(deepest["holding"] * quantity))
            self.own_cycle = np.sqrt(2 * fixed / np.where(own > 0, own, by_bundle(deepest["holding"] * quantity)))
            self.own_cycle = np.fmax(self.own_cycle, by_bundle(deepest["least"] / quantity, np.maximum))
            # In a segment whose coefficients pass these, the item would be cheaper alone.
            self.most_alpha = np.where(holding > 0, room / holding, np.inf)
            line_costs = np.where(unlisted | skipping, 0, by_bundle(lowest("line_cost")))
            self.most_beta = np.where(line_costs > 0, room / line_costs, np.inf)
        self.longest = catalogue.sources["longest"][source]
