"""Plans that break terms, mended by hand, where the answer is plain."""

from dataclasses import replace

import pytest
from pytest import approx

from hybridjrp import Conflict, Group, InputError, Instance, Item, Line, Offer, Plan, Supplier, evaluate, solve
from hybridjrp.domain.calendar import Calendar
from hybridjrp.editing.rule_of_thumb import repaired_rule_of_thumb
from hybridjrp.solving import comparisons

WEEK = 7 / 365
SHOP = Instance(
    (Item("milk", 3650), Item("salt", 365)),
    (Supplier("Acme", 10), Supplier("Borel", 10)),
    (Offer("milk", "Acme", 1), Offer("salt", "Acme", 2), Offer("milk", "Borel", 1.5), Offer("salt", "Borel", 2.1)),
    holding_rate=0.2,
)


def habit(days=7, milk=3650, salt=365, salt_at="Acme"):
    lines = [Line("milk", "Acme", milk), Line("salt", salt_at, salt)]
    return Plan((Group(days / 365, tuple(line for line in lines if line.annual_quantity)),))


def changed(instance, table, number, **terms):
    records = list(getattr(instance, table))
    records[number] = replace(records[number], **terms)
    return replace(instance, **{table: tuple(records)})


def mended(instance, plan):
    """Each line's quantity and days between orders, the number of orders, and the notice."""
    assert not evaluate(instance, plan).feasible
    notices = []
    repaired, comparison = comparisons.given(instance, plan, notices.append)
    priced = evaluate(instance, repaired)
    assert priced.feasible and priced.cost == comparison.cost and len(notices) == 1
    lines = {
        (line.item, line.supplier): (round(line.annual_quantity, 6), round(line.every * group.cycle * 365, 6))
        for group in repaired.groups
        for line in group.lines
    }
    return lines, len(repaired.groups), notices[0]


def test_a_line_below_its_least_order_skips_orders_and_the_rest_stays():
    lines, orders, notice = mended(changed(SHOP, "offers", 1, min_quantity=15, pack_size=10), habit())
    assert (lines, orders) == ({("milk", "Acme"): (3650, 7), ("salt", "Acme"): (365, 21)}, 1)
    assert notice.endswith(": 1 item ordered less often ('salt').")


def test_a_line_past_its_shelf_life_comes_more_often():
    lines, _, notice = mended(changed(SHOP, "items", 0, shelf_life="5d"), habit(10))
    assert lines == {("milk", "Acme"): (3650, 5), ("salt", "Acme"): (365, 10)} and "more often ('milk')" in notice


def test_a_least_order_that_would_spoil_moves_the_item():
    instance = changed(changed(SHOP, "items", 0, max_cycle="1w"), "offers", 0, min_quantity=100)
    lines, _, notice = mended(instance, habit())
    assert lines == {("milk", "Borel"): (3650, 7), ("salt", "Acme"): (365, 7)} and "other suppliers" in notice


def test_demand_that_has_moved_or_is_missing_is_met():
    assert mended(SHOP, habit(milk=3000))[0] == {("milk", "Acme"): (3650, 7), ("salt", "Acme"): (365, 7)}
    lines, orders, notice = mended(SHOP, habit(salt=0))
    assert (lines["salt", "Acme"], orders) == ((365, 7), 1) and "1 item added ('salt')" in notice
    lines, _, notice = mended(changed(SHOP, "items", 1, demand=0), habit())
    assert list(lines) == [("milk", "Acme")] and "dropped" in notice
    assert ("salt", "Acme") in mended(SHOP, habit(salt_at="Gone Ltd"))[0]


def test_a_misspelt_item_and_a_line_with_no_quantity_are_named():
    lines = (Line("milk", "Acme", 3650), Line("slat", "Acme", 0), Line("salt", "Borel", 0))
    notice = mended(SHOP, Plan((Group(WEEK, lines),)))[2]
    assert "1 item added ('salt'); 1 item dropped, being unknown to the data ('slat')" in notice


def test_what_passes_a_capacity_goes_to_the_next_supplier():
    lines = mended(changed(SHOP, "offers", 0, capacity=3000), habit())[0]
    assert lines["milk", "Acme"] == (3000, 7) and lines["milk", "Borel"][0] == 650


def test_a_forbidden_pair_is_parted():
    lines, orders, notice = mended(replace(SHOP, conflicts=(Conflict("salt", "milk", forbidden=True),)), habit())
    assert [days for _, days in lines.values()] == [7, 7] and orders == 2 and "another order" in notice


def test_an_order_below_the_minimum_value_waits_no_longer_than_it_must():
    lines = mended(changed(SHOP, "suppliers", 0, min_order_value=400), habit())[0]  # 12 a day: 34 days
    assert [days for _, days in lines.values()] == [35, 35]


def test_an_order_that_cannot_wait_is_topped_up_or_given_up():
    fresh = changed(changed(SHOP, "suppliers", 0, min_order_value=80), "items", 0, max_cycle="1w")
    only_acme = replace(fresh, offers=tuple(o for o in fresh.offers if (o.item, o.supplier) != ("milk", "Borel")))
    assert set(mended(only_acme, habit(salt_at="Borel"))[0]) == {("milk", "Acme"), ("salt", "Acme")}
    assert set(mended(fresh, habit(salt_at="Borel"))[0]) == {("milk", "Borel"), ("salt", "Borel")}


@pytest.mark.parametrize("plan", [habit(0), habit(milk=-1), Plan(()), Plan((Group(1, (Line("tea", "Acme", 1),)),))])
def test_nonsense_and_the_plan_of_other_data_are_refused(plan):
    with pytest.raises(InputError, match="not a feasible plan"):
        comparisons.given(SHOP, plan, print)


def test_a_baseline_is_held_to_neither_the_calendar_nor_the_limit_on_suppliers():
    plan = habit(10, salt_at="Borel")
    assert comparisons.given(replace(SHOP, cycles="weeks", max_suppliers=1), plan, pytest.fail)[0] is plan


def test_the_rule_of_thumb_drops_its_smallest_suppliers_for_a_limit():
    instance = replace(changed(SHOP, "offers", 3, price=1.9), max_suppliers=1)
    plan, _, repairs = repaired_rule_of_thumb(instance, Calendar.of("weeks"), None)
    assert {line.supplier for group in plan.groups for line in group.lines} == {"Acme"}
    assert repairs == "1 item bought from other suppliers, or in other shares ('salt')"


def test_a_solve_compares_with_the_repaired_rule_of_thumb():
    instance = changed(changed(SHOP, "items", 0, max_cycle="1w"), "offers", 1, min_quantity=15)
    result = solve(instance, policy="nested", cycles="weeks", time_limit=10)
    by_hand = 3650 + 730 + 10 / WEEK + 0.2 * 70 / 2 + 0.4 * 21 / 2
    assert result.baseline == ("rule_of_thumb", approx(by_hand)) and result.cost <= by_hand + 1e-9
    assert any("rule of thumb" in notice and "less often ('salt')" in notice for notice in result.notices)


def test_a_rule_of_thumb_that_drops_the_wrong_supplier_takes_those_of_the_plan():
    """Only Cato offers both items, and it has the lowest price for neither."""
    offers = (SHOP.offers[0], SHOP.offers[3], Offer("milk", "Cato", 3), Offer("salt", "Cato", 3))
    instance = replace(SHOP, suppliers=(*SHOP.suppliers, Supplier("Cato", 10)), offers=offers, max_suppliers=1)
    result = solve(instance, policy="nested", cycles="73d", time_limit=10)
    assert result.baseline == ("rule_of_thumb", approx(3 * 4015 * 1.02 + 50))
    assert any("2 items bought from other suppliers" in notice for notice in result.notices)
