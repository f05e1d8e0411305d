"""The table of best-known costs and bounds. Only `gap` reads it; no solver does."""

import csv
import math
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from hybridjrp.errors import InputError
from hybridjrp.messages import Fault, Place
from hybridjrp.reading.notation import unguarded
from hybridjrp.studies.runs import Case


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


BestKnown = dict[tuple[str, str, str], Known]


def entry(case: Case, cost: float, lower_bound: float) -> Known:
    cycles = case.instance.cycles or ""
    calendar = cycles if isinstance(cycles, str) else " ".join(cycles)
    return Known(case.name, case.instance.policy, calendar, cost, lower_bound, case.data_digest)


def look_up(table: BestKnown, case: Case) -> Known | None:
    return table.get(entry(case, 0, 0).key)


def read(path: Path) -> BestKnown:
    try:
        with path.open(encoding="utf-8-sig", newline="") as file:
            header, *rows = list(csv.reader(file)) or [[]]
    except (OSError, UnicodeError, csv.Error) as error:
        text = f"cannot read this table ({error}). Give a CSV file in UTF-8."
        raise InputError(Fault("unreadable-file", text, at=path)) from None
    if tuple(header) != Known._fields:
        raise InputError(_fault(path, 1, f"the header must be {','.join(Known._fields)}."))
    table, faults = {}, []
    for number, row in enumerate(rows, 2):
        if known := _parse(row):
            table[known.key] = known
        elif any(row):
            faults.append(_fault(path, number, "write six cells, with a lower_bound from 0 up to the cost."))
    if faults:
        raise InputError(*faults)
    return table


def _fault(path: Path, row: int, text: str) -> Fault:
    return Fault("bad-best-known-row", text, at=Place(f"{path}, row {row}", file=str(path), row=row))


def _parse(row: list[str]) -> Known | None:
    with suppress(ValueError):
        name, policy, cycles, cost, lower_bound, digest = row
        if 0 <= float(lower_bound) <= float(cost) < math.inf:
            return Known(unguarded(name), policy, cycles, float(cost), float(lower_bound), digest)
    return None
