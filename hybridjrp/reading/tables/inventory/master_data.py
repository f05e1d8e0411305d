"""The items, suppliers and offers of a draft, to which further tables refer."""

from collections import defaultdict
from functools import cached_property
from typing import Any

from hybridjrp.domain.faults import quoted, some
from hybridjrp.messages import Choice
from hybridjrp.reading.advice import NAME_THE_IDS, skip
from hybridjrp.reading.draft import Draft
from hybridjrp.reading.tables.joining.ids import Ids, stored_as_numbers
from hybridjrp.reading.tables.offers.measures import Measures
from hybridjrp.reading.tables.offers.row_units import Units, fact_units, quantity_units
from hybridjrp.reading.tables.offers.rows import Column, Rows
from hybridjrp.reading.tables.table import Table
from hybridjrp.reading.tables.values.units import PIECE


class MasterData:
    """The draft may come from JSON, and is not yet validated."""

    def __init__(self, draft: Draft, measures: Measures) -> None:
        self.draft, self.measures, self.values = draft, measures, measures.values

    @cached_property
    def items(self) -> list[str]:
        return list(map(str, self.draft.tables["items"].values("id")))

    @cached_property
    def _known(self) -> dict[str, Ids]:
        found = {}
        for noun in ("item", "supplier"):
            records = self.draft.tables[f"{noun}s"]
            pairs = zip(records.values("id"), records.values("name"), strict=True)
            found[noun] = Ids({str(known): name and str(name) for known, name in pairs})
        return found

    @cached_property
    def _offers(self) -> dict[str, list[tuple[str, int]]]:
        offers, found = self.draft.tables["offers"], defaultdict(list)
        for record, (item, supplier) in enumerate(zip(offers.values("item"), offers.values("supplier"), strict=True)):
            found[str(item)].append((supplier, record))
        return found

    def by_item(self, field: str) -> dict[str, Any]:
        return dict(zip(self.items, self.draft.tables["items"].values(field), strict=True))

    def of_offers(self, field: str, item: str, supplier: str | None) -> list[Any]:
        """The values that an item's offers give, at one supplier or else at all."""
        column, offers = self.draft.tables["offers"].columns.get(field), self._offers.get(item, [])
        own = [record for known, record in offers if known == supplier] or [record for _, record in offers]
        return [column[record] for record in own if column[record] is not None] if column else []

    def ids(self, table: Table, noun: str) -> Column:
        """In their known spelling, and None for those that are blank or unknown."""
        texts = self.values.read(table, noun)
        return list(map(self._known[noun].match(texts, stored_as_numbers(table, noun)).get, texts))

    def listed_items(self, table: Table) -> Column:
        """An export has many items that are not bought by this plan. But one with no others is a slip."""
        items, texts = self.ids(table, "item"), self.values.ids(table, "item")
        unknown = {text: None for text, item in zip(texts, items, strict=True) if text and not item}
        if unknown and not any(items) and table.kind != "open_orders":
            text = f"none of these items, such as {some(unknown, 3)}, is in {self.draft.origin}."
            table.options.fault("no-matching-items", table.place(0, "item"), text, NAME_THE_IDS)
        elif unknown:
            say = table.note if any(items) else table.warn
            say("unknown-items", f"left out {some(unknown)}, which the data does not have.")
        return items

    def quantities(self, table: Table, items: Column, field: str, suppliers: Column | None = None) -> Column:
        """In the unit of each item's demand."""
        numbers = self.values.read(table, field)
        if table.kind in ("items", "offers"):
            units = fact_units(table, field)
        else:
            units = quantity_units(table, field)
        if not units:
            return numbers
        numbers = [number if item else None for item, number in zip(items, numbers, strict=True)]
        rows = Rows(table, {"item": items, field: numbers})
        self.measures.scale(rows, field, self._unpacked(rows, field, units, suppliers))
        return numbers

    def _unpacked(self, rows: Rows, field: str, units: Units, suppliers: Column | None) -> Units:
        """A case holds the pack size of the item's offers. Such numbers are converted here, and lose their unit."""
        numbers, left = rows.columns[field], list(units)
        for record, (item, unit) in enumerate(zip(rows.columns["item"], units, strict=True)):
            if not (numbers[record] and unit and unit.pack and not unit.sizes):
                continue
            if unit.size_in(self.measures.of_item.get(item, PIECE)):
                continue
            sizes = self.of_offers("pack_size", item, suppliers[record] if suppliers else None)
            left[record] = None
            if unit.pack != "pallet" and len(known := {size for size in sizes if isinstance(size, float)}) == 1:
                numbers[record] *= known.pop()
                rows.table.remarks[field] = "packs are turned into units"
            else:
                text = f"it is not clear how many units of {quoted(item)} are in a {quoted(unit.text)}."
                ways = (Choice("write the unit as in 'case of 12'"), skip("unit", "count the demand in these too"))
                rows.table.fault("unclear-unit", record, field, text, *ways, kind="units")
        return left

    def fill_safety_stock(self, amounts: dict[str, float]) -> None:
        """For the items that have no target of their own."""
        items = self.draft.tables["items"]
        stocks = items.columns["safety_stock"] = items.values("safety_stock")
        own = zip(stocks, items.values("service_level"), items.values("fill_rate"), strict=True)
        for record, (item, targets) in enumerate(zip(self.items, own, strict=True)):
            if item in amounts and targets == (None, None, None):
                stocks[record] = max(0.0, amounts[item])
