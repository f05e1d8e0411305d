"""A simulation as one HTML page, in the style of a plan's."""

from datetime import timedelta
from typing import Any, NamedTuple

import numpy as np

from hybridjrp.domain.instance import Instance
from hybridjrp.domain.names import labels
from hybridjrp.domain.text import printable, quantity
from hybridjrp.reporting.charts import Tick, round_steps
from hybridjrp.reporting.page import PageTable
from hybridjrp.reporting.simulation import content
from hybridjrp.reporting.templating import render
from hybridjrp.simulating.outcome import Figure, Simulation

_CHARTED_ITEMS = 6


class Chart(NamedTuple):
    """Positions are percentages of its width and height."""

    title: str
    line: str  # the points of a polyline
    band: str  # of a polygon
    promised: float
    zero: float
    times: list[Tick]
    amounts: list[Tick]


def page_text(instance: Instance, found: Simulation) -> str:
    names, ranked = labels(instance.items, "item"), content.worst_first(found)
    first_run = dict(zip((each.item for each in found.items), found.first_run, strict=True))
    band = np.quantile(found.stock_value, [0.05, 0.95], axis=0)
    return render(
        "simulation.html",
        title=printable(instance.name or ""),
        found=found,
        say=content,
        whole=_chart(found, "Value of the stock", found.stock_value[0], found.stock, band),
        charts=[_chart(found, names[x.item], first_run[x.item], x.stock) for x in ranked[:_CHARTED_ITEMS]],
        items=_items(found, names),
    )


def _chart(found: Simulation, title: str, days: np.ndarray, stock: Figure, band: np.ndarray | None = None) -> Chart:
    promised = stock.promised or 0.0
    bottom = 1.1 * min(0.0, float(days.min()))
    top = 1.05 * max(promised, float(days.max()), 0 if band is None else float(band.max())) or 1.0

    def height(amount: Any) -> Any:
        return 100 * (top - amount) / (top - bottom)

    def points(amounts: np.ndarray) -> list[str]:
        return [f"{100 * (day + 0.5) / len(days):.2f},{y:.1f}" for day, y in enumerate(height(amounts).tolist())]

    def when(day: int) -> str:
        return str(found.replay.start + timedelta(day)) if found.replay else f"Day {day}"

    marks = [int(day) for day in round_steps(0, found.days) if day % 1 == 0 and day < 0.95 * found.days]
    times = [Tick(100 * day / found.days, when(day)) for day in marks]
    amounts = [Tick(height(each), quantity(each)) for each in round_steps(bottom, top)]
    outline = [] if band is None else points(band[0]) + points(band[1])[::-1]
    return Chart(title, " ".join(points(days)), " ".join(outline), height(promised), height(0), times, amounts)


def _items(found: Simulation, names: dict[str, str]) -> PageTable:
    columns = {"Item": "name", "Target": "text", "Service level, %": "quantity", "Fill rate, %": "quantity"}
    columns |= {"±": "quantity", "Stock": "quantity", "Planned stock": "quantity"}
    columns |= {"Waste": "quantity", "Planned waste": "quantity", "Cost a year": "money", "Planned cost": "money"}
    rows = []
    for each in content.worst_first(found):
        aimed, kind = (each.fill_rate, "fill") if each.fill_rate.promised else (each.service_level, "service")
        target = f"{100 * aimed.promised:.6g}% {kind}" if aimed.promised else ""
        if each.shortfall:
            target += ", missed"
        shares = each.service_level.delivered, each.fill_rate.delivered, content.MARGIN * aimed.error
        percents = [x and round(100 * x, 1) for x in shares]
        pairs = [x for own in (each.stock, each.waste, each.cost) for x in (own.delivered, own.promised)]
        rows.append(([names[each.item]], target, *percents, *(x and float(f"{x:.9g}") for x in pairs)))
    return PageTable(columns, rows, page_size=25).showing(content.spoils(found), "Waste", "Planned waste")
