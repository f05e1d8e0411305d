"""Quick nested plans that give each supplier one cycle: the rule of thumb, and what a direct plan becomes."""

import math
from dataclasses import replace

import numpy as np

from hybridjrp.domain.instance import with_rules
from hybridjrp.plumbing.compiled import kernel, plain
from hybridjrp.solving.choices import grid
from hybridjrp.solving.choices.catalogue import LINE, Catalogue
from hybridjrp.solving.choices.records import Floats, Ints, Records, records, spans
from hybridjrp.solving.choices.solution import Solution, settle
from hybridjrp.solving.choices.sources import ANY, MANY, price_line
from hybridjrp.solving.choices.terms import Terms
from hybridjrp.solving.tuning import PLAIN_PYTHON

_CYCLES = 64


def nested_view(catalogue: Catalogue, multiples: bool) -> Catalogue:
    """The catalogue for pricing nested plans. Its allocations are still those of its own policy."""
    sources = catalogue.sources.copy()
    sources["most_every"] = MANY if multiples else 1
    instance = with_rules(catalogue.instance, policy="nested")
    return replace(catalogue, instance=instance, terms=catalogue.terms._replace(sources=sources))


def rule_of_thumb(view: Catalogue) -> Solution:
    """The cheapest prices, and one cycle for each supplier. Its cost is infinite if that breaks a rule."""
    return one_cycle_each(view, view.cheapest)


def nest(view: Catalogue, solution: Solution) -> Solution:
    """The same purchases, with each supplier on one base cycle wherever that is cheaper than its present groups."""
    kept, merged = settle(view, solution.lines), one_cycle_each(view, solution.lines["quantity"])
    supplier = view.sources["supplier"]
    better = (np.bincount(supplier, merged.costs) < np.bincount(supplier, kept.costs))[supplier]
    return kept.taking(merged, better)


def one_cycle_each(view: Catalogue, quantity: Floats) -> Solution:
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
