"""Suppliers' terms, safety stock and waste in plain words. Each sentence is empty where the data has no such term."""

import math

from hybridjrp.domain.cost import PricedOrder
from hybridjrp.domain.records import Supplier
from hybridjrp.domain.text import counted, money, quantity
from hybridjrp.reporting.content import Report

_TARGETS = {"service_level": "a service level of {}", "fill_rate": "a fill rate of {}"}


def supplier_terms(supplier: Supplier) -> str:
    """Such as "minimum order 500.00; freight 40.00, free from 900.00"."""
    terms = []
    if supplier.min_order_value:
        terms.append(f"minimum order {money(supplier.min_order_value)}")
    if supplier.freight:
        free = "" if supplier.free_freight_from is None else f", free from {money(supplier.free_freight_from)}"
        terms.append(f"freight {money(supplier.freight)}{free}")
    if supplier.truck_capacity and supplier.truck_cost:
        terms.append(f"{money(supplier.truck_cost)} for each truck of {quantity(supplier.truck_capacity)}")
    if supplier.annual_fee:
        terms.append(f"annual fee {money(supplier.annual_fee)}")
    return "; ".join(terms)


def against_terms(report: Report, order: PricedOrder) -> str:
    """How a standing order meets its supplier's minimum, threshold and trucks."""
    supplier, facts = report.instance.supplier_by_id[order.supplier], []
    if supplier.min_order_value:
        facts.append(f"meets the minimum of {money(supplier.min_order_value)}")
    if supplier.freight and supplier.free_freight_from is None:
        facts.append(f"pays freight of {money(supplier.freight)}")
    elif supplier.freight and supplier.free_freight_from is not None:
        threshold, missing = money(supplier.free_freight_from), money(supplier.free_freight_from - order.value)
        paid = f"pays freight of {money(supplier.freight)}, being {missing} below the {threshold} that travels free"
        facts.append(paid if order.bill.freight else f"travels free from {threshold}")
    varies = any(each.line.every != 1 for each in report.standing_orders[order.group, order.supplier].lines)
    if supplier.truck_capacity and order.bill.trucks:
        full = order.load / (order.bill.trucks * supplier.truck_capacity)
        facts.append(f"needs {counted(order.bill.trucks, 'truck')}, {'up to ' if varies else ''}{full:.0%} full")
    if not facts:
        return ""
    return f"Worth {'at least ' if varies else ''}{money(order.value)}: {'; '.join(facts)}."


def service(report: Report) -> str:
    """What the safety stock is for, and what it costs."""
    if not (lines := [each for each in report.evaluation.lines if each.safety_stock]):
        return ""
    instance, items = report.instance, {each.line.item for each in lines}
    targets = [target for item in items if (target := instance.target(instance.item_by_id[item]))]
    aims = []
    for kind, words in _TARGETS.items():
        if shares := sorted({target.value for target in targets if target.kind == kind}):
            aims.append(words.format(" to ".join(f"{100 * share:g}%" for share in sorted({shares[0], shares[-1]}))))
    if any(target.kind == "safety_stock" for target in targets):
        aims.append("the reserves that you set")
    worth = math.fsum(each.safety_stock * each.offer.price for each in lines)
    return (
        f"The safety stock for {' and '.join(aims)} is worth {money(worth)}, on {counted(len(items), 'item')}. "
        f"Holding it costs {money(report.evaluation.costs.safety_stock)} a year."
    )


def waste(report: Report) -> str:
    if not report.has("waste"):
        return ""
    if not (lines := [each for each in report.evaluation.lines if each.spoiled]):
        return "Nothing passes its shelf life."
    worst = max(lines, key=lambda each: each.waste)
    items, name = len({each.line.item for each in lines}), report.item_labels[worst.line.item]
    share = worst.spoiled / (worst.spoiled + worst.line.annual_quantity)
    return (
        f"Goods worth {money(report.evaluation.costs.waste)} a year pass their shelf life, and are made up for. "
        f"{'All' if items == 1 else 'The largest part'} of that is {name}, of which {share:.1%} spoils."
    )
