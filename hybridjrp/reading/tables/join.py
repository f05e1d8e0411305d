"""Joins matched tables into one draft. A flat table and a set of tables take the same path."""

from collections.abc import Sequence
from typing import Any

from hybridjrp.domain.faults import quoted, some
from hybridjrp.domain.schema import TABLES
from hybridjrp.reading.draft import Draft, Records, rate_fault
from hybridjrp.reading.tables.facts import Facts
from hybridjrp.reading.tables.ids import Ids, stored_as_numbers, unify
from hybridjrp.reading.tables.layout import FLAT_NAMES, INHERITED, SIDE_TABLES
from hybridjrp.reading.tables.table import Table
from hybridjrp.reading.tables.values import Values

_OFFER_FIELDS = TABLES["offers"].fields
Column = list[Any]


class Join:
    def __init__(self, offers: Table, draft: Draft, values: Values) -> None:
        self.offers, self.draft, self.values = offers, draft, values
        self.options, self.faults = values.options, values.faults
        self.items = Facts("item", self.options, self.faults)
        self.suppliers = Facts("supplier", self.options, self.faults)

    def run(self, others: Sequence[Table]) -> None:
        """Fill the draft from the offers and the other tables."""
        offers, tables = self.offers, self.draft.tables
        for table in others:
            if table.kind not in SIDE_TABLES:
                self._read_list(table, self.items if table.kind == "items" else self.suppliers)
        flat = not self.items.homes
        ids = {"item": self._item_ids(flat), "supplier": self._supplier_ids()}
        columns: dict[str, Column] = dict(ids)
        currencies = self._inherited(self.values.read(offers, "currency"), "currency", ids, self.suppliers)
        for field in [field for field in offers.columns if field not in ids]:
            columns[field] = self.values.read(offers, field, currencies)
        self._take_facts(columns, flat)
        self.items.settle_demands()
        for field in INHERITED:
            own = columns.get(field) or [None] * len(offers.rows)
            columns[field] = self._inherited(own, field, ids, self.items, self.suppliers)
        self._net_prices(columns)
        self._take_settings(columns)
        tables["items"] = self.items.records(FLAT_NAMES["items"])
        tables["suppliers"] = self.suppliers.records(FLAT_NAMES["suppliers"])
        tables["offers"] = self._offer_records(columns)
        tables |= {table.kind: self._side_records(table) for table in others if table.kind in SIDE_TABLES}

    def _side_records(self, table: Table) -> Records:
        homes = {"items": self.items, "suppliers": self.suppliers}
        found = {
            key: self._linked(table, key, homes[field.refers_to]) if field.refers_to else self.values.read(table, key)
            for key, field in TABLES[table.kind].fields.items()
        }
        return Records(len(table.rows), found, table.place)

    def _read_list(self, table: Table, facts: Facts) -> None:
        """A table of items or of suppliers."""
        ids = self._linked(table, facts.noun, facts) if facts.homes else self._with_zeros(table, facts.noun)
        facts.introduce(table, ids)
        seen: set[str] = set()
        for record, known in enumerate(ids):
            place = "" if known and known not in seen else table.place(record, facts.noun)
            if not known:
                self.faults.add(place, "the id is missing. Fill it in, or delete the row.", f"{table.kind}, id")
            elif place and "demand" not in table.columns:
                self.faults.add(place, f"{facts.noun} {quoted(known)} is repeated. Keep one row.", f"{table.kind}, id")
            seen.add(known)
        currencies = self.values.read(table, "currency")
        for field in table.columns:
            if field != facts.noun:
                facts.gather(table, ids, field, self.values.read(table, field, currencies))

    def _with_zeros(self, table: Table, field: str) -> Column:
        """An id stored as a number has lost its leading zeros, which the offers may still have."""
        ids, numbers = self.values.read(table, field), stored_as_numbers(table, field)
        if not numbers:
            return ids
        padded = {text: None for text in self.values.read(self.offers, field) if text and text.isdigit()}
        fuller = Ids(padded).match(ids)
        return [fuller.get(text, text) if text in numbers else text for text in ids]

    def _linked(self, table: Table, field: str, facts: Facts, *, adding: bool = False) -> Column:
        """A column's ids in their known spelling. With `adding`, those not yet known become so."""
        texts, numbers = self.values.read(table, field), stored_as_numbers(table, field)
        names = facts.of("name" if facts.noun == "item" else "supplier_name")
        known = Ids({each: names.get(each) for each in facts.homes}).match(texts, numbers)
        if adding:
            known |= unify((text for text in texts if text not in known), numbers - known.keys())
        if changed := [f"{quoted(text)} as {quoted(each)}" for text, each in known.items() if text != each]:
            more = f" and {len(changed) - 3:,} more" if len(changed) > 3 else ""
            self.options.notice(f"{table.grid}: took {facts.noun} {', '.join(changed[:3])}{more}.")
        ids = [known.get(text, text) for text in texts]
        if adding:
            facts.introduce(table, ids)
        return ids

    def _item_ids(self, flat: bool) -> Column:
        """A price list usually has more items than the demand table that is joined to it."""
        listed = set(self.items.homes)
        joined = self.options.items is not None
        ids = self._linked(self.offers, "item", self.items, adding=flat or joined or "demand" in self.offers.columns)
        unlisted = [known for known in self.items.homes if known not in listed]
        if joined and unlisted and "demand" not in self.offers.columns:
            self.items.of("demand").update(dict.fromkeys(unlisted, 0.0))
            self.options.notice(f"{self.options.items} has no row for {some(unlisted)}: their demand is taken as 0.")
            if listed.isdisjoint(ids):
                text = f"no item here is in {self.options.items}, which has {some(sorted(listed), 3)}"
                self.faults.add(
                    self.offers.place(0, "item"), f'{text}. Name the id columns with --column item="HEADER".'
                )
        return ids

    def _supplier_ids(self) -> Column:
        """A supplier that the suppliers table lacks is a slip, unless there is an order cost for it."""
        listed = set(self.suppliers.homes)
        has_cost = "order_cost" in self.offers.columns or self.options.order_cost is not None
        ids = self._linked(self.offers, "supplier", self.suppliers, adding=not listed or has_cost)
        if listed and (unlisted := [known for known in self.suppliers.homes if known not in listed]):
            self.options.notice(f"{self.offers.grid}: added {some(unlisted)}, which the suppliers table lacks.")
        return ids

    def _inherited(self, own: Column, field: str, ids: dict[str, Column], *sources: Facts) -> Column:
        for facts in sources:
            if found := facts.of(field):
                pairs = zip(own, ids[facts.noun], strict=True)
                own = [found.get(known) if value is None else value for value, known in pairs]
        return own

    def _take_facts(self, columns: dict[str, Column], flat: bool) -> None:
        """Move what the offers say of items and suppliers to those."""
        shared = {key: name for key, name in FLAT_NAMES["offers"].items() if name != key}
        per_offer = {key: columns.pop(name, None) for key, name in shared.items()}
        for key in shared:
            if key in columns and per_offer[key] is None:
                pairs = {pair for pair in zip(columns["item"], columns[key], strict=True) if pair[1] is not None}
                if not flat or len(pairs) > len({item for item, _ in pairs}):  # it differs by offer
                    per_offer[key] = columns.pop(key)
        for facts, table in ((self.items, "items"), (self.suppliers, "suppliers")):
            for field in FLAT_NAMES[table].values():
                if field in columns:
                    facts.gather(self.offers, columns[facts.noun], field, columns.pop(field))
        columns |= {key: values or [None] * len(self.offers.rows) for key, values in per_offer.items()}

    def _net_prices(self, columns: dict[str, Column]) -> None:
        prices = columns["price"]
        for field, fix in (("discount", "a share from 0% to 100%"), ("price_per", "a number of units above 0")):
            for record, value in enumerate(columns.get(field, ())):
                if value is None or prices[record] is None:
                    continue
                if not (0 <= value <= 1 if field == "discount" else value > 0):
                    self.faults.add(self.offers.place(record, field), f"this must be {fix}.", field)
                else:
                    prices[record] = prices[record] * (1 - value) if field == "discount" else prices[record] / value

    def _take_settings(self, columns: dict[str, Column]) -> None:
        """Settings may stand in columns, so that a flat table can hold a whole instance."""
        settings, places = self.draft.settings, self.draft.setting_places
        rates = columns["holding_rate"]
        one_rate = len(set(rates)) == 1 or set(rates[1:]) == {None}
        for name, field in FLAT_NAMES["settings"].items():
            if name == "holding_rate" and not one_rate:
                continue
            for record, value in enumerate(columns.get(field, ())):
                if value is not None and settings.get(name) is None:
                    settings[name], places[name] = value, self._place(columns, record, field)
                elif value is not None and value != settings[name]:
                    text = f"{quoted(value)} differs from {quoted(settings[name])} ({places[name]}). Keep one."
                    self.faults.add(self._place(columns, record, field), text, field)
        for record, rate in enumerate(() if one_rate else rates):
            given = columns["holding_cost"][record], self.items.of("holding_cost").get(columns["item"][record])
            if rate is not None and given == (None, None) and columns["price"][record] is not None:
                if fault := rate_fault(rate):
                    self.faults.add(self._place(columns, record, "holding_rate"), fault, "holding_rate")
                columns["holding_cost"][record] = (1.0 if fault else rate) * abs(columns["price"][record])

    def _place(self, columns: dict[str, Column], record: int, field: str) -> str:
        """Where an offer's value came from."""
        offers = self.offers
        if FLAT_NAMES["offers"].get(field) in offers.columns:
            field = FLAT_NAMES["offers"][field]
        if field not in offers.columns or offers.grid.rows[offers.rows[record]][offers.columns[field]] == "":
            for facts in (self.items, self.suppliers):
                if (known := columns[facts.noun][record]) in facts.of(field):
                    return facts.place(known, field)
        return offers.place(record, field)

    def _offer_records(self, columns: dict[str, Column]) -> Records:
        # A row with an item but no supplier and no price tells of the item alone.
        rows = zip(columns["item"], columns["supplier"], columns["price"], strict=True)
        kept = [n for n, (item, *offer) in enumerate(rows) if item is None or offer != [None, None]]
        found = {field: [columns[field][n] for n in kept] for field in _OFFER_FIELDS if field in columns}
        records = Records(len(kept), found, lambda record, field: self._place(columns, kept[record], field))
        self._check_repeats(records)
        return records

    def _check_repeats(self, records: Records) -> None:
        """Two prices for one order size are allowed, but often mean that a column of price breaks was missed."""
        offers = self.offers
        unused = [each for column, each in enumerate(offers.headers) if column not in offers.columns.values()]
        breaks = next((each.text for each in unused if {"qty", "quantity", "break", "tier"} & set(each.words)), None)
        prices: dict[tuple[Any, ...], Any] = {}
        keys = zip(*map(records.values, ("item", "supplier", "min_quantity", "pack_size")), strict=True)
        pairs = enumerate(zip(keys, records.values("price"), strict=True))
        repeats = [(record, key) for record, (key, price) in pairs if prices.setdefault(key, price) is not price]
        if not repeats:
            return
        record, (item, supplier, *_) = repeats[0]
        place, text = records.place(record, "price"), f"a second price for {quoted(item)} from {quoted(supplier)}"
        if breaks and "min_quantity" not in offers.columns and "min_quantity" not in self.options.columns:
            fix = f'If these are price breaks, give --column min_quantity="{breaks}"; if not, --column min_quantity='
            self.faults.add(place, f"{text}. {fix}")
        else:
            self.options.notice(f"{place}: {text} at the same minimum ({len(repeats):,} in all). The lowest counts.")
