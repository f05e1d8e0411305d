"""Algorithms over many seeds against the proven optimum, with the statistics of the paper's tables 5 and 7."""

import math
import statistics
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

from hybridjrp.domain.result import PROOF_GAP, share_above
from hybridjrp.domain.text import money
from hybridjrp.errors import InputError
from hybridjrp.solving import baselines
from hybridjrp.solving.baselines.runner import GENERATIONS
from hybridjrp.solving.settings import BASELINES, Settings
from hybridjrp.studies import best_known, columns
from hybridjrp.studies.plots import Race, draw_convergence
from hybridjrp.studies.runner import Runner
from hybridjrp.studies.runs import Case, Finished, NoPlan, Outcome, Run, planned
from hybridjrp.studies.tables import Reference, Row, Study, Table

LEGEND = (
    "Gaps are shares of the cost above the price floor. Hits: runs that reached the optimum.",
    "Wins: seeds on which no other algorithm did as well. CV: standard deviation over mean.",
)
NOT_FOUND_NOTE = "No plan: runs that found none in time. Costs, gaps and seconds are those of the others."
_NO_STATISTICS: Row = dict.fromkeys(("runs", "best", "mean", "worst", "variation", "best_gap", "mean_gap", "worst_gap"))
_NO_STATISTICS |= {"hit_rate": None, "seconds": None}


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

    @cached_property
    def bound_runs(self) -> list[Run]:
        settings = Settings(algo="bound", time_limit=self.bound_time_limit)
        return [] if self.known else [Run(self.case, settings, self.keep_plans)]

    @cached_property
    def entries(self) -> dict[str, list[Run]]:
        entries = {}
        for algo in self.algos:
            settings = replace(self.settings, algo=algo, certify=algo in ("auto", "exact"))
            if algo == "ide" and self.ide_iterations is not None:
                settings = replace(settings, iterations=self.ide_iterations)
            if algo in BASELINES:
                try:
                    baselines.check(self.case.instance, settings)
                except InputError as error:
                    raise InputError(*(f"{self.case.name}: {fault}" for fault in error.faults)) from None
            seeds = range(settings.seed, settings.seed + self.seeds)
            entries[algo] = [Run(self.case, replace(settings, seed=seed), self.keep_plans) for seed in seeds]
        return entries

    @property
    def runs(self) -> list[Run]:
        """Seed by seed, so that an interrupted study has about as many runs of each algorithm."""
        return [*self.bound_runs, *(run for heat in zip(*self.entries.values(), strict=True) for run in heat)]

    def outcomes(self, finished: Finished) -> dict[str, dict[int, Outcome]]:
        """Algorithm -> seed -> outcome."""
        found = {algo: planned(finished, runs) for algo, runs in self.entries.items()}
        return {algo: {run.settings.seed: outcome for run, outcome in own.items()} for algo, own in found.items()}

    def reference(self, finished: Finished) -> Reference:
        outcomes = list(planned(finished, self.runs).values())
        evidence: list[Outcome | best_known.Known] = [*outcomes, *filter(None, [self.known])]
        cost = min((each.cost for each in evidence), default=math.inf)
        bound = max((each.lower_bound for each in evidence if each.lower_bound is not None), default=None)
        if bound is None:
            return Reference("none", None)
        if self.known and self.known.lower_bound > cost * (1 + 1e-9):
            raise InputError(f"{self.case.name}: a run beat the lower_bound in the best-known table. Remove that row.")
        if cost < math.inf and share_above(cost, bound, self.case.instance.price_floor) <= PROOF_GAP:
            return Reference("optimum", cost)
        return Reference("bound", bound)

    def rows(self, finished: Finished) -> list[Row]:
        outcomes, reference = self.outcomes(finished), self.reference(finished)
        about = {"instance": self.case.name, "policy": self.case.instance.policy}
        failed = {
            algo: {run.settings.seed for run in runs if isinstance(finished.get(run), NoPlan)}
            for algo, runs in self.entries.items()
        }
        return [
            about
            | {"algorithm": algo, "wins": _wins(algo, outcomes, failed)}
            | (_statistics(own, reference, len(failed[algo])) if own else _NO_STATISTICS)
            | {"runs": len(own) + len(failed[algo]), "not_found": len(failed[algo])}
            | {"price_floor": self.case.instance.price_floor, "reference": reference}
            for algo, own in outcomes.items()
            if own or failed[algo]
        ]

    def race(self, finished: Finished) -> Race:
        outcomes = {algo: list(own.values()) for algo, own in self.outcomes(finished).items()}
        generations = self.settings.iterations
        if generations is None and set(self.algos) <= set(BASELINES):
            generations = GENERATIONS
        if any(outcome.stopped == "time_limit" for own in outcomes.values() for outcome in own):
            generations = None
        reference = self.reference(finished)
        title = f"{self.case.name}, {self.case.instance.policy} policy"
        return Race(title, outcomes, reference.level, reference.name, generations or None)


def _wins(algo: str, outcomes: Mapping[str, Mapping[int, Outcome]], failed: Mapping[str, set[int]]) -> int | None:
    rivals = [other for other in outcomes if other != algo]

    def beats(outcome: Outcome, other: str, seed: int) -> bool:
        if rival := outcomes[other].get(seed):
            return share_above(rival.cost, outcome.cost, outcome.price_floor) > PROOF_GAP
        return seed in failed[other]

    won = sum(all(beats(outcome, other, seed) for other in rivals) for seed, outcome in outcomes[algo].items())
    return won if rivals else None


def _statistics(outcomes: Mapping[int, Outcome], reference: Reference, failures: int) -> Row:
    costs, level = [outcome.cost for outcome in outcomes.values()], reference.level
    floor, mean = next(iter(outcomes.values())).price_floor, statistics.mean(costs)
    summary = {"best": min(costs), "mean": mean, "worst": max(costs)}
    gaps = {f"{name}_gap": None if level is None else share_above(cost, level, floor) for name, cost in summary.items()}
    hits = sum(share_above(cost, level or 0, floor) <= PROOF_GAP for cost in costs)
    return {
        "runs": len(costs),
        **summary,
        "variation": statistics.stdev(costs) / mean if len(costs) > 1 and mean else None,
        **gaps,
        "hit_rate": hits / (len(costs) + failures) if reference.kind == "optimum" else None,
        "seconds": statistics.mean(outcome.seconds for outcome in outcomes.values()),
    }


def compare(
    cases: Sequence[Case],
    algos: Sequence[str],
    seeds: int,
    settings: Settings,
    runner: Runner,
    *,
    bound_time_limit: float | None = None,
    known: best_known.Catalogue | None = None,
) -> Study:
    """Run each algorithm on each instance. The reference comes from `known`, or else from a run of `bound`."""
    limit = settings.time_limit if bound_time_limit is None else bound_time_limit
    contests = []
    for case in cases:
        entry = best_known.look_up(known or {}, case)
        if known is not None and entry is None:
            runner.notice(f"{case.name}: the best-known table has no row for this data, policy and calendar.")
        contests.append(Contest(case, list(dict.fromkeys(algos)), seeds, settings, limit, entry))
    runs = [run for contest in contests for run in contest.runs]
    finished = runner.complete(runs)
    failures = any(isinstance(finished.get(run), NoPlan) for run in runs if run.settings.algo != "bound")
    shown = (*columns.GAP[:2], *[columns.NOT_FOUND] * failures, *columns.GAP[2:])
    tables = [Table(_title(contest, finished), shown, contest.rows(finished)) for contest in contests]
    tables[-1] = tables[-1]._replace(notes=(*LEGEND, *[NOT_FOUND_NOTE] * failures))
    draw = partial(draw_convergence, races=[contest.race(finished) for contest in contests])
    return Study("gap", tables, draw, complete=all(run in finished for run in runs))


def _title(contest: Contest, finished: Finished) -> str:
    reference, title = contest.reference(finished), f"{contest.case.name}, {contest.case.instance.policy} policy"
    if reference.level is None:
        return f"{title}: no bound yet"
    title += f": {reference.name} {money(reference.level)}" + " (best-known table)" * bool(contest.known)
    return title if reference.kind == "optimum" else f"{title}. The optimum is not proven: true gaps may be smaller."
