"""JSON: parsing with clear faults, and instances in that form."""

import json
import re
from collections import Counter
from collections.abc import Collection
from functools import cache
from itertools import repeat
from pathlib import Path
from types import NoneType
from typing import Any

from hybridjrp.domain.declaration import Field, Kind
from hybridjrp.domain.faults import SHOWN_OF_A_KIND, Faults, quoted, suggestion
from hybridjrp.domain.schema import FORMAT, SETTINGS, TABLES
from hybridjrp.messages import Place
from hybridjrp.reading import limits
from hybridjrp.reading.advice import refusal
from hybridjrp.reading.draft import Draft, Records
from hybridjrp.reading.notation import (
    FLAGS,
    int_if_whole,
    number_text,
    parse_amount,
    parse_date,
    parse_duration,
    plain,
    read_weekdays,
)

_REPEATED = "\0repeated"  # the parser's note of the keys that an object has twice


def looks_like_json(path: Path, text: str) -> bool:
    return path.suffix.lower() == ".json" or bool(re.match(r'\s*\{\s*["}]', text[:1000]))


def parse_json(text: str, path: Path) -> dict[str, Any]:
    deep = f"the JSON is nested beyond the limit of {limits.JSON_DEPTH} levels; it needs only 6."
    try:
        if _is_plain(document := json.loads(text), text):
            return document
        document = json.loads(text, object_pairs_hook=_object)
    except json.JSONDecodeError as error:
        near = text[max(0, error.pos - 30) : error.pos + 20].strip()
        fix = "Look for a missing or extra comma, quote or bracket. JSON has no comments."
        place = Place(path).within(f", line {error.lineno}, column {error.colno}", row=error.lineno)
        raise refusal("broken-json", place, f"broken JSON ({error.msg}) near {near!r}. {fix}") from None
    except RecursionError:
        raise refusal("too-large", path, deep) from None
    except ValueError:
        raise refusal("out-of-range", path, "a number has thousands of digits. Correct it.") from None
    if _too_deep(document):
        raise refusal("too-large", path, deep)
    if not isinstance(document, dict):
        text = "the JSON must be one object, in { }. `hybridjrp template example.json` writes one."
        raise refusal("wrong-structure", path, text)
    return document


def _is_plain(document: Any, text: str) -> bool:
    """Whether it is surely one object, of values and lists of flat records, with no key given twice.

    Every key has a colon and every list a bracket, so one that was overwritten or lies deeper is one too many.
    """
    if type(document) is not dict:
        return False
    lists = [value for value in document.values() if type(value) is list]
    keys = len(document) + sum(sum(map(len, entries)) for entries in lists if set(map(type, entries)) == {dict})
    return text.count(":") == keys and text.count("[") == len(lists)


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) < len(pairs):
        found[_REPEATED] = [key for key, count in Counter(key for key, _ in pairs).items() if count > 1]
    return found


def _too_deep(document: Any) -> bool:
    level = [document] if isinstance(document, dict | list) else []
    for _ in range(limits.JSON_DEPTH):
        inner = (each.values() if type(each) is dict else each for each in level)
        level = [value for values in inner for value in values if type(value) is dict or type(value) is list]
    return bool(level)


def at_key(place: Place, key: str) -> Place:
    """A key of a record, or at the top of the file."""
    separator = ", " if place == place.file else "."
    return place.within(separator + key)


def check_keys(record: dict[str, Any], known: Collection[str], place: Place, faults: Faults) -> None:
    """Report keys that are unknown or repeated. Keys such as `_note` and `$schema` are the user's own."""
    for key in record:
        if key == _REPEATED:
            text = f"the key {quoted(record[key][0])} is given twice. Keep one."
            faults.add("repeated-key", place, text, kind="keys")
        elif key not in known and not key.startswith(("_", "$", "//")):
            hint = suggestion(key, known) or f" The keys here are {', '.join(known)}."
            faults.add("unknown-key", at_key(place, key[:80]), f"unknown key {quoted(key)}.{hint}", kind="keys")


def json_draft(document: dict[str, Any], path: Path, faults: Faults) -> Draft:
    file = Place(path)
    if "plan" in document or "groups" in document:
        text = "this is a plan or a result. Give the file of items, suppliers and offers first."
        raise refusal("plan-as-data", file, text)
    if document.get("format") not in (FORMAT, None):
        text = f"{quoted(document['format'])} is not {FORMAT!r}, which this version reads."
        raise refusal("unknown-format", at_key(file, "format"), text)
    check_keys(document, ("format", *SETTINGS, *TABLES), file, faults)
    draft = Draft(file, setting_places={name: at_key(file, name) for name in SETTINGS})
    for name, field in SETTINGS.items():
        draft.settings[name] = json_value(field.kind, document.get(name))
        if field.kind == "text":
            _check_text(draft.settings[name], at_key(file, name), faults)
    whole = True
    for table in TABLES:
        records, place = document.get(table), at_key(file, table)
        if records is None and not TABLES[table].required:
            continue
        if not isinstance(records, list):
            problem = "this key is missing" if records is None else "this is not a list"
            faults.add("wrong-structure", place, f'{problem}. Write "{table}": [{{...}}, {{...}}].')
            whole = False
        elif len(records) > limits.ROWS:
            raise refusal("too-large", place, f"above the limit of {limits.ROWS:,} records. Split the catalogue.")
        else:
            draft.tables[table] = _records(records, table, place, faults)
    if not whole:
        faults.check()
    return draft


def _records(entries: list[Any], table: str, at: Place, faults: Faults) -> Records:
    fields = TABLES[table].fields
    records = [entry for entry in entries if type(entry) is dict]
    numbers = cache(lambda: [number for number, entry in enumerate(entries) if type(entry) is dict])
    keys = set().union(*records)
    if len(records) < len(entries) or not keys <= fields.keys():
        _report_strays(entries, table, at, faults)
    columns = {key: _column(records, field) for key, field in fields.items() if key in keys}

    def place(record: int, field: str) -> Place:
        words = f"[{numbers()[record]}].{field}"
        if ids := [quoted(records[record][key]) for key in ("id", "item", "supplier") if key in records[record]]:
            words += f" ({' / '.join(ids)})"
        return at.within(words)

    for key in (key for key in columns if fields[key].kind == "text"):
        for record, value in enumerate(columns[key]):
            if value is not None and type(value) is not str:
                _check_text(value, place(record, key), faults)
    return Records(len(records), columns, place)


def _report_strays(entries: list[Any], table: str, at: Place, faults: Faults) -> None:
    """Entries that are not records, and keys that are not fields."""
    fields, strays = TABLES[table].fields, 0
    for number, entry in enumerate(entries):
        if type(entry) is not dict:
            text = f"{quoted(entry)} is not a record. Write it in {{ }}."
            faults.add("wrong-structure", at.within(f"[{number}]"), text, kind=table)
        elif not entry.keys() <= fields.keys():
            strays += 1
            if strays <= 40 * SHOWN_OF_A_KIND or not faults:  # suggestions are slow
                check_keys(entry, fields, at.within(f"[{number}]"), faults)


def _column(records: list[dict[str, Any]], field: Field) -> list[Any]:
    values = list(map(dict.get, records, repeat(field.key)))
    forms = set(map(type, values)) - {NoneType}
    if forms <= {str} or forms == {int}:  # these repeat, so each is read once
        read = {value: json_value(field.kind, value) for value in set(values)}
        return list(map(read.__getitem__, values))
    if forms == {float} and field.is_number and field.kind != "count":
        return values
    return [json_value(field.kind, value) for value in values]


def _check_text(name: object, place: str, faults: Faults) -> None:
    if name is not None and not isinstance(name, str):
        faults.add("not-text", place, f"{quoted(name)} is not text. Put it in quotes.", kind="names")


def json_value(kind: Kind, value: Any) -> Any:
    """A value in the type of its kind, where its meaning is plain. Anything else is left as it is, for validation."""
    form = type(value)
    if kind == "calendar":
        return value
    if kind == "weekdays" and form is list and all(type(day) is str for day in value):
        return read_weekdays(",".join(value))
    if kind == "count":
        return int_if_whole(json_value("number", value))
    if kind in ("id", "text", "choice"):
        if form is str:  # half of a surrogate pair could not be printed or written
            return value.encode(errors="replace").decode().strip() or None
        if form is float:
            return number_text(value)
        return str(value) if form is int else value
    if form is int and kind not in ("duration", "date", "weekdays"):
        return float(value) if abs(value) < 1e308 else value
    if form is not str:
        return value
    if not value.strip():
        return None
    if kind == "weekdays":
        return read_weekdays(value)
    if kind == "duration":
        return parse_duration(value) or value
    if kind == "date":
        return parse_date(value) or value
    if kind == "flag":
        return FLAGS.get(plain(value), value)
    amount = parse_amount(value)
    if amount and "," not in value and not amount.currency and (kind == "share" or not amount.percent):
        return value if amount.with_point is None else amount.with_point
    return value
