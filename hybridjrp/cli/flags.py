"""The library's keywords, as they are typed on the command line."""

import re
from typing import Any

from hybridjrp.messages import worded

_FLAGS = {"columns": "--column", "exchange_rates": "--exchange-rate"}  # any other is named like its keyword
# What stands for a value that the user must give.
_BLANKS = {"columns": "HEADER", "exchange_rates": "RATE", "leave_out": "VALUE", "time_limit": "SECONDS"}
_BLANKS |= dict.fromkeys(("prices", "sales", "items", "stock", "open_orders", "forecast", "replay"), "FILE")
_BLANKS |= dict.fromkeys(("holding_rate", "service_level", "fill_rate"), "SHARE")
_BLANKS |= dict.fromkeys(("order_cost", "line_cost"), "AMOUNT") | dict.fromkeys(("baseline", "warm_start"), "PLAN")
_BLANKS |= dict.fromkeys(("supplier", "sheet", "encoding"), "NAME") | {"start": "DATE", "population": "N"}
_BLANKS |= dict.fromkeys(("demand_unit", "price_unit"), "UNIT") | {"cycles": "CALENDAR"}


def in_flags(message: str) -> str:
    return worded(message, flag)


def flag(name: str, value: Any) -> str:
    """Such as `--column price="Net EUR"`. A mapping repeats the flag for each of its keys."""
    spelt = _FLAGS.get(name, "--" + name.replace("_", "-"))
    if value is None or value is True:
        return spelt
    if not isinstance(value, dict):
        return f"{spelt} {_word(name, value)}"
    flags = []
    for key, own in value.items():
        if _word(name, key) == key:
            flags.append(f"{spelt} {key}={_word(name, own)}")
        else:  # PowerShell ends a word at the quote that closes it
            flags.append(f"{spelt} {_word(name, f'{key}={own}')}")
    return " ".join(flags)


def _word(name: str, value: Any) -> str:
    """In double quotes where a shell needs them, which work on Windows too; and escaped only where it must be."""
    if value is ...:
        return _BLANKS.get(name, "VALUE")
    if re.fullmatch(r"[\w.,%+-]*", text := str(value)):
        return text
    return '"' + re.sub(r'["`]|\$(?=[\w{(\[$@*#?!-])|\\(?=["`$\\]|$)', r"\\\g<0>", text) + '"'
