"""What a simulation found."""

from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

import numpy as np

from hybridjrp.messages import Message

_NOTICEABLE = 0.005  # of a service level or a fill rate


class Figure(NamedTuple):
    """`promised` is None where there is no target, and `delivered` where nothing happened to measure."""

    promised: float | None
    delivered: float | None
    error: float  # the standard error of `delivered`

    @property
    def shortfall(self) -> float:
        """By how much a target is missed, if that is beyond three standard errors. Or else 0."""
        missed = 0.0 if self.promised is None or self.delivered is None else self.promised - self.delivered
        return missed if missed > max(3 * self.error, _NOTICEABLE) else 0.0


class ItemOutcome(NamedTuple):
    item: str
    service_level: Figure
    fill_rate: Figure
    stock: Figure  # units on hand, on average
    waste: Figure  # units a year
    cost: Figure  # a year, without what whole orders pay

    @property
    def shortfall(self) -> float:
        return self.service_level.shortfall or self.fill_rate.shortfall


class Replay(NamedTuple):
    source: str
    start: date
    end: date
    in_sample: bool  # the plan's demand was worked out from these very sales


@dataclass(frozen=True)
class Simulation:
    """Promised against delivered. Where some items have a kind of target, the figure for all is for those.

    The service level counts all deliveries alike, and the fill rate and the stock go by value. `costs` has the keys of
    a result's costs, but "holding" includes the safety stock: on a shelf, the two cannot be told apart.
    """

    runs: int
    days: int
    seed: int
    replay: Replay | None
    service_level: Figure
    fill_rate: Figure
    stock: Figure
    cost: Figure
    costs: dict[str, Figure] = field(repr=False)
    items: tuple[ItemOutcome, ...] = field(repr=False)
    notices: tuple[Message, ...] = field(repr=False)
    stock_value: np.ndarray = field(repr=False, compare=False)  # on each day, in a row for each of the first runs
    first_run: np.ndarray = field(repr=False, compare=False)  # each item's units on each day, less what waits
