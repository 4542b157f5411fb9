"""Hands linear and mixed-integer programs to HiGHS as arrays."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from solvers.core.arrays import Flags, Floats
from solvers.core.limits import Limits

ModelStatus = highspy.HighsModelStatus


@dataclass(frozen=True)
class Program:
    """Minimise cost @ x, with row_lower <= matrix @ x <= row_upper and lower <= x <= upper."""

    cost: Floats
    lower: Floats
    upper: Floats
    is_integer: Flags
    matrix: sparse.sparray
    row_lower: Floats
    row_upper: Floats


@dataclass(frozen=True)
class Answer:
    """`bound` is infinite for an infeasible program. Only a solved linear program has duals."""

    values: Floats | None
    bound: float
    row_duals: Floats | None = None


def new_highs(**options: Any) -> highspy.Highs:
    highs = highspy.Highs()
    # HiGHS fixes its thread count once a process, and our own threads already fill the cores.
    for name, value in {"output_flag": False, "threads": 1, **options}.items():
        highs.setOptionValue(name, value)
    return highs


def solve_program(
    program: Program,
    limits: Limits,
    on_solution: Callable[[Floats], None] | None = None,
    on_bound: Callable[[float], None] | None = None,
) -> Answer:
    """Solve a program whose objective is bounded below, reporting each improvement on the way."""
    highs = new_highs(
        time_limit=max(limits.seconds, 1e-3),
        # Half, so that rounding a solution afterwards does not push it outside the gap.
        mip_rel_gap=limits.gap / 2,
        mip_abs_gap=0.0,
        mip_feasibility_tolerance=1e-8,
        primal_feasibility_tolerance=1e-9,
        random_seed=limits.seed % 2**31,
    )
    _load(highs, program)

    def interrupt_if_cancelled(event: Any) -> None:
        if limits.cancelled():
            event.interrupt()

    highs.cbMipInterrupt.subscribe(interrupt_if_cancelled)
    highs.cbSimplexInterrupt.subscribe(interrupt_if_cancelled)
    if on_bound:
        highs.cbMipInterrupt.subscribe(lambda event: _report_finite(on_bound, event.data_out.mip_dual_bound))
    if on_solution:
        highs.cbMipImprovingSolution.subscribe(lambda event: on_solution(np.array(event.data_out.mip_solution)))
    highs.run()
    return _read_answer(highs, is_mixed=bool(program.is_integer.any()))


def _report_finite(report: Callable[[float], None], bound: float) -> None:
    if math.isfinite(bound):
        report(bound)


def _load(highs: highspy.Highs, program: Program) -> None:
    matrix = sparse.csc_array(program.matrix)
    row_count, column_count = matrix.shape
    status = highs.passModel(
        column_count,
        row_count,
        matrix.nnz,
        int(highspy.MatrixFormat.kColwise),
        int(highspy.ObjSense.kMinimize),
        0.0,
        program.cost,
        program.lower,
        program.upper,
        program.row_lower,
        program.row_upper,
        matrix.indptr.astype(np.int32),
        matrix.indices.astype(np.int32),
        matrix.data,
        program.is_integer.astype(np.int32),
    )
    if status == highspy.HighsStatus.kError:
        raise ArithmeticError("HiGHS refused the program: its numbers span too many orders of magnitude.")


def _read_answer(highs: highspy.Highs, is_mixed: bool) -> Answer:
    status, info = highs.getModelStatus(), highs.getInfo()
    if status in (ModelStatus.kInfeasible, ModelStatus.kUnboundedOrInfeasible):
        return Answer(None, math.inf)
    solution = highs.getSolution()
    has_values = info.primal_solution_status == highspy.kSolutionStatusFeasible
    values = np.array(solution.col_value) if has_values else None
    if is_mixed:
        ended_normally = status in (ModelStatus.kOptimal, ModelStatus.kTimeLimit, ModelStatus.kInterrupt)
        is_proven = ended_normally and math.isfinite(info.mip_dual_bound)
        return Answer(values, info.mip_dual_bound if is_proven else -math.inf)
    if status == ModelStatus.kOptimal:
        return Answer(values, info.objective_function_value, np.array(solution.row_dual))
    return Answer(values, -math.inf)
