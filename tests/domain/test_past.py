"""What the past orders cost on today's prices and demand, against sums worked by hand."""

from dataclasses import replace

import pytest
from spreadsheets import text_file

from hybridjrp import Group, Item, Line, Offer, Plan, evaluate, read, solve
from hybridjrp.domain.past import past_cost
from hybridjrp.reporting import sentences

# Each month ink comes from S, and every third order has pads too. In half the months a second order follows.
ROWS = [f"P{n},2025-{n:02}-10,ink,S,100,2" for n in range(1, 13)]
ROWS += [f"P{n},2025-{n:02}-10,pad,S,50,4" for n in range(3, 13, 3)]
ROWS += [f"Q{n},2025-{n:02}-10,ink,T,20,3" for n in range(2, 13, 2)]
GOODS, HOLDING, ORDERS, LINES = 2400 + 800 + 360, 0.2 * (2 * 100 + 4 * 50 + 3 * 20) / 2, 18 * 50, 22 * 5


def history(folder, **options):
    path = text_file(folder, "\n".join(["PO,Date,Item,Supplier,Qty,Price", *ROWS]), "history.csv")
    return read(path, holding_rate=0.2, order_cost=50, line_cost=5, **options)


def past(instance, *more):
    plan = Plan((Group(0.25, (Line("ink", "S", 1320), Line("pad", "S", 200))), *more))
    return past_cost(instance, plan, evaluate(instance, plan))


def test_each_order_pays_once_and_each_line_its_own(tmp_path):
    assert past(history(tmp_path)) == pytest.approx(GOODS + HOLDING + ORDERS + LINES)


def test_new_prices_and_their_breaks_apply_to_the_past_too(tmp_path):
    prices = text_file(tmp_path, "item,supplier,price,moq\nink,S,2.5,\nink,S,1.5,100\nink,S,1,500")
    assert past(history(tmp_path, prices=prices)) == pytest.approx(GOODS - 600 + HOLDING - 5 + ORDERS + LINES)


def test_a_supplier_that_is_gone_counts_at_the_cheapest(tmp_path):
    """Its six orders of 20 join the twelve of 100, at a price of 2."""
    prices = text_file(tmp_path, "item,supplier,price,blocked\nink,T,3,yes")
    holding = 0.2 * (2 * 1320 / 18 + 4 * 50) / 2
    assert past(history(tmp_path, prices=prices)) == pytest.approx(GOODS - 120 + holding + ORDERS + LINES)


def test_the_same_orders_grow_with_the_demand(tmp_path):
    instance = history(tmp_path)
    doubled = replace(instance, items=tuple(replace(item, demand=2 * item.demand) for item in instance.items))
    assert past(doubled) == pytest.approx(2 * (GOODS + HOLDING) + ORDERS + LINES)


def test_an_item_with_no_past_costs_what_it_does_in_the_plan(tmp_path):
    instance = history(tmp_path)
    more = replace(instance, items=(*instance.items, Item("cap", 10)), offers=(*instance.offers, Offer("cap", "T", 1)))
    assert past(more, Group(0.5, (Line("cap", "T", 10),))) == pytest.approx(past(instance) + 10 + 0.5 + 100)
    assert past(replace(instance, offers=(Offer("ink", "S", 2), Offer("pad", "S", 4)))) is None


def test_a_solve_compares_with_it_unless_given_a_plan(tmp_path):
    instance = history(tmp_path)
    result = solve(instance, iterations=1)
    assert result.baseline == ("history", pytest.approx(GOODS + HOLDING + ORDERS + LINES))
    assert sentences.comparison(result).startswith("Saves") and "past ordering" in sentences.comparison(result)
    assert solve(instance, iterations=1, baseline=result.plan).baseline.kind == "given_plan"


def test_the_past_pays_freight_trucks_and_fees_on_its_average_order(tmp_path):
    """S had 12 orders, of 266.67 and a load of 100 on average; T had 6, of 60 and a load of 20."""
    instance = history(tmp_path)
    loaded = tuple(replace(item, unit_load=1) if item.id == "ink" else item for item in instance.items)
    terms = {"freight": 7, "free_freight_from": 100, "truck_capacity": 60, "truck_cost": 11, "annual_fee": 300}
    strict = replace(instance, items=loaded, suppliers=tuple(replace(each, **terms) for each in instance.suppliers))
    assert past(strict) - past(instance) == pytest.approx(6 * 7 + (12 * 2 + 6) * 11 + 2 * 300)


def test_the_past_holds_safety_stock_too_but_its_long_gaps_are_no_waste(tmp_path):
    instance = history(tmp_path)

    def with_pads(**terms):
        return replace(instance, items=tuple(replace(i, **terms) if i.id == "pad" else i for i in instance.items))

    assert past(with_pads(safety_stock=10)) - past(instance) == pytest.approx(10 * 4 * 0.2)
    assert past(with_pads(shelf_life="2w")) == pytest.approx(past(instance))
