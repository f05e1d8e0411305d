"""Set hybridjrp beside other methods at equal time on generated instances, and print Markdown tables.

Runs go one at a time: use an idle machine. Each is saved as it ends, and a repeated command resumes.
"""

import json
import os
import platform
import re
import statistics
import sys
import time
from dataclasses import replace
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path

import click

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))  # the checkout, for models/ and benchmarks/

from benchmarks.methods import SUITES, Method
from hybridjrp import Instance, evaluate
from hybridjrp.domain.result import share_above
from hybridjrp.errors import UserError
from hybridjrp.plumbing.tasks import cores
from hybridjrp.solving import solver
from hybridjrp.studies.columns import gap_text
from hybridjrp.studies.generate import generate
from hybridjrp.studies.tables import Column, ResultTable, Row

INSTANCES = {
    "comparison": ("paper-30x5", "catalogue-1000x50", "freight-1000x50"),
    "ablation": ("freight-1000x50", "tight-50x30", "catalogue-1000x50-conflicts"),
    "ablation-nested": ("freight-1000x50", "tight-50x30", "catalogue-1000x50-conflicts"),
}
COLUMNS = (
    Column("method", "Method"),
    Column("policy", "Policy"),
    Column("plans", "Plans", str),
    *(Column(key, key.capitalize(), "{:,.1f}".format) for key in ("mean", "best", "worst")),
    Column("gap", "Mean gap", gap_text),
    Column("seconds", "Seconds", "{:.1f}".format),
)
LEGEND = (
    "Mean, best and worst are annual costs above the price floor, as hybridjrp's cost function prices each plan.\n"
    "Plans: the runs that gave a feasible plan. Gaps are to the best lower bound of any run under the same policy."
)


def named_instance(name: str) -> Instance:
    """With -conflicts at the end, it has as many conflicts as items."""
    if not (match := re.fullmatch(r"([a-z]+)-(\d+)x(\d+)(-conflicts)?", name)):
        raise click.UsageError(f"{name!r}: name an instance KIND-ITEMSxSUPPLIERS, such as catalogue-1000x50.")
    items = int(match[2])
    return replace(generate(match[1], items, int(match[3]), conflicts=items * bool(match[4])), name=name)


def measure(method: Method, instance: Instance, seconds: float, seed: int) -> Row:
    began = time.monotonic()
    plan, bound = method.solve(instance, seconds, seed)
    spent = time.monotonic() - began
    priced = evaluate(instance, plan) if plan else None
    cost = priced.cost if priced and priced.feasible else None
    return {"policy": method.policy, "cost": cost, "lower_bound": bound, "seconds": spent}


def summary(method: Method, runs: list[Row], everything: list[Row], floor: float) -> Row:
    costs = [run["cost"] for run in runs if run["cost"] is not None]
    bounds = [run["lower_bound"] for run in everything if run["policy"] == method.policy and run["lower_bound"]]
    row: Row = {"method": method.label, "policy": method.policy, "plans": f"{len(costs)} of {len(runs)}"}
    for key, pick in (("mean", statistics.mean), ("best", min), ("worst", max)):
        row[key] = pick(costs) - floor if costs else None
    row["gap"] = share_above(statistics.mean(costs), max(bounds), floor) if costs and bounds else None
    return row | {"seconds": statistics.mean(run["seconds"] for run in runs)}


def hardware() -> str:
    details = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.+)", details.read_text()) if details.exists() else None
    parts = [model[1] if model else platform.processor() or platform.machine(), f"{cores()} cores"]
    if hasattr(os, "sysconf"):
        parts.append(f"{os.sysconf('SC_PAGE_SIZE') * os.sysconf('SC_PHYS_PAGES') / 2**30:.0f} GiB")
    parts += [platform.system(), f"Python {platform.python_version()}"]
    return ", ".join(parts + [f"{package} {version(package)}" for package in ("hybridjrp", "highspy", "numba")])


def benchmark(names: list[str], suites: dict[str, dict[str, Method]], seconds: float, seeds: int, path: Path) -> None:
    saved = [json.loads(line) for line in path.read_text().splitlines()] if path.exists() else []

    def run(instance: Instance, name: str, method: Method, seed: int) -> Row:
        about = {"instance": instance.name, "method": name, "limit": seconds, "seed": seed}
        if not any(about.items() <= row.items() for row in saved):
            click.echo(f"{instance.name}: {name}, seed {seed}", err=True)
            with path.open("a") as file:
                saved.append(about | measure(method, instance, seconds, seed))
                file.write(json.dumps(saved[-1]) + "\n")
        return next(row for row in saved if about.items() <= row.items())

    solver.warm_up()
    click.echo(f"{hardware()}. Each run has {seconds:g} s.\n\n{LEGEND}")
    for suite, methods in suites.items():
        for instance in map(named_instance, names or INSTANCES[suite]):
            runs = {
                m: [run(instance, name, m, s) for s in range(seeds if m.seeded else 1)] for name, m in methods.items()
            }
            everything = [row for row in saved if row["instance"] == instance.name]
            rows = [summary(method, own, everything, instance.price_floor) for method, own in runs.items()]
            click.echo("\n" + ResultTable(f"{instance.name}: {suite}", COLUMNS, rows).text(markdown=True))


@click.command(help=__doc__)
@click.option("--instance", "names", multiple=True, help="Repeats.  [default: three for each suite]")
@click.option("--seconds", type=click.FloatRange(0, min_open=True), default=10.0, show_default=True, help="For a run.")
@click.option("--seeds", type=click.IntRange(1), default=3, show_default=True, help="Runs of each random method.")
@click.option(
    "--suite",
    "suites",
    type=click.Choice(list(SUITES)),
    multiple=True,
    default=["comparison", "ablation"],
    show_default=True,
    help="Repeats.",
)
@click.option(
    "--skip", type=click.Choice([name for suite in SUITES.values() for name in suite]), multiple=True, help="Repeats."
)
@click.option("--rows", type=Path, default="benchmark-rows.jsonl", show_default=True, help="Delete it to measure anew.")
def main(names: list[str], seconds: float, seeds: int, suites: list[str], skip: list[str], rows: Path) -> None:
    chosen = {suite: {name: each for name, each in SUITES[suite].items() if name not in skip} for suite in suites}
    if "silver" in chosen.get("comparison", ()) and not find_spec("stockpyl"):
        raise click.UsageError(
            "Silver's heuristic needs stockpyl: run `pip install --no-deps stockpyl`, or --skip silver."
        )
    try:
        benchmark(names, chosen, seconds, seeds, rows)
    except (UserError, OSError) as error:
        raise click.ClickException(str(error)) from None
    except json.JSONDecodeError:
        raise click.ClickException(f"{rows}: this is not a file of saved runs. Give --rows another path.") from None


if __name__ == "__main__":
    main()
