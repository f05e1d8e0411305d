"""Sorting things into lists by a key."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import TypeVar

_Key = TypeVar("_Key")
_T = TypeVar("_T")


def grouped(things: Iterable[_T], key: Callable[[_T], _Key]) -> defaultdict[_Key, list[_T]]:
    """The keys, and the things under each, keep the order in which they came."""
    found = defaultdict(list)
    for thing in things:
        found[key(thing)].append(thing)
    return found
