"""The options that ask "what if", with no editing of files."""

from typing import Any

import click

from hybridjrp.cli import options


def _pairs(param: click.Parameter, texts: tuple[str, ...]) -> list[tuple[str, str]]:
    pairs = [(left.strip(), right.strip()) for left, _, right in (text.rpartition("=") for text in texts)]
    if wrong := [text for text, pair in zip(texts, pairs, strict=True) if not all(pair)]:
        raise click.BadParameter(f"{wrong[0]!r} is not of the form {param.metavar}.")
    return pairs


def _ties(ctx: click.Context, param: click.Parameter, texts: tuple[str, ...]) -> dict[str, list[str]]:
    ties: dict[str, list[str]] = {}
    for item, supplier in _pairs(param, texts):
        ties.setdefault(item, []).append(supplier)
    return ties


def _changes(ctx: click.Context, param: click.Parameter, texts: tuple[str, ...]) -> dict[str, float]:
    changes = {}
    for supplier, text in _pairs(param, texts):
        try:
            change = float(text.removesuffix("%").replace(",", ".").replace("−", "-")) / 100
        except ValueError:
            change = None
        if change is None or not text.endswith("%"):  # a bare 0.5 could be half a percent, or half
            raise click.BadParameter(f"{text!r} is not a percentage. Write it with its sign, such as +5% or -2.5%.")
        if supplier in changes:
            raise click.BadParameter(f"{supplier!r} is given twice. Give one change for each supplier.")
        changes[supplier] = change
    return changes


def _given(asked: dict[str, Any]) -> dict[str, Any]:
    """The keywords for `what_if`."""
    return {name: value for name, value in asked.items() if value}


_option = options.option_under("What if")
what_if_options = options.combined(
    _option("--without", metavar="SUPPLIER", multiple=True, help="Leave a supplier out. Repeats."),
    _option("--tie", metavar="ITEM=SUPPLIER", multiple=True, callback=_ties, help="Buy an item only there. Repeats."),
    _option(
        "--keep-suppliers",
        is_flag=True,
        help="Each item stays with its suppliers in --baseline, or else in the purchase history.",
    ),
    _option(
        "--price-change",
        metavar="SUPPLIER=N%",
        multiple=True,
        callback=_changes,
        help="Change all of a supplier's prices, as in Acme=+5%. Repeats.",
    ),
    options.bundled("supposed", _given, ("without", "tie", "keep_suppliers", "price_change")),
)
