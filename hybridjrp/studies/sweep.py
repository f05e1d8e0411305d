"""Solve again across the values of a parameter, and mark where the plan changes."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from hybridjrp.domain.result import PROOF_GAP
from hybridjrp.solving.settings import Settings
from hybridjrp.studies import columns
from hybridjrp.studies.parameters import Parameter, parameter
from hybridjrp.studies.plots import draw_sweep
from hybridjrp.studies.runner import StudyRunner
from hybridjrp.studies.runs import Case, NoPlan, Outcome, Run
from hybridjrp.studies.tables import Column, ResultTable, Row, Study

Found = dict[float, Outcome | NoPlan]  # by rising value

_FIGURES = ("cost", "lower_bound", "price_floor", "controllable_gap", "groups", "suppliers", "status", "changes")


def sweep(
    case: Case,
    vary: str,
    settings: Settings,
    runner: StudyRunner,
    *,
    factors: Sequence[float] = (),
    values: Sequence[float] = (),
    of: str | None = None,
) -> Study:
    """`factors` multiply the instance's own figures, and `values` replace them. `of` is a supplier."""
    varied = parameter(case.instance, vary, factors, values, of)
    runs = {
        value: Run(Case(f"{case.name} at {varied.label} {value:g}", varied.at(value)), settings)
        for value in sorted(set(varied.values))
    }
    finished = runner.complete(list(runs.values()))
    found: Found = {value: finished[run] for value, run in runs.items() if run in finished}
    if vary == "suppliers":
        found = _shared_between_limits(found, bool(case.instance.cycles) or not case.instance.has_order_terms)

    about = {"instance": case.name, "policy": case.instance.policy, "parameter": varied.label}
    rows = [about | row for row in _rows(found, varied)]
    notes = [f"At {varied.show(value)}: {each.faults[0]}" for value, each in found.items() if isinstance(each, NoPlan)]
    if any(row["status"] == "feasible" for row in rows):
        notes.append("Gaps are shares of the cost above the price floor. Where one remains, a change may be chance.")
    title = f"{case.name}, {case.instance.policy} policy"
    across = Column("value", varied.label[0].upper() + varied.label[1:], varied.show)
    shown = across, columns.SWEEP[0], *filter(None, [varied.extra]), *columns.SWEEP[1:]
    draw = partial(draw_sweep, title=title, across=across, rows=rows, below=varied.extra)
    return Study("sweep", [ResultTable(title, shown, rows, notes)], draw, complete=len(rows) == len(runs))


def _shared_between_limits(found: Found, one_calendar: bool) -> Found:
    """A plan holds under every limit that it keeps. A proof holds under tighter ones, and on its calendar a bound."""
    shared = dict(found)
    for limit, own in found.items():
        looser = [each for other, each in found.items() if other >= limit]
        plans = [each for each in (own, *found.values()) if isinstance(each, Outcome) and each.suppliers <= limit]
        if best := min(plans, key=lambda each: each.cost, default=None):
            bounding = looser if one_calendar else [own]
            bounds = [each.lower_bound for each in bounding if isinstance(each, Outcome)]
            bound = max((min(each, best.cost) for each in bounds if each is not None), default=None)
            best = replace(best, lower_bound=bound, status="feasible")
            if best.gap is not None and best.gap <= PROOF_GAP:
                best = replace(best, status="optimal")
            shared[limit] = best
        else:
            shared[limit] = next((each for each in looser if isinstance(each, NoPlan) and each.proven), own)
    return shared


def _rows(found: Found, varied: Parameter) -> Iterator[Row]:
    least, previous = min((each.cost for each in found.values() if isinstance(each, Outcome)), default=0.0), None
    keys = [*_FIGURES, varied.extra.key] if varied.extra else _FIGURES
    for value, outcome in found.items():
        if isinstance(outcome, NoPlan):
            figures: Row = {"status": outcome.status, "changes": ""}
        else:
            # The parts of a shape go from coarse to fine: new suppliers always bring a new grouping too.
            changes = (part for part, shape in outcome.shape.items() if previous and shape != previous.shape[part])
            figures = vars(outcome) | {"controllable_gap": outcome.gap, "changes": next(changes, "")}
            figures["extra_cost"] = outcome.cost - least
            if outcome.spend is not None:
                figures["spend"] = outcome.spend.get(varied.supplier, 0.0)
            previous = outcome
        yield {"value": value} | {key: figures.get(key) for key in keys}
