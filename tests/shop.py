"""A plan small enough to price by hand, for the tests of the reports.

Goods 1,500 + 450, holding 30 + 30, orders 50, lines 25 + 10 and a penalty of 5 make 2,100. The price floor is 1,900.
"""

from dataclasses import replace

from hybridjrp import Conflict, Group, Instance, Item, Line, Offer, Plan, Result, Supplier
from hybridjrp.domain.cost import Costs
from hybridjrp.domain.result import Comparison, Progress

HOSTILE = ("=1+1", "<script>alert(1)</script>", "[bold]x[/bold] :smile: \x1b[2J")

INSTANCE = Instance(
    items=(Item("007", 600, 0.5, name="bolts"), Item("glue", 50, 2, on_hand=1)),
    suppliers=(Supplier("Acme", 10), Supplier("Best", 400)),
    offers=(
        Offer("007", "Acme", 2.5, line_cost=5),
        Offer("glue", "Acme", 9, line_cost=6, lead_time="73d"),
        Offer("glue", "Best", 8),
    ),
    conflicts=(Conflict("007", "glue", cost=3),),
    policy="nested",
    name="shop",
)
PLAN = Plan((Group(0.2, (Line("007", "Acme", 600), Line("glue", "Acme", 50, every=3))),), "nested")
RESULT = Result(
    plan=PLAN,
    costs=Costs(purchase=1950, holding=60, ordering=50, lines=35, penalties=5),
    lower_bound=2098,
    price_floor=1900,
    cycles=None,
    algorithm="auto",
    seed=0,
    seconds=2.0,
    stopped="time_limit",
    baseline=Comparison("rule_of_thumb", 2350),
    history=(Progress(0.5, 2110, 2090), Progress(1.0, 2100, 2098, 4)),
)


def with_hostile_names():
    """The shop, with a formula, a tag and terminal markup for the names of its two items and its supplier."""
    formula, tag, markup = HOSTILE
    items = (replace(INSTANCE.items[0], name=formula), replace(INSTANCE.items[1], name=tag))
    return replace(INSTANCE, items=items, suppliers=(Supplier("Acme", 10, markup), INSTANCE.suppliers[1]), name=tag)


def wide(count):
    """An instance and a plan with `count` items, spread over 50 suppliers. Item k costs k a unit."""
    items = tuple(Item(f"part-{k}", 100, 1) for k in range(1, count + 1))
    offers = tuple(Offer(item.id, f"S{k % 50}", k) for k, item in enumerate(items, 1))
    groups = (Group(0.25, tuple(Line(offer.item, offer.supplier, 100) for offer in offers[k::50])) for k in range(50))
    return Instance(items, tuple(Supplier(f"S{k}", 10) for k in range(50)), offers), Plan(tuple(groups), "nested")
