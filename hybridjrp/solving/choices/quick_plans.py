"""Plans that need no search: a solve's first ones, and nested ones that give each supplier one cycle."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hybridjrp.domain.instance import with_rules
from hybridjrp.plumbing.compiled import kernel, plain
from hybridjrp.solving.choices import grid
from hybridjrp.solving.choices.catalogue import LINE, Catalogue
from hybridjrp.solving.choices.records import Flags, Floats, Ints, Records, records, spans, sum_by
from hybridjrp.solving.choices.solution import Solution, settle
from hybridjrp.solving.choices.sources import ANY, MANY, price_line
from hybridjrp.solving.choices.terms import Terms
from hybridjrp.solving.tuning import PLAIN_PYTHON

_CYCLES = 64


def first_plans(catalogue: Catalogue) -> Iterator[Solution]:
    """Every item alone, which only terms on orders or `max_suppliers` can forbid; then the same on shared orders.

    They need no compiled code, so that even the shortest solve has a fair plan.
    """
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
    cycle = catalogue.cycles[grid.nearest(catalogue.cycles, ideal)]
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


def nested_view(catalogue: Catalogue, multiples: bool) -> Catalogue:
    """The catalogue for pricing nested plans. Its allocations are still those of its own policy."""
    sources = catalogue.sources.copy()
    sources["most_every"] = MANY if multiples else 1
    instance = with_rules(catalogue.instance, policy="nested")
    return replace(catalogue, instance=instance, terms=catalogue.terms._replace(sources=sources))


def nest(view: Catalogue, solution: Solution) -> Solution:
    """The same purchases, with each supplier on one base cycle wherever that is cheaper than its present groups."""
    kept, merged = settle(view, solution.lines), one_cycle_each(view, solution.lines["quantity"])
    supplier = view.sources["supplier"]
    better = (np.bincount(supplier, merged.costs) < np.bincount(supplier, kept.costs))[supplier]
    return kept.taking(merged, better)


def one_cycle_each(view: Catalogue, quantity: Floats) -> Solution:
    """For the `cheapest` quantities, this is the rule of thumb. Its cost is infinite if that breaks a rule."""
    lines = records(LINE, len(quantity), quantity=quantity, every=1, cycle=1)
    used = np.flatnonzero(quantity > 0)
    used = used[np.argsort(view.sources["supplier"][used], kind="stable")]
    if view.calendar or view.sources["most_every"].max() > 1:
        cycles = view.cycles if view.calendar else _likely_cycles(view, quantity)
        choose = _choose if len(used) * len(cycles) > PLAIN_PYTHON else plain(_choose)
        first, end = spans(view.sources["supplier"][used], len(view.order_cost))
        choose(view.terms, view.order_cost, grid.points(cycles), used, first, end, lines)
    return settle(view, lines, part_free_orders=False)


def _likely_cycles(view: Catalogue, quantity: Floats) -> Floats:
    """Multiples shorten a supplier's best common cycle, but seldom by much."""
    common = settle(view, records(LINE, len(quantity), quantity=quantity, every=1, cycle=1), new_multiples=False).cycles
    return np.geomspace(common.min() / 3, common.max(), _CYCLES)


def warm_up(catalogue: Catalogue) -> None:
    rows = np.zeros(1, int)
    _choose(catalogue.terms, catalogue.order_cost, grid.points(np.ones(1)), rows, rows, rows, records(LINE, 1))


@kernel
def _choose(
    terms: Terms, order_cost: Floats, segments: Records, used: Ints, first: Ints, end: Ints, lines: Records
) -> None:
    for supplier in range(len(order_cost)):
        own, best, best_segment = used[first[supplier] : end[supplier]], math.inf, 0
        if not len(own):
            continue
        for segment in range(len(segments)):
            cost = order_cost[supplier] * segments[segment].beta
            for source in own:
                cost += price_line(terms, source, lines[source].quantity, segments[segment], True, ANY)[0]
            if cost < best:
                best, best_segment = cost, segment
        for source in own:
            line, chosen = lines[source], segments[best_segment]
            line.cycle, line.every = chosen.cycle, price_line(terms, source, line.quantity, chosen, True, ANY)[1]
