"""An example for a buyer to fill in, with an explanation of each column."""

from pathlib import Path

from hybridjrp.domain.schema import SETTINGS, TABLES, heading
from hybridjrp.reading.instances import read
from hybridjrp.writing.instances import usual_first, write_instance
from hybridjrp.writing.sheets import Sheet

_EXAMPLE = Path(__file__).with_name("example.json")
_HOW_TO_WRITE = {
    "duration": " Write a number and a unit: 10d, 2w, 3m or 1y.",
    "date": " Write the year, month and day: 2027-01-04.",
    "flag": " Write yes or no.",
}


def write_template(path: Path) -> None:
    fields = [(table, heading(table, key), TABLES[table].fields[key]) for table in TABLES for key in usual_first(table)]
    fields += [("settings", key, field) for key, field in SETTINGS.items()]
    guide = [
        (table, column, "yes" if field.required else "no", field.help + _HOW_TO_WRITE.get(field.kind, ""))
        for table, column, field in fields
        if not field.derived
    ]
    write_instance(read(_EXAMPLE), path, Sheet("guide", ("table", "column", "needed", "meaning"), guide))
