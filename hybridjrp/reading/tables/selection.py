"""Decides which sheet or file is which table: by its name, or else by its headers."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from hybridjrp.domain.faults import some, suggestion
from hybridjrp.messages import Choice, option
from hybridjrp.reading.advice import refusal
from hybridjrp.reading.notation import plain
from hybridjrp.reading.options import Options
from hybridjrp.reading.tables.grid import Grid
from hybridjrp.reading.tables.guessing import KINDS, Guess
from hybridjrp.reading.tables.headers.header import known_headers
from hybridjrp.reading.tables.headers.layout import INVENTORY
from hybridjrp.reading.tables.headers.vocabulary import PROSE_NAMES, SALES_NAMES, TABLE_NAMES
from hybridjrp.reading.tables.inventory.finding import OPTIONS, kind_by_headers, kind_by_name, names_closures


class Dated(NamedTuple):
    lines: Grid
    headers: Grid | None = None  # of the orders, where they are a table of their own


@dataclass
class Selection:
    price_lists: list[Grid] = field(default_factory=list)
    purchases: list[Dated] = field(default_factory=list)
    sales: list[Dated] = field(default_factory=list)
    others: dict[str, Grid] = field(default_factory=dict)  # by kind
    inventory: dict[str, Grid] = field(default_factory=dict)

    @property
    def grids(self) -> list[Grid]:
        dated = [grid for each in (*self.purchases, *self.sales) for grid in each if grid]
        return [*self.price_lists, *self.others.values(), *self.inventory.values(), *dated]


def select_grids(grids: Sequence[Grid], path: Path, options: Options) -> Selection:
    """Among the sheets or files of the main input."""
    chosen, guesses = Selection(), {grid: Guess(grid, options) for grid in grids}
    first = _named_sheet(grids, path, options.sheet) if options.sheet else None
    if len(grids) == 1 and not (options.prices and not guesses[grids[0]].has_prices):
        first = grids[0]
    rest = [grid for grid in grids if grid is not first and grid_name(grid) not in PROSE_NAMES]
    rivals = {grid: [guesses[other] for other in grids if other is not grid] for grid in rest}
    kinds = {grid: kind_by_name(guesses[grid], others) for grid, others in rivals.items() if others}
    _take_inventory(chosen, kinds, path, options)
    grids, rest = ([grid for grid in each if not kinds.get(grid)] for each in (grids, rest))
    guesses = {grid: guesses[grid] for grid in grids}
    named = _by_name(rest, path, guesses, has_offers=first is not None)
    spare = [grid for grid in rest if grid not in named.values()]
    offers = first or named.pop("offers", None)
    chosen.others = dict(named)
    if offers and _is_complete([offers, *named.values()], guesses) and not guesses[offers].dated_kind:
        chosen.price_lists = [offers]  # whatever else is there, these tables need no history
    else:
        _take_dated(chosen, [*filter(None, [offers]), *spare], guesses, first, options)
        chosen.price_lists = [offers] if offers and offers not in chosen.grids else []
    _take_the_rest(chosen, [grid for grid in spare if grid not in chosen.grids], guesses, path, options)
    if not (chosen.price_lists or chosen.purchases or options.prices):
        _find_offers(chosen, [grid for grid in grids if grid not in named.values()], guesses, path, options)
    if options.sales is not None or _is_complete([*chosen.price_lists, *chosen.others.values()], guesses):
        chosen.sales = []
    kinds = {grid: kind_by_headers(guesses[grid]) for grid in spare if grid not in chosen.grids}
    found = list(kinds.values())
    _take_inventory(chosen, {x: kind for x, kind in kinds.items() if found.count(kind) == 1}, path, options)
    for grid in spare:
        if grid not in chosen.grids and guesses[grid].table("offers").headers:
            _say_ignored(guesses[grid], (*chosen.others, *chosen.inventory, "offers"), options)
    return chosen


def _say_ignored(guess: Guess, taken: Sequence[str], options: Options) -> None:
    """It is a warning only where the table seems to hold terms or prices that the plan lacks."""
    name, place = grid_name(guess.grid), guess.grid.where
    hint = suggestion(name, [kind for kind in TABLE_NAMES if kind not in taken])
    if names_closures(name):
        fix = "Give a closed period as two dates, in the columns Closed From and Closed To."
        options.warn("table-ignored", place, f"ignored. {fix}")
    elif guess.has_prices and not (hint or guess.dated_kind):
        say = options.note if options.sheet else options.warn
        say("table-ignored", place, "ignored.", Choice("add it as a price list", prices=...))
    else:
        options.note("table-ignored", place, f"ignored.{hint}")


def _take_inventory(chosen: Selection, kinds: dict[Grid, str | None], path: Path, options: Options) -> None:
    for kind in INVENTORY:
        fitting = [grid for grid, found in kinds.items() if found == kind and (kind not in chosen.inventory)]
        fitting = [grid for grid in fitting if Guess(grid, options).table(kind).rows]  # unlike a template's
        if fitting and getattr(options, OPTIONS.get(kind, ""), None) is None:
            exact = [grid for grid in fitting if grid_name(grid) == kind.replace("_", " ")]
            chosen.inventory[kind] = only_one(exact or fitting, kind.replace("_", " "), path)


def _by_name(grids: Sequence[Grid], path: Path, guesses: dict[Grid, Guess], has_offers: bool) -> dict[str, Grid]:
    named = {}
    for kind, names in TABLE_NAMES.items():
        fitting = [grid for grid in grids if grid_name(grid) == kind]
        fitting = fitting or [grid for grid in grids if grid_name(grid) in names]
        if kind == "items":  # a sheet named Demand may have a row for each sale
            fitting = [x for x in fitting if guesses[x].options.repeated_demand or not guesses[x].dated_kind]
        if fitting and kind not in INVENTORY and not (kind == "offers" and has_offers):
            named[kind] = only_one(fitting, kind, path)
    return named


def _is_complete(grids: Sequence[Grid], guesses: dict[Grid, Guess]) -> bool:
    return any(guesses[grid].states_demand for grid in grids)


def _take_dated(
    chosen: Selection, grids: list[Grid], guesses: dict[Grid, Guess], first: Grid | None, options: Options
) -> None:
    for dated in dated_grids(grids, guesses):
        lines, headers = guesses[dated.lines], guesses[dated.headers or dated.lines]
        sold = _is_of_sales(dated, guesses) or lines.names_customers
        bought = lines.has("history", "quantity", "supplier")
        bought = bought or bool(dated.headers and headers.has("orders", "supplier"))
        alone = not options.prices and not any(guesses[grid].has_prices for grid in guesses if grid not in dated)
        bought = bought and grid_name(dated.lines) not in SALES_NAMES
        if bought or (lines.has_prices and not sold and alone) or (dated.lines is first and alone):
            chosen.purchases.append(dated)
        elif sold or not any(guesses[grid].has("history", "quantity", "supplier") for grid in grids):
            chosen.sales.append(dated)
    if any(dated.lines is first for dated in chosen.purchases):
        chosen.purchases = [dated for dated in chosen.purchases if dated.lines is first]
    if chosen.purchases:  # receipts and stock moves have items, dates and quantities too
        chosen.sales = [dated for dated in chosen.sales if _is_of_sales(dated, guesses)]


def _is_of_sales(dated: Dated, guesses: dict[Grid, Guess]) -> bool:
    return grid_name(dated.lines) in SALES_NAMES or guesses[dated.headers or dated.lines].names_customers


def dated_grids(grids: Sequence[Grid], guesses: dict[Grid, Guess]) -> list[Dated]:
    found = []
    for grid in grids:
        shared = {other: guesses[grid].shared_orders(guesses[other]) for other in grids if other is not grid}
        headers = max(filter(shared.get, shared), key=shared.__getitem__, default=None)
        if guesses[grid].dated_kind or (headers and guesses[headers].has("orders", "date")):
            found.append(Dated(grid, headers))
    return found


def _take_the_rest(
    chosen: Selection, grids: list[Grid], guesses: dict[Grid, Guess], path: Path, options: Options
) -> None:
    grids = [grid for grid in grids if not guesses[grid].dated_kind]
    if not chosen.price_lists:
        priced = [grid for grid in grids if guesses[grid].has_prices]
        chosen.price_lists = price_lists_among(priced, chosen, guesses, path)
    for kind in KINDS:
        fitting = [grid for grid in grids if guesses[grid].kind == kind and grid not in chosen.grids]
        if kind == "items" and (len(fitting) > 1 or kind in chosen.others):
            chosen.sales += [Dated(grid) for grid in fitting if guesses[grid].has_periods and not chosen.sales]
            fitting = [grid for grid in fitting if grid not in chosen.grids]
        if kind not in (*chosen.others, "offers") and fitting:
            chosen.others[kind] = only_one(fitting, kind, path)


def price_lists_among(grids: list[Grid], chosen: Selection, guesses: dict[Grid, Guess], path: Path) -> list[Grid]:
    """Lists from different suppliers go together. Two for one supplier may be this year's and last year's."""
    whole = [grid for grid in grids if guesses[grid].kind == "offers"]
    suppliers = [guesses[grid].suppliers for grid in whole]
    if sum(map(len, suppliers)) > len(set().union(*suppliers)):
        return [only_one(whole, "offers", path)]
    # A table with prices but no supplier is that supplier's list, unless it more likely describes the items.
    nameless = [grid for grid in grids if grid not in whole]
    bare = [grid for grid in nameless if not guesses[grid].states_demand]
    if chosen.purchases:
        known = set().union(*(guesses[dated.headers or dated.lines].suppliers for dated in chosen.purchases))
        return whole + [grid for grid in bare if guesses[grid].options.supplier or grid_name(grid) in known]
    if any(len(each) > 1 for each in suppliers) or any(guesses[x].kind == "offers" for x in chosen.others.values()):
        return whole
    return (whole + bare) or nameless


def grid_name(grid: Grid) -> str:
    return plain(grid.name.replace("_", " ").replace("-", " "))


def _named_sheet(grids: Sequence[Grid], path: Path, name: str) -> Grid:
    for grid in grids:
        if plain(name) in (plain(grid.name), plain(grid.path.name)):
            return grid
    text = f"{path} has no {name!r}. It has {some([grid.name for grid in grids], 20)}."
    raise refusal("unknown-sheet", option("sheet"), text)


def only_one(grids: Sequence[Grid], kind: str, path: Path) -> Grid:
    if len(grids) == 1:
        return grids[0]
    names = [grid.sheet or grid.path.name for grid in grids]
    ways = [Choice(f"let only one be named {kind}")]
    if kind == "offers":
        ways = [*(Choice(f"use {name!r}", sheet=name) for name in names[:5]), Choice("merge them")]
    raise refusal("which-table", path, f"each of {some(names)} could hold the {kind}.", *ways)


def _find_offers(
    chosen: Selection, unnamed: Sequence[Grid], guesses: dict[Grid, Guess], path: Path, options: Options
) -> None:
    """No table is plainly the offers. One taken for something else may be, or else the headers are unusual."""
    misnamed = [grid for grid in chosen.others.values() if guesses[grid].kind == "offers"]
    misnamed = misnamed or [grid for grid in chosen.others.values() if guesses[grid].has_prices]
    filled = [grid for grid in unnamed if guesses[grid].table("offers").rows]
    filled = [grid for grid in filled if grid not in chosen.grids and guesses[grid].has("offers", "item")] or filled
    if not (misnamed or filled) and chosen.others:
        text = "there is no table of offers. Add one named offers, with item, supplier and price."
        raise refusal("no-prices", path, text)
    grid = misnamed[0] if misnamed else likeliest(filled or unnamed, path, options)
    chosen.others = {kind: other for kind, other in chosen.others.items() if other is not grid}
    chosen.sales = [dated for dated in chosen.sales if dated.lines is not grid]
    chosen.price_lists = [grid]


def likeliest(grids: Sequence[Grid], path: Path, options: Options) -> Grid:
    if not grids:
        raise refusal("no-data", path, "the workbook has no sheets with cells.")
    return max(grids, key=lambda grid: max((known_headers(row, options) for row in grid.rows[:20]), default=-1))
