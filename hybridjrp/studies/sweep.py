"""Solve again across the values of a parameter, and mark where the plan changes."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from hybridjrp.domain.result import PROOF_GAP, share_above
from hybridjrp.solving.settings import Settings
from hybridjrp.studies import columns
from hybridjrp.studies.parameters import TARGETS, parameter
from hybridjrp.studies.plots import draw_sweep
from hybridjrp.studies.runner import Runner
from hybridjrp.studies.runs import Case, NoPlan, Outcome, Run
from hybridjrp.studies.tables import Column, Row, Study, Table

Found = dict[float, Outcome | NoPlan]  # by rising value

_NO_PLAN: Row = dict.fromkeys(("cost", "lower_bound", "price_floor", "controllable_gap", "groups", "suppliers"))


def sweep(
    case: Case,
    vary: str,
    settings: Settings,
    runner: Runner,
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
    rows = [about | row for row in _rows(found)]
    extra = _add_column(rows, found, vary, varied.supplier)
    notes = [f"At {varied.show(value)}: {each.faults[0]}" for value, each in found.items() if isinstance(each, NoPlan)]
    if any(row["status"] == "feasible" for row in rows):
        notes.append("Gaps are shares of the cost above the price floor. Where one remains, a change may be chance.")
    title = f"{case.name}, {case.instance.policy} policy"
    across = Column("value", varied.label[0].upper() + varied.label[1:], varied.show)
    table = Table(title, (across, columns.SWEEP[0], *filter(None, [extra]), *columns.SWEEP[1:]), rows, notes)
    draw = partial(draw_sweep, title=title, across=across, rows=rows, below=extra)
    return Study("sweep", [table], draw, complete=len(rows) == len(runs))


def _shared_between_limits(found: Found, one_calendar: bool) -> Found:
    """A plan holds under every limit that it keeps. A proof holds under tighter ones, and on its calendar a bound."""
    shared = dict(found)
    for limit, own in found.items():
        looser = [each for other, each in found.items() if other >= limit]
        plans = [each for each in (own, *found.values()) if isinstance(each, Outcome) and each.suppliers <= limit]
        if best := min(plans, key=lambda each: each.cost, default=None):
            bounds = [each.lower_bound for each in (looser if one_calendar else [own]) if isinstance(each, Outcome)]
            bound = max((min(each, best.cost) for each in bounds if each is not None), default=None)
            proven = bound is not None and share_above(best.cost, bound, best.price_floor) <= PROOF_GAP
            shared[limit] = replace(best, lower_bound=bound, status="optimal" if proven else "feasible")
        else:
            shared[limit] = next((each for each in looser if isinstance(each, NoPlan) and each.proven), own)
    return shared


def _rows(found: Found) -> list[Row]:
    rows, previous = [], None
    for value, outcome in found.items():
        if isinstance(outcome, NoPlan):
            status = "infeasible" if outcome.proven else "not found"
            rows.append({"value": value} | _NO_PLAN | {"status": status, "changes": ""})
        else:
            rows.append({"value": value} | _row(outcome, previous or outcome))
            previous = outcome
    return rows


def _row(outcome: Outcome, previous: Outcome) -> Row:
    bound = outcome.lower_bound
    # The parts of a shape go from coarse to fine: new suppliers always bring a new grouping too.
    changes = [part for part, shape in outcome.shape.items() if shape != previous.shape[part]]
    return {
        "cost": outcome.cost,
        "lower_bound": bound,
        "price_floor": outcome.price_floor,
        "controllable_gap": None if bound is None else share_above(outcome.cost, bound, outcome.price_floor),
        "groups": outcome.groups,
        "suppliers": outcome.suppliers,
        "status": outcome.status,
        "changes": changes[0] if changes else "",
    }


def _add_column(rows: list[Row], found: Found, vary: str, supplier: str | None) -> Column | None:
    """The figure that answers this sweep's own question."""
    column = columns.SAFETY_COST if vary in TARGETS else {"prices": columns.SPEND, "suppliers": columns.EXTRA}.get(vary)
    least = min((each.cost for each in found.values() if isinstance(each, Outcome)), default=0.0)

    def figure(outcome: Outcome) -> float | None:
        if supplier is not None:
            return None if outcome.spend is None else outcome.spend.get(supplier, 0.0)
        return outcome.cost - least if vary == "suppliers" else outcome.safety_cost

    for row, outcome in zip(rows, found.values(), strict=True):
        if column:
            row[column.key] = figure(outcome) if isinstance(outcome, Outcome) else None
    return column
