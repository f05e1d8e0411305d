"""The table of best-known costs and bounds. Only `gap` reads it; no solver does."""

import csv
import math
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from hybridjrp.errors import InputError
from hybridjrp.reading.notation import unguarded
from hybridjrp.studies.runs import Case
from hybridjrp.writing.sheets import write_csv


class Known(NamedTuple):
    instance: str  # for people: rows are matched by the digest
    policy: str
    cycles: str
    cost: float
    lower_bound: float
    digest: str

    @property
    def key(self) -> tuple[str, str, str]:
        return self.digest, self.policy, self.cycles


Catalogue = dict[tuple[str, str, str], Known]


def entry(case: Case, cost: float, lower_bound: float) -> Known:
    cycles = case.instance.cycles or ""
    calendar = cycles if isinstance(cycles, str) else " ".join(cycles)
    return Known(case.name, case.instance.policy, calendar, cost, lower_bound, case.data_digest)


def look_up(table: Catalogue, case: Case) -> Known | None:
    return table.get(entry(case, 0, 0).key)


def read(path: Path) -> Catalogue:
    try:
        with path.open(encoding="utf-8-sig", newline="") as file:
            header, *rows = list(csv.reader(file)) or [[]]
    except (OSError, UnicodeError, csv.Error) as error:
        raise InputError(f"{path}: cannot read this table ({error}). Give a CSV file in UTF-8.") from None
    if tuple(header) != Known._fields:
        raise InputError(f"{path}, row 1: the header must be {','.join(Known._fields)}.")
    table, faults = {}, []
    for number, row in enumerate(rows, 2):
        if known := _parse(row):
            table[known.key] = known
        elif any(row):
            faults.append(f"{path}, row {number}: write six cells, with a lower_bound from 0 up to the cost.")
    if faults:
        raise InputError(*faults)
    return table


def _parse(row: list[str]) -> Known | None:
    try:
        name, policy, cycles, cost, lower_bound, digest = row
        known = Known(unguarded(name), policy, cycles, float(cost), float(lower_bound), digest)
    except ValueError:
        return None
    return known if 0 <= known.lower_bound <= known.cost < math.inf else None


def update(path: Path, found: Iterable[Known]) -> None:
    """Keep the lower cost and the higher bound for each instance, policy and calendar."""
    table = read(path) if path.exists() else {}
    for new in found:
        old = table.get(new.key, new)
        cost, bound = min(old.cost, new.cost), max(old.lower_bound, new.lower_bound)
        if bound > cost * (1 + 1e-9):
            raise InputError(f"{path}: the bound {bound} for {new.instance} is above a plan's cost. Remove that row.")
        table[new.key] = new._replace(cost=cost, lower_bound=min(bound, cost))
    write_csv(path, Known._fields, sorted(table.values()))
