"""The benchmark scripts, at sizes that only show that they work."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from pytest import approx

from benchmarks import best_known as recorder
from benchmarks import methods, race, run, service
from hybridjrp import Instance, Item, Offer, Supplier, evaluate, solve
from hybridjrp.studies import best_known
from hybridjrp.writing.instances import write_instance


def test_silvers_heuristic_prices_as_on_his_own_example():
    pytest.importorskip("stockpyl")
    demands = {"1": 1736, "2": 656, "3": 558, "4": 170, "5": 142}
    items = tuple(Item(name, demand, 0.2) for name, demand in demands.items())
    lines = zip(demands, (1.87, 5.27, 7.94, 8.19, 8.87), strict=True)
    instance = Instance(items, (Supplier("S", 10),), tuple(Offer(name, "S", 0, cost) for name, cost in lines))
    assert evaluate(instance, methods.cheapest_then_silver(instance, 1, 0)[0]).cost == approx(218.6863, abs=1e-4)


def test_the_benchmark_prints_every_method_and_resumes(tmp_path):
    path = tmp_path / "rows.jsonl"
    words = ["--instance", "catalogue-4x2", "--seconds", "0.3", "--seeds", "1", "--skip", "silver", "--rows", str(path)]
    first, second = (CliRunner().invoke(run.main, words) for _ in range(2))
    assert first.exit_code == 0, (first.output, first.exception)
    saved = [json.loads(line)["method"] for line in path.read_text().splitlines()]
    assert saved == [name for suite in ("comparison", "ablation") for name in methods.SUITES[suite] if name != "silver"]
    assert "| without evolution" in first.stdout and "cores" in first.stdout
    assert second.stdout == first.stdout


def test_best_known_values_are_recorded_for_both_policies(tmp_path):
    small = Path(__file__).parents[2] / "instances" / "small.json"
    CliRunner().invoke(recorder.main, [str(small), "--table", str(tmp_path / "known.csv")], catch_exceptions=False)
    found = {row.policy: row.cost for row in best_known.read(tmp_path / "known.csv").values()}
    assert found == approx({"direct": 118513.2778, "nested": 118438.7487}, abs=1e-2)


@pytest.mark.parametrize("instance", [race.location(30, 12, False), race.uncapacitated("freight", 25, 5)])
def test_the_plain_milp_finds_the_same_optimum(instance, tmp_path):
    write_instance(instance, tmp_path / "instance.json")
    _, history = race.timed(str(race.PEER), str(tmp_path / "instance.json"), "600")
    assert history[-1][1] == approx(solve(instance).cost - instance.price_floor, rel=2e-6)


def test_the_race_prints_two_proofs_and_draws_them(tmp_path, monkeypatch):
    monkeypatch.setattr(race, "SHORT", 0)
    words = ["--instance", "catalogue-10x3", "--plot", str(tmp_path / "race.png")]
    printed = CliRunner().invoke(race.main, words, catch_exceptions=False).stdout
    assert re.search(r"catalogue-10x3 \| [\d.]+ s \| [\d.]+ s \|", printed)
    assert (tmp_path / "race.png").read_bytes().startswith(b"\x89PNG")


def test_delivered_service_is_counted_as_by_hand():
    sales = np.full((1, 13), 10.0)
    sales[0, 5] = 18  # two of the twelve orders must cover 28 with a level of 25
    expected = {"service_level": 10 / 12, "fill_rate": 1 - 6 / 128, "cover": 12 * 25 / 256}
    assert service.delivered(np.array([25]), sales, 1) == approx(expected)


def test_steady_made_up_sales_get_about_the_promised_service(tmp_path):
    sales = np.random.default_rng(0).poisson(100, (300, 39))
    rows = [["series", *(f"{2020 + month // 12}-{month % 12 + 1:02}" for month in range(39))]]
    rows += [[number, *row] for number, row in enumerate(sales)] + [["ended", 5, *[""] * 38]]
    (path := tmp_path / "sales.csv").write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
    printed = CliRunner().invoke(service.main, [str(path)] * 2, catch_exceptions=False).stdout
    found = re.findall(r"(\d+)% \w+ \| ([\d.]+)% \(([\d.]+)\) \|\n", printed)
    assert len(found) == 4
    assert all(float(got) > int(promised) - 1 and 1 < float(cover) < 1.3 for promised, got, cover in found)
