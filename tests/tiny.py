"""Random instances small enough for `brute_force.optimum`, on which the chosen features change the best plan."""

from dataclasses import replace
from itertools import combinations
from random import Random

from hybridjrp.domain.instance import Conflict, Instance, Item, Offer, Supplier

TERMS = ("min_quantity", "pack_size", "price_breaks", "max_cycle", "max_share")
CALENDARS = (("4w", "13w", "26w"), ("6w", "10w", "1y"), ("2m", "3m", "6m"), ("5w", "15w"), ("8w", "20w"), ("10w",))


def tiny_instance(seed, *, policy, calendar=False, conflicts=False, terms=()):
    """Three or four items and two or three suppliers. Clashing terms leave a few instances with no plan.

    Every term but max_share brings a calendar with it. A seed's items and prices are the same whatever the features.
    """
    assert set(terms) <= set(TERMS)
    random = Random(seed)
    suppliers = [Supplier(f"S{k}", random.choice((8, 15, 30, 60))) for k in range(random.choice((2, 3, 3)))]
    if random.random() < 0.1:
        suppliers[0] = Supplier("S0", 0)
    items, offers = [], []
    for number in range(random.choice((3, 3, 4))):
        # Fast and slow items, so that several groups and multiples above 1 both pay.
        demand = 10 * random.randint(*((100, 300), (8, 25), (30, 100), (8, 60))[number])
        items.append(Item(f"I{number}", demand, round(random.uniform(0.8, 2), 2)))
        offers += _offers(random, items[-1], suppliers if number == 0 else random.sample(suppliers, 2))
    cycles = random.choice(CALENDARS) if calendar or set(terms) - {"max_share"} else None
    largest = 0.07 if "max_cycle" in terms else 0.16  # of the demand: minimums must mostly fit the shelf lives
    for term in TERMS:
        if term in terms:
            items, offers = _add_term(Random(f"{seed} {term}"), term, items, offers, largest)
    pairs = _conflicts(Random(f"{seed} conflicts"), items) if conflicts else ()
    return Instance(
        tuple(items), tuple(suppliers), tuple(offers), tuple(pairs), policy=policy, cycles=cycles, name=f"tiny-{seed}"
    )


def _offers(random, item, suppliers):
    """Limits are fifths of the demand, so no split leaves a sliver, which would need very large multiples."""
    fifths = [random.choice((2, 2, 3, 4, None, None)) for _ in suppliers]
    if sum(each or 5 for each in fifths) < 5:
        fifths[0] = 4
    price = random.uniform(3, 8)
    return [
        Offer(
            item.id,
            supplier.id,
            price=round(price * random.uniform(0.92, 1.08), 2),
            line_cost=0 if supplier.order_cost and random.random() < 0.1 else random.randint(3, 20),
            capacity=limit and item.demand * limit // 5,
            holding_cost=round(item.holding_cost * random.uniform(0.7, 1.5), 2) if random.random() < 0.25 else None,
        )
        for supplier, limit in zip(suppliers, fifths, strict=True)
    ]


def _add_term(random, term, items, offers, largest):
    if term in ("max_cycle", "max_share"):
        values = ("10w", "13w", "20w") if term == "max_cycle" else (0.6, 0.8)
        return [replace(i, **{term: random.choice(values)}) if random.random() < 0.5 else i for i in items], offers
    demand = {item.id: item.demand for item in items}
    changed = []
    for offer in offers:
        size = demand[offer.item] * random.uniform(0.02, largest)
        if random.random() < 0.4:
            changed.append(offer)
        elif term == "price_breaks":
            threshold = round(offer.least_order + 1.5 * size)
            line_cost = offer.line_cost + random.choice((0, 0, 0, 12))  # so that a break can be a burden
            price = round(offer.price * random.uniform(0.9, 0.99), 2)
            changed += [offer, replace(offer, price=price, min_quantity=threshold, line_cost=line_cost)]
        else:
            changed.append(replace(offer, **{term: max(1, round(size if term == "min_quantity" else size / 2))}))
    return items, changed


def _conflicts(random, items):
    pairs = list(combinations([item.id for item in items], 2))
    for pair in random.sample(pairs, random.randint(2, 3)):
        item, other = random.sample(pair, 2)
        kind = random.choice(("forbidden", "factor", "cost", "both ways"))
        if kind == "forbidden":
            yield Conflict(item, other, forbidden=True)
        if kind in ("factor", "both ways"):
            yield Conflict(item, other, factor=random.choice((0.5, 1, 2, 3)))
        if kind in ("cost", "both ways"):
            yield Conflict(other, item, cost=random.randint(2, 25))
