"""From an instance to its catalogue: the calendar in force, and every item's links and sourcings."""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from hybridjrp.domain.instance import Instance, Item
from hybridjrp.errors import InfeasibleError
from hybridjrp.solving.choices import no_plan
from hybridjrp.solving.choices.allocations import list_sourcings
from hybridjrp.solving.choices.alone import order_alone
from hybridjrp.solving.choices.calendar import Calendar
from hybridjrp.solving.choices.catalogue import LEG, LINE, MEMBER, SOURCING, Catalogue
from hybridjrp.solving.choices.default_calendar import default_calendar
from hybridjrp.solving.choices.reach import likely_cycles
from hybridjrp.solving.choices.records import Records, records, spans
from hybridjrp.solving.choices.sources import CLASH, LINK, MANY, TIER, Links
from hybridjrp.solving.choices.supply import Tier, supplies_of

_SOURCINGS_IN_ALL = 1_500_000  # the items share this budget
_SOURCINGS_AN_ITEM = (40, 6000)


def prepare(instance: Instance, notice: Callable[[str], None], hurry: Callable[[], bool]) -> Catalogue:
    """Choose the calendar and list the sourcings. Once `hurry()` is true, items that need splits stay unlisted."""
    calendar = Calendar.of(instance.cycles) if instance.cycles else None
    words = ""
    if calendar is None and instance.has_order_terms:
        calendar, words = default_calendar(instance)
    catalogue = list_choices(instance, calendar, hurry)
    if words:  # only now: where there is no plan, the calendar is not to blame
        notice(words)
    return replace(catalogue, cycles=likely_cycles(catalogue))


def list_choices(instance: Instance, calendar: Calendar | None, hurry: Callable[[], bool]) -> Catalogue:
    items = [item for item in instance.items if item.demand > 0]
    nested = instance.policy == "nested"
    number = {supplier.id: k for k, supplier in enumerate(instance.suppliers)}
    most = allowed = float(np.clip(_SOURCINGS_IN_ALL // len(items), *_SOURCINGS_AN_ITEM))
    links: list[tuple[float, ...]] = []
    tiers: list[Tier] = []
    legs: list[tuple[int, float]] = []
    members: list[int] = []
    sourcings: list[tuple[float, ...]] = []
    alone_lines: list[tuple[float, ...]] = []
    alone_cost, irregular, faults = [], [], []
    for index, item in enumerate(items):
        supplies = supplies_of(instance, item)
        if not (alone := order_alone(item, supplies, calendar, nested)):
            faults.append(no_plan.explain(instance, item, supplies, calendar))
            continue
        if faults:
            continue
        first, longest = len(links), item.longest_interval
        for supply in supplies:
            # Where orders are free and any cycle is allowed, a line does best in a group of its own.
            most_every = MANY if nested and (calendar or supply.order_cost > 0) else 1
            links.append((index, number[supply.supplier], len(tiers), supply.limit, longest, most_every))
            tiers += supply.tiers
        alone_lines += [(first + n, index, quantity, alone.every, alone.cycle) for n, quantity in alone.allocation]
        alone_cost.append(alone.cost)
        irregular.append(not all(supply.regular for supply in supplies))

        listed = list_sourcings(item, supplies, calendar, nested, alone.cost, 0 if hurry() else int(most))
        # Where most lists overflow, give up on the next ones sooner.
        most = min(allowed, 1.1 * most) if listed else max(_SOURCINGS_AN_ITEM[0], 0.7 * most)
        known: dict[tuple[int, float], int] = {}
        for allocation, cycle in listed or [([(n, supply.limit) for n, supply in enumerate(supplies)], 0.0)]:
            sourcings.append((index, len(members), len(members) + len(allocation), not listed, cycle))
            for leg in allocation:
                if leg not in known:
                    known[leg] = len(legs)
                    legs.append((first + leg[0], leg[1]))
                members.append(known[leg])
    if faults:
        raise InfeasibleError(*faults)

    link_rows = _rows(LINK, "item supplier first_tier limit longest most_every", links)
    link_rows["end_tier"] = np.append(link_rows["first_tier"][1:], len(tiers))
    clashes = _clashes(instance, items, link_rows)
    link_rows["first_clash"], link_rows["end_clash"] = spans(clashes["link"], len(links))
    sourcing_rows = _rows(SOURCING, "item first end wide cycle", sourcings)
    owner = np.repeat(np.arange(len(sourcings)), sourcing_rows["end"] - sourcing_rows["first"])
    first_plan = records(LINE, len(links))
    first_plan[[int(line[0]) for line in alone_lines]] = _rows(
        LINE, "group quantity every cycle", [line[1:] for line in alone_lines]
    )
    return Catalogue(
        instance=instance,
        items=items,
        calendar=calendar,
        cycles=np.empty(0),
        terms=Links(link_rows, _rows(TIER, " ".join(Tier._fields), tiers), clashes),
        legs=_rows(LEG, "link quantity", legs),
        members=records(MEMBER, len(members), sourcing=owner, leg=members),
        sourcings=sourcing_rows,
        alone=first_plan,
        alone_cost=np.array(alone_cost),
        irregular=np.array(irregular),
    )


def _rows(kind: np.dtype, fields: str, rows: list) -> Records:
    names = fields.split()
    flat = np.fromiter((value for row in rows for value in row), float, len(rows) * len(names))
    return records(kind, len(rows), **dict(zip(names, flat.reshape(len(rows), len(names)).T, strict=True)))


def _clashes(instance: Instance, items: list[Item], links: Records) -> Records:
    """The conflicts as pairs of links at one supplier."""
    terms: dict[tuple[int, int], list[float]] = defaultdict(lambda: [0.0, 0.0, 0.0])
    if instance.conflicts:
        at: dict[str, dict[int, int]] = defaultdict(dict)
        for link, (item, supplier) in enumerate(links[["item", "supplier"]].tolist()):
            at[items[item].id][supplier] = link
        for conflict in instance.conflicts:
            amount = math.inf if conflict.forbidden else conflict.cost or 0.0
            factor = conflict.factor or 0.0
            for supplier, link in at[conflict.item].items():
                if (amount or factor) and (other := at[conflict.other].get(supplier)) is not None:
                    terms[link, other][0] += amount
                    terms[other, link][0] += amount
                    terms[link, other][1] += factor
                    terms[other, link][2] += factor
    rows = [(*pair, *terms[pair]) for pair in sorted(terms)]
    return _rows(CLASH, "link other amount factor other_factor", rows)
