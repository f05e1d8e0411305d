"""The lots of the lines that have a shelf life. They are used oldest first, and what is left of one spoils."""

import numpy as np

from hybridjrp.simulating.demand import DailyDemand
from hybridjrp.simulating.lines import Lines

_MOMENT = 1e-6  # days. A lot that expires as the next one arrives has lasted.


class Shelves:
    """A shelf for each run of each line that `spoils`. Its lots stand in the order in which they were bought."""

    def __init__(self, lines: Lines, demand: DailyDemand, spoils: np.ndarray) -> None:
        self.lines, self.demand = lines, demand
        runs, _, days = demand.total.shape
        self.run, self.line = np.nonzero(np.broadcast_to(spoils, (runs, lines.count)))
        self.at = np.full((runs, lines.count), -1)
        self.at[self.run, self.line] = np.arange(len(self.run))
        shape = len(self.run), int(days / lines.interval[spoils].min(initial=days)) + 4
        self.expires, self.expected = np.full(shape, np.inf), np.full(shape, np.inf)
        self.through = np.zeros(shape)  # all that the line has bought, up to and with a lot
        self.count, self.oldest = np.zeros((2, len(self.run)), int)
        self.spoiled = np.zeros(len(self.run))
        self.losses: list[tuple[np.ndarray, ...]] = []  # run, line, time and units

    def add(self, shelf: np.ndarray, through: np.ndarray, arrives: np.ndarray, due: np.ndarray) -> None:
        lot, life = self.count[shelf], self.lines.life[self.line[shelf]]
        before = np.where(lot > 0, self.expires[shelf, lot - 1], 0)
        self.expires[shelf, lot], self.expected[shelf, lot] = np.maximum(arrives + life, before), due + life
        self.through[shelf, lot] = through
        self.count[shelf] += 1

    def _used(self, shelf: np.ndarray, time: np.ndarray) -> np.ndarray:
        line = self.line[shelf]
        return self.lines.rate[line] * self.demand.until(self.run[shelf], self.lines.item[line], time)

    def clear(self, shelf: np.ndarray, now: np.ndarray) -> None:
        """Throw away what has expired."""
        while (over := self.expires[shelf, self.oldest[shelf]] <= now).any():
            shelf, now = shelf[over], now[over]
            time = self.expires[shelf, self.oldest[shelf]]
            left = self.through[shelf, self.oldest[shelf]] - self.spoiled[shelf] - self._used(shelf, time)
            lost = left > _MOMENT * self.lines.rate[self.line[shelf]]
            self.losses.append((self.run[shelf[lost]], self.line[shelf[lost]], time[lost], left[lost]))
            self.spoiled[shelf[lost]] += left[lost]
            self.oldest[shelf] += 1

    def foreseen(self, shelf: np.ndarray, now: np.ndarray) -> np.ndarray:
        """All that will have spoiled when the order after this one is due, if demand is now as planned."""
        self.clear(shelf, now)
        lines, line, lot = self.lines, self.line[shelf], self.oldest[shelf]
        spoiled, used, until = self.spoiled[shelf], self._used(shelf, now), now + (lines.interval + lines.lead)[line]
        while (stands := lot < self.count[shelf]).any():
            is_in = self.expires[shelf, lot] - lines.life[line] <= now
            expiry = np.where(is_in, self.expires[shelf, lot], np.maximum(self.expected[shelf, lot], now))
            if not (soon := stands & (expiry < until - _MOMENT)).any():
                break
            left = self.through[shelf, lot] - used - lines.rate[line] * (np.minimum(expiry, until) - now)
            spoiled, lot = np.where(soon, np.maximum(spoiled, left), spoiled), lot + soon
        return spoiled
