"""Brings an item's prices and quantities into one unit: that of its demand."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import Any

from hybridjrp.domain.faults import quoted
from hybridjrp.reading.tables.offers.rows import Column, Rows, Spot
from hybridjrp.reading.tables.table import Table
from hybridjrp.reading.tables.units import PACK, PIECE, Unit, parse_unit
from hybridjrp.reading.tables.values import Values

_BASES = (PIECE, *map(parse_unit, ("kg", "l", "m", "m2")))
_ORDER_MULTIPLES = {"multiple", "packing", "increment"}  # words of a header whose pack size is no pack's content
_ASK = "Give the unit of the demand, as in --demand-unit piece, --demand-unit kg or --demand-unit pack."

Units = list[Unit | None]


class Measures:
    def __init__(self, values: Values) -> None:
        self.values, self.options, self.faults = values, values.options, values.faults
        self._of_item: dict[str, Unit] = {}
        self._in_pieces: set[str] = set()  # by a header such as "Demand (units)", which yields to a UOM of kg
        self._in_packs: set[str] = set()  # where a price with no unit may be for the pack or for the piece
        self._example: str | None = None

    def state_demand(self, table: Table, items: Column, demands: Column, rows_have_units: bool) -> Column:
        """Note the unit of each item's demand, and give the demands in it."""
        units = self._first(table, ("demand",), ("demand_unit", *(["unit"] if rows_have_units else [])))
        header = table.header("demand").unit if "demand" in table.columns else None
        if header == PIECE and {"unit", "units"}.isdisjoint(table.header("demand").words):
            units = [unit or PIECE for unit in self._first(table, ("demand",))] or [PIECE] * len(items)
        elif header == PIECE:
            self._in_pieces.update(items)
        elif header and header.pack:
            self._in_packs.update(items)
        for record, (item, unit) in enumerate(zip(items, units, strict=False)):
            if unit and item and (own := self._of_item.setdefault(item, unit)) != unit and demands[record]:
                demands[record] *= self._size(unit, own, (table, record), "demand", item)
        return demands

    def convert(self, priced: Sequence[Rows], sold: Sequence[Rows], history_alone: bool) -> None:
        """With `history_alone`, no other demand has to fit the unit that is chosen."""
        has_lists = not all(rows.table.is_dated for rows in priced)
        price_units = {rows: self._price_units(rows, has_lists) for rows in priced}
        counts = {rows: self._count_units(rows) for rows in (*sold, *priced) if rows.table.is_dated}
        for rows in sold:
            for item, unit in set(zip(rows.values("item"), counts[rows], strict=False)):
                if unit and (item not in self._of_item or (unit.size_in(self._of_item[item]) or 1) < 1):
                    self._of_item[item] = unit
        counted = {rows for rows, units in counts.items() if units and history_alone}
        self._choose_units(price_units, counts, counted)
        for rows, units in counts.items():
            self._scale(rows, "quantity", units)
        for rows, units in price_units.items():
            self._scale(rows, "price", units, per=True)
            self._convert_terms(rows, units)
        if self._example:
            self.options.notice(f"Prices and quantities are in the unit of each item's demand. {self._example}")

    def in_item_units(self, table: Table, items: Column, field: str, numbers: Column) -> Column:
        """A fact of an item, such as its stock, whose header or cells have a unit."""
        rows = Rows(table, {"item": items, field: numbers})
        self._scale(rows, field, self._first(table, (field,)), per=table.declared(field).kind == "money")
        return rows.columns[field]

    def _first(self, table: Table, amounts: Sequence[str], columns: Sequence[str] = ()) -> Units:
        """Each row's unit: the one written with an amount, or else in a column. Empty if the table has none."""
        found = [self.values.written_units(table, field) for field in amounts]
        found += [self.values.units(table, field) for field in columns]
        found = [units for units in found if units]
        return [next(filter(None, each), None) for each in zip(*found, strict=True)] if found[1:] else [*found, []][0]

    def _price_units(self, rows: Rows, has_lists: bool) -> Units:
        table = rows.table
        units = self._first(table, ("price",), ("price_unit", "unit"))
        if "price" not in table.columns:  # worked out from the total of a line
            units = self._first(table, ("quantity",), ("unit",))
        elif self.options.price_unit and not (table.is_dated and (units or has_lists)):
            self.options.heed("price_unit")
            given, own = parse_unit(self.options.price_unit), self._first(table, (), ("price_unit",))
            units = [unit or given for unit in own] or [given] * len(table.rows)
        elif not units and (cells := self.values.cell_units.get((table, "pack_size"))):
            fix = "Give --price-unit pack if it is, or else its unit, as in --price-unit kg."
            self.faults.add(table.place(min(cells), "price"), f"it is not clear if this is the price of a pack. {fix}")
        return self._with_contents(rows, units)

    def _count_units(self, rows: Rows) -> Units:
        return self._with_contents(rows, self._first(rows.table, ("quantity",), ("unit", "demand_unit")))

    def _with_contents(self, rows: Rows, units: Units) -> Units:
        """A case holds what the pack size says."""
        table = rows.table
        if not units or not any(rows.values("pack_size")) or _has_multiples(table):
            return units
        contents = self._first(table, ("pack_size",)) or [None] * len(units)
        counts_pieces = "pack_size" not in table.columns or "size" not in table.header("pack_size").words
        found: dict[tuple[Any, ...], Unit | None] = {}
        keys = list(zip(units, rows.values("pack_size"), contents, rows.values("item"), strict=True))
        for unit, size, content, item in set(keys):
            own = self._of_item.get(item)
            measure = content or (PIECE if counts_pieces or not own or own.pack else own)
            fill = unit and unit.pack and not unit.sizes and size and size > 0
            found[unit, size, content, item] = unit.holding(size, measure) if unit and fill else unit
        return [found[key] for key in keys]

    def _choose_units(self, priced: dict[Rows, Units], counts: dict[Rows, Units], counted: set[Rows]) -> None:
        """For the items whose demand names none."""
        met: dict[str, dict[Unit | None, Spot]] = defaultdict(dict)
        free = set()
        for rows, units in (
            (*priced.items(), *counts.items()) if any(priced.values()) or counted or self._in_packs else ()
        ):
            is_price = units is priced.get(rows)
            found = zip(rows.values("item"), units or [None] * len(rows.table.rows), rows.values("price"), strict=True)
            for record, (item, unit, price) in enumerate(found):
                if (price is not None and is_price) or unit and not is_price:
                    met[item].setdefault(unit, (rows.table, record))
            free |= set(rows.values("item")) if rows in counted else set()
        # Where an item is priced both by the case and by the piece, the table's demands must count pieces.
        by_piece = any(len(units) > 1 and _fit(units, PIECE) for units in met.values())
        for item, units in met.items():
            if item in self._of_item:
                self._check_packs(item, units)
            elif unit := self._unit_for(item, units, by_piece, item in free):
                self._of_item[item] = unit
                self._check_packs(item, units)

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
            self._in_packs |= {item} if first.sizes else set()
            return first
        ordered_in = self.values.written_units(table, "quantity")[:1] if is_free else []
        if ordered_in and ordered_in[0] and not ordered_in[0].pack and _fit(units, ordered_in[0]):
            return ordered_in[0]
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
            fix = (
                _ASK if base else "Add a column Units per Pack, or give --demand-unit pack if the demand counts packs."
            )
            text = f"{quoted(item)} is priced per {priced}, and its demand has no unit. {fix}"
            self.faults.add(table.place(record, "price"), text, "units")
            return None
        return next((unit for unit in units if not unit.pack), first)  # the others are reported as they are converted

    def _check_packs(self, item: str, met: dict[Unit | None, Spot]) -> None:
        """A demand in cases means nothing where cases differ."""
        own, packs = self._of_item[item], [unit for unit in met if unit and unit.pack and unit.sizes]
        if own.pack and item in self._in_packs and None in met:
            table, record = met[None]
            text = f"{quoted(item)} is counted in {quoted(own.text)}, and this price has no unit"
            self.faults.add(table.place(record, "price"), f"{text}. Give --price-unit pack or piece.", "units")
        elif own.pack and not own.sizes and len({unit.sizes for unit in packs}) > 1:
            table, record = met[packs[1]]
            text = f"the demand of {quoted(item)} is in {quoted(own.text)}, but its packs differ. Give it in pieces."
            self.faults.add(table.place(record, "price"), text, "units")

    def _size(self, unit: Unit, own: Unit, spot: Spot, field: str, item: str, pack_size: float | None = None) -> float:
        if size := unit.size_in(own) or (own.pack and not own.sizes and pack_size and unit == PIECE and 1 / pack_size):
            return size
        table, record = spot
        column = next((each for each in ("price_unit", "unit") if each in table.columns), field)
        lacks = "Add a column Units per Pack" if unit.pack or own.pack else "Convert it"
        other = (
            "give the price's unit with --price-unit."
            if column == "price"
            else f"leave the column unread with --column {column}="
        )
        text = f"{quoted(unit.text)} cannot be turned into {quoted(own.text)}, the unit of {quoted(item)}."
        self.faults.add(table.place(record, column), f"{text} {lacks}, or {other}", "units")
        return 1.0

    def _scale(self, rows: Rows, field: str, units: Units, per: bool = False) -> None:
        if not units or field not in rows.columns:
            return
        numbers, sizes = rows.columns[field], dict[tuple[str, Unit], float]()
        for record, (item, unit, number) in enumerate(zip(rows.values("item"), units, numbers, strict=True)):
            if not unit or not number or (field == "price" and item not in self._of_item):
                continue
            if (size := sizes.get((item, unit))) is None:
                own = self._of_item.get(item) or (PIECE if unit.pack else self._of_item.setdefault(item, unit))
                pack_size = rows.columns["pack_size"][record] if "pack_size" in rows.columns else None
                size = self._size(unit, own, (rows.table, record), field, item, pack_size)
                sizes |= {(item, unit): size} if unit.size_in(own) else {}
                if per and size != 1 and not self._example:
                    self._example = (
                        f"For {quoted(item)}, {number:g} per {unit.text} is {number / size:g} per {own.text}."
                    )
            if size != 1:
                numbers[record] = float(f"{number / size if per else number * size:.14g}")

    def _convert_terms(self, rows: Rows, price_units: Units) -> None:
        """Minimums, capacities and packs."""
        table, items = rows.table, rows.values("item")
        blank: Units = [None] * len(table.rows)
        packs = [unit if unit and unit.pack else None for unit in price_units] or blank
        sold_in = self._with_contents(rows, self._first(table, (), ("unit",))) or blank
        # A minimum is in the unit that the goods are sold in, which "per 1000" and "per 100 g" are not.
        sold_in = [
            pack or (None if not unit or unit.is_multiple else unit) for pack, unit in zip(packs, sold_in, strict=True)
        ]
        for field in ("min_quantity", "capacity"):
            written = self._with_contents(rows, self._first(table, (field,)))
            written = [
                pack if pack and unit and unit.pack else unit for unit, pack in zip(written, packs, strict=False)
            ]
            if not written and field == "min_quantity" and any(sold_in) and self._counts_packs(rows, field, packs):
                written = sold_in
            self._scale(rows, field, written)
        if _has_multiples(table):
            self._scale(rows, "pack_size", sold_in if any(sold_in) else [])
        else:
            loose = [None if pack else unit for pack, unit in zip(packs, sold_in, strict=True)]
            written = self._first(table, ("pack_size",)) or (loose if any(loose) else [])
            self._scale(rows, "pack_size", [None if pack else unit for pack, unit in zip(packs, written, strict=False)])
        if "pack_size" in rows.columns and self._in_packs:  # the pack is the item's unit, so any number of them will do
            counted = [item in self._in_packs and bool(self._of_item[item].pack) for item in items]
            rows.columns["pack_size"] = [
                None if x else size for x, size in zip(counted, rows.columns["pack_size"], strict=True)
            ]
        if any(packs):
            sizes = rows.columns["pack_size"] = rows.values("pack_size")
            for record, (item, pack) in enumerate(zip(items, packs, strict=True)):
                if pack and pack.sizes and item in self._of_item and not (_has_multiples(table) and sizes[record]):
                    size = pack.size_in(self._of_item[item])
                    sizes[record] = None if size == 1 else size

    def _counts_packs(self, rows: Rows, field: str, packs: Units) -> bool:
        """Beside the price of a case of 24, a minimum of 5 counts cases. Where all fill whole cases, they count pieces."""
        table = rows.table
        if field in table.columns and table.header(field).unit == PIECE:
            return False
        found = [
            (least, size)
            for item, least, pack in zip(rows.values("item"), rows.values(field), packs, strict=True)
            if least and pack and (size := pack.size_in(self._of_item.get(item, PACK))) and size > 1
        ]
        in_packs = any(least % size for least, size in found) or not found
        if found and field in table.columns:
            self.values.remarks[table, field] = "in packs" if in_packs else "in single units"
        return in_packs


def _fit(units: Collection[Unit | None], target: Unit) -> bool:
    return all(unit.size_in(target) for unit in units if unit)


def _has_multiples(table: Table) -> bool:
    return "pack_size" in table.columns and not _ORDER_MULTIPLES.isdisjoint(table.header("pack_size").words)
