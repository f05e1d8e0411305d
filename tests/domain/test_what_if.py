"""What-ifs, against the same edits made by hand."""

import json
from dataclasses import replace
from random import Random

import pytest
from click.testing import CliRunner
from pytest import approx

from hybridjrp import Group, InfeasibleError, InputError, Instance, Item, Line, Offer, Plan, Supplier, evaluate, solve
from hybridjrp.cli import main
from hybridjrp.domain.what_if import suppositions, what_if
from hybridjrp.studies.generate import generate
from hybridjrp.writing.instances import write_instance

SHOP = Instance(
    (Item("1", 1000, name="Bolt"), Item("2", 100, name="Glue")),
    (Supplier("A", 10, "Acme Ltd"), Supplier("B", 10, "Borel"), Supplier("C", 10)),
    (Offer("1", "A", 1), Offer("1", "B", 2), Offer("1", "C", 3, capacity=600), Offer("2", "A", 9), Offer("2", "B", 5)),
    holding_rate=0.2,
    cycles=("73d",),
)
TODAY = Plan((Group(0.2, (Line("1", "A", 1000), Line("2", "A", 100))),))


def pairs(instance):
    return {offer.item + offer.supplier for offer in instance.offers}


def cost(goods, suppliers):
    return goods * (1 + 0.2 * 0.2 / 2) + 50 * suppliers


def test_each_what_if_takes_away_the_right_offers():
    assert pairs(what_if(SHOP, without=" acme  LTD")) == {"1B", "1C", "2B"}
    assert pairs(what_if(SHOP, tie={"bolt": "Borel"})) == {"1B", "2A", "2B"}
    assert pairs(what_if(SHOP, tie={1: ["B", "c"]})) == {"1B", "1C", "2A", "2B"}
    assert pairs(what_if(SHOP, keep_suppliers=TODAY)) == {"1A", "2A"}
    assert pairs(what_if(SHOP, keep_suppliers=TODAY, tie={"2": "B"})) == {"1A", "2B"}
    assert what_if(SHOP) == SHOP and suppositions(what_if(SHOP)) == ()


def test_an_item_that_its_own_suppliers_cannot_serve_stays_with_those_in_use():
    bought = replace(
        SHOP, offers=tuple(replace(o, history_quantity=5) if o.price in (3, 5) else o for o in SHOP.offers)
    )
    kept = what_if(bought, keep_suppliers=True)
    assert pairs(kept) == {"1B", "1C", "2B"} and "but for 1 item" in suppositions(kept)[0]
    assert pairs(what_if(SHOP, keep_suppliers=TODAY, without="A")) == {"1B", "1C", "2B"}


def test_what_ifs_add_up_and_leave_no_old_look_ups():
    assert SHOP.price_floor == 1500 and not SHOP.has_order_terms
    twice = what_if(what_if(SHOP, without="B", price_change={"A": 1}), price_change={"B": -0.5}, fill_rate=0.9)
    assert (twice.price_floor, twice.unrestricted.price_floor, SHOP.price_floor) == (3800, 1250, 1500)
    assert pairs(twice.unrestricted) == pairs(SHOP) and twice.unrestricted.fill_rate == 0.9 and twice.has_order_terms
    assert suppositions(twice) == (
        "nothing is bought from Borel",
        "prices at Acme Ltd rise by 100%",
        "prices at Borel fall by 50%",
    )
    other = what_if(twice, service_level=0.8, max_suppliers=1)
    assert (other.service_level, other.fill_rate, other.max_suppliers) == (0.8, None, 1)


@pytest.mark.parametrize(
    ("asked", "hint"),
    [
        ({"without": "Borl"}, "no supplier 'Borl'. Did you mean 'Borel'?"),
        ({"without": "Acme"}, "Did you mean 'Acme Ltd'?"),
        ({"tie": {"Glew": "A"}}, "no item 'Glew'"),
        ({"tie": {"Glue": "C"}}, "'C' does not offer item '2'"),
        ({"tie": {"Glue": "B"}, "without": "B"}, "left out"),
        ({"tie": {"Glue": []}}, "no supplier"),
        ({"keep_suppliers": True}, "today's suppliers"),
        ({"price_change": {"A": -1}}, "above -100%"),
        ({"price_change": {"A": "5%"}}, "-0.05"),
        ({"price_change": {"B": 0.1, "Borel": 0.2}}, "twice"),
        ({"service_level": 95}, "not a share"),
        ({"max_suppliers": 1.5}, "whole number"),
        ({"service_level": 0.9, "fill_rate": 0.9}, "not both"),
    ],
)
def test_a_bad_what_if_says_how_to_mend_it(asked, hint):
    with pytest.raises(InputError) as caught:
        what_if(SHOP, **asked)
    assert hint in str(caught.value)


def test_a_name_that_two_share_is_not_guessed():
    twins = replace(SHOP, suppliers=tuple(replace(each, name="Twin") for each in SHOP.suppliers))
    with pytest.raises(InputError, match="fits several suppliers: 'A', 'B', 'C'"):
        what_if(twins, without="Twin")


def test_no_plan_is_blamed_on_the_what_if():
    with pytest.raises(InfeasibleError) as caught:
        what_if(SHOP, without=["A", "B"])
    bolt, glue = caught.value.faults
    assert "what-if leaves item 'Bolt' 400 units a year short" in bolt and "'Glue' with no supplier" in glue
    fresh = replace(SHOP, items=(SHOP.items[0], replace(SHOP.items[1], max_cycle="73d")))
    fresh = replace(fresh, offers=(*SHOP.offers[:-1], replace(SHOP.offers[-1], min_quantity=50)))
    with pytest.raises(InfeasibleError, match=r"under a what-if.*nothing is bought from Acme Ltd"):
        solve(what_if(fresh, without="A"))


@pytest.mark.parametrize("seed", range(5))
def test_a_price_change_moves_a_plans_goods_by_that_share_of_the_spend_there(seed):
    instance, change = generate("catalogue", 20, 4, seed), Random(seed).uniform(-0.5, 0.5)
    lines = [Line(x.item, x.supplier, units) for i in instance.items for x, units in instance.cheapest_purchase(i.id)]
    plan = Plan((Group(0.1, tuple(lines)),))
    before, after = evaluate(instance, plan), evaluate(what_if(instance, price_change={"S1": change}), plan)
    there = sum(each.purchase for each in before.lines if each.line.supplier == "S1")
    assert there and after.cost - before.cost == approx(change * there)


def test_the_history_is_priced_with_the_supplier_that_is_left_out():
    offers = (replace(o, history_quantity=1, history_lines=5, history_orders=2.5) for o in SHOP.offers[::3])
    result = solve(what_if(replace(SHOP, offers=(*offers, SHOP.offers[1], SHOP.offers[4])), without="A"))
    assert (result.cost, result.baseline) == (approx(cost(2500, 1)), ("history", approx(cost(1900, 1))))


def test_a_baseline_is_priced_before_and_after_a_price_change():
    result = solve(what_if(what_if(SHOP, price_change={"A": 0.1}), without="C"), baseline=TODAY)
    assert "Your plan costs 1,988.00 a year at today's prices, and 2,181.80 at the changed ones." in result.notices


@pytest.fixture
def plan(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_instance(SHOP, tmp_path / "shop.json")
    (tmp_path / "today.csv").write_text("item,supplier,cycle_days\n1,A,73\n2,A,73")
    return lambda words: CliRunner().invoke(main, ["plan", "shop.json", *words.split()], catch_exceptions=False)


@pytest.mark.parametrize(
    ("words", "expected", "today", "said"),
    [
        ("--without a", cost(2500, 1), cost(1900, 1), "nothing is bought from Acme Ltd"),
        ("--tie Bolt=Borel", cost(2500, 1), cost(1900, 1), "Bolt comes only from Borel"),
        ("--keep-suppliers", cost(1900, 1), cost(1900, 1), "stays with the suppliers that it has in your plan"),
        ("--price-change A=+10%", cost(1600, 2), cost(2090, 1), "prices at Acme Ltd rise by 10%"),
    ],
)
def test_the_options_reach_the_plan_its_baseline_and_the_report(plan, tmp_path, words, expected, today, said):
    result = json.loads(plan(f"{words} --baseline today.csv --json -o report.html").stdout)
    assert (result["cost"], result["baseline"]["cost"]) == approx((expected, today))
    assert any(said in notice for notice in result["notices"]) and said in (tmp_path / "report.html").read_text()


@pytest.mark.parametrize(
    ("words", "status", "hint"),
    [
        ("--price-change A=5", 2, "+5%"),
        ("--price-change A=nan%", 2, "above -100%"),
        ("--price-change A=1% --price-change A=2%", 2, "twice"),
        ("--tie Bolt", 2, "ITEM=SUPPLIER"),
        ("--tie Bolt=C", 3, "the what-if leaves"),
    ],
)
def test_bad_options_get_their_status_and_a_hint(plan, words, status, hint):
    done = plan(words)
    assert done.exit_code == status and hint in done.stderr
