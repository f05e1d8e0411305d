"""What every solver returns: a checked plan, and how far from the best it can be."""

from dataclasses import InitVar, dataclass, field
from datetime import date
from typing import Any, ClassVar, Literal, NamedTuple

from hybridjrp.domain.cost import Costs, Evaluation, evaluate
from hybridjrp.domain.instance import Instance, with_rules
from hybridjrp.domain.plan import Plan
from hybridjrp.errors import InfeasibleError
from hybridjrp.messages import Message
from hybridjrp.version import __version__

PROOF_GAP = 1e-6  # a controllable gap this small counts as a proof of optimality
ROUNDING = 1e-14  # of an amount: a difference that floats cannot be trusted to tell from 0

# "converged": the algorithm was making no more progress, though it has no proof.
Stop = Literal["proven", "gap_reached", "time_limit", "iterations", "converged", "interrupted"]


class Progress(NamedTuple):
    """The best cost and bound known at a moment. `iteration` counts the search's generations."""

    seconds: float
    cost: float | None
    lower_bound: float | None
    iteration: int = 0


class Snapshot(NamedTuple):
    """A solve as it runs, for a caller's `progress`. Until there is a plan or a bound, their figures are None."""

    seconds: float
    cost: float | None
    lower_bound: float | None
    controllable_gap: float | None


class Comparison(NamedTuple):
    """Another feasible plan's annual cost: the rule of thumb's, the user's own plan's, or that of past orders."""

    kind: Literal["rule_of_thumb", "given_plan", "history"]
    cost: float


def share_above(cost: float, lower_bound: float, base: float) -> float:
    """The distance from a cost to its bound, as a share of the cost above `base`."""
    return 0.0 if cost * (1 - ROUNDING) <= max(lower_bound, base) else (cost - lower_bound) / (cost - base)


@dataclass(frozen=True, kw_only=True)
class SolverResult:
    """The data of `hybridjrp.Result`, which adds the views for analysts."""

    plan: Plan
    costs: Costs
    lower_bound: float | None
    price_floor: float
    cycles: tuple[str, ...] | None = field(repr=False)
    algorithm: str
    seed: int
    seconds: float
    stopped: Stop
    baseline: Comparison | None = None
    nested_cost: float | None = None  # after a direct solve: a quickly found nested plan, if it is cheaper
    history: tuple[Progress, ...] = field(default=(), repr=False)
    notices: tuple[Message, ...] = ()
    version: str = __version__
    baseline_plan: Plan | None = field(default=None, repr=False, compare=False)  # the user's own, as it was priced
    # What was solved, and the plan's pricing. As an InitVar it stays out of comparisons, `asdict` and `replace`.
    _priced: InitVar[tuple[Instance, Evaluation] | None] = None
    _solved: ClassVar[tuple[Instance, Evaluation] | None] = None  # where it is kept; a copy has none

    def __post_init__(self, _priced: tuple[Instance, Evaluation] | None) -> None:
        vars(self)["_solved"] = _priced

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_solved": None}

    @property
    def cost(self) -> float:
        return self.costs.total

    @property
    def gap(self) -> float | None:
        """(cost - lower_bound) / cost"""
        return None if self.lower_bound is None else share_above(self.cost, self.lower_bound, 0.0)

    @property
    def controllable_gap(self) -> float | None:
        """(cost - lower_bound) / (cost - price_floor)"""
        return None if self.lower_bound is None else share_above(self.cost, self.lower_bound, self.price_floor)

    @property
    def status(self) -> Literal["optimal", "feasible"]:
        gap = self.controllable_gap
        return "optimal" if gap is not None and gap <= PROOF_GAP else "feasible"


def evaluation_of(instance: Instance, plan: Plan, result: SolverResult | None) -> Evaluation:
    """The solver's evaluation, if `result` came from this very instance and has this plan, or else a new one."""
    if not (result and result.plan is plan):
        return evaluate(instance, plan)
    if result._solved and result._solved[0] is instance:
        return result._solved[1]
    return evaluate(with_rules(instance, cycles=None), plan)  # the solve may have been given another calendar


def own_start(given: object) -> date | None:
    """The day for which `plan` made a result. Its orders begin then, unless another is asked for."""
    if isinstance(given, SolverResult) and given.plan.dates:
        return given.plan.dates.start
    return None


def priced_plan(instance: Instance, given: Plan | SolverResult) -> tuple[Plan, Evaluation]:
    """For work that needs a feasible plan. Raises InfeasibleError for any other."""
    if isinstance(given, SolverResult):
        plan, evaluation = given.plan, evaluation_of(instance, given.plan, given)
    else:
        plan, evaluation = given, evaluate(instance, given)
    if not evaluation.feasible:
        raise InfeasibleError(*evaluation.violations)
    return plan, evaluation
