"""Seeded instances: of the paper's section 4.2 kind, and of kinds closer to a real catalogue."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import accumulate
from random import Random

from hybridjrp.domain.durations import years
from hybridjrp.domain.instance import Instance
from hybridjrp.domain.records import Conflict, Item, Offer, Supplier
from hybridjrp.errors import InputError
from hybridjrp.messages import Fault
from hybridjrp.studies.extras import one_purchase, sometimes, with_order_terms, with_uncertainty

MOST_OFFERS = 3_000_000
HOLDING_RATE = 0.22
SPARE_CAPACITY = 1.2  # an item's suppliers can together deliver at least this multiple of its demand
WEEKLY = tuple(f"{weeks}w" for weeks in range(1, 53))

Range = tuple[float, float]


def _paper_item(random: Random, name: str) -> tuple[Item, float]:
    """An item and its typical price. The paper gives the range of the holding cost, but not of the other two."""
    return Item(name, random.randint(100, 100_000), round(random.uniform(0.5, 5), 4)), random.uniform(2, 12)


def _catalogue_item(random: Random, name: str) -> tuple[Item, float]:
    """An item and its typical price, both with a long tail."""
    demand, price = max(5, round(random.lognormvariate(6, 1.4))), max(0.05, random.lognormvariate(2, 1))
    return Item(name, demand, round(HOLDING_RATE * price, 4)), price


@dataclass(frozen=True)
class Kind:
    """The uniform ranges that one kind of instance is drawn from."""

    order_cost: Range
    line_cost: Range
    offers: tuple[int, int] | None  # for each item; None: every supplier
    price_spread: float  # how far an offer's price may lie from the item's typical price
    limited: float  # the share of offers that have a capacity
    capacity: Range  # as a share of the item's demand
    favouritism: float = 0.0  # the k-th supplier is drawn with weight k ** -favouritism
    item: Callable[[Random, str], tuple[Item, float]] = _catalogue_item


KINDS = {
    "paper": Kind((10, 10), (0.2, 3), None, 0.05, 1, (0.3, 1.5), item=_paper_item),
    "catalogue": Kind((40, 300), (2, 15), (2, 5), 0.08, 0.35, (0.3, 0.9), favouritism=0.7),
    "freight": Kind((300, 1500), (2, 15), (4, 8), 0.02, 0.3, (0.3, 0.9)),
    "tight": Kind((40, 300), (2, 15), (30, 30), 0.005, 1, (0.1, 0.3)),
}


def generate(
    kind: str,
    items: int,
    suppliers: int,
    seed: int = 0,
    conflicts: int = 0,
    terms: bool = False,
    order_cost: float | None = None,
    order_terms: bool = False,
    uncertain: bool = False,
) -> Instance:
    """A feasible instance. `order_cost` gives all suppliers that one; it changes nothing else.

    `terms` adds minimums, packs, price breaks, longest cycles, dual sourcing and lead times. `order_terms` adds minimum
    values, freight, trucks and fees, and `uncertain` a service level with its spreads. Each brings a weekly calendar.
    """
    _check(kind, items, suppliers, seed, conflicts, order_cost)
    random, ranges = Random(seed), KINDS[kind]
    drawn = [round(random.uniform(*ranges.order_cost), 2) for _ in range(suppliers)]
    costs = drawn if order_cost is None else [order_cost] * suppliers
    sellers = [Supplier(f"S{k}", cost) for k, cost in enumerate(costs, 1)]
    popularity = list(accumulate(k**-ranges.favouritism for k in range(1, suppliers + 1)))
    goods, offers = [], []
    for number in range(1, items + 1):
        item, price = ranges.item(random, f"I{number}")
        own = _offers(random, ranges, item, price, _some_suppliers(random, ranges, sellers, popularity))
        if terms:
            item, own = _with_terms(random, item, own)
        goods.append(item)
        offers += own
    features = {"-conflicts": conflicts, "-terms": terms, "-orders": order_terms, "-risk": uncertain}
    name = f"{kind}-{items}x{suppliers}" + "".join(suffix for suffix, wanted in features.items() if wanted)
    cycles = WEEKLY if terms or order_terms or uncertain else None
    pairs = tuple(_conflicts(random, goods, conflicts))
    instance = Instance(tuple(goods), tuple(sellers), tuple(offers), pairs, cycles=cycles, name=name)
    # With random numbers of their own, these leave the rest of a seed's instance as it is.
    if order_terms:
        usual_costs = dict(zip(instance.supplier_by_id, drawn, strict=True))
        instance = with_order_terms(instance, Random(f"{seed} orders"), usual_costs)
    if uncertain:
        instance = with_uncertainty(instance, Random(f"{seed} risk"))
    return instance


def _check(kind: str, items: int, suppliers: int, seed: int, conflicts: int, order_cost: float | None) -> None:
    if kind not in KINDS:
        raise InputError(Fault("bad-recipe", f"the kind must be one of {', '.join(KINDS)}, not {kind!r}"))
    pairs = min(math.comb(max(0, items), 2), MOST_OFFERS)
    offers = items * min(suppliers, (KINDS[kind].offers or (suppliers,))[-1])
    rules = {
        "there must be 1 item or more": items >= 1,
        f"there must be from 1 to {MOST_OFFERS:,} suppliers": 1 <= suppliers <= MOST_OFFERS,
        "the seed must be 0 or more": seed >= 0,
        f"with {items:,} items, conflicts must be from 0 to {pairs:,}": 0 <= conflicts <= pairs,
        "the order cost must be a number, 0 or more": order_cost is None or 0 <= order_cost < math.inf,
        f"this could make {offers:,} offers, above the limit of {MOST_OFFERS:,}: ask for fewer items or suppliers": (
            offers <= MOST_OFFERS
        ),
    }
    if faults := [Fault("bad-recipe", text) for text, holds in rules.items() if not holds]:
        raise InputError(*faults)


def _some_suppliers(random: Random, kind: Kind, suppliers: list[Supplier], popularity: list[float]) -> list[Supplier]:
    if not kind.offers or (wanted := random.randint(*kind.offers)) >= len(suppliers):
        return suppliers
    chosen: set[int] = set()
    while missing := wanted - len(chosen):
        chosen.update(random.choices(range(len(suppliers)), cum_weights=popularity, k=missing))
    return [suppliers[k] for k in sorted(chosen)]


def _offers(random: Random, kind: Kind, item: Item, price: float, suppliers: list[Supplier]) -> list[Offer]:
    shares = [sometimes(random, kind.limited, random.uniform, *kind.capacity) for _ in suppliers]  # None: no limit
    if kind.limited < 1:
        shares[random.randrange(len(shares))] = None
    stretch = max(1.0, SPARE_CAPACITY / sum(share or math.inf for share in shares))
    offers = []
    for supplier, share in zip(suppliers, shares, strict=True):
        own_price = round(price * (1 + random.uniform(-kind.price_spread, kind.price_spread)), 4)
        line_cost = round(random.uniform(*kind.line_cost), 2)
        capacity = math.ceil(share * stretch * item.demand) if share else None
        offers.append(Offer(item.id, supplier.id, price=own_price, line_cost=line_cost, capacity=capacity))
    return offers


def _with_terms(random: Random, item: Item, offers: list[Offer]) -> tuple[Item, list[Offer]]:
    if random.random() < 0.2:
        item = replace(item, max_cycle=random.choice(("13w", "26w")))
    if random.random() < 0.2 and one_purchase(replace(item, max_share=0.7), offers):
        item = replace(item, max_share=0.7)
    # One way to buy the item must survive the terms: this purchase, on the longest cycle.
    purchase, cycle = one_purchase(item, offers), years(item.max_cycle or WEEKLY[-1])
    breaks = []
    for offer in offers:
        plain = replace(offer, lead_time=f"{random.randint(2, 28)}d")
        pack = sometimes(random, 0.5, random.choice, (6, 12, 24, 50))
        minimum = sometimes(random, 0.5, lambda: math.ceil(random.uniform(0.02, 0.15) * item.demand))
        first = replace(plain, min_quantity=minimum, pack_size=pack and max(1, min(pack, item.demand // 12)))
        if first.least_order > purchase.get(offer.supplier, math.inf) * cycle:
            first = plain
        breaks.append(first)
        threshold = math.ceil(random.uniform(0.25, 0.5) * item.demand)
        if random.random() < 0.5 and threshold > first.least_order:
            discounted = round(offer.price * random.uniform(0.94, 0.98), 4)
            breaks.append(replace(first, price=discounted, min_quantity=threshold))
    return item, breaks


def _conflicts(random: Random, items: list[Item], count: int) -> Iterator[Conflict]:
    """Distinct pairs: a fifth forbidden, and the rest with the paper's factors of 2 or 3."""
    for pair in sorted(random.sample(range(len(items) * (len(items) - 1) // 2), count)):
        later = (1 + math.isqrt(1 + 8 * pair)) // 2  # pairs are numbered (1, 0), (2, 0), (2, 1), (3, 0), ...
        item, other = random.sample((items[later].id, items[pair - later * (later - 1) // 2].id), 2)
        if random.random() < 0.2:
            yield Conflict(item, other, forbidden=True)
        else:
            yield Conflict(item, other, factor=random.choice((2, 3)))
