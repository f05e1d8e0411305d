"""The options of every command that reads an instance."""

from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from hybridjrp.cli.handover import printer
from hybridjrp.cli.options import bundled, combined, delivery_option, option_under
from hybridjrp.messages import Message

if TYPE_CHECKING:
    from hybridjrp.domain.instance import Instance
    from hybridjrp.domain.plan import Plan


@dataclass(frozen=True)
class Source:
    """Reads a command's inputs as its options ask."""

    options: dict[str, Any]

    def read(
        self, path: str | PathLike[str], *, quiet: bool = False, solvable: bool = True, needs_target: bool = True
    ) -> "Instance":
        """`needs_target` is false where the safety stock comes from a plan."""
        from hybridjrp.reading import read

        say = printer(quiet)

        def notice(text: Message) -> None:
            if needs_target or text.code != "no-target":
                say(text)

        return read(path, **self.options, solvable=solvable, notice=notice)

    def read_plan(self, path: str | PathLike[str], instance: "Instance", quiet: bool = False) -> "Plan":
        from hybridjrp.reading import read_plan

        decimal, encoding = self.options["decimal"], self.options["encoding"]
        return read_plan(path, instance, decimal=decimal, encoding=encoding, notice=printer(quiet))

    def paths(self, path: str | PathLike[str]) -> list[Path]:
        """Every file that `read` opens, so that no output overwrites one."""
        from hybridjrp.reading import input_files

        exports = [self.options[key] for key in ("sales", "stock", "open_orders", "forecast")]
        given = {key: self.options[key] for key in ("items", "columns", "supplier", "start")}
        return input_files(path, others=[*self.options["prices"], *filter(None, exports)], **given)


class AmountType(click.ParamType):
    """A number of 0 or more, with a decimal point or comma; a share may be a percentage."""

    name = "number"

    def __init__(self, share: bool = False) -> None:
        self.share = share

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> float:
        from hybridjrp.reading.notation import parse_amount

        amount = parse_amount(str(value))
        if amount and (self.share or not amount.percent):
            if amount.with_point is not None and amount.with_comma is not None and "," in value:
                self.fail(f"{value!r} can be read two ways. Write it without a comma.", param, ctx)
            number = amount.with_comma if amount.with_point is None else amount.with_point
            if number is not None and 0 <= number < float("inf"):
                return number
        example = "0.2 or 20%" if self.share else "75"
        self.fail(f"{value!r} is not a number of 0 or more, such as {example}.", param, ctx)


def _pairs(param: click.Parameter, texts: tuple[str, ...]) -> list[tuple[str, str]]:
    if wrong := [text for text in texts if "=" not in text]:
        raise click.BadParameter(f"{wrong[0]!r} is not of the form {param.metavar}.")
    return [(name.strip(), value.strip()) for name, _, value in (text.partition("=") for text in texts)]


def _grouped(ctx: click.Context, param: click.Parameter, texts: tuple[str, ...]) -> dict[str, list[str]]:
    columns: dict[str, list[str]] = {}
    for field, header in _pairs(param, texts):
        columns.setdefault(field, []).append(header)
    return columns


def _rates(ctx: click.Context, param: click.Parameter, texts: tuple[str, ...]) -> dict[str, float]:
    return {currency: AmountType().convert(rate, param, ctx) for currency, rate in _pairs(param, texts)}


def _option(flag: str, help: str, name: str | None = None, **settings: Any) -> tuple[str, str, dict[str, Any]]:
    return flag, name or flag[2:].replace("-", "_"), settings | {"help": help}


_GROUPS = {
    "More data": (
        _option("--prices", "A price list, whose prices replace a history's. Repeats.", metavar="FILE", multiple=True),
        _option("--sales", "A history of sales or usage, which gives the demand.", metavar="FILE"),
        _option("--items", "A demand table to join to the price list.", metavar="FILE"),
        _option("--stock", "Today's stock. Rows for several locations add up.", metavar="FILE"),
        _option("--open-orders", "What is ordered and has not yet come.", metavar="FILE"),
        _option("--forecast", "The demand ahead, with a column or a row for each period.", metavar="FILE"),
        _option("--supplier", "The supplier of a price list that names none.", metavar="NAME"),
    ),
    "Costs and rules": (
        _option(
            "--holding-rate",
            "Yearly holding cost as a share of the price, where the data has none.",
            type=AmountType(True),
        ),
        _option("--order-cost", "Cost of an order, for suppliers that have none.", type=AmountType()),
        _option("--line-cost", "Cost of an order line, for offers that have none.", type=AmountType()),
        _option(
            "--policy",
            "direct: a group's items are on all its orders. nested: slow items skip orders.",
            type=click.Choice(["direct", "nested"], case_sensitive=False),
        ),
        _option("--cycles", "The cycles allowed: a list such as 1w,2w,4w, or weeks, days or any.", metavar="CALENDAR"),
        _option(
            "--service-level",
            "The chance that a delivery comes before the stock runs out, such as 95%.",
            metavar="SHARE",
        ),
        _option("--fill-rate", "Or the share of the demand to meet from stock, such as 98%.", metavar="SHARE"),
        _option("--max-suppliers", "The most suppliers that a plan may use.", type=int, metavar="N"),
    ),
    "Which rows count": (
        _option(
            "--demand-window",
            "How much of a history gives the demand, such as 6m, 2y or all.  [default: 1y, and more for slow items]",
            metavar="DURATION",
        ),
        _option(
            "--leave-out",
            "Drop the rows with this value, as in Status=3. Repeats.",
            metavar="HEADER=VALUE",
            multiple=True,
            callback=_grouped,
        ),
        _option("--keep-zero-prices", "Take a price of 0 as free, rather than as not quoted.", is_flag=True),
    ),
    "Only if a message asks for it": (
        _option(
            "--column",
            'Read a field from a column, as in price="Net EUR" or price=D. Repeats.',
            "columns",
            metavar="FIELD=HEADER",
            multiple=True,
            callback=_grouped,
        ),
        _option("--sheet", "The sheet with the prices, where several could be.", metavar="NAME"),
        _option("--encoding", "The encoding of text files, such as cp1250.", metavar="NAME"),
        _option("--decimal", "The decimal mark in numbers such as 1,234.", type=click.Choice(["point", "comma"])),
        _option("--date-order", "The order in dates such as 03/04/2026.", type=click.Choice(["dmy", "mdy", "ymd"])),
        _option(
            "--demand-per",
            "The period of the demand, where its header does not say.",
            type=click.Choice(["year", "quarter", "month", "week", "day"]),
        ),
        _option("--demand-unit", "The unit of a demand that names none, such as piece, kg or pack.", metavar="UNIT"),
        _option("--price-unit", "What the prices are for, such as pack, kg or '100 g'.", metavar="UNIT"),
        _option(
            "--duration-unit",
            "The unit of lead times and shelf lives that have none.",
            type=click.Choice(["days", "weeks", "months", "years", "hours", "seconds"]),
        ),
        _option(
            "--repeated-demand",
            "What to do with several demands for one item.",
            type=click.Choice(["sum", "max", "first", "last"]),
        ),
        _option(
            "--exchange-rate",
            "The worth of a currency in yours, as in USD=0.92. Repeats.",
            "exchange_rates",
            metavar="CODE=RATE",
            multiple=True,
            callback=_rates,
        ),
    ),
}
_NAMES = ["start", *(name for options in _GROUPS.values() for _, name, _ in options)]
instance_options = combined(
    delivery_option(
        "--start",
        metavar="DATE",
        help="The day on which prices must be valid, such as 2027-01-04. A plan lists dated orders from it.",
    ),
    *(option_under(group)(flag, name, **settings) for group in _GROUPS for flag, name, settings in _GROUPS[group]),
    bundled("source", Source, _NAMES),
)
