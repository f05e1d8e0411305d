"""Plan from two years of real monthly sales, live through the third, and print the service that was delivered.

Each file is a CSV table with a series on each row: its name, and then its months under headers such as 2000-01.
"""

import csv
import math
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

import click
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

import hybridjrp
from hybridjrp.domain.cost import evaluate, order_up_to
from hybridjrp.writing.sheets import write_csv

HISTORY, YEAR = 24, 12  # months
# The file, the months between orders, and the target.
PROMISES = (
    ("Hospital", 1, "service_level", 0.95),
    ("Hospital", 3, "service_level", 0.95),
    ("Hospital", 1, "fill_rate", 0.98),
    ("Car parts", 1, "fill_rate", 0.98),
)
INTERVALS = {1: "monthly", 3: "quarterly"}


def read_sales(path: Path) -> tuple[list[str], np.ndarray]:
    """The months, and a row of sales for each series that has no gap."""
    try:
        with path.open(encoding="utf-8-sig", newline="") as file:
            header, *rows = csv.reader(file)
        whole = [row[1:] for row in rows if not {"", "NA"} & set(row[1:])]
        return header[1:], np.array(whole, float).reshape(len(whole), len(header) - 1)
    except (OSError, ValueError) as error:
        raise click.ClickException(f"{path}: {error}. Give a name and a number for each month on each row.") from None


def planned_levels(months: list[str], history: np.ndarray, interval: int, target: dict[str, Any]) -> np.ndarray:
    """Each series' order-up-to level in whole units, from one supplier with a lead time of a month."""
    items = [f"P{number}" for number in range(len(history))]
    with tempfile.TemporaryDirectory() as folder:
        prices, sales = Path(folder, "prices.csv"), Path(folder, "sales.csv")
        write_csv(prices, ("item", "supplier", "price", "lead_time"), [(item, "S", 10, "1m") for item in items])
        write_csv(sales, ("item", *months), [(item, *row) for item, row in zip(items, history, strict=True)])
        instance = hybridjrp.read(prices, sales=sales, holding_rate=0.2, order_cost=50)
    instance = replace(instance, **target)
    plan = hybridjrp.solve(instance, policy="direct", cycles=f"{interval}m").plan
    groups = {line.item: group for group in plan.groups for line in group.lines}
    levels = {each.line.item: order_up_to(groups[each.line.item], each) for each in evaluate(instance, plan).lines}
    return np.array([math.ceil(levels.get(item, 0) - 1e-9) for item in items])  # 0 where it plans for no demand


def delivered(levels: np.ndarray, sales: np.ndarray, interval: int) -> dict[str, float]:
    """Of an order in each month of a year. It must last for the month of its lead time, and then for the interval."""
    exposed = sliding_window_view(sales, 1 + interval, axis=1)[:, :YEAR].sum(axis=2)
    before_arrival, level = sales[:, :YEAR], levels[:, None]
    short = np.maximum(exposed - level, 0) - np.maximum(before_arrival - level, 0)
    return {
        "service_level": np.mean(exposed <= level),
        "fill_rate": 1 - short.sum() / (exposed - before_arrival).sum(),
        "cover": YEAR * levels.sum() / exposed.sum(),
    }


def cells(months: list[str], sales: np.ndarray, interval: int, kind: str, target: float) -> list[str]:
    """One for each year that has two before it, and after it the months that its last order must cover."""
    found = []
    for start in range(HISTORY, len(months) - YEAR - interval + 1, YEAR):
        past = slice(start - HISTORY, start)
        live = sales[sales[:, start - YEAR : start].any(axis=1) & (np.ptp(sales[:, past], axis=1) > 0)]
        levels = planned_levels(months[past], live[:, past], interval, {kind: target})
        figures = delivered(levels, live[:, start:], interval)
        found.append(f"{figures[kind]:.1%} ({figures['cover']:#.3g})")
    return found


@click.command(help=__doc__)
@click.argument("hospital", type=Path)
@click.argument("carparts", type=Path)
def main(hospital: Path, carparts: Path) -> None:
    data = {"Hospital": read_sales(hospital), "Car parts": read_sales(carparts)}
    rows = []
    for name, interval, kind, target in PROMISES:
        promise = f"{target:.0%} {kind.partition('_')[0]}"
        rows.append([f"{name}, {INTERVALS[interval]}", promise, *cells(*data[name], interval, kind, target)])
    years = max(map(len, rows)) - 2
    click.echo("| Sales, interval | Promised |" + "".join(f" Year {3 + year} |" for year in range(years)))
    click.echo("|---|---|" + "--:|" * years)
    for row in rows:
        click.echo(f"| {' | '.join(row)} |" + " |" * (2 + years - len(row)))


if __name__ == "__main__":
    main()
