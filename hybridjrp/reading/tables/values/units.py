"""Units of measure as trade writes them: `kg`, `100 g`, `per thousand`, `CS`, `Box of 50`, `24 x 330 ml`.

Libraries of physical units do not serve here: to them `pc` is a parsec, `cs` a centisecond and `pk` a peck.
"""

import math
import re
from dataclasses import dataclass, field
from functools import lru_cache

from hybridjrp.reading.notation import PIECES, plain

# Size in the measure's first unit. A ton and a gallon differ between countries, so each converts only to itself.
_SIZES: dict[str, dict[float, str]] = {
    "mass": {
        1: "kg kgs kgm kilo kilos kilogram kilograms kilogramm kilogramme kilogrammes kilogramo 千克 公斤",
        1e-6: "mg",
        1e-3: "g gr grm gram grams gramm gramme grammes gramo gramos 克",
        1e3: "t mt tne tonne tonnes tonnen tonelada toneladas 吨",
        0.5: "斤",
        0.45359237: "lb lbs pound pounds",
        0.45359237 / 16: "oz ounce ounces",
    },
    "volume": {
        1: "l dm3 ltr litre litres liter liters litro litros 升",
        1e-3: "ml cm3 ccm 毫升",
        1e-2: "cl",
        100: "hl",
        1e3: "m3 cbm",
        28.316846592: "ft3 cuft cbf",
    },
    "length": {
        1: "m mtr metre metres meter meters mètre mètres metro metros 米",
        1e-3: "mm",
        1e-2: "cm",
        1e3: "km",
        0.3048: "ft foot feet",
        0.9144: "yd yard yards",
    },
    "area": {1: "m2 sqm 平方米", 0.09290304: "sqft ft2"},
    "ton": {1: "ton tons"},
    "gallon": {1: "gal gallon gallons"},
}
MEASURES = {
    word: (measure, size)
    for measure, sizes in _SIZES.items()
    for size, words in sizes.items()
    for word in words.split()
}
_PACKS = {
    "case": "case cases cs cse caisse caisses kiste kisten crate crates",
    "box": "box boxes bx boîte boîtes boite caja cajas schachtel 盒",
    "carton": "carton cartons ctn karton kartons kar cartón colis 箱",
    "pack": "pack packs pk pkg pkt pac pak package packages packet packets packung gebinde paquet paquete lot 包",
    "bag": "bag bags sack sacks sac saco bolsa beutel 袋",
    "pallet": "pallet pallets pal plt palette paletten palé",
    "drum": "drum drums barrel fass pail 桶",
    **{word: f"{word} {word}s" for word in ("reel", "tray", "bundle", "sleeve", "ream")},
}
PACKS = {word: pack for pack, words in _PACKS.items() for word in words.split()}
COUNTS = {
    word: count
    for count, words in {
        2: "pair pairs pr paar paire 双",
        12: "dozen dozens doz dz dzn dutzend douzaine docena 打",
        100: "hundred hundert centaine ciento",
        144: "gross",
        1000: "thousand thousands k tsd tausend mille millier millar 千",
    }.items()
    for word in words.split()
}
_SINGLE = """e nos no st stck pce un und u ud uds unidad unidades unité unités pièce pièces pieza piezas pza item items
count ct bottle bottles btl can cans tin jar roll rolls tube tubes sheet sheets vial set sets kit 只 支 台 套 瓶 卷"""
SINGLES = PIECES | set(_SINGLE.split())
_LINKS = {"per", "pro", "par", "por", "je", "每", "of", "x", "de", "à", "a", "zu", "mit", "s"}
_TOKEN = re.compile(r"(?:[cd]?m|ft)[23]\b|\d{1,3}(?:[.,' ]000)+(?!\d)|\d+(?:[.,]\d+)?|每|[^\W\d_]+")


@dataclass(frozen=True, slots=True)
class Unit:
    """`sizes` is what one of it holds, in each measure that is known: `24 x 330 ml` is 24 pieces and 7.92 litres."""

    text: str = field(compare=False)
    sizes: tuple[tuple[str, float], ...]
    pack: str | None = None  # the kind of pack, if it is bought whole
    is_multiple: bool = field(default=False, compare=False)  # 100 g, a thousand
    is_known: bool = field(default=True, compare=False)

    def size_in(self, other: "Unit") -> float | None:
        """How many of the other unit this holds, if that can be told."""
        theirs = dict(other.sizes)
        if ratio := next((size / theirs[measure] for measure, size in self.sizes if measure in theirs), None):
            return float(f"{ratio:.14g}")
        alike = self.pack and other.pack and (self.pack == other.pack or "pack" in (self.pack, other.pack))
        return 1.0 if alike and not (self.sizes and other.sizes) else None

    def holding(self, count: float, content: "Unit") -> "Unit":
        """This pack, with what it holds."""
        sizes = tuple((measure, count * size) for measure, size in content.sizes)
        what = content.text if count == 1 else f"{count:g} {content.text}"
        if content == PIECE:
            what = f"{count:g}"
        return Unit(f"{self.text} of {what}", sizes, self.pack)


PIECE = Unit("piece", (("piece", 1),))
PACK = Unit("pack", (), "pack")


@lru_cache(maxsize=4096)
def parse_unit(text: str) -> Unit:
    """A word that is not known is a unit too, which converts only to itself.

    >>> parse_unit("Box of 50").size_in(parse_unit("dozen")) == round(50 / 12, 13)
    True
    """
    spelt = re.sub(r"\bmetric tons?\b", "t", plain(text[:80]).replace("×", " x "))
    tokens = [token for token in _TOKEN.findall(spelt) if token not in _LINKS]
    numbers = [_number(token) for token in tokens if token[0].isdigit()]
    words = [token for token in tokens if not token[0].isdigit()]
    measures = [MEASURES[word] for word in words if word in MEASURES]
    known = all(any(word in each for each in (MEASURES, PACKS, COUNTS, SINGLES)) for word in words)
    if not (tokens and known and all(numbers) and len(measures) < 2):
        return Unit(text, ((spelt, 1),), is_known=False)
    pack = next((PACKS[word] for word in words if word in PACKS), None)
    count = math.prod(numbers) * math.prod(COUNTS.get(word, 1) for word in words)
    if measures:
        measure, size = measures[0]
        if len(numbers) < 2 and SINGLES.isdisjoint(words):
            return Unit(text, ((measure, count * size),), pack, count != 1)
        pieces = numbers[0] if len(numbers) > 1 else 1.0
        return Unit(text, ((measure, count * size), ("piece", pieces)), pack or "pack", count != 1)
    if pack and count == 1:
        return Unit(text, (), pack)
    if not pack and any(COUNTS.get(word) in (2, 12) for word in words):
        pack = "pack"
    return Unit(text, (("piece", count),), pack, count != 1)


def _number(text: str) -> float:
    """0 for one that can be read two ways, such as 1.250."""
    if re.fullmatch(r"[1-9]\d{0,2}([.,' ]000)+", text):
        return float(re.sub(r"\D", "", text))
    return 0.0 if re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", text) else float(text.replace(",", "."))


def split_unit(text: str) -> tuple[str, Unit] | None:
    """An amount and the unit after it, as in `25 kg` or `$18.00/case`."""
    if "\n" in text or len(text) > 80:
        return None
    match = re.fullmatch(r"(.*?\d.*?) ?(?:/|\b(?:per|pro|par|por|je)\b) ?(.+)", text, re.IGNORECASE)
    match = match or re.fullmatch(r"([-\d.,' ]*\d) ?([^\W\d].*)", text)
    return (match[1], unit) if match and (unit := parse_unit(match[2])).is_known else None
