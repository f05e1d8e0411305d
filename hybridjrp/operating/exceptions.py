"""What the orders cannot put right by themselves: shortages, and open orders that are late."""

from collections import defaultdict
from collections.abc import Iterator

from hybridjrp.domain.durations import DAYS_A_YEAR
from hybridjrp.domain.instance import Instance
from hybridjrp.domain.text import quantity
from hybridjrp.messages import Note, Place
from hybridjrp.operating.opening import Opening
from hybridjrp.operating.orders import Cover, LateOrder, Shortage, Window
from hybridjrp.operating.rounding import Sizes, units_worth
from hybridjrp.operating.stock import Stock
from hybridjrp.operating.supplies import StockedItem
from hybridjrp.operating.workdays import day_number


def shortages(instance: Instance, opening: Opening, window: Window) -> list[Shortage]:
    """Once the orders are placed: each gap that begins before any later order could arrive. The first comes first."""
    found = []
    for name, stocked in opening.items.items():
        day = window.days if stocked.life else 0  # what keeps can always be ordered in time, after its first delivery
        later = stocked.quickest(day).soonest(day)
        for first, ends, units in stocked.stock.gaps(later):
            found.append(shortage := Shortage(name, units, window.date(first), window.date(ends)))
            shortage.cover = _quickest_cover(instance, opening, window, stocked, first, ends)
    return sorted(found, key=lambda shortage: (shortage.runs_out, -shortage.quantity))


def _quickest_cover(
    instance: Instance, opening: Opening, window: Window, stocked: StockedItem, first: int, ends: int
) -> Cover | None:
    """Of the offers that close most of a gap, the one that needs the least outlay."""
    choices, before = [], stocked.demand.before
    for supplier, breaks in instance.offers_by_item[stocked.item.id].items():
        workdays = opening.workdays[supplier]
        if any(offer.capacity == 0 for offer in breaks):
            continue
        for offer in breaks:
            day = workdays.next_open(0)
            if first >= window.days or stocked.life:
                day = max(day, workdays.latest_order(first, offer.lead_time))
            arrival = workdays.arrival(day, offer.lead_time)
            begins, lasts = max(arrival, first), min(ends, arrival + (stocked.life or ends))
            if begins < lasts:
                owed_from = begins if stocked.life else first  # a shortage of perishables is not made up
                least = units_worth(instance.supplier_by_id[supplier].min_order_value, offer)
                units = Sizes.of(offer).up(max(before(lasts) - before(owed_from), least))
                choices.append(((begins - lasts, units * offer.price, supplier), day, arrival, units, offer.price))
    if not choices:
        return None
    (*_, supplier), day, arrival, units, price = min(choices)
    return Cover(supplier, window.date(day), window.date(arrival), units, price)


def late_orders(instance: Instance, opening: Opening, window: Window) -> list[LateOrder]:
    """Before any order is placed. Those that are needed first come first."""
    late = defaultdict(list)
    for order in instance.open_orders:
        if order.arrival and order.quantity and day_number(order.arrival, window.start) < 0:
            late[order.item].append(order)
    found = []
    for item, orders in late.items():
        needed = None
        if stocked := opening.items.get(item):
            lots = list(stocked.stock.lots)
            for order in orders:
                lots.remove((0, order.quantity))
            day = Stock(stocked.demand, stocked.life, lots).runs_out(0)
            needed = window.date(day) if day <= DAYS_A_YEAR else None
        for order in orders:
            due = window.date(day_number(order.arrival or "", window.start))
            found.append(LateOrder(item, order.supplier, order.quantity, due, needed))
    return sorted(found, key=lambda order: (order.needed_by is None, order.needed_by or order.due, order.due))


def overdrawn(instance: Instance, opening: Opening) -> Iterator[Note]:
    """Standing in for a slower supplier keeps an item in stock, but can take more than a year's limit."""
    for stocked in opening.items.values():
        for supply in stocked.supplies:
            if supply.loan and (owed := -sum(units for _, units in supply.stock.lots if units < 0)):
                line = supply.priced.line
                limit = instance.supply_limit(line.item, line.supplier)
                if (excess := line.annual_quantity + owed - limit) > 1e-5 * limit:
                    text = (
                        f"Item {line.item!r}: until its slower suppliers deliver, the orders ask {line.supplier!r} "
                        f"once for {quantity(excess)} above its limit of {quantity(limit)} a year."
                    )
                    yield Note("limit-overdrawn", text, at=Place(item=line.item, supplier=line.supplier))
