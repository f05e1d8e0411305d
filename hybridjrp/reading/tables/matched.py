"""All the tables of an input, once their columns are matched.

The columns of periods, in whichever table they stand, become past sales and a forecast.
"""

from contextlib import suppress
from dataclasses import dataclass, field, replace

from hybridjrp.domain.faults import Faults, quoted
from hybridjrp.errors import InputError
from hybridjrp.messages import Choice
from hybridjrp.reading.advice import refusal
from hybridjrp.reading.grid import shown
from hybridjrp.reading.tables.histories.ledger import Ledger
from hybridjrp.reading.tables.shapes.periods import Outlook, period_columns, period_views, split_periods
from hybridjrp.reading.tables.table import Table, having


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
        return bool(having(self.all, "demand"))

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


def take_periods(tables: Tables, giving: list[Table], has_target: bool) -> None:
    """`giving` are the lists whose periods give the demand. Other past periods matter only to a service target."""
    if table := tables.inventory.get("forecasts"):
        tables.forecast = _filled(table, split_periods(table, True)) if period_columns(table) else table
    wide = [ledger.lines for ledger in tables.sales if not ledger.home("date").has("date")]
    tables.sales = [ledger for ledger in tables.sales if ledger.lines not in wide]
    for table in (*wide, *(_once_each(each, each.options.faults) for each in giving)):
        if table in wide and table.grid.is_beside:  # given as sales
            outlook = Outlook(period_views(table), [])
        else:
            outlook = split_periods(table)
        _take(tables, _filled(table, outlook), has_target or not outlook.ahead or bool(tables.forecast))
    for table in (*tables.others, *(views[0] for views in tables.price_lists)):
        if table not in giving and table.kind in ("items", "offers") and period_columns(table):
            _take_beside_demand(tables, table, has_target and not (tables.sales or tables.purchases))


def _take_beside_demand(tables: Tables, table: Table, wants_past: bool) -> None:
    """The demand does not depend on these periods, so unclear ones are only listed as ignored."""
    with suppress(InputError):
        if wants_past or split_periods(table).ahead:
            past, ahead = split_periods(_once_each(table, clashes := Faults()))
            clashes.check()
            past = past if wants_past else []
            _take(tables, Outlook(past, ahead), wants_past)


def _filled(table: Table, outlook: Outlook) -> Outlook:
    if not (outlook.past or outlook.ahead):
        text = "the columns of periods are empty. Fill in what was sold or used."
        raise refusal("no-data", table.grid.where, text)
    return outlook


def _take(tables: Tables, outlook: Outlook, wants_past: bool) -> None:
    if outlook.ahead and tables.forecast:
        text = "its forecast is not read, as another table gives one."
        outlook.ahead[0].note("other-source", text)
    elif outlook.ahead:
        tables.forecast = outlook._replace(past=[]) if tables.states_demand else outlook
    if wants_past and (len(outlook.past) > 1 or not outlook.ahead):
        tables.sales += [Ledger(view) for view in outlook.past]


def _once_each(table: Table, faults: Faults) -> Table:
    """Beside each of an item's prices, its months are said again. They are not to be summed."""
    if table.options.repeated_demand == "sum":
        table.options.heed("repeated_demand")
        return table
    months = zip(*map(table.column, period_columns(table)), strict=True)
    rows: dict[str, tuple[int, object]] = {}
    for record, (item, figures) in enumerate(zip(map(shown, table.cells("item")), months, strict=True)):
        if any(cell != "" for cell in figures):
            row, known = rows.setdefault(item.casefold(), (table.rows[record], figures))
            if row != table.rows[record] and (known != figures or table.kind == "items"):
                text = f"item {quoted(item)} has its periods on row {row + 1} too."
                ways = Choice("keep one"), Choice("add them up", repeated_demand="sum")
                faults.add("repeated-demand", table.place(record, "item"), text, *ways, kind="demands")
    return replace(table, rows=[row for row, _ in rows.values()])
