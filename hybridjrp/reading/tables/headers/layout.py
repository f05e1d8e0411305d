"""Which columns each kind of table may have: the declared fields, and a few that only tables know."""

from collections.abc import Iterable

from hybridjrp.domain.declaration import Field
from hybridjrp.domain.schema import FILLABLE, SETTINGS, TABLES, heading

_CURRENCY = Field(
    "choice",
    "The currency of the row's amounts.",
    synonyms="currency id, currency code, ccy, curr, cur, price currency, cost currency, currency key, "
    "währung, devise, moneda, 币种, 货币",
    last_resort="order currency, po currency, purchase currency, supplier currency, vendor currency, quote currency, "
    "document currency, transaction currency, invoice currency",
)
DISCOUNTS = ("discount", "discount_2", "discount_3", "discount_4")
_UNITS = {
    "demand_unit": Field("text", "The unit of the item's demand and stock."),
    "unit": Field("text", "The unit of the row's price and quantities."),
}
_PRICE_TERMS = {
    "discount": Field("share", "Taken off the price.", synonyms="disc, rabatt, remise, descuento, dto"),
    **{name: Field("share", "Taken off what the discounts before it leave.") for name in DISCOUNTS[1:]},
    "price_per": Field("quantity", "The price is for this many units.", synonyms="preiseinheit"),
    "price_unit": Field("text", "The unit of the price, where the quantities have another."),
    **_UNITS,
}
_VALIDITY = {
    "valid_from": Field(
        "date",
        "The first day of the price.",
        synonyms="start date, date start, from date, date from, begin date, effective from, effective date, "
        "effective start, effective start date, validity start, valid since, starting date, contract start, "
        "gültig ab, gültig von, valable du, date de début, date début, válido desde, vigente desde, "
        "fecha inicio, fecha de inicio, 生效日期, 开始日期",
    ),
    "valid_to": Field(
        "date",
        "Its last day.",
        synonyms="valid upto, valid up to, valid until, valid till, valid through, valid thru, end date, date end, "
        "to date, date to, effective to, effective until, effective end, effective end date, validity end, expires, "
        "expires on, expiry, expiry date, expiration, expiration date, price expiry, quote expiry, ending date, "
        "contract end, gültig bis, valable au, valable jusqu au, date de fin, date fin, válido hasta, "
        "vigente hasta, fecha fin, fecha de fin, 失效日期, 结束日期, 有效期至",
    ),
    "price_date": Field(
        "date", "When it was quoted.", synonyms="quote date, quotation date, date, as at, preisdatum, 报价日期"
    ),
}
_LINE = {
    "order": Field("text", "The number of the order."),
    "date": Field("date", "The day of the order or sale."),
    "year": Field("text", "Its year, where the date is only a month or a week."),
    "quantity": Field("quantity", "Units on the line. Below 0 for a return."),
    "returned": Field(
        "quantity",
        "Units of the line that went back.",
        synonyms="returned qty, returned quantity, qty returned, quantity returned, return qty, return quantity",
    ),
    "cancelled": Field(
        "quantity",
        "Units of the line that were cancelled.",
        synonyms="cancelled qty, canceled qty, cancelled quantity, qty cancelled, quantity cancelled",
    ),
}
# Records of other tables, which may stand beside an item's or a supplier's own fields.
_ON_ORDER = {
    "on_order": Field("quantity", "Units of the item that are on their way."),
    "arrival": TABLES["open_orders"].fields["arrival"],
}
_SAFETY_TIME = {"safety_time": Field("duration", "A safety stock, as a time of the demand.")}
_CLOSED = {key: TABLES["closures"].fields[key] for key in ("closed_from", "closed_to")}
_RECEIPT = {"receipt_date": Field("date", "The day on which the goods came.")}
_AMOUNT = {"amount": Field("money", "The total of the line.")}
_PLAN = {
    "group": Field("id", "Rows of a group share one cycle."),
    "supplier": TABLES["offers"].fields["supplier"],
    "item": TABLES["offers"].fields["item"],
    "cycle_days": Field("number", "Days between the group's orders.", synonyms="cycle"),
    "every": Field("number", "The line is on every n-th order."),
    "order_quantity": Field("quantity", "Units in an order.", synonyms="order qty"),
    "annual_quantity": Field("quantity", "Units in a year."),
    "policy": SETTINGS["policy"],
    "first_order": Field("date", "The day of the line's first turn, from which its rhythm is counted."),
    "plan_start": Field("date", "The day on which the plan began."),
    "safety_stock": Field("quantity", "The line's safety stock, which `orders` keeps where the data sets none."),
}


def _flat_names() -> dict[str, dict[str, str]]:
    """One flat table can hold all of these. Where two have a field of one name, the later puts its noun in front."""
    names: dict[str, dict[str, str]] = {}
    taken: set[str] = set()
    for table in ("items", "suppliers", "offers", "settings"):
        noun, fields = ("instance", SETTINGS) if table == "settings" else (TABLES[table].noun, TABLES[table].fields)
        keys = [key for key, field in fields.items() if field.kind != "id"]
        names[table] = {key: f"{noun}_{key}" if key in taken else key for key in keys}
        taken.update(keys)
    return names


FLAT_NAMES = _flat_names()  # table -> key -> column, for all but ids
SIDE_TABLES = tuple(name for name in TABLES if name not in FLAT_NAMES)  # a flat table has no room for these
INVENTORY = ("stock", "open_orders", "closures", "forecasts")  # exports, which may list more than the data has
# What the items or the suppliers may say for all their offers.
INHERITED = {key: field for key, field in (TABLES["offers"].fields | SETTINGS).items() if field.also_in}


def _own(table: str) -> dict[str, Field]:
    fields = SETTINGS if table == "settings" else TABLES[table].fields
    return {name: fields[key] for key, name in FLAT_NAMES[table].items()}


def _listing(table: str) -> dict[str, Field]:
    inherited = {key: field for key, field in INHERITED.items() if table in field.also_in}
    return {heading(table, "id"): TABLES[table].fields["id"]} | _own(table) | inherited | {"currency": _CURRENCY}


def _required(fields: Iterable[Field]) -> tuple[str, ...]:
    return tuple(field.key for field in fields if field.required)


_IDS = {key: field for key, field in TABLES["offers"].fields.items() if field.kind == "id"}
# Kind of table -> column -> field. Where a header fits two columns, the first takes it.
COLUMNS: dict[str, dict[str, Field]] = {
    "offers": _IDS
    | _own("offers")
    | {"currency": _CURRENCY}
    | _PRICE_TERMS
    | _ON_ORDER
    | _CLOSED
    | _VALIDITY
    | _own("items")
    | _SAFETY_TIME
    | _own("suppliers")
    | _own("settings"),
    "history": _IDS
    | _LINE
    | _RECEIPT
    | {name: field for name, field in _own("offers").items() if not field.derived and name != "capacity"}
    | _AMOUNT
    | {"currency": _CURRENCY}
    | _PRICE_TERMS
    | _own("items")
    | _own("suppliers")
    | {"holding_rate": SETTINGS["holding_rate"]},
    "orders": {"order": _LINE["order"], "supplier": _IDS["supplier"], "date": _LINE["date"], "currency": _CURRENCY}
    | _RECEIPT
    | _own("suppliers"),
    "sales": {"item": _IDS["item"]} | _LINE | _UNITS,
    "items": _listing("items") | _UNITS | _ON_ORDER | _SAFETY_TIME,
    "suppliers": _listing("suppliers") | _CLOSED,
    **{table: TABLES[table].fields for table in SIDE_TABLES},
    "stock": {"item": _IDS["item"]}
    | {key: TABLES["items"].fields[key] for key in ("on_hand", "safety_stock")}
    | _UNITS
    | _ON_ORDER,
    "settings": SETTINGS | FILLABLE,
    "plan": _PLAN,
}
COLUMNS["open_orders"] = COLUMNS["open_orders"] | {"received": Field("quantity", "Units that have come.")} | _UNITS
COLUMNS["open_orders"] |= {key: _LINE[key] for key in ("cancelled", "order", "date")}
COLUMNS["forecasts"] = COLUMNS["forecasts"] | {"year": _LINE["year"]} | _UNITS
NEEDED = {
    **{table: _required(TABLES[table].fields.values()) for table in ("offers", *SIDE_TABLES)},
    "items": ("item",),
    "stock": ("item", "on_hand"),
    "forecasts": ("item", "period_from", "quantity"),
    "suppliers": ("supplier",),
    "plan": ("supplier", "item"),
    "history": ("item", "quantity", "date"),
    "sales": ("item", "quantity", "date"),
    "orders": ("date",),
}
DATED = ("history", "sales", "orders")
# These say how to take a row's other values, or when it happened, and go into no record.
OF_THE_ROW = (*_UNITS, "price_unit", *_VALIDITY, *_RECEIPT, *(name for name in _LINE if name != "order"))
OF_THE_ROW += (*_ON_ORDER, *_CLOSED, *_SAFETY_TIME)
# These are not read on a row that is left out. What it says of its item and supplier still holds.
OF_THE_OFFER = {*FLAT_NAMES["offers"].values(), *DISCOUNTS, "price_per"}
