"""What a header says: a name, and the units around it."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from hybridjrp.reading.notation import CURRENCIES, TIME_UNITS, plain
from hybridjrp.reading.options import Options
from hybridjrp.reading.tables.grid import Cell
from hybridjrp.reading.tables.vocabulary import ALL_HEADERS, BULK_WORDS
from hybridjrp.reading.tables.words import PERIODS, without_units, words_of

HEADER_WITHIN = 100  # rows from the top

_COMPOUNDS = {r"\bp\.a\b": " year ", r"\bjahres|^年度?": "year ", r"\bmonats|^月度?": "month ", "#": " number "}


class Header(NamedTuple):
    text: str
    name: str  # without its units
    words: tuple[str, ...] = ()
    currency: str | None = None
    period: str | None = None  # a duration
    percent: bool = False
    per: float = 1.0  # as in "Price per 100"
    odd_unit: str | None = None  # a unit that would change the numbers, in a way that the header does not give


@lru_cache(maxsize=4096)
def parse_header(text: str) -> Header:
    spelt = plain(re.sub(r"(?<=[a-z])(?=[A-Z][a-z]|ID\b)", " ", text[:200])).removesuffix("/id")
    for pattern, words in _COMPOUNDS.items():
        spelt = re.sub(pattern, words, spelt)
    tokens = words_of(spelt)
    if (whole := " ".join(tokens)) in ALL_HEADERS or (whole := " ".join(words_of(plain(text)))) in ALL_HEADERS:
        return Header(text, whole, tuple(tokens))
    name = without_units(tokens)
    if name not in ALL_HEADERS:  # a remark in brackets
        name = without_units(words_of(re.sub(r"[(\[].*?[)\]]", " ", spelt)))
    spelt = " ".join(tokens)
    period = next((PERIODS[token] for token in tokens if token in PERIODS), None)
    span = re.search(rf"\b([1-9]\d{{0,2}}) ({'|'.join(TIME_UNITS)})\b", spelt)
    per = re.search(r"\bper (1(?: ?0)+)\b", spelt)
    rest = re.sub(r"\b(19|20)\d\d\b", "", spelt.replace(span[0] if span else per[0] if per else "\0", "")).split()
    odd = [token for token in rest if (token in BULK_WORDS and token not in name.split()) or token.isdigit()]
    return Header(
        text,
        name or ("quantity" if "units" in tokens else ""),
        tuple(tokens),
        currency=next((token for token in tokens if token in CURRENCIES), None),
        period=span[1] + TIME_UNITS[span[2]] if span else period,
        percent=not {"%", "percent", "pct"}.isdisjoint(tokens),
        per=float(per[1].replace(" ", "")) if per else 1.0,
        odd_unit=odd[0] if odd else None,
    )


def known_headers(row: Sequence[Cell], options: Options) -> int:
    """How many different cells of a row could be the header of a field."""
    mapped = {plain(header) for headers in options.columns.values() for header in headers}
    texts = {cell for cell in row[:500] if isinstance(cell, str) and cell}
    return sum(parse_header(text).name in ALL_HEADERS or plain(text) in mapped for text in texts)
