"""Brings an item's prices and quantities into one unit: that of its demand."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from itertools import repeat
from typing import Any

from hybridjrp.domain.faults import quoted
from hybridjrp.messages import Choice
from hybridjrp.reading.advice import skip
from hybridjrp.reading.tables.headers.vocabulary import RANKS
from hybridjrp.reading.tables.offers.row_units import (
    Units,
    demand_units,
    fact_units,
    has_multiples,
    price_units,
    quantity_units,
    units_of,
)
from hybridjrp.reading.tables.offers.rows import Column, Rows, Spot
from hybridjrp.reading.tables.table import Table
from hybridjrp.reading.tables.values.reader import Values
from hybridjrp.reading.tables.values.units import PACK, PIECE, Unit, parse_unit

_BASES = (PIECE, *map(parse_unit, ("kg", "l", "m", "m2")))


class Measures:
    def __init__(self, values: Values) -> None:
        self.values, self.options = values, values.options
        self.of_item: dict[str, Unit] = {}
        self._in_pieces: set[str] = set()  # by a header such as "Demand (units)", which yields to a UOM of kg
        self.in_packs: set[str] = set()  # where a price with no unit may be for the pack or for the piece
        self._example: str | None = None

    def state_demand(self, table: Table, items: Column, demands: Column) -> Column:
        """Note the unit of each item's demand, and give the demands in it."""
        units = demand_units(table)
        header = table.header("demand").unit
        if header == PIECE and {"unit", "units"}.isdisjoint(table.header("demand").words):
            units = [unit or PIECE for unit in units_of(table, ("demand",))] or [PIECE] * len(items)
        elif header == PIECE:
            self._in_pieces.update(items)
        elif header and header.pack:
            self.in_packs.update(items)
        for record, (item, unit) in enumerate(zip(items, units, strict=False)):
            if unit and item and (own := self.of_item.setdefault(item, unit)) != unit and demands[record]:
                demands[record] *= self._size(unit, own, (table, record), "demand", item)
        return demands

    def convert(self, priced: Sequence[Rows], sold: Sequence[Rows], history_alone: bool) -> dict[Rows, Units]:
        """With `history_alone`, no other demand has to fit the unit that is chosen. Gives the prices' own units."""
        has_lists = not all(rows.table.is_dated for rows in priced)
        of_prices = {rows: self.with_contents(rows, price_units(rows.table, has_lists)) for rows in priced}
        dated = [rows for rows in (*sold, *priced) if rows.table.is_dated]
        counts = {rows: self.with_contents(rows, quantity_units(rows.table)) for rows in dated}
        for rows in sold:
            for item, unit in dict.fromkeys(zip(rows.values("item"), counts[rows], strict=False)):
                if unit and (item not in self.of_item or (unit.size_in(self.of_item[item]) or 1) < 1):
                    self.of_item[item] = unit
        counted = {rows for rows, units in counts.items() if units and history_alone}
        self._choose_units(of_prices, counts, counted)
        for rows, units in counts.items():
            self.scale(rows, "quantity", units)
        for rows, units in of_prices.items():
            self.scale(rows, "price", units, per=True)
        if self._example:
            text = f"Prices and quantities are in the unit of each item's demand. {self._example}"
            self.options.note("units-converted", "", text)
        return of_prices

    def in_item_units(self, table: Table, items: Column, field: str, numbers: Column) -> Column:
        """A fact of an item, such as its stock, in the unit of its demand."""
        rows = Rows(table, {"item": items, field: numbers})
        units = fact_units(table, field)
        if "pack_size" in table.columns and any(unit and unit.pack for unit in units):
            rows.columns["pack_size"] = self.values.read(table, "pack_size")
            units = self.with_contents(rows, units)
        self.scale(rows, field, units, per=table.declared(field).kind == "money")
        return rows.columns[field]

    def with_contents(self, rows: Rows, units: Units) -> Units:
        """A case holds what the pack size says."""
        table = rows.table
        if not units or not any(rows.values("pack_size")) or has_multiples(table):
            return units
        contents = units_of(table, ("pack_size",)) or [None] * len(units)
        counts_pieces = "size" not in table.header("pack_size").words
        found: dict[tuple[Any, ...], Unit | None] = {}
        keys = list(zip(units, rows.values("pack_size"), contents, rows.values("item"), strict=True))
        for unit, size, content, item in set(keys):
            own = self.of_item.get(item)
            usual = PIECE if counts_pieces or not own or own.pack else own
            fill = unit and unit.pack and not unit.sizes and size and size > 0
            found[unit, size, content, item] = unit.holding(size, content or usual) if unit and fill else unit
        return [found[key] for key in keys]

    def convert_terms(self, rows: Rows, of_prices: Units) -> None:
        """Minimums, capacities and packs, in the unit of their item."""
        table, items = rows.table, rows.values("item")
        blank: Units = [None] * len(table.rows)
        packs = [unit if unit and unit.pack else None for unit in of_prices] or blank
        sold_in = self.with_contents(rows, units_of(table, (), ("unit",))) or blank
        # A minimum is in the unit that the goods are sold in, which "per 1000" and "per 100 g" are not.
        single = [None if unit and unit.is_multiple else unit for unit in sold_in]
        sold_in = [pack or unit for pack, unit in zip(packs, single, strict=True)]
        for field in ("min_quantity", "capacity"):
            written = self.with_contents(rows, units_of(table, (field,)))
            written = [
                pack if pack and unit and unit.pack else unit for unit, pack in zip(written, packs, strict=False)
            ]
            if not written and field == "min_quantity" and any(sold_in) and self._counts_packs(rows, field, packs):
                written = sold_in
            self.scale(rows, field, written)
        if has_multiples(table):
            self.scale(rows, "pack_size", sold_in)
        else:
            written = units_of(table, ("pack_size",)) or sold_in
            self.scale(rows, "pack_size", [None if pack else unit for pack, unit in zip(packs, written, strict=True)])
        if "pack_size" in rows.columns and self.in_packs:  # the pack is the item's unit, so any number will do
            for record, item in enumerate(items):
                if item in self.in_packs and self.of_item[item].pack:
                    rows.columns["pack_size"][record] = None
        if any(packs):
            sizes = rows.columns["pack_size"] = rows.values("pack_size")
            for record, (item, pack) in enumerate(zip(items, packs, strict=True)):
                if pack and pack.sizes and item in self.of_item and not (has_multiples(table) and sizes[record]):
                    size = pack.size_in(self.of_item[item])
                    sizes[record] = None if size == 1 else size

    def _counts_packs(self, rows: Rows, field: str, packs: Units) -> bool:
        """Beside the price of a case of 24, a minimum of 5 counts cases. If all fill whole cases, they count pieces."""
        table = rows.table
        if table.header(field).unit == PIECE:
            return False
        found = [
            (least, size)
            for item, least, pack in zip(rows.values("item"), rows.values(field), packs, strict=True)
            if least and pack and (size := pack.size_in(self.of_item.get(item, PACK))) and size > 1
        ]
        in_packs = any(least % size for least, size in found) or not found
        if found and field in table.columns:
            table.remarks[field] = "in packs" if in_packs else "in single units"
        return in_packs

    def _choose_units(self, priced: dict[Rows, Units], counts: dict[Rows, Units], counted: set[Rows]) -> None:
        """For the items whose demand names none."""
        met: dict[str, dict[Unit | None, Spot]] = defaultdict(dict)
        if not (any(priced.values()) or counted or self.in_packs):
            return
        for rows, units in priced.items():
            found = zip(rows.values("item"), units or repeat(None), rows.values("price"), strict=False)
            for record, (item, unit, price) in enumerate(found):
                if price is not None:
                    met[item].setdefault(unit, (rows.table, record))
        for rows, units in counts.items():
            for record, (item, unit) in enumerate(zip(rows.values("item"), units, strict=False)):
                if unit:
                    met[item].setdefault(unit, (rows.table, record))
        free = {item for rows in counted for item in rows.values("item")}
        # Where an item is priced by packs of two sizes, or also by the piece, the table's demands must count pieces.
        by_piece = any(len(x) > 1 and any(unit and unit.pack for unit in x) and _fit(x, PIECE) for x in met.values())
        for item, spots in met.items():
            if own := self.of_item.get(item) or self._unit_for(item, spots, by_piece, item in free):
                self.of_item[item] = own
                self._check_packs(item, spots)

    def _unit_for(self, item: str, met: dict[Unit | None, Spot], by_piece: bool, is_free: bool) -> Unit | None:
        units = [unit for unit in met if unit]
        if not units:
            return None
        first, (table, record) = units[0], met[units[0]]
        if self.options.demand_unit and _fit(units, given := parse_unit(self.options.demand_unit)):
            self.options.heed("demand_unit")
            return given
        alone = len(units) == 1
        if is_free and alone and not (first.is_multiple and not first.pack):
            if first.sizes:
                self.in_packs.add(item)
            return first
        ordered_in = table.header("quantity").unit
        if is_free and ordered_in and not ordered_in.pack and _fit(units, ordered_in):
            return ordered_in
        in_header = "price" in table.columns and bool(table.header("price").unit or self.options.price_unit)
        if _fit(units, PIECE):
            plain_count = not first.pack or first.size_in(PIECE) == 1
            if plain_count or by_piece or item in self._in_pieces or (in_header and not table.is_dated):
                return PIECE
        if alone and not (in_header and first.pack and "price" not in self.options.columns):
            described = first.pack and (first.is_multiple or not first.sizes)  # as in "25 kg bag", or "case"
            if described or not (first.pack or first.is_multiple):
                return first
        base = next((base for base in _BASES if _fit(units, base)), None)
        if base and (is_free or (alone and not first.pack and re.search(r"\d ?(kg|l|m)$", first.text, re.IGNORECASE))):
            return base
        if base or alone:
            priced = " and per ".join(quoted(unit.text) for unit in units[:3])
            text = f"{quoted(item)} is priced per {priced}, and its demand has no unit."
            ways = _unit_choices(units, base)
            table.fault("no-demand-unit", record, "price", text, *ways, kind="units")
            return None
        return next((unit for unit in units if not unit.pack), first)  # the others are reported as they are converted

    def _check_packs(self, item: str, met: dict[Unit | None, Spot]) -> None:
        """A demand in cases means nothing where cases differ."""
        own, packs = self.of_item[item], [unit for unit in met if unit and unit.pack and unit.sizes]
        if own.pack and item in self.in_packs and None in met:
            table, record = met[None]
            text = f"{quoted(item)} is counted in {quoted(own.text)}, and this price has no unit."
            ways = [Choice(f"take prices as per {unit}", price_unit=unit) for unit in ("pack", "piece")]
            table.fault("no-price-unit", record, "price", text, *ways, kind="units")
        elif own.pack and not own.sizes and len({unit.sizes for unit in packs}) > 1:
            table, record = met[packs[1]]
            text = f"the demand of {quoted(item)} is in {quoted(own.text)}, but its packs differ. Give it in pieces."
            table.fault("packs-differ", record, "price", text, kind="units")

    def _size(self, unit: Unit, own: Unit, spot: Spot, field: str, item: str, pack_size: float | None = None) -> float:
        if size := unit.size_in(own):
            return size
        if item in self.in_packs and not own.sizes and unit == PIECE and pack_size:
            return 1 / pack_size
        table, record = spot
        column = next((each for each in ("price_unit", "unit") if each in table.columns), field)
        ways = [Choice("add a column Units per Pack" if unit.pack or own.pack else "convert it")]
        if column == "price":
            ways.append(Choice("give the price's unit", price_unit=...))
        elif column == "price_unit" and table.header(column).name in RANKS["offers"]["price_per"]:
            ways.append(skip("price_per"))  # as which it was matched, before its cells showed units
        elif column not in ("quantity", "demand"):
            ways.append(skip(column))
        text = f"{quoted(unit.text)} cannot be turned into {quoted(own.text)}, the unit of {quoted(item)}."
        table.fault("unlike-units", record, column, text, *ways, kind="units")
        return 1.0

    def scale(self, rows: Rows, field: str, units: Units, per: bool = False) -> None:
        if not any(units) or field not in rows.columns:
            return
        numbers, sizes = rows.columns[field], dict[tuple[str, Unit], float]()
        for record, (item, unit, number) in enumerate(zip(rows.values("item"), units, numbers, strict=True)):
            if not unit or not number or (field == "price" and item not in self.of_item):
                continue
            if (size := sizes.get((item, unit))) is None:
                counts = unit.pack or (unit.is_multiple and unit.size_in(PIECE))
                own = self.of_item.get(item, PIECE) if counts else self.of_item.setdefault(item, unit)
                pack_size = rows.columns["pack_size"][record] if "pack_size" in rows.columns else None
                size = self._size(unit, own, (rows.table, record), field, item, pack_size)
                if unit.size_in(own):
                    sizes[item, unit] = size
                if per and size != 1 and not self._example:
                    converted = f"{number / size:g} per {own.text}"
                    self._example = f"For {quoted(item)}, {number:g} per {unit.text} is {converted}."
            if size != 1:
                scaled = number / size if per else number * size
                numbers[record] = float(f"{scaled:.14g}")


def _unit_choices(units: list[Unit], base: Unit | None) -> Iterator[Choice]:
    """The ways to give the demand a unit that these units of price can be turned into."""
    if base:
        yield Choice(f"count the demand by the {base.text}", demand_unit=base.text)
    else:
        yield Choice("add a column Units per Pack")
    if _fit(units, PACK):
        yield Choice("count the demand in packs", demand_unit="pack")
    if base:
        yield Choice("give another unit", demand_unit=...)


def _fit(units: Collection[Unit | None], target: Unit) -> bool:
    return all(unit.size_in(target) for unit in units if unit)
