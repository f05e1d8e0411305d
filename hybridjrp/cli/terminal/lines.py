"""Printing lines of text, under headings, and cutting long lists short."""

from collections.abc import Iterable, Iterator, Sequence
from typing import TypeVar

from rich.console import Console
from rich.text import Text

from hybridjrp.cli.flags import in_flags
from hybridjrp.domain.text import printable

_T = TypeVar("_T")
INDENT = "  "


def print_lines(lines: Iterable[Text]) -> None:
    console = Console(highlight=False)
    for line in lines:
        if not console.is_terminal or line.cell_len <= console.width:
            console.print(line, soft_wrap=True)  # a pipe gets each sentence on one line
            continue
        depth = len(line.plain) - len(line.plain.lstrip())
        indent = depth
        for part in line[depth:].wrap(console, max(20, min(console.width, 120) - 2 * depth)):
            part.rstrip()
            console.print(Text(" " * indent) + part, soft_wrap=True)
            indent = 2 * depth


def section(title: str, lines: Iterable[Text]) -> Iterator[Text]:
    if body := [Text(INDENT) + line for line in lines]:
        yield from (Text(), Text(title, "bold"), *body)


def sentence(message: str) -> Text:
    return Text(printable(in_flags(message)))


def cut(things: Sequence[_T], most: int, full: bool) -> tuple[Sequence[_T], Sequence[_T]]:
    """Those to show and the rest. A rest of one is shown, since its line would take the same room."""
    if full or len(things) <= most + 1:
        return things, []
    return things[:most], things[most:]


def more(what: str, file: str, indent: str = "") -> Text:
    return Text(f"{indent}... and {what}; --full or -o {file} lists them.", "dim")


def listed(sentences: Sequence[str], most: int, full: bool, file: str) -> Iterator[Text]:
    shown, rest = cut(sentences, most, full)
    yield from map(sentence, shown)
    if rest:
        yield more(f"{len(rest):,} more", file)
