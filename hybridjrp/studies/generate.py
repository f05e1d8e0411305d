"""Seeded instances: of the paper's section 4.2 kind, and of kinds closer to a real catalogue."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import accumulate, count
from random import Random
from typing import Any

from hybridjrp.domain.cost import economic_cycle, evaluate
from hybridjrp.domain.durations import years
from hybridjrp.domain.instance import Instance
from hybridjrp.domain.plan import Group, Line, Plan
from hybridjrp.domain.records import Conflict, Item, Offer, Supplier
from hybridjrp.errors import InputError
from hybridjrp.messages import Fault

MOST_OFFERS = 3_000_000
HOLDING_RATE = 0.22
SPARE_CAPACITY = 1.2  # an item's suppliers can together deliver at least this multiple of its demand
WEEKLY = tuple(f"{weeks}w" for weeks in range(1, 53))
SERVICE_LEVEL = 0.95
_NEAR, _FAR = ((2, 28), (0, 0.2)), ((30, 70), (0.1, 0.3))  # a lead time in days, and its spread as a share
_QUARTER, _YEAR = "13w", "52w"  # the shortest max_cycle that is drawn, and the calendar's longest cycle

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
        instance = _with_order_terms(instance, Random(f"{seed} orders"), usual_costs)
    if uncertain:
        instance = _with_uncertainty(instance, Random(f"{seed} risk"))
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
    shares = [_sometimes(random, kind.limited, random.uniform, *kind.capacity) for _ in suppliers]  # None: no limit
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
    if random.random() < 0.2 and _one_purchase(replace(item, max_share=0.7), offers):
        item = replace(item, max_share=0.7)
    # One way to buy the item must survive the terms: this purchase, on the longest cycle.
    purchase, cycle = _one_purchase(item, offers), years(item.max_cycle or WEEKLY[-1])
    breaks = []
    for offer in offers:
        plain = replace(offer, lead_time=f"{random.randint(2, 28)}d")
        pack = _sometimes(random, 0.5, random.choice, (6, 12, 24, 50))
        minimum = _sometimes(random, 0.5, lambda: math.ceil(random.uniform(0.02, 0.15) * item.demand))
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


def _sometimes(random: Random, chance: float, draw: Callable[..., Any], *arguments: Any) -> Any:
    return draw(*arguments) if random.random() < chance else None


def _with_order_terms(instance: Instance, random: Random, order_costs: dict[str, float]) -> Instance:
    """The suppliers take turns to have a minimum value, free freight and trucks, of about the size of their orders."""
    items = tuple(replace(item, unit_load=round(max(0.01, random.lognormvariate(0, 1)), 3)) for item in instance.items)
    instance = replace(instance, items=items)
    usual, suppliers = _usual_orders(instance, order_costs), []
    orders = sorted(evaluate(instance, plain_plan(instance)).orders, key=lambda order: -order.value)
    lightest = {order.supplier: order.value for order in orders}
    for number, supplier in enumerate(instance.suppliers):
        value, load = usual.get(supplier.id, (1.0, 1.0))
        if number % 3 == 0:
            least = min(value * random.uniform(1, 2), lightest.get(supplier.id, math.inf))
            supplier = replace(supplier, min_order_value=_round_figure(least))
        elif number % 3 == 1:
            threshold = _round_figure(value * random.uniform(1, 2))
            supplier = replace(supplier, freight=random.randint(50, 200), free_freight_from=threshold)
        else:
            capacity = _round_figure(load * random.uniform(0.5, 1.5))
            supplier = replace(supplier, truck_capacity=capacity, truck_cost=random.randint(150, 400))
        suppliers.append(replace(supplier, annual_fee=_sometimes(random, 0.5, random.randrange, 200, 2001, 100)))
    return replace(instance, suppliers=tuple(suppliers))


def _with_uncertainty(instance: Instance, random: Random) -> Instance:
    """A quarter of the suppliers are far away: slow, and less punctual."""
    items = tuple(replace(i, demand_sd=round(i.demand * random.uniform(0.05, 0.3), 1)) for i in instance.items)
    far = {supplier.id for supplier in instance.suppliers if random.random() < 0.25}
    times: dict[tuple[str, str], dict[str, Any]] = {}
    for offer in instance.offers:
        if (pair := (offer.item, offer.supplier)) not in times:
            usual_days, usual_spread = _FAR if offer.supplier in far else _NEAR
            days = random.randint(*usual_days)  # drawn in any case, so that later draws stay the same
            if offer.lead_time:
                days = int(offer.lead_time[:-1])
            spread = round(days * random.uniform(*usual_spread), 1)
            times[pair] = {"lead_time": f"{days}d", "lead_time_sd": f"{spread:g}d"}
    offers = tuple(replace(offer, **times[offer.item, offer.supplier]) for offer in instance.offers)
    return replace(instance, items=items, offers=offers, service_level=SERVICE_LEVEL)


def _one_purchase(item: Item, offers: list[Offer]) -> dict[str, float]:
    """Annual quantities that meet the demand from few suppliers, or nothing if the limits do not allow it."""
    most = (item.max_share or 1) * item.demand
    limits: dict[str, float] = {}
    for offer in sorted(offers, key=lambda each: -(each.capacity or math.inf)):
        limits[offer.supplier] = min(most, offer.capacity or most)
        if (total := sum(limits.values())) >= item.demand:
            return {supplier: limit * item.demand / total for supplier, limit in limits.items()}
    return {}


def _usual_orders(instance: Instance, order_costs: dict[str, float]) -> dict[str, tuple[float, float]]:
    """The value and load of each supplier's economic order, if it won an even share of every item that it offers."""
    sums: dict[str, list[float]] = defaultdict(lambda: [0.0] * 4)
    for item in instance.items:
        offered = instance.offers_by_item[item.id]
        for supplier, (offer, *_) in offered.items():
            a_year = (item.demand * each for each in (offer.price, item.unit_load or 0, instance.holding_cost(offer)))
            for place, amount in enumerate((*a_year, offer.line_cost)):
                sums[supplier][place] += amount / len(offered)
    cycles = {supplier: economic_cycle(order_costs[supplier] + own[3], own[2]) for supplier, own in sums.items()}
    return {supplier: (own[0] * cycles[supplier], own[1] * cycles[supplier]) for supplier, own in sums.items()}


def plain_plan(instance: Instance) -> Plan:
    """A direct plan that keeps a generated instance's terms: no minimum value may rule it out.

    Its items share one cycle where they can, and a forbidden pair is kept in two groups.
    """
    common = _QUARTER if any(item.max_cycle for item in instance.items) else _YEAR
    enemies = defaultdict(list)
    for conflict in instance.conflicts:
        if conflict.forbidden:
            enemies[conflict.item].append(conflict.other)
            enemies[conflict.other].append(conflict.item)
    offered: dict[str, dict[str, Offer]] = defaultdict(dict)  # without the price breaks, in the order drawn
    for offer in instance.offers:
        offered[offer.item].setdefault(offer.supplier, offer)
    group_of: dict[tuple[str, str], tuple[str, int]] = {}
    lines = defaultdict(list)
    for item in instance.items:
        purchase = _one_purchase(item, list(offered[item.id].values()))
        fits = all(offered[item.id][each].least_order <= units * years(common) for each, units in purchase.items())
        cycle = common if fits else item.max_cycle or _YEAR
        taken = {group_of.get((other, supplier)) for other in enemies[item.id] for supplier in purchase}
        group = next((cycle, number) for number in count() if (cycle, number) not in taken)
        for supplier, units in purchase.items():
            group_of[item.id, supplier] = group
            lines[group].append(Line(item.id, supplier, units))
    return Plan(tuple(Group(years(cycle), tuple(own)) for (cycle, _), own in lines.items()))


def _round_figure(amount: float) -> float:
    """Two digits, rounded down."""
    decimals = 1 - math.floor(math.log10(amount))
    return round(math.floor(amount * 10**decimals) / 10**decimals, decimals)
