"""Stock followed into the future, lot by lot and oldest first. Goods arrive at the start of a day.

Everything is measured by its reach: how much of the demand since the start the lots so far can meet. What a
shortage leaves unmet is made up by the next delivery, unless the goods are perishable: then it is lost.
"""

import math
from bisect import insort
from collections.abc import Iterable, Iterator
from operator import itemgetter

from hybridjrp.operating.demand import FAR, DemandCurve

Lot = tuple[int, float]  # the day on which it arrives, and its units
Gap = tuple[int, int, float]  # the first day without stock, the first with stock again, and the most units lacking
_ARRIVAL = itemgetter(0)


class Stock:
    __slots__ = ("_reach", "_settled", "demand", "life", "lots")

    def __init__(self, demand: DemandCurve, life: int | None, lots: Iterable[Lot]) -> None:
        self.demand, self.life, self.lots = demand, life, sorted(lots)
        self._settled, self._reach = 0, 0.0  # so many lots reach so far, whatever is ordered later

    def add(self, today: int, lot: Lot) -> None:
        insort(self.lots, lot, key=_ARRIVAL)
        for arrival, units in self.lots[self._settled :]:
            reach = self._with(self._reach, arrival, units)
            if arrival > today or (self.life and arrival + self.life > today and reach < self._reach + units):
                break
            self._settled, self._reach = self._settled + 1, reach

    def _with(self, reach: float, arrival: int, units: float, until: int = FAR) -> float:
        """The reach with one more lot, less what spoils of it before `until`."""
        if not self.life:
            return reach + units
        reach = max(reach, self.demand.before(arrival))
        expiry = arrival + self.life
        return min(reach + units, self.demand.before(expiry)) if expiry < until else reach + units

    def _lost_by(self, day: int) -> float:
        """The demand that no lot on this day need meet, since a shortage of perishable goods is not made up."""
        return self.demand.before(day) if self.life else -math.inf

    def need(self, arrival: int, until: int, safety: float = 0.0) -> float:
        """The least lot on day `arrival` that lasts to day `until`, and leaves `safety`. Below 0, that is to spare."""
        if self.life and until > arrival + self.life:
            until, safety = arrival + self.life, 0.0
        before, reach, lacking = self.demand.before, self._reach, -math.inf
        lost = self._lost_by(arrival)
        for day, units in self.lots[self._settled :]:
            if day <= arrival:
                reach = self._with(reach, day, units, until)
            elif day < until:
                reach = max(reach, lost)
                lacking, reach = max(lacking, before(day) - reach), reach + units
        return max(lacking, before(until) + safety - max(reach, lost))

    def runs_out(self, after: int, safety: float = 0.0) -> int:
        """The first day, from `after` on, that ends with less than `safety`."""
        reach, lost = self._reach, self._lost_by(after)
        for arrival, units in self.lots[self._settled :]:
            if arrival > after and self.demand.outlasts(max(reach, lost) - safety) < arrival:
                break
            reach = self._with(reach, arrival, units)
        return max(after, self.demand.outlasts(max(reach, lost) - safety))

    def reach(self, arrival: int) -> float:
        """Of all the lots, as a further one on this day would find it."""
        reach = self._reach
        for day, units in self.lots[self._settled :]:
            reach = self._with(reach, day, units)
        return max(reach, self._lost_by(arrival))

    def gaps(self, until: int) -> Iterator[Gap]:
        """Each time that the stock runs out before this day, on which any gap is taken to end."""
        reach, first, lacking = 0.0, None, 0.0
        for arrival, units in (*(lot for lot in self.lots if lot[0] < until and lot[1] > 0), (until, math.inf)):
            if first is None and (day := self.demand.outlasts(reach)) < arrival:
                first = day
            lacking = max(lacking, self.demand.before(arrival) - reach)
            reach = self._with(reach, arrival, units)
            if first is not None and (self.life or arrival == until or self.demand.outlasts(reach) > arrival):
                yield first, arrival, lacking
                first, lacking = None, 0.0
