"""What every reader makes: columns of values that know where they came from. A draft becomes a checked instance."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from hybridjrp.domain.faults import Faults
from hybridjrp.domain.instance import Instance
from hybridjrp.domain.validation import amount_fault, find_faults
from hybridjrp.reading.notation import parse_calendar
from hybridjrp.reading.options import Options
from hybridjrp.reading.schema import FIELDS, RECORDS, SETTINGS

PERCENT_LIKE = 5  # a holding rate from here up is a percentage that lacks its sign


@dataclass
class Records:
    """One table. A blank is None, and a column that is all blank may be absent."""

    count: int
    columns: dict[str, list[Any]]
    place: Callable[[int, str], str]

    def values(self, field: str) -> list[Any]:
        return self.columns.get(field) or [None] * self.count


@dataclass
class Draft:
    origin: str
    tables: dict[str, Records] = field(default_factory=dict)
    settings: dict[str, Any] = field(default_factory=dict)
    setting_places: dict[str, str] = field(default_factory=dict)


def finish(draft: Draft, options: Options, faults: Faults) -> Instance:
    """Apply the options, and raise the reader's faults together with those of the instance."""
    settings, places = _settings(draft, options)
    blanks: dict[str, Any] = {"forbidden": False}
    for name, default in (("order_cost", None), ("line_cost", 0.0)):
        choices = (draft.settings.get(name), getattr(options, name), default)
        blanks[name] = next((value for value in choices if value is not None), None)
    records: dict[str, Any] = dict.fromkeys(RECORDS, ())
    for table, found in draft.tables.items():
        columns = [_filled(found.values(name), blanks.get(name)) for name in FIELDS[table]]
        records[table] = tuple(map(RECORDS[table], *columns))
    instance = Instance(**records, **settings)

    def place(table: str, record: int, field: str) -> str:
        if table == "settings":
            return places.get(field, draft.origin)
        found = draft.tables[table]
        if field in ("order_cost", "line_cost") and blanks[field] and found.values(field)[record] is None:
            return places.get(field, _flag(field))
        return found.place(record, field)

    if isinstance(instance.holding_rate, int | float) and (fault := rate_fault(instance.holding_rate)):
        faults.add(places["holding_rate"], fault, "holding_rate")
    find_faults(instance, faults, place, solvable=options.solvable)
    faults.check()
    return instance


def rate_fault(rate: float) -> str | None:
    if PERCENT_LIKE <= rate <= 100:
        return f"{rate:g} would be {rate:.0%} of the price a year. For {rate:g}%, write {rate / 100:g}."
    return amount_fault(rate)


def _settings(draft: Draft, options: Options) -> tuple[dict[str, Any], dict[str, str]]:
    settings = {name: value for name in SETTINGS if (value := draft.settings.get(name)) is not None}
    places = dict(draft.setting_places)
    if options.holding_rate is not None and settings.get("holding_rate", options.holding_rate) != options.holding_rate:
        options.notice(f"--holding-rate is not used: it only fills a gap, and {places['holding_rate']} gives a rate.")
    for name in ("holding_rate", "policy", "cycles"):
        if (given := getattr(options, name)) is not None and not (name == "holding_rate" and name in settings):
            settings[name], places[name] = given, _flag(name)
    if isinstance(settings.get("policy"), str):
        settings["policy"] = settings["policy"].strip().lower()
    if isinstance(settings.get("cycles"), Sequence):
        settings["cycles"] = parse_calendar(settings["cycles"])
    return settings, places


def _filled(values: list[Any], blank: object) -> list[Any]:
    return values if blank is None else [blank if value is None else value for value in values]


def _flag(field: str) -> str:
    return "--" + field.replace("_", "-")
