"""The exports of purchasing systems, whose headers are codes, or ordinary words with a meaning of their own."""

import re
from functools import lru_cache
from typing import NamedTuple

from hybridjrp.reading.notation import plain


class Export(NamedTuple):
    """`signs` lists sets of headers, any of which gives the export away. A header renamed to nothing is not read."""

    signs: str
    renames: str


_EXPORTS = {
    "SAP": Export(
        "matnr, lifnr, ebeln",
        "matnr=item, maktx=name, txz01=name, lifnr=supplier, name1=supplier name, netpr=net price, peinh=price per, "
        "waers=currency, menge=quantity, meins=uom, bprme=price uom, ebeln=order number, bedat=order date, "
        "aedat=created, netwr=line total, minbm=moq, bstmi=moq, bstrf=order multiple, aplfz=lead time, "
        "plifz=lead time, datab=valid from, datbi=valid to, loekz=deleted, lvorm=deleted, "
        "loevm=deleted, sperm=blocked, retpo=is return, labst=on hand, budat=receipt date",
    ),
    "SAP info records": Export("infnr - ebeln", "prdat=valid to"),  # on an order, it is the day of pricing
    "SAP list": Export(
        "purchasing document + material",
        "item=, purchasing document=order number, short text=name, supplier supplying plant=supplier, "
        "vendor supplying plant=supplier, deletion indicator=deleted, returns item=is return",
    ),
    "Odoo": Export(
        "product tmpl id, product template, vendor product code, product variant, delivery lead time",
        "quantity=min qty, product uom=uom, product uom id=uom, uom id=uom, "
        "price discounted=, discounted price=, date start=valid from, date end=valid to",
    ),
    "Odoo up to 15": Export("product tmpl id + name - partner id", "name=supplier"),
    "Odoo orders": Export(
        "product qty, date order",
        "product qty=quantity, price unit=unit price, date order=order date, product uom=uom, product uom id=uom, "
        "product uom qty=, price subtotal=line total, price total=, effective date=receipt date",
    ),
    "ERPNext": Export(
        "item code + rate, item code + price list rate",
        "price list=, id=order number, parent=order number, price list rate=rate, stock qty=, qty in stock uom=",
    ),
    "ERPNext orders": Export("rate + price list rate", "price list rate=, discount percentage=, discount amount="),
    "ERPNext fields": Export("item code + item name + parent, item code + item name + price list rate", "name="),
    "InvenTree": Export(
        "part name + sku + mpn, part name + sku + price currency",
        "part=, part id=, sku=, part name=item, quantity=min qty, description=, multiple=order multiple",
    ),
    "InvenTree packs": Export("part name + sku + pack quantity", "price=pack price"),
    "Dolibarr": Export(
        "fk soc, ref fourn, unitprice + nom",
        "fk product=item, ref=item, label=name, fk soc=supplier, nom=supplier, ref fourn=, quantity=min qty, "
        "unitprice=unit price, remise percent=discount %, remise=, delivery time days=lead time days, "
        "packaging=order multiple, tobuy=active, multicurrency code=, multicurrency price=, multicurrency unitprice=",
    ),
    "Dolibarr unit prices": Export("fk soc + unitprice, ref fourn + unitprice, nom + unitprice", "price="),
    "Dolibarr labels": Export(
        "product or service, qty min + unit price ht",
        "product or service=item, supplier ref=, vendor sku=, qty min=min qty, price qty min ht=, "
        "unit price ht=unit price, discount qty min=discount %",
    ),
    "frePPLe": Export(
        "sizeminimum, sizemultiple, size minimum, size multiple",
        "sizeminimum=moq, size minimum=moq, sizemultiple=order multiple, size multiple=order multiple",
    ),
    "Northwind": Export("quantity per unit + product name", "quantity per unit=, units in stock=on hand"),
}
_ALIAS = r"(?:sp|pfp|pf|p|s|ekko|ekpo|eina|eine|mara|marc|lfa1)[._~-](\w+)"  # a database table before its field
_LINES_OF = re.compile(r"order[ _]lines?/(.+)|(.+) \((?:items|purchase order item)\)")


@lru_cache(maxsize=1024)
def standard_headers(given: tuple[str, ...], is_price_list: bool = False) -> list[str]:
    """Each header in words that the vocabulary knows. Those of no known export stay as they are."""
    texts = [found[1] or found[2] if (found := _LINES_OF.fullmatch(plain(text))) else text for text in given]
    keys = [_key(text) for text in texts]
    renames: dict[str, str] = {}
    for export in _EXPORTS.values():
        if any(_fits(sign, keys) for sign in export.signs.split(", ")):
            renames |= dict(pair.split("=") for pair in export.renames.split(", "))
    if not is_price_list and renames.get("quantity") == "min qty":
        del renames["quantity"]
    return [renames.get(key, text) for key, text in zip(keys, texts, strict=True)]


def _fits(sign: str, keys: list[str]) -> bool:
    present, _, absent = sign.partition(" - ")
    return set(present.split(" + ")) <= set(keys) and not (absent and absent in keys)


def _key(text: str) -> str:
    spelt = plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:200])).removesuffix("/id")
    coded = re.fullmatch(_ALIAS, spelt) or re.search(rf"\({_ALIAS}\)$", spelt)
    return " ".join(re.findall(r"[^\W_]+", coded[1] if coded else spelt))
