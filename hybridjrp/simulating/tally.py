"""Means over runs and their sampling errors, set beside what the plan promised."""

from collections import Counter, defaultdict
from dataclasses import asdict
from typing import Any

import numpy as np

from hybridjrp.domain.cost import Costs
from hybridjrp.domain.durations import DAYS_A_YEAR
from hybridjrp.simulating.counting import Counts
from hybridjrp.simulating.lines import Lines, column
from hybridjrp.simulating.outcome import Figure, ItemOutcome
from hybridjrp.simulating.tills import Tills

_CHARTED_RUNS = 200


class Ratio:
    """Of two sums over the runs, which are independent. Memory does not grow with their number."""

    def __init__(self) -> None:
        self.runs, self.sums = 0, np.zeros((5, 1))

    def add(self, above: np.ndarray, below: np.ndarray | float = 1.0) -> None:
        """A row, or one number, for each run."""
        top, bottom = (x.reshape(len(above), -1) for x in np.broadcast_arrays(above, below))
        self.sums = self.sums + [x.sum(axis=0) for x in (top, bottom, top * top, top * bottom, bottom * bottom)]
        self.runs += len(above)

    def figures(self, promises: Any, most: float = np.inf) -> list[Figure]:
        top, bottom, tops, both, bottoms = self.sums
        bottom = np.where(bottom > 0, bottom, np.nan)
        ratio = top / bottom
        scatter = tops - 2 * ratio * both + ratio**2 * bottoms
        error = np.sqrt(np.where(scatter > 1e-13 * tops, scatter, 0) * self.runs / (self.runs - 1)) / bottom
        found = zip(promises, np.clip(ratio, 0, most).tolist(), error.tolist(), strict=True)
        return [Figure(x, None, 0.0) if np.isnan(y) else Figure(x, float(f"{y:.11g}"), z) for x, y, z in found]


class Tally:
    def __init__(self, lines: Lines, days: int) -> None:
        self.lines, self.yearly = lines, DAYS_A_YEAR / days
        self.price = lines.by_item(lines.price * lines.rate) / lines.items.rate
        self.targets = {
            kind: [x.value if x and x.kind == kind else None for x in lines.items.targets]
            for kind in ("service_level", "fill_rate")
        }
        self.weights = {kind: column(own) > 0 if any(own) else np.ones(len(own)) for kind, own in self.targets.items()}
        self.weights["fill_rate"] = self.weights["fill_rate"] * (self.price if self.price.any() else 1)
        self.fees = sum({each.id: each.annual_fee or 0.0 for each in lines.suppliers}.values())
        self.each: dict[str, Ratio] = defaultdict(Ratio)
        self.whole: dict[str, Ratio] = defaultdict(Ratio)
        self.events: Counter[str] = Counter()
        self.stock_value: list[np.ndarray] = []

    def add(self, counts: Counts, tills: Tills) -> None:
        shares = {"service_level": (counts.in_time, counts.deliveries), "fill_rate": (counts.met, counts.demand)}
        for kind, pair in shares.items():
            self.each[kind].add(*pair)
            self.whole[kind].add(*((part * self.weights[kind]).sum(axis=1) for part in pair))
        self.each["stock"].add(counts.stock)
        self.each["waste"].add(counts.spoiled)
        self.each["cost"].add(np.sum(list(counts.costs.values()), axis=0))
        costs = {kind: amounts.sum(axis=1) for kind, amounts in counts.costs.items()}
        costs |= {kind: amounts * self.yearly for kind, amounts in tills.paid.items()}
        costs["fees"] = np.full(tills.runs, self.fees)
        for kind, amounts in (costs | {"cost": np.sum(list(costs.values()), axis=0)}).items():
            self.whole[kind].add(amounts)
        self.whole["stock"].add((counts.stock * self.price).sum(axis=1))
        self.events.update(tills.events)
        if not self.stock_value:
            self.first_run = counts.net_stock[0].astype(np.float32)
        charted = counts.net_stock[: _CHARTED_RUNS - len(self.stock_value)]
        self.stock_value += list(np.einsum("rid,i->rd", np.maximum(0, charted), self.price))

    def _planned_stock(self) -> np.ndarray:
        lines = self.lines
        return lines.by_item((lines.rate * lines.interval + lines.pack) / 2 + [x.safety_stock for x in lines.priced])

    def items(self) -> tuple[ItemOutcome, ...]:
        lines = self.lines
        promises = {
            "stock": self._planned_stock(),
            "waste": lines.by_item(column(each.spoiled for each in lines.priced)),
            "cost": lines.by_item(column(each.cost for each in lines.priced)),
        }
        figures = [self.each[kind].figures(own, 1) for kind, own in self.targets.items()]
        figures += [self.each[kind].figures(own.tolist()) for kind, own in promises.items()]
        return tuple(map(ItemOutcome, (item.id for item in lines.items.records), *figures))

    def totals(self, costs: Costs) -> dict[str, Any]:
        """The figures for all items, by their names in a Simulation."""
        found: dict[str, Any] = {}
        volumes = {"service_level": self.lines.by_item(1 / self.lines.interval), "fill_rate": self.lines.items.rate}
        for kind, own in self.targets.items():
            weights = self.weights[kind] * volumes[kind]
            promised = round(float(np.average(column(own), weights=weights)), 9) if any(own) and weights.any() else None
            (found[kind],) = self.whole[kind].figures([promised], 1)
        (found["stock"],) = self.whole["stock"].figures([float((self._planned_stock() * self.price).sum())])
        (found["cost"],) = self.whole["cost"].figures([costs.total])
        kinds = asdict(costs)
        kinds["holding"] += kinds.pop("safety_stock")
        return found | {"costs": {kind: self.whole[kind].figures([amount])[0] for kind, amount in kinds.items()}}
