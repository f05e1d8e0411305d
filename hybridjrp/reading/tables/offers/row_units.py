"""The unit that each row's price, quantity or demand is written in."""

import re
from collections.abc import Sequence

from hybridjrp.messages import Choice
from hybridjrp.reading.grid import shown
from hybridjrp.reading.tables.headers.vocabulary import NO_VALUE, RANKS
from hybridjrp.reading.tables.table import Table
from hybridjrp.reading.tables.values.units import PIECE, Unit, parse_unit

_ORDER_MULTIPLES = {"multiple", "packing", "increment"}  # words of a header whose pack size is no pack's content
_PER_PERIOD = re.compile(r"(/|per) ?(year|month|week|day|quarter)$", re.IGNORECASE)

Units = list[Unit | None]  # one for each row, or none at all


def _written(table: Table, field: str) -> Units:
    """The units in a column's cells or header, once it has been read. Empty if there are none."""
    in_cells = table.cell_units.get(field, {})
    of_header = table.header(field).unit
    if of_header == PIECE and field != "price":  # "units" is often said of kilograms too
        of_header = None
    if not (in_cells or of_header):
        return []
    return [in_cells.get(record, of_header) for record in range(len(table.rows))]


def _column(table: Table, field: str) -> Units:
    """Those in a column of units. Empty if there are none."""
    if field not in table.columns:
        return []
    cells = table.cells(field)
    texts = {cell: shown(cell) for cell in set(cells) if shown(cell).lower() not in ("", *NO_VALUE)}
    if {"C", "E"} & set(texts.values()):  # the electrical trade's Roman numerals
        texts |= {"C": "hundred", "M": "thousand"}
    elif "M" in texts and table.header(field).name in RANKS["offers"]["price_per"]:
        text = "M may be a thousand or a metre. Write 1000 or metre."
        table.options.fault("unclear-unit", table.place(cells.index("M"), field), text)
    units = {cell: parse_unit(re.sub(_PER_PERIOD, "", text)) for cell, text in texts.items()}
    return list(map(units.get, cells)) if units else []


def units_of(table: Table, amounts: Sequence[str], columns: Sequence[str] = ()) -> Units:
    """Each row's unit: the one written with an amount, or else in a column. Empty if the table has none."""
    found = [_written(table, field) for field in amounts]
    found += [_column(table, field) for field in columns]
    found = [units for units in found if units]
    if len(found) == 1:
        return found[0]
    return [next(filter(None, each), None) for each in zip(*found, strict=True)]


def price_units(table: Table, has_lists: bool) -> Units:
    units = units_of(table, ("price",), ("price_unit", "unit"))
    if "price" not in table.columns:  # worked out from the total of a line
        units = units_of(table, ("quantity",), ("unit",))
    elif table.options.price_unit and not (table.is_dated and (units or has_lists)):
        table.options.heed("price_unit")
        given, own = parse_unit(table.options.price_unit), units_of(table, (), ("price_unit",))
        units = [unit or given for unit in own] or [given] * len(table.rows)
    elif not units and (cells := table.cell_units.get("pack_size")):
        text = "it is not clear if this is the price of a pack."
        ways = Choice("take it as a pack's", price_unit="pack"), Choice("name its unit", price_unit=...)
        table.options.fault("no-price-unit", table.place(min(cells), "price"), text, *ways)
    return units


def quantity_units(table: Table, field: str = "quantity") -> Units:
    return units_of(table, (field,), ("unit", "demand_unit"))


def fact_units(table: Table, field: str) -> Units:
    """A quantity of an item that names no unit has that of the demand beside it."""
    own = _written(table, field)
    if table.declared(field).kind != "quantity" or table.is_dated or not (usual := demand_units(table)):
        return own
    return [unit or other for unit, other in zip(own, usual, strict=True)] if own else usual


def demand_units(table: Table) -> Units:
    """Beside a price, a column of units is the price's, unless that has its own or each row is a purchase."""
    if table.kind == "items" or table.options.repeated_demand == "sum":
        return units_of(table, ("demand",), ("demand_unit", "unit"))
    units = units_of(table, ("demand",), ("demand_unit",))
    if units or not ("price_unit" in table.columns or table.header("price").unit):
        return units
    return [None if unit and unit.pack else unit for unit in _column(table, "unit")]


def has_multiples(table: Table) -> bool:
    return not _ORDER_MULTIPLES.isdisjoint(table.header("pack_size").words)
