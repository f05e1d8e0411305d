"""What a buyer knows of items, suppliers, offers and conflicts. Rates are per year.

Scripts build these by position, so a new field comes last and has a default.
"""

import math
from dataclasses import dataclass
from typing import Annotated

from hybridjrp.domain.declaration import Field
from hybridjrp.domain.durations import years


@dataclass(frozen=True, slots=True)
class Item:
    id: Annotated[
        str,
        Field(
            "id",
            "Your code for the item. One row for each item.",
            headers="SKU, Product Number, Part No, Item Code, Product, Material, Internal Reference",
        ),
    ]
    demand: Annotated[
        float,
        Field(
            "quantity",
            "Units used in a year. An item with 0 is left out of the plan.",
            per="year",
            headers="Annual Demand, Annual Usage, Monthly Demand, EAU",
            synonyms="consumption, forecast, requirement, volume, quantity, qty, sold, sales, demand quantity, "
            "demand qty, usage quantity, usage qty, forecast quantity, forecast qty, sales quantity, sales qty, "
            "demand forecast, forecast demand, demand rate, quantity sold, qty sold, "
            "bedarf, verbrauch, menge, demande, consommation, besoin, demanda, consumo, 需求, 需求量, 用量, 数量",
        ),
    ]
    holding_cost: Annotated[
        float | None,
        Field(
            "money",
            "Cost of keeping one unit in stock for a year. Blank: holding_rate x the price.",
            per="year",
            headers="Carrying Cost, Storage Cost",
            synonyms="holding, item holding cost, lagerkosten, 持有成本",
        ),
    ] = None
    max_cycle: Annotated[
        str | None,
        Field(
            "duration",
            "Longest time between orders.",
            above_zero=True,
            headers="Maximum Cycle",
            implies_calendar=True,
            rare=True,
        ),
    ] = None
    max_share: Annotated[
        float | None,
        Field(
            "share",
            "Largest share of the demand to buy from one supplier, such as 0.7 or 70%.",
            above_zero=True,
            at_most=1,
            headers="Maximum Share",
            synonyms="max supplier share",
            rare=True,
        ),
    ] = None
    on_hand: Annotated[
        float | None,
        Field(
            "quantity",
            "Units in stock now. It moves the order dates, not the cost.",
            headers="Qty On Hand, Stock On Hand",
            synonyms="onhand, quantity on hand, on hand qty, on hand quantity, qty available",
            last_resort_at_home="stock, current stock, inventory, bestand, 库存",
        ),
    ] = None
    name: Annotated[str | None, Field("text", "Shown in reports.", headers="Description, Product Name")] = None
    unit_load: Annotated[
        float | None,
        Field(
            "number",
            "Weight or volume of one unit, in the unit of truck_capacity. Blank: 0.",
            headers="Unit Weight, Unit Volume",
            rare=True,
        ),
    ] = None
    demand_sd: Annotated[
        float | None,
        Field(
            "quantity",
            "Standard deviation of a year's demand, from independent ups and downs: a month's times 3.46.",
            per="root of a year",
            headers="Weekly SD, Monthly SD, Demand Std Dev",
        ),
    ] = None
    forecast_error: Annotated[
        float | None,
        Field(
            "share",
            "Relative standard error of the demand rate itself, such as 0.1 or 10%.",
            synonyms="prognosefehler, erreur de prévision, error de previsión, 预测误差",
            rare=True,
        ),
    ] = None
    service_level: Annotated[
        float | None,
        Field(
            "share",
            "Chance that a delivery comes before the stock runs out, such as 0.95 or 95%.",
            headers="Cycle Service Level",
            synonyms="csl, servicegrad, servicelevel, lieferbereitschaft, lieferbereitschaftsgrad, 服务水平",
            above_zero=True,
            below=1,
            implies_calendar=True,
        ),
    ] = None
    fill_rate: Annotated[
        float | None,
        Field(
            "share",
            "Share of the demand to meet from stock, such as 0.98 or 98%.",
            synonyms="fillrate, 满足率",
            above_zero=True,
            below=1,
            implies_calendar=True,
            rare=True,
        ),
    ] = None
    safety_stock: Annotated[
        float | None,
        Field(
            "quantity",
            "A fixed number of units to keep in reserve, instead of a service_level or a fill_rate.",
            headers="Buffer Stock",
            synonyms="safety stock qty, safety stock quantity, safety stock level, safety qty, safety inventory, "
            "reserve stock, sicherheitsbestand, stock de sécurité, stock de seguridad, 安全库存",
            last_resort="min stock, minimum stock, min stock level, minimum stock level, min stock qty, min inventory, "
            "minimum inventory, min inventory level, minimum inventory level, min on hand, minimum on hand, "
            "mindestbestand, stock minimum, stock mini, stock mínimo, 最低库存",
        ),
    ] = None
    shelf_life: Annotated[
        str | None,
        Field(
            "duration",
            "How long it keeps after it arrives. What is older is thrown away, and charged as waste.",
            above_zero=True,
            synonyms="shelflife, haltbarkeit, durée de conservation, vida útil, 保质期",
            implies_calendar=True,
        ),
    ] = None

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


@dataclass(frozen=True, slots=True)
class Supplier:
    id: Annotated[
        str,
        Field(
            "id",
            "Your code or short name for the supplier. One row for each supplier.",
            headers="Vendor, Vendor ID, Supplier Name",
        ),
    ]
    order_cost: Annotated[
        float,
        Field(
            "money",
            "What every order costs, whatever is on it, such as paperwork and receiving.",
            headers="Ordering Cost, Cost per Order, Setup Cost",
            synonyms="order fee, fixed order cost, fixed cost, major cost, freight per order, shipping per order, "
            "shipping cost per order, delivery fee, bestellkosten, 订货成本, 订货费",
            fillable=True,
        ),
    ]
    name: Annotated[str | None, Field("text", "Shown in reports.", headers="Vendor Name")] = None
    min_order_value: Annotated[
        float | None,
        Field(
            "money",
            "Least value of the goods on an order.",
            headers="Minimum Order Value, MOV, Minimum Spend",
            synonyms="mindestbestellwert, mindestauftragswert, mindestwarenwert, mindestwert, 起订金额, 起送金额, "
            "起送价, 最低订单金额, 最小订单金额, 最低订货金额",
            last_resort_at_home="minimum, minimum value, minimum amount, min value",
            implies_calendar=True,
        ),
    ] = None
    freight: Annotated[
        float | None,
        Field(
            "money",
            "Paid for each order, unless its goods are worth free_freight_from.",
            headers="Shipping Cost, Delivery Charge, Carriage",
            synonyms="shipping, freight cost",
        ),
    ] = None
    free_freight_from: Annotated[
        float | None,
        Field(
            "money",
            "Value of the goods from which an order pays no freight. Blank: it always pays.",
            headers="Free Shipping Over, Free Freight Threshold, Carriage Paid",
            synonyms="free shipping, free freight, free delivery, free shipping from, free freight over, free over",
            implies_calendar=True,
        ),
    ] = None
    truck_capacity: Annotated[
        float | None,
        Field(
            "number",
            "What one truck, pallet or container holds, in the unit of the items' unit_load.",
            headers="Container Capacity, Pallets per Truck",
            synonyms="max load, payload, nutzlast, charge utile, carga útil, 载重, 载重量, 整车载重, 车辆容量",
            above_zero=True,
            implies_calendar=True,
            rare=True,
        ),
    ] = None
    truck_cost: Annotated[
        float | None,
        Field(
            "money",
            "Paid for each truck that an order needs, full or not.",
            headers="Cost per Truck, Freight per Pallet",
            synonyms="整车运费, 每车运费",
            rare=True,
        ),
    ] = None
    annual_fee: Annotated[
        float | None,
        Field(
            "money",
            "Paid once a year if anything is bought there, such as for audits or a contract.",
            per="year",
            headers="Monthly Fee, Annual Supplier Fee",
            rare=True,
        ),
    ] = None

    order_days: Annotated[
        str | None,
        Field(
            "weekdays",
            "The weekdays on which it takes orders, such as Mon,Thu. Blank: Monday to Friday.",
            synonyms="ordering days, order weekdays, order weekday, orders on, bestelltag, bestelltage, "
            "jours de commande, días de pedido, 订货日, 下单日",
        ),
    ] = None
    delivery_days: Annotated[
        str | None,
        Field(
            "weekdays",
            "The weekdays on which it delivers, such as Tue,Fri. Blank: Monday to Friday.",
            synonyms="delivery weekdays, delivery weekday, delivery schedule, delivers, delivers on, "
            "liefertag, liefertage, jours de livraison, días de entrega, días de reparto, 送货日, 配送日",
        ),
    ] = None

    @property
    def fixed_order_cost(self) -> float:
        """What every order pays: freight counts where no order is large enough to be spared it."""
        return self.order_cost + (self.freight or 0.0) * (self.free_freight_from is None)

    @property
    def has_order_terms(self) -> bool:
        """Whether an order's cost, or its being allowed, depends on what is on it."""
        return bool(self.min_order_value or self.truck_cost or (self.freight and self.free_freight_from))


@dataclass(frozen=True, slots=True)
class Offer:
    """A price for an item at a supplier. Several for one pair are all-units price breaks."""

    item: Annotated[
        str,
        Field("id", "An item from the items table. One row for each price that a supplier offers.", refers_to="items"),
    ]
    supplier: Annotated[str, Field("id", "A supplier from the suppliers table.", refers_to="suppliers")]
    price: Annotated[
        float,
        Field(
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
        ),
    ]
    line_cost: Annotated[
        float,
        Field(
            "money",
            "Extra cost each time the item is on an order, such as inspection. Blank: 0.",
            headers="Cost per Line",
            synonyms="order line cost, cost per order line, line fee, minor cost",
            also_in=("items", "suppliers"),
            fillable=True,
        ),
    ] = 0.0
    capacity: Annotated[
        float | None,
        Field(
            "quantity",
            "Most units that the supplier can deliver in a year. Blank: unlimited. 0: none.",
            per="year",
            unlimited=True,
            headers="Annual Capacity, Monthly Capacity",
            synonyms="supply capacity, supplier capacity, max supply, kapazität, capacité, 产能, 供货能力",
            rare=True,
        ),
    ] = None
    holding_cost: Annotated[
        float | None,
        Field("money", "Replaces the item's holding cost when it is bought under this offer.", per="year", rare=True),
    ] = None
    min_quantity: Annotated[
        float | None,
        Field(
            "quantity",
            "Least units in an order at this price. For price breaks, add a row for each.",
            headers="MOQ, Min Order Qty, Minimum Quantity, From Qty",
            synonyms="min qty, minimum qty, minimal quantity, minimal qty, min order quantity, minimum order quantity, "
            "minimum order qty, from quantity, break quantity, break qty, min order, minimum order, quantity from, "
            "qty from, quantity break, qty break, price break qty, "
            "mindestmenge, mindestbestellmenge, quantité minimale, cantidad mínima, "
            "pedido mínimo, ab menge, staffelmenge, 起订量, 最小起订量",
            implies_calendar=True,
        ),
    ] = None
    pack_size: Annotated[
        float | None,
        Field(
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
        ),
    ] = None
    lead_time: Annotated[
        str | None,
        Field(
            "duration",
            "Time from order to arrival, such as 7d, or 5wd for working days. It moves the order dates, and the "
            "safety stock that a target needs.",
            bare_unit="d",  # as in Odoo and nearly every other system
            in_working_days=True,
            headers="Lead Time (days), Delivery Time",
            synonyms="leadtime, lt, lead, delay, delivery lead time, vendor lead time, supplier lead time, "
            "lieferzeit, délai, plazo entrega, plazo de entrega, 交期, 交货期, 提前期",
            also_in=("items", "suppliers"),
        ),
    ] = None
    history_quantity: Annotated[
        float | None, Field("quantity", "Units a year that a purchase history shows for this offer.", derived=True)
    ] = None
    history_lines: Annotated[
        float | None, Field("number", "Times a year that it was on an order in that history.", derived=True)
    ] = None
    history_orders: Annotated[
        float | None,
        Field("number", "Its share of the supplier's orders a year: 1/n of each order with n lines.", derived=True),
    ] = None
    lead_time_sd: Annotated[
        str | None,
        Field(
            "duration",
            "Standard deviation of the lead time.",
            bare_unit="d",
            in_working_days=True,
            headers="Lead Time Std Dev",
            synonyms="交期标准差, 提前期标准差",
            also_in=("items", "suppliers"),
            rare=True,
        ),
    ] = None

    @property
    def least_order(self) -> float:
        """The smallest order at this price: the minimum, rounded up to whole packs."""
        minimum = self.min_quantity or 0.0
        if not self.pack_size:
            return minimum
        return self.pack_size * max(1, math.ceil(minimum / self.pack_size - 1e-9))


@dataclass(frozen=True, slots=True)
class Conflict:
    """On an order with `other` (`with` in files), `item` pays `factor` x its line cost, or `cost`."""

    item: Annotated[
        str,
        Field(
            "id", "An item that should not share an order with another. This table may stay empty.", refers_to="items"
        ),
    ]
    other: Annotated[
        str,
        Field(
            "id",
            "The other item. Then fill in exactly one of factor, cost and forbidden.",
            refers_to="items",
            key="with",
            headers="Other Item, Conflicts With",
            synonyms="with item, other",
        ),
    ]
    factor: Annotated[
        float | None,
        Field(
            "number", "When both are on one order, item pays this many times its line cost.", headers="Penalty Factor"
        ),
    ] = None
    cost: Annotated[
        float | None,
        Field("money", "When both are on one order, item pays this amount.", headers="Penalty, Penalty Cost"),
    ] = None
    forbidden: Annotated[bool, Field("flag", "Whether the two must never be on one order.")] = False

    def penalty(self, line_cost: float) -> float:
        return self.cost if self.cost is not None else (self.factor or 0.0) * line_cost


@dataclass(frozen=True, slots=True)
class OpenOrder:
    """Goods that are on their way. They move the dated orders, not the plan's cost."""

    item: Annotated[str, Field("id", "An item that is on order. This table may stay empty.", refers_to="items")]
    supplier: Annotated[
        str | None, Field("id", "Who it was ordered from, if that is known.", refers_to="suppliers", may_be_blank=True)
    ]
    quantity: Annotated[float, Field("quantity", "Units still to come.", headers="Open Qty, Outstanding, Qty Ordered")]
    arrival: Annotated[
        str | None, Field("date", "When they are due. Blank: after the lead time.", headers="Due Date, ETA")
    ] = None


@dataclass(frozen=True, slots=True)
class Closure:
    """Days on which no order is placed and nothing is delivered."""

    first: Annotated[
        str,
        Field(
            "date",
            "The first closed day. This table may stay empty.",
            key="closed_from",
            headers="Holiday Start",
            synonyms="休假开始, 放假开始",
        ),
    ]
    last: Annotated[
        str | None,
        Field(
            "date",
            "The last closed day. Blank: the same day.",
            key="closed_to",
            headers="Closed Until, Holiday End",
            synonyms="休假结束, 放假结束",
        ),
    ] = None
    supplier: Annotated[str | None, Field("id", "Who is closed. Blank: you are.", refers_to="suppliers")] = None


@dataclass(frozen=True, slots=True)
class Forecast:
    """An item's demand in one period. For dated orders it replaces the steady rate."""

    item: Annotated[str, Field("id", "An item with a forecast. This table may stay empty.", refers_to="items")]
    first: Annotated[str, Field("date", "The period's first day.", key="period_from")]
    last: Annotated[str, Field("date", "The period's last day.", key="period_to")]
    quantity: Annotated[float, Field("quantity", "Units needed in the period.")]
