"""What can be bought, and columns that must not be passed over in silence."""

from dataclasses import replace
from datetime import date

import pytest
from spreadsheets import CLEAN, COSTS, demands, has, offered, reading, refusal, text_file, workbook

from hybridjrp import read
from hybridjrp.writing.instances import write_instance

DAY = {"start": "2027-01-04"}


def two_offers(columns, cheap, dear):
    return f"Item,Supplier,Demand,Price,{columns}\na,Cheap,9,1,{cheap}\na,Dear,9,2,{dear}"


@pytest.mark.parametrize(
    ("columns", "cheap", "dear"),
    [
        ("Start Date,End Date", "2022-01-01,2027-01-03", "2027-01-04,2027-01-04"),
        ("Valid From,Valid To", "01/05/2027,12/31/2027", "01/02/2026,"),
        ("Gültig ab,Gültig bis", "01.01.2025,03.01.2027", "01.01.2026,31.12.9999"),
        ("Expires", "31 Dec 2026", "never"),
        ("Valid until", "46000", "47000"),
        ("DATAB,DATBI,MATNR", "20200101,20261231,a", "20200101,00000000,a"),
        ("有效期至", "2026年12月31日", "长期"),
        ("Effective Date", "2027-02-01 00:00:00", "2026-02-01T08:00:00Z"),
        ("From,To", "2020-01-01,2020-12-31", "2026-01-01,2029-01-01"),
        ("Contract End Date", "2020-12-31", "2029-01-01"),
        ("Price valid from", "2030-01-01", "2020-01-01"),
        ("Purchasing Block", "X", ""),
        ("On Hold", "Yes", "No"),
        ("Blocked", "X", ""),
        ("Discontinued", "1", "0"),
        ("is_active", "FALSE", "TRUE"),
        ("Active,Obsolete", "Y,Y", "Y,N"),
        ("Status", "Inactive", "Active"),
        ("Supplier Status", "On hold", "Approved"),
        ("Lifecycle Status", "EOL", ""),
        ("Status", "gesperrt", "aktiv"),
        ("状态", "停用", "启用"),
    ],
)
def test_what_cannot_be_bought_is_left_out_and_named(tmp_path, columns, cheap, dear):
    notices, text = [], two_offers(columns, cheap, dear)
    instance = reading(
        tmp_path, text.replace("Item,", "Tag,") if "MATNR" in text else text, notice=notices.append, **DAY
    )
    assert offered(instance) == {("a", "Dear", 2)} and [each.id for each in instance.suppliers] == ["Dear"]
    assert any(has(notice, "left out row 2", "Cheap") for notice in notices)


@pytest.mark.parametrize(
    ("columns", "cheap", "dear", "words", "option"),
    [
        ("Status", "B", "A", "--leave-out Status=B", {"leave_out": {"status": "b"}}),
        ("Active", "", "x", "--leave-out Active=", {"leave_out": {"Active": ""}}),
        ("Notes", "discontinued", "", "--leave-out Notes=discontinued", {"leave_out": {"Notes": ["discontinued"]}}),
        ("Valid To", "01/02/2027", "05/05/2027", "--date-order mdy", {"date_order": "mdy"}),
        ("Deal validity", "2026-01-01", "2028-01-01", "valid_to=", {"columns": {"valid_to": "Deal validity"}}),
    ],
)
def test_what_is_not_understood_stops_with_the_option_that_settles_it(tmp_path, columns, cheap, dear, words, option):
    text = two_offers(columns, cheap, dear)
    assert words in refusal(tmp_path, text, **DAY)
    assert offered(reading(tmp_path, text, **DAY, **option)) == {("a", "Dear", 2)}


@pytest.mark.parametrize(
    ("columns", "cheap", "dear"),
    [
        ("State", "CA", "NY"),
        ("RoHS Status", "Compliant", "Exempt"),
        ("Last Order Date,Order Qty", "2020-01-01,5", "2024-03-01,7"),
        ("Available", "120", "0"),
        ("Unit", "North", "South"),
        ("Tax Rate,Cash Discount", "19,2%", "7,3%"),
        ("Status", "7", "7"),
        ("Size", "M", "L"),
        ("Date", "Q3", "spring"),
    ],
)
def test_harmless_columns_stop_nothing(tmp_path, columns, cheap, dear):
    assert offered(reading(tmp_path, two_offers(columns, cheap, dear), **DAY)) == {("a", "Cheap", 1), ("a", "Dear", 2)}


@pytest.mark.parametrize(
    ("column", "cheap", "dear", "field"),
    [("Paid in", "USD", "CNY", "currency"), ("Volume rebate", "0", "60%", "discount")],
)
def test_an_unread_column_that_changes_prices_stops_the_run(tmp_path, column, cheap, dear, field):
    text = two_offers(column, cheap, dear)
    assert f'--column {field}="{column}"' in refusal(tmp_path, text)
    assert len(reading(tmp_path, text, columns={field: ""}).offers) == 2


def test_the_day_is_today_unless_it_is_given(tmp_path):
    text = two_offers("Valid To", date.fromordinal(date.today().toordinal() - 2), "9999-12-31")
    assert len(reading(tmp_path, text).offers) == 1 and len(reading(tmp_path, text, start=date(2001, 1, 1)).offers) == 2
    assert "--start" in refusal(tmp_path, text, start="soon")


def test_a_later_price_replaces_an_earlier_one(tmp_path):
    rows = "\na,S,9,1,1,2024-01-01\na,S,9,1,3,2026-01-01\na,S,9,50,2,2024-01-01"
    for header in ("Valid From", "Quote Date"):
        instance = reading(tmp_path, f"Item,Supplier,Demand,MOQ,Price,{header}{rows}", **DAY)
        assert offered(instance) == {("a", "S", 3), ("a", "S", 2)}
    assert "price_date=Entered" in refusal(tmp_path, f"Item,Supplier,Demand,MOQ,Price,Entered{rows}")


def test_a_row_that_is_left_out_still_tells_of_its_item_and_needs_no_price(tmp_path):
    text = "Item,Supplier,Demand,Price,Currency,Status\na,Old,9,POA,CNY,obsolete\na,New,,2,USD,"
    assert demands(reading(tmp_path, text)) == {"a": 9}


def test_an_item_with_no_offer_left_is_dropped_with_its_conflicts(tmp_path):
    sheets = {
        "items": [["item", "demand", "Discontinued"], ["a", 5, False], ["b", 5, False], ["c", 5, True]],
        "suppliers": [["supplier", "Blocked"], ["S", "no"], ["T", "yes"]],
        "offers": [["item", "supplier", "price"], ["a", "S", 2], ["a", "T", 1], ["b", "T", 1], ["c", "S", 1]],
        "conflicts": [["item", "with", "factor"], ["a", "b", 2]],
    }
    notices = []
    instance = read(workbook(tmp_path, sheets), **COSTS, notice=notices.append)
    assert (demands(instance), offered(instance), instance.conflicts) == ({"a": 5}, {("a", "S", 2)}, ())
    assert any(has(notice, "no price is left for 'b', 'c'") for notice in notices)


def test_with_nothing_left_the_cause_is_named(tmp_path):
    assert has(refusal(tmp_path, two_offers("End Date", "2020-01-01", "2021-01-01"), **DAY), "ended before", "--start")


@pytest.mark.parametrize("zero", ["0", "0.00", "$0.00"])
def test_a_price_of_zero_is_no_quote(tmp_path, zero):
    text = f"item,supplier,price,demand,holding_cost\na,S,5,9,1\na,T,{zero},9,1"
    assert offered(reading(tmp_path, text)) == {("a", "S", 5)}
    assert offered(reading(tmp_path, text, keep_zero_prices=True)) == {("a", "S", 5), ("a", "T", 0)}


@pytest.mark.parametrize("form", ["out.json", "out.xlsx", "out.csv", "out"])
def test_what_we_write_keeps_its_zeros(tmp_path, form):
    free = replace(CLEAN, offers=(replace(CLEAN.offers[0], price=0), *CLEAN.offers[1:]))
    write_instance(free, tmp_path / form)
    assert read(tmp_path / form) == free


def test_an_absurd_lead_time_stops_the_run(tmp_path):
    text = "Item,Supplier,Price,Demand,Lead Time\na,S,1,9,259200"
    assert has(refusal(tmp_path, text), "259200 days", "--duration-unit seconds")
    assert reading(tmp_path, text, duration_unit="seconds").offers[0].lead_time == "3d"


@pytest.mark.parametrize(
    "option",
    [
        *({"decimal": "comma"}, {"date_order": "dmy"}, {"duration_unit": "weeks"}, {"repeated_demand": "sum"}),
        *({"supplier": "T"}, {"demand_window": "6m"}, {"demand_unit": "kg"}, {"keep_zero_prices": True}),
        *({"order_cost": 3}, {"line_cost": 3}, {"holding_rate": 0.1}, {"demand_per": "year"}),
        *({"exchange_rates": {"USD": 2}}, {"leave_out": {"item": "b"}}),
    ],
)
def test_an_option_with_no_effect_gets_a_warning(tmp_path, option):
    notices = []
    path = text_file(tmp_path, "item,supplier,price,annual demand,order_cost,line_cost,holding_cost\na,S,2,9,1,1,1")
    assert read(path, **option, notice=notices.append).offers == read(path).offers
    assert [(x.severity, x.place.option) for x in notices if x.code == "idle-option"] == [("warning", *option)]


def test_options_with_an_effect_get_none(tmp_path):
    notices = []
    options = {"decimal": "comma", "duration_unit": "weeks", "repeated_demand": "sum", "demand_per": "month"}
    text = "item;price;qty;lead time\na;1,250;9;2\na;1,250;3;2"
    reading(tmp_path, text, supplier="S", line_cost=1, notice=notices.append, **options)
    assert len(notices) == 1


def test_a_choice_is_one_whatever_its_case(tmp_path):
    assert reading(tmp_path, "item,supplier,price,demand,policy\na,S,1,9,NESTED\nb,S,1,9,nested").policy == "nested"


def test_a_price_that_is_not_yet_effective_is_left_out(tmp_path):
    text = "Item,Supplier,Price,Demand,Effective\na,S,1,9,2027-06-01\na,T,2,9,2026-01-01"
    assert offered(reading(tmp_path, text, start="2027-01-04")) == {("a", "T", 2)}


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("Money\na,S,1,9,US Dollar\na,T,6,9,Yuan", "several currencies"),
        ("Year\na,S,1,9,2019\na,S,2,9,2026", "Year"),
        ("MOQ,Remarks\na,S,2,9,0,\na,S,1,9,100,only units above 100", "incremental"),
    ],
)
def test_plain_words_in_an_unread_column_stop_the_run(tmp_path, rows, words):
    assert has(refusal(tmp_path, f"Item,Supplier,Price,Demand,{rows}"), words)


def test_a_year_alone_tells_the_later_price(tmp_path):
    text = "Item,Supplier,Price,Demand,Year\na,S,1,9,2025\na,S,2,9,2026"
    assert offered(reading(tmp_path, text, columns={"price_date": "Year"})) == {("a", "S", 2)}


@pytest.mark.parametrize(
    ("header", "changing", "harmless"),
    [("Surcharge", (5, 0), (0, 0)), ("Multiplier", (0.5, 1), (1, 1)), ("Exchange Rate", (1, 1.5), (1, 1))],
)
def test_an_unread_column_that_changes_the_prices_stops_the_run(tmp_path, header, changing, harmless):
    text = f"Item,Supplier,Price,Demand,{header}\na,S,10,9,{{}}\na,T,11,9,{{}}"
    both = {("a", "S", 10), ("a", "T", 11)}
    assert has(refusal(tmp_path, text.format(*changing)), header, "--column adjustment=")
    assert offered(reading(tmp_path, text.format(*changing), columns={"adjustment": ""})) == both
    assert offered(reading(tmp_path, text.format(*harmless))) == both
