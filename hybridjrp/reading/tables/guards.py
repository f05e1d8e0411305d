"""Looks into the columns that are not read, so that no plan leaves out what they hold in silence.

It stops where their values show that a plan would be wrong, and warns of terms in a form that cannot be read.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from datetime import date
from typing import NamedTuple

from hybridjrp.domain.durations import DAYS_A_YEAR, years
from hybridjrp.domain.faults import quoted, some
from hybridjrp.messages import Choice
from hybridjrp.reading.advice import leave_out, read_as, skip
from hybridjrp.reading.grid import Cell, shown
from hybridjrp.reading.notation import CURRENCIES, parse_amount, plain
from hybridjrp.reading.options import DEMAND_PERIODS, Options
from hybridjrp.reading.tables.headers.vocabulary import RANKS
from hybridjrp.reading.tables.statuses import RETURNS, is_out, status_word
from hybridjrp.reading.tables.table import Table
from hybridjrp.reading.tables.values.dates import readings
from hybridjrp.reading.tables.values.units import Unit, parse_unit

# The field that a column may hold, why that matters, and the way on if it is not to read the column.
_Risk = tuple[str, str, Choice | None]
_FEW = 60  # different values: a column with more holds no codes
_INCREMENTAL = re.compile(
    r"\b(incremental|incrémental|inkrementell|graduated|marginal|progressi(ve?|f|vo)|thereafter"
    r"|(only|additional|extra) units? (above|over|beyond)|each additional)\b|累进"
)
_CURRENCY_NAME = re.compile(r"(\w+ ){0,2}(dollar|euro|yuan|renminbi|yen|franc|rupee|peso|sterling|zloty|kron[ae])s?")
_ENDS = re.compile(r"\b(valid\w*|expir\w*|until|gültig\w*|ablauf\w*|fin|hasta|vigen\w*|vence\w*)\b|有效|截止")
_OFF_THE_PRICE = re.compile(r"\b(discounts?|disc|rebate|rabatt|remise|descuento|dto)\b|折扣")
_ON_THE_PRICE = re.compile(r"\b(surcharges?|\w*zuschlag|supplément|recargo|(price )?multiplier|price factor)\b")
_EXCHANGE_RATE = re.compile(r"\b((exchange|fx|currency) rate|wechselkurs|taux de change|tipo de cambio)\b|汇率")
_WITHDRAWN = re.compile(r"(discontinued|obsolete|no longer|do not (use|buy|order)|end of life)\b")
_OF_PAYMENT = {"cash", "payment", "early", "prompt", "days", "terms", "group", "code", "id", "type", "price"}


def check_unread(views: Sequence[Table]) -> None:
    """`views` are all the tables that are read from one grid. A field that is given no header is not asked about."""
    table = views[0]
    read = {column for view in views for column in (*view.columns.values(), *view.also_read)}
    if table.kind == "offers" and not table.is_mapped("tiers"):
        _check_tiers(table, read)
    for column in range(len(table.headers)):
        if column not in read and (cells := _distinct(table, column)):
            for field, problem, choice in _risks(table, column, cells):
                if not table.is_mapped(field):
                    choice = choice or read_as(field, table.headers[column].text or table.label(column), "read it")
                    passing = skip(field, "pass it over")
                    table.ask("unread-column", column, f"{problem}.", choice, passing)
                    break


def _distinct(table: Table, column: int) -> set[Cell]:
    cells = zip(table.rows, table.column(column), strict=True)
    return {cell for row, cell in cells if row not in table.blocked} - {""}


def _risks(table: Table, column: int, cells: set[Cell]) -> Iterator[_Risk]:
    header, priced = table.headers[column], table.kind in ("offers", "history", "orders")
    texts = sorted(cell for cell in cells if isinstance(cell, str))
    few = texts if len(cells) <= _FEW else []
    codes = {CURRENCIES[plain(text)][0] for text in few if plain(text) in CURRENCIES}
    codes |= {text for text in few if plain(text) not in CURRENCIES and _CURRENCY_NAME.fullmatch(plain(text))}
    is_currency = len(codes) > 1 and 2 * len(codes) > len(cells)
    if is_currency and (priced or table.kind == "suppliers") and "currency" not in table.columns:
        yield "currency", f"this column is not read, and holds several currencies ({', '.join(sorted(codes))})", None
    words = [text for text in texts[:2000] if _rules_out(text, table.is_dated)]
    if words and table.kind in ("offers", "items", "suppliers", "history", "orders", "sales"):
        fix = None if status_word(words[0]) in RETURNS else leave_out(header.text, words[0])
        yield "status", f"this column is not read, and says {some(words, 3)}", fix
    if table.kind in ("offers", "history", "sales") and not {"unit", "price_unit"} & table.columns.keys():
        units = {text: unit for text in few if re.search(r"[^\W\d]{2}", text) and (unit := parse_unit(text)).is_known}
        units |= {text: parse_unit(text) for text in few if units and text in ("g", "l", "L", "t", "m")}
        if 2 * len(units) >= len(cells) and (item := _with_mixed_units(table, column, units)):
            yield "unit", f"this column is not read, and gives {quoted(item)} in different units", None
    name = " ".join(header.words)
    if table.kind in ("offers", "history") and _OFF_THE_PRICE.search(name) and _OF_PAYMENT.isdisjoint(header.words):
        is_net = "price" not in table.columns or {"net", "discounted"} & set(table.header("price").words)
        if not is_net and any(re.search("[1-9]", shown(cell)) for cell in cells):
            yield "discount", "this column is not read, and may lower the prices", None
    if _changes_prices(table, name, cells):
        by_hand = Choice("work it into them and delete it")
        yield "adjustment", "this column is not read, and may change the prices", by_hand
    if table.kind in ("offers", "items"):
        yield from _date_risks(table, name, cells)


def _changes_prices(table: Table, name: str, cells: set[Cell]) -> bool:
    """A surcharge or a multiplier on a quote; or exchange rates that differ, where no column names the currencies."""
    figures = {text for text in map(shown, cells) if re.search("[1-9]", text)}
    if table.kind == "offers" and _ON_THE_PRICE.search(name):
        is_factor = "multiplier" in name or "factor" in name
        return bool(figures - {"1"}) if is_factor else bool(figures)
    unnamed = table.kind in ("offers", "history") and "currency" not in table.columns
    return unnamed and len(figures) > 1 and bool(_EXCHANGE_RATE.search(name))


def _rules_out(text: str, dated: bool) -> bool:
    word = status_word(text[:60])
    if dated:
        return is_out(word, dated) or (word in RETURNS and word != "credit")  # which may be a way to pay
    return is_out(word, dated) or bool(_WITHDRAWN.match(word))


def _date_risks(table: Table, name: str, cells: Collection[Cell]) -> Iterator[_Risk]:
    options = table.options
    dated = [cell for cell in list(cells)[:5000] if not parse_amount(shown(cell)) or len(shown(cell)) == 8]
    dated = [re.split(r" (?:-|–|to|bis|until) ", cell)[-1] if isinstance(cell, str) else cell for cell in dated]
    days = [max(found.values()) for cell in dated if (found := readings(cell))]
    if name in RANKS["history"]["year"]:
        days = [date(int(text), 1, 1) for text in map(shown, cells) if re.fullmatch(r"20\d\d", text)]
        days += [day.replace(month=12) for day in days]
    if 2 * len(days) <= min(len(cells), 5000):
        return
    if table.kind == "offers" and _ENDS.search(name) and "valid_to" not in table.columns and min(days) < options.day:
        yield "valid_to", f"this column is not read, and may say that a price ended on {min(days)}", None
    period = years(DEMAND_PERIODS[options.demand_per or "year"]) * DAYS_A_YEAR
    if options.repeated_demand == "sum" and "demand" in table.columns and (max(days) - min(days)).days > 1.1 * period:
        problem = f"these dates run from {min(days)} to {max(days)}, but the rows would be summed as {period:.0f} days"
        as_sales = Choice("give this file as a history of sales", sales=...)
        yield "date", problem, as_sales if table.kind == "items" else None


def _with_mixed_units(table: Table, column: int, units: dict[str, Unit]) -> str | None:
    of_item = defaultdict(set)
    for item, cell in set(zip(table.cells("item"), table.column(column), strict=True)):
        if isinstance(cell, str) and cell in units:
            of_item[shown(item)].add(units[cell])
    return min((item for item, found in of_item.items() if len(found) > 1), default=None)


def _check_tiers(table: Table, read: set[int]) -> None:
    """Under incremental tiers only the units above a break get its price. Read as all-units, they look cheaper."""
    if "min_quantity" not in table.columns and not table.has_gaps:
        return
    problem = "incremental tiers cannot be planned: a price here must hold for all the units of an order."
    average = Choice("give each break's average price instead")
    all_units = skip("tiers", "confirm that these prices hold for all units")
    if any(_INCREMENTAL.search(plain(text)) for text in (table.title(), *(each.text for each in table.headers))):
        flags = [n for n, each in enumerate(table.headers) if n not in read and _INCREMENTAL.search(plain(each.text))]
        if not flags or any(status_word(x) not in ("no", "n", "false", "0") for x in _distinct(table, flags[0])):
            table.options.fault("incremental-tiers", table.grid.place(table.header_row), problem, average, all_units)
        return
    names = {table.columns.get(field) for field in ("item", "name", "supplier", "supplier_name")}
    for column in set(range(len(table.headers))) - names:
        texts = (cell for cell in _distinct(table, column) if isinstance(cell, str) and len(cell) > 7)
        if found := min((text for text in texts if _INCREMENTAL.search(plain(text))), default=None):
            without = leave_out(table.headers[column].text, found)
            table.ask("incremental-tiers", column, problem, average, without, all_units)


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
                _warn_of_column(table, column, terms)


def _warn_of_column(table: Table, column: int, terms: Sequence[_Term]) -> None:
    name = " ".join(table.headers[column].words)
    texts = [text for cell in list(dict.fromkeys(table.column(column)))[:_LOOKED_AT] if (text := shown(cell))]
    named = (term for term in terms if re.search(rf"\b(?:{term.header})(?!\w)", name))
    in_words = (text for text in texts if _IN_WORDS.search(plain(text[:300])))
    if term := next((term for term in named if _says_something(term, texts)), None):
        table.warn_of("unread-term", column, f"this is not read. {term.advice}.", *term.choices)
    elif not {"min_order_value", "free_freight_from"} & table.options.columns.keys() and (said := next(in_words, None)):
        fix = "Give them as numbers, in the columns Minimum Order Value, Freight and Free Freight From."
        table.warn_of("unread-term", column, f"terms in words are not read, such as {quoted(said)}. {fix}")


def _says_something(term: _Term, texts: Sequence[str]) -> bool:
    """A column of zeros or ticks holds no term, and the date on one lot is no shelf life."""
    if term.field == "closed_from":
        return any(_A_TIME_OF_YEAR.search(plain(text)) for text in texts)
    return any(re.search("[1-9]", text) and not re.search(r"\d[-/.]\d+[-/.]\d", text) for text in texts)
