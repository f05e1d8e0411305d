"""A storeroom lived through day by day, oldest first, which shares no code with the orders; and random buyers."""

import random
from collections import defaultdict
from dataclasses import replace
from datetime import date, timedelta

from hybridjrp import Group, Instance, Item, Line, Offer, Plan, Result, Supplier, evaluate
from hybridjrp.domain.records import Closure, Forecast, OpenOrder
from hybridjrp.operating.schedule import with_dates

MONDAY = date(2027, 1, 4)


def on(day):
    return MONDAY + timedelta(day)


def dated(instance, plan):
    """The plan as `plan --start 2027-01-04` saves it."""
    unsolved = {"lower_bound": None, "price_floor": 0, "cycles": None, "algorithm": "", "seed": 0, "seconds": 0}
    result = Result(plan=plan, costs=evaluate(instance, plan).costs, stopped="converged", **unsolved)
    return with_dates(instance, result, MONDAY).plan


class Store:
    def __init__(self, instance):
        self.instance, self.day, self.coming = instance, 0, list(instance.open_orders)
        self.lives = {item.id: int((item.shelf_life or "99999d")[:-1]) for item in instance.items}
        self.lots = {item.id: [[self.lives[item.id], item.on_hand or 0]] for item in instance.items}  # expiry, units
        self.short, self.spoiled, self.lowest = defaultdict(list), defaultdict(float), {}
        self.owed = defaultdict(float)

    def today(self):
        """The data as the buyer would export it this morning."""
        items = tuple(replace(item, on_hand=self.stock(item.id)) for item in self.instance.items)
        return replace(self.instance, items=items, open_orders=tuple(self.coming))

    def stock(self, item):
        return sum(units for _, units in self.lots[item])

    def place(self, orders):
        self.coming += [OpenOrder(x.item, o.supplier, x.quantity, str(x.arrival)) for o in orders for x in o.lines]

    def use(self, item, today):
        for each in self.instance.forecasts:
            if each.item == item.id and each.first <= today <= each.last:
                return each.quantity / ((date.fromisoformat(each.last) - date.fromisoformat(each.first)).days + 1)
        return item.demand / 365

    def live(self, days):
        for self.day in range(self.day, self.day + days):  # noqa: B020
            today = str(on(self.day))
            for order in self.coming:
                if order.arrival <= today:
                    self.lots[order.item].append([self.day + self.lives[order.item], order.quantity])
            self.coming = [order for order in self.coming if order.arrival > today]
            for item in self.instance.items:
                wanted, lots = self.use(item, today) + self.owed.pop(item.id, 0), self.lots[item.id]
                for lot in lots:
                    taken = min(wanted, lot[1])
                    lot[1], wanted = lot[1] - taken, wanted - taken
                if wanted > 1e-6:
                    self.short[item.id].append(on(self.day))
                    self.owed[item.id] = 0 if item.shelf_life else wanted
                self.lowest[item.id] = min(self.lowest.get(item.id, 1e99), self.stock(item.id))
                self.spoiled[item.id] += sum(units for expiry, units in lots if expiry == self.day + 1)
                self.lots[item.id] = [lot for lot in lots if lot[0] > self.day + 1 and lot[1]]
        self.day += 1
        return self


def random_buyer(seed, *, ample=False):
    """Every kind of term at once. With `ample`, there is stock to begin with, and it is used before it expires."""
    rng = random.Random(seed)

    def maybe(chance, *values):
        return rng.choice(values) if rng.random() < chance else None

    suppliers = tuple(
        Supplier(
            name,
            30,
            min_order_value=maybe(0.3, 300, 1500),
            freight=maybe(0.4, 40),
            free_freight_from=maybe(0.7, 500, 2500),
            order_days=maybe(0.3, "Thu", "Mon,Thu", "Tue,Sat"),
            delivery_days=maybe(0.3, "Fri", "Tue,Fri"),
        )
        for name in "AB"
    )
    first = rng.randrange(45 if ample else -5, 100)
    closures = [Closure(str(on(first)), str(on(first + rng.choice([0, 4, 20]))), maybe(0.7, "A", "B"))]
    cycles = {name: rng.choice([7, 14, 28, 10, 365 / 12]) for name in "AB"}
    items, offers, forecasts, coming, lines = [], [], [], [], defaultdict(list)
    for name in map(str, range(rng.randint(1, 4))):
        demand, longest = 0, 0
        for supplier in rng.sample("AB", rng.choice([1, 1, 1, 2])):
            line = Line(name, supplier, rng.uniform(300, 4000), rng.choice([1, 1, 2, 3]) if lines[supplier] else 1)
            size = line.annual_quantity * line.every * cycles[supplier] / 365
            pack, lead = maybe(0.5, 5, max(1, size // 3), size // 1.3), maybe(0.8, "2d", "2w", "3wd", "10wd")
            offers.append(Offer(name, supplier, rng.uniform(2, 9), 3, pack_size=pack, lead_time=lead))
            lines[supplier].append(line)
            demand, longest = demand + line.annual_quantity, max(longest, line.every * cycles[supplier])
        life = maybe(0.3, *(f"{int(longest) + extra + 70 * ample}d" for extra in (1, 5, 30)))
        held = demand / 365 * (rng.uniform(45, 50) if ample else rng.choice([0, rng.uniform(0, 40)]))
        items.append(Item(name, demand, on_hand=held, shelf_life=life, safety_stock=maybe(0.4, demand / 100)))
        if rng.random() < 0.3:
            coming.append(OpenOrder(name, maybe(0.7, supplier), demand // 20, str(on(rng.randrange(30)))))
        for month in range(5) if rng.random() < 0.3 and not (ample and life) else ():
            units = demand / 12 * rng.choice([0, 0.5, 1, 1.4] if ample and not month else [0, 0.5, 1, 2.5])
            forecasts.append(Forecast(name, str(on(30 * month - 3)), str(on(30 * month + 26)), units))
    more = {"closures": tuple(closures), "forecasts": tuple(forecasts), "open_orders": tuple(coming)}
    instance = Instance(tuple(items), suppliers, tuple(offers), holding_rate=0.2, policy="nested", **more)
    groups = tuple(Group(cycles[name] / 365, tuple(own)) for name, own in lines.items())
    return instance, Plan(groups, "nested")
