"""The words of a header, and which of them are only its units."""

import re

from hybridjrp.reading.notation import CURRENCIES, PIECES, TIME_UNITS

PERIODS = {word: f"1{unit}" for word, unit in TIME_UNITS.items()} | dict.fromkeys(("quarter", "quarterly", "qtr"), "3m")
_ADJECTIVES = {
    "1d": "täglich journalier journalière diario diaria",
    "1w": "wöchentlich hebdomadaire hebdo semanal",
    "1m": "monatlich mensuel mensuelle mensuels mensual",
    "1y": "jährlich annuel annuelle annuels",
}
PERIODS |= {word: period for period, words in _ADJECTIVES.items() for word in words.split()}
_FILLERS = {"per", "in", "of", "a", "the", "last", "est", "estimated", "expected", "%", "percent", "pct"} | PIECES
_FILLERS |= {"avg", "average", "ex", "excl", "excluding", "vat", "tax", "pro", "par", "kg", "g", "lb", "l", "litre"}


def words_of(text: str) -> list[str]:
    return re.findall(r"[a-z]{0,2}\$|[^\W\d_]+|[0-9]+|[%€£¥₹₩₽₺₪₫฿₱₴]", re.sub(r"/(?= ?\d)", " per ", text))


def without_units(words: list[str]) -> str:
    units = (_FILLERS, PERIODS, CURRENCIES)
    return " ".join(word for word in words if not word.isdigit() and not any(word in each for each in units))
