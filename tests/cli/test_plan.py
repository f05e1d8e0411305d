"""`plan` is `solve` with a buyer's defaults, which give way to the data and to options."""

import json
from pathlib import Path

import pytest
from click.testing import CliRunner

from hybridjrp.cli import main
from hybridjrp.cli.solving import plan, solve
from hybridjrp.plumbing import clock
from hybridjrp.solving.watch import Watch

COSTS = ["--holding-rate", "0.2", "--order-cost", "50"]
PRICES = "item,supplier,price,annual demand,line cost\nbolt,Acme,10,{demand},5\nglue,Acme,4,30,20\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("prices.csv").write_text(PRICES.format(demand=2000))


def answer(*words):
    done = CliRunner().invoke(main, [*words, "--json"], catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return json.loads(done.stdout)


def test_it_is_nested_on_whole_weeks_and_a_small_plan_is_still_proven():
    result = answer("plan", "prices.csv", *COSTS)
    years = [7 * weeks / 365 for weeks in range(1, 30)]
    best = min(55 / t + 2000 * t + 20 / (m * t) + 12 * m * t for t in years for m in range(1, 30))
    assert result["cost"] == pytest.approx(20_120 + best)
    assert (result["plan"]["policy"], result["cycles"][:2]) == ("nested", ["1w", "2w"])
    assert (result["status"], result["notices"]) == ("optimal", [])
    assert result["baseline"]["cost"] > result["cost"]


def test_it_takes_days_where_weeks_cost_noticeably_more():
    Path("prices.csv").write_text(PRICES.format(demand=1_000_000))
    result = answer("plan", "prices.csv", *COSTS)
    assert result["plan"]["groups"][0]["cycle"] * 365 == pytest.approx(3)
    assert result["notices"][0].startswith("Whole weeks would cost noticeably more, so cycles are whole days.")


def test_options_and_data_come_first_and_converting_sets_nothing():
    chosen = ["--policy", "direct", "--cycles", "any"]
    result, solved = answer("plan", "prices.csv", *COSTS, *chosen), answer("solve", "prices.csv", *COSTS)
    del result["plan"]["plan_start"]  # only `plan` has dates
    for line in (line for group in result["plan"]["groups"] for line in group["lines"]):
        del line["first_order"]
    assert (result["plan"], result["cycles"]) == (solved["plan"], None)
    for options, policy, first in (([], "nested", "1w"), (["--policy", "direct", "--cycles", "1m"], "direct", "1m")):
        assert CliRunner().invoke(main, ["convert", "prices.csv", "saved.json", *COSTS, *options]).exit_code == 0
        result = answer("plan", "saved.json")
        assert (result["plan"]["policy"], result["cycles"][0]) == (policy, first)


def test_free_orders_have_a_best_whole_cycle_and_free_storage_is_named_in_the_file():
    Path("free.csv").write_text("item,supplier,price,annual demand\nbolt,Acme,10,365\n")
    assert answer("plan", "free.csv", "--holding-rate", "0.2", "--order-cost", "0")["cost"] == pytest.approx(3651)
    done = CliRunner().invoke(main, ["plan", "free.csv", "--holding-rate", "0", "--order-cost", "9"])
    assert done.exit_code == 2 and "Error: free.csv" in done.stderr and "no best cycle" in done.stderr


def test_it_has_the_options_of_solve():
    assert [each.opts for each in plan.params] == [each.opts for each in solve.params]


def test_it_stops_at_the_gap_after_a_moment_or_once_nothing_improves(monkeypatch):
    now = 0.0
    monkeypatch.setattr(clock.time, "monotonic", lambda: now)
    close, stuck = Watch(600, 0.001, 0), Watch(600, 0.001, 0)
    for watch, bound in ((close, 99.95), (stuck, 90)):
        watch.impatient = True
        watch.found(100)
        watch.proved(bound)
        assert not watch.done
    now = 5.0
    stuck.proved(95)
    assert close.done and close.stopped == "gap_reached" and not stuck.done
    now = 10.0
    stuck.proved(95.01)
    assert not stuck.done
    now = 12.0
    assert stuck.done and stuck.stopped == "converged"


def test_it_waits_longer_for_a_gain_that_is_expected_but_not_for_the_next(monkeypatch):
    now = 0.0
    monkeypatch.setattr(clock.time, "monotonic", lambda: now)
    rewarded, let_down = Watch(600, 0.001, 0), Watch(600, 0.001, 0)
    for watch in (rewarded, let_down):
        watch.impatient = True
        watch.found(100)
        watch.proved(90)
        assert not watch.done
        watch.expect_gain(20)
    now = 8.0
    assert not rewarded.done
    rewarded.proved(95)
    assert not rewarded.done
    now = 17.0
    assert rewarded.done and not let_down.done
    now = 21.0
    assert let_down.done and let_down.stopped == "converged"
