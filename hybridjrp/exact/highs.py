"""HiGHS on a Pyomo model. Pyomo's own interfaces lose the incumbent on an interrupt, so the matrix goes direct."""

import os
import pickle
import sys
import time
from collections.abc import Callable
from typing import Any

import highspy
import numpy as np
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

from hybridjrp.exact.model import build_model
from hybridjrp.exact.problem import Answer, Limits, Problem

_SCALED_COST = 1e5  # HiGHS's tolerances are absolute, so every problem is brought to about this size
_OPTIONS = {
    "mip_abs_gap": 0.0,
    "mip_feasibility_tolerance": 1e-7,
    # The search supplies the plans, and small trees of cheap nodes prove them soonest.
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pscost_minreliable": 2,
}
_FINISHED = (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kInfeasible)
_STOPPED = tuple(getattr(highspy.HighsModelStatus, name) for name in ("kTimeLimit", "kInterrupt", "kSolutionLimit"))


def solve(problem: Problem, limits: Limits, report: Callable[[float | Answer], None], stop: Callable[[], bool]) -> bool:
    """Report each better bound and solution as it comes. Return whether the search was completed."""
    began = time.monotonic()
    scale = _SCALED_COST / limits.cutoff
    model = build_model(problem, scale)
    form = LinearStandardFormCompiler().write(model, format=StandardFormFormat.MIXED_STANDARD_FORM)
    if not any(variable.is_integer() for variable in form.columns):  # nothing but the items alone
        report(min(limits.cutoff, sum(problem.alone.values())))
        return True
    highs = _load(form)
    options = _OPTIONS | {
        "time_limit": max(1e-3, limits.seconds - (time.monotonic() - began)),
        "objective_bound": limits.cutoff * scale,
        "mip_rel_gap": limits.gap,
        "mip_max_nodes": limits.nodes or 2**31 - 1,
    }
    for name, value in options.items():
        highs.setOptionValue(name, value)

    fields = [(variable.parent_component().local_name, variable.index()) for variable in form.columns]
    proven = -np.inf

    def bound(value: float) -> None:
        nonlocal proven
        # Solutions above the cutoff were thrown away, so the bound says nothing past it.
        if (value := min(value / scale, limits.cutoff)) > proven:
            proven = value
            report(value)

    def solution(values: Any) -> None:
        answer = Answer({}, {}, {}, {}, {}, {})
        for column in np.flatnonzero(np.asarray(values) > 1e-6):
            name, index = fields[column]
            if name in Answer._fields:
                getattr(answer, name)[index] = float(values[column])
        report(answer)

    def poll(event: Any) -> None:
        if np.isfinite(event.data_out.mip_dual_bound):
            bound(event.data_out.mip_dual_bound)
        event.interrupt(stop())

    highs.cbMipInterrupt.subscribe(poll)
    highs.cbMipImprovingSolution.subscribe(lambda event: solution(event.data_out.mip_solution))
    highs.run()
    status, info = highs.getModelStatus(), highs.getInfo()
    if info.primal_solution_status == highspy.kSolutionStatusFeasible:
        solution(highs.getSolution().col_value)
    if status == highspy.HighsModelStatus.kInfeasible:  # ordering alone is always feasible: nothing beats the cutoff
        bound(np.inf)
    elif status in _FINISHED + _STOPPED and np.isfinite(info.mip_dual_bound):
        bound(info.mip_dual_bound)
    return status in _FINISHED


def _load(form: Any) -> highspy.Highs:
    sense, matrix = np.array([row.bound_type for row in form.rows]), form.A.tocsc()
    lp = highspy.HighsLp()
    lp.num_row_, lp.num_col_ = matrix.shape
    lp.col_cost_ = form.c.toarray()[0]
    lp.col_lower_, lp.col_upper_ = np.array([variable.bounds for variable in form.columns], float).T
    lp.row_lower_ = np.where(sense <= 0, form.rhs, -np.inf)
    lp.row_upper_ = np.where(sense >= 0, form.rhs, np.inf)
    lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = matrix.indptr, matrix.indices, matrix.data
    kinds = highspy.HighsVarType
    lp.integrality_ = [kinds.kInteger if variable.is_integer() else kinds.kContinuous for variable in form.columns]
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    highs.passModel(lp)
    return highs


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
