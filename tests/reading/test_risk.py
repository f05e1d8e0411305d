"""Service targets, the spread of demand and lead times, and fixed safety stocks."""

import pytest
from spreadsheets import has, noticed, reading, refusal, text_file, workbook

WEEKS = (365 / 7) ** 0.5


def flat(headers, cells, demand="Annual Demand"):
    return f"Item,Supplier,Price,{demand},{headers}\nbelt,Drivo,6,3650,{cells}\n"


@pytest.mark.parametrize(
    ("demand", "header", "factor"),
    [
        ("Annual Demand", "Weekly SD", WEEKS),
        ("Annual Demand", "Std. Dev. of Weekly Demand", WEEKS),
        ("Annual Demand", "Demand StdDev (per month)", 12**0.5),
        ("Annual Demand", "Daily Demand S.D.", 365**0.5),
        ("Annual Demand", "Quarterly σ", 2),
        ("Annual Demand", "Standardabweichung pro Monat", 12**0.5),
        ("Annual Demand", "Écart-type mensuel", 12**0.5),
        ("Annual Demand", "Desviación estándar semanal", WEEKS),
        ("Annual Demand", "月标准差", 12**0.5),
        ("Annual Demand", "Std Dev", 1),
        ("Annual Demand", "demand_sd", 1),
        ("Weekly Demand", "Std Dev", WEEKS),
        ("Weekly Demand", "Demand SD", WEEKS),
        ("Weekly Demand", "Weekly Demand (Std Dev)", WEEKS),
        ("Weekly Demand", "Annual Standard Deviation", 1),
        ("Demand (4 weeks)", "SD", (365 / 28) ** 0.5),
        ("Annual Demand (t)", "Monthly SD (kg)", 12**0.5 / 1000),
    ],
)
def test_a_deviation_grows_with_the_root_of_time(tmp_path, demand, header, factor):
    assert reading(tmp_path, flat(header, 20, demand)).items[0].demand_sd == pytest.approx(20 * factor)


def test_a_bare_deviation_follows_the_period_that_an_option_gives(tmp_path):
    instance = reading(tmp_path, flat("Std Dev", 20, "Usage"), demand_per="week")
    assert instance.items[0].demand_sd == pytest.approx(20 * WEEKS)


@pytest.mark.parametrize(
    ("headers", "cells", "words"),
    [("Lead Time,Std Dev", "10,2", "of the lead time"), ("Forecast Error", "15", "percentages or units")],
)
def test_an_unclear_spread_is_asked_about_only_where_it_matters(tmp_path, headers, cells, words):
    item = reading(tmp_path, flat(headers, cells)).items[0]
    assert item.demand_sd is item.forecast_error is None
    assert words in refusal(tmp_path, flat(headers, cells), service_level=0.9)


def test_a_deviation_with_no_demand_beside_it_needs_a_period(tmp_path):
    demand = text_file(tmp_path, "Item,Weekly Demand\nbelt,70\n", "demand.csv")
    text = "Item,Supplier,Price,Std Dev\nbelt,Drivo,6,20\n"
    assert "what period" in refusal(tmp_path, text, items=demand, service_level=0.9)


@pytest.mark.parametrize(
    ("header", "expected"),
    {
        "Lead Time SD": "2d",
        "LT Std Dev (weeks)": "2w",
        "Std Dev of Lead Time (working days)": "2wd",
        "Lead Time (σ)": "2d",
        "Std Dev (days)": "2d",
        "Standardabweichung Lieferzeit": "2d",
    }.items(),
)
def test_the_spread_of_a_lead_time_is_not_that_of_the_demand(tmp_path, header, expected):
    instance = reading(tmp_path, flat(f"Lead Time,{header}", "10,2"))
    offer = instance.offers[0]
    assert (offer.lead_time, offer.lead_time_sd, instance.items[0].demand_sd) == ("10d", expected, None)


def test_the_spread_of_a_lead_time_has_the_unit_of_the_lead_time(tmp_path):
    assert reading(tmp_path, flat("Lead Time (weeks),Lead Time SD", "6,1")).offers[0].lead_time_sd == "1w"


@pytest.mark.parametrize("header", ["Service Level", "Target Service Level (%)", "CSL", "Taux de service"])
@pytest.mark.parametrize("cell", ["95", "95%", "0.95"])
def test_a_target_is_a_share_however_it_is_written(tmp_path, header, cell):
    assert reading(tmp_path, flat(header, cell)).items[0].service_level == 0.95


@pytest.mark.parametrize("given", [0.95, 95, "95", "95%", "0,95"])
def test_a_target_as_an_option_replaces_the_other_but_not_an_items_own(tmp_path, given):
    sheets = {
        "offers": [["item", "supplier", "price", "demand", "Fill Rate"], ["a", "S", 1, 9, "90%"], ["b", "S", 1, 9]],
        "settings": [["Fill Rate", 98], ["Max. Suppliers", 3]],
    }
    assert noticed(workbook(tmp_path, sheets))[0].fill_rate == 0.98
    instance, said = noticed(workbook(tmp_path, sheets), service_level=given, max_suppliers=1)
    assert list(map(instance.target, instance.items)) == [("fill_rate", 0.9), ("service_level", 0.95)]
    assert instance.fill_rate is None and instance.max_suppliers == 1
    assert "--service-level: this does not apply to 'a'" in said


@pytest.mark.parametrize("given", [1, 100, "100%", 1.65, 0, -0.5, "high", float("nan")])
def test_an_impossible_target_is_refused(tmp_path, given):
    assert refusal(tmp_path, flat("Weekly SD", 5), fill_rate=given).startswith("--fill-rate: ")


def test_there_is_one_target(tmp_path):
    assert "one of the two" in refusal(tmp_path, flat("Weekly SD", 5), fill_rate=0.9, service_level=0.9)
    assert "--column safety_stock=" in refusal(tmp_path, flat("Service Level,Safety Stock", "95%,40"))
    for headers, cells in (("Service Level,Safety Stock", "95%,0"), ("Service Level,Min Stock", "95%,40")):
        instance = reading(tmp_path, flat(headers, cells))
        assert instance.target(instance.items[0]) == ("service_level", 0.95)


def test_a_suppliers_record_or_a_tier_is_no_target(tmp_path):
    assert reading(tmp_path, flat("Fill Rate", "97%") + "belt,Other,7,3650,88%\n").items[0].fill_rate is None
    assert reading(tmp_path, flat("Service Level", "Gold")).items[0].service_level is None


@pytest.mark.parametrize(
    ("headers", "cells", "expected"),
    [
        ("Safety Stock,Minimum Inventory Level", "200,300", 200),
        ("Minimum Inventory Level", "300", 300),
        ("Min. Stock", "300", 300),
        ("Sicherheitsbestand", "300", 300),
        ("Safety Stock (cases),Case Pack", "5,12", 60),
        ("Safety Stock (days)", "7", 70),
        ("Weeks of Safety Stock", "2", 140),
        ("Reorder Point", "300", None),
        ("Reorder Level,Meldebestand", "300,300", None),
    ],
)
def test_a_safety_stock_is_told_from_a_reorder_point(tmp_path, headers, cells, expected):
    instance = reading(tmp_path, flat(headers, cells))
    assert instance.items[0].safety_stock == expected and instance.offers[0].min_quantity is None


def test_an_items_figures_follow_its_demand_into_another_unit(tmp_path):
    items = "Item,UOM,On Hand,Safety Stock,Monthly SD,On Order\nflour,t,2,1,0.5,3\n"
    sales = "Date,Item,Qty,UOM\n" + "".join(f"2025-{month:02}-01,flour,500,kg\n" for month in range(1, 13))
    files = {"items": text_file(tmp_path, items, "items.csv"), "sales": text_file(tmp_path, sales, "sales.csv")}
    instance = reading(tmp_path, "Item,Supplier,Price per t\nflour,Mill,900\n", **files)
    item = instance.items[0]
    assert (item.demand, item.on_hand, item.safety_stock, instance.open_orders[0].quantity) == (6000, 2000, 1000, 3000)
    assert item.demand_sd == pytest.approx(500 * 12**0.5)


def test_a_spread_and_a_target_need_each_other(tmp_path):
    assert "without a target" in noticed(text_file(tmp_path, flat("Weekly SD", 5)))[1]
    assert has(noticed(text_file(tmp_path, flat("Service Level", 95)))[1], "'belt'", "no safety stock")
    assert "Warning" not in noticed(text_file(tmp_path, flat("Weekly SD,Service Level", "5,95")))[1]


def test_past_periods_beside_a_stated_demand_give_only_its_spread(tmp_path):
    text = flat("Jan 25,Feb 25,Mar 25,Apr 25,May 25,Jun 25", "250,340,290,310,220,380")
    assert reading(tmp_path, text).items[0].demand_sd is None
    item = reading(tmp_path, text, service_level=0.9).items[0]
    assert item.demand == 3650 and 150 < item.demand_sd < 350
