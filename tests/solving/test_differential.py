"""The public API on odd instances, against a plain MILP and brute force: no false bound, and no false "no plan".

HYBRIDJRP_DIFFERENTIAL=0:10000 runs another range of seeds.
"""

import math
import os

import pytest
from brute_force import least_order, optimum, years
from odd import odd_instance, shuffled, with_new_terms
from plain_milp import best_plan, longest_interval, price

import hybridjrp

SEEDS = range(*map(int, os.environ.get("HYBRIDJRP_DIFFERENTIAL", "0:300").split(":")))
ROUTES = (
    lambda instance: hybridjrp.solve(instance, time_limit=3),
    lambda instance: hybridjrp.solve(instance, "exact", time_limit=3),
    lambda instance: hybridjrp.solve(instance, "ide", iterations=1),
    lambda instance: hybridjrp.bound(instance, time_limit=3),
    lambda instance: hybridjrp.solve(instance, iterations=6, time_limit=3),
)
DEFAULT_CALENDAR_LOSS = 0.03  # of the controllable cost; the product aims at an estimated 1%


@pytest.mark.parametrize("seed", SEEDS)
def test_no_plan_beats_a_bound_or_a_claim_of_no_plan(seed):
    instance = odd_instance(seed)
    try:
        result = ROUTES[seed % len(ROUTES)](shuffled(instance, seed))
    except hybridjrp.InfeasibleError:
        assert min(witnesses(instance, None)) == math.inf
        return
    except hybridjrp.InputError as error:
        assert all("no best cycle" in fault or "nothing to plan" in fault for fault in error.faults)
        return
    assert price(instance, result.plan) == pytest.approx(result.cost, rel=1e-9)
    assert hybridjrp.evaluate(instance, result.plan).cost == pytest.approx(result.cost, rel=1e-12)
    assert result.lower_bound is not None, result.notices
    best = min(witnesses(instance, result))
    # Just below a price break, the two may stop a millionth of a quantity apart.
    slack = 1e-6 * (result.cost - result.price_floor) + (2e-7 if has_terms(instance) else 1e-12) * result.cost
    assert result.lower_bound <= best + slack
    assert result.status == "feasible" or result.cost <= best + 2 * slack
    if result.cycles:
        assert all(any(math.isclose(g.cycle, years(c)) for c in result.cycles) for g in result.plan.groups)
    if result.status == "optimal" and result.cycles and not instance.cycles and not has_free_orders(instance):
        loss = result.cost - milp_cost(instance, any_cycles(instance, result))
        assert loss <= DEFAULT_CALENDAR_LOSS * (result.cost - result.price_floor)


@pytest.mark.parametrize("seed", SEEDS if "HYBRIDJRP_DIFFERENTIAL" in os.environ else SEEDS[:150])
def test_nor_under_terms_on_orders_and_suppliers_or_uncertain_demand(seed):
    instance = with_new_terms(odd_instance(seed), seed)
    free = not (instance.cycles or instance.has_order_terms)
    try:
        result = patiently(ROUTES[seed % len(ROUTES)], shuffled(instance, seed))
    except hybridjrp.InfeasibleError as error:
        assert milp_cost(instance, cycles_to_try(instance, None, free)) == math.inf
        assert "no plan" in str(error) and "Ease these" not in str(error)
        return
    except hybridjrp.InputError as error:
        assert all("no best cycle" in fault or "nothing to plan" in fault for fault in error.faults)
        return
    assert price(instance, result.plan, result.costs.waste) == pytest.approx(result.cost, rel=1e-9)
    assert result.lower_bound is not None, result.notices
    best = milp_cost(instance, cycles_to_try(instance, result, free))
    slack = 1e-6 * (result.cost - result.price_floor) + 2e-7 * result.cost
    assert price(instance, result.plan) == pytest.approx(result.cost, abs=slack + waste_error(instance, result))
    assert result.lower_bound <= best + slack + waste_error(instance, result)


def patiently(route, instance):
    """The search alone can prove nothing, and a busy machine may need longer. But a plan or a proof must come."""
    try:
        return route(instance)
    except hybridjrp.NoPlanFoundError:
        return hybridjrp.solve(instance, time_limit=600, gap=0.9)


def waste_error(instance, result):
    """A pack in the two thousand orders over which waste is counted, on each line that can spoil."""
    lines = [each for each in hybridjrp.evaluate(instance, result.plan).lines if each.spoiled]
    intervals = [each.line.every * result.plan.groups[each.group].cycle for each in lines]
    return sum(
        ((each.offer.pack_size or 0) + each.safety_stock) * each.offer.price / (1000 * interval)
        for each, interval in zip(lines, intervals, strict=True)
    )


def witnesses(instance, result):
    """The costs of real plans that the result's claims cover."""
    yield math.inf
    free = not instance.cycles and not has_terms(instance)
    if len(instance.suppliers) <= 3 and (free or instance.conflicts or is_quick(instance)):
        yield math.inf if (best := optimum(instance)) is None else best
    if not instance.conflicts:
        yield milp_cost(instance, cycles_to_try(instance, result, free))


def milp_cost(instance, cycles):
    plan = best_plan(instance, sorted(cycles))
    return price(instance, plan) if plan else math.inf


def cycles_to_try(instance, result, free):
    if isinstance(instance.cycles, tuple):
        return set(map(years, instance.cycles))
    likely = any_cycles(instance, result)
    if free or not (result or instance.cycles):
        return likely
    if instance.cycles:  # whole units, however far beyond those that the result lists
        unit = years("1" + instance.cycles[0])
        return {unit * max(1, near(cycle / unit)) for cycle in likely for near in (math.floor, math.ceil)}
    listed = sorted(map(years, result.cycles))
    below = {max((each for each in listed if each <= cycle), default=listed[0]) for cycle in likely}
    return below | {min((each for each in listed if each >= cycle), default=listed[-1]) for cycle in likely}


def any_cycles(instance, result):
    """Near the plan's own, at the limits that the terms set, and a few from very short to very long."""
    own = [group.cycle for group in result.plan.groups] if result else []
    cycles = {cycle * factor for cycle in own[:3] for factor in (0.8, 0.95, 1, 1.05)} | {0.02, 0.3, 2, 40}
    if result and len(instance.suppliers) > 3:
        return {*own[:2], 0.1, 0.28, 0.63, 2}
    longest = {item.id: longest_interval(item) for item in instance.items}
    demand = {item.id: item.demand for item in instance.items}
    for offer in instance.offers:
        if least_order(offer) and (units := min(demand[offer.item], offer.capacity or math.inf)):
            cycles.add(min(longest[offer.item], least_order(offer) / units))
    return {float(f"{cycle:.12g}") for cycle in cycles | set(longest.values()) - {math.inf}} | (
        {1e4} - {result and 1e4}
    )


def has_terms(instance):
    wanted = {item.id: item for item in instance.items if item.demand}
    offers = [offer for offer in instance.offers if offer.item in wanted and offer.capacity != 0]
    return any(item.max_cycle for item in wanted.values()) or any(map(least_order, offers))


def has_free_orders(instance):
    """Then shorter cycles gain without end, and the default calendar stops at a day."""
    free = {supplier.id for supplier in instance.suppliers if not supplier.order_cost}
    return any(offer.supplier in free and not offer.line_cost for offer in instance.offers)


def is_quick(instance):
    return isinstance(instance.cycles, tuple) and instance.policy == "direct"
