"""Convergence curves like the paper's figure 2, and the picture of a sweep."""

import math
from collections.abc import Mapping, Sequence
from textwrap import shorten
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from hybridjrp.domain.text import printable, quantity
from hybridjrp.solving.settings import ALGORITHMS
from hybridjrp.studies.runs import Outcome
from hybridjrp.studies.tables import Column, ReferenceCost, Row

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class Race(NamedTuple):
    """The runs on one instance, by algorithm, and the level that none can go below."""

    title: str
    outcomes: Mapping[str, Sequence[Outcome]]
    reference: ReferenceCost
    generations: int | None  # without any, set the runs against time


def draw_convergence(figure: "Figure", races: Sequence[Race]) -> None:
    races = [race for race in races if any(race.outcomes.values())]
    across = math.ceil(math.sqrt(len(races))) or 1
    down = math.ceil(len(races) / across) or 1
    figure.set_size_inches(7 * across, 4.4 * down)
    for place, race in enumerate(races, 1):
        _draw_race(figure.add_subplot(down, across, place), race)


def _draw_race(axes: "Axes", race: Race) -> None:
    runs = [outcome for own in race.outcomes.values() for outcome in own]
    floor, level = runs[0].price_floor, race.reference.level
    if race.generations:
        against, last, label = 1, float(race.generations), "Generation"
    else:
        against, last, label = 0, max(outcome.seconds for outcome in runs), "Seconds"
    moments = np.linspace(0, last, 401)
    for algo, own in race.outcomes.items():
        if own:
            costs = np.sort([_best_at(moments, outcome, against) for outcome in own], axis=0) - floor
            colour = f"C{ALGORITHMS[::-1].index(algo)}"
            axes.step(moments, np.median(costs, axis=0), where="post", color=colour, label=algo)
            axes.fill_between(moments, costs[0], costs[-1], step="post", color=colour, alpha=0.13, linewidth=0)
    if level is not None:
        axes.axhline(level - floor, color="black", linestyle="--", linewidth=1, label=race.reference.name)
    if min(level or math.inf, *(outcome.cost for outcome in runs)) > floor:
        _logarithmic(axes)
    axes.set(title=_caption(race.title), xlabel=label, ylabel="Annual cost above the price floor")
    axes.margins(x=0)
    axes.grid(alpha=0.25, which="both")
    axes.legend(title="Median, and best to worst", loc="upper right")


def _best_at(moments: np.ndarray, outcome: Outcome, against: int) -> np.ndarray:
    """The best cost at each moment: inf before the first plan."""
    curve = np.array(outcome.curve or [[outcome.seconds, 0, outcome.cost]])
    return np.append(math.inf, curve[:, 2])[np.searchsorted(curve[:, against], moments, side="right")]


def _logarithmic(axes: "Axes") -> None:
    """With plain numbers as labels: Matplotlib's own are formulas, which are turned off."""
    from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator

    axes.set_yscale("log")
    low, high = axes.get_ylim()
    locator = LogLocator(subs=(1, 2, 5)) if high > 8 * low else MaxNLocator()
    axes.yaxis.set(major_locator=locator, major_formatter=_tick, minor_locator=NullLocator())


def _tick(value: float, _: object) -> str:
    if value < 1e7:
        return f"{value:,.8g}"
    return quantity(value)


def draw_sweep(figure: "Figure", title: str, across: Column, rows: Sequence[Row], below: Column | None) -> None:
    """The cost, and under it the column `below`, or else the numbers of groups and suppliers."""
    figure.set_size_inches(7, 5.6)
    costs, lower = figure.subplots(2, sharex=True, height_ratios=(3, 2))
    places = range(len(rows))  # evenly spaced, since the values often span orders of magnitude and include 0

    def series(key: str) -> np.ndarray:
        return np.array([row[key] for row in rows], float)

    found = [row["cost"] for row in rows if row["cost"] is not None]
    free_corner = "upper left" if found[:1] <= found[-1:] else "upper right"
    costs.plot(places, series("cost"), "o-", label="Best plan")
    if any(row["status"] == "feasible" for row in rows):
        costs.plot(places, series("lower_bound"), "k_--", linewidth=1, label="Lower bound")
    changes = [place - 0.5 for place, row in enumerate(rows) if row["changes"]]
    marks = [axes.axvline(change, color="grey", linestyle=":") for change in changes for axes in (costs, lower)]
    if marks:
        marks[0].set_label("The plan changes")
    costs.set(title=_caption(title), ylabel="Annual cost")
    costs.margins(y=0.1)
    costs.legend(loc=free_corner)
    stride = 1 + len(rows) // 14
    if below:
        bars = lower.bar(places, series(below.key), 0.6, color="C1")
        if stride == 1:
            lower.bar_label(bars, fmt=quantity, fontsize=8)
        lower.margins(y=0.15)
        lower.set_ylabel(below.heading)
    else:
        lower.plot(places, series("groups"), "s-", color="C1", label="Groups")
        lower.plot(places, series("suppliers"), "^-", color="C2", label="Suppliers")
        lower.locator_params(axis="y", integer=True)
        lower.legend()
        lower.set_ylabel("Number used")
    lower.set(xlabel=_caption(across.heading), ylim=(0, None), xlim=(-0.5, len(rows) - 0.5))
    lacking = {"infeasible": "\nno plan", "not found": "\nnot found"}
    names = [(across.show or str)(row["value"]) + lacking.get(row["status"], "") for row in rows]
    lower.set_xticks(places[::stride], names[::stride])
    for axes in (costs, lower):
        axes.yaxis.set_major_formatter(lambda value, _: f"{value:,.12g}")
        axes.grid(axis="y", alpha=0.25)


def _caption(text: str) -> str:
    return shorten(printable(text), 70, placeholder="...")
