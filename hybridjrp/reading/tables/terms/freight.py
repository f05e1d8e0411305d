"""Tells the freight and the minimum of a whole order from those of a unit or a line."""

import re
from collections.abc import Sequence

from hybridjrp.domain.faults import some
from hybridjrp.messages import Choice
from hybridjrp.reading.advice import read_as, skip
from hybridjrp.reading.draft import Draft
from hybridjrp.reading.grid import shown
from hybridjrp.reading.options import Options
from hybridjrp.reading.tables.headers.columns import is_percentage
from hybridjrp.reading.tables.headers.vocabulary import FREIGHT_AS_ORDER_COST, VAGUE_MINIMUMS
from hybridjrp.reading.tables.table import Table, having
from hybridjrp.reading.tables.values.reader import written_amount

_FREIGHT = {"freight", "shipping", "carriage", "fracht", "frachtkosten", "flete", "运费"}
_OF_AN_ORDER = {"order", "shipment", "flat", "fixed", "bestellung", "commande", "pedido"}
_SMALL = re.compile(
    r"\b((small|low|low value|min\w*) orders?|below|under)\b|\b(minder|klein)mengen|petites? commandes?"
)
_FEE = re.compile(r"\b(fees?|(sur)?charges?|penalty|frais)\b|zuschlag")
_LIMIT = re.compile(r"\b(threshold|limit|below|under|up to|bis|unter|seuil)$|grenze")


def settle_freight(tables: Sequence[Table], options: Options) -> None:
    lists = [table for table in tables if table.kind in ("offers", "suppliers")]
    is_taken = bool(having(lists, "freight", "free_freight_from"))
    for table in lists:
        _settle_small_orders(table, is_taken)
    has_threshold = bool(having(lists, "free_freight_from"))
    has_freight = bool(having(lists, "freight"))
    for table in lists:
        columns = table.columns
        if has_threshold and not has_freight and _is_freight(table, "order_cost"):
            columns["freight"] = columns.pop("order_cost")
        if "freight" in columns and not has_threshold and _is_of_a_line(table):
            del columns["freight"]
        elif "freight" in columns and not has_threshold and table.kind == "offers" and _is_vague(table):
            of_a_unit = skip("freight", "if it is for each unit, add it to the prices and leave it unread")
            table.warn_of("freight-per-order", columns["freight"], "this is paid once for each order.", of_a_unit)
        _check_minimum(table)
    read = {(table.grid, column) for table in lists for column in table.columns.values()}
    if "freight" in options.columns:
        return
    for table in lists:
        for column, header in enumerate(table.headers):
            about_freight = header.name == "free freight from" or _FREIGHT.intersection(header.words)
            if about_freight and (table.grid, column) not in read and _may_be_money(table, column):
                text = "this is not read, as it is not one amount of money for each of a supplier's orders."
                table.warn_of("unread-term", column, f"{text} Add a unit's freight to its price.")


def _is_freight(table: Table, field: str) -> bool:
    return not table.is_mapped(field) and table.header(field).name in FREIGHT_AS_ORDER_COST


def _is_vague(table: Table) -> bool:
    return table.is_guess("freight") and _OF_AN_ORDER.isdisjoint(table.header("freight").words)


def _is_of_a_line(table: Table) -> bool:
    """A plain Freight that changes from item to item, or is a percentage."""
    if not _is_vague(table):
        return False
    shares = any(map(is_percentage, set(table.cells("freight"))))
    return shares or (table.kind == "offers" and table.varies("freight", "supplier"))


def _may_be_money(table: Table, column: int) -> bool:
    other = {"class", "code", "id", "terms", "method", "time", "date", "weight", "volume", "address", "zip", "zone"}
    header = table.headers[column]
    if header.period or other.intersection(header.words):
        return False
    return any(sign in "123456789" for cell in set(table.column(column)) for sign in shown(cell))


def _check_minimum(table: Table) -> None:
    """A Minimum Order with no currency and no unit counts units. One that is ignored could not be ordered."""
    if {"min_quantity", "min_order_value"} & table.options.columns.keys() or "min_order_value" in table.columns:
        return
    for column, header in enumerate(table.headers):
        if header.name not in VAGUE_MINIMUMS or header.name == "moq" or header.unit or table.kind != "offers":
            continue
        as_value = read_as("min_order_value", header.text, "read it as an order's value")
        if column in table.unread() and _may_be_money(table, column):
            as_units = read_as("min_quantity", header.text, "read it as units of each item")
            table.ask("unclear-minimum", column, "this may be a value or a quantity.", as_value, as_units)
        elif column == table.columns.get("min_quantity") and _is_one_for_each_supplier(table):
            table.warn_of("unclear-minimum", column, "this is read as units of each item, but may be money.", as_value)


def _is_one_for_each_supplier(table: Table) -> bool:
    suppliers = table.cells("supplier")
    return len(set(suppliers)) < len(suppliers) and not table.varies("min_quantity", "supplier")


def finish_freight(draft: Draft, tables: Sequence[Table], options: Options) -> None:
    headers = [table.header("free_freight_from").text for table in having(tables, "free_freight_from")]
    if not headers:
        return
    suppliers = draft.tables["suppliers"]
    has_cost = options.order_cost is not None or draft.settings.get("order_cost") is not None
    has_cost |= bool(having(tables, "order_cost"))
    if not has_cost and any(_is_freight(table, "freight") for table in tables):
        draft.settings["order_cost"] = 0.0  # without the threshold, this column would have been the order cost
        add = Choice("add a cost of ordering", order_cost=...)
        options.warn("no-order-cost", draft.origin, "an order costs nothing but its freight.", add)
    if "free_freight_from" in headers:
        return
    thresholds = suppliers.values("free_freight_from")
    zeros = [record for record, threshold in enumerate(thresholds) if threshold == 0]
    for record in zeros:
        thresholds[record] = None
    if charging := [record for record in zeros if suppliers.values("freight")[record]]:
        names = some([suppliers.values("id")[record] for record in charging])
        text = f"0 is taken as no threshold, so every order from {names} pays freight."
        place = suppliers.place(charging[0], "free_freight_from")
        options.warn("zero-threshold", place, f"{text} If it is always free, give a freight of 0.")


def _settle_small_orders(table: Table, has_freight: bool) -> None:
    """Their fee is freight that larger orders are spared. `has_freight`: a table gives freight or its threshold."""
    names = {column: _name(table, column) for column in table.unread()}
    small = [column for column, name in names.items() if _SMALL.search(name) and _figures(table, column)]
    limits = [column for column in small if _LIMIT.search(names[column])]
    fees = [column for column in small if column not in limits and _FEE.search(names[column])]
    if not fees or {"freight", "adjustment"} & table.options.columns.keys():
        return
    fee, minimum = fees[0], table.columns.get("min_order_value")
    is_amount = not (table.headers[fee].percent or any(map(is_percentage, set(table.column(fee)))))
    if is_amount and not has_freight and len(fees) == 1 and len(limits) == 1:
        table.columns |= {"freight": fee, "free_freight_from": limits[0]}
        return
    fix = Choice("give it as an amount in a column Freight, and the order value that avoids it as Free Freight From")
    if has_freight:
        fix = Choice("add it to the freight if the thresholds are alike, as a supplier has one freight and threshold")
    elif is_amount and minimum is not None:
        columns = {"freight": table.headers[fee].text, "free_freight_from": table.headers[minimum].text}
        fix = Choice("read it as freight, if it lifts the minimum", columns=columns)
    text = "this fee on small orders is not read."
    if "surcharge" in names[fee] or "zuschlag" in names[fee]:
        table.ask("unread-column", fee, text, fix, skip("adjustment", "pass it over"))
        table.also_read[fee] = "a fee"  # so that it is reported once
    else:
        table.warn_of("unread-term", fee, text, fix)


def _name(table: Table, column: int) -> str:
    header = table.headers[column]
    return " ".join(word for word in header.words if word != header.currency)


def _figures(table: Table, column: int) -> bool:
    texts = (text for text in map(shown, set(table.column(column))) if re.search("[1-9]", text))
    return any(written_amount(text, "freight")[0] for text in texts)
