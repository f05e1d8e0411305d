"""A plan as arrays, with times in days. Demand is measured in days of planned use, so that all items look alike."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from hybridjrp.domain.cost import Evaluation, PricedLine, order_up_to
from hybridjrp.domain.durations import DAYS_A_YEAR, years
from hybridjrp.domain.instance import Instance
from hybridjrp.domain.plan import Plan
from hybridjrp.domain.records import Offer


def column(values: Iterable[Any], kind: type = float) -> np.ndarray:
    """With 0 for a blank."""
    return np.array([value or 0 for value in values], kind)


def _days(durations: Iterable[str | None]) -> np.ndarray:
    return column(duration and round(years(duration) * DAYS_A_YEAR, 9) for duration in durations)


class Items:
    """Those that have a demand."""

    def __init__(self, instance: Instance) -> None:
        self.records = [item for item in instance.items if item.demand > 0]
        self.count = len(self.records)
        self.rate = column(item.demand for item in self.records) / DAYS_A_YEAR
        self.noise = column(item.demand_sd for item in self.records) / DAYS_A_YEAR**0.5 / self.rate  # of one day
        self.error = column(map(instance.forecast_error_of, self.records))
        self.targets = list(map(instance.target, self.records))
        self.is_normal = column((target and target.kind == "service_level" for target in self.targets), bool)


class Lines:
    def __init__(self, instance: Instance, plan: Plan, evaluation: Evaluation) -> None:
        self.items, self.priced, self.count = Items(instance), evaluation.lines, len(evaluation.lines)
        lines, offers = [each.line for each in self.priced], [each.offer for each in self.priced]
        numbers = {item.id: number for number, item in enumerate(self.items.records)}
        self.item = column((numbers[line.item] for line in lines), int)
        self.rate = column(line.annual_quantity for line in lines) / DAYS_A_YEAR
        self.cycle = column(float(f"{plan.groups[each.group].cycle * DAYS_A_YEAR:.12g}") for each in self.priced)
        self.every = column((line.every for line in lines), int)
        self.interval = self.cycle * self.every
        self.level = column(order_up_to(plan.groups[each.group], each) for each in self.priced)
        self.lead = _days(offer.lead_time for offer in offers)
        self.lateness = _days(offer.lead_time_sd for offer in offers)
        self.life = _days(instance.item_by_id[line.item].shelf_life for line in lines)
        self.pack, self.least = column(x.pack_size for x in offers), column(x.least_order for x in offers)
        self.price, self.line_cost = column(x.price for x in offers), column(x.line_cost for x in offers)
        self.holding_cost = column(map(instance.holding_cost, offers))
        self.load = column(instance.item_by_id[line.item].unit_load for line in lines)
        self.deeper = [_deeper_breaks(instance, each) for each in self.priced]

        orders: dict[tuple[int, str], int] = {}
        self.order = column((orders.setdefault((x.group, x.line.supplier), len(orders)) for x in self.priced), int)
        self.suppliers = [instance.supplier_by_id[supplier] for _, supplier in orders]  # one for each order
        places = {(line.item, order): n for n, (line, order) in enumerate(zip(lines, self.order.tolist(), strict=True))}
        self.conflicts = [
            (number, places[conflict.other, order], conflict)
            for (item, order), number in places.items()
            for conflict in instance.conflicts_by_item.get(item, ())
            if (conflict.other, order) in places
        ]

    def by_item(self, values: np.ndarray) -> np.ndarray:
        """Sums of the lines' values, which may have a row for each run."""
        rows = np.atleast_2d(values)
        cells = np.arange(len(rows))[:, None] * self.items.count + self.item
        return np.bincount(cells.ravel(), rows.ravel()).reshape(*values.shape[:-1], self.items.count)


def _deeper_breaks(instance: Instance, priced: PricedLine) -> list[Offer]:
    """Those that a large order can reach with the same lead time, the cheapest last."""
    planned, breaks = priced.offer, instance.offers_by_item[priced.line.item][priced.line.supplier]
    return [each for each in breaks[::-1] if each.price < planned.price and each.lead_time == planned.lead_time]
