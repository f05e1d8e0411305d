"""What a cell holds besides its value: an error, a formula with no value, or a number format.

The first two must not read as blanks, which would turn a capacity of #N/A into an unlimited one.
"""

import re

from hybridjrp.reading.grid import Formatted, Unreadable
from hybridjrp.reading.notation import CURRENCIES, plain

Mark = Formatted | Unreadable  # a Formatted here still lacks its number

UNCALCULATED = Unreadable("a formula", "was never calculated. Open the workbook in a spreadsheet program and save it.")
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
_BUILT_IN = {9: "0%", 10: "0.00%"}


def error(shown: str | None) -> Unreadable:
    return Unreadable(shown or "#ERROR", "is a formula's error. Mend it, or type the value.")


def coded_error(code: int) -> Unreadable:
    """An error as .xls and .xlsb store it."""
    return error(_ERRORS.get(code))


def format_mark(key: int, own_codes: dict[int, str]) -> Formatted | None:
    """What a format such as `00000`, `0%` or `#,##0.00 [$€-407]` adds to its number."""
    code = (own_codes.get(key) or _BUILT_IN.get(key, "")).split(";")[0]
    if re.fullmatch("00+", code):
        return Formatted(0, digits=len(code))
    if "%" in re.sub(r'"[^"]*"|\\.', "", code):
        return Formatted(0, percent=True)
    sign = currency_sign(re.sub(r"\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]|[_*].|[\\\"]", lambda match: match[1] or "", code))
    return Formatted(0, currency=sign) if sign else None


def currency_sign(shown: str) -> str | None:
    return next((word for word in re.findall(r"[^\s#\d?,.()-]+", plain(shown)) if word in CURRENCIES), None)
