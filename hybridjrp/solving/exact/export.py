"""The MILP as a file for other solvers."""

import os
from pathlib import Path

import numpy as np
import pyomo.environ  # noqa: F401 (registers the file writers)
from pyomo.opt import ProblemFormat

from hybridjrp.domain.instance import Instance
from hybridjrp.domain.validation import validate
from hybridjrp.errors import InputError
from hybridjrp.messages import Fault, Notify, unheard
from hybridjrp.plumbing.atomic import replacing
from hybridjrp.solving.choices import grid
from hybridjrp.solving.choices.preparation import prepare
from hybridjrp.solving.choices.table import build_table, entries, order_costs
from hybridjrp.solving.exact.describe import describe, most_groups, shortlist
from hybridjrp.solving.exact.model import build_model
from hybridjrp.solving.tuning import PLAIN_PYTHON, SHORTLIST_ENTRIES

LARGEST = 2_000_000  # variables
_COPIES = 3  # of each segment where there are conflicts; the last stands for any further groups


def write_milp(
    instance: Instance, path: str | os.PathLike[str], candidates: int | None = None, notice: Notify | None = None
) -> None:
    """Write the relaxation as .lp or .mps. Its optimum is a lower bound on the annual cost, price floor included."""
    validate(instance)
    catalogue = prepare(instance, notice or unheard, lambda: False)
    segments = grid.segments_for(catalogue, grid.first_candidates(catalogue, candidates))
    size = entries(catalogue, segments)
    text = f"the MILP would have over {LARGEST:,} variables. Export fewer items, or use fewer cycles."
    too_large = InputError(Fault("milp-too-large", text))
    if size > SHORTLIST_ENTRIES:
        raise too_large
    table = build_table(catalogue, segments, compiled=size > PLAIN_PYTHON)
    with_shares = catalogue.needs_shares | catalogue.spoiling
    choices = shortlist(table, np.arange(len(catalogue.items)), with_shares, order_costs(table))
    copies = min(_COPIES, most_groups(table))
    if choices.size * copies > LARGEST:
        raise too_large
    model = build_model(describe(table, choices, np.full(len(segments), copies)), constant=instance.price_floor)
    kind, options = ProblemFormat.cpxlp, {"symbolic_solver_labels": True}
    if Path(path).suffix.lower() == ".mps":
        # Minimising is the default in MPS, and some readers refuse the section that says so.
        kind, options["skip_objective_sense"] = ProblemFormat.mps, True
    with replacing(path) as scratch:
        model.write(str(scratch), format=kind, io_options=options)
