"""What kind of table a grid holds, going by its name, its headers and its first rows."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

from hybridjrp.errors import InputError
from hybridjrp.reading.grid import Contents, Grid, shown
from hybridjrp.reading.notation import plain
from hybridjrp.reading.options import Options
from hybridjrp.reading.tables.headers.columns import found_columns, states_period
from hybridjrp.reading.tables.headers.layout import INVENTORY, NEEDED, SIDE_TABLES
from hybridjrp.reading.tables.headers.vocabulary import ORDER_KEYS, RANKS
from hybridjrp.reading.tables.shapes.periods import names_forecast, period_columns, split_periods
from hybridjrp.reading.tables.shapes.quotes import quote_views
from hybridjrp.reading.tables.table import Table, find_table

_SAMPLE = 400  # rows
# The fields that give a table away, tried in this order.
_SIGNS = {
    **{table: set(NEEDED[table]) for table in SIDE_TABLES if table not in INVENTORY},
    "offers": {"item", "supplier", "price"},
    "items": {"item", "demand"},
    "suppliers": {"supplier", "order_cost"},
}
_SUPPLIER_TERMS = ("min_order_value", "free_freight_from", "truck_cost", "annual_fee", "order_days", "delivery_days")
KINDS = tuple(_SIGNS)
# Among the headers of the dated orders that we write.
_OUR_ORDERS = {"order", "order_date", "arrival_date", "packs", "value"}
_EXPORT_NAMES = {
    "open_orders": r"\b(open|outstanding|pending|offene?)\b.*\b(orders?|pos?|purchases?|bestellungen)\b|\bopen ?orders"
    r"|\b(orders?|pos?)\b.*\b(open|outstanding)\b|\bon order\b|\bincoming\b|\bin transit\b|commandes en cours"
    r"|pedidos (abiertos|pendientes)|在途",
    "stock": r"\b(stocks?|inventory|on ?hand|quants?|\w*bestand|bestände|inventaire|existencias|inventario)\b|库存",
    "closures": r"\b(closures?|closed|holidays?|shutdowns?|\w*ferien|feiertage|fermetures?|cierres?|festivos)\b|假",
}
_NOT_OURS = re.compile(r"\b(sales?|customers?|moves?|movements?|ledger|transactions?|history|old|safety)\b")


class Guess:
    def __init__(self, grid: Grid, options: Options) -> None:
        self.grid, self.options = grid, options
        self.name = plain(grid.name.replace("_", " ").replace("-", " "))
        self._tables: dict[str, Table] = {}

    def _sample(self) -> Contents:
        try:
            return self.grid.contents._replace(rows=self.grid.rows[:_SAMPLE])
        except InputError:  # not a table at all: it is reported as ignored
            return Contents([])

    def table(self, kind: str) -> Table:
        """The first rows, as if they were of this kind."""
        if kind not in self._tables:
            sample = Grid(self.grid.path, self.grid.sheet, self._sample)
            table = self._tables[kind] = find_table(sample, kind, self.options)
            table.columns = found_columns(table)
        return self._tables[kind]

    def has(self, kind: str, *fields: str) -> bool:
        return not self.is_output and self.table(kind).columns.keys() >= set(fields)

    @cached_property
    def is_output(self) -> bool:
        headers = self.table("offers").headers
        return any(each.name == "cycle days" for each in headers) or {each.text for each in headers} > _OUR_ORDERS

    @cached_property
    def kind(self) -> str | None:
        """Of the tables that have no dates."""
        if self.has_prices and self.suppliers:
            return "offers"
        for kind, signs in _SIGNS.items():
            if self.has(kind, *signs):
                return kind
        has_terms = any(self.has("suppliers", "supplier", term) for term in _SUPPLIER_TERMS)
        if has_terms and not self.has("offers", "item", "supplier"):
            return "suppliers"
        return "items" if self.has_periods else None

    @cached_property
    def suppliers(self) -> set[str]:
        """Those that its first rows or its headers name."""
        views = [replace(view, columns=found_columns(view)) for view in self._views]
        return {plain(shown(cell)) for view in views for cell in view.cells("supplier")} - {""}

    @cached_property
    def _views(self) -> list[Table]:
        return quote_views(self.table("offers"))

    @property
    def has_prices(self) -> bool:
        return self.has("offers", "item") and (self.has("offers", "price") or self._views[0].has_gaps)

    @property
    def has_periods(self) -> bool:
        return self.has("items", "item") and bool(period_columns(self.table("items")))

    @property
    def states_demand(self) -> bool:
        table = self.table("items")
        return "demand" in table.columns and bool(self.options.demand_per or states_period(table.header("demand")))

    @property
    def names_customers(self) -> bool:
        return any({"customer", "client", "kunde", "客户"} & set(each.words) for each in self.table("sales").headers)

    @cached_property
    def dated_kind(self) -> str | None:
        """`history` for lines that may be purchases, and `sales` for those that can only be sales."""
        if self.has("history", "item", "quantity") and self._has_dated_lines("history"):
            return "history"
        may_be_sales = not self.has("offers", "supplier", "price") and self.has("sales", "item", "quantity")
        return "sales" if may_be_sales and self._has_dated_lines("sales") else None

    def _has_dated_lines(self, kind: str) -> bool:
        """Under headers as vague as Date and Qty, it may be a price list: then one offer's rows share their date."""
        table = self.table(kind)
        field = next((field for field in ("date", "receipt_date") if field in table.columns), None)
        if field is None or "" in self.options.columns.get("date", ()):
            return False
        plain_date = field == "date" and RANKS[kind]["date"].get(table.header("date").name) == 0
        if "date" in self.options.columns or "order" in table.columns or (plain_date and kind == "history"):
            return True
        if self.options.repeated_demand in ("max", "first", "last") or self.has("offers", "valid_to"):
            return False
        whole = find_table(self.grid, kind, self.options)
        whole.columns = table.columns
        lines = set(zip(whole.cells("item"), whole.cells("supplier"), whole.cells(field), strict=True))
        offers = len({line[:2] for line in lines})
        seldom_one_day = len(lines) > min(0.6 * len(whole.rows), 3 * offers)
        return len(lines) > offers and (seldom_one_day or "price" not in table.columns)

    def shared_orders(self, headers: "Guess") -> int:
        """How many of these lines' orders the other table lists."""
        kind = next((kind for kind in ("history", "sales") if self.has(kind, "item", "quantity", "order")), None)
        if not kind or headers.has("history", "item", "quantity") or not headers.table("orders").rows:
            return 0
        if not headers.has("orders", "date") and not headers.has("orders", "order"):
            return 0
        table = find_table(headers.grid, "orders", self.options)
        keys = [n for n, each in enumerate(table.headers) if each.name in ORDER_KEYS]
        keys += [column for field, column in headers.table("orders").columns.items() if field == "order"]
        numbers = {shown(cell).lstrip("0") for cell in self.table(kind).cells("order")}
        found = (numbers.intersection(shown(cell).lstrip("0") for cell in table.column(key)) for key in keys)
        return max(map(len, found), default=0) + headers.has("orders", "order", "date")


def export_by_name(guess: Guess, others: Sequence[Guess]) -> str | None:
    """Whether it holds the stock, the open orders, the closed days or the forecast.

    A name counts where the headers bear it out: a sheet named Inventory may be the items, with their demand.
    """
    name = plain(re.sub(r"[_.-]", " ", guess.grid.name))
    if guess.names_customers and not names_forecast(name):  # their open orders go out
        return None
    if name in ("open orders", "closures") and not guess.has("offers", "price"):
        return name.replace(" ", "_")
    if name == "forecasts" and not guess.table("forecasts").rows:
        return name
    if names_forecast(name) and guess.has("forecasts", "item", "period_from", "quantity") and not guess.has_periods:
        return "forecasts"
    kind = next((kind for kind, names in _EXPORT_NAMES.items() if re.search(names, name)), None)
    if not kind or _NOT_OURS.search(name) or not _has_columns(guess, kind):
        return None
    if guess.has_prices and _is_needed_for_prices(guess, others, kind, name):
        return None
    if kind == "closures":
        return None if guess.has("history", "quantity") or guess.has("orders", "order") or guess.has_prices else kind
    has_demand = guess.has_periods or (guess.has("items", "demand") and not _is_plain_quantity(guess))
    return None if has_demand or (kind == "stock" and guess.dated_kind and _ranks_below(guess, kind, 1)) else kind


def names_closures(name: str) -> bool:
    return bool(re.search(_EXPORT_NAMES["closures"], name))


def _is_needed_for_prices(guess: Guess, others: Sequence[Guess], kind: str, name: str) -> bool:
    """A stock list with prices may be that of a supplier."""
    priced = [other for other in others if other.has_prices]
    if not (priced or guess.options.prices):
        return True
    if kind != "stock":
        return False
    if guess.suppliers:
        return all(guess.suppliers.isdisjoint(other.suppliers) for other in priced)
    return bool(re.sub(rf"{_EXPORT_NAMES[kind]}|\b(list|report|export|levels?|current|our|my)\b|[\d ]", "", name))


def export_by_headers(guess: Guess) -> str | None:
    """Of a table that would otherwise be ignored."""
    if guess.has_periods:
        with suppress(InputError):
            return "forecasts" if split_periods(guess.table("items")).ahead else None
    if guess.has("offers", "closed_from") and not guess.has_prices:
        return "closures"
    if guess.kind == "offers" and not guess.has("open_orders", "arrival"):  # another price list
        return None
    if _has_columns(guess, "stock") and not _ranks_below(guess, "stock", 0) and not guess.dated_kind:
        return "stock" if "hand" in guess.table("stock").header("on_hand").words or not guess.has_prices else None
    if _has_columns(guess, "open_orders") and not guess.names_customers:
        is_open = not _ranks_below(guess, "open_orders", 0) or guess.has("offers", "on_order")
        return "open_orders" if is_open else None
    return None


def _has_columns(guess: Guess, kind: str) -> bool:
    needed = {"stock": ("item", "on_hand"), "closures": ("closed_from",)}.get(kind, ("item", "quantity"))
    return guess.table(kind).columns.keys() >= set(needed)


def _ranks_below(guess: Guess, kind: str, rank: int) -> bool:
    field = "on_hand" if kind == "stock" else "quantity"
    return RANKS[kind][field].get(guess.table(kind).header(field).name, 0) > rank


def _is_plain_quantity(guess: Guess) -> bool:
    header = guess.table("items").header("demand")
    return not header.period and header.name in RANKS["history"]["quantity"]
