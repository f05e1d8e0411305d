"""Brings what a truck holds, and what a unit of each item takes of it, into one unit."""

import re
from collections.abc import Sequence

from hybridjrp.domain.faults import quoted
from hybridjrp.reading.advice import read_as
from hybridjrp.reading.draft import Draft
from hybridjrp.reading.grid import shown
from hybridjrp.reading.notation import PIECES, parse_amount, plain
from hybridjrp.reading.options import Options
from hybridjrp.reading.tables.headers.header import Header
from hybridjrp.reading.tables.headers.phrases import bare_words
from hybridjrp.reading.tables.offers.measures import Measures
from hybridjrp.reading.tables.offers.row_units import units_of
from hybridjrp.reading.tables.offers.rows import Column, Rows
from hybridjrp.reading.tables.table import Table, having
from hybridjrp.reading.tables.values.units import MEASURES, PACKS, PIECE, Unit, parse_unit, split_unit

PALLET = parse_unit("pallet")
_WORDS = {
    "mass": "weight wt mass gewicht stuckgewicht bruttogewicht nettogewicht brgew poids peso "
    "重量 单重 单位重量 毛重 净重",
    "volume": "volume vol cube cubage volumen 体积 单位体积",
}
_GROSS = {"gross", "shipping", "brutto", "bruttogewicht", "brut", "bruto", "毛重"}
_ABOUT_A_UNIT = _GROSS | {"net", "netto", "neto", "item", "product", "unitaire", "unitario", "unidad", "unite", "cu"}
_OF_ONE = PIECES | {"unitaire", "unitario", "stückgewicht", "单重", "单位重量", "单位体积"}
_UNIT_COLUMN = re.compile(r"(weight|volume) (uom|unit|unit of measure)|gewei|gewichtseinheit")
_PIECE_WORDS = {"each", "ea", "piece", "pc", "stück", "stückgewicht"}


def header_unit(header: Header) -> Unit | None:
    """The measure that a header names, or else pallets or pieces."""
    text = re.sub(r"\bmetric tons?\b", "t", re.sub(r"\b[24][05] ?ft\b", "", plain(header.text)))
    text = re.sub(r"\bcu(bic|\.)? ?(m(et\w+)?|f(ee|oo)?t)\b", lambda x: "m3" if x[2][0] == "m" else "ft3", text)
    words = re.findall(r"(?:[cd]?m|ft)3\b|[^\W\d_]+", text)
    if measure := next((word for word in words if word in MEASURES), None):
        return parse_unit(measure)
    if {"pallets", "paletten", "palettes"}.intersection(words) or counts_per_pallet(header):
        return PALLET
    return PIECE if {"units", "pcs", "pieces", "stück"}.intersection(words) else None


def counts_per_pallet(header: Header) -> bool:
    """As in "Units per Pallet"."""
    words = bare_words(header.words) - {"qty", "quantity", "count", "menge"}
    on_pallet = words in ({"pallet"}, {"palette"}) and MEASURES.keys().isdisjoint(header.words)
    return on_pallet and len(header.words) > 1


def row_units(table: Table, field: str) -> list[Unit | None]:
    """From the cell, or else a column such as Weight UOM, or else the header."""
    cells, beside = table.cells(field), list[Unit | None]([None] * len(table.rows))
    for column, header in enumerate(table.headers):
        is_near = field == "unit_load" and abs(column - table.columns[field]) <= 2
        if is_near and _UNIT_COLUMN.fullmatch(" ".join(header.words)):
            beside = [None if cell == "" else parse_unit(shown(cell)) for cell in table.column(column)]
    usual = header_unit(table.header(field))
    own = {cell: split[1] for cell in set(cells) if (split := split_unit(shown(cell)))}
    units = (own.get(cell) or stated or usual for cell, stated in zip(cells, beside, strict=True))
    return [None if cell == "" else unit for cell, unit in zip(cells, units, strict=True)]


def measure_of(unit: Unit) -> str:
    measure = unit.sizes[0][0] if unit.sizes else unit.pack or ""
    return {"ton": "mass", "gallon": "volume"}.get(measure, measure)


def settle_loads(tables: Sequence[Table], options: Options) -> Unit | None:
    """Choose the columns of loads, which matter only where trucks are paid for. Gives the unit of the trucks."""
    paid = having(tables, "truck_cost")
    holding = having(tables, "truck_capacity")
    if not paid:
        for table in holding:
            if table.is_guess("truck_capacity"):
                column = table.columns.pop("truck_capacity")
                table.warn_of("unread-term", column, "no column says what a truck costs, so this is not read.")
        return None
    unit = next((unit for table in holding for unit in row_units(table, "truck_capacity") if unit), None)
    if not holding and all({"pallet", "palette"}.intersection(each.header("truck_cost").words) for each in paid):
        unit = PALLET
    if not having(tables, "unit_load") and "unit_load" not in options.columns:
        for table in tables:
            if table.kind in ("items", "offers", "history"):
                _choose(table, unit)
    _check_unnamed(having(tables, "unit_load"), holding, unit)
    return unit


def _choose(table: Table, unit: Unit | None) -> None:
    found = {n: measure for n in range(len(table.headers)) if (measure := _measure_in(table, n))}
    if not (unit and measure_of(unit) == "volume"):  # a plain Volume is as likely a number sold
        found = {n: measure for n, measure in found.items() if table.headers[n].words != ("volume",)}
    fitting = [n for n, measure in found.items() if not unit or measure == measure_of(unit)]
    fitting = [n for n in fitting if unit or found[n] != "pallet"]
    if len({found[n] for n in fitting}) == 1:
        fitting = [n for n in fitting if _GROSS.intersection(table.headers[n].words)] or fitting
    if len(fitting) > 1:
        ways = [read_as("unit_load", table.headers[n].text) for n in fitting]
        table.ask("which-column", fitting[0], "several columns could fill the trucks.", *ways)
    elif fitting:
        table.columns = {field: n for field, n in table.columns.items() if n != fitting[0]} | {"unit_load": fitting[0]}


def _measure_in(table: Table, column: int) -> str | None:
    """What a column tells of one unit. A total, and in a history any plain weight, is that of a line."""
    header = table.headers[column]
    may_be_pack = table.columns.get("pack_size") == column and not table.is_mapped("pack_size")
    if not (column in table.unread() or (may_be_pack and counts_per_pallet(header))) or header.currency:
        return None
    if not any(parse_amount(shown(cell)) or split_unit(shown(cell)) for cell in set(table.column(column))):
        return None
    words, unit = bare_words(header.words), header_unit(header)
    if counts_per_pallet(header) or (words == {"pallets"} and _OF_ONE.intersection(header.words)):
        return "pallet"
    if (header.period and "m" not in header.words) or (table.is_dated and _OF_ONE.isdisjoint(header.words)):
        return None
    words -= _ABOUT_A_UNIT | PACKS.keys() | {"cubic"}
    for measure, names in _WORDS.items():
        named = unit is not None and measure_of(unit) == measure
        implied = named and (_OF_ONE.intersection(header.words) or measure != "mass")
        if words <= set(names.split()) and (words or implied):
            return measure
    return None


def _check_unnamed(loaded: Sequence[Table], holding: Sequence[Table], of_trucks: Unit | None) -> None:
    """Where only one side names its unit, the other has the same. But kilograms and tonnes are easily mixed."""
    units = (unit for table in loaded for unit in row_units(table, "unit_load"))
    of_loads = next((unit for unit in units if unit and unit != PIECE), None)
    if not (loaded and holding) or bool(of_loads) == bool(of_trucks) or of_trucks == PIECE:
        return
    table, field, others = loaded[0], "unit_load", "trucks"
    if of_loads:
        table, field, others = holding[0], "truck_capacity", "loads"
    unit = of_loads or of_trucks
    assert unit
    amounts = map(parse_amount, map(shown, holding[0].cells("truck_capacity")))
    sizes = [amount.with_point or 0 for amount in amounts if amount]
    is_usual = unit in map(parse_unit, ("kg", "lb")) and all(not 0 < size < 100 for size in sizes)
    if is_usual or unit in (parse_unit("m3"), parse_unit("ft3"), PALLET):
        table.warn_of("unit-assumed", table.columns[field], f"this names no unit, and is taken to be in {unit.text}.")
    else:
        text = f"this names no unit, and may not be in {quoted(unit.text)} as the {others} are."
        fix = f"Add its unit to the header, as in '{table.header(field).text} (kg)'."
        table.ask("unclear-unit", table.columns[field], f"{text} {fix}")


def in_truck_units(table: Table, field: str, numbers: Column, of_trucks: Unit | None) -> Column:
    if field == "unit_load" and counts_per_pallet(table.header(field)):
        numbers = [1 / number if number else None for number in numbers]
        table.remarks[field] = "units on one pallet"
    units = row_units(table, field)
    of_trucks = of_trucks or next(filter(None, units), None)
    for record, unit in enumerate(units):
        if not (unit and of_trucks and numbers[record]) or unit == of_trucks or (field, unit) == ("unit_load", PIECE):
            continue
        if size := unit.size_in(of_trucks):
            numbers[record] = float(f"{numbers[record] * size:.14g}")
            table.remarks[field] = f"turned into {of_trucks.text}"
        else:
            text = f"{quoted(unit.text)} cannot be turned into {quoted(of_trucks.text)}, the unit of the trucks."
            text += " Give all loads and trucks in one measure."
            table.fault("unlike-units", record, field, text, kind="loads")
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
        units = units_of(table, (), ("demand_unit", "unit"))
    measures.scale(rows, "unit_load", measures.with_contents(rows, units), per=True)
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
