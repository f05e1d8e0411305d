"""Demand from a history of sales: a row for each sale, or a column for each period."""

from datetime import date, timedelta

import pytest
from spreadsheets import COSTS, demands, faults, has, reading, refusal, text_file, workbook

from hybridjrp import read

PRICES = "item,supplier,price\nfan,S,20\nplug,S,2"
NAMES = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split()  # noqa: SIM905
MONTHS = [date(year, month, 1) for year in (2024, 2025) for month in range(1, 13)]
WEEKS = [date(2024, 1, 1) + timedelta(weeks=n) for n in range(104)]


def sold(folder, text, **options):
    return demands(reading(folder, PRICES, sales=text_file(folder, text, "sales.csv"), **options))


def wide(labels, figures, item="Item"):
    return f"{item};{';'.join(labels)}\nfan;{';'.join(map(str, figures))}"


@pytest.mark.parametrize(
    "spelling",
    ["%Y-%m", "%b-%y", "%B %Y", "%m/%Y", "%m/%y", "%Y%m", "%Y年%m月", "Sales %b %Y", "%Y-%m-%d", "%d/%m/%Y", "%YM%m"],
)
def test_the_last_twelve_months_count(tmp_path, spelling):
    labels, figures = [day.strftime(spelling) for day in MONTHS], [1] * 12 + [10] * 12
    assert sold(tmp_path, wide(labels, figures)) == {"fan": 120, "plug": 0}
    assert sold(tmp_path, wide(labels[::-1], figures[::-1], "series"))["fan"] == 120


@pytest.mark.parametrize(
    ("labels", "figures", "demand"),
    [
        (NAMES, range(12), 66),
        (NAMES[:3], [10, 20, 30], 240),
        (NAMES[9:] + NAMES[:3], [5] * 6, 60),
        (NAMES + NAMES[:6], [1] * 6 + [2] * 12, 24),
        (["Okt", "Nov", "Dez", "Jän", "Feb", "Mär"], [5] * 6, 60),
        ([*NAMES, "Q1", "Q2", "Total"], [*[1] * 12, 3, 3, 12], 12),
        (NAMES, [5] * 4 + [""] * 8, 60),
        ([f"M-{n}" for n in range(1, 25)], [2] * 12 + [9] * 12, 24),
        ([f"Month {n}" for n in range(1, 7)], [5] * 6, 60),
        (["Q1", "Q2", "Q3", "Q4"], [1, 2, 3, 4], 10),
        (["Q3 2024", "Q4 2024", "Q1 2025", "Q2 2025", "Q3 2025"], [99, 1, 2, 3, 4], 10),
        (["2025Q1", "2025Q2"], [1, 2], 6),
        (["2023", "2024", "2025"], [1, 2, 3], 3),
        ([f"W{n}" for n in range(1, 14)], [7] * 13, 365),
        ([f"KW {n}" for n in (51, 52, 1, 2)], [7] * 4, 365),
        ([day.strftime("%G-W%V") for day in WEEKS], [1] * 52 + [7] * 52, 365),
        ([day.strftime("%m/%d/%Y") for day in WEEKS], [1] * 52 + [7] * 52, 365),
    ],
)
def test_any_periods_over_any_span(tmp_path, labels, figures, demand):
    assert sold(tmp_path, wide(labels, figures))["fan"] == demand


@pytest.mark.parametrize("labels", [["Jan", "Feb", "Apr"], ["Jan 2025", "Feb 2025", "Feb 2025"]])
def test_a_missing_or_repeated_period_is_refused(tmp_path, labels):
    assert "missing or repeated" in refusal(
        tmp_path, PRICES, sales=text_file(tmp_path, wide(labels, [1, 2, 3]), "s.csv")
    )


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Date,SKU,Qty", "{:%Y-%m-%d},fan,{}"),
        ("Invoice No,Invoice Date,Customer,Product,Units Sold,Unit Price,Sales", "7,{:%d %b %Y},X,FAN,{},35,350"),
        ("Month,Item,Usage", "{:%Y-%m},fan,{}"),
        ("Year,Month,Item,Quantity", "{0.year},{0.month},fan,{1}"),
        ("Jahr,Monat,Artikel,Verbrauch", "{0:%Y,%b},fan,{1}"),
        ("Date,Item,Quantity", "{:%Y-%m-%d},fan,-{}"),
    ],
)
def test_a_row_for_each_sale(tmp_path, header, row):
    rows = [row.format(day, 1 if day.year == 2024 else 5) for day in MONTHS for _ in range(2)]
    assert sold(tmp_path, "\n".join([header, *rows])) == {"fan": 120, "plug": 0}


def test_daily_sales_with_a_return_a_cancellation_and_an_item_that_is_not_bought(tmp_path):
    rows = [f"{date(2025, 3, 1) + timedelta(n)},fan,2,shipped" for n in range(73)]
    rows += ["2025-03-09,fan,-6,", "2025-03-09,fan,50,cancelled", "2025-03-09,repair,1,"]
    notices = []
    assert sold(tmp_path, "\n".join(["Date,Item,Qty,Status", *rows]), notice=notices.append) == {"fan": 700, "plug": 0}
    assert any(has(notice, "no price for 'repair'") for notice in notices)


def test_sales_replace_a_stated_demand_and_keep_their_unit(tmp_path):
    sales = text_file(tmp_path, "Item,UOM,Q1,Q2\nsalt,kg,500,500\nsalt,t,1,", "sales.csv")
    instance = reading(tmp_path, "Item,Supplier,Price per t,Demand\nsalt,S,300,1\nsand,S,9,7", sales=sales)
    assert demands(instance) == {"salt": 4000, "sand": 7} and instance.offers[0].price == 0.3


def test_sales_that_match_no_item_or_have_no_dates_are_refused(tmp_path):
    assert "no item here" in refusal(tmp_path, PRICES, sales=text_file(tmp_path, "Item,Jan,Feb\nX1,1,2", "s.csv"))
    assert "no date column" in refusal(tmp_path, PRICES, sales=text_file(tmp_path, "Item,Qty\nfan,1", "s.csv"))


def test_months_beside_the_prices_count_once_for_an_item(tmp_path):
    text = "SKU,Supplier,Price,Jan,Feb,Mar,Total Qty\nfan,S,20,1,2,3,6\nfan,T,21,1,2,3,6\nfan,U,22,,,,"
    assert demands(reading(tmp_path, text)) == {"fan": 24}
    assert "--repeated-demand sum" in refusal(tmp_path, text.replace("21,1", "21,4"))
    assert demands(reading(tmp_path, text.replace("Total Qty", "Annual Demand"))) == {"fan": 6}


def test_a_sheet_of_sales_and_a_dated_demand_table_are_recognised(tmp_path):
    prices = [["Item", "Supplier", "Price"], ["fan", "S", 20]]
    rows = [["Date", "Item", "Qty"], *([day, "fan", 10] for day in MONTHS)]
    for sales in (rows, [["Item", *MONTHS], ["fan", *[10] * 24]]):
        assert demands(read(workbook(tmp_path, {"Prices": prices, "Sales": sales}), **COSTS)) == {"fan": 120}
    items = workbook(tmp_path, {"Sheet1": rows}, name="usage.xlsx")
    assert demands(reading(tmp_path, PRICES, items=items))["fan"] == 120
    summed = {"items": items, "repeated_demand": "sum", "demand_per": "year"}
    assert "--sales" in faults(text_file(tmp_path, PRICES), **summed, **COSTS)[0]
