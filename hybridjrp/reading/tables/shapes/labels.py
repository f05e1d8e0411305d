"""What the header of a wide table says beside its field: whose price it is, and from what quantity."""

import re
from typing import NamedTuple

from hybridjrp.reading.notation import CURRENCIES, PIECES, plain
from hybridjrp.reading.tables.headers.header import Header, parse_header
from hybridjrp.reading.tables.headers.vocabulary import RANKS, listed
from hybridjrp.reading.tables.headers.words import without_units
from hybridjrp.reading.tables.values.units import COUNTS, MEASURES, PACKS

_OF_A_BLOCK = (
    *("supplier", "price", "min_quantity", "pack_size", "lead_time", "currency", "discount", "price_per", "unit"),
    *("capacity", "line_cost", "order_cost", "valid_from", "valid_to"),
    *("min_order_value", "freight", "free_freight_from"),
)
_FIELDS = {header: field for field in _OF_A_BLOCK for header in RANKS["offers"][field] if "per" not in header.split()}
_FIELDS |= dict.fromkeys(listed("quote, bid, offer, angebot"), "price")
_FIELDS |= dict.fromkeys(listed("qty, quantity, break, tier, tier qty, min, from, menge, staffel, 数量"), "break")
_FIELDS["status"] = "status"
_CHINESE = re.compile("|".join(sorted((name for name in _FIELDS if name > "\u2e7f"), key=len, reverse=True)))
_BEFORE_A_FIELD = {"unit", "net", "annual", "monthly", *PACKS}

_NUMBER = r"(\d{1,3}(?:[.,' ]\d{3})+|\d+)(k\b)?"
_PIECES = rf"(?: ?(?:{'|'.join(PIECES)})\b)?"
_QTY = r"(?:\b(?:qty|quantity|menge)\W*)?"
_BREAKS = {
    "range": rf"{_QTY}{_NUMBER} ?(?:-|–|~|to|bis|à|a) ?{_NUMBER}{_PIECES}",
    "from": rf"{_QTY}{_NUMBER}{_PIECES} ?(?:\+|or more|and (?:up|above|over)|& up|以上|起){_PIECES}",
    "at": rf"{_QTY}(?:>=|≥|@|\b(?:from|at|ab|desde|dès|à partir de|moq|min\.?)) ?{_NUMBER}{_PIECES}",
    "above": rf"{_QTY}(?:>|\b(?:over|above|über)) ?{_NUMBER}{_PIECES}",
    "up to": rf"{_QTY}(?:<=|≤|\b(?:up to|bis|hasta)) ?{_NUMBER}{_PIECES}",
    "below": rf"{_QTY}(?:<|\b(?:under|below|unter)) ?{_NUMBER}{_PIECES}",
}


class Labelled(NamedTuple):
    column: int
    label: str  # such as Acme, or 2
    field: str | None  # "break" is a bare quantity
    header: Header  # without the label and the break
    start: float | None = None  # the least quantity
    end: float | None = None  # the first quantity that is too large, where the header gives only that

    @property
    def block(self) -> str:
        """The same for `Supplier 2` and `Price 2`."""
        return re.sub(r"^(supplier|vendor|tier|break|level) ?#?(?=\w{1,2}$)|^#", "", plain(self.label))


def labelled(column: int, text: str) -> Labelled:
    rest, start, end = _without_break(text[:200].replace("_", " "))
    rest = _CHINESE.sub(r" \g<0> ", re.sub(r"(?<=[a-z])(?=(Price|Cost|Qty|MOQ)\b)", " ", rest))
    words = list(re.finditer(r"[^\W\d_]+|\d+", rest))
    field, first, last = _core([plain(word[0]) for word in words])
    if field is None:
        label, units = _without_units(rest, leading=True)
        return Labelled(column, label, None, parse_header(f"price {units}")._replace(text=text), start, end)
    while first and plain(words[first - 1][0]) in _BEFORE_A_FIELD:
        first -= 1
    core = rest[words[first].start() : words[last].end()]
    before, after = rest[: words[first].start()], rest[words[last].end() :]
    (label, units), (other, more_units) = _without_units(before, leading=True), _without_units(after)
    header = parse_header(f"{core} {units} {more_units}")._replace(text=text)
    is_remark = label and after.lstrip().startswith(("(", "["))  # as in "Acme Price (FOB)"
    if not is_remark:
        label = f"{label} {other}".strip()
    return Labelled(column, label, field, header, start, end)


def _core(words: list[str]) -> tuple[str | None, int, int]:
    """The longest run of words that names a field. In `Supplier 2 Price`, the supplier is only a label."""
    runs = [
        ((field != "supplier", last - first, field == "price", first), field, first, last)
        for first in range(min(len(words), 12))
        for last in range(first, min(first + 4, len(words)))
        if (field := _FIELDS.get(" ".join(words[first : last + 1])))
    ]
    return max(runs)[1:] if runs else (None, 0, 0)


def _without_units(text: str, leading: bool = False) -> tuple[str, str]:
    """A label, and the units that stood with it."""
    units = []

    def take(found: re.Match[str]) -> str:
        words = re.findall(r"[^\W\d_]+|[^\w\s()\[\]/.]", plain(found[0]))
        rest = [word for word in without_units(words).split() if not any(word in x for x in (MEASURES, PACKS, COUNTS))]
        per = re.search(r"per|/", found[0], re.IGNORECASE)
        if rest or words == ["a"] or not (words or per) or (not per and re.search(r"\d", found[0])):
            return found[0]
        units.append(found[0])
        return " "

    text = re.sub(r"[(\[].*?[)\]]|(?:/|\b(?:per|pro|par|por|in)\b) ?[\d.,]* ?\w*", take, text, flags=re.IGNORECASE)
    words = text.split()
    while words and (word := plain(words[-1])) in (*CURRENCIES, "%", "each", "days", "weeks"):
        if len(words) == 1 and leading and word.isalpha() and len(word) < 3:  # a name, such as RS
            break
        units.append(words.pop())
    label = " ".join(words).strip(" -–:/|,")
    return re.sub(r"\A[(\[]([^()]*)[)\]]\Z", r"\1", label).strip(), " ".join(units)


def _without_break(text: str) -> tuple[str, float | None, float | None]:
    for kind, pattern in _BREAKS.items():
        if found := re.search(pattern, text, re.IGNORECASE):
            digits, thousands, *upper = found.groups()
            number = _number(digits, thousands)
            if upper and (_number(*upper) <= number or (1990 < number < 2100 and _number(*upper) == number + 1)):
                continue  # a month, or two years
            rest = re.sub(r"\(\s*\)", "", f"{text[: found.start()]} {text[found.end() :]}")
            if kind in ("up to", "below"):
                return rest, None, number + (kind == "up to")
            return rest, number + (kind == "above"), None
    return text, None, None


def _number(digits: str, thousands: str | None) -> float:
    return float(re.sub(r"\D", "", digits)) * (1000 if thousands else 1)


def bare_quantity(label: str) -> float | None:
    """A label such as `100`, `1k` or `500 pcs`."""
    found = re.fullmatch(rf"{_NUMBER}{_PIECES}", plain(label))
    return _number(found[1], found[2]) if found else None
