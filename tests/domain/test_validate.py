import math
from dataclasses import replace

import pytest

from hybridjrp import Conflict, InputError, Instance, Item, Offer, Supplier, read
from hybridjrp.domain import validation
from hybridjrp.domain.instance import with_rules
from hybridjrp.domain.validation import validate
from hybridjrp.writing.instances import write_instance

BOLT, GLUE = Item("bolt", 600, 0.5), Item("glue", 90, 2)
OFFER = Offer("bolt", "Acme", 2.5, 5)
GOOD = Instance((BOLT, GLUE), (Supplier("Acme", 10),), (OFFER, Offer("glue", "Acme", 9)))


def faults(instance, **options):
    try:
        validate(instance, **options)
    except InputError as error:
        return list(error.faults)
    return []


def test_sound_data_passes_even_where_an_item_has_no_offer():
    assert faults(GOOD) == faults(replace(GOOD, offers=(OFFER,))) == []


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"items": (BOLT, GLUE, BOLT)}, "items[2].id: item 'bolt' is repeated"),
        ({"items": (replace(BOLT, demand=-1), GLUE)}, "items[0].demand: -1 is negative"),
        ({"items": (replace(BOLT, demand=math.nan), GLUE)}, "items[0].demand: nan is not a finite"),
        ({"items": (replace(BOLT, demand="600"), GLUE)}, "items[0].demand: '600' is not a number"),
        ({"items": (replace(BOLT, demand=1e300), GLUE)}, "out of range"),
        ({"items": (replace(BOLT, max_share=1.5), GLUE)}, "items[0].max_share"),
        ({"items": (replace(BOLT, max_share=0), GLUE)}, "items[0].max_share"),
        ({"items": (replace(BOLT, max_cycle="0d"), GLUE)}, "longer than 0"),
        ({"items": (replace(BOLT, max_cycle=30), GLUE)}, "not a duration"),
        ({"items": (replace(BOLT, holding_cost=None), GLUE)}, "holding_rate=..."),
        ({"items": (replace(BOLT, demand=0), replace(GLUE, demand=0))}, "nothing to plan"),
        ({"suppliers": (Supplier("Acme", None),)}, "order_cost=..."),
        ({"offers": (replace(OFFER, item="blot"),)}, "no item 'blot'. Did you mean 'bolt'?"),
        ({"offers": (replace(OFFER, price=1), replace(OFFER, price=True))}, "offers[1].price: True is not a number"),
        ({"offers": (replace(OFFER, item=["bolt"]),)}, "offers[0].item: ['bolt'] is not text"),
        ({"offers": (replace(OFFER, line_cost=None),)}, "offers[0].line_cost: the value is missing"),
        ({"offers": (replace(OFFER, price=math.inf),)}, "offers[0].price"),
        ({"offers": (replace(OFFER, pack_size=0),)}, "pack size must be above 0"),
        ({"offers": (replace(OFFER, capacity=5), replace(OFFER, capacity=6))}, "6 differs from 5 (offers[0].capacity)"),
        ({"conflicts": (Conflict("bolt", "bolt", 2),)}, "conflicts with itself"),
        ({"conflicts": (Conflict("bolt", "glue"),)}, "exactly one of"),
        ({"conflicts": (Conflict("bolt", "glue", 0, forbidden=True),)}, "exactly one of"),
        ({"cycles": ("1w", "soon")}, "'soon' is not a duration"),
        ({"cycles": "months"}, "not a calendar"),
        ({"policy": "mixed"}, "direct or nested"),
    ],
)
def test_each_fault_is_reported_once_with_its_place(change, expected):
    (fault,) = faults(replace(GOOD, **change))
    assert expected in fault


@pytest.mark.parametrize(
    ("holding", "order", "line", "max_cycle", "cycles", "policy", "fine"),
    [
        (1, 0, 5, None, None, "direct", True),
        (1, 0, 0, None, None, "direct", False),
        (0, 10, 0, None, None, "direct", False),
        (1, 0, 0, None, "weeks", "direct", True),
        (1, 0, 0, "1y", None, "direct", True),
        (0, 10, 0, None, "weeks", "direct", False),
        (0, 0, 0, None, "days", "direct", True),
        (0, 10, 5, "1y", None, "nested", True),
        (0, 10, 5, None, ("1y",), "direct", True),
        (0, 10, 0, None, ("1y",), "nested", True),
        (0, 10, 5, None, ("1y",), "nested", False),
    ],
)
def test_costs_of_zero_are_fine_where_a_best_cycle_is_left(holding, order, line, max_cycle, cycles, policy, fine):
    items, offers = (Item("a", 1, holding, max_cycle),), (Offer("a", "S", 1, line),)
    instance = Instance(items, (Supplier("S", order),), offers, cycles=cycles, policy=policy)
    assert ["no best cycle" in fault for fault in faults(instance)] == ([] if fine else [True])
    assert faults(instance, solvable=False) == []


def test_offers_that_cannot_be_used_need_no_best_cycle():
    closed = (replace(OFFER, holding_cost=0), replace(OFFER, capacity=0), GOOD.offers[1])
    assert faults(replace(GOOD, offers=closed)) == []
    assert faults(replace(GOOD, items=(Item("bolt", 0), GLUE))) == []


def test_a_long_run_of_one_fault_does_not_hide_another():
    offers = tuple(replace(OFFER, price=-1) for _ in range(1000))
    found = faults(replace(GOOD, offers=offers, policy="mixed"))
    assert len(found) == 27
    assert "mixed" in found[-2]
    assert "975 more" in found[-1]


def test_an_instance_that_has_passed_is_not_checked_again(tmp_path, monkeypatch):
    write_instance(GOOD, tmp_path / "good.json")
    by_hand, from_file = replace(GOOD), read(tmp_path / "good.json")
    validate(by_hand)
    checked = []
    monkeypatch.setattr(validation, "find_faults", lambda instance, *_, **__: checked.append(instance.name))
    for instance in (by_hand, from_file, replace(from_file, name="changed")):
        validate(instance)
    assert checked == ["changed"]


def test_passing_vouches_for_no_copy_no_stricter_check_and_no_list():
    assert faults(GOOD) == []
    assert "direct or nested" in faults(with_rules(GOOD, policy="mixed"))[0]
    free = replace(GOOD, offers=(replace(OFFER, holding_cost=0),))
    assert faults(free, solvable=False) == []
    assert "no best cycle" in faults(free)[0]
    listed = replace(GOOD, offers=[OFFER])
    assert faults(listed) == []
    listed.offers.append(replace(OFFER, price=-1))
    assert "negative" in faults(listed)[0]
