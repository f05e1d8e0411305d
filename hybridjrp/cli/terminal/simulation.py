"""A simulation's summary."""

from collections.abc import Iterator, Sequence

from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

from hybridjrp.cli.terminal.lines import INDENT, more, sentence
from hybridjrp.domain.instance import Instance
from hybridjrp.domain.names import labels
from hybridjrp.domain.text import printable, quantity
from hybridjrp.reporting.simulation import content
from hybridjrp.simulating.outcome import Figure, Simulation

_ITEMS = 12
_NAME_WIDTH = 24


def print_simulation(instance: Instance, found: Simulation, *, full: bool = False) -> None:
    console = Console(highlight=False)
    for line in _lines(instance, found, full):
        console.print(line, soft_wrap=True)


def _lines(instance: Instance, found: Simulation, full: bool) -> Iterator[Text]:
    verdict, is_good = content.verdict(found)
    yield Text(verdict, "bold green" if is_good else "bold yellow")
    yield from (Text(printable(content.method(found))), Text())
    costs = [each._replace(label=f"  {each.label}") for each in content.costs(found)]
    yield from _aligned([("", "Promised", "Delivered", ""), *content.totals(found), *costs])
    yield from (Text(), Text("Items, delivered (promised)", "bold"))
    yield from _items(instance, found, full)
    yield Text()
    yield from map(sentence, found.notices)
    yield Text(f"{content.ERRORS} Seed {found.seed}.", "dim")


def _items(instance: Instance, found: Simulation, full: bool) -> Iterator[Text]:
    names, ranked = labels(instance.items, "item"), content.worst_first(found)
    shown = ranked if full or len(ranked) <= 2 * _ITEMS else ranked[:_ITEMS]
    columns = {"Service level": "service_level", "Fill rate": "fill_rate", "Stock": "stock", "Waste": "waste"}
    if not content.spoils(found):
        del columns["Waste"]
    columns["Cost a year"] = "cost"
    rows = [("", *columns, "")]
    for each in shown:
        name = Text(names[each.item])
        name.truncate(200 if full else _NAME_WIDTH, overflow="ellipsis")
        cells = (_cell(getattr(each, field), field in ("service_level", "fill_rate")) for field in columns.values())
        rows.append((name.plain, *cells, "short" if each.shortfall else ""))
    yield from _aligned(rows)
    if len(shown) < len(ranked):
        yield more(f"{len(ranked) - len(shown):,} more", "items.csv", INDENT)


def _cell(figure: Figure, is_share: bool) -> str:
    _, promised, delivered, _ = content.row("", figure, content.percent if is_share else quantity)
    delivered = delivered or "-"
    return f"{delivered} ({promised})" if promised else delivered


def _aligned(rows: Sequence[Sequence[str]]) -> Iterator[Text]:
    """A header, and rows of a label, figures and a remark."""
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
    for number, (label, *figures, remark) in enumerate(rows):
        cells = [label + " " * (widths[0] - cell_len(label)), *map(str.rjust, figures, widths[1:])]
        line = Text.assemble("  " + "  ".join(cells), (f" {remark}", "dim"), style="" if number else "dim")
        line.rstrip()
        yield line
