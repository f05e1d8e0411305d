"""An item's demand over time: a forecast where there is one, and elsewhere the steady rate."""

from bisect import bisect_right
from collections.abc import Iterable
from itertools import accumulate, pairwise

FAR = 36_500_000  # days: stock that lasts this long never runs out
Period = tuple[int, int, float]  # of a forecast: its first and last days, and its units


class DemandCurve:
    """`rates[k]` units are used a day from `days[k]` on. The first of those days is 0."""

    __slots__ = ("days", "rates", "totals")

    def __init__(self, days: list[int], rates: list[float]) -> None:
        self.days, self.rates = days, rates
        used = (rate * (end - day) for rate, (day, end) in zip(rates, pairwise(days), strict=False))
        self.totals = [0.0, *accumulate(used)]

    @classmethod
    def of(cls, steady: float, forecast: Iterable[Period] = ()) -> "DemandCurve":
        """Where periods overlap, the one that begins later holds from then on."""
        days, rates = [0], [steady]
        for first, last, quantity in sorted(forecast):
            if last >= 0:
                while days and days[-1] >= first:
                    del days[-1], rates[-1]
                days += [max(0, first), last + 1]
                rates += [quantity / (last - first + 1), steady]
        return cls(days, rates)

    def part(self, share: float) -> "DemandCurve":
        return DemandCurve(self.days, [share * rate for rate in self.rates])

    def before(self, day: int) -> float:
        """The units used from the start until this day begins."""
        if day <= 0:
            return 0.0
        k = bisect_right(self.days, day) - 1
        return self.totals[k] + self.rates[k] * (day - self.days[k])

    def outlasts(self, units: float) -> int:
        """The first day that these units do not see out."""
        units += abs(units) * 1e-12 + 1e-9 * self.rates[-1]
        if units < 0:
            return 0
        k = bisect_right(self.totals, units) - 1
        if not self.rates[k]:
            return FAR
        return self.days[k] + int(min(FAR, (units - self.totals[k]) / self.rates[k]))
