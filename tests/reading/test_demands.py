"""Several demands for one item, and returns among them."""

from itertools import permutations

import pytest
from spreadsheets import COSTS, faults, has, text_file

from hybridjrp import read
from hybridjrp.reading.notation import parse_amount

RULES = ("sum", "max", "first", "last")


@pytest.fixture(params=["flat", "joined"])
def history(request, tmp_path):
    """Makes the arguments of `read` for the lamp's demands, which start on row 2."""

    def arguments(demands, rule):
        options = {"repeated_demand": rule, **COSTS}
        if request.param == "flat":
            rows = "".join(f"lamp;Luxo;10;{each}\n" for each in demands)
            return {"path": text_file(tmp_path, f"item;supplier;price;demand\n{rows}bulb;Luxo;1;5"), **options}
        rows = "".join(f"lamp;{each}\n" for each in demands)
        items = text_file(tmp_path, f"item;demand\n{rows}bulb;5", "sales.csv")
        prices = text_file(tmp_path, "item,supplier,price\nlamp,Luxo,10\nbulb,Luxo,1")
        return {"path": prices, "items": items, **options}

    return arguments


@pytest.mark.parametrize(
    ("rule", "demands", "expected"),
    [
        ("sum", (100, -30, 50), 120),
        ("sum", (100, "(30)", "20-", 0), 50),
        ("sum", (0.1, 0.2, 0.3), 0.6),
        ("sum", (0.1, 0.2, -0.3), 0),
        ("sum", (0.3, -0.1, -0.2), 0),
        ("max", (100, 0, 50), 100),
    ],
)
def test_the_order_of_the_rows_does_not_matter(history, rule, demands, expected):
    assert {read(**history(order, rule)).items[0].demand for order in permutations(demands)} == {expected}


@pytest.mark.parametrize(("rule", "expected"), [("first", 20), ("last", 10)])
def test_the_first_or_the_last_row_counts(history, rule, expected):
    assert read(**history((20, 30, 10), rule)).items[0].demand == expected


def test_returns_are_netted_with_a_notice(history):
    notices = []
    assert read(**history((10, -3, -2), "sum"), demand_per="month", notice=notices.append).items[0].demand == 60
    assert any(has(notice, "row 3", "(2 in all)", "returns") for notice in notices)


@pytest.mark.parametrize("demands", [(10, -30), (-30, 10), (-20,)])
def test_a_total_below_zero_is_no_demand_and_says_so(history, demands):
    notices = []
    assert read(**history(demands, "sum"), notice=notices.append).items[0].demand == 0
    assert any(has(notice, "row 2", "'lamp' add up to -20", "taken as 0") for notice in notices)


@pytest.mark.parametrize("position", range(3))
@pytest.mark.parametrize(
    ("rule", "bad", "words"),
    [(rule, "many", "not a number") for rule in RULES]
    + [(rule, bad, "finite") for rule in RULES for bad in ("1e999", "-1e999")]
    + [(rule, -30, "--repeated-demand sum") for rule in RULES[1:]],
)
def test_a_bad_demand_is_a_fault_wherever_it_stands(history, position, rule, bad, words):
    demands = [100, 50]
    demands.insert(position, bad)
    (fault,) = faults(**history(demands, rule))
    assert has(fault, f"row {position + 2},", words)


@pytest.mark.parametrize(
    "text",
    ["-30", "−30", "(30)", "( 30 )", "(-30)", "30-", "30.00-", "$(30.00)", "($30)", "(30) €", "30- pcs", "-30.-"],
)
def test_spellings_of_a_negative_number(text):
    assert parse_amount(text).with_point == -30


@pytest.mark.parametrize("text", ["30.-", "30,-", "Fr. 30.–", "30,-- €", "30.−", "+30"])
def test_a_dash_for_no_cents_is_no_minus(text):
    assert parse_amount(text).with_point == 30


@pytest.mark.parametrize(
    "text", ["(30", "30)", "--30", "+-30", "-30-", "(+30)", "30-40", "30,-40", "30/-", "30 CR", "30 (5)", "30 (pcs)"]
)
def test_an_unclear_sign_is_refused(text):
    assert parse_amount(text) is None
