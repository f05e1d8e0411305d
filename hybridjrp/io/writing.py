"""Instances as files."""

import json
from typing import Any

from hybridjrp.atomic import replacing
from hybridjrp.instance import Instance
from hybridjrp.io.options import FilePath
from hybridjrp.io.schema import FIELDS, FORMAT
from hybridjrp.validate import column

_DEFAULTS = {"line_cost": 0, "forbidden": False, "policy": "direct"}


def instance_json(instance: Instance) -> str:
    """The instance as JSON, with a record on each line."""
    head = {"format": FORMAT, "name": instance.name, "policy": instance.policy}
    head |= {"holding_rate": instance.holding_rate, "cycles": instance.cycles}
    parts = [f' "{key}": {_dumps(value)}' for key, value in _stated(head).items()]
    for table, fields in FIELDS.items():
        rows = zip(*(column(instance, table, field) for field in fields), strict=True)
        lines = ",\n".join(f"  {_dumps(_stated(dict(zip(fields, row, strict=True))))}" for row in rows)
        if lines or table != "conflicts":
            parts.append(f' "{table}": [\n{lines}\n ]')
    return "{\n" + ",\n".join(parts) + "\n}\n"


_dumps = json.JSONEncoder(ensure_ascii=False, default=float).encode


def _stated(record: dict[str, Any]) -> dict[str, Any]:
    return {
        key: int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 1e15 else value
        for key, value in record.items()
        if value is not None and value != _DEFAULTS.get(key)
    }


def write_instance(instance: Instance, path: FilePath) -> None:
    with replacing(path) as scratch:
        scratch.write_text(instance_json(instance), encoding="utf-8")
