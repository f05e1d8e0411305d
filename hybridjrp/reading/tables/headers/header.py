"""What a header says: a name, and the units around it."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from hybridjrp.reading.grid import Cell
from hybridjrp.reading.notation import CURRENCIES, PIECES, TIME_UNITS, WORKING_DAYS, plain
from hybridjrp.reading.options import Options
from hybridjrp.reading.tables.headers.exports import standard_headers
from hybridjrp.reading.tables.headers.layout import FLAT_NAMES
from hybridjrp.reading.tables.headers.phrases import find_phrase
from hybridjrp.reading.tables.headers.vocabulary import ALL_HEADERS, BULK_WORDS, RANKS
from hybridjrp.reading.tables.headers.words import PERIODS, without_units, words_of
from hybridjrp.reading.tables.values.units import COUNTS, MEASURES, PACKS, PIECE, Unit, parse_unit

HEADER_WITHIN = 100  # rows from the top

_COMPOUNDS = {
    r"\bp\.a\b": " year ",
    r"\bjahres|^年度?": "year ",
    r"\bmonats|^月度?": "month ",
    "#|[nN]°": " number ",
    "每": " per ",
    r"\bs\.d\b": " sd ",
    WORKING_DAYS.pattern: " wd ",
    r"(?<=[(/])m2\b|(?<=per )m2\b": " sqm ",
    r"(?<=[(/])m3\b|(?<=per )m3\b": " cbm ",
}

_NO_UNITS = ("m", "gross", "lot", "pr", "pal")
_UNIT_WORDS = "|".join(x for x in (*MEASURES, *PACKS, *COUNTS, "roll", "bottle", "sheet", "tube") if x not in _NO_UNITS)
_UNIT = re.compile(
    rf"\b(?:(?:per|pro|par|por|je) )?(?P<unit>(?:(?!(?:19|20)[1-9]\d )[1-9]\d*(?: 000)* )?"  # a year is no count
    rf"(?P<word>{_UNIT_WORDS})(?: of \d+)?)\b"
)
_MARKED = r"(?i)[(\[（/_\d]|\b(per|in|pro|par|por|je) | t$"  # a single letter is a unit only after one of these
_SCALE = re.compile(  # as in kEUR, TEUR, M$ and "000 kg"
    r"(?<!\S)((?:k|t|m|mn|mio|tsd)(?:\$|eur|usd|gbp|chf|cny|rmb|[dns]kk|[ns][eo]k)|tsd|mio|(?<!\d )000)(?!\S)"
)
_MEASURED_FIELDS = {
    "offers": ("price", "demand", "min_quantity", "pack_size", "capacity", "on_hand", "holding_cost"),
    "items": ("safety_stock", "on_order"),
    "sales": ("quantity",),
    "open_orders": ("quantity", "received"),
    "history": ("quantity",),
}
_MEASURED = {name for table, fields in _MEASURED_FIELDS.items() for field in fields for name in RANKS[table][field]}
# A phrase may correct the reading of these terms, as of "Freight (per truck)", but not that of other fields.
_SETTLED = ALL_HEADERS - {*RANKS["offers"]["freight"], *RANKS["offers"]["annual_fee"]}


class Header(NamedTuple):
    text: str
    name: str  # without its units
    words: tuple[str, ...] = ()
    currency: str | None = None
    period: str | None = None  # a duration
    percent: bool = False
    per: float = 1.0  # as in "Price per 100"
    odd_unit: str | None = None  # a unit that would change the numbers, in a way that the header does not give
    unit: Unit | None = None  # of measure

    @property
    def is_item(self) -> bool:
        return self.name in RANKS["items"]["item"]

    @property
    def is_about_item(self) -> bool:
        return any(self.name in RANKS["items"][field] for field in ("item", *FLAT_NAMES["items"].values()))


@lru_cache(maxsize=4096)
def parse_header(text: str) -> Header:
    spelt = plain(re.sub(r"(?<=[a-z])(?=[A-Z][a-z]|ID\b)", " ", text[:200])).removesuffix("/id")
    for pattern, words in _COMPOUNDS.items():
        spelt = re.sub(pattern, words, spelt)
    tokens = words_of(spelt)
    if (whole := " ".join(tokens)) in ALL_HEADERS or (whole := " ".join(words_of(plain(text)))) in ALL_HEADERS:
        return Header(text, whole, tuple(tokens))
    if "m" in tokens and any(token in PERIODS and token != "m" for token in tokens):  # so it is no month
        tokens = ["metre" if token == "m" else token for token in tokens]
    name = without_units(tokens)

    if name not in ALL_HEADERS:  # a remark in brackets
        name = without_units(words_of(re.sub(r"[(\[].*?[)\]]", " ", spelt)))
    spelt = " ".join(tokens)
    period = next((PERIODS[token] for token in tokens if token in PERIODS), None)
    span = re.search(rf"\b([1-9]\d{{0,2}}) ({'|'.join(TIME_UNITS)})\b", spelt)
    per = re.search(r"\bper (1(?: ?0)+)\b", spelt)
    counted = span or per
    bare = spelt.replace(counted[0], "") if counted else spelt
    rest = re.sub(r"\b(19|20)\d\d\b", "", bare).split()
    name, unit, of_unit = _with_unit(text, tokens, name)
    rest = [token for token in rest if token not in of_unit]
    if (phrase := find_phrase(tokens)) and (phrase.overrules or name not in _SETTLED):
        name = phrase.name
        rest = [] if name.startswith("truck") else [token for token in rest if token != "value"]
    odd = [token for token in rest if (token in BULK_WORDS and token not in name.split()) or token.isdigit()]
    odd += _SCALE.findall(spelt)
    if name in RANKS["offers"]["price"]:
        odd += re.findall(r"(?:/|\bper )([MC])\b", text)  # 1000, or metres
    if not name and "units" in tokens:
        name = "quantity"
    return Header(
        text,
        name,
        tuple(tokens),
        currency=next((token for token in tokens if token in CURRENCIES), None),
        period=span[1] + TIME_UNITS[span[2]] if span else period,
        percent=not {"%", "percent", "pct"}.isdisjoint(tokens),
        per=float(per[1].replace(" ", "")) if per and not set(per[1].split()) <= set(of_unit) else 1.0,
        odd_unit=next(iter(odd), None),
        unit=unit,
    )


def _with_unit(text: str, tokens: list[str], name: str) -> tuple[str, Unit | None, list[str]]:
    """The name without a unit of measure, that unit, and its words."""
    spelt = " ".join(tokens)
    matches = [each for each in _UNIT.finditer(spelt) if len(each["word"]) > 1 or re.search(_MARKED, text)]
    packs = [each for each in matches if each["word"] in PACKS]
    measures = [each for each in matches if each["word"] not in PACKS]
    rest = without_units(_UNIT.sub(" ", spelt).split())
    counts = not PIECES.isdisjoint(tokens)
    if packs and rest in ("", "qty", "quantity", "count") and not packs[0]["word"].endswith("s"):
        content = PIECE if counts else None
        if measures:
            content = parse_unit(measures[0]["unit"])
        if name in ALL_HEADERS:
            return name, content, tokens
        if content or rest:  # as in "Pcs per Carton" or "kg per Bag"
            return "pack", content, tokens
    if matches and not rest and (not PERIODS.keys().isdisjoint(tokens) or tokens[-1] in ("cases", "boxes", "cartons")):
        rest = "quantity"  # as in "Annual Tonnes"
    for found in reversed(matches):
        unit, words = parse_unit(found["unit"]), found[0].split()
        bare = rest if rest in _MEASURED else without_units(f"{spelt[: found.start()]} {spelt[found.end() :]}".split())
        measured = bare if bare in _MEASURED else name
        is_price = measured in RANKS["offers"]["price"]
        if (unit.is_multiple and not is_price) or (unit.pack and found["word"] in name.split() and name in ALL_HEADERS):
            continue
        if found in packs and measures and is_price:  # as in "Price per 25 kg bag"
            unit, words = parse_unit(f"{measures[0]['unit']} {found['unit']}"), words + measures[0][0].split()
        if measured in _MEASURED or not unit.pack:
            return measured, unit, words
    if name in RANKS["offers"]["price"]:
        if re.search(r"(/|per )[\d ]*m\b", text):
            return name, parse_unit("m"), []
        counts = bool(re.search(r"\b(each|ea|piece|pc|stück)\b", spelt)) and "per 1" not in spelt
    return name, PIECE if counts else None, []


def known_headers(row: Sequence[Cell], options: Options) -> int:
    """How many different cells of a row could be the header of a field."""
    mapped = {plain(header) for headers in options.columns.values() for header in headers}
    texts = tuple({cell: None for cell in row[:500] if isinstance(cell, str) and cell})
    pairs = zip(texts, standard_headers(texts), strict=True)
    return sum(parse_header(standard).name in ALL_HEADERS or plain(text) in mapped for text, standard in pairs)
