"""Decides which sheet or file is which table: by its name, or else by its headers."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from hybridjrp.domain.faults import some, suggestion
from hybridjrp.messages import Choice, option
from hybridjrp.reading.advice import refusal
from hybridjrp.reading.grid import Grid
from hybridjrp.reading.notation import plain
from hybridjrp.reading.opening import input_name, open_grids
from hybridjrp.reading.options import Input, Options
from hybridjrp.reading.tables.guessing import KINDS, Guess, export_by_headers, export_by_name, names_closures
from hybridjrp.reading.tables.headers.header import known_headers
from hybridjrp.reading.tables.headers.layout import INVENTORY, NEEDED
from hybridjrp.reading.tables.headers.vocabulary import PROSE_NAMES, SALES_NAMES, TABLE_NAMES

_EXPORT_OPTIONS = {"stock": "stock", "open_orders": "open_orders", "forecasts": "forecast"}  # by kind of table


class Dated(NamedTuple):
    lines: Guess
    headers: Guess | None = None  # of the orders, where they are a table of their own

    @property
    def orders(self) -> Guess:
        return self.headers or self.lines

    @property
    def is_of_sales(self) -> bool:
        return self.lines.name in SALES_NAMES or self.orders.names_customers


@dataclass
class Selection:
    price_lists: list[Guess] = field(default_factory=list)
    purchases: list[Dated] = field(default_factory=list)
    sales: list[Dated] = field(default_factory=list)
    others: dict[str, Guess] = field(default_factory=dict)  # by kind
    inventory: dict[str, Guess] = field(default_factory=dict)
    demand: Grid | None = None  # the table given as `items`

    @property
    def all(self) -> list[Guess]:
        dated = [guess for each in (*self.purchases, *self.sales) for guess in each if guess]
        return [*self.price_lists, *self.others.values(), *self.inventory.values(), *dated]


def select_grids(opened: Sequence[Grid], path: Path, options: Options) -> Selection:
    """Among the sheets or files of the main input."""
    chosen, guesses = Selection(), [Guess(grid, options) for grid in opened]
    first = _named_sheet(guesses, path, options.sheet) if options.sheet else None
    if len(guesses) == 1 and not (options.prices and not guesses[0].has_prices):
        first = guesses[0]
    rest = [guess for guess in guesses if guess is not first and guess.name not in PROSE_NAMES]
    rivals = {guess: [other for other in guesses if other is not guess] for guess in rest}
    kinds = {guess: export_by_name(guess, others) for guess, others in rivals.items() if others}
    _take_inventory(chosen, kinds, path, options)
    guesses, rest = ([guess for guess in each if not kinds.get(guess)] for each in (guesses, rest))
    named = _by_name(rest, path, has_offers=first is not None)
    spare = [guess for guess in rest if guess not in named.values()]
    offers = first or named.pop("offers", None)
    chosen.others = dict(named)
    if offers and any(each.states_demand for each in (offers, *named.values())) and not offers.dated_kind:
        chosen.price_lists = [offers]  # whatever else is there, these tables need no history
    else:
        _take_dated(chosen, [*filter(None, [offers]), *spare], guesses, first, options)
        chosen.price_lists = [offers] if offers and offers not in chosen.all else []
    _take_the_rest(chosen, [guess for guess in spare if guess not in chosen.all], path)
    if not (chosen.price_lists or chosen.purchases or options.prices):
        _find_offers(chosen, [guess for guess in guesses if guess not in named.values()], path)
    if options.sales is not None or any(x.states_demand for x in (*chosen.price_lists, *chosen.others.values())):
        chosen.sales = []
    kinds = {guess: export_by_headers(guess) for guess in spare if guess not in chosen.all}
    found = list(kinds.values())
    _take_inventory(chosen, {x: kind for x, kind in kinds.items() if found.count(kind) == 1}, path, options)
    for guess in spare:
        if guess not in chosen.all and guess.table("offers").headers:
            _say_ignored(guess, (*chosen.others, *chosen.inventory, "offers"), options)
    return chosen


def _say_ignored(guess: Guess, taken: Sequence[str], options: Options) -> None:
    """It is a warning only where the table seems to hold terms or prices that the plan lacks."""
    name, place = guess.name, guess.grid.where
    hint = suggestion(name, [kind for kind in TABLE_NAMES if kind not in taken])
    if names_closures(name):
        fix = "Give a closed period as two dates, in the columns Closed From and Closed To."
        options.warn("table-ignored", place, f"ignored. {fix}")
    elif guess.has_prices and not (hint or guess.dated_kind):
        say = options.note if options.sheet else options.warn
        say("table-ignored", place, "ignored.", Choice("add it as a price list", prices=...))
    else:
        options.note("table-ignored", place, f"ignored.{hint}")


def _take_inventory(chosen: Selection, kinds: dict[Guess, str | None], path: Path, options: Options) -> None:
    for kind in INVENTORY:
        fitting = [guess for guess, found in kinds.items() if found == kind and (kind not in chosen.inventory)]
        fitting = [guess for guess in fitting if guess.table(kind).rows]  # unlike a template's
        if fitting and getattr(options, _EXPORT_OPTIONS.get(kind, ""), None) is None:
            exact = [guess for guess in fitting if guess.name == kind.replace("_", " ")]
            chosen.inventory[kind] = _only_one(exact or fitting, kind.replace("_", " "), path)


def _by_name(guesses: Sequence[Guess], path: Path, has_offers: bool) -> dict[str, Guess]:
    named = {}
    for kind, names in TABLE_NAMES.items():
        fitting = [guess for guess in guesses if guess.name == kind]
        fitting = fitting or [guess for guess in guesses if guess.name in names]
        if kind == "items":  # a sheet named Demand may have a row for each sale
            fitting = [x for x in fitting if x.options.repeated_demand or not x.dated_kind]
        if fitting and kind not in INVENTORY and not (kind == "offers" and has_offers):
            named[kind] = _only_one(fitting, kind, path)
    return named


def _take_dated(
    chosen: Selection, guesses: list[Guess], everything: list[Guess], first: Guess | None, options: Options
) -> None:
    for dated in _dated_grids(guesses):
        lines, headers = dated
        sold = dated.is_of_sales or lines.names_customers
        bought = lines.has("history", "quantity", "supplier")
        bought = bought or bool(headers and headers.has("orders", "supplier"))
        alone = not options.prices and not any(guess.has_prices for guess in everything if guess not in dated)
        bought = bought and lines.name not in SALES_NAMES
        if bought or (lines.has_prices and not sold and alone) or (lines is first and alone):
            chosen.purchases.append(dated)
        elif sold or not any(guess.has("history", "quantity", "supplier") for guess in guesses):
            chosen.sales.append(dated)
    if any(dated.lines is first for dated in chosen.purchases):
        chosen.purchases = [dated for dated in chosen.purchases if dated.lines is first]
    if chosen.purchases:  # receipts and stock moves have items, dates and quantities too
        chosen.sales = [dated for dated in chosen.sales if dated.is_of_sales]


def _dated_grids(guesses: Sequence[Guess]) -> list[Dated]:
    found = []
    for guess in guesses:
        shared = {other: guess.shared_orders(other) for other in guesses if other is not guess}
        headers = max(filter(shared.get, shared), key=shared.__getitem__, default=None)
        if guess.dated_kind or (headers and headers.has("orders", "date")):
            found.append(Dated(guess, headers))
    return found


def _take_the_rest(chosen: Selection, guesses: list[Guess], path: Path) -> None:
    guesses = [guess for guess in guesses if not guess.dated_kind]
    if not chosen.price_lists:
        priced = [guess for guess in guesses if guess.has_prices]
        chosen.price_lists = _price_lists_among(priced, chosen, path)
    for kind in KINDS:
        fitting = [guess for guess in guesses if guess.kind == kind and guess not in chosen.all]
        if kind == "items" and (len(fitting) > 1 or kind in chosen.others):
            chosen.sales += [Dated(guess) for guess in fitting if guess.has_periods and not chosen.sales]
            fitting = [guess for guess in fitting if guess not in chosen.all]
        if kind not in (*chosen.others, "offers") and fitting:
            chosen.others[kind] = _only_one(fitting, kind, path)


def _price_lists_among(guesses: list[Guess], chosen: Selection, path: Path) -> list[Guess]:
    """Lists from different suppliers go together. Two for one supplier may be this year's and last year's."""
    whole = [guess for guess in guesses if guess.kind == "offers"]
    suppliers = [guess.suppliers for guess in whole]
    if sum(map(len, suppliers)) > len(set().union(*suppliers)):
        return [_only_one(whole, "offers", path)]
    # A table with prices but no supplier is that supplier's list, unless it more likely describes the items.
    nameless = [guess for guess in guesses if guess not in whole]
    bare = [guess for guess in nameless if not guess.states_demand]
    if chosen.purchases:
        known = set().union(*(dated.orders.suppliers for dated in chosen.purchases))
        return whole + [guess for guess in bare if guess.options.supplier or guess.name in known]
    if any(len(each) > 1 for each in suppliers) or any(x.kind == "offers" for x in chosen.others.values()):
        return whole
    return (whole + bare) or nameless


def _named_sheet(guesses: Sequence[Guess], path: Path, name: str) -> Guess:
    for each in guesses:
        if plain(name) in (plain(each.grid.name), plain(each.grid.path.name)):
            return each
    text = f"{path} has no {name!r}. It has {some([each.grid.name for each in guesses], 20)}."
    raise refusal("unknown-sheet", option("sheet"), text)


def _only_one(guesses: Sequence[Guess], kind: str, path: Path) -> Guess:
    if len(guesses) == 1:
        return guesses[0]
    names = [each.grid.sheet or each.grid.path.name for each in guesses]
    ways = [Choice(f"let only one be named {kind}")]
    if kind == "offers":
        ways = [*(Choice(f"use {name!r}", sheet=name) for name in names[:5]), Choice("merge them")]
    raise refusal("which-table", path, f"each of {some(names)} could hold the {kind}.", *ways)


def _find_offers(chosen: Selection, unnamed: Sequence[Guess], path: Path) -> None:
    """No table is plainly the offers. One taken for something else may be, or else the headers are unusual."""
    misnamed = [guess for guess in chosen.others.values() if guess.kind == "offers"]
    misnamed = misnamed or [guess for guess in chosen.others.values() if guess.has_prices]
    filled = [guess for guess in unnamed if guess.table("offers").rows]
    filled = [guess for guess in filled if guess not in chosen.all and guess.has("offers", "item")] or filled
    if not (misnamed or filled) and chosen.others:
        text = "there is no table of offers. Add one named offers, with item, supplier and price."
        raise refusal("no-prices", path, text)
    guess = misnamed[0] if misnamed else _likeliest(filled or unnamed, path)
    chosen.others = {kind: other for kind, other in chosen.others.items() if other is not guess}
    chosen.sales = [dated for dated in chosen.sales if dated.lines is not guess]
    chosen.price_lists = [guess]


def _likeliest(guesses: Sequence[Guess], path: Path) -> Guess:
    if not guesses:
        raise refusal("no-data", path, "the workbook has no sheets with cells.")
    return max(guesses, key=lambda x: max((known_headers(row, x.options) for row in x.grid.rows[:20]), default=-1))


def select_beside(chosen: Selection, options: Options) -> None:
    """Add the tables that options such as `sales` mean, in files that may have several."""
    for found in (each for source in options.prices for each in _select_prices(source, options)):
        if not any(found.grid.is_same(each.grid) for each in chosen.price_lists):
            chosen.price_lists.append(found)
    if options.items is not None:
        demand = _select_demand(options.items, options)
        if not options.repeated_demand and demand.dated_kind:  # a row for each sale
            chosen.sales = [Dated(demand)]
        else:
            chosen.demand = demand.grid
    if options.sales is not None:
        chosen.sales = [select_sales(options.sales, options)]
    chosen.inventory |= select_inventory(options)


def _select_prices(source: Input, options: Options) -> list[Guess]:
    """The price lists in a file that `prices` names."""
    guesses, path = _open_beside(source, options)
    if len(guesses) == 1 and guesses[0].dated_kind == "history":
        text = f"{path} is a purchase history. Give it as the main file, and the price list here."
        raise refusal("history-as-prices", option("prices"), text)
    priced = [guess for guess in guesses if guess.has_prices and not guess.dated_kind]
    named = [guess for guess in priced if guess.name in TABLE_NAMES["offers"]]
    chosen = named or _price_lists_among(priced, Selection(), path) or [_likeliest(guesses, path)]
    for guess in guesses:
        if guess not in chosen and guess.table("offers").headers:
            options.note("table-ignored", guess.grid.where, "ignored.")
    return chosen


def _select_demand(source: Input, options: Options) -> Guess:
    """The table that `items` means, in a file that may have several."""
    guesses, path = _open_beside(source, options)
    if len(guesses) > 1:
        fitting = [guess for guess in guesses if guess.name in TABLE_NAMES["items"]]
        fitting = fitting or [guess for guess in guesses if guess.kind == "items"]
        guesses = [_best(fitting, guesses, "items", path)]
    return guesses[0]


def select_sales(source: Input, options: Options) -> Dated:
    guesses, path = _open_beside(source, options)
    if len(guesses) == 1:
        return Dated(_likeliest(guesses, path))
    found = _dated_grids(guesses) + [Dated(guess) for guess in guesses if guess.has_periods]
    found = [dated for dated in found if dated.lines.name in SALES_NAMES] or found
    if len(found) > 1:
        _only_one([dated.lines for dated in found], "sales", path)
    return found[0] if found else Dated(_likeliest(guesses, path))


def select_inventory(options: Options) -> dict[str, Guess]:
    """The tables that `stock`, `open_orders` and `forecast` mean, in files that may have several."""
    chosen = {}
    for kind, name in _EXPORT_OPTIONS.items():
        if (source := getattr(options, name)) is not None:
            guesses, path = _open_beside(source, options)
            rivals = [guess for guess in guesses if len(guesses) > 1]
            fitting = [each for each in rivals if export_by_name(each, rivals) == kind]
            fitting = fitting or [each for each in rivals if export_by_headers(each) == kind]
            fitting = fitting or [each for each in rivals if each.has(kind, *NEEDED[kind])]
            chosen[kind] = _best(fitting, guesses, kind.replace("_", " "), path)
    return chosen


def _best(fitting: list[Guess], guesses: list[Guess], kind: str, path: Path) -> Guess:
    return _only_one(fitting, kind, path) if fitting else _likeliest(guesses, path)


def _open_beside(source: Input, options: Options) -> tuple[list[Guess], Path]:
    return [Guess(replace(grid, is_beside=True), options) for grid in open_grids(source, options)], input_name(source)
