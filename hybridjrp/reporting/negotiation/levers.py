"""What lifting each of a supplier's terms would save.

A figure is exact if it belongs to one changed plan that has been checked and priced. Planning again may save more.
"""

from hybridjrp.reporting.content import Report
from hybridjrp.reporting.negotiation.lever import FEE, Lever
from hybridjrp.reporting.negotiation.moving import capacities, freed_items
from hybridjrp.reporting.negotiation.staying import same_orders

_LEAST_SAVING = 1e-5  # of what the plan costs beyond its goods: less is not worth a word


def levers(report: Report) -> list[Lever]:
    """By supplier, from the one with the dearest term, and each supplier's from the dearest."""
    best: dict[tuple[str, str], Lever] = {}
    noise = _LEAST_SAVING * (report.evaluation.cost - report.evaluation.costs.purchase) + 1e-12 * report.evaluation.cost
    found = [Lever(each.supplier, FEE, each.fees, True, "The plan pays this fee.") for each in report.suppliers]
    found += [*same_orders(report), *freed_items(report), *capacities(report)]
    for lever in sorted(found, key=lambda each: -each.saving):  # two ways to use one concession do not add up
        if lever.saving > noise:
            best.setdefault((lever.supplier, lever.term), lever)
    rank = {supplier: place for place, supplier in enumerate(dict.fromkeys(supplier for supplier, _ in best))}
    return sorted(best.values(), key=lambda lever: rank[lever.supplier])
