"""Headers that look clear, but may not mean what they seem to."""

import re

from hybridjrp.domain.durations import years
from hybridjrp.domain.faults import Faults
from hybridjrp.messages import Choice
from hybridjrp.reading.advice import BY_PERIOD, read_as
from hybridjrp.reading.notation import plain
from hybridjrp.reading.options import DEMAND_PERIODS, Options
from hybridjrp.reading.tables.grid import shown
from hybridjrp.reading.tables.headers.columns import states_period
from hybridjrp.reading.tables.table import Table

_ABOUT_PERIODS = {"period", "month", "week", "quarter", "unit", "uom", "basis", "frequency"}
_SHORT_PERIOD = re.compile(r"\b(monthly|weekly|daily|quarterly)\b|(^|per |/ ?)(month|week|day|quarter)\b")


def check_demand_period(table: Table, options: Options, faults: Faults) -> None:
    """Demand is yearly unless its header says otherwise, so ask wherever something hints at another period."""
    header, column = table.header("demand"), table.columns["demand"]
    stated = header.period if states_period(header) else None
    if stated and options.demand_per and years(stated) != years(DEMAND_PERIODS[options.demand_per]):
        text = f"this header contradicts the period that was given, a {options.demand_per}."
        ways = Choice("leave that option out", demand_per=None), Choice("rename the column")
        faults.add("contradicted-period", table.header_place(column), text, *ways)
    if options.demand_per and not stated:
        options.heed("demand_per")
    if stated or options.demand_per:
        return
    around = [table.title(), table.grid.sheet or "", table.grid.path.stem]
    for other, each in enumerate(table.headers):
        may_tell = other not in table.columns.values() or each.name.endswith(("unit", "uom"))
        if may_tell and _ABOUT_PERIODS.intersection(each.words):
            around += [each.text, *map(shown, table.column(other)[:100])]
    hint = next((text for text in around if _SHORT_PERIOD.search(plain(text).replace("_", " "))), None)
    if hint or not (states_period(header) or "demand" in options.columns):
        reason = f"{hint[:60]!r} suggests that this may not be" if hint else "the header does not say if this is"
        text = f"{reason} the demand of a year. What period do an item's rows cover together?"
        faults.add("unclear-period", table.header_place(column), text, *BY_PERIOD)


def check_line_numbers(table: Table, options: Options, faults: Faults) -> None:
    """On a quotation, "Item" often numbers the lines. Taken for ids, these would count an item's demand many times."""
    if "item" in options.columns or not {"item", "name", "demand"} <= table.columns.keys():
        return
    names, header = list(map(shown, table.cells("name"))), table.header("item").text
    numbered = all(shown(cell) == str(line) for line, cell in enumerate(table.cells("item"), 1))
    if numbered and header != "item" and "" not in names and len(set(names)) < len(names):
        place, ways = table.header_place(table.columns["item"]), [table.header("name").text, header]
        text = "these look like line numbers, as names repeat."
        faults.add("line-numbers", place, text, *(read_as("item", each) for each in ways))
