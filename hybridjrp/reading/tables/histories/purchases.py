"""What past order lines tell beside the demand: current prices, lead times, and how the buying was done."""

import math
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from itertools import combinations
from statistics import median
from typing import Any, NamedTuple

from hybridjrp.domain.faults import quoted, some
from hybridjrp.messages import Choice, Place
from hybridjrp.reading.advice import read_as, skip
from hybridjrp.reading.grid import joint_place
from hybridjrp.reading.options import Options
from hybridjrp.reading.tables.histories.demand import PastDemand
from hybridjrp.reading.tables.offers.rows import Offers, Pair, Rows
from hybridjrp.reading.tables.values.dates import years_before

_RECENT = 10  # orders of an offer, which tell its lead time and its usual price
_ENOUGH_WAITS = 4  # to tell an offer's own spread of lead times
_ODD_PRICE = 4  # times the usual one, or that much below it
_LONGEST_WAIT = 730  # days


class Purchase(NamedTuple):
    """Sorted, the last is the latest and, on one day, the largest."""

    day: date
    quantity: float
    price: float  # 0 where none is known
    ledger: int
    record: int


class Purchases:
    def __init__(self, ledgers: Sequence[Rows], demand: PastDemand, options: Options) -> None:
        self.ledgers, self.demand, self.options = ledgers, demand, options
        self.place = joint_place(rows.table.grid for rows in ledgers)
        self.unsure_items: set[str] = set()  # with an offer whose lead_time_sd comes from here
        self.by_pair: dict[Pair, list[Purchase]] = defaultdict(list)
        for number, rows in enumerate(ledgers):
            lines = zip(*map(rows.values, ("item", "supplier", "date", "quantity", "price")), strict=True)
            for record, (item, supplier, day, quantity, price) in enumerate(lines):
                if quantity > 0:
                    self.by_pair[item, supplier].append(Purchase(day, quantity, price or 0.0, number, record))
        for purchases in self.by_pair.values():
            purchases.sort()
        self._check_overlap()
        self._check_line_totals()

    def _value(self, purchase: Purchase, field: str) -> Any:
        column = self.ledgers[purchase.ledger].columns.get(field)
        return column[purchase.record] if column else None

    def _place(self, purchase: Purchase, field: str) -> Place:
        return self.ledgers[purchase.ledger].table.place(purchase.record, field)

    def _check_overlap(self) -> None:
        """Two exports of the same days would double the demand."""
        if len(self.ledgers) == 1:
            return
        lines: list[set[tuple[Any, ...]]] = [set() for _ in self.ledgers]
        for pair, purchases in self.by_pair.items():
            for each in purchases:
                lines[each.ledger].add((pair, each.day, each.quantity, self._value(each, "order")))
        for one, other in combinations(range(len(lines)), 2):
            if shared := lines[one] & lines[other]:
                text = f"{len(shared):,} of its lines are in {self.ledgers[one].table.grid} too."
                ways = Choice("delete them"), Choice("choose one table", sheet=...)
                self.options.fault("overlapping-histories", self.ledgers[other].table.grid.where, text, *ways)

    def _check_line_totals(self) -> None:
        """Under a header such as Cost, the figures may be for whole lines: then they follow the quantity."""
        table = self.ledgers[0].table
        if "price" not in table.columns or table.is_mapped("price") or "unit" in table.header("price").words:
            return
        votes: Counter[bool] = Counter()
        for purchases in self.by_pair.values():
            if priced := [each for each in purchases[-_RECENT:] if each.price]:
                least, most = min(priced, key=lambda x: x.quantity), max(priced, key=lambda x: x.quantity)
                if (ratio := most.quantity / least.quantity) > 1.2:
                    votes[0.85 < most.price / least.price / ratio < 1.18] += 1
        if votes[True] > votes[False]:
            header, column = table.header("price").text, table.columns["price"]
            ways = read_as("amount", header, "read as totals"), read_as("price", header, "read as unit prices")
            table.ask("totals-as-prices", column, "these grow with the quantity, like line totals.", *ways)

    def current_prices(self, quoted_pairs: set[Pair]) -> Iterator[tuple[Rows, int]]:
        """The line that sets the price of each offer that no price list settles."""
        last = self.demand.series.timeline.last
        latest = {pair: line for pair, purchases in self.by_pair.items() if (line := self._price_line(purchases))}
        blocked = [pair for pair in latest if self._is_blocked(pair) and pair not in quoted_pairs]
        for pair in blocked:
            del latest[pair]
        of_item: dict[str, date] = {}
        for (item, _), line in latest.items():
            of_item[item] = max(line.day, of_item.get(item, line.day))
        stale, odd = [], []
        for (item, supplier), line in latest.items():
            before = years_before(last, 1)
            if self.options.demand_window:
                before = min(before, self.demand.windows[item].before)
            if (item, supplier) in quoted_pairs:
                continue
            if line.day <= before and line.day < of_item[item]:
                stale.append(f"{item} from {supplier}")
                continue
            if line is not (newest := [each for each in self.by_pair[item, supplier] if each.price][-1]):
                odd.append(newest)
            self._check_amount(line)
            yield self.ledgers[line.ledger], line.record
        options, place = self.options, self.place
        unless = ", unless a price list has one" if quoted_pairs else ""
        options.note("last-prices", place, f"each price is the last one paid to that supplier{unless}.")
        if blocked:
            names = some([" from ".join(pair) for pair in blocked])
            options.note("ruled-out", place, f"left out by their status: {names}.")
        if stale:
            options.note("stale-prices", place, f"left out prices last paid over a year before {last}: {some(stale)}.")
        if odd:
            text = f"{quoted(odd[0].price)} is far from the usual price, so the one before it counts"
            text += f" ({len(odd):,} in all). A price list would settle it."
            options.warn("odd-price", self._place(odd[0], "price"), text)
        if last < years_before(options.day, 1):
            options.warn("old-prices", place, f"the history ends on {last}, so its prices may be out of date.")

    def _is_blocked(self, pair: Pair) -> bool:
        last = self.by_pair[pair][-1]
        return self.ledgers[last.ledger].table.is_blocked(last.record)

    def _price_line(self, purchases: list[Purchase]) -> Purchase | None:
        """Free goods set no price, and neither does one slip."""
        priced = [each for each in purchases if each.price][-_RECENT:]
        if len(priced) > 2:
            usual = (median(each.price for each in priced[:-1]), priced[-2].price)
            if not any(1 / _ODD_PRICE < priced[-1].price / each < _ODD_PRICE for each in usual):
                return priced[-2]
        return priced[-1] if priced else None

    def _check_amount(self, line: Purchase) -> None:
        """A total far from quantity x price betrays a price per 100, or per case, that nothing names."""
        amount, expected = self._value(line, "amount"), line.quantity * line.price
        if amount and not 1 / _ODD_PRICE < amount / expected < _ODD_PRICE:
            text = f"{quoted(amount)} is far from quantity x price, {quoted(expected)}."
            ways = skip("price", "go by the totals"), skip("amount", "go by the prices")
            self.options.fault("total-differs", self._place(line, "amount"), text, *ways, kind="amounts")

    def lead_times(self) -> dict[Pair, list[int]]:
        """The days from order to receipt that were observed for each offer, the latest last."""
        observed, wrong = defaultdict(list), []
        for pair, purchases in self.by_pair.items():
            for each in purchases:
                if received := self._value(each, "receipt_date"):
                    if 0 <= (days := (received - each.day).days) <= _LONGEST_WAIT:
                        observed[pair].append(days)
                    else:
                        wrong.append(each)
        if wrong:
            text = f"this is before the order or years after it, and tells no lead time ({len(wrong):,} in all)."
            self.options.note("odd-receipt", self._place(wrong[0], "receipt_date"), text)
        return observed

    def add_lead_times(self, offers: Offers) -> None:
        """A price list's own comes first, then the offer's receipts, and then the supplier's."""
        if not any("receipt_date" in rows.columns for rows in self.ledgers):
            return
        waits = self.lead_times()
        observed = {pair: days[-_RECENT:] for pair, days in waits.items()}
        of_supplier: dict[str, list[int]] = defaultdict(list)
        for (_, supplier), days in observed.items():
            of_supplier[supplier] += days
        usual = {supplier: median(days) for supplier, days in of_supplier.items()}
        lead_times = offers.values("lead_time")
        for record, pair in enumerate(offers.pairs):
            if pair in observed and (lead_times[record] is None or offers.spots[record][0].is_dated):
                lead_times[record] = f"{median(observed[pair]):g}d"
            elif lead_times[record] is None and pair[1] in usual:
                lead_times[record] = f"{usual[pair[1]]:g}d"
        deviations = _deviations(waits)
        spreads = offers.values("lead_time_sd")
        for record, pair in enumerate(offers.pairs):
            if spreads[record] is None and (deviation := deviations.get(pair, deviations.get(pair[1]))):
                spreads[record] = f"{deviation:g}d"
                self.unsure_items.add(pair[0])
        self.options.note("estimated", self.place, "lead times are the median days from order to receipt.")

    def add_summary(self, offers: Offers) -> None:
        """Note on each offer how it was bought in a year, which is all that pricing the past needs."""
        breaks: dict[Pair, list[tuple[float, int]]] = defaultdict(list)
        cheapest: dict[str, tuple[float, Pair]] = {}
        terms = zip(offers.pairs, offers.values("min_quantity"), offers.values("price"), strict=True)
        for record, (pair, least, price) in enumerate(terms):
            breaks[pair].append((least or 0.0, record))
            cheapest[pair[0]] = min((price, pair), cheapest.get(pair[0], (price, pair)))
        numbers = [rows.values("order") for rows in self.ledgers]

        def sizes(pair: Pair) -> dict[tuple[Any, ...], float]:
            """By order. With no order numbers, what went to one supplier on one day is one order."""
            found: dict[tuple[Any, ...], float] = defaultdict(float)
            for day, quantity, _, ledger, record in self.by_pair[pair]:
                found[pair[1], day, numbers[ledger][record]] += quantity
            return found

        planned = [pair for pair in self.by_pair if pair[0] in cheapest and self.demand.yearly[pair[0]] > 0]
        if (self.demand.series.timeline.last - self.demand.series.timeline.first).days < 14:
            return  # too little to tell how often orders are placed
        lines_on = Counter(order for pair in planned for order in sizes(pair))
        sums: dict[int, list[float]] = defaultdict(lambda: [0.0, 0.0, 0.0])
        for pair in planned:
            # What can no longer be bought there counts at the cheapest supplier, so that it adds no saving.
            reach = sorted(breaks.get(pair) or breaks[cheapest[pair[0]][1]])
            window, starts = self.demand.windows[pair[0]], [start for start, _ in reach]
            for order, size in sizes(pair).items():
                if order[1] > window.before:
                    totals = sums[reach[max(0, bisect_right(starts, size) - 1)][1]]
                    totals[0] += size / window.years
                    totals[1] += 1 / window.years
                    totals[2] += 1 / window.years / lines_on[order]
        for place, field in enumerate(("history_quantity", "history_lines", "history_orders")):
            offers.columns[field] = column = list[Any]([None] * len(offers.spots))
            for record, totals in sums.items():
                column[record] = float(f"{totals[place]:.10g}")


def _deviations(waits: dict[Pair, list[int]]) -> dict[Pair | str, float]:
    """In days, for each supplier and for each offer with enough receipts. About the median, which is planned for."""
    sums: dict[Pair | str, list[float]] = defaultdict(lambda: [0.0, 0.0])  # of squares, and of degrees of freedom
    for pair, days in waits.items():
        recent = days[-3 * _RECENT :]
        usual = median(recent)
        owners: list[Pair | str] = [pair[1]]
        if len(recent) >= _ENOUGH_WAITS:
            owners.append(pair)
        for owner in owners:
            sums[owner][0] += sum((each - usual) ** 2 for each in recent)
            sums[owner][1] += len(recent) - 1
    return {owner: round(math.sqrt(squares / freedom), 1) for owner, (squares, freedom) in sums.items() if freedom}
