"""Where terms on suppliers forbid the first plans: one that meets them, or why there is none and what would help."""

import math
from contextlib import closing, suppress
from dataclasses import replace

import numpy as np

from hybridjrp.domain.calendar import SLACK
from hybridjrp.domain.cost import TOLERANCE, PricedOrder, evaluate
from hybridjrp.domain.faults import some
from hybridjrp.domain.plan import Plan
from hybridjrp.domain.text import days, money
from hybridjrp.errors import InfeasibleError, NoPlanFoundError
from hybridjrp.messages import Choice, Fault, Place
from hybridjrp.solving import tuning
from hybridjrp.solving.choices import grid
from hybridjrp.solving.choices.catalogue import Catalogue
from hybridjrp.solving.choices.preparation import list_choices
from hybridjrp.solving.choices.quick_plans import first_plans
from hybridjrp.solving.choices.reach import snapped
from hybridjrp.solving.choices.records import Flags, Floats, sum_by
from hybridjrp.solving.choices.solution import Solution, from_plan, settle, to_plan
from hybridjrp.solving.choices.supply import Supplies
from hybridjrp.solving.choices.table import build_table, entries, order_costs
from hybridjrp.solving.exact.decode import decode
from hybridjrp.solving.exact.describe import describe, most_groups, shortlist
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
        return from_plan(catalogue, to_plan(smaller, best))
    return None


def _needed_sources(catalogue: Catalogue) -> Flags:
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
    needed = np.bincount(supplier, _needed_sources(catalogue), count) > 0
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
    suppliers, needed = catalogue.instance.suppliers, catalogue.sources[_needed_sources(catalogue)]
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


def proven(catalogue: Catalogue, seconds_left: float) -> InfeasibleError:
    seconds = min(tuning.EXPLAINING_SECONDS, max(tuning.EXPLAINING_SECONDS / 2, seconds_left))
    faults = _smallest_change(catalogue, seconds) or out_of_reach(catalogue)
    text = f"no plan meets {_hard_terms(catalogue)}. Ease these, or allow longer cycles."
    return InfeasibleError(*faults or [Fault("no-plan", text)])


def unproven(catalogue: Catalogue, algo: str) -> NoPlanFoundError:
    choices = [Choice("allow more time", time_limit=...)]
    if algo != "auto":
        choices.append(Choice("search and prove side by side", algo="auto"))
    choices += Choice("start from a plan of your own", warm_start=...), Choice("ease those terms")
    text = f"no plan that meets {_hard_terms(catalogue)} was found, though there may be one."
    return NoPlanFoundError(Fault("no-plan-found", text, *choices))


def _hard_terms(catalogue: Catalogue) -> str:
    terms = []
    if strict := [each.id for each in catalogue.instance.suppliers if each.min_order_value]:
        terms.append(f"the min_order_value of {some(strict)}")
    if catalogue.terms.most_suppliers:
        terms.append("max_suppliers")
    return " and ".join(terms)


def out_of_reach(catalogue: Catalogue) -> list[Fault]:
    """Each supplier that an item needs, but whose minimum value all its offers together cannot reach in time."""
    sources, least = catalogue.sources, catalogue.terms.sellers["least_value"]
    if not (least.any() and catalogue.calendar):
        return []
    value = sources["limit"] * catalogue.terms.over_tiers("value", np.maximum)
    most, faults = sum_by(sources["supplier"], value, len(least)), {}
    needed = sources[_needed_sources(catalogue) & (least[sources["supplier"]] > 0)]
    for number, index, longest in np.sort(needed, order="longest")[["supplier", "item", "longest"]].tolist():
        cycle = catalogue.calendar.at_most(longest * (1 + TOLERANCE)) or 0.0
        reached = most[number] * cycle if most[number] else 0.0
        if reached * (1 + 2 * TOLERANCE) < least[number] and number not in faults:
            supplier, item = catalogue.instance.suppliers[number].id, catalogue.items[index].id
            text = (
                f"no plan for item {item!r}: it needs {supplier!r}, whose min_order_value is {money(least[number])}, "
                f"but an order with all that is on offer there is worth at most {money(reached)}"
                f"{_limited_by(catalogue, [item], cycle)}. Lower that minimum at least so far, or add a supplier."
            )
            faults[number] = Fault("minimum-out-of-reach", text, at=Place(item=item, supplier=supplier))
    return list(faults.values())


def _smallest_change(catalogue: Catalogue, seconds: float) -> list[Fault]:
    """What must give for there to be a plan, by an elastic MILP whose plan is then checked. Empty if that fails."""
    segments = grid.points(_telling_cycles(catalogue))
    if entries(catalogue, segments) > tuning.ELASTIC_ENTRIES:
        return []
    table = build_table(catalogue, segments, compiled=False)
    choices = shortlist(table, np.arange(len(table.items)), np.ones(len(table.items), bool), order_costs(table))
    if choices.size > tuning.MOST_VARIABLES:
        return []
    problem = describe(table, choices, np.full(len(segments), min(3, most_groups(table))))
    problem.elastic = True
    MilpRunner.load()
    with closing(MilpRunner(Watch(seconds + 1, 0, 0))) as runner:
        finished, answer = runner.best_answer(problem, Limits(math.inf, seconds, gap=1e-6, searching=True))
    if not answer:
        return []
    changes = _changes(catalogue, to_plan(catalogue, settle(catalogue, decode(catalogue, table, problem, answer))))
    # A price break can take value from an order, and a minimum quantity can ask for a cycle in between.
    complete = len(segments) >= len(catalogue.cycles) or not catalogue.terms.tiers["least"].any()
    which = "The smallest change" if finished and complete else "The smallest change found"
    lead = f"no plan meets the terms on suppliers and their orders. {which} that gives one"
    if len(changes) > 1:
        return [Fault("no-plan", f"{lead} has {len(changes)} parts:"), *changes]
    return [Fault(each.code, f"{lead}: {each.text}", *each.choices, at=each.place) for each in changes]


def _telling_cycles(catalogue: Catalogue) -> Floats:
    """Of a long calendar, the longest that each item allows, as minimums are easiest there; and the shortest."""
    calendar, cycles = catalogue.calendar, catalogue.cycles
    if not calendar:
        return np.ones(1)
    if len(cycles) <= tuning.PIECES:
        return cycles
    limits = np.unique(catalogue.sources["longest"])
    limits[np.isinf(limits)] = calendar.at_most(cycles[-1] * tuning.PIECES) or 0.0
    return snapped(calendar, [*calendar.generators, *limits.tolist()])


def _changes(catalogue: Catalogue, plan: Plan) -> list[Fault]:
    """Those that make this plan feasible; none if it breaks some other rule too."""
    instance, priced = catalogue.instance, evaluate(catalogue.instance, plan)
    short = [order for order in priced.orders if order.bill.short]
    used = sorted({order.supplier for order in priced.orders})
    too_many = len(used) > (instance.max_suppliers or math.inf)
    if len(priced.violations) > len(short) + too_many:
        return []
    changes = []
    if too_many:
        text = f"raise max_suppliers from {instance.max_suppliers} to {len(used)}, for {some(used, 8)}."
        changes.append(Fault("too-few-suppliers", text, Choice("allow that many", max_suppliers=len(used))))
    lightest: dict[str, PricedOrder] = {order.supplier: order for order in sorted(short, key=lambda o: -o.value)}
    for supplier, order in sorted(lightest.items()):
        items = [line.item for line in plan.groups[order.group].lines if line.supplier == supplier]
        reached = math.floor(order.value * (1 + TOLERANCE / 2) * 100) / 100
        text = (
            f"lower the min_order_value of {supplier!r} from {money(order.value + order.bill.short)} to "
            f"{money(reached)}, the value of its order for {some(items)}{_limited_by(catalogue, items, order.cycle)}."
        )
        changes.append(Fault("minimum-out-of-reach", text, at=Place(supplier=supplier)))
    return changes


def _limited_by(catalogue: Catalogue, items: list[str], cycle: float) -> str:
    """Why the order cannot wait until it is larger."""
    if cycle == math.inf or not catalogue.calendar:
        return ""
    if (longer := catalogue.calendar.after(cycle)) is None:
        return f" on the calendar's longest cycle of {days(cycle)}"
    item = min((catalogue.instance.item_by_id[name] for name in items), key=lambda each: each.longest_interval)
    if item.longest_interval * (1 + TOLERANCE) >= longer:
        return f" every {days(cycle)}"
    return f" every {days(cycle)}, as item {item.id!r} has a {' of '.join(item.interval_limit or ())}"
