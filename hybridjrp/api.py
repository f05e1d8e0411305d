"""The library's solving functions."""

from collections.abc import Sequence
from typing import Any, Literal

from hybridjrp.domain.instance import Instance, Policy, with_rules
from hybridjrp.domain.plan import Plan
from hybridjrp.domain.result import Result
from hybridjrp.reading.notation import parse_calendar
from hybridjrp.solving.settings import Settings
from hybridjrp.solving.solver import run


def solve(
    instance: Instance,
    algo: str = "auto",
    *,
    time_limit: float = 60.0,
    seed: int = 0,
    iterations: int | None = None,
    gap: float = 0.0,
    warm_start: Literal["auto", "none"] | Plan = "auto",
    baseline: Plan | None = None,
    population: int | None = None,
    mutation: float = 0.6,
    crossover: float = 0.7,
    threads: int | None = None,
    policy: Policy | None = None,
    cycles: str | Sequence[str] | None = None,
) -> Result:
    """Find a plan, and prove how far it can be from the best one.

    `algo` is "auto", "exact" or "ide", or one of the paper's: "ide-paper", "de", "sa". The solve ends at a proof,
    after `time_limit` seconds or `iterations` generations, or at a controllable gap of `gap`. Ctrl-C ends it too: the
    best plan so far comes back, with `stopped == "interrupted"`. It uses `threads` cores, by default all.

    `policy` and `cycles` replace the instance's. `cycles` is "weeks", "days", "any", or durations such as "1w,2w".

    A `baseline` is compared with, after a repair if it breaks a term.

    Raises InputError for bad data, InfeasibleError where no plan meets the terms, and NoPlanFoundError where none was
    found in time.
    """
    settings = Settings(
        algo=algo,
        time_limit=time_limit,
        seed=seed,
        iterations=iterations,
        gap=gap,
        warm_start=warm_start,
        population=population,
        mutation=mutation,
        crossover=crossover,
        threads=threads,
    )
    return run(_under(instance, policy, cycles), settings, baseline=baseline)


def bound(
    instance: Instance,
    *,
    time_limit: float = 60.0,
    gap: float = 0.0,
    candidates: int | None = None,
    threads: int | None = None,
    policy: Policy | None = None,
    cycles: str | Sequence[str] | None = None,
) -> Result:
    """The best lower bound within the time limit; on a small instance, the proven optimum and its plan.

    With `candidates`, the MILP stays on a fixed grid of that many cycles, and the bound is the one that it gives.
    """
    settings = Settings(algo="bound", time_limit=time_limit, gap=gap, candidates=candidates, threads=threads)
    return run(_under(instance, policy, cycles), settings)


def _under(instance: Instance, policy: Policy | None, cycles: str | Sequence[str] | None) -> Instance:
    rules: dict[str, Any] = {} if policy is None else {"policy": policy}
    if cycles is not None:
        rules["cycles"] = parse_calendar(cycles)
    return with_rules(instance, **rules) if rules else instance
