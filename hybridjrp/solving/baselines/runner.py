"""Runs one of the paper's algorithms within a solve's limits."""

from hybridjrp.domain.instance import Instance
from hybridjrp.domain.plan import Plan
from hybridjrp.errors import InputError
from hybridjrp.messages import Choice, Fault
from hybridjrp.plumbing import compiled
from hybridjrp.solving.baselines import algorithms
from hybridjrp.solving.baselines.chromosome import as_plan, blank, set_apart, tabulate
from hybridjrp.solving.settings import BASELINES, Settings
from hybridjrp.solving.watch import Watch

KERNELS = algorithms.__name__  # for `compiled.load`
POPULATION = 50  # section 4.1
GENERATIONS = 100
MOST_GENES = 100_000_000  # in the whole population; 2.4 GB with the trials and the draws
WORK_BETWEEN_CHECKS = 500_000  # table entries read between two looks at the clock
CLOCK_LAG = 0.05  # so that the clock never leads in an evenly paced run that reaches its iteration limit


def check(instance: Instance, settings: Settings) -> None:
    """Refuse what the paper's algorithms do not cover."""
    faults = []

    def refuse(matter: str, way: Choice) -> None:
        ide = Choice("use the search that covers everything", algo="ide")
        faults.append(Fault("beyond-algorithm", f"{settings.algo} {matter}.", way, ide))

    if instance.policy != "direct":
        refuse("is direct only, as in the paper", Choice("choose the direct policy", policy="direct"))
    if instance.has_order_terms:
        refuse("knows no minimums, packs, price breaks or other order terms", Choice("remove them"))
    elif instance.cycles:
        refuse("knows no calendar", Choice("allow any cycle", cycles="any"))
    charging = any(supplier.freight or supplier.annual_fee for supplier in instance.suppliers)
    if charging or instance.max_suppliers or any(item.safety_stock for item in instance.items):
        refuse("knows no freight, fees, safety stock or limit on suppliers", Choice("remove them"))
    if isinstance(settings.warm_start, Plan):
        refuse("starts at random, as in the paper", Choice("drop the warm-start plan", warm_start="none"))
    if (settings.population or POPULATION) * 2 * len(instance.items) > MOST_GENES:
        refuse("cannot hold so large a population of this instance in memory", Choice("lower it", population=...))
    if faults:
        raise InputError(*faults)


def search(instance: Instance, settings: Settings, watch: Watch) -> Plan | None:
    """The best plan found, or None if the solve ends before the code is compiled."""
    if not compiled.load(watch, watch.status, KERNELS):
        return None
    arrays = tabulate(instance)
    size = settings.population or POPULATION
    generations = GENERATIONS if settings.iterations is None else min(settings.iterations, 2**62)
    factors = float(settings.mutation), float(settings.crossover)
    rules = algorithms.Rules(BASELINES.index(settings.algo), size, float(generations), *factors)
    decoded, pool = blank(arrays), algorithms.empty_pool(arrays, size, settings.seed)
    batch = 1 + WORK_BETWEEN_CHECKS // (len(arrays.price) + len(arrays.other) + len(arrays.order_cost))
    step, last, began, hurried = 0, size * (generations + 1), watch.seconds, False
    while step < last and not (step and watch.done):
        spent = watch.seconds - began
        clock = max(0.0, spent / max(spent + watch.remaining, 1e-9) - CLOCK_LAG) / (1 - CLOCK_LAG)
        hurried |= clock * (generations - 1) > max(0, step // size - 1)
        step = algorithms.advance(arrays, decoded, pool, rules, step, min(last, step + batch), clock)
        watch.iteration = (step - 1) // size
        if not pool.violations[-1]:
            watch.found(float(pool.cost[-1]))
    if pool.violations[-1]:
        algorithms.decode_best(arrays, decoded, pool)
        set_apart(arrays, pool.genes[-1], decoded)
    watch.found(algorithms.decode_best(arrays, decoded, pool))
    # "iterations" promises that the seed gives this plan again, which does not hold once the clock has led.
    watch.stop("time_limit" if hurried else "iterations")
    return as_plan(instance, arrays, pool.genes[-1], decoded)
