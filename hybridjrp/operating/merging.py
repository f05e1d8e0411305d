"""One purchase order for a supplier and a day, where the orders of several groups fall together."""

import math
from collections.abc import Iterable, Iterator
from itertools import groupby

from hybridjrp.domain.cost import bill
from hybridjrp.domain.instance import Instance
from hybridjrp.operating.orders import Order


def merged(instance: Instance, orders: Iterable[Order]) -> Iterator[Order]:
    """The orders come by date and supplier. Goods in conflict stay apart, so no merged order costs more."""
    for _, together in groupby(orders, key=lambda order: (order.date, order.supplier)):
        kept: list[Order] = []
        for order in together:
            for k, other in enumerate(kept):
                if not (_objects(instance, order, other) or _objects(instance, other, order)):
                    kept[k] = _joined(instance, other, order)
                    break
            else:
                kept.append(order)
        yield from kept


def _objects(instance: Instance, order: Order, other: Order) -> bool:
    items = {line.item for line in other.lines}
    return any(each.other in items for line in order.lines for each in instance.conflicts_by_item.get(line.item, ()))


def _joined(instance: Instance, first: Order, second: Order) -> Order:
    order = Order(first.date, first.supplier, first.group, first.lines + second.lines)
    load = math.fsum(line.quantity * (instance.item_by_id[line.item].unit_load or 0.0) for line in order.lines)
    order.bill = bill(instance.supplier_by_id[order.supplier], order.value, load)
    order.reason = " ".join(dict.fromkeys(filter(None, (first.reason, second.reason)))) or None
    return order
