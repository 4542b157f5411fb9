"""Hands the whole formulation to HiGHS."""

import math

import numpy as np

from solvers.core.formulations import chosen, follow_arcs, solve_formulation
from solvers.core.limits import Limits
from solvers.core.monitor import Monitor, Observer
from solvers.core.result import Result
from solvers.tour.formulation import build_formulation
from solvers.tour.problem import Plan, Problem


def solve_extensive(problem: Problem, limits: Limits, observer: Observer[Plan] | None = None) -> Result[Plan]:
    monitor = Monitor(limits, observer)
    is_leg = np.isfinite(problem.expected_cheapest()) & ~np.eye(problem.stop_count, dtype=bool)
    if problem.stop_count == 1:
        monitor.offer_plan(0.0, lambda: problem.plan(np.arange(1)))
        monitor.raise_bound(0.0)
    elif not (is_leg.any(axis=0) & is_leg.any(axis=1)).all():
        monitor.raise_bound(math.inf)
    else:
        model = build_formulation(problem, [(tail, head) for tail, head in np.argwhere(is_leg).tolist()])

        def read_plan() -> tuple[float, Plan]:
            plan = problem.plan(np.array([0, *follow_arcs(chosen(model.is_driven), [0])[0]]))
            return float(problem.probability @ problem.leg_costs(plan).sum(axis=1)), plan

        solve_formulation(model, monitor, read_plan)
    return monitor.result()
