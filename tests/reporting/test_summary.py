"""What the terminal shows."""

from dataclasses import replace

import pytest
from shop import INSTANCE, PLAN, RESULT, wide, with_hostile_names

from hybridjrp import Plan
from hybridjrp.cli.terminal.progress import status_text
from hybridjrp.cli.terminal.summary import print_summary
from hybridjrp.domain import text
from hybridjrp.domain.result import Comparison, Snapshot
from hybridjrp.operating.orders import Window
from hybridjrp.reporting import sentences
from hybridjrp.reporting.content import Report


@pytest.fixture
def summary(capsys, monkeypatch):
    monkeypatch.delenv("FORCE_COLOR", raising=False)

    def printed(instance=INSTANCE, window=None, **changes):
        result = replace(RESULT, **changes)
        print_summary(Report(instance, result.plan, result, window))
        return capsys.readouterr().out

    return printed


def test_the_summary_reads_like_an_instruction(summary):
    lines = summary().splitlines()
    assert lines[0] == "Annual cost 2,100.00, proven gap 1%"
    assert "less than 2,098.00, so at most 2.00 a year is left to save. That is 1% of the 200.00" in lines[1]
    assert lines[2].startswith("Saves 250.00 a year against the rule of thumb")
    assert "  Acme, every 73 days: bolts 120 each time; glue 30 every third order" in lines
    assert "  bolts pays 5.00 for sharing orders with glue at Acme" in lines
    assert ["Holding", "stock", "60.00", "2.9%"] in [line.split() for line in lines]


def test_optimal_is_said_only_with_a_proof(summary):
    assert "proven optimal" in summary(lower_bound=2100)
    assert "No nested plan on this calendar costs less." in summary(lower_bound=2100, cycles=("73d",))
    nearly = summary(lower_bound=2100 - 0.00021)
    assert "optimal" not in nearly and "proven gap 0.00011%" in nearly
    unbounded = summary(lower_bound=None)
    assert "optimal" not in unbounded and "No lower bound was computed" in unbounded


def test_a_rule_of_thumb_that_beats_a_direct_optimum_is_admitted():
    beaten = replace(RESULT, plan=Plan(()), lower_bound=2100, baseline=Comparison("rule_of_thumb", 2070))
    assert sentences.comparison(beaten).startswith("Costs 30.00 a year more than the rule of thumb")
    assert sentences.comparison(beaten).endswith("the direct policy cannot match.")
    assert [each.options for each in sentences.choices_to_try(beaten, INSTANCE)] == [{"policy": "nested"}]


def test_comparisons(summary):
    assert "Saves 1.50 a year against your plan" in summary(baseline=Comparison("given_plan", 2101.5))
    assert "Costs the same as your plan" in summary(baseline=Comparison("given_plan", 2100 - 1e-9))
    assert "Start from your plan (--warm-start PLAN)." in summary(baseline=Comparison("given_plan", 2099))
    assert "would save 40.00 a year.\nLet slow items skip orders (--policy nested)." in summary(nested_cost=2060)
    assert "rule of thumb" not in summary(baseline=None)


def test_dated_orders_and_shortages(summary):
    printed = summary(window=Window.of("2027-01-04", "100d"))
    assert "2 dated orders from 2027-01-04 to 2027-04-13, worth 951.00" in printed
    assert "2027-01-04  Acme, 651.00, arrives 2027-01-04 to 2027-03-18: bolts 120, glue 39" in printed
    assert "glue runs out on Mon 2027-01-11, and is 9 short by the delivery on Thu 2027-03-18." in printed


def test_names_stay_text(summary):
    printed = summary(with_hostile_names())
    assert "[bold]x[/bold] :smile: \\x1b[2J, every 73 days: =1+1 x 120 each time; <script>alert(1)</script>" in printed
    assert "\x1b" not in printed


def test_a_name_with_a_comma_is_set_off(summary):
    items = (replace(INSTANCE.items[0], name="Bolt, hex"), INSTANCE.items[1])
    assert '"Bolt, hex" 120 each time' in summary(replace(INSTANCE, items=items))


def test_a_large_plan_is_summarised_unless_all_is_asked_for(capsys):
    report = Report(*wide(500))
    print_summary(report)
    short = capsys.readouterr().out
    assert len(short.splitlines()) < 25 and "part-500 x 25" in short and "42 smaller standing orders" in short
    print_summary(report, full=True)
    assert capsys.readouterr().out.count("part-") == 500


def test_a_terminal_gets_wrapped_lines(capsys, monkeypatch):
    monkeypatch.setenv("TTY_COMPATIBLE", "1")
    monkeypatch.setenv("TERM", "dumb")
    print_summary(Report(INSTANCE, PLAN, RESULT))
    printed = capsys.readouterr().out
    assert max(map(len, printed.splitlines())) <= 80
    assert "beyond the goods at their lowest prices" in " ".join(printed.split())


def test_the_status_line_shows_the_controllable_gap():
    assert "looking for a first plan" in status_text(Snapshot(0.0, None, None, None))
    assert status_text(Snapshot(1.0, 2100, 2090, 0.05)) == "1 s  cost 2,100.00  bound 2,090.00  gap 5%"


@pytest.mark.parametrize(
    ("shown", "expected"),
    [
        (text.gap_percent(0.01001), "1.1%"),
        (text.gap_percent(0.07), "7%"),
        (text.gap_percent(1), "100%"),
        (text.gap_percent(0), "0%"),
        (text.money(1234567.891), "1,234,567.89"),
        (text.money(0.00012345678), "0.0001235"),
        (text.quantity(12345.6), "12,346"),
        (text.quantity(0.03456), "0.0346"),
        (text.days(1 / 365), "1 day"),
        (text.printable("a\nb\u202e螺栓"), "a\\nb\\u202e螺栓"),
        (sentences.how_often(12), "every 12th order"),
        (sentences.how_often(21), "every 21st order"),
        (sentences.calendar(tuple(f"{k}w" for k in range(1, 61))), "cycles of whole weeks up to 60 weeks"),
        (sentences.calendar(tuple(f"{k}w" for k in range(1, 1200))), "cycles of whole weeks"),
        (sentences.calendar(("4w", "1w", "2w", "1y")), "cycles of 1w, 2w, 4w, 1y"),
    ],
)
def test_wording(shown, expected):
    assert shown == expected
