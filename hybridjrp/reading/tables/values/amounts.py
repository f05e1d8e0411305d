"""What a cell of a numeric column may hold beside a plain number."""

import math
import re
from collections.abc import Iterable

from hybridjrp.reading.grid import Cell
from hybridjrp.reading.notation import FREE, Amount, parse_amount, plain
from hybridjrp.reading.tables.headers.layout import DISCOUNTS
from hybridjrp.reading.tables.values.units import Unit, parse_unit, split_unit

_WITH_UNITS = {"price", "demand", "quantity", "min_quantity", "pack_size", "capacity", "on_hand", "on_order"}
_WITH_UNITS |= {"safety_stock", "demand_sd", "unit_load", "truck_capacity"}
_ABOVE = re.compile(r"(?:>=?|≥|over|above|from|ab) ?(.+)|(.+)\+")
_RANGE = re.compile(r"(?:>=|≥)? ?(\d[\d.,]*) ?(?:\+|(?:-|–|to) ?\d[\d.,]*)?")
_NO_FREIGHT = {FREE, "included", "incl", "incl.", "frei", "frei haus", "franco", "gratis", "gratuit", "包邮"}


def written_amount(text: str, field: str) -> tuple[Amount | None, Unit | None]:
    """A number, or one of the things that a field's cells hold instead: `25 kg`, `100+`, `25+10`, `Box of 12`."""
    if amount := parse_amount(text):
        return amount, None
    if (field == "price" and plain(text) == FREE) or (field == "freight" and plain(text) in _NO_FREIGHT):
        return Amount(0.0, 0.0), None
    if field == "free_freight_from" and (found := _ABOVE.fullmatch(plain(text))):
        return parse_amount(found[1] or found[2]), None
    if field == "min_quantity" and (found := _RANGE.fullmatch(text)):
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


def is_unclear(amount: Amount) -> bool:
    return amount.with_point is not None and amount.with_comma is not None and amount.with_point != amount.with_comma


def decimal_marks(cells: Iterable[Cell]) -> set[str]:
    """The decimal marks that some cells can only be read with."""
    amounts = filter(None, (written_amount(cell, "price")[0] for cell in set(cells) if isinstance(cell, str)))
    return {"comma" if each.with_point is None else "point" for each in amounts if None in each[:2]}
