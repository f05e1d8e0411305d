"""The declared tables and settings of an instance, under the names that files use."""

from operator import attrgetter
from typing import Any

from hybridjrp.domain.declaration import declared, declared_tables
from hybridjrp.domain.instance import Instance

FORMAT = "hybridjrp-instance/1"
TABLES = declared_tables(Instance)
SETTINGS = {key: declared(Instance)[key] for key in ("name", "policy", "cycles", *declared(Instance))}  # as files begin
FILLABLE = {key: field for table in TABLES.values() for key, field in table.fields.items() if field.fillable}


def column(instance: Instance, table: str, key: str) -> list[Any]:
    """One field of every record in a table."""
    return list(map(attrgetter(TABLES[table].fields[key].name), getattr(instance, table)))


def heading(table: str, key: str) -> str:
    """What a field is called in the sheet of its own table."""
    return TABLES[table].noun if key == "id" else key
