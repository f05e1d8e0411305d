"""What moves against today's way of buying."""

from dataclasses import replace

import pytest
from shop import INSTANCE, PLAN, RESULT
from termed import against, moved, termed

from hybridjrp import Group, Line, Plan
from hybridjrp.cli.terminal.summary import print_summary
from hybridjrp.domain.past import past_cost
from hybridjrp.domain.result import Comparison
from hybridjrp.domain.what_if import what_if
from hybridjrp.reporting import changes, sentences
from hybridjrp.reporting.content import Report
from hybridjrp.reporting.reasons import price_reasons

TODAY = Plan((Group(0.2, (Line("007", "Acme", 600),)), Group(2, (Line("glue", "Best", 50),))), "nested")


def test_a_move_by_hand(capsys):
    print_summary(against(INSTANCE, PLAN, TODAY))
    assert (
        "A year against your plan\n"
        "  glue moves from Best to Acme: 10.00 less\n"  # 400 + 100, against 450 + 30 + 10
        "  1 item with the same supplier: no change\n"
        "  Order costs and penalties: 195.00 less\n"
        "  In all: 205.00 less\n"
    ) in capsys.readouterr().out


def test_the_price_of_a_what_if_or_a_limit_is_said_plainly(capsys):
    cheap = replace(INSTANCE, suppliers=(INSTANCE.suppliers[0], replace(INSTANCE.suppliers[1], order_cost=1)))
    today = replace(TODAY, groups=(TODAY.groups[0], replace(TODAY.groups[1], cycle=0.2)))
    print_summary(against(what_if(cheap, without="Best"), PLAN, today))
    printed = capsys.readouterr().out
    assert printed.splitlines()[1] == "What if: nothing is bought from Best."
    assert "Costs 80.00 a year more than your plan, at 2,020.00. That is the price of the what-if." in printed
    assert "In all: 80.00 more" in printed and "Try" not in printed
    report = against(replace(cheap, max_suppliers=1), PLAN, today)
    assert sentences.comparison(report.result, report.instance).endswith("keeping to 1 supplier instead of 2.")


@pytest.mark.parametrize("seed", range(20))
def test_the_amounts_add_up(seed):
    instance, today = termed(seed)
    moves = [x.placement.allowed for x in price_reasons(Report(instance, today)) if x.placement and x.placement.allowed]
    report = against(instance, moved(today, moves[0]) if moves else today, today)
    past = [replace(x, history_quantity=9, history_lines=6) if x.supplier in "SV" else x for x in instance.offers]
    with_past = replace(instance, offers=tuple(past))
    history = Comparison("history", past_cost(with_past, report.plan, report.evaluation))
    for each in (report, Report(with_past, report.plan, replace(report.result, baseline=history, baseline_plan=None))):
        found = changes.differences(each)
        assert sum(x.before for x in found) == pytest.approx(each.result.baseline.cost, rel=1e-12)
        assert sum(x.after for x in found) == pytest.approx(each.result.cost, rel=1e-12)
        assert all(sum(x.shifts.values()) == pytest.approx(0, abs=1e-6) for x in found if x.kind == "moves")


def test_the_rule_of_thumb_has_no_moves():
    assert changes.differences(Report(INSTANCE, PLAN, RESULT)) == []
