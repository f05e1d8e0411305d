"""Reads each table's rows, and gathers what they say of items and suppliers."""

from collections.abc import Sequence

from hybridjrp.domain.faults import quoted, some
from hybridjrp.messages import Place
from hybridjrp.reading.advice import MISSING_ID
from hybridjrp.reading.tables.headers.layout import FLAT_NAMES, INHERITED, OF_THE_ROW
from hybridjrp.reading.tables.histories.ledger import Ledger
from hybridjrp.reading.tables.joining.facts import Facts
from hybridjrp.reading.tables.joining.ids import Ids, stored_as_numbers
from hybridjrp.reading.tables.matched import Tables
from hybridjrp.reading.tables.offers.availability import leave_out_superseded
from hybridjrp.reading.tables.offers.measures import Measures
from hybridjrp.reading.tables.offers.prices import net_prices
from hybridjrp.reading.tables.offers.row_units import fact_units, quantity_units
from hybridjrp.reading.tables.offers.rows import Column, Rows
from hybridjrp.reading.tables.table import Table, having
from hybridjrp.reading.tables.terms.loads import in_truck_units, of_one_unit
from hybridjrp.reading.tables.values.reader import Values
from hybridjrp.reading.tables.values.units import Unit


class Gathering:
    def __init__(self, tables: Tables, values: Values, of_trucks: Unit | None = None) -> None:
        self._of_trucks = of_trucks
        self.tables, self.values, self.options = tables, values, values.options
        self.items = Facts("item", self.options)
        self.suppliers = Facts("supplier", self.options)
        self.measures = Measures(values)
        self.blocked: dict[tuple[str, str], tuple[Place, str]] = {}  # a noun and an id -> who rules it out, and why
        self._in_other_units: list[tuple[Table, Column, str, Column]] = []
        for table in tables.others:
            if table.kind in ("items", "suppliers"):
                self._read_list(table, self.items if table.kind == "items" else self.suppliers)
        self.listed_items, self.listed_suppliers = set(self.items.homes), set(self.suppliers.homes)
        self.bought = [self._read_purchases(ledger) for ledger in tables.purchases]
        self.quoted = [self._read_prices(table) for table in tables.offers]
        self.sold = [self._read_sales(ledger) for ledger in tables.sales]
        self.items.settle_demands()
        if tables.forecast and not (tables.states_demand or self.sold or self.bought):
            self._take_units(tables.forecast if isinstance(tables.forecast, Table) else tables.all[-1])
        for rows in (*self.bought, *self.quoted):
            for field in INHERITED:
                if inherited := self._inherited(rows, field, self.items, self.suppliers):
                    rows.columns[field] = inherited
            net_prices(rows)
        history_alone = not (self.sold or self.items.of("demand"))
        for rows, units in self.measures.convert([*self.bought, *self.quoted], self.sold, history_alone).items():
            self.measures.convert_terms(rows, units)
        for table, ids, field, numbers in self._in_other_units:
            if field == "unit_load":
                self.items.gather(table, ids, field, of_one_unit(table, ids, numbers, self.measures))
            else:
                self.items.gather(table, ids, field, self.measures.in_item_units(table, ids, field, numbers))

    def _read_list(self, table: Table, facts: Facts) -> None:
        """A table of items or of suppliers."""
        priced = [*self.tables.offers, *(ledger.home(facts.noun) for ledger in self.tables.purchases)]
        values = self.values
        ids = facts.link(table, facts.noun, values) if facts.homes else _with_zeros(table, facts.noun, priced, values)
        facts.introduce(table, ids)
        may_repeat = "demand" in table.columns or any(x.grid is table.grid and x.is_dated for x in self.tables.all)
        seen: set[str] = set()
        kind = f"{table.kind}, id"
        for record, known in enumerate(ids):
            if not known:
                table.fault("missing-id", record, facts.noun, MISSING_ID, kind=kind)
            elif known in seen and not may_repeat:
                text = f"{facts.noun} {quoted(known)} is repeated. Keep one row."
                table.fault("repeated-id", record, facts.noun, text, kind=kind)
            if reason := table.left_out.get(table.rows[record]):
                self.blocked[facts.noun, known] = table.grid.where, reason
            seen.add(known)
        currencies = values.read(table, "currency")
        if facts is self.items and "demand" not in table.columns:
            self.measures.state_demand(table, ids, [None] * len(ids))
        for field in table.columns:
            if field != facts.noun and field not in OF_THE_ROW:
                self._gather(facts, table, ids, field, values.read(table, field, currencies))

    def _gather(self, facts: Facts, table: Table, ids: Column, field: str, column: Column) -> None:
        if field in ("unit_load", "truck_capacity"):
            column = in_truck_units(table, field, column, self._of_trucks)
        is_of_item = facts is self.items and field != "pack_size"
        if field == "demand":
            column = self.measures.state_demand(table, ids, column)
        elif field == "unit_load" or (is_of_item and fact_units(table, field)):
            self._in_other_units.append((table, ids, field, column))
            return
        facts.gather(table, ids, field, column)

    def _read_prices(self, table: Table) -> Rows:
        has_demand = bool(having(self.tables.offers, "demand"))
        joined = self.options.items is not None or self.tables.has_series
        items = self.items.link(table, "item", self.values, adding=not self.listed_items or joined or has_demand)
        rows = Rows(table, {"item": items, "supplier": self._supplier_ids(table)})
        leave_out_superseded(table, rows.columns, self.values)
        rows.columns["currency"] = self.values.read(table, "currency")
        return self._with_terms(rows)

    def _read_purchases(self, ledger: Ledger) -> Rows:
        lines, home, values = ledger.lines, ledger.home("supplier"), self.values
        suppliers = self._supplier_ids(home)
        for record in (record for record, known in enumerate(suppliers) if known is None):
            home.fault("missing-id", record, "supplier", MISSING_ID, kind="history, supplier")
        rows = Rows(lines, {"item": self.items.link(lines, "item", values, adding=True)})
        rows.columns |= {"supplier": ledger.spread(home, suppliers), "currency": ledger.read(values, "currency")}
        if ledger.headers and home is ledger.headers:
            for field in home.columns.keys() & FLAT_NAMES["suppliers"].values():
                self.suppliers.gather(home, suppliers, field, values.read(home, field, values.read(home, "currency")))
        columns = self._with_terms(rows).columns
        columns["date"] = ledger.dates(values)
        if (table := ledger.home("receipt_date")).has("receipt_date"):
            columns["receipt_date"] = ledger.spread(table, values.days(table, "receipt_date"))
        signed = rows.values("price" if "price" in lines.columns else "amount")
        columns["quantity"] = ledger.quantities(values, signed)
        if "price" not in lines.columns:
            ordered = zip(rows.values("amount"), values.read(lines, "quantity"), strict=True)
            columns["price"] = [amount / quantity if amount and quantity else None for amount, quantity in ordered]
            columns.pop("amount", None)
        for field in columns.keys() & {"price", "amount"}:
            columns[field] = [number and abs(number) for number in columns[field]]
        return rows

    def _read_sales(self, ledger: Ledger) -> Rows:
        items = self.items.link(ledger.lines, "item", self.values)
        quantities = ledger.quantities(self.values, [None] * len(items))
        return Rows(ledger.lines, {"item": items, "date": ledger.dates(self.values), "quantity": quantities})

    def _take_units(self, forecast: Table) -> None:
        """Where a forecast is all the demand there is, items are planned in its units."""
        if units := quantity_units(forecast):
            for item, unit in zip(self.items.link(forecast, "item", self.values), units, strict=True):
                if unit:
                    self.measures.of_item.setdefault(item, unit)

    def _supplier_ids(self, table: Table) -> Column:
        """A supplier that the suppliers table lacks is a slip, unless there is an order cost for it."""
        listed = self.listed_suppliers
        has_cost = "order_cost" in table.columns or self.options.order_cost is not None
        ids = self.suppliers.link(table, "supplier", self.values, adding=not listed or has_cost)
        if listed and has_cost and (unlisted := {known: None for known in ids if known and known not in listed}):
            text = f"added {some(unlisted)}, which the suppliers table lacks."
            table.note("suppliers-added", text)
        return ids

    def _with_terms(self, rows: Rows) -> Rows:
        """Read the other columns, and move what they say of items and suppliers to those."""
        table, columns = rows.table, rows.columns
        currencies = self._inherited(rows, "currency", self.suppliers) or columns["currency"]
        del columns["currency"]
        for field in table.columns:
            if field not in (*columns, "currency", *OF_THE_ROW):
                columns[field] = self.values.read(table, field, currencies)
        if table.has("min_quantity") and "min_quantity" not in columns:
            columns["min_quantity"] = self.values.read(table, "min_quantity")
        if "demand" not in table.columns and "demand_unit" in table.columns:
            self.measures.state_demand(table, columns["item"], [None] * len(table.rows))
        shared = {key: name for key, name in FLAT_NAMES["offers"].items() if name != key}
        per_offer = {key: columns.pop(name, None) for key, name in shared.items()}
        for key in shared:
            if key in columns and per_offer[key] is None:
                pairs = {pair for pair in zip(columns["item"], columns[key], strict=True) if pair[1] is not None}
                if self.listed_items or len(pairs) > len({item for item, _ in pairs}):  # it differs by offer
                    per_offer[key] = columns.pop(key)
        for facts, kind in ((self.items, "items"), (self.suppliers, "suppliers")):
            for field in FLAT_NAMES[kind].values():
                if field in columns:
                    self._gather(facts, table, columns[facts.noun], field, columns.pop(field))
        columns |= {key: values for key, values in per_offer.items() if values}
        return rows

    @staticmethod
    def _inherited(rows: Rows, field: str, *sources: Facts) -> Column | None:
        own = rows.columns.get(field)
        for facts in sources:
            if found := facts.of(field):
                pairs = zip(own or rows.values(field), rows.columns[facts.noun], strict=True)
                own = [found.get(known) if value is None else value for value, known in pairs]
        return own


def _with_zeros(table: Table, field: str, priced: Sequence[Table], values: Values) -> Column:
    """An id stored as a number has lost its leading zeros, which the tables of prices may still have."""
    ids, numbers = values.read(table, field), stored_as_numbers(table, field)
    if not numbers:
        return ids
    padded = {text: None for each in priced for text in values.read(each, field) if text and text.isdigit()}
    fuller = Ids(padded).match(ids)
    return [fuller.get(text, text) if text in numbers else text for text in ids]
