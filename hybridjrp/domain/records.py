"""What a buyer knows of items, suppliers, offers and conflicts. Rates are per year.

Scripts build these by position, so a new field comes last and has a default.
"""

import math

from hybridjrp.domain.declaration import optional, record, required
from hybridjrp.domain.durations import years


@record(slots=True)
class Item:
    id: str = required(
        "id",
        "Your code for the item. One row for each item.",
        headers="SKU, Product Number, Part No, Item Code, Product, Material, Internal Reference",
    )
    demand: float = required(
        "quantity",
        "Units used in a year. An item with 0 is left out of the plan.",
        per="year",
        headers="Annual Demand, Annual Usage, Monthly Demand, EAU",
        synonyms="consumption, forecast, requirement, volume, quantity, qty, sold, sales, demand quantity, "
        "demand qty, usage quantity, usage qty, forecast quantity, forecast qty, sales quantity, sales qty, "
        "demand forecast, forecast demand, demand rate, quantity sold, qty sold, "
        "bedarf, verbrauch, menge, demande, consommation, besoin, demanda, consumo, 需求, 需求量, 用量, 数量",
    )
    holding_cost: float | None = optional(
        "money",
        "Cost of keeping one unit in stock for a year. Blank: holding_rate x the price.",
        per="year",
        headers="Carrying Cost, Storage Cost",
        synonyms="holding, item holding cost, lagerkosten, 持有成本",
    )
    max_cycle: str | None = optional(
        "duration",
        "Longest time between orders.",
        above_zero=True,
        headers="Maximum Cycle",
        implies_calendar=True,
        rare=True,
    )
    max_share: float | None = optional(
        "share",
        "Largest share of the demand to buy from one supplier, such as 0.7 or 70%.",
        above_zero=True,
        at_most=1,
        headers="Maximum Share",
        synonyms="max supplier share",
        rare=True,
    )
    on_hand: float | None = optional(
        "quantity",
        "Units in stock now. It moves the order dates, not the cost.",
        headers="Qty On Hand, Stock On Hand",
        synonyms="onhand, quantity on hand, on hand qty, on hand quantity, qty available",
        last_resort_at_home="stock, current stock, inventory, bestand, 库存",
    )
    name: str | None = optional("text", "Shown in reports.", headers="Description, Product Name")
    unit_load: float | None = optional(
        "number",
        "Weight or volume of one unit, in the unit of truck_capacity. Blank: 0.",
        headers="Unit Weight, Unit Volume",
        rare=True,
    )
    demand_sd: float | None = optional(
        "quantity",
        "Standard deviation of a year's demand, from independent ups and downs: a month's times 3.46.",
        per="root of a year",
        headers="Weekly SD, Monthly SD, Demand Std Dev",
    )
    forecast_error: float | None = optional(
        "share",
        "Relative standard error of the demand rate itself, such as 0.1 or 10%.",
        synonyms="prognosefehler, erreur de prévision, error de previsión, 预测误差",
        rare=True,
    )
    service_level: float | None = optional(
        "share",
        "Chance that a delivery comes before the stock runs out, such as 0.95 or 95%.",
        headers="Cycle Service Level",
        synonyms="csl, servicegrad, servicelevel, lieferbereitschaft, lieferbereitschaftsgrad, 服务水平",
        above_zero=True,
        below=1,
        implies_calendar=True,
    )
    fill_rate: float | None = optional(
        "share",
        "Share of the demand to meet from stock, such as 0.98 or 98%.",
        synonyms="fillrate, 满足率",
        above_zero=True,
        below=1,
        implies_calendar=True,
        rare=True,
    )
    safety_stock: float | None = optional(
        "quantity",
        "A fixed number of units to keep in reserve, instead of a service_level or a fill_rate.",
        headers="Buffer Stock",
        synonyms="safety stock qty, safety stock quantity, safety stock level, safety qty, safety inventory, "
        "reserve stock, sicherheitsbestand, stock de sécurité, stock de seguridad, 安全库存",
        last_resort="min stock, minimum stock, min stock level, minimum stock level, min stock qty, min inventory, "
        "minimum inventory, min inventory level, minimum inventory level, min on hand, minimum on hand, "
        "mindestbestand, stock minimum, stock mini, stock mínimo, 最低库存",
    )
    shelf_life: str | None = optional(
        "duration",
        "How long it keeps after it arrives. What is older is thrown away, and charged as waste.",
        above_zero=True,
        synonyms="shelflife, haltbarkeit, durée de conservation, vida útil, 保质期",
        implies_calendar=True,
    )

    @property
    def interval_limit(self) -> tuple[str, str] | None:
        """The term that limits the time between two orders most tightly, and its duration."""
        if self.shelf_life is None or (self.max_cycle is not None and years(self.max_cycle) < years(self.shelf_life)):
            return None if self.max_cycle is None else ("max_cycle", self.max_cycle)
        return "shelf_life", self.shelf_life

    @property
    def longest_interval(self) -> float:
        """The most years between two orders."""
        limit = self.interval_limit
        return years(limit[1]) if limit else math.inf


@record(slots=True)
class Supplier:
    id: str = required(
        "id",
        "Your code or short name for the supplier. One row for each supplier.",
        headers="Vendor, Vendor ID, Supplier Name",
    )
    order_cost: float = required(
        "money",
        "What every order costs, whatever is on it, such as paperwork and receiving.",
        headers="Ordering Cost, Cost per Order, Setup Cost",
        synonyms="order fee, fixed order cost, fixed cost, major cost, freight per order, shipping per order, "
        "shipping cost per order, delivery fee, bestellkosten, 订货成本, 订货费",
        fillable=True,
    )
    name: str | None = optional("text", "Shown in reports.", headers="Vendor Name")
    min_order_value: float | None = optional(
        "money",
        "Least value of the goods on an order.",
        headers="Minimum Order Value, MOV, Minimum Spend",
        synonyms="mindestbestellwert, mindestauftragswert, mindestwarenwert, mindestwert, 起订金额, 起送金额, "
        "起送价, 最低订单金额, 最小订单金额, 最低订货金额",
        last_resort_at_home="minimum, minimum value, minimum amount, min value",
        implies_calendar=True,
    )
    freight: float | None = optional(
        "money",
        "Paid for each order, unless its goods are worth free_freight_from.",
        headers="Shipping Cost, Delivery Charge, Carriage",
        synonyms="shipping, freight cost",
    )
    free_freight_from: float | None = optional(
        "money",
        "Value of the goods from which an order pays no freight. Blank: it always pays.",
        headers="Free Shipping Over, Free Freight Threshold, Carriage Paid",
        synonyms="free shipping, free freight, free delivery, free shipping from, free freight over, free over",
        implies_calendar=True,
    )
    truck_capacity: float | None = optional(
        "number",
        "What one truck, pallet or container holds, in the unit of the items' unit_load.",
        headers="Container Capacity, Pallets per Truck",
        synonyms="max load, payload, nutzlast, charge utile, carga útil, 载重, 载重量, 整车载重, 车辆容量",
        above_zero=True,
        implies_calendar=True,
        rare=True,
    )
    truck_cost: float | None = optional(
        "money",
        "Paid for each truck that an order needs, full or not.",
        headers="Cost per Truck, Freight per Pallet",
        synonyms="整车运费, 每车运费",
        rare=True,
    )
    annual_fee: float | None = optional(
        "money",
        "Paid once a year if anything is bought there, such as for audits or a contract.",
        per="year",
        headers="Monthly Fee, Annual Supplier Fee",
        rare=True,
    )

    order_days: str | None = optional(
        "weekdays",
        "The weekdays on which it takes orders, such as Mon,Thu. Blank: Monday to Friday.",
        synonyms="ordering days, order weekdays, order weekday, orders on, bestelltag, bestelltage, "
        "jours de commande, días de pedido, 订货日, 下单日",
    )
    delivery_days: str | None = optional(
        "weekdays",
        "The weekdays on which it delivers, such as Tue,Fri. Blank: Monday to Friday.",
        synonyms="delivery weekdays, delivery weekday, delivery schedule, delivers, delivers on, "
        "liefertag, liefertage, jours de livraison, días de entrega, días de reparto, 送货日, 配送日",
    )

    @property
    def fixed_order_cost(self) -> float:
        """What every order pays: freight counts where no order is large enough to be spared it."""
        return self.order_cost + (self.freight or 0.0) * (self.free_freight_from is None)

    @property
    def has_order_terms(self) -> bool:
        """Whether an order's cost, or its being allowed, depends on what is on it."""
        return bool(self.min_order_value or self.truck_cost or (self.freight and self.free_freight_from))


@record(slots=True)
class Offer:
    """A price for an item at a supplier. Several for one pair are all-units price breaks."""

    item: str = required(
        "id", "An item from the items table. One row for each price that a supplier offers.", refers_to="items"
    )
    supplier: str = required("id", "A supplier from the suppliers table.", refers_to="suppliers")
    price: float = required(
        "money",
        "Price of one unit. Use one currency throughout.",
        headers="Unit Price, Unit Cost, Net Price, Standard Price, Purchase Price",
        synonyms="direct unit cost, "
        "net cost, list price, standard cost, purchase cost, cost price, buy price, buying price, "
        "vendor price, supplier price, quoted price, contract price, preis, einzelpreis, stückpreis, "
        "einkaufspreis, prix, prix unitaire, precio, precio unitario, prijs, 单价, 价格, 采购价, 采购单价, "
        "item price, item cost, product cost, part cost, order price, po price, price paid, nettopreis, "
        "prix achat, prix ht, prix unitaire ht, costo, coste, costo unitario, coste unitario",
        last_resort="rate, quote",
    )
    line_cost: float = optional(
        "money",
        "Extra cost each time the item is on an order, such as inspection. Blank: 0.",
        default=0.0,
        headers="Cost per Line",
        synonyms="order line cost, cost per order line, line fee, minor cost",
        also_in=("items", "suppliers"),
        fillable=True,
    )
    capacity: float | None = optional(
        "quantity",
        "Most units that the supplier can deliver in a year. Blank: unlimited. 0: none.",
        per="year",
        unlimited=True,
        headers="Annual Capacity, Monthly Capacity",
        synonyms="supply capacity, supplier capacity, max supply, kapazität, capacité, 产能, 供货能力",
        rare=True,
    )
    holding_cost: float | None = optional(
        "money", "Replaces the item's holding cost when it is bought under this offer.", per="year", rare=True
    )
    min_quantity: float | None = optional(
        "quantity",
        "Least units in an order at this price. For price breaks, add a row for each.",
        headers="MOQ, Min Order Qty, Minimum Quantity, From Qty",
        synonyms="min qty, minimum qty, minimal quantity, minimal qty, min order quantity, minimum order quantity, "
        "minimum order qty, from quantity, break quantity, break qty, min order, minimum order, quantity from, "
        "qty from, quantity break, qty break, price break qty, "
        "mindestmenge, mindestbestellmenge, quantité minimale, cantidad mínima, "
        "pedido mínimo, ab menge, staffelmenge, 起订量, 最小起订量",
        implies_calendar=True,
    )
    pack_size: float | None = optional(
        "quantity",
        "Units in a pack, if orders must be whole packs.",
        above_zero=True,
        headers="Case Pack, Units per Pack, Order Multiple",
        synonyms="pack quantity, pack qty, case size, case quantity, case qty, box size, box quantity, box qty, "
        "carton size, carton quantity, carton qty, package size, package quantity, package qty, "
        "qty per pack, qty per case, spq, vpe, packing unit, inhalt, colisage, conditionnement, "
        "unidades caja, 包装数量, 装箱数",
        last_resort="pack, multiple",
        also_in=("items",),
        implies_calendar=True,
    )
    lead_time: str | None = optional(
        "duration",
        "Time from order to arrival, such as 7d, or 5wd for working days. It moves the order dates, and the "
        "safety stock that a target needs.",
        bare_unit="d",  # as in Odoo and nearly every other system
        in_working_days=True,
        headers="Lead Time (days), Delivery Time",
        synonyms="leadtime, lt, lead, delay, delivery lead time, vendor lead time, supplier lead time, "
        "lieferzeit, délai, plazo entrega, plazo de entrega, 交期, 交货期, 提前期",
        also_in=("items", "suppliers"),
    )
    history_quantity: float | None = optional(
        "quantity", "Units a year that a purchase history shows for this offer.", derived=True
    )
    history_lines: float | None = optional(
        "number", "Times a year that it was on an order in that history.", derived=True
    )
    history_orders: float | None = optional(
        "number", "Its share of the supplier's orders a year: 1/n of each order with n lines.", derived=True
    )
    lead_time_sd: str | None = optional(
        "duration",
        "Standard deviation of the lead time.",
        bare_unit="d",
        in_working_days=True,
        headers="Lead Time Std Dev",
        synonyms="交期标准差, 提前期标准差",
        also_in=("items", "suppliers"),
        rare=True,
    )

    @property
    def least_order(self) -> float:
        """The smallest order at this price: the minimum, rounded up to whole packs."""
        minimum = self.min_quantity or 0.0
        if not self.pack_size:
            return minimum
        return self.pack_size * max(1, math.ceil(minimum / self.pack_size - 1e-9))


@record(slots=True)
class Conflict:
    """On an order with `other` (`with` in files), `item` pays `factor` x its line cost, or `cost`."""

    item: str = required(
        "id", "An item that should not share an order with another. This table may stay empty.", refers_to="items"
    )
    other: str = required(
        "id",
        "The other item. Then fill in exactly one of factor, cost and forbidden.",
        refers_to="items",
        key="with",
        headers="Other Item, Conflicts With",
        synonyms="with item, other",
    )
    factor: float | None = optional(
        "number", "When both are on one order, item pays this many times its line cost.", headers="Penalty Factor"
    )
    cost: float | None = optional(
        "money", "When both are on one order, item pays this amount.", headers="Penalty, Penalty Cost"
    )
    forbidden: bool = optional("flag", "Whether the two must never be on one order.", default=False)

    def penalty(self, line_cost: float) -> float:
        return self.cost if self.cost is not None else (self.factor or 0.0) * line_cost


@record(slots=True)
class OpenOrder:
    """Goods that are on their way. They move the dated orders, not the plan's cost."""

    item: str = required("id", "An item that is on order. This table may stay empty.", refers_to="items")
    supplier: str | None = required(
        "id", "Who it was ordered from, if that is known.", refers_to="suppliers", may_be_blank=True
    )
    quantity: float = required("quantity", "Units still to come.", headers="Open Qty, Outstanding, Qty Ordered")
    arrival: str | None = optional("date", "When they are due. Blank: after the lead time.", headers="Due Date, ETA")


@record(slots=True)
class Closure:
    """Days on which no order is placed and nothing is delivered."""

    first: str = required(
        "date",
        "The first closed day. This table may stay empty.",
        key="closed_from",
        headers="Holiday Start",
        synonyms="休假开始, 放假开始",
    )
    last: str | None = optional(
        "date",
        "The last closed day. Blank: the same day.",
        key="closed_to",
        headers="Closed Until, Holiday End",
        synonyms="休假结束, 放假结束",
    )
    supplier: str | None = optional("id", "Who is closed. Blank: you are.", refers_to="suppliers")


@record(slots=True)
class Forecast:
    """An item's demand in one period. For dated orders it replaces the steady rate."""

    item: str = required("id", "An item with a forecast. This table may stay empty.", refers_to="items")
    first: str = required("date", "The period's first day.", key="period_from")
    last: str = required("date", "The period's last day.", key="period_to")
    quantity: float = required("quantity", "Units needed in the period.")
