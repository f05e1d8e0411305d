"""Dated orders as tables: our own, and those that purchasing systems import."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from hybridjrp.domain.instance import Instance
from hybridjrp.operating.orders import Order, OrderLine, Schedule
from hybridjrp.writing.sheets import Sheet

_FORMATS = {"unit_price": "#,##0.00##", "value": "#,##0.00", "freight": "#,##0.00"}
_COLUMNS = "order order_date arrival_date supplier item name quantity packs unit_price value top_up freight trucks note"
_Cells = Sequence[Any]


def dated_lines(instance: Instance, schedule: Schedule) -> Sheet:
    """What concerns a whole order stands on its first row, so that the columns can be added up."""

    def rows() -> Iterator[_Cells]:
        for number, order in enumerate(schedule.orders, 1):
            freight, trucks, reason = order.bill.freight + order.bill.truck_cost, order.bill.trucks, order.reason
            for line in order.lines:
                note = f"{reason} {line.reason}" if reason and line.reason else reason or line.reason
                yield (
                    *(number, order.date, line.arrival, order.supplier, line.item, instance.item_by_id[line.item].name),
                    *(line.quantity, line.packs, line.unit_price, round(line.value, 8)),  # not 254.21999999999997
                    *(line.top_up or None, freight or None, trucks or None, note),
                )
                freight, trucks, reason = 0.0, 0, None

    return Sheet("Dated orders", _COLUMNS.split(), list(rows()), _FORMATS)


def reference(order: Order, number: int) -> str:
    """The date keeps one week's numbers apart from the next's."""
    return f"{order.date:%Y%m%d}-{number}"


def for_odoo(instance: Instance, schedule: Schedule) -> Sheet:
    """The fields of purchase.order. Noon is on the same day in nearly every time zone."""
    header = ["partner_id", "date_order", "origin"]
    header += [f"order_line/{field}" for field in ("product_id", "product_qty", "price_unit", "date_planned")]

    def head(order: Order, number: int) -> _Cells:
        vendor = instance.supplier_by_id[order.supplier].name or order.supplier
        return vendor, f"{order.date} 12:00:00", reference(order, number)

    return _nested(schedule, header, head, lambda x: (x.item, x.quantity, x.unit_price, f"{x.arrival} 12:00:00"))


def for_erpnext(instance: Instance, schedule: Schedule) -> Sheet:
    """The fields of Purchase Order."""
    header = ["supplier", "transaction_date", "schedule_date"]
    header += [f"items.{field}" for field in ("item_code", "qty", "rate", "schedule_date")]

    def head(order: Order, number: int) -> _Cells:
        return order.supplier, order.date, min(line.arrival for line in order.lines)

    return _nested(schedule, header, head, lambda x: (x.item, x.quantity, x.unit_price, x.arrival))


def _nested(
    schedule: Schedule, header: list[str], head: Callable[[Order, int], _Cells], cells: Callable[[OrderLine], _Cells]
) -> Sheet:
    """Both systems take a row whose order columns are blank as a further line of the order above."""
    rows = []
    for number, order in enumerate(schedule.orders, 1):
        own = head(order, number)
        for line in order.lines:
            rows.append((*own, *cells(line)))
            own = [None] * len(own)
    return Sheet("Purchase orders", header, rows)


LAYOUTS = {None: dated_lines, "odoo": for_odoo, "erpnext": for_erpnext}
