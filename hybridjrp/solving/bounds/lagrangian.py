"""The cost-share bound, which needs no solver.

Split each order's cost among the links that could use it, in shares that sum to no more than that cost. Each item
then takes its cheapest choice, shares included, and the total is a lower bound. The best split equals the MILP's
relaxation. It is found by ascent, one order at a time, on a soft minimum whose temperature falls. Conflicts are
ignored, which only lowers the bound.
"""

import math
from typing import NamedTuple

import numpy as np

from hybridjrp.plumbing.compiled import kernel, routine
from hybridjrp.solving.choices.records import Floats, Ints
from hybridjrp.solving.choices.table import Table, order_costs

FAR = 24.0  # this many temperatures above the minimum, a choice has no weight


class Split(NamedTuple):
    order_costs: Floats  # [supplier, cell]
    shares: Floats  # [seat]
    taken: Floats  # [supplier, cell]: the sum of each order's shares
    openness: Floats  # [supplier, cell]: how far the relaxation opens each order
    values: Floats  # [item]: the soft minimum of its choices
    free_legs: Floats  # [member], nested policy: the soft minimum over its cells
    # A wide item may buy any share of each leg. Its demand is priced instead, which keeps the bound valid.
    demand_prices: Floats  # [wide, lane]
    lane_values: Floats  # [wide, lane]
    # Scratch for one supplier: in each cell, the links that could use the order, and their costs without its share.
    counts: Ints
    bidders: Ints
    bids: Floats
    gains: Floats
    row: Floats


def new_split(table: Table) -> Split:
    links, cells = table.terms.links, len(table.cells)
    wide = (max(0, table.sourcings["wide"].max() + 1), 1 if table.nested else cells)
    most = np.bincount(links["supplier"]).max()
    return Split(
        order_costs=order_costs(table),
        shares=np.zeros((table.bands["end_cell"] - table.bands["first_cell"]).sum()),
        taken=np.zeros((len(table.suppliers), cells)),
        openness=np.zeros((len(table.suppliers), cells)),
        values=np.zeros(len(table.items)),
        free_legs=np.zeros(len(table.members)),
        demand_prices=np.zeros(wide),
        lane_values=np.zeros(wide),
        counts=np.zeros(cells, np.int64),
        bidders=np.zeros((cells, most), np.int64),
        bids=np.zeros((cells, most)),
        gains=np.zeros(most),
        row=np.full(cells, np.inf),
    )


@routine
def _soft_min(a: float, b: float, temperature: float) -> float:
    low, distance = min(a, b), abs(a - b)
    return low - temperature * math.log1p(math.exp(-distance / temperature)) if distance < FAR * temperature else low


@routine
def _gather(low: float, weight: float, value: float, temperature: float) -> tuple[float, float]:
    """Add a value to a running soft minimum, kept as the least value and the total weight relative to it."""
    if value >= low:
        return low, weight + (math.exp((low - value) / temperature) if value - low < FAR * temperature else 0.0)
    return value, 1.0 + (weight * math.exp((value - low) / temperature) if low - value < FAR * temperature else 0.0)


@routine
def _charged(table: Table, split: Split, member: int, lane: int) -> float:
    """A leg's cost with its share. A lane is a cell under the direct policy; the nested one has a single lane."""
    if table.nested:
        return split.free_legs[member]
    leg = table.members[member]  # under the direct policy, all of a sourcing's legs have its band
    return table.costs[leg.offset + lane] + split.shares[leg.seat + lane]


@routine
def _free_leg(table: Table, split: Split, member: int, temperature: float) -> float:
    leg = table.members[member]
    low, weight = math.inf, 1.0
    for cell in range(leg.first_cell, leg.end_cell):
        low, weight = _gather(low, weight, table.costs[leg.offset + cell] + split.shares[leg.seat + cell], temperature)
    return low - temperature * math.log(weight)


@routine
def _wide_lane(table: Table, split: Split, index: int, lane: int, temperature: float) -> float:
    """A wide item's value in a lane, at the price of demand that makes it buy just enough."""
    sourcing = table.sourcings[index]
    demand = table.items[sourcing.item].demand
    supply, low, high = 0.0, math.inf, -math.inf
    for member in range(sourcing.first, sourcing.end):
        cost, quantity = _charged(table, split, member, lane), table.members[member].quantity
        if cost < math.inf:
            supply += quantity
            low = min(low, (cost - 8 * temperature) / quantity)
            high = max(high, (cost + 8 * temperature) / quantity)
    if supply < demand * (1 - 1e-8):
        return math.inf
    price, value = min(high, max(low, split.demand_prices[sourcing.wide, lane])), 0.0
    for step in range(30):
        value, bought, slope = price * demand, 0.0, 0.0
        for member in range(sourcing.first, sourcing.end):
            quantity = table.members[member].quantity
            loss = _charged(table, split, member, lane) - price * quantity
            value += _soft_min(0.0, loss, temperature)
            if abs(loss) < FAR * temperature:
                chance = 1 / (1 + math.exp(loss / temperature))
                bought += chance * quantity
                slope += chance * (1 - chance) * quantity * quantity / temperature
            elif loss < 0:
                bought += quantity
        if abs(bought - demand) < 1e-3 * demand or step == 29:
            break
        low, high = (price, high) if bought < demand else (low, price)
        price += (demand - bought) / slope
        if not low < price < high:
            price = (low + high) / 2
    split.demand_prices[sourcing.wide, lane] = price
    return value


@kernel
def appraise(table: Table, split: Split, temperature: float, first: int, end: int) -> None:
    """Work out the values of a range of items. At temperature 0 they are true minima, and sum to the bound."""
    for item in range(first, end):
        low, weight = table.items[item].alone, 1.0
        for index in range(table.items[item].first, table.items[item].end):
            sourcing = table.sourcings[index]
            lanes = range(sourcing.first_cell, sourcing.end_cell)
            if table.nested:
                lanes = range(1)
                for member in range(sourcing.first, sourcing.end):
                    split.free_legs[member] = _free_leg(table, split, member, temperature)
            elif sourcing.least > low + FAR * temperature:
                break
            for lane in lanes:
                value = 0.0
                if sourcing.wide >= 0:
                    value = split.lane_values[sourcing.wide, lane] = _wide_lane(table, split, index, lane, temperature)
                else:
                    for member in range(sourcing.first, sourcing.end):
                        value += _charged(table, split, member, lane)
                low, weight = _gather(low, weight, value, temperature)
        split.values[item] = low - temperature * math.log(weight)


@routine
def _wide_term(table: Table, split: Split, wide: int, member: int, lane: int, temperature: float) -> float:
    loss = _charged(table, split, member, lane) - split.demand_prices[wide, lane] * table.members[member].quantity
    return _soft_min(0.0, loss, temperature)


@routine
def _collect_bids(table: Table, split: Split, supplier: int, temperature: float) -> None:
    """For each of the supplier's orders, list the links that might use it, with their cost if it were free."""
    split.counts[:] = 0
    end = table.suppliers[supplier].end
    for position in range(table.suppliers[supplier].first, end):
        use = table.uses[position]
        sourcing, own = table.sourcings[use.sourcing], table.members[use.member]
        horizon = split.values[use.item] + FAR * temperature if sourcing.wide < 0 else math.inf
        if use.least < horizon:
            rest = 0.0
            for cell in range(use.first_cell, use.end_cell):
                lane = 0 if table.nested else cell
                if cell == use.first_cell or not table.nested:
                    rest = 0.0
                    if sourcing.wide >= 0:
                        rest = split.lane_values[sourcing.wide, lane]
                        rest -= _wide_term(table, split, sourcing.wide, use.member, lane, temperature)
                        rest -= split.demand_prices[sourcing.wide, lane] * own.quantity
                    else:
                        for member in range(sourcing.first, sourcing.end):
                            if member != use.member:
                                rest += _charged(table, split, member, lane)
                bid = rest + table.costs[own.offset + cell]
                if bid < horizon:
                    split.row[cell] = _soft_min(split.row[cell], bid, temperature)
        if position + 1 == end or table.uses[position + 1].link != use.link:
            for cell in range(table.bands[use.link].first_cell, table.bands[use.link].end_cell):
                if split.row[cell] < math.inf:
                    count = split.counts[cell]
                    split.bidders[cell, count], split.bids[cell, count] = position, split.row[cell]
                    split.counts[cell] += 1
                    split.row[cell] = math.inf
                else:
                    split.shares[own.seat + cell] = 0.0


@routine
def _share_order(table: Table, split: Split, supplier: int, cell: int, temperature: float) -> None:
    """The best split of one order's cost: it leaves every link that pays with the same gain from using the order."""
    count, cost = split.counts[cell], split.order_costs[supplier, cell]
    total, highest = 0.0, -math.inf
    for n in range(count):
        use, bid = table.uses[split.bidders[cell, n]], split.bids[cell, n]
        without = split.values[use.item]  # becomes the item's value if the order did not exist
        distance = bid + split.shares[table.bands[use.link].seat + cell] - without
        if distance < FAR * temperature:
            without -= temperature * math.log(max(1e-7, 1 - math.exp(-max(0.0, distance) / temperature)))
        split.gains[n] = without - bid
        total += without - bid
        highest = max(highest, without - bid)
    level, payers = (total - cost) / count, count
    while cost > 0:
        total, left = 0.0, 0
        for n in range(count):
            if split.gains[n] > level:
                total += split.gains[n]
                left += 1
        if left >= payers or left == 0:
            break
        level, payers = (total - cost) / left, left
    if cost == 0:
        level = highest
    relief = _soft_min(0.0, -level, temperature)
    for n in range(count):
        use, gain = table.uses[split.bidders[cell, n]], split.gains[n]
        without = gain + split.bids[cell, n]
        split.values[use.item] = without + (relief if gain > level else _soft_min(0.0, -gain, temperature))
        wide = table.sourcings[use.sourcing].wide
        if wide >= 0 and not table.nested:
            split.lane_values[wide, cell] -= _wide_term(table, split, wide, use.member, cell, temperature)
        split.shares[table.bands[use.link].seat + cell] = max(0.0, gain - level)
        if wide >= 0 and not table.nested:
            split.lane_values[wide, cell] += _wide_term(table, split, wide, use.member, cell, temperature)
    split.openness[supplier, cell] = 1 / (1 + math.exp(min(FAR * 20, -level / temperature)))


@kernel
def ascend(table: Table, split: Split, temperature: float, suppliers: Ints) -> None:
    """Share out every order of these suppliers anew. The items must have been appraised at this temperature."""
    for supplier in suppliers:
        _collect_bids(table, split, supplier, temperature)
        for cell in range(len(table.cells)):
            split.openness[supplier, cell] = 0.0
            if split.counts[cell]:
                _share_order(table, split, supplier, cell, temperature)
        if table.nested:
            for position in range(table.suppliers[supplier].first, table.suppliers[supplier].end):
                member, wide = table.uses[position].member, table.sourcings[table.uses[position].sourcing].wide
                if wide >= 0:
                    split.lane_values[wide, 0] -= _wide_term(table, split, wide, member, 0, temperature)
                split.free_legs[member] = _free_leg(table, split, member, temperature)
                if wide >= 0:
                    split.lane_values[wide, 0] += _wide_term(table, split, wide, member, 0, temperature)


@kernel
def add_up(table: Table, split: Split) -> None:
    split.taken[:] = 0.0
    for link in range(len(table.bands)):
        band = table.bands[link]
        for cell in range(band.first_cell, band.end_cell):
            split.taken[table.terms.links[link].supplier, cell] += split.shares[band.seat + cell]
