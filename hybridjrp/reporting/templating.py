"""Filling in the pages' templates."""

from datetime import date
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from hybridjrp.domain import text
from hybridjrp.messages import worded
from hybridjrp.reporting.weekly import wording
from hybridjrp.version import __version__


def render(template: str, **values: Any) -> str:
    pages = Environment(
        loader=PackageLoader("hybridjrp.reporting"), autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    pages.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "ensure_ascii": False}
    pages.filters.update(money=text.money, price=text.price, counted=text.counted, gap=text.gap_percent)
    pages.filters.update(day=wording.day, units=wording.units, goods=wording.goods, total=wording.total)
    pages.filters.update(printable=text.printable, worded=lambda message: text.printable(worded(message)))
    return pages.get_template(template).render(made=f"{date.today()} by hybridjrp {__version__}", **values)
