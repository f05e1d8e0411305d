"""A limit on suppliers: a first plan within it, or the proof that it is too low."""

import math
from contextlib import closing, suppress
from dataclasses import replace

import numpy as np

from hybridjrp.domain.calendar import SLACK
from hybridjrp.domain.faults import some
from hybridjrp.errors import InfeasibleError
from hybridjrp.messages import Choice, Fault
from hybridjrp.solving import tuning
from hybridjrp.solving.choices.catalogue import Catalogue
from hybridjrp.solving.choices.first_plans import first_plans
from hybridjrp.solving.choices.preparation import list_choices
from hybridjrp.solving.choices.records import Flags, Floats, sum_by
from hybridjrp.solving.choices.solution import Solution, from_plan, settle, to_plan
from hybridjrp.solving.choices.supply import Supplies
from hybridjrp.solving.exact.problem import Answer, Limits, SupplierCover
from hybridjrp.solving.exact.runner import MilpRunner
from hybridjrp.solving.watch import Watch


def plan_within_limit(catalogue: Catalogue, watch: Watch) -> Solution | None:
    """From a set of suppliers that can cover all demand. Raises InfeasibleError if it is proven that none can."""
    kept = _searched(catalogue, _thinned(catalogue), watch)
    if kept.sum() > catalogue.terms.most_suppliers:
        with closing(MilpRunner(watch)) as runner:
            kept = _covering(catalogue, kept, runner, watch)
    if kept.sum() > catalogue.terms.most_suppliers:
        return None
    instance = catalogue.instance
    names = {instance.suppliers[number].id for number in np.flatnonzero(kept)}
    own = replace(instance, offers=tuple(offer for offer in instance.offers if offer.supplier in names))
    with suppress(InfeasibleError):  # they have the capacity, but their minimums may not fit
        smaller = replace(list_choices(Supplies(own), catalogue.calendar, lambda: True), cycles=catalogue.cycles)
        best = min(first_plans(smaller), key=lambda solution: solution.cost)
        return settle(catalogue, from_plan(catalogue, to_plan(smaller, best)))
    return None


def needed_sources(catalogue: Catalogue) -> Flags:
    """Those without which their item's demand cannot be covered."""
    shares, item = _shares(catalogue), catalogue.sources["item"]
    return sum_by(item, shares, len(catalogue.items))[item] - shares < 1 - 100 * SLACK


def _shares(catalogue: Catalogue) -> Floats:
    return catalogue.sources["limit"] / catalogue.demand[catalogue.sources["item"]]


def _thinned(catalogue: Catalogue) -> Flags:
    """Drop each supplier that the rest can do without, from the one with least to sell at the lowest price."""
    sources, shares = catalogue.sources, _shares(catalogue)
    item, supplier, count = sources["item"], sources["supplier"], len(catalogue.order_cost)
    kept, covered = np.bincount(supplier, minlength=count) > 0, sum_by(item, shares, len(catalogue.items))
    spend = sum_by(supplier, catalogue.cheapest * catalogue.terms.tiers["value"][sources["first_tier"]], count)
    for number in np.argsort(spend, kind="stable"):
        own = np.flatnonzero(supplier == number)
        if kept.sum() > catalogue.terms.most_suppliers and (covered[item[own]] - shares[own] >= 1 - SLACK).all():
            kept[number] = False
            covered[item[own]] -= shares[own]
    return kept


def _searched(catalogue: Catalogue, kept: Flags, watch: Watch) -> Flags:
    """Drop one supplier, and swap others until all is covered again; and so on. Return the last set that covered.

    An item that stays short gains weight, which leads the swaps out of dead ends.
    """
    sources, shares, count = catalogue.sources, _shares(catalogue), len(kept)
    item, supplier, items = np.array(sources["item"]), np.array(sources["supplier"]), len(catalogue.items)
    needed = np.bincount(supplier, needed_sources(catalogue), count) > 0
    best, kept, weights, changed = kept, kept.copy(), np.ones(items), np.zeros(count)
    random, steps = np.random.default_rng(0), min(tuning.SWAPS, 2 * count**2, tuning.SWAPPING_WORK // len(sources))

    def effects(sign: int) -> Floats:
        """By how much each supplier's coming or going would change the weighted shortage."""
        short = 1 - sum_by(item, shares * kept[supplier], items)[item]
        change = np.maximum(0, short - sign * shares) - np.maximum(0, short)
        return sum_by(supplier, weights[item] * change, count) + 1e-6 * random.random(count)

    for step in range(1, steps):
        short = sum_by(item, shares * kept[supplier], items) < 1 - SLACK
        if not short.any():
            best = kept.copy()
        if best.sum() <= max(catalogue.terms.most_suppliers, needed.sum()) or watch.stopped:
            break
        if short.any():
            weights += short
            helps = np.bincount(supplier, item == random.choice(np.flatnonzero(short)), count) > 0
            coming = np.where(helps & ~kept, effects(1) + 1e9 * (changed == step - 1), np.inf).argmin()
            kept[coming], changed[coming] = True, step
        going = np.where(kept & ~needed, effects(-1) + 1e9 * (changed == step), np.inf).argmin()
        kept[going], changed[going] = False, step
    return best


def _covering(catalogue: Catalogue, kept: Flags, runner: MilpRunner, watch: Watch) -> Flags:
    """A set within the limit, or else the smallest one known."""
    pairs, most = catalogue.sources[["item", "supplier"]].tolist(), catalogue.terms.most_suppliers
    cover = SupplierCover([{} for _ in catalogue.items])
    for (item, supplier), share in zip(pairs, _shares(catalogue).tolist(), strict=True):
        cover.shares[item][supplier] = share
    kept, proven = kept.copy(), [0.0]

    def report(news: float | Answer) -> None:
        if not isinstance(news, Answer):
            proven.append(news)
        elif len(chosen := [supplier for supplier, value in news.order.items() if value > 0.5]) < kept.sum():
            kept[:] = np.isin(np.arange(len(kept)), chosen)

    runner.load()
    watch.spare(tuning.ASSURED_SECONDS)
    runner.solve(cover, Limits(most + 0.5, tuning.COVER_TIME * watch.remaining, gap=1.0, searching=True), report)
    if max(proven) < most + 0.25 or kept.sum() <= most:
        return kept
    seconds = min(tuning.EXPLAINING_SECONDS, watch.remaining)
    runner.solve(cover, Limits(float(kept.sum()) - 0.5, seconds, searching=True), report)
    raise InfeasibleError(_too_few(catalogue, kept, max(most + 1, math.ceil(max(proven) - 1e-3))))


def _too_few(catalogue: Catalogue, enough: Flags, least: int) -> Fault:
    suppliers, needed = catalogue.instance.suppliers, catalogue.sources[needed_sources(catalogue)]
    sole = {suppliers[source.supplier].id: catalogue.items[source["item"]].id for source in needed}
    takes = f"{least}" if least >= enough.sum() else f"at least {least}"
    reason = f"no plan has as few suppliers as max_suppliers, {catalogue.terms.most_suppliers}: "
    reason += f"it takes {takes} to cover every item's demand."
    if sole:
        first = next(iter(sole))
        reason += f" It cannot do without {some(sole)} (item {sole[first]!r} needs {first!r})."
    names = some([suppliers[number].id for number in np.flatnonzero(enough)], 8)
    if catalogue.terms.sellers["least_value"][enough].any():  # the cover knows only capacities
        names += ", if their minimum order values can be met"
    more = Choice(f"raise max_suppliers to {enough.sum()}, enough with {names}", max_suppliers=int(enough.sum()))
    return Fault("too-few-suppliers", reason, more, Choice("add offers from those you keep"))
