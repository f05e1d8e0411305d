"""What the terminal and the page both say."""

from collections.abc import Callable
from typing import NamedTuple

from hybridjrp.domain.text import counted, money
from hybridjrp.reporting.content import COST_KINDS
from hybridjrp.simulating.outcome import Figure, ItemOutcome, Simulation

MARGIN = 2  # standard errors after a ± sign
ERRORS = "± is two standard errors of the sampling."


class FigureRow(NamedTuple):
    label: str
    promised: str
    delivered: str
    margin: str


def percent(share: float) -> str:
    """Only all is 100%."""
    return "100%" if share > 1 - 1e-7 else f"{min(share, 0.9999):.{2 if share > 0.9985 else 1}%}"


def _points(share: float) -> str:
    return f"{100 * share:.{1 if share >= 0.0005 else 2}f}"


def row(label: str, figure: Figure, shown: Callable[[float], str]) -> FigureRow:
    promised, delivered = ("" if value is None else shown(value) for value in figure[:2])
    error = MARGIN * figure.error
    if shown is percent:
        margin = _points(error)
    else:
        margin = f"{error:,.2f}" if (figure.delivered or 0) >= 1 else shown(error)
    return FigureRow(label, promised, delivered, f"±{margin}" if margin.strip("0.") else "")


def totals(found: Simulation) -> list[FigureRow]:
    rows = [row("Service level", found.service_level, percent), row("Fill rate", found.fill_rate, percent)]
    return [*rows, row("Value of the stock", found.stock, money), row("Annual cost", found.cost, money)]


def costs(found: Simulation) -> list[FigureRow]:
    kinds = {kind: figure for kind, figure in found.costs.items() if figure.promised or figure.delivered}
    return [row(COST_KINDS[kind], figure, money) for kind, figure in kinds.items()]


def method(found: Simulation) -> str:
    runs = f"{counted(found.runs, 'run')} of {counted(found.days, 'day')}"
    if replay := found.replay:
        return f"{runs}, on the sales in {replay.source} from {replay.start} to {replay.end}."
    return f"{runs}, on the demand and lead times that the plan assumes."


def verdict(found: Simulation) -> tuple[str, bool]:
    """A sentence, and whether it is good news."""
    aiming = [each for each in found.items if each.service_level.promised or each.fill_rate.promised]
    if not aiming:
        return "The plan promises no service level or fill rate.", True
    short = sum(each.shortfall > 0 for each in aiming)
    of_all = f"{short:,} of {counted(len(aiming), 'item')} with a target {'falls' if short == 1 else 'fall'}"
    if found.service_level.shortfall or found.fill_rate.shortfall:
        return f"The plan delivers less service than it promises. {of_all} clearly short.", False
    if short and found.replay:
        return f"The plan delivers its promised service in all. {of_all} short, as some will in any one year.", True
    if short:
        return f"The plan delivers its promised service in all, but {of_all} clearly short.", True
    return "The plan delivers its promised service, as far as these runs can tell.", True


def spoils(found: Simulation) -> bool:
    return any(each.waste.promised or each.waste.delivered for each in found.items)


def worst_first(found: Simulation) -> list[ItemOutcome]:
    """Those that miss their target, and then by cost."""
    return sorted(found.items, key=lambda each: (-each.shortfall, -(each.cost.promised or 0)))
