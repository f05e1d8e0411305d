import datetime
import zipfile

import pytest
from spreadsheets import CLEAN, COSTS, HEADER, ROWS, faults, has, workbook

from hybridjrp import read
from hybridjrp.reading import limits

FLAT = {"Prices": [HEADER, *ROWS]}


def formatted(**formats):
    def change(sheet):
        for address, code in formats.items():
            sheet[address].number_format = code

    return change


def test_the_table_is_found_among_notes_and_titles(tmp_path):
    table = [["Our prices"], [], *([None, *row] for row in (HEADER, *ROWS)), [None, "Total", None, "=SUM(D4:D6)"]]
    assert read(workbook(tmp_path, {"Cover": [["Ask Purchasing"]], "Sheet2": table, "Sheet3": []})) == CLEAN


@pytest.mark.parametrize(("in_items", "in_offers"), [(7, "007"), ("007", 7)])
def test_an_id_may_be_a_number_on_one_sheet_and_text_on_another(tmp_path, in_items, in_offers):
    sheets = {
        "Tab A": [["SKU", "Annual demand", "Holding cost"], [in_items, 12000, 0.5], ["glue", 90, 2]],
        "Tab B": [["SKU", "Vendor", "Price"], [in_offers, "Müller", 2.5], [in_offers, "Acme", "1,234.50"], ROWS[2][:3]],
        "Tab C": [["Vendor", "Order cost"], ["Müller", 10], ["Acme", 20]],
    }
    assert read(workbook(tmp_path, sheets)) == CLEAN


def test_zeros_in_a_number_format_and_merged_cells_count(tmp_path):
    def change(sheet):
        sheet["A2"] = 7
        sheet["A2"].number_format = "000"
        sheet.merge_cells("A2:A3")

    assert read(workbook(tmp_path, FLAT, change)) == CLEAN


def test_a_percent_format_is_not_divided_again(tmp_path):
    rows = [["item", "supplier", "price", "demand", "Holding cost (%)"], ["a", "S", 2, 5, 0.25]]
    assert read(workbook(tmp_path, {"Prices": rows}, formatted(E2="0%")), order_cost=1).holding_rate == 0.25


def test_currencies_in_number_formats_are_seen(tmp_path):
    path = workbook(tmp_path, FLAT, formatted(C2="#,##0.00 [$€-407]", C3='"$"#,##0.00_)'))
    (fault,) = faults(path)
    assert has(fault, "sheet 'Prices', row 3, column C", "USD", "EUR")
    assert read(path, exchange_rates={"EUR": 2}).offers[0].price == 5


@pytest.mark.parametrize(
    ("cell", "expected"),
    [("#N/A", "formula's error"), ("=1+1", "never calculated"), (datetime.date(2026, 5, 2), "not a number")],
)
def test_a_broken_cell_is_not_taken_for_a_blank(tmp_path, cell, expected):
    (fault,) = faults(workbook(tmp_path, {"Prices": [[*HEADER, "capacity"], [*ROWS[0], cell]]}))
    assert has(fault, "row 2, column G (capacity)", expected)


def test_two_price_lists_need_a_choice(tmp_path):
    path = workbook(tmp_path, {"2025": [HEADER, ROWS[0]], "2026": [HEADER, *ROWS]})
    assert has(faults(path)[0], "'2025'", "--sheet")
    assert read(path, sheet="2026") == CLEAN


def test_a_workbook_is_known_by_its_contents(tmp_path):
    assert read(workbook(tmp_path, FLAT, name="prices.csv")) == CLEAN


def test_a_damaged_workbook_is_refused(tmp_path):
    path = workbook(tmp_path, FLAT)
    path.write_bytes(path.read_bytes()[:900])
    assert "damaged" in faults(path, **COSTS)[0]


def test_a_stray_cell_far_away_is_refused_before_it_fills_the_memory(tmp_path):
    assert "above the limit" in faults(workbook(tmp_path, FLAT, lambda sheet: sheet.cell(1_000_000, 16_000, "x")))[0]


def test_the_unpacked_size_is_limited(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 2_000_000)
    path = workbook(tmp_path, FLAT)
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("padding", b" " * 3_000_000)
    assert "unpacked, the workbook is above the limit of 2 MB" in faults(path)[0]
