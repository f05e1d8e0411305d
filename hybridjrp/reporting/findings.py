"""Keys of the JSON for what the other views say of terms, of the baseline and of the negotiation."""

from typing import Any

from hybridjrp.reporting.content import Report, has_supplier_terms


def findings(report: Report) -> dict[str, Any]:
    """Each key is there only if the data has what it is about."""
    found: dict[str, Any] = {}
    if not report.evaluation.feasible:
        return found
    if has_supplier_terms(report.instance):
        found["standing_orders"] = [
            {"group": each.group, "supplier": each.supplier, "value": each.value, "load": each.load}
            | {"freight": each.bill.freight, "trucks": each.bill.trucks}
            for each in report.evaluation.orders
        ]
    if report.negotiates:
        from hybridjrp.reporting.negotiation.levers import levers
        from hybridjrp.reporting.negotiation.winning import winning_prices

        keys = ("supplier", "item", "units", "paid", "quoted", "winning", "exact", "note")
        found["negotiation"] = {
            "terms": [each._asdict() for each in report.derived(levers)],
            "prices": [{key: getattr(each, key) for key in keys} for each in report.derived(winning_prices)],
        }
    if report.result and report.result.baseline and report.result.baseline.kind != "rule_of_thumb":
        from hybridjrp.reporting.changes import differences

        found["changes"] = [
            {"kind": each.kind, "item": each.item, "supplier": each.supplier, "shifts": each.shifts}
            | {"before": each.before, "after": each.after}
            for each in report.derived(differences)
        ]
    return found
