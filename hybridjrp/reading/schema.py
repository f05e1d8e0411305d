"""The tables of an instance, their fields, and the kind of value that each field holds."""

from dataclasses import fields
from typing import Literal

from hybridjrp.domain.instance import Conflict, Item, Offer, Supplier

FORMAT = "hybridjrp-instance/1"
RECORDS: dict[str, type] = {"items": Item, "suppliers": Supplier, "offers": Offer, "conflicts": Conflict}
FIELDS = {
    table: tuple("with" if field.name == "other" else field.name for field in fields(record))
    for table, record in RECORDS.items()
}
SETTINGS = ("name", "policy", "cycles", "holding_rate")

Kind = Literal["id", "text", "money", "per_year", "number", "share", "duration", "flag"]
_KINDS: dict[Kind, str] = {
    "id": "id item supplier with group",
    "text": "name supplier_name currency instance_name policy cycles",
    "money": "price order_cost line_cost holding_cost offer_holding_cost cost",
    "per_year": "demand capacity",
    "number": "min_quantity pack_size on_hand factor price_per cycle_days every order_quantity annual_quantity",
    "share": "max_share holding_rate discount",
    "duration": "max_cycle lead_time",
    "flag": "forbidden",
}
KIND = {field: kind for kind, names in _KINDS.items() for field in names.split()}
YEARLY = ("demand", "capacity", "holding_cost", "offer_holding_cost", "holding_rate")
