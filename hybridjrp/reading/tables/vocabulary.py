"""The names that people and purchasing systems give to tables and columns.

Headers are compared without case, punctuation, units or currencies, so `price` covers "Unit Price (EUR)" too.
"""


def _split(names: str) -> tuple[str, ...]:
    return tuple(name.strip() for name in names.split(","))


def _combined(nouns: str, endings: str) -> str:
    return ", ".join(f"{noun} {ending}" for noun in _split(nouns) for ending in _split(endings))


TABLE_NAMES = {
    "offers": _split("offers, offer, prices, price list, pricelist, vendor pricelist, quotes, 报价, 报价单"),
    "items": _split("items, item, products, demand, demands, parts, articles, materials, skus, 物料, 需求"),
    "suppliers": _split("suppliers, supplier, vendors, vendor, 供应商"),
    "conflicts": _split("conflicts, conflict"),
    "settings": _split("settings, setting"),
}
PROSE_NAMES = _split("guide, readme, read me, instructions, help, license, licence")

# The fields that each kind of table may have.
_ITEM_FACTS = "name, demand, holding_cost, holding_rate, max_cycle, max_share, on_hand"
TABLE_FIELDS = {
    "offers": _split(
        "item, supplier, price, line_cost, capacity, min_quantity, pack_size, lead_time, currency, discount, "
        f"price_per, offer_holding_cost, {_ITEM_FACTS}, order_cost, supplier_name, policy, cycles, instance_name"
    ),
    "items": _split(f"item, {_ITEM_FACTS}, line_cost, pack_size, lead_time, currency"),
    "suppliers": _split("supplier, supplier_name, order_cost, line_cost, lead_time, currency"),
    "conflicts": _split("item, with, factor, cost, forbidden"),
    "plan": _split("group, supplier, item, cycle_days, every, order_quantity, annual_quantity, policy"),
}
NEEDED = {
    "offers": ("item", "supplier", "price"),
    "items": ("item",),
    "suppliers": ("supplier",),
    "conflicts": ("item", "with"),
    "plan": ("supplier", "item"),
}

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
_QUANTITY = "quantity, qty"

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
    "with": ("with, with item, other, other item, conflicts with",),
    "price": (
        "price, cost, net price, net cost, list price, standard price, standard cost, purchase price, purchase cost, "
        "cost price, buy price, buying price, vendor price, supplier price, quoted price, contract price, "
        "preis, einzelpreis, stückpreis, einkaufspreis, prix, prix unitaire, precio, precio unitario, prijs, "
        "单价, 价格, 采购价, 采购单价",
    ),
    "demand": (
        f"demand, usage, consumption, forecast, requirement, volume, {_QUANTITY}, sold, sales, eau, "
        f"{_combined('demand, usage, forecast, sales', _QUANTITY)}, demand forecast, forecast demand, demand rate, "
        "quantity sold, qty sold, bedarf, verbrauch, menge, demande, consommation, demanda, 需求, 需求量, 用量, 数量",
    ),
    "holding_cost": ("holding cost, holding, carrying cost, storage cost, item holding cost, lagerkosten, 持有成本",),
    "holding_rate": ("holding rate, holding cost rate, carrying rate, carrying cost rate",),
    "order_cost": (
        "order cost, ordering cost, cost order, order fee, fixed order cost, fixed cost, setup cost, major cost, "
        "freight order, shipping order, shipping cost order, delivery fee, bestellkosten, 订货成本, 订货费",
    ),
    "line_cost": ("line cost, cost line, order line cost, cost order line, line fee, minor cost",),
    "capacity": ("capacity, supply capacity, supplier capacity, max supply, kapazität, capacité, 产能, 供货能力",),
    "min_quantity": (
        f"moq, {_combined('min, minimum, minimal, min order, minimum order, from, break', _QUANTITY)}, "
        "min order, minimum order, quantity from, qty from, quantity break, qty break, price break qty, "
        "mindestmenge, mindestbestellmenge, quantité minimale, 起订量, 最小起订量",
    ),
    "pack_size": (
        f"{_combined('pack, case, box, carton, package', f'size, {_QUANTITY}')}, case pack, order multiple, "
        "qty pack, qty case, spq, vpe, 包装数量, 装箱数",
        "pack, multiple",
    ),
    "lead_time": (
        "lead time, leadtime, lt, lead, delay, delivery lead time, delivery time, vendor lead time, "
        "supplier lead time, lieferzeit, délai, 交期, 交货期, 提前期",
    ),
    "max_cycle": ("max cycle, maximum cycle, shelf life, haltbarkeit, 保质期",),
    "max_share": ("max share, maximum share, max supplier share",),
    "on_hand": (
        "on hand, onhand, stock on hand, quantity on hand, qty on hand, on hand qty, on hand quantity, qty available",
    ),
    "name": (_ITEM_NAME, _ITEM_WORD),
    "supplier_name": (_SUPPLIER_NAME, _SUPPLIER_WORD),
    "currency": ("currency, currency id, currency code, ccy, curr, währung, devise, moneda, 币种",),
    "discount": ("discount, rabatt, remise",),
    "price_per": ("price per, price unit, per, preiseinheit",),
    "factor": ("factor, penalty factor",),
    "cost": ("cost, penalty, penalty cost",),
    "cycle_days": ("cycle days, cycle",),
    "order_quantity": ("order quantity, order qty",),
    "annual_quantity": ("annual quantity, annual qty",),
}
# Where a table is about one thing, plainer words will do.
_OWN_HEADERS = {
    ("items", "item"): (*_HEADERS["item"][:2], "id", *_HEADERS["item"][2:]),
    ("items", "on_hand"): (*_HEADERS["on_hand"], "stock, current stock, inventory, bestand, 库存"),
    ("suppliers", "supplier"): (f"id, code, {_HEADERS['supplier'][0]}", _SUPPLIER_WORD, f"name, {_SUPPLIER_NAME}"),
    ("suppliers", "supplier_name"): (f"name, {_SUPPLIER_NAME}", _SUPPLIER_WORD),
}

# Table -> field -> header -> rank, from 0 for the best.
RANKS = {
    table: {
        field: {
            header: rank
            for rank, headers in enumerate(
                _OWN_HEADERS.get((table, field)) or _HEADERS.get(field) or (field.replace("_", " "),)
            )
            for header in _split(headers)
        }
        for field in fields
    }
    for table, fields in TABLE_FIELDS.items()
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
