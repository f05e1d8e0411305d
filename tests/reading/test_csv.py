import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from spreadsheets import CLEAN, COSTS, faults, has, text_file

from hybridjrp import Conflict, InputError, Item, Offer, Supplier, read
from hybridjrp.reading import limits

HEAD = "item,supplier,price,demand,holding_cost,order_cost\n"
BODY = "007,Müller,2.5,12000,0.5,10\n007,Acme,1234.5,12000,0.5,20\nglue,Acme,9,90,2,20\n"
PLAIN = HEAD + BODY
GERMAN = PLAIN.replace(",", ";").replace(".", ",")
FORMS = {
    "semicolons and decimal commas": GERMAN,
    "thousands points": GERMAN.replace("1234,5", "1.234,50 €").replace("12000", "12.000"),
    "thousands spaces": GERMAN.replace("12000", "12\xa0000").replace(";9;", ";9,- EUR;"),
    "thousands commas": PLAIN.replace("1234.5", '"$1,234.50"').replace("12000", '"12,000"'),
    "tabs": PLAIN.replace(",", "\t"),
    "declared separator": "sep=;\n" + GERMAN,
    "old line ends": PLAIN.replace("\n", "\r"),
    "titles and totals": f"Price list, 2026\n\nPrinted:,today\n{HEAD}\n{BODY},,,\nTotal,,1246,24090,,\nNet of tax\n",
    "unlabelled totals": PLAIN + ",,1246,24090,,\n",
    "section rows and a repeated header": HEAD + "Metal\n" + BODY.replace("glue", HEAD + "glue"),
    "extra columns": "".join(f"x,{line},y\n" for line in PLAIN.splitlines()),
    "case and spaces": HEAD.upper().replace("_", " ").replace(",", " , ")
    + BODY.replace("glue,Acme", 'glue , " ACME" '),
    "usual headers": "SKU,Vendor,Unit Price (EUR),Annual Demand,Holding cost per unit per year,Cost per order\n" + BODY,
    "Chinese headers": "物料编码,供应商,单价(元),年需求量,持有成本,订货成本\n" + BODY,
    "ids kept as text": PLAIN.replace("007", '="007"'),
    "facts given once": HEAD + "007,Müller,2.5,12000,0.5,10\n007,Acme,1234.5,,,20\nglue,Acme,9,90,2,\n",
    "a row of units": HEAD + ",,EUR,per month,,\n" + BODY.replace("12000", "1000").replace(",90,", ",7.5,"),
}


@pytest.mark.parametrize("form", FORMS)
def test_forms_that_people_save_equal_the_clean_file(tmp_path, form):
    assert read(text_file(tmp_path, FORMS[form])) == CLEAN


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        *(("Größe €", encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252")),
        ("Société Générale – “Café”", "cp1252"),
        ("Müller", "cp1252"),
        ("华东五金", "gbk"),
        ("钉", "gbk"),
        ("M8螺栓厂", "gbk"),
        ("サプライ商事", "cp932"),
        ("한국상사", "cp949"),
        ("대성", "cp949"),
        ("북경", "cp949"),
        ("北京工厂", "gbk"),
    ],
)
def test_encodings_are_recognised(tmp_path, name, encoding):
    assert read(text_file(tmp_path, PLAIN.replace("Müller", name), encoding=encoding)).suppliers[0].id == name


def test_a_guessed_encoding_is_announced_and_can_be_overruled(tmp_path):
    path, notices = text_file(tmp_path, PLAIN.replace("Müller", "Kraków Stał"), encoding="cp1250"), []
    read(path, notice=notices.append)
    assert (notices[0].code, notices[0].choices[0].options) == ("encoding-guessed", {"encoding": ...})
    assert read(path, encoding="cp1250").suppliers[0].id == "Kraków Stał"


SHORT = "item,supplier,price,demand\n"
ONE_PRICE = "item,supplier,price,demand,{}\na,S,2,100,{}\n"


@pytest.mark.parametrize(
    ("text", "message", "option", "price", "demand"),
    [
        (SHORT + 'a,S,2,"1,234"', ("row 2, column D", "--decimal"), {"decimal": "point"}, 2, 1234),
        ("item;supplier;price;demand\na;S;1.234;5", ("row 2, column C", "--decimal"), {"decimal": "comma"}, 1234, 5),
        (
            ONE_PRICE.format("Net Price", 3),
            ("row 1", "C", "E", "--column price="),
            {"columns": {"price": "net price"}},
            3,
            100,
        ),
        (ONE_PRICE.format("Old price", 3), ("--column price=",), {"columns": {"price": "price"}}, 2, 100),
        (ONE_PRICE.format("price", 3), ("--column price=E",), {"columns": {"price": "E"}}, 3, 100),
        (
            "item,supplier,Net EUR,demand\na,S,2,5",
            ("--column price=", "Net EUR"),
            {"columns": {"price": "Net EUR"}},
            2,
            5,
        ),
        (
            SHORT + "a,S,2,10\na,T,3,20",
            ("row 3, column D", "row 2", "--repeated-demand"),
            {"repeated_demand": "sum"},
            2,
            30,
        ),
        (
            SHORT + "a,S,$2,10\na,T,€3,10",
            ("row 3, column C", "--exchange-rate"),
            {"exchange_rates": {"USD": 0.5}},
            1,
            10,
        ),
        (ONE_PRICE.format("Currency", "GBP") + "a,T,3,100,EUR", ("mixed",), {"exchange_rates": {"gbp": 2}}, 4, 100),
        ("item,supplier,price,Usage\na,S,2,10", ("row 1, column D", "--demand-per"), {"demand_per": "month"}, 2, 120),
        (
            "Monthly figures\n" + SHORT + "a,S,2,10",
            ("row 2, column D", "--demand-per"),
            {"demand_per": "month"},
            2,
            120,
        ),
        (
            ONE_PRICE.format("Shelf life", 6),
            ("row 2, column E", "--duration-unit"),
            {"duration_unit": "months"},
            2,
            100,
        ),
        (ONE_PRICE.format("MOQ (cases)", 6), ("'cases'", "--column"), {"columns": {"min_quantity": ""}}, 2, 100),
        (ONE_PRICE.format("Qty", 1) + "a,S,1,100,50", ("min_quantity=",), {"columns": {"min_quantity": "Qty"}}, 2, 100),
    ],
)
def test_what_is_ambiguous_names_its_place_and_the_option_that_settles_it(
    tmp_path, text, message, option, price, demand
):
    path = text_file(tmp_path, text)
    (fault,) = faults(path, **COSTS)
    assert has(fault, "prices.csv", *message)
    instance = read(path, **COSTS, **option)
    assert (instance.offers[0].price, instance.items[0].demand) == (price, demand)


@pytest.mark.parametrize(
    ("header", "cell", "field", "value"),
    [
        ("Min Order Qty", "50 pcs", "min_quantity", 50),
        ("Lead Time (weeks)", "2", "lead_time", "2w"),
        ("LeadTime", "10 Days", "lead_time", "10d"),
        ("Monthly capacity", "10", "capacity", 120),
        ("Capacity", "unlimited", "capacity", None),
        ("Units per pack", "12", "pack_size", 12),
        ("Discount (%)", "25", "price", 1.5),
        ("Price unit", "100", "price", 0.02),
        ("Max share", "60%", "max_share", 0.6),
        ("Max share (%)", "60", "max_share", 0.6),
        ("Qty on hand", "7", "on_hand", 7),
        ("Description", '"5"" nail"', "name", '5" nail'),
        ("Holding cost", "15 %", "holding_rate", 0.15),
    ],
)
def test_headers_carry_their_units(tmp_path, header, cell, field, value):
    instance = read(text_file(tmp_path, ONE_PRICE.format(header, cell)), **COSTS)
    owner = next(each for each in (instance.offers[0], instance.items[0], instance) if hasattr(each, field))
    assert getattr(owner, field) == value


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        ("a,S,1,234.5,10", "more cells than the header"),
        ('a,"S,2,10\nb,S,2,10', "row 2: this row cannot be read"),
        ("a,S,POA,10", "row 2, column C (price): 'POA' is not a number"),
        ("a,S,(2.50),10", "negative"),
        ("a,S,1.2.3,10", "not a number"),
        ("a,S,5%,10", "percentage"),
        ("Total oil,S,,10", "column C (price): the value is missing"),
        ("a,,2,10", "column B (supplier): the id is missing"),
        ("4.00638E+12,S,2,10", "Export it as text"),
    ],
)
def test_a_bad_row_is_named(tmp_path, row, expected):
    (fault,) = faults(text_file(tmp_path, SHORT + row), **COSTS)
    assert expected in fault


def test_a_period_in_another_column_is_asked_about(tmp_path):
    (fault,) = faults(text_file(tmp_path, ONE_PRICE.format("Unit", "pcs/month")), **COSTS)
    assert has(fault, "pcs/month", "--demand-per")


def test_line_numbers_are_not_taken_for_ids(tmp_path):
    path = text_file(tmp_path, "Item,Description,Vendor,Price,Demand\n1,Bolt,S,2,100\n2,Bolt,T,3,100")
    assert "--column item=Description" in faults(path, **COSTS)[0]
    assert [item.id for item in read(path, columns={"item": "Description"}, **COSTS).items] == ["Bolt"]


def test_missing_costs_name_their_flags(tmp_path):
    assert has("".join(faults(text_file(tmp_path, SHORT + "a,S,2,10"))), "--order-cost", "--holding-rate")


def test_it_says_how_columns_were_read(tmp_path):
    notices = []
    read(
        text_file(tmp_path, "SKU,Vendor,price,Monthly Demand,Colour,capcity\na,S,2,1,red,5"),
        **COSTS,
        notice=notices.append,
    )
    assert has(notices[0], "'SKU' as item", "times 12", "Ignored 'Colour'", "Did you mean 'capacity'?")


def test_ids_that_differ_only_by_zeros_stay_apart(tmp_path):
    path = text_file(tmp_path, "item,supplier,price\n007,S,2\n7,S,3")
    instance = read(path, items=text_file(tmp_path, "item,demand\n007,5", "demand.csv"), **COSTS)
    assert instance.items == (Item("007", 5), Item("7", 0))


@pytest.mark.parametrize("item", ["[X-1] Oak Shelf", "X-1", "oak shelf"])
@pytest.mark.parametrize(
    "header",
    [
        "id,delay,price,product_tmpl_id,partner_id,min_qty",
        "External ID,Delivery Lead Time,Price,Product Template,Vendor,Quantity",
    ],
)
def test_an_odoo_price_list_joins_a_demand_table(tmp_path, item, header):
    path = text_file(tmp_path, f"{header}\ninfo_1,3,13.0,[X-1] Oak Shelf,Timber Ltd,5\n,2,99,[X-2] Desk,Timber Ltd,0")
    instance = read(path, items=text_file(tmp_path, f"Product,Annual Demand\n{item},500", "demand.csv"), **COSTS)
    assert instance.items == (Item(item, 500), Item("[X-2] Desk", 0))
    assert instance.offers[0] == Offer(item, "Timber Ltd", 13, min_quantity=5, lead_time="3d")


def test_a_folder_joins_its_tables(tmp_path):
    for name, text in {
        "Items.CSV": "Product Number,Name,Annual Demand\nA-1,Bolt,600\nB-2,Glue,90\nTotal,,690",
        "offers.csv": "Product Number,Vendor,Standard Price\na-1,Acme Ltd,2.5\nB-2,V1,9",
        "vendors.csv": "Vendor ID,Vendor Name,Order Cost,Lead Time (days)\nV1,Acme Ltd,10,4",
        "conflicts.csv": "item,with,factor,forbidden\nA-1,B-2,,Yes",
        "settings.csv": "Holding rate,20%\ncycles,1w,2w\nPolicy,Nested",
        "notes.txt": "Ask about freight.",
    }.items():
        text_file(tmp_path, text, name)
    instance = read(tmp_path)
    assert instance.items == (Item("A-1", 600, name="Bolt"), Item("B-2", 90, name="Glue"))
    assert instance.suppliers == (Supplier("V1", 10, "Acme Ltd"),)
    assert instance.offers == (Offer("A-1", "V1", 2.5, lead_time="4d"), Offer("B-2", "V1", 9, lead_time="4d"))
    assert instance.conflicts == (Conflict("A-1", "B-2", forbidden=True),)
    assert (instance.holding_rate, instance.cycles, instance.policy) == (0.2, ("1w", "2w"), "nested")


def test_faults_in_several_files_come_at_once(tmp_path):
    text_file(tmp_path, "item,demand\nbolt,5\nbolt,5\nglue,-1", "items.csv")
    text_file(tmp_path, "item,supplier,price\nblot,S,2\nglue,S,x", "offers.csv")
    text_file(tmp_path, "setting,value\npolcy,nested", "settings.csv")
    found = faults(tmp_path, **COSTS)
    assert len(found) == 5
    assert has("".join(found), "two demands", "items.csv, row 4", "mean 'bolt'?", "offers.csv, row 3", "mean 'policy'?")


def test_too_many_rows_are_refused(tmp_path):
    assert "limit of 2,000,000 rows" in faults(text_file(tmp_path, PLAIN + "\n" * limits.ROWS))[0]


CELLS = st.sampled_from(
    ["", "a", "A", "S", "0", "1", "-1", "1,234", "2.5", "5%", "$3", "1e999", "2w", "Total", "n/a", "yes"]
)
HEADERS = (
    "holding_cost holding_rate capacity max_cycle max_share currency discount price_per policy cycles order_cost Qty"
)


@settings(max_examples=300, derandomize=True, deadline=None)
@given(
    st.lists(st.sampled_from([*HEADERS.split(), "", "price"]), max_size=4),
    st.lists(st.lists(CELLS, max_size=8), max_size=4),
)
def test_any_table_is_read_or_refused_by_name(tmp_path_factory, extra, rows):
    rows = [["item", "supplier", "price", "demand", *extra], *rows]
    path = text_file(tmp_path_factory.getbasetemp(), "\n".join(map(";".join, rows)))
    try:
        assert read(path, **COSTS).items
    except InputError as error:
        assert all("prices.csv" in fault for fault in error.faults)
