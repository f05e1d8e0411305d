"""Numbers, currencies, durations, weekdays and yes or no, as people type them."""

import re
import unicodedata
from collections.abc import Sequence
from decimal import Decimal
from functools import lru_cache
from typing import Any, NamedTuple

from hybridjrp.domain.durations import WHOLE_UNITS
from hybridjrp.domain.weekdays import NAMES

_CODES = """AED ARS AUD BDT BGN BRL CAD CHF CLP CNY COP CZK DKK EGP EUR GBP HKD HUF IDR ILS INR ISK JPY KES KRW MAD MXN
MYR NGN NOK NZD PEN PHP PKR PLN QAR RON RSD RUB SAR SEK SGD THB TRY TWD UAH USD VND ZAR"""
_SIGNS = """$=USD,CAD,AUD,NZD,SGD,HKD,MXN,TWD,ARS,CLP,COP ¥=CNY,JPY kr=SEK,NOK,DKK,ISK €=EUR euro=EUR euros=EUR £=GBP
us$=USD c$=CAD ca$=CAD a$=AUD au$=AUD nz$=NZD hk$=HKD s$=SGD nt$=TWD mx$=MXN r$=BRL rmb=CNY 元=CNY 人民币=CNY 美元=USD
欧元=EUR 円=JPY ₹=INR rs=INR,PKR ₩=KRW ₽=RUB руб=RUB ₺=TRY ₪=ILS ₫=VND ฿=THB ₱=PHP ₴=UAH zł=PLN kč=CZK fr=CHF"""
# A sign -> the currencies that it can stand for, the likeliest first.
CURRENCIES: dict[str, tuple[str, ...]] = {code.lower(): (code,) for code in _CODES.split()} | {
    sign: tuple(codes.split(",")) for sign, codes in (pair.split("=") for pair in _SIGNS.split())
}

_TIME_WORDS = {
    "d": "d day days daily tag tage jour jours dia dias día días 天 日",
    "w": "w wk wks week weeks weekly woche wochen semaine semaines semana semanas 周",
    "m": "m mo mos mth mths month months monthly monat monate mois mes meses 月 个月",
    "y": "y yr yrs year years yearly annual annually annum pa jahr jahre an ans año años anual 年",
    "wd": "wd",
}
TIME_UNITS = {word: unit for unit, words in _TIME_WORDS.items() for word in words.split()}
WORKING_DAYS = re.compile(
    r"(?<![a-z])((work(ing)?|business|bus\.?|biz)[ _-]?days?|(arbeits|werk)tag(en?)?|jours? ouvr(és?|es?|ables?)"
    r"|d[ií]as? (h[aá]bil(es)?|laborables?))(?![a-z])|个?工作日|(?<=\d) ?(bd|at|wt)$"
)
PIECES = {"unit", "units", "pc", "pcs", "piece", "pieces", "ea", "each", "stk", "stück", "个", "件"}
TARGETS = ("service_level", "fill_rate")
LEAST_PERCENT = 50  # a target from here up is a percentage that lacks its sign. A lower one may be a safety factor.
FREE = "free"  # a price that really is 0. In a table, the number means that there is no quote.
FLAGS = dict.fromkeys(("true", "yes", "y", "x", "1", "*", "forbidden", "ja", "wahr", "oui", "vrai", "是"), True)
FLAGS |= dict.fromkeys(("false", "no", "n", "0", "nein", "falsch", "non", "faux", "否"), False)

_AMOUNT = re.compile(
    r"([-+]?) ?([^\d.,+-]*?\.??) ?(-?)([.,]?\d(?:[\d.,' ]*\d)?[.,]?)(e[-+]?\d{1,3})?((?<=\d)-(?!\S))?(.*)", re.ASCII
)
_BRACKETED = re.compile(r"([^\d()]*)\(([^()]*\d[^()]*)\)([^\d()]*)")  # an accountant's minus
_NO_CENTS = re.compile(r"(?<=\d)[.,][-–]{1,2}(?![-–]| ?\d)")  # as in 30,- or Fr. 30.-
_PLAIN = re.compile(r"[0-9]+(\.([0-9]{1,2}|[0-9]{4,}))?")
_DIGITS = {
    mark: re.compile(
        rf"(\d*|[1-9]\d{{0,2}}(?:[{other}' ]\d{{3}})+|[1-9]\d?(?:{re.escape(other)}\d\d)+{re.escape(other)}\d{{3}})"
        rf"(?:[{mark}](\d*))?"
    )
    for mark, other in (".,", ",.")
}
_DURATION = re.compile(r"(\d+\.?\d*|\.\d+|\d+,\d{1,2}) ?([^\W\d]*)\.?")

# The first language that fits all the words counts, so Di is a German Tuesday rather than a French Sunday.
_LANGUAGES = (
    "monday tuesday wednesday thursday friday saturday sunday",
    "montag dienstag mittwoch donnerstag freitag samstag sonntag",
    "lundi mardi mercredi jeudi vendredi samedi dimanche",
    "lunes martes miercoles jueves viernes sabado domingo",
    "一 二 三 四 五 六 日",
)
_ANY_DAY = {"", "any", "any day", "all", "daily", "every day", "everyday"}
_ANY_DAY |= {"täglich", "tous les jours", "diario", "每天"}
_WORKING_WEEK = re.compile(r"(week|work(ing)? ?|business )days|werktags|jours ouvrés|工作日")
_TO = {"-", "–", "—", "~", "to", "through", "thru", "bis", "à", "au", "a", "至", "到"}
_FILLERS = {"and", "or", "every", "on", "only", "und", "et", "du", "le", "y", "de"}


class Amount(NamedTuple):
    """A number under each decimal mark, or None where its digits do not fit that mark."""

    with_point: float | None
    with_comma: float | None
    currency: str | None = None  # a key of CURRENCIES
    percent: bool = False  # the values are already divided by 100


def plain(text: str) -> str:
    """Text with one form for letter case, spaces and full-width characters."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


@lru_cache(maxsize=65536)
def parse_amount(text: str) -> Amount | None:
    """Read `1 234,50 €`, `$1,234.50`, `20%` or `500 pcs`. `(30)` and `30-` are negative.

    >>> parse_amount("1,234")[:2]
    (1234.0, 1.234)
    """
    if _PLAIN.fullmatch(text):  # most cells, so they take a short cut
        return Amount(float(text), None if "." in text else float(text))
    text = _NO_CENTS.sub("", plain(text).replace("−", "-")).replace("’", "'").lstrip("'")
    if len(text) > 100:
        return None
    if bracketed := _BRACKETED.fullmatch(text):
        text = plain(" ".join(bracketed.groups()))
    if not (match := _AMOUNT.fullmatch(text)):
        return None
    sign, before, minus, digits, exponent, minus_after, after = match.groups()
    polarity = sign + minus + (minus_after or "")
    if len(polarity) > 1 or (bracketed and polarity == "+"):
        return None
    negative = bracketed or polarity == "-"
    words = re.findall(r"[^\s/.]+", f"{before} {after}")
    signs = [word for word in words if word in CURRENCIES]
    if any(word not in CURRENCIES and word not in PIECES and word not in ("%", "per") for word in words):
        return None
    values: list[float | None] = [None, None]
    for n, pattern in enumerate(_DIGITS.values()):
        if parts := pattern.fullmatch(digits):
            number = Decimal(f"{re.sub(r'[^0-9]', '', parts[1]) or 0}.{parts[2] or 0}{exponent or ''}")
            number = number.scaleb(-2) if "%" in words else number
            values[n] = float(-number if negative else number)
    currency = min(signs, key=lambda each: len(CURRENCIES[each]), default=None)
    return None if values == [None, None] else Amount(values[0], values[1], currency, "%" in words)


@lru_cache(maxsize=4096)
def parse_duration(text: str, unit: str | None = None) -> str | None:
    """`2 Weeks` as `2w`. A bare number takes `unit`."""
    match = _DURATION.fullmatch(WORKING_DAYS.sub("wd", plain(text)))
    if match and match[2]:
        unit = TIME_UNITS.get(match[2])
    return match[1].replace(",", ".") + unit if match and unit else None


def read_weekdays(text: str) -> str | None:
    """None where any day will do. What is not understood is left for validation."""
    return None if plain(text) in _ANY_DAY else parse_weekdays(text) or text


@lru_cache(maxsize=4096)
def parse_weekdays(text: str) -> str | None:
    """Days of the week as people write them: `Mon-Fri`, `Tue/Thu`, `Di, Fr`, `周一、周四`.

    >>> parse_weekdays("Mon-Wed, Sat"), parse_weekdays("Di, Fr")
    ('Mon,Tue,Wed,Sat', 'Tue,Fri')
    """
    spelt = _WORKING_WEEK.sub("mon-fri", plain(text[:200])).translate(str.maketrans("éá天", "ea日"))
    spelt = re.sub("星期|礼拜|每?周", " ", spelt)
    words = [word for word in re.findall(r"[一-鿿]|[^\W_]+|[-–—~]", spelt) if word not in _FILLERS]
    if len(words) > 3 and set(words[1::2]) == {"-"}:  # Mon-Wed-Fri is a list
        words = words[::2]
    if not words or words[0] in _TO or words[-1] in _TO:
        return None
    for names in _LANGUAGES:
        if days := _weekdays(words, names.split()):
            return ",".join(NAMES[day] for day in sorted(days))
    return None


def _weekdays(words: list[str], names: list[str]) -> set[int]:
    days: list[int] = []
    for before, word in zip(["", *words], words, strict=False):
        if word in _TO:
            continue
        stem = word.removesuffix("s") if len(word) > 3 else word
        fitting = [day for day, name in enumerate(names) if name.startswith(stem)]
        if len(fitting) != 1:
            return set()
        if before in _TO:
            days += [(days[-1] + step) % 7 for step in range((fitting[0] - days[-1]) % 7)]
        days.append(fitting[0])
    return set(days)


def parse_date(text: str) -> str | None:
    """`2027-01-07`, also with the time of day that a spreadsheet adds."""
    match = re.fullmatch(r"(\d{4}-\d\d-\d\d)([ t]\d\d:\d\d(:[\d.]+)?)?", plain(text))
    return match[1] if match else None


def int_if_whole(value: Any) -> Any:
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 1e15 else value


def parse_calendar(cycles: Sequence[Any]) -> tuple[Any, ...] | str | None:
    """`weeks`, `days`, `any` or durations, as one text or a list. What is not understood is left for validation."""
    if isinstance(cycles, str):
        parts = re.split(r"[,;]|(?<=[a-z]) (?=\d)", plain(cycles).strip("[]"))
        cycles = [part for part in parts if part.strip()] or [""]
    if len(cycles) == 1 and isinstance(cycles[0], str):
        word = plain(cycles[0]).removeprefix("whole ")
        if word == "any" or word in WHOLE_UNITS:
            return None if word == "any" else word
    return tuple(parse_duration(each) or each if isinstance(each, str) else each for each in cycles) or None


def number_text(number: float) -> str:
    """The shortest text that reads back as the same number."""
    return str(int(number)) if number % 1 == 0 and abs(number) < 1e16 else repr(float(number))


# In CSV, an apostrophe goes before text that starts like a formula, and before text that already looks guarded.
FORMULA = re.compile(r"'*[=+\-@\t\r]")


def unguarded(text: str) -> str:
    """The text of a CSV cell as it was before it was written."""
    return text[1:] if text.startswith("'") and FORMULA.match(text) else text
