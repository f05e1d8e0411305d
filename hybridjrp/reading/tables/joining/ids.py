"""Matches the ids in one column with those in another, however each was typed or stored."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from functools import cached_property

from hybridjrp.domain.grouping import grouped
from hybridjrp.reading.grid import shown
from hybridjrp.reading.notation import plain
from hybridjrp.reading.tables.table import Table


def spelling(text: str) -> str:
    """What is left of an id without letter case, stray spaces and a final period."""
    return plain(text.replace("\u200b", "")).lstrip("'").rstrip(".") or text


def stored_as_numbers(table: Table, field: str) -> set[str]:
    return {shown(cell) for cell in table.cells(field) if isinstance(cell, int | float)}


def _as_number(spelt: str) -> str:
    """A spreadsheet turns 007 into 7, and some exports write that as 7.0."""
    match = re.fullmatch(r"(\d+)(?:[.,]0+)?", spelt)
    return match[1].lstrip("0") or "0" if match else spelt


def _other_forms(text: str) -> Iterator[str]:
    spelt = spelling(text)
    yield _as_number(spelt)
    if odoo := re.fullmatch(r"\[(.+?)\] ?(.+)", spelt):  # [CODE] Name
        yield _as_number(odoo[1])
        yield odoo[2]


class Ids:
    """Known ids, with their names."""

    def __init__(self, names: Mapping[str, str | None]) -> None:
        self._names = names

    @cached_property
    def _by_spelling(self) -> dict[str, list[str]]:
        named = filter(self._names.get, self._names)
        return grouped(named, lambda known: spelling(self._names[known] or "")) | grouped(self._names, spelling)

    @cached_property
    def _by_other_form(self) -> dict[str, set[str]]:
        found = defaultdict(set)
        for known, name in self._names.items():
            for form in _other_forms(known):
                found[form].add(known)
            if name:
                found[spelling(name)].add(known)
        return found

    def mentions(self, text: str) -> bool:
        return text in self._names or any(form in self._by_other_form for form in _other_forms(text))

    def match(self, texts: Iterable[str | None], numbers: Collection[str] = ()) -> dict[str, str]:
        """The known id for each text that has exactly one. `numbers` are the texts that were stored as numbers."""
        if not self._names:
            return {}
        close: dict[str, str] = {}
        far: dict[str, str] = {}
        for text in filter(None, dict.fromkeys(texts)):
            if text in self._names:
                close[text] = text
            elif alike := self._by_spelling.get(spelling(text)):
                if len(alike) == 1:
                    close[text] = alike[0]
            else:
                found = next(filter(None, map(self._by_other_form.get, _other_forms(text))), ())
                if len(found) == 1:
                    far[text] = min(found)
        if not far:
            return close
        # Where one column has both 7 and 007 as text, they are two things, and only one can be the known one.
        claims = {(spelling(text), known) for text, known in (close | far).items() if text not in numbers}
        claimed = Counter(known for _, known in claims)
        return close | {text: known for text, known in far.items() if text in numbers or claimed[known] == 1}


def unify(texts: Iterable[str | None], numbers: Collection[str]) -> dict[str, str]:
    """For a column with no table of ids behind it: the first spelling of each id stands for the others."""
    first: dict[str, str] = {}
    unified = {text: first.setdefault(spelling(text), text) for text in dict.fromkeys(texts) if text}
    written = Ids({known: None for known in first.values() if known not in numbers})
    return unified | written.match(numbers, numbers)
