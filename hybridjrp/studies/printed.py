"""The paper's data and printed results.

Zeng, Wan, Lyu, Wang and Wang, "Collaborative optimization of suppliers selection and order quantity allocation using
joint replenishment policy". Its example is from Mohammaditabar and Ghodsypour, Int. J. Systems Science 47(8), 2016.
"""

import math
from collections import defaultdict
from itertools import product

from hybridjrp.domain.cost import evaluate
from hybridjrp.domain.instance import Instance
from hybridjrp.domain.plan import Group, Line, Plan
from hybridjrp.domain.records import Conflict, Item, Offer, Supplier

# For each item: the capacities, line costs and prices of the four suppliers, the holding cost and the demand.
TABLE_1 = (
    ((1000, 0, 1000, 650), (5, 5, 5.2, 5.1), (2.5, 2.5, 2.6, 2.5), 0.5, 600),
    ((1000, 700, 800, 960), (19.4, 19.2, 19.4, 19.4), (9.7, 9.6, 9.7, 9.7), 1.94, 900),
    ((3000, 3000, 1000, 2500), (9.5, 9, 8.4, 8.4), (4.75, 4.5, 4.75, 4.2), 0.95, 2400),
    ((6000, 5000, 1000, 15000), (8.5, 9.2, 9.2, 8.5), (4.25, 4.6, 4.6, 4.25), 0.85, 12000),
    ((0, 15000, 15000, 19000), (2.2, 2, 2.4, 2.2), (1.1, 1, 1.2, 1.1), 0.22, 18000),
    ((3200, 3100, 3150, 3500), (8.2, 8, 7.8, 7.8), (4.1, 4, 3.9, 3.9), 0.82, 3000),
    ((5000, 5000, 2000, 3000), (10.6, 10.4, 11.2, 10.6), (5.3, 5.2, 5.6, 5.3), 1.06, 2500),
    ((200, 200, 200, 200), (4, 4.2, 4.25, 4.25), (2, 2.1, 2.1, 2.1), 0.4, 180),
    ((150, 0, 30, 70), (20, 24, 24, 24), (10, 12, 12, 12), 2, 50),
    ((150, 50, 150, 150), (16, 15, 18, 16), (8, 7.5, 9, 8), 1.6, 146),
)

# The cost, and each item's group.
TABLE_2 = {
    "ide-paper": (118510, (1, 1, 3, 3, 3, 3, 3, 6, 6, 6)),
    "de": (118610, (1, 1, 3, 3, 1, 1, 1, 4, 4, 8)),
    "sa": (120120, (1, 1, 3, 4, 3, 3, 3, 8, 9, 8)),
}

# Item -> supplier -> annual quantity.
_ALLOCATION = {
    1: {4: 600}, 2: {4: 900}, 3: {4: 2400}, 4: {4: 12000}, 5: {2: 15000, 4: 3000},
    6: {4: 3000}, 7: {2: 2500}, 8: {1: 180}, 9: {1: 50}, 10: {1: 146},
}  # fmt: skip
# For DE the table gives supplier 2 all 146 units of item 10, above its capacity. The printed cost fits this split.
TABLE_3 = {"ide-paper": _ALLOCATION, "de": _ALLOCATION | {10: {1: 96, 2: 50}}, "sa": _ALLOCATION}

# (items, order cost, suppliers) -> IDE's wins, SA's wins, the mean improvement in %, and their CVs in %.
_TABLE_5_ROWS = (
    (64, 36, 0.01, 0.02, 0.02),
    (75, 25, 0.12, 0.05, 0.15),
    (64, 36, 0.02, 0.03, 0.05),
    (90, 10, 0.19, 0.05, 0.16),
    (66, 34, 0.03, 0.04, 0.06),
    (75, 25, 0.17, 0.09, 0.18),
    (94, 6, 0.2, 0.05, 0.14),
    (100, 0, 1.14, 0.14, 0.67),
    (96, 4, 0.2, 0.04, 0.14),
    (100, 0, 1.05, 0.15, 0.68),
    (95, 5, 0.2, 0.04, 0.14),
    (97, 3, 1.01, 0.16, 0.55),
    (100, 0, 0.5, 0.06, 0.26),
    (99, 1, 1.77, 0.18, 0.88),
    (100, 0, 0.5, 0.06, 0.28),
    (100, 0, 1.73, 0.17, 0.90),
    (97, 3, 0.49, 0.08, 0.29),
    (100, 0, 1.72, 0.19, 0.74),
)
TABLE_5 = dict(zip(product((10, 20, 30), (5, 10, 15), (3, 5)), _TABLE_5_ROWS, strict=True))

# The factor that the row's item pays for the column's; * forbids the pair.
TABLE_6 = (
    "0 0 0 3 0 0 0 0 0 0",
    "0 0 2 0 0 0 3 0 0 0",
    "0 3 0 0 2 0 0 0 0 0",
    "3 0 0 0 0 3 0 0 3 0",
    "0 0 0 3 0 0 * 0 0 0",
    "0 0 0 2 0 0 0 3 0 0",
    "0 0 3 0 * 0 0 0 0 0",
    "0 2 0 0 0 0 2 0 0 0",
    "3 0 0 2 0 0 0 0 0 3",
    "0 0 0 0 2 0 0 0 3 0",
)

# Order cost -> algorithm -> best, worst, mean, and CV in %.
TABLE_7 = {
    0: {"ide-paper": (118050, 118110, 118060, 0.01), "sa": (118050, 120610, 118340, 0.62)},
    10: {"ide-paper": (118680, 118880, 118720, 0.04), "sa": (118680, 119030, 118780, 0.08)},
    50: {"ide-paper": (120040, 120430, 120110, 0.09), "sa": (120040, 121720, 120460, 0.37)},
    100: {"ide-paper": (121140, 121550, 121260, 0.12), "sa": (121140, 122420, 121660, 0.22)},
    150: {"ide-paper": (122030, 122690, 122220, 0.14), "sa": (122050, 123710, 122700, 0.37)},
    200: {"ide-paper": (122800, 123490, 122980, 0.13), "sa": (122910, 125470, 123390, 0.52)},
    300: {"ide-paper": (124100, 124820, 124250, 0.16), "sa": (124320, 126900, 124980, 0.45)},
    500: {"ide-paper": (126210, 127250, 126420, 0.26), "sa": (126090, 129140, 127230, 0.69)},
    1000: {"ide-paper": (129820, 131180, 130300, 0.29), "sa": (129650, 134430, 131530, 0.94)},
}


def example(*, conflicts: bool = False) -> Instance:
    """Table 1 at an order cost of 10, with or without table 6."""
    items, offers = [], []
    for i, (capacities, line_costs, prices, holding_cost, demand) in enumerate(TABLE_1, 1):
        items.append(Item(str(i), demand, holding_cost))
        for k, terms in enumerate(zip(prices, line_costs, capacities, strict=True), 1):
            offers.append(Offer(str(i), f"S{k}", *terms))
    pairs = [
        Conflict(str(i), str(j), factor={"2": 2, "3": 3}.get(mark), forbidden=mark == "*")
        for i, row in enumerate(TABLE_6, 1)
        for j, mark in enumerate(row.split(), 1)
        if conflicts and mark != "0"
    ]
    suppliers = tuple(Supplier(f"S{k}", 10) for k in range(1, 5))
    name = "paper-conflicts" if conflicts else "paper"
    return Instance(tuple(items), suppliers, tuple(offers), tuple(pairs), name=name)


def plan(groups: tuple[int, ...], allocation: dict[int, dict[int, int]]) -> Plan:
    """A printed plan for the example, at the cycles of equation (2)."""
    by_group: dict[int, list[Line]] = defaultdict(list)
    for item, group in enumerate(groups, 1):
        by_group[group] += [Line(str(item), f"S{k}", quantity) for k, quantity in allocation[item].items()]
    timed = []
    for lines in map(tuple, by_group.values()):
        yearly = evaluate(example(), Plan((Group(1.0, lines),))).costs  # at T = 1, holding is P/2 and the rest is Q
        timed.append(Group(math.sqrt((yearly.ordering + yearly.lines) / yearly.holding), lines))
    return Plan(tuple(timed))
