"""From an instance to its catalogue: the calendar in force, and every item's sources and allocations."""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from hybridjrp.domain.calendar import Calendar
from hybridjrp.domain.cost import TOLERANCE
from hybridjrp.domain.instance import Instance, Item
from hybridjrp.errors import InfeasibleError
from hybridjrp.messages import Notify
from hybridjrp.solving import tuning
from hybridjrp.solving.choices.allocations import list_allocations
from hybridjrp.solving.choices.catalogue import ALLOCATION, DISTINCT, LINE, PORTION, Catalogue
from hybridjrp.solving.choices.default_calendar import default_calendar, finest_calendar
from hybridjrp.solving.choices.reach import likely_cycles
from hybridjrp.solving.choices.records import Floats, Ints, Records, least_by, records, spans, take
from hybridjrp.solving.choices.sources import MANY
from hybridjrp.solving.choices.standalone import order_alone
from hybridjrp.solving.choices.supply import Allocation, Supplies, Supply
from hybridjrp.solving.choices.terms import CONFLICT, ExtendedTerms, Terms


def prepare(
    instance: Instance, notice: Notify, hurry: Callable[[], bool], whole_cycles: bool = False, finest: bool = False
) -> Catalogue:
    """Choose the calendar and list the allocations. Once `hurry()` is true, items that need splits stay unlisted."""
    supplies, calendar, note = Supplies(instance), None, None
    if instance.cycles:
        calendar = Calendar.of(instance.cycles)
    elif whole_cycles or instance.has_order_terms:
        calendar, note = finest_calendar(supplies.items) if finest else default_calendar(supplies, whole_cycles)
    catalogue = list_choices(supplies, calendar, hurry)
    if note:  # only now: where there is no plan, the calendar is not to blame
        notice(note)
    return replace(catalogue, cycles=likely_cycles(catalogue))


def list_choices(supplies: Supplies, calendar: Calendar | None, hurry: Callable[[], bool]) -> Catalogue:
    instance, items, sources = supplies.instance, supplies.items, supplies.sources
    nested = instance.policy == "nested"
    most = allowed = float(np.clip(tuning.ALLOCATIONS_IN_ALL // len(items), *tuning.ALLOCATIONS_AN_ITEM))
    found = _Allocations()
    alone_lines: dict[int, tuple[float, ...]] = {}  # by source, as rows of LINE
    standalone_cost, ceilings, nonmonotone, faults = [], [], [], []
    fees = supplies.sellers["fee"][sources["supplier"]].tolist()
    columns = supplies.first, supplies.end, supplies.unrestricted(), _best_alone(supplies, calendar)
    for index, (first, end, unrestricted, best) in enumerate(zip(*(c.tolist() for c in columns), strict=True)):
        item, under_order_terms = items[index], supplies.under_order_terms[index]
        if unrestricted:  # it may have hundreds of sources, and only one of them needs a closer look
            base, own = best, [supplies.between(best, best + 1)[0]._replace(cheapest=item.demand)]
        else:
            base, own = first, supplies.of(index)
        if not (alone := order_alone(item, own, calendar, nested)):
            from hybridjrp.solving.choices import no_plan

            faults.append(no_plan.explain(instance, item, own, calendar))
        if faults or not alone:
            continue
        alone_lines |= {base + n: (quantity, alone.every, alone.cycle, index) for n, quantity in alone.allocation}
        standalone_cost.append(alone.cost)
        ceiling = alone.cost + sum(fees[base + n] for n, _ in alone.allocation)
        if under_order_terms or supplies.most_suppliers:
            ceiling = math.inf
        ceilings.append(ceiling)
        nonmonotone.append(not all(supply.monotone for supply in own))
        if unrestricted:
            found.add_singles(index, range(first, end), item.demand)
            continue
        room = 0 if hurry() else int(most)
        if under_order_terms:
            room = min(room, tuning.ORDER_TERMS_ALLOCATIONS)
        if listed := list_allocations(item, own, calendar, nested, ceiling, room, under_order_terms):
            for allocation, cycle in listed:
                found.add(index, first, allocation, cycle)
            most = min(allowed, 1.1 * most)
        else:
            found.add(index, first, [(n, supply.limit) for n, supply in enumerate(own)], unlisted=True)
            if not under_order_terms:  # where most lists overflow, give up on the next ones sooner
                most = max(tuning.ALLOCATIONS_AN_ITEM[0], 0.7 * most)
        if item.shelf_life:
            sources["second_line_cost"][first:end] = _second_line_costs(item, own, unlisted=not listed)
    if faults:
        raise InfeasibleError(*faults)

    # Where orders are free and any cycle is allowed, a line does best in a group of its own.
    skipping = nested & (bool(calendar) | (supplies.order_cost[sources["supplier"]] > 0))
    sources["most_every"] = np.where(skipping, MANY, 1)
    conflicts = _conflicts(instance, items, sources)
    sources["first_conflict"], sources["end_conflict"] = spans(conflicts["source"], len(sources))
    first_plan = records(LINE, len(sources))
    first_plan[list(alone_lines)] = list(alone_lines.values())
    distinct, portions, allocations = found.as_records(nested)
    return Catalogue(
        instance=instance,
        items=items,
        demand=supplies.demand,
        order_cost=supplies.order_cost,
        calendar=calendar,
        cycles=np.empty(0),
        terms=_terms(supplies, conflicts, calendar),
        distinct=distinct,
        portions=portions,
        allocations=allocations,
        cheapest=supplies.cheapest,
        standalone_plan=first_plan,
        standalone_cost=np.array(standalone_cost),
        ceiling=np.array(ceilings),
        nonmonotone=np.array(nonmonotone),
        under_order_terms=supplies.under_order_terms,
    )


def _second_line_costs(item: Item, supplies: list[Supply], unlisted: bool) -> list[float]:
    """For each source that can supply it all, the least that a second line would cost. Infinite if there can be none.

    A split might leave no remainder to spoil, so a bound can charge a single line no more for that.
    """
    longest = item.longest_interval * (1 + TOLERANCE)
    fewest = [supply.tiers[-1].least / longest / (1 + TOLERANCE) for supply in supplies]
    fixed = [min(tier.pack_cost + tier.line_cost / longest for tier in supply.tiers) for supply in supplies]
    costs = [0.0] * len(supplies)
    for n, supply in enumerate(supplies):
        if supply.limit >= item.demand and not unlisted:
            partners = (m for m in range(len(supplies)) if m != n and fewest[m] + fewest[n] <= item.demand)
            costs[n] = min((fixed[m] for m in partners), default=math.inf)
    return costs


def _terms(supplies: Supplies, conflicts: Records, calendar: Calendar | None) -> Terms:
    filled = supplies.risks["fill_rate"] > 0
    supplies.risks["memo"] = np.cumsum(filled) - 1
    terms = Terms(
        sources=supplies.sources,
        tiers=supplies.tiers,
        conflicts=conflicts,
        sellers=supplies.sellers,
        most_suppliers=supplies.most_suppliers,
        risks=supplies.risks,
        memo=np.zeros((filled.sum(), min(tuning.MEMO_STEPS, tuning.MEMO_ENTRIES // max(1, filled.sum())))),
        step=calendar.shortest if calendar else 1.0,
    )
    if terms.on_orders or terms.on_suppliers or terms.sources["safety_or_waste"].any():
        return ExtendedTerms(*terms)
    return terms


def _best_alone(supplies: Supplies, calendar: Calendar | None) -> Ints:
    """For each item, the source that looks cheapest for ordering all of it alone."""
    sources = supplies.sources
    tiers, demand = take(supplies.tiers, sources["first_tier"]), supplies.demand[sources["item"]]
    fixed, holding = supplies.order_cost[sources["supplier"]] + tiers["line_cost"], tiers["holding"] * demand
    cycle: Floats = np.sqrt(2 * fixed + 1e-100) / np.sqrt(holding + 1e-100)
    if calendar:
        cycle = cycle.clip(calendar.shortest, calendar.at_most(math.inf))
    cost = tiers["price"] * demand + holding * cycle / 2 + fixed / cycle + supplies.sellers["fee"][sources["supplier"]]
    best = np.zeros(len(supplies.items), int)
    cheapest = np.flatnonzero(cost == least_by(sources["item"], cost, len(best))[sources["item"]])[::-1]
    best[sources["item"][cheapest]] = cheapest
    return best


class _Allocations:
    """Columns that grow item by item."""

    def __init__(self) -> None:
        self.item: list[int] = []
        self.size: list[int] = []
        self.cycle: list[float] = []
        self.unlisted: list[bool] = []
        self.source: list[int] = []
        self.quantity: list[float] = []

    def add(self, item: int, first: int, allocation: Allocation, cycle: float = 0.0, unlisted: bool = False) -> None:
        self.unlisted.append(unlisted)
        self.item.append(item)
        self.size.append(len(allocation))
        self.cycle.append(cycle)
        for n, quantity in allocation:
            self.source.append(first + n)
            self.quantity.append(quantity)

    def add_singles(self, item: int, sources: range, demand: float) -> None:
        self.item += [item] * len(sources)
        self.unlisted += [False] * len(sources)
        self.size += [1] * len(sources)
        self.cycle += [0.0] * len(sources)
        self.source += sources
        self.quantity += [demand] * len(sources)

    def as_records(self, nested: bool) -> tuple[Records, Records, Records]:
        """The distinct portions, all portions, and the allocations."""
        size, source, quantity = np.array(self.size), np.array(self.source), np.array(self.quantity, float)
        allocations = records(ALLOCATION, len(size), item=self.item, cycle=self.cycle, end=np.cumsum(size))
        allocations["first"], allocations["unlisted"] = allocations["end"] - size, self.unlisted
        allocations["bundle"] = 1 if nested else size
        order = np.lexsort((quantity, source))
        new = (np.diff(source[order], prepend=-1) != 0) | (np.diff(quantity[order], prepend=0) != 0)
        portions = records(PORTION, len(source), allocation=np.repeat(np.arange(len(size)), size))
        portions["distinct"][order] = np.cumsum(new) - 1
        firsts = order[new]
        return records(DISTINCT, len(firsts), source=source[firsts], quantity=quantity[firsts]), portions, allocations


def _conflicts(instance: Instance, items: list[Item], sources: Records) -> Records:
    """The conflicts as pairs of sources at one supplier."""
    terms: dict[tuple[int, int], list[float]] = defaultdict(lambda: [0.0, 0.0, 0.0])
    if instance.conflicts:
        at: dict[str, dict[int, int]] = defaultdict(dict)
        for source, (item, supplier) in enumerate(sources[["item", "supplier"]].tolist()):
            at[items[item].id][supplier] = source
        for conflict in instance.conflicts:
            amount = math.inf if conflict.forbidden else conflict.cost or 0.0
            factor = conflict.factor or 0.0
            for supplier, source in at[conflict.item].items():
                if (amount or factor) and (other := at[conflict.other].get(supplier)) is not None:
                    terms[source, other][0] += amount
                    terms[other, source][0] += amount
                    terms[source, other][1] += factor
                    terms[other, source][2] += factor
    return np.array([(*terms[pair], *pair) for pair in sorted(terms)], CONFLICT)
