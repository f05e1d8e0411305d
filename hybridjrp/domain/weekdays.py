"""Days of the week, which instances keep as text such as "Mon,Thu"."""

NAMES = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


def weekdays(text: str) -> frozenset[int]:
    """Monday is 0, as in `date.weekday`.

    >>> sorted(weekdays("Mon,Thu"))
    [0, 3]
    """
    return frozenset(map(NAMES.index, text.split(",")))
