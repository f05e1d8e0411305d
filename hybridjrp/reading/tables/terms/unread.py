"""Warns of terms in a form that cannot be read, so that no plan leaves them out in silence."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from hybridjrp.domain.faults import quoted
from hybridjrp.messages import Choice
from hybridjrp.reading.notation import plain
from hybridjrp.reading.options import Options
from hybridjrp.reading.tables.grid import shown
from hybridjrp.reading.tables.table import Table


class _Term(NamedTuple):
    field: str  # there is no warning if the user names this field, or a column is read as it
    header: str  # a pattern
    advice: str
    needs_target: bool = False
    choices: tuple[Choice, ...] = ()


_LEAD = r"(lead ?time|lt)"
_SCATTER = (
    r"(sd|st ?dev|std|cv|cov|coef\w* (of )?var\w*|variationskoeffizient|variance|varianz|variability|mad|mae|rmse)"
)
_FEE = r"(fees?|charges?|costs?)"
# The first that fits counts.
_TERMS = (
    _Term(
        "lead_time_sd",
        rf"{_LEAD}.*\b{_SCATTER}|({_SCATTER}|max\w*)\b.*\b{_LEAD}|{_LEAD} max\w*",
        "Give the spread as a standard deviation, in a column such as Lead Time SD (days)",
        needs_target=True,
    ),
    _Term(
        "demand_sd",
        rf"^(?!.*\b(price|cost)\b).*\b({_SCATTER}|[ws]?mape|forecast accuracy)",
        "Give a column such as Monthly Demand SD: that is a CV times the month's demand, about 1.25 times a MAD or a "
        "MAPE in units, or the root of a variance",
        needs_target=True,
        choices=(Choice("add a history of sales instead", sales=...),),
    ),
    _Term(
        "service_level",
        r"(safety|service|z) (factor|score|value)|^sl( %)?$|availability target|target availability|stock ?out risk",
        "Give a target as a Service Level or a Fill Rate, such as 95%",
    ),
    _Term("safety_stock", rf"safety (stock|{_LEAD})", "Give it in units, or as Safety Stock (days)"),
    _Term(
        "shelf_life",
        r"shelf ?life|best before|use by|mhd|haltbarkeit|dlc|^life( days| weeks| months)?$",
        "Give the time that goods keep after they arrive in a column such as Shelf Life (days)",
    ),
    _Term(
        "closed_from",
        r"closed|closures?|shut ?downs?|holidays?|vacations?|betriebs(ferien|urlaub)|fermeture|congés|vacaciones",
        "Give a closed period as two dates, in the columns Closed From and Closed To",
    ),
    _Term(
        "min_order_value",
        r"min\w* order (weight|volume|value)|min\w* (annual|year\w*) (spend|purchases?)",
        "Of a supplier's minimums, only the value of an order can be planned, as Minimum Order Value",
    ),
    _Term(
        "adjustment",
        rf"^(handling|order|admin\w*|processing) {_FEE}|dut(y|ies)|zoll",
        "Add what each order pays to the order cost, and what each unit pays to its price",
    ),
)
_MONEY = r"[$€£]? ?\d"
_IN_WORDS = re.compile(
    rf"\b(free|frei|franco|paid)\b[a-zé ]{{0,25}}\b(over|above|from|ab|dès) {_MONEY}|\d (under|below) [$€£] ?\d"
    rf"|\b(min(imum|\.)? (order|spend)( value)?|mov|mindestbestellwert)( of| is|:)? {_MONEY}"
)
_A_TIME_OF_YEAR = re.compile(r"\d.*\d|\b(jan|feb|mar|apr|may|jun|jul|aug|août|ago|sep|o[ck]t|nov|d[eé][cz]|christmas)")
_LOOKED_AT = 2000  # different cells of a column


def warn_of_unread_terms(tables: Sequence[Table], has_target: bool, options: Options) -> None:
    settled = {field for table in tables for field in table.columns} | options.columns.keys()
    if "safety_time" in settled:
        settled.add("safety_stock")
    if any(table.kind == "sales" for table in tables):
        settled.add("demand_sd")
    terms = [each for each in _TERMS if each.field not in settled and (has_target or not each.needs_target)]
    read = {(table.grid, column) for table in tables for column in table.columns.values()}
    for table in {table.grid: table for table in tables if table.kind in ("offers", "items", "suppliers")}.values():
        for column in range(len(table.headers)):
            if (table.grid, column) not in read:
                _warn_of_column(table, column, terms, options)


def _warn_of_column(table: Table, column: int, terms: Sequence[_Term], options: Options) -> None:
    name, place = " ".join(table.headers[column].words), table.header_place(column)
    texts = [text for cell in list(dict.fromkeys(table.column(column)))[:_LOOKED_AT] if (text := shown(cell))]
    named = (term for term in terms if re.search(rf"\b(?:{term.header})(?!\w)", name))
    in_words = (text for text in texts if _IN_WORDS.search(plain(text[:300])))
    if term := next((term for term in named if _says_something(term, texts)), None):
        options.warn("unread-term", place, f"this is not read. {term.advice}.", *term.choices)
    elif not {"min_order_value", "free_freight_from"} & options.columns.keys() and (said := next(in_words, None)):
        fix = "Give them as numbers, in the columns Minimum Order Value, Freight and Free Freight From."
        options.warn("unread-term", place, f"terms in words are not read, such as {quoted(said)}. {fix}")


def _says_something(term: _Term, texts: Sequence[str]) -> bool:
    """A column of zeros or ticks holds no term, and the date on one lot is no shelf life."""
    if term.field == "closed_from":
        return any(_A_TIME_OF_YEAR.search(plain(text)) for text in texts)
    return any(re.search("[1-9]", text) and not re.search(r"\d[-/.]\d+[-/.]\d", text) for text in texts)
