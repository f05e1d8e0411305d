"""Orders for random buyers, judged by living through them."""

import math
import os
from dataclasses import replace
from datetime import timedelta

import pytest
from store import MONDAY, Store, dated, on, random_buyer

from hybridjrp.operating import placing
from hybridjrp.operating.due import orders_due

SEEDS = int(os.environ.get("HYBRIDJRP_TEST_SEEDS", "1"))


def is_closed(instance, supplier, day):
    return any(x.supplier in (None, supplier) and x.first <= str(day) <= x.last for x in instance.closures)


def arrival(instance, offer, day):
    lead, days = offer.lead_time or "0d", instance.supplier_by_id[offer.supplier].delivery_days
    working = int(lead[:-2]) if lead.endswith("wd") else 0
    day += timedelta({"2d": 2, "2w": 14}.get(lead, 0))
    own = replace(instance, closures=[each for each in instance.closures if each.supplier])
    while working:
        day += timedelta(1)
        working -= day.weekday() < 5 and not is_closed(own, offer.supplier, day)
    while is_closed(instance, offer.supplier, day) or f"{day:%a}" not in (days or "Mon,Tue,Wed,Thu,Fri"):
        day += timedelta(1)
    return day


def takes_orders(instance, supplier, day):
    days = instance.supplier_by_id[supplier].order_days or "Mon,Tue,Wed,Thu,Fri"
    return f"{day:%a}" in days and not is_closed(instance, supplier, day)


@pytest.mark.parametrize("seed", range(60 * SEEDS))
def test_suppliers_accept_every_order_and_only_what_is_listed_runs_out(seed):
    instance, plan = random_buyer(seed)
    schedule = orders_due(instance, dated(instance, plan) if seed % 3 else plan, MONDAY, "150d")
    for order in schedule.orders:
        supplier = instance.supplier_by_id[order.supplier]
        assert takes_orders(instance, order.supplier, order.date)
        assert order.value >= (supplier.min_order_value or 0) * (1 - 1e-6)
        free = order.value >= (supplier.free_freight_from or math.inf) * (1 - 1e-6)
        assert order.total == pytest.approx(order.value + (0 if free else supplier.freight or 0))
        for line in order.lines:
            offer = instance.offers_by_item[line.item][order.supplier][0]
            assert line.arrival == arrival(instance, offer, order.date)
            assert line.quantity > 0 and line.quantity % (offer.pack_size or 1) == 0
            assert bool(line.top_up) == ("Topped up" in (line.reason or ""))
    store = Store(instance)
    store.place(schedule.orders)
    short = store.live(150).short
    for item in instance.items:
        listed = [each for each in schedule.shortages if each.item == item.id]
        assert all(each.runs_out in short[item.id] for each in listed if each.runs_out < on(150))
        for day in short[item.id]:
            assert any(each.runs_out <= day < each.first_arrival for each in listed)
            # No order at any of its suppliers could have brought goods that were still fresh on that day.
            assert not any(
                takes_orders(instance, offer.supplier, on(placed))
                and 0 <= (day - arrival(instance, offer, on(placed))).days < store.lives[item.id]
                for offer in instance.offers
                if offer.item == item.id
                for placed in range(150)
            )


@pytest.mark.parametrize("seed", sorted({*range(20 * SEEDS), 43, 49, 107}))  # those three top perishable goods up
def test_week_after_week_nothing_runs_out_and_nothing_is_ordered_twice(seed):
    planned, plan = random_buyer(seed, ample=True)
    perishable = any(item.shelf_life for item in planned.items)  # only a plan's dates tell how old the stock is
    plan = dated(planned, plan) if seed % 4 or perishable else plan
    change = (1, 0.8, 1.2)[seed % 3]
    instance = replace(planned, items=tuple(replace(item, demand=change * item.demand) for item in planned.items))
    foreseen, store, placed = orders_due(instance, plan, MONDAY, "26w").orders, Store(instance), []
    for week in range(26):
        schedule = orders_due(store.today(), plan, on(7 * week))
        assert not schedule.shortages and not schedule.late
        store.place(schedule.orders)
        placed += schedule.orders
        if week % 5 == 0:
            assert not orders_due(store.today(), plan, on(7 * week)).orders
        store.live(7)
    assert not store.short
    simple = not perishable and len(instance.offers) == len(instance.items)
    if plan.dates and simple and all(round(group.cycle * 365) % 7 == 0 for group in plan.groups):
        assert placed == list(foreseen)
    # One order at each supplier may fall on either side of the last day.
    largest = sum(max((x.value for x in foreseen if x.supplier == name), default=0) for name in "AB")
    assert sum(x.value for x in placed) == pytest.approx(sum(x.value for x in foreseen), abs=largest)


@pytest.mark.parametrize("seed", range(60 * SEEDS))
def test_the_short_cut_for_steady_lines_changes_no_order(seed, monkeypatch):
    instance, plan = random_buyer(seed, ample=seed % 4 == 0)
    plain = (replace(each, min_order_value=None, free_freight_from=None) for each in instance.suppliers)
    instance = replace(instance, suppliers=tuple(plain))
    plan = dated(instance, plan) if seed % 3 else plan

    def orders():
        schedule = orders_due(instance, plan, on(seed % 2 * 9), "200d")
        placed = [(order, vars(order), [vars(line) for line in order.lines]) for order in schedule.orders]
        return placed, schedule.shortages, schedule.notices

    quick = orders()
    monkeypatch.setattr(placing, "is_steady", lambda _: False)
    assert quick == orders()
