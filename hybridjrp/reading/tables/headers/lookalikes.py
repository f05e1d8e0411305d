"""Headers that name a term only in some tables, or only over some cells."""

import re
from collections.abc import Sequence

from hybridjrp.reading.grid import Cell, Formatted, shown
from hybridjrp.reading.notation import PIECES, parse_amount, parse_weekdays
from hybridjrp.reading.tables.headers.header import Header
from hybridjrp.reading.tables.headers.phrases import find_phrase
from hybridjrp.reading.tables.headers.vocabulary import FREIGHT_AS_ORDER_COST, RANKS, VAGUE_MINIMUMS
from hybridjrp.reading.tables.headers.words import PERIODS
from hybridjrp.reading.tables.table import Table
from hybridjrp.reading.tables.values.dates import readings
from hybridjrp.reading.tables.values.reader import written_amount

Rank = float | None
_LENGTHS_OF_TIME = {"days", "weeks", "months", "wd", "tage", "wochen", "jours", "semaines", "días", "dias", "semanas"}
_RESERVES = (*RANKS["items"]["safety_stock"], "safety", "buffer")
_CARRYING = ("delivery", "transport", "lieferung", "livraison", "envío")  # freight, if they show money
_OF_A_PAST_ORDER = ("freight", "free_freight_from", "truck_cost", "truck_capacity", "order_days", "delivery_days")
# Under their usual headers stand words as often as numbers: "Freight: prepaid", "Service Level: gold".
_FIGURES = ("freight", "free_freight_from", "truck_cost", "service_level", "fill_rate", "on_order", "annual_fee")


def term_rank(table: Table, header: Header, field: str, rank: Rank) -> Rank:
    """Corrects the rank that a header has by its name alone."""
    if table.is_dated and field in _OF_A_PAST_ORDER:
        return None
    match field:
        case "price" if rank is not None and _is_pallet_charge(table, header):
            return None
        case "order_cost" if rank is not None and header.name in FREIGHT_AS_ORDER_COST:
            return 1
        case "freight":
            return _freight(table, header, rank)
        case "min_order_value" if header.name in VAGUE_MINIMUMS and not header.period:
            return 1
        case "min_order_value" | "free_freight_from" | "annual_fee" if _is_per_unit(header):
            return None
        case "free_freight_from" if header.odd_unit in ("cases", "pallets", "boxes"):
            return None
        case "truck_cost" if _is_pallet_charge(table, header):
            return 1
        case "truck_capacity" if table.kind == "suppliers" and header.name == "pack" and "pallet" in header.words:
            return 1
        case "unit_load" if header.name not in ("unit load", "load") or "unit" not in header.words:
            return None  # a weight or a volume is chosen later, to suit the trucks
        case "annual_fee" if PERIODS.keys().isdisjoint(header.words):
            return None
        case "annual_fee" if header.name == "fixed cost":
            return 1
        case "demand_sd" if _is_spread_of_time(header):
            return None
        case "lead_time_sd" if _is_spread_of_time(header):
            return 1
        case "safety_time" if header.name in _RESERVES and not _LENGTHS_OF_TIME.isdisjoint(header.words):
            return 0
        case "arrival" if table.kind != "open_orders" and "on_order" not in table.columns:
            return None
    return rank


def holds_term(table: Table, field: str, header: Header, cells: Sequence[Cell]) -> bool:
    """`cells` are the first that are filled."""
    if header.text == field or not cells:
        return field != "min_order_value" or header.name not in VAGUE_MINIMUMS
    if header.name in VAGUE_MINIMUMS and field in ("min_quantity", "min_order_value"):
        counted = header.unit or header.odd_unit or header.name == "moq" or any(map(_has_letters, cells))
        is_value = header.currency or any(map(_is_money, cells)) or (table.kind == "suppliers" and not counted)
        return bool(is_value) == (field == "min_order_value")
    if table.declared(field).kind == "weekdays":
        return _may_be_weekdays(header, list(map(shown, cells)))
    if field == "arrival" and table.kind != "open_orders":
        return any(map(readings, cells))
    if field == "received":  # or else a tick, or a date
        return any(parse_amount(shown(cell)) and not isinstance(cell, bool) for cell in cells)
    if field in _FIGURES:
        figures = {text for text in map(shown, cells) if written_amount(text, field)[0]}
        if header.name in _CARRYING and not (header.currency or any(map(_is_money, cells))):
            return False
        return bool(figures) and not (field == "free_freight_from" and figures <= {"0", "1"} and "1" in figures)
    return True


def _is_per_unit(header: Header) -> bool:
    """Or in any other way not one amount of money."""
    return bool(header.unit or header.percent or header.per != 1 or PIECES.intersection(header.words))


def _may_be_weekdays(header: Header, texts: list[str]) -> bool:
    """Delivery Days is as often a lead time, and Order alone is anything."""
    if {"day", "days"}.intersection(header.words):
        if header.name.startswith("order") and not any(map(str.isdigit, "".join(texts))):
            return True
        texts = [*texts, *(word for text in texts for word in re.findall(r"[^\W\d]{3,}", text))]
    return any(len(text) > 1 and parse_weekdays(text) for text in texts)


def _is_money(cell: Cell) -> bool:
    amount = cell if isinstance(cell, Formatted) else parse_amount(shown(cell))
    return bool(amount and amount.currency)


def _has_letters(cell: Cell) -> bool:
    return any(map(str.isdigit, shown(cell))) and not parse_amount(shown(cell))


def _freight(table: Table, header: Header, rank: Rank) -> Rank:
    if header.name in FREIGHT_AS_ORDER_COST:  # beside another order cost
        rank = None if header.period or "order_cost" not in table.columns else 0
    elif header.name in _CARRYING and not header.period and "(" not in re.sub(r"\(.{1,3}\)", "", header.text):
        rank = 1
    elif rank is not None and getattr(find_phrase(header.words), "name", "") != "freight":
        return None  # a remark in brackets, such as "per line"
    return None if _is_per_unit(header) else rank


def _is_pallet_charge(table: Table, header: Header) -> bool:
    """Elsewhere, "Cost per Pallet" is the price of the goods on it."""
    if not (header.unit and header.unit.pack == "pallet" and header.name in RANKS["offers"]["price"]):
        return False
    prices = sum(each.name in RANKS["offers"]["price"] for each in table.headers)
    holds = any(each.name == "truck capacity" and "pallet" in each.words for each in table.headers)
    return table.kind == "suppliers" or (prices > 1 and holds)


def _is_spread_of_time(header: Header) -> bool:
    """As in "Std Dev (days)", against "Daily Std Dev"."""
    unnamed = header.name == "demand sd" and RANKS["items"]["demand"].keys().isdisjoint(header.words)
    return unnamed and not _LENGTHS_OF_TIME.isdisjoint(header.words) and not any(map(str.isdigit, header.words))
