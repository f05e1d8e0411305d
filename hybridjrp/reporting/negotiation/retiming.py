"""A few promising timings for one standing order, once its terms have changed. `evaluate` judges them."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from hybridjrp.domain.cost import TOLERANCE, PricedLine
from hybridjrp.domain.durations import years
from hybridjrp.domain.instance import Instance
from hybridjrp.domain.plan import Group, Line
from hybridjrp.reporting.alternative import shortest_interval
from hybridjrp.reporting.cycles import Cycles


class _Shape(NamedTuple):
    """A line costs about `stock` x interval + `fixed` / interval a year, from its shortest interval to its longest."""

    stock: float
    fixed: float
    shortest: float
    longest: float

    @property
    def best(self) -> float:
        return min(max(math.sqrt(self.fixed / self.stock), self.shortest), self.longest)

    def multiple(self, cycle: float) -> int:
        below = max(1, int(self.best / cycle))
        if below * cycle < self.shortest:
            return below + 1
        pays = self.fixed > self.stock * below * (below + 1) * cycle**2
        return below + (pays and (below + 1) * cycle <= self.longest)


def timings(
    terms: Instance, cycle: float, lines: Sequence[PricedLine], cycles: Cycles, nested: bool
) -> Iterator[Group]:
    """For the lines of an order, as they are priced on its present cycle under `terms`, which has one supplier."""
    (supplier,), shapes = terms.suppliers, [_shape(terms, cycle, each) for each in lines]
    fixed, stock, ideal = supplier.fixed_order_cost + (supplier.truck_cost or 0.0), 0.0, math.inf
    for shape in sorted(shapes, key=lambda each: each.best):  # the lines that belong on every order set the cycle
        if nested and shape.best >= ideal:
            break
        fixed, stock = fixed + shape.fixed, stock + shape.stock
        ideal = math.sqrt(fixed / stock)
    shortest = (min if nested else max)(shape.shortest for shape in shapes)
    ideal = min(max(ideal, shortest, min(cycle, years("1d"))), *(shape.longest for shape in shapes), 100.0)

    def group(length: float, multiples: Sequence[int]) -> Group:
        own = zip((each.line for each in lines), multiples, strict=True)
        return Group(length, tuple(Line(x.item, x.supplier, x.annual_quantity, every) for x, every in own))

    for length in (cycle, *cycles.near(ideal)):
        yield group(length, [shape.multiple(length) if nested else 1 for shape in shapes])
    spend = math.fsum(each.purchase for each in lines)
    for value in filter(None, (supplier.min_order_value, supplier.freight and supplier.free_freight_from)):
        # Only what is on every order counts towards a value, so no line skips one unless it must.
        length = cycles.near(max(ideal, value / spend if spend else 0.0))[-1]
        yield group(length, [max(1, math.ceil(shape.shortest / length)) if nested else 1 for shape in shapes])


def _shape(terms: Instance, cycle: float, priced: PricedLine) -> _Shape:
    line, offer = priced.line, priced.offer
    exposed = line.every * cycle + years(offer.lead_time or "0d")
    stock = (terms.holding_cost(offer) * line.annual_quantity + priced.safety_cost / exposed) / 2
    longest = terms.item_by_id[line.item].longest_interval * (1 + TOLERANCE)
    return _Shape(max(stock, 1e-12), offer.line_cost, shortest_interval(offer, line.annual_quantity), longest)
