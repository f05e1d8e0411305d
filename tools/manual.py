"""The parts of the manual that follow from the fields' declarations. To bring them up to date:

python -m tools.manual docs
"""

import json
import re
import sys
from pathlib import Path

from hybridjrp.domain.declaration import Field
from hybridjrp.domain.limits import range_in_words
from hybridjrp.domain.schema import SETTINGS, TABLES, heading
from tools.json_schema import json_schema

_TABLE = re.compile(r"^\| Table \| Field \|.*\n(\|.*\n)*", re.MULTILINE)


def generated(docs: Path) -> dict[Path, str]:
    """Each file, with the text that it should have."""
    page = docs / "data.md"
    return {
        page: _TABLE.sub(lambda _: _table_of_fields(), page.read_text(encoding="utf-8")),
        docs / "instance.schema.json": json.dumps(json_schema(), indent=2, ensure_ascii=False) + "\n",
    }


def _table_of_fields() -> str:
    rows = ["| Table | Field | Value | Meaning | Also recognised as |", "|---|---|---|---|---|"]
    for table, fields in ({name: each.fields for name, each in TABLES.items()} | {"settings": SETTINGS}).items():
        for number, (key, field) in enumerate(fields.items()):
            name = f"**`{heading(table, key)}`**" if field.required else f"`{key}`"
            name += " (`id` in JSON)" if key == "id" else ""
            cells = "" if number else table, name, _value(field), _meaning(field), field.headers
            rows.append(f"| {' | '.join(cells)} |")
    return "\n".join(rows) + "\n"


def _value(field: Field) -> str:
    kind = " or ".join(f"`{choice}`" for choice in field.choices) or field.kind
    limits = "" if field.kind == "calendar" else range_in_words(field)
    return kind + (" a year" if field.per == "year" else "") + (f", {limits}" if limits else "")


def _meaning(field: Field) -> str:
    calendar = " Implies a calendar." if field.implies_calendar else ""
    column = f" Can also be a column of {' or '.join(field.also_in)}." if field.also_in else ""
    return field.help + calendar + column


if __name__ == "__main__":
    for path, text in generated(Path(sys.argv[1] if sys.argv[1:] else "docs")).items():
        path.write_text(text, encoding="utf-8", newline="\n")
