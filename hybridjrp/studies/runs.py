"""One solve of a study, and what is kept of it."""

import pickle
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any

from hybridjrp.domain.instance import Instance
from hybridjrp.domain.plan import Plan
from hybridjrp.domain.result import SolverResult, evaluation_of, share_above
from hybridjrp.errors import InfeasibleError, InputError, NoPlanFoundError
from hybridjrp.messages import Fault, worded
from hybridjrp.plumbing import signals
from hybridjrp.solving import solver
from hybridjrp.solving.settings import Settings
from hybridjrp.studies.digests import data_digest, digest, hashed, settings_text
from hybridjrp.version import __version__


@dataclass(frozen=True, eq=False)
class Case:
    """An instance under the name that tables and messages give it."""

    name: str
    instance: Instance

    @cached_property
    def data_digest(self) -> str:
        return data_digest(self.instance)

    @cached_property
    def packed(self) -> bytes:
        """For sending to workers: packed once, and without the look-up tables that the instance has cached."""
        return pickle.dumps(replace(self.instance))


@dataclass(frozen=True)
class Run:
    case: Case
    settings: Settings
    keep_plan: bool = False

    @cached_property
    def key(self) -> str:
        """Equal for two runs only if the outcome of one may stand for the other."""
        data = self.case.instance
        about = __version__, self.case.data_digest, data.policy, data.cycles
        return hashed([*map(ascii, about), settings_text(self.settings), str(self.keep_plan)])


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """A result cut down to plain JSON values."""

    cost: float
    lower_bound: float | None
    price_floor: float
    status: str
    stopped: str
    seconds: float
    groups: int
    suppliers: int
    shape: dict[str, str]  # digests of the plan's suppliers, orders and timing, to see where two plans differ
    curve: list[list[float]]  # seconds, generation and cost of each new best plan
    lines: list[list[Any]] = field(default_factory=list)  # group, item, supplier and quantity, with `keep_plan`
    spend: dict[str, float] | None = None  # on goods, by supplier; an older journal has none
    safety_cost: float = 0.0

    @property
    def gap(self) -> float | None:
        if self.lower_bound is None:
            return None
        return share_above(self.cost, self.lower_bound, self.price_floor)


@dataclass(frozen=True)
class NoPlan:
    faults: list[str]
    proven: bool = True  # or else none was found in the time given

    @property
    def status(self) -> str:
        return "infeasible" if self.proven else "not found"


Finished = dict[Run, Outcome | NoPlan]
_unpack = lru_cache(maxsize=1)(pickle.loads)


def perform(packed: bytes, name: str, settings: Settings, keep_plan: bool) -> Outcome | NoPlan:
    """Solve on one core. This is what a worker runs."""
    instance = _unpack(packed)
    solver.warm_up(extended=has_extended_terms(instance))  # so that loading does not count against the first run
    try:
        result = solver.run(instance, replace(settings, threads=1))
    except (InfeasibleError, NoPlanFoundError) as error:
        if signals.received():  # cut short, so it must not be saved as a run that found nothing
            raise KeyboardInterrupt from None
        return NoPlan(list(map(worded, error.faults)), proven=isinstance(error, InfeasibleError))
    except InputError as error:
        raise InputError(*(fault.under(name) for fault in error.faults)) from None
    if result.stopped == "interrupted":
        raise KeyboardInterrupt
    spend: dict[str, float] = defaultdict(float)
    for priced in evaluation_of(instance, result.plan, result).lines:
        spend[priced.line.supplier] += priced.purchase
    lines = plan_lines(result.plan) if keep_plan else []
    return Outcome(
        cost=result.cost,
        lower_bound=result.lower_bound,
        price_floor=result.price_floor,
        status=result.status,
        stopped=result.stopped,
        seconds=result.seconds,
        groups=len(result.plan.groups),
        suppliers=len(spend),
        shape=_shape(result),
        curve=[[now.seconds, now.iteration, now.cost] for now in result.history if now.cost is not None],
        lines=lines,
        spend=dict(spend),
        safety_cost=result.costs.safety_stock,
    )


def has_extended_terms(instance: Instance) -> bool:
    """Whether a solve may need the kernels for `ExtendedTerms`."""
    return (
        instance.max_suppliers is not None
        or any(x.min_order_value or x.free_freight_from or x.truck_cost or x.annual_fee for x in instance.suppliers)
        or any(item.shelf_life or instance.target(item) for item in instance.items)
    )


def planned(finished: Finished, runs: Iterable[Run]) -> list[Outcome]:
    """The outcomes of those runs that found a plan, in a study where every instance must have one."""
    outcomes = []
    for run in runs:
        if isinstance(outcome := finished.get(run), Outcome):
            outcomes.append(outcome)
        elif outcome and outcome.proven:
            raise InfeasibleError(*(Fault("no-plan", text, at=run.case.name) for text in outcome.faults))
    return outcomes


def plan_lines(plan: Plan) -> list[list[Any]]:
    return [[g, x.item, x.supplier, x.annual_quantity] for g, group in enumerate(plan.groups) for x in group.lines]


def _shape(result: SolverResult) -> dict[str, str]:
    orders = result.plan.as_nested().groups
    lines = [(line, order.cycle) for order in orders for line in order.lines]
    return {
        "suppliers": digest(sorted((line.item, line.supplier) for line, _ in lines)),
        "grouping": digest(sorted(sorted((line.item, line.supplier) for line in order.lines) for order in orders)),
        # A free cycle moves with any change in the data, so only a calendar's cycles count.
        "timing": digest(sorted((x.item, x.supplier, x.every, result.cycles and f"{t:.9g}") for x, t in lines)),
    }
