"""What every solver returns: a checked plan, and how far from the best it can be."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from hybridjrp.domain.cost import Costs
from hybridjrp.domain.plan import Plan
from hybridjrp.version import __version__

PROOF_GAP = 1e-6  # a controllable gap this small counts as a proof of optimality
ROUNDING = 1e-14  # of an amount: a difference that floats cannot be trusted to tell from 0

# "converged": the algorithm had nothing left to try, though it has no proof.
Stop = Literal["proven", "gap_reached", "time_limit", "iterations", "converged", "interrupted"]


class Progress(NamedTuple):
    """The best cost and bound known at a moment. `iteration` counts the search's generations."""

    seconds: float
    cost: float | None
    lower_bound: float | None
    iteration: int = 0


class Comparison(NamedTuple):
    """Another feasible plan's annual cost: the rule of thumb's, or that of the user's own plan."""

    kind: Literal["rule_of_thumb", "given_plan"]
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
