"""What every solver returns: a checked plan, and how far from the best it can be."""

from dataclasses import InitVar, dataclass, field
from datetime import date
from importlib import import_module
from typing import Any, Literal, NamedTuple

from hybridjrp.domain.cost import Costs, Evaluation, evaluate
from hybridjrp.domain.instance import Instance, with_rules
from hybridjrp.domain.plan import Plan
from hybridjrp.errors import InputError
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


class Comparison(NamedTuple):
    """Another feasible plan's annual cost: the rule of thumb's, the user's own plan's, or that of past orders."""

    kind: Literal["rule_of_thumb", "given_plan", "history"]
    cost: float


def share_above(cost: float, lower_bound: float, base: float) -> float:
    """The distance from a cost to its bound, as a share of the cost above `base`."""
    return 0.0 if cost * (1 - ROUNDING) <= max(lower_bound, base) else (cost - lower_bound) / (cost - base)


@dataclass(frozen=True, kw_only=True)
class Result:
    """A plan with its annual cost and a lower bound that holds for its policy and for the calendar `cycles`."""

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
    notices: tuple[str, ...] = ()
    version: str = __version__
    baseline_plan: Plan | None = field(default=None, repr=False, compare=False)  # the user's own, as it was priced
    # What was solved, and the plan's pricing. As an InitVar it stays out of comparisons, `asdict` and `replace`.
    _priced: InitVar[tuple[Instance, Evaluation] | None] = None

    def __post_init__(self, _priced: tuple[Instance, Evaluation] | None) -> None:
        if _priced:
            vars(self)["_evaluation"] = _priced

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_evaluation"}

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

    def lines_frame(self, instance: Instance | None = None) -> Any:
        """The order lines as a pandas DataFrame. Only a copied or unpickled result needs to be given its instance."""
        return _notebook().lines_frame(instance or self._instance(), self)

    def orders_frame(
        self, start: date | str | None = None, horizon: str = "6m", instance: Instance | None = None
    ) -> Any:
        """The lines of the dated orders as a pandas DataFrame."""
        return _notebook().orders_frame(instance or self._instance(), self, start, horizon)

    def _repr_html_(self) -> str | None:
        return _notebook().summary_html(self._instance(), self) if "_evaluation" in vars(self) else None

    def _instance(self) -> Instance:
        if "_evaluation" not in vars(self):
            raise InputError("this result is a copy, which does not hold its data. Pass that as `instance=`.")
        return vars(self)["_evaluation"][0]


def _notebook() -> Any:
    """The one step against the flow of the layers: analysts look for these views on the result itself."""
    return import_module("hybridjrp.reporting.notebook")


def evaluation_of(instance: Instance, plan: Plan, result: Result | None) -> Evaluation:
    """The solver's evaluation, if `result` came from this very instance and has this plan, or else a new one."""
    if not (result and result.plan is plan):
        return evaluate(instance, plan)
    solved, evaluation = vars(result).get("_evaluation", (None, None))
    # A solve may have been given another calendar than the instance's.
    return evaluation if solved is instance else evaluate(with_rules(instance, cycles=None), plan)
