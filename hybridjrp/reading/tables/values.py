"""From cells to values: numbers in one currency and by the year, durations, text and flags."""

import math
import re
from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any

from hybridjrp.domain.durations import years
from hybridjrp.domain.faults import Faults, quoted
from hybridjrp.reading.notation import FLAGS, FREE, Amount, int_if_whole, parse_amount, parse_duration, plain
from hybridjrp.reading.options import DEMAND_PERIODS, Options
from hybridjrp.reading.tables.currencies import Exchange
from hybridjrp.reading.tables.dates import Readings, is_no_date, likely_orders, readings
from hybridjrp.reading.tables.grid import LONG_TABLE, Cell, Formatted, Unreadable, shown
from hybridjrp.reading.tables.layout import DISCOUNTS, OF_THE_ROW
from hybridjrp.reading.tables.table import Table
from hybridjrp.reading.tables.units import PIECE, Unit, parse_unit, split_unit
from hybridjrp.reading.tables.vocabulary import NO_LIMIT, NO_VALUE, RANKS

_NEEDS_A_VALUE = ("price", "demand")
_WITH_UNITS = ("price", "demand", "quantity", "min_quantity", "pack_size", "capacity", "on_hand")
_LONGEST_LEAD_TIME = 3  # years. A bare number beyond it is in another unit, or is a slip.
_SHORT_UNITS = dict.fromkeys(("hours", "hrs"), "h") | dict.fromkeys(("seconds", "secs", "sec"), "s")
_IN_A_DAY: dict[str | None, int] = {"h": 24, "s": 86_400}
_UNIT_NAMES = {"d": "days", "w": "weeks", "m": "months", "y": "years", "h": "hours", "s": "seconds"}
_NO_DAY_YET = {"open", "pending", "never", "tbd", "tbc", "ongoing", "offen", "unbefristet", "长期"}
_PER_PERIOD = re.compile(r"(/|per) ?(year|month|week|day|quarter)$", re.IGNORECASE)
_MANGLED_ID = re.compile(r"\d[.,]\d+E\+\d\d|#(N/A|REF!|VALUE!|NAME\?)")


class Values:
    """Reads columns. A number that cannot be read is reported, and stands as NaN so that the checks can go on."""

    def __init__(self, tables: Sequence[Table], options: Options, faults: Faults) -> None:
        self.tables, self.options, self.faults = tables, options, faults
        self.exchange = Exchange(options, faults)
        self.remarks: dict[tuple[Table, str], str] = {}  # how a column was read, where that needs saying
        self.cell_units: dict[tuple[Table, str], dict[int, Unit]] = {}  # by record, as in "25 kg" or "18.00/case"
        self._marks_around: dict[tuple[str | None, bool], set[str]] = {}

    def read(self, table: Table, field: str, currencies: Sequence[str | None] = ()) -> list[Any]:
        """A column's values, with None for blanks. `currencies` holds each row's, where rows have one."""
        if field not in table.columns:
            return [table.given.get(field)] * len(table.rows)
        if len(table.rows) >= LONG_TABLE and field in ("item", "price", "quantity"):
            self.options.notice(f"{table.grid}: reading the {field} of {len(table.rows):,} rows ...")
        cells, declared = table.cells(field), table.declared(field)
        if declared.is_words:
            return self._words(table, field, cells)
        blanks = (
            set()
            if field in _NEEDS_A_VALUE and not table.is_dated
            else NO_VALUE | NO_LIMIT
            if declared.unlimited
            else NO_VALUE
        )
        if blanks := {cell for cell in set(cells) if isinstance(cell, str) and cell.lower() in blanks}:
            cells = ["" if cell in blanks else cell for cell in cells]
        if declared.kind == "flag":
            return [None if cell == "" else FLAGS.get(plain(shown(cell)), shown(cell)) for cell in cells]
        if declared.kind == "date":
            return [day and day.isoformat() for day in self.days(table, field)]
        if declared.kind == "duration":
            return self._durations(table, field, cells)
        known: dict[Cell, Amount | None] = {"": None}  # texts that were read with nothing to report
        amounts = [known[x] if x in known else self._amount(table, n, field, x, known) for n, x in enumerate(cells)]
        numbers = self._numbers(table, field, amounts)
        if declared.kind == "share":
            numbers = self._shares(table, field, amounts, numbers)
        elif declared.kind == "money":
            numbers = self.exchange.convert(table, field, amounts, numbers, currencies)
        numbers = self._scaled(table, field, numbers)
        if field in table.given:  # a price break begins no lower than the minimum order
            numbers = [max(number or 0, table.given[field]) for number in numbers]
        if field == "pack_size" and table.is_export:  # systems write 0 for none
            numbers = [number or None for number in numbers]
        return list(map(int_if_whole, numbers)) if declared.kind == "count" else numbers

    def days(self, table: Table, field: str) -> list[date | None]:
        cells = table.cells(field)
        filled = {cell: readings(cell) for cell in dict.fromkeys(cells) if not _is_dateless(cell)}
        orders = self._date_orders(table, filled)
        days: dict[Cell, date | None] = {}
        for cell, found in filled.items():
            choices = list(dict.fromkeys(found[order] for order in ("", *orders) if order in found))
            days[cell] = choices[0] if choices else date(2000, 1, 1)
            if len(choices) > 1:
                options = " or ".join(f"--date-order {order} for {found[order]}" for order in orders)
                self._fault(
                    table, cells.index(cell), field, f"{quoted(shown(cell))} can be read two ways. Give {options}."
                )
                return [None if cell not in filled else date(2000, 1, 1) for cell in cells]
            if not choices and len(days) < 10_000:
                problem = f"does not fit the order of the other dates ({orders[0]})" if found else "is not a date"
                other = (
                    f", or skip the column with --column {field}=" if field in OF_THE_ROW and field != "date" else "."
                )
                fix = f"Write the year, month and day, such as 2027-01-04{other}"
                self._fault(table, cells.index(cell), field, f"{quoted(shown(cell))} {problem}. {fix}")
            elif len(set(found.values())) > 1:
                self.remarks.setdefault((table, field), f"{shown(cell)} means {days[cell]}")
        return list(map(days.get, cells))

    def _date_orders(self, table: Table, filled: dict[Cell, Readings]) -> list[str]:
        """The order of day and month that the column shows, or else the table."""
        if all("" in found or not found for found in filled.values()):
            return [""]
        if self.options.date_order:
            self.options.heed("date_order")
            return [self.options.date_order]
        if len(orders := likely_orders(filled)) > 1:
            dated = [table.cells(field) for field in table.columns if table.declared(field).kind == "date"]
            orders = [order for order in likely_orders(set().union(*dated)) if order in orders] or orders
        return orders

    def written_units(self, table: Table, field: str) -> list[Unit | None]:
        """The units in a column's cells or header, once it has been read. Empty if there are none."""
        in_cells = self.cell_units.get((table, field), {})
        of_header = table.header(field).unit if field in table.columns else None
        if of_header == PIECE and field != "price":  # "units" is often said of kilograms too
            of_header = None
        return [in_cells.get(record, of_header) for record in range(len(table.rows))] if in_cells or of_header else []

    def units(self, table: Table, field: str) -> list[Unit | None]:
        """Those in a column of units. Empty if there are none."""
        if field not in table.columns:
            return []
        cells = table.cells(field)
        texts = {cell: shown(cell) for cell in set(cells) if shown(cell).lower() not in ("", *NO_VALUE)}
        if {"C", "E"} & set(texts.values()):  # the electrical trade's Roman numerals
            texts |= {"C": "hundred", "M": "thousand"}
        elif "M" in texts and table.header(field).name in RANKS["offers"]["price_per"]:
            self._fault(table, cells.index("M"), field, "M may be a thousand or a metre. Write 1000 or metre.")
        units = {cell: parse_unit(re.sub(_PER_PERIOD, "", text)) for cell, text in texts.items()}
        return list(map(units.get, cells)) if units else []

    def _words(self, table: Table, field: str, cells: list[Cell]) -> list[str | None]:
        choices = table.declared(field).choices
        known: dict[Cell, str | None] = {}
        for cell in set(cells):
            if isinstance(cell, str) and "E+" not in cell and "#" not in cell:
                known[cell] = plain(cell) if choices and plain(cell) in choices else cell or None
        return [known[x] if x in known else self._text(table, n, field, x) for n, x in enumerate(cells)]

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

    def _amount(self, table: Table, record: int, field: str, cell: Cell, known: dict[Cell, Amount | None]) -> Amount:
        amount, unit = None, None
        if isinstance(cell, str):
            amount, unit = _written_amount(cell, field)
        elif isinstance(cell, Formatted):
            amount = Amount(cell.number, cell.number, cell.currency, cell.percent)
        elif isinstance(cell, int | float) and not isinstance(cell, bool):
            amount = Amount(float(cell), float(cell))
        if isinstance(cell, Unreadable):
            problem = f"{cell.shown} {cell.fix}"
        elif amount is None:
            optional = field not in _NEEDS_A_VALUE and table.kind != "plan" and field != "quantity"
            other_fix = f", leave it blank, or skip the column with --column {field}=" if optional else "."
            problem = f"{quoted(shown(cell))} is not a number. Type a number{other_fix}"
        elif amount.percent and table.declared(field).kind != "share":
            problem = f"{quoted(shown(cell))} is a percentage, and the {field} is not. Type the amount."
        elif amount.currency and table.declared(field).kind != "money":
            problem = f"{quoted(shown(cell))} is shown as money, and the {field} is not. Type a plain number."
        else:
            if unit:
                self.cell_units.setdefault((table, field), {})[record] = unit
            elif isinstance(cell, str):
                known[cell] = amount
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
            self.options.heed("decimal")
            return self.options.decimal
        cells, delimiter = table.cells(field), table.grid.contents.delimiter
        texts = [(split_unit(text) or [text])[0] for text in {shown(cells[record]): None for record in unclear}]
        plain_csv = delimiter == "," and not any("," in text for text in texts)
        neighbours = [
            each
            for each in self.tables
            if each.grid.contents.delimiter == delimiter and each.from_items_option == table.from_items_option
        ]
        marks = _marks(cells) or _marks(_numeric_cells([table]))
        if not marks and not plain_csv and (delimiter, table.from_items_option) not in self._marks_around:
            self._marks_around[delimiter, table.from_items_option] = _marks(_numeric_cells(neighbours))
        marks = marks or ({"point"} if plain_csv else set(self._marks_around[delimiter, table.from_items_option]))
        amount = _written_amount(shown(cells[unclear[0]]), field)[0]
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
        if not bare or not (table.header(field).percent or field in DISCOUNTS):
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
        unit = (header.period or " ")[-1].strip() or next(
            (_SHORT_UNITS[x] for x in header.words if x in _SHORT_UNITS), None
        )
        given = None if unit else self.options.duration_unit
        unit = unit or (given and given[0]) or table.declared(field).bare_unit
        durations: list[str | None] = []
        for record, cell in enumerate(cells):
            text = _in_days(cell) or shown(cell)
            bare = None if parse_duration(text) else parse_duration(text, "d")
            if bare and unit in _IN_A_DAY:
                bare = f"{float(bare[:-1]) / _IN_A_DAY[unit]:.4f}".rstrip("0").rstrip(".") + "d"
            duration = bare if unit in _IN_A_DAY and bare else parse_duration(text, unit)
            durations.append(duration or text or None)
            if isinstance(cell, Unreadable):
                self._fault(table, record, field, f"{cell.shown} {cell.fix}")
            elif bare and not unit:
                fix = f"Write {text}d, {text}w or {text}m, or give --duration-unit days, weeks or months."
                self._fault(table, record, field, f"{text} has no unit. {fix}")
            elif bare and duration:
                self.remarks[table, field] = f"in {_UNIT_NAMES[unit or 'd']}"
                self.options.heed("duration_unit" if given else "")
                if field == "lead_time" and years(duration) > _LONGEST_LEAD_TIME:
                    fix = "Correct it, or give its unit, as in --duration-unit seconds."
                    self._fault(table, record, field, f"{text} {_UNIT_NAMES[unit or 'd']} is no lead time. {fix}")
        return durations


def _in_days(cell: Cell) -> str | None:
    """A length of time as programs write it: `3 days, 12:00:00`, or `3 12:00:00`."""
    found = re.fullmatch(r"(?:(\d{1,9})(?: days?,?)? )?(\d\d?):(\d\d):\d\d", shown(cell))
    return (
        found and f"{int(found[1] or 0) + int(found[2]) / 24 + int(found[3]) / 1440:.4f}".rstrip("0").rstrip(".") + "d"
    )


def _is_dateless(cell: Cell) -> bool:
    return cell == "" or is_no_date(cell) or shown(cell).lower() in NO_VALUE | NO_LIMIT | _NO_DAY_YET


def _written_amount(text: str, field: str) -> tuple[Amount | None, Unit | None]:
    """A number, or one of the things that a field's cells hold instead: `25 kg`, `100+`, `25+10`, `Box of 12`."""
    if amount := parse_amount(text):
        return amount, None
    if field == "price" and plain(text) == FREE:
        return Amount(0.0, 0.0), None
    if field == "min_quantity" and (
        found := re.fullmatch(r"(?:>=|≥)? ?(\d[\d.,]*) ?(?:\+|(?:-|–|to) ?\d[\d.,]*)?", text)
    ):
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


def _numeric_cells(tables: Iterable[Table]) -> Iterable[Cell]:
    for table in tables:
        for field in table.columns:
            if table.declared(field).is_number:
                yield from table.cells(field)


def _marks(cells: Iterable[Cell]) -> set[str]:
    """The decimal marks that some cells can only be read with."""
    amounts = filter(None, (_written_amount(cell, "price")[0] for cell in set(cells) if isinstance(cell, str)))
    return {"comma" if each.with_point is None else "point" for each in amounts if None in each[:2]}
