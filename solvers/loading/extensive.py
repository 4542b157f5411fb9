"""Hands the whole formulation to HiGHS."""

import numpy as np

from solvers.core.formulations import chosen, solve_formulation
from solvers.core.limits import Limits
from solvers.core.monitor import Monitor, Observer
from solvers.core.result import Result
from solvers.loading.formulation import build_formulation
from solvers.loading.problem import Plan, Problem


def solve_extensive(problem: Problem, limits: Limits, observer: Observer[Plan] | None = None) -> Result[Plan]:
    monitor, model = Monitor(limits, observer, "max"), build_formulation(problem)

    def read_plan() -> tuple[float, Plan]:
        plan = problem.plan(np.isin(np.arange(len(problem.volume)), chosen(model.is_accepted)))
        handling = problem.probability @ problem.handling_profits(plan).sum(axis=1)
        return -float(problem.profit[plan.is_accepted].sum() + handling), plan

    solve_formulation(model, monitor, read_plan)
    return monitor.result()
