"""What to order now, in cases small enough to work out by hand. Day 0 is a Monday."""

from dataclasses import replace

import pytest
from store import MONDAY, Store, dated, on

from hybridjrp import Conflict, Group, InputError, Instance, Item, Line, Offer, Plan, Supplier, dated_orders, evaluate
from hybridjrp.domain.plan import Dates
from hybridjrp.domain.records import Closure, Forecast, OpenOrder
from hybridjrp.operating.due import orders_due
from hybridjrp.reporting.weekly.wording import Wording


def shop(items, offers, cycle=14, supplier=None, **more):
    """All the items come from A, on one cycle. The plan begins on day 0."""
    suppliers = (Supplier("A", 30, **(supplier or {})), Supplier("B", 30))
    instance = Instance(tuple(items), suppliers, tuple(offers), holding_rate=0.2, policy="nested", **more)
    plan = Plan((Group(cycle / 365, tuple(Line(item.id, "A", item.demand) for item in items)),), "nested")
    return instance, dated(instance, plan)


def one(lead=None, cycle=14, supplier=None, more=None, **item):
    """Ten a day."""
    item = Item("x", 3650, **{"on_hand": 0} | item)
    return shop([item], [Offer("x", "A", 2, lead_time=lead)], cycle, supplier, **(more or {}))


def changed(instance, **fields):
    return replace(instance, items=(replace(instance.items[0], **fields), *instance.items[1:]))


def listed(schedule):
    return [((o.date - MONDAY).days, line.item, line.quantity) for o in schedule.orders for line in o.lines]


def test_later_weeks_continue_the_rhythm():
    instance, plan = one(cycle=28)
    assert listed(orders_due(changed(instance, on_hand=210), plan, on(7))) == []
    assert listed(orders_due(changed(instance, on_hand=100), plan, on(28))) == [(28, "x", 180)]


def test_open_orders_count_even_when_late_or_undated():
    coming = (OpenOrder("x", "A", 100, str(on(-3))), OpenOrder("x", None, 20))
    schedule = orders_due(*one("3d", on_hand=15, more={"open_orders": coming}), MONDAY, "2w")
    assert listed(schedule) == [(7, "x", 105)] and not schedule.shortages
    assert schedule.late == (("x", "A", 100, on(-3), on(1)),)


def test_the_safety_stock_is_left_when_a_delivery_comes():
    instance, plan = one("10d", on_hand=400, safety_stock=200)
    store = Store(instance)
    store.place(orders_due(instance, plan, MONDAY, "20w").orders)
    assert store.live(140).lowest["x"] == pytest.approx(200)


def test_a_forecast_replaces_the_steady_rate():
    season = (Forecast("x", str(on(14)), str(on(20)), 700),)
    assert [units for *_, units in listed(orders_due(*one(more={"forecasts": season}), MONDAY, "6w"))] == [
        140,
        770,
        140,
    ]


def test_an_item_with_only_a_forecast_is_ordered():
    instance, plan = one(more={"forecasts": (Forecast("x", str(on(0)), str(on(27)), 56),)})
    assert listed(orders_due(changed(instance, demand=0), plan, MONDAY)) == [(0, "x", 28)]


def test_weekends_are_skipped_for_a_buyer_and_kept_for_a_plan_with_no_dates():
    instance, plan = one(cycle=10)
    assert listed(dated_orders(instance, plan, MONDAY, "31d")) == [
        (0, "x", 100),
        (10, "x", 80),
        (18, "x", 120),
        (30, "x", 90),
    ]
    undated = replace(plan, dates=None)
    assert [day for day, *_ in listed(orders_due(instance, undated, MONDAY, "31d"))] == [0, 10, 18, 30]
    assert [day for day, *_ in listed(dated_orders(instance, undated, MONDAY, "31d"))] == [0, 10, 20, 30]


def test_the_order_before_a_closure_grows_though_the_closure_lies_past_the_week():
    instance, plan = one(more={"closures": (Closure(str(on(5)), str(on(32)), "A"),)})
    assert listed(orders_due(instance, plan, MONDAY)) == [(0, "x", 420)]


def test_order_days_delivery_days_and_working_days():
    terms = {"order_days": "Thu", "delivery_days": "Mon,Wed"}
    order = orders_due(*one("3wd", on_hand=90, supplier=terms), MONDAY).orders[0]
    assert (order.date, order.lines[0].arrival, order.lines[0].quantity) == (on(3), on(9), 140)


def test_an_order_is_brought_forward_when_demand_has_risen():
    instance, plan = one(cycle=56)
    order = orders_due(changed(instance, on_hand=30), plan, on(49)).orders[0]
    assert (order.date, order.lines[0].quantity) == (on(52), 600)
    assert str(on(56)) in order.reason and str(on(52)) in order.lines[0].reason


def test_an_extra_order_bridges_a_long_wait():
    instance, plan = one(cycle=56)
    order = orders_due(changed(instance, on_hand=30), plan, on(7)).orders[0]
    assert (order.date, order.lines[0].quantity) == (on(10), 460) and "extra" in order.reason


def test_a_shortage_comes_with_the_quickest_cover():
    offers = [Offer("x", "A", 2, lead_time="20d"), Offer("x", "B", 3, lead_time="2d", pack_size=40)]
    instance, plan = shop([Item("x", 3650, on_hand=50)], offers)
    (short,) = orders_due(instance, plan, MONDAY).shortages
    assert short == ("x", pytest.approx(160), on(5), on(21))  # day 20 is a Sunday
    assert short.cover == ("B", on(0), on(2), 160, 3)
    covered = orders_due(replace(instance, open_orders=(OpenOrder("x", "B", 160, str(on(2))),)), plan, MONDAY)
    assert not covered.shortages and listed(covered) == [(0, "x", 140)]
    assert orders_due(*one("20d"), MONDAY).shortages[0].cover is None


def test_with_no_stock_in_the_data_the_plan_is_taken_to_have_been_followed():
    instance, plan = one("3d", on_hand=None)
    weeks = [orders_due(instance, plan, on(day)) for day in (0, 7, 14)]
    assert [listed(week) for week in weeks] == [[(0, "x", 170)], [], [(14, "x", 140)]]
    assert all("no stock on hand" in week.notices[0] and not week.shortages for week in weeks)


def test_a_top_up_takes_what_is_needed_soonest_and_will_not_spoil():
    items = [
        Item("soon", 365, on_hand=0),
        Item("late", 365, on_hand=200),
        Item("fresh", 365, on_hand=0, shelf_life="14d"),
    ]
    instance, plan = shop(items, [Offer(item.id, "A", 2) for item in items], supplier={"min_order_value": 100})
    schedule = orders_due(instance, plan, MONDAY)
    assert listed(schedule) == [(0, "soon", 36), (0, "fresh", 14)]
    soon = schedule.orders[0].lines[0]
    assert soon.top_up == 22 and "minimum order value of 100.00" in soon.reason


def test_a_top_up_passes_over_a_minimum_that_is_far_too_large():
    items = [Item("x", 365, on_hand=0), Item("bulk", 36500, on_hand=1400)]
    offers = [Offer("x", "A", 2), Offer("bulk", "A", 2, min_quantity=1400)]
    assert listed(orders_due(*shop(items, offers, supplier={"min_order_value": 100}), MONDAY)) == [(0, "x", 50)]


@pytest.mark.parametrize(("threshold", "units", "freight"), [(300, 150, 0), (3000, 140, 40)])
def test_an_order_is_topped_up_to_free_freight_only_where_that_pays(threshold, units, freight):
    order = orders_due(*one(supplier={"freight": 40, "free_freight_from": threshold}), MONDAY).orders[0]
    assert (order.lines[0].quantity, order.total) == (units, 2 * units + freight)


def test_trucks_are_counted_and_a_top_up_pays_for_one_more():
    terms = {"freight": 40, "free_freight_from": 300, "truck_capacity": 70, "truck_cost": 90}
    order = orders_due(*one(unit_load=1, supplier=terms), MONDAY).orders[0]
    assert (order.lines[0].quantity, order.bill.trucks, order.total) == (140, 2, 280 + 40 + 180)


@pytest.mark.parametrize(
    ("cycle", "life", "pack", "safety"), [(14, 14, 12, 0), (7, 9, 9, 0), (7, 14, 6, 8), (7, 21, 10, 22)]
)
@pytest.mark.parametrize("weekly", [False, True])
def test_what_spoils_is_made_up_for_and_is_what_the_plan_says(cycle, life, pack, safety, weekly):
    cream = Item("cream", 520, on_hand=0, shelf_life=f"{life}d", safety_stock=safety)
    instance, plan = shop([cream], [Offer("cream", "A", 1, pack_size=pack)], cycle)
    store = Store(instance)
    for day in range(0, 364, 7 if weekly else 364):
        store.place(orders_due(store.today(), plan, on(day), "1w" if weekly else "52w").orders)
        store.live(7 if weekly else 364)
    assert not store.short
    assert store.spoiled["cream"] == pytest.approx(evaluate(instance, plan).costs.waste, rel=0.1, abs=2)


def test_no_move_off_a_weekend_opens_a_gap_longer_than_the_life():
    instance, plan = one(cycle=10, shelf_life="10d")
    store = Store(instance)
    store.place(orders := orders_due(instance, plan, MONDAY, "1y").orders)
    assert not store.live(365).short and store.spoiled["x"] < 1e-6
    assert all(order.date.weekday() < 5 for order in orders) and len(orders) < 1.3 * 36.5


def test_stock_from_before_the_plan_is_not_relied_on_past_its_life():
    instance, plan = one(cycle=7, on_hand=1000, shelf_life="30d")
    assert listed(orders_due(changed(instance, on_hand=720), plan, on(28))) == [(28, "x", 50)]


ITEMS = tuple(Item(name, 365, on_hand=0) for name in "xy")
OFFERS = (Offer("x", "A", 2), Offer("y", "A", 2), Offer("y", "B", 2.1))


@pytest.mark.parametrize(
    ("today", "expected", "notice"),
    [
        ({"items": (replace(ITEMS[0], demand=730), ITEMS[1])}, ["A x 28, y 14"], "Demand has moved"),
        ({"items": (replace(ITEMS[0], demand=0), ITEMS[1])}, ["A y 14"], "no demand now: 1 item ('x')"),
        ({"items": ITEMS[1:], "offers": OFFERS[1:]}, ["A y 14"], "no longer lists them: 1 item ('x')"),
        ({"offers": OFFERS[::2]}, ["A x 14", "B y 231"], "bought elsewhere: 1 item ('y')"),
        ({"items": (*ITEMS, Item("z", 365)), "offers": (*OFFERS, Offer("z", "A", 2))}, ["A x 14, y 14, z 14"], "'z'"),
        ({"offers": (Offer("x", "A", 2, min_quantity=50), *OFFERS[1:])}, ["A x 50, y 14"], "minimum quantity"),
        ({"offers": (OFFERS[0], Offer("y", "A", 2, capacity=182.5), OFFERS[2])}, ["A x 14, y 7", "B y 161"], "limits"),
        ({"conflicts": (Conflict("x", "y", forbidden=True),)}, ["A x 14", "A y 14"], "must not travel"),
        ({"suppliers": (Supplier("A", 30, min_order_value=80), Supplier("B", 30))}, ["A x 22, y 18"], "topped up"),
    ],
)
def test_a_plan_is_fitted_to_todays_data(today, expected, notice):
    instance, plan = shop(ITEMS, OFFERS)
    schedule = orders_due(replace(instance, **today), plan, MONDAY)
    orders = [f"{o.supplier} " + ", ".join(f"{x.item} {x.quantity:g}" for x in o.lines) for o in schedule.orders]
    assert orders == expected and notice in " ".join(schedule.notices)


def test_an_item_that_nobody_offers_is_an_exception():
    instance, plan = shop(ITEMS, OFFERS)
    schedule = orders_due(replace(instance, offers=OFFERS[1:]), plan, MONDAY)
    assert listed(schedule) == [(0, "y", 14)] and schedule.unoffered == ("x",)


def test_a_line_keeps_its_price_break_when_demand_falls_a_little():
    instance, plan = shop([Item("x", 3650, on_hand=0)], [Offer("x", "A", 2), Offer("x", "A", 1.8, min_quantity=140)])
    line = orders_due(changed(instance, demand=3500), plan, MONDAY).orders[0].lines[0]
    assert (line.quantity, line.unit_price) == (140, 1.8)


def test_a_plan_for_other_data_or_without_sense_is_refused():
    instance, plan = one()
    with pytest.raises(InputError, match="none of the plan's items"):
        orders_due(instance, Plan((Group(0.1, (Line("other", "A", 5),)),)), MONDAY)
    with pytest.raises(InputError, match="`every` is 0"):
        orders_due(instance, replace(plan, groups=(Group(0.1, (Line("x", "A", 5, 0),)),)), MONDAY)


def test_drift_is_what_a_simple_change_would_save():
    instance, plan = shop([Item("x", 3650, on_hand=0)], [Offer("x", "A", 2), Offer("x", "B", 2.1)], cycle=77)
    assert orders_due(instance, plan, MONDAY).drift is None
    assert orders_due(changed(instance, demand=3760), plan, MONDAY).drift is None

    dearer = replace(instance, offers=(Offer("x", "A", 2.4), instance.offers[1]))
    moved = Plan((Group(77 / 365, (Line("x", "B", 3650),)),))
    saved = evaluate(dearer, plan).cost - evaluate(dearer, moved).cost
    assert orders_due(dearer, plan, MONDAY).drift.from_suppliers == pytest.approx(saved, rel=0.01)

    busier = changed(instance, demand=4 * 3650)
    costs = [evaluate(busier, Plan((Group(days / 365, (Line("x", "A", 4 * 3650),)),))).cost for days in (77, 35)]
    assert orders_due(busier, plan, MONDAY).drift.from_cycles == pytest.approx(costs[0] - costs[1])


@pytest.mark.parametrize(
    ("on_hand", "ordered"), [(365, []), (331, []), (325, [(28, "x", 55)]), (250, [(28, "x", 130)])]
)
def test_a_scrap_is_not_ordered_while_half_the_safety_stock_stays(on_hand, ordered):
    instance, plan = one(cycle=28, safety_stock=100)
    assert listed(orders_due(changed(instance, on_hand=on_hand), plan, on(28))) == ordered


@pytest.mark.parametrize("conflicts", [(), (Conflict("x", "y", 5),), (Conflict("y", "x", 5),)])
def test_groups_that_fall_on_one_day_share_an_order_unless_their_goods_conflict(conflicts):
    items, offers = [Item(name, 3650, on_hand=0) for name in "xy"], [Offer(name, "A", 2) for name in "xy"]
    instance, _ = shop(items, offers, supplier={"freight": 1, "free_freight_from": 690}, conflicts=conflicts)
    groups = (Group(days / 365, (Line(name, "A", 3650),)) for name, days in (("x", 14), ("y", 21)))
    schedule = orders_due(instance, Plan(tuple(groups), "nested"), MONDAY)
    assert listed(schedule) == [(0, "x", 140), (0, "y", 210)]
    assert [order.total for order in schedule.orders] == ([281, 421] if conflicts else [700])


def test_the_top_ups_of_an_order_are_explained_once():
    items, offers = [Item(name, 3650, on_hand=0) for name in "xy"], [Offer(name, "A", 2) for name in "xy"]
    instance, plan = shop(items, offers, supplier={"freight": 50, "free_freight_from": 800})
    schedule = orders_due(instance, plan, MONDAY)
    x, y = schedule.orders[0].lines
    said = f"Topped up to reach free freight at 800.00, which saves 50.00: x by {x.top_up:g}; y by {y.top_up:g}."
    assert x.top_up + y.top_up == 120 and Wording(instance, schedule).reasons(schedule.orders[0]) == [said]


def lived(instance, plan, weeks=14):
    store = Store(instance)
    for week in range(weeks):
        schedule = orders_due(store.today(), plan, on(7 * week))
        assert not schedule.shortages
        store.place(schedule.orders)
        store.live(7)
    return store


@pytest.mark.parametrize("lead", [None, "3d"])
@pytest.mark.parametrize(("least", "life", "cycle"), [(300, 21, 14), (500, 21, 14), (200, 17, 7), (130, 10, 7)])
def test_a_lot_that_outlasts_its_life_is_replaced_in_time(least, life, cycle, lead):
    instance, plan = one(lead, cycle, on_hand=100, shelf_life=f"{life}d")
    instance = replace(instance, offers=(replace(instance.offers[0], min_quantity=least),))
    assert not lived(instance, replace(plan, dates=Dates(MONDAY, {("x", "A"): MONDAY}))).short


@pytest.mark.parametrize("pack", [36, 50, 65])
@pytest.mark.parametrize("life", ["14d", "17d", "21d"])
def test_whole_packs_do_not_make_fresh_stock_seem_old(pack, life):
    item = Item("x", 3650, on_hand=0, shelf_life=life, safety_stock=60)
    instance, plan = shop([item], [Offer("x", "A", 2, pack_size=pack)], 7)
    foreseen = Store(instance)
    foreseen.place(orders_due(instance, plan, MONDAY, "14w").orders)
    store = lived(instance, plan)
    assert not store.short and store.spoiled == pytest.approx(foreseen.live(98).spoiled)
    assert store.stock("x") == pytest.approx(foreseen.stock("x"))
