"""Spreads from histories, against the distributions that made them."""

import math
from datetime import date, timedelta
from statistics import median, stdev

import numpy as np
import pytest
from spreadsheets import COSTS, demands, has, text_file

from hybridjrp import Group, InputError, Line, Plan, evaluate, read
from hybridjrp.domain.cost import order_up_to

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
FIRST = date(2023, 1, 2)


def months(count):
    return [f"{2023 + n // 12}-{n % 12 + 1:02}" for n in range(count)]


def columns(sales, labels=None):
    labels = labels or months(len(next(iter(sales.values()))))
    return "\n".join([f"Item,{','.join(labels)}", *(f"{x},{','.join(map(str, row))}" for x, row in sales.items())])


def named(rows):
    return {f"p{n}": row for n, row in enumerate(rows)}


def from_sales(folder, text, items, prices=None, **options):
    prices = prices or "item,supplier,price,lead_time\n" + "".join(f"{item},S,5,1m\n" for item in items)
    notices = []
    sales = text_file(folder, text, "sales.csv")
    return read(text_file(folder, prices), sales=sales, notice=notices.append, **COSTS, **options), notices


def monthly(folder, sales, **options):
    return from_sales(folder, columns(sales), sales, **options)


def said(notices, *words):
    return [notice for notice in notices if has(notice, *words)]


def test_a_year_of_months_gives_their_standard_deviation(tmp_path):
    sales = [90, 120, 100, 80, 110, 95, 130, 70, 105, 100, 85, 115]
    (item,) = monthly(tmp_path, {"fan": sales})[0].items
    assert item.demand == 1200 and item.demand_sd == pytest.approx(stdev(sales) * 12**0.5, rel=1e-3)
    assert item.demand_sd / 1200 < item.forecast_error < 0.15


@pytest.mark.parametrize("shape", ["rows", "weeks"])
def test_weekdays_are_no_noise(tmp_path, shape):
    days = np.random.default_rng(1).poisson(np.tile([20, 20, 20, 20, 60, 0, 0], 104), (10, 728))
    if shape == "rows":
        rows = (f"{FIRST + timedelta(n)},{x},{units}" for x, row in named(days).items() for n, units in enumerate(row))
        text = "\n".join(["Date,Item,Qty", *rows])
    else:
        text = columns(named(days.reshape(10, -1, 7).sum(2)), [str(FIRST + timedelta(weeks=n)) for n in range(104)])
    items = from_sales(tmp_path, text, named(days))[0].items
    assert median(item.demand_sd for item in items) == pytest.approx(math.sqrt(20 * 365), rel=0.08)
    assert median(item.forecast_error for item in items) < 0.04


def test_good_weeks_that_come_in_runs_add_up(tmp_path):
    weeks = np.random.default_rng(2).normal(100, 20, (10, 26)).round().repeat(4, axis=1)
    text = columns(named(weeks), [str(FIRST + timedelta(weeks=n)) for n in range(104)])
    items = from_sales(tmp_path, text, named(weeks))[0].items
    assert median(item.demand_sd for item in items) == pytest.approx(80 * 13**0.5, rel=0.15)


@pytest.mark.parametrize(("known", "drift", "most"), [(24, 0, 0.97), (24, 0.04, 0.98), (12, 0.03, 0.98), (4, 0, 0.99)])
def test_the_promise_holds_in_the_next_year(tmp_path, known, drift, most):
    rng = np.random.default_rng(known)
    levels = rng.uniform(50, 500, (400, 1)) * np.exp(rng.normal(0, drift, (400, known + 12)).cumsum(1))
    sales = rng.normal(levels, 0.2 * levels).round()
    instance = monthly(tmp_path, named(sales[:, :known]), service_level=0.95)[0]
    group = Group(1 / 12, tuple(Line(item.id, "S", item.demand) for item in instance.items))
    stock = np.array([order_up_to(group, line) for line in evaluate(instance, Plan((group,))).lines])
    assert 0.93 < (sales[:, known:-1] + sales[:, known + 1 :] <= stock[:, None]).mean() < most


def test_what_the_data_gives_wins(tmp_path):
    sales = {"fan": [5, 9, 2, 7] * 3, "plug": [1, 8, 3, 6] * 3}
    prices = "item,supplier,price,demand_sd,forecast_error\nfan,S,5,0,\nplug,S,5,,0.4"
    fan, plug = monthly(tmp_path, sales, prices=prices)[0].items
    assert (fan.demand_sd, plug.forecast_error) == (0, 0.4) and fan.forecast_error > 0 and plug.demand_sd > 0


def test_spreads_are_mentioned_only_with_a_target(tmp_path):
    sales = {"fan": [5, 9, 2]}
    assert not said(monthly(tmp_path, sales)[1], "demand_sd")
    assert said(monthly(tmp_path, sales, fill_rate=0.9)[1], "demand_sd and forecast_error", "too short", "fan")
    prices = "item,supplier,price,service_level\nfan,S,5,0.9"
    assert said(monthly(tmp_path, sales, prices=prices)[1], "demand_sd")


def test_new_dead_and_slow_items(tmp_path):
    sales = {
        "steady": [100, 110, 90] * 8,
        "new": [0] * 20 + [95, 105, 98, 102],
        "dead": [100] * 17 + [0] * 7,
        "paused": [100] * 20 + [0] * 4,
        "gone": [100] * 10 + [0] * 14,
        "slow": [0, 0, 0, 0, 0, 0, 3, 0] * 3,
        "summer": ([0] * 4 + [50] * 3 + [0] * 5) * 2,
        "winter": ([0] * 9 + [50] * 3) * 2,
        "returned": [9, -4] * 12,
    }
    instance, notices = monthly(tmp_path, sales)
    expected = {"steady": 1200, "new": 1200, "dead": 0, "paused": 800, "gone": 0, "slow": 4.5, "returned": 30}
    assert demands(instance) == expected | {"summer": 150, "winter": 150}
    steady, new = instance.items[:2]
    assert (
        new.demand_sd < 50 and new.forecast_error > steady.forecast_error
    )  # the months before its launch are no noise
    assert said(notices, "'new': new") and said(notices, "'dead': steady sales ended") and said(notices, "'paused': no")
    whole_year = demands(monthly(tmp_path, sales, demand_window="1y")[0])
    assert (whole_year["new"], whole_year["dead"]) == (400, 500)


@pytest.mark.parametrize("seed", range(12))
def test_any_history_gives_finite_spreads(tmp_path, seed):
    rng = np.random.default_rng(seed)
    days = rng.integers(0, rng.choice([5, 40, 400, 2000]), rng.choice([4, 12, 80])) * rng.choice([1, 7])
    rows = [f"{FIRST + timedelta(int(x))},p{rng.integers(4)},S,{rng.choice([-1, 0, 0.5, 3, 900])},5" for x in days]
    rows = [
        "Order Date,Item,Supplier,Qty,Price",
        *rows,
        f"{FIRST},p0,S,1,5",
        f"{FIRST + timedelta(max(30, int(days.max())))},p0,S,99,5",
    ]
    options = {"demand_window": rng.choice(["all", "1y", "2w"]), "solvable": False}
    bought = read(text_file(tmp_path, "\n".join(rows), "history.csv"), **COSTS, **options)
    sold = from_sales(tmp_path, "\n".join(rows), named(range(4)), **options)[0]
    for item in (*bought.items, *sold.items):
        assert not item.demand or (0 <= item.demand_sd < math.inf and 0 < item.forecast_error <= 1)


def test_seasons_and_trends_get_one_notice(tmp_path):
    time, rng = np.arange(24), np.random.default_rng(3)
    means = {"wave": 100 + 50 * np.sin(time * np.pi / 6), "up": 50 + 5 * time, "down": 200 - 6 * time}
    means |= {"christmas": 100 + 400 * (time % 12 == 11) + 150 * (time % 12 == 10), "flat": 100 + 0 * time}
    (notice,) = said(monthly(tmp_path, {item: rng.poisson(mean) for item, mean in means.items()})[1], "clearly")
    assert "seasonal: 'wave', 'christmas'; rising: 'up'; falling: 'down'." in notice


@pytest.mark.parametrize("shape", [0.1, 1, 25])
def test_noise_is_seldom_taken_for_a_pattern(tmp_path, shape):
    sales = named(np.random.default_rng(4).gamma(shape, 10 / shape, (500, 24)).round())
    notices = said(monthly(tmp_path, sales)[1], "clearly")
    assert sum(notice.count("'p") + 9 * notice.count("more") for notice in notices) <= 2


@pytest.mark.parametrize("rule", ["fixed lots", "monthly top-ups"])
def test_purchases_are_lumpier_than_the_use_behind_them(tmp_path, rule):
    rows = ["Order Date,Item,Supplier,Qty,Price"]
    for item, use in named(np.random.default_rng(5).gamma(1, 10, (20, 730)).cumsum(1)).items():
        days = np.searchsorted(use, np.arange(0, use[-1], 700)) if rule == "fixed lots" else np.arange(30, 730, 30)
        sizes = [700] * len(days) if rule == "fixed lots" else (use[days] - use[days - 30]).round()
        rows += [f"{FIRST + timedelta(int(day))},{item},S,{size},5" for day, size in zip(days, sizes, strict=True)]
    items = read(text_file(tmp_path, "\n".join(rows)), **COSTS).items
    assert median(item.demand_sd for item in items) == pytest.approx(10 * 365**0.5, rel=0.25)


def test_the_spread_of_lead_times(tmp_path):
    waits = {"fan": [10, 14, 12, 8, 16, 12], "plug": [20], "cord": [5, 5, 5, 5]}
    rows = [
        f"{(day := FIRST + timedelta(30 * n))},{item},S,10,5,{day + timedelta(wait)}"
        for item, own in waits.items()
        for n, wait in enumerate(own)
    ]
    history, notices = (
        text_file(tmp_path, "\n".join(["Order Date,Item,Supplier,Qty,Price,Received Date", *rows]), "history.csv"),
        [],
    )
    offers = read(history, **COSTS, service_level=0.9, notice=notices.append).offers
    # 40 squared days over the fan's 5 degrees of freedom, and over the supplier's 8.
    assert {offer.item: offer.lead_time_sd for offer in offers} == {"fan": "2.8d", "plug": "2.2d", "cord": None}
    assert said(notices, "lead_time_sd")
    prices = text_file(tmp_path, "item,supplier,price,lead_time_sd\nfan,S,5,1d", "prices.csv")
    assert read(history, prices=prices, **COSTS).offers_by_item["fan"]["S"][0].lead_time_sd == "1d"


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("size", [1e-300, 1e49, 1e150, -1e200, 1e308])
def test_absurd_quantities_end_in_a_plan_or_a_fault(tmp_path, size):
    rows = (f"2026-{month:02}-0{month % 5 + 1},fan,S,{size if month % 2 else 3},2" for month in range(1, 13))
    history = "\n".join(["Order Date,Item,Supplier,Qty,Price", *rows])
    for attempt in (
        lambda: read(text_file(tmp_path, history, "history.csv"), **COSTS),
        lambda: monthly(tmp_path, {"fan": [size, 1, 5] * 8})[0],
    ):
        if abs(size) < 1e50:
            assert math.isfinite(attempt().items[0].demand_sd)
        else:
            with pytest.raises(InputError, match=r"(Qty|column [A-Z]).*out of range"):
                attempt()


def test_noisy_items_get_more_of_the_common_drift(tmp_path):
    rng = np.random.default_rng(4)
    levels = 1000 * np.exp(rng.normal(0, 0.1, (60, 2))).repeat(12, axis=1)
    noise = np.repeat([0.03, 0.15], 30)[:, None]
    errors = [item.forecast_error for item in monthly(tmp_path, named(rng.normal(levels, noise * levels)))[0].items]
    assert median(errors[30:]) > 1.5 * median(errors[:30]) > 0.1
