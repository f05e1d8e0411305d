"""Prices and quantities in other units than the demand."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from spreadsheets import COSTS, demands, has, offered, reading, refusal, text_file

from hybridjrp import read


@pytest.mark.parametrize(
    ("columns", "cells", "price", "pack"),
    [
        ("Case Price,Case Pack,Demand", "18,24", 0.75, 24),
        ("Price per box,Qty per box,Demand", "18,24", 0.75, 24),
        ("Price/Carton,Pcs/Carton,Demand", "18,24", 0.75, 24),
        ("Preis pro Karton,VPE,Jahresbedarf", "18,24", 0.75, 24),
        ("Price per box of 24,Demand", "18", 0.75, 24),
        ("Price per dozen,Demand", "18", 1.5, 12),
        ("Price per thousand,Demand", "18", 0.018, None),
        ("Price per 1000 pcs,Demand", "18", 0.018, None),
        ("Price,Per,Demand", "18,hundred", 0.18, None),
        ("Price,Per,Demand", "18,C", 0.18, None),
        ("Price,UOM,Demand", "18,per 1000", 0.018, None),
        ("Price,UOM,Demand", "18,100 pcs", 0.18, None),
        ("Price,Demand", "18.00 per 100", 0.18, None),
        ("Price,Unit,Demand (pieces)", "18,Box of 24", 0.75, 24),
        ("Price,UOM,Pack Size,Demand (units)", "18,CS,24", 0.75, 24),
        ("Price,UOM,Pack Size,Demand (l)", "18,case,24 x 250 ml", 3, 6),
        ("Price per bag,Pack Size (kg),Demand (kg)", "50,25", 2, 25),
        ("Price per bag,kg per bag,Demand (t)", "50,25", 2000, 0.025),
        ("Price,UOM,Demand (kg)", "50,25 kg bag", 2, 25),
        ("Price,UOM,Pack Size,Demand (kg)", "50,Sack,25", 2, 25),
        ("Price per 100 g,Demand (kg)", "1.5", 15, None),
        ("Preis (EUR/100kg),Jahresbedarf (t)", "150", 1500, None),
        ("Price per tonne,Annual demand in kg", "800", 0.8, None),
        ("Price €/kg,Annual Demand [t]", "0.8", 800, None),
        ("单价(元/吨),年需求量(千克)", "800", 0.8, None),
        ("Price/lb,Demand (kg)", "0.45359237", 1, None),
        ("Price,Price Unit,Demand Unit,Demand", "2,100 ml,l", 20, None),
        ("Price,Demand (kg)", "1.50 €/100 g", 15, None),
        ("Price per kg,UOM,Demand", "2,t", 2000, None),
        ("Price per kg,Demand", "2", 2, None),
        ("Price,UOM,Demand (units)", "2,kg", 2, None),
        ("Price,UOM,Demand", "2,Box", 2, None),
        ("Price,UOM,Case Pack,Demand", "2,Bottle,12", 2, 12),
        ("Price,Case Pack,Demand", "2,12", 2, 12),
        ("Price per case,Case Pack,Demand (cases)", "18,24", 18, None),
        ("Price/Unit,Demand", "2", 2, None),
        ("Case Price,UOM,Case Pack,Demand", "18,CS,24", 0.75, 24),
        ("Price per km,Annual Demand (m)", "10", 0.01, None),
        ("Price per kg,Annual Tonnes", "2", 2000, None),
        ("Price per 100 kg,Demand", "150", 1.5, None),
        ("Price per piece,Case Pack,Demand (cases)", "2,12", 24, None),
        ("Price,UOM,Conversion Factor,Demand (pcs)", "18,Box,24", 0.75, 24),
    ],
)
def test_the_price_is_for_one_unit_of_the_demand(tmp_path, columns, cells, price, pack):
    instance = reading(tmp_path, f"Item,Supplier,{columns}\na,S,{cells},600")
    assert offered(instance, "pack_size") == {("a", "S", price, pack)} and demands(instance) == {"a": 600}


@pytest.mark.parametrize(
    "rows",
    [
        "UOM,Case Pack\na,S,600,18,Case,24\na,T,600,0.8,Each,",
        "Unit of Measure,Units per Pack\na,S,600,18,BX,24\na,T,600,4.8,PK,6",
        "U/M\na,S,600,18,CS/24\na,T,600,0.8,EA",
        "Units\na,S,600,9,dozen\na,T,600,0.8,pcs",
        "Einheit\na,S,600,18,Karton à 24\na,T,600,0.8,Stk",
        "Pack Qty\na,S,600,18/case,24\na,T,600,0.80/ea,",
    ],
)
def test_suppliers_with_different_units_are_compared_by_the_piece(tmp_path, rows):
    assert offered(reading(tmp_path, f"Item,Supplier,Demand,Price,{rows}")) == {("a", "S", 0.75), ("a", "T", 0.8)}


@pytest.mark.parametrize(
    ("rows", "words", "option", "prices"),
    [
        ("Price,UOM\na,S,9,800,t\na,T,9,0.9,kg", "--demand-unit", {"demand_unit": "kg"}, [0.8, 0.9]),
        ("Price per 100 g\na,S,9,1.5", "--demand-unit", {"demand_unit": "kg"}, [15]),
        ("Price,UOM,Case Pack\na,S,9,18,Case,24", "--demand-unit", {"demand_unit": "piece"}, [0.75]),
        ("Price,UOM,Case Pack\na,S,9,18,Case,24", "--demand-unit", {"demand_unit": "pack"}, [18]),
        ("Price per case\na,S,9,18", "Units per Pack", {"demand_unit": "pack"}, [18]),
        ("Price,UOM\na,S,9,18,Case\na,T,9,1,Each", "Units per Pack", {"columns": {"unit": ""}}, [18, 1]),
        ("Price,UOM\na,S,9,18,kg\na,T,9,1,l", "--column unit=", {"columns": {"unit": ""}}, [18, 1]),
        ("Price,Pack Size\na,S,9,50,25 kg", "--price-unit", {"price_unit": "pack", "demand_unit": "kg"}, [2]),
        ("Price,Basis\na,S,9,9,dozen\na,T,9,1,each", "unit=Basis", {"columns": {"unit": "Basis"}}, [0.75, 1]),
        ("Price/M\na,S,9,18", "'M'", {"columns": {"price": "Price/M"}, "price_unit": "1000"}, [0.018]),
    ],
)
def test_what_is_open_stops_with_the_option_that_settles_it(tmp_path, rows, words, option, prices):
    text = f"Item,Supplier,Demand,{rows}"
    assert has(refusal(tmp_path, text), "prices.csv, row", words)
    assert [offer.price for offer in reading(tmp_path, text, **option).offers] == pytest.approx(prices)


@pytest.mark.parametrize(
    ("columns", "cells", "least"),
    [
        ("Case Price,Case Pack,MOQ (cases),Demand", "18,24,48", 1152),
        ("Case Price,Case Pack,MOQ,Demand", "18,24,5", 120),
        ("Case Price,Case Pack,MOQ,Demand", "18,24,48", 48),
        ("Case Price,Case Pack,MOQ (units),Demand", "18,24,50", 50),
        ("Unit Price,Case Pack,MOQ (cases),Demand", "1,24,2", 48),
        ("Price,UOM,MOQ,Demand (kg)", "800,t,2", 2000),
        ("Price per t,MOQ (kg),Demand (t)", "800,500", 0.5),
        ("Price,UOM,MOQ,Demand", "8,per 1000,5000", 5000),
        ("Price,MOQ,Demand (kg)", "8,2 t", 2000),
    ],
)
def test_minimums_follow(tmp_path, columns, cells, least):
    assert reading(tmp_path, f"Item,Supplier,{columns}\na,S,{cells},600").offers[0].min_quantity == least


def test_the_demand_table_gives_each_item_its_unit(tmp_path):
    items = text_file(tmp_path, "Item,Demand,Unit,On Hand (kg)\nsalt,3,t,500\noil,400,l,\ncap,90,pcs,", "demand.csv")
    prices = text_file(tmp_path, "Item,Supplier,Price,UOM\nsalt,S,0.2,KG\noil,S,150,hl\ncap,S,6,dozen")
    instance = read(prices, items=items, **COSTS)
    assert offered(instance) == {("salt", "S", 200), ("oil", "S", 1.5), ("cap", "S", 0.5)}
    assert instance.items[0].on_hand == 0.5


@pytest.mark.parametrize(
    ("columns", "cells"),
    [
        ("Discount (%),Discount 2 (%)", "25,10"),
        ("Disc 1,Disc 2,Disc 3", "25%,,10%"),
        ("Discount,Additional Discount", "25,10"),
        ("Rabatt 1,Rabatt 2", "25,10"),
        ("Discount", "25+10"),
        ("Discount", "25%/10%"),
    ],
)
def test_discounts_are_chained(tmp_path, columns, cells):
    assert offered(reading(tmp_path, f"Item,Supplier,Demand,Price,{columns}\na,S,9,40,{cells}")) == {("a", "S", 27)}


@pytest.mark.parametrize(
    "text",
    [
        "Item,Supplier,Demand,From Qty,Price,Tier Type\na,S,9,1,12,incremental\na,S,9,200,10,incremental",
        "Item,Supplier,Demand,MOQ,Price,Pricing\na,S,9,1,12,Graduated\na,S,9,200,10,Graduated",
        "Item,Supplier,Demand,MOQ,Price,Incremental\na,S,9,1,12,yes\na,S,9,200,10,yes",
        "Incremental tiers\nItem,Supplier,Demand,Price,Price 200+\na,S,9,12,10",
    ],
)
def test_incremental_tiers_are_never_read_as_all_units(tmp_path, text):
    assert "incremental" in refusal(tmp_path, text)
    assert len(reading(tmp_path, text, columns={"tiers": ""}).offers) == 2


GRAMS = {"g": 1, "100 g": 100, "kg": 1000, "25 kg": 25_000, "t": 1e6, "lb": 453.59237}


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.sampled_from(["g", "kg", "t", "lb"]), st.lists(st.sampled_from(list(GRAMS)), min_size=1, max_size=3))
def test_a_years_spend_does_not_depend_on_the_units(tmp_path_factory, of_demand, of_prices):
    """Two tonnes at 0.004 a gram cost 8,000."""
    rows = [f"a,S{n},{0.004 * GRAMS[unit]!r},{unit},{2e6 / GRAMS[of_demand]!r}" for n, unit in enumerate(of_prices)]
    instance = reading(
        tmp_path_factory.getbasetemp(), "\n".join([f"Item,Supplier,Price,UOM,Demand ({of_demand})", *rows])
    )
    assert [offer.price * instance.items[0].demand for offer in instance.offers] == pytest.approx([8000] * len(rows))
