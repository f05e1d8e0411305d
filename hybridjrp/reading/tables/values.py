"""From cells to values: numbers in one currency and by the year, durations, text and flags."""

import math
import re
from collections.abc import Iterable, Sequence
from typing import Any

from hybridjrp.domain.durations import years
from hybridjrp.domain.faults import Faults, quoted
from hybridjrp.reading.notation import FLAGS, Amount, int_if_whole, parse_amount, parse_date, parse_duration, plain
from hybridjrp.reading.options import DEMAND_PERIODS, Options
from hybridjrp.reading.tables.currencies import Exchange
from hybridjrp.reading.tables.grid import Cell, Formatted, Unreadable, shown
from hybridjrp.reading.tables.table import Table
from hybridjrp.reading.tables.vocabulary import NO_LIMIT, NO_VALUE

_NEEDS_A_VALUE = ("price", "demand")
_MANGLED_ID = re.compile(r"\d[.,]\d+E\+\d\d|#(N/A|REF!|VALUE!|NAME\?)")


class Values:
    """Reads columns. A number that cannot be read is reported, and stands as NaN so that the checks can go on."""

    def __init__(self, tables: Sequence[Table], options: Options, faults: Faults) -> None:
        self.tables, self.options, self.faults = tables, options, faults
        self.exchange = Exchange(options, faults)
        self.remarks: dict[tuple[Table, str], str] = {}  # how a column was read, where that needs saying

    def read(self, table: Table, field: str, currencies: Sequence[str | None] = ()) -> list[Any]:
        """A column's values, with None for blanks. `currencies` holds each row's, where rows have one."""
        if field not in table.columns:
            return [None] * len(table.rows)
        cells, declared = table.cells(field), table.declared(field)
        if declared.is_words:
            return [self._text(table, record, field, cell) for record, cell in enumerate(cells)]
        blanks = set() if field in _NEEDS_A_VALUE else NO_VALUE | NO_LIMIT if declared.unlimited else NO_VALUE
        cells = ["" if isinstance(cell, str) and cell.lower() in blanks else cell for cell in cells]
        if declared.kind == "flag":
            return [None if cell == "" else FLAGS.get(plain(shown(cell)), shown(cell)) for cell in cells]
        if declared.kind == "date":
            return [parse_date(text) or text or None for text in map(shown, cells)]
        if declared.kind == "duration":
            return self._durations(table, field, cells)
        amounts = [None if cell == "" else self._amount(table, n, field, cell) for n, cell in enumerate(cells)]
        numbers = self._numbers(table, field, amounts)
        if declared.kind == "share":
            numbers = self._shares(table, field, amounts, numbers)
        elif declared.kind == "money":
            numbers = self.exchange.convert(table, field, amounts, numbers, currencies)
        numbers = self._scaled(table, field, numbers)
        return list(map(int_if_whole, numbers)) if declared.kind == "count" else numbers

    def _fault(self, table: Table, record: int, field: str, text: str) -> None:
        self.faults.add(table.place(record, field), text, f"{table.kind}, {field}")

    def _text(self, table: Table, record: int, field: str, cell: Cell) -> str | None:
        text, kind = shown(cell), table.declared(field).kind
        if isinstance(cell, Unreadable):
            if kind != "text":
                self._fault(table, record, field, f"{cell.shown} {cell.fix}")
        elif kind == "id" and ("E+" in text or "#" in text) and _MANGLED_ID.fullmatch(text):
            self._fault(table, record, field, f"a spreadsheet has turned this id into {text}. Export it as text.")
        return None if isinstance(cell, Unreadable) and kind != "id" else text or None

    def _amount(self, table: Table, record: int, field: str, cell: Cell) -> Amount:
        amount = None
        if isinstance(cell, str):
            amount = parse_amount(cell)
        elif isinstance(cell, Formatted):
            amount = Amount(cell.number, cell.number, cell.currency, cell.percent)
        elif isinstance(cell, int | float) and not isinstance(cell, bool):
            amount = Amount(float(cell), float(cell))
        if isinstance(cell, Unreadable):
            problem = f"{cell.shown} {cell.fix}"
        elif amount is None:
            optional = field not in _NEEDS_A_VALUE and table.kind in ("items", "suppliers", "offers")
            other_fix = f", leave it blank, or skip the column with --column {field}=" if optional else "."
            problem = f"{quoted(shown(cell))} is not a number. Type a number{other_fix}"
        elif amount.percent and table.declared(field).kind != "share":
            problem = f"{quoted(shown(cell))} is a percentage, and the {field} is not. Type the amount."
        elif amount.currency and table.declared(field).kind != "money":
            problem = f"{quoted(shown(cell))} is shown as money, and the {field} is not. Type a plain number."
        else:
            return amount
        self._fault(table, record, field, problem)
        return Amount(math.nan, None, percent=True)

    def _numbers(self, table: Table, field: str, amounts: list[Amount | None]) -> list[float | None]:
        unclear = [record for record, amount in enumerate(amounts) if amount and _is_unclear(amount)]
        comma = bool(unclear) and self._decimal_mark(table, field, unclear) == "comma"
        return [
            each and (each.with_comma if each.with_point is None or (comma and _is_unclear(each)) else each.with_point)
            for each in amounts
        ]

    def _decimal_mark(self, table: Table, field: str, unclear: list[int]) -> str | None:
        """For numbers such as 1,234: the mark that the column shows, or else the table, or else its neighbours."""
        if self.options.decimal:
            return self.options.decimal
        cells, delimiter = table.cells(field), table.grid.contents.delimiter
        texts = [shown(cells[record]) for record in unclear]
        plain_csv = delimiter == "," and not any("," in text for text in texts)
        neighbours = [
            each
            for each in self.tables
            if each.grid.contents.delimiter == delimiter and each.from_items_option == table.from_items_option
        ]
        marks = _marks(cells) or _marks(_numeric_cells([table]))
        marks = marks or ({"point"} if plain_csv else _marks(_numeric_cells(neighbours)))
        amount = parse_amount(texts[0])
        assert amount
        if len(marks) == 1:
            if not (plain_csv and marks == {"point"}):
                number = amount.with_point if marks == {"point"} else amount.with_comma
                self.remarks[table, field] = f"{texts[0]} means {number:g}, going by the other numbers"
            return marks.pop()
        readings = f"Give --decimal point for {amount.with_point:g}, or --decimal comma for {amount.with_comma:g}."
        self._fault(table, unclear[0], field, f"{quoted(texts[0])} can be read two ways. {readings}")
        return None

    def _shares(self, table: Table, field: str, amounts: list[Amount | None], numbers: list[Any]) -> list[Any]:
        """Under a header with %, and for a discount, a bare 20 is 20%."""
        bare = [record for record, amount in enumerate(amounts) if amount and not amount.percent and numbers[record]]
        if not bare or not (table.header(field).percent or field == "discount"):
            return numbers
        if all(numbers[record] < 1 for record in bare):
            number = numbers[bare[0]]
            readings = f"{number:g} could mean {number:g}% or {number * 100:g}%"
            self._fault(table, bare[0], field, f"{readings}. Write this column's values with a % sign.")
        for record in bare:
            numbers[record] /= 100
        self.remarks[table, field] = "in percent"
        return numbers

    def _scaled(self, table: Table, field: str, numbers: list[float | None]) -> list[float | None]:
        header, declared, factor = table.header(field), table.declared(field), 1.0
        period = None if "m" in header.words or not declared.per else header.period
        if field == "demand" and not period and self.options.demand_per:
            period = DEMAND_PERIODS[self.options.demand_per]
        power = 0.5 if declared.per == "root of a year" else 1
        if period and (factor := round(1 / years(period), 12) ** power) != 1:
            self.remarks[table, field] = f"per {period}, so times {factor:.4g} for a year"
        elif field == "demand":
            self.remarks.setdefault((table, field), "a year")
        if header.per != 1 and declared.kind == "money":
            self.remarks[table, field] = f"divided by {header.per:g}"
        per = header.per if declared.kind == "money" else 1
        return numbers if factor == per == 1 else [number and number * factor / per for number in numbers]

    def _durations(self, table: Table, field: str, cells: list[Cell]) -> list[str | None]:
        header = table.header(field)
        unit = (header.period or " ")[-1].strip() or (self.options.duration_unit or " ")[0].strip() or None
        unit = unit or table.declared(field).bare_unit
        durations: list[str | None] = []
        for record, cell in enumerate(cells):
            text = shown(cell)
            durations.append((parse_duration(text, unit) or text) if text else None)
            if isinstance(cell, Unreadable):
                self._fault(table, record, field, f"{cell.shown} {cell.fix}")
            elif text and not parse_duration(text) and parse_duration(text, "d"):
                if unit:
                    self.remarks[table, field] = "in " + {"d": "days", "w": "weeks", "m": "months", "y": "years"}[unit]
                else:
                    fix = f"Write {text}d, {text}w or {text}m, or give --duration-unit days, weeks or months."
                    self._fault(table, record, field, f"{text} has no unit. {fix}")
        return durations


def _is_unclear(amount: Amount) -> bool:
    return amount.with_point is not None and amount.with_comma is not None and amount.with_point != amount.with_comma


def _numeric_cells(tables: Iterable[Table]) -> Iterable[Cell]:
    for table in tables:
        for field in table.columns:
            if table.declared(field).is_number:
                yield from table.cells(field)


def _marks(cells: Iterable[Cell]) -> set[str]:
    """The decimal marks that some cells can only be read with."""
    amounts = filter(None, (parse_amount(cell) for cell in cells if isinstance(cell, str)))
    return {"comma" if each.with_point is None else "point" for each in amounts if None in each[:2]}
