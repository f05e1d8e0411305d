"""What all reports draw on: a priced plan, by supplier and by order, with names to show."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from hybridjrp.domain.cost import Evaluation, PricedLine, PricedOrder
from hybridjrp.domain.grouping import grouped
from hybridjrp.domain.instance import Instance
from hybridjrp.domain.names import labels
from hybridjrp.domain.plan import Plan
from hybridjrp.domain.result import SolverResult, evaluation_of, own_start
from hybridjrp.operating.orders import Schedule, Window

if TYPE_CHECKING:
    from hybridjrp.reporting.weekly.wording import Wording

_T = TypeVar("_T")
COST_KINDS = {
    "purchase": "Goods",
    "holding": "Holding stock",
    "ordering": "Order costs",
    "lines": "Line costs",
    "penalties": "Conflict penalties",
    "freight": "Freight",
    "trucks": "Trucks",
    "fees": "Annual fees",
    "safety_stock": "Safety stock",
    "waste": "Waste",
}
PREVIEW_LINES = 30_000  # dated orders that nobody asked for must not slow a large report down


class StandingOrder(NamedTuple):
    """A group's lines at one supplier."""

    group: int
    supplier: str
    cycle: float
    lines: list[PricedLine]  # dearest first
    spend: float
    priced: PricedOrder


class SupplierTotal(NamedTuple):
    supplier: str
    items: int
    orders_a_year: float
    spend: float
    ordering: float
    freight: float
    trucks: float
    fees: float


@dataclass(frozen=True)
class Report:
    """A plan to show. `result` is None for a plan that was only priced, and `window` if no dates were asked for."""

    instance: Instance
    plan: Plan
    result: SolverResult | None = None
    window: Window | None = None
    _derived: dict[Any, Any] = field(default_factory=dict, init=False, repr=False, compare=False)

    @cached_property
    def evaluation(self) -> Evaluation:
        return evaluation_of(self.instance, self.plan, self.result)

    @cached_property
    def schedule(self) -> Schedule:
        from hybridjrp.operating.schedule import schedule_for

        if self.window:
            return schedule_for(self.instance, self.plan, self.evaluation, self.window)
        preview = Window.of(own_start(self.result))
        return schedule_for(self.instance, self.plan, self.evaluation, preview, PREVIEW_LINES)

    @cached_property
    def wording(self) -> "Wording":
        from hybridjrp.reporting.weekly.wording import Wording

        return Wording(self.instance, self.schedule)

    @property
    def cycles(self) -> tuple[str, ...] | str | None:
        return self.result.cycles if self.result else self.instance.cycles

    @property
    def notices(self) -> tuple[str, ...]:
        return self.result.notices if self.result else (*self.instance.notices, *self.plan.notices)

    def derived(self, analysis: "Callable[[Report], _T]") -> _T:
        """`analysis(self)`, worked out once however many views show it."""
        if analysis not in self._derived:
            self._derived[analysis] = analysis(self)
        return self._derived[analysis]

    @property
    def negotiates(self) -> bool:
        """Whether the summary and the JSON take the time for the negotiation. After Ctrl-C there may be none."""
        return has_supplier_terms(self.instance) and not (self.result and self.result.stopped == "interrupted")

    def has(self, kind: str) -> bool:
        """Whether the data has a term that can cause this kind of cost."""
        return self._terms.get(kind, True)

    @cached_property
    def _terms(self) -> dict[str, bool]:
        instance, suppliers = self.instance, self.instance.suppliers
        return {
            "penalties": bool(instance.conflicts),
            "freight": any(each.freight for each in suppliers),
            "trucks": any(each.truck_cost for each in suppliers),
            "fees": any(each.annual_fee for each in suppliers),
            "safety_stock": any(map(instance.target, instance.items)),
            "waste": any(each.shelf_life for each in instance.items),
        }

    @property
    def costs(self) -> dict[str, float]:
        """Annual cost by kind, in words."""
        return {words: getattr(self.evaluation.costs, kind) for kind, words in COST_KINDS.items() if self.has(kind)}

    @cached_property
    def standing_orders(self) -> dict[tuple[int, str], StandingOrder]:
        """By group and supplier, the largest spend first."""
        dearest_first = sorted(self.evaluation.lines, key=lambda priced: -priced.purchase)
        found = grouped(dearest_first, lambda priced: (priced.group, priced.line.supplier))
        orders = []
        for each in self.evaluation.orders:
            lines = found[each.group, each.supplier]
            spend = math.fsum(priced.purchase for priced in lines)
            orders.append(StandingOrder(each.group, each.supplier, each.cycle, lines, spend, each))
        return {(order.group, order.supplier): order for order in sorted(orders, key=lambda order: -order.spend)}

    @cached_property
    def orders_by_supplier(self) -> dict[str, list[StandingOrder]]:
        return dict(grouped(self.standing_orders.values(), lambda order: order.supplier))

    @cached_property
    def suppliers(self) -> list[SupplierTotal]:
        """Those that the plan uses, the largest spend first."""
        totals = []
        for supplier, orders in self.orders_by_supplier.items():
            a_year = sum(1 / order.cycle for order in orders)
            items, spend = sum(len(order.lines) for order in orders), math.fsum(order.spend for order in orders)
            freight = math.fsum(order.priced.bill.freight / order.cycle for order in orders)
            trucks = math.fsum(order.priced.bill.truck_cost / order.cycle for order in orders)
            terms = self.instance.supplier_by_id[supplier]
            shared = a_year * terms.order_cost, freight, trucks, terms.annual_fee or 0.0
            totals.append(SupplierTotal(supplier, items, a_year, spend, *shared))
        return sorted(totals, key=lambda total: -total.spend)

    @cached_property
    def item_labels(self) -> dict[str, str]:
        return labels(self.instance.items, "item")

    @cached_property
    def supplier_labels(self) -> dict[str, str]:
        return labels(self.instance.suppliers, "supplier")


def has_supplier_terms(instance: Instance) -> bool:
    return any(each.has_order_terms or each.freight or each.annual_fee for each in instance.suppliers)
