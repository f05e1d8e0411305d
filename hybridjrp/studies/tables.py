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
from hybridjrp.plumbing.atomic import replacing, write_text
from hybridjrp.version import __version__
from hybridjrp.writing.sheets import csv_text, write_csv

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Row = dict[str, Any]


class ReferenceCost(NamedTuple):
    """What runs are measured against. In JSON and CSV it fills two fields, so that a bound stays marked."""

    kind: str  # "optimum" only where proven; "bound"; or "none", if the study was interrupted first
    level: float | None

    @property
    def name(self) -> str:
        return "proven optimum" if self.kind == "optimum" else "lower bound"

    def __str__(self) -> str:
        if self.level is None:
            return "-"
        return money(self.level) + {"bound": " (bound)", "optimum": ""}[self.kind]


class Column(NamedTuple):
    key: str
    heading: str
    show: Callable[[Any], str] | None = None  # None: text, which is set to the left

    def cell(self, row: Row) -> str:
        return "-" if row[self.key] is None else (self.show or str)(row[self.key])


class ResultTable(NamedTuple):
    """People see the columns. JSON and CSV hold every field of the rows, unrounded."""

    title: str
    columns: Sequence[Column]
    rows: Sequence[Row]
    notes: Sequence[str] = ()

    def text(self, markdown: bool = False) -> str:
        if markdown:
            safe, title, rule_end, frame = _escaped, "### {}", ":", lambda cells: f"| {' | '.join(cells)} |"
        else:
            safe, title, rule_end, frame = printable, "{}", "-", lambda cells: "  ".join(cells).rstrip()
        columns = []
        for column in self.columns:
            cells = [safe(text) for text in (column.heading, *map(column.cell, self.rows))]
            width = max(3, *map(cell_len, cells))
            if column.show:
                cells.insert(1, rule_end.rjust(width, "-"))
                columns.append([" " * (width - cell_len(cell)) + cell for cell in cells])
            else:
                cells.insert(1, "-" * width)
                columns.append([cell + " " * (width - cell_len(cell)) for cell in cells])
        lines = map(frame, zip(*columns, strict=True))
        parts = [title.format(safe(self.title)), "\n".join(lines), "\n".join(map(safe, self.notes))]
        return "\n\n".join(filter(None, parts))


def _escaped(text: str) -> str:
    return re.sub(r"[\\`*_\[\]<>|&$~]", r"\\\g<0>", printable(text))


@dataclass(frozen=True)
class Study:
    kind: str
    tables: list[ResultTable]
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
        elif style in ("png", "svg"):
            self._save_picture(path)
        else:
            write_text(path, self.text(style))

    def _sheet(self) -> tuple[list[str], list[list[Any]]]:
        header = list(dict.fromkeys(key for row in self.rows for key in row))
        return header, [[row.get(key) for key in header] for row in self.rows]

    def _save_picture(self, path: Path) -> None:
        from matplotlib import rc_context
        from matplotlib.figure import Figure

        plain_text: Any = {"text.parse_math": False, "text.usetex": False, "svg.fonttype": "none"}
        with replacing(path) as scratch, rc_context(plain_text), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")  # an SVG viewer uses its own fonts
            figure = Figure(layout="constrained")
            self.draw(figure)
            figure.savefig(scratch, dpi=130)


def _plain_fields(row: Row) -> Iterator[tuple[str, Any]]:
    for key, value in row.items():
        if isinstance(value, ReferenceCost):
            yield from ((key, value.level), (f"{key}_kind", value.kind))
        else:
            yield key, value
