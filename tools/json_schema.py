"""The JSON Schema of an instance. It describes what we write; the reader also takes looser forms, such as "20%"."""

from typing import Any

from hybridjrp.domain.declaration import Field, Kind
from hybridjrp.domain.durations import DURATION, WHOLE_UNITS
from hybridjrp.domain.limits import LARGEST
from hybridjrp.domain.schema import FORMAT, SETTINGS, TABLES
from hybridjrp.domain.weekdays import NAMES

_LEAD_TIME = {"type": "string", "pattern": f"^{DURATION.pattern}$"}
_DURATION = {"type": "string", "pattern": f"^{DURATION.pattern.replace('wd|', '')}$"}
_DAY = f"({'|'.join(NAMES)})"
_FORMS: dict[Kind, dict[str, Any]] = {
    "id": {"type": ["string", "number"], "minLength": 1},
    "text": {"type": ["string", "number"]},
    "calendar": {"anyOf": [{"enum": [*WHOLE_UNITS, "any"]}, {"type": "array", "items": _DURATION}]},
    "duration": _DURATION,
    "date": {"type": "string", "format": "date"},
    "weekdays": {"type": "string", "pattern": f"^{_DAY}(,{_DAY})*$"},
    "flag": {"type": "boolean"},
}


def json_schema() -> dict[str, Any]:
    instance = _record(SETTINGS)
    tables = {name: {"type": "array", "items": _record(table.fields)} for name, table in TABLES.items()}
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "A hybridjrp instance",
        **instance,
        "properties": {"format": {"const": FORMAT}} | instance["properties"] | tables,
        "required": [name for name, table in TABLES.items() if table.required],
    }


def _record(fields: dict[str, Field]) -> dict[str, Any]:
    required = [key for key, field in fields.items() if field.required and not field.fillable]
    properties = {}
    for key, field in fields.items():
        form = _form(field) if key in required else {"anyOf": [_form(field), {"type": "null"}]}
        default = {} if field.default is None else {"default": field.default}
        properties[key] = {"description": field.help} | form | default
    return {
        "type": "object",
        "properties": properties,
        "required": required,
        "patternProperties": {r"^(_|\$|//)": {"description": "A note of your own."}},
        "additionalProperties": False,
    }


def _form(field: Field) -> dict[str, Any]:
    if field.kind == "choice":
        return {"enum": list(field.choices)}
    if not field.is_number:
        return _LEAD_TIME if field.in_working_days else _FORMS[field.kind]
    form = {
        "type": "integer" if field.kind == "count" else "number",
        "exclusiveMinimum" if field.above_zero else "minimum": 0,
        "maximum": field.at_most,
        "exclusiveMaximum": field.below or (None if field.unlimited or field.at_most else LARGEST),
    }
    return {keyword: value for keyword, value in form.items() if value is not None}
