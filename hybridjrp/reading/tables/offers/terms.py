"""Minimums, capacities and packs, in the unit of their item."""

from hybridjrp.reading.tables.offers.measures import Measures
from hybridjrp.reading.tables.offers.row_units import Units, has_multiples
from hybridjrp.reading.tables.offers.rows import Rows
from hybridjrp.reading.tables.values.units import PACK, PIECE


def convert_terms(measures: Measures, rows: Rows, price_units: Units) -> None:
    table, items = rows.table, rows.values("item")
    blank: Units = [None] * len(table.rows)
    packs = [unit if unit and unit.pack else None for unit in price_units] or blank
    sold_in = measures.units.with_contents(rows, measures.units.first(table, (), ("unit",))) or blank
    # A minimum is in the unit that the goods are sold in, which "per 1000" and "per 100 g" are not.
    single = [None if unit and unit.is_multiple else unit for unit in sold_in]
    sold_in = [pack or unit for pack, unit in zip(packs, single, strict=True)]
    for field in ("min_quantity", "capacity"):
        written = measures.units.with_contents(rows, measures.units.first(table, (field,)))
        written = [pack if pack and unit and unit.pack else unit for unit, pack in zip(written, packs, strict=False)]
        if not written and field == "min_quantity" and any(sold_in) and _counts_packs(measures, rows, field, packs):
            written = sold_in
        measures.scale(rows, field, written)
    if has_multiples(table):
        measures.scale(rows, "pack_size", sold_in)
    else:
        written = measures.units.first(table, ("pack_size",)) or sold_in
        measures.scale(rows, "pack_size", [None if pack else unit for pack, unit in zip(packs, written, strict=True)])
    if "pack_size" in rows.columns and measures.in_packs:  # the pack is the item's unit, so any number of them will do
        for record, item in enumerate(items):
            if item in measures.in_packs and measures.of_item[item].pack:
                rows.columns["pack_size"][record] = None
    if any(packs):
        sizes = rows.columns["pack_size"] = rows.values("pack_size")
        for record, (item, pack) in enumerate(zip(items, packs, strict=True)):
            if pack and pack.sizes and item in measures.of_item and not (has_multiples(table) and sizes[record]):
                size = pack.size_in(measures.of_item[item])
                sizes[record] = None if size == 1 else size


def _counts_packs(measures: Measures, rows: Rows, field: str, packs: Units) -> bool:
    """Beside the price of a case of 24, a minimum of 5 counts cases. If all fill whole cases, they count pieces."""
    table = rows.table
    if field in table.columns and table.header(field).unit == PIECE:
        return False
    found = [
        (least, size)
        for item, least, pack in zip(rows.values("item"), rows.values(field), packs, strict=True)
        if least and pack and (size := pack.size_in(measures.of_item.get(item, PACK))) and size > 1
    ]
    in_packs = any(least % size for least, size in found) or not found
    if found and field in table.columns:
        measures.values.remarks[table, field] = "in packs" if in_packs else "in single units"
    return in_packs
