"""`simulate`: its arguments, and its runs in batches that fit in memory."""

import math
from dataclasses import replace
from datetime import date

import numpy as np

from hybridjrp.domain.durations import DAYS_A_YEAR, DURATION, years
from hybridjrp.domain.faults import Faults
from hybridjrp.domain.instance import Instance
from hybridjrp.domain.plan import Plan
from hybridjrp.domain.result import SolverResult, priced_plan
from hybridjrp.domain.validation import validate
from hybridjrp.errors import InputError
from hybridjrp.messages import Choice, Fault, option
from hybridjrp.reading.notation import parse_duration
from hybridjrp.reading.options import Input
from hybridjrp.reading.sales import Sales, read_sales
from hybridjrp.simulating import remarks
from hybridjrp.simulating.buying import buy
from hybridjrp.simulating.counting import take_stock
from hybridjrp.simulating.demand import assumed, replayed
from hybridjrp.simulating.lines import Lines
from hybridjrp.simulating.outcome import Replay, Simulation
from hybridjrp.simulating.tally import Tally

_BATCH = 2_000_000  # days of items, at 8 bytes each in a few arrays
_USUAL_WORK, _USUAL_RUNS = 40_000, (10, 500)  # years of items; the fewest and the most runs
_MOST_YEARS = 10
_MOST_ORDERS = 30_000  # of one group in a run
_SETTLING = 91  # days, for what least orders and minimum values leave over


def simulate(
    instance: Instance,
    plan: Plan | SolverResult,
    *,
    replay: Input = None,
    horizon: str = "1y",
    runs: int | None = None,
    seed: int = 0,
) -> Simulation:
    """Live through a plan day by day, and set the service, stock, waste and cost beside what it promises.

    Demand and lead times are drawn from the distributions that the plan assumes. With `replay`, a history of sales as
    `read` takes it, demand is the last `horizon` of those sales instead. There are 10 to 500 `runs` by default, the
    more the smaller the plan. The same arguments always give the same figures.

    Raises InputError for bad data, and InfeasibleError for a plan that breaks a rule.
    """
    days = checked_days(horizon, runs, seed)
    validate(instance, solvable=False)
    plan, evaluation = priced_plan(instance, plan)
    lines = Lines(instance, plan, evaluation)
    sales = replay if replay is None or isinstance(replay, Sales) else read_sales(replay, instance)
    days = min(days, int(sales.edges[-1] - sales.edges[0])) if sales else days
    warm_up = _warm_up(lines)
    length = warm_up + days
    if length / lines.cycle.min() > _MOST_ORDERS:
        text = f"A cycle of {lines.cycle.min():.3g} days is too short to simulate."
        raise InputError(Fault("cycle-too-short", text, Choice("plan in whole days", cycles="days")))
    runs = runs or int(np.clip(_USUAL_WORK * DAYS_A_YEAR / lines.count / max(days, DAYS_A_YEAR), *_USUAL_RUNS))

    rng, tally = np.random.default_rng(seed), Tally(lines, days)
    batch = max(1, int(_BATCH / length / max(lines.count, 5 * (1 / lines.interval).sum())))
    for done in range(0, runs, batch):
        count = min(batch, runs - done)
        demand = replayed(rng, lines.items, sales, count, length) if sales else assumed(rng, lines.items, count, length)
        journal = buy(rng, lines, demand, warm_up)
        tally.add(take_stock(lines, demand, journal, warm_up), journal.tills)

    period, said = None, [*instance.notices, *plan.notices]
    if sales:
        start, end = (date.fromordinal(sales.edges[-1] - back) for back in (days, 1))
        period = Replay(sales.source, start, end, sales.gave_the_demand)
        said += remarks.on_sales(lines, period, (demand.total[0, :, -1] - demand.total[0, :, warm_up]) / days)
    found = Simulation(
        *(runs, days, seed, period),
        **tally.totals(evaluation.costs),
        items=tally.items(),
        notices=(),
        stock_value=np.array(tally.stock_value),
        first_run=tally.first_run,
    )
    return replace(found, notices=(*said, *remarks.on_plan(lines, found, tally.events)))


def checked_days(horizon: str, runs: int | None, seed: int) -> int:
    """The horizon in days. Raises InputError for any of the three that is wrong."""
    duration, faults = parse_duration(str(horizon)) or "", Faults()
    length = years(duration) if DURATION.fullmatch(duration) else 0
    if not 1 <= length * DAYS_A_YEAR + 1e-9 <= _MOST_YEARS * DAYS_A_YEAR + 1:
        text = f"{horizon!r} is not a time from a day to {_MOST_YEARS} years, such as 26w or 2y."
        faults.add("bad-option", option("horizon"), text)
    if runs is not None and not (isinstance(runs, int | np.integer) and runs >= 2):
        text = f"{runs!r} is not a whole number of 2 or more, which a sampling error needs."
        faults.add("bad-option", option("runs"), text)
    if not (isinstance(seed, int | np.integer) and seed >= 0):
        faults.add("bad-option", option("seed"), f"{seed!r} is not a whole number of 0 or more.")
    faults.check()
    return round(length * DAYS_A_YEAR)


def _warm_up(lines: Lines) -> int:
    """The days before counting begins: until the first orders are in, and stock that may spoil has had time to."""
    waits = lines.lead + 3 * lines.lateness
    may_spoil = (lines.life > 0) & (lines.life < 2 * (lines.level / lines.rate + lines.interval))
    ageing = may_spoil * np.maximum(lines.life + 2 * lines.interval, DAYS_A_YEAR * (lines.pack > 0))
    return math.ceil(min(_MOST_YEARS * DAYS_A_YEAR, (waits + np.maximum(ageing, _SETTLING)).max()))
