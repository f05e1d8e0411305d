"""Raising the Lagrangian bound by subgradient steps, and fixing the orders that it rules in or out."""

import math

import numpy as np

from hybridjrp.plumbing.compiled import extension, jitable, kernel
from hybridjrp.solving import tuning
from hybridjrp.solving.bounds.conflicts import conflict_loss
from hybridjrp.solving.bounds.dual import CLOSED, FREE, Dual, DualProblem, count_line, source_dual_of
from hybridjrp.solving.bounds.splits import move_splits
from hybridjrp.solving.bounds.suppliers import choose_suppliers, move_source_duals
from hybridjrp.solving.bounds.thresholds import reduced_cost, take_lines
from hybridjrp.solving.choices.terms import maybe_extended


@kernel
def ascend(problem: DualProblem, dual: Dual, count: int, length: float, shrink: float, cutoff: float) -> None:
    """Take `count` steps, each `shrink` times the last. Orders that would lift the bound above `cutoff` get fixed."""
    tally = dual.tally[0]
    for _ in range(count):
        tally.steps += 1
        bound = tally.bound = _solve_subproblem(problem, dual, max(tuning.MEMORY, 1 / tally.steps))
        if bound > tally.best:
            tally.best = bound
            for item in dual.items:
                item.best = item.dual_price
        tally.step = 0.0
        if bound < cutoff:
            for supplier in range(len(dual.suppliers)):
                _fix_orders(dual, supplier, cutoff - bound)
            _move_prices(dual, length, cutoff - bound)
            move_source_duals(problem, dual)
        move_splits(problem, dual)
        if bound >= cutoff:
            return
        length *= shrink


@jitable
def _solve_subproblem(problem: DualProblem, dual: Dual, memory: float) -> float:
    """Return the bound at these multipliers. One supplier at a time, while its costs are in the processor's cache."""
    bound, dual.tally[0].taken = 0.0, 0
    on_suppliers = maybe_extended(problem.table.terms) and problem.on_suppliers
    for item in dual.items:
        bound += item.dual_price
        item.charged, item.cover = item.dual_price, 0.0
    for supplier in range(len(dual.suppliers)):
        own = dual.suppliers[supplier]
        _reduce_costs(problem, dual, supplier)
        own.value = _open_orders(problem, dual, supplier)
        if not on_suppliers:
            bound += own.value
            _take_orders(problem, dual, supplier, memory)
    if on_suppliers:
        bound += choose_suppliers(problem, dual, memory)
        for supplier in range(len(dual.suppliers)):
            _take_orders(problem, dual, supplier, memory)
    return bound


@jitable
def _take_orders(problem: DualProblem, dual: Dual, supplier: int, memory: float) -> None:
    on_orders = maybe_extended(problem.table.terms) and len(dual.order_duals) > 0
    for segment in range(dual.suppliers[supplier].first_segment, dual.suppliers[supplier].end_segment):
        opened = dual.opened[supplier, segment]
        dual.mean_open[supplier, segment] += memory * (opened - dual.mean_open[supplier, segment])
        if opened and problem.flat:
            _take_flat(problem, dual, supplier)
        elif opened and on_orders and dual.order_duals[supplier, segment].active:
            take_lines(problem, dual, supplier, segment)
        elif opened:
            _take_lines(problem, dual, supplier, segment)


@jitable
def _reduce_costs(problem: DualProblem, dual: Dual, supplier: int) -> None:
    """Work out the supplier's reduced costs, and list its rows that gain."""
    own, reduced = dual.suppliers[supplier], dual.reduced[supplier]
    low, high = own.first_segment, own.end_segment
    while low < high and dual.labels[supplier, low] == CLOSED:
        low += 1
    while low < high and dual.labels[supplier, high - 1] == CLOSED:
        high -= 1
    own.first_segment, own.end_segment = low, high
    if low == high:
        return
    for segment in range(low, high):
        reduced[segment] = problem.order_costs[supplier, segment]
    if problem.flat:
        reduced[0] -= _flat_gains(problem, dual, supplier)
        return
    _list_gaining(problem, dual, supplier)
    position = own.first_gaining
    while position < own.end_gaining:
        end = position + 1
        while end < own.end_gaining and dual.gaining[np.uint64(end)].source == dual.gaining[np.uint64(position)].source:
            end += 1
        _subtract_gains(problem, dual, supplier, position, end)
        position = end
    if own.conflicting:
        for segment in range(low, high):
            if reduced[segment] < 0 and dual.labels[supplier, segment] != CLOSED:
                reduced[segment] = _with_conflicts(problem, dual, supplier, segment)[0]
    if problem.table.terms.sellers[supplier].has_terms:
        _add_terms(problem, dual, supplier)


@extension()
def _add_terms(problem: DualProblem, dual: Dual, supplier: int) -> None:
    """They only add to a reduced cost, so they matter where that is negative; and now and then, for closing orders."""
    closing = dual.tally[0].steps % tuning.ALL_ORDERS_EVERY == 0 and len(dual.costs) < tuning.ALL_ORDERS_ENTRIES
    for segment in range(dual.suppliers[supplier].first_segment, dual.suppliers[supplier].end_segment):
        label, plain = dual.labels[supplier, segment], dual.reduced[supplier, segment]
        cost = -math.inf
        enough = math.inf if closing or label > FREE else 0.0
        if label != CLOSED and plain < enough:
            cost = reduced_cost(problem, dual, supplier, segment, enough)
        # This leaves out the conflicts, as the other leaves out the terms. The higher one stands.
        dual.order_duals[supplier, segment].active = cost >= plain - 1e-9 * abs(plain)
        dual.reduced[supplier, segment] = max(plain, cost)


@jitable
def _flat_gains(problem: DualProblem, dual: Dual, supplier: int) -> float:
    total = 0.0
    for row in dual.credited[problem.table.suppliers[supplier].first : problem.table.suppliers[supplier].end]:
        total += max(0.0, dual.items[np.uint64(row.item)].dual_price - row.least)
    return total


@jitable
def _take_flat(problem: DualProblem, dual: Dual, supplier: int) -> None:
    for row in dual.credited[problem.table.suppliers[supplier].first : problem.table.suppliers[supplier].end]:
        item = dual.items[np.uint64(row.item)]
        item.cover += item.dual_price > row.least


@jitable
def _list_gaining(problem: DualProblem, dual: Dual, supplier: int) -> None:
    listed = dual.suppliers[supplier].first_gaining = problem.table.suppliers[supplier].first
    for index in range(listed, problem.table.suppliers[supplier].end):
        row, entry = dual.credited[np.uint64(index)], dual.gaining[np.uint64(listed)]
        # Written without a branch, which the processor could not foresee.
        credit = row.weight * dual.items[np.uint64(row.item)].dual_price + row.shift
        entry.row, entry.source, entry.credit = index, row.source, credit
        listed += credit > row.least
    dual.suppliers[supplier].end_gaining = listed


@jitable
def _subtract_gains(problem: DualProblem, dual: Dual, supplier: int, first: int, end: int) -> None:
    """Of one source's gaining rows, only the best counts in each segment."""
    own, reduced = dual.suppliers[supplier], dual.reduced[supplier]
    costs, shares, most = dual.costs, dual.gain_shares, dual.most
    low, high = own.end_segment, own.first_segment
    paid = source_dual_of(problem, dual, dual.gaining[np.uint64(first)].source)
    for position in range(np.uint64(first), np.uint64(end)):
        index, credit = dual.gaining[position].row, dual.gaining[position].credit
        span = dual.spans[np.uint64(index)]
        if not span.low <= credit <= span.high:
            _find_span(problem, dual, index, credit)
        start, stop = max(own.first_segment, span.first), min(own.end_segment, span.end)
        # Unsigned, so that no test for a negative index keeps these loops from being vectorised.
        segments, offset = range(np.uint64(start), np.uint64(stop)), np.uint64(span.offset)
        if end > first + 1:
            low, high = min(low, start), max(high, stop)
            for each in segments:
                most[each] = max(most[each], shares[offset + each] * max(0.0, credit - costs[offset + each]) - paid)
        elif span.bundled:
            for each in segments:
                reduced[each] -= max(0.0, shares[offset + each] * max(0.0, credit - costs[offset + each]) - paid)
        else:  # its gain shares are all 1, and slow to fetch
            credit -= paid
            for each in segments:
                reduced[each] -= max(0.0, credit - costs[offset + each])
    for each in range(np.uint64(low), np.uint64(high)):
        reduced[each] -= most[each]
        most[each] = 0.0


@jitable
def _find_span(problem: DualProblem, dual: Dual, index: int, credit: float) -> None:
    row, span = problem.rows[index], dual.spans[index]
    margin = tuning.SPAN_MARGIN * (credit - dual.credited[index].least)
    span.low, span.high, span.first, span.end = credit - margin, credit + margin, row.first_segment, row.end_segment
    while span.first < span.end and dual.costs[row.offset + span.first] >= span.high:
        span.first += 1
    while span.first < span.end and dual.costs[row.offset + span.end - 1] >= span.high:
        span.end -= 1


@jitable
def _best_row(problem: DualProblem, dual: Dual, position: int, end: int, segment: int) -> tuple[int, float, int]:
    """Of the gaining rows of one source: the one that gains most in the segment, its gain, and where they end."""
    best, best_gain, source = -1, 0.0, dual.gaining[np.uint64(position)].source
    source_dual = source_dual_of(problem, dual, source)
    while position < end and dual.gaining[np.uint64(position)].source == source:
        row = dual.gaining[np.uint64(position)]
        span = dual.spans[np.uint64(row.row)]
        if span.first <= segment < span.end:
            entry = np.uint64(span.offset + segment)
            share = dual.gain_shares[entry] if span.bundled else 1.0
            gain = share * max(0.0, row.credit - dual.costs[entry]) - source_dual
            if gain > best_gain:
                best, best_gain = row.row, gain
        position += 1
    return best, best_gain, position


@jitable
def _with_conflicts(problem: DualProblem, dual: Dual, supplier: int, segment: int) -> tuple[float, int]:
    """The reduced cost of the best number of groups, and that number; 0 if they can hold all lines at no penalty.

    Afterwards `dual.gains` is -1 for the sources that those groups leave out.
    """
    position, end = dual.suppliers[supplier].first_gaining, dual.suppliers[supplier].end_gaining
    total, count = 0.0, 0
    while position < end:
        number = dual.gaining[position].source
        _, gain, position = _best_row(problem, dual, position, end, segment)
        source, dual.gains[number] = problem.table.terms.sources[number], gain
        total += gain
        if gain > 0 and source.first_conflict < source.end_conflict:
            dual.rivals[count].source, dual.places[number] = number, count
            count += 1
    best = total - conflict_loss(problem, dual, count, problem.table.segments[segment].beta)
    for position in range(count):
        dual.places[dual.rivals[position].source] = -1
        if not dual.rivals[position].chosen:
            dual.gains[dual.rivals[position].source] = -1.0
    # n groups gain at most n times the best one's gains, and at most all the gains there are.
    cost = problem.order_costs[supplier, segment]
    if best <= cost:
        return cost - best, 1
    groups = int(min(total / best, 1e4))
    if groups * (cost - best) <= (groups + 1) * cost - total:
        return groups * (cost - best), groups
    return (groups + 1) * cost - total, 0


@jitable
def _open_orders(problem: DualProblem, dual: Dual, supplier: int) -> float:
    """The supplier's part of the bound: every order that pays, and the best of each set that must have one."""
    own, labels, reduced = dual.suppliers[supplier], dual.labels[supplier], dual.reduced[supplier]
    total, segment = 0.0, own.first_segment
    while segment < own.end_segment:
        label, best, end = labels[segment], segment, segment + 1
        while label > FREE and end < own.end_segment and (labels[end] == label or labels[end] == CLOSED):
            if labels[end] == label and reduced[end] < reduced[best]:
                best = end
            end += 1
        paid = max(0.0, reduced[best]) if label > FREE else 0.0
        total += paid
        for each in range(segment, end):
            usable = labels[each] != CLOSED
            dual.opened[supplier, each] = usable and (reduced[each] < 0 or (label > FREE and each == best))
            dual.extra[supplier, each] = max(0.0, reduced[each]) - paid
            if usable:
                total += min(0.0, reduced[each])
        segment = end
    return total


@jitable
def _fix_orders(dual: Dual, supplier: int, room: float) -> None:
    """Close the orders that would add more than `room` to the bound, and require those whose loss would."""
    own, labels = dual.suppliers[supplier], dual.labels[supplier]
    needed = own.slack > room  # or else a plan may do without the whole supplier
    own.required |= needed and len(dual.source_duals) > 0
    for segment in range(own.first_segment, own.end_segment):
        label = labels[segment]
        if label != CLOSED and dual.extra[supplier, segment] > room:
            labels[segment], dual.mean_open[supplier, segment] = CLOSED, 0.0
        elif needed and label != CLOSED and -dual.reduced[supplier, segment] > room:
            if label > FREE:  # this order is the one that its run needs
                for each in range(own.first_segment, own.end_segment):
                    if labels[each] == label:
                        labels[each] = FREE
            labels[segment] = segment + 1


@jitable
def _take_lines(problem: DualProblem, dual: Dual, supplier: int, segment: int) -> None:
    """Count the lines of an open order towards their items' demand."""
    own = dual.suppliers[supplier]
    groups = _with_conflicts(problem, dual, supplier, segment)[1] if own.conflicting else 0
    position = own.first_gaining
    while position < own.end_gaining:
        index, _, position = _best_row(problem, dual, position, own.end_gaining, segment)
        if index >= 0 and not (groups and dual.gains[dual.credited[index].source] < 0):
            count_line(problem, dual, index, segment, float(max(1, groups)))


@jitable
def _move_prices(dual: Dual, longest: float, distance: float) -> None:
    """Step along the running mean of the subgradients, no further than Polyak's rule for a bound at the cutoff.

    Each dual price moves in proportion to its item's gain, so that large and small items settle at one pace.
    """
    tally = dual.tally[0]
    memory, mean_gain, length = max(tuning.DEFLECTION, 1 / tally.steps), 0.0, 0.0
    for item in dual.items:
        mean_gain += max(0.0, item.dual_price - item.floor) / len(dual.items)
    for item in dual.items:
        short = 1 - item.cover
        if item.dual_price >= item.ceiling:  # what is short is then bought alone
            short = min(0.0, short)
        if len(dual.source_duals) or item.lowest == -math.inf:  # dozens of like orders can then open at once
            short = max(-tuning.MOST_ORDERS, short)
        item.direction += memory * (short - item.direction)
        gain = abs(item.dual_price - item.floor)
        item.scale = gain + tuning.EVENNESS * mean_gain + 1e-6 * abs(item.usual - item.floor)
        length += item.scale * item.direction * item.direction
    if length > 0:  # or else the step stays at 0
        tally.step = min(longest, tuning.POLYAK * distance / length)
    for item in dual.items:
        moved = item.dual_price + tally.step * item.scale * item.direction
        item.dual_price = max(item.lowest, min(item.ceiling, moved))
