"""Small random instances made of the values that careful code gets wrong: zeros, ties, and round numbers that put a
minimum, a capacity or a max_cycle exactly on a boundary."""

from dataclasses import replace
from itertools import combinations
from random import Random

from hybridjrp import Conflict, Instance, Item, Offer, Supplier

LISTS = (("1y",), ("1m", "3m"), ("73d", "146d", "1y"), ("4w", "13w", "26w"), ("2w", "3m"), ("1m", "2m", "6m"))


def odd_instance(seed):
    random = Random(seed)
    pick = random.choice
    policy, shape = pick(("direct", "nested")), random.random()
    cycles = pick((None, None, None, "weeks", "weeks", "days", pick(LISTS), pick(LISTS), pick(LISTS)))
    if shape < 0.03:
        return _wide(random, policy, pick(("weeks", "weeks", None, pick(LISTS))))
    conflicts = shape > 0.8
    if conflicts and isinstance(cycles, str):
        cycles = pick(LISTS)
    terms = random.random() < (0.7 if cycles else 0.5) and not (conflicts and not cycles)
    suppliers = [Supplier(f"S{k}", pick((0, 0, 5, 20, 20, 500))) for k in range(pick((1, 2, 2, 3, 3)))]
    items, offers = [], []
    for number in range(pick((2, 3)) if conflicts else pick((1, 1, 2, 3))):
        demands = (365, 600, 1200) if conflicts else (1, 12, 365, 600, 1200, 1200, 100_000)
        item = Item(f"I{number}", 0 if number and random.random() < 0.05 else pick(demands), pick((0.5, 2, 2, None)))
        if terms and random.random() < 0.4:
            item = replace(item, max_cycle=pick(("1m", "1m", "4w", "73d", "3m", "1y", "10d")))
        if random.random() < 0.06:
            item = replace(item, holding_cost=0)
        sellers = random.sample(suppliers, random.randint(max(1, len(suppliers) - 1), len(suppliers)))
        if len(sellers) > 1 and random.random() < 0.2:
            item = replace(item, max_share=pick((0.5, 0.75, 1)))
        items.append(item)
        for supplier in sellers:
            offers += _offers(random, item, supplier, len(sellers), terms, bool(cycles) or terms, slivers=not conflicts)
    pairs = _conflicts(random, items) if conflicts else ()
    return Instance(tuple(items), tuple(suppliers), tuple(offers), tuple(pairs), 0.2, policy, cycles)


def with_new_terms(instance, seed):
    """Terms on whole orders and on suppliers, uncertain demand and shelf lives, in any mix."""
    random = Random(f"{seed} terms")
    kinds = random.choice(("o", "o", "o", "s", "s", "r", "r", "l", "os", "or", "rl", "sr", "osrl"))
    for kind, add in {"o": _order_terms, "s": _supplier_terms, "r": _risks, "l": _shelf_lives}.items():
        instance = add(random, instance) if kind in kinds else instance
    if instance.conflicts and instance.has_order_terms and not instance.cycles:
        instance = replace(instance, cycles=random.choice(LISTS))
    return instance


def _order_terms(random, instance):
    """Thresholds and trucks that round parts of the demand meet exactly."""
    pick, suppliers = random.choice, []
    demands = [item.demand for item in instance.items if item.demand] or [100]

    def units():
        return pick((*demands, sum(demands))) * pick((1 / 24, 1 / 12, 1 / 12, 28 / 365, 1 / 8, 1 / 5, 1 / 4, 0.6))

    for supplier in instance.suppliers:
        kinds, terms = pick(("", "m", "m", "f", "f", "t", "t", "mf", "mt", "mft", "p")), {}
        terms |= {"min_order_value": 10 * units()} if "m" in kinds else {}
        terms |= {"freight": pick((5, 40, 300))} if set("fp") & set(kinds) else {}
        terms |= {"free_freight_from": pick((10, 10, 10, 20, 0)) * units()} if "f" in kinds else {}
        terms |= {"truck_capacity": units(), "truck_cost": pick((0, 10, 60, 60))} if "t" in kinds else {}
        suppliers.append(replace(supplier, **terms))
    items = [replace(item, unit_load=pick((None, 1, 1, 1, 0.5, 2))) for item in instance.items]
    return replace(instance, items=tuple(items), suppliers=tuple(suppliers))


def _supplier_terms(random, instance):
    pick, count = random.choice, len(instance.suppliers)
    suppliers = [replace(each, annual_fee=pick((None, 0, 20, 150, 2000))) for each in instance.suppliers]
    most = pick((None, 1, max(1, count - 1), max(1, count - 1), max(1, count // 2), count))
    return replace(instance, suppliers=tuple(suppliers), max_suppliers=most)


def _risks(random, instance):
    pick, items = random.choice, []
    for item in instance.items:
        target = pick(({}, {}, {"service_level": pick((0.3, 0.9))}, {"fill_rate": 0.95}, {"safety_stock": 10}))
        spread = {"demand_sd": item.demand * pick((0, 0.05, 0.2, 1)), "forecast_error": pick((None, None, 0, 0.3))}
        items.append(replace(item, **target | spread))
    offers = [
        replace(offer, lead_time=pick((None, "7d", "7d", "2m")), lead_time_sd=pick((None, None, "2d", "10d")))
        for offer in instance.offers
    ]
    target = pick(({}, {"service_level": 0.97}, {"fill_rate": 0.99}, {"fill_rate": 0.9, "forecast_error": 0.1}))
    return replace(instance, items=tuple(items), offers=tuple(offers), **target)


def _shelf_lives(random, instance):
    pick = random.choice
    items = [replace(item, shelf_life=pick((None, "1m", "5w", "3m", "3m", "1y"))) for item in instance.items]
    demand = {item.id: item.demand or 100 for item in items}
    offers = [
        replace(offer, pack_size=demand[offer.item] * pick((0.013, 0.031, 1 / 24, 0.07)))
        if random.random() < 0.6
        else offer
        for offer in instance.offers
    ]
    return replace(instance, items=tuple(items), offers=tuple(offers))


def shuffled(instance, seed):
    random = Random(seed)
    tables = {name: getattr(instance, name) for name in ("items", "suppliers", "offers", "conflicts")}
    return replace(instance, **{name: tuple(random.sample(rows, len(rows))) for name, rows in tables.items()})


def _offers(random, item, supplier, rivals, terms, calendar, slivers):
    pick, demand = random.choice, item.demand or 100
    shares = (None, None, None, 1, 0.5, 0.5, 0.75, 0, *(0.999, 1 / 3) * slivers) if rivals > 1 else (None, None, 1)
    share = pick(shares)
    line_costs = (0, 0, 5, 5, 80) if supplier.order_cost or calendar else (5, 5, 80)
    price = 0 if item.holding_cost and random.random() < 0.05 else pick((10, 10, 10, 10.1, 11))
    first = Offer(item.id, supplier.id, price, pick(line_costs), None if share is None else share * demand)
    if random.random() < 0.15:
        first = replace(first, holding_cost=pick((1, 2, 4)))
    offers = [first]
    if random.random() < 0.1:  # the same row again, or nearly
        offers.append(replace(first, **pick(({}, {"line_cost": pick(line_costs)}, {"price": 11}))))
    if not terms:
        return offers
    sizes = [demand * part for part in (1 / 24, 1 / 12, 1 / 12, 28 / 365, 1 / 10, 1 / 5, 1 / 4, 1 / 2, 1)]
    if random.random() < 0.4:
        offers[0] = first = replace(first, min_quantity=pick(sizes[:7]))
    if random.random() < 0.25:
        offers[0] = first = replace(first, pack_size=pick((1, demand / 120, demand / 12)))
    if random.random() < 0.4:
        deeper = {"price": price * pick((1, 0.99, 0.9)), "min_quantity": pick(sizes)}
        others = ({}, {}, {}, {"line_cost": pick(line_costs)}, {"holding_cost": pick((0, 1, 4))}, {"pack_size": None})
        offers.append(replace(first, **deeper | pick(others)))
    return offers


def _conflicts(random, items):
    pairs = list(combinations([item.id for item in items], 2))
    for pair in random.sample(pairs, random.randint(1, len(pairs))):
        kind = random.choice(({"forbidden": True},) * 2 + ({"factor": 0}, {"factor": 2}, {"cost": 5}, {"cost": 20}))
        yield Conflict(*random.sample(pair, 2), **kind)


def _wide(random, policy, cycles):
    """One item with too many splits to list, whose last supplier is left a small remainder."""
    pick, count = random.choice, random.randint(17, 19)
    capacity, step = pick((1000, 100_000)), pick((0, 0.01, 0.5))
    item = Item("I0", 7 * capacity + capacity * pick((0, 0.0001, 0.005, 0.5)), 2)
    suppliers = [Supplier(f"S{k}", pick((0, 40, 40))) for k in range(count)]
    pack = pick((None, 1, 1)) if cycles else None
    offers = [
        Offer("I0", each.id, 10 + k * step, pick((0, 5)) if each.order_cost else 5, capacity, pack_size=pack)
        for k, each in enumerate(suppliers)
    ]
    return Instance((item,), tuple(suppliers), tuple(offers), policy=policy, cycles=cycles)
