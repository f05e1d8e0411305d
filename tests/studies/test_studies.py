"""`gap` and `sweep`, and how a study's runs are shared out, saved and resumed."""

import csv
import io
import json
import os
import shutil
import signal
import socket
import statistics
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import psutil
import pytest
from brute_force import optimum
from click import ClickException
from click.testing import CliRunner
from pytest import approx
from tiny import tiny_instance

import hybridjrp
from benchmarks.best_known import update
from hybridjrp import Instance, Item, Offer, Supplier
from hybridjrp.cli import main
from hybridjrp.plumbing import children
from hybridjrp.solving import solver
from hybridjrp.solving.choices.preparation import prepare
from hybridjrp.solving.choices.terms import ExtendedTerms
from hybridjrp.studies import best_known, journal, workers
from hybridjrp.studies.runs import Case, has_extended_terms
from hybridjrp.studies.sweep import scaled
from hybridjrp.writing.instances import write_instance

SMALL = Path(__file__).parents[2] / "instances" / "small.json"
OPTIMUM, FLOOR = 118513.2778, 116243
RACE = ("gap", SMALL, "--algo", "ide-paper", "--algo", "sa", "--runs", 4)


@pytest.fixture(autouse=True)
def studies_folder(tmp_path, monkeypatch):
    usual = journal.default_path
    monkeypatch.setattr(journal, "default_path", lambda runs: tmp_path / "studies" / usual(runs).name)
    return tmp_path / "studies"


@pytest.fixture
def solves(monkeypatch):
    """The settings of each solve made in this process."""
    seen, run = [], solver.run
    monkeypatch.setattr(solver, "run", lambda instance, settings: seen.append(settings) or run(instance, settings))
    return seen


def invoke(*words, status=0):
    alone = () if {"--workers", "--scheduler"} & set(words) else ("--workers", 1)
    done = CliRunner().invoke(main, list(map(str, (*words, *alone))))
    assert done.exit_code == status, (done.output, done.exception)
    return done


def rows(*words, status=0):
    return [row | {"seconds": None} for row in json.loads(invoke(*words, "--json", status=status).stdout)["rows"]]


def known_table(folder, cost, lower_bound):
    path = folder / "known.csv"
    update(path, best_known.entry(Case("small.json", hybridjrp.read(SMALL)), cost, lower_bound))
    return path


def test_the_statistics_are_those_of_separate_solves():
    ide, sa = rows(*RACE)
    costs = {
        algo: [hybridjrp.solve(hybridjrp.read(SMALL), algo, seed=seed).cost for seed in range(4)]
        for algo in ("ide-paper", "sa")
    }
    for row, own in zip((ide, sa), costs.values(), strict=True):
        assert (row["reference"], row["reference_kind"]) == (approx(OPTIMUM, abs=1e-4), "optimum")
        assert [row["best"], row["mean"], row["worst"]] == approx([min(own), sum(own) / 4, max(own)], rel=1e-12)
        assert row["variation"] == approx(statistics.stdev(own) / row["mean"])
        assert row["mean_gap"] == approx((row["mean"] - OPTIMUM) / (row["mean"] - FLOOR), abs=1e-6)
        assert row["hit_rate"] == sum(cost < OPTIMUM + 1e-3 for cost in own) / 4
    assert ide["wins"] == sum(a < b - 1e-3 for a, b in zip(*costs.values(), strict=True))


def test_the_heuristic_gets_nothing_from_the_exact_side_unless_asked(solves):
    nested = ("gap", SMALL, "--policy", "nested", "--runs", 1, "--iterations", 3)
    (row,) = rows(*nested)
    assert (row["policy"], row["reference"]) == ("nested", approx(118438.7487, abs=1e-3))
    rows(*nested, "--warm-start", "auto")
    assert [settings.warm_start for settings in solves if settings.algo == "ide"] == ["none", "auto"]


def test_a_reference_that_is_only_a_bound_is_marked(tmp_path, solves):
    table = known_table(tmp_path, 119_000, 118_000)
    row, _ = rows(*RACE, "--best-known", table)
    assert (row["reference"], row["reference_kind"], row["hit_rate"]) == (118_000, "bound", None)
    assert "bound" not in {settings.algo for settings in solves}
    assert (
        "lower bound 118,000.00 (best-known table). The optimum is not" in invoke(*RACE, "--best-known", table).stdout
    )


def test_a_false_bound_in_the_table_is_reported(tmp_path):
    assert "Remove that row" in invoke(*RACE, "--best-known", known_table(tmp_path, 2e5, 2e5), status=2).stderr


def test_best_known_rows_match_by_data_not_by_name(tmp_path):
    table, instance = best_known.read(known_table(tmp_path, 2, 1)), hybridjrp.read(SMALL)
    assert best_known.look_up(table, Case("renamed", replace(instance, name="other"))).cost == 2
    for other in (
        scaled(instance, "demand", 1.001),
        replace(instance, policy="nested"),
        replace(instance, cycles="days"),
    ):
        assert best_known.look_up(table, Case("small.json", other)) is None


def test_the_best_known_table_only_improves(tmp_path):
    known_table(tmp_path, 10, 5)
    (row,) = best_known.read(known_table(tmp_path, 11, 6)).values()
    assert (row.cost, row.lower_bound) == (10, 6)
    with pytest.raises(ClickException, match="above a plan's cost"):
        known_table(tmp_path, 4, 3)


def test_a_broken_best_known_table_names_its_row(tmp_path):
    table = known_table(tmp_path, 10, 5)
    table.write_text(table.read_text() + "a,direct,,cheap,1,0\n")
    assert "row 3" in invoke(*RACE, "--best-known", table, status=2).stderr


def test_every_format_keeps_a_name_as_text(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    name = "=$a_{$ [bold]<b>.json"
    # No file can have that name on Windows, so only the study knows the instance by it.
    monkeypatch.setattr("hybridjrp.studies.runs.Case", lambda _, instance: Case(name, instance))
    outputs = [word for kind in ("csv", "md", "svg", "png", "json") for word in ("-o", f"out.{kind}")]
    assert name in invoke("gap", SMALL, "--algo", "de", "--runs", 2, *outputs).stdout
    assert next(csv.DictReader(io.StringIO(Path("out.csv").read_text())))["instance"] == f"'{name}"
    assert r"\[bold\]\<b\>" in Path("out.md").read_text()
    assert name in "".join(ElementTree.parse("out.svg").getroot().itertext())
    assert Path("out.png").read_bytes().startswith(b"\x89PNG")
    assert json.loads(Path("out.json").read_text())["rows"][0]["instance"] == name


@pytest.mark.parametrize(
    ("words", "hint"),
    [
        ((*RACE, "--policy", "nested"), "direct only"),
        ((*RACE, "-o", SMALL), "is an input"),
        ((*RACE, "--journal", "runs.txt"), ".jsonl"),
        ((*RACE, "--workers", 2, "--scheduler", "somewhere"), "only one"),
        (("sweep", SMALL, "--vary", "demand", "--values", "1,2"), "--factors"),
        (("sweep", SMALL, "--factors", "1,-2"), "0 or more"),
        (("sweep", SMALL, "--factors", "1;2"), "list of numbers"),
    ],
)
def test_bad_options_are_refused_before_any_run(words, hint, solves):
    assert hint in invoke(*words, status=2).stderr
    assert not solves


def test_results_do_not_depend_on_the_number_of_workers(studies_folder):
    study = (*RACE, "--algo", "ide", "--iterations", 5)
    assert rows(*study, "--workers", 2) == rows(*study, "--workers", 1)
    assert list(studies_folder.iterdir()) == []


def test_a_workers_complaint_names_the_run():
    done = invoke("sweep", SMALL, "--vary", "holding-cost", "--factors", "0,1", "--workers", 2, status=2)
    assert "holding cost factor 0:" in done.stderr


def cluster_of(workers, threads):
    return pytest.importorskip("distributed").LocalCluster(
        n_workers=workers,
        threads_per_worker=threads,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    )


def after_the_first_run(monkeypatch, action):
    append, actions = journal.append, [action]
    monkeypatch.setattr(journal, "append", lambda *given: (append(*given), actions and actions.pop()()))


def test_a_cluster_gives_the_same_results():
    study = (*RACE, "--algo", "ide", "--iterations", 5)
    expected = rows(*study)
    with cluster_of(1, threads=2) as cluster:
        assert rows(*study, "--scheduler", cluster.scheduler_address) == expected


def test_a_study_outlives_the_cluster_worker_that_held_its_data(monkeypatch):
    dask = pytest.importorskip("dask")
    study = (*RACE, "--iterations", 2000)
    expected = rows(*study)
    # With no failures allowed, Dask gives up on the runs in hand at once, and they must be sent again.
    with dask.config.set({"distributed.scheduler.allowed-failures": 0}), cluster_of(1, threads=1) as cluster:
        worker = psutil.Process(cluster.workers[0].pid)
        after_the_first_run(monkeypatch, worker.kill)
        assert rows(*study, "--scheduler", cluster.scheduler_address) == expected
        assert not worker.is_running()


@pytest.fixture
def started(monkeypatch):
    """The worker processes, as they start."""
    solver.warm_up()
    seen, start = [], children.start
    monkeypatch.setattr(children, "start", lambda *given: seen.append(start(*given)) or seen[-1])
    return seen


def test_killed_local_workers_are_replaced(monkeypatch, started):
    study = (*RACE, "--iterations", 2000)
    expected = rows(*study)
    after_the_first_run(monkeypatch, lambda: [process.kill() for process in started[:2]])
    assert rows(*study, "--workers", 2) == expected
    assert len(started) > 2 and all(process.poll() is not None for process in started)


def test_workers_that_always_die_end_the_study(monkeypatch, started):
    start = children.start
    monkeypatch.setattr(children, "start", lambda module: (process := start(module)).kill() or process)
    assert "a worker died 3 times" in invoke(*RACE, "--workers", 2, status=2).stderr


def test_a_study_needs_no_cache(monkeypatch):
    expected = rows(*RACE)
    monkeypatch.setattr(journal, "default_path", lambda runs: None)
    assert rows(*RACE) == expected


def test_a_damaged_journal_in_the_cache_starts_again(monkeypatch, tmp_path):
    (path := tmp_path / "damaged.jsonl").write_bytes(journal.HEADER[:20])
    monkeypatch.setattr(journal, "default_path", lambda runs: path)
    assert [row["runs"] for row in rows(*RACE)] == [4, 4] and not path.exists()


def test_a_study_outlives_the_folder_of_its_journal_and_outputs(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    Path("out").mkdir()
    after_the_first_run(monkeypatch, lambda: shutil.rmtree("out"))
    done = invoke(*RACE, "--journal", "out/runs.jsonl", "-o", "out/gap.json", "-q", status=2)
    assert "cannot save runs here" in done.stderr and "gap-saved-1.json" in done.stderr
    assert [row["runs"] for row in json.loads(Path("gap-saved-1.json").read_text())["rows"]] == [4, 4]


def test_a_scheduler_that_does_not_answer_is_reported(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(workers, "CONNECT_SECONDS", 0.2)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        done = invoke(*RACE, "--scheduler", f"tcp://127.0.0.1:{silent.getsockname()[1]}", status=2)
    assert "no Dask scheduler answers" in done.stderr


def test_an_interrupted_study_resumes_where_it_stopped(solves, monkeypatch):
    expected, run = rows(*RACE), solver.run
    solves.clear()

    def interrupt_the_sixth(instance, settings):
        result = run(instance, settings)
        return replace(result, stopped="interrupted") if len(solves) == 6 else result

    monkeypatch.setattr(solver, "run", interrupt_the_sixth)
    assert [row["runs"] for row in rows(*RACE, status=130)] == [2, 2]
    assert rows(*RACE) == expected
    assert len(solves) == 9 + 1


def test_a_journal_survives_a_torn_line_and_tells_settings_apart(tmp_path, solves):
    path = tmp_path / "runs.jsonl"
    expected = rows(*RACE, "--journal", path)
    path.write_bytes(path.read_bytes()[:-40])
    assert rows(*RACE, "--journal", path) == rows(*RACE, "--journal", path) == expected
    assert len(solves) == 9 + 1
    rows(*RACE, "--journal", path, "--iterations", 3)
    assert len(solves) == 10 + 8


def test_another_file_is_not_taken_for_a_journal(tmp_path):
    (path := tmp_path / "notes.jsonl").write_text('{"mine": 1}')
    assert "not a journal" in invoke(*RACE, "--journal", path, status=2).stderr
    assert path.read_text() == '{"mine": 1}'


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.parametrize(("name", "count"), [("SIGINT", 2), ("SIGTERM", 2), ("SIGTERM", 1)])
def test_a_signal_keeps_the_finished_runs_and_ends_the_workers(tmp_path, name, count):
    path = tmp_path / "runs.jsonl"
    words = ["gap", SMALL, "--algo", "sa", "--runs", 500, "--iterations", 5000, "--workers", count, "--journal", path]
    words += ["-o", tmp_path / "out.csv"]
    command = [sys.executable, "-m", "hybridjrp", *map(str, words), "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as study:
        while study.poll() is None and not (path.exists() and '"sa"' in path.read_text()):
            time.sleep(0.05)
        children = Path(f"/proc/{study.pid}/task/{study.pid}/children").read_text().split()
        study.send_signal(signal.Signals[name])
        output, errors = study.communicate()
    assert (study.returncode, json.loads(output)["complete"]) == (128 + signal.Signals[name], False)
    assert ",sa," in (tmp_path / "out.csv").read_text()
    assert "Repeat the command to resume" in errors and "Traceback" not in errors
    assert len(children) == (count if count > 1 else 0)
    assert not any(os.path.exists(f"/proc/{child}") for child in children)


def test_a_sweep_of_the_order_cost_marks_where_the_plan_changes(tmp_path):
    found = rows("sweep", SMALL, "--values", "1000,10,10.001,100", "-o", tmp_path / "sweep.svg")
    assert [row["value"] for row in found] == [10, 10.001, 100, 1000]
    assert [found[i]["cost"] for i in (0, 2, 3)] == approx([OPTIMUM, 120195.4965, 125493.2176], abs=1e-2)
    assert [bool(row["changes"]) for row in found[:3]] == [False, False, True]
    assert (found[0]["groups"], found[0]["suppliers"], found[0]["status"]) == (3, 3, "optimal")
    assert "The plan changes" in (tmp_path / "sweep.svg").read_text()


@pytest.mark.parametrize("policy", ["direct", "nested"])
@pytest.mark.parametrize("parameter", ["order-cost", "holding-cost", "demand"])
def test_a_sweep_finds_the_optimum_at_each_factor(policy, parameter, tmp_path):
    instance = tiny_instance(3, policy=policy)
    write_instance(instance, tmp_path / "tiny.json")
    half, whole = (
        row["cost"] for row in rows("sweep", tmp_path / "tiny.json", "--vary", parameter, "--factors", ".5,1")
    )
    assert half < whole
    assert (half, whole) == approx((optimum(scaled(instance, parameter, 0.5)), optimum(instance)), rel=1e-6)


def test_scaling_the_holding_cost_reaches_items_offers_and_the_rate():
    instance = tiny_instance(3, policy="direct")
    by_rate = replace(instance.items[0], holding_cost=None)
    instance = replace(instance, items=(by_rate, *instance.items[1:]), holding_rate=0.2)
    tripled = scaled(instance, "holding-cost", 3)
    assert list(map(tripled.holding_cost, tripled.offers)) == approx(
        [3 * instance.holding_cost(o) for o in instance.offers]
    )


def test_a_sweep_goes_on_past_a_value_with_no_plan(tmp_path):
    done = invoke("sweep", SMALL, "--vary", "demand", "--factors", "1,9", "-o", tmp_path / "sweep.png")
    assert "optimal" in done.stdout and "infeasible" in done.stdout and "At 9: " in done.stdout


@pytest.mark.parametrize(
    ("item", "supplier", "rules"),
    [
        ({}, {}, {}),
        ({}, {"freight": 5}, {}),
        ({}, {"freight": 5, "free_freight_from": 50}, {}),
        ({}, {"min_order_value": 50}, {}),
        ({}, {"annual_fee": 5}, {}),
        ({"unit_load": 1}, {"truck_capacity": 50, "truck_cost": 5}, {}),
        ({"shelf_life": "8w"}, {}, {}),
        ({"demand_sd": 10}, {}, {"service_level": 0.9}),
        ({}, {}, {"max_suppliers": 1}),
    ],
)
def test_workers_get_the_kernels_that_their_instances_need(item, supplier, rules):
    items, suppliers = (Item("a", 100, 1, **item),), (Supplier("S", 5, **supplier), Supplier("T", 5))
    instance = Instance(items, suppliers, (Offer("a", "S", 2), Offer("a", "T", 3)), **rules)
    assert has_extended_terms(instance) == isinstance(prepare(instance, print, lambda: False).terms, ExtendedTerms)
