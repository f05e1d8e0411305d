"""Where terms on suppliers leave no plan: a quick proof of that, what to say, and the smallest change that helps."""

import math
from contextlib import closing

import numpy as np

from hybridjrp.domain.cost import TOLERANCE, PricedOrder, evaluate
from hybridjrp.domain.faults import some
from hybridjrp.domain.plan import Plan
from hybridjrp.domain.text import days, money
from hybridjrp.errors import InfeasibleError, NoPlanFoundError
from hybridjrp.messages import Choice, Fault, Place
from hybridjrp.solving import tuning
from hybridjrp.solving.choices import grid
from hybridjrp.solving.choices.catalogue import Catalogue
from hybridjrp.solving.choices.reach import snapped
from hybridjrp.solving.choices.records import Floats, sum_by
from hybridjrp.solving.choices.solution import settle, to_plan
from hybridjrp.solving.choices.table import build_table, entries, order_costs
from hybridjrp.solving.exact.decode import decode
from hybridjrp.solving.exact.describe import describe, most_groups
from hybridjrp.solving.exact.problem import Limits
from hybridjrp.solving.exact.runner import MilpRunner
from hybridjrp.solving.exact.shortlist import shortlist
from hybridjrp.solving.hybrid.few_suppliers import needed_sources
from hybridjrp.solving.watch import Watch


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
    needed = sources[needed_sources(catalogue) & (least[sources["supplier"]] > 0)]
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
