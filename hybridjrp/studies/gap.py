"""Algorithms over many seeds against the proven optimum, with the statistics of the paper's tables 5 and 7."""

import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

from hybridjrp.domain.result import PROOF_GAP, share_above
from hybridjrp.domain.text import money
from hybridjrp.errors import InputError
from hybridjrp.messages import Fault, Note
from hybridjrp.solving.baselines.runner import GENERATIONS, check
from hybridjrp.solving.settings import BASELINES, Settings
from hybridjrp.studies import best_known, columns
from hybridjrp.studies.plots import Race, draw_convergence
from hybridjrp.studies.runner import StudyRunner
from hybridjrp.studies.runs import Case, Finished, NoPlan, Outcome, Run, planned
from hybridjrp.studies.tables import ReferenceCost, ResultTable, Row, Study

LEGEND = (
    "Gaps are shares of the cost above the price floor. Hits: runs that reached the optimum.",
    "Wins: seeds on which no other algorithm did as well. CV: standard deviation over mean.",
)
NOT_FOUND_NOTE = "No plan: runs that found none in time. Costs, gaps and seconds are those of the others."
_STATISTICS = ("best", "mean", "worst", "variation", "best_gap", "mean_gap", "worst_gap", "hit_rate", "seconds")


@dataclass(frozen=True)
class Contest:
    """Algorithms on one instance, each with the seeds from `settings.seed` on."""

    case: Case
    algos: Sequence[str]
    seeds: int
    settings: Settings
    bound_time_limit: float
    known: best_known.Known | None = None  # stands in for the run of `bound`
    keep_plans: bool = False
    ide_iterations: int | None = None  # for `ide` alone, whose generations include a local search

    @property
    def title(self) -> str:
        return f"{self.case.name}, {self.case.instance.policy} policy"

    @cached_property
    def entries(self) -> dict[str, list[Run]]:
        entries = {}
        for algo in self.algos:
            settings = replace(self.settings, algo=algo, certify=algo in ("auto", "exact"))
            if algo == "ide" and self.ide_iterations is not None:
                settings = replace(settings, iterations=self.ide_iterations)
            if algo in BASELINES:
                try:
                    check(self.case.instance, settings)
                except InputError as error:
                    raise InputError(*(fault.under(self.case.name) for fault in error.faults)) from None
            seeds = range(settings.seed, settings.seed + self.seeds)
            entries[algo] = [Run(self.case, replace(settings, seed=seed), self.keep_plans) for seed in seeds]
        return entries

    @cached_property
    def runs(self) -> list[Run]:
        """Seed by seed, so that an interrupted study has about as many runs of each algorithm."""
        runs = [run for heat in zip(*self.entries.values(), strict=True) for run in heat]
        if not self.known:
            runs.insert(0, Run(self.case, Settings(algo="bound", time_limit=self.bound_time_limit), self.keep_plans))
        return runs

    def reference(self, finished: Finished) -> ReferenceCost:
        evidence: list[Outcome | best_known.Known] = [*planned(finished, self.runs), *filter(None, [self.known])]
        cost = min((each.cost for each in evidence), default=math.inf)
        bound = max((each.lower_bound for each in evidence if each.lower_bound is not None), default=None)
        if bound is None:
            return ReferenceCost("none", None)
        if self.known and self.known.lower_bound > cost * (1 + 1e-9):
            text = "a run beat the lower_bound in the best-known table. Remove that row."
            raise InputError(Fault("false-best-known-bound", text, at=self.case.name))
        if share_above(cost, bound, self.case.instance.price_floor) <= PROOF_GAP:
            return ReferenceCost("optimum", cost)
        return ReferenceCost("bound", bound)

    def rows(self, finished: Finished) -> list[Row]:
        rows, reference, floor = [], self.reference(finished), self.case.instance.price_floor
        for algo, runs in self.entries.items():
            if count := sum(run in finished for run in runs):
                outcomes = planned(finished, runs)
                row: Row = {"instance": self.case.name, "policy": self.case.instance.policy, "algorithm": algo}
                row |= {"wins": self._wins(algo, finished), "runs": count} | _statistics(outcomes, reference, count)
                rows.append(row | {"not_found": count - len(outcomes), "price_floor": floor, "reference": reference})
        return rows

    def race(self, finished: Finished) -> Race:
        outcomes = {algo: planned(finished, runs) for algo, runs in self.entries.items()}
        generations = self.settings.iterations
        if generations is None and set(self.algos) <= set(BASELINES):
            generations = GENERATIONS
        if any(outcome.stopped == "time_limit" for own in outcomes.values() for outcome in own):
            generations = None
        return Race(self.title, outcomes, self.reference(finished), generations)

    def _wins(self, algo: str, finished: Finished) -> int | None:
        rivals = [map(finished.get, runs) for other, runs in self.entries.items() if other != algo]
        if not rivals:
            return None
        heats = zip(map(finished.get, self.entries[algo]), *rivals, strict=True)
        return sum(isinstance(own, Outcome) and all(_beats(own, each) for each in others) for own, *others in heats)


def _beats(own: Outcome, rival: Outcome | NoPlan | None) -> bool:
    if isinstance(rival, Outcome):
        return share_above(rival.cost, own.cost, own.price_floor) > PROOF_GAP
    return rival is not None


def _statistics(outcomes: list[Outcome], reference: ReferenceCost, runs: int) -> Row:
    row: Row = dict.fromkeys(_STATISTICS)
    if not outcomes:
        return row
    costs, floor = [outcome.cost for outcome in outcomes], outcomes[0].price_floor
    row.update(best=min(costs), mean=statistics.mean(costs), worst=max(costs))
    row["seconds"] = statistics.mean(outcome.seconds for outcome in outcomes)
    if len(costs) > 1 and row["mean"]:
        row["variation"] = statistics.stdev(costs) / row["mean"]
    if reference.level is not None:
        row |= {f"{name}_gap": share_above(row[name], reference.level, floor) for name in ("best", "mean", "worst")}
        if reference.kind == "optimum":
            row["hit_rate"] = sum(share_above(cost, reference.level, floor) <= PROOF_GAP for cost in costs) / runs
    return row


def compare(
    cases: Sequence[Case],
    algos: Sequence[str],
    seeds: int,
    settings: Settings,
    runner: StudyRunner,
    *,
    bound_time_limit: float | None = None,
    known: best_known.BestKnown | None = None,
) -> Study:
    """Run each algorithm on each instance. The reference comes from `known`, or else from a run of `bound`."""
    if bound_time_limit is None:
        bound_time_limit = settings.time_limit
    contests = []
    for case in cases:
        entry = best_known.look_up(known or {}, case)
        if known is not None and entry is None:
            text = "the best-known table has no row for this data, policy and calendar."
            runner.notice(Note("no-best-known-row", text, at=case.name))
        contests.append(Contest(case, list(dict.fromkeys(algos)), seeds, settings, bound_time_limit, entry))
    runs = [run for contest in contests for run in contest.runs]
    finished = runner.complete(runs)
    shown, notes = list(columns.GAP), list(LEGEND)
    if any(isinstance(finished.get(run), NoPlan) for run in runs if run.settings.algo != "bound"):
        shown.insert(2, columns.NOT_FOUND)
        notes.append(NOT_FOUND_NOTE)
    tables = [ResultTable(_title(contest, finished), shown, contest.rows(finished)) for contest in contests]
    tables[-1] = tables[-1]._replace(notes=notes)
    draw = partial(draw_convergence, races=[contest.race(finished) for contest in contests])
    return Study("gap", tables, draw, complete=all(run in finished for run in runs))


def _title(contest: Contest, finished: Finished) -> str:
    reference = contest.reference(finished)
    if reference.level is None:
        return f"{contest.title}: no bound yet"
    title = f"{contest.title}: {reference.name} {money(reference.level)}"
    if contest.known:
        title += " (best-known table)"
    if reference.kind != "optimum":
        title += ". The optimum is not proven: true gaps may be smaller."
    return title
