"""The numbers in the columns of trucks and loads, in the trucks' unit and for one unit of each item."""

import re

from hybridjrp.domain.faults import quoted
from hybridjrp.reading.draft import Draft
from hybridjrp.reading.notation import plain
from hybridjrp.reading.tables.offers.measures import Measures
from hybridjrp.reading.tables.offers.rows import Column, Rows
from hybridjrp.reading.tables.table import Table
from hybridjrp.reading.tables.terms.loads import PALLET, counts_per_pallet, row_units
from hybridjrp.reading.tables.values.reader import Values
from hybridjrp.reading.tables.values.units import PACKS, PIECE, Unit, parse_unit

_PIECE_WORDS = {"each", "ea", "piece", "pc", "stück", "stückgewicht"}


def in_truck_units(table: Table, field: str, numbers: Column, of_trucks: Unit | None, values: Values) -> Column:
    if field == "unit_load" and counts_per_pallet(table.header(field)):
        numbers = [1 / number if number else None for number in numbers]
        values.remarks[table, field] = "units on one pallet"
    units = row_units(table, field)
    of_trucks = of_trucks or next(filter(None, units), None)
    for record, unit in enumerate(units):
        if not (unit and of_trucks and numbers[record]) or unit == of_trucks or (field, unit) == ("unit_load", PIECE):
            continue
        if size := unit.size_in(of_trucks):
            numbers[record] = float(f"{numbers[record] * size:.14g}")
            values.remarks[table, field] = f"turned into {of_trucks.text}"
        else:
            text = f"{quoted(unit.text)} cannot be turned into {quoted(of_trucks.text)}, the unit of the trucks."
            text += " Give all loads and trucks in one measure."
            values.faults.add("unlike-units", table.place(record, field), text, kind="loads")
    return numbers


def of_one_unit(table: Table, items: Column, loads: Column, measures: Measures) -> Column:
    """A weight is that of the pack or the count that its header names, or else of its row's unit."""
    header, values = table.header("unit_load"), measures.values
    rows = Rows(table, {"item": items, "unit_load": loads, "pack_size": values.read(table, "pack_size")})
    packs = [word for word in header.words if word in PACKS and PACKS[word] != "pallet"]
    count = re.search(r"(?:/|\bper|\bpro|\bje) ?(1(?:[., ]?0)+|dozen|hundred|thousand)\b", plain(header.text))
    if named := (packs and parse_unit(packs[0])) or (count and parse_unit(count[1])):
        units: list[Unit | None] = [named] * len(items)
    elif _PIECE_WORDS.intersection(header.words):
        units = [PIECE] * len(items)
    else:
        units = measures.units.first(table, (), ("demand_unit", "unit"))
    measures.scale(rows, "unit_load", measures.units.with_contents(rows, units), per=True)
    return loads


def finish_loads(draft: Draft, of_trucks: Unit | None, measures: Measures) -> None:
    """An item that is counted in kilograms needs no weight, and a pallet that is paid for holds one pallet."""
    if not of_trucks:
        return
    items, suppliers = draft.tables["items"], draft.tables["suppliers"]
    units = [measures.of_item.get(item, PIECE) for item in items.values("id")]
    pairs = zip(items.values("unit_load"), units, strict=True)
    items.columns["unit_load"] = [unit.size_in(of_trucks) if load is None else load for load, unit in pairs]
    if of_trucks == PALLET and not any(suppliers.values("truck_capacity")):
        loaded = any(items.values("unit_load"))
        suppliers.columns["truck_capacity"] = [1.0 if x and loaded else None for x in suppliers.values("truck_cost")]
