"""Which columns each kind of table may have: the declared fields, and a few that only tables know."""

from collections.abc import Iterable

from hybridjrp.domain.declaration import Field
from hybridjrp.domain.schema import FILLABLE, SETTINGS, TABLES, heading

_CURRENCY = Field(
    "choice",
    "The currency of the row's amounts.",
    synonyms="currency id, currency code, ccy, curr, währung, devise, moneda, 币种",
)
_PRICE_TERMS = {
    "discount": Field("share", "Taken off the price.", synonyms="rabatt, remise"),
    "price_per": Field("quantity", "The price is for this many units.", synonyms="preiseinheit"),
}
_PLAN = {
    "group": Field("id", "Rows of a group share one cycle."),
    "supplier": TABLES["offers"].fields["supplier"],
    "item": TABLES["offers"].fields["item"],
    "cycle_days": Field("number", "Days between the group's orders.", synonyms="cycle"),
    "every": Field("number", "The line is on every n-th order."),
    "order_quantity": Field("quantity", "Units in an order.", synonyms="order qty"),
    "annual_quantity": Field("quantity", "Units in a year."),
    "policy": SETTINGS["policy"],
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


# Kind of table -> column -> field. Where a header fits two columns, the first takes it.
COLUMNS: dict[str, dict[str, Field]] = {
    "offers": {key: field for key, field in TABLES["offers"].fields.items() if field.kind == "id"}
    | _own("offers")
    | {"currency": _CURRENCY}
    | _PRICE_TERMS
    | _own("items")
    | _own("suppliers")
    | _own("settings"),
    "items": _listing("items"),
    "suppliers": _listing("suppliers"),
    **{table: TABLES[table].fields for table in SIDE_TABLES},
    "settings": SETTINGS | FILLABLE,
    "plan": _PLAN,
}
NEEDED = {
    **{table: _required(TABLES[table].fields.values()) for table in ("offers", *SIDE_TABLES)},
    "items": ("item",),
    "suppliers": ("supplier",),
    "plan": ("supplier", "item"),
}
