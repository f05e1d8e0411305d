"""The rules that an instance must meet, whether it was read from a file or built by hand."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from numbers import Real
from operator import attrgetter
from typing import Any, NamedTuple

from hybridjrp.domain.durations import WHOLE_UNITS, years
from hybridjrp.domain.faults import SHOWN_OF_A_KIND, Faults, quoted, some, suggestion
from hybridjrp.domain.instance import POLICIES, Instance, Offer

SMALLEST, LARGEST = 1e-50, 1e50  # costs multiply several numbers, and the products must fit a float

Place = Callable[[str, int, str], str]  # table, index of the record, field -> where the user finds it
Check = Callable[[Any], str | None]


class Breach(NamedTuple):
    table: str
    record: int
    field: str
    text: str


def validate(instance: Instance, *, solvable: bool = True) -> None:
    """Raise InputError with every fault. Without `solvable`, data that has no best cycle passes."""
    faults = Faults()
    find_faults(instance, faults, _attribute, solvable=solvable)
    faults.check()


def find_faults(instance: Instance, faults: Faults, place: Place, *, solvable: bool) -> None:
    breaches = [*_bad_values(instance), *_bad_ids(instance), *_bad_conflicts(instance), *_bad_settings(instance)]
    sound = _sound_part(instance, breaches)
    breaches += _bad_offers(instance, sound, place, solvable and not any(b.table == "settings" for b in breaches))
    if not instance.items:
        breaches.append(Breach("settings", 0, "items", "there are no items. Add at least one, with its demand."))
    elif all(item.demand == 0 for item in instance.items):
        breaches.append(Breach("items", 0, "demand", "no item has a demand above 0, so there is nothing to plan."))
    for table, record, field, text in breaches:
        faults.add(place(table, record, field), text, f"{table}, {field}")


def _attribute(table: str, record: int, field: str) -> str:
    return field if table == "settings" else f"{table}[{record}].{'other' if field == 'with' else field}"


def _is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def amount_fault(value: Any, largest: float = LARGEST) -> str | None:
    if value is None:
        return "the value is missing. Give a number of 0 or more."
    if type(value) is not float and not _is_number(value):
        return f"{quoted(value)} is not a number. Give a number of 0 or more."
    if SMALLEST <= value < largest or value == 0:
        return None
    if value != value or abs(value) == math.inf:
        return f"{quoted(value)} is not a finite number. Give a number of 0 or more, or leave an optional value out."
    if value < 0:
        return f"{quoted(value)} is negative. Give a number of 0 or more."
    return f"{quoted(value)} is out of range. Give 0, or a number from {SMALLEST:g} to {LARGEST:g}."


def _capacity(value: Any) -> str | None:
    return amount_fault(value, math.inf)


def _pack_size(value: Any) -> str | None:
    return "a pack size must be above 0. Leave it out where there are no packs." if value == 0 else amount_fault(value)


def _share(value: Any) -> str | None:
    if (fault := amount_fault(value)) or 0 < value <= 1:
        return fault
    return f"{quoted(value)} is not a share above 0 and at most 1. For 60%, write 0.6."


def _duration(value: Any) -> str | None:
    try:
        return None if years(value) <= 1000 else f"{quoted(value)} is too long. The most is 1000y."
    except (TypeError, ValueError):
        return f"{quoted(value)} is not a duration. Write a number and a unit, such as 10d, 2w, 3m or 1y."


def _interval(value: Any) -> str | None:
    return _duration(value) or (None if years(value) > 0 else f"{quoted(value)} must be longer than 0.")


def _id(value: Any) -> str | None:
    if value is None or value == "":
        return "the id is missing. Fill it in."
    return None if isinstance(value, str) else f"{quoted(value)} is not text. Put it in quotes."


REQUIRED = {"id", "demand", "item", "supplier", "price", "line_cost", "with"}
CHECKS: dict[str, dict[str, Check]] = {
    "items": {
        "id": _id,
        "demand": amount_fault,
        "holding_cost": amount_fault,
        "max_cycle": _interval,
        "max_share": _share,
        "on_hand": amount_fault,
    },
    "suppliers": {"id": _id, "order_cost": amount_fault},
    "offers": {
        "item": _id,
        "supplier": _id,
        "price": amount_fault,
        "line_cost": amount_fault,
        "capacity": _capacity,
        "holding_cost": amount_fault,
        "min_quantity": amount_fault,
        "pack_size": _pack_size,
        "lead_time": _duration,
    },
    "conflicts": {"item": _id, "with": _id, "factor": amount_fault, "cost": amount_fault},
}


def column(instance: Instance, table: str, field: str) -> list[Any]:
    """One field of every record in a table, by the names used in files."""
    return list(map(attrgetter("other" if field == "with" else field), getattr(instance, table)))


def _bad_values(instance: Instance) -> Iterator[Breach]:
    for table, checks in CHECKS.items():
        for field, check in checks.items():
            required = field in REQUIRED
            for record, value in enumerate(column(instance, table, field)):
                if (required or value is not None) and (fault := check(value)):
                    yield Breach(table, record, field, fault)
    if lacking := {n: each.id for n, each in enumerate(instance.suppliers) if each.order_cost is None}:
        fix = "Give each supplier an order_cost, or fill the gaps with --order-cost AMOUNT."
        yield Breach("suppliers", min(lacking), "order_cost", f"no order cost for {some(lacking.values())}. {fix}")


def _bad_ids(instance: Instance) -> Iterator[Breach]:
    known: dict[str, set[str]] = {"item": set(), "supplier": set()}
    for noun, seen in known.items():
        for record, name in enumerate(column(instance, f"{noun}s", "id")):
            if isinstance(name, str) and name:
                if name in seen:
                    yield Breach(
                        f"{noun}s", record, "id", f"{noun} {quoted(name)} is repeated. Keep one, or rename it."
                    )
                seen.add(name)
    for table, field, noun in (
        ("offers", "item", "item"),
        ("offers", "supplier", "supplier"),
        ("conflicts", "item", "item"),
        ("conflicts", "with", "item"),
    ):
        names = enumerate(column(instance, table, field))
        unknown = [(n, name) for n, name in names if isinstance(name, str) and name and name not in known[noun]]
        for count, (record, name) in enumerate(unknown):
            hint = suggestion(name, known[noun]) if count < SHOWN_OF_A_KIND else ""
            fix = hint or f" Add it to the {noun}s, or correct the id."
            yield Breach(table, record, field, f"there is no {noun} {quoted(name)}.{fix}")


def _bad_conflicts(instance: Instance) -> Iterator[Breach]:
    for record, conflict in enumerate(instance.conflicts):
        if conflict.item == conflict.other:
            yield Breach(
                "conflicts", record, "with", f"{quoted(conflict.item)} conflicts with itself. Name another item."
            )
        if conflict.forbidden not in (True, False):
            yield Breach("conflicts", record, "forbidden", f"{quoted(conflict.forbidden)} is not true or false.")
        elif (conflict.factor is not None) + (conflict.cost is not None) + bool(conflict.forbidden) != 1:
            yield Breach("conflicts", record, "factor", "give exactly one of factor, cost and forbidden.")


def _bad_settings(instance: Instance) -> Iterator[Breach]:
    if instance.holding_rate is not None and (fault := amount_fault(instance.holding_rate)):
        yield Breach("settings", 0, "holding_rate", fault)
    if instance.policy not in POLICIES:
        yield Breach("settings", 0, "policy", f"{quoted(instance.policy)} is not a policy. Choose direct or nested.")
    cycles = instance.cycles
    if isinstance(cycles, tuple | list) and cycles:
        if wrong := [fault for cycle in cycles if (fault := _interval(cycle))]:
            yield Breach("settings", 0, "cycles", " ".join(wrong[:5]))
    elif cycles not in (None, *WHOLE_UNITS):
        yield Breach(
            "settings", 0, "cycles", f"{quoted(cycles)} is not a calendar. Give weeks, days, or a list of durations."
        )


def _sound_part(instance: Instance, breaches: Sequence[Breach]) -> Instance:
    """The items and offers with no fault so far: the rules that compare records can be tried on these."""
    if not breaches:
        return instance
    bad = {(breach.table, breach.record) for breach in breaches}
    items = tuple(item for n, item in enumerate(instance.items) if ("items", n) not in bad)
    ids = {item.id for item in items}
    offers = tuple(offer for n, offer in enumerate(instance.offers) if ("offers", n) not in bad and offer.item in ids)
    suppliers = tuple(each for each in instance.suppliers if not _id(each.id) and not amount_fault(each.order_cost))
    return replace(instance, items=items, suppliers=suppliers, offers=offers)


def _bad_offers(instance: Instance, sound: Instance, place: Place, solvable: bool) -> list[Breach]:
    numbers = {id(offer): n for n, offer in enumerate(instance.offers)}
    breaches = []
    capped: dict[tuple[str, str], Offer] = {}
    for offer in sound.offers:
        if offer.capacity is not None:
            first = capped.setdefault((offer.item, offer.supplier), offer)
            if first.capacity != offer.capacity:
                other = f"{quoted(first.capacity)} ({place('offers', numbers[id(first)], 'capacity')})"
                text = f"{quoted(offer.capacity)} differs from {other}. Price breaks share one capacity: give it once."
                breaches.append(Breach("offers", numbers[id(offer)], "capacity", text))
    closed = {pair for pair, offer in capped.items() if offer.capacity == 0}
    lacking: dict[str, Offer] = {}
    for offer in sound.offers:
        item = sound.item_by_id[offer.item]
        if item.demand == 0 or (closed and (offer.item, offer.supplier) in closed):
            continue
        if offer.holding_cost is None and item.holding_cost is None and sound.holding_rate is None:
            lacking.setdefault(offer.item, offer)
        elif solvable and (fault := _no_best_cycle(sound, offer)):
            breaches.append(Breach("offers", numbers[id(offer)], *fault))
    if lacking:
        record = next(n for n, item in enumerate(instance.items) if isinstance(item.id, str) and item.id in lacking)
        fix = "Give each item a holding_cost, or a yearly share of the price with --holding-rate, such as 0.2."
        breaches.append(Breach("items", record, "holding_cost", f"no holding cost for {some(lacking)}. {fix}"))
    return breaches


def _no_best_cycle(instance: Instance, offer: Offer) -> tuple[str, str] | None:
    """The field to change, and why, if ever longer or ever shorter cycles keep making this offer cheaper."""
    if not (supplier := instance.supplier_by_id.get(offer.supplier)):
        return None
    free_storage = instance.holding_cost(offer) == 0
    free_orders = supplier.order_cost + offer.line_cost == 0
    if not (free_storage or free_orders):
        return None
    pair = f"item {quoted(offer.item)} from {quoted(offer.supplier)}"
    endless = free_storage and instance.item_by_id[offer.item].max_cycle is None
    start = f"{pair} has a holding cost of 0, so there is no best cycle. Give a holding cost above 0, or"
    if isinstance(instance.cycles, tuple | list):
        unbounded = endless and instance.policy == "nested" and offer.line_cost > 0
        return ("holding_cost", f"{start} a max_cycle, or use --policy direct.") if unbounded else None
    any_cycle = instance.cycles is None and not instance.has_order_terms
    if endless and (any_cycle or not free_orders):
        return "holding_cost", f"{start} a max_cycle, or list the cycles allowed, such as --cycles 1w,4w,52w."
    if any_cycle:
        fix = "Give either a value above 0 (--order-cost and --line-cost fill in blanks), or use --cycles weeks."
        return "line_cost", f"{pair} has an order cost and a line cost of 0, so there is no best cycle. {fix}"
    return None
