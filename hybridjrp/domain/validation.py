"""The rules that an instance must meet, whether it was read from a file or built by hand."""

import math
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from itertools import pairwise
from types import NoneType
from typing import Any, NamedTuple
from weakref import WeakValueDictionary

from hybridjrp.domain.declaration import Field
from hybridjrp.domain.faults import SHOWN_OF_A_KIND, Faults, quoted, some, suggestion
from hybridjrp.domain.instance import Instance
from hybridjrp.domain.limits import value_fault
from hybridjrp.domain.records import Offer
from hybridjrp.domain.schema import SETTINGS, TABLES, column
from hybridjrp.messages import Choice

Locate = Callable[[str, int, str], str]  # table, index of the record, field -> where the user finds it
Absent = Collection[tuple[str, str]]  # tables and fields that are known to hold only their defaults

# The instances that have passed, by identity and `solvable`. A copy is another instance, and is checked afresh.
_passed: WeakValueDictionary[tuple[int, bool], Instance] = WeakValueDictionary()


class Breach(NamedTuple):
    table: str
    record: int
    field: str
    code: str
    text: str
    choices: tuple[Choice, ...] = ()


def validate(instance: Instance, *, solvable: bool = True) -> None:
    """Raise InputError with every fault. Without `solvable`, data that has no best cycle passes.

    An instance that has passed, here or on reading, is not checked again.
    """
    if (id(instance), True) not in _passed and (id(instance), solvable) not in _passed:
        faults = Faults()
        find_faults(instance, faults, _attribute, solvable=solvable)
        faults.check()


def find_faults(instance: Instance, faults: Faults, place: Locate, *, solvable: bool, absent: Absent = ()) -> None:
    breaches = [
        *_bad_values(instance, absent),
        *_bad_ids(instance),
        *_bad_conflicts(instance),
        *_bad_settings(instance),
    ]
    breaches += [*_bad_terms(instance), *_bad_periods(instance, breaches)]
    sound = _sound_part(instance, breaches)
    breaches += _bad_offers(instance, sound, place, solvable and not any(b.table == "settings" for b in breaches))
    if not instance.items:
        text = "there are no items. Add at least one, with its demand."
        breaches.append(Breach("settings", 0, "items", "no-items", text))
    elif all(item.demand == 0 for item in instance.items):
        text = "no item has a demand above 0, so there is nothing to plan."
        breaches.append(Breach("items", 0, "demand", "nothing-to-plan", text))
    for table, record, field, code, text, choices in breaches:
        faults.add(code, place(table, record, field), text, *choices, kind=f"{table}, {field}")
    if not breaches and _is_immutable(instance):
        _passed[id(instance), solvable] = instance


def _is_immutable(instance: Instance) -> bool:
    """One built by hand may hold lists."""
    return not isinstance(instance.cycles, list) and all(type(getattr(instance, table)) is tuple for table in TABLES)


def _attribute(table: str, record: int, key: str) -> str:
    return key if table == "settings" else f"{table}[{record}].{TABLES[table].fields[key].name}"


def _bad_values(instance: Instance, absent: Absent) -> Iterator[Breach]:
    for table, record_type in TABLES.items():
        for key, field in record_type.fields.items():
            if (table, key) in absent and not (field.required or field.fillable):
                continue
            values = column(instance, table, key)
            if _plainly_sound(field, values):
                continue
            for record, value in enumerate(values):
                # Order costs that are missing make one fault, below.
                if (value is not None or key != "order_cost") and (fault := value_fault(field, value)):
                    yield Breach(table, record, key, "bad-value", fault)
    if lacking := {n: each.id for n, each in enumerate(instance.suppliers) if each.order_cost is None}:
        text = f"no order cost for {some(lacking.values())}."
        choices = Choice("give each supplier an order_cost"), Choice("fill the gaps with one amount", order_cost=...)
        yield Breach("suppliers", min(lacking), "order_cost", "no-order-cost", text, choices)


def _plainly_sound(field: Field, values: list[Any]) -> bool:
    """A quick check of each different value. Other types need the slow one: a set would take True for 1."""
    if values.count(None) == len(values):
        return not value_fault(field, None)
    forms = set(map(type, values))
    if forms == {float} and field.kind != "count" and math.isfinite(sum(values)):
        values = [min(values), max(values), min(filter(None, values), default=0.0)]  # the limits leave no other gap
    plain = forms <= {str, float, int, NoneType}
    return plain and not any(value_fault(field, value) for value in set(values))


def _bad_ids(instance: Instance) -> Iterator[Breach]:
    known: dict[str, set[str]] = {"items": set(), "suppliers": set()}
    for table, seen in known.items():
        for record, name in enumerate(column(instance, table, "id")):
            if isinstance(name, str) and name:
                if name in seen:
                    text = f"{TABLES[table].noun} {quoted(name)} is repeated. Keep one, or rename it."
                    yield Breach(table, record, "id", "repeated-id", text)
                seen.add(name)
    for table, record_type in TABLES.items():
        for key, field in record_type.fields.items():
            if home := field.refers_to:
                for record, text in _unknown(column(instance, table, key), known[home], TABLES[home].noun):
                    yield Breach(table, record, key, "unknown-id", text)


def _unknown(names: list[Any], known: set[str], noun: str) -> Iterator[tuple[int, str]]:
    with suppress(TypeError):  # a value that cannot be hashed
        if known.issuperset(names):
            return
    unknown = [(n, name) for n, name in enumerate(names) if isinstance(name, str) and name not in known and name]
    for count, (record, name) in enumerate(unknown):
        hint = suggestion(name, known) if count < SHOWN_OF_A_KIND else ""
        fix = hint or f" Add it to the {noun}s, or correct the id."
        yield record, f"there is no {noun} {quoted(name)}.{fix}"


def _bad_conflicts(instance: Instance) -> Iterator[Breach]:
    for record, conflict in enumerate(instance.conflicts):
        if conflict.item == conflict.other:
            text = f"{quoted(conflict.item)} conflicts with itself. Name another item."
            yield Breach("conflicts", record, "with", "bad-conflict", text)
        given = (conflict.factor is not None) + (conflict.cost is not None) + bool(conflict.forbidden)
        if given != 1 and conflict.forbidden in (True, False):
            yield Breach(
                "conflicts", record, "factor", "bad-conflict", "give exactly one of factor, cost and forbidden."
            )


def _bad_terms(instance: Instance) -> Iterator[Breach]:
    if instance.service_level is not None and instance.fill_rate is not None:
        yield Breach("settings", 0, "fill_rate", "two-targets", "there is a service_level too. Keep one of the two.")
    for record, item in enumerate(instance.items):
        if (item.service_level, item.fill_rate, item.safety_stock).count(None) < 2:
            field = "fill_rate" if item.safety_stock is None else "safety_stock"
            text = "give at most one of service_level, fill_rate and safety_stock."
            unread = Choice("in a table, leave this one unread", columns={field: ""})
            yield Breach("items", record, field, "two-targets", text, (unread,))
    for record, supplier in enumerate(instance.suppliers):
        if supplier.truck_cost and supplier.truck_capacity is None:
            fix = "Give a truck_capacity, or give the amount as freight if every order pays it once."
            text = f"nothing says how much a truck holds. {fix}"
            yield Breach("suppliers", record, "truck_cost", "no-truck-capacity", text)


def _bad_periods(instance: Instance, breaches: Sequence[Breach]) -> Iterator[Breach]:
    bad = {(breach.table, breach.record) for breach in breaches}
    for table, key in (("closures", "closed_to"), ("forecasts", "period_to")):
        for record, period in enumerate(getattr(instance, table)):
            if (table, record) not in bad and period.last is not None and period.last < period.first:
                bad.add((table, record))
                text = f"{period.last} is before the first day, {period.first}. Correct one."
                yield Breach(table, record, key, "period-reversed", text)
    spans = sorted(
        (x.item, x.first, x.last, n) for n, x in enumerate(instance.forecasts) if ("forecasts", n) not in bad
    )
    for (item, first, last, _), (other, start, _, record) in pairwise(spans):
        if item == other and start <= last:
            text = f"{quoted(item)} already has a forecast from {first} to {last}. Let each day be in one period."
            yield Breach("forecasts", record, "period_from", "periods-overlap", text)


def _bad_settings(instance: Instance) -> Iterator[Breach]:
    for key, field in SETTINGS.items():
        if fault := value_fault(field, getattr(instance, field.name)):
            yield Breach("settings", 0, key, "bad-value", fault)


def _sound_part(instance: Instance, breaches: Sequence[Breach]) -> Instance:
    """The items and offers with no fault so far: the rules that compare records can be tried on these."""
    if not breaches:
        return instance
    bad = {(breach.table, breach.record) for breach in breaches}
    items = tuple(item for n, item in enumerate(instance.items) if ("items", n) not in bad)
    ids = {item.id for item in items}
    offers = tuple(offer for n, offer in enumerate(instance.offers) if ("offers", n) not in bad and offer.item in ids)
    needed = [field for field in TABLES["suppliers"].fields.values() if field.required or field.is_number]
    suppliers = tuple(
        each
        for each in instance.suppliers
        if not any(value_fault(field, getattr(each, field.name)) for field in needed)
    )
    return replace(instance, items=items, suppliers=suppliers, offers=offers)


def _bad_offers(instance: Instance, sound: Instance, place: Locate, solvable: bool) -> list[Breach]:
    numbers = cache(lambda: {id(offer): n for n, offer in enumerate(instance.offers)})
    breaches = []
    capped: dict[tuple[str, str], Offer] = {}
    for offer in sound.offers:
        if offer.capacity is not None:
            first = capped.setdefault((offer.item, offer.supplier), offer)
            if first.capacity != offer.capacity:
                other = f"{quoted(first.capacity)} ({place('offers', numbers()[id(first)], 'capacity')})"
                text = f"{quoted(offer.capacity)} differs from {other}. Price breaks share one capacity: give it once."
                breaches.append(Breach("offers", numbers()[id(offer)], "capacity", "capacities-differ", text))
    closed = {pair for pair, offer in capped.items() if offer.capacity == 0}
    lacking: dict[str, Offer] = {}
    # A direct plan on listed cycles always has a best one, so only a missing cost could be at fault.
    harmless = isinstance(sound.cycles, tuple) and sound.policy == "direct"
    if harmless and (sound.holding_rate is not None or all(item.holding_cost is not None for item in sound.items)):
        return breaches
    for offer in _with_a_cost_of_zero(sound):
        item = sound.item_by_id[offer.item]
        if item.demand == 0 or (closed and (offer.item, offer.supplier) in closed):
            continue
        if offer.holding_cost is None and item.holding_cost is None and sound.holding_rate is None:
            lacking.setdefault(offer.item, offer)
        elif solvable and (fault := _no_best_cycle(sound, offer)):
            field, text, choices = fault
            breaches.append(Breach("offers", numbers()[id(offer)], field, "no-best-cycle", text, choices))
    if lacking:
        record = next(n for n, item in enumerate(instance.items) if isinstance(item.id, str) and item.id in lacking)
        rate = Choice("give a yearly share of the price, such as 20%", holding_rate=...)
        text, choices = f"no holding cost for {some(lacking)}.", (Choice("give each item a holding_cost"), rate)
        breaches.append(Breach("items", record, "holding_cost", "no-holding-cost", text, choices))
    return breaches


def _with_a_cost_of_zero(instance: Instance) -> list[Offer]:
    """The offers whose holding or ordering may be free, or have no cost given. Any other has a best cycle."""
    rate = instance.holding_rate
    held_free = {item.id for item in instance.items if not (rate if item.holding_cost is None else item.holding_cost)}
    ordered_free = {supplier.id for supplier in instance.suppliers if not supplier.order_cost}
    return [
        offer
        for offer in instance.offers
        if offer.item in held_free or offer.supplier in ordered_free or offer.holding_cost == 0 or not offer.price
    ]


def _no_best_cycle(instance: Instance, offer: Offer) -> tuple[str, str, tuple[Choice, ...]] | None:
    """The field to change, why and how, if ever longer or ever shorter cycles keep making this offer cheaper."""
    if not (supplier := instance.supplier_by_id.get(offer.supplier)):
        return None
    free_storage = instance.holding_cost(offer) == 0
    free_orders = supplier.fixed_order_cost + offer.line_cost == 0
    if not (free_storage or free_orders):
        return None
    pair = f"item {quoted(offer.item)} from {quoted(offer.supplier)}"
    endless = free_storage and instance.item_by_id[offer.item].interval_limit is None
    held_free = f"{pair} has a holding cost of 0, so there is no best cycle."
    by_hand = Choice("give a holding cost above 0, or a max_cycle")
    if isinstance(instance.cycles, tuple | list):
        if endless and instance.policy == "nested" and offer.line_cost > 0:
            return "holding_cost", held_free, (by_hand, Choice("have every item on every order", policy="direct"))
        return None
    any_cycle = instance.cycles is None and not instance.has_order_terms
    if endless and (any_cycle or not free_orders or supplier.has_order_terms):
        return "holding_cost", held_free, (by_hand, Choice("list the cycles allowed, such as 1w,4w,52w", cycles=...))
    if any_cycle:
        text = f"{pair} has an order cost and a line cost of 0, so there is no best cycle."
        choices = Choice("give either a value above 0"), Choice("fill blank line costs", line_cost=...)
        return "line_cost", text, (*choices, Choice("keep to whole weeks", cycles="weeks"))
    return None
