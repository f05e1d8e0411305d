"""A history of sales on its own, for the items of an instance that is already read."""

import math
from dataclasses import dataclass, replace

import numpy as np

from hybridjrp.domain.faults import some
from hybridjrp.domain.instance import Instance
from hybridjrp.reading.advice import NAME_THE_IDS, refusal
from hybridjrp.reading.grid import shown
from hybridjrp.reading.notation import plain
from hybridjrp.reading.options import Input, Options
from hybridjrp.reading.tables.guards import check_unread
from hybridjrp.reading.tables.guessing import Guess
from hybridjrp.reading.tables.headers.header import HEADER_WITHIN
from hybridjrp.reading.tables.histories.demand import derive_demand
from hybridjrp.reading.tables.histories.series import Buckets
from hybridjrp.reading.tables.joining.gathering import Gathering
from hybridjrp.reading.tables.joining.ids import Ids, stored_as_numbers
from hybridjrp.reading.tables.matching import match_tables
from hybridjrp.reading.tables.offers.rows import Rows
from hybridjrp.reading.tables.selection import Dated, Selection, select_sales
from hybridjrp.reading.tables.values.reader import Values


@dataclass(frozen=True, eq=False)
class Sales:
    source: str
    edges: np.ndarray  # the first day of each period and the day after the last, as ordinals
    quantities: np.ndarray  # a row for each item that has a demand, and a column for each day or longer period
    gave_the_demand: bool  # most of the instance's demands are just what these sales give


def read_sales(source: Input, instance: Instance, options: Options | None = None) -> Sales:
    options = options or Options()
    dated = select_sales(source, options)
    lines = dated.lines.grid
    options = _as_far_as_they_apply(options, dated)
    tables = match_tables(Selection(sales=[dated]), options)
    for ledger in tables.sales:
        ledger.keep_what_happened()
    check_unread([table for table in tables.all if table.grid is lines])
    sold = Gathering(tables, Values(tables.all, options)).sold
    options.faults.check()

    texts, ids = sold[0].values("item"), Ids({item.id: item.name for item in instance.items})
    known = ids.match({x: None for rows in sold for x in rows.values("item")}, stored_as_numbers(sold[0].table, "item"))
    items = {item.id: item.demand for item in instance.items if item.demand > 0}
    if items.keys().isdisjoint(known.values()):
        text = f"none of its items, such as {some(dict.fromkeys(texts), 3)}, is in the plan."
        raise refusal("no-matching-items", lines.where, text, NAME_THE_IDS)
    if "date" in sold[0].table.given and Guess(lines, options).has_prices:
        _count_once(sold)
    for rows in sold:
        rows.columns["item"] = [known.get(text, text) for text in rows.values("item")]
    demand = derive_demand(sold, options, wanted=())
    days = Buckets.of(demand.series, list(items), math.inf, days=1)
    same = [math.isclose(demand.yearly[item], items[item], rel_tol=1e-6) for item in items.keys() & demand.yearly]
    return Sales(str(lines), days.edges, days.quantities, sum(same) > len(same) / 2)


def _as_far_as_they_apply(options: Options, dated: Dated) -> Options:
    """The columns named, and the rows to leave out, may be meant for the price list."""
    seen = {plain(shown(cell)) for x in dated if x for row in x.grid.rows[:HEADER_WITHIN] for cell in row}
    columns = {field: [x for x in named if plain(x) in seen] for field, named in options.columns.items()}
    leave_out = {header: values for header, values in options.leave_out.items() if plain(header) in seen}
    return replace(options, columns={field: own for field, own in columns.items() if own}, leave_out=leave_out)


def _count_once(periods: list[Rows]) -> None:
    """Beside each of an item's prices, its periods are said again."""
    rows = zip(periods[0].values("item"), *(each.values("quantity") for each in periods), strict=False)
    firsts: dict[tuple[object, ...], int] = {}
    for record, row in enumerate(list(rows)):
        if firsts.setdefault(row, record) != record:
            for each in periods:
                each.columns["quantity"][record] = None
