"""Suppliers, price breaks and periods across the columns; several lists; no header."""

import pytest
from spreadsheets import COSTS, demands, faults, has, offered, reading, refusal, text_file, workbook

from hybridjrp import read

QUOTES = {("pen", "Acme", 0.5), ("pen", "Borel", 0.4), ("pad", "Acme", 1.8)}
BODY = "\npen,5000,0.50,0.40\npad,2000,1.80,"


@pytest.mark.parametrize(
    "text",
    [
        *(
            f"Item,Annual Demand,{header}{BODY}"
            for header in (
                "Acme Price,Borel Price",
                "Price Acme,Price Borel",
                "Price (Acme),Price (Borel)",
                "Unit Price - Acme,Unit Price - Borel",
                "Acme_price,Borel_price",
                "AcmePrice,BorelPrice",
                "Acme Unit Cost (EUR),Borel Unit Cost (EUR)",
                "Acme: Quote,Borel: Quote",
                "Acme (€),Borel (€)",
                "Acme,Borel",
                "Acme单价,Borel单价",
                "Price,\n,,Acme,Borel",
            )
        ),
        "Artikel;Jahresbedarf;Preis Acme;Preis Borel\npen;5.000;0,50 €;0,40 €\npad;2.000;1,80 €;k.A.",
        "Item\tAcme\tBorel\tBest\tAnnual Demand\npen\t0.5\t0.4\t0.4\t5000\npad\t1.8\tno bid\t1.8\t2000\n"
        "Total\t2.3\t0.4\t2.2\t7000",
        "Item,Demand,Acme Price,Borel Price,Lowest Price,Target Price\npen,5000,0.5,0.4,0.4,0.3\npad,2000,1.8,0,1.8,1",
        "Item,Demand,Acme Price,Acme Total,Borel Price,Borel Total\npen,5000,0.5,2500,0.4,2000\npad,2000,1.8,3600,-,-",
        "Item,Demand,Supplier 1,Price 1,Supplier 2,Price 2\npen,5000,Borel,0.4,Acme,0.5\npad,2000,Acme,1.8,,",
        "Item,Demand,Vendor,Price,Vendor,Price\npen,5000,Borel,0.4,Acme,0.5\npad,2000,Acme,1.8,,",
        "Item,Demand,Vendor,Price,Alt Vendor,Alt Price\npen,5000,Borel,0.4,Acme,0.5\npad,2000,Acme,1.8,,",
        "Item,Demand,Acme Price per 100,Borel Price\npen,5000,50,0.4\npad,2000,180,n/a",
    ],
)
def test_a_column_for_each_supplier(tmp_path, text):
    instance = reading(tmp_path, text)
    assert offered(instance) == QUOTES and demands(instance) == {"pen": 5000, "pad": 2000}


@pytest.mark.parametrize("names", [("Supplier A", "Supplier B"), ("Vendor 1", "Vendor 2"), ("3M", "RS"), ("A", "B")])
@pytest.mark.parametrize("form", ["{} Price", "{}"])
def test_suppliers_with_names_that_look_like_other_things(tmp_path, names, form):
    instance = reading(tmp_path, f"Item,Demand,{','.join(map(form.format, names))}{BODY}")
    assert tuple(supplier.id for supplier in instance.suppliers) == names and len(instance.offers) == 3


BLOCKS = "\npen,5000,0.5,100,7,0.4,500,14\npad,2000,1.8,10,7,,,"


@pytest.mark.parametrize(
    "header",
    [
        "Item,Demand,Acme Price,Acme MOQ,Acme Lead Time (days),Borel Price,Borel MOQ,Borel Lead Time (days)",
        "Item,Demand,Price Acme,MOQ Acme,Lead Time Acme,Price Borel,MOQ Borel,Lead Time Borel",
        "Item,Demand,Acme Price (FOB),Acme MOQ,Acme LT,Borel Price,Borel MOQ,Borel LT\n,-,$,-,days,$,-,days",
        ",,Acme,,,Borel,,\nItem,Demand,Price,MOQ,Lead Time,Price,MOQ,Lead Time",
        "Item,Demand,Acme,,,Borel,,\n,,Price,MOQ,Lead Time,Price,MOQ,Lead Time",
        "Quotes 2026\n,,Acme,Acme,Acme,Borel,Borel,Borel\nSKU,EAU,Unit Price,Min Qty,LT,Unit Price,Min Qty,LT",
    ],
)
def test_a_block_for_each_supplier(tmp_path, header):
    assert offered(reading(tmp_path, header + BLOCKS), "min_quantity", "lead_time") == {
        ("pen", "Acme", 0.5, 100, "7d"),
        ("pen", "Borel", 0.4, 500, "14d"),
        ("pad", "Acme", 1.8, 10, "7d"),
    }


def test_merged_headers_in_a_workbook(tmp_path):
    rows = [["Item", "Demand", "Acme", None, "Borel", None], [None, None, "Price", "MOQ", "Price", "MOQ"]]

    def merge(sheet):
        for cells in ("A1:A2", "B1:B2", "C1:D1", "E1:F1"):
            sheet.merge_cells(cells)

    path = workbook(tmp_path, {"Quotes 2026": [*rows, ["pen", 50, 0.5, 10, 0.4, 20]], "Sheet2": []}, merge)
    assert offered(read(path, **COSTS), "min_quantity") == {("pen", "Acme", 0.5, 10), ("pen", "Borel", 0.4, 20)}


def test_a_wide_table_names_the_cell_at_fault_and_minds_currencies(tmp_path):
    assert "row 2, column D (Borel Price): 'cheap'" in refusal(
        tmp_path, "Item,Demand,Acme Price,Borel Price\na,5,1,cheap"
    )
    text = "Item,Demand,Acme Price (USD),Borel Price (CNY)\na,5,1,7"
    assert "--exchange-rate CNY" in refusal(tmp_path, text)
    assert offered(reading(tmp_path, text, exchange_rates={"CNY": 0.1})) == {("a", "Acme", 1), ("a", "Borel", 0.7)}


@pytest.mark.parametrize(
    "header", ["Old Price,New Price", "List Price,Net Price", "Weight,Width", "Price 2025,Price 2026"]
)
def test_other_columns_side_by_side_are_no_suppliers(tmp_path, header):
    assert "no supplier column" in refusal(tmp_path, f"Item,Demand,{header}{BODY}1.7")


def test_quotes_far_apart_are_named_by_the_user(tmp_path):
    text = "Item,Demand,Acme,Borel\npen,5,1,5"
    assert "no price column" in refusal(tmp_path, text)
    assert len(reading(tmp_path, text, columns={"price": ["Acme", "Borel"]}).suppliers) == 2


@pytest.mark.parametrize(
    "columns",
    [
        *(
            f"{header}\nnut,Fixo,900,0.2,0.15,0.1"
            for header in (
                "Price,Price 100+,Price 1000+",
                "1+,100+,1k+",
                '1-99,100-999,"1,000+"',
                "Qty 1-99,Qty 100-999,Qty 1000+",
                "Price @1,Price @100,Price @1000",
                "Price (1+),Price (100+),Price (1000+)",
                "<100,100 to 999,>=1000",
                "up to 99,up to 999,over 999",
                "Preis,Preis ab 100,Preis ab 1.000 Stück",
                "Price 1,Price 100,Price 1000",
                "price_1,price_100,price_1000",
                "Qty 1,Qty 100,Qty 1000",
                "1,100,1000",
                "Unit Price,,\n,,,1+,100+,1000+",
            )
        ),
        "Qty 1,Price 1,Qty 2,Price 2,Qty 3,Price 3,Qty 4,Price 4\nnut,Fixo,900,,0.2,100,0.15,1000,0.1,,",
        "Price,Break 1 Qty,Break 1 Price,Break 2 Qty,Break 2 Price\nnut,Fixo,900,0.2,100,0.15,1000,0.1",
        "Price,Tier 1 Min Qty,Tier 1 Price,Tier 2 Min Qty,Tier 2 Price\nnut,Fixo,900,0.2,100,0.15,1000,0.1",
        "MOQ,Price,MOQ,Price,MOQ,Price\nnut,Fixo,900,,0.2,100,0.15,1000,0.1",
        "Price,Qty2,Price2,Qty3,Price3\nnut,Fixo,900,0.2,100,0.15,1000,0.1",
    ],
)
def test_a_column_or_a_pair_for_each_break(tmp_path, columns):
    instance = reading(tmp_path, f"Item,Supplier,Annual Demand,{columns}")
    expected = {("nut", "Fixo", 0.2, None), ("nut", "Fixo", 0.15, 100), ("nut", "Fixo", 0.1, 1000)}
    assert offered(instance, "min_quantity") == expected and demands(instance) == {"nut": 900}


def test_breaks_begin_at_the_minimum_order_and_go_with_suppliers(tmp_path):
    instance = reading(tmp_path, "Item,Supplier,Demand,MOQ,Price,Price 100+\na,S,9,250,2,1", repeated_demand="sum")
    assert offered(instance, "min_quantity") == {("a", "S", 2, 250), ("a", "S", 1, 250)} and demands(instance) == {
        "a": 9
    }
    instance = reading(tmp_path, "Item,Demand,Acme Price,Acme Price 50+,Borel Price\na,9,3,2,2.5")
    assert offered(instance, "min_quantity") == {
        ("a", "Acme", 3, None),
        ("a", "Acme", 2, 50),
        ("a", "Borel", 2.5, None),
    }


def test_price_lists_go_together_by_option_folder_or_sheet(tmp_path):
    demand = text_file(tmp_path, "Item,Annual Demand\npen,5000\npad,2000", "demand.csv")
    acme = text_file(tmp_path, "SKU;Preis\npen;0,50\npad;1,80", "Acme price list 2026.csv")
    borel = text_file(tmp_path, "Item,Vendor,Price\nPEN,Borel,0.4", "b.csv")
    for instance in (
        read(acme, prices=borel, items=demand, **COSTS),
        read(demand, prices=[acme, borel], **COSTS),
        read([acme, borel, demand], **COSTS),
        read(tmp_path, **COSTS),
    ):
        assert offered(instance) == QUOTES
    sheets = {"Acme": [["Item", "Price"], ["pen", 0.5], ["pad", 1.8]], "Borel": [["Item", "Price"], ["pen", 0.4]]}
    assert offered(read(workbook(tmp_path, sheets), items=demand, **COSTS)) == QUOTES


def test_two_lists_from_one_supplier_are_not_mixed(tmp_path):
    old = text_file(tmp_path, "Item,Supplier,Price,Demand\npen,Acme,0.3,10", "2024.csv")
    new = text_file(tmp_path, "Item,Supplier,Price,Demand\npen,Acme,0.5,10", "2026.csv")
    assert "--sheet" in faults(tmp_path, **COSTS)[0]
    assert has(faults(old, prices=new, **COSTS)[0], "2026.csv, row 2", "2024.csv, row 2")


def test_a_list_from_one_supplier(tmp_path):
    text = "Item Code,Price,Annual Demand\nA1,4.0,900\nA2,,300\nTotal,4,1200"
    assert "--supplier NAME" in refusal(tmp_path, text)
    instance = reading(tmp_path, text, supplier="Acme")
    assert offered(instance) == {("A1", "Acme", 4)} and demands(instance) == {"A1": 900}


@pytest.mark.parametrize("text", ["1\t700\t12\t4.50\n2\t700\t9\t6", "1;700;12;4,50\n2;700;9;6"])
def test_no_header_row(tmp_path, text):
    assert has(refusal(tmp_path, text), "no row of headers", "letter")
    instance = reading(tmp_path, text, columns={"item": "A", "supplier": "B", "demand": "C", "price": "D"})
    assert offered(instance) == {("1", "700", 4.5), ("2", "700", 6)} and demands(instance) == {"1": 12, "2": 9}


def test_no_header_row_and_words_that_could_be_headers(tmp_path):
    instance = reading(
        tmp_path, "box,A,5,2\nlid,B,7,3", columns={"item": "A", "supplier": "B", "demand": "C", "price": "D"}
    )
    assert offered(instance) == {("box", "A", 2), ("lid", "B", 3)}


def test_the_sheet_at_fault_is_the_one_blamed(tmp_path):
    rows = [["Part Number", "Annual Qty", "Cost"], ["nut", 10, 0.2]]
    (fault,) = faults(workbook(tmp_path, {"Sheet0": [], "Sheet1": rows, "Sheet2": []}), **COSTS)
    assert has(fault, "'Sheet1'", "no supplier column")
    data = [["Supplier", "Item No.", "Outlay", "Demand"], ["Fixo", "nut", 0.2, 10]]
    (fault,) = faults(
        workbook(tmp_path, {"Data": data, "Mean": [["Observation", "Cost per order"], ["x", 2]]}), **COSTS
    )
    assert has(fault, "'Data'", "no price column", "Outlay")


def test_a_status_in_a_block_speaks_of_that_supplier_alone(tmp_path):
    text = "Item,Annual Qty,Acme Price,Acme Status,Borel Price,Current Supplier,Current Price\na,9,5,blocked,6,Cato,7"
    assert offered(reading(tmp_path, text)) == {("a", "Borel", 6), ("a", "Cato", 7)}


@pytest.mark.parametrize("columns", ["Discount 100+\na,S,9,5,20%", "Break Qty,Break Price\na,S,9,5,100,4"])
def test_one_break_beside_the_price(tmp_path, columns):
    instance = reading(tmp_path, f"Item,Supplier,Demand,Price,{columns}")
    assert offered(instance, "min_quantity") == {("a", "S", 5, None), ("a", "S", 4, 100)}
