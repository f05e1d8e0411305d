"""Dated lines of purchases or sales, with their orders' headers where those are a table of their own."""

import dataclasses
from collections import Counter
from collections.abc import Sequence
from datetime import date
from typing import Any

from hybridjrp.domain.faults import quoted, some
from hybridjrp.messages import Choice
from hybridjrp.reading.advice import read_as, refusal
from hybridjrp.reading.grid import Cell, shown
from hybridjrp.reading.notation import plain
from hybridjrp.reading.tables.headers.layout import FLAT_NAMES
from hybridjrp.reading.tables.headers.vocabulary import ORDER_KEYS, listed
from hybridjrp.reading.tables.joining.ids import Ids
from hybridjrp.reading.tables.shapes.periods import CalendarPeriod, parse_period
from hybridjrp.reading.tables.statuses import Statuses, status_columns
from hybridjrp.reading.tables.table import Table
from hybridjrp.reading.tables.values.reader import Values

_OF_THE_ORDER = ("order", "date", "supplier", "supplier_name", "currency")
_CHARGES = listed(
    "freight, shipping, delivery, carriage, postage, handling, shipping and handling, shipping & handling, "
    "freight charge, freight charges, delivery charge, delivery fee, shipping fee, shipping charge, tax, vat, "
    "fracht, versand, versandkosten, porto, frais de port, portes, flete, 运费"
)


@dataclasses.dataclass(eq=False)
class Ledger:
    lines: Table
    headers: Table | None = None
    _header_of: list[int] = dataclasses.field(default_factory=list)  # for each line, a record of the headers
    _returns: set[int] = dataclasses.field(default_factory=set)  # rows of the lines' grid

    @property
    def tables(self) -> list[Table]:
        return [self.lines, self.headers] if self.headers else [self.lines]

    def home(self, field: str) -> Table:
        """The table that has a field."""
        if self.headers and field in self.headers.columns and not self.lines.has(field):
            return self.headers
        return self.lines

    def spread(self, table: Table, values: list[Any]) -> list[Any]:
        """A column of either table, with a value for each line."""
        return values if table is self.lines else [values[record] for record in self._header_of]

    def read(self, values: Values, field: str) -> list[Any]:
        return self.spread(self.home(field), values.read(self.home(field), field))

    def keep_what_happened(self) -> None:
        """Leave out the lines that were cancelled or are not for goods, and find the others' headers."""
        lines = self.lines
        keys = [field for field in ("date", "supplier", "order") if field in lines.columns]
        may_continue = not self.headers and "date" in keys and len(keys) > 1
        if may_continue and (filled := fill_down(lines, _OF_THE_ORDER, keys[:2], keys[2:])):
            text = f"lines with no date belong to the order above them: row {some([row + 1 for row in filled])}."
            lines.note("filled-down", text)
        statuses = Statuses(lines)
        self._returns, lines.blocked = statuses.returns, statuses.unavailable
        out: dict[int, str] = dict(statuses.out)
        cells = lines.cells("item")
        charges = {cell for cell in set(cells) if plain(shown(cell)) in _CHARGES}
        for row, cell in zip(lines.rows, cells, strict=True):
            if cell == "":
                out.setdefault(row, "no item is named")
            elif cell in charges:
                out.setdefault(row, f"{quoted(cell)} is a charge")
        header_of = self._link(self.headers, out) if self.headers else {}
        reasons = ", ".join(f"{count:,} where {reason}" for reason, count in Counter(out.values()).most_common(8))
        lines.rows = [row for row in lines.rows if row not in out]
        if not lines.rows:
            text = f"every line is left out: {reasons}. Check the columns, or the export."
            raise refusal("no-data", lines.grid.where, text)
        if out:
            text = f"left out lines: {reasons}. The first is row {min(out) + 1}."
            lines.note("rows-left-out", text)
        if self.headers:
            self.headers.rows = sorted({header_of[row] for row in lines.rows})
            records = {row: record for record, row in enumerate(self.headers.rows)}
            self._header_of = [records[header_of[row]] for row in lines.rows]
        for table in self.tables:
            _drop_unsteady_facts(table)

    def _link(self, headers: Table, out: dict[int, str]) -> dict[int, int]:
        """The row of each line's header. Lines share the fate of their order."""
        numbers = list(map(shown, self.lines.cells("order")))
        if not headers.is_mapped("order") or "order" not in headers.columns:
            keys = [column for column, header in enumerate(headers.headers) if header.name in ORDER_KEYS]
            shared = {key: len(set(numbers).intersection(map(shown, headers.column(key)))) for key in keys}
            headers.columns["order"] = max(keys, key=shared.__getitem__)
        rows: dict[str, int] = {}
        for record, (row, number) in enumerate(zip(headers.rows, map(shown, headers.cells("order")), strict=True)):
            first = headers.grid.rows[rows.setdefault(number, row)]
            if number and any(first[n] != headers.grid.rows[row][n] for n in headers.columns.values()):
                text = f"order {quoted(number)} is repeated. Keep one."
                headers.fault("repeated-id", record, "order", text, kind="orders")
        known, statuses = Ids(dict.fromkeys(filter(None, rows))).match(numbers), Statuses(headers)
        if len(lost := set(numbers) - known.keys()) > len(known):
            text = f"most of these orders, such as {some(sorted(lost), 3)}, are not in {headers.grid}."
            ways = Choice("export both for the same time"), read_as("order", ..., "name the columns that join them")
            raise refusal("no-matching-orders", self.lines.header_place(self.lines.columns["order"]), text, *ways)
        header_of = {}
        for row, number in zip(self.lines.rows, numbers, strict=True):
            if number not in known:
                out.setdefault(row, f"the order is not in {headers.grid}")
            elif (header := rows[known[number]]) in statuses.out:
                out.setdefault(row, statuses.out[header])
            else:
                header_of[row] = header
                if header in statuses.returns:
                    self._returns.add(row)
                if header in statuses.unavailable:
                    self.lines.blocked.add(row)
        return header_of

    def dates(self, values: Values) -> list[date]:
        table = self.home("date")
        days = _periods(table) or values.days(table, "date")
        for record, (day, cell) in enumerate(zip(days, table.cells("date"), strict=True)):
            if day is None or not 1950 <= day.year < 2200:
                problem = f"{quoted(shown(cell))} is not the date of an order" if cell else "the date is missing"
                text = f"{problem}. Correct it, or delete the row."
                table.fault("not-a-date", record, "date", text, kind="dates")
        return self.spread(table, days)

    def quantities(self, values: Values, prices: list[float | None]) -> list[float | None]:
        """Below 0 for a return, whether its quantity, its price or its status says so."""
        lines, quantities = self.lines, values.read(self.lines, "quantity")
        for record, (row, quantity, price) in enumerate(zip(lines.rows, quantities, prices, strict=True)):
            if quantity is None and "date" not in lines.given:
                fix = "the quantity is missing. Fill it in, or delete the row."
                lines.fault("missing-value", record, "quantity", fix, kind="quantities")
            elif quantity and (row in self._returns or (price or 0) < 0):
                quantities[record] = -abs(quantity)
        if lines.kind == "sales" and "date" not in lines.given and all((each or 0) <= 0 for each in quantities):
            text = "all quantities are negative, so they are taken as issues from stock."
            lines.note("signs-turned", text)
            quantities = [each and -each for each in quantities]
        returns = sum(quantity < 0 for quantity in quantities if quantity)
        for less in ("returned", "cancelled") & lines.columns.keys():
            taken = values.read(lines, less)
            quantities = [x - abs(y) if x and y and x > 0 else x for x, y in zip(quantities, taken, strict=True)]
        if returns and "date" not in lines.given:
            lines.note("returns", f"returns ({returns:,} in all) are taken off the demand.")
        return quantities


def fill_down(lines: Table, fields: Sequence[str], blank: Sequence[str], alike: Sequence[str]) -> list[int]:
    """Odoo and ERPNext write an order's `fields` and status only on its first line. Gives the rows of the others.

    These have nothing in the `blank` fields, and nothing new in those that must be `alike`.
    """
    columns, keys, same = ([lines.columns[x] for x in each if x in lines.columns] for each in (fields, blank, alike))
    columns += [column for column, role in status_columns(lines) if role == "status"]
    rows, above, filled = lines.grid.rows, None, []
    for row in lines.rows:
        cells = rows[row]
        if above and cells[keys[0]] == cells[keys[-1]] == "" and all(cells[n] in ("", above[n]) for n in same):
            filled.append(row)
            for column in columns:
                cells[column] = above[column] if cells[column] == "" else cells[column]
        else:
            above = cells
    return filled


def _drop_unsteady_facts(table: Table) -> None:
    """What varies from order to order, such as freight or the stock on the day, is no fact to plan with."""
    for owner in ("item", "supplier"):
        for field in (table.columns.keys() & FLAT_NAMES[f"{owner}s"].values()) - table.options.columns.keys():
            is_freight = not {"freight", "shipping", "delivery"}.isdisjoint(table.header(field).words)
            if table.declared(field).kind != "text" and (is_freight or table.varies(field, owner)):
                del table.columns[field]


def _periods(table: Table) -> list[date | None] | None:
    """A column of months, weeks or quarters, perhaps with the year in another."""
    if "date" in table.given:
        return [table.given["date"]] * len(table.rows)
    kind = next((word for word in table.header("date").words if parse_period(f"{word} 1")), "")
    pairs = list(zip(table.cells("date"), table.cells("year"), strict=True))
    periods: dict[tuple[Cell, Cell], CalendarPeriod] = {}
    for cell, year in dict.fromkeys(pairs):
        text = shown(cell)
        if text.isdigit() and len(text) < 3:
            text = f"{kind} {text}"
        elif kind and text[:4].isdigit() and text[5:].isdigit():
            text = f"{text[:4]} {kind} {text[4:]}"
        period = parse_period(text)
        if not period or isinstance(cell, date):
            return None
        periods[cell, year] = period if period.year else parse_period(f"{shown(year)} {text}") or period
    numbers = {period.number for period in periods.values() if period.year is None}
    if numbers and len(numbers) <= max(numbers) - min(numbers):
        return None  # with no year, there is no telling where they wrap round
    days = {pair: period.first_day for pair, period in periods.items()}
    return [days[pair] for pair in pairs]
