"""A fee on small orders is freight that larger ones are spared."""

import re

from hybridjrp.domain.faults import Faults
from hybridjrp.messages import Choice
from hybridjrp.reading.advice import skip
from hybridjrp.reading.options import Options
from hybridjrp.reading.tables.grid import shown
from hybridjrp.reading.tables.headers.columns import is_percentage
from hybridjrp.reading.tables.table import Table
from hybridjrp.reading.tables.values.amounts import written_amount

_SMALL = re.compile(
    r"\b((small|low|low value|min\w*) orders?|below|under)\b|\b(minder|klein)mengen|petites? commandes?"
)
_FEE = re.compile(r"\b(fees?|(sur)?charges?|penalty|frais)\b|zuschlag")
_LIMIT = re.compile(r"\b(threshold|limit|below|under|up to|bis|unter|seuil)$|grenze")


def settle_small_orders(table: Table, has_freight: bool, options: Options, faults: Faults) -> None:
    """`has_freight` says whether any table gives freight or its threshold, of which a supplier has only one."""
    names = {column: _name(table, column) for column in table.unread()}
    small = [column for column, name in names.items() if _SMALL.search(name) and _figures(table, column)]
    limits = [column for column in small if _LIMIT.search(names[column])]
    fees = [column for column in small if column not in limits and _FEE.search(names[column])]
    if not fees or {"freight", "adjustment"} & options.columns.keys():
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
    place, text = table.header_place(fee), "this fee on small orders is not read."
    if "surcharge" in names[fee] or "zuschlag" in names[fee]:
        faults.add("unread-column", place, text, fix, skip("adjustment", "pass it over"))
        table.also_read[fee] = "a fee"  # so that it is reported once
    else:
        options.warn("unread-term", place, text, fix)


def _name(table: Table, column: int) -> str:
    header = table.headers[column]
    return " ".join(word for word in header.words if word != header.currency)


def _figures(table: Table, column: int) -> bool:
    texts = (text for text in map(shown, set(table.column(column))) if re.search("[1-9]", text))
    return any(written_amount(text, "freight")[0] for text in texts)
