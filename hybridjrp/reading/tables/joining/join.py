"""Joins what the tables say into one draft. A flat table, a set of tables and a history take the same path."""

from collections import defaultdict
from functools import partial
from itertools import groupby
from typing import TYPE_CHECKING

from hybridjrp.domain.faults import quoted, some
from hybridjrp.domain.schema import TABLES
from hybridjrp.messages import Message, Note, Place
from hybridjrp.reading.advice import NAME_THE_IDS, refusal
from hybridjrp.reading.draft import Draft, Records, rate_fault
from hybridjrp.reading.grid import joint_place
from hybridjrp.reading.opening import input_name
from hybridjrp.reading.tables.headers.layout import FLAT_NAMES, SIDE_TABLES
from hybridjrp.reading.tables.joining.gathering import Gathering
from hybridjrp.reading.tables.offers.availability import reasons_left_out
from hybridjrp.reading.tables.offers.prices import check_repeats, warn_of_spreads
from hybridjrp.reading.tables.offers.rows import Offers, Rows
from hybridjrp.reading.tables.table import Table, having

if TYPE_CHECKING:  # these load NumPy, which a price list does not need
    from hybridjrp.reading.tables.histories.demand import PastDemand
    from hybridjrp.reading.tables.histories.purchases import Purchases


def _items_of(tables: list[Rows]) -> set[str]:
    return {item for rows in tables for item in rows.values("item")}


class Join:
    def __init__(self, read: Gathering, draft: Draft) -> None:
        self.read, self.tables, self.values, self.draft = read, read.tables, read.values, draft
        self.options, self.faults = read.options, read.options.faults
        self.items, self.suppliers = read.items, read.suppliers
        self.histories: list[PastDemand] = []

    def run(self) -> None:
        read, tables = self.read, self.draft.tables
        purchases = self._take_demands()
        lines = self._quoted_lines()
        if purchases:
            self.faults.check()
            # An expired or missing quote leaves the history's price standing. A blocked one does not.
            speaking = [(rows, n) for rows, n in lines if rows.table.counts(n) or rows.table.is_blocked(n)]
            lines += purchases.current_prices(set(Offers.of(speaking).pairs))
        rows = Offers.of(lines)
        self._take_settings(rows)
        offers, dropped = self._available(rows)
        place = partial(self._place, offers)
        check_repeats(offers, place, self.options)
        warn_of_spreads(offers, place, self.options)
        if purchases:
            self.faults.check()
            purchases.add_lead_times(offers)
            purchases.add_summary(offers)
        for table in self.tables.others:
            if table.kind in SIDE_TABLES:
                tables[table.kind] = self._side_records(table, dropped)
        offering = read.listed_suppliers | set(offers.values("supplier"))
        self.items.homes = {item: home for item, home in self.items.homes.items() if item not in dropped}
        self.suppliers.homes = {known: home for known, home in self.suppliers.homes.items() if known in offering}
        if self.histories and not self.faults:
            from hybridjrp.reading.tables.histories.spreads import add_spreads

            add_spreads(self.histories, purchases, self.items, self.draft.settings)
        tables["items"] = self.items.records(FLAT_NAMES["items"])
        tables["suppliers"] = self.suppliers.records(FLAT_NAMES["suppliers"])
        columns = {field: offers.columns[field] for field in TABLES["offers"].fields if field in offers.columns}
        tables["offers"] = Records(len(offers.spots), columns, place)

    def _quoted_lines(self) -> list[tuple[Rows, int]]:
        """List by list and row by row, so that a wide table's prices for one item stay together."""
        lists = (list(views) for _, views in groupby(self.read.quoted, key=lambda rows: rows.table.grid))
        return [(rows, n) for views in lists for n in range(len(views[0].table.rows)) for rows in views]

    def _take_demands(self) -> "Purchases | None":
        """Sales come first, then a demand that is stated, and then purchases."""
        read, demands, purchases = self.read, self.items.of("demand"), None
        stated = set(demands)
        if read.bought or read.sold:
            from hybridjrp.reading.tables.histories.demand import derive_demand
            from hybridjrp.reading.tables.histories.purchases import Purchases

            self.faults.check()
        if read.bought:
            bought = _items_of(read.bought)
            if read.quoted and not read.sold and (bought | stated).isdisjoint(_items_of(read.quoted)):
                self._report_no_match(str(read.bought[0].table.grid), bought)
            wanted = bought - stated - _items_of(read.sold)
            demand = derive_demand(read.bought, self.options, wanted)
            demands.update({item: yearly for item, yearly in demand.yearly.items() if item in wanted})
            self.histories.append(demand)
            purchases = Purchases(read.bought, demand, self.options)
        if read.sold:
            sold = _items_of(read.sold)
            self._check_sold(sold)
            if any("demand" in each.columns and each.grid is read.sold[0].table.grid for each in self.tables.all):
                sold -= stated  # periods beside a stated demand tell only its spread
            demand = derive_demand(read.sold, self.options, sold & self.items.homes.keys())
            demands.update({item: yearly for item, yearly in demand.yearly.items() if item in sold})
            self.histories.append(demand)
            if replaced := stated & sold:
                text = f"this replaces the demand stated for {some(sorted(replaced))}."
                read.sold[0].table.note("demand-replaced", text)
        lacking = [item for item in self.items.homes if item not in demands]
        if read.bought or read.sold:
            sources = joint_place((rows.table.grid for rows in (*read.bought, *read.sold)), " or ")
        elif self.options.items is not None and not having(self.tables.offers, "demand"):
            lacking = [item for item in lacking if item not in read.listed_items]
            sources = Place(input_name(self.options.items))
            if read.listed_items.isdisjoint(_items_of(read.quoted)):
                self._report_no_match(sources, read.listed_items)
        else:
            return None
        if lacking:
            demands.update(dict.fromkeys(lacking, 0.0))
            self.options.note("no-demand", sources, f"there is no row for {some(lacking)}: their demand is taken as 0.")
        return purchases

    def _check_sold(self, sold: set[str]) -> None:
        grid = self.read.sold[0].table.grid
        if sold.isdisjoint(self.items.homes):
            self._report_no_match(str(grid), sold)
            self.faults.check()
        if unpriced := sorted(sold - self.items.homes.keys()):
            text = f"there is no price for {some(unpriced)}, so they are not in the plan."
            self.options.warn("unpriced-items", grid.where, text)

    def _report_no_match(self, source: str, its_items: set[str]) -> None:
        text = f"no item here is in {source}, which has {some(sorted(its_items), 3)}."
        table = (self.read.quoted or self.read.bought)[0].table
        self.options.fault("no-matching-items", table.place(0, "item"), text, NAME_THE_IDS)

    def _available(self, rows: Offers) -> tuple[Offers, set[str]]:
        """The offers that can be bought, and the items that have lost all theirs."""
        blocked, kept = self.read.blocked, []
        lost = _items_of(self.read.bought)
        of_reason: dict[tuple[str, Place, str], list[str]] = defaultdict(list)
        for record, ((item, supplier), price) in enumerate(zip(rows.pairs, rows.values("price"), strict=True)):
            table, row = rows.spots[record]
            is_blocked = blocked and (("item", item) in blocked or ("supplier", supplier) in blocked)
            if is_blocked or not table.counts(row):
                lost.add(item)
            elif item is None or supplier is not None or price is not None:  # or else it tells of the item alone
                kept.append(record)
        for (noun, known), (place, why) in blocked.items():
            of_reason[noun, place, why].append(known)
            if noun == "item":
                lost.add(known)
        reasons: list[Message] = []
        for (noun, place, why), ids in of_reason.items():
            reasons.append(Note("ruled-out", f"left out {noun} {some(ids)}: {why}.", at=place))
        reasons += reasons_left_out(self.tables.offers)
        for reason in reasons:
            self.options.notice(reason)
        offers = rows.only(kept) if len(kept) < len(rows.spots) else rows
        if self.tables.has_series:  # a list of all items has many that nobody supplies
            lost |= self.items.homes.keys()
        lost -= set(offers.values("item"))
        dropped = [item for item in self.items.homes if item in lost]
        if dropped and not kept:
            self.faults.check()
            text = " ".join(["no price is left to plan with.", *(f"{x.place}: {x.text}" for x in reasons[:3])])
            ways = {choice.label: choice for reason in reasons for choice in reason.choices}
            raise refusal("no-prices", self.draft.origin, text, *ways.values())
        if needed := [item for item in dropped if self.items.of("demand").get(item) != 0]:
            text = f"no price is left for {some(needed, 20)}, so they are not in the plan."
            self.options.warn("unpriced-items", "", text)
        return offers, set(dropped)

    def _side_records(self, table: Table, dropped: set[str]) -> Records:
        homes, fields = {"items": self.items, "suppliers": self.suppliers}, TABLES[table.kind].fields
        found = {}
        for key, field in fields.items():
            if field.refers_to:
                found[key] = homes[field.refers_to].link(table, key, self.values)
            else:
                found[key] = self.values.read(table, key)
        items = [found[key] for key, field in fields.items() if field.refers_to == "items"]
        kept = [n for n in range(len(table.rows)) if not any(column[n] in dropped for column in items)]
        found = {key: [column[n] for n in kept] for key, column in found.items()}
        return Records(len(kept), found, lambda record, field: table.place(kept[record], field))

    def _take_settings(self, rows: Offers) -> None:
        """Settings may stand in columns, so that a flat table can hold a whole instance."""
        settings, places = self.draft.settings, self.draft.setting_places
        rates, holding_costs = rows.values("holding_rate"), rows.values("holding_cost")
        one_rate = len(set(rates)) == 1 or set(rates[1:]) == {None}
        for name, field in FLAT_NAMES["settings"].items():
            if name == "holding_rate" and not one_rate:
                continue
            for record, value in enumerate(rows.columns.get(field, ())):
                if value is not None and settings.get(name) is None:
                    settings[name], places[name] = value, self._place(rows, record, field)
                elif value is not None and value != settings[name]:
                    text = f"{quoted(value)} differs from {quoted(settings[name])} ({places[name]}). Keep one."
                    self.options.fault("conflicting-values", self._place(rows, record, field), text, kind=field)
        if one_rate:
            return
        for record, rate in enumerate(rates):
            given = holding_costs[record], self.items.of("holding_cost").get(rows.values("item")[record])
            if rate is not None and given == (None, None) and (price := rows.values("price")[record]) is not None:
                if fault := rate_fault(rate):
                    place, rate = self._place(rows, record, "holding_rate"), 1.0
                    self.options.fault("out-of-range", place, fault, kind="holding_rate")
                holding_costs[record] = rate * abs(price)

    def _place(self, rows: Offers, row: int, field: str) -> Place:
        """Where an offer's value came from."""
        table, record = rows.spots[row]
        if FLAT_NAMES["offers"].get(field) in table.columns:
            field = FLAT_NAMES["offers"][field]
        if field not in table.columns or table.grid.rows[table.rows[record]][table.columns[field]] == "":
            for facts in (self.items, self.suppliers):
                if (known := rows.values(facts.noun)[row]) in facts.of(field):
                    return facts.place(known, field)
        return table.place(record, field)
