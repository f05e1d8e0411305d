"""Supplier selection and joint replenishment, with a proof of how far the plan can be from the best one."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from hybridjrp.version import __version__

if TYPE_CHECKING:
    from hybridjrp.api import Result, bound, plan, solve
    from hybridjrp.domain.cost import Evaluation, evaluate
    from hybridjrp.domain.instance import Instance
    from hybridjrp.domain.plan import Group, Line, Plan
    from hybridjrp.domain.records import Closure, Conflict, Forecast, Item, Offer, OpenOrder, Supplier
    from hybridjrp.domain.what_if import what_if
    from hybridjrp.errors import InfeasibleError, InputError, NoPlanFoundError
    from hybridjrp.operating.due import orders_due
    from hybridjrp.operating.schedule import dated_orders
    from hybridjrp.reading import read, read_plan
    from hybridjrp.reporting.files import write
    from hybridjrp.simulating.outcome import Simulation
    from hybridjrp.simulating.runner import simulate

# Names load on first use, so that `hybridjrp --help` does not wait for the solvers.
_HOMES = {
    "api": ("Result", "bound", "plan", "solve"),
    "domain.cost": ("Evaluation", "evaluate"),
    "domain.what_if": ("what_if",),
    "simulating.runner": ("simulate",),
    "simulating.outcome": ("Simulation",),
    "operating.due": ("orders_due",),
    "errors": ("InfeasibleError", "InputError", "NoPlanFoundError"),
    "domain.instance": ("Instance",),
    "domain.records": ("Closure", "Conflict", "Forecast", "Item", "Offer", "OpenOrder", "Supplier"),
    "reading": ("read", "read_plan"),
    "domain.plan": ("Group", "Line", "Plan"),
    "reporting.files": ("write",),
    "operating.schedule": ("dated_orders",),
}

__all__ = [
    "Closure",
    "Conflict",
    "Evaluation",
    "Forecast",
    "Group",
    "InfeasibleError",
    "InputError",
    "Instance",
    "Item",
    "Line",
    "NoPlanFoundError",
    "Offer",
    "OpenOrder",
    "Plan",
    "Result",
    "Simulation",
    "Supplier",
    "__version__",
    "bound",
    "dated_orders",
    "evaluate",
    "orders_due",
    "plan",
    "read",
    "read_plan",
    "simulate",
    "solve",
    "what_if",
    "write",
]


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"hybridjrp.{module}"), name)
    raise AttributeError(f"module 'hybridjrp' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
