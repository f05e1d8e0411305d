"""All the tables of an input, once their columns are matched."""

from dataclasses import dataclass, field

from hybridjrp.reading.tables.histories.ledger import Ledger
from hybridjrp.reading.tables.shapes.outlook import Outlook
from hybridjrp.reading.tables.table import Table


@dataclass
class Tables:
    price_lists: list[list[Table]] = field(default_factory=list)  # the views of each
    others: list[Table] = field(default_factory=list)
    purchases: list[Ledger] = field(default_factory=list)
    sales: list[Ledger] = field(default_factory=list)
    inventory: dict[str, Table] = field(default_factory=dict)  # by kind
    forecast: Outlook | Table | None = None

    @property
    def states_demand(self) -> bool:
        return any("demand" in table.columns for table in self.all)

    @property
    def has_series(self) -> bool:
        """Whether demand comes from a table that may list other items than those with a price."""
        return bool(self.purchases or self.sales or (self.forecast and not self.states_demand))

    @property
    def offers(self) -> list[Table]:
        return [view for views in self.price_lists for view in views]

    @property
    def all(self) -> list[Table]:
        dated = [table for ledger in (*self.purchases, *self.sales) for table in ledger.tables]
        tables = [*self.offers, *self.others, *dated, *self.inventory.values()]
        if isinstance(self.forecast, Outlook):
            tables += self.forecast.past + self.forecast.ahead
        return tables
