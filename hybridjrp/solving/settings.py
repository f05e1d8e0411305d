"""How to solve: the algorithm, its limits and its parameters."""

import math
from dataclasses import dataclass
from typing import Literal

from hybridjrp.domain.plan import Plan
from hybridjrp.errors import InputError
from hybridjrp.messages import Choice, Fault, option
from hybridjrp.plumbing.tasks import cores

BASELINES = ("ide-paper", "de", "sa")
ALGORITHMS = ("auto", "exact", "ide", *BASELINES)
GOOD_ENOUGH = 0.001  # the gap at which `plan` stops: the data is never as exact as that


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
        starts = isinstance(self.warm_start, Plan) or self.warm_start in ("auto", "none")
        rules = [
            ("algo", self.algo in (*ALGORITHMS, "bound"), f"one of {', '.join(ALGORITHMS)}"),
            ("time_limit", self.time_limit > 0, "above 0 seconds"),
            ("iterations", self.iterations is None or self.iterations >= 0, "0 or more"),
            ("gap", 0 <= self.gap <= 1, "a share from 0 to 1, such as 0.01 for 1%"),
            ("seed", self.seed >= 0, "0 or more"),
            ("warm_start", starts, "'auto', 'none' or a Plan"),
            ("candidates", self.candidates is None or 2 <= self.candidates <= 10_000, "from 2 to 10,000"),
            ("population", self.population is None or self.population >= least_population, "4 or more"),
            ("mutation", 0 < self.mutation < math.inf, "above 0"),
            ("crossover", 0 <= self.crossover <= 1, "from 0 to 1"),
            ("certify", self.certify or self.algo in ("ide", *BASELINES), "True for any but a heuristic"),
            ("threads", self.threads is None or self.threads >= 1, "1 or more"),
        ]
        faults = [
            Fault("bad-option", f"this must be {needed}, not {getattr(self, name)!r}.", at=option(name))
            for name, holds, needed in rules
            if not holds
        ]
        if self.candidates is not None and self.algo not in ("exact", "bound"):
            text, milp = "this is for a bound, or for the MILP alone.", Choice("run the MILP alone", algo="exact")
            faults.append(Fault("option-does-not-apply", text, Choice("leave it out"), milp, at=option("candidates")))
        if faults:
            raise InputError(*faults)
