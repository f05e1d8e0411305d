"""What a study found, and its forms: text, Markdown, JSON, CSV and a picture."""

import json
import re
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from rich.cells import cell_len

from hybridjrp.domain.text import money, printable
from hybridjrp.plumbing.atomic import replacing
from hybridjrp.version import __version__
from hybridjrp.writing.sheets import csv_text, write_csv

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Row = dict[str, Any]

_MARKUP = re.compile(r"[\\`*_\[\]<>|&$~]")


class Reference(NamedTuple):
    """What runs are measured against. In JSON and CSV it fills two fields, so that a bound stays marked."""

    kind: str  # "optimum" only where proven; "bound"; or "none", if the study was interrupted first
    level: float | None

    @property
    def name(self) -> str:
        return "proven optimum" if self.kind == "optimum" else "lower bound"

    def __str__(self) -> str:
        return "-" if self.level is None else money(self.level) + " (bound)" * (self.kind == "bound")


class Column(NamedTuple):
    key: str
    heading: str
    show: Callable[[Any], str] | None = None  # None: text, which is set to the left


class Table(NamedTuple):
    """People see the columns. JSON and CSV hold every field of the rows, unrounded."""

    title: str
    columns: Sequence[Column]
    rows: Sequence[Row]
    notes: Sequence[str] = ()

    def text(self, markdown: bool = False) -> str:
        def safe(text: str) -> str:
            return _MARKUP.sub(r"\\\g<0>", printable(text)) if markdown else printable(text)

        columns = []
        for key, heading, show in self.columns:
            cells = [safe(heading), *("-" if r[key] is None else safe((show or str)(r[key])) for r in self.rows)]
            width = max(3, *map(cell_len, cells))
            padding = [" " * (width - cell_len(cell)) for cell in cells]
            head, *body = (pad + cell if show else cell + pad for cell, pad in zip(cells, padding, strict=True))
            columns.append([head, "-" * (width - 1) + (":" if show and markdown else "-"), *body])
        lines = [f"| {' | '.join(r)} |" if markdown else "  ".join(r).rstrip() for r in zip(*columns, strict=True)]
        parts = ["### " * markdown + safe(self.title), "\n".join(lines), "\n".join(map(safe, self.notes))]
        return "\n\n".join(filter(None, parts))


@dataclass(frozen=True)
class Study:
    kind: str
    tables: list[Table]
    draw: Callable[["Figure"], None]
    complete: bool  # False after Ctrl-C: the tables cover the runs that had finished

    @property
    def rows(self) -> list[Row]:
        return [dict(_plain_fields(row)) for table in self.tables for row in table.rows]

    def text(self, style: str = "text") -> str:
        """`style` is "text", "md", "json" or "csv"."""
        if style == "json":
            about = {"format": f"hybridjrp-{self.kind}/1", "version": __version__, "complete": self.complete}
            return json.dumps(about | {"rows": self.rows}, indent=1, allow_nan=False) + "\n"
        if style == "csv":
            return csv_text(*self._sheet())
        parts = [table.text(markdown=style == "md") for table in self.tables if table.rows]
        if not self.complete:
            parts.append("Interrupted: only the finished runs are counted.")
        return "\n\n".join(parts) + "\n"

    def write(self, path: Path) -> None:
        style = path.suffix.lower()[1:]
        if style == "csv":
            write_csv(path, *self._sheet())
            return
        with replacing(path) as scratch:
            if style in ("png", "svg"):
                self._save_picture(scratch)
            else:
                scratch.write_text(self.text(style), encoding="utf-8")

    def _sheet(self) -> tuple[list[str], list[list[Any]]]:
        header = list(dict.fromkeys(key for row in self.rows for key in row))
        return header, [[row.get(key) for key in header] for row in self.rows]

    def _save_picture(self, path: Path) -> None:
        from matplotlib import rc_context
        from matplotlib.figure import Figure

        plain_text: Any = {"text.parse_math": False, "text.usetex": False, "svg.fonttype": "none"}
        with rc_context(plain_text), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")  # an SVG viewer uses its own fonts
            figure = Figure(layout="constrained")
            self.draw(figure)
            figure.savefig(path, dpi=130)


def _plain_fields(row: Row) -> Iterator[tuple[str, Any]]:
    for key, value in row.items():
        if isinstance(value, Reference):
            yield from ((key, value.level), (f"{key}_kind", value.kind))
        else:
            yield key, value
