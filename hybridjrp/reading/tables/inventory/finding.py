"""Which sheets or files hold the stock, the open orders, the closed days and the forecast."""

import re
from collections.abc import Sequence
from contextlib import suppress

from hybridjrp.errors import InputError
from hybridjrp.reading.notation import plain
from hybridjrp.reading.tables.guessing import Guess
from hybridjrp.reading.tables.headers.vocabulary import RANKS
from hybridjrp.reading.tables.shapes.outlook import names_forecast, split_periods

OPTIONS = {"stock": "stock", "open_orders": "open_orders", "forecasts": "forecast"}  # kind of table -> its option
_NAMES = {
    "open_orders": r"\b(open|outstanding|pending|offene?)\b.*\b(orders?|pos?|purchases?|bestellungen)\b|\bopen ?orders"
    r"|\b(orders?|pos?)\b.*\b(open|outstanding)\b|\bon order\b|\bincoming\b|\bin transit\b|commandes en cours"
    r"|pedidos (abiertos|pendientes)|在途",
    "stock": r"\b(stocks?|inventory|on ?hand|quants?|\w*bestand|bestände|inventaire|existencias|inventario)\b|库存",
    "closures": r"\b(closures?|closed|holidays?|shutdowns?|\w*ferien|feiertage|fermetures?|cierres?|festivos)\b|假",
}
_NOT_OURS = re.compile(r"\b(sales?|customers?|moves?|movements?|ledger|transactions?|history|old|safety)\b")


def kind_by_name(guess: Guess, others: Sequence[Guess]) -> str | None:
    """A name counts where the headers bear it out: a sheet named Inventory may be the items, with their demand."""
    name = plain(re.sub(r"[_.-]", " ", guess.grid.name))
    if guess.names_customers and not names_forecast(name):  # their open orders go out
        return None
    if name in ("open orders", "closures") and not guess.has("offers", "price"):
        return name.replace(" ", "_")
    if name == "forecasts" and not guess.table("forecasts").rows:
        return name
    if names_forecast(name) and guess.has("forecasts", "item", "period_from", "quantity") and not guess.has_periods:
        return "forecasts"
    kind = next((kind for kind, names in _NAMES.items() if re.search(names, name)), None)
    if not kind or _NOT_OURS.search(name) or not _has_columns(guess, kind):
        return None
    if guess.has_prices and _is_needed_for_prices(guess, others, kind, name):
        return None
    if kind == "closures":
        return None if guess.has("history", "quantity") or guess.has("orders", "order") or guess.has_prices else kind
    has_demand = guess.has_periods or (guess.has("items", "demand") and not _is_plain_quantity(guess))
    return None if has_demand or (kind == "stock" and guess.dated_kind and _ranks_below(guess, kind, 1)) else kind


def names_closures(name: str) -> bool:
    return bool(re.search(_NAMES["closures"], name))


def _is_needed_for_prices(guess: Guess, others: Sequence[Guess], kind: str, name: str) -> bool:
    """A stock list with prices may be that of a supplier."""
    priced = [other for other in others if other.has_prices]
    if not (priced or guess.options.prices):
        return True
    if kind != "stock":
        return False
    if guess.suppliers:
        return all(guess.suppliers.isdisjoint(other.suppliers) for other in priced)
    return bool(re.sub(rf"{_NAMES[kind]}|\b(list|report|export|levels?|current|our|my)\b|[\d ]", "", name))


def kind_by_headers(guess: Guess) -> str | None:
    """Of a table that would otherwise be ignored."""
    if guess.has_periods:
        with suppress(InputError):
            return "forecasts" if split_periods(guess.table("items"), guess.options).ahead else None
    if guess.has("offers", "closed_from") and not guess.has_prices:
        return "closures"
    if guess.kind == "offers" and not guess.has("open_orders", "arrival"):  # another price list
        return None
    if _has_columns(guess, "stock") and not _ranks_below(guess, "stock", 0) and not guess.dated_kind:
        return "stock" if "hand" in guess.table("stock").header("on_hand").words or not guess.has_prices else None
    if _has_columns(guess, "open_orders") and not guess.names_customers:
        is_open = not _ranks_below(guess, "open_orders", 0) or guess.has("offers", "on_order")
        return "open_orders" if is_open else None
    return None


def _has_columns(guess: Guess, kind: str) -> bool:
    needed = {"stock": ("item", "on_hand"), "closures": ("closed_from",)}.get(kind, ("item", "quantity"))
    return guess.table(kind).columns.keys() >= set(needed)


def _ranks_below(guess: Guess, kind: str, rank: int) -> bool:
    field = "on_hand" if kind == "stock" else "quantity"
    return RANKS[kind][field].get(guess.table(kind).header(field).name, 0) > rank


def _is_plain_quantity(guess: Guess) -> bool:
    header = guess.table("items").header("demand")
    return not header.period and header.name in RANKS["history"]["quantity"]
