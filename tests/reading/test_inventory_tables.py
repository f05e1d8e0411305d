"""Stock, open orders and closed days: in the data's own columns, on sheets of their own, and as exports."""

import json
import random
from collections import Counter
from dataclasses import astuple

import pytest
from click.testing import CliRunner
from spreadsheets import faults, has, noticed, reading, refusal, text_file, workbook

from hybridjrp import read
from hybridjrp.cli import main
from hybridjrp.writing.instances import write_instance

PRICES = (
    "Item,Supplier,Price,Annual Demand,On Hand,Case Pack,Lead Time\n"
    "belt,Drivo,6,3650,50,12,10\nbelt,Other,7,3650,50,24,20\ncog,Drivo,3,730,9,,5\n"
)
OFFERS = [line.split(",") for line in PRICES.splitlines()]


def coming(instance):
    return [astuple(order) for order in instance.open_orders]


def stock(instance):
    return {item.id: item.on_hand for item in instance.items}


@pytest.fixture(params=["csv", "json"])
def beside(request, tmp_path):
    """Reads an export beside the prices, which are a table or JSON."""
    data = text_file(tmp_path, PRICES)
    if request.param == "json":
        write_instance(noticed(data)[0], data := tmp_path / "data.json")
    return lambda option, text, **more: noticed(data, **{option: text_file(tmp_path, text, "export.csv")}, **more)


@pytest.mark.parametrize("units", [-3, -6e-14])
def test_a_stock_below_zero_is_none_and_only_rounding_goes_unsaid(tmp_path, units):
    instance, notices = noticed(text_file(tmp_path, PRICES.replace("730,9,", f"730,{units},")))
    write_instance(instance, path := tmp_path / "data.json")
    data = json.loads(path.read_text())
    data["items"][1]["on_hand"] = units
    path.write_text(json.dumps(data))
    for found, said in ((instance, notices), noticed(path)):
        assert stock(found) == {"belt": 50, "cog": 0}
        assert has(said, "'cog' is below 0") == (units == -3)


def on_rows(*cells, headers="On Order,Due Date"):
    rows = zip(("Drivo,6,", "Drivo,5,100", "Other,7,"), cells, strict=True)
    return f"Item,Annual Demand,Supplier,Price,MOQ,{headers}\n" + "".join(f"belt,3650,{x},{y}\n" for x, y in rows)


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["900,2027-01-07"] * 3, [(None, 900, "2027-01-07")]),
        (["900,2027-01-07", "900,", "0,"], [("Drivo", 900, "2027-01-07")]),
        (["900,", "900,", "40,2027-02-01"], [("Drivo", 900, None), ("Other", 40, "2027-02-01")]),
        (["9,2027-01-07", "9,2027-03-01", ","], [("Drivo", 9, "2027-01-07"), ("Drivo", 9, "2027-03-01")]),
    ],
)
def test_what_is_on_order_counts_once_however_many_prices_stand_beside_it(tmp_path, cells, expected):
    assert coming(reading(tmp_path, on_rows(*cells))) == [("belt", *order) for order in expected]


@pytest.mark.parametrize(
    "headers",
    [
        "Qty On Order,ETA",
        "Open PO Qty,Expected Date",
        "In Transit,Delivery Date",
        "Bestellt,Liefertermin",
        "在途,到货日期",
    ],
)
def test_other_headers_for_what_is_on_order(tmp_path, headers):
    instance = reading(tmp_path, on_rows("900,7.1.2027", ",", ",", headers=headers))
    assert coming(instance) == [("belt", "Drivo", 900, "2027-01-07")]


def test_two_quantities_for_one_order_are_a_fault(tmp_path):
    assert has(refusal(tmp_path, on_rows("900,", "500,", ",")), "row 3", "two quantities on order")
    assert has(refusal(tmp_path, on_rows("-9,", ",", ",")), "row 2", "(On Order)", "negative")


def test_a_stock_export_adds_up_its_locations_and_replaces_the_datas_stock(beside):
    instance, said = beside(
        "stock", "Product,Location,Quantity\nBELT,A,30\nbelt,B,30\nbelt,C,-5\nnail,A,4\nTotal,,59\n"
    )
    assert stock(instance) == {"belt": 55, "cog": 0} and has(said, "left out 'nail'", "no stock for 'cog'")


@pytest.mark.parametrize(
    ("text", "belts"),
    [
        ("Item Code,Warehouse,Actual Qty,Reserved Qty,Projected Qty\nbelt,Main,40,5,99\n", 40),
        ("SKU,Available,On Hand\nbelt,35,40\n", 40),
        ("MATNR;WERKS;LABST\nbelt;1000;1.040,5\n", 1040.5),
        ("Item,Qty,UOM\nbelt,3,case of 12\nbelt,4,pcs\n", 40),
        ("Item,Supplier,On Hand\nbelt,Drivo,40\nbelt,Other,40\n", 40),
        ("Item,Stock\nbelt,-3\n", 0),
    ],
)
def test_stock_exports_of_several_shapes(beside, text, belts):
    assert stock(beside("stock", text)[0])["belt"] == belts


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Item,Qty\nnail,4\n", "none of these items"),
        ("Item,Colour\nbelt,red\n", "no on_hand column"),
        ("Item,Qty\n", "no rows of data"),
        ("Item,Qty\nbelt,many\n", "not a number"),
        ("Item,Qty,UOM\nbelt,3,case\n", "how many units"),
        ("Item,Location,Qty\nbelt,A,4\n,B,5\n", "the id is missing"),
        ("Date,Item,On Hand\n2026-01-01,belt,4\n2026-02-01,belt,5\n", "several days"),
    ],
)
def test_a_stock_export_that_would_mislead_is_refused(tmp_path, text, words):
    assert has(refusal(tmp_path, PRICES, stock=text_file(tmp_path, text, "export.csv")), "export.csv", words)


@pytest.mark.parametrize(
    "text",
    [
        "Item,Vendor,Qty Ordered,Qty Received,Due Date\nbelt,Drivo,100,40,2027-01-07\ncog,Drivo,5,6,2027-01-01\n",
        "Item,Vendor,Ordered,Received,Outstanding,ETA\nbelt,drivo,100,40,60,7 Jan 2027\nnail,Drivo,5,0,5,\n",
        "Item,Vendor,Qty,Status,Due\nbelt,Drivo,60,Open,2027-01-07\ncog,Drivo,5,Received,\ncog,Drivo,5,Cancelled,\n",
        "Item,Vendor,Qty,Received,Due\nbelt,Drivo,60,no,2027-01-07\ncog,Drivo,5,yes,\n",
        "Item,Vendor,Qty,Order Date,Received On\nbelt,Drivo,60,2026-12-28,\ncog,Drivo,5,2026-01-01,2026-01-09\n",
        "Item,Vendor,Qty,UOM,Delivery Date\nbelt,Drivo,5,case,2027-01-07\n",
        "Order Reference,Vendor,Expected Arrival,Status,Order Lines/Product,"
        "Order Lines/Quantity,Order Lines/Received Qty\n"
        "P1,Drivo,2027-01-07 12:00:00,Purchase Order,[cog] Cog,5,5\n,,,,[belt] Belt,60,0\n"
        "P2,Other,2027-01-09 12:00:00,RFQ,[cog] Cog,7,0\n,,,,[belt] Belt,8,0\n",
        "order,order_date,arrival_date,supplier,item,name,quantity,packs,unit_price,value,top_up,freight,trucks,note\n"
        "1,2026-12-01,2027-01-07,Drivo,belt,,60,5,6,360,,40,,\n",
    ],
)
def test_an_export_of_orders_gives_what_is_still_to_come(beside, text):
    assert coming(beside("open_orders", text)[0]) == [("belt", "Drivo", 60, "2027-01-07")]


def test_an_open_order_needs_neither_a_known_supplier_nor_a_date(beside):
    assert coming(beside("open_orders", "Item,Qty\nbelt,5\nbelt,5\n")[0]) == [("belt", None, 5, None)] * 2
    instance, said = beside("open_orders", "Item,Supplier,Qty\nbelt,Gone,5\n")
    assert coming(instance) == [("belt", None, 5, None)] and "no supplier 'Gone'" in said


def test_an_export_replaces_the_datas_orders_even_if_it_has_none(tmp_path):
    export = text_file(tmp_path, "Item,Qty,Due Date\n", "export.csv")
    assert coming(reading(tmp_path, on_rows(*["900,"] * 3), open_orders=export)) == []


@pytest.mark.parametrize("seed", range(5))
def test_random_exports_lose_no_unit_and_count_none_twice(beside, seed):
    dice = random.Random(seed)
    rows = [(dice.choice(["belt", "cog", "nail"]), dice.randint(1, 9), dice.randint(0, 9)) for _ in range(40)]
    lines = "".join(f"{item},{ordered},{received}\n" for item, ordered, received in rows)
    expected, found = Counter(), Counter()
    for item, ordered, received in rows:
        expected[item] += max(0, ordered - received) * (item != "nail")
    for order in beside("open_orders", f"Item,Ordered,Received\n{lines}")[0].open_orders:
        found[order.item] += order.quantity
    assert found == expected
    sums = {known: sum(units for item, units, _ in rows if item == known) for known in ("belt", "cog")}
    assert stock(beside("stock", f"Item,Qty,Bin\n{lines}")[0]) == sums


@pytest.mark.parametrize("names", [("Stock", "Open POs", "Holidays"), ("Sheet2", "Sheet3", "Sheet4")])
def test_sheets_are_known_by_their_names_or_their_headers(tmp_path, names):
    tables = (
        [["Item", "Warehouse", "On Hand"], ["belt", "A", 1], ["belt", "B", 2]],
        [["PO", "Order Date", "Item", "Supplier", "Price", "Open Qty", "Due"], [1, "2026-12-01", "cog", "Drivo", 3, 5]],
        [["Supplier", "Closed From", "Closed To"], ["drivo", "2027-08-02", "2027-08-27"], [None, "2027-12-24"]],
    )
    instance = noticed(workbook(tmp_path, {"Prices": OFFERS} | dict(zip(names, tables, strict=True))))[0]
    assert stock(instance) == {"belt": 3, "cog": 9} and coming(instance) == [("cog", "Drivo", 5, "2026-12-06")]
    assert list(map(astuple, instance.closures)) == [("2027-08-02", "2027-08-27", "Drivo"), ("2027-12-24", None, None)]


def test_sheets_that_only_sound_like_these_keep_their_meaning(tmp_path):
    sheets = {
        "Prices": [["Item", "Supplier", "Price"], ["belt", "Drivo", 6]],
        "Inventory": [["Item", "Annual Usage", "On Hand", "Shelf Life"], ["belt", 99, 4, "1y"]],
        "Closed Orders": [["Order", "Date"], [1, "2026-01-05"]],
        "Stock Moves": [["Item", "Date", "Qty"], ["belt", "2026-01-05", 5], ["belt", "2026-02-05", 5]],
        "Open Orders": [["Item", "Customer", "Open Qty"], ["belt", "Ann", 5]],
    }
    instance = noticed(workbook(tmp_path, sheets))[0]
    assert (instance.items[0].demand, stock(instance), instance.closures, coming(instance)) == (99, {"belt": 4}, (), [])


def test_a_suppliers_stock_list_is_its_price_list(tmp_path):
    sheets = {
        "Items": [["Item", "Annual Demand"], ["belt", 5]],
        "Acme stock": [["Item", "Price", "Stock"], ["belt", 2, 700]],
        "Borel": [["Item", "Price"], ["belt", 3]],
        "Public holidays": [["Date", "Name"], ["2027-12-25", "Christmas"]],
    }
    instance = noticed(workbook(tmp_path, sheets))[0]
    assert (len(instance.offers), stock(instance), instance.closures[0].first) == (2, {"belt": None}, "2027-12-25")


def test_closed_days_on_price_rows_are_one_period_for_each_supplier(tmp_path):
    text = on_rows("2.8.2027,27.8.2027", "2.8.2027,27.8.2027", ",", headers="Holiday Start,Holiday End")
    assert list(map(astuple, reading(tmp_path, text).closures)) == [("2027-08-02", "2027-08-27", "Drivo")]
    backwards = on_rows("2027-08-27,2027-08-02", ",", ",", headers="Closed From,Closed To")
    assert has(refusal(tmp_path, backwards), "row 2", "(Closed To)", "before the first day")
    assert "the date is missing" in refusal(tmp_path, on_rows(",2027-08-02", ",", ",", headers="Closed From,Closed To"))


def document():
    return {
        "holding_rate": 0.2,
        "fill_rate": 0.9,
        "max_suppliers": 2,
        "items": [
            {"id": "a", "demand": 10, "unit_load": 0.5, "demand_sd": 3, "forecast_error": 0.1, "service_level": 0.95},
            {"id": "b", "demand": 0, "safety_stock": 0, "shelf_life": "2w", "unit_load": 0},
        ],
        "suppliers": [
            {"id": "S", "order_cost": 5, "freight": 4, "free_freight_from": 0, "order_days": "Mon,Thu"},
            {"id": "T", "order_cost": 5, "truck_capacity": 24, "truck_cost": 90, "min_order_value": 9, "annual_fee": 7},
        ],
        "offers": [
            {"item": "a", "supplier": "S", "price": 2, "lead_time": "3wd", "lead_time_sd": "1wd"},
            {"item": "b", "supplier": "T", "price": 2},
        ],
        "open_orders": [{"item": "a", "quantity": 4}] * 2 + [{"item": "b", "quantity": 0, "arrival": "2027-01-07"}],
        "closures": [{"closed_from": "2027-08-02"}, {"closed_from": "2027-08-02", "supplier": "S"}] * 2,
        "forecasts": [{"item": "b", "period_from": "2027-01-01", "period_to": "2027-01-09", "quantity": 3}],
    }


@pytest.mark.parametrize("form", ["out.json", "out.xlsx", "out", "out.csv"])
def test_all_of_it_survives_every_form(tmp_path, form):
    side = ("open_orders", "closures", "forecasts") if form == "out.csv" else ()
    instance = read(text_file(tmp_path, json.dumps({x: y for x, y in document().items() if x not in side}), "in.json"))
    write_instance(instance, tmp_path / form)
    assert read(tmp_path / form) == instance


def test_periods_must_be_in_order_and_apart(tmp_path):
    data = document()
    data["forecasts"] += [data["forecasts"][0] | {"period_from": first} for first in ("2027-01-09", "2027-02-01")]
    data["suppliers"][0]["delivery_days"] = ["Tue", "someday"]
    found = faults(text_file(tmp_path, json.dumps(data), "in.json"))
    expected = ["not a list of weekdays", "forecasts[2].period_to", "already has a forecast from 2027-01-01"]
    assert all(words in fault for words, fault in zip(expected, found, strict=True))


@pytest.mark.parametrize("option", ["--stock", "--open-orders", "--forecast"])
def test_no_export_is_overwritten(tmp_path, option):
    export = str(text_file(tmp_path, "Item,Qty\nbelt,5\n", "export.csv"))
    done = CliRunner().invoke(main, ["convert", str(text_file(tmp_path, PRICES)), export, option, export])
    assert done.exit_code == 2 and "would overwrite the input" in done.output
