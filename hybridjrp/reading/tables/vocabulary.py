"""The names that people and purchasing systems give to tables and columns.

Headers are compared without case, punctuation, units or currencies, so `price` covers "Unit Price (EUR)" too.
A field's headers come from its declaration. Only those of ids and names, which compete for columns, are ranked here.
"""

from hybridjrp.domain.declaration import Field
from hybridjrp.domain.schema import TABLES
from hybridjrp.reading.notation import plain
from hybridjrp.reading.tables.layout import COLUMNS, FLAT_NAMES
from hybridjrp.reading.tables.words import without_units, words_of


def _split(names: str) -> tuple[str, ...]:
    return tuple(name.strip() for name in names.split(",") if name)


def _combined(nouns: str, endings: str) -> str:
    return ", ".join(f"{noun} {ending}" for noun in _split(nouns) for ending in _split(endings))


TABLE_NAMES = {
    table: (table.replace("_", " "), TABLES[table].noun, *_split(TABLES[table].sheets)) for table in ("offers", *TABLES)
} | {"settings": ("settings", "setting")}
PROSE_NAMES = _split("guide, readme, read me, instructions, help, license, licence")

_ITEM = "item, product, part, article, material"
_SUPPLIER = "supplier, vendor"
_CODE = "id, code, number, no, nr, num, ref, reference"
_ITEM_NAME = (
    f"name, description, display name, {_combined(_ITEM, 'name, description')}, "
    "bezeichnung, désignation, descripción, 名称, 品名, 物料名称, 商品名称, 产品名称"
)
_ITEM_WORD = f"{_ITEM}, artikel, produit, producto, artículo, 物料, 商品, 产品"
_SUPPLIER_NAME = f"{_combined(_SUPPLIER, 'name')}, 供应商名称"
_SUPPLIER_WORD = f"{_SUPPLIER}, partner, partner id, lieferant, fournisseur, proveedor, leverancier, 供应商"

# Field -> its usual headers, in ranks. A lower rank counts only where no header of a higher one is present.
_HEADERS = {
    "item": (
        "product tmpl id, product template",
        f"sku, sku code, sku id, stock code, {_combined(_ITEM, _CODE)}, default code, internal reference, "
        "artikelnummer, artikelnr, artikel nr, référence, código, 物料编码, 物料编号, 商品编码, 产品编号, 货号",
        _ITEM_WORD,
        "code, reference, product variant",
        _ITEM_NAME,
    ),
    "supplier": (f"{_combined(_SUPPLIER, _CODE)}, 供应商编码", _SUPPLIER_WORD, _SUPPLIER_NAME),
    "name": (_ITEM_NAME, _ITEM_WORD),
    "supplier_name": (_SUPPLIER_NAME, _SUPPLIER_WORD),
    # These are made of words that elsewhere are only units.
    "price_per": ("price per, price unit, per",),
    "annual_quantity": ("annual quantity, annual qty",),
}
# Where a table is about one thing, plainer words will do.
_OWN_HEADERS = {
    ("items", "item"): (*_HEADERS["item"][:2], "id", *_HEADERS["item"][2:]),
    ("suppliers", "supplier"): (f"id, code, {_HEADERS['supplier'][0]}", _SUPPLIER_WORD, f"name, {_SUPPLIER_NAME}"),
    ("suppliers", "supplier_name"): (f"name, {_SUPPLIER_NAME}", _SUPPLIER_WORD),
}


def _bare(headers: str) -> list[str]:
    return [bare for header in _split(headers) if (bare := without_units(words_of(plain(header))))]


def _ranks(table: str, column: str, field: Field) -> dict[str, int]:
    ranked = _OWN_HEADERS.get((table, column)) or _HEADERS.get(column)
    if table == "settings" or not ranked:
        ranks = dict.fromkeys([column.replace("_", " "), *_bare(column)], 0)
    else:
        ranks = {header: rank for rank, headers in enumerate(ranked) for header in _split(headers)}
    at_home = column in FLAT_NAMES.get(table, {}).values()
    if field.key not in ("", "id", column) and (table == "offers" or not at_home):
        return ranks  # in a flat table, the usual headers belong to the field that has the plain name
    usual = dict.fromkeys(_bare(f"{field.headers},{field.synonyms}"), 0)
    vague = dict.fromkeys(_bare(f"{field.last_resort},{field.last_resort_at_home if at_home else ''}"), 1)
    own_key = {field.key.replace("_", " "): 0} if at_home else {}
    return own_key | usual | vague | ranks


# Table -> field -> header -> rank, from 0 for the best.
RANKS = {
    table: {column: _ranks(table, column, field) for column, field in fields.items()}
    for table, fields in COLUMNS.items()
}
ALL_HEADERS = {header for fields in RANKS.values() for headers in fields.values() for header in headers}
ID_HEADERS = {*RANKS["items"]["item"], *RANKS["suppliers"]["supplier"]}

PLAINLY_YEARLY = _split("demand, eau")  # other words for demand need a period beside them
ODOO_HEADERS = _split("product tmpl id, product template, product variant, delivery lead time, vendor product code")
NOT_A_PURCHASE_PRICE = set(
    _split("sale, sales, selling, sell, retail, total, extended, date, valid, break, type, currency, id, note, notes")
)
BULK_WORDS = set(
    _split(
        "case, cases, box, boxes, pack, packs, carton, cartons, pallet, pallets, dozen, dozens, "
        "k, thousand, thousands, million, millions, cent, cents, ct, pence, business, working, value"
    )
)
TOTAL_WORDS = _split(
    "total, totals, subtotal, sum, summe, gesamt, gesamtsumme, totaal, totale, average, 合计, 总计, 小计"
)
NO_VALUE = set(_split("-, --, –, —, n/a, na, n.a., none, null, 无"))
NO_LIMIT = set(_split("unlimited, no limit, inf, infinite, infinity, ∞, 不限"))
