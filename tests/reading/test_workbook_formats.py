"""A sheet means the same in .xlsx, .xlsb, .xls and .ods."""

import zipfile
from functools import partial
from struct import pack, pack_into, unpack_from

import pytest
from spreadsheets import CLEAN, COSTS, HEADER, ROWS, faults, has
from workbook_formats import ERROR, Shown, cells_of, ods, record, xls, xlsb, xlsx, zipped

from hybridjrp import read

FLAT = cells_of([HEADER, *ROWS])


@pytest.fixture(params=[xlsx, xlsb, xls, ods])
def save(request, tmp_path):
    return partial(request.param, tmp_path)


def test_a_plain_sheet(save):
    assert read(save(FLAT)) == CLEAN


@pytest.mark.parametrize(("bottom", "expected"), [(2, [40, 40, 0]), (3, [40, 40, 40]), (65_535, [40, 40, 40])])
def test_a_merged_cell_counts_for_each_of_its_rows(save, bottom, expected):
    path = save(FLAT | {(0, 6): "line_cost", (1, 6): 40}, [(1, bottom, 6, 255)])
    assert [offer.line_cost for offer in read(path).offers] == expected


@pytest.mark.parametrize(("shown", "expected"), [(40, 40), ("", 0)])
def test_a_value_hidden_under_a_merged_cell_does_not_count(save, shown, expected):
    path = save(FLAT | {(0, 6): "line_cost", (1, 6): shown, (2, 6): 99}, [(1, 2, 6, 6)])
    assert [offer.line_cost for offer in read(path).offers] == [expected, expected, 0]


def test_a_merged_demand_is_summed_once_for_each_item(save):
    rows = [HEADER[:4], ["a", "S", 2, 100], ["a", "T", 3], ["b", "S", 4], ["a", "U", 5, 7]]
    instance = read(save(cells_of(rows), [(1, 3, 3, 3)]), repeated_demand="sum", **COSTS)
    assert [item.demand for item in instance.items] == [107, 100]


@pytest.mark.parametrize("field", ["capacity", "lead_time", "currency"])
def test_an_error_is_not_taken_for_a_blank(save, field):
    (fault,) = faults(save(FLAT | {(0, 6): field, (2, 6): ERROR}))
    assert has(fault, f"sheet 'Prices', row 3, column G ({field})", "#N/A is a formula's error")


def test_an_error_in_a_name_or_an_unused_column_does_no_harm(save):
    assert read(save(FLAT | {(0, 6): "name", (1, 6): ERROR, (0, 7): "margin", (1, 7): ERROR})) == CLEAN


def test_a_percent_format_is_not_divided_again(save):
    rows = [[*HEADER[:4], "discount"], ["a", "S", 10, 5, Shown(1, "0%", "100%", "percentage")], ["b", "S", 10, 5, 20]]
    assert [offer.price for offer in read(save(cells_of(rows)), solvable=False, **COSTS).offers] == [0, 8]


def test_currencies_in_formats_are_seen(save):
    euros, dollars = Shown(2.5, "0.00 [$€-407]", "2,50 €", "currency"), Shown(1234.5, '"$"#,##0.00', "$1,234.50")
    path = save(FLAT | {(1, 2): euros, (2, 2): dollars})
    (fault,) = faults(path)
    assert has(fault, "row 3, column C", "USD", "EUR")
    assert [offer.price for offer in read(path, exchange_rates={"EUR": 2}).offers] == [5, 1234.5, 9]


def test_leading_zeros_in_a_format_count(save):
    assert read(save(FLAT | dict.fromkeys([(1, 0), (2, 0)], Shown(7, "000", "007")))) == CLEAN


def test_a_column_with_no_header_is_noticed(save):
    notices = []
    assert read(save(FLAT | {(2, 7): 5}), notice=notices.append) == CLEAN
    assert "Ignored column H" in notices[-1]


@pytest.mark.parametrize("write", [xlsx, xlsb, ods])
@pytest.mark.parametrize("strays", [[(1_000_000, 16_000)], [(5, 16_000), (1_000_000, 0)]])
def test_stray_cells_are_refused_before_they_fill_the_memory(tmp_path, write, strays):
    (fault,) = faults(write(tmp_path, FLAT | dict.fromkeys(strays, "x")))
    assert has(fault, "sheet 'Prices'", "1,000,001 rows and 16,001 columns", "above the limit")


def test_the_last_cell_of_an_xls_sheet_is_within_the_limit(tmp_path):
    assert read(xls(tmp_path, FLAT | {(65_535, 255): "x"})) == CLEAN


def parts_of(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


@pytest.mark.parametrize(
    "rows",
    [
        b'<row r="9"><c r="XFD1000000"><v>1</v></c></row>',
        b'<row r="1000000"><c r="A1000000"><v>1</v></c></row><row r="9"><c r="XFD9"><v>1</v></c></row>',
    ],
)
def test_stray_cells_are_found_out_of_order_and_in_a_renamed_part(tmp_path, rows):
    parts = parts_of(path := xlsx(tmp_path, FLAT))
    parts["xl/Workbook.xml"] = parts.pop("xl/workbook.xml")
    zipped(path, {name: part.replace(b"</sheetData>", rows + b"</sheetData>") for name, part in parts.items()})
    assert "1,000,000 rows and 16,384 columns" in faults(path)[0]


def test_piles_of_merges_are_refused(tmp_path):
    assert "merged cells overlap" in faults(xlsx(tmp_path, FLAT, [(1, 1_000_000, 0, 0)] * 100))[0]


def test_xlsb_cells_that_leave_out_their_column(tmp_path):
    cells = FLAT | {(0, 6): "line_cost", (0, 7): "capacity", (1, 6): record(16, pack("<Id", 0, 40))}
    assert read(xlsb(tmp_path, cells)).offers[0].line_cost == 40
    (fault,) = faults(xlsb(tmp_path, cells | {(1, 7): record(14, pack("<IB", 0, 7))}))
    assert has(fault, "row 2, column H", "#DIV/0!")


def test_an_xls_file_whose_sectors_form_a_loop_is_refused(tmp_path):
    data = bytearray((path := xls(tmp_path, FLAT)).read_bytes())
    entry = data.index("Workbook".encode("utf-16-le"))
    last_sector = unpack_from("<I", data, entry + 120)[0] // 512 - 1
    pack_into("<II", data, entry + 116, 0, 100)  # the workbook is short, and starts in short sector 0
    pack_into("<I", data, entry - 128 + 120, 128)  # the root entry has short sectors
    pack_into("<II", data, 60, last_sector, 1)  # their table is here
    pack_into("<I", data, 512 * (last_sector + 1), 0)  # and says that 0 follows 0
    path.write_bytes(data)
    assert has(faults(path)[0], "damaged", "loop")


def test_a_file_cut_short_is_refused(save, capsys):
    path = save(FLAT)
    path.write_bytes(path.read_bytes()[:600])
    assert has(faults(path)[0], str(path), "damaged") and not capsys.readouterr().out
