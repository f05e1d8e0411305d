"""From cells to values: numbers in one currency and by the year, durations, text and flags."""

import math
import re
from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any

from hybridjrp.domain.durations import years
from hybridjrp.domain.faults import quoted
from hybridjrp.messages import Choice
from hybridjrp.reading.advice import MISSING_ID, skip
from hybridjrp.reading.grid import LONG_TABLE, Cell, Formatted, Unreadable, shown
from hybridjrp.reading.notation import (
    FLAGS,
    FREE,
    LEAST_PERCENT,
    TARGETS,
    Amount,
    int_if_whole,
    parse_amount,
    plain,
    read_weekdays,
)
from hybridjrp.reading.options import DEMAND_PERIODS, Options
from hybridjrp.reading.tables.headers.layout import DISCOUNTS
from hybridjrp.reading.tables.headers.vocabulary import NO_LIMIT, NO_VALUE
from hybridjrp.reading.tables.table import Table
from hybridjrp.reading.tables.values.currencies import Currencies, Numbers
from hybridjrp.reading.tables.values.times import read_days, read_durations
from hybridjrp.reading.tables.values.units import Unit, parse_unit, split_unit

_NEEDS_A_VALUE = ("price", "demand")
_OF_AN_ORDER = ("min_order_value", "free_freight_from")
_NO_TERM = NO_VALUE | {"no", "never", "no minimum", "no min", "kein", "keiner", "nie", "aucun", "ninguno"}
_MANGLED_ID = re.compile(r"\d[.,]\d+E\+\d\d|#(N/A|REF!|VALUE!|NAME\?)")
_WITH_UNITS = {"price", "demand", "quantity", "min_quantity", "pack_size", "capacity", "on_hand", "on_order"}
_WITH_UNITS |= {"safety_stock", "demand_sd", "unit_load", "truck_capacity"}
_ABOVE = re.compile(r"(?:>=?|≥|over|above|from|ab) ?(.+)|(.+)\+")
_RANGE = re.compile(r"(?:>=|≥)? ?(\d[\d.,]*) ?(?:\+|(?:-|–|to) ?\d[\d.,]*)?")
_NO_FREIGHT = {FREE, "included", "incl", "incl.", "frei", "frei haus", "franco", "gratis", "gratuit", "包邮"}


class Values:
    """Reads columns. A number that cannot be read is reported, and stands as NaN so that the checks can go on."""

    def __init__(self, tables: Sequence[Table], options: Options) -> None:
        self.tables, self.options = tables, options
        self.currencies = Currencies(options)
        self._marks_around: dict[object, set[str]] = {}

    def read(self, table: Table, field: str, currencies: Sequence[str | None] = ()) -> list[Any]:
        """A column's values, with None for blanks. `currencies` holds each row's, where rows have one."""
        if field not in table.columns:
            return [table.given.get(field)] * len(table.rows)
        if len(table.rows) >= LONG_TABLE and field in ("item", "price", "quantity"):
            table.note("progress", f"reading the {field} of {len(table.rows):,} rows ...")
        cells, declared = table.cells(field), table.declared(field)
        if declared.kind == "weekdays":
            return [None if shown(cell).lower() in NO_VALUE else read_weekdays(shown(cell)) for cell in cells]
        if declared.is_words:
            return _words(table, field, cells)
        blanks = NO_VALUE
        if field in _NEEDS_A_VALUE and not table.is_dated:
            blanks = set()
        elif declared.unlimited:
            blanks = NO_VALUE | NO_LIMIT
        elif field in _OF_AN_ORDER:
            blanks = _NO_TERM
        if blanks := {cell for cell in set(cells) if isinstance(cell, str) and cell.lower() in blanks}:
            cells = ["" if cell in blanks else cell for cell in cells]
        if declared.kind == "flag":
            return [None if cell == "" else FLAGS.get(plain(shown(cell)), shown(cell)) for cell in cells]
        if declared.kind == "date":
            return [day and day.isoformat() for day in self.days(table, field)]
        if declared.kind == "duration":
            return read_durations(table, field, cells)
        known: dict[Cell, Amount | None] = {"": None}  # texts that were read with nothing to report
        amounts = [known[x] if x in known else _amount(table, n, field, x, known) for n, x in enumerate(cells)]
        numbers = self._numbers(table, field, amounts)
        if declared.kind == "share":
            numbers = _shares(table, field, amounts, numbers)
        elif declared.kind == "money":
            numbers = self.currencies.convert(table, field, amounts, numbers, currencies)
        numbers = _scaled(table, field, numbers)
        if field in table.given:  # a price break begins no lower than the minimum order
            numbers = [max(number or 0, table.given[field]) for number in numbers]
        is_foreign = table.header(field).text != field
        if (field == "pack_size" and table.is_export) or (is_foreign and field in (*TARGETS, "truck_capacity")):
            numbers = [number or None for number in numbers]  # there, 0 stands for none
        return list(map(int_if_whole, numbers)) if declared.kind == "count" else numbers

    def ids(self, table: Table, field: str) -> list[Any]:
        """A column in which every row needs an id."""
        texts = self.read(table, field)
        for record in (record for record, text in enumerate(texts) if text is None):
            table.fault("missing-id", record, field, MISSING_ID)
        return texts

    def days(self, table: Table, field: str) -> list[date | None]:
        return read_days(table, field)

    def _numbers(self, table: Table, field: str, amounts: list[Amount | None]) -> Numbers:
        unclear = [record for record, amount in enumerate(amounts) if amount and _is_unclear(amount)]
        if unclear and self._decimal_mark(table, field, unclear) == "comma":
            return [each and (each.with_point if each.with_comma is None else each.with_comma) for each in amounts]
        return [each and (each.with_comma if each.with_point is None else each.with_point) for each in amounts]

    def _decimal_mark(self, table: Table, field: str, unclear: list[int]) -> str | None:
        """For numbers such as 1,234: the mark that the column shows, or else the table, or else its neighbours."""
        if self.options.decimal:
            self.options.heed("decimal")
            return self.options.decimal
        cells, delimiter = table.cells(field), table.grid.contents.delimiter
        texts = [(split_unit(text) or [text])[0] for text in {shown(cells[record]): None for record in unclear}]
        plain_csv = delimiter == "," and not any("," in text for text in texts)
        marks = _decimal_marks(cells) or _decimal_marks(_numeric_cells([table]))
        if plain_csv and marks <= {"point"}:
            return "point"
        marks = marks or self._around(table)
        amount = written_amount(shown(cells[unclear[0]]), field)[0]
        assert amount
        readings = {"point": amount.with_point, "comma": amount.with_comma}
        if len(marks) == 1:
            mark = marks.pop()
            table.remarks[field] = f"{texts[0]} means {readings[mark]:g}, going by the other numbers"
            return mark
        ways = [Choice(f"read it as {number:g}", decimal=mark) for mark, number in readings.items()]
        text = f"{quoted(texts[0])} can be read two ways."
        table.fault("unclear-number", unclear[0], field, text, *ways)
        return None

    def _around(self, table: Table) -> set[str]:
        """The decimal marks of the tables that came with this one."""
        if (origin := _origin(table)) not in self._marks_around:
            together = [each for each in self.tables if _origin(each) == origin]
            self._marks_around[origin] = _decimal_marks(_numeric_cells(together))
        return set(self._marks_around[origin])


def _words(table: Table, field: str, cells: list[Cell]) -> list[str | None]:
    choices = table.declared(field).choices
    known: dict[Cell, str | None] = {}
    for cell in set(cells):
        if isinstance(cell, str) and "E+" not in cell and "#" not in cell:
            known[cell] = plain(cell) if choices and plain(cell) in choices else cell or None
    return [known[x] if x in known else _text(table, n, field, x) for n, x in enumerate(cells)]


def _text(table: Table, record: int, field: str, cell: Cell) -> str | None:
    text, kind = shown(cell), table.declared(field).kind
    if isinstance(cell, Unreadable):
        if kind != "text":
            table.fault("unreadable-cell", record, field, f"{cell.shown} {cell.fix}")
        return text if kind == "id" else None
    if kind == "id" and ("E+" in text or "#" in text) and _MANGLED_ID.fullmatch(text):
        table.fault("mangled-id", record, field, f"a spreadsheet has turned this id into {text}. Export it as text.")
    return text or None


def _amount(table: Table, record: int, field: str, cell: Cell, known: dict[Cell, Amount | None]) -> Amount:
    amount, unit = None, None
    if isinstance(cell, str):
        amount, unit = written_amount(cell, field)
    elif isinstance(cell, Formatted):
        amount = Amount(cell.number, cell.number, cell.currency, cell.percent)
    elif isinstance(cell, int | float) and not isinstance(cell, bool):
        amount = Amount(float(cell), float(cell))
    ways = []
    if isinstance(cell, Unreadable):
        code, problem = "unreadable-cell", f"{cell.shown} {cell.fix}"
    elif amount is None:
        code, problem, ways = "not-a-number", f"{quoted(shown(cell))} is not a number.", [Choice("type a number")]
        if field not in _NEEDS_A_VALUE and table.kind != "plan" and field != "quantity":
            ways += [Choice("leave it blank"), skip(field)]
    elif amount.percent and table.declared(field).kind != "share":
        code = "wrong-kind-of-number"
        problem = f"{quoted(shown(cell))} is a percentage, and the {field} is not. Type the amount."
    elif amount.currency and table.declared(field).kind != "money":
        code = "wrong-kind-of-number"
        problem = f"{quoted(shown(cell))} is shown as money, and the {field} is not. Type a plain number."
    else:
        if unit:
            table.cell_units.setdefault(field, {})[record] = unit
        elif isinstance(cell, str):
            known[cell] = amount
        return amount
    table.fault(code, record, field, problem, *ways)
    return Amount(math.nan, None, percent=True)


def _shares(table: Table, field: str, amounts: list[Amount | None], numbers: list[Any]) -> list[Any]:
    """Under a header with %, and for a discount, a bare 20 is 20%."""
    bare = [record for record, amount in enumerate(amounts) if amount and not amount.percent and numbers[record]]
    if field in TARGETS:  # nobody aims at 0.95%, or at 9,500%
        for record in (record for record in bare if LEAST_PERCENT <= numbers[record] <= 100):
            numbers[record] = round(numbers[record] / 100, 12)
            table.remarks[field] = "in percent"
        return numbers
    if not bare or not (table.header(field).percent or field in DISCOUNTS):
        return numbers
    if all(numbers[record] < 1 for record in bare):
        number = numbers[bare[0]]
        text = f"{number:g} could mean {number:g}% or {number * 100:g}%. Write this column's values with a % sign."
        table.fault("unclear-percent", bare[0], field, text)
    for record in bare:
        numbers[record] /= 100
    table.remarks[field] = "in percent"
    return numbers


def _scaled(table: Table, field: str, numbers: Numbers) -> Numbers:
    header, declared, factor = table.header(field), table.declared(field), 1.0
    period = None if "m" in header.words or not declared.per else header.period
    if field == "demand" and not period and table.options.demand_per:
        period = DEMAND_PERIODS[table.options.demand_per]
    power = 0.5 if declared.per == "root of a year" else 1
    if period and (factor := round(1 / years(period), 12) ** power) != 1:
        table.remarks[field] = f"per {period}, so times {factor:.4g} for a year"
    elif field in ("demand", "demand_sd"):
        table.remarks.setdefault(field, "a year")
    per = header.per if declared.kind == "money" else 1
    if per != 1:
        table.remarks[field] = f"divided by {per:g}"
    return numbers if factor == per == 1 else [number and number * factor / per for number in numbers]


def _origin(table: Table) -> object:
    return table.grid.contents.delimiter, table.grid.is_beside and table.grid.path


def _numeric_cells(tables: Iterable[Table]) -> Iterable[Cell]:
    return (cell for x in tables for field in x.columns if x.declared(field).is_number for cell in x.cells(field))


def written_amount(text: str, field: str) -> tuple[Amount | None, Unit | None]:
    """A number, or one of the things that a field's cells hold instead: `25 kg`, `100+`, `25+10`, `Box of 12`."""
    if amount := parse_amount(text):
        return amount, None
    if (field == "price" and plain(text) == FREE) or (field == "freight" and plain(text) in _NO_FREIGHT):
        return Amount(0.0, 0.0), None
    if field == "free_freight_from" and (found := _ABOVE.fullmatch(plain(text))):
        return parse_amount(found[1] or found[2]), None
    if field == "min_quantity" and (found := _RANGE.fullmatch(text)):
        return parse_amount(found[1]), None
    if field in DISCOUNTS and re.fullmatch(r"\d\d?([.,]\d\d?)? ?%?( ?[+/] ?\d\d?([.,]\d\d?)? ?%?)+", text):
        left = math.prod(1 - float(each) / 100 for each in re.findall(r"[\d.]+", text.replace(",", ".")))
        return Amount(1 - left, 1 - left, percent=True), None
    if field in _WITH_UNITS and (split := split_unit(text)) and (amount := parse_amount(split[0])):
        is_ratio = re.search(r"/|\bper\b", text)  # "12/case" is no number of cases
        if field == "price" or not (is_ratio or split[1].is_multiple or (field == "pack_size" and split[1].pack)):
            return amount, split[1]
    if field == "pack_size" and (unit := parse_unit(text)).is_known and unit.sizes:
        return Amount(1.0, 1.0), unit
    return None, None


def _is_unclear(amount: Amount) -> bool:
    return amount.with_point is not None and amount.with_comma is not None and amount.with_point != amount.with_comma


def _decimal_marks(cells: Iterable[Cell]) -> set[str]:
    """The decimal marks that some cells can only be read with."""
    amounts = filter(None, (written_amount(cell, "price")[0] for cell in set(cells) if isinstance(cell, str)))
    return {"comma" if each.with_point is None else "point" for each in amounts if None in each[:2]}
