"""What only .ods files have: repeated rows, cells and spaces, and several ways to store one cell."""

import pytest
from spreadsheets import CLEAN, COSTS, HEADER, ROWS, faults, has
from workbook_formats import Shown, ods_cell, ods_file, ods_row, zipped

from hybridjrp import read

TABLE = [ods_row(*row) for row in (HEADER, *ROWS)]


def repeated(cell, times, attributes="", tag="table-cell"):
    return ods_cell(cell, f'table:number-columns-repeated="{times}" {attributes}', tag)


def with_capacity(folder, attributes, content):
    cell = f"<table:table-cell {attributes}>{content}</table:table-cell>"
    return ods_file(folder, Prices=[ods_row(*HEADER, "capacity"), ods_row(*ROWS[0], cell)])


def test_empty_rows_and_columns_to_the_end_of_the_sheet_cost_nothing(tmp_path):
    rows = [ods_row(*row, repeated("", 16_378)) for row in (HEADER, *ROWS)]
    assert read(ods_file(tmp_path, Prices=[*rows, ods_row(repeated("", 16_384), times=1_048_572)])) == CLEAN


def test_repeated_and_covered_cells_keep_their_places(tmp_path):
    rows = [
        ods_row(repeated("", 9), times=3),
        f"<table:table-header-rows>{ods_row('line_cost', 'min_quantity', *HEADER[:4])}</table:table-header-rows>",
        ods_row(repeated(40, 2, 'table:number-rows-spanned="4"'), "a", "S", repeated(7, 2)),
        ods_row(repeated("", 2, tag="covered-table-cell"), "b", "S", 2, 10, times=3),
        ods_row(repeated("", 2), "c", "S", 3, 1),
    ]
    instance = read(ods_file(tmp_path, Prices=rows), repeated_demand="sum", **COSTS)
    assert [item.demand for item in instance.items] == [7, 30, 1]
    offers = {(offer.item, offer.price, offer.line_cost, offer.min_quantity or 0) for offer in instance.offers}
    assert offers == {("a", 7, 40, 40), ("b", 2, 40, 40), ("c", 3, 0, 0)}


@pytest.mark.parametrize(
    "row",
    [
        ods_row("x", times=10**12),
        ods_row(repeated("x", 10**12)),
        ods_row(repeated("x", 40), times=1_000_000),
        ods_row("x" * 100_000, times=1_000_000),
        ods_row(repeated("", 10**12, 'table:number-rows-spanned="2"')),
    ],
    ids=["rows", "columns", "both", "long text", "merges"],
)
def test_huge_repeats_are_refused(tmp_path, row):
    assert has(faults(ods_file(tmp_path, Prices=[*TABLE, row]))[0], "sheet 'Prices'", "above the limit")


def test_a_stray_cell_on_an_unused_sheet_does_no_harm(tmp_path):
    stray = [ods_row("", times=1_048_000), ods_row(repeated("", 90), "x")]
    assert read(ods_file(tmp_path, Prices=TABLE, Scratch=stray)) == CLEAN


def test_text_is_put_together_from_its_pieces(tmp_path):
    item = f'<text:span>hex</text:span><text:s/>bolt<text:s text:c="{10**12}"/>'
    assert read(ods_file(tmp_path, Prices=[TABLE[0], ods_row(item, *ROWS[0][1:])])).items[0].id == "hex bolt"


@pytest.mark.parametrize(
    ("attributes", "content", "expected"),
    [
        ('table:formula="of:=5*4000" office:value-type="float" office:value="20000"', "", 20000),
        ('office:value-type="string" office:string-value="20000"', "", 20000),
        ("", "<text:p>20000</text:p>", 20000),
        ("", "<office:annotation><text:p>20000</text:p></office:annotation>", None),
        ('table:formula="of:=T(1)"', "<text:p/>", None),
    ],
)
def test_ways_to_store_a_value_or_a_blank(tmp_path, attributes, content, expected):
    assert read(with_capacity(tmp_path, attributes, content)).offers[0].capacity == expected


@pytest.mark.parametrize(
    ("attributes", "content", "words"),
    [
        ('table:formula="of:=1+1"', "", "never calculated"),
        ('table:formula="of:=1/0" office:value-type="float" office:value="0"', "<text:p>#DIV/0!</text:p>", "error"),
        ('office:value-type="date" office:date-value="2026-05-02"', "<text:p>2</text:p>", "not a number"),
        ('office:value-type="time" office:time-value="PT36H00M00S"', "<text:p>36</text:p>", "not a number"),
        ('office:value-type="boolean" office:boolean-value="true"', "<text:p>1</text:p>", "not a number"),
    ],
)
def test_what_is_no_number_is_a_fault(tmp_path, attributes, content, words):
    (fault,) = faults(with_capacity(tmp_path, attributes, content))
    assert has(fault, "row 2, column G (capacity)", words)


@pytest.mark.parametrize("discount", [Shown(0.25, "", "25%"), Shown(0.25, "", "25,0 %"), Shown(25, "", "25%")])
def test_a_percentage_stored_as_a_plain_number(tmp_path, discount):
    path = ods_file(tmp_path, Prices=[ods_row(*HEADER[:4], "discount"), ods_row("a", "S", 8, 5, discount)])
    assert read(path, **COSTS).offers[0].price == 6


def test_one_dollar_is_told_from_another(tmp_path):
    prices = [ods_cell(Shown(2, "", "$2", "currency"), f'office:currency="{code}"') for code in ("USD", "CAD")]
    path = ods_file(tmp_path, Prices=[ods_row(*HEADER[:4]), *map(ods_row, "ab", "SS", prices, (5, 5))])
    assert has(faults(path, **COSTS)[0], "USD", "CAD")
    assert [offer.price for offer in read(path, exchange_rates={"CAD": 0.75}, **COSTS).offers] == [2, 1.5]


@pytest.mark.parametrize(
    ("manifest", "content", "words"), [("<encryption-data/>", "?", "password"), ("", "<letter/>", "not a workbook")]
)
def test_other_documents_are_refused(tmp_path, manifest, content, words):
    assert words in faults(zipped(tmp_path / "a.ods", {"META-INF/manifest.xml": manifest, "content.xml": content}))[0]
