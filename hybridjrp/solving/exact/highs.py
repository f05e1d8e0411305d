"""HiGHS on a Pyomo model. Pyomo's own interfaces lose the incumbent on an interrupt, so the matrix goes direct."""

import os
import pickle
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np
from pyomo.core import Constraint
from pyomo.repn.standard_repn import generate_standard_repn

from hybridjrp.solving.exact.model import build_model, cover_model
from hybridjrp.solving.exact.problem import Answer, Limits, Milp, SupplierCover

_SCALED_COST = 1e5  # HiGHS's tolerances are absolute, so every problem is brought to about this size
_OPTIONS: dict[str, Any] = {
    "log_to_console": False,
    "log_file": os.devnull,  # with nowhere to write, some versions skip the callback too
    "threads": 1,
    "mip_abs_gap": 0.0,
    "mip_feasibility_tolerance": 1e-7,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pscost_minreliable": 2,
}
# The search supplies the plans, and small trees of cheap nodes prove them soonest.
_PROVING: dict[str, Any] = {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
}
_MODEL = highspy.HighsModelStatus
_KINDS = {True: highspy.HighsVarType.kInteger, False: highspy.HighsVarType.kContinuous}
_FINISHED = (_MODEL.kOptimal, _MODEL.kInfeasible)
_STOPPED = (_MODEL.kTimeLimit, _MODEL.kInterrupt, _MODEL.kSolutionLimit)
# HiGHS drops a solution that misses a tolerance once presolve is undone, along with its branch, and only logs that.
_DROPPED_SOLUTION = "untransformed violations"
_ATTEMPTS: tuple[dict[str, Any], ...] = ({}, {"presolve": "off"})


def solve(
    problem: Milp | SupplierCover, limits: Limits, report: Callable[[float | Answer], None], stop: Callable[[], bool]
) -> bool:
    """Report each better bound and solution as it comes. Return whether the search was completed."""
    deadline = time.monotonic() + limits.seconds
    size = limits.cutoff if limits.cutoff < np.inf else limits.size
    scale = _SCALED_COST / size
    build: Any = cover_model if isinstance(problem, SupplierCover) else build_model
    matrix, fields = _matrix(build(problem, scale))
    options = _OPTIONS | {"objective_bound": limits.cutoff * scale, "mip_rel_gap": limits.gap}
    options["mip_max_nodes"] = limits.nodes or 2**31 - 1
    if not limits.searching:
        options |= _PROVING
    for attempt in _ATTEMPTS:
        run = _HighsRun(matrix, fields, scale, limits.cutoff, problem.surely_enough, report, stop)
        status = run.go(options | attempt | {"time_limit": max(1e-3, deadline - time.monotonic())})
        if run.trusted:
            return status in _FINISHED
    return False


@dataclass
class _HighsRun:
    """One call of HiGHS. Its bounds are passed on only while nothing has cast doubt on them."""

    matrix: highspy.HighsLp
    fields: list[tuple[str, Any]]
    scale: float
    cutoff: float  # solutions above it are thrown away: no bound goes past it
    standalone: float
    report: Callable[[float | Answer], None]
    stop: Callable[[], bool]
    proven: float = -np.inf
    trusted: bool = True
    solved: bool = False

    def go(self, options: dict[str, Any]) -> Any:
        highs = highspy.Highs()
        for name, value in options.items():
            self._expect(highs.setOptionValue(name, value))
        highs.cbLogging.subscribe(self._read_log)
        highs.cbMipInterrupt.subscribe(self._poll)
        highs.cbMipImprovingSolution.subscribe(lambda event: self._solution(event.data_out.mip_solution))
        self._expect(highs.passModel(self.matrix))
        if self.trusted:
            # Each thread's first run fixes its number of workers, and the caller may use HiGHS with another number.
            highspy.Highs.resetGlobalScheduler(False)
            self._expect(highs.run())
            highspy.Highs.resetGlobalScheduler(False)
        status, solution = highs.getModelStatus(), highs.getSolution()
        if solution.value_valid:  # even one that misses a tolerance: it is checked and priced before it counts
            self._solution(solution.col_value)
        if status == _MODEL.kInfeasible:
            # Nothing beats the cutoff, then. That cannot be so if ordering everything alone does.
            self.trusted &= not self.solved and self.standalone >= self.cutoff * (1 - 1e-12)
            self._bound(np.inf)
        elif status in _FINISHED + _STOPPED:
            self._dual_bound(highs.getInfo().mip_dual_bound)
        else:
            self.trusted = False
        return status

    def _expect(self, code: Any) -> None:
        self.trusted &= code != highspy.HighsStatus.kError

    def _read_log(self, event: Any) -> None:
        self.trusted &= _DROPPED_SOLUTION not in event.message

    def _poll(self, event: Any) -> None:
        self._dual_bound(event.data_out.mip_dual_bound)
        event.interrupt(self.stop() or not self.trusted)

    def _dual_bound(self, scaled: float) -> None:
        if np.isfinite(scaled):
            self._bound(scaled / self.scale)

    def _bound(self, value: float) -> None:
        if self.trusted and (value := min(value, self.cutoff, self.standalone)) > self.proven:
            self.proven = value
            self.report(value)

    def _solution(self, values: Any) -> None:
        values = np.asarray(values)
        self.solved |= bool(np.dot(self.matrix.col_cost_, values) < self.cutoff * self.scale)
        answer = Answer._make({} for _ in Answer._fields)
        for column in np.flatnonzero(values > 1e-9):
            name, index = self.fields[column]
            if name in Answer._fields:
                getattr(answer, name)[index] = float(values[column])
        self.report(answer)


def _matrix(model: Any) -> tuple[highspy.HighsLp, list[tuple[str, Any]]]:
    """The model for HiGHS, and each column's name and index. Pyomo's own compiler would import much of SciPy."""
    columns: dict[int, tuple[int, Any]] = {}

    def linear(expression: Any) -> tuple[list[int], Any, float]:
        terms = generate_standard_repn(expression, quadratic=False)
        indices = [columns.setdefault(id(each), (len(columns), each))[0] for each in terms.linear_vars]
        return indices, terms.linear_coefs, terms.constant

    costly, costs, _ = linear(model.cost.expr)
    starts, indices, values, lows, highs = [0], [], [], [], []
    for row in model.component_data_objects(Constraint):
        low, body, high = row.to_bounded_expression(evaluate_bounds=True)
        own, coefficients, constant = linear(body)
        indices += own
        values += coefficients
        starts.append(len(indices))
        lows.append(-np.inf if low is None else low - constant)
        highs.append(np.inf if high is None else high - constant)
    variables = [variable for _, variable in columns.values()]
    fields = [(variable.parent_component().local_name, variable.index()) for variable in variables]
    lp = highspy.HighsLp()
    lp.num_row_, lp.num_col_, lp.row_lower_, lp.row_upper_ = len(lows), len(variables), lows, highs
    lp.col_cost_ = np.bincount(np.array(costly, int), costs, len(variables)).tolist()
    lp.col_lower_, lp.col_upper_ = np.array([variable.bounds for variable in variables], float).T
    lp.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
    lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = starts, indices, values
    whole = [variable.is_integer() for variable in variables]
    if not any(whole):  # free orders leave none, and HiGHS gives a MILP's bound only for a MILP
        whole = [name == "alone" for name, _ in fields]
    lp.integrality_ = [_KINDS[each] for each in whole]
    return lp, fields


def main() -> None:
    """As a child process: solve each (problem, limits) from standard input, and pickle back what is reported."""
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # nothing else may write into the pickles

    def send(message: Any) -> None:
        pickle.dump(message, replies)
        replies.flush()

    try:
        while True:
            problem, limits = pickle.load(sys.stdin.buffer)
            send(solve(problem, limits, send, lambda: False))
    except (EOFError, BrokenPipeError):
        os._exit(0)
