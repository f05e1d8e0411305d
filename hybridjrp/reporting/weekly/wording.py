"""A schedule in a buyer's words, with the exceptions first."""

import math
from collections import defaultdict
from collections.abc import Iterator
from datetime import date

from hybridjrp.domain.instance import Instance
from hybridjrp.domain.names import labels
from hybridjrp.domain.text import counted, first_few, money, price, quantity
from hybridjrp.domain.weekdays import NAMES
from hybridjrp.operating.orders import Drift, LateOrder, Order, Schedule, Shortage

_TOP_UPS = 8  # named in a sentence; the tables have them all


def day(when: date) -> str:
    return f"{NAMES[when.weekday()]} {when}"


def units(number: float) -> str:
    """A quantity to order, with no digit lost."""
    return f"{number:,.12g}"


def goods(order: Order) -> float:
    """In whole cents for each line, so that a printed order adds up."""
    return math.fsum(round(line.value, 2) for line in order.lines)


def total(order: Order) -> float:
    return order.total - order.value + goods(order)


def short_by(short: Shortage) -> int:
    return math.ceil(short.quantity * (1 - 1e-9))


class Wording:
    def __init__(self, instance: Instance, schedule: Schedule) -> None:
        self.instance, self.schedule = instance, schedule
        self.items, self.suppliers = labels(instance.items, "item"), labels(instance.suppliers, "supplier")

    def headline(self) -> str:
        schedule = self.schedule
        period = f"from {day(schedule.start)} to {day(schedule.end)}"
        if not schedule.orders:
            return f"Nothing to order {period}"
        amount = math.fsum(map(total, schedule.orders))
        return f"{counted(len(schedule.orders), 'order')} to place {period}, for {money(amount)}"

    def exceptions(self) -> Iterator[tuple[str, list[str]]]:
        """A title and its sentences, for each kind that there is."""
        schedule = self.schedule
        if schedule.unoffered:
            lacking = [
                f"No supplier offers {self.items[name]}. Add a price to the data." for name in schedule.unoffered
            ]
            yield "Cannot be ordered", lacking
        if schedule.shortages:
            yield "Runs out before its next delivery", [self.shortage(each) for each in schedule.shortages]
        if schedule.late:
            yield "Late, and still counted as coming", [self.late(each) for each in schedule.late]
        if schedule.drift:
            yield "Time to plan again", [drift(schedule.drift)]

    def shortage(self, short: Shortage) -> str:
        lacking = quantity(short_by(short))
        return (
            f"{self.items[short.item]} runs out on {day(short.runs_out)}, and is {lacking} short by the delivery on "
            f"{day(short.first_arrival)}. {self.cover(short)}"
        )

    def cover(self, short: Shortage) -> str:
        if not (cover := short.cover):
            return "No supplier can deliver sooner: ask for a quicker delivery."
        when = "in time" if cover.arrival <= short.runs_out else "the soonest that anyone can deliver"
        least = " (the smallest order)" if cover.quantity > 2 * short_by(short) else ""
        return (
            f"To cover it, order {units(cover.quantity)}{least} from {self.suppliers[cover.supplier]} at "
            f"{price(cover.unit_price)} by {day(cover.order_date)}. That arrives on {day(cover.arrival)}, {when}."
        )

    def late(self, order: LateOrder) -> str:
        source = f" from {self.suppliers[order.supplier]}" if order.supplier else ""
        ago = counted((self.schedule.start - order.due).days, "day")
        risk = f" Without it the stock runs out on {day(order.needed_by)}." if order.needed_by else ""
        return f"{self.items[order.item]}: {units(order.quantity)}{source}, due {ago} ago, on {day(order.due)}.{risk}"

    def charges(self, order: Order) -> list[tuple[str, float]]:
        """What the supplier adds to the goods."""
        bill, supplier = order.bill, self.instance.supplier_by_id[order.supplier]
        charges = []
        if supplier.freight:
            charges.append(("Freight" if bill.freight else "Free freight", bill.freight))
        if bill.trucks:
            charges.append((counted(bill.trucks, "truck"), bill.truck_cost))
        return charges

    def reasons(self, order: Order) -> list[str]:
        """Why the order, or a line, differs from the plan. Top-ups share a sentence, as they share one saving."""
        reasons = [order.reason] if order.reason else []
        top_ups = defaultdict(list)
        for line in order.lines:
            if line.haste:
                reasons.append(f"{self.items[line.item]}: {line.haste}")
            if line.aim:
                top_ups[line.aim].append(f"{self.items[line.item]} by {units(line.top_up)}")
        for aim, added in top_ups.items():
            reasons.append(f"Topped up {aim}: {'; '.join(first_few(added, _TOP_UPS))}.")
        return reasons


def drift(found: Drift) -> str:
    cause = "buying at today's lower prices" if found.from_suppliers > found.from_cycles else "ordering on other cycles"
    rounded = quantity(float(f"{found.saving:.2g}"))
    return f"A new plan would save about {rounded} a year, mostly by {cause}. This is an estimate, with no solver."
