"""Why an item cannot be bought, and the smallest change that would help."""

import math
from collections.abc import Callable

from hybridjrp.domain.calendar import SLACK, Calendar
from hybridjrp.domain.durations import DAYS_A_YEAR
from hybridjrp.domain.instance import Instance, Item
from hybridjrp.messages import Fault, Place
from hybridjrp.solving.choices.standalone import meet_minimums
from hybridjrp.solving.choices.supply import Supply


def explain(instance: Instance, item: Item, supplies: list[Supply], calendar: Calendar | None) -> Fault:
    if sum(supply.limit for supply in supplies) < item.demand * (1 - SLACK):
        code, reason = "too-little-supply", _too_little_supply(instance, item, supplies)
    else:
        assert calendar
        code, reason = "no-cycle-fits", _too_short_an_interval(item, supplies, calendar, instance.policy == "nested")
    return Fault(code, f"no plan for item {item.id!r}: {reason}", at=Place(item=item.id))


def _too_little_supply(instance: Instance, item: Item, supplies: list[Supply]) -> str:
    if not supplies:
        fix = "Add an offer with a capacity above 0, or set its demand to 0."
        return f"no supplier offers it, so all {_number(item.demand)} units a year are short. {fix}"
    offers = [instance.offers_by_item[item.id][supply.supplier] for supply in supplies]
    capacities = [min((o.capacity for o in own if o.capacity is not None), default=math.inf) for own in offers]
    if (total := sum(capacities)) < item.demand * (1 - SLACK):
        return (
            f"its demand of {_number(item.demand)} a year is above its suppliers' total capacity of {_number(total)}, "
            f"a shortfall of {_number(item.demand - total)}. Add that much capacity, or lower the demand."
        )

    def enough(share: float) -> bool:
        return sum(min(capacity, share * item.demand) for capacity in capacities) >= item.demand * (1 - SLACK)

    share = math.ceil(_least(enough, 0, 1) * 1e4 - 1e-4) / 1e4
    suppliers = "its only supplier" if len(supplies) == 1 else f"its {len(supplies)} suppliers and their capacities"
    shortfall = item.demand - sum(supply.limit for supply in supplies)
    return (
        f"with {suppliers}, a max_share of {item.max_share:g} leaves {_number(shortfall)} units a year short. "
        f"Raise max_share to {share:g}, or add a supplier."
    )


def _too_short_an_interval(item: Item, supplies: list[Supply], calendar: Calendar, nested: bool) -> str:
    def workable(interval: float) -> bool:
        return meet_minimums(item.demand, supplies, interval) is not None

    allowed = calendar.longest_interval(item.longest_interval, nested)
    needed, (term, limit) = calendar.shortest, item.interval_limit or ("", "")
    if allowed is None and workable(needed):
        return (
            f"its {term} of {limit} is below the calendar's shortest cycle of {_days(needed)}. "
            f"Raise {term} to {_days(needed)}, or allow a shorter cycle."
        )
    while not workable(needed):
        needed *= 2
    needed = _least(workable, 0, needed)
    allocation = meet_minimums(item.demand, supplies, needed) or []
    n, quantity = max(allocation, key=lambda line: supplies[line[0]].tiers[-1].least / line[1])
    supplier, least = supplies[n].supplier, supplies[n].tiers[-1].least

    fitting = calendar.at_least(needed)
    if nested:
        fitting = min(math.ceil(needed * (1 - SLACK) / cycle) * cycle for cycle in calendar.generators)
    conflicts, changes = [], []
    if fitting is None:
        conflicts.append(f"the calendar's longest cycle is {calendar.listed[-1]}")
        changes.append(f"add a cycle of {_days(needed)}")
    if (fitting or needed) > item.longest_interval:
        conflicts.append(f"its {term} is {limit}")
        changes.append(f"raise {term} to {_days(fitting or needed)}")
        if fitting and needed <= item.longest_interval:
            conflicts.append("the calendar has no cycle between the two")
    fix = " and ".join(changes).capitalize()
    if allowed:
        which = "that least order" if len(allocation) == 1 else "its least orders in proportion, that one"
        fix += f", or lower {which} to {_number(math.floor(quantity * allowed * 100) / 100)}"
    return (
        f"the least order from {supplier!r} (min_quantity, in whole packs) is {_number(least)} units and lasts "
        f"{_days(needed)}, but {' and '.join(conflicts)}. {fix}."
    )


def _least(holds: Callable[[float], bool], low: float, high: float) -> float:
    for _ in range(50):
        middle = (low + high) / 2
        if holds(middle):
            high = middle
        else:
            low = middle
    return high


def _days(interval: float) -> str:
    return f"{math.ceil(interval * DAYS_A_YEAR * (1 - 100 * SLACK))}d"


def _number(value: float) -> str:
    return f"{value:,.10g}"
