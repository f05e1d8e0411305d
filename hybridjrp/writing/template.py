"""An example for a buyer to fill in, with an explanation of each column."""

from pathlib import Path

from hybridjrp.domain.instance import Instance, Item, Offer, Supplier
from hybridjrp.writing.instances import write_with_extras
from hybridjrp.writing.sheets import Sheet

EXAMPLE = Instance(
    items=(
        Item("BOLT-M8", 24000, on_hand=3000, name="Hex bolt M8"),
        Item("NUT-M8", 24000, on_hand=2500, name="Hex nut M8"),
        Item("GLUE-250", 300, max_cycle="6m", on_hand=40, name="Glue, 250 ml"),
        Item("GLOVES-L", 1200, max_share=0.7, on_hand=150, name="Gloves, size L"),
        Item("BLADE-18", 90, holding_cost=0.1, on_hand=20, name="Cutter blade, 18 mm"),
    ),
    suppliers=(
        Supplier("Acme", 40, "Acme Fasteners"),
        Supplier("Northwind", 25, "Northwind Supplies"),
        Supplier("Contoso", 60, "Contoso Trading"),
    ),
    offers=(
        Offer("BOLT-M8", "Acme", 0.32, 2, pack_size=100, lead_time="7d"),
        Offer("BOLT-M8", "Acme", 0.29, 2, min_quantity=3000, pack_size=100, lead_time="7d"),
        Offer("BOLT-M8", "Northwind", 0.31, 3, capacity=15000, pack_size=200, lead_time="2w"),
        Offer("NUT-M8", "Acme", 0.08, 2, pack_size=100, lead_time="7d"),
        Offer("GLUE-250", "Acme", 6.9, 2, min_quantity=12, lead_time="7d"),
        Offer("GLUE-250", "Northwind", 6.5, 3, min_quantity=24, pack_size=12, lead_time="2w"),
        Offer("GLOVES-L", "Acme", 2.6, 2, pack_size=10, lead_time="7d"),
        Offer("GLOVES-L", "Northwind", 2.4, 3, pack_size=10, lead_time="2w"),
        Offer("BLADE-18", "Northwind", 0.6, 6, lead_time="2w"),
        Offer("NUT-M8", "Contoso", 0.078, 2, pack_size=500, lead_time="3w"),
    ),
    holding_rate=0.2,
    policy="nested",
    cycles="weeks",
    name="My catalogue",
)

_DURATION = "Write a number and a unit: 10d, 2w, 3m or 1y."
GUIDE = (
    ("items", "item", "yes", "Your code for the item. One row for each item."),
    ("items", "demand", "yes", "Units used in a year. An item with 0 is left out of the plan."),
    ("items", "holding_cost", "no", "Cost of keeping one unit in stock for a year. Blank: holding_rate x the price."),
    ("items", "max_cycle", "no", f"Longest time between orders, such as the shelf life. {_DURATION}"),
    ("items", "max_share", "no", "Largest share of the demand to buy from one supplier, such as 0.7 or 70%."),
    ("items", "on_hand", "no", "Units in stock now. It moves the order dates, not the cost."),
    ("items", "name", "no", "Shown in reports."),
    ("suppliers", "supplier", "yes", "Your code or short name for the supplier. One row for each supplier."),
    ("suppliers", "order_cost", "yes", "What every order costs, whatever is on it: freight, paperwork, receiving."),
    ("suppliers", "name", "no", "Shown in reports."),
    ("offers", "item", "yes", "An item from the items table. One row for each price that a supplier offers."),
    ("offers", "supplier", "yes", "A supplier from the suppliers table."),
    ("offers", "price", "yes", "Price of one unit. Use one currency throughout."),
    ("offers", "line_cost", "no", "Extra cost each time the item is on an order, such as inspection. Blank: 0."),
    ("offers", "capacity", "no", "Most units that the supplier can deliver in a year. Blank: unlimited. 0: none."),
    ("offers", "holding_cost", "no", "Replaces the item's holding cost when it is bought under this offer."),
    ("offers", "min_quantity", "no", "Least units in an order at this price. For price breaks, add a row for each."),
    ("offers", "pack_size", "no", "Units in a pack, if orders must be whole packs."),
    ("offers", "lead_time", "no", f"Time from order to arrival. {_DURATION}"),
    ("conflicts", "item", "yes", "An item that should not share an order with another. This table may stay empty."),
    ("conflicts", "with", "yes", "The other item. Then fill in exactly one of the next three columns."),
    ("conflicts", "factor", "no", "When both are on one order, item pays this many times its line cost."),
    ("conflicts", "cost", "no", "When both are on one order, item pays this amount."),
    ("conflicts", "forbidden", "no", "yes, if the two must never be on one order."),
    ("settings", "name", "no", "The title of the reports."),
    ("settings", "policy", "no", "nested: slow items may skip orders. direct: a group's items are on all its orders."),
    ("settings", "cycles", "no", "weeks or days for whole ones, a list such as 1w,2w,4w, or blank for any cycle."),
    ("settings", "holding_rate", "no", "Yearly cost of stock as a share of its price, such as 0.2 or 20%."),
)


def write_template(path: Path) -> None:
    write_with_extras(
        EXAMPLE, path, [Sheet("guide", ("table", "column", "needed", "meaning"), GUIDE)], every_column=True
    )
