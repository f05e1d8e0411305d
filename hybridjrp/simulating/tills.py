"""What suppliers accept and charge, order by order."""

from collections import Counter

import numpy as np

from hybridjrp.simulating.lines import Lines, column

_SLACK = 1e-6  # that a plan has at every threshold
_HALVINGS = 16


class Tills:
    """Takes the lines of many orders at once, as arrays of their runs, lines and quantities."""

    def __init__(self, lines: Lines, runs: int) -> None:
        self.lines, self.runs, suppliers = lines, runs, lines.suppliers

        def of_orders(term: str) -> np.ndarray:
            return np.tile(column(getattr(each, term) for each in suppliers), runs)

        self.order_cost, self.least_value = of_orders("order_cost"), of_orders("min_order_value")
        self.truck, self.truck_cost = of_orders("truck_capacity"), of_orders("truck_cost")
        self.freight = of_orders("freight")
        self.free_from = np.tile(
            [np.inf if x.free_freight_from is None else x.free_freight_from for x in suppliers], runs
        )
        self.depth = column(map(len, lines.deeper), int)
        self.first_break = self.depth.cumsum() - self.depth
        breaks = [(x.least_order, x.pack_size or 0, x.price, x.line_cost) for own in lines.deeper for x in own]
        self.breaks = np.array(breaks, float).reshape(-1, 4)
        pairs = [(one, other, conflict.cost or 0, conflict.factor or 0) for one, other, conflict in lines.conflicts]
        self.conflicts = np.array(pairs, float).reshape(-1, 4).T

        self.units, self.spend, self.line_costs = np.zeros((3, runs, lines.count))
        self.paid = {kind: np.zeros(runs) for kind in ("ordering", "freight", "trucks", "penalties")}
        self.events: Counter[str] = Counter()

    def _in_packs(self, line: np.ndarray, needed: np.ndarray) -> np.ndarray:
        pack, needed = self.lines.pack[line], needed - 1e-7 * self.lines.rate[line]
        return np.where(pack > 0, np.ceil(needed / np.where(pack > 0, pack, 1)) * pack, needed)

    def _accepted(self, line: np.ndarray, needed: np.ndarray) -> np.ndarray:
        """Whole packs, and no less than the planned price asks for. Nothing, if nothing is needed."""
        packed = self._in_packs(line, needed)
        return np.where(packed > 1e-6 * self.lines.rate[line], np.maximum(packed, self.lines.least[line]), 0)

    def _terms(self, line: np.ndarray, quantity: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The price and the line cost of the break that each quantity reaches."""
        price, line_cost, depths = self.lines.price[line], self.lines.line_cost[line], self.depth[line]
        for depth in range(depths.max(initial=0)):
            have = np.flatnonzero(depths > depth)
            least, pack, lower, cost = self.breaks[self.first_break[line[have]] + depth].T
            packs = quantity[have] / np.where(pack > 0, pack, np.inf)
            reached = (quantity[have] * (1 + _SLACK) >= least) & (abs(packs - packs.round()) < _SLACK)
            price[have[reached]], line_cost[have[reached]] = lower[reached], cost[reached]
        return price, line_cost

    def _values(self, order: np.ndarray, line: np.ndarray, quantity: np.ndarray) -> np.ndarray:
        values = np.bincount(order, quantity * self._terms(line, quantity)[0], len(self.order_cost))
        return values * (1 + 2 * _SLACK)

    def buy(
        self, run: np.ndarray, line: np.ndarray, needed: np.ndarray, returned: np.ndarray, counts: np.ndarray
    ) -> np.ndarray:
        """The quantities ordered: below 0 where what was `returned` goes back. Only what `counts` is billed."""
        order, quantity = run * len(self.lines.suppliers) + self.lines.order[line], self._accepted(line, needed)
        raised = (quantity > 0) & (quantity > self._in_packs(line, needed) * 1.001)
        self.events["raised"] += int((counts & raised).sum())
        if self.least_value.any():
            is_placed = np.bincount(order, quantity, len(self.order_cost)) > 0
            short = (is_placed & (self._values(order, line, quantity) < self.least_value))[order]
            if short.any():
                quantity[short] = self._topped_up(order[short], line[short], needed[short])
                self.events["topped_up"] += len(np.unique(order[short & counts]))
        back = (quantity == 0) & (returned > 0)
        quantity[back] = np.minimum(0, self._in_packs(line[back], np.maximum(needed, -returned)[back]))
        self.events["sent_back"] += int((counts & (quantity < 0)).sum())
        billed = counts & (quantity != 0)
        self._bill(run[billed], line[billed], order[billed], np.maximum(0, quantity[billed]))
        return quantity

    def _topped_up(self, order: np.ndarray, line: np.ndarray, needed: np.ndarray) -> np.ndarray:
        """All lines of an order buy ahead, by the fewest days that reach its minimum value."""

        def ahead(days: np.ndarray) -> np.ndarray:
            return self._accepted(line, needed + days * self.lines.rate[line])

        def is_enough(days: np.ndarray) -> np.ndarray:
            return (self._values(order, line, ahead(days)) >= self.least_value)[order]

        low, high = np.zeros(len(line)), self.lines.cycle[line]
        while not (enough := is_enough(high)).all():
            high = np.where(enough, high, 2 * high)
        for _ in range(_HALVINGS):
            enough = is_enough(middle := (low + high) / 2)
            low, high = np.where(enough, low, middle), np.where(enough, middle, high)
        return ahead(high)

    def _bill(self, run: np.ndarray, line: np.ndarray, order: np.ndarray, quantity: np.ndarray) -> None:
        price, line_cost = self._terms(line, quantity)
        self.units[run, line] += quantity
        self.spend[run, line] += quantity * price
        self.line_costs[run, line] += line_cost
        is_placed = np.bincount(order, minlength=len(self.order_cost)) > 0
        load = np.bincount(order, quantity * self.lines.load[line], len(is_placed))
        charges = {
            "ordering": self.order_cost,
            "freight": self.freight * (self._values(order, line, quantity) < self.free_from),
            "trucks": self.truck_cost * np.ceil(load / np.where(self.truck > 0, self.truck, np.inf) / (1 + _SLACK)),
        }
        for kind, amounts in charges.items():
            self.paid[kind] += (amounts * is_placed).reshape(self.runs, -1).sum(axis=1)
        if self.conflicts.size:
            (one, other), (cost, factor) = self.conflicts[:2].astype(int), self.conflicts[2:]
            costs = np.full(self.units.shape, np.nan)  # of the lines that are on an order
            costs[run, line] = line_cost
            self.paid["penalties"] += np.nansum((cost + factor * costs[:, one]) * ~np.isnan(costs[:, other]), axis=1)
        self.events["orders"] += int(is_placed.sum())
        self.events["lines_placed"] += len(line)
