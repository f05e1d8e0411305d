"""Dated orders, followed day by day by a stock simulation that shares no code with them."""

import math
import random
from collections import defaultdict
from dataclasses import replace
from datetime import date, timedelta
from itertools import pairwise

import pytest

from hybridjrp import Conflict, Group, InfeasibleError, InputError, Instance, Item, Line, Offer, Plan, Supplier
from hybridjrp.domain.cost import evaluate
from hybridjrp.operating.orders import Window
from hybridjrp.operating.schedule import dated_orders, schedule_for

START = date(2027, 1, 4)
SUPPLIERS = tuple(Supplier(name, 40) for name in "ABC")


def random_case(seed, *, stock=True, least_demand=3):
    """A plan, and an instance whose terms it just meets. Each line has a planned offer with the price 10."""
    rng = random.Random(seed)
    nested = rng.random() < 0.5
    cycles = [rng.choice([7, 14, 10, 365 / 12, rng.uniform(3, 40)]) for _ in range(2)]
    items, offers, groups = [], [], defaultdict(list)
    for name in map(str, range(rng.randint(1, 5))):
        home, demand, longest = rng.randrange(2), 0, 0
        for supplier in rng.sample("ABC", rng.choice([1, 1, 2, 3])):
            home = rng.randrange(2) if nested else home
            every = rng.choice([1, 1, 2, 3]) if nested else 1
            annual = least_demand * 10 ** rng.uniform(0, 3 if least_demand < 100 else 1)
            size = annual * every * cycles[home] / 365
            pack = rng.choice([None, None, size, size / 3, size / rng.uniform(1, 9)])
            minimum = rng.choice([None, size, 0.6 * size]) if pack is None else rng.choice([None, size // pack * pack])
            lead = rng.choice([None, "3d", "2w", "2m"])
            offers.append(Offer(name, supplier, 10, 5, min_quantity=minimum, pack_size=pack, lead_time=lead))
            if minimum and rng.random() < 0.5:
                offers.append(Offer(name, supplier, 12, 5, pack_size=pack, lead_time=lead))
                offers[-1] = replace(offers[-1], min_quantity=minimum / 2)
            groups[home, supplier if nested else ""].append(Line(name, supplier, annual, every))
            demand, longest = demand + annual, max(longest, every * cycles[home])
        on_hand = rng.choice([None, demand * rng.uniform(0, 0.1), demand * rng.uniform(0, 0.6)]) if stock else None
        items.append(Item(name, demand, 2, rng.choice([None, f"{math.ceil(longest)}d"]), on_hand=on_hand))
    plan = Plan(
        tuple(Group(cycles[home] / 365, tuple(lines)) for (home, _), lines in groups.items()),
        "nested" if nested else "direct",
    )
    return Instance(tuple(items), SUPPLIERS, tuple(offers)), plan


def simulate(instance, schedule):
    """Each item's stock at the end of each day."""
    arriving = defaultdict(float)
    for order in schedule.orders:
        for line in order.lines:
            arriving[line.item, (line.arrival - START).days] += line.quantity
    stocks = {}
    for item in instance.items:
        stock, stocks[item.id] = item.on_hand or 0, []
        for day in range((schedule.end - START).days + 1):
            stock += arriving[item.id, day] - item.demand / 365
            stocks[item.id].append(stock)
    return stocks


def lead_days(offer):
    return {None: 0, "3d": 3, "2w": 14, "2m": 61}[offer.lead_time]


def planned_offers(instance):
    return {(offer.item, offer.supplier): offer for offer in instance.offers if offer.price == 10}


@pytest.mark.parametrize("seed", range(150))
def test_stock_never_runs_out_and_never_builds_up(seed):
    instance, plan = random_case(seed)
    schedule = dated_orders(instance, plan, START, "4y")
    offers = planned_offers(instance)
    named = {shortage.item: shortage for shortage in schedule.shortages}
    for item, stock in zip(instance.items, simulate(instance, schedule).values(), strict=True):
        rate = item.demand / 365
        lead = min(lead_days(offer) for offer in offers.values() if offer.item == item.id)
        assert min(stock[lead:]) > -1e-6
        if missing := max(0, rate * lead - (item.on_hand or 0)):
            assert named[item.id].quantity == pytest.approx(missing) == -min(stock)
            assert named[item.id].runs_out == START + timedelta(next(d for d, s in enumerate(stock) if s < 0))
            assert named[item.id].first_arrival == START + timedelta(lead)
        else:
            assert item.id not in named and min(stock) > -1e-6
        # A line holds one order, and at most another's worth of rounding and of stock left when it began.
        sizes = [group.order_quantity(line) for group in plan.groups for line in group.lines if line.item == item.id]
        assert max(stock[365:]) <= sum(2 * size + 2 for size in sizes) + 2 * rate


@pytest.mark.parametrize("seed", range(150))
def test_every_order_meets_its_terms(seed):
    instance, plan = random_case(seed)
    offers, dates = planned_offers(instance), defaultdict(list)
    schedule = dated_orders(instance, plan, START, "3y")
    for order in schedule.orders:
        assert START <= order.date <= schedule.end and order.lines
        for line in order.lines:
            offer = offers[line.item, order.supplier]
            assert line.quantity >= (offer.min_quantity or 0) * (1 - 1e-9) and line.quantity > 0
            assert line.unit_price == 10
            assert line.arrival == order.date + timedelta(lead_days(offer))
            if offer.pack_size:
                assert line.quantity == pytest.approx(line.packs * offer.pack_size)
            elif not instance.item_by_id[line.item].max_cycle:
                assert line.quantity % 1 == 0
            dates[line.item, order.supplier].append(order.date)
    assert dates
    for (item, _), ordered in dates.items():
        if longest := instance.item_by_id[item].max_cycle:
            assert all((later - earlier).days <= int(longest[:-1]) for earlier, later in pairwise(ordered))
    # Stock on hand adds no orders between a group's joint ones.
    for number, group in enumerate(plan.groups):
        for supplier in "ABC":
            days = [(o.date - START).days for o in schedule.orders if (o.group, o.supplier) == (number, supplier)]
            cycle = group.cycle * 365
            assert all(abs(math.remainder(day - days[0], cycle)) < 1 + 1e-4 for day in days)


@pytest.mark.parametrize("seed", range(30))
def test_long_run_cost_agrees_with_the_plan(seed):
    instance, plan = random_case(seed, stock=False, least_demand=3000)
    schedule = dated_orders(instance, plan, START, "21y")
    orders = [order for order in schedule.orders if (order.date - START).days >= 365]
    held = sum(sum(stock[365:]) / (20 * 365) for stock in simulate(instance, schedule).values())
    held += sum(item.demand for item in instance.items) / 365 / 2  # the day's average is above its closing stock
    planned = evaluate(instance, plan).costs
    assert sum(order.value for order in orders) / 20 == pytest.approx(planned.purchase, rel=0.01)
    assert 5 * sum(len(order.lines) for order in orders) / 20 == pytest.approx(planned.lines, rel=0.01)
    assert 40 * len(orders) / 20 <= 1.01 * planned.ordering
    assert plan.policy == "nested" or 40 * len(orders) / 20 >= 0.99 * planned.ordering
    # The plan allows half a pack; the remainder really held is anything up to a whole one.
    packs = sum(offer.pack_size or 0 for offer in planned_offers(instance).values())
    a_day = sum(item.demand for item in instance.items) / 365
    assert abs(2 * held - planned.holding) <= 2 * (packs / 2 + a_day) + 0.01 * planned.holding
    total = (sum(order.value + 40 + 5 * len(order.lines) for order in orders)) / 20 + 2 * held
    assert total == pytest.approx(planned.total, rel=0.02)


def joint(items, offers, cycle_days, **more):
    instance = Instance(tuple(items), SUPPLIERS, tuple(offers), **more)
    return instance, Plan((Group(cycle_days / 365, tuple(Line(item.id, "A", item.demand) for item in items)),))


def listed(schedule):
    return [((o.date - START).days, line.item, line.quantity) for o in schedule.orders for line in o.lines]


def test_packs_carry_over():
    instance, plan = joint([Item("x", 365 * 3, 1)], [Offer("x", "A", 2, pack_size=20)], 10)
    assert listed(dated_orders(instance, plan, START, "40d")) == [
        (0, "x", 40),
        (10, "x", 20),
        (20, "x", 40),
        (30, "x", 20),
    ]


def test_a_fractional_cycle_becomes_whole_days():
    instance, plan = joint([Item("x", 730, 1)], [Offer("x", "A", 2)], 10.5)
    assert listed(dated_orders(instance, plan, START, "1m")) == [(0, "x", 20), (10, "x", 22), (21, "x", 20)]


def test_stock_on_hand_delays_a_line_to_a_later_joint_order():
    items = [Item("x", 365, 1, on_hand=8), Item("y", 365, 1, on_hand=19)]
    instance, plan = joint(items, [Offer("x", "A", 2, lead_time="3d"), Offer("y", "A", 2)], 10)
    assert listed(dated_orders(instance, plan, START, "20d")) == [(5, "x", 10), (15, "x", 10), (15, "y", 6)]


def test_whole_weeks_keep_the_weekday_of_the_start():
    instance, plan = joint([Item("x", 365, 1, on_hand=12)], [Offer("x", "A", 2)], 14)
    assert listed(dated_orders(instance, plan, START, "5w")) == [(7, "x", 9), (21, "x", 14)]


def test_a_first_order_makes_up_the_shortage_at_the_price_that_it_reaches():
    offers = [Offer("x", "A", 2, lead_time="30d"), Offer("x", "A", 1.5, min_quantity=25, lead_time="30d")]
    schedule = dated_orders(*joint([Item("x", 365, 1, on_hand=10)], offers, 10), START, "20d")
    assert [order.value for order in schedule.orders] == [30 * 1.5, 10 * 2]
    assert schedule.shortages == (("x", pytest.approx(20), date(2027, 1, 14), date(2027, 2, 3)),)


def test_a_quick_supplier_stands_in_for_a_slow_one():
    offers = (Offer("x", "A", 1, capacity=365), Offer("x", "B", 2, lead_time="20d"))
    plan = Plan((Group(10 / 365, (Line("x", "A", 365), Line("x", "B", 365))),))
    schedule = dated_orders(Instance((Item("x", 730, 1),), SUPPLIERS, offers), plan, START, "30d")
    assert [order.lines[0].quantity for order in schedule.orders if order.supplier == "A"] == [20, 20, 10]
    assert not schedule.shortages
    assert "ask 'A' once for 20 above its limit of 365" in schedule.notices[0]


def test_forbidden_goods_stay_on_separate_orders_of_one_day():
    items, offers = (Item("x", 365, 1), Item("y", 365, 1)), (Offer("x", "A", 1), Offer("y", "A", 1))
    instance = Instance(items, SUPPLIERS, offers, (Conflict("x", "y", forbidden=True),))
    plan = Plan(tuple(Group(7 / 365, (Line(name, "A", 365),)) for name in "xy"))
    orders = dated_orders(instance, plan, START, "1w").orders
    assert [(order.date, [line.item for line in order.lines]) for order in orders] == [(START, ["x"]), (START, ["y"])]


def test_orders_within_a_day_merge():
    schedule = dated_orders(*joint([Item("x", 3650, 1)], [Offer("x", "A", 2)], 1e-5), START, "2d")
    assert listed(schedule) == [(0, "x", 10), (1, "x", 10)]
    assert "daily" in schedule.notices[0]


def test_too_many_lines_shorten_the_window():
    instance, plan = joint([Item("x", 365, 1)], [Offer("x", "A", 2)], 2)
    schedule = schedule_for(instance, plan, evaluate(instance, plan), Window(START, 365), most_lines=10)
    assert (len(schedule.orders), schedule.end) == (10, START + timedelta(19))
    assert "after 20 days" in schedule.notices[0]


def test_bad_requests_are_refused():
    instance, plan = joint([Item("x", 365, 1)], [Offer("x", "A", 2, min_quantity=50)], 10)
    with pytest.raises(InfeasibleError, match="below the least order"):
        dated_orders(instance, plan, START)
    with pytest.raises(InputError, match=r"(?s)start: '4/1/27' is not a date.*horizon: '6' is not a duration"):
        Window.of("4/1/27", "6")
    with pytest.raises(InputError, match="above 0"):
        Window.of(START, "0d")
    with pytest.raises(InputError, match="9999"):
        Window.of("9999-12-01", "1y")
