"""Numbers and users' text, as people should see them."""

import math
import re
from collections.abc import Sequence
from decimal import ROUND_CEILING, Decimal, localcontext

from hybridjrp.domain.durations import DAYS_A_YEAR

# Control characters, line separators, overrides of the writing direction, and halves of surrogate pairs.
_UNSAFE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str) -> str:
    """One line of text that cannot steer a terminal: control characters are spelt out, such as `\\x1b`."""
    return _UNSAFE.sub(lambda found: found[0].encode("unicode_escape").decode("ascii"), text)


def money(amount: float) -> str:
    """Two decimals, and more for amounts so small that two would hide them."""
    return f"{amount + 0.0:,.2f}" if abs(amount) >= 1 or not amount else _significant(amount, 4, least_decimals=2)


def price(amount: float) -> str:
    """A unit price, with enough decimals to tell close offers apart."""
    return _significant(amount, 7, least_decimals=2)


def quantity(units: float) -> str:
    """Three significant digits, and all of those before the point."""
    return _significant(units, 3)


def gap_percent(share: float) -> str:
    """Rounded up to two significant digits, so that a gap never looks smaller than it is."""
    with localcontext(prec=2, rounding=ROUND_CEILING):
        return f"{Decimal(f'{100 * share:.12g}').normalize():f}%"


def days(cycle_years: float) -> str:
    """A cycle in days, such as "21 days" or "65.7 days"."""
    number = quantity(cycle_years * DAYS_A_YEAR)
    return f"{number} day" if number == "1" else f"{number} days"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}" if number == 1 else f"{number:,} {noun}s"


def first_few(phrases: Sequence[str], most: int, rest: str = "and {:,} more") -> list[str]:
    """These phrases, with a count in place of those beyond the first `most`."""
    if len(phrases) <= most:
        return list(phrases)
    return [*phrases[:most], rest.format(len(phrases) - most)]


def _significant(number: float, digits: int, least_decimals: int = 0) -> str:
    if not math.isfinite(number):
        return str(number)
    decimals = max(least_decimals, digits - 1 - math.floor(math.log10(abs(number) or 1)))
    whole, _, fraction = f"{number:,.{decimals}f}".partition(".")
    fraction = fraction.rstrip("0").ljust(least_decimals, "0")
    return f"{whole}.{fraction}" if fraction else whole
