"""The items and suppliers of a draft, to which further tables refer."""

from functools import cached_property

from hybridjrp.reading.draft import Draft
from hybridjrp.reading.tables.joining.ids import Ids, stored_as_numbers
from hybridjrp.reading.tables.offers.measures import Measures
from hybridjrp.reading.tables.offers.rows import Column
from hybridjrp.reading.tables.table import Table


class Catalogue:
    def __init__(self, draft: Draft, measures: Measures) -> None:
        self.draft, self.measures, self.values = draft, measures, measures.values
        self.options, self.faults = measures.options, measures.faults

    @cached_property
    def _known(self) -> dict[str, Ids]:
        found = {}
        for noun in ("item", "supplier"):
            records = self.draft.tables[f"{noun}s"]
            pairs = zip(records.values("id"), records.values("name"), strict=True)
            found[noun] = Ids({x: name if isinstance(name, str) else None for x, name in pairs if isinstance(x, str)})
        return found

    def ids(self, table: Table, noun: str) -> Column:
        """In their known spelling, and None for those that are blank or unknown."""
        texts = self.values.read(table, noun)
        return list(map(self._known[noun].match(texts, stored_as_numbers(table, noun)).get, texts))

    def quantities(self, table: Table, items: Column, field: str) -> Column:
        """In the unit of each item's demand."""
        return self.measures.in_item_units(table, items, field, self.values.read(table, field))
