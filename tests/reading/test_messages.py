"""The readers' faults and notices as data: their places, their severities, and choices that really work."""

import pickle
import shlex
from pathlib import Path

import pytest
from click.testing import CliRunner
from spreadsheets import COSTS, HEADER, ROWS, text_file, workbook

from hybridjrp import InputError, read, read_plan
from hybridjrp.cli import main
from hybridjrp.cli.flags import flag, in_flags
from hybridjrp.domain import validation

INSTANCES = Path(__file__).parents[2] / "instances"
DAY = {"start": "2027-01-04"}


def offers(headers, *rows):
    """One item, from another supplier on each row."""
    return f"Item,Supplier,Demand,{headers}\n" + "\n".join(f"a,S{n},900,{row}" for n, row in enumerate(rows))


def history(headers, *rows):
    """Two years of monthly orders, which take the rows in turn."""
    days = [f"{2025 + n // 12}-{n % 12 + 1:02}-05" for n in range(24)]
    return f"Order Date,Item,Supplier,{headers}\n" + "\n".join(
        f"{day},ink,Acme,{rows[n % len(rows)]}" for n, day in enumerate(days)
    )


def months(*rows):
    headers = ",".join(f"{2025 + n // 12}-{n % 12 + 1:02}" for n in range(24))
    return f"Item,Supplier,Price,{headers}\n" + "\n".join(f"i{n},S,2,{','.join(x)}" for n, x in enumerate(rows))


# The code, the table or tables, and any options. A table under a keyword is given as that option.
CASES = [
    ("which-column", offers("Price,Old Price", "2,3")),
    ("which-column", offers("Price,Price", "2,3")),
    ("which-column", offers('Price,"Price for ""us"""', "2,3")),
    ("which-column", offers("Price,Unit Weight,Unit Volume,Truck Capacity,Truck Cost", "2,2,3,2400,300")),
    ("odd-unit", offers("Price,MOQ (k)", "2,6")),
    ("line-numbers", "Item,Description,Supplier,Price,Demand\n1,nut,S,2,9\n2,nut,T,3,9"),
    ("unclear-period", "Item,Supplier,Price,Usage\na,S,2,10"),
    ("contradicted-period", "Item,Supplier,Price,Monthly Demand\na,S,2,10", {"demand_per": "week"}),
    ("unclear-number", "Item;Supplier;Price;Demand\na;S;1.234;5"),
    ("not-a-number", offers("Price,Capacity", "2,plenty")),
    ("unclear-date", offers("Price,Valid To", "2,01/02/2028", "3,05/05/2028")),
    ("unclear-date", "Item,Supplier,Price,01/02/2026,01/03/2026,01/04/2026\na,S,2,1,2,3"),
    ("not-a-date", offers("Price,Valid To", "2,some day")),
    ("no-duration-unit", offers("Price,Shelf Life", "2,30")),
    ("long-lead-time", offers("Price,Lead Time", "2,259200")),
    ("repeated-demand", "Item,Supplier,Price,Demand\na,S,2,10\na,T,3,20"),
    ("repeated-demand", "Item,Supplier,Price,Jan,Feb\na,S,2,1,2\na,T,3,4,2"),
    ("negative-demand", "Item,Supplier,Price,Demand\na,S,2,10\na,S,2,-2", {"repeated_demand": "max"}),
    ("unknown-status", offers("Price,Status", "2,B", "3,A", "4,A")),
    ("unknown-status", offers("Price,Active", "2,", "3,x", "4,x")),
    ("unknown-status", history("Qty,Unit Price,Order Status", "5,2,ordered", "5,2,3")),
    ("unread-column", offers("Price,Buyer's Notes", "2,no longer sold", "3,")),
    ("unread-column", offers("Price,Paid In", "2,EUR", "3,USD")),
    ("unread-column", offers("Price,Basis", "9,dozen", "1,each")),
    ("unread-column", offers("Price,Volume Rebate", "2,5%")),
    ("unread-column", offers("Price,Fuel Surcharge", "2,0.4")),
    ("unread-column", offers("Price,Small Order Surcharge,MOV", "2,25,500")),
    ("incremental-tiers", offers("Price,MOQ,Tier Type", "2,100,incremental", "3,100,all units")),
    ("incremental-tiers", offers("Price,MOQ,Incremental", "2,100,yes")),
    ("second-price", "Item,Supplier,Demand,Price,Tier\na,S,900,2,1\na,S,900,1.8,100"),
    ("second-price", "Item,Supplier,Demand,Price,Entered\na,S,900,2,2025-01-05\na,S,900,3,2026-01-05"),
    ("no-demand-unit", offers("Price,UOM", "800,t", "0.9,kg")),
    ("no-demand-unit", offers("Price,UOM,Case Pack", "18,Case,24")),
    ("no-demand-unit", offers("Price per Case", "18")),
    ("no-price-unit", offers("Price,Pack Size", "50,25 kg")),
    ("no-price-unit", "Item,Supplier,Price,Annual Demand (cases)\na,S,2,10"),
    ("unlike-units", offers("Price,UOM", "18,kg", "1,l")),
    ("unlike-units", offers("Price,Price Unit", "18,kg", "1,litre")),
    ("unclear-unit", offers("Price", "2"), {"stock": "Item,On Hand,UOM\na,3,case"}),
    ("unclear-minimum", offers("Price,MOQ,Order Minimum", "2,10,50")),
    ("unclear-minimum", "Item,Supplier,Demand,Price,Minimum Order\na,S,900,2,50\nb,S,900,3,50"),
    ("freight-per-order", offers("Price,Freight", "2,30")),
    ("minimum-as-safety-stock", offers("Price,Min Stock,Max Stock", "2,30,90")),
    ("zero-price", offers("Price", "0", "3")),
    ("which-table", {"2025": offers("Price", "2"), "new list": offers("Price", "3")}),
    ("totals-as-prices", history("Qty,Cost", "5,10", "20,40")),
    ("total-differs", history("Qty,Unit Price,Amount", "100,250,250")),
    ("short-history", "Order Date,Item,Supplier,Qty,Unit Price\n2026-12-01,ink,Acme,5,2"),
    ("stray-date", history("Qty,Unit Price", "5,2") + "\n2062-01-05,ink,Acme,5,2"),
    ("ended-items", months("5" * 24, "5" * 16 + "0" * 8)),
    ("new-items", months("5" * 24, "0" * 18 + "5" * 6)),
]


def written(folder, tables, options=None):
    """The main file, and the keywords to read it with."""
    options = COSTS | DAY | (options or {})
    if "stock" in options:
        options["stock"] = str(text_file(folder, options["stock"], "stock.csv"))
    if isinstance(tables, str):
        return text_file(folder, tables), options
    return workbook(folder, {name: [x.split(",") for x in text.split("\n")] for name, text in tables.items()}), options


def messages(path, options):
    said = []
    try:
        read(path, **options, solvable=False, notice=said.append)
    except InputError as error:
        said += error.faults
    return said


def on_the_command_line(path, options):
    typed = " ".join(flag(name, value) for name, value in options.items() if value is not None)
    return CliRunner().invoke(main, ["convert", str(path), *shlex.split(typed)])


def is_complete(choice):
    values = [x for value in choice.options.values() for x in (value.values() if isinstance(value, dict) else [value])]
    return bool(values) and ... not in values


@pytest.mark.parametrize("case", CASES, ids=lambda case: case[0])
def test_each_choice_settles_its_message_in_the_library_and_on_the_command_line(tmp_path, case):
    path, options = written(tmp_path, *case[1:])
    message = next(each for each in messages(path, options) if each.code == case[0])
    assert message.place.file == str(path) or message.place.file == options["stock"]
    assert "--" not in message.text and in_flags(message) in on_the_command_line(path, options).stderr
    choices = list(filter(is_complete, message.choices))
    assert choices
    for choice in choices:
        after = messages(path, options | choice.options)
        assert not [x for x in after if (x.code, x.place) == (message.code, message.place)], choice
        assert not [x for x in after if x.place.option], choice  # refused, or of no effect
        done = on_the_command_line(path, options | choice.options)
        assert done.exit_code == (2 if any(x.severity == "error" for x in after) else 0), choice
        assert all(in_flags(each) in done.stderr for each in after) and in_flags(message) not in done.stderr


def test_a_place_has_its_file_sheet_row_and_column(tmp_path):
    path = workbook(tmp_path, {"list": [HEADER, ROWS[0], ["glue", "Acme", "dear", 90, 2, 20]]})
    (fault,) = [each for each in messages(path, {}) if each.severity == "error"]
    assert fault.code == "not-a-number"
    assert vars(fault.place) == {"file": str(path), "sheet": "list", "row": 3, "column": "C"}


def test_places_in_json_and_in_plans_have_their_file(tmp_path):
    (fault,) = messages(broken := text_file(tmp_path, '{\n"items": [,]}', "broken.json"), {})
    assert (fault.code, fault.place.file, fault.place.row) == ("broken-json", str(broken), 2)
    instance = read(text_file(tmp_path, offers("Price", "2")), **COSTS)
    lines = text_file(tmp_path, "item,supplier,cycle_days\na,S0,7", "plan.csv")
    assert vars(read_plan(lines, instance).places["a", "S0"]) == {"file": str(lines), "row": 2}
    plan = text_file(tmp_path, '{"plan": {"groups": [{"cycle": "soon", "lines": []}]}}', "plan.json")
    with pytest.raises(InputError) as caught:
        read_plan(plan, instance)
    assert [(x.place, x.place.file) for x in caught.value.faults] == [(f"{plan}, plan.groups[0].cycle", str(plan))]


def test_the_instance_keeps_its_warnings_once_each_and_in_order(tmp_path, monkeypatch):
    path = text_file(tmp_path, "Item,Demand,Acme Price,Borel Price,Weekly SD\na,9,0,2,1\nb,9,0,3,1")
    said = []
    instance = read(path, **COSTS, decimal="point", notice=said.append)
    assert [each.code for each in instance.notices] == ["zero-price", "idle-option", "no-target"]
    assert list(instance.notices) == [each for each in said if each.severity == "warning"] and len(said) > 3
    assert read(path, **COSTS, decimal="point").notices == instance.notices
    assert pickle.loads(pickle.dumps(instance)).notices[0].choices == instance.notices[0].choices
    monkeypatch.delattr(validation, "find_faults")
    validation.validate(instance)  # it has passed, so it is not checked again


def test_a_clean_history_has_notes_and_no_warnings():
    said = messages(INSTANCES / "history.csv", COSTS | DAY)
    assert {each.severity for each in said} == {"info"}
    assert {"rows-left-out", "demand-summed", "columns-read"} <= {each.code for each in said}
