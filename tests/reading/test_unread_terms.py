"""A term that cannot be read is never passed over in silence."""

import pytest
from spreadsheets import has, noticed, reading, refusal, text_file


def flat(headers, cells):
    return f"Item,Supplier,Price,Annual Demand,{headers}\ntape,Packo,2,1200,{cells}\nfilm,Packo,10,240,{cells}\n"


def warnings(folder, header, cell, **options):
    said = noticed(text_file(folder, flat(header, cell)), **options)[1].splitlines()
    return [line for line in said if has(line, "Warning", "column E")]


@pytest.mark.parametrize(
    "headers",
    [
        "Small Order Fee,Small Order Threshold",
        "Small order surcharge (EUR),Small order limit (EUR)",
        "Low Order Charge,Fee applies below",
        "Mindermengenzuschlag,Mindermengengrenze",
    ],
)
def test_a_fee_below_a_value_is_freight(tmp_path, headers):
    (supplier,) = reading(tmp_path, flat(headers, "25,500")).suppliers
    assert (supplier.freight, supplier.free_freight_from, supplier.min_order_value) == (25, 500, None)


def test_the_fix_for_a_surcharge_below_the_minimum_works(tmp_path):
    text = flat("Small Order Surcharge,MOV", "25,500")
    assert has(refusal(tmp_path, text), 'freight="Small Order Surcharge"', "free_freight_from=MOV")
    (supplier,) = reading(
        tmp_path, text, columns={"freight": "Small Order Surcharge", "free_freight_from": "MOV"}
    ).suppliers
    assert (supplier.freight, supplier.free_freight_from, supplier.min_order_value) == (25, 500, None)
    assert reading(tmp_path, text, columns={"adjustment": ""}).suppliers[0].min_order_value == 500


@pytest.mark.parametrize(
    ("header", "cell", "advice"),
    [
        ("Small Order Fee", "25", "Free Freight From"),
        ("Small Order Fee,Small Order Threshold", "5%,500", "as an amount"),
        ("Small Order Fee,Small Order Threshold,Freight", "25,500,10", "one freight"),
        *((header, "0.3", "Demand SD") for header in ("CV", "Coefficient of Variation", "Monthly MAD", "MAPE (%)")),
        ("Weekly SD (%)", "20", "Demand SD"),
        ("Lead Time SD (%)", "20", "Lead Time SD (days)"),
        ("Safety Stock (EUR)", "300", "in units"),
        ("Min Order Value per Line", "50", "value of an order"),
        ("Lead Time Variance", "4", "Lead Time SD"),
        ("Safety Factor", "1.65", "Service Level"),
        ("Safety Lead Time", "3", "Safety Stock (days)"),
        ("Best Before (days)", "30", "Shelf Life"),
        ("Closed", "2-27 Aug 2027", "Closed From"),
        ("Betriebsferien", "02.08.-27.08.2027", "Closed From"),
        ("Holiday", "August", "Closed From"),
        ("Min Order Weight (kg)", "500", "Minimum Order Value"),
        ("Handling Fee", "15", "order cost"),
        ("Notes", "Free delivery over £250", "in words"),
        ("Terms", "net 30; minimum order $500", "in words"),
    ],
)
def test_an_unread_term_gets_one_warning(tmp_path, header, cell, advice):
    (warning,) = warnings(tmp_path, header, cell, service_level=0.95)
    assert advice in warning


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("CV", "0.3"),  # with no target
        ("Small Order Fee", "0"),
        ("Best Before", "2099-03-01"),
        ("Closed", "no"),
        ("Notes", "gluten free; 12 in a box"),
        ("Price Variance", "3"),
    ],
)
def test_a_harmless_column_gets_none(tmp_path, header, cell):
    assert not warnings(tmp_path, header, cell)


def test_a_lead_times_deviation_in_short(tmp_path):
    assert reading(tmp_path, flat("Lead Time (days),StDev LT", "14,3")).offers[0].lead_time_sd == "3d"


@pytest.mark.parametrize("scale", ["k$", "kEUR", "TEUR", "k€", "MUSD", "Tsd. EUR", "'000"])
@pytest.mark.parametrize("term", ["Annual Fee", "Min Order Value", "Free Shipping Over"])
def test_thousands_are_not_read_as_ones(tmp_path, term, scale):
    assert "may change what the numbers mean" in refusal(tmp_path, flat(f"{term} ({scale})", "2"))


def test_a_target_that_is_surely_a_slip_gets_a_warning(tmp_path):
    assert "below 50%" in noticed(text_file(tmp_path, flat("Weekly SD,Service Level", "5,0.95%")))[1]


def test_a_table_of_holidays_that_cannot_be_read_says_how_to_write_it(tmp_path):
    text_file(tmp_path, flat("Colour", "red"), "offers.csv")
    text_file(tmp_path, "Supplier,Period\nPacko,2-27 Aug 2027\n", "holidays.csv")
    assert "holidays.csv: ignored. Give a closed period as two dates" in noticed(tmp_path)[1]
