"""Supplier selection and joint replenishment, with a proof of how far the plan can be from the best one."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from hybridjrp.version import __version__

if TYPE_CHECKING:
    from hybridjrp.api import bound, solve
    from hybridjrp.cost import Evaluation, evaluate
    from hybridjrp.errors import InfeasibleError, InputError
    from hybridjrp.instance import Conflict, Instance, Item, Offer, Supplier
    from hybridjrp.io import read, read_plan
    from hybridjrp.plan import Group, Line, Plan
    from hybridjrp.report.files import write
    from hybridjrp.result import Result
    from hybridjrp.schedule import dated_orders

# Names load on first use, so that `hybridjrp --help` does not wait for the solvers.
_HOMES = {
    "api": ("bound", "solve"),
    "cost": ("Evaluation", "evaluate"),
    "errors": ("InfeasibleError", "InputError"),
    "instance": ("Conflict", "Instance", "Item", "Offer", "Supplier"),
    "io": ("read", "read_plan"),
    "plan": ("Group", "Line", "Plan"),
    "report.files": ("write",),
    "result": ("Result",),
    "schedule": ("dated_orders",),
}

__all__ = [
    "Conflict",
    "Evaluation",
    "Group",
    "InfeasibleError",
    "InputError",
    "Instance",
    "Item",
    "Line",
    "Offer",
    "Plan",
    "Result",
    "Supplier",
    "__version__",
    "bound",
    "dated_orders",
    "evaluate",
    "read",
    "read_plan",
    "solve",
    "write",
]


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"hybridjrp.{module}"), name)
    raise AttributeError(f"module 'hybridjrp' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
