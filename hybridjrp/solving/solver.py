"""One solve from start to end: check the instance, run an algorithm, then check and price what it found.

What few solves need is imported late, since starting takes longer than most small proofs.
"""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from threading import Event

import numpy as np

from hybridjrp.domain.cost import Evaluation, evaluate
from hybridjrp.domain.faults import quoted, some
from hybridjrp.domain.instance import Instance, with_rules
from hybridjrp.domain.plan import Plan
from hybridjrp.domain.result import PROOF_GAP, Progress, Snapshot, SolverResult, Stop, share_above
from hybridjrp.domain.validation import validate
from hybridjrp.domain.what_if import supposing
from hybridjrp.errors import InputError
from hybridjrp.messages import Caution, Choice, Fault, Note, Notify, option, unheard
from hybridjrp.plumbing import compiled
from hybridjrp.plumbing.signals import interruptible
from hybridjrp.plumbing.tasks import GRACE
from hybridjrp.solving import comparisons, tuning
from hybridjrp.solving.algorithms import ALGORITHMS
from hybridjrp.solving.bounds import knapsacks
from hybridjrp.solving.bounds.relaxation import Relaxation
from hybridjrp.solving.challenge import cheaper_plan
from hybridjrp.solving.choices import grid
from hybridjrp.solving.choices.catalogue import Catalogue
from hybridjrp.solving.choices.preparation import prepare
from hybridjrp.solving.choices.quick_plans import first_plans
from hybridjrp.solving.choices.reach import cycle_names
from hybridjrp.solving.choices.solution import Solution, from_plan, settle, to_plan
from hybridjrp.solving.choices.table import build_table
from hybridjrp.solving.hybrid.stages import KERNELS, Stages, kernels_for
from hybridjrp.solving.incumbent import Incumbent
from hybridjrp.solving.settings import BASELINES, Settings
from hybridjrp.solving.watch import Watch


def run(
    instance: Instance,
    settings: Settings,
    *,
    baseline: Plan | None = None,
    progress: Callable[[Snapshot], None] | None = None,
    notice: Notify | None = None,
    stop: Event | None = None,
) -> SolverResult:
    finishing = min(GRACE, settings.time_limit / 20) + tuning.FINISHING * len(instance.items)
    watch = Watch(settings.time_limit - finishing, settings.gap, 0.0, notice or unheard, progress)
    watch.impatient = settings.impatient and settings.iterations is None
    with interruptible(watch), watch.stopped_by(stop), supposing(instance, watch.notice):
        validate(with_rules(instance, cycles="weeks") if settings.whole_cycles and not instance.cycles else instance)
        watch.keep_back(tuning.REPAIRING * len(instance.items) * instance.has_order_terms)
        if settings.algo in BASELINES:
            from hybridjrp.solving.baselines import runner

            runner.check(instance, settings)
        warnings, given = instance.notices, None
        if baseline:
            warnings += baseline.notices
            baseline, given = comparisons.given(instance, baseline, watch.notice)
        if unwanted := [item.id for item in instance.items if not item.demand]:
            watch.notice(Note("no-demand", f"Left out of the plan, with a demand of 0: {some(unwanted)}."))
        catalogue = prepare(instance, watch.notice, _hurry(settings, watch), settings.whole_cycles)
        watch.price_floor = instance.price_floor
        if settings.algo in BASELINES:
            plan = _run_baseline(catalogue, settings, watch)
            solution = from_plan(catalogue, plan)
        else:
            catalogue, solution = _find_plan(catalogue, settings, watch)
            plan = to_plan(catalogue, solution)
        priced = evaluate(instance, plan)
        if not priced.feasible:
            raise RuntimeError(f"hybridjrp made a plan that breaks a rule. Please report this: {priced.violations[0]}")
        plan, priced, bound = _challenged(catalogue, plan, priced, watch)
        stopped = _reason(priced.cost, bound, settings, watch)
        compared, nested_cost = given or comparisons.history(instance, plan, priced), None
        if settings.certify and _time_to_compare(catalogue, watch):
            compared = compared or comparisons.rule_of_thumb(catalogue, watch.notice, plan)
            nested_cost = comparisons.nested_cost(catalogue, solution)
        return SolverResult(
            plan=plan,
            costs=priced.costs,
            lower_bound=bound,
            price_floor=watch.price_floor,
            cycles=cycle_names(catalogue, (group.cycle for group in plan.groups)),
            algorithm=settings.algo,
            seed=settings.seed,
            stopped=stopped,
            baseline=compared,
            nested_cost=nested_cost,
            history=(*watch.history, Progress(watch.seconds, priced.cost, bound, watch.iteration)),
            notices=(*warnings, *watch.notices),
            seconds=watch.seconds,
            baseline_plan=baseline,
            _priced=(instance, priced),
        )


def warm_up(notice: Notify = unheard, extended: bool = False) -> None:
    """Fill the cache of compiled code, so that workers do not each compile it. See `ExtendedTerms` for `extended`."""
    from hybridjrp.solving.baselines import runner

    watch = Watch(math.inf, 0, 0, notice)
    compiled.load(watch, watch.status, *KERNELS, knapsacks.__name__, runner.KERNELS)
    if extended:
        compiled.load(watch, watch.status, *(f"{module}:extended" for module in (*KERNELS, knapsacks.__name__)))


def _hurry(settings: Settings, watch: Watch) -> Callable[[], bool]:
    """Whether to stop listing splits. A small catalogue gets them all, however little time is left."""
    listing = watch.remaining * (tuning.LISTING_TIME if settings.iterations is None else 1)
    assured = time.thread_time() + tuning.LEAST_LISTING
    return lambda: watch.stopped is not None or (watch.seconds > listing and time.thread_time() > assured)


def _find_plan(catalogue: Catalogue, settings: Settings, watch: Watch) -> tuple[Catalogue, Solution]:
    """Raises InfeasibleError if it is proven that there is no plan, and NoPlanFoundError if none was found."""
    instance, solution = catalogue.instance, _run_hybrid(catalogue, settings, watch)
    if solution is None and not instance.cycles and any(item.interval_limit for item in catalogue.items):
        watch.begin_again()  # the calendar was our own choice
        catalogue = prepare(instance, watch.notice, _hurry(settings, watch), finest=True)
        solution = _run_hybrid(catalogue, settings, watch)
    if solution is not None and solution.cost < math.inf:
        return catalogue, solution
    from hybridjrp.solving.hybrid import impasse

    if solution is None:
        raise impasse.proven(catalogue, watch.remaining)
    if watch.stopped == "interrupted" and not watch.called_off:
        raise KeyboardInterrupt
    raise impasse.unproven(catalogue, settings.algo)


def _run_hybrid(catalogue: Catalogue, settings: Settings, watch: Watch) -> Solution | None:
    """None if it is proven that there is no plan. The cost is infinite if none was found."""
    incumbent, start = Incumbent(catalogue, watch), None
    if incumbent.cost == math.inf:
        from hybridjrp.solving.hybrid import impasse

        if impasse.out_of_reach(catalogue):
            return None
    if settings.certify:
        incumbent.proved(np.zeros(1))  # the price floor
    if isinstance(settings.warm_start, Plan):
        plan = settings.warm_start.as_nested() if catalogue.nested else replace(settings.warm_start, policy="direct")
        _check_warm_start(catalogue.instance, plan)
        start = from_plan(catalogue, plan)
        if not catalogue.calendar or all(catalogue.calendar.allows(group.cycle) for group in plan.groups):
            incumbent.offer(start)
        else:
            text = "The warm start is off the calendar, so the search starts from the nearest cycles on it."
            watch.notice(Note("warm-start-off-calendar", text))
    if incumbent.cost == math.inf and catalogue.terms.most_suppliers:
        from hybridjrp.solving.hybrid import impasse

        if few := impasse.plan_within_limit(catalogue, watch):
            incumbent.offer(few)
    ALGORITHMS[settings.algo](Stages(incumbent, settings, watch, start))
    comparable = catalogue.nested and settings.certify and _time_to_compare(catalogue, watch)
    if comparable and (thumb := comparisons.own_rule_of_thumb(catalogue)):
        incumbent.offer(from_plan(catalogue, thumb.plan))  # however short the time, we do not lose to it
    best = incumbent.close()
    return None if best.cost == watch.bound == math.inf else best


def _run_baseline(catalogue: Catalogue, settings: Settings, watch: Watch) -> Plan:
    from hybridjrp.solving.baselines import runner

    if settings.certify:
        watch.proved(watch.price_floor)
        if compiled.load(watch, watch.status, *KERNELS, runner.KERNELS):
            _bound_baseline(catalogue, watch)
    plan = runner.search(catalogue.instance, settings, watch)
    return plan or to_plan(catalogue, settle(catalogue, catalogue.standalone_plan))


def _bound_baseline(catalogue: Catalogue, watch: Watch) -> None:
    """The paper's algorithms have no bound of their own, and must not see our plans."""
    seconds = max(1e-3, tuning.BASELINE_BOUND_TIME * watch.remaining)
    root = Relaxation.of(
        build_table(catalogue, grid.segments_for(catalogue, grid.affordable_candidates(catalogue, seconds)))
    )
    cost = min(plan.cost for plan in first_plans(catalogue))
    for _ in root.settle(tuning.ROOT, lambda: cost, seconds):
        watch.proved(watch.price_floor + root.bound)
        if watch.done:
            return


def _time_to_compare(catalogue: Catalogue, watch: Watch) -> bool:
    """After Ctrl-C, other plans are priced only if that takes a moment."""
    if watch.stopped != "interrupted":
        return True
    return len(catalogue.items) <= tuning.QUICKLY_COMPARED and all(map(compiled.is_cached, kernels_for(catalogue)))


def _check_warm_start(instance: Instance, plan: Plan) -> None:
    """It need not keep to the calendar."""
    offered, before = instance.offers_by_item, instance.unrestricted.offers_by_item
    for line in (line for group in plan.groups for line in group.lines):
        if line.supplier in before.get(line.item, ()) and line.supplier not in offered[line.item]:
            text = f"this plan buys {quoted(line.item)} from {quoted(line.supplier)}, which the what-if rules out."
            choices = Choice("start without it", warm_start="auto"), Choice("compare with it instead", baseline=...)
            raise InputError(Fault("warm-start-ruled-out", text, *choices, at=option("warm_start")))
    if violations := evaluate(with_rules(instance, cycles=None), plan).violations:
        role = f"the warm start (under the {plan.policy} policy)"
        raise InputError(*(violation.under(f"{role} is not a feasible plan") for violation in violations))


def _challenged(
    catalogue: Catalogue, plan: Plan, priced: Evaluation, watch: Watch
) -> tuple[Plan, Evaluation, float | None]:
    """The final plan and bound. A proof must survive the challenge, and a bound that any plan beats is thrown away."""
    if watch.bound is None:
        return plan, priced, None
    beaten = watch.bound - PROOF_GAP * (watch.bound - watch.price_floor) - 1e-12 * watch.bound
    if beaten <= priced.cost and share_above(priced.cost, watch.bound, watch.price_floor) <= PROOF_GAP:
        below = beaten
        while cheaper := cheaper_plan(catalogue.instance, catalogue.calendar, plan, priced, below):
            plan, priced = cheaper
            below = priced.cost - PROOF_GAP * (priced.cost - watch.price_floor) - 1e-12 * priced.cost
            if not watch.remaining or watch.stopped == "interrupted":
                break
    if beaten <= priced.cost:
        return plan, priced, min(watch.bound, priced.cost)
    text = "a solver gave a bound above a checked plan, so the bound was thrown away. Please report this."
    watch.notice(Caution("bound-refuted", text))
    watch.history = [entry._replace(lower_bound=None) for entry in watch.history]
    return plan, priced, None


def _reason(cost: float, bound: float | None, settings: Settings, watch: Watch) -> Stop:
    if watch.stopped == "interrupted":
        return "interrupted"
    if bound is not None and share_above(cost, bound, watch.price_floor) <= PROOF_GAP:
        return "proven"
    if watch.stopped and watch.stopped != "proven" and (bound is not None or watch.stopped != "gap_reached"):
        return watch.stopped
    if settings.iterations is not None and watch.iteration >= settings.iterations:
        return "iterations"
    return "converged"
