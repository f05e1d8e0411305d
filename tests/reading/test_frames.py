"""DataFrames and open files."""

import io
from decimal import Decimal

import pytest
from spreadsheets import CLEAN, COSTS, HEADER, ROWS, demands, faults, has, offered, text_file, workbook

from hybridjrp import read

pd = pytest.importorskip("pandas")
TEXT = "\n".join(",".join(map(str, row)) for row in [HEADER, *ROWS])


def test_a_frame_equals_the_file_whatever_its_types():
    frame = pd.DataFrame(ROWS, columns=HEADER)
    for each in (frame, frame.convert_dtypes(), frame.set_index(["item", "supplier"]), frame.astype("category")):
        assert read(each) == CLEAN
    assert read(frame.assign(price=[Decimal("2.5"), Decimal("1234.5"), Decimal(9)])) == CLEAN


@pytest.mark.parametrize("blank", [float("nan"), None, pd.NA, pd.NaT])
def test_a_missing_value_is_a_blank(blank):
    frame = pd.DataFrame(ROWS, columns=HEADER).assign(capacity=blank, demand=[12000, blank, 90], name=blank)
    assert read(frame) == CLEAN


def test_several_frames_by_name_by_headers_or_by_keyword():
    items = pd.DataFrame({"SKU": [7, 8], "demand": [5, 6]})
    offers = pd.DataFrame({"SKU": [7.0, 8.0], "vendor": "S", "price": [1, 2]})
    for instance in (
        read({"items": items, "offers": offers}, **COSTS),
        read([items, offers], **COSTS),
        read(offers, items=items, **COSTS),
        read({"S": offers.drop(columns="vendor"), "need": items}, supplier="S", **COSTS),
    ):
        assert (demands(instance), offered(instance)) == ({"7": 5, "8": 6}, {("7", "S", 1), ("8", "S", 2)})


def test_dated_frames_and_pivots():
    days = pd.date_range("2025-01-01", periods=12, freq="MS")
    history = pd.DataFrame({"date": days, "item": "a", "supplier": "S", "qty": 10, "price": 2.0})
    assert demands(read(history, **COSTS)) == {"a": 120}
    sales = pd.DataFrame([[3] * 12], index=["a"], columns=days.to_period("M"))
    assert demands(read(history, sales=sales, **COSTS)) == {"a": 36}
    quotes = pd.DataFrame(ROWS, columns=HEADER).pivot(index="item", columns="supplier", values=["price"])
    instance = read(quotes, items=pd.DataFrame({"item": ["glue"], "demand": [9]}), **COSTS)
    assert offered(instance) == offered(CLEAN)


def test_a_fault_names_the_frame_and_the_column():
    frame = pd.DataFrame(ROWS, columns=HEADER).assign(price=[1, "dear", 2])
    assert has(faults(frame)[0], "DataFrame, row 3", "(price)", "'dear'")
    assert "cannot be read" in faults(42)[0]


def test_open_files(tmp_path):
    path, book = text_file(tmp_path, TEXT, encoding="cp1252"), workbook(tmp_path, {"offers": [HEADER, *ROWS]})
    with path.open(encoding="cp1252") as text, path.open("rb") as raw, book.open("rb") as zipped:
        assert [read(each) for each in (text, raw, zipped, io.StringIO(TEXT))] == [CLEAN] * 4
    assert has(faults(text)[0], "prices.csv", "closed")
    with path.open(encoding="utf-8") as wrong:
        assert "'rb'" in faults(wrong)[0]
