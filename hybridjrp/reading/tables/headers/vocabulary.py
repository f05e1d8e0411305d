"""The names that people and purchasing systems give to tables and columns.

Headers are compared without case, punctuation, units or currencies, so `price` covers "Unit Price (EUR)" too.
A field's headers come from its declaration. Only those of ids and names, which compete for columns, are ranked here.
"""

from hybridjrp.domain.declaration import Field
from hybridjrp.domain.schema import TABLES
from hybridjrp.reading.notation import plain
from hybridjrp.reading.tables.headers.layout import COLUMNS, DISCOUNTS, FLAT_NAMES
from hybridjrp.reading.tables.headers.words import without_units, words_of


def listed(names: str) -> tuple[str, ...]:
    return tuple(name.strip() for name in names.split(",") if name)


def _combined(nouns: str, endings: str) -> str:
    return ", ".join(f"{noun} {ending}" for noun in listed(nouns) for ending in listed(endings))


TABLE_NAMES = {
    table: (table.replace("_", " "), TABLES[table].noun, *listed(TABLES[table].sheets)) for table in ("offers", *TABLES)
} | {"settings": ("settings", "setting")}
SALES_NAMES = listed("sales, sale, sales history, usage, consumption, demand, verkauf, absatz, ventes, ventas, 销售")
FORECAST_WORDS = set(
    listed("forecast, forecasts, fcst, fc, prognose, prévision, prévisions, previsión, pronóstico, 预测, 需求预测")
)
PROSE_NAMES = listed("guide, readme, read me, instructions, help, license, licence")

_ITEM = "item, product, part, article, material"
_SUPPLIER = "supplier, vendor"
_CODE = "id, code, number, no, nr, num, ref, reference"
_ITEM_NAME = (
    f"name, description, display name, {_combined(_ITEM, 'name, description')}, "
    "bezeichnung, désignation, descripción, 名称, 品名, 物料名称, 商品名称, 产品名称"
)
_ITEM_WORD = f"{_ITEM}, artikel, produit, producto, artículo, 物料, 商品, 产品"
_SUPPLIER_NAME = f"{_combined(_SUPPLIER, 'name')}, lieferantenname, 供应商名称"
_ORDER = "order, po, purchase order, sales order"
_QUANTITY = "quantity, qty, menge, anzahl, quantité, quantite, qté, qte, cantidad, aantal, 数量"
_SOLD = "quantity sold, qty sold, sold, sales qty, sales quantity, sold qty, qty used, quantity used, usage qty, 销量"
_OPEN = "open, outstanding, remaining, pending, balance, due, to receive, backordered"
_FIRST_DAY = "from, start, begin, first day, from date, date from, start date, von, du, début, desde, inicio, 开始日期"
_LAST_DAY = "to, until, end, last day, to date, date to, end date, bis, au, fin, hasta, 结束日期"
_ARRIVAL = "date, arrival, arrival date, delivery, delivery date, receipt, receipt date"
_SUPPLIER_WORD = f"{_SUPPLIER}, partner, partner id, lieferant, fournisseur, proveedor, leverancier, 供应商"

# Field -> its usual headers, in ranks. A lower rank counts only where no header of a higher one is present.
_HEADERS = {
    "item": (
        "product tmpl id, product template",
        f"sku, sku code, sku id, stock code, {_combined(_ITEM, _CODE)}, default code, internal reference, "
        "inventory item code, "
        "artikelnummer, artikelnr, artikel nr, référence, código, 物料编码, 物料编号, 商品编码, 产品编号, 货号",
        _ITEM_WORD,
        "code, reference, product variant, product service",
        _ITEM_NAME,
    ),
    "supplier": (
        f"{_combined(_SUPPLIER, _CODE)}, buy from vendor no, lieferantennummer, lieferantennr, 供应商编码",
        _SUPPLIER_WORD,
        _SUPPLIER_NAME,
    ),
    "name": (_ITEM_NAME, _ITEM_WORD),
    "supplier_name": (_SUPPLIER_NAME, _SUPPLIER_WORD),
    # These are made of words that elsewhere are only units.
    "price_per": ("price per, price unit, per, price basis, price base, price qty, price quantity",),
    "price_unit": ("price uom, pricing uom, pricing unit, order price unit",),
    "unit": (
        "uom, u m, um, u o m, uom code, unit of measure, unit of measurement, unit measure, unit measure code, "
        "order unit, order uom, purchase unit, purchase uom, purchasing uom, sold by, "
        "mengeneinheit, bestelleinheit, unité de mesure, unidad de medida, 计量单位",
        "unit, einheit, me, unité, unidad, 单位",
    ),
    "demand_unit": (
        "demand unit, demand uom, usage unit, usage uom, base unit, base uom, base unit of measure, stock uom, "
        "stock unit, stocking unit, inventory unit, basiseinheit",
    ),
    "order": (
        f"{_combined(_ORDER, _CODE)}, bestellnummer, bestell nr, bestellnr, n commande, numéro de commande, "
        "no commande, número de pedido, no pedido, 订单号, 订单编号, 采购单号, 采购订单号",
        f"{_ORDER}, bestellung, commande, pedido",
        f"{_combined('invoice, document, doc', _CODE)}, invoice, belegnummer",
    ),
    "date": (
        f"{_combined(_ORDER, 'date')}, purchase date, date ordered, date purchased, ordered on, purchased on, "
        "date of order, date of purchase, bestelldatum, besteldatum, date de commande, date commande, "
        "fecha de pedido, fecha pedido, fecha del pedido, fecha de compra, 订单日期, 采购日期, 下单日期",
        "confirmation date, document date, doc date, transaction date, sale date, sales date, date sold, belegdatum",
        "date, datum, fecha, 日期, 销售日期",
        "invoice date, posting date, rechnungsdatum, buchungsdatum, date de facture, fecha de factura, timestamp",
        "ordered, order deadline, created, created on, created at, created date, creation date, date created",
        "day, week, month, quarter, period, year month, year week, week ending, week starting, monat, woche, kw, "
        "mois, semaine, mes, semana, 月份",
    ),
    "year": ("year, jahr, année, año, 年份",),
    "receipt_date": (
        "receipt date, received date, date received, received on, received at, receive date, receiving date, "
        "recv date, rcvd date, recd date, date rcvd, goods receipt date, "
        "goods receipt, gr date, grn date, actual delivery date, actual delivery, delivered on, "
        "delivered date, date delivered, arrival date, arrived on, wareneingang, wareneingangsdatum, eingangsdatum, "
        "date de réception, date réception, fecha de recepción, fecha recepción, 收货日期, 到货日期, 入库日期",
        "received, delivered, arrived, delivery date, lieferdatum, date de livraison, fecha de entrega",
    ),
    "quantity": (
        f"{_combined('order, ordered, po, purchase, purchased', 'qty, quantity')}, qty ordered, quantity ordered, "
        "qty purchased, quantity purchased, bestellmenge, quantité commandée, cantidad pedida, 采购数量, 订单数量",
        _QUANTITY,
        "ordered, purchased, received qty, qty received, quantity received, received quantity, invoiced qty",
    ),
    "amount": (
        "line total, line amount, line value, extended price, extended cost, ext price, ext cost, net amount, "
        "net value, net order value, subtotal, gesamtpreis, nettowert, total ht, montant ht",
        "amount, total price, total cost, total amount, total, value, spend, betrag, montant, importe, 金额",
    ),
    "on_order": (
        "on order, bestellt, bestellbestand, offene bestellmenge, offene bestellungen, en commande, "
        "commandes en cours, en pedido, pedidos pendientes, pendiente de recibir, 在途, 在途数量, 在途库存, 未到货数量",
        "incoming",
    ),
    "arrival": (
        f"eta, {_combined('expected, estimated, confirmed, promised', _ARRIVAL)}, expected, expected on, promise date, "
        "eta date, date expected, bestätigter liefertermin, date prévue, fecha prevista, 预计到货日期",
        "arrival, arrival date, arrives, due, due date, date due, due on, po due date, order due date, delivery date, "
        "delivery due, delivery due date, next delivery, next delivery date, scheduled date, "
        "schedule date, planned date, date planned, planned receipt date, eindt, liefertermin, lieferdatum, "
        "date de livraison, date livraison, fecha de entrega, fecha entrega, 到货日期, 交货日期",
        "required by, required date, reqd by date, need by, need by date, requested date, requested delivery date",
    ),
    "annual_quantity": ("annual quantity, annual qty",),
    "demand": ("annual quantity, annual qty",),
}
# Where a table is about one thing, plainer words will do.
_OWN_HEADERS = {
    ("items", "item"): (*_HEADERS["item"][:2], "id", *_HEADERS["item"][2:]),
    ("suppliers", "supplier"): (f"id, code, {_HEADERS['supplier'][0]}", _SUPPLIER_WORD, f"name, {_SUPPLIER_NAME}"),
    ("suppliers", "supplier_name"): (f"name, {_SUPPLIER_NAME}", _SUPPLIER_WORD, "company name"),
    ("sales", "quantity"): (
        f"{_SOLD}, 销售数量",
        f"{_QUANTITY}, order qty, order quantity, qty ordered, quantity ordered",
        "demand, usage, used, consumption, issued, sales, "
        "verbrauch, absatz, consommation, ventes, consumo, ventas, 用量",
    ),
    ("sales", "date"): (*_HEADERS["date"], "due, due date"),
    ("stock", "on_hand"): (
        "actual qty, balance qty, bal qty, closing stock, unrestricted, unrestricted stock, stock qty, "
        "stock quantity, stock level, qty stock, quantity stock, current stock, physical stock, stock, soh, qoh, "
        "bestand, lagerbestand, existencias, 库存, 库存数量",
        "inventory, qty available",
        f"{_QUANTITY}, balance, counted, count",
        "available, available qty, available quantity, quantity available, free stock",
    ),
    ("open_orders", "quantity"): (
        f"{_combined(_OPEN, 'qty, quantity')}, {_combined('qty, quantity', _OPEN)}, outstanding, remaining, "
        "balance, still to be delivered, still to be delivered qty, offene menge, restmenge, quantité restante, "
        "reste à livrer, cantidad pendiente, 未交数量, 未到货数量",
        f"{_HEADERS['quantity'][0]}, on order",
        f"{_QUANTITY}, ordered, incoming",
    ),
    ("open_orders", "received"): (
        f"{_combined('received, delivered, rcvd', 'qty, quantity')}, received, delivered, "
        f"{_combined('qty, quantity', 'received, delivered, rcvd')}, wemng, geliefert, gelieferte menge, "
        "erhalten, quantité reçue, reçu, cantidad recibida, recibido, 已收数量, 已到货数量",
    ),
    ("open_orders", "date"): _HEADERS["date"][:1],
    ("open_orders", "arrival"): (*_HEADERS["arrival"], "date, datum, fecha, 日期"),
    ("closures", "closed_from"): (f"closed from, {_FIRST_DAY}", "date, day, closed, closed on, datum, fecha, 日期"),
    ("closures", "closed_to"): (f"closed to, {_LAST_DAY}",),
    ("forecasts", "period_from"): (
        f"period from, period start, {_FIRST_DAY}",
        f"date, datum, fecha, 日期, {_HEADERS['date'][-1]}",
    ),
    ("forecasts", "period_to"): (f"period to, period end, {_LAST_DAY}",),
    ("forecasts", "quantity"): (
        f"{', '.join(sorted(FORECAST_WORDS))}, {_combined('forecast, forecasted', 'qty, quantity, demand')}",
        f"{_QUANTITY}, demand, usage, sales, bedarf",
    ),
}


def _bare(headers: str) -> list[str]:
    return [bare for header in listed(headers) if (bare := without_units(words_of(plain(header))))]


def _ranks(table: str, column: str, field: Field) -> dict[str, int]:
    ranked = _OWN_HEADERS.get((table, column)) or _HEADERS.get(column)
    if table == "settings" or not ranked:
        plain_word = column in (*DISCOUNTS[1:], "returned", "cancelled")  # alone, these head other things
        ranks = {} if plain_word else dict.fromkeys([column.replace("_", " "), *_bare(column)], 0)
    else:
        ranks = {header: rank for rank, headers in enumerate(ranked) for header in listed(headers)}
    at_home = column in FLAT_NAMES.get("items" if table == "stock" else table, {}).values()
    if field.key not in ("", "id", column) and (table == "offers" or not at_home):
        return ranks  # in a flat table, the usual headers belong to the field that has the plain name
    usual, vague = _bare(f"{field.headers},{field.synonyms}"), _bare(field.last_resort)
    if at_home:
        usual.append(field.key.replace("_", " "))
        vague += _bare(field.last_resort_at_home)
    return dict.fromkeys(usual, 0) | dict.fromkeys(vague, 1) | ranks


# Table -> field -> header -> rank, from 0 for the best.
RANKS = {
    table: {column: _ranks(table, column, field) for column, field in fields.items()}
    for table, fields in COLUMNS.items()
}
ALL_HEADERS = {header for fields in RANKS.values() for headers in fields.values() for header in headers}
VAGUE_MINIMUMS = listed("min order, minimum order, order minimum, pedido mínimo, moq")  # of units, or of money
ALL_HEADERS |= set(VAGUE_MINIMUMS)
FREIGHT_AS_ORDER_COST = listed("freight order, shipping order, shipping cost order, delivery fee")  # with no threshold
ID_HEADERS = {*RANKS["items"]["item"], *RANKS["suppliers"]["supplier"]}

PLAINLY_YEARLY = listed("demand, eau, annual quantity, annual qty")  # other words for demand need a period beside them
ORDER_KEYS = {*RANKS["orders"]["order"], "id", "name", "number", "no", "reference"}  # in a table of orders' headers
NOT_A_PURCHASE_PRICE = listed(
    "sale, sales, selling, sell, retail, total, extended, date, valid, break, type, currency, id, note, notes, variance"
)
BULK_WORDS = listed(
    "case, cases, box, boxes, pack, packs, carton, cartons, pallet, pallets, dozen, dozens, "
    "k, thousand, thousands, million, millions, cent, cents, ct, pence, business, working, value"
)
TOTAL_WORDS = listed(
    "total, totals, subtotal, sum, summe, gesamt, gesamtsumme, totaal, totale, average, 合计, 总计, 小计"
)
NO_VALUE = set(listed("-, --, –, —, n/a, na, n.a., none, null, 无"))
NO_LIMIT = set(listed("unlimited, no limit, inf, infinite, infinity, ∞, 不限"))
