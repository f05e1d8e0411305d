"""Periods that lie ahead are a forecast. Those that are past are sales."""

from datetime import date, timedelta

import pytest
from spreadsheets import demands, has, noticed, reading, refusal, text_file, workbook

START = {"start": "2027-01-04"}
MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]
PRICES = "Item,Supplier,Price,Annual Demand\nice,Frost,2,5000\n"


def months(year):
    return [f"{month} {year}" for month in MONTHS]


def wide(headers, figures, start="Item,Supplier,Price\nice,Frost,2"):
    top, row = start.split("\n")
    return f"{top},{','.join(headers)}\n{row},{','.join(map(str, figures))}\n"


def periods(instance):
    return sorted((each.first, each.last, each.quantity) for each in instance.forecasts)


def test_future_columns_are_a_forecast_and_give_the_demand_of_the_first_year(tmp_path):
    instance = reading(tmp_path, wide(months(2027) + months(2028), range(24)), **START)
    assert demands(instance) == {"ice": sum(range(12))}
    assert len(instance.forecasts) == 24 and periods(instance)[13] == ("2028-02-01", "2028-02-29", 13)


@pytest.mark.parametrize(
    ("headers", "figures", "start"),
    [
        (months(2026), [10] * 12, "2027-01-04"),
        (months(2026), [10] * 12, "2026-12-21"),  # the running month is sales so far
        (months(2026) + months(2027), [10] * 12 + [""] * 12, "2027-01-04"),
        (MONTHS, [10] * 12, "2027-01-04"),
    ],
)
def test_past_columns_are_not(tmp_path, headers, figures, start):
    instance = reading(tmp_path, wide(headers, figures), start=start)
    assert demands(instance) == {"ice": 120} and not instance.forecasts


def test_the_past_fills_up_the_year_and_alone_tells_the_spread(tmp_path):
    text = wide(months(2026) + months(2027)[:3], [10] * 12 + [500, 0, 900])
    instance = reading(tmp_path, text, service_level=0.9, **START)
    assert demands(instance) == {"ice": 90 + 1400} and len(instance.forecasts) == 3
    assert (instance.items[0].demand_sd or 0) < 20


def test_a_stated_demand_stays_beside_a_forecast_on_each_of_its_price_rows(tmp_path):
    text = wide(months(2027), [10] * 12, PRICES.strip()) + "ice,Polar,3,5000" + ",10" * 12 + "\n"
    instance = reading(tmp_path, text, **START)
    assert demands(instance) == {"ice": 5000} and [each.quantity for each in instance.forecasts] == [10] * 12


@pytest.mark.parametrize(
    ("headers", "first", "second"),
    [
        (["2027-W01", "2027-W02"], ("01-04", "01-10"), ("01-11", "01-17")),
        (["2027-01-04", "2027-01-11"], ("01-04", "01-10"), ("01-11", "01-17")),
        (["w/e 2027-01-10", "w/e 2027-01-17"], ("01-04", "01-10"), ("01-11", "01-17")),
        (["46391", "46398"], ("01-04", "01-10"), ("01-11", "01-17")),
        (["KW 2", "KW 3"], ("01-11", "01-17"), ("01-18", "01-24")),
        (["2027-01-31", "2027-02-28"], ("01-01", "01-31"), ("02-01", "02-28")),
        (["Fcst Jan-27", "Fcst Feb-27"], ("01-01", "01-31"), ("02-01", "02-28")),
        (["Jan", "Feb"], ("01-01", "01-31"), ("02-01", "02-28")),
        (["Q1 2027", "Q2 2027"], ("01-01", "03-31"), ("04-01", "06-30")),
    ],
)
def test_a_short_forecast_leaves_the_yearly_demand_alone(tmp_path, headers, first, second):
    forecast = text_file(tmp_path, wide(headers, [7, ""], "Item\nice") + "cone,1,1\n", "ahead.csv")
    instance = reading(tmp_path, PRICES, forecast=forecast, **START)
    assert periods(instance) == [(f"2027-{a}", f"2027-{b}", units) for (a, b), units in ((first, 7), (second, 0))]
    assert demands(instance) == {"ice": 5000}


def test_a_forecast_of_a_year_replaces_the_demand_also_of_json(tmp_path):
    weeks = [str(date(2027, 1, 4) + timedelta(weeks=week)) for week in range(52)]
    forecast = text_file(tmp_path, wide(weeks, [70] * 52, "Item\nice"), "ahead.csv")
    data = """{"items": [{"id": "ice", "demand": 5}], "suppliers": [{"id": "S", "order_cost": 1}],
               "offers": [{"item": "ice", "supplier": "S", "price": 2}]}"""
    for path in (text_file(tmp_path, PRICES), text_file(tmp_path, data, "data.json")):
        assert demands(noticed(path, forecast=forecast, **START)[0]) == {"ice": 3650}


def test_months_with_no_year_come_round_again(tmp_path):
    sheets = {
        "Prices": [["Item", "Supplier", "Price per 100 g"], ["ice", "Frost", 2], ["cone", "Frost", 1]],
        "Forecast": [["Item", *(f"{month} (kg)" for month in MONTHS)], ["ice", *range(12)], ["tub", *range(12)]],
    }
    instance, said = noticed(workbook(tmp_path, sheets), start="2027-03-15", demand_unit="kg")
    assert demands(instance) == {"ice": 66, "cone": 0} and instance.offers[0].price == 20 and "'tub'" in said
    assert (periods(instance)[0], periods(instance)[-1]) == (
        ("2027-03-01", "2027-03-31", 2),
        ("2028-02-01", "2028-02-29", 1),
    )


@pytest.mark.parametrize(
    "text",
    [
        "Item,Month,Forecast\nice,2027-01,10\nice,2027-02,15\nice,2027-02,5\n",
        "SKU,Year,Month,Qty\nice,2027,1,10\nice,2027,2,20\n",
        "Item,Date,Forecast Qty\nice,2027-02-01,20\nice,2027-01-01,10\n",
        "Item,From,To,Demand\nice,1.1.2027,31.1.2027,10\nice,1.2.2027,28.2.2027,20\n",
    ],
)
def test_a_row_for_each_period(tmp_path, text):
    forecast = text_file(tmp_path, text, "ahead.csv")
    instance = reading(tmp_path, "Item,Supplier,Price\nice,Frost,2\n", forecast=forecast, **START)
    assert periods(instance) == [("2027-01-01", "2027-01-31", 10), ("2027-02-01", "2027-02-28", 20)]
    assert demands(instance) == {"ice": 180}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Item,Week 1,Week 2\nice,1,2\n", "have no dates"),
        ("Item,M+1,M+2\nice,1,2\n", "have no dates"),
        ("Item,Jan 2027,Feb 2027\nice,1,-2\n", "(Feb 2027): -2 is negative"),
        ("Item,Jan 2027,Feb 2027,Apr 2027\nice,1,2,3\n", "a period is missing"),
        ("Item,Date,Qty\nice,2027-01-04,5\n", "the period is not clear"),
        ("Item,From,To,Qty\nice,2027-01-04,2027-01-10,5\nice,2027-01-10,2027-01-17,5\n", "already has a forecast"),
        ("Item,Qty\nice,5\n", "a column for each week, month or quarter"),
    ],
)
def test_an_unclear_forecast_is_refused(tmp_path, text, words):
    assert has(refusal(tmp_path, PRICES, forecast=text_file(tmp_path, text, "ahead.csv"), **START), "ahead.csv", words)


def test_months_that_may_be_prices_are_not_followed_in_silence(tmp_path):
    text = wide(months(2027), [2.1] * 12, PRICES.strip())
    assert "far from the yearly demand" in noticed(text_file(tmp_path, text), **START)[1]
    assert not reading(tmp_path, text + "ice,Polar,3,5000" + ",3.1" * 12, **START).forecasts


def test_a_history_given_as_sales_is_never_a_forecast(tmp_path):
    sales = text_file(tmp_path, wide(months(2027), [10] * 12, "Item\nice"), "sold.csv")
    assert not reading(tmp_path, PRICES, sales=sales, **START).forecasts
