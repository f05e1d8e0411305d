"""The library's solving functions, which the commands call too."""

from collections.abc import Callable, Sequence
from dataclasses import fields
from datetime import date
from threading import Event
from typing import Any, Literal

from hybridjrp.domain.instance import Instance, Policy, with_rules
from hybridjrp.domain.plan import Plan
from hybridjrp.domain.result import Snapshot, SolverResult
from hybridjrp.errors import InputError
from hybridjrp.messages import Choice, Fault, Notify
from hybridjrp.operating.orders import Window
from hybridjrp.reading.notation import parse_calendar
from hybridjrp.solving import solver
from hybridjrp.solving.settings import BASELINES, GOOD_ENOUGH, Settings


class Result(SolverResult):
    """A checked plan, its annual cost, and a lower bound that holds for its policy and for the calendar `cycles`."""

    def lines_frame(self, instance: Instance | None = None) -> Any:
        """The order lines as a pandas DataFrame. Only a copied or unpickled result needs to be given its instance."""
        from hybridjrp.reporting import notebook

        return notebook.lines_frame(instance or self._instance(), self)

    def orders_frame(
        self, start: date | str | None = None, horizon: str = "6m", instance: Instance | None = None
    ) -> Any:
        """The lines of the dated orders as a pandas DataFrame."""
        from hybridjrp.reporting import notebook

        return notebook.orders_frame(instance or self._instance(), self, start, horizon)

    def _repr_html_(self) -> str | None:
        from hybridjrp.reporting import notebook

        return notebook.summary_html(self._instance(), self) if self._solved else None

    def _instance(self) -> Instance:
        if not self._solved:
            text = "this result is a copy, which does not hold its data."
            raise InputError(Fault("result-without-data", text, Choice("pass that too", instance=...)))
        return self._solved[0]


def plan(
    instance: Instance,
    *,
    start: date | str | None = None,
    algo: str = "auto",
    time_limit: float = 60.0,
    seed: int = 0,
    iterations: int | None = None,
    gap: float = GOOD_ENOUGH,
    warm_start: Literal["auto", "none"] | Plan = "auto",
    baseline: Plan | None = None,
    population: int | None = None,
    mutation: float = 0.6,
    crossover: float = 0.7,
    threads: int | None = None,
    policy: Policy | None = None,
    cycles: str | Sequence[str] | None = None,
    candidates: int | None = None,
    progress: Callable[[Snapshot], None] | None = None,
    notice: Notify | None = None,
    stop: Event | None = None,
) -> Result:
    """`solve` with a buyer's defaults, and a plan whose lines have their first dates, from `start` on.

    Unless the instance or an argument says otherwise, slow items skip orders, and each supplier gets a rhythm in whole
    weeks (or days, where weeks cost noticeably more). It stops at `gap`, or once nothing improves. The plan begins on
    the next working day by default.
    """
    keywords = dict(locals())
    from hybridjrp.operating.schedule import with_dates

    first_day = Window.of(keywords.pop("start")).start
    instance, whole_cycles = buyers_rules(_under(instance, policy, cycles), algo, bool(cycles or candidates))
    keywords |= {"instance": instance, "policy": None, "cycles": None, "whole_cycles": whole_cycles, "impatient": True}
    return with_dates(instance, _run(**keywords), first_day)


def buyers_rules(instance: Instance, algo: str, cycles_chosen: bool) -> tuple[Instance, bool]:
    """The instance under `plan`'s policy, and whether `plan` chooses whole weeks or days for it."""
    if algo in BASELINES:  # the paper's algorithms know only its own model
        return instance, False
    if not instance.policy_is_set:
        instance = with_rules(instance, policy="nested")
    return instance, not (instance.cycles or cycles_chosen)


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
    candidates: int | None = None,
    progress: Callable[[Snapshot], None] | None = None,
    notice: Notify | None = None,
    stop: Event | None = None,
) -> Result:
    """Find a plan, and prove how far it can be from the best one.

    `algo` is "auto", "exact" or "ide", or one of the paper's: "ide-paper", "de", "sa". The solve ends at a proof,
    after `time_limit` seconds or `iterations` generations, or at a controllable gap of `gap`. Ctrl-C ends it too, and
    so does setting the event `stop`: the best plan so far comes back, with `stopped == "interrupted"`. It uses
    `threads` cores, by default all.

    `policy` and `cycles` replace the instance's. `cycles` is "weeks", "days", "any", or durations such as "1w,2w".
    A `baseline` is compared with, after a repair if it breaks a term.

    `progress` is called with each better cost or bound, and `notice` with each message. They may be called from the
    solver's threads, so they should return quickly. An exception in either ends the solve, and is raised here.

    Raises InputError for bad data, InfeasibleError where no plan meets the terms, and NoPlanFoundError where none was
    found in time.
    """
    return _run(**locals())


def bound(
    instance: Instance,
    *,
    time_limit: float = 60.0,
    gap: float = 0.0,
    candidates: int | None = None,
    threads: int | None = None,
    policy: Policy | None = None,
    cycles: str | Sequence[str] | None = None,
    progress: Callable[[Snapshot], None] | None = None,
    notice: Notify | None = None,
    stop: Event | None = None,
) -> Result:
    """The best lower bound within the time limit; on a small instance, the proven optimum and its plan.

    With `candidates`, the MILP stays on a fixed grid of that many cycles, and the bound is the one that it gives.
    """
    return _run(algo="bound", **locals())


def _run(instance: Instance, policy: Policy | None, cycles: str | Sequence[str] | None, **keywords: Any) -> Result:
    """The keywords that are not the solver's own are its settings."""
    own = {name: keywords.pop(name, None) for name in ("baseline", "progress", "notice", "stop")}
    found = solver.run(_under(instance, policy, cycles), Settings(**keywords), **own)
    return Result(**{each.name: getattr(found, each.name) for each in fields(found)}, _priced=found._solved)


def _under(instance: Instance, policy: Policy | None, cycles: str | Sequence[str] | None) -> Instance:
    if policy is not None:
        instance = with_rules(instance, policy=policy)
    if cycles is not None and (calendar := parse_calendar(cycles)) != instance.cycles:
        instance = with_rules(instance, cycles=calendar)
    return instance
