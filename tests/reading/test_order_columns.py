"""Minimum values, freight, trucks, fees and weekdays, under the headers that suppliers and buyers give them."""

import pytest
from spreadsheets import has, noticed, reading, refusal, text_file, workbook

from hybridjrp import read


def flat(headers, first, second=None):
    """Two items from one supplier."""
    return (
        f"Item,Supplier,Price,Annual Demand,{headers}\ntape,Packo,2,1200,{first}\nfilm,Packo,10,240,{second or first}\n"
    )


def terms(instance):
    fields = "min_order_value freight free_freight_from truck_capacity truck_cost annual_fee order_days delivery_days"
    return {field: value for field in fields.split() if (value := getattr(instance.suppliers[0], field)) is not None}


SPELLINGS = {
    "min_order_value": "Minimum Order Value|Min. Order Amount|MOV|MOV (EUR)|Min Order (€)|Minimum Spend|MinOrderValue"
    "|Order Minimum ($)|Min PO Value|MOQ Value|Minimum order value, net (GBP)|Mindestbestellwert|Mindest-Bestellwert"
    "|Montant minimum de commande|Minimum de commande (€)|Importe mínimo de pedido|Pedido mínimo (EUR)|起订金额（元）",
    "freight": "Freight|Shipping|Shipping Cost|Shipping & Handling|Freight Charge (USD)|Delivery Charge|Carriage"
    "|Flat Rate Shipping|Freight per Shipment|Delivery Cost per Order|Transport Cost|Versandkosten|Frachtpauschale"
    "|Frais de port|Frais de livraison|Gastos de envío|Portes|运费",
    "free_freight_from": "Free Shipping Over|Free Freight Threshold|Free delivery above (£)|Carriage Paid"
    "|Franco de port|Min Order for Free Shipping|Prepaid Freight Minimum|Freight Threshold"
    "|Frei Haus ab|Versandkostenfrei ab (EUR)"
    "|Livraison gratuite à partir de|Envío gratis a partir de|Freight (free over)|包邮金额",
    "annual_fee": "Annual Fee|Annual Supplier Fee|Account Fee per Year|Yearly Audit Fee (EUR)|Fee p.a.|Jahresgebühr"
    "|Annual Fixed Cost|Cotisation annuelle|Cuota anual|年费",
}


@pytest.mark.parametrize(("field", "header"), [(x, each) for x, all in SPELLINGS.items() for each in all.split("|")])
def test_a_term_is_known_by_its_header(tmp_path, field, header):
    instance = reading(tmp_path, flat(f'"{header}"', 600))
    assert terms(instance) == {field: 600}
    assert {(offer.price, offer.min_quantity) for offer in instance.offers} == {(2, None), (10, None)}


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        *[(header, 3) for header in ("Freight per Unit", "Freight/kg", "Shipping (each)", "Freight (per line)")],
        *[(header, 3) for header in ("Freight %", "Unit Freight", "Freight per Case", "Freight per 100", "Fee")],
        *[(header, 3) for header in ("Shipping (days)", "Freight Class", "Annual Freight", "Freight Rate", "Order")],
        *[(header, 3) for header in ("Delivery Days", "Weight", "Shipping Weight", "Free Freight from (kg)", "Port")],
        *[(header, 3) for header in ("Container Size", "Annual Cost of Supplier", "Free Shipping Qty", "Delivery")],
        ("Freight", "prepaid"),
        ("Freight", "4%"),
        ("Shipping", "3-5 days"),
        ("Free Shipping", "yes"),
        ("Free Shipping", 1),
        ("Free From", "gluten"),
    ],
)
def test_what_only_looks_like_a_term_is_not_one(tmp_path, header, cell):
    instance = reading(tmp_path, flat(header, cell))
    assert terms(instance) == {} and instance.items[0].unit_load is None and instance.suppliers[0].order_cost == 10


def test_a_monthly_fee_is_paid_twelve_times(tmp_path):
    assert terms(reading(tmp_path, flat("Monthly Fee", 10))) == {"annual_fee": 120}


def test_a_minimum_order_is_a_value_only_with_a_currency_or_among_suppliers(tmp_path):
    instance, said = noticed(text_file(tmp_path, flat("Minimum Order", 50)))
    assert (terms(instance), instance.offers[0].min_quantity) == ({}, 50) and "min_order_value=" in said
    instance = reading(tmp_path, flat("Minimum Order,MOQ", "$500,20"))
    assert (terms(instance), instance.offers[0].min_quantity) == ({"min_order_value": 500}, 20)
    assert has(refusal(tmp_path, flat("Order Minimum", 50)), "a value or a quantity", "--column min_order_value=")
    offers = [["item", "supplier", "price", "demand"], ["tape", "Packo", 2, 1200]]
    for header, expected in {"Minimum Order": {"min_order_value": 500}, "Minimum Order (kg)": {}, "MOQ": {}}.items():
        book = workbook(tmp_path, {"offers": offers, "suppliers": [["Vendor", header], ["Packo", 500]]})
        assert terms(noticed(book)[0]) == expected


def test_terms_may_have_a_sheet_of_any_name_and_a_currency_of_their_own(tmp_path):
    sheets = {
        "Prices": [["item", "supplier", "price (EUR)", "demand"], ["tape", "Packo", 2, 1200]],
        "Conditions": [["Vendor", "Currency", "MOV", "Freight", "Free Over"], ["Packo", "USD", 100, 10, "over 300"]],
    }
    instance = noticed(workbook(tmp_path, sheets), exchange_rates={"USD": 0.5})[0]
    assert terms(instance) == {"min_order_value": 50, "freight": 5, "free_freight_from": 150}


def test_one_supplier_has_one_value_of_a_term(tmp_path):
    assert has(refusal(tmp_path, flat("MOV", 600, 500)), "row 3", "two values of min_order_value")
    assert "two values of freight" in refusal(tmp_path, flat("Freight,Free Over", "40,900", "30,900"))
    assert terms(reading(tmp_path, flat("MOV", 600, " "))) == {"min_order_value": 600}


def test_a_plain_freight_that_changes_with_the_item_is_no_term(tmp_path):
    instance, said = noticed(text_file(tmp_path, flat("Freight", 0.1, 0.4)))
    assert terms(instance) == {} and has(said, "Warning", "(Freight): this is not read")


@pytest.mark.parametrize("header", ["Freight per Order", "Shipping Cost per Order", "Delivery Fee"])
def test_freight_per_order_is_the_order_cost_unless_there_is_another_or_a_threshold(tmp_path, header):
    def costs(headers, cells, **options):
        supplier = read(text_file(tmp_path, flat(headers, cells)), holding_rate=0.2, **options).suppliers[0]
        return supplier.order_cost, supplier.freight, supplier.free_freight_from

    assert costs(header, 40) == costs(header, 40, order_cost=7) == (40, None, None)
    assert costs(f"{header},Order Cost", "40,5") == (5, 40, None)
    assert costs(f"{header},Free Shipping Over", "40,900") == (0, 40, 900)
    assert costs(f"{header},Free Shipping Over", "40,900", order_cost=7) == (7, 40, 900)


def test_a_threshold_of_zero_is_none_except_under_the_fields_own_name(tmp_path):
    instance, said = noticed(text_file(tmp_path, flat("Shipping Cost,Free Shipping Over", "40,0")))
    assert terms(instance) == {"freight": 40} and "every order from 'Packo' pays freight" in said
    instance, said = noticed(text_file(tmp_path, flat("freight,free_freight_from", "40,0")))
    assert terms(instance) == {"freight": 40, "free_freight_from": 0} and "no order pays freight" in said


def test_a_historys_own_freight_weight_and_due_date_are_no_terms(tmp_path):
    lines = "".join(f"2025-{month:02}-15,ink,Acme,10,3,12,5,2025-{month:02}-20,10\n" for month in range(1, 13))
    instance = reading(tmp_path, f"Order Date,Item,Supplier,Qty,Price,Carriage,Weight,Due Date,On Order\n{lines}")
    assert terms(instance) == {} and not instance.open_orders and instance.items[0].unit_load is None


def test_each_supplier_of_a_wide_table_has_its_own_terms(tmp_path):
    text = (
        "Item,Annual Demand,Acme Price,Acme Shipping Cost,Borel Price,Borel MOV\nink,9,3,20,4,100\npen,9,1,20,2,100\n"
    )
    found = [(each.id, each.freight, each.min_order_value) for each in reading(tmp_path, text).suppliers]
    assert found == [("Acme", 20, None), ("Borel", None, 100)]


@pytest.mark.parametrize(
    ("headers", "cells", "units_on_a_truck"),
    [
        ("Unit Weight (kg),Truck Capacity (t),Cost per Truck", "2,24,300", 12_000),
        ("Weight (g),Payload (kg),Freight per Truck", "500,1000,300", 2000),
        ("Weight (lb),Max Load (tonnes),Truck Cost", "1,1,300", 2204.6226),
        ("Unit Weight,Truck Capacity,Truck Cost", "500 g,24 t,300", 48_000),
        ("Unit Weight,Truck Capacity,Truck Cost", "2,1000,300", 500),
        ("Unit Weight (kg),Truck Capacity,Truck Cost", "2,24000,300", 12_000),
        ("Weight per Unit,Weight UOM,kg per Truck,Truck Rate", "200,Gram,1000,300", 5000),
        ("Weight (kg),Volume (l),Container Capacity (m³),Container Cost", "9,50,33,300", 660),
        ("CBM,Container Size (cbm),Freight per Container", "0.5,33,300", 66),
        ("Net Weight (kg),Gross Weight (kg),Capacity (kg per truck),Cost (per truck)", "1,2,1000,300", 500),
        ("Case Weight (kg),Case Pack,Truck Capacity (kg),Truck Cost", "6,12,1000,300", 2000),
        ("Weight (kg per 100),Truck Capacity (kg),Truck Cost", "5,1000,300", 20_000),
        ("Units per Pallet,Pallets per Truck,Cost per Truck", "40,33,300", 1320),
        ("Units per Pallet,Freight per Pallet", "40,300", 40),
        ("Unit Weight (kg),Pallet Capacity (kg),Cost per Pallet", "2,800,300", 400),
        ("Load per Unit (lb),Truckload (lbs),FTL Rate", "2,44000,300", 22_000),
        ("Volume,40ft Container Volume (m3),Cost per 40ft Container", "0.5,67,300", 134),
        ("Units per Truck,Cost per Truck", "700,300", 700),
        ("Stückgewicht (kg),LKW Nutzlast (t),Kosten pro LKW", "2,24,300", 12_000),
    ],
)
def test_loads_and_trucks_come_to_one_unit(tmp_path, headers, cells, units_on_a_truck):
    instance = reading(tmp_path, flat(headers, cells))
    supplier = instance.suppliers[0]
    assert supplier.truck_capacity / instance.items[0].unit_load == pytest.approx(units_on_a_truck)
    assert supplier.truck_cost == 300 and instance.offers[0].price == 2 and instance.offers[0].pack_size in (None, 12)


def test_a_load_is_that_of_one_unit_of_the_demand(tmp_path):
    trucks = "Truck Capacity (t),Truck Cost"
    by_case = f"Item,Supplier,Price,UOM,Annual Demand (pcs),Weight (kg),{trucks}\ncan,A,12,case of 24,2400,12,10,300\n"
    assert reading(tmp_path, by_case).items[0].unit_load == pytest.approx(0.0005)
    by_weight = f"Item,Supplier,Price per kg,Annual Demand (kg),{trucks}\nflour,A,1,9000,10,300\n"
    assert reading(tmp_path, by_weight).items[0].unit_load == 0.001


@pytest.mark.parametrize(
    ("headers", "cells", "words"),
    [
        ("Unit Weight (kg),Truck Capacity,Truck Cost", "2,24,300", "names no unit"),
        ("Unit Weight,Truck Capacity (t),Truck Cost", "2,24,300", "names no unit"),
        ("Unit Weight,Unit Volume,Truck Capacity,Truck Cost", "2,3,2400,300", '--column unit_load="Unit Volume"'),
        ("Unit Weight (kg),Truck Capacity (tons),Truck Cost", "2,24,300", "cannot be turned into"),
        ("Unit Weight (kg),Truck Cost", "2,300", "how much a truck holds"),
    ],
)
def test_unclear_loads_are_asked_about(tmp_path, headers, cells, words):
    assert words in refusal(tmp_path, flat(headers, cells))


@pytest.mark.parametrize(
    ("headers", "cells", "words"),
    [
        ("Truck Capacity,Truck Cost", "900,300", "no unit_load"),
        ("Unit Weight (kg),Truck Capacity (m3),Truck Cost", "2,90,300", "no unit_load"),
        ("Truck Capacity", "900", "what a truck costs"),
        ("Free Shipping Over", "900", "no freight is given"),
    ],
)
def test_a_term_with_no_effect_is_warned_of(tmp_path, headers, cells, words):
    assert words in noticed(text_file(tmp_path, flat(headers, cells)))[1]


@pytest.mark.parametrize(
    ("cell", "days"),
    {
        "Mon-Fri": "Mon,Tue,Wed,Thu,Fri",
        "Tue/Thu": "Tue,Thu",
        "Di, Fr": "Tue,Fri",
        "thursdays & Mondays": "Mon,Thu",
        "M/W/F": "Mon,Wed,Fri",
        "Mon-Wed-Fri": "Mon,Wed,Fri",
        "Sat to Mon": "Mon,Sat,Sun",
        "Mo. - Mi., Sa.": "Mon,Tue,Wed,Sat",
        "mardi et vendredi": "Tue,Fri",
        "lunes a miércoles": "Mon,Tue,Wed",
        "周一、周四": "Mon,Thu",
        "周一至周三": "Mon,Tue,Wed",
        "weekdays": "Mon,Tue,Wed,Thu,Fri",
        "daily": None,
    }.items(),
)
def test_weekdays_are_read_as_people_write_them(tmp_path, cell, days):
    supplier = reading(tmp_path, flat("Order Days,Liefertage", f'"{cell}","{cell}"')).suppliers[0]
    assert supplier.order_days == supplier.delivery_days == days


@pytest.mark.parametrize("cell", ["T", "Mon-", "Mon by 10am", "Moon", "not Mon"])
def test_unclear_weekdays_are_refused(tmp_path, cell):
    assert has(refusal(tmp_path, flat("Order Days", cell)), "row 2", "not a list of weekdays")


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        *[(f"Lead Time ({unit})", 10) for unit in ("working days", "business days", "workdays", "WD")],
        ("Lieferzeit in Werktagen", 10),
        ("Délai (jours ouvrés)", 10),
        ("交期（工作日）", 10),
        ("Lead Time (working days)", "10 days"),
        *[("Lead Time", cell) for cell in ("10wd", "10 working days", "10 AT", "10 días hábiles")],
    ],
)
def test_a_lead_time_may_be_in_working_days(tmp_path, header, cell):
    assert reading(tmp_path, flat(header, cell)).offers[0].lead_time == "10wd"


def test_nothing_else_is_in_working_days(tmp_path):
    assert "only a lead time" in refusal(tmp_path, flat("Shelf Life", "10wd"))
    assert "only a lead time" in refusal(tmp_path, flat("Lead Time", 3), cycles="5wd,10wd")
