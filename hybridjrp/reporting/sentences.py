"""A result in plain words. The terminal, the workbook and the page all say it the same way."""

import math
from collections.abc import Sequence
from itertools import groupby, pairwise

from hybridjrp.domain.durations import DAYS_A_YEAR, years
from hybridjrp.domain.instance import Instance
from hybridjrp.domain.result import PROOF_GAP, SolverResult
from hybridjrp.domain.text import counted, gap_percent, money, printable
from hybridjrp.domain.what_if import supposed_text
from hybridjrp.messages import Choice, Message, Note, as_message
from hybridjrp.reporting.content import Report, StandingOrder
from hybridjrp.reporting.quantities import order_sizes, sizes_text

_STOPS = {
    "proven": "ended with a proof",
    "gap_reached": "stopped at the gap asked for",
    "time_limit": "stopped at the time limit",
    "iterations": "stopped at the iteration limit",
    "converged": "had stopped improving",
    "interrupted": "was interrupted",
}
# Each baseline's name, and what it is.
_BASELINES = {
    "rule_of_thumb": ("the rule of thumb", " (cheapest prices, one cycle for each supplier)"),
    "given_plan": ("your plan", ""),
    "history": ("your past ordering", " (at the same prices, demand and costs)"),
}
_LINES_OF_AN_ORDER = 25
_NEST = Choice("let slow items skip orders", policy="nested")
_ORDINALS = ("second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth", "tenth")


def verdict(result: SolverResult) -> str:
    if result.controllable_gap is None:
        return "gap unknown"
    return "proven optimal" if result.status == "optimal" else f"proven gap {gap_percent(result.controllable_gap)}"


def proof(result: SolverResult) -> str:
    """What the bound says, and of which plans."""
    if result.lower_bound is None or result.controllable_gap is None or result.gap is None:
        return "No lower bound was computed, so a much cheaper plan may exist."
    rival = f"{result.plan.policy} plan" + (" on this calendar" if result.cycles else "")
    if result.status == "optimal":
        return f"No {rival} costs less."
    return (
        f"No {rival} costs less than {money(result.lower_bound)}, so at most "
        f"{money(result.cost - result.lower_bound)} a year is left to save. That is "
        f"{gap_percent(result.controllable_gap)} of the {money(result.cost - result.price_floor)} that this plan "
        f"costs beyond the goods at their lowest prices, and {gap_percent(result.gap)} of the whole."
    )


def saving(result: SolverResult) -> float | None:
    """Against the baseline: below 0 if that is cheaper, and 0 if the two differ by less than a proof can tell."""
    if result.baseline is None:
        return None
    saved = result.baseline.cost - result.cost
    return 0.0 if abs(saved) <= PROOF_GAP * (result.cost - result.price_floor) + 1e-12 * result.cost else saved


def baseline_name(result: SolverResult) -> str:
    return _BASELINES[result.baseline.kind if result.baseline else "rule_of_thumb"][0]


def comparison(result: SolverResult, instance: Instance | None = None) -> str | None:
    if result.baseline is None or (saved := saving(result)) is None:
        return None
    other = "".join(_BASELINES[result.baseline.kind])
    if saved > 0:
        return f"Saves {money(saved)} a year against {other}, which costs {money(result.baseline.cost)}."
    if saved == 0:
        return f"Costs the same as {other}."
    why = _why_dearer(result, instance)[0]
    return f"Costs {money(-saved)} a year more than {other}, at {money(result.baseline.cost)}. {why}"


def _why_dearer(result: SolverResult, instance: Instance | None) -> tuple[str, Choice | None]:
    """Why the baseline is cheaper than the plan, and what to try."""
    kind, proven = result.baseline and result.baseline.kind, result.status == "optimal"
    if instance and kind != "rule_of_thumb" and (limits := _limits_broken(result, instance)):
        unless = "" if proven else ", unless a longer search lowers it"
        return f"That is the price of {listed(limits)}{unless}.", None
    if kind == "history":
        return "Those orders did not have to keep to this plan's policy, calendar, minimums and limits.", None
    if result.plan.policy == "direct" and kind != "given_plan":
        beyond = ", which the direct policy cannot match" if proven else ""
        return f"It is a nested plan{beyond}.", _NEST
    if proven:
        return "It uses a policy or a cycle that this solve did not allow.", None
    if kind == "given_plan":
        return "A longer search may match it.", Choice("start from your plan", warm_start=...)
    return "A longer search may match it.", Choice("allow more time", time_limit=...)


def _limits_broken(result: SolverResult, instance: Instance) -> list[str]:
    """Those that the plan keeps to, and today's way of buying does not."""
    if result.baseline_plan:
        today = {(line.item, line.supplier) for group in result.baseline_plan.groups for line in group.lines}
    else:
        today = {(each.item, each.supplier) for each in instance.unrestricted.offers if each.history_quantity}
    limits = []
    if any(supplier not in instance.offers_by_item[item] for item, supplier in today):
        limits.append("the what-if")
    if instance.max_suppliers and (used := len({supplier for _, supplier in today})) > instance.max_suppliers:
        limits.append(f"keeping to {counted(int(instance.max_suppliers), 'supplier')} instead of {used:,}")
    return limits


def nested_saving(result: SolverResult) -> str | None:
    if result.nested_cost is None or result.nested_cost >= result.cost:
        return None
    saved = money(result.cost - result.nested_cost)
    return f"A quickly found nested plan, in which slow items skip orders, would save {saved} a year."


def choices_to_try(result: SolverResult, instance: Instance) -> list[Choice]:
    """What may give a cheaper plan."""
    choices = [_NEST] if nested_saving(result) else []
    if (saving(result) or 0) < 0 and (choice := _why_dearer(result, instance)[1]) and choice not in choices:
        choices.append(choice)
    return choices


def what_if(instance: Instance) -> str | None:
    said = supposed_text(instance)
    return printable(f"What if: {said}.") if said else None


def notices(report: Report) -> list[Message]:
    """For a page or a workbook, which show the what-if at the top."""
    messages = (as_message(each, Note) for each in (*report.notices, *report.schedule.notices))
    return [each for each in messages if each.code != "what-if"]


def extent(report: Report) -> str:
    items = len({line.item for group in report.plan.groups for line in group.lines})
    limit = f" (at most {int(report.instance.max_suppliers):,} allowed)" if report.instance.max_suppliers else ""
    return f"{counted(items, 'item')} from {counted(len(report.suppliers), 'supplier')}{limit}"


def outline(report: Report) -> str:
    plan = report.plan
    return f"{extent(report)} in {counted(len(plan.groups), 'group')}; {plan.policy} policy; {calendar(report.cycles)}"


def calendar(cycles: tuple[str, ...] | str | None) -> str:
    if not cycles:
        return "any cycle"
    if isinstance(cycles, str):
        return f"cycles of whole {cycles}"
    ordered = sorted(cycles, key=years)
    if len(ordered) > 3:
        lengths = [0.0, *(years(cycle) * DAYS_A_YEAR for cycle in ordered)]
        steps = {round(longer - shorter, 6) for shorter, longer in pairwise(lengths)}
        if steps in ({1}, {7}):
            unit = "days" if steps == {1} else "weeks"
            limit = f" up to {len(ordered):,} {unit}" if years(ordered[-1]) <= 2 else ""
            return f"cycles of whole {unit}{limit}"
        if len(ordered) > 50 and round(lengths[50]) == 350 and all(round(each, 6) % 7 == 0 for each in lengths):
            return "cycles of whole weeks"  # of those that run to decades, a result lists only some
    if len(ordered) > 10:
        return f"{len(ordered)} cycles from {ordered[0]} to {ordered[-1]}"
    return f"cycles of {', '.join(ordered)}"


def method(result: SolverResult) -> str:
    return f"The search {_STOPS[result.stopped]} after {result.seconds:.1f} s."


def how_often(every: int) -> str:
    if every == 1:
        return "each time"
    if every - 2 < len(_ORDINALS):
        return f"every {_ORDINALS[every - 2]} order"
    ending = "th" if 10 < every % 100 < 14 else {1: "st", 2: "nd", 3: "rd"}.get(every % 10, "th")
    return f"every {every}{ending} order"


def contents(report: Report, order: StandingOrder) -> str:
    """A line for each multiple, such as "Each time: bolts × 120; nuts × 360 or 720"."""
    group, phrases = report.plan.groups[order.group], []
    shown = sorted(order.lines[:_LINES_OF_AN_ORDER], key=lambda each: each.line.every)
    for every, lines in groupby(shown, lambda each: each.line.every):
        goods = (
            f"{report.item_labels[each.line.item]}\u00a0×\u00a0{sizes_text(order_sizes(report.instance, group, each))}"
            for each in lines
        )
        phrases.append(f"{how_often(int(every)).capitalize()}: {'; '.join(goods)}")
    if rest := len(order.lines) - len(shown):
        phrases.append(f"And {counted(rest, 'smaller line')}")
    return "\n".join(phrases)


def listed(things: Sequence[str]) -> str:
    """Such as "a, b and c"."""
    return " and ".join(filter(None, (", ".join(things[:-1]), *things[-1:])))


def share_of(part: float, whole: float) -> str:
    return f"{part / (whole or math.inf):.1%}"
