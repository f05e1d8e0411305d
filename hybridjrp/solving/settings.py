"""How to solve: the algorithm, its limits and its parameters."""

import math
from dataclasses import dataclass
from typing import Literal

from hybridjrp.domain.plan import Plan
from hybridjrp.errors import InputError
from hybridjrp.plumbing.tasks import cores

BASELINES = ("ide-paper", "de", "sa")
ALGORITHMS = ("auto", "exact", "ide", *BASELINES)


@dataclass(frozen=True, kw_only=True)
class Settings:
    algo: str = "auto"  # one of ALGORITHMS, or "bound"
    time_limit: float = 60.0
    iterations: int | None = None  # generations; with a limit, a seed always gives the same plan
    gap: float = 0.0  # stop at this controllable gap
    seed: int = 0
    warm_start: Literal["auto", "none"] | Plan = "auto"
    candidates: int | None = None  # keep the MILP on a fixed grid of this many cycles
    population: int | None = None  # None: the algorithm's own default
    mutation: float = 0.6  # the paper's F
    crossover: float = 0.7  # the paper's CR
    threads: int | None = None  # None: one for each core
    # For `plan`:
    whole_cycles: bool = False  # with no calendar, take whole weeks or days even where no term needs them
    impatient: bool = False  # stop once the gap no longer shrinks, but not at `gap` while a proof may be moments away
    # For studies and ablations:
    local_search: bool = True
    evolution: bool = True
    certify: bool = True  # False skips the bound of a heuristic run, and the comparisons

    @property
    def thread_count(self) -> int:
        return self.threads or cores()

    def __post_init__(self) -> None:
        least_population = 4  # a target and three other members
        rules = {
            f"algo must be one of {', '.join(ALGORITHMS)}, not {self.algo!r}": self.algo in (*ALGORITHMS, "bound"),
            "the time limit must be above 0 seconds": self.time_limit > 0,
            "iterations must be 0 or more": self.iterations is None or self.iterations >= 0,
            "gap must be a share from 0 to 1, such as 0.01 for 1%": 0 <= self.gap <= 1,
            "the seed must be 0 or more": self.seed >= 0,
            "warm_start must be 'auto', 'none' or a Plan": isinstance(self.warm_start, Plan)
            or self.warm_start in ("auto", "none"),
            "candidates must be from 2 to 10,000": self.candidates is None or 2 <= self.candidates <= 10_000,
            "candidates is for `bound` and `--algo exact`": self.candidates is None or self.algo in ("exact", "bound"),
            "the population must be 4 or more": self.population is None or self.population >= least_population,
            "the mutation factor F must be above 0": 0 < self.mutation < math.inf,
            "the crossover rate CR must be from 0 to 1": 0 <= self.crossover <= 1,
            "only a heuristic can go without a bound": self.certify or self.algo in ("ide", *BASELINES),
            "threads must be 1 or more": self.threads is None or self.threads >= 1,
        }
        if faults := [fault for fault, holds in rules.items() if not holds]:
            raise InputError(*faults)
