"""The methods that the benchmark sets side by side. Each gets an instance, a time limit and a seed."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

from hybridjrp import Group, Instance, Line, Plan
from hybridjrp.domain.instance import Policy
from hybridjrp.solving import solver
from hybridjrp.solving.settings import BASELINES, Settings
from models import textbook_grid

Answer = tuple[Plan | None, float | None]  # a plan and a lower bound


class Method(NamedTuple):
    label: str
    policy: Policy
    solve: Callable[[Instance, float, int], Answer]
    seeded: bool = True


def grid_milp(instance: Instance, seconds: float, seed: int) -> Answer:
    return textbook_grid.solve(instance, seconds), None


def cheapest_then_silver(instance: Instance, seconds: float, seed: int) -> Answer:
    """Buy at the lowest prices, then time each supplier's orders with stockpyl's heuristic of Silver (1976)."""
    from stockpyl.eoq import joint_replenishment_problem_silver_heuristic as silver

    bought = defaultdict(list)
    for item in instance.items:
        for offer, quantity in instance.cheapest_purchase(item.id):
            bought[offer.supplier].append((offer, quantity))
    groups = []
    for supplier, purchases in bought.items():
        offers, quantities = zip(*purchases, strict=True)
        line_costs, holding_costs = [offer.line_cost for offer in offers], list(map(instance.holding_cost, offers))
        _, cycle, every, _ = silver(instance.supplier_by_id[supplier].order_cost, line_costs, holding_costs, quantities)
        lines = (Line(o.item, supplier, q, m) for o, q, m in zip(offers, quantities, every, strict=True))
        groups.append(Group(cycle, tuple(lines)))
    return Plan(tuple(groups), "nested"), None


def ours(label: str, policy: Policy, **choices: Any) -> Method:
    def solve(instance: Instance, seconds: float, seed: int) -> Answer:
        result = solver.run(replace(instance, policy=policy), Settings(time_limit=seconds, seed=seed, **choices))
        if result.stopped == "interrupted":
            raise KeyboardInterrupt
        return result.plan, result.lower_bound

    return Method(label, policy, solve)


def ablation(policy: Policy) -> dict[str, Method]:
    """No variant computes a bound, so all have the same time to search."""
    variants: dict[str, tuple[str, dict[str, Any]]] = {
        "full": ("ide", {}),
        "cold": ("without the warm start", {"warm_start": "none"}),
        "no-local": ("without local search", {"local_search": False}),
        "no-evolution": ("without evolution", {"evolution": False}),
        "cold-no-evolution": ("without the warm start and evolution", {"warm_start": "none", "evolution": False}),
    }
    return {
        f"{name}-{policy}": ours(label, policy, algo="ide", certify=False, **choices)
        for name, (label, choices) in variants.items()
    }


COMPARISON = {
    "grid": Method("Textbook MILP on 24 cycles", "direct", grid_milp, seeded=False),
    **{algo: ours(algo, "direct", algo=algo, iterations=10**12, certify=False) for algo in BASELINES},
    "direct": ours("hybridjrp", "direct"),
    "silver": Method("Cheapest price, then Silver's heuristic", "nested", cheapest_then_silver, seeded=False),
    "nested": ours("hybridjrp", "nested"),
}
SUITES = {"comparison": COMPARISON, "ablation": ablation("direct"), "ablation-nested": ablation("nested")}
