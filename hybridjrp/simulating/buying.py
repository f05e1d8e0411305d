"""The buyer, who on each of a line's turns orders up to its level, and enough more for what is going to spoil."""

from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from hybridjrp.simulating.demand import DailyDemand, draw, lead_times
from hybridjrp.simulating.lines import Lines
from hybridjrp.simulating.shelves import Shelves
from hybridjrp.simulating.tills import Tills

_OLDEST_PLAN = 1_000_000  # days


class Moves(NamedTuple):
    run: np.ndarray
    line: np.ndarray
    time: np.ndarray
    units: np.ndarray


class Journal(NamedTuple):
    opening: np.ndarray  # units, by run and line
    deliveries: Moves  # one for every turn, though it may bring nothing, or take returns away
    losses: Moves
    tills: Tills


def buy(rng: Generator, lines: Lines, demand: DailyDemand, warm_up: int) -> Journal:
    """Each run joins the plan on a random day, so that a year holds its fair share of even the rarest orders."""
    runs, days = len(demand.total), demand.total.shape[2] - 1
    age = rng.integers(_OLDEST_PLAN, size=(runs, 1))
    first = np.ceil(age / lines.cycle).astype(int)  # the number of each line's next order, whether it is on it or not
    since = lines.interval - (-(-first // lines.every) * lines.interval - age)
    opening = _opening_stock(rng, lines, demand, since)
    bought, tills, shelves = opening.copy(), Tills(lines, runs), Shelves(lines, demand, lines.life > 0)
    arrived = (lines.lead - since)[shelves.run, shelves.line]
    shelves.add(np.arange(len(arrived)), opening[shelves.run, shelves.line], arrived, arrived)

    deliveries, served_before = [], opening - lines.level
    for step in count():
        times = np.maximum(0, (first + step) * lines.cycle - age)
        if times.min() >= days:
            break
        run, line = np.nonzero((times < days) & ((first + step) % lines.every == 0))
        now, shelf = times[run, line], shelves.at[run, line]
        served = lines.rate[line] * demand.until(run, lines.item[line], now)
        needed = lines.level[line] + served - bought[run, line]
        needed[shelf >= 0] += shelves.foreseen(shelf[shelf >= 0], now[shelf >= 0])
        returned = np.maximum(0, served_before[run, line] - served) * (demand.goes_back[lines.item[line]] & (shelf < 0))
        quantity = tills.buy(run, line, needed, returned, now >= warm_up)
        served_before[run, line] = served
        bought[run, line] += quantity
        arrives, fresh = now + lead_times(rng, lines, line), (shelf >= 0) & (quantity > 0)
        shelves.add(shelf[fresh], bought[run, line][fresh], arrives[fresh], (now + lines.lead[line])[fresh])
        deliveries.append((run, line, arrives, quantity))
    shelves.clear(np.arange(len(arrived)), np.full(len(arrived), days))
    return Journal(opening, _joined(deliveries, days), _joined(shelves.losses, days), tills)


def _opening_stock(rng: Generator, lines: Lines, demand: DailyDemand, since: np.ndarray) -> np.ndarray:
    """The level, with part of a pack, less the use since the last turn. What is on order counts as in."""
    is_normal, mean = lines.items.is_normal[lines.item], demand.pace[:, lines.item] * since
    used = draw(rng, mean, lines.items.noise[lines.item] ** 2 * np.where(is_normal, since, mean), is_normal)
    return lines.level + lines.pack * rng.random(since.shape) - lines.rate * used


def _joined(parts: Sequence[tuple[np.ndarray, ...]], days: int) -> Moves:
    nothing = np.zeros(0, int)
    moves = Moves(*map(np.concatenate, zip((nothing,) * 4, *parts, strict=True)))
    return Moves(*(each[moves.time < days] for each in moves))
