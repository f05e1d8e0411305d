"""The library does what the commands do, tells of its progress, and stops when it is told to."""

import copy
import json
import pickle
import signal
import threading
from dataclasses import replace
from pathlib import Path

import pytest
from click.testing import CliRunner
from openpyxl import load_workbook

import hybridjrp
from hybridjrp.cli import main
from hybridjrp.studies.generate import generate

INSTANCES = Path(__file__).parent.parent / "instances"
HISTORY, MONDAY = INSTANCES / "history.csv", "2027-01-04"
COSTS, COST_FLAGS = {"holding_rate": 0.2, "order_cost": 50.0}, ("--holding-rate", "20%", "--order-cost", 50)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def command(*arguments):
    done = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done


def untimed(path):
    return {
        key: value for key, value in json.loads(Path(path).read_text()).items() if key not in ("seconds", "history")
    }


def cells(path):
    return {sheet.title: list(sheet.values) for sheet in load_workbook(path)}


@pytest.mark.parametrize(
    ("file", "reading", "keywords", "flags"),
    [
        ("history.csv", COSTS, {}, COST_FLAGS),
        ("history.csv", COSTS | {"service_level": 0.95}, {}, (*COST_FLAGS, "--service-level", "95%")),
        ("terms.json", {}, {}, ()),
        ("small.json", {}, {"cycles": "any"}, ("--cycles", "any")),
        ("small.json", {}, {"policy": "direct", "cycles": "1w,5w"}, ("--policy", "direct", "--cycles", "1w,5w")),
        ("small.json", {}, {"algo": "de"}, ("--algo", "de")),
    ],
)
def test_the_command_and_the_library_give_the_same_dated_plan(file, reading, keywords, flags):
    command("plan", INSTANCES / file, *flags, "--start", MONDAY, "--iterations", 2, "-o", "a.json", "--orders", "a.csv")
    instance = hybridjrp.read(INSTANCES / file, start=MONDAY, **reading)
    result = hybridjrp.plan(instance, start=MONDAY, iterations=2, **keywords)
    hybridjrp.write(instance, result, "b.json", horizon="6m")
    hybridjrp.write(instance, hybridjrp.dated_orders(instance, result), "b.csv")
    assert str(result.plan.dates.start) == MONDAY and untimed("b.json")["schedule"]["orders"]
    assert untimed("a.json") == untimed("b.json") and Path("a.csv").read_bytes() == Path("b.csv").read_bytes()


def test_they_write_the_same_orders_and_simulations():
    command("plan", HISTORY, *COST_FLAGS, "--start", MONDAY, "-o", "plan.json")
    stock, outputs = INSTANCES / "stock.csv", [f"-oa.{kind}" for kind in ("json", "csv", "html")]
    instance = hybridjrp.read(HISTORY, stock=stock, start=MONDAY, **COSTS)
    plan, given = hybridjrp.read_plan("plan.json", instance), (HISTORY, "plan.json", *COST_FLAGS, "--stock", stock)

    def assert_same(found, **keywords):
        for kind in ("json", "csv", "html"):
            hybridjrp.write(instance, found, f"b.{kind}", **keywords if kind == "csv" else {})
            assert Path(f"a.{kind}").read_bytes() == Path(f"b.{kind}").read_bytes()

    command("orders", *given, "--start", MONDAY, *outputs, "-oa.xlsx", "--csv-for", "odoo")
    assert_same(due := hybridjrp.orders_due(instance, plan, MONDAY), csv_for="odoo")
    hybridjrp.write(instance, due, "b.xlsx")
    assert due.orders and cells("a.xlsx") == cells("b.xlsx")
    command("simulate", *given, "--start", MONDAY, *outputs, "--runs", 2)
    assert_same(hybridjrp.simulate(instance, plan, runs=2))


@pytest.mark.parametrize(
    ("path", "keywords", "code"),
    [
        ("orders.pdf", {}, "unknown-format"),
        ("orders.csv", {"csv_for": "sap"}, "bad-option"),
        ("orders.xlsx", {"csv_for": "odoo"}, "option-does-not-apply"),
        ("orders.csv", {"horizon": "2w"}, "option-does-not-apply"),
    ],
)
def test_orders_are_not_written_on_a_guess(path, keywords, code):
    instance = hybridjrp.read(INSTANCES / "small.json")
    due = hybridjrp.orders_due(instance, hybridjrp.plan(instance, iterations=1))
    with pytest.raises(hybridjrp.InputError) as refused:
        hybridjrp.write(instance, due, path, **keywords)
    assert [fault.code for fault in refused.value.faults] == [code] and not Path(path).exists()


def test_a_result_on_another_calendar_can_be_simulated_and_dated():
    instance = replace(hybridjrp.read(INSTANCES / "small.json"), cycles=("10d", "20d"))
    result = hybridjrp.solve(instance, cycles="weeks")
    assert not hybridjrp.evaluate(instance, result.plan).feasible
    assert hybridjrp.simulate(instance, result, runs=2).cost.promised == pytest.approx(result.cost)
    assert hybridjrp.dated_orders(instance, pickle.loads(pickle.dumps(result)), MONDAY).orders


def test_replacing_a_field_keeps_what_a_tuple_has_gained():
    supplier = hybridjrp.Supplier("Acme", order_cost=10, freight=40, min_order_value=300)
    item = hybridjrp.Item("bolt", demand=600, holding_cost=0.5, safety_stock=7, on_hand=0)
    instance = hybridjrp.Instance((item,), (supplier,), (hybridjrp.Offer("bolt", "Acme", 2.5, lead_time="1w"),))
    result = hybridjrp.plan(instance, start=MONDAY)
    due = hybridjrp.orders_due(instance, result)
    (order, *_), (shortage,) = due.orders, due.shortages
    day, name, group, lines = moved = order._replace(group=5)
    assert (day, name, group, lines) == (order.date, "Acme", 5, order.lines)
    assert moved.bill.freight == 40 and moved.total == order.total == copy.deepcopy(order).total
    assert order._replace(reason="Rush.").reason == "Rush." != order.reason
    assert lines[0]._replace(top_up=3.0)._replace(quantity=9.0).top_up == 3
    assert shortage._replace(quantity=1).cover is shortage.cover
    assert hybridjrp.evaluate(instance, result.plan).lines[0]._replace(group=1).safety_stock == pytest.approx(7)
    with pytest.raises((ValueError, TypeError)):
        order._replace(colour="red")


# Progress and stopping. This instance is far from a proof, so only a request can end its solve.


@pytest.fixture(scope="module")
def hard():
    return generate("freight", 1000, 50)


def assert_threads_end(before):
    for thread in set(threading.enumerate()) - before:
        thread.join(120)  # a long step may be under way, but the time limit is an hour off
        assert not thread.is_alive()


@pytest.mark.parametrize("function", [hybridjrp.plan, hybridjrp.solve, hybridjrp.bound])
def test_progress_is_told_and_an_event_stops_with_the_best_plan(function, hard):
    stop, seen, before = threading.Event(), [], set(threading.enumerate())

    def progress(now):
        seen.append(now)
        if now.lower_bound and now.lower_bound > hard.price_floor:
            stop.set()

    result = function(hard, time_limit=3600, gap=0, progress=progress, stop=stop)
    costs = [now.cost for now in seen if now.cost]
    assert result.stopped == "interrupted" and hybridjrp.evaluate(hard, result.plan).feasible
    assert costs == sorted(costs, reverse=True) and result.cost <= costs[-1] * (1 + 1e-9)
    last = seen[-1]
    assert last.controllable_gap == pytest.approx((last.cost - last.lower_bound) / (last.cost - hard.price_floor))
    assert_threads_end(before)


def test_an_event_that_is_already_set_gives_the_first_plan(hard):
    (stop := threading.Event()).set()
    assert hybridjrp.solve(hard, time_limit=3600, stop=stop).stopped == "interrupted"


@pytest.mark.skipif(not hasattr(signal, "SIGALRM"), reason="it needs a signal that a program may handle")
@pytest.mark.parametrize("where", ["calling thread", "callback"])
def test_an_exception_ends_the_solvers_threads(where, hard):
    def fail(*_):
        raise TimeoutError

    def progress(now):
        if threading.current_thread() is not threading.main_thread() and not raised:
            raised.append(True)
            fail() if where == "callback" else signal.raise_signal(signal.SIGALRM)

    raised, before, usual = [], set(threading.enumerate()), signal.signal(signal.SIGALRM, fail)
    try:
        with pytest.raises(TimeoutError):
            hybridjrp.solve(hard, time_limit=3600, threads=2, progress=progress)
    finally:
        signal.signal(signal.SIGALRM, usual)
    assert_threads_end(before)
