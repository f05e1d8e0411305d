"""CSV files, whatever their separator."""

import csv
import io
import re
from collections import Counter
from itertools import islice
from pathlib import Path

from hybridjrp.errors import InputError
from hybridjrp.messages import Place
from hybridjrp.reading import limits
from hybridjrp.reading.advice import refusal
from hybridjrp.reading.grid import LONG_TABLE, Cell, Contents
from hybridjrp.reading.notation import unguarded
from hybridjrp.reading.options import Options
from hybridjrp.reading.tables.headers.header import HEADER_WITHIN, known_headers

DELIMITERS = ",;\t|"


def parse_csv(text: str, path: Path, options: Options) -> Contents:
    if re.match(r"\s*<(\?xml|!doctype|html|table)|%PDF", text[:100], re.IGNORECASE):
        problem = "this is a web page or a document, not a table. Save it as .xlsx or .csv."
        raise refusal("wrong-file-type", path, problem)
    if max(text.count("\n"), text.count("\r")) > limits.ROWS:
        raise refusal("too-large", path, f"above the limit of {limits.ROWS:,} rows. Split the catalogue.")
    declared = re.match(r'"?sep=(.)"?[\r\n]', text, re.IGNORECASE)
    delimiter = declared[1] if declared else max(DELIMITERS, key=lambda each: _fit(text, each, options))
    if text.count(delimiter) > limits.CELLS:
        problem = f"above the limit of {limits.CELLS:,} cells. Delete the columns that are not needed."
        raise refusal("too-large", path, problem)
    try:
        return Contents(_rows(text, delimiter, path, options), delimiter)
    except InputError:  # spaces after a closing quote are harmless
        text = re.sub(rf'" +(?=[{re.escape(delimiter)}\r\n]|$)', '"', text)
        return Contents(_rows(text, delimiter, path, options), delimiter)


def _fit(text: str, delimiter: str, options: Options) -> tuple[int, int]:
    """The right separator brings out the most known headers or, failing that, the most rows of one width."""
    reader = csv.reader(io.StringIO(text[:100_000], newline=""), delimiter=delimiter, skipinitialspace=True)
    rows = list(islice(reader, HEADER_WITHIN))
    widths = Counter(len(row) for row in rows if len(row) > 1)
    known = max((known_headers(row, options) for row in rows if len(row) > 1), default=0)
    return known, max(widths.values(), default=0)


class _Cells(dict[str, Cell]):
    """Each different text is cleaned and stored once: a long history says the same things over and over."""

    def __missing__(self, text: str) -> Cell:
        cell = self[text] = _cell(text) if text[:1] in "'=" else text.strip()
        return cell


def _rows(text: str, delimiter: str, path: Path, options: Options) -> list[list[Cell]]:
    rows: list[list[Cell]] = []
    cell, total = _Cells().__getitem__, text.count("\n")
    lines = io.TextIOWrapper(io.BytesIO(text.encode(errors="replace")), "utf-8", newline="")  # StringIO takes 4 x more
    try:
        # Strict, because a stray quote would otherwise swallow the rows after it.
        for row in csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True):
            rows.append(list(map(cell, row)))
            if len(rows) % LONG_TABLE == 0:
                options.note("progress", path, f"{len(rows):,} of about {total:,} rows loaded ...")
    except csv.Error as error:
        fix = 'Check its quotes: a quoted cell ends with ", and a " inside it is doubled.'
        place = Place(path).within(f", row {len(rows) + 1}", row=len(rows) + 1)
        raise refusal("broken-csv", place, f"this row cannot be read ({error}). {fix}") from None
    return rows


def _cell(text: str) -> str:
    """Undo the two ways to keep a cell as text: an apostrophe, and a formula such as ="007"."""
    formula = re.fullmatch(r'="([^"]*)"', text)
    return (formula[1] if formula else unguarded(text)).strip()
