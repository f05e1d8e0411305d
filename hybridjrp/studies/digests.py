"""Short fingerprints, by which saved runs and best-known costs are matched to their data."""

import hashlib
from collections.abc import Iterable
from dataclasses import fields
from typing import Any

from hybridjrp.domain.declaration import Field
from hybridjrp.domain.instance import Instance
from hybridjrp.domain.schema import SETTINGS, TABLES, column
from hybridjrp.solving.settings import Settings

# How many fields each table had when digests were first saved. These count by position. Any later one counts by name,
# and only where it is given, so that declaring a field changes no saved digest.
_BY_POSITION = {"items": 7, "suppliers": 3, "offers": 9, "conflicts": 5}
# Likewise, the settings of the first journals.
_FIRST_SETTINGS = (
    *("algo", "time_limit", "iterations", "gap", "seed", "warm_start", "candidates", "population", "mutation"),
    *("crossover", "threads", "local_search", "evolution", "certify"),
)


def digest(parts: Iterable[Any]) -> str:
    return hashed(map(ascii, parts))


def settings_text(settings: Settings) -> str:
    """A run keeps to one core whatever `threads` says, and the first journals hold a 2 there."""
    values = vars(settings) | {"threads": 2}
    later = [
        each.name for each in fields(settings) if each.name not in _FIRST_SETTINGS and values[each.name] != each.default
    ]
    listed = ", ".join(f"{name}={values[name]!a}" for name in (*_FIRST_SETTINGS, *later))
    return f"Settings({listed})"


def data_digest(instance: Instance) -> str:
    """Changes with any of the data, but not with the instance's name, policy or calendar."""
    texts = [f"[{_texts([instance.holding_rate])[0]}]"]
    later: dict[str, tuple[Field, list[Any]]] = {}
    for table, record_type in TABLES.items():
        own, count = list(record_type.fields.values()), _BY_POSITION.get(table, 0)
        rows = zip(*(_texts(column(instance, table, field.key)) for field in own[:count]), strict=True)
        texts += [f"[{', '.join(row)}]" for row in rows]
        later |= {f"{table}.{each.key}": (each, column(instance, table, each.key)) for each in own[count:]}
    for key in SETTINGS.keys() - {"name", "policy", "cycles", "holding_rate"}:
        later[key] = SETTINGS[key], [getattr(instance, SETTINGS[key].name)]
    for name, (field, values) in sorted(later.items()):
        if values.count(field.default) < len(values):
            texts.append(f"{name}={_texts(values)}")
    return hashed(texts)


def _texts(values: list[Any]) -> list[str]:
    """The same for 5 and 5.0."""
    if values.count(None) == len(values):
        return ["None"] * len(values)
    return [ascii(float(value) if isinstance(value, int) else value) for value in values]


def hashed(texts: Iterable[str]) -> str:
    return hashlib.sha256("".join(texts).encode()).hexdigest()[:16]
