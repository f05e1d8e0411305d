"""Plans that need no search and no compiled code, so that even the shortest solve has a fair one."""

from collections.abc import Iterator

import numpy as np

from hybridjrp.solving.choices.catalogue import Catalogue
from hybridjrp.solving.choices.grid import nearest
from hybridjrp.solving.choices.records import Flags, Records, sum_by
from hybridjrp.solving.choices.solution import Solution, settle


def first_plans(catalogue: Catalogue) -> Iterator[Solution]:
    """Every item alone, which only terms on orders or `max_suppliers` can forbid; then the same on shared orders."""
    yield settle(catalogue, catalogue.standalone_plan)
    item = catalogue.sources["item"]
    sociable = ~np.isin(item, item[catalogue.terms.conflicts["source"]])
    yield settle(catalogue, _sharing_cycles(catalogue, catalogue.standalone_plan, sociable))
    split = np.bincount(item, catalogue.standalone_plan["quantity"] > 0)[item] > 1
    free = sociable & (catalogue.nested | ~split)  # a split item would tie its suppliers to one cycle
    if catalogue.calendar:
        yield settle(catalogue, _sharing_cycles(catalogue, _on_common_cycles(catalogue, free), sociable))
    elif not catalogue.nested:
        lines = _sharing_cycles(catalogue, catalogue.standalone_plan, sociable)
        lines["group"][free] = len(lines) + len(catalogue.items)
        yield settle(catalogue, lines)


def _sharing_cycles(catalogue: Catalogue, lines: Records, sharing: Flags) -> Records:
    """Put the `sharing` lines of each cycle in one group; with no calendar, all of them."""
    lines = lines.copy()
    lines["group"][sharing] = len(catalogue.items)
    if catalogue.calendar:
        lines["group"][sharing] += np.unique(lines["cycle"], return_inverse=True)[1][sharing]
    return lines


def _on_common_cycles(catalogue: Catalogue, free: Flags) -> Records:
    """Move each `free` item to its suppliers' best common cycles, where that beats ordering it alone."""
    sources, lines = catalogue.sources, catalogue.standalone_plan.copy()
    supplier, used = sources["supplier"], lines["quantity"] > 0
    rows = np.flatnonzero(free & used)
    tiers, quantity = catalogue.terms.tiers[sources["end_tier"][rows] - 1], lines["quantity"][rows]
    holding = np.maximum(tiers["holding"] * quantity, 1e-300)
    suppliers = len(catalogue.order_cost)
    fixed = catalogue.order_cost + sum_by(supplier[rows], tiers["line_cost"], suppliers)
    ideal = np.sqrt(2 * fixed[supplier[rows]]) / np.sqrt(sum_by(supplier[rows], holding, suppliers)[supplier[rows]])
    cycle = catalogue.cycles[nearest(catalogue.cycles, ideal)]
    wanted = np.round(np.sqrt(2 * tiers["line_cost"]) / np.sqrt(holding) / cycle)
    every = np.maximum(wanted, np.ceil(tiers["least"] / (quantity * cycle)))
    lines["cycle"][rows] = cycle
    lines["every"][rows] = np.clip(every, 1, sources["most_every"][rows]).clip(max=2**31)

    # Settled with each item in a group of its own, a line's cost can be told from its order's.
    apart = sum_by(sources["item"], settle(catalogue, lines).costs, len(catalogue.items))
    orders = sum_by(sources["item"][rows], catalogue.order_cost[supplier[rows]] / cycle, len(catalogue.items))
    stays = (apart - orders >= catalogue.standalone_cost)[sources["item"]]
    lines[stays] = catalogue.standalone_plan[stays]
    return lines
