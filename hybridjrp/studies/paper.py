"""Repeat the paper's experiments, and set the printed figures beside ours and the optima."""

from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from hybridjrp.domain.cost import evaluate
from hybridjrp.domain.instance import Instance
from hybridjrp.solving.baselines.runner import GENERATIONS
from hybridjrp.solving.settings import BASELINES, Settings
from hybridjrp.studies import columns, printed
from hybridjrp.studies.gap import Contest
from hybridjrp.studies.generate import generate
from hybridjrp.studies.plots import draw_convergence
from hybridjrp.studies.runner import StudyRunner
from hybridjrp.studies.runs import Case, Finished, Outcome, Run, plan_lines, planned
from hybridjrp.studies.sweep import with_order_cost
from hybridjrp.studies.tables import ResultTable, Row, Study

IDE_GENERATIONS = 10
IDE_NOTE = f"ide is hybridjrp's own search: up to {IDE_GENERATIONS} generations with local search, and no warm start."
GAP_NOTE = "Gaps are shares of the cost above the price floor."
TIME_NOTE = "The time limit cut some runs short, so their figures may not repeat."
SPLIT_NOTE = "5 (3,000) is 3,000 units of a split item 5."
BOUND_NOTE = "A figure marked (bound) is a lower bound: the optimum was not proven within the time limit."


class Part(NamedTuple):
    """One experiment: its runs, and how to make its tables of them."""

    contests: list[Contest]
    tables: Callable[[Finished], list[ResultTable]]


def repeat(tables: Collection[str], seeds: int | None, settings: Settings, runner: StudyRunner) -> Study:
    """`tables` picks among "2" (with table 3 and figure 2), "5" and "7". `seeds` replaces the paper's run counts."""
    generations = GENERATIONS if settings.iterations is None else settings.iterations
    settings = replace(settings, iterations=generations, warm_start="none")

    def contest(name: str, instance: Instance, algos: Sequence[str] = (), usual_seeds: int = 30) -> Contest:
        case, own = Case(name, instance), min(generations, IDE_GENERATIONS)
        return Contest(case, algos, seeds or usual_seeds, settings, settings.time_limit, ide_iterations=own)

    every = {"2": _example(contest), "5": _random_instances(contest, settings.seed), "7": _conflicts(contest)}
    parts = {name: part for name, part in every.items() if name in tables}
    runs = {name: [run for each in part.contests for run in each.runs] for name, part in parts.items()}
    finished = runner.complete([run for own in runs.values() for run in own])
    done = {name: part for name, part in parts.items() if all(run in finished for run in runs[name])}
    races = [replace(part.contests[0], algos=BASELINES).race(finished) for name, part in done.items() if name == "2"]
    found = [table for part in done.values() for table in part.tables(finished)]
    return Study("paper", found, partial(draw_convergence, races=races), complete=len(done) == len(parts))


def _example(contest: Callable[..., Contest]) -> Part:
    example = printed.example()
    direct = replace(contest("The paper's example", example, (*BASELINES, "ide")), keep_plans=True)
    nested = replace(contest("The paper's example", replace(example, policy="nested")), keep_plans=True)

    def tables(finished: Finished) -> list[ResultTable]:
        costs, plans = [], []
        for row in direct.rows(finished):
            algo, cost, repriced = row["algorithm"], None, None
            if algo in printed.TABLE_2:
                cost, groups = printed.TABLE_2[algo]
                plan = printed.plan(groups, printed.TABLE_3[algo])
                repriced = evaluate(example, plan).cost
                plans.append(_plan_row(f"{algo}, printed", repriced, plan_lines(plan)))
            best = _best(finished, direct.entries[algo])
            costs.append({"table": 2, "printed": cost, "repriced": repriced} | row)
            plans.append(_plan_row(f"{algo}, our best", best.cost, best.lines))
        best = _best(finished, direct.runs)
        optima = [each.reference(finished) for each in (direct, nested)]
        name = "optimum" if optima[0].kind == "optimum" else "best found"
        plans.append(_plan_row(name, best.cost, best.lines))
        notes = [f"Optimum: {optima[0]}. Under the nested policy: {optima[1]}.", *_notes([direct, nested], finished)]
        return [
            ResultTable(f"Table 2: the example, {direct.seeds} runs each", columns.TABLE_2, costs, notes),
            ResultTable("Table 3: groups and allocation", columns.TABLE_3, plans, [SPLIT_NOTE]),
        ]

    return Part([direct, nested], tables)


def _random_instances(contest: Callable[..., Contest], seed: int) -> Part:
    contests = {}
    for n, a, k in printed.TABLE_5:
        instance = generate("paper", n, k, seed, order_cost=a)
        contests[n, a, k] = contest(f"N={n}, A={a}, K={k}", instance, ("ide-paper", "sa"), 100)

    def tables(finished: Finished) -> list[ResultTable]:
        rows = []
        for (n, a, k), each in contests.items():
            ide, sa = each.rows(finished)
            ide_wins, sa_wins, saving, ide_variation, sa_variation = printed.TABLE_5[n, a, k]
            row: Row = {"table": 5, "items": n, "order_cost": a, "suppliers": k, "runs": each.seeds}
            row |= {"printed_ide_wins": ide_wins, "printed_sa_wins": sa_wins, "printed_mean_saving": saving / 100}
            row |= {"printed_ide_variation": ide_variation / 100, "printed_sa_variation": sa_variation / 100}
            for key in ("wins", "best", "mean", "worst", "variation", "mean_gap"):
                row |= {f"ide_{key}": ide[key], f"sa_{key}": sa[key]}
            row |= {f"{key}_saving": 1 - ide[key] / sa[key] for key in ("best", "worst", "mean")}
            rows.append(row | {"reference": ide["reference"]})
        notes = ["IDE is ide-paper, and a saving is its cost against SA's.", *_notes(list(contests.values()), finished)]
        return [ResultTable(f"Table 5: random instances, {rows[0]['runs']} runs each", columns.TABLE_5, rows, notes)]

    return Part(list(contests.values()), tables)


def _conflicts(contest: Callable[..., Contest]) -> Part:
    example = printed.example(conflicts=True)
    strict = replace(example, conflicts=tuple(replace(c, factor=None, forbidden=True) for c in example.conflicts))
    algos = ("ide-paper", "sa", "ide")
    penalised = {a: contest(f"A={a}", with_order_cost(example, a), algos) for a in printed.TABLE_7}
    forbidden = {a: contest(f"A={a}, all forbidden", with_order_cost(strict, a)) for a in printed.TABLE_7}
    contests = [*penalised.values(), *forbidden.values()]

    def tables(finished: Finished) -> list[ResultTable]:
        rows = []
        for a, each in penalised.items():
            for row in each.rows(finished):
                best, worst, mean, variation = printed.TABLE_7[a].get(row["algorithm"], (None,) * 4)
                figures: Row = {"printed_best": best, "printed_worst": worst, "printed_mean": mean}
                figures |= {"printed_variation": variation and variation / 100}
                figures |= {"all_forbidden": forbidden[a].reference(finished)}
                rows.append({"table": 7, "order_cost": a} | row | figures)
        notes = ["All forbidden: the optimum if no pair of table 6 may share an order.", *_notes(contests, finished)]
        return [ResultTable(f"Table 7: conflicts, {contests[0].seeds} runs each", columns.TABLE_7, rows, notes)]

    return Part(contests, tables)


def _best(finished: Finished, runs: list[Run]) -> Outcome:
    return min(planned(finished, runs), key=lambda outcome: outcome.cost)


def _plan_row(name: str, cost: float | None, lines: list[list[Any]]) -> Row:
    groups, bought = defaultdict(set), defaultdict(list)
    items = [item for _, item, *_ in lines]
    for group, item, supplier, quantity in sorted(lines, key=lambda line: int(line[1])):
        groups[group].add(int(item))
        label = item if items.count(item) == 1 else f"{item} ({quantity:,.0f})"
        bought[supplier].append(label)
    grouping = " ".join("{" + " ".join(map(str, sorted(group))) + "}" for group in groups.values())
    allocation = {supplier: " ".join(bought[supplier]) for supplier in ("S1", "S2", "S3", "S4")}
    return {"table": 3, "plan": name, "cost": cost, "grouping": grouping} | allocation


def _notes(contests: list[Contest], finished: Finished) -> list[str]:
    searches = planned(finished, (run for each in contests for runs in each.entries.values() for run in runs))
    notes = {
        IDE_NOTE: "ide" in contests[0].algos,
        GAP_NOTE: True,
        BOUND_NOTE: any(each.reference(finished).kind != "optimum" for each in contests),
        TIME_NOTE: any(outcome.stopped == "time_limit" for outcome in searches),
    }
    return [note for note, applies in notes.items() if applies]
