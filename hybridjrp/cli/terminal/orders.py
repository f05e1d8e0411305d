"""The orders that are due."""

from collections.abc import Iterator, Sequence

from rich.text import Text

from hybridjrp.cli.terminal.lines import INDENT, cut, listed, more, print_lines, section
from hybridjrp.domain.instance import Instance
from hybridjrp.domain.text import counted, money, price
from hybridjrp.operating.orders import Order, OrderLine, Schedule
from hybridjrp.reporting.weekly.wording import Wording, day, goods, units

_ALL_LINES = 120  # orders with up to this many lines in all are shown whole
_ORDERS, _LINES, _EXCEPTIONS = 15, 5, 15  # else so many orders, lines of each, and exceptions of a kind
_FILE = "orders.xlsx"


def print_orders(instance: Instance, schedule: Schedule, *, full: bool = False) -> None:
    print_lines(_summary(Wording(instance, schedule), full))


def _summary(words: Wording, full: bool) -> Iterator[Text]:
    for title, sentences in words.exceptions():
        yield Text(title, "bold yellow")
        yield from (Text(INDENT) + line for line in listed(sentences, _EXCEPTIONS, full, _FILE))
        yield Text()
    whole = full or sum(len(order.lines) for order in words.schedule.orders) <= _ALL_LINES
    yield Text(words.headline(), "bold")
    shown, rest = cut(words.schedule.orders, _ORDERS, whole)
    for order in shown:
        lines, others = cut(order.lines, _LINES, whole)
        yield from (Text(), *_order(words, order, lines))
        if others:
            yield more(f"{len(others):,} more", _FILE, INDENT)
    if rest:
        yield more(f"{len(rest):,} more", _FILE)
    yield from section("About these orders", listed(words.schedule.notices, _EXCEPTIONS, full, _FILE))


def _order(words: Wording, order: Order, lines: Sequence[OrderLine]) -> Iterator[Text]:
    charges = [f"{name.lower()} {money(amount)}" if amount else name.lower() for name, amount in words.charges(order)]
    bill = ", ".join([f"goods {money(goods(order))}", *charges])
    yield Text.assemble((f"{day(order.date)}  {words.suppliers[order.supplier]}", "bold"), f": {bill}")
    if order.reason:
        yield Text(f"  {order.reason}", "dim")
    width = max(len(units(line.quantity)) for line in lines)
    for line in lines:
        text = Text.assemble((f"  {units(line.quantity):>{width}}", "cyan"), f" x {words.items[line.item]}")
        if line.packs and line.packs != line.quantity:
            text.append(f" in {counted(line.packs, 'pack')}")
        text.append(f" at {price(line.unit_price)}, arrives {day(line.arrival)}")
        if line.reason:
            text.append(f". {line.reason}", "dim")
        yield text
