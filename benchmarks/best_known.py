"""Solve instances under both policies, and keep any better cost or bound in the best-known table."""

from dataclasses import replace
from pathlib import Path

import click

import hybridjrp
from hybridjrp.domain.instance import POLICIES
from hybridjrp.errors import UserError
from hybridjrp.studies import best_known
from hybridjrp.studies.runs import Case
from hybridjrp.writing.sheets import write_csv

FOLDER = Path(__file__).resolve().parents[1] / "instances"


def update(path: Path, new: best_known.Known) -> None:
    """Keep the lower cost and the higher bound for its instance, policy and calendar."""
    table = best_known.read(path) if path.exists() else {}
    old = table.get(new.key, new)
    cost, bound = min(old.cost, new.cost), max(old.lower_bound, new.lower_bound)
    if bound > cost * (1 + 1e-9):
        raise click.ClickException(
            f"{path}: the bound {bound} for {new.instance} is above a plan's cost. Remove that row."
        )
    table[new.key] = new._replace(cost=cost, lower_bound=min(bound, cost))
    write_csv(path, best_known.Known._fields, sorted(table.values()))


def record(path: Path, seconds: float, seed: int, table: Path) -> None:
    for policy in POLICIES:
        case = Case(path.name, replace(hybridjrp.read(path), policy=policy))
        result = hybridjrp.solve(case.instance, time_limit=seconds, seed=seed)
        if result.stopped == "interrupted":
            raise KeyboardInterrupt
        update(table, best_known.entry(case, result.cost, result.lower_bound or result.price_floor))
        click.echo(f"{case.name}, {policy}: {result.status}, cost {result.cost:.4f}, bound {result.lower_bound}")


@click.command(help=f"{__doc__} Without FILES, it takes the JSON files in instances/.")
@click.argument("files", nargs=-1, type=Path)
@click.option("--seconds", default=60.0, show_default=True, help="For each solve.")
@click.option("--seed", default=0, show_default=True)
@click.option("--table", type=Path, default=FOLDER / "best-known.csv", help="[default: instances/best-known.csv]")
def main(files: list[Path], seconds: float, seed: int, table: Path) -> None:
    try:
        for path in files or sorted(FOLDER.glob("*.json")):
            record(path, seconds, seed, table)
    except UserError as error:
        raise click.ClickException(str(error)) from None


if __name__ == "__main__":
    main()
