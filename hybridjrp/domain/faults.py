"""Collecting the faults of an input, and wording them."""

from collections import Counter
from collections.abc import Callable, Collection
from difflib import get_close_matches
from typing import Any

from hybridjrp.errors import InputError
from hybridjrp.messages import Choice, Fault

SHOWN_OF_A_KIND = 25


class Faults:
    """Collects faults, one for each place. Long runs of one kind are cut short, so that the others stay in view."""

    def __init__(self) -> None:
        self._places: set[str] = set()
        self._kinds: Counter[str] = Counter()
        self._shown: list[Fault] = []

    def __bool__(self) -> bool:
        return bool(self._shown)

    def add(self, code: str, place: str, text: str, *choices: Choice, kind: str = "") -> None:
        """Of two faults of a kind at one place the first is kept: the second follows from it."""
        if place in self._places and (kind or Fault(code, text, *choices, at=place) in self._shown):
            return
        self._places.add(place)
        self._kinds[kind] += 1
        if self._kinds[kind] <= SHOWN_OF_A_KIND:
            self._shown.append(Fault(code, text, *choices, at=place))

    def check(self) -> None:
        rest = [
            Fault("more-faults", f"... and {count - SHOWN_OF_A_KIND:,} more faults{kind and ' in '}{kind}.")
            for kind, count in self._kinds.items()
            if count > SHOWN_OF_A_KIND
        ]
        if self._shown:
            raise InputError(*self._shown, *rest)


def quoted(value: object) -> str:
    """A user's value for a message, cut short if it is long."""
    text = f"{value:.12g}" if isinstance(value, float) else repr(value)
    return text if len(text) <= 80 else text[:77] + "..."


def suggestion(word: str, known: Collection[str], likeness: float = 0.6) -> str:
    """A sentence that proposes the nearest known word, if one is near."""
    if len(known) > 2000:
        return ""
    by_case = {each.casefold(): each for each in known}
    near = get_close_matches(word[:80].casefold(), by_case, n=1, cutoff=likeness)
    return f" Did you mean {by_case[near[0]]!r}?" if near else ""


def some(names: Collection[object], shown: int = 5, spell: Callable[[Any], str] = quoted) -> str:
    """The first few names, and a count of the rest."""
    listed = ", ".join(map(spell, list(names)[:shown]))
    return listed if len(names) <= shown else f"{listed} and {len(names) - shown:,} more"
