"""Race `hybridjrp solve` against plain_milp.py to a proof. Print a Markdown table, and plot the gaps against time.

Times are for the whole command. Runs go one at a time: use an idle machine.
"""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from random import Random
from typing import Any, NamedTuple

import click
from matplotlib.figure import Figure

from hybridjrp import Instance, Item, Offer, Supplier
from hybridjrp.domain.result import PROOF_GAP
from hybridjrp.solving import solver
from hybridjrp.studies.columns import gap_text
from hybridjrp.studies.generate import generate
from hybridjrp.writing.instances import write_instance

PEER = Path(__file__).with_name("plain_milp.py")
CALENDAR = ("1w", "2w", "3w", "4w", "6w", "8w", "13w", "26w", "52w")
COLOURS = {"hybridjrp": "#1f6fb2", "plain MILP": "#c8601a"}
SHORT = 3.0  # seconds: a quicker run is made three times, and the middle time counts


class Run(NamedTuple):
    seconds: float
    gaps: list[tuple[float, float]]  # against the seconds since the command began

    def __str__(self) -> str:
        gap = self.gaps[-1][1] if self.gaps else 1.0
        return f"{self.seconds:.1f} s" if gap <= PROOF_GAP else f"{gap_text(gap)} left after {self.seconds:.0f} s"


def location(items: int, sites: int, metric: bool) -> Instance:
    """Facility location: on a plane, or with unrelated distances and dear sites, which is far harder to prove."""
    random = Random(0)
    spots = [complex(random.random(), random.random()) for _ in range(items + sites)]
    return Instance(
        tuple(Item(f"I{i}", 1, 0) for i in range(items)),
        tuple(Supplier(f"S{k}", round(random.uniform(1, 2) * items * (3 if metric else 10))) for k in range(sites)),
        tuple(
            Offer(
                f"I{i}", f"S{k}", round(100 * (abs(spots[i] - spots[items + k]) if metric else 2 * random.random()), 2)
            )
            for i in range(items)
            for k in range(sites)
        ),
        cycles=("1y",),
    )


def uncapacitated(kind: str, items: int, suppliers: int) -> Instance:
    instance = generate(kind, items, suppliers)
    return replace(instance, offers=tuple(replace(offer, capacity=None) for offer in instance.offers), cycles=CALENDAR)


RACES: dict[str, Callable[[], Instance]] = {
    "catalogue-10x3": partial(uncapacitated, "catalogue", 10, 3),
    "catalogue-100x10": partial(uncapacitated, "catalogue", 100, 10),
    "catalogue-1000x50": partial(uncapacitated, "catalogue", 1000, 50),
    "plane-50x50": partial(location, 50, 50, True),
    "plane-1000x100": partial(location, 1000, 100, True),
    "unrelated-100x100": partial(location, 100, 100, False),
    "freight-300x20": partial(uncapacitated, "freight", 300, 20),
    "freight-1000x50": partial(uncapacitated, "freight", 1000, 50),
}


def ours(path: Path, limit: float) -> Run:
    seconds, printed = timed("-m", "hybridjrp", "solve", str(path), "--time-limit", str(limit), "--json")
    floor = printed["price_floor"]
    moments = [each for each in printed["history"] if each["cost"] is not None]
    return _run(seconds, [(m["seconds"], m["cost"] - floor, (m["lower_bound"] or floor) - floor) for m in moments])


def peer(path: Path, limit: float) -> Run:
    return _run(*timed(str(PEER), str(path), str(limit)))


def timed(*words: str) -> tuple[float, Any]:
    began = time.monotonic()
    done = subprocess.run([sys.executable, *words], capture_output=True, check=True)
    return time.monotonic() - began, json.loads(done.stdout)


def _run(seconds: float, history: list) -> Run:
    """All that a command's own clock misses is counted before its first moment."""
    missed = seconds - history[-1][0] if history else 0.0
    return Run(seconds, [(at + missed, max(0.0, 1 - bound / cost) if cost else 0.0) for at, cost, bound in history])


def typical(method: Callable[[Path, float], Run], path: Path, limit: float) -> Run:
    first = method(path, limit)
    return first if first.seconds > SHORT else sorted([first, method(path, limit), method(path, limit)])[1]


def plot(races: dict[str, dict[str, Run]], path: Path) -> None:
    figure = Figure(figsize=(2.7 * len(races), 3.1), layout="constrained")
    panels = figure.subplots(1, len(races), sharex=True, sharey=True, squeeze=False)[0]
    for axes, (name, runs) in zip(panels, races.items(), strict=True):
        for label, run in runs.items():
            times, gaps = [at for at, _ in run.gaps], [100 * max(gap, PROOF_GAP) for _, gap in run.gaps]
            axes.step(
                times, gaps, "o-", where="post", markevery=[-1] if gaps else [], color=COLOURS[label], label=label
            )
        axes.set(title=name, xscale="log", yscale="log", xlabel="seconds")
        axes.xaxis.set_major_formatter("{x:g}")
        axes.minorticks_off()
        axes.grid(color="0.9")
        axes.spines[["top", "right"]].set_visible(False)
    panels[0].set_yticks([100 * PROOF_GAP, 0.01, 1, 100], ["proof", "0.01%", "1%", "100%"])
    panels[0].set_ylabel("proven gap")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=2, frameon=False)
    figure.savefig(path, dpi=110)


@click.command(help=__doc__)
@click.option("--instance", "names", multiple=True, type=click.Choice(list(RACES)), help="Repeats.  [default: all]")
@click.option("--seconds", default=60.0, show_default=True, help="The limit of a run.")
@click.option("--plot", "picture", type=Path, default="race.png", show_default=True, help="Of the last four instances.")
def main(names: list[str], seconds: float, picture: Path) -> None:
    solver.warm_up()
    click.echo("| Instance | hybridjrp | Plain MILP |\n|---|--:|--:|")
    races = {}
    with tempfile.TemporaryDirectory() as folder:
        for name in names or RACES:
            write_instance(RACES[name](), path := Path(folder, "instance.json"))
            races[name] = dict(zip(COLOURS, (typical(each, path, seconds) for each in (ours, peer)), strict=True))
            click.echo(f"| {name} | {' | '.join(map(str, races[name].values()))} |")
    plot(dict(list(races.items())[-4:]), picture)


if __name__ == "__main__":
    main()
