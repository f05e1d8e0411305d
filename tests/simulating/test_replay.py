"""Real sales, against a plain loop over days and lots."""

from datetime import date, timedelta

import numpy as np
import pytest
from spreadsheets import COSTS, text_file

from hybridjrp import Group, InputError, Instance, Item, Line, Offer, Plan, Supplier, read
from hybridjrp.simulating.runner import simulate

FIRST = date(2025, 1, 1)
MONTHS = ",".join(f"2025-{month:02}" for month in range(1, 13))


def daily_orders(**item):
    offers = (Offer("milk", "S", 2, lead_time="2d"),)
    instance = Instance((Item("milk", 3650, safety_stock=8, **item),), (Supplier("S", 5),), offers, holding_rate=0.2)
    return instance, Plan((Group(1 / 365, (Line("milk", "S", 3650),)),))


def rows(folder, sales, item="MILK"):
    text = "\n".join(["Date,Item,Qty", *(f"{FIRST + timedelta(n)},{item},{units}" for n, units in enumerate(sales))])
    return text_file(folder, text, "sales.csv")


def plain_loop(sales, life):
    """For each day: the units short, those that spoil at its start, and whether nothing waits at its end."""
    lots, waiting, log = [], 0, []  # [arrival, units], oldest first

    def serve(lots, day, wanted):
        spoiled = sum(units for arrival, units in lots if arrival + life == day)
        lots[:] = [lot for lot in lots if lot[0] + life > day]
        for lot in lots:
            taken = min(wanted, lot[1]) if lot[0] <= day else 0
            lot[1], wanted = lot[1] - taken, wanted - taken
        return wanted, spoiled

    for day, sold in enumerate(sales):
        foreseen, owed = [list(lot) for lot in lots], waiting
        for later in range(day, day + 3):
            owed, _ = serve(foreseen, later, owed + 10)
        lots.append([day + 2, max(0, 8 + owed - sum(units for _, units in foreseen))])
        waiting, spoiled = serve(lots, day, waiting + sold)
        log.append((min(sold, waiting), spoiled, waiting == 0))
    return np.array(log[-365:], float).T


@pytest.mark.parametrize("life", [None, 2, 3])
def test_real_days_give_what_a_plain_loop_does(tmp_path, life):
    sales = np.random.default_rng(0).gamma(3, 3.5, 600).round().astype(int).tolist()
    found = simulate(*daily_orders(shelf_life=life and f"{life}d"), replay=rows(tmp_path, sales), runs=2)
    short, spoiled, in_time = plain_loop(sales, life or 9999)
    assert found.replay[1:] == (FIRST + timedelta(235), FIRST + timedelta(599), False)
    assert found.fill_rate.delivered == pytest.approx(1 - short.sum() / sum(sales[-365:]))
    assert found.service_level.delivered == pytest.approx(in_time.mean(), abs=1 / 364)  # the days are one apart
    assert found.items[0].waste.delivered == pytest.approx(spoiled.sum()) and bool(life) == bool(spoiled.sum())
    assert found.costs["purchase"].delivered == pytest.approx(2 * sum(sales[-365:]))


def test_a_month_keeps_its_total_but_is_not_taken_as_even(tmp_path):
    sales = text_file(tmp_path, f"Item,{MONTHS}\nmilk{',300' * 12}", "sales.csv")
    even, noisy = (simulate(*daily_orders(demand_sd=sd), replay=sales, runs=5) for sd in (0, 150))
    assert even.costs["purchase"].delivered == noisy.costs["purchase"].delivered == pytest.approx(7200, rel=0.005)
    assert even.service_level.delivered == 1 and noisy.service_level.delivered < 0.85


def test_the_sales_that_a_plan_came_from_are_known_again(tmp_path):
    beside = f"item,supplier,price,{MONTHS}\nmilk,S,2{',300' * 11},350\nmilk,T,3{',300' * 11},350"
    instance, plan = read(text_file(tmp_path, beside), **COSTS), daily_orders()[1]
    found = simulate(instance, plan, replay=text_file(tmp_path, beside), runs=2)
    assert found.replay.in_sample and "flatters" in found.notices[0]
    assert found.costs["purchase"].delivered == pytest.approx(7300, rel=0.005)


def test_short_sales_in_another_unit_or_of_other_items(tmp_path):
    found = simulate(*daily_orders(), replay=rows(tmp_path, [1000] * 20), runs=2)
    assert found.days == 20 and "100 times their planned demand" in found.notices[1]
    idle = simulate(*daily_orders(), replay=rows(tmp_path, [0] * 20), runs=2)
    assert idle.fill_rate.delivered is None and "Nothing was sold" in idle.notices[1]
    with pytest.raises(InputError, match="none of its items, such as 'tea'"):
        simulate(*daily_orders(), replay=rows(tmp_path, [1, 2], "tea"))
