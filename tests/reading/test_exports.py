"""The exports of purchasing systems, with their own field names and made-up rows."""

import pytest
from spreadsheets import COSTS, demands, offered, reading, text_file

from hybridjrp import read

PRICE_LISTS = {
    "SAP": "MATNR;LIFNR;NETPR;PEINH;WAERS;MEINS;MINBM;APLFZ;LOEKZ\n"
    "A1;S;450,00;100;EUR;ST;50;7;\nA1;T;1,00;1;EUR;ST;0;7;X",
    "ERPNext labels": "ID,Item Code,UOM,Packing Unit,Price List,Supplier,Buying,Currency,Rate,Minimum Qty,"
    "Lead Time in days,Valid From,Valid Upto\nf1,A1,Nos,0,Buying 2026,S,1,INR,4.5,50,7,2026-01-01,\n"
    "f2,A1,Nos,0,Selling 2026,,0,INR,9,0,0,2026-01-01,",
    "ERPNext fields": "name,item_code,uom,packing_unit,price_list,supplier,price_list_rate,min_qty,lead_time_days,"
    "valid_upto\nf1,A1,Nos,0,Buying,S,4.5,50,7,2030-01-01\nf2,A1,Nos,0,Buying,T,1,0,0,2020-01-01",
    "Odoo": "product_tmpl_id,partner_id,product_code,price,discount,min_qty,delay,date_start,date_end,currency_id\n"
    "[A1] Shelf,S,X9,5,10,50,7,2026-01-01,,EUR\n[A1] Shelf,T,X8,1,0,0,1,,2020-01-01,EUR",
    "Odoo 15": "product_tmpl_id,name,price,min_qty,delay\n[A1] Shelf,S,4.5,50,7",
    "Dolibarr import": "ProductOrService* (sp.fk_product),Supplier* (sp.fk_soc),SupplierRef (sp.ref_fourn),"
    "QtyMin* (sp.quantity),PriceQtyMinHT* (sp.price),UnitPriceHT* (sp.unitprice),DiscountQtyMin (sp.remise_percent),"
    "NbDaysToDelivery (sp.delivery_time_days)\nA1,S,X9,50,250,5,10,7",
    "Dolibarr table": "rowid,fk_product,fk_soc,ref_fourn,price,quantity,remise_percent,remise,unitprice,tva_tx,"
    "delivery_time_days\n1,A1,S,X9,225,50,0,0,4.5,20,7",
    "frePPLe": "item,location,supplier,leadtime,sizeminimum,sizemultiple,cost,priority,effective_start,effective_end\n"
    "A1,plant,S,7 00:00:00,50,0,4.5,1,,\nA1,plant,T,7 days,1,0,1,1,,2020-01-01 00:00:00",
}


@pytest.mark.parametrize("system", PRICE_LISTS)
def test_a_price_list_reads_as_it_is(tmp_path, system):
    items = text_file(tmp_path, "item,demand\nA1,600", "demand.csv")
    instance = reading(tmp_path, PRICE_LISTS[system], items=items, start="2027-01-04")
    assert offered(instance, "min_quantity", "pack_size", "lead_time") == {("A1", "S", 4.5, 50, None, "7d")}


def test_inventree_prices_belong_to_the_part_and_not_to_the_suppliers_sku(tmp_path):
    text = "id,part,supplier_id,supplier_name,part_name,SKU,MPN,quantity,price_currency,price,updated\n"
    text += "1,11,3,Volt,R10,V-77,M1,1,USD,0.2,2026-01-01\n2,11,3,Volt,R10,V-77,M1,100,USD,0.1,2026-02-01\n"
    text += "3,12,4,Ohm,R10,O-5,M1,10,USD,0.15,2026-01-01"
    instance = reading(tmp_path, text, items=text_file(tmp_path, "part,demand\nR10,600", "demand.csv"))
    assert offered(instance, "min_quantity") == {("R10", "3", 0.2, 1), ("R10", "3", 0.1, 100), ("R10", "4", 0.15, 10)}


def test_northwind_gives_prices_from_its_products_and_demand_from_its_orders(tmp_path):
    for name, text in {
        "products": "ProductID,ProductName,SupplierID,CategoryID,QuantityPerUnit,UnitPrice,UnitsInStock,UnitsOnOrder,"
        "ReorderLevel,Discontinued\n"
        "1,Tea,1,1,10 boxes x 20 bags,18,39,0,10,0\n2,Ale,1,1,24 - 12 oz bottles,19,17,0,5,1",
        "suppliers": "SupplierID,CompanyName,Region\n1,Leaf Ltd,NULL\n2,Brew Ltd,LA",
        "orders": "OrderID,CustomerID,OrderDate,RequiredDate,ShippedDate,Freight\n"
        + "".join(f"{900 + n},X,2025-{n:02}-04 00:00:00.000,,NULL,3.2\n" for n in range(1, 13)),
        "order-details": "OrderID,ProductID,UnitPrice,Quantity,Discount\n"
        + "".join(f"{900 + n},1,14,10,0.15\n{900 + n},2,15,3,0\n" for n in range(1, 13)),
        "employees": "EmployeeID,LastName,HireDate\n1,Stone,2020-01-01",
    }.items():
        text_file(tmp_path, text, f"{name}.csv")
    instance = read(tmp_path, **COSTS)
    assert (demands(instance), offered(instance)) == ({"1": 120}, {("1", "1", 18)})
    assert (instance.items[0].on_hand, instance.suppliers[0].name) == (39, "Leaf Ltd")


def months(row):
    return "".join(row.format(n=n) + "\n" for n in range(1, 13))


HISTORIES = {
    "SAP": "EBELN;BEDAT;LIFNR;MATNR;MENGE;MEINS;NETPR;PEINH;NETWR;WAERS;LOEKZ\n"
    + months(
        "45{n:02};2025{n:02}15;S;A1;50;ST;450,00;100;225,00;EUR;\n46{n:02};2025{n:02}15;T;A1;9;ST;1,00;1;9,00;EUR;L"
    ),
    "SAP list": "Purchasing Document,Item,Document Date,Supplier/Supplying Plant,Material,Short Text,Order Quantity,"
    "Order Unit,Net Price,Price unit,Currency\n" + months("45{n:02},10,15.{n:02}.2025,S,A1,Shelf,50,PC,45,10,EUR"),
    "Odoo": "Order Reference,Vendor,Confirmation Date,Status,Order Lines/Product,Order Lines/Quantity,"
    "Order Lines/Unit Price\n"
    + months("P{n},S,2025-{n:02}-15 09:30:00,Purchase Order,A1,20,4.5\n,,,,A1,30,4.5\nQ{n},T,,RFQ,A1,7,1\n,,,,A1,7,1"),
    "Odoo fields": "order_id,partner_id,date_order,state,product_id,product_qty,price_unit,price_subtotal\n"
    + months("P{n},S,2025-{n:02}-15,purchase,A1,50,4.5,225\nQ{n},T,2025-{n:02}-15,sent,A1,5,1,5"),
    "ERPNext": "ID,Supplier,Date,Status,Item Code (Items),Quantity (Items),UOM (Items),Rate (Items),Amount (Items)\n"
    + months("PO-{n},S,15-{n:02}-2025,To Bill,A1,20,Nos,4.5,90\n,,,,A1,30,Nos,4.5,135"),
}


@pytest.mark.parametrize("system", HISTORIES)
def test_a_history_reads_as_it_is(tmp_path, system):
    instance = reading(tmp_path, HISTORIES[system])
    assert (demands(instance), offered(instance, "history_orders")) == ({"A1": 600}, {("A1", "S", 4.5, 12)})


def test_saps_order_tables_go_by_the_date_of_the_order_and_not_of_the_last_change(tmp_path):
    text_file(
        tmp_path, "EBELN;AEDAT;LIFNR;WAERS;BEDAT\n" + months("45{n:02};20.12.2025;7001;EUR;15.{n:02}.2025"), "EKKO.csv"
    )
    lines = months("45{n:02};10;20.12.2025;M10;1.000,000;ST;45,00;100;01.01.2025")
    text_file(tmp_path, "EBELN;EBELP;AEDAT;MATNR;MENGE;MEINS;NETPR;PEINH;PRDAT\n" + lines, "EKPO.csv")
    instance = read(tmp_path, **COSTS)
    assert (demands(instance), offered(instance)) == ({"M10": 12000}, {("M10", "7001", 0.45)})
