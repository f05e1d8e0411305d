"""Plans from files: a result, a bare plan, or a table of order lines. `evaluate` judges them; this only reads."""

from dataclasses import replace
from datetime import date
from functools import lru_cache
from pathlib import Path
from typing import Any

from hybridjrp.domain.durations import years
from hybridjrp.domain.faults import quoted, suggestion
from hybridjrp.domain.instance import POLICIES, Instance, Policy
from hybridjrp.domain.limits import LARGEST
from hybridjrp.domain.plan import Dates, Group, Line, Plan
from hybridjrp.messages import Caution, Notify, Place, Transcript
from hybridjrp.reading.advice import refusal
from hybridjrp.reading.documents import at_key, check_keys, json_value
from hybridjrp.reading.notation import int_if_whole, parse_duration
from hybridjrp.reading.opening import open_input
from hybridjrp.reading.options import FilePath, Options

_LINE_KEYS = ("item", "supplier", "annual_quantity", "order_quantity", "every")
_KEYS = ("policy", "groups", "cycle", "lines", *_LINE_KEYS, "plan_start", "first_order")


def read_plan(
    path: FilePath,
    instance: Instance,
    *,
    encoding: str | None = None,
    decimal: str | None = None,
    notice: Notify | None = None,
) -> Plan:
    """Read a plan for an instance: a result or a plan in JSON, or the order lines of a .csv file or a workbook.

    `notice`, such as `print`, is told of edited values that no longer agree, and of lines that were regrouped because
    their supplier was changed. Raises InputError with all the faults.
    """
    file, said = Path(path), Transcript(notice)
    options = Options(encoding=encoding, decimal=decimal, notice=said)
    opened = open_input(file, options)
    if isinstance(opened, list):
        from hybridjrp.reading.tables.order_lines import read_order_lines

        plan, policy = read_order_lines(opened, file, instance, options)
    else:
        plan, policy = _JsonPlan(file, options).read(opened)
    options.faults.check()
    plan = replace(plan, notices=said.warnings)
    from hybridjrp.reading.regrouping import regrouped

    return regrouped(instance, replace(plan, policy=policy or _implied_policy(plan.groups, instance)), options.notice)


def _implied_policy(groups: tuple[Group, ...], instance: Instance) -> Policy:
    one_supplier_each = all(len({line.supplier for line in group.lines}) <= 1 for group in groups)
    return instance.policy if one_supplier_each else "direct"


class _JsonPlan:
    def __init__(self, path: Path, options: Options) -> None:
        self.path, self.notice, self.faults = path, options.notice, options.faults
        self.stale: list[Place] = []  # the places of order quantities that do not follow from the other values
        self.places: dict[tuple[str, str], str] = {}
        self.first_orders: dict[tuple[str, str], date] = {}
        self.safety_stocks: dict[tuple[str, str], float] = {}

    def read(self, document: dict[str, Any]) -> tuple[Plan, Policy | None]:
        plan = document.get("plan", document)
        if not isinstance(plan, dict) or "groups" not in plan:
            text = 'there is no plan here, with "groups". `hybridjrp solve` can save one as JSON.'
            raise refusal("not-a-plan", self.path, text)
        place = Place(self.path)
        if plan is not document:
            place = at_key(place, "plan")
        self._check_spelling(plan, place)
        policy = json_value("choice", plan.get("policy"))
        policy = policy.lower() if isinstance(policy, str) else policy
        if policy not in (None, *POLICIES):
            text = f"{quoted(policy)} is not a policy. Choose direct or nested."
            self.faults.add("bad-policy", at_key(place, "policy"), text)
        groups = [self._group(group, at) for group, at in self._entries(plan, "groups", place)]
        if self.stale:
            text = f"this does not equal annual_quantity x every x cycle, and is not used ({len(self.stale):,} in all)."
            fix = "To change an order's size, change those."
            self.notice(Caution("stale-order-quantity", f"{text} {fix}", at=self.stale[0]))
        dates = Dates.of(self._date(plan, "plan_start", place), self.first_orders)
        return Plan(tuple(groups), dates=dates, places=self.places, safety_stocks=self.safety_stocks), policy

    def _entries(self, parent: dict[str, Any], key: str, place: Place) -> list[tuple[dict[str, Any], Place]]:
        entries = parent.get(key)
        if not isinstance(entries, list) or not all(isinstance(entry, dict) for entry in entries):
            text = f'a list of records is needed. Write "{key}": [{{...}}, {{...}}].'
            self.faults.add("wrong-structure", at_key(place, key), text, kind=key)
            return []
        placed = [(entry, at_key(place, f"{key}[{number}]")) for number, entry in enumerate(entries)]
        for entry, at in placed:
            self._check_spelling(entry, at)
        return placed

    def _check_spelling(self, record: dict[str, Any], place: Place) -> None:
        """A plan may carry other keys, but one that is nearly ours is a slip."""
        absent = [key for key in _KEYS if key not in record]
        others = [key for key in record if key not in _KEYS and not _resembles(key, tuple(absent))]
        check_keys(record, (*_KEYS, *others), place, self.faults)

    def _group(self, group: dict[str, Any], place: Place) -> Group:
        duration = parse_duration(group["cycle"]) if isinstance(group.get("cycle"), str) else None
        cycle = years(duration) if duration else self._number(group, "cycle", place)
        return Group(cycle, tuple(self._line(line, cycle, at) for line, at in self._entries(group, "lines", place)))

    def _line(self, line: dict[str, Any], cycle: float, place: Place) -> Line:
        item, supplier = self._id(line, "item", place), self._id(line, "supplier", place)
        every = 1.0 if line.get("every") is None else self._number(line, "every", place)
        size = None if line.get("order_quantity") is None else self._number(line, "order_quantity", place)
        if line.get("annual_quantity") is None and size is not None and every * cycle:
            annual = size / (every * cycle)
        else:
            annual = self._number(line, "annual_quantity", place)
        if size is not None and abs(size - annual * every * cycle) > 1e-5 * abs(size):
            self.stale.append(at_key(place, "order_quantity"))
        pair = item, supplier
        self.places[pair] = place
        if first := self._date(line, "first_order", place):
            self.first_orders[pair] = first
        if line.get("safety_stock"):
            self.safety_stocks[pair] = self._number(line, "safety_stock", place)
        return Line(item, supplier, annual, int_if_whole(every))

    def _id(self, line: dict[str, Any], key: str, place: Place) -> str:
        if not isinstance(value := json_value("id", line.get(key)), str):
            self.faults.add("missing-id", at_key(place, key), "an id is needed here, as text or a number.", kind=key)
        return str(value)

    def _date(self, record: dict[str, Any], key: str, place: Place) -> date | None:
        try:
            return None if record.get(key) is None else date.fromisoformat(record[key])
        except (TypeError, ValueError):
            text = f'{quoted(record[key])} is not a date. Write it as "2027-01-04".'
            self.faults.add("not-a-date", at_key(place, key), text, kind=key)
            return None

    def _number(self, record: dict[str, Any], key: str, place: Place) -> float:
        value = json_value("number", record.get(key))
        if isinstance(value, float) and abs(value) < LARGEST:
            return value
        problem = "the value is missing" if value is None else f"{quoted(value)} is not a usable number"
        self.faults.add("not-a-number", at_key(place, key), f"{problem}. Give a number above 0.", kind=key)
        return 1.0


@lru_cache(maxsize=256)
def _resembles(key: str, keys: tuple[str, ...]) -> bool:
    return bool(suggestion(key, keys, 0.8))
