"""The paper's data and plans, and the command that repeats its experiments."""

import json
from pathlib import Path

import pytest
from click.testing import CliRunner
from pytest import approx

from hybridjrp import evaluate, read
from hybridjrp.cli import main
from hybridjrp.studies import printed

INSTANCES = Path(__file__).parents[2] / "instances"


@pytest.mark.parametrize(("name", "conflicts"), [("small.json", False), ("small-conflicts.json", True)])
def test_the_packaged_example_is_the_one_in_instances(name, conflicts):
    assert printed.example(conflicts=conflicts) == read(INSTANCES / name)


@pytest.mark.parametrize(
    ("algo", "change", "cost"),
    [
        ("ide-paper", {}, 118513.8228),
        ("de", {}, 118614.4710),
        ("sa", {}, 118614.7832),
        ("sa", {5: {4: 18000}}, 120093.4321),  # as table 2 has it
        ("ide-paper", {1: {1: 600}, 2: {1: 900}}, 118513.2778),  # the optimum
    ],
)
def test_the_printed_plans_cost_what_exhaustive_search_says(algo, change, cost):
    priced = evaluate(printed.example(), printed.plan(printed.TABLE_2[algo][1], printed.TABLE_3[algo] | change))
    assert priced.feasible and priced.cost == approx(cost, abs=1e-4)


def test_table_3_as_printed_for_de_is_above_a_capacity():
    plan = printed.plan(printed.TABLE_2["de"][1], printed.TABLE_3["de"] | {10: {2: 146}})
    (violation,) = evaluate(printed.example(), plan).violations
    assert "capacity of 50" in violation


def repeat(*options):
    done = CliRunner().invoke(main, ["paper", "--runs", "2", "--iterations", "5", "--json", *map(str, options)])
    assert done.exit_code == 0, done.output
    return json.loads(done.stdout)["rows"]


def test_tables_2_and_3_and_figure_2(tmp_path):
    rows = repeat("--table", 2, "--workers", 1, "-o", tmp_path / "figure.svg", "-o", tmp_path / "tables.md")
    assert [row["printed"] for row in rows if row["table"] == 2] == [118510, 118610, 120120, None]
    assert (rows[-1]["plan"], rows[-1]["cost"]) == ("optimum", approx(118513.2778, abs=1e-4))
    assert (rows[-1]["grouping"], rows[-1]["S2"]) == ("{1 2} {3 4 5 6 7} {8 9 10}", "5 (15,000) 7")
    assert "proven optimum" in (tmp_path / "figure.svg").read_text()
    assert "Under the nested policy: 118,438.75" in (tmp_path / "tables.md").read_text()


def test_table_5_has_a_row_for_each_setting(tmp_path, monkeypatch):
    assert len(printed.TABLE_5) == 18
    monkeypatch.setattr(printed, "TABLE_5", dict(list(printed.TABLE_5.items())[:2]))
    rows = repeat("--table", 5, "--workers", 1, "-o", tmp_path / "table.md")
    assert [(row["items"], row["order_cost"], row["suppliers"]) for row in rows] == [(10, 5, 3), (10, 5, 5)]
    for row in rows:
        assert row["reference_kind"] == "optimum" and row["reference"] <= min(row["ide_best"], row["sa_best"])
        assert row["mean_saving"] == approx((row["sa_mean"] - row["ide_mean"]) / row["sa_mean"])


def test_table_7_sets_both_optima_beside_the_printed_figures(tmp_path, monkeypatch):
    assert len(printed.TABLE_7) == 9
    monkeypatch.setattr(printed, "TABLE_7", {10: printed.TABLE_7[10]})
    ide, sa, _ = repeat("--table", 7, "--workers", 1, "-o", tmp_path / "table.md")
    assert (ide["printed_mean"], sa["printed_mean"]) == (118720, 118780)
    assert (ide["reference"], ide["all_forbidden"]) == (approx(118677.1798, abs=1e-3), approx(118677, abs=0.5))


def test_a_picture_needs_the_table_that_brings_figure_2(tmp_path):
    done = CliRunner().invoke(main, ["paper", "--table", "7", "-o", str(tmp_path / "figure.png")])
    assert done.exit_code == 2 and "figure.png" in done.stderr
