"""Finds the table that an option such as `sales` means, in a file that may have several."""

from dataclasses import replace
from pathlib import Path

from hybridjrp.messages import option
from hybridjrp.reading.advice import refusal
from hybridjrp.reading.opening import input_name, open_grids
from hybridjrp.reading.options import Input, Options
from hybridjrp.reading.tables.grid import Grid
from hybridjrp.reading.tables.guessing import Guess
from hybridjrp.reading.tables.headers.layout import NEEDED
from hybridjrp.reading.tables.headers.vocabulary import SALES_NAMES, TABLE_NAMES
from hybridjrp.reading.tables.inventory.finding import OPTIONS, kind_by_headers, kind_by_name
from hybridjrp.reading.tables.selection import (
    Dated,
    Selection,
    dated_grids,
    grid_name,
    likeliest,
    only_one,
    price_lists_among,
)


def select_prices(source: Input, options: Options) -> list[Grid]:
    """The price lists in a file that `prices` names."""
    grids, path = _open_beside(source, options), input_name(source)
    guesses = {grid: Guess(grid, options) for grid in grids}
    if len(grids) == 1 and guesses[grids[0]].dated_kind == "history":
        text = f"{path} is a purchase history. Give it as the main file, and the price list here."
        raise refusal("history-as-prices", option("prices"), text)
    priced = [grid for grid in grids if guesses[grid].has_prices and not guesses[grid].dated_kind]
    named = [grid for grid in priced if grid_name(grid) in TABLE_NAMES["offers"]]
    chosen = named or price_lists_among(priced, Selection(), guesses, path) or [likeliest(grids, path, options)]
    for grid in grids:
        if grid not in chosen and guesses[grid].table("offers").headers:
            options.note("table-ignored", grid.where, "ignored.")
    return chosen


def select_demand(source: Input, options: Options) -> Grid | Dated:
    """The table that `items` means, in a file that may have several. One with a row for each sale is a history."""
    grids, path = _open_beside(source, options), input_name(source)
    if len(grids) > 1:
        fitting = [grid for grid in grids if grid_name(grid) in TABLE_NAMES["items"]]
        fitting = fitting or [grid for grid in grids if Guess(grid, options).kind == "items"]
        grids = [_best(fitting, grids, "items", path, options)]
    return Dated(grids[0]) if not options.repeated_demand and Guess(grids[0], options).dated_kind else grids[0]


def select_sales(source: Input, options: Options) -> Dated:
    grids, path = _open_beside(source, options), input_name(source)
    guesses = {grid: Guess(grid, options) for grid in grids}
    if len(grids) == 1:
        return Dated(likeliest(grids, path, options))
    found = dated_grids(grids, guesses) + [Dated(grid) for grid in grids if guesses[grid].has_periods]
    found = [dated for dated in found if grid_name(dated.lines) in SALES_NAMES] or found
    if len(found) > 1:
        only_one([dated.lines for dated in found], "sales", path)
    return found[0] if found else Dated(likeliest(grids, path, options))


def select_inventory(options: Options) -> dict[str, Grid]:
    """The tables that `stock`, `open_orders` and `forecast` mean, in files that may have several."""
    chosen = {}
    for kind, name in OPTIONS.items():
        if (source := getattr(options, name)) is not None:
            grids, path = _open_beside(source, options), input_name(source)
            guesses = [Guess(grid, options) for grid in grids if len(grids) > 1]
            fitting = [each.grid for each in guesses if kind_by_name(each, guesses) == kind]
            fitting = fitting or [each.grid for each in guesses if kind_by_headers(each) == kind]
            fitting = fitting or [each.grid for each in guesses if each.has(kind, *NEEDED[kind])]
            chosen[kind] = _best(fitting, grids, kind.replace("_", " "), path, options)
    return chosen


def _best(fitting: list[Grid], grids: list[Grid], kind: str, path: Path, options: Options) -> Grid:
    return only_one(fitting, kind, path) if fitting else likeliest(grids, path, options)


def _open_beside(source: Input, options: Options) -> list[Grid]:
    return [replace(grid, is_beside=True) for grid in open_grids(source, options)]
