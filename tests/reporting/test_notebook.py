"""A result in an analyst's hands."""

import pickle
import sys
from dataclasses import replace

import pytest

import hybridjrp
from hybridjrp import InputError, Instance, Item, Offer, Supplier

NAME = "<b>bolt</b> $1$"
INSTANCE = Instance((Item(NAME, 365, 2),), (Supplier("S", 10),), (Offer(NAME, "S", 3, 1),), cycles=("1y",))


@pytest.fixture(scope="module")
def result():
    return hybridjrp.solve(INSTANCE, policy="nested", cycles="4w, 9w")


def test_a_solve_takes_a_policy_and_a_calendar_and_can_be_written_with_the_original_data(result, tmp_path):
    assert (result.plan.policy, result.cycles) == ("nested", ("4w", "9w"))
    assert result.cost == pytest.approx(3 * 365 + 63 + 11 * 365 / 63)
    assert hybridjrp.bound(INSTANCE, cycles="any").cost == pytest.approx(3 * 365 + 2 * 4015**0.5)
    hybridjrp.write(INSTANCE, result, tmp_path / "plan.csv")
    assert hybridjrp.read_plan(tmp_path / "plan.csv", INSTANCE) == result.plan


@pytest.mark.parametrize("rules", [{"policy": "weekly"}, {"cycles": "often"}])
def test_a_wrong_policy_or_calendar_is_named(rules):
    with pytest.raises(InputError, match=next(iter(rules))):
        hybridjrp.solve(INSTANCE, **rules)


def test_lines_and_orders_as_frames(result):
    pytest.importorskip("pandas")
    lines, orders = result.lines_frame(), result.orders_frame("2027-01-04", "20w")
    assert lines[["item", "cycle_days", "annual_quantity"]].values.tolist() == [[NAME, 63, 365]]
    assert orders["order_date"].dt.strftime("%m-%d").tolist() == ["01-04", "03-08", "05-10"]
    assert orders["value"].sum() == 3 * 63 * 3
    copy = pickle.loads(pickle.dumps(result))
    assert copy.lines_frame(INSTANCE).equals(lines)
    with pytest.raises(InputError, match="instance="):
        copy.orders_frame()


def test_no_orders_are_given_for_data_that_the_plan_does_not_fit(result):
    doubled = replace(INSTANCE, items=(Item(NAME, 730, 2),))
    with pytest.raises(hybridjrp.InfeasibleError, match="the demand is 730"):
        result.orders_frame(instance=doubled)


def test_without_pandas_only_the_frames_are_missing(result, monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match="pip install pandas"):
        result.lines_frame()
    shown = result._repr_html_()
    assert "proven optimal" in shown and "&lt;b&gt;bolt" in shown and "<b>bolt" not in shown
    assert replace(result, seed=1)._repr_html_() is None
