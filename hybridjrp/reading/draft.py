"""What every reader makes: columns of values that know where they came from. A draft becomes a checked instance."""

import math
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import repeat
from typing import Any, NamedTuple

from hybridjrp.domain.cost import TOLERANCE
from hybridjrp.domain.declaration import RecordType
from hybridjrp.domain.faults import some
from hybridjrp.domain.instance import Instance
from hybridjrp.domain.limits import amount_fault
from hybridjrp.domain.schema import FILLABLE, SETTINGS, TABLES
from hybridjrp.domain.validation import find_faults
from hybridjrp.messages import Place, option
from hybridjrp.reading.idle import warn_of_idle_terms
from hybridjrp.reading.notation import LEAST_PERCENT, TARGETS, int_if_whole, parse_amount, parse_calendar
from hybridjrp.reading.options import Options

PERCENT_LIKE = 5  # a holding rate from here up is a percentage that lacks its sign


class Record(NamedTuple):
    values: dict[str, Any]
    place: Callable[[str], Place]  # of a field


@dataclass
class Records:
    """One table. A blank is None, and a column that is all blank may be absent."""

    count: int
    columns: dict[str, list[Any]]
    place: Callable[[int, str], Place]

    @classmethod
    def of(cls, rows: Sequence[Record]) -> "Records":
        keys = rows[0].values if rows else ()
        columns = {key: [row.values[key] for row in rows] for key in keys}
        return cls(len(rows), columns, lambda record, key: rows[record].place(key))

    def values(self, field: str) -> list[Any]:
        return self.columns.get(field) or [None] * self.count


@dataclass
class Draft:
    origin: Place
    tables: dict[str, Records] = field(default_factory=dict)
    settings: dict[str, Any] = field(default_factory=dict)
    setting_places: dict[str, Place] = field(default_factory=dict)
    states_spread: bool = True  # rather than having it from a history


def finish(draft: Draft, options: Options) -> Instance:
    """Apply the options, and raise the reader's faults together with those of the instance."""
    settings, places = _settings(draft, options)
    fillers = {key: value for key in FILLABLE if (value := draft.settings.get(key)) is not None}
    fillers = {key: value for key in FILLABLE if (value := getattr(options, key, None)) is not None} | fillers
    if items := draft.tables.get("items"):
        _clear_negative_stock(items, options)
    records: dict[str, Any] = dict.fromkeys(TABLES, ())
    records |= {table: _built(TABLES[table], found, fillers) for table, found in draft.tables.items()}
    instance = Instance(**records, **settings)

    def place(table: str, record: int, field: str) -> Place:
        if table == "settings":
            return places.get(field, draft.origin)
        found = draft.tables[table]
        if fillers.get(field) and found.values(field)[record] is None:
            return places.get(field, option(field))
        return found.place(record, field)

    if isinstance(instance.holding_rate, int | float) and (fault := rate_fault(instance.holding_rate)):
        options.fault("out-of-range", places["holding_rate"], fault, kind="holding_rate")
    absent = {(name, key) for name, x in draft.tables.items() for key in TABLES[name].fields if key not in x.columns}
    find_faults(instance, options.faults, place, solvable=options.solvable, absent=absent)
    options.faults.check()
    _heed_costs(draft, instance, options)
    options.warn_of_idle()
    warn_of_idle_terms(instance, options, draft.states_spread)
    return instance


def _clear_negative_stock(items: Records, options: Options) -> None:
    """Systems book issues before receipts, and one such item must not hold up the week's orders."""
    stock = items.columns.get("on_hand", [])
    below = [n for n, units in enumerate(stock) if isinstance(units, int | float) and -math.inf < units < 0]
    if owed := [n for n in below if stock[n] < -TOLERANCE]:
        text = f"the stock of {some([items.values('id')[n] for n in owed])} is below 0, and is taken as 0."
        options.warn("negative-stock", items.place(owed[0], "on_hand"), text)
    for n in below:
        stock[n] = 0.0


def _heed_costs(draft: Draft, instance: Instance, options: Options) -> None:
    for table, found in draft.tables.items():
        for key in FILLABLE.keys() & TABLES[table].fields.keys():
            if draft.settings.get(key) is None and None in found.values(key):
                options.heed(key)
    if options.holding_rate is not None:
        lacking = {item.id for item in instance.items if item.holding_cost is None}
        if any(offer.holding_cost is None and offer.item in lacking for offer in instance.offers):
            options.heed("holding_rate")  # or the data has a rate, which `_settings` has said


def rate_fault(rate: float) -> str | None:
    if PERCENT_LIKE <= rate <= 100:
        return f"{rate:g} would be {rate:.0%} of the price a year. For {rate:g}%, write {rate / 100:g}."
    return amount_fault(rate)


def _settings(draft: Draft, options: Options) -> tuple[dict[str, Any], dict[str, Place]]:
    settings = {name: value for name in SETTINGS if (value := draft.settings.get(name)) is not None}
    places = dict(draft.setting_places)
    if options.holding_rate is not None and settings.get("holding_rate", options.holding_rate) != options.holding_rate:
        options.warn_idle("holding_rate", f"it only fills a gap, and {places['holding_rate']} gives a rate")
    for name in SETTINGS:
        if (given := getattr(options, name, None)) is not None and not (name == "holding_rate" and name in settings):
            settings[name], places[name] = given, option(name)
    for name, other in (TARGETS, TARGETS[::-1]):
        if getattr(options, name) is not None:
            settings[name] = _target(name, options)
            settings.pop(other, None)
    for name, value in settings.items():
        if SETTINGS[name].kind == "count":
            settings[name] = int_if_whole(value)
        elif SETTINGS[name].kind == "choice" and isinstance(value, str):
            settings[name] = value.strip().lower()
        elif SETTINGS[name].kind == "calendar" and isinstance(value, Sequence):
            settings[name] = parse_calendar(value)
    return settings, places


def _target(name: str, options: Options) -> Any:
    """0.95, "95%" or 95. What is none of these is left for validation."""
    given = getattr(options, name)
    if isinstance(given, str) and (amount := parse_amount(given.replace(",", "."))) and not amount.currency:
        if amount.percent or amount.with_point is None:
            return amount.with_point or given
        given = amount.with_point
    if isinstance(given, int | float) and LEAST_PERCENT <= given <= 100:
        options.note("taken-as-percent", option(name), f"{given:g} is taken as {given:g}%.")
        return round(given / 100, 12)
    return given


def _built(table: RecordType, found: Records, fillers: dict[str, Any]) -> tuple[Any, ...]:
    """Filled a column at a time, which is several times quicker than a frozen dataclass's own `__init__`."""
    records: tuple[Any, ...] = tuple(map(object.__new__, repeat(table.record, found.count)))
    for key, declared in table.fields.items():
        blank = fillers.get(key, declared.default) if declared.fillable else declared.default
        values: Iterable[Any] = found.columns.get(key) or repeat(blank)
        if blank is not None and found.columns.get(key):
            values = [blank if value is None else value for value in values]
        deque(map(getattr(table.record, declared.name).__set__, records, values), maxlen=0)
    return records
