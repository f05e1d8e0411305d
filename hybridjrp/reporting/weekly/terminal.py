"""The orders in a terminal. Users' text only ever goes into `Text`, never into markup."""

from collections.abc import Iterator, Sequence

from rich.text import Text

from hybridjrp.domain.text import counted, money, price
from hybridjrp.operating.orders import Order, OrderLine
from hybridjrp.reporting.terminal import print_lines
from hybridjrp.reporting.weekly.wording import Wording, day, goods, units

_ALL_LINES = 120  # orders with up to this many lines in all are shown whole
_ORDERS, _LINES, _EXCEPTIONS = 15, 5, 15  # else so many orders, lines of each, and exceptions of a kind


def print_orders(words: Wording, *, full: bool = False) -> None:
    print_lines(_summary(words, full))


def _summary(words: Wording, full: bool) -> Iterator[Text]:
    for title, sentences in words.exceptions():
        yield from (Text(title, "bold yellow"), *_listed(sentences, full), Text())
    orders = words.schedule.orders
    whole = full or sum(len(order.lines) for order in orders) <= _ALL_LINES
    yield Text(words.headline(), "bold")
    for order in orders if whole else orders[:_ORDERS]:
        yield from (Text(), *_order(words, order, order.lines if whole else order.lines[:_LINES]))
    yield from _more("", 0 if whole else len(orders) - _ORDERS)
    if notices := words.notices():
        yield from (Text(), Text("About these orders", "bold"), *_listed(notices, full))


def _listed(sentences: Sequence[str], full: bool) -> Iterator[Text]:
    shown = sentences if full else sentences[:_EXCEPTIONS]
    yield from (*(Text(f"  {sentence}") for sentence in shown), *_more("  ", len(sentences) - len(shown)))


def _order(words: Wording, order: Order, lines: Sequence[OrderLine]) -> Iterator[Text]:
    charges = [f"{name.lower()} {money(amount)}" if amount else name.lower() for name, amount in words.charges(order)]
    bill = ", ".join([f"goods {money(goods(order))}", *charges])
    yield Text.assemble((f"{day(order.date)}  {words.suppliers[order.supplier]}", "bold"), f": {bill}")
    if order.reason:
        yield Text(f"  {order.reason}", "dim")
    width = max(len(units(line.quantity)) for line in lines)
    for line in lines:
        packs = f" in {counted(line.packs, 'pack')}" if line.packs and line.packs != line.quantity else ""
        terms = f"{packs} at {price(line.unit_price)}, arrives {day(line.arrival)}"
        amount = f"  {units(line.quantity):>{width}}", "cyan"
        yield Text.assemble(
            amount, f" x {words.items[line.item]}", terms, (f". {line.reason}" * bool(line.reason), "dim")
        )
    yield from _more("  ", len(order.lines) - len(lines))


def _more(indent: str, count: int) -> Iterator[Text]:
    if count > 0:
        yield Text(f"{indent}... and {count:,} more; --full or -o orders.xlsx lists them.", "dim")
