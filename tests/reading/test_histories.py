"""Demand, prices and lead times from purchase histories."""

import random
from datetime import date, datetime, timedelta
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import given, settings
from hypothesis import strategies as st
from spreadsheets import COSTS, demands, faults, has, offered, reading, refusal, text_file, workbook

from hybridjrp import InputError, read
from hybridjrp.cli import main
from hybridjrp.cli.flags import in_flags
from hybridjrp.writing.instances import write_instance

HEADER = "Order Date,Item,Supplier,Quantity,Unit Price"
# Two years of monthly orders. The last twelve hold 1,200 units, and the price has risen from 2 to 2.5.
DAYS = [date(year, month, 15) for year in (2024, 2025) for month in range(1, 13)]
LINES = [(day, "ink", "Acme", 40 if day.year == 2024 else 100, 2.5 if day == DAYS[-1] else 2) for day in DAYS]


def table(lines=LINES, header=HEADER, more="", day=str, separator=","):
    rows = [separator.join([day(first), *map(str, rest)]) for first, *rest in lines]
    return "\n".join([header.replace(",", separator), *rows, more])


def is_the_usual(instance):
    return (demands(instance), offered(instance)) == ({"ink": 1200}, {("ink", "Acme", 2.5)})


@pytest.mark.parametrize(
    "header",
    [
        HEADER,
        "Date,SKU,Vendor,Qty,Price",
        "po_date,part_no,vendor_name,qty_ordered,unit_cost",
        "Invoice Date,Description,Supplier Name,Units,Rate",
        "Bestelldatum,Artikelnummer,Lieferant,Menge,Einzelpreis",
        "Date de commande,Référence,Fournisseur,Quantité,Prix unitaire HT",
        "Fecha,Producto,Proveedor,Cantidad,Precio",
        "采购日期,物料编码,供应商,数量,单价",
        "Received Date,Item,Supplier,Received Qty,Price",
    ],
)
def test_headers(tmp_path, header):
    assert is_the_usual(reading(tmp_path, table(header=header)))


SPELLINGS = ["%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%d-%b-%y", "%B %d, %Y", "%Y%m%d", "%Y/%m/%d %H:%M", "%Y年%m月%d日"]
SPELLINGS += ["%m/%d/%y %I:%M %p", "%a, %d %b %Y", "%Y-%m-%dT%H:%M:%S+01:00", "%Y-%m", "%b %Y"]


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_dates(tmp_path, spelling):
    assert is_the_usual(reading(tmp_path, table(day=lambda day: day.strftime(spelling), separator=";")))


def test_dates_in_a_workbook_and_as_its_bare_numbers(tmp_path):
    for cell in (lambda day: datetime(day.year, day.month, day.day, 9), lambda day: (day - date(1899, 12, 30)).days):
        rows = [HEADER.split(","), *([cell(day), *rest] for day, *rest in LINES)]
        assert is_the_usual(read(workbook(tmp_path, {"Sheet1": rows, "Sheet2": []}), **COSTS))


def test_dates_that_can_be_read_two_ways_are_asked_about(tmp_path):
    text = table(day=lambda day: day.strftime("%m/01/%Y"))
    assert has(refusal(tmp_path, text), "row 3, column A", "01-02 (--date-order dmy)", "02-01 (--date-order mdy)")
    assert is_the_usual(reading(tmp_path, text, date_order="mdy"))


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("2052-01-15,ink,Acme,1,2", "far beyond"),
        ("2025-02-30,ink,Acme,1,2", "not a date"),
        (",ink,Acme,1,2", "date is missing"),
        ("2025-02-03,ink,,1,2", "id is missing"),
        ("2025-02-03,ink,Acme,,2", "quantity is missing"),
        ("2025-02-03,ink,Acme,some,2", "not a number"),
    ],
)
def test_a_bad_line_is_named(tmp_path, row, words):
    assert has(refusal(tmp_path, table(more=row)), "row 26", words)


@pytest.mark.parametrize(
    ("column", "row", "demand"),
    [
        ("Note", "-30,2,", 1170),
        ("Note", "(30),2,", 1170),
        ("Note", "30,-2,", 1170),
        ("Type", "30,2,Return", 1170),
        ("Document Type", "-30,2,Credit Note", 1170),
        ("Is Return", "30,2,1", 1170),
        ("Returned Qty", "30,2,10", 1220),
        ("Status", "30,2,Cancelled", 1200),
        ("Line Status", "30,2,9 - VOID", 1200),
        ("Bestellstatus", "30,2,storniert", 1200),
        ("Canceled", "30,2,Y", 1200),
        ("Status", "30,2,Closed", 1230),
        ("Freight", "30,2,99", 1230),
        ("Delivery Fee", "30,2,99", 1230),
        ("Due Date", "30,2,2025-12-30", 1230),
    ],
)
def test_returns_are_netted_and_cancelled_lines_left_out(tmp_path, column, row, demand):
    instance = reading(tmp_path, table(header=f"{HEADER},{column}", more=f"2025-06-20,ink,Acme,{row}"))
    assert (demands(instance), offered(instance, "lead_time")) == ({"ink": demand}, {("ink", "Acme", 2.5, None)})
    assert instance.suppliers[0].order_cost == COSTS["order_cost"]


def test_status_codes_that_are_not_understood_get_a_notice(tmp_path):
    notices, text = [], table([(*line, 4) for line in LINES], f"{HEADER},Status", "2025-06-20,ink,Acme,30,2,3")
    assert demands(reading(tmp_path, text, notice=notices.append)) == {"ink": 1230}
    assert any(has(in_flags(notice), "'4' (24)", "--leave-out Status=3") for notice in notices)
    assert is_the_usual(reading(tmp_path, text, leave_out={"Status": 3}))
    assert "Remark=cancelled" in refusal(
        tmp_path, table(header=f"{HEADER},Remark", more="2025-06-20,ink,A,3,2,cancelled")
    )


def test_charges_totals_and_free_goods_set_nothing(tmp_path):
    more = "2025-12-15,Freight,Acme,1,30\n2025-12-15,,Acme,1,5\n2025-12-15,ink,Acme,0,9\nTotal,,,1682,"
    assert is_the_usual(reading(tmp_path, table(more=more)))
    assert offered(reading(tmp_path, table(more="2025-12-16,ink,Acme,5,0"))) == {("ink", "Acme", 2.5)}


def test_an_old_price_or_one_slip_is_no_offer(tmp_path):
    more = "2024-03-01,ink,Once,10,0.5\n2025-03-01,ink,Lately,10,3\n2025-12-16,ink,Acme,10,0.025"
    assert offered(reading(tmp_path, table(more=more))) == {("ink", "Acme", 2.5), ("ink", "Lately", 3)}


def test_slow_items_are_averaged_over_more_years_and_dead_ones_left_out(tmp_path):
    slow = [(date(2024, 4, 2), "belt", "Acme", 30, 9), (date(2025, 2, 2), "belt", "Acme", 10, 9)]
    dead = [(day, "fax", "Acme", 5, 1) for day in DAYS[:8]]
    found = {item.id: item.demand for item in reading(tmp_path, table(LINES + slow + dead)).items}
    assert found == {"ink": 1200, "belt": pytest.approx(20, rel=0.01), "fax": 0}


@pytest.mark.parametrize(("window", "demand"), [("6m", 1200), ("2y", 840), ("all", 840), ("18 months", 960)])
def test_the_window_can_be_set(tmp_path, window, demand):
    assert demands(reading(tmp_path, table(), demand_window=window)) == {"ink": demand}


def test_a_short_history_is_scaled_and_a_very_short_one_asked_about(tmp_path):
    assert is_the_usual(reading(tmp_path, table(LINES[-4:])))
    assert "--demand-per" in refusal(tmp_path, table(LINES[-1:]))
    assert is_the_usual(reading(tmp_path, table(LINES[-1:]), demand_per="month"))


def test_years_of_orders_are_never_summed_as_one(tmp_path):
    notices, summed = [], {"demand_per": "year", "repeated_demand": "sum"}
    assert is_the_usual(reading(tmp_path, table(), **summed, notice=notices.append))
    assert sum("no effect" in notice for notice in notices) == 2
    text = table(header=HEADER.replace("Order Date", "When"))
    assert "--column date=When" in refusal(tmp_path, text, **summed)
    assert is_the_usual(reading(tmp_path, text, columns={"date": "When"}))


def test_prices_from_the_totals_of_lines(tmp_path):
    totals = [(*line[:4], line[3] * line[4]) for line in LINES]
    assert is_the_usual(reading(tmp_path, table(totals, HEADER.replace("Unit Price", "Line Total"))))
    text = table([*totals[:-2], (*totals[-2][:3], 50, 100), totals[-1]], HEADER.replace("Unit Price", "Cost"))
    assert "--column amount=Cost" in refusal(tmp_path, text)
    assert offered(reading(tmp_path, text, columns={"amount": "Cost"})) == {("ink", "Acme", 2.5)}
    text = table([(*line[:4], 100 * line[4], line[3] * line[4]) for line in LINES], f"{HEADER},Amount")
    assert "(--column price=)" in refusal(tmp_path, text)
    assert is_the_usual(reading(tmp_path, text, columns={"price": ""}))


def test_units_and_currencies_hold_in_a_history(tmp_path):
    lines = [(*line, "kg", "EUR") for line in LINES]
    text = table(lines, f"{HEADER},UOM,Currency", "2025-07-01,ink,Bulk,0.5,3000,t,USD")
    assert "--exchange-rate" in refusal(tmp_path, text)
    instance = reading(tmp_path, text, exchange_rates={"USD": 0.5})
    assert (demands(instance), offered(instance)) == ({"ink": 1700}, {("ink", "Acme", 2.5), ("ink", "Bulk", 1.5)})
    cases = table([(*line, "Case", 24) for line in LINES], f"{HEADER},UOM,Case Pack")
    assert is_the_usual(instance := reading(tmp_path, cases)) and instance.offers[0].pack_size is None


def test_lead_times_are_the_median_wait(tmp_path):
    waits = [*[30] * 14, 5, 6, 7, 7, 7, 8, 9, 40, 6, None]
    lines = [
        (*line, "" if wait is None else line[0] + timedelta(wait)) for line, wait in zip(LINES, waits, strict=True)
    ]
    instance = reading(tmp_path, table(lines, f"{HEADER},Date Received", "2025-12-01,pad,Acme,1,1,"))
    assert offered(instance, "lead_time") == {("ink", "Acme", 2.5, "7d"), ("pad", "Acme", 1, "7d")}


@pytest.mark.parametrize(
    ("headers", "lines"),
    [
        ("PurchaseOrderID,OrderDate,VendorID,Status,Freight", "PurchaseOrderID,ProductID,OrderQty,UnitPrice"),
        ("id,date,supplier,state,shipping", "order_id,sku,qty,price"),
        ("Bestellnummer,Datum,Lieferant,Status,Fracht", "Bestellnummer,Artikel,Menge,Preis"),
    ],
)
def test_headers_and_lines_are_joined_by_order_number(tmp_path, headers, lines):
    heads = [f"{n:03},{line[0]},Acme,done,{n}" for n, line in enumerate(LINES)] + ["99,2025-12-20,Other,cancelled,1"]
    rows = [f"{n},ink,{line[3]},{line[4]}" for n, line in enumerate(LINES)] + ["99,ink,500,1"]
    text_file(tmp_path, "\n".join([headers, *heads]), "one.csv")
    text_file(tmp_path, "\n".join([lines, *reversed(rows)]), "two.csv")
    assert is_the_usual(read(tmp_path, **COSTS))


def test_years_in_separate_files_add_up_but_a_copy_does_not(tmp_path):
    text_file(tmp_path, table(LINES[:18]), "early.csv")
    text_file(tmp_path, table(LINES[18:]), "late.csv")
    assert is_the_usual(read(tmp_path, **COSTS))
    text_file(tmp_path, table(LINES[15:]), "late.csv")
    assert has(faults(tmp_path, **COSTS)[0], "3 of its lines", "early.csv")


def test_a_price_list_beside_it_overrides_its_prices(tmp_path):
    more = "2025-05-01,ink,Kept,10,3\n2025-05-01,ink,Gone,10,1"
    history = text_file(tmp_path, table(more=more), "bought.csv")
    text = "Item,Supplier,Price,MOQ,Active\nINK,Acme,2.8,,y\n"
    text += "ink,Acme,2.6,200,y\nink,New,2.7,,y\nink,Gone,1,,n\npad,New,1,,y"
    prices = text_file(tmp_path, text, "2026.csv")
    assert "as the main file" in faults(prices, prices=history, **COSTS)[0]
    for instance in (read(history, prices=prices, **COSTS), read(tmp_path, **COSTS)):
        expected = {
            ("ink", "Acme", 2.8),
            ("ink", "Acme", 2.6),
            ("ink", "New", 2.7),
            ("ink", "Kept", 3),
            ("pad", "New", 1),
        }
        assert (demands(instance), offered(instance)) == ({"ink": 1220, "pad": 0}, expected)


def test_a_table_of_items_adds_stock_and_may_state_the_demand(tmp_path):
    history = text_file(tmp_path, table(more="2025-05-15,pad,Acme,10,3"))
    items = text_file(tmp_path, "Item,On Hand,Annual Demand\nink,70,\npad,5,90\nunbought,1,", "stock.csv")
    instance = read(history, items=items, **COSTS)
    assert demands(instance) == {"ink": 1200, "pad": 90} and instance.items[0].on_hand == 70


def test_a_dated_price_list_is_no_history(tmp_path):
    text = "Item,Supplier,Price,Qty,Date\na,S,2,1,2025-01-01\na,S,1,50,2025-01-01\nb,S,2,1,2025-03-01"
    assert "min_quantity=Qty" in refusal(tmp_path, text, items=text_file(tmp_path, "item,demand\na,5", "d.csv"))


def test_orders_that_we_wrote_into_a_folder_are_no_history(tmp_path):
    text_file(tmp_path, table(), "bought.csv")
    text = "order,order_date,arrival_date,supplier,item,name,quantity,packs,unit_price,value\n"
    text_file(tmp_path, text + "1,2027-01-04,2027-01-04,Acme,ink,,5,,9,45", "orders.csv")
    assert is_the_usual(read(tmp_path, **COSTS))


EXAMPLE = Path(__file__).parents[2] / "instances/history.csv"


@pytest.mark.parametrize("form", ["out.json", "out.xlsx", "out.csv", "out"])
def test_what_was_derived_is_saved(tmp_path, form):
    instance = read(EXAMPLE, **COSTS)
    write_instance(instance, tmp_path / form)
    again = read(tmp_path / form)
    assert (set(again.items), set(again.offers)) == (set(instance.items), set(instance.offers))
    assert all(offer.history_lines and offer.lead_time for offer in again.offers)


def test_convert_says_what_it_derived_and_spares_its_inputs(tmp_path):
    prices = text_file(tmp_path, "item,supplier,price,valid to\nink,New,1,2030-01-01")
    arguments = ["convert", str(text_file(tmp_path, table(), "h.csv")), "--holding-rate", "0.2", "--order-cost", "5"]
    done = CliRunner().invoke(main, [*arguments, "--prices", str(prices), "--start", "2030-01-02"])
    assert (
        has(done.stderr, "purchase history", "to 2025-12-15", "ended before 2030-01-02")
        and '"demand": 1200' in done.stdout
    )
    assert "overwrite" in CliRunner().invoke(main, [*arguments, "--prices", str(prices), "-o", str(prices)]).stderr


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.integers(0, 10**6), st.sampled_from(SPELLINGS[:-2]), st.sampled_from(";\t|"))
def test_any_order_and_spelling_gives_the_last_years_sum_and_the_last_price(
    tmp_path_factory, seed, spelling, separator
):
    draw, last = random.Random(seed), date(2025, 11, 28)
    lines = [
        (last - timedelta(ago), item, draw.choice("ST"), draw.randint(1, 90), draw.randint(20, 30))
        for item in "ab"
        for ago in (0, 100, 200, 500, *draw.sample(range(201, 500), 9))
    ]
    prices = {(item, supplier): price for day, item, supplier, _, price in sorted(lines) if (last - day).days < 365}
    sums = {item: sum(x[3] for x in lines if x[1] == item and (last - x[0]).days < 365) for item in "ab"}
    draw.shuffle(lines)
    text = table(lines, day=lambda day: day.strftime(spelling), separator=separator)
    instance = reading(tmp_path_factory.getbasetemp(), text)
    assert (demands(instance), offered(instance)) == (sums, {(*pair, price) for pair, price in prices.items()})


def test_what_was_bought_from_a_supplier_that_is_now_blocked_is_still_demand(tmp_path):
    text = table(header=f"{HEADER},Supplier Status", more="2025-06-20,ink,Gone,30,1,Blocked")
    assert (demands(instance := reading(tmp_path, text)), offered(instance)) == ({"ink": 1230}, {("ink", "Acme", 2.5)})


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Item,Supplier,Price\nINK-1,Acme,3", "no item here is in"),
        ("Item,Price\nink,3", "--supplier NAME"),
        ("Item,Supplier,Price\nink,Acme,3", "--price-unit"),
    ],
)
def test_a_price_list_that_may_not_fit_the_history_is_refused(tmp_path, text, words):
    history = table([(*line, "Box of 12") for line in LINES], f"{HEADER},UOM")
    assert words in refusal(tmp_path, history, prices=text_file(tmp_path, text, "latest.csv"))


def test_a_history_whose_items_are_not_found_is_not_asked_for_a_period(tmp_path):
    (tmp_path / "bills.csv").write_text("Order Date,Vendor,Thing,Qty,Unit Price\n2026-01-15,V,A,10,3\n")
    with pytest.raises(InputError) as refused:
        read(tmp_path / "bills.csv", holding_rate=0.2, order_cost=5)
    assert ["no item column" in fault for fault in refused.value.faults] == [True]


@pytest.mark.parametrize(
    ("header", "price"), [("UnitAmount", 30), ("Amount per Unit", 30), ("Value Each", 30), ("Amount", 3), ("Value", 3)]
)
def test_an_amount_for_one_unit_is_a_price_and_any_other_is_a_total(tmp_path, header, price):
    lines = "".join(f"2026-{month:02}-15,V,A,10,30\n" for month in range(1, 13))
    assert offered(reading(tmp_path, f"Order Date,Vendor,Item,Qty,{header}\n{lines}")) == {("A", "V", price)}


def test_a_credit_in_a_column_of_debits_and_credits_is_a_return(tmp_path):
    lines = "".join(f"2026-{month:02}-15,A,V,10,3,{'Cr' if month == 3 else 'Dr'}\n" for month in range(1, 13))
    assert reading(tmp_path, f"{HEADER},Dr/Cr\n{lines}").items[0].demand == 100
