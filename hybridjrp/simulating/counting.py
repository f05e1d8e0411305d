"""Service, stock and cost, from what came in and what went out. An item's lines fill one shelf, and demand waits."""

from typing import NamedTuple

import numpy as np

from hybridjrp.domain.durations import DAYS_A_YEAR
from hybridjrp.simulating.buying import Journal, Moves
from hybridjrp.simulating.demand import DailyDemand
from hybridjrp.simulating.lines import Lines

_MOMENT = 1e-4  # days: deliveries this close come together, and a stock-out this short is rounding


class Counts(NamedTuple):
    """By run and item, after the warm-up. Quantities and costs are for a year."""

    deliveries: np.ndarray
    in_time: np.ndarray  # those that came before the stock ran out
    demand: np.ndarray
    met: np.ndarray  # from stock
    stock: np.ndarray  # on hand, on average
    spoiled: np.ndarray
    costs: dict[str, np.ndarray]
    net_stock: np.ndarray  # on each day, and below 0 while demand waits


def take_stock(lines: Lines, demand: DailyDemand, journal: Journal, warm_up: int) -> Counts:
    runs, items, end = demand.total.shape
    days, rate, shape = end - 1 - warm_up, lines.items.rate, (runs, items)
    yearly = DAYS_A_YEAR / days
    losses = journal.losses._replace(units=-journal.losses.units)
    moves = Moves(*map(np.concatenate, zip(journal.deliveries, losses, strict=True)))
    cell, is_delivery = (
        moves.run * items + lines.item[moves.line],
        np.arange(len(moves.run)) < len(journal.deliveries.run),
    )
    order = np.argsort(key := cell * end + moves.time)
    moves, cell, is_delivery, key = Moves(*(x[order] for x in moves)), cell[order], is_delivery[order], key[order]
    item, counts = lines.item[moves.line], moves.time >= warm_up

    def total(values: np.ndarray) -> np.ndarray:
        return np.bincount(cell, values, runs * items).reshape(shape)

    # In days of use, so that one running sum serves all items without losing the small ones.
    size, opening = moves.units / rate[item], lines.by_item(journal.opening) / rate
    running = np.append(0, size.cumsum())
    base = opening.ravel()[cell] - running[np.searchsorted(key, cell * end)] - demand.until(moves.run, item, moves.time)
    before = base + running[:-1]
    in_time = base + running[np.searchsorted(cell * end + moves.time, np.maximum(key - _MOMENT, cell * end))] > -_MOMENT
    waiting = [
        np.maximum(0, demand.total[:, :, day] - opening - total(size * (moves.time < day)))
        for day in (warm_up, end - 1)
    ]
    served_late = total(counts * (np.maximum(0, -before) - np.maximum(0, -before - size)))
    wanted = demand.total[:, :, -1] - demand.total[:, :, warm_up]

    # A move counts on its own day for the part of the day that is left.
    day, part = np.divmod(np.maximum(0, moves.time - warm_up), 1)
    slots = cell * (days + 1) + day.astype(int)
    net = np.bincount(np.append(slots, slots + 1), np.append(size * (1 - part), size * part), runs * items * (days + 1))
    net = net.astype(float, copy=False).reshape(*shape, -1)[:, :, :-1].cumsum(axis=2)
    net += opening[:, :, None] - (demand.total[:, :, warm_up:-1] + demand.total[:, :, warm_up + 1 :]) / 2
    net *= rate[:, None]
    stock = np.maximum(0, net).mean(axis=2)

    def by_line(values: np.ndarray) -> np.ndarray:
        return np.bincount(moves.run * lines.count + moves.line, values, runs * lines.count).reshape(runs, -1)

    tills, spoiled = journal.tills, by_line(-moves.units * (counts & ~is_delivery)) * yearly
    price = np.where(tills.units > 0, tills.spend / np.where(tills.units > 0, tills.units, 1), lines.price)
    # Of a split item, each line is taken to own what it has brought in and not yet served.
    mean_use = (demand.total[:, :, warm_up:].sum(axis=2) - demand.total[:, :, [warm_up, -1]].mean(axis=2)) / days
    owned = journal.opening + by_line(moves.units * np.minimum(1, (end - 1 - moves.time) / days))
    owned = np.maximum(owned - lines.rate * mean_use[:, lines.item], 1e-9 * lines.rate)
    costs = {
        "purchase": lines.by_item(price * lines.rate) * wanted * yearly,
        "holding": stock * lines.by_item(owned * lines.holding_cost) / lines.by_item(owned),
        "lines": lines.by_item(tills.line_costs) * yearly,
        "waste": lines.by_item(spoiled * price),
    }
    met = wanted - served_late - waiting[1] + waiting[0]
    turns = total(counts & is_delivery), total(counts & is_delivery & in_time)
    return Counts(*turns, wanted * rate * yearly, met * rate * yearly, stock, lines.by_item(spoiled), costs, net)
