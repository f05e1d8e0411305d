"""Terms on whole orders and on suppliers: cases worked by hand, and what is said where there is no plan."""

import json
import math
import re
from dataclasses import replace
from itertools import combinations

import highspy
import pytest
from click.testing import CliRunner
from plain_milp import best_plan, price
from pytest import approx

import hybridjrp
from hybridjrp import Conflict, Group, InfeasibleError, Instance, Item, Line, Offer, Plan, Supplier, evaluate, solve
from hybridjrp.cli import main
from hybridjrp.domain.calendar import Calendar
from hybridjrp.solving import tuning
from hybridjrp.solving.bounds.relaxation import Relaxation
from hybridjrp.solving.challenge import cheaper_plan
from hybridjrp.solving.choices import default_calendar, grid
from hybridjrp.solving.choices.preparation import prepare
from hybridjrp.solving.choices.table import build_table
from hybridjrp.solving.exact.export import write_milp
from hybridjrp.solving.exact.runner import MilpRunner
from hybridjrp.solving.hybrid.stages import Stages
from hybridjrp.solving.settings import Settings
from hybridjrp.solving.solver import run
from hybridjrp.studies.generate import generate
from hybridjrp.writing.instances import write_instance

YEAR = ("1y",)
policies = pytest.mark.parametrize("policy", ["direct", "nested"])
algorithms = pytest.mark.parametrize("algo", ["auto", "exact", "ide"])


def bought(result):
    return {(x.item, x.supplier): approx(x.annual_quantity) for group in result.plan.groups for x in group.lines}


def with_terms(instance, seed=0):
    """A third of the suppliers each get a minimum value, free freight and trucks, near their likely orders."""
    spend = instance.price_floor / len(instance.suppliers) / 10
    load = sum(item.demand for item in instance.items) / len(instance.suppliers) / 20
    kinds = (
        {"min_order_value": spend},
        {"freight": 150, "free_freight_from": spend},
        {"truck_capacity": load, "truck_cost": 200},
    )
    suppliers = tuple(replace(each, **kinds[(n + seed) % 3]) for n, each in enumerate(instance.suppliers))
    return replace(instance, suppliers=suppliers, items=tuple(replace(item, unit_load=1) for item in instance.items))


def test_the_cost_function_judges_the_lightest_and_the_fullest_order():
    supplier = Supplier("S", 10, None, 250, 30, 300, truck_capacity=100, truck_cost=50, annual_fee=700)
    items = Item("fast", 100, 0, unit_load=1), Item("slow", 80, 0, unit_load=2)
    instance = Instance(items, (supplier,), (Offer("fast", "S", 10), Offer("slow", "S", 5)))
    priced = evaluate(instance, Plan((Group(0.25, (Line("fast", "S", 100), Line("slow", "S", 80, 2))),), "nested"))
    # The lightest order is 25 x 10, and the fullest weighs 25 + 40 x 2.
    assert priced.feasible and (priced.costs.freight, priced.costs.trucks, priced.costs.fees) == (120, 400, 700)
    assert priced.cost == 1400 + 40 + 120 + 400 + 700
    shorter = evaluate(instance, Plan((Group(0.2, (Line("fast", "S", 100), Line("slow", "S", 80, 2))),), "nested"))
    assert "worth 200, below its min_order_value of 250" in shorter.violations[0]


@policies
@algorithms
def test_an_item_is_split_only_to_reach_a_minimum(policy, algo):
    items = Item("needed", 10, 0), Item("filler", 100, 0)
    offers = Offer("needed", "strict", 10), Offer("filler", "strict", 2), Offer("filler", "easy", 1)
    suppliers = Supplier("strict", 1, min_order_value=160), Supplier("easy", 1)
    result = solve(Instance(items, suppliers, offers, policy=policy, cycles=YEAR), algo, iterations=6)
    assert bought(result) == {("needed", "strict"): 10, ("filler", "strict"): 30, ("filler", "easy"): 70}
    assert result.cost == approx(232) and (algo == "ide" or result.status == "optimal")


@algorithms
def test_an_item_is_split_only_to_save_a_truck(algo):
    suppliers = Supplier("far", 1, truck_capacity=100, truck_cost=50), Supplier("near", 1)
    offers = Offer("sand", "far", 1), Offer("sand", "near", 2)
    result = solve(Instance((Item("sand", 210, 0, unit_load=1),), suppliers, offers, cycles=YEAR), algo, iterations=6)
    assert bought(result) == {("sand", "far"): 200, ("sand", "near"): 10} and result.cost == approx(322)


@algorithms
def test_a_slow_line_comes_every_time_to_reach_free_freight(algo):
    items, offers = (Item("fast", 90, 1), Item("slow", 10, 1)), (Offer("fast", "S", 1), Offer("slow", "S", 1, 20))
    instance = Instance(items, (Supplier("S", 1),), offers, policy="nested", cycles=YEAR)
    assert {x.item: x.every for x in solve(instance).plan.groups[0].lines}["slow"] == 2
    instance = replace(instance, suppliers=(Supplier("S", 1, freight=30, free_freight_from=100),))
    assert solve(instance, algo, iterations=6).cost == approx(100 + 50 + 20 + 1)


def test_a_dearer_price_break_is_not_paid_to_reach_a_minimum():
    offers = Offer("bolt", "S", 10), Offer("bolt", "S", 9, min_quantity=50)
    instance = Instance((Item("bolt", 100, 1),), (Supplier("S", 1, min_order_value=950),), offers, cycles=YEAR)
    with pytest.raises(InfeasibleError, match=r"lower the min_order_value of 'S' from 950\.00 to 900\.00"):
        solve(instance)


def test_freight_with_no_threshold_is_an_order_cost_and_needs_no_calendar():
    instance = Instance((Item("bolt", 100, 2),), (Supplier("S", 0, freight=25),), (Offer("bolt", "S", 1),))
    result = solve(instance)
    assert result.cycles is None and result.cost == approx(200) and result.costs.freight == approx(50)


def test_a_small_item_waits_years_for_its_minimum():
    instance = Instance((Item("seal", 10, 1),), (Supplier("S", 5, min_order_value=70),), (Offer("seal", "S", 1),))
    result = solve(replace(instance, cycles="weeks"))
    assert result.status == "optimal" and result.plan.groups[0].cycle == approx(7)


@policies
@pytest.mark.parametrize("cycles", [None, ("4w", "13w", "26w")])
def test_fees_and_a_limit_give_the_best_of_all_sets_of_suppliers(policy, cycles, monkeypatch):
    plain = replace(generate("paper", 6, 4, seed=1), policy=policy, cycles=cycles)
    plain = replace(plain, offers=tuple(replace(offer, capacity=None) for offer in plain.offers))
    fees = {each.id: 300.0 * (n + 1) for n, each in enumerate(plain.suppliers)}
    costs = {
        chosen: solve(replace(plain, offers=tuple(o for o in plain.offers if o.supplier in chosen))).cost
        for size in (1, 2, 3, 4)
        for chosen in combinations(fees, size)
    }
    charged = replace(plain, suppliers=tuple(replace(each, annual_fee=fees[each.id]) for each in plain.suppliers))
    wanted = [
        (charged, min(cost + sum(map(fees.get, chosen)) for chosen, cost in costs.items())),
        (replace(plain, max_suppliers=2), min(cost for chosen, cost in costs.items() if len(chosen) <= 2)),
    ]
    for instance, best in wanted:
        assert (result := solve(instance, "exact")).status == "optimal" and result.cost == approx(best, rel=1e-7)
    monkeypatch.setattr(MilpRunner, "solve", lambda *_: False)  # now the tree alone, from a poor plan
    monkeypatch.setattr(Stages, "evolve", Stages.anneal_once)
    for name, value in {"PLAIN_PYTHON": -1, "SMALL_MILP": -1, "NARROW_MILP": -1, "FIRST_EFFORTS": (0,)}.items():
        monkeypatch.setattr(tuning, name, value)
    for instance, best in wanted:
        assert (result := hybridjrp.bound(instance)).status == "optimal" and result.cost == approx(best, rel=1e-7)


@policies
@pytest.mark.parametrize("seed", range(3))
def test_the_relaxation_sees_the_terms_and_stays_below_a_plain_milp(policy, seed):
    plain = replace(generate("catalogue", 8, 3, seed=seed), policy=policy, cycles=("4w", "13w", "1y"))
    instance = with_terms(plain, seed)
    best = price(instance, best_plan(instance, Calendar.of(instance.cycles).cycles))
    catalogue = prepare(instance, print, lambda: False)
    root = Relaxation.of(build_table(catalogue, grid.segments_for(catalogue)))
    list(root.settle(tuning.ROOT, lambda: math.inf))
    without = solve(plain).cost
    assert without + 0.6 * (best - without) < instance.price_floor + root.bound <= best * (1 + 1e-9)
    result = solve(instance, time_limit=600)
    assert result.status == "optimal" and result.cost <= best * (1 + 1e-8)


def test_the_relaxation_needs_no_plan_to_aim_at_where_many_like_orders_open():
    instance = replace(generate("catalogue", 30, 6, order_terms=True), policy="nested")
    catalogue = prepare(instance, print, lambda: False)
    root = Relaxation.of(build_table(catalogue, grid.segments_for(catalogue)))
    list(root.settle(tuning.ROOT[:1], lambda: math.inf))
    list(root.settle(tuning.ROOT[1:2], lambda: math.inf))
    found = solve(instance, "ide", iterations=1).cost - instance.price_floor
    assert 0.97 * found < root.bound <= found


def test_items_under_order_terms_with_thousands_of_splits_are_not_listed():
    instance = generate("tight", 6, 12, order_terms=True)
    assert prepare(instance, print, lambda: False).unlisted.all()
    assert solve(instance, time_limit=600, gap=0.2).controllable_gap <= 0.2


def test_the_exported_milp_has_the_terms(tmp_path):
    instance = with_terms(replace(generate("catalogue", 6, 3), cycles=("4w", "13w", "1y")))
    instance = replace(instance, suppliers=tuple(replace(each, annual_fee=100) for each in instance.suppliers))
    write_milp(instance, tmp_path / "model.lp")
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0)
    highs.readModel(str(tmp_path / "model.lp"))
    highs.run()
    assert highs.getInfo().objective_function_value == approx(solve(instance).cost, rel=1e-8)


def test_the_challenge_counts_fees_and_keeps_to_minimums():
    items = Item("a", 10, 0), Item("b", 10, 0)
    offers = Offer("a", "S", 10), Offer("b", "S", 10), Offer("b", "T", 9)
    apart = Plan((Group(1, (Line("a", "S", 10), Line("b", "T", 10))),))
    together = Plan((Group(1, (Line("a", "S", 10), Line("b", "S", 10))),))

    def beaten(plan, *suppliers):
        instance = Instance(items, suppliers, offers, cycles=YEAR)
        priced = evaluate(instance, plan)
        found = cheaper_plan(instance, Calendar.of(YEAR), plan, priced, priced.cost - 1e-6)
        return found and found[1].cost

    assert beaten(apart, Supplier("S", 1), Supplier("T", 1, annual_fee=50)) == 201
    assert beaten(together, Supplier("S", 1), Supplier("T", 1)) == 192
    assert beaten(together, Supplier("S", 1, min_order_value=150), Supplier("T", 1)) is None


# No plan


def shared_filler():
    """Each supplier could reach its minimum with the filler, but there is not enough of it for both."""
    items = Item("a", 10, 1), Item("b", 10, 1), Item("filler", 100, 1)
    offers = Offer("a", "S", 1), Offer("b", "T", 1), Offer("filler", "S", 1), Offer("filler", "T", 1)
    suppliers = Supplier("S", 1, min_order_value=100), Supplier("T", 1, min_order_value=50)
    return Instance(items, suppliers, offers, cycles=YEAR)


@policies
def test_the_smallest_change_is_named_and_is_enough(policy):
    instance = replace(shared_filler(), policy=policy)
    with pytest.raises(InfeasibleError, match=r"smallest change that gives one.*'S' from 100\.00 to 70\.00") as error:
        solve(instance)
    (fault,) = error.value.faults
    assert "calendar's longest cycle of 365 days" in fault
    assert (fault.code, fault.place.supplier) == ("minimum-out-of-reach", "S")
    eased = replace(instance.suppliers[0], min_order_value=70)
    assert solve(replace(instance, suppliers=(eased, instance.suppliers[1]))).status == "optimal"


def test_a_shelf_life_is_blamed_for_an_order_that_cannot_grow(monkeypatch):
    item, supplier = Item("cream", 365, 1, shelf_life="10d"), Supplier("dairy", 5, min_order_value=11)
    instance = Instance((item,), (supplier,), (Offer("cream", "dairy", 1),))
    for entries in (tuning.ELASTIC_ENTRIES, 0):  # with the elastic MILP, and where it would be too large
        monkeypatch.setattr(tuning, "ELASTIC_ENTRIES", entries)
        with pytest.raises(InfeasibleError, match=r"'dairy'.* 10\.00.*'cream' has a shelf_life of 10d"):
            solve(instance)


def test_whole_days_are_chosen_where_a_truck_lasts_nine():
    supplier = Supplier("quarry", 10, truck_capacity=9, truck_cost=500)
    result = solve(Instance((Item("sand", 365, 500, unit_load=1),), (supplier,), (Offer("sand", "quarry", 1),)))
    assert result.plan.groups[0].cycle == approx(9 / 365)


def test_a_supplier_with_few_order_days_keeps_a_buyers_plan_on_weeks():
    supplier = Supplier("quarry", 10, truck_capacity=9, truck_cost=500, order_days="Mon,Thu")
    instance = Instance((Item("sand", 365, 500, unit_load=1),), (supplier,), (Offer("sand", "quarry", 1),))
    assert run(instance, Settings(whole_cycles=True)).plan.groups[0].cycle == approx(7 / 365)


def test_a_warm_start_that_a_what_if_rules_out_says_so():
    offers = (Offer("bolt", "A", 1), Offer("bolt", "B", 2))
    instance = Instance((Item("bolt", 100, 1),), (Supplier("A", 5), Supplier("B", 5)), offers)
    start = Plan((Group(0.5, (Line("bolt", "A", 100),)),))
    for supposed in ({"without": "A"}, {"tie": {"bolt": "B"}}):
        with pytest.raises(hybridjrp.InputError, match="what-if rules out"):
            solve(hybridjrp.what_if(instance, **supposed), warm_start=start)


@pytest.mark.parametrize("foreseen", [True, False])
def test_our_own_calendar_is_not_the_reason_for_no_plan(foreseen, monkeypatch):
    if not foreseen:
        monkeypatch.setattr(default_calendar._Sample, "loss", lambda *_: 0.0)
    item, supplier = Item("cream", 365, 100, max_cycle="10d"), Supplier("dairy", 6.7, min_order_value=10)
    result = solve(Instance((item,), (supplier,), (Offer("cream", "dairy", 1),)))
    assert result.status == "optimal" and result.plan.groups[0].cycle == approx(10 / 365)
    assert [notice.code for notice in result.notices] == ["default-calendar"]


def test_nor_is_it_under_a_limit_on_suppliers():
    items = Item("a", 600, 2), Item("b", 1, 2, max_cycle="3m")
    offers = Offer("a", "S", 11), Offer("b", "T", 10), Offer("b", "S", 10, min_quantity=0.25)
    result = solve(Instance(items, (Supplier("S", 5), Supplier("T", 5)), offers, max_suppliers=1), time_limit=600)
    assert result.plan.groups[-1].cycle == approx(0.25)


def test_goods_that_travel_apart_may_leave_no_plan():
    items, offers = (Item("a", 60, 1), Item("b", 60, 1)), (Offer("a", "S", 1), Offer("b", "S", 1))
    instance = Instance(items, (Supplier("S", 1, min_order_value=100),), offers, cycles=YEAR)
    assert solve(instance).status == "optimal"
    with pytest.raises(InfeasibleError, match=r"to 60\.00"):
        solve(replace(instance, conflicts=(Conflict("a", "b", forbidden=True),)))


def ring(count, most):
    """Each item is sold by two neighbours, so half of the suppliers are needed, and no one of them."""
    offers = [Offer(f"I{n}", f"S{(n + k) % count}", 1 + n * k % 3) for n in range(count) for k in (0, 1)]
    items, suppliers = [Item(f"I{n}", 10, 1) for n in range(count)], [Supplier(f"S{n}", 1) for n in range(count)]
    return Instance(tuple(items), tuple(suppliers), tuple(offers), max_suppliers=most)


@algorithms
def test_a_tight_limit_has_a_plan_and_a_tighter_one_a_proof(algo):
    result = solve(ring(24, 12), algo, iterations=1)
    assert len({x.supplier for group in result.plan.groups for x in group.lines}) == 12
    with pytest.raises(InfeasibleError, match=r"it takes 12 to cover.*Raise max_suppliers to 12") as error:
        solve(ring(24, 9), algo)
    assert error.value.faults[0].choices[0].options == {"max_suppliers": 12}


def test_a_higher_limit_is_not_promised_to_meet_minimum_order_values():
    instance = ring(24, 9)
    suppliers = tuple(replace(supplier, min_order_value=5) for supplier in instance.suppliers)
    with pytest.raises(InfeasibleError, match=r"to 12, enough with .*, if their minimum order values can be met"):
        solve(replace(instance, suppliers=suppliers))


def test_a_program_may_use_highs_itself_before_and_after():
    def own_model():
        highs = highspy.Highs()
        highs.silent()
        highs.setOptionValue("threads", 3)
        return highs.minimize(highs.addIntegral(0, 3))

    suppliers, items = (Supplier("A", 5), Supplier("B", 5)), (Item("x", 10, 1), Item("y", 10, 1))
    instance = Instance(items, suppliers, (Offer("x", "A", 1), Offer("y", "B", 1)), max_suppliers=1)
    highspy.Highs.resetGlobalScheduler(True)
    assert own_model() == highspy.HighsStatus.kOk
    with pytest.raises(InfeasibleError, match="it takes 2 to cover"):
        solve(instance)
    assert own_model() == highspy.HighsStatus.kOk
    highspy.Highs.resetGlobalScheduler(True)


def test_exit_3_is_a_proof_and_exit_4_is_not(tmp_path):
    write_instance(shared_filler(), path := tmp_path / "data.json")
    proven = CliRunner().invoke(main, ["solve", str(path)])
    unproven = CliRunner().invoke(main, ["solve", str(path), "--algo", "ide", "--iterations", "1"])
    assert (proven.exit_code, unproven.exit_code) == (3, 4)
    assert re.search(r"min_order_value of 'S', 'T'.* there may be one", unproven.stderr)


def test_a_price_list_with_a_minimum_and_free_shipping(tmp_path):
    (path := tmp_path / "prices.csv").write_text(
        "Item,Supplier,Price,Annual Demand,Order Cost,Minimum Order Value,Shipping Cost,Free Shipping Over\n"
        "tape,Packo,2.00,1200,5,600,40,900\nfilm,Packo,10.00,240,5,600,40,900\n"
        "tape,Boxly,2.05,1200,5,0,0,\nfilm,Boxly,10.20,240,5,0,0,\n"
    )
    done = CliRunner().invoke(main, ["plan", str(path), "--holding-rate", "20%", "--json"])
    # Ten weeks is the first cycle at which 4,800 a year reaches 900. Whole days would save less than 1%.
    assert json.loads(done.stdout)["cost"] == approx(4800 + 5 * 365 / 70 + 960 * 70 / 730) == approx(4918.13, abs=0.005)


def test_the_papers_algorithms_refuse_the_terms():
    with pytest.raises(hybridjrp.InputError, match="knows no freight, fees"):
        solve(ring(4, 3), "de")
