"""Items and suppliers as people name them: finding the one that is meant, and what to call each."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import cached_property

from hybridjrp.domain.faults import quoted, some, suggestion
from hybridjrp.domain.records import Item, Supplier
from hybridjrp.domain.text import printable
from hybridjrp.errors import InputError
from hybridjrp.messages import Fault

_COMPARED = 1000  # names: finding the nearest of more would take seconds


class Names:
    def __init__(self, records: Sequence[Item | Supplier], noun: str) -> None:
        self._names, self._noun = {record.id: record.name for record in records}, noun

    @cached_property
    def _by_spelling(self) -> dict[str, list[str]]:
        """An id comes before another record's name."""
        by_id, by_name = defaultdict(list), defaultdict(list)
        for known, name in self._names.items():
            by_id[_spelling(known)].append(known)
            if name:
                by_name[_spelling(name)].append(known)
        return dict(by_name | by_id)

    def find(self, text: str) -> str:
        """The id. Letter case and spaces do not matter. Raises InputError unless exactly one record fits."""
        text = str(text)  # a script may give a number
        found = [text] if text in self._names else self._by_spelling.get(_spelling(text), [])
        if len(found) > 1:
            fault = f"{quoted(text)} fits several {self._noun}s: {some(found)}. Give one of these ids."
            raise InputError(Fault("ambiguous-name", fault))
        if not found:
            raise InputError(Fault("unknown-id", f"there is no {self._noun} {quoted(text)}.{self._hint(text)}"))
        return found[0]

    def label(self, known: str) -> str:
        """For people: the name, where that alone tells which one is meant."""
        name = self._names[known]
        return name if name and self._by_spelling.get(_spelling(name)) == [known] else known

    def _hint(self, text: str) -> str:
        words, typed = [*self._names, *filter(None, self._names.values())], _spelling(text)
        if typed and (longer := [word for word in words if typed in _spelling(word)]):
            return f" Did you mean {quoted(min(longer, key=len))}?"
        likely = sorted(words, key=lambda word: len(set(_spelling(word)) ^ set(typed)))[:_COMPARED]
        return suggestion(text, likely) or f" The {self._noun}s are {some(self._names)}."


def labels(records: Sequence[Item | Supplier], noun: str) -> dict[str, str]:
    """Names where there are any. A name that two share gets its id, and a bare number its noun."""
    uses = Counter(record.name or record.id for record in records)
    labels = {}
    for record in records:
        label = record.name or record.id
        if record.name and uses[label] > 1:
            label = f"{label} ({record.id})"
        labels[record.id] = printable(f"{noun} {label}" if re.fullmatch(r"[\d.,]+", label) else label)
    return labels


def _spelling(text: str) -> str:
    return " ".join(text.casefold().split())
