"""Days of the week as people write them: `Mon-Fri`, `Tue/Thu`, `Di, Fr`, `周一、周四`."""

import re
from functools import lru_cache

from hybridjrp.domain.weekdays import NAMES
from hybridjrp.reading.notation import plain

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


def read_weekdays(text: str) -> str | None:
    """None where any day will do. What is not understood is left for validation."""
    return None if plain(text) in _ANY_DAY else parse_weekdays(text) or text


@lru_cache(maxsize=4096)
def parse_weekdays(text: str) -> str | None:
    """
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
        if days := _days(words, names.split()):
            return ",".join(NAMES[day] for day in sorted(days))
    return None


def _days(words: list[str], names: list[str]) -> set[int]:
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
