"""The unit that each row's price, quantity or demand is written in."""

import re
from collections.abc import Sequence
from typing import Any

from hybridjrp.messages import Choice
from hybridjrp.reading.tables.grid import shown
from hybridjrp.reading.tables.headers.vocabulary import NO_VALUE, RANKS
from hybridjrp.reading.tables.offers.rows import Rows
from hybridjrp.reading.tables.table import Table
from hybridjrp.reading.tables.values.reader import Values
from hybridjrp.reading.tables.values.units import PIECE, Unit, parse_unit

_ORDER_MULTIPLES = {"multiple", "packing", "increment"}  # words of a header whose pack size is no pack's content
_PER_PERIOD = re.compile(r"(/|per) ?(year|month|week|day|quarter)$", re.IGNORECASE)

Units = list[Unit | None]  # one for each row, or none at all


class RowUnits:
    def __init__(self, values: Values, of_item: dict[str, Unit]) -> None:
        self.values, self.options, self.faults, self.of_item = values, values.options, values.faults, of_item

    def written(self, table: Table, field: str) -> list[Unit | None]:
        """The units in a column's cells or header, once it has been read. Empty if there are none."""
        in_cells = self.values.cell_units.get((table, field), {})
        of_header = table.header(field).unit if field in table.columns else None
        if of_header == PIECE and field != "price":  # "units" is often said of kilograms too
            of_header = None
        if not (in_cells or of_header):
            return []
        return [in_cells.get(record, of_header) for record in range(len(table.rows))]

    def _column(self, table: Table, field: str) -> list[Unit | None]:
        """Those in a column of units. Empty if there are none."""
        if field not in table.columns:
            return []
        cells = table.cells(field)
        texts = {cell: shown(cell) for cell in set(cells) if shown(cell).lower() not in ("", *NO_VALUE)}
        if {"C", "E"} & set(texts.values()):  # the electrical trade's Roman numerals
            texts |= {"C": "hundred", "M": "thousand"}
        elif "M" in texts and table.header(field).name in RANKS["offers"]["price_per"]:
            text = "M may be a thousand or a metre. Write 1000 or metre."
            self.faults.add("unclear-unit", table.place(cells.index("M"), field), text)
        units = {cell: parse_unit(re.sub(_PER_PERIOD, "", text)) for cell, text in texts.items()}
        return list(map(units.get, cells)) if units else []

    def first(self, table: Table, amounts: Sequence[str], columns: Sequence[str] = ()) -> Units:
        """Each row's unit: the one written with an amount, or else in a column. Empty if the table has none."""
        found = [self.written(table, field) for field in amounts]
        found += [self._column(table, field) for field in columns]
        found = [units for units in found if units]
        if len(found) == 1:
            return found[0]
        return [next(filter(None, each), None) for each in zip(*found, strict=True)]

    def of_prices(self, rows: Rows, has_lists: bool) -> Units:
        table = rows.table
        units = self.first(table, ("price",), ("price_unit", "unit"))
        if "price" not in table.columns:  # worked out from the total of a line
            units = self.first(table, ("quantity",), ("unit",))
        elif self.options.price_unit and not (table.is_dated and (units or has_lists)):
            self.options.heed("price_unit")
            given, own = parse_unit(self.options.price_unit), self.first(table, (), ("price_unit",))
            units = [unit or given for unit in own] or [given] * len(table.rows)
        elif not units and (cells := self.values.cell_units.get((table, "pack_size"))):
            text = "it is not clear if this is the price of a pack."
            ways = Choice("take it as a pack's", price_unit="pack"), Choice("name its unit", price_unit=...)
            self.faults.add("no-price-unit", table.place(min(cells), "price"), text, *ways)
        return self.with_contents(rows, units)

    def of_quantities(self, rows: Rows) -> Units:
        return self.with_contents(rows, self.first(rows.table, ("quantity",), ("unit", "demand_unit")))

    def with_contents(self, rows: Rows, units: Units) -> Units:
        """A case holds what the pack size says."""
        table = rows.table
        if not units or not any(rows.values("pack_size")) or has_multiples(table):
            return units
        contents = self.first(table, ("pack_size",)) or [None] * len(units)
        counts_pieces = "pack_size" not in table.columns or "size" not in table.header("pack_size").words
        found: dict[tuple[Any, ...], Unit | None] = {}
        keys = list(zip(units, rows.values("pack_size"), contents, rows.values("item"), strict=True))
        for unit, size, content, item in set(keys):
            own = self.of_item.get(item)
            usual = PIECE if counts_pieces or not own or own.pack else own
            fill = unit and unit.pack and not unit.sizes and size and size > 0
            found[unit, size, content, item] = unit.holding(size, content or usual) if unit and fill else unit
        return [found[key] for key in keys]

    def of_fact(self, table: Table, field: str) -> Units:
        """A quantity of an item that names no unit has that of the demand beside it."""
        own = self.written(table, field)
        if table.declared(field).kind != "quantity" or table.is_dated or not (usual := self.of_demand(table)):
            return own
        return [unit or other for unit, other in zip(own, usual, strict=True)] if own else usual

    def of_demand(self, table: Table) -> Units:
        """Beside a price, a column of units is the price's, unless that has its own or each row is a purchase."""
        if table.kind == "items" or self.options.repeated_demand == "sum":
            return self.first(table, ("demand",), ("demand_unit", "unit"))
        units = self.first(table, ("demand",), ("demand_unit",))
        if units or not ("price_unit" in table.columns or ("price" in table.columns and table.header("price").unit)):
            return units
        return [None if unit and unit.pack else unit for unit in self._column(table, "unit")]


def has_multiples(table: Table) -> bool:
    return "pack_size" in table.columns and not _ORDER_MULTIPLES.isdisjoint(table.header("pack_size").words)
